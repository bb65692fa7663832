//! Fonts and themes, as screenshots show them.

use std::collections::HashMap;
use std::fs;
use std::io::Cursor;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use nix::sys::signal::Signal;
use serde_json::json;

use crate::harness::{Daemon, open_folder};
use crate::peer::{Peer, listen};

const TEXT: &str = "Sphinx of black quartz, judge my vow";
const GREY: Pixel = [0xAA, 0xAA, 0xAA];
const GREEN: Pixel = [0x38, 0xDC, 0x5C];
const AMBER: Pixel = [0xF5, 0xA3, 0x18];
const WHITE: Pixel = [0xC4, 0xCC, 0xD4];
const INK: Pixel = [0x2C, 0x2A, 0x26];

type Pixel = [u8; 3];

#[derive(PartialEq)]
struct Picture(Vec<u8>);

impl Picture {
    fn read(path: &Path) -> Self {
        let mut reader = png::Decoder::new(Cursor::new(fs::read(path).unwrap())).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        Self(pixels)
    }

    /// The commonest colour in the top tenth, after the background.
    fn text_color(&self) -> Pixel {
        let mut counts = HashMap::<Pixel, usize>::new();
        for pixel in self.0[..self.0.len() / 10]
            .chunks_exact(3)
            .filter(|pixel| **pixel != self.0[self.0.len() / 2..][..3])
        {
            *counts.entry(pixel.try_into().unwrap()).or_default() += 1;
        }
        counts.into_iter().max_by_key(|&(_, count)| count).unwrap().0
    }
}

/// A daemon whose host has sent `TEXT`. The folder has `font` as `my.font`, if one is given.
fn showing_text(args: &[&str], font: Option<&[u8]>) -> (Daemon, Peer) {
    let ((listener, address), folder) = (listen(), open_folder());
    if let Some(font) = font {
        fs::write(folder.path().join("my.font"), font).unwrap();
        fs::write(folder.path().join("guise.toml"), "[display]\nfont = 'my.font'").unwrap();
    }
    let daemon = Daemon::start_in(folder, &[&["--link", &format!("tcp://{address}")], args].concat());
    let mut host = Peer::accept(&listener);
    host.send(TEXT);
    daemon.await_text(TEXT);
    (daemon, host)
}

fn screenshot(daemon: &Daemon) -> Picture {
    let path = daemon.path("shot.png");
    daemon.ctl(&["screenshot", path.to_str().unwrap()]);
    Picture::read(&path)
}

fn try_play(folder: &Path, personality: &str, args: &[&str]) -> Output {
    fs::write(folder.join("text"), TEXT).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_guised"));
    command.args(["play", "--personality", personality, "--host-file", "text", "--screenshot", "play.png"]);
    command.args(args).current_dir(folder).stdin(Stdio::null()).output().unwrap()
}

fn played(folder: &Path, personality: &str, args: &[&str]) -> Picture {
    let output = try_play(folder, personality, args);
    assert!(output.status.success(), "{output:?}");
    Picture::read(&folder.join("play.png"))
}

fn project_file(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)).unwrap()
}

#[test]
fn each_personality_has_its_own_font_and_phosphor() {
    let folder = open_folder();
    let looks = [
        ("vt320", "font=vt320", "theme=color"),
        ("bbs-ansi", "font=vt320", "theme=color"),
        ("wy100", "font=wy100", "theme=green"),
        ("adds-regent", "font=wy100", "theme=green"),
        ("bte", "font=wy100", "theme=green"),
        ("mtp", "font=wy100", "theme=green"),
        ("pt200", "font=wy100", "theme=white"),
    ];
    for (personality, font, theme) in looks {
        let play = |args| played(folder.path(), personality, args);
        assert!(play(&[]) == play(&["--set", font, "--set", theme]), "{personality}");
    }
}

#[test]
fn the_look_changes_live_and_play_draws_the_same() {
    let (daemon, _host) = showing_text(&[], None);
    let mut seen = Vec::new();
    let looks = [
        (["theme=auto", "font=auto", "scan-lines=off"], Some(GREY)),
        (["theme=green", "font=auto", "scan-lines=off"], Some(GREEN)),
        (["theme=amber", "font=auto", "scan-lines=off"], Some(AMBER)),
        (["theme=white", "font=auto", "scan-lines=off"], Some(WHITE)),
        (["theme=paper", "font=auto", "scan-lines=off"], Some(INK)),
        (["theme=amber", "font=wy100", "scan-lines=off"], Some(AMBER)),
        (["theme=amber", "font=outline", "scan-lines=off"], Some(AMBER)),
        (["theme=amber", "font=auto", "scan-lines=on"], None),
    ];
    for (settings, color) in looks {
        daemon.ctl(&[&["settings"], &settings[..]].concat());
        let picture = screenshot(&daemon);
        assert!(color.is_none_or(|color| picture.text_color() == color), "{settings:?}");
        let args = settings.map(|setting| ["--set", setting]).concat();
        assert!(picture == played(&daemon.path(""), "vt320", &args), "{settings:?}");
        assert!(!seen.contains(&picture), "{settings:?}");
        seen.push(picture);
    }
}

#[test]
fn set_up_changes_the_theme_and_saves_it() {
    let (mut daemon, _host) = showing_text(&[], None);
    let press = |key: &str| daemon.request(json!({ "op": "press", "keys": [key] }));
    press("f3");
    let is_on_theme = || daemon.screen().lines.iter().any(|line| line.contains("the screen's phosphor"));
    assert!((0..200).any(|_| (press("down"), is_on_theme()).1));
    press("right");
    assert_eq!(screenshot(&daemon).text_color(), GREEN);
    press("ctrl+s");
    daemon.await_text("Saved");
    daemon.restart(Signal::SIGTERM);
    assert!(daemon.ctl(&["settings", "theme"]).contains("green"));
}

#[test]
fn a_font_file_replaces_the_devices_own_and_is_read_again_on_reload() {
    let wy100 = project_file("fonts/wy100.font");
    let (daemon, _host) = showing_text(&[], Some(wy100.as_bytes()));
    let play = |args: &[&str]| played(&daemon.path(""), "vt320", args);
    assert!(screenshot(&daemon) == play(&["--set", "font=wy100"]));

    fs::write(daemon.path("my.font"), dejavu::serif::regular()).unwrap();
    daemon.ctl(&["reload"]);
    let serif = screenshot(&daemon);
    assert!(serif == play(&["--font", "my.font"]) && serif != play(&["--set", "font=outline"]));
    daemon.ctl(&["settings", "font=vt320"]);
    assert!(screenshot(&daemon) == play(&[]));
    daemon.ctl(&["settings", "font=outline"]);
    assert!(screenshot(&daemon) == serif);
}

#[test]
fn a_mistake_in_a_font_file_is_reported_and_the_built_in_font_serves() {
    let (daemon, _host) = showing_text(&[], Some(b"guise-font 1\ncell 10\n"));
    let mistake = "my.font: line 2: expected cell and two numbers from 4 to 32";
    assert!(daemon.ctl(&["status"]).contains(mistake));
    assert!(screenshot(&daemon) == played(&daemon.path(""), "vt320", &[]));
    let output = try_play(&daemon.path(""), "vt320", &["--font", "my.font"]);
    assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains(mistake));

    let page = project_file("docs/look.md");
    fs::write(daemon.path("my.font"), page.split("```").nth(1).unwrap()).unwrap();
    daemon.ctl(&["reload"]);
    assert!(!daemon.ctl(&["status"]).contains("my.font"), "the example in the docs is a font");
}
