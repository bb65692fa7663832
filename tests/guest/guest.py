"""Drives a throw-away boot of the guest image, under QEMU's software emulation."""

import contextlib
import json
import re
import shlex
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from PIL import Image, ImageChops

BOCHS = "VGA,xres=1280,yres=800,id=gpu"
# It shows nothing unless damage is reported. Its second connector is off until it is forced on.
VIRTIO = "virtio-vga,xres=1280,yres=800,max_outputs=2,id=gpu"
# Time in the guest is slow and uneven. Only a failing test waits this long.
DEADLINE = 180
KEY_NAMES = {" ": "spc", "\n": "ret", "-": "minus", "=": "equal", ".": "dot", ",": "comma", "/": "slash",
             ";": "semicolon", "'": "apostrophe", "$": "shift-4", "_": "shift-minus", ">": "shift-dot"}

T = TypeVar("T")


def eventually(look: Callable[[], T], is_wanted: Callable[[T], object] = bool) -> T:
    """Polls until what `look` sees is wanted, and returns that."""
    deadline = time.monotonic() + DEADLINE
    while not is_wanted(seen := look()):
        assert time.monotonic() < deadline, f"it never happened; last seen: {seen!r}"
        time.sleep(0.1)
    return seen


class Guest:
    """A screen, a keyboard, a USB tablet, a host line on ttyS1, a printer on lp0, and no network."""

    def __init__(self, image: Path, gpu: str = BOCHS) -> None:
        self._folder = tempfile.TemporaryDirectory()
        self._run = Path(self._folder.name)
        self.printer = self._run / "printer"
        self.share = self._run / "share"  # /share in the guest
        self.share.mkdir()
        self._qemu = subprocess.Popen([
            "qemu-system-x86_64", "-accel", "tcg", "-cpu", "max", "-m", "1024", "-display", "none", "-nic", "none",
            "-vga", "none", "-device", gpu, "-device", "qemu-xhci", "-device", "usb-tablet",
            "-kernel", f"{image}/vmlinuz", "-initrd", f"{image}/initrd",
            "-append", "root=/dev/vda rw quiet mitigations=off systemd.debug_shell=ttyS0",
            "-drive", f"file={image}/disk.img,format=raw,if=virtio,snapshot=on",
            "-virtfs", f"local,path={self.share},mount_tag=share,security_model=none",
            "-serial", f"unix:{self._run}/shell,server,nowait", "-serial", f"unix:{self._run}/line,server,nowait",
            "-parallel", f"file:{self.printer}", "-qmp", f"unix:{self._run}/qmp,server,nowait",
        ], stdin=subprocess.DEVNULL)
        try:
            self._shell, self.line, qmp = (self.connect(name) for name in ("shell", "line", "qmp"))
            self._qmp = qmp.makefile("rw")
            self._qmp.readline()
            self.qmp("qmp_capabilities")
            self._await_shell()
        except BaseException:
            self.__exit__()
            raise

    def __enter__(self) -> "Guest":
        return self

    def __exit__(self, *_: object) -> None:
        self._qemu.kill()
        self._qemu.wait()
        self._folder.cleanup()

    def socket_path(self, name: str) -> str:
        return str(self._run / name)

    def connect(self, name: str) -> socket.socket:
        """The far end of one of QEMU's sockets."""
        sock = socket.socket(socket.AF_UNIX)
        eventually(lambda: sock.connect_ex(self.socket_path(name)) == 0)
        sock.settimeout(2 * DEADLINE)
        return sock

    def _read_until(self, pattern: bytes) -> re.Match[bytes]:
        seen = b""
        while not (match := re.search(pattern, seen, re.S)):
            if not (more := self._shell.recv(65536)):
                raise EOFError("the guest has stopped")
            seen += more
        return match

    def _await_shell(self) -> None:
        self._read_until(rb"# $")
        self.run("until systemctl is-system-running --wait | grep -qE 'running|degraded'; do sleep 1; done")
        self.sh("until mountpoint -q /share; do sleep 0.2; done")

    def reboot(self) -> None:
        """Boots again, with what was written to the disk."""
        self._shell.sendall(b"systemctl reboot\n")
        while json.loads(self._qmp.readline()).get("event") != "RESET":
            pass
        self._shell.settimeout(1)
        with contextlib.suppress(TimeoutError):  # the old shell's last prompt
            while self._shell.recv(65536):
                pass
        self._shell.settimeout(2 * DEADLINE)
        self._await_shell()

    def run(self, command: str) -> tuple[int, str]:
        """The exit status and output of one line of shell, as root."""
        line = f"printf '<%s>' go; ( {command} ) </dev/null 2>&1 | cat; printf '<%s %d>' end ${{PIPESTATUS[0]}}\n"
        self._shell.sendall(line.encode())
        match = self._read_until(rb"<go>(.*)<end (\d+)>")
        return int(match[2]), match[1].decode(errors="replace").replace("\r", "")

    def sh(self, command: str) -> str:
        """The output of a line of shell that must succeed."""
        status, output = self.run(command)
        assert status == 0, f"{command}: {output}"
        return output.strip()

    def write(self, path: str, text: str) -> None:
        (self.share / "file").write_text(text)
        self.sh(f"install -D -m 644 /share/file {path}")

    def qmp(self, command: str, **arguments: object) -> Any:
        print(json.dumps({"execute": command, "arguments": arguments}), file=self._qmp, flush=True)
        while "event" in (reply := json.loads(self._qmp.readline())):
            pass
        if "error" in reply:
            raise RuntimeError(reply["error"]["desc"])
        return reply["return"]

    def keys(self, *changes: tuple[str, bool]) -> None:
        """Sets keys down or up, all in one go, so that a slow guest cannot take one for held."""
        events = [{"type": "key", "data": {"down": down, "key": {"type": "qcode", "data": key}}}
                  for key, down in changes]
        self.qmp("input-send-event", events=events)
        # The emulated keyboard's queue is short.
        time.sleep(0.12)

    def press(self, *chords: str) -> None:
        """Presses keys on the emulated keyboard, by QEMU's names: "a", "ret", "ctrl-alt-f2"."""
        for chord in chords:
            keys = chord.split("-")
            self.keys(*[(key, True) for key in keys], *[(key, False) for key in reversed(keys)])

    def type(self, text: str) -> None:
        self.press(*(KEY_NAMES.get(ch, f"shift-{ch.lower()}" if ch.isupper() else ch) for ch in text))

    def scanned_out(self, head: int = 0) -> Image.Image:
        """What the display adapter shows."""
        self.qmp("screendump", filename=str(self._run / "screen.ppm"), device="gpu", head=head)
        return Image.open(self._run / "screen.ppm").convert("RGB")

    def active_vt(self) -> str:
        return self.sh("cat /sys/class/tty/tty0/active")

    def ctl(self, *args: str) -> str:
        return self.sh(shlex.join(["guisectl", *args]))

    def query(self, *args: str) -> Any:
        return json.loads(self.ctl("--json", *args))

    def await_daemon(self) -> None:
        eventually(lambda: self.run("guisectl status")[0] == 0)

    def await_text(self, text: str) -> None:
        status, _ = self.run(shlex.join(["guisectl", "wait", "--text", text, "--timeout", str(DEADLINE)]))
        assert status == 0, f"{text!r} never showed:\n{self.run('guisectl screen')[1]}"

    def await_console(self) -> None:
        """Until guised has a monitor and a keyboard."""
        self.await_daemon()
        eventually(lambda: (status := self.query("status"))["displays"] and status["keyboards"])

    def await_pixels(self, head: int = 0) -> Image.Image:
        """Until the adapter shows exactly what `guisectl screenshot` gives."""
        def matching() -> Image.Image | None:
            self.ctl("screenshot", "/share/shot.png")
            wanted = Image.open(self.share / "shot.png").convert("RGB")
            # Several looks, since a cursor may be blinking.
            for _ in range(4):
                shown = self.scanned_out(head)
                if shown.size == wanted.size and ImageChops.difference(shown, wanted).getbbox() is None:
                    return shown
                time.sleep(0.2)
            return None

        picture = eventually(matching, lambda picture: picture is not None)
        assert picture is not None and picture.getbbox() is not None, "the screen is all black"
        return picture


def expect(line: socket.socket, wanted: bytes) -> None:
    """The next bytes from the guest must be exactly these."""
    seen = b""
    while len(seen) < len(wanted) and wanted.startswith(seen):
        assert (more := line.recv(len(wanted) - len(seen))), "the line has closed"
        seen += more
    assert seen == wanted


def drain(line: socket.socket) -> bytes:
    """Whatever the guest has sent so far."""
    seen, timeout = b"", line.gettimeout()
    line.settimeout(0.3)
    with contextlib.suppress(TimeoutError):
        while more := line.recv(65536):
            seen += more
    line.settimeout(timeout)
    return seen
