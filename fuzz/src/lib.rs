//! What the fuzz targets share. Everything here is in memory: no link, device, program or file is opened.

pub mod bench;
mod folder;
pub mod transfer;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::time::Duration;

use guise_devices::{Clock, Framing, LinkFacts, Model, Pace, PrinterState, Settings, Surroundings, Terminal};
use guise_screen::Screen;

/// Starts a step, and is followed by the letter of its verb. `seeds.py` writes the same.
const MARK: &[u8] = b"\xF5\xF5";
const MAX_WAIT_MS: u64 = 70_000;

/// An input as verbs and their data. What stands before the first mark is from the host.
pub fn steps(input: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    let (mut verb, mut rest) = (b'h', Some(input));
    std::iter::from_fn(move || {
        let bytes = rest.take()?;
        let Some(at) = bytes.windows(MARK.len() + 1).position(|window| window.starts_with(MARK)) else {
            return Some((verb, bytes));
        };
        rest = Some(&bytes[at + MARK.len() + 1..]);
        Some((std::mem::replace(&mut verb, bytes[at + MARK.len()]), &bytes[..at]))
    })
    .filter(|&(verb, data)| verb != b'h' || !data.is_empty())
}

/// The text of the first step with this verb, for what must be known at the start.
pub fn first(input: &[u8], wanted: u8) -> String {
    steps(input).find(|&(verb, _)| verb == wanted).map(|(_, data)| text(data)).unwrap_or_default()
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// Digits mean what they say, and any other bytes mean some number too.
pub fn number(bytes: &[u8]) -> usize {
    bytes.iter().fold(0, |sum, byte| sum.wrapping_mul(10).wrapping_add(byte.wrapping_sub(b'0').into()))
}

pub fn pick<T: Clone>(choices: &[T], bytes: &[u8]) -> T {
    choices[number(bytes) % choices.len()].clone()
}

pub fn wait(bytes: &[u8]) -> Duration {
    Duration::from_millis(number(bytes) as u64 % MAX_WAIT_MS)
}

/// Powers on with the settings of the `set` steps that stand before any input.
fn power_on(
    model: &'static Model,
    input: &[u8],
    clock: Clock,
    link: LinkFacts,
    pace: Pace,
    folder: folder::Memory,
) -> Terminal {
    // Declaring them takes longer than most inputs do.
    thread_local!(static DEFAULTS: RefCell<BTreeMap<&'static str, Settings>> = const { RefCell::new(BTreeMap::new()) });
    let mut settings = DEFAULTS
        .with_borrow_mut(|all| all.entry(model.name).or_insert_with(|| model.default_settings()).clone());
    settings.set("host-commands", "on").unwrap();
    for (_, data) in steps(input).take_while(|(verb, _)| b"psfo".contains(verb)).filter(|step| step.0 == b's')
    {
        text(data).split_once(' ').into_iter().for_each(|(key, value)| _ = settings.set(key, value));
    }
    let files = Some(Box::new(folder) as _);
    Terminal::new(model, settings, Surroundings { clock, pace, link, printer: PrinterState::Ready, files })
}

fn usual_framing(model: &Model) -> Framing {
    if model.messages { Framing::Messages } else { Framing::Bytes }
}

/// What the renderer and snapshots rely on.
pub fn assert_well_formed(screen: &Screen) {
    let shape = screen.shape();
    assert!(shape.rows > 0 && shape.cols > 0);
    for row in screen.glass() {
        assert_eq!(row.cells.len(), shape.cols);
        assert!(row.cells.iter().all(|cell| !cell.ch.is_control()), "a control character: {:?}", row.text());
    }
    assert!(screen.drawn_cursor().is_none_or(|(row, col)| row < shape.glass_rows() && col < shape.cols));
    assert!(!screen.notices.concat().contains(char::is_control), "a control character: {:?}", screen.notices);
}
