"""The guest's part of `make bench`. Its name keeps it out of `make test-guest`. docs/performance.md has the method."""

import re
import subprocess
import tarfile
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import pytest
import streams
import table
from guest import DEADLINE, eventually
from test_busy import echo_under_a_flood

pytestmark = pytest.mark.any_adapter

ROUNDS = 3
TEXT_BYTES = 8_000_000
IDLE_SECONDS = 10
# It lights the screen, waits, and then times `cat` until the terminal has answered a question that follows it.
JOB = r"""
stty -icanon -echo
printf '\e[7m%4000s\e[m'
read -r </run/bench/go
start=$EPOCHREALTIME
cat /run/bench/text
printf '\e[6n'
read -r -d R
echo "$start $EPOCHREALTIME $(stty size)" >/run/bench/done
exec sleep infinity
"""
CONSOLES = {
    "guised": "--vt 8 --set encoding=utf-8 --link 'exec:bash /run/bench/job'",
    # With a font that gives about as many cells as guise has.
    "kmscon": "--vt 8 --font-name 'DejaVu Sans Mono' --font-size 20 --login -- /bin/bash /run/bench/job",
}


class Figures(NamedTuple):
    start_seconds: float
    cat_seconds: float
    pss_mb: float
    cells: int


def install_kmscon(guest):
    """Unpacks it in this boot alone, with what the guest lacks for it, so that the tests' image stays small."""
    guest.sh("cp /var/lib/dpkg/status /share/status")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        options = [f"Dir::State::status={guest.share}/status", f"Dir::Cache={folder}", f"Dir::Cache::archives={folder}",
                   "Debug::NoLocking=1", "APT::Sandbox::User=root"]
        subprocess.run(["apt-get", *(f"-o{option}" for option in options), "-qq", "--download-only",
                        "--no-install-recommends", "install", "kmscon", "fonts-dejavu-core"], check=True)
        for package in folder.glob("*.deb"):
            subprocess.run(["dpkg-deb", "--extract", package, folder / "root"], check=True)
        with tarfile.open(guest.share / "kmscon.tar", "w") as archive:
            archive.add(folder / "root", ".")
    guest.sh("tar -xf /share/kmscon.tar -C / --keep-directory-symlink --no-overwrite-dir --no-same-owner && ldconfig")


def is_lit(guest):
    picture = guest.scanned_out()
    return picture.getpixel((picture.width // 2, picture.height // 2)) != (0, 0, 0)


def read_proc(guest, program, file):
    return guest.sh(f"for pid in $(pgrep -x {program}); do cat /proc/$pid/{file}; done")


def measure(guest, program):
    eventually(lambda: not is_lit(guest))
    began = time.monotonic()
    pid = guest.sh(f"setsid {program} {CONSOLES[program]} >/run/bench/log 2>&1 & echo $!")
    while not is_lit(guest):
        assert time.monotonic() < began + DEADLINE, guest.sh("cat /run/bench/log")
        time.sleep(0.1)
    start_seconds = time.monotonic() - began
    start, end, rows, cols = guest.sh("echo >/run/bench/go; cat /run/bench/done").split()
    pss_kb = sum(map(int, re.findall(r"^Pss: *(\d+)", read_proc(guest, program, "smaps_rollup"), re.M)))
    guest.sh(f"kill {pid}; while pgrep -x {program}; do sleep 0.2; done; chvt 1")
    return Figures(start_seconds, float(end) - float(start), pss_kb * 1024 / 1e6, int(rows) * int(cols))


def test_against_kmscon(guest):
    install_kmscon(guest)
    guest.write("/run/bench/job", JOB)
    guest.write("/run/bench/text", streams.stream("plain", TEXT_BYTES, streams.ANSI._replace(line_end="\n")).decode())
    guest.sh("mkfifo -m 666 /run/bench/go /run/bench/done")
    rounds = [[measure(guest, program) for program in CONSOLES] for _ in range(ROUNDS)]
    ours, theirs = (Figures(*map(min, zip(*runs))) for runs in zip(*rounds))

    table.heading(f"In the guest: guise ({ours.cells} cells) against kmscon ({theirs.cells} cells)")
    figures = f"{ours.cat_seconds:.2f} against {theirs.cat_seconds:.2f} s"
    table.at_least("cat of 8 MB", figures, theirs.cat_seconds / ours.cat_seconds, 2)
    table.at_most("memory", f"{ours.pss_mb:.1f} against {theirs.pss_mb:.1f} MB", ours.pss_mb / theirs.pss_mb, 1)
    figures = f"{ours.start_seconds:.2f} against {theirs.start_seconds:.2f} s"
    table.at_most("start to first frame", figures, ours.start_seconds / theirs.start_seconds, 1)


def test_an_echoed_key(guest, start):
    frames, cells = echo_under_a_flood(guest, start)
    table.row("one echoed key", f"under a flood; {cells:g} cells changed", f"{frames} frame", "1", frames == 1)


def test_idle(guest, start):
    def switches():
        return sum(map(int, re.findall(r"ctxt_switches:\s*(\d+)", read_proc(guest, "guised", "task/*/status"))))

    start("--vt", "8", "--link", "exec:sh -c 'echo idle; cat'")
    guest.await_text("idle")
    guest.await_pixels()
    before = switches()
    time.sleep(IDLE_SECONDS)
    count = switches() - before
    table.row("idle", f"wake-ups in {IDLE_SECONDS} s", str(count), "0", count == 0)
