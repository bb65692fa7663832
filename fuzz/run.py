"""Builds the fuzz targets and runs each for a time. docs/robustness.md has the rest."""

import argparse
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

from seeds import FUZZ, dictionary, seeds

# No parser has any `unsafe`, so a sanitizer would only slow it. The profile has assertions and overflow checks.
BUILD = ["cargo", "fuzz", "build", "--dev", "--sanitizer", "none", "--target-dir", str(FUZZ / "target")]
LIMITS = ["-rss_limit_mb=1024", "-malloc_limit_mb=64", "-max_len=4096"]


def fuzz(target: str, seconds: int, timeout: int) -> bool:
    """Prints a row of the table, and returns whether nothing was found."""
    corpus, artifacts = FUZZ / "corpus" / target, FUZZ / "artifacts" / target
    for folder in corpus, artifacts:
        folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(target)):
        (corpus / f"seed-{number}").write_bytes(seed)
    words, log = artifacts / "dictionary", artifacts / "log"
    words.write_text(dictionary(target))
    command = [
        str(next(FUZZ.glob(f"target/*-linux-*/debug/{target}"))), str(corpus), *LIMITS, f"-dict={words}",
        f"-artifact_prefix={artifacts}/", f"-max_total_time={seconds}", f"-timeout={timeout}",
        "-print_final_stats=1",
    ]
    start = time.monotonic()
    with log.open("wb") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output)
        _, process.returncode, usage = os.wait4(process.pid, 0)
    runs = re.findall(r"number_of_executed_units: (\d+)", log.read_text(errors="replace")) or ["?"]
    verdict = f"FAILED: see {log}" if process.returncode else "ok"
    wall, cpu = time.monotonic() - start, usage.ru_utime + usage.ru_stime
    print(f"{target:12} {wall:6.0f} {cpu:6.0f} {runs[-1]:>10}  {verdict}", flush=True)
    return not process.returncode


def main() -> int:
    known = sorted(path.stem for path in FUZZ.glob("targets/*.rs"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"of {', '.join(known)}; without any, all")
    parser.add_argument("--seconds", type=int, default=300, help="for each target")
    parser.add_argument("--timeout", type=int, default=25, help="seconds for one input; raise it on a busy machine")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="targets that run side by side")
    parser.add_argument("--no-build", action="store_true", help="run what was built last")
    options = parser.parse_args()
    for name in set(options.targets) - set(known):
        parser.error(f"there is no target {name}")
    if not options.no_build:
        # The same versions of other crates as guise is built with.
        (FUZZ / "Cargo.lock").write_bytes((FUZZ.parent / "Cargo.lock").read_bytes())
        subprocess.run(BUILD, cwd=FUZZ, check=True)
    print(f"{'target':12} {'wall s':>6} {'CPU s':>6} {'inputs':>10}", flush=True)
    targets = options.targets or known
    with ThreadPoolExecutor(options.jobs) as pool:
        results = list(pool.map(lambda target: fuzz(target, options.seconds, options.timeout), targets))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
