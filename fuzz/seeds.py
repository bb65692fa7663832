"""Turns our own cases, maps and examples into the first inputs of each fuzz target."""

import re
from collections.abc import Iterator
from pathlib import Path

FUZZ = Path(__file__).resolve().parent
ROOT = FUZZ.parent
# As in src/lib.rs. It is followed by the first letter of a step's verb.
MARK = b"\xf5\xf5"
CONTROLS = ("NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI "
            "DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US SP").split()
CODES = {name: code for code, name in enumerate(CONTROLS)} | {"DEL": 0x7F}
VERBS = "personality options set file host type key wait command envelope go link backup".split()
FOLDERS = {
    "dec": ["vt320", "vt52", "sco-ansi", "bbs-ansi"],
    "wyse": ["wy100", "adds-regent"],
    "prime": ["pt200"],
    "bte": ["bte"],
    "mtp": ["mtp"],
    "ecl": ["ecl"],
}


def expand(text: str) -> bytes:
    """Reads `<ESC>`, `<x9B>` and `<80*A>` as the conformance cases mean them."""

    def token(match: re.Match[str]) -> str:
        count, name = match.groups()
        if re.fullmatch("x[0-9A-Fa-f]{2}", name):
            name = chr(int(name[1:], 16))
        elif name in CODES:
            name = chr(CODES[name])
        elif not count or len(name) > 1:
            return match[0]
        return name * int(count or 1)

    text = re.sub(r"<(?:(\d+)\*)?(\w+|.)>", token, text)
    return text.encode("latin-1" if max(text, default="") <= "\xff" else "utf-8")


def cases(path: Path, personality: str) -> Iterator[bytes]:
    for case in re.split(r"^case .*", path.read_text(), flags=re.MULTILINE)[1:]:
        steps = [line.strip().partition(" ")[::2] for line in case.splitlines()]
        if not any(verb == "personality" for verb, _ in steps):
            steps.insert(0, ("personality", personality))
        yield b"".join(
            MARK + verb[:1].encode() + expand(re.sub(r"\|(.*)\|$", r"\1", rest))
            for verb, rest in steps if verb in VERBS
        )


def seeds(target: str) -> Iterator[bytes]:
    for folder in FOLDERS.get(target, []):
        for path in sorted((ROOT / "tests/conformance" / folder).glob("*.case")):
            yield from cases(path, "vt320" if folder == "ecl" else folder)
    for path in FUZZ.glob(f"seeds/{target}.case"):
        yield from cases(path, "")
    for path in FUZZ.glob(f"seeds/{target}.lines"):
        yield from map(expand, path.read_text().splitlines())
    if target == "config":
        for page in ROOT.glob("docs/*.md"):
            yield from (block.encode() for block in re.findall(r"```toml\n(.*?)```", page.read_text(), re.DOTALL))
    if target == "maps":
        files = [*ROOT.glob("keymaps/*.keys"), *ROOT.glob("keymaps/bars/*"), *ROOT.glob("examples/*.KMP")]
        yield from (bytes([model]) + path.read_bytes() for path in files for model in range(12))


def dictionary(target: str) -> str:
    """In libFuzzer's format: the mark with each letter, and the target's own words."""
    words = [MARK + bytes([letter]) for letter in b"abcdefghiklnopqrstwx"] + [MARK + b"kpc:"]
    for path in FUZZ.glob(f"seeds/{target}.words"):
        words += map(expand, path.read_text().split())
    return "".join('"' + "".join(f"\\x{byte:02x}" for byte in word) + '"\n' for word in words)
