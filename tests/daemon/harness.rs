//! Starts a headless daemon in a folder of its own, and talks to it.

use std::fmt::Debug;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::time::{Duration, Instant};

use guise_protocol::Snapshot;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::{Value, json};
use tempfile::TempDir;

/// Long, so that a busy machine fails no test. Only a failing test waits this long.
pub(crate) const DEADLINE: Duration = Duration::from_secs(60);
const POLL: Duration = Duration::from_millis(10);

/// Polls `look` until `is_wanted` holds for what it sees, and returns that.
#[track_caller]
pub(crate) fn eventually<T: Debug>(mut look: impl FnMut() -> T, is_wanted: impl Fn(&T) -> bool) -> T {
    let deadline = Instant::now() + DEADLINE;
    loop {
        let seen = look();
        if is_wanted(&seen) {
            return seen;
        }
        assert!(Instant::now() < deadline, "it never happened; last seen: {:.6000}", format!("{seen:#?}"));
        std::thread::sleep(POLL);
    }
}

/// A folder that the daemon's unprivileged users can use too.
pub(crate) fn open_folder() -> TempDir {
    let folder = tempfile::Builder::new().prefix("guise").tempdir().unwrap();
    fs::set_permissions(folder.path(), fs::Permissions::from_mode(0o777)).unwrap();
    folder
}

/// A child that is killed when the test ends, however it ends.
pub(crate) struct Process(pub(crate) Child);

impl Process {
    #[track_caller]
    pub(crate) fn start(command: &mut Command) -> Self {
        Self(command.spawn().unwrap_or_else(|error| {
            panic!("cannot run {command:?}: {error}; `make test` installs what the tests need")
        }))
    }

    pub(crate) fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.0.id() as i32), signal).unwrap();
    }

    #[track_caller]
    pub(crate) fn await_exit(&mut self) -> ExitStatus {
        eventually(|| self.0.try_wait().unwrap(), Option::is_some).unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.0.try_wait().unwrap().is_none() {
            // Gently first, so that it removes its locks and stops its own children.
            self.signal(Signal::SIGTERM);
            for _ in 0..500 {
                if self.0.try_wait().unwrap().is_some() {
                    return;
                }
                std::thread::sleep(POLL);
            }
            _ = self.0.kill();
            _ = self.0.wait();
        }
    }
}

pub(crate) struct Daemon {
    pub(crate) process: Process,
    args: Vec<String>,
    variables: Vec<(String, String)>,
    folder: TempDir,
}

impl Daemon {
    /// In `args`, `{dir}` stands for the daemon's folder.
    #[track_caller]
    pub(crate) fn start(args: &[&str]) -> Self {
        Self::start_in(open_folder(), args)
    }

    /// `folder` may hold a `guise.toml`, and whatever else the daemon or its programs will need.
    #[track_caller]
    pub(crate) fn start_in(folder: TempDir, args: &[&str]) -> Self {
        Self::start_with_environment(folder, args, Vec::new())
    }

    #[track_caller]
    pub(crate) fn start_with_environment(
        folder: TempDir,
        args: &[&str],
        variables: Vec<(String, String)>,
    ) -> Self {
        File::options().create(true).append(true).open(folder.path().join("guise.toml")).unwrap();
        let args: Vec<_> =
            args.iter().map(|arg| arg.replace("{dir}", folder.path().to_str().unwrap())).collect();
        Self { process: launch(folder.path(), &args, &variables), args, variables, folder }
    }

    /// Ends the daemon with `signal`, and starts it again with the same arguments and state.
    #[track_caller]
    pub(crate) fn restart(&mut self, signal: Signal) {
        self.process.signal(signal);
        self.process.await_exit();
        self.process = launch(self.folder.path(), &self.args, &self.variables);
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn log(&self) -> String {
        fs::read_to_string(self.path("log")).unwrap()
    }

    pub(crate) fn connect(&self) -> UnixStream {
        let stream = UnixStream::connect(self.path("ctl.sock")).unwrap();
        stream.set_read_timeout(Some(DEADLINE * 2)).unwrap();
        stream
    }

    /// One request on the socket: its result, or its error.
    pub(crate) fn try_request(&self, request: Value) -> Result<Value, String> {
        let (stream, mut line) = (self.connect(), String::new());
        (&stream).write_all(format!("{request}\n").as_bytes()).unwrap();
        BufReader::new(stream).read_line(&mut line).unwrap();
        let mut reply: Value = serde_json::from_str(&line).unwrap();
        if reply["ok"] == true {
            Ok(reply["result"].take())
        } else {
            Err(reply["error"].as_str().unwrap().to_owned())
        }
    }

    #[track_caller]
    pub(crate) fn request(&self, request: Value) -> Value {
        self.try_request(request).unwrap()
    }

    pub(crate) fn ctl_command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(guisectl());
        command.arg("--socket").arg(self.path("ctl.sock")).args(args);
        command
    }

