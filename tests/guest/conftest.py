"""`make test-guest` sets GUISE_IMAGE and GUISE_BINARIES. Pictures worth a look are left in target/guest."""

import os
import shlex
import subprocess
from pathlib import Path

import pytest

pytest.register_assert_rewrite("guest")
from guest import BOCHS, VIRTIO, Guest, drain  # noqa: E402

PICTURES = Path(__file__).parents[2] / "target" / "guest"


@pytest.fixture(scope="session")
def image():
    PICTURES.mkdir(parents=True, exist_ok=True)
    return Path(os.environ["GUISE_IMAGE"])


@pytest.fixture(scope="session")
def binaries():
    return Path(os.environ["GUISE_BINARIES"])


@pytest.fixture(scope="session", params=[BOCHS, VIRTIO], ids=["bochs", "virtio"])
def guest(request, image, binaries):
    """One boot for each display adapter, with both programs copied in and no package."""
    with Guest(image, request.param) as booted:
        for name in ("guised", "guisectl"):
            subprocess.run(["strip", "-o", booted.share / name, binaries / name], check=True)
        booted.sh("install /share/guised /share/guisectl /usr/local/bin")
        yield booted


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """What does not depend on the display adapter runs on the first only. Each machine's tests stay with one worker."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group("console" if "guest" in item.fixturenames else "package"))
    items[:] = [item for item in items if not (item.get_closest_marker("any_adapter") and "virtio" in item.name)]


def pytest_configure(config):
    config.addinivalue_line("markers", "any_adapter: run on one display adapter only")


@pytest.fixture
def start(guest):
    """Starts guised as the unit `console`, with these flags and this configuration. It is stopped afterwards."""
    def start_daemon(*flags, config="", wait=True, environment=()):
        guest.write("/etc/guise/guise.toml", config)
        drain(guest.line)
        options = ["-q", "-u", "console", "-p", "KillMode=mixed", *(f"--setenv={entry}" for entry in environment)]
        guest.sh(shlex.join(["systemd-run", *options, "guised", *flags]))
        if wait:
            guest.await_console()

    yield start_daemon
    log = guest.run("systemctl stop console; systemctl reset-failed; journalctl -o cat -t guised -n 40")[1]
    print(log)
    assert "panicked" not in log


@pytest.fixture
def keep(request):
    """Saves a picture under the test's name."""
    return lambda picture, label="": picture.save(PICTURES / f"{request.node.name}{label}.png")
