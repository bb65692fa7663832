"""The part of `make bench` that needs no display. docs/performance.md has the method."""

import argparse
import json
import os
import re
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import streams
import table

MB = 1_000_000
STREAM_BYTES = 32 * MB
PERSONALITY_BYTES = 16 * MB
GROWTH = 10
# An allowance for noise.
NOISE = 1.1


class Run(NamedTuple):
    cpu_seconds: float
    size: int
    lines: list[str]
    cursor: tuple[int, ...]
    peak_kb: int = 0

    @property
    def speed(self) -> float:
        return self.size / MB / self.cpu_seconds


def cpu_seconds_at_exit(process: subprocess.Popen[bytes]) -> float:
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, f"{process.args!r} failed"
    return usage.ru_utime + usage.ru_stime


class Bench:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options, self.scratch = options, scratch

    def write(self, name: str, data: bytes) -> Path:
        (self.scratch / name).write_bytes(data)
        return self.scratch / name

    def play(self, personality: str, path: Path) -> Run:
        command = [self.options.binaries / "guised", "play", "--personality", personality, "--host-file", path]
        command += ["--set", "encoding=utf-8"] if personality == "vt320" else []
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            assert process.stdin and process.stdout
            process.stdin.write(b'{"snapshot": true}\n')
            process.stdin.flush()
            screen: dict[str, Any] = json.loads(process.stdout.readline())
            # The peak that wait4 gives would include this script's, from before the exec.
            peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[0]
            process.stdin.close()
            cursor = screen["cursor"]["row"], screen["cursor"]["col"]
            return Run(cpu_seconds_at_exit(process), path.stat().st_size, screen["lines"], cursor, int(peak))

    def peer(self, path: Path) -> Run:
        with subprocess.Popen([self.options.peer, path], stdout=subprocess.PIPE) as process:
            assert process.stdout
            *lines, cursor = process.stdout.read().decode().splitlines()
            return Run(cpu_seconds_at_exit(process), path.stat().st_size, lines, tuple(map(int, cursor.split())))

    def race(self, first: Callable[[], Run], second: Callable[[], Run]) -> tuple[Run, Run]:
        """The round with the median ratio. A machine's speed drifts, so each one's best may come from unlike times."""
        rounds = [(first(), second()) for _ in range(self.options.rounds)]
        return sorted(rounds, key=lambda runs: runs[0].speed / runs[1].speed)[len(rounds) // 2]

    def against_alacritty(self) -> None:
        table.heading("Bytes to screen state: vt320 against alacritty_terminal")
        for kind in streams.KINDS:
            corpus = self.options.corpus
            path = corpus / kind if corpus else self.write("stream", streams.stream(kind, STREAM_BYTES))
            ours, theirs = self.race(partial(self.play, "vt320", path), partial(self.peer, path))
            assert (ours.lines, ours.cursor) == (theirs.lines, theirs.cursor), f"the screens differ after {kind}"
            figures = f"{ours.speed:.0f} against {theirs.speed:.0f} MB/s"
            table.at_least(kind, figures, ours.speed / theirs.speed, 4 if kind == "plain" else 2)

    def own_traffic(self, personality: str, kind: str, size: int) -> Callable[[], Run]:
        """Checks that the terminal was still listening at the end."""
        dialect = streams.DIALECTS[personality]
        path = self.scratch / f"{list(streams.DIALECTS.values()).index(dialect)}-{kind}-{size}"
        if not path.exists():
            path.write_bytes(streams.stream(kind, size, dialect))

        def run() -> Run:
            result = self.play(personality, path)
            assert streams.LAST_WORDS in "".join(result.lines), f"{personality} lost the end of {kind}"
            return result

        return run

    def personalities(self) -> None:
        table.heading("The other personalities against vt320 on forms")
        yardstick = self.own_traffic("vt320", "forms", PERSONALITY_BYTES)
        for name in list(streams.DIALECTS)[1:]:
            for label, kind in ("text", "plain"), ("forms", "forms"):
                run, vt320 = self.race(self.own_traffic(name, kind, PERSONALITY_BYTES), yardstick)
                figures = f"{run.speed:.0f} against {vt320.speed:.0f} MB/s"
                table.at_least(f"{name} {label}", figures, run.speed / vt320.speed, 0.5)

    def growth(self) -> None:
        table.heading(f"{GROWTH} times the text, for one of each family")
        for name in ("vt320", "wy100", "pt200", "bte", "mtp"):
            sizes = PERSONALITY_BYTES // GROWTH, PERSONALITY_BYTES
            small, large = self.race(*(self.own_traffic(name, "plain", size) for size in sizes))
            figures = f"{large.cpu_seconds * 1000:.1f} against {small.cpu_seconds * 1000:.1f} ms"
            table.at_most(f"{name} time", figures, large.cpu_seconds / small.cpu_seconds, GROWTH * NOISE)
            figures = f"{large.peak_kb} against {small.peak_kb} KiB"
            table.at_most(f"{name} memory", figures, large.peak_kb / small.peak_kb, NOISE)

    def repaint(self) -> None:
        table.heading("A full 1920x1080 repaint against a copy of one frame")
        for line in subprocess.check_output(self.options.binaries / "guise-repaint", text=True).splitlines():
            name, *times = line.split("\t")
            repaint, copy = (float(time) * 1000 for time in times)
            table.at_most(name, f"{repaint:.2f} against {copy:.2f} ms", repaint / copy, 3)


PARTS = {"streams": Bench.against_alacritty, "personalities": Bench.personalities, "growth": Bench.growth,
         "repaint": Bench.repaint}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binaries", type=Path, required=True, help="the folder of guised and guise-repaint")
    parser.add_argument("--peer", type=Path, required=True, help="alacritty-peer")
    parser.add_argument("--corpus", type=Path, help=f"take the streams from this folder: {', '.join(streams.KINDS)}")
    parser.add_argument("--rounds", type=int, default=15, help="take the median of this many rounds")
    parser.add_argument("--only", choices=PARTS, action="append", help="leave out the other parts")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for part in options.only or PARTS:
            PARTS[part](Bench(options, Path(scratch)))


if __name__ == "__main__":
    main()
