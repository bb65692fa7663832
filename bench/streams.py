"""Seeded host output for a screen of 80x24. The same call always gives the same bytes."""

import random
import string
from collections.abc import Callable
from typing import NamedTuple

ROWS, COLS = 24, 80
LONGEST_WORD = 9
# A stream is drawn from this many different pieces: too many for a branch predictor to learn.
PIECES = 20_000
ASCII = string.ascii_lowercase + string.digits
MIXED = "aeinstàçñøßžλπджшя─│┼"
LAST_WORDS = "END OF STREAM"


class Dialect(NamedTuple):
    """How a host speaks to one family of terminals. Rows and columns count from 0."""

    address: Callable[[int, int], str]
    erase_to_row_end: str
    line_end: str = "\r\n"
    # For a terminal that takes only whole messages.
    message_end: str = ""


def by_characters(lead: str, origin: str = " ") -> Callable[[int, int], str]:
    return lambda first, second: lead + chr(ord(origin) + first) + chr(ord(origin) + second)


ANSI = Dialect(lambda row, col: f"\x1b[{row + 1};{col + 1}H", "\x1b[K")
VT52 = Dialect(by_characters("\x1bY"), "\x1bK")
DIALECTS = {
    **dict.fromkeys(["vt320", "vt220", "vt102", "vt100", "sco-ansi", "bbs-ansi"], ANSI),
    "vt52": VT52,
    "wy100": Dialect(by_characters("\x1b="), "\x1bT"),
    "adds-regent": VT52,
    "pt200": Dialect(by_characters("\x1b0", "!"), "\x1b[K"),
    # DC1 keeps it in Receive.
    "bte": Dialect(lambda row, col: by_characters('\x1b"')(col, row), "\x1bK", "\r", "\x11\x03"),
    "mtp": Dialect(lambda row, col: f"\x1b:{row}B\x1b:{col}C", "\x1bK"),
}


def word(rng: random.Random, letters: str = ASCII) -> str:
    return "".join(rng.choices(letters, k=rng.randint(2, LONGEST_WORD)))


def words(rng: random.Random, letters: str = ASCII) -> str:
    """About a third are longer than a row."""
    return " ".join(word(rng, letters) for _ in range(rng.randint(1, 17)))


def plain(rng: random.Random, dialect: Dialect) -> str:
    return words(rng) + dialect.line_end


def styled(rng: random.Random, dialect: Dialect) -> str:
    runs = (f"\x1b[{rng.choice([0, 1, 4, 5, 7])};{rng.randint(30, 37)}m{word(rng)}" for _ in range(rng.randint(5, 9)))
    return " ".join(runs) + "\x1b[m" + dialect.line_end


def forms(rng: random.Random, dialect: Dialect) -> str:
    place = dialect.address(rng.randrange(ROWS), rng.randrange(COLS - LONGEST_WORD - 1))
    return place + word(rng) + (dialect.erase_to_row_end if rng.random() < 0.25 else "")


def regions(rng: random.Random, dialect: Dialect) -> str:
    """An editor's window scrolls both ways, and gains and loses rows."""
    top, bottom = rng.randrange(ROWS // 3), rng.randrange(ROWS // 2, ROWS)
    forward = "".join(dialect.line_end + words(rng)[:COLS - 1] for _ in range(rng.randint(4, 8)))
    back = f"\x1bM{word(rng)}\r\x1b[{rng.randint(1, 3)}L{word(rng)}\r\x1b[M"
    return f"\x1b[{top + 1};{bottom + 1}r{dialect.address(bottom, 0)}{forward}{dialect.address(top, 0)}{back}\x1b[r"


def unicode(rng: random.Random, dialect: Dialect) -> str:
    return words(rng, MIXED) + dialect.line_end


KINDS = {kind.__name__: kind for kind in (plain, styled, forms, regions, unicode)}


def stream(kind: str, size: int, dialect: Dialect = ANSI) -> bytes:
    """About `size` bytes, which leave LAST_WORDS on the screen."""
    rng = random.Random(kind)
    pieces = [KINDS[kind](rng, dialect).encode() for _ in range(PIECES)]
    mean = sum(map(len, pieces)) / PIECES
    chosen = [*rng.choices(pieces, k=int(size / mean)), (dialect.address(0, 0) + LAST_WORDS).encode()]
    per_message = int(1000 / mean) + 1
    return b"".join(b"".join(chosen[start:start + per_message]) + dialect.message_end.encode()
                    for start in range(0, len(chosen), per_message))
