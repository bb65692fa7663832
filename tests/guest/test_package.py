"""One machine's life with the package: installed, used as a service, made a kiosk, upgraded and purged.

The tests share that machine, and those of the kiosk depend on their order.
"""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from guest import Guest, drain, eventually, expect
from PIL import ImageChops

TOP = Path(__file__).parents[2]
FONT = "/usr/share/fonts/truetype/dejavu/DejaVuSerif-Bold.ttf"
CONFIG = "/etc/guise/guise.toml"
SERIAL = '[[session]]\nlink = "serial:/dev/ttyS1?baud=115200"\nprinter = "device:/dev/lp0"\n'
KIOSK = SERIAL + '[[session]]\nname = "other"\nlink = "exec:cat"\n'
BAD = '[[session]]\npersonalty = "vt220"\n'
BAD_MESSAGE = 'guise.toml:2: unknown key "personalty"'
PASSWORD = "Open sesame 9"
WAYS_OUT = [
    "ctrl-alt-f2", "alt-f2", "alt-right", "alt-left", "meta_l-right", *["ctrl-alt-delete"] * 9,
    "alt-sysrq-r", "alt-f2", "alt-sysrq-k", "alt-sysrq-b", "power", "sleep",
]


@pytest.fixture(scope="module")
def package(binaries, tmp_path_factory):
    quickly = {**os.environ, "DPKG_DEB_COMPRESSOR_TYPE": "gzip", "DPKG_DEB_COMPRESSOR_LEVEL": "1"}
    command = [TOP / "packaging/deb", binaries, tmp_path_factory.mktemp("package")]
    return Path(subprocess.check_output(command, env=quickly, text=True).strip())


def system_files(machine):
    """All of /etc with its content, but for the user database's backups, and what is elsewhere under our name."""
    listing = "-printf '%p %M %u %l\\n'"
    machine.sh(f"(find /etc ! -name '*-' {listing} -type f -exec cksum {{}} + && find /usr/bin /usr/lib/systemd/system "
               f"/usr/lib/*.d /usr/share/man /usr/share/guise /var/lib -maxdepth 2 -path '*guise*' {listing}) "
               ">/tmp/files 2>/dev/null; cp /tmp/files /share")
    return set((machine.share / "files").read_text().splitlines())


class Machine(Guest):
    before_install: set[str]
    before_kiosk: set[str]

    def unit(self, name, key):
        return self.sh(f"systemctl show -P {key} {name}")

    def configure(self, text):
        self.write(CONFIG, text)
        self.ctl("reload")

    def host_shows(self, text, before=b"\x1b[H\x1b[J"):
        self.line.sendall(before + text.encode())
        self.await_text(text)

    def await_restart(self, name, cause):
        """Runs `cause`, and waits until systemd has brought the terminal back by itself."""
        before = self.unit(name, "InvocationID")
        self.sh(cause.format(monitor=self.unit(name, "MainPID"), engine=self.query("status")["engine_pid"]))
        eventually(lambda: self.unit(name, "InvocationID") != before and self.unit(name, "SubState") == "running")
        self.assert_terminal_works()

    def assert_terminal_works(self):
        self.await_console()
        self.host_shows("it works")
        self.await_pixels()
        drain(self.line)
        self.press("k")
        expect(self.line, b"k")

    def await_kernel_console(self, vt, text):
        eventually(lambda: self.run(f"cat /dev/vcs{vt}")[1], lambda screen: text in screen)


@pytest.fixture(scope="module")
def installed(image, package):
    with Machine(image) as machine:
        # As an administrator might have left it. The kiosk must take these away, and later put them back.
        machine.sh("systemctl -q enable getty@tty3; ln -s /lib/systemd/system/poweroff.target "
                   "/etc/systemd/system/ctrl-alt-del.target")
        machine.sh("useradd -m -s /bin/bash -G sudo ada; echo ada:engine | chpasswd")
        machine.before_install = system_files(machine)
        shutil.copy(package, machine.share / "guise.deb")
        machine.sh("dpkg -i /share/guise.deb")
        yield machine


@pytest.fixture
def machine(installed):
    yield installed
    log = installed.run("journalctl -o cat --cursor-file /tmp/cursor -u 'guise@*'")[1]
    print(log)
    assert "panicked" not in log


