"""What is drawn while a session that is not shown is flooded. These are counts, not times."""

import pytest
from guest import eventually
from PIL import ImageChops

pytestmark = pytest.mark.any_adapter

CONFIG = """
[[session]]
link = 'exec:cat'
[[session]]
name = 'flooded'
link = 'exec:yes'
"""
CELL_WIDTH, CELL_HEIGHT = 16, 32


def echo_under_a_flood(guest, start):
    """How many frames one echoed key takes, and how many cells differ afterwards."""
    def counts():
        status = guest.query("status")
        return status["displays"][0]["frames"], status["sessions"][1]["link"]["received"]

    start("--vt", "8", config=CONFIG)
    guest.press("a")
    eventually(lambda: guest.query("screen")["lines"][0] == "a")
    before = guest.await_pixels()
    frames, flooded = counts()
    assert eventually(counts, lambda now: now[1] > flooded + 100_000)[0] == frames, "the flood drew a frame"

    guest.press("b")
    guest.await_text("ab")
    left, top, right, bottom = ImageChops.difference(before, guest.await_pixels()).getbbox()
    return counts()[0] - frames, (right - left) * (bottom - top) / (CELL_WIDTH * CELL_HEIGHT)


def test_an_echoed_key_takes_one_frame_under_a_flood_in_another_session(guest, start):
    assert echo_under_a_flood(guest, start) == (1, 2), "the letter's cell and the cursor's"
