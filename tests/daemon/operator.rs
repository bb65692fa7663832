//! The operator's console, worked as a person would: by PC keys and the pointer.

mod kiosk;
mod panels;
mod pointer;
mod sessions;

use std::fs;
use std::net::TcpListener;

use guise_protocol::{Attr, Snapshot, Span};
use serde_json::json;

use crate::harness::{Daemon, open_folder};
use crate::peer::{Peer, listen};

const MAX_PANEL_ITEMS: usize = 200;

/// A daemon on a TCP link, and the host at its other end.
struct Desk {
    daemon: Daemon,
    host: Peer,
    listener: TcpListener,
    address: String,
}

impl Desk {
    fn new(args: &[&str]) -> Self {
        Self::configured("", args)
    }

    /// In `config`, `{link}` stands for the host's link.
    fn configured(config: &str, args: &[&str]) -> Self {
        let ((listener, address), folder) = (listen(), open_folder());
        let link = format!("tcp://{address}");
        fs::write(folder.path().join("guise.toml"), config.replace("{link}", &link)).unwrap();
        let daemon = Daemon::start_in(folder, &[&["--link", &link], args].concat());
        let host = Peer::accept(&listener);
        daemon.await_link("connected");
        Self { daemon, host, listener, address }
    }

    #[track_caller]
    fn show(&mut self, bytes: &str, last_text: &str) -> Snapshot {
        self.host.send(bytes);
        self.daemon.await_text(last_text)
    }

    #[track_caller]
    fn press(&self, names: &str) {
        self.daemon.request(json!({ "op": "press", "keys": names.split(' ').collect::<Vec<_>>() }));
    }

    /// Everything on the glass.
    fn glass(&self) -> Vec<String> {
        let Snapshot { lines, mut status, status_above, .. } = self.daemon.screen();
        status.splice(status_above..status_above, lines);
        status
    }

    fn shows(&self, text: &str) -> bool {
        self.glass().iter().any(|line| line.contains(text))
    }

    #[track_caller]
    fn assert_shows(&self, text: &str) {
        assert!(self.shows(text), "no {text:?} on:\n{}", self.glass().join("\n"));
    }

    /// The row and column of `text` on the glass, from 1.
    #[track_caller]
    fn find(&self, text: &str) -> (usize, usize) {
        self.assert_shows(text);
        let place = |(row, line): (usize, String)| Some((row, line[..line.find(text)?].chars().count() + 1));
        (1..).zip(self.glass()).find_map(place).unwrap()
    }

    fn point(&self, action: &str, (row, col): (usize, usize), more: serde_json::Value) {
        let mut request = json!({ "op": "pointer", "action": action, "row": row, "col": col });
        request.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
        self.daemon.request(request);
    }

    #[track_caller]
    fn click(&self, text: &str) {
        self.point("click", self.find(text), json!({}));
    }

    /// Moves down a panel to the item whose label begins so.
    #[track_caller]
    fn go_to(&self, label: &str) {
        for _ in 0..MAX_PANEL_ITEMS {
            let screen = self.daemon.screen();
            let is_there = |span: &Span| {
                let text: String = screen.lines[span.row - 1].chars().skip(span.col - 1).collect();
                span.len > screen.cols / 2 && text.trim_start().starts_with(label)
            };
            if screen.spans.iter().filter(|span| span.attrs.contains(&Attr::Reverse)).any(is_there) {
                return;
            }
            self.press("down");
        }
        panic!("no item {label:?} on:\n{}", self.glass().join("\n"));
    }

    /// Works one item after another, from panel to panel.
    #[track_caller]
    fn choose(&self, labels: &[&str]) {
        for label in labels {
            self.go_to(label);
            self.press("enter");
        }
    }

    #[track_caller]
    fn menu(&self, labels: &[&str]) {
        self.press("ctrl+alt+m");
        self.choose(labels);
    }

    #[track_caller]
    fn fill(&self, label: &str, text: &str) {
        self.choose(&[label]);
        self.press("ctrl+u");
        self.daemon.type_text(text);
        self.press("enter");
    }

    /// Closes the host's end, by putting one that leads nowhere in its place.
    fn hang_up(&mut self) {
        self.host = Peer::serial().0;
    }

    fn setting(&self, key: &str) -> String {
        let reply = self.daemon.request(json!({ "op": "settings", "get": [key] }));
        reply["settings"][0]["value"].as_str().unwrap().to_owned()
    }

    fn clipboard(&self) -> String {
        self.daemon.request(json!({ "op": "clipboard" }))["text"].as_str().unwrap().to_owned()
    }

    /// Proves that nothing else was sent before it.
    #[track_caller]
    fn assert_nothing_was_sent(&mut self) {
        self.daemon.type_text("#");
        self.host.expect("#");
    }
}