@pytest.fixture
def service(machine):
    """Starts guise@tty2 with a configuration, and stops it afterwards."""
    def start_service(config, wait=True):
        machine.write(CONFIG, config)
        drain(machine.line)
        machine.sh("systemctl start guise@tty2")
        if wait:
            machine.await_console()

    yield start_service
    machine.sh("systemctl stop guise@tty2; chvt 1")


def test_lintian_finds_no_errors(package):
    subprocess.run(["lintian", "--fail-on", "error", package], check=True)


def test_doctor_passes_a_new_install_and_names_each_fault(machine):
    assert machine.sh("systemd-analyze verify --man=no guise@tty2.service") == ""
    checks = machine.query("doctor")["checks"]
    assert [check for check in checks if check["state"] != "ok"] == []
    assert {"Virtual-1 at 1280x800", "AT Translated Set 2 keyboard"} <= {check["text"] for check in checks}

    machine.write("/tmp/faults.toml", """
        display = { connector = "HDMI-A-1" }
        session = [{ link = "serial:/dev/ttyS3", printer = "device:/dev/usb/lp0" }, { link = "serial:/dev/ttyS0" }]
    """)
    status, output = machine.run("guisectl --json doctor /tmp/faults.toml")
    faults = [f"{check['text']}: {check['mend']}" for check in json.loads(output)["checks"] if check["mend"]]
    assert status == 1 and len(faults) == 4, faults
    for fault, words in zip(faults, [
        ("no monitor on HDMI-A-1", "Virtual-1"), ("ttyS3 is not a serial port", "/dev/ttyS0, /dev/ttyS1"),
        ("ttyS0 is in use by bash", "stop it"), ("no /dev/usb/lp0", "/dev/lp0"),
    ]):
        assert all(word in fault for word in words)


def test_a_login_is_a_logind_session_with_sudo_and_a_home(machine, service):
    machine.sh("chvt 2")
    machine.await_kernel_console(2, "login:")
    service(machine.sh(f"cat {CONFIG}"))
    assert machine.unit("getty@tty2", "ActiveState") == "inactive"
    eventually(lambda: machine.unit("guise@tty2", "StatusText"), lambda text: text == "vt320 on login: connected")
    for prompt, answer in [("login:", "ada"), ("Password:", "engine"), ("ada@guest:~$", "sudo id -un >who"),
                           ("password for ada", "engine")]:
        machine.await_text(prompt)
        machine.type(answer + "\n")
    eventually(lambda: machine.sh("cat /home/ada/who"), lambda who: who == "root")
    session = machine.sh("loginctl show-user -P Sessions ada")
    assert machine.sh(f"loginctl show-session -P Service {session}") == "login"
    assert f"session-{session}.scope" in machine.sh("cat /proc/$(pgrep -u ada -x bash)/cgroup")


def test_the_engine_and_programs_are_confined(machine, service):
    # Any user may read this file, so only Landlock can keep the engine from it.
    machine.write("/srv/saved.toml", 'version = 1\nsettings = { columns = "132" }\n')
    machine.sh("ln -s /srv/saved.toml /var/lib/guise/settings/jail.vt320.toml")
    service("[[session]]\nname = 'jail'\nlink = \"exec:sh -c 'touch x && echo $(id -un) in $PWD; cat'\"\n")
    machine.await_text("guise-link in /var/lib/guise-link")
    status = machine.query("status")
    assert status["warnings"] == [], "Landlock and seccomp are enforced"
    assert machine.sh(f"ps -o user= -p {status['engine_pid']}") == "guise"
    assert machine.query("screen")["cols"] == 80
    assert "jail.vt320.toml: Permission denied" in machine.ctl("status")
    assert "no permission" in machine.run("runuser -u ada guisectl screen")[1]


def test_the_service_reloads_returns_and_leaves_a_text_console(machine, service):
    service(SERIAL)
    machine.write(CONFIG, BAD)
    assert machine.run("systemctl reload guise@tty2")[0] != 0
    machine.write(CONFIG, SERIAL + 'personality = "vt220"\n')
    machine.sh("systemctl reload guise@tty2")
    session = machine.query("status")["sessions"][0]
    assert (session["personality"], session["link"]["connections"]) == ("vt220", 1)

    machine.await_restart("guise@tty2", "kill -KILL {engine}")
    machine.await_restart("guise@tty2", "kill -KILL {monitor}")
    # A monitor that ends badly restores nothing, so the unit must.
    machine.sh("systemctl kill --kill-who=main -s KILL guise@tty2; systemctl stop guise@tty2; chvt 2")
    assert "Unicode" in machine.sh("kbd_mode -C /dev/tty2")
    machine.press("alt-f1")
    eventually(machine.active_vt, lambda active: active == "tty1")


