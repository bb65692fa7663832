//! guisectl with no daemon to talk to.

use std::process::Command;

fn guisectl(args: &[&str]) -> (Option<i32>, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_guisectl")).args(args).output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_missing_daemon_is_a_failure_that_says_what_to_do() {
    let folder = tempfile::tempdir().unwrap();
    let (code, message) =
        guisectl(&["--socket", folder.path().join("none.sock").to_str().unwrap(), "status"]);
    assert_eq!(code, Some(1));
    assert!(message.contains("guised is not running") && message.contains("systemctl start"), "{message}");
}

#[test]
fn wrong_usage_exits_with_2() {
    for args in [
        &["stauts"][..],
        &["key"],
        &["wait"],
        &["wait", "--text", "x", "--timeout", "nan"],
        &["print", "cancel"],
    ] {
        assert_eq!(guisectl(args).0, Some(2), "{args:?}");
    }
}
