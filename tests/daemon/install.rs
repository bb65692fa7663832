//! `make install` into a folder, the configuration that it brings, and `guisectl doctor`.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::harness::{guisectl, open_folder};
use crate::peer::Peer;

fn install(into: &Path, argument: &Path) {
    let mut command = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../packaging/install"));
    assert!(command.arg(argument).env("DESTDIR", into).env("PREFIX", "/opt/g").status().unwrap().success());
}

fn query(command: &str, file: &Path) -> Value {
    let output = Command::new(guisectl()).args(["--json", command]).arg(file).output().unwrap();
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(answer["ok"], output.status.success());
    answer
}

#[test]
fn uninstall_takes_away_all_but_a_changed_configuration() {
    let top = open_folder();
    let (config, binaries) = (top.path().join("etc/guise/guise.toml"), guisectl().with_file_name(""));
    install(top.path(), &binaries);
    let unit = fs::read_to_string(top.path().join("opt/g/lib/systemd/system/guise@.service")).unwrap();
    assert!(unit.contains("ExecStart=/opt/g/bin/guised ") && !unit.contains("/usr/"));
    assert_eq!(query("check", &config)["config"], query("check", Path::new("/dev/null"))["config"]);

    fs::write(&config, "# mine").unwrap();
    install(top.path(), &binaries);
    install(top.path(), Path::new("--undo"));
    let left = Command::new("find").arg(top.path()).args(["!", "-type", "d"]).output().unwrap().stdout;
    assert_eq!(String::from_utf8(left).unwrap().trim(), config.to_str().unwrap());
    assert_eq!(fs::read_to_string(config).unwrap(), "# mine");
}

#[test]
fn the_examples_in_the_default_configuration_are_valid() {
    let lines = include_str!("../../packaging/guise.toml").lines();
    let uncommented = lines.map(|line| {
        line.strip_prefix('#').filter(|rest| rest.contains(" = ") || rest.starts_with('[')).unwrap_or(line)
    });
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, uncommented.collect::<Vec<_>>().join("\n")).unwrap();
    let checked = query("check", file.path());
    assert_eq!(checked["config"]["sessions"][0]["personality"], "wy100", "{checked}");
}

#[test]
fn doctor_names_each_fault_and_its_remedy() {
    let (top, (_cable, port)) = (open_folder(), Peer::serial());
    let (file, dir) = (top.path().join("guise.toml"), top.path().display());
    let faults = |config: &str, topics: &[&str]| {
        fs::write(&file, config).unwrap();
        let report = query("doctor", &file);
        let checks = report["checks"].as_array().unwrap().iter();
        let faults =
            checks.filter(|check| check["state"] == "problem" && topics.iter().any(|&t| check["topic"] == t));
        faults.map(|check| format!("{} {}", check["text"], check["mend"])).collect::<Vec<_>>()
    };
    for (session, words) in [
        ("link = 'exec:no-such-program'".to_owned(), ["no program no-such-program", "install it"]),
        (format!("link = 'serial:{dir}/tty'"), ["there is no /", "plug the adapter in"]),
        (format!("link = 'serial:{dir}/guise.toml'"), ["is not a serial port", "choose among"]),
        (format!("link = 'serial:{port}'"), ["is in use by", "stop it"]),
        (format!("link = 'telnets://127.0.0.1?ca={dir}/ca'"), ["there is no file", "put it there"]),
        (format!("printer = 'device:{dir}/guise.toml'"), ["is not a device", "use file:"]),
        (format!("printer = 'pdf:{dir}/out'"), ["there is no folder", "mkdir -p"]),
        (format!("printer = 'file:{dir}'"), ["is a folder", "use pdf:"]),
        ("files = 'absent'".to_owned(), ["there is no folder", "mkdir -p"]),
        ("scripts = 'absent'".to_owned(), ["there is no folder", "mkdir -p"]),
        ("settings.programs = 'no-such-program'".to_owned(), ["no program no-such-program", "install it"]),
        ("personality = 'vt330'".to_owned(), ["guise.toml:2", "did you mean"]),
    ] {
        let found =
            faults(&format!("[[session]]\n{session}"), &["configuration", "link", "printer", "files"]);
        assert!(found.len() == 1 && words.iter().all(|word| found[0].contains(word)), "{session}: {found:?}");
    }
    let good = format!("[[session]]\nlink = 'exec:cat'\nprinter = ['pdf:{dir}', 'file:{dir}/out']");
    assert_eq!(faults(&good, &["configuration", "link", "printer", "terminfo"]), [""; 0]);
}