def test_rotation_margins_mode_and_font(machine, service, keep):
    def shown(display):
        machine.configure(f"{SERIAL}[display]\n{display}\n")
        eventually(lambda: machine.query("status")["displays"])
        return machine.await_pixels()

    service(SERIAL)
    machine.host_shows("Top left", before=b"\x1b[?25l\x1b#8")
    plain = shown("")
    assert shown('card = "card0"\nconnector = "virtual-1"') == plain
    assert shown("rotation = 180") == plain.rotate(180)
    right = shown("rotation = 90")
    assert right != plain and shown("rotation = 270") == right.rotate(180)
    keep(right)
    left, top, right_edge, bottom = shown("margins = [100, 200, 50, 300]").getbbox()
    assert left >= 300 and top >= 100 and right_edge <= 1280 - 200 and bottom <= 800 - 50
    assert shown('mode = "800x600"').size == (800, 600)
    shutil.copy(FONT, machine.share / "font.ttf")
    changed = ImageChops.difference(shown('font = "/share/font.ttf"'), plain).getbbox()
    assert changed is not None and machine.query("status")["warnings"] == []


def test_blanking_swallows_the_key_that_wakes(machine, service):
    def power():
        return machine.sh("cat /sys/class/drm/card0-*/dpms")

    service(SERIAL + "[display]\nblank-after = 3\n")
    eventually(power, lambda state: state == "Off")
    # Both in one go, or a slow guest could blank again between them.
    machine.keys(("a", True), ("a", False), ("b", True), ("b", False))
    expect(machine.line, b"b")
    eventually(power, lambda state: state == "Off")
    machine.configure(SERIAL)
    eventually(power, lambda state: state == "On")
    machine.assert_terminal_works()


def test_it_waits_for_a_display_that_is_held_or_late(machine, service):
    def await_status(text):
        eventually(lambda: machine.unit("guise@tty2", "StatusText"), lambda status: text in status)

    # Whoever opens a card first is its master.
    machine.sh("systemd-run -q -u holder -p Type=exec -p StandardInput=file:/dev/dri/card0 sleep infinity")
    service(SERIAL, wait=False)
    await_status("another program holds it")
    machine.sh("systemctl stop holder")
    machine.assert_terminal_works()

    driver, device = machine.sh("cd -P /sys/class/drm/card0/device; readlink -f driver; basename $PWD").split()
    machine.sh(f"systemctl stop guise@tty2; echo {device} > {driver}/unbind; udevadm settle; rm -rf /dev/dri")
    service(SERIAL, wait=False)
    await_status("waiting for a monitor")
    machine.sh(f"echo {device} > {driver}/bind")
    machine.assert_terminal_works()


def test_the_password_is_asked_twice_and_not_shown(machine, service):
    service('[[session]]\nlink = "exec:guisectl kiosk password"\nuser = "root"\non-disconnect = "stay"\n')
    for prompt in ["New password", "Again:"]:
        machine.await_text(prompt)
        machine.ctl("type", "hidden\r")
    machine.await_text("The password is set")
    assert "hidden" not in machine.ctl("screen") and machine.query("check")["config"]["kiosk"]["has_password"]
    assert machine.sh("echo | guisectl kiosk password >/dev/null; ls /etc/guise/conf.d") == ""


def test_enable_refuses_warns_and_repeats(machine):
    machine.sh("systemctl -q enable guise@tty2")
    machine.write(CONFIG, BAD)
    before = system_files(machine)
    status, message = machine.run("guisectl kiosk enable")
    assert status == 1 and BAD_MESSAGE in message
    assert "only root" in machine.run("runuser -u ada guisectl kiosk enable")[1]
    assert system_files(machine) == before

    machine.write(CONFIG, "")
    assert "warning: main: the link is login" in machine.ctl("kiosk", "enable")
    machine.ctl("kiosk", "disable")
    machine.write(CONFIG, KIOSK)
    machine.sh(f"echo {PASSWORD} | guisectl kiosk password")
    assert machine.sh("stat -c %a /etc/guise/conf.d/*") == "600" and machine.run("grep -r sesame /etc/guise")[0] == 1
    machine.before_kiosk = system_files(machine)
    assert "warning" not in machine.ctl("kiosk", "enable")
    once = system_files(machine)
    assert any(line.startswith("/etc/systemd/system/getty.target.wants/getty@tty3") for line in before - once)
    machine.ctl("kiosk", "enable")
    assert system_files(machine) == once


