//! Logs, captures and replays.

use guise_panels::{Item, Page};
use guise_protocol::{Op, RecordingOp};
use guise_workbench::Recording;

use super::{BOX, new_file, setting_items};
use crate::engine::Engine;
use crate::engine::operator::deed::{Deed, Form, Next};
use crate::session::Session;

const REPLAY_SETTINGS: [&str; 4] =
    ["replay-rate", "replay-pause-clear", "replay-pause-page", "replay-pause-text"];

pub(super) fn open() -> Deed {
    Deed::open_with(page, |session| {
        new_file::form("session").listing(session.with_bench(|bench| bench.file_names()))
    })
}

fn page(_: &Engine, session: &Session, form: &Form) -> Page<Deed> {
    let (bench, (file, if_exists)) = (session.bench(), new_file::chosen(form));
    let request = |op| Deed::op(Op::Recording(op), Next::Done);
    let mut items = new_file::items(form);
    for (kind, what, about) in [
        (Recording::Log, "the raw log", "Every byte from the host, for replay"),
        (Recording::Capture, "a text capture", "Each line as it stands when it is left"),
    ] {
        let text = kind == Recording::Capture;
        items.push(match bench.recording(kind) {
            Some(name) => {
                Item::button(format!("Stop {what}"), request(RecordingOp::StopLog { text })).showing(name)
            }
            None => Item::button(
                format!("Start {what}"),
                request(RecordingOp::Log { file: file.clone(), text, if_exists }),
            )
            .about(about),
        });
    }
    items.push(Item::heading("Replay"));
    items.extend(setting_items(&REPLAY_SETTINGS, session));
    items.extend(
        bench
            .replaying()
            .map(|name| Item::button("Stop the replay", request(RecordingOp::StopReplay)).showing(name)),
    );
    let logs = form.list.iter().filter(|name| name.to_lowercase().ends_with(".log") && **name != file);
    items.extend(std::iter::once(&file).chain(logs).map(|name| {
        Item::button(
            format!("Replay {name}"),
            request(RecordingOp::Replay { file: name.clone(), wait: false }),
        )
    }));
    Page::new("Log and replay", items).boxed(BOX)
}
