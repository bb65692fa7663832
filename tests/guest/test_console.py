"""The console on a real kernel: VT, KMS and the keyboard."""

import time

import pytest
from guest import drain, eventually, expect

SERIAL = ("--link", "serial:/dev/ttyS1?baud=115200")
HOTPLUG = "echo change > /sys/class/drm/card0/uevent"


def host_sends(guest, data, then_shows):
    guest.line.sendall(data)
    guest.await_text(then_shows)


def assert_text_console_works(guest, vt):
    """The VT is in text mode again, and the kernel reads its keyboard and switches away from it."""
    assert "Unicode" in eventually(lambda: guest.sh(f"kbd_mode -C /dev/tty{vt}"), lambda mode: "Unicode" in mode)
    guest.sh(f"chvt {vt}; printf '\\033[?25l\\033[44m\\033[2J' > /dev/tty{vt}")
    eventually(lambda: guest.scanned_out().getpixel((600, 400)), lambda pixel: pixel[2] > 128 > pixel[0])
    guest.sh(f"printf '\\033c' > /dev/tty{vt}")
    guest.press("alt-f1")
    eventually(guest.active_vt, lambda active: active == "tty1")


def test_a_person_logs_in_and_works(guest, start, keep):
    guest.sh("id ada || useradd -m -s /bin/bash ada; echo ada:engine | chpasswd")
    start()
    assert guest.active_vt() == "tty7", "the first VT that logind does not claim"
    guest.await_text("login:")
    guest.type("ada\n")
    guest.await_text("Password:")
    guest.type("engine\n")
    guest.await_text("ada@guest:~$")
    guest.type("echo $TERM is $USERx")
    guest.press("backspace", "ret")
    guest.await_text("vt320 is ada")
    guest.type("dialog --yesno Proceed 8 40\n")
    guest.await_text("< Yes >")
    keep(guest.await_pixels())
    assert guest.sh("timeout 0.5 dd if=/dev/tty7 status=none; cat /dev/vcs7") == "", "keys reached the kernel's tty"
    assert guest.sh(f"ps -o user= -p {guest.query('status')['engine_pid']}") == "nobody"

    guest.type("\n")
    guest.await_text("ada@guest:~$")
    guest.type("exit\n")
    eventually(lambda: guest.ctl("screen"), lambda screen: "login:" in screen and "ada" not in screen)


@pytest.mark.parametrize("page_flip", ["true", "false"])
def test_the_monitor_shows_what_the_screenshot_does(guest, start, keep, page_flip):
    start("--vt", "8", *SERIAL, config=f"[display]\npage-flip = {page_flip}\n")
    assert guest.query("status")["displays"][0]["page_flips"] == (page_flip == "true")
    host_sends(guest, b"\x1b#3Big\r\n\x1b#4Big\r\n\x1b[1;4mbold\x1b[;7;31m red \x1b[m\x1b(0lqwqk\x1b(B done", "done")
    keep(guest.await_pixels())
    # A change that is undone leaves one buffer as it was, and must reach the monitor all the same.
    for letter in (b"X", b" ", b"Y"):
        guest.line.sendall(b"\x1b[12;40H" + letter + b"\x1b[H")
        eventually(lambda: guest.query("screen")["lines"][11], lambda line: line.strip() == letter.decode().strip())
        guest.await_pixels()
    host_sends(guest, b"\x1b[?3h\x1b[?4h\x1b[24H" + b"wide and smooth\r\n" * 3 + b"end", "end")
    assert guest.query("screen")["cols"] == 132
    keep(guest.await_pixels(), "-132")


def test_switch_changes_the_live_console(guest, start, keep):
    start("--vt", "8", *SERIAL)
    guest.ctl("switch", "wy100")
    host_sends(guest, b"\x1bFOrders\r\x1bz0SEND\r\x1b=#*\x1bG4 Wyse \x1bG0\x1bH2\x1bH:\x1bH3 here", "here")
    keep(guest.await_pixels())
    guest.press("f1", "up")
    expect(guest.line, b"\x01@\r\x0b")
    guest.ctl("switch", "vt220")
    guest.press("up")
    expect(guest.line, b"\x1b[A")
    assert guest.query("status")["sessions"][0]["link"]["connections"] == 1


