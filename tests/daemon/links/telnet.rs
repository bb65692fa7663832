//! GNU inetutils' telnetd, alone and behind socat's TLS.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use super::{GREETER, assert_fails, run, serve};
use crate::harness::{Daemon, Process, eventually, open_folder};
use crate::peer::{Peer, listen, spare_address};

fn telnetd(daemon: &Daemon, listener: &TcpListener) -> Process {
    fs::write(daemon.path("greeter"), GREETER).unwrap();
    let login = format!("/bin/sh {}", daemon.path("greeter").display());
    serve(listener, Command::new("/usr/sbin/telnetd").args(["--no-hostinfo", "--exec-login", &login]))
}

#[track_caller]
fn converse(daemon: &Daemon) {
    daemon.await_text("term=vt220.");
    daemon.type_text("one\ntwo\n");
    let screen = daemon.await_text("[two] size=24 80");
    assert_eq!(screen.lines.iter().filter(|line| line.contains('[')).count(), 2, "{:#?}", screen.lines);
}

#[test]
fn telnetd_hears_the_type_the_size_and_a_new_size() {
    let (listener, address) = listen();
    let daemon = Daemon::start(&["--personality", "vt220", "--link", &format!("telnet://{address}")]);
    let _server = telnetd(&daemon, &listener);
    converse(&daemon);
    daemon.ctl(&["settings", "columns=132"]);
    daemon.type_text("wide\n");
    daemon.await_text("[wide] size=24 132");
}

#[test]
fn telnetd_works_in_binary_mode_a_byte_at_a_time() {
    let ((near, address), (far, server_address)) = (listen(), listen());
    let daemon =
        Daemon::start(&["--personality", "vt220", "--link", &format!("telnet://{address}?binary=on")]);
    let (client, server) = (Peer::accept(&near), Peer::from(TcpStream::connect(server_address).unwrap()));
    let trickle = |from: &File, to: &File| {
        let (mut from, mut to, mut byte) = (from.try_clone().unwrap(), to.try_clone().unwrap(), [0]);
        std::thread::spawn(move || {
            while from.read_exact(&mut byte).and_then(|()| to.write_all(&byte)).is_ok() {
                std::thread::sleep(Duration::from_millis(1));
            }
        });
    };
    trickle(&client.file, &server.file);
    trickle(&server.file, &client.file);
    let _server = telnetd(&daemon, &far);
    converse(&daemon);
}

#[test]
fn a_silent_host_gets_our_offers_then_return_and_break_as_telnet_has_them() {
    for (options, enter) in [("", "\r\0"), ("?return=crlf", "\r\n"), ("?return=cr", "\r")] {
        let (listener, address) = listen();
        let daemon = Daemon::start(&["--link", &format!("telnet://{address}{options}")]);
        let mut host = Peer::accept(&listener);
        host.expect(b"\xff\xfb\x18\xff\xfb\x1f\xff\xfb\x03\xff\xfd\x03");
        daemon.keys("return");
        daemon.ctl(&["break"]);
        host.expect([enter.as_bytes(), b"\xff\xf3"].concat());
    }
}

/// Makes NAME.pem and NAME.key, signed by `ca` or else by itself.
fn certify(folder: &Path, name: &str, ca: Option<(&str, &str)>) {
    let mut command = Command::new("openssl");
    command
        .current_dir(folder)
        .args("req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes".split(' '));
    command.args(format!("-subj /CN={name} -out {name}.pem -keyout {name}.key").split(' '));
    if let Some((ca, host)) = ca {
        let extensions = format!("-addext basicConstraints=CA:FALSE -addext subjectAltName={host}");
        command.args(format!("-CA {ca}.pem -CAkey {ca}.key {extensions}").split(' '));
    }
    run(&mut command);
}

/// Passes whoever completes a handshake on to `behind`.
fn tls_server(folder: &Path, certificate: &str, address: SocketAddr, behind: &str) -> Process {
    let (ip, port) = (address.ip(), address.port());
    let front =
        format!("OPENSSL-LISTEN:{port},bind={ip},fork,verify=0,cert={certificate}.pem,key={certificate}.key");
    let mut socat = Command::new("socat");
    let server = Process::start(
        socat.current_dir(folder).args([front, format!("TCP:{behind}")]).stderr(Stdio::null()),
    );
    eventually(|| TcpStream::connect(address), Result::is_ok).unwrap();
    server
}

#[test]
fn tls_takes_only_a_certificate_that_it_can_verify() {
    let (folder, (listener, behind)) = (open_folder(), listen());
    let (keys, [good, misnamed, own]) = (folder.path(), [(); 3].map(|()| spare_address()));
    ["ca", "other-ca", "own"].into_iter().for_each(|name| certify(keys, name, None));
    certify(keys, "host", Some(("ca", &format!("IP:{}", good.ip()))));
    let _servers = [("host", good), ("host", misnamed), ("own", own)]
        .map(|(certificate, address)| tls_server(keys, certificate, address, &behind));
    let link = |address, ca: &str| format!("telnets://{address}?ca={}", keys.join(ca).display());

    for (address, ca) in [(good, "ca.pem"), (own, "own.pem")] {
        let daemon = Daemon::start(&["--personality", "vt220", "--link", &link(address, ca)]);
        let _server = telnetd(&daemon, &listener);
        converse(&daemon);
    }
    let daemon = Daemon::start(&["--link", "exec:cat"]);
    for (link, cause) in [
        (link(good, "other-ca.pem"), "not trusted"),
        (link(own, "ca.pem"), "not trusted"),
        (format!("telnets://{good}"), "not trusted"),
        (link(misnamed, "ca.pem"), &format!("is not for {}", misnamed.ip())),
        (link(good, "ca.key"), "there is no PEM certificate in"),
    ] {
        assert_fails(&daemon, &["connect", &link], 1, cause);
    }
}
