use std::fs;
use std::process::{Command, Stdio};

use rustix::termios::{ControlModes, Termios, tcgetattr};

use crate::harness::{Daemon, Process, eventually, open_folder};
use crate::peer::{Peer, listen, spare_address};

const COM_PORT: [u8; 3] = [0xFF, 0xFA, 44];
const END: [u8; 2] = [0xFF, 0xF0];

#[test]
fn ser2net_sets_its_port_up_and_passes_every_byte() {
    let (folder, address, (mut host, port)) = (open_folder(), spare_address(), Peer::serial());
    let (ip, tcp_port) = (address.ip(), address.port());
    let configuration = format!(
        "connection: &host\n  accepter: telnet(rfc2217),tcp,{ip},{tcp_port}\n  connector: serialdev,{port},300n81,local\n"
    );
    fs::write(folder.path().join("ser2net.yaml"), configuration).unwrap();
    let mut ser2net = Command::new("/usr/sbin/ser2net");
    ser2net.current_dir(&folder).args(["-n", "-u", "-c", "ser2net.yaml"]).stderr(Stdio::null());
    let _server = Process::start(&mut ser2net);

    let link = format!("rfc2217://{address}?baud=19200&format=8N2");
    let daemon =
        Daemon::start(&["--link", &link, "--printer", "file:{dir}/paper", "--set", "answerback=<255><CR>x"]);
    daemon.await_link("connected");
    daemon.type_text("a\n");
    host.expect("a\r");
    let is_set_up =
        |modes: &Termios| modes.output_speed() == 19200 && modes.control_modes.contains(ControlModes::CSTOPB);
    eventually(|| tcgetattr(&host.file).unwrap(), is_set_up);

    let data = b"\xff\xff\xf0\r\0\r\n\x11\x13\x80";
    host.send([b"\x1b[5i", &data[..], b"\x1b[4i\x05"].concat());
    host.expect(b"\xff\rx");
    eventually(|| fs::read(daemon.path("paper")).unwrap_or_default(), |paper| paper == data);
    assert_eq!(daemon.status()["warnings"].to_string(), "[]");
}

/// A pty has no break, DTR or line errors for ser2net to show, so here the test is the server.
#[test]
fn a_device_server_hears_settings_before_data_then_breaks_and_dtr() {
    let (listener, address) = listen();
    let daemon = Daemon::start(&["--link", &format!("rfc2217://{address}?format=7E1")]);
    let mut server = Peer::accept(&listener);
    let commands =
        |list: &[&[u8]]| list.iter().flat_map(|body| [&COM_PORT, *body, &END].concat()).collect::<Vec<_>>();
    server.expect(b"\xff\xfb\x2c\xff\xfb\x03\xff\xfd\x03\xff\xfb\x00\xff\xfd\x00");
    server.send(b"\xff\xfd\x00\xff\xfd\x2c");
    daemon.type_text("x");
    server.expect(commands(&[&[1, 0, 0, 0x25, 0x80], &[2, 7], &[3, 3], &[4, 1], &[5, 1], &[10, 14]]));
    server.expect("x");

    daemon.ctl(&["break"]);
    server.expect(commands(&[&[5, 5], &[5, 6]]));
    daemon.ctl(&["drop-dtr", "50"]);
    server.expect(commands(&[&[5, 9], &[5, 12], &[5, 8], &[5, 11]]));

    server.send(commands(&[&[102, 8], &[106, 4], &[106, 12]]));
    let status = eventually(|| daemon.status(), |status| status["link"]["framing_errors"] == 1);
    assert_eq!(status["link"]["parity_errors"], 2);
    assert_eq!(status["warnings"][0], "the server refused 9600 7E1 and runs at 9600 8E1");
}