def test_vt_away_and_back(guest, start):
    start("--vt", "8", *SERIAL)
    host_sends(guest, b"before", "before")
    before = guest.await_pixels()
    # Ctrl and Alt are let go on the other VT, where guise cannot see it.
    guest.keys(("ctrl", True), ("alt", True), ("f1", True), ("f1", False))
    eventually(guest.active_vt, lambda active: active == "tty1")
    guest.keys(("alt", False), ("ctrl", False))
    eventually(guest.scanned_out, lambda picture: picture != before)
    guest.press("x", "backspace")
    host_sends(guest, b" meanwhile", "meanwhile")
    assert not guest.query("status")["vt_active"]

    guest.press("alt-f8")
    guest.await_console()
    assert guest.await_pixels() != before
    guest.press("c")
    expect(guest.line, b"c")

    # The monitor answers the kernel itself, so a stuck engine blocks no switch.
    engine = guest.query("status")["engine_pid"]
    guest.sh(f"kill -STOP {engine}; chvt 1; chvt 8; kill -CONT {engine}")
    guest.await_console()
    guest.await_pixels()


def test_a_keyboard_comes_and_goes(guest, start):
    start("--vt", "8", *SERIAL)
    guest.press("caps_lock")
    guest.qmp("device_add", driver="usb-kbd", id="plugged")
    eventually(lambda: guest.query("status")["keyboards"], lambda names: len(names) == 2)
    eventually(lambda: guest.sh("cat /sys/class/leds/*::capslock/brightness"), lambda lamps: lamps == "1\n1")
    guest.press("a", "caps_lock", "b")
    expect(guest.line, b"Ab")

    # Pulled out with a key down: the repeat ends, and Shift does not stick.
    guest.keys(("shift", True), ("r", True))
    expect(guest.line, b"RRRR")
    guest.qmp("device_del", id="plugged")
    eventually(lambda: guest.query("status")["keyboards"], lambda names: len(names) == 1)
    guest.keys(("r", False), ("shift", False))
    drain(guest.line)
    guest.press("z")
    expect(guest.line, b"z")