    pub(crate) fn try_ctl(&self, args: &[&str]) -> Output {
        self.ctl_command(args).output().unwrap()
    }

    /// Runs guisectl, which must succeed, and returns what it printed.
    #[track_caller]
    pub(crate) fn ctl(&self, args: &[&str]) -> String {
        let output = self.try_ctl(args);
        assert!(output.status.success(), "guisectl {args:?}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// The status of the first session.
    pub(crate) fn status(&self) -> Value {
        self.request(json!({ "op": "status" }))["sessions"][0].take()
    }

    pub(crate) fn screen(&self) -> Snapshot {
        serde_json::from_value(self.request(json!({ "op": "screen" }))).unwrap()
    }

    #[track_caller]
    pub(crate) fn type_text(&self, text: &str) {
        self.request(json!({ "op": "type", "text": text }));
    }

    /// Presses the device's keys, whose names are parted by spaces.
    #[track_caller]
    pub(crate) fn keys(&self, names: &str) {
        self.request(json!({ "op": "key", "keys": names.split(' ').collect::<Vec<_>>() }));
    }

    /// Waits until the data area or a status row has `text`, and returns the screen.
    #[track_caller]
    pub(crate) fn await_text(&self, text: &str) -> Snapshot {
        let waited = self.try_request(json!({ "op": "wait", "text": text, "timeout": DEADLINE.as_secs() }));
        let screen = self.screen();
        assert!(waited.is_ok(), "{text:?} never showed:\n{}\n{:?}", screen.lines.join("\n"), screen.status);
        screen
    }

    #[track_caller]
    pub(crate) fn await_screen(&self, is_wanted: impl Fn(&Snapshot) -> bool) -> Snapshot {
        eventually(|| self.screen(), is_wanted)
    }

    /// `state` is `connected`, `connecting`, `retrying` or `disconnected`. Returns the link's status.
    #[track_caller]
    pub(crate) fn await_link(&self, state: &str) -> Value {
        eventually(|| self.status()["link"].take(), |link| link["state"] == state)
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let log = self.log();
        if std::thread::panicking() {
            eprintln!("the daemon's log:\n{log}");
        } else {
            // The daemon survives a fault in a session, which must not hide it from the tests.
            assert!(!log.contains("panicked"), "{log}");
        }
    }
}

pub(crate) fn guisectl() -> PathBuf {
    let path = Path::new(env!("CARGO_BIN_EXE_guised")).with_file_name("guisectl");
    assert!(path.exists(), "build guisectl first: cargo build");
    path
}

#[track_caller]
fn launch(folder: &Path, args: &[String], variables: &[(String, String)]) -> Process {
    let log = File::options().create(true).append(true).open(folder.join("log")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_guised"));
    command
        .args(["--headless", "--socket", "ctl.sock", "--state", "state", "--config", "guise.toml"])
        .args(args);
    // Programs run as an unprivileged user, who could not enter a home folder on the path.
    command
        .current_dir(folder)
        .env("PATH", "/usr/bin:/bin:/usr/sbin:/sbin")
        .env("LANG", "C.UTF-8")
        .envs(variables.iter().cloned())
        .env_remove("JOURNAL_STREAM");
    let mut process = Process::start(command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(log));
    let is_serving = || {
        assert!(
            process.0.try_wait().unwrap().is_none(),
            "guised ended: {}",
            fs::read_to_string(folder.join("log")).unwrap()
        );
        let answer = |mut stream: UnixStream| {
            stream.write_all(b"{\"op\":\"status\"}\n")?;
            BufReader::new(stream).read_line(&mut String::new())
        };
        UnixStream::connect(folder.join("ctl.sock")).and_then(answer).is_ok_and(|length| length > 0)
    };
    eventually(is_serving, |&is_serving| is_serving);
    process
}