def test_the_kiosk_boots_talks_and_prints(machine, keep):
    machine.reboot()
    machine.assert_terminal_works()
    assert machine.active_vt() == "tty1" and machine.query("status")["kiosk"]
    assert machine.run("pgrep -a getty") == (1, "")
    assert machine.sh("sysctl -n kernel.sysrq kernel.printk").split()[:2] == ["0", "1"]
    assert machine.sh("systemctl show -P ShowStatus") == "no"
    # The kernel of a starved guest reports soft lock-ups, which are emergencies and so may show before guise starts.
    boot_text = machine.sh("cat /dev/vcs1")
    assert "[  OK  ]" not in boot_text and ("[" not in boot_text or "soft lockup" in boot_text), boot_text

    machine.host_shows("Order 1234", before=b"\x1b[H\x1b[J\x1b[?25l\x1b[5iInvoice\r\n\f\x1b[4i")
    eventually(machine.printer.read_bytes, lambda printed: printed == b"Invoice\r\n\f")
    before = machine.await_pixels()
    machine.sh("echo '<0>an emergency' >/dev/kmsg; echo noise >/dev/console")
    assert machine.scanned_out() == before
    keep(before)


def try_ways_out(machine):
    machine.press(*WAYS_OUT)
    machine.qmp("system_powerdown")


def assert_still_locked(machine, boot):
    assert machine.active_vt() == "tty1"
    assert machine.run("pgrep -a getty") == (1, "")
    assert machine.sh("cat /proc/sys/kernel/random/boot_id") == boot
    assert machine.run("systemctl is-system-running")[1].strip() != "stopping"


def test_the_operator_has_no_way_out(machine):
    boot, monitor = machine.sh("cat /proc/sys/kernel/random/boot_id"), machine.unit("guise@tty1", "MainPID")
    before = machine.await_pixels()
    try_ways_out(machine)
    # Set-Up, and every chord of the console but the one that asks for the password.
    machine.press("f3", *(f"ctrl-alt-{key}" for key in [*"abcdefghijklmnopqrstvwxyz2", "spc", "ret", "backspace"]))
    machine.press("z")
    eventually(lambda: drain(machine.line), lambda sent: sent.endswith(b"z"))
    assert machine.await_pixels() == before
    assert machine.unit("guise@tty1", "MainPID") == monitor
    assert_still_locked(machine, boot)

    machine.ctl("disconnect")
    assert "Order" not in machine.ctl("screen", "--scrollback")
    machine.ctl("connect")


def test_the_administrator_gets_out_by_password_or_socket(machine):
    def offer(password):
        machine.press("ctrl-alt-u")
        machine.type(password + "\n")

    def journal_count(text):
        return machine.sh("journalctl -b -o cat -u guise@tty1").count(text)

    drain(machine.line)
    offer("guess")
    eventually(lambda: journal_count("wrong kiosk password") == 1)
    assert machine.query("status")["kiosk"]
    # The wait that a wrong password earns.
    machine.sh("sleep 2")
    offer(PASSWORD)
    eventually(lambda: not machine.query("status")["kiosk"])
    assert drain(machine.line) == b"" and journal_count("sesame") == 0
    machine.press("ctrl-alt-f2")
    machine.await_kernel_console(2, "login:")
    assert machine.active_vt() == "tty2"
    machine.press("alt-f1")
    eventually(lambda: machine.query("status")["kiosk"])
    machine.sh("systemctl stop getty@tty2")

    machine.ctl("kiosk", "unlock")
    eventually(lambda: not machine.query("status")["kiosk"])
    machine.ctl("kiosk", "lock")
    eventually(lambda: machine.query("status")["kiosk"])


@pytest.mark.parametrize("cause", ["-KILL {engine}", "-KILL {monitor}", "-STOP {engine}", "-STOP {monitor}"])
def test_the_kiosk_returns_by_itself(machine, cause):
    machine.await_restart("guise@tty1", f"kill {cause}")
    assert machine.query("status")["kiosk"] and machine.run("pgrep -a getty") == (1, "")
    assert len(machine.sh("pgrep -x guised").split()) == 2


