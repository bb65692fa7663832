"""usage: curses_edits.py FOLDER SEED ROUNDS WITH_ATTRIBUTES

Makes seeded random edits with ncurses. After each round it writes what curses believes is on the screen to
FOLDER/ROUND.json, and waits for a key.
"""

import curses
import json
import random
import string
import sys
from pathlib import Path

MARKS = {curses.A_REVERSE: "r", curses.A_UNDERLINE: "u"}


def edit(screen, rng, attributes):
    rows, cols = screen.getmaxyx()
    row, col = rng.randrange(rows), rng.randrange(cols - 1)
    alphabet = string.ascii_letters + string.digits + string.punctuation + " " * 20
    text = "".join(rng.choices(alphabet, k=rng.randint(1, 100)))
    screen.move(row, col)
    match rng.randrange(20):
        case 0:
            screen.clrtoeol()
        case 1 if rng.random() < 0.2:
            screen.clrtobot()
        case 2:
            screen.insdelln(rng.choice([-3, -1, 1, 2]))
        case 3:
            screen.insstr(text[: rng.randint(1, 5)])
        case 4:
            for _ in range(rng.randint(1, 4)):
                screen.delch()
        case 5:
            top = rng.randrange(rows - 2)
            screen.move(top, 0)
            screen.setscrreg(top, rng.randrange(top + 1, rows))
            screen.scrollok(True)
            screen.scroll(rng.choice([-2, -1, 1, 3]))
            screen.scrollok(False)
            screen.setscrreg(0, rows - 1)
        case 6:
            screen.addnstr(text[0] * 40, (rows - row) * cols - col - 1)
        case _:
            screen.addnstr(text, (rows - row) * cols - col - 1, rng.choice(attributes))
    # Not every terminal can write its last cell without scrolling, and curses then leaves it out. It cannot even
    # blank what an inserted row pushes there, so on such a terminal the whole last column stays empty.
    can_write_corner = not curses.tigetflag("am") or any(map(curses.tigetstr, ["rmam", "ich", "ich1", "smir"]))
    for row in range(rows - 1 if can_write_corner else 0, rows):
        screen.move(row, cols - 1)
        screen.clrtoeol()
    screen.move(rng.randrange(rows), rng.randrange(cols - 1))


def belief(screen):
    rows, cols = screen.getmaxyx()
    row, col = screen.getyx()
    cells = [[screen.inch(y, x) for x in range(cols)] for y in range(rows)]
    screen.move(row, col)

    def mark(cell):
        return " " if chr(cell & 0xFF) == " " else MARKS.get(cell & curses.A_ATTRIBUTES, " ")

    return {
        "lines": ["".join(chr(cell & 0xFF) for cell in line).rstrip() for line in cells],
        "marks": ["".join(map(mark, line)).rstrip() for line in cells],
        "cursor": [row + 1, col + 1],
    }


def main(screen):
    folder, (seed, rounds, with_attributes) = Path(sys.argv[1]), map(int, sys.argv[2:])
    rng = random.Random(seed)
    capabilities = {curses.A_REVERSE: "rev", curses.A_UNDERLINE: "smul"}
    usable = [attribute for attribute, name in capabilities.items() if with_attributes and curses.tigetstr(name)]
    attributes = [curses.A_NORMAL] * 2 + usable
    screen.idlok(True)
    screen.idcok(True)
    for number in range(rounds):
        for _ in range(40):
            edit(screen, rng, attributes)
            if rng.random() < 0.5:
                screen.refresh()
        screen.refresh()
        draft = folder / "draft"
        draft.write_text(json.dumps(belief(screen)))
        draft.rename(folder / f"{number}.json")
        screen.getch()


curses.wrapper(main)
