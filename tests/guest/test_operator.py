"""The operator's console, by the USB tablet and the real keyboard."""

import pytest
from guest import eventually, expect

pytestmark = pytest.mark.any_adapter
TABLET_RANGE = 0x7FFF


class Tablet:
    """Points at cells of the glass, whose edges it finds in the picture."""

    def __init__(self, guest):
        self.guest = guest
        guest.line.sendall(b"\x1b[7m" + b" " * 78 + b"go\x1b[m")
        guest.await_text("go")
        picture = guest.await_pixels()
        self.size, self.edges = picture.size, picture.getbbox()
        guest.line.sendall(b"\x1b[2J\x1b[H")

    def glass(self):
        screen = self.guest.query("screen")
        return screen["lines"] + screen["status"]

    def move_to(self, text):
        glass = self.glass()
        row, col = next((row, line.index(text)) for row, line in enumerate(glass) if text in line)
        left, top, right, bottom = self.edges
        place = (left + (col + 0.5) * (right - left) / 80, top + (row + 0.5) * (bottom - top) / len(glass))
        self.guest.qmp("input-send-event", events=[
            {"type": "abs", "data": {"axis": axis, "value": int(pixel * TABLET_RANGE / size)}}
            for axis, pixel, size in zip("xy", place, self.size)])

    def button(self, name, *states):
        for down in states:
            self.guest.qmp("input-send-event", events=[{"type": "btn", "data": {"button": name, "down": down}}])


def test_the_tablet_selects_pastes_and_presses_a_button(guest, start, keep):
    start("--vt", "8", "--link", "serial:/dev/ttyS1?baud=115200", "--set", "toolbars=dec-keypad")
    tablet = Tablet(guest)
    guest.line.sendall(b"\r\n\r\n  part AB-1234 in stock")
    guest.await_text("in stock")
    tablet.move_to("AB")
    tablet.button("left", True)
    tablet.move_to("4 in")
    tablet.button("left", False)
    eventually(lambda: guest.ctl("clipboard"), lambda text: text == "AB-1234")
    keep(guest.await_pixels())
    tablet.button("middle", True, False)
    expect(guest.line, b"AB-1234")

    tablet.move_to("PF2")
    tablet.button("left", True, False)
    expect(guest.line, b"\x1bOQ")


def test_the_keyboard_works_the_menu(guest, start, keep):
    start("--vt", "8", "--link", "serial:/dev/ttyS1?baud=115200")
    guest.press("ctrl-alt-m")
    guest.await_text("Log and replay")
    keep(guest.await_pixels())
    guest.press("ret", "w", "ret")
    eventually(lambda: guest.query("status")["sessions"][0]["personality"] == "wy100")
    guest.press("a")
    expect(guest.line, b"a")
