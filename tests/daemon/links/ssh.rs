//! OpenSSH's server, which lets one key in, as the user who runs the tests, and only to the greeter.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use nix::unistd::{User, chown, geteuid};

use super::{GREETER, await_problem, run, serve};
use crate::harness::{Daemon, eventually, open_folder};
use crate::peer::listen;

/// A root sshd needs this folder, which only its service makes.
struct PrivilegeSeparation(bool);

impl PrivilegeSeparation {
    const FOLDER: &str = "/run/sshd";

    fn prepare() -> Self {
        Self(geteuid().is_root() && fs::create_dir(Self::FOLDER).is_ok())
    }
}

impl Drop for PrivilegeSeparation {
    fn drop(&mut self) {
        if self.0 {
            _ = fs::remove_dir(Self::FOLDER);
        }
    }
}

fn sshd(folder: &Path) -> Command {
    for key in ["host", "user"] {
        run(Command::new("ssh-keygen").args(["-q", "-t", "ed25519", "-N", "", "-f"]).arg(folder.join(key)));
    }
    if geteuid().is_root() {
        chown(&folder.join("user"), Some(guise_ports::system::program_user(None).unwrap().uid), None)
            .unwrap();
    }
    fs::write(folder.join("greeter"), GREETER).unwrap();
    let dir = folder.display();
    let configuration = format!(
        "HostKey {dir}/host\nAuthorizedKeysFile {dir}/user.pub\nForceCommand /bin/sh {dir}/greeter\n\
         AuthenticationMethods publickey\nDisableForwarding yes\nStrictModes no\nPrintLastLog no\n"
    );
    fs::write(folder.join("sshd_config"), configuration).unwrap();
    let mut command = Command::new("/usr/sbin/sshd");
    command.args(["-i", "-e", "-f"]).arg(folder.join("sshd_config")).stderr(Stdio::null());
    command
}

#[test]
fn only_a_host_with_a_known_key_is_let_near() {
    let (_separation, folder, (listener, address)) =
        (PrivilegeSeparation::prepare(), open_folder(), listen());
    let mut sshd = sshd(folder.path());
    let user = User::from_uid(geteuid()).unwrap().unwrap().name;
    let link = format!("ssh://{user}@{address}?identity={{dir}}/user&known-hosts={{dir}}/known");
    let daemon = Daemon::start_in(folder, &["--personality", "vt220", "--link", &link]);
    let know = |key: &str| {
        let (host, key) = (address.replace(':', "]:"), fs::read_to_string(daemon.path(key)).unwrap());
        fs::write(daemon.path("known"), format!("[{host} {key}")).unwrap();
    };

    // The status has each cause only until the next try.
    let await_logged = |cause| eventually(|| daemon.log(), |log| log.contains(cause));

    let _unknown = serve(&listener, &mut sshd);
    await_logged("No ED25519 host key is known");
    assert_eq!(daemon.screen().lines.concat(), "");
    know("user.pub");
    let _changed = serve(&listener, &mut sshd);
    await_logged("has changed");

    know("host.pub");
    let _known = serve(&listener, &mut sshd);
    daemon.await_text("term=vt220.");
    // To ssh with its escape character, this would be an order to hang up.
    daemon.type_text("\n~.\n");
    daemon.await_text("[~.] size=24 80");

    drop(listener);
    daemon.ctl(&["connect"]);
    await_problem(&daemon, "Connection refused");
}
