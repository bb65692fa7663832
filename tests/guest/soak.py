"""The guest's part of `make soak`. Its name keeps it out of `make test-guest`."""

import pytest
from guest import eventually

pytestmark = pytest.mark.any_adapter

SWITCHES = 200
WARM_UP = 20
# glibc's cache of freed blocks fills slowly, up to 235 KiB, which would hide a small leak or look like one.
NO_MALLOC_CACHE = "GLIBC_TUNABLES=glibc.malloc.tcache_count=0"
# Room for the allocator to settle. A leak of 256 bytes for each switch is more.
SLACK_KB = 48


def switch(guest, count):
    """Away and back, letting guised close and open the card and the keyboard each time."""
    def until(pattern):
        return f"until guisectl --json status | tr -d ' \\n' | grep -q '{pattern}'; do :; done"

    away, back = until('"vt_active":false'), until('"connector".*"keyboards":\\["')
    for _ in range(count // 2):
        guest.sh(f"chvt 1; {away}; chvt 8; {back}")


def held(guest, pid):
    """Descriptors, mappings and KiB of memory of its own."""
    counts = f"ls /proc/{pid}/fd | wc -l; wc -l < /proc/{pid}/maps; grep RssAnon /proc/{pid}/status | tr -dc 0-9"
    return [int(count) for count in guest.sh(counts).split()]


def test_vt_switches_leak_nothing(guest, start):
    start("--vt", "8", "--link", "exec:sh -c 'echo still here; cat'", environment=[NO_MALLOC_CACHE])
    pids = {"monitor": guest.sh("systemctl show -P MainPID console"), "engine": guest.query("status")["engine_pid"]}
    switch(guest, WARM_UP)
    before = {name: held(guest, pid) for name, pid in pids.items()}
    switch(guest, SWITCHES)
    for name, (descriptors, mappings, memory) in before.items():
        after = eventually(lambda: held(guest, pids[name]), lambda now: now[0] <= descriptors and now[1] <= mappings)
        print(f"{name}: descriptors, mappings and KiB went from {before[name]} to {after}")
        assert after[2] <= memory + SLACK_KB
    guest.type("x")
    guest.await_text("x")
    guest.await_pixels()
