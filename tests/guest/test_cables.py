"""Links and printers on real drivers: a UART, a USB serial adapter, a parallel port, and a network that goes dead."""

import random

import pytest
from guest import eventually, expect

pytestmark = pytest.mark.any_adapter


def link(guest):
    return guest.query("status")["sessions"][0]["link"]


def test_a_uart_at_7e1(guest, start):
    start("--vt", "8", "--link", "serial:/dev/ttyS1?baud=1200&format=7E1&flow=xonxoff")
    modes = guest.sh("stty -a -F /dev/ttyS1").replace(";", "").split()
    assert {"1200", "cs7", "parenb", "-parodd", "-cmspar", "-cstopb", "-ixon"} <= set(modes)
    assert guest.query("status")["sessions"][0]["warnings"] == []
    assert guest.sh("cat /run/lock/LCK..ttyS1") == str(guest.query("status")["engine_pid"])

    guest.line.sendall(b"\x13held")
    guest.await_text("held")
    guest.press("a")
    assert link(guest)["held"] and link(guest)["sent"] == 0
    guest.line.sendall(b"\x11")
    guest.press("b")
    expect(guest.line, b"ab")

    def signals():
        return guest.sh("grep '^1:' /proc/tty/driver/serial")

    assert "DTR" in signals()
    guest.ctl("drop-dtr", "5000")
    eventually(signals, lambda line: "DTR" not in line and "RTS" not in line)
    eventually(signals, lambda line: "DTR" in line)
    guest.qmp("chardev-send-break", id="serial1")
    assert eventually(lambda: link(guest), lambda status: status["framing_errors"] == 1)["parity_errors"] == 0

    guest.ctl("connect", "serial:/dev/ttyS1?baud=134.5&format=5M2&carrier=on")
    modes = guest.sh("stty -a -F /dev/ttyS1").replace(";", "").split()
    assert {"cs5", "parenb", "parodd", "cmspar", "cstopb", "-clocal"} <= set(modes)
    assert "refused 4000000 8N1" in guest.ctl("connect", "serial:/dev/ttyS1?baud=4000000")


def test_a_usb_adapter_is_pulled_and_plugged_again_mid_stream(guest, start):
    def plug(name):
        """The adapter is on the bus for as long as its far end is open."""
        address = {"type": "unix", "data": {"path": guest.socket_path(name)}}
        backend = {"type": "socket", "data": {"addr": address, "server": True, "wait": False}}
        guest.qmp("chardev-add", id=name, backend=backend)
        far_end = guest.connect(name)
        guest.qmp("device_add", driver="usb-serial", id=name, chardev=name)
        eventually(lambda: link(guest)["state"] == "connected")
        return far_end

    start("--vt", "8", "--link", "serial:/dev/ttyUSB0?baud=115200")
    guest.await_text("No such file")
    far_end = plug("first")
    far_end.sendall(b"kept\r\n")
    guest.await_text("kept")
    far_end.sendall(b"\x1b[5Hstream" * 2000)
    far_end.close()
    guest.await_text("Link down")
    bells = guest.query("status")["sessions"][0]["bells"]
    guest.press("x")
    eventually(lambda: guest.query("status")["sessions"][0]["bells"] == bells + 1)

    far_end = plug("second")
    far_end.sendall(b"\r\x1b[10Hback")
    guest.await_text("back")
    guest.press("y")
    expect(far_end, b"y")
    assert guest.query("screen")["lines"][0] == "kept"
    far_end.close()


def test_binary_data_reaches_a_parallel_printer(guest, start):
    start("--vt", "8", "--link", "serial:/dev/ttyS1?baud=115200", "--printer", "device:/dev/lp0")
    before, job = guest.printer.read_bytes(), bytes(range(256)) + random.Random(1).randbytes(4000)
    guest.line.sendall(b"\x1b[5i" + job + b"\x1b[4i\x1b[?15n")
    expect(guest.line, b"\x1b[?10n")
    eventually(guest.printer.read_bytes, lambda printed: printed == before + job)


@pytest.mark.parametrize("typed", ["", "into the void"])
def test_a_half_dead_connection_is_noticed(guest, start, typed):
    guest.sh("systemd-run -q -u echo systemd-socket-activate -l 127.0.0.1:7000 -a --inetd cat")
    try:
        start("--vt", "8", "--link", "tcp://127.0.0.1:7000?timeout=6")
        eventually(lambda: link(guest)["state"] == "connected")
        guest.sh("tc qdisc add dev lo root netem loss 100%")
        guest.ctl("type", typed)
        eventually(lambda: link(guest)["state"] != "connected")
    finally:
        guest.run("tc qdisc del dev lo root")
    eventually(lambda: link(guest), lambda status: status["connections"] == 2)
    guest.ctl("type", "echoed")
    guest.await_text("echoed")
    assert "void" not in guest.ctl("screen")
    guest.sh("systemctl stop echo")