def test_a_monitor_comes_and_goes(guest, start):
    start("--vt", "8", *SERIAL)
    first, *others = guest.sh("ls -d /sys/class/drm/card0-*").split()
    guest.sh(f"echo off > {first}/status; {HOTPLUG}")
    eventually(lambda: guest.query("status"), lambda status: status["warnings"] == ["waiting for a monitor"])
    host_sends(guest, b"unseen", "unseen")
    guest.sh(f"echo detect > {first}/status; {HOTPLUG}")
    guest.await_console()
    guest.await_pixels()

    for second in others:
        guest.sh(f"echo on > {second}/status; {HOTPLUG}")
        displays = eventually(lambda: guest.query("status")["displays"], lambda displays: len(displays) == 2)
        host_sends(guest, b"\x1b[?5h on both", "on both")
        guest.await_pixels()
        middle = (displays[1]["width"] // 2, displays[1]["height"] // 2)
        eventually(lambda: guest.scanned_out(head=1).getpixel(middle), lambda pixel: pixel == (170, 170, 170))
        guest.sh(f"echo detect > {second}/status; {HOTPLUG}")
        eventually(lambda: guest.query("status")["displays"], lambda displays: len(displays) == 1)


def test_exit_gives_the_console_back(guest, start):
    start("--vt", "8", *SERIAL)
    guest.sh("systemctl stop console")
    assert guest.active_vt() == "tty1"
    assert guest.sh("ls /run/guise") == ""
    assert_text_console_works(guest, 8)


def test_a_killed_engine_gives_the_console_back(guest, start):
    start("--vt", "8", *SERIAL)
    guest.sh(f"kill -KILL {guest.query('status')['engine_pid']}")
    eventually(lambda: guest.run("systemctl is-active console")[1].strip(), lambda state: state == "failed")
    assert "the engine was killed by signal 9" in guest.sh("journalctl -o cat -u console -n 10")
    assert_text_console_works(guest, 8)


@pytest.mark.any_adapter
def test_restore_mends_what_a_killed_monitor_left(guest, start):
    start("--vt", "8", *SERIAL)
    guest.sh("systemctl kill --kill-who=main -s KILL console")
    eventually(lambda: guest.run("pgrep -x guised")[0] != 0)
    guest.sh("guised restore --vt 8")
    assert_text_console_works(guest, 8)


@pytest.mark.any_adapter
def test_errors_say_what_is_wrong_and_touch_no_vt(guest, start):
    guest.write("/tmp/absent.toml", '[display]\ncard = "card5"\n')
    for command, cause in [
        ("guised --vt 1", "tty1 is in use by agetty"),
        ("setpriv --reuid=nobody guised", "no permission"),
        ("guised --config /tmp/absent.toml", "no display: there is no KMS device at /dev/dri/card5"),
        ("guisectl status", "guised is not running"),
    ]:
        status, message = guest.run(command)
        assert status == 1 and cause in message
        assert guest.active_vt() == "tty1"
    start("--vt", "8", *SERIAL)
    assert "in use by another guised" in guest.run("guised --vt 8")[1]


@pytest.mark.any_adapter
def test_the_systems_layout_with_dead_keys_and_repeat(guest, start):
    guest.write("/etc/default/keyboard", 'XKBLAYOUT="de"\n')
    start("--vt", "8", *SERIAL)
    guest.sh("rm /etc/default/keyboard")
    guest.press("y", "semicolon", "equal", "e", "alt_r-q", "ctrl-spc", "num_lock", "kp_7")
    expect(guest.line, b"z\xf6\xe9@\x00\x1bOP7")
    guest.keys(("k", True))
    expect(guest.line, b"kkkkk")
    guest.keys(("k", False))
    host_sends(guest, b"\x1b[?8lno repeat", "no repeat")
    drain(guest.line)
    guest.keys(("k", True))
    time.sleep(1.5)
    guest.keys(("k", False))
    guest.press("dot")
    expect(guest.line, b"k.")


@pytest.mark.any_adapter
def test_idle_means_no_wake_ups_and_the_bell_flashes_without_a_speaker(guest, start):
    start("--vt", "8", *SERIAL)
    host_sends(guest, b"still", "still")
    guest.await_pixels()
    count = "cat $(pgrep -x guised | sed 's,.*,/proc/&/task/*/status,') | grep ctxt_switches"
    eventually(lambda: guest.sh(f'before=$({count}); sleep 3; test "$before" = "$({count})"; echo $?') == "0")

    def frames_for_a_bell():
        session = guest.query("status")
        guest.line.sendall(b"\x07")
        eventually(lambda: guest.query("status")["sessions"][0]["bells"] > session["sessions"][0]["bells"])
        guest.await_pixels()
        return guest.query("status")["displays"][0]["frames"] - session["displays"][0]["frames"]

    guest.sh("modprobe pcspkr")
    assert frames_for_a_bell() == 0
    guest.sh("rmmod pcspkr")
    assert eventually(frames_for_a_bell) == 2


def test_a_card_goes_and_comes_back(guest, start):
    """Last, since the card's number and the kernel's console may change."""
    start("--vt", "8", *SERIAL)
    driver, device = guest.sh("cd -P /sys/class/drm/card0/device; readlink -f driver; basename $PWD").split()
    guest.sh(f"echo {device} > {driver}/unbind")
    eventually(lambda: guest.query("status")["displays"] == [])
    host_sends(guest, b"with no card", "with no card")
    guest.sh(f"echo {device} > {driver}/bind")
    guest.await_console()
    guest.await_pixels()