def test_a_failed_kiosk_stays_locked_and_shows_a_bad_file(machine, keep):
    boot, slow = machine.sh("cat /proc/sys/kernel/random/boot_id"), "/run/systemd/system/guise@.service.d/slow.conf"
    machine.write(slow, "[Service]\nRestartSec=1h\n")
    machine.sh(f"systemctl daemon-reload; kill -KILL {machine.query('status')['engine_pid']}")
    eventually(lambda: machine.unit("guise@tty1", "SubState"), lambda state: state == "auto-restart")
    try_ways_out(machine)
    assert "Unicode" not in machine.sh("kbd_mode -C /dev/tty1")
    assert_still_locked(machine, boot)

    machine.write(CONFIG, BAD)
    machine.sh(f"rm {slow}; systemctl daemon-reload; systemctl restart guise@tty1")
    machine.await_console()
    assert BAD_MESSAGE in machine.ctl("screen")
    keep(machine.await_pixels())
    machine.press("ctrl-alt-u")
    machine.type(PASSWORD + "\n")
    eventually(lambda: not machine.query("status")["kiosk"])
    machine.ctl("kiosk", "lock")
    machine.configure(KIOSK)
    machine.assert_terminal_works()
    assert_still_locked(machine, boot)


def test_an_upgrade_keeps_the_link_the_configuration_and_saved_settings(machine, package, tmp_path):
    subprocess.run(["dpkg-deb", "-R", package, tmp_path / "next"], check=True)
    subprocess.run(["sed", "-i", "/^Version:/s/$/+1/", tmp_path / "next/DEBIAN/control"], check=True)
    subprocess.run(["dpkg-deb", "--root-owner-group", "-Znone", "-b", tmp_path / "next", machine.share / "next.deb"],
                   check=True)
    machine.sh("guisectl settings columns=132 && guisectl save")
    monitor = machine.unit("guise@tty1", "MainPID")
    assert "systemctl restart" in machine.sh("dpkg -i /share/next.deb")
    assert machine.unit("guise@tty1", "MainPID") == monitor
    machine.sh("systemctl restart 'guise@*'")
    machine.assert_terminal_works()
    assert machine.query("status")["kiosk"] and machine.query("screen")["cols"] == 132


def test_disable_and_purge_leave_the_machine_as_it_was(machine):
    def outside_state(files):
        return {line for line in files if not line.startswith("/var/lib/guise")}

    machine.ctl("kiosk", "disable")
    assert outside_state(system_files(machine)) == outside_state(machine.before_kiosk)
    machine.sh("guisectl kiosk enable && dpkg --purge guise")
    assert system_files(machine) == machine.before_install
    assert machine.run("pgrep -a guised") == (1, "")
    machine.await_kernel_console(1, "login:")
    machine.type("ada")
    machine.await_kernel_console(1, "login: ada")


def test_the_programs_alone_can_make_a_kiosk(machine):
    """As after `cargo install`: no unit, no users, no configuration."""
    machine.sh("dpkg-deb -x /share/guise.deb /tmp/x; mkdir /opt/bin; cp /tmp/x/usr/bin/* /opt/bin")
    before = system_files(machine)
    assert "useradd --system guise" in machine.sh("/opt/bin/guisectl kiosk enable")
    machine.sh("systemctl start guise@tty1; /opt/bin/guisectl wait --text login: --timeout 180")
    assert json.loads(machine.sh("/opt/bin/guisectl --json status"))["kiosk"]
    machine.sh("systemctl stop guise@tty1; /opt/bin/guisectl kiosk disable; rm -r /var/lib/guise")
    assert system_files(machine) == before


def test_make_install_gives_a_working_service(machine):
    for folder in ["docs", "keymaps", "packaging", "units"]:
        shutil.copytree(TOP / folder, machine.share / "source" / folder)
    machine.sh("/share/source/packaging/install /opt/bin && systemctl -q enable --now guise@tty1")
    machine.await_text("login:")
    assert machine.sh(f"ps -o user= -p {machine.query('status')['engine_pid']}") == "guise"
    machine.sh("/share/source/packaging/install --undo")
    assert machine.sh("find /usr/local /etc -name '*guise*'") == ""
    eventually(lambda: machine.unit("getty@tty1", "ActiveState"), lambda state: state == "active")
