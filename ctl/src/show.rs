//! Results as text for a person.

use guise_protocol::{
    Keys, Personalities, PrinterStatus, Printers, SessionEntry, SessionStatus, Sessions, SettingList,
    Snapshot, Status, Text,
};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// A host's text must not act on the terminal that shows it.
pub(crate) fn harmless(text: &str) -> String {
    let is_reordering = |ch| matches!(ch, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    text.replace(|ch: char| (ch.is_control() && ch != '\n') || is_reordering(ch), "\u{FFFD}")
}

/// The characters of a row, each with its column from 0. The blank under a wide one's right half is left out.
pub(crate) fn columns(line: &str) -> impl Iterator<Item = (usize, char)> {
    let mut is_covered = false;
    line.chars()
        .enumerate()
        .filter(move |&(_, ch)| !(std::mem::replace(&mut is_covered, ch.width() == Some(2)) && ch == ' '))
}

pub(crate) fn screen(snapshot: &Snapshot) -> Vec<String> {
    let (above, below) = snapshot.status.split_at(snapshot.status_above.min(snapshot.status.len()));
    above
        .iter()
        .chain(&snapshot.lines)
        .chain(below)
        .map(|line| columns(line).map(|(_, ch)| ch).collect())
        .collect()
}

pub(crate) fn status(status: &Status) -> Vec<String> {
    let place = match status.vt {
        Some(vt) => format!("on tty{vt}{}", if status.vt_active { "" } else { " (not the active VT)" }),
        None => "headless".to_owned(),
    };
    let mut lines = vec![format!(
        "guised {} {place}{}",
        status.version,
        if status.kiosk { ", a locked kiosk" } else { "" }
    )];
    lines.extend(status.displays.iter().map(|display| {
        let blanked = if display.blanked { ", blanked" } else { "" };
        format!(
            "display: {} on {}, {}x{}{blanked}",
            display.connector, display.card, display.width, display.height
        )
    }));
    lines.extend(status.keyboards.iter().map(|name| format!("keyboard: {name}")));
    lines.extend(status.warnings.iter().map(|warning| format!("warning: {warning}")));
    lines.extend(status.sessions.iter().flat_map(|entry| session(entry, status.sessions.len() > 1)));
    lines
}

fn session(session: &SessionStatus, is_one_of_several: bool) -> Vec<String> {
    let SessionStatus { name, personality, term, rows, cols, link, .. } = session;
    let shown = if session.shown && is_one_of_several { " (shown)" } else { "" };
    let problem = link.problem.as_ref().map(|problem| format!(": {problem}")).unwrap_or_default();
    let counters: Vec<_> =
        link.counters.iter().map(|(name, count)| format!("{} {count}", name.replace('_', " "))).collect();
    let mut lines = vec![
        String::new(),
        format!("session {name}{shown}: {personality}, TERM={term}, {rows} rows of {cols}"),
        format!(
            "  link: {}, {}{problem}{}",
            link.link,
            link.state,
            if link.held { ", held by the host's XOFF" } else { "" }
        ),
        format!("  counters: {}, unknown sequences {}", counters.join(", "), session.unknown_sequences),
    ];
    lines.extend(session.printers.iter().map(|entry| format!("  printer: {}", printer(entry))));
    lines.extend(session.warnings.iter().map(|warning| format!("  warning: {warning}")));
    lines
}

fn printer(printer: &PrinterStatus) -> String {
    let state =
        printer.problem.as_ref().map_or("ready".to_owned(), |problem| format!("not ready: {problem}"));
    let jobs = match printer.jobs.len() {
        0 => "no jobs".to_owned(),
        1 => "1 job".to_owned(),
        count => format!("{count} jobs"),
    };
    format!("{}, {state}; {jobs}", printer.printer)
}

pub(crate) fn printers(list: &Printers) -> Vec<String> {
    let mut lines = Vec::new();
    for entry in &list.printers {
        lines.push(printer(entry));
        let state = |open| if open { ", still open" } else { "" };
        lines.extend(entry.jobs.iter().map(|job| {
            format!("  job {}: {} of {} bytes printed{}", job.id, job.printed, job.bytes, state(job.open))
        }));
    }
    if list.printers.is_empty() {
        lines.push("the session has no printer".to_owned());
    }
    if list.stranded > 0 {
        lines.push(format!(
            "jobs waiting for printers that are no longer configured: {}; see guisectl print adopt",
            list.stranded
        ));
    }
    lines
}

pub(crate) fn personalities(list: &Personalities) -> Vec<String> {
    table(
        list.personalities.iter().map(|entry| [entry.name.clone(), entry.term.clone(), entry.about.clone()]),
        ["NAME", "TERM", ""],
    )
}

pub(crate) fn sessions(list: &Sessions) -> Vec<String> {
    let row = |entry: &SessionEntry| {
        let name = format!("{}{}", entry.name, if entry.shown { " (shown)" } else { "" });
        [name, entry.personality.clone(), entry.state.clone(), entry.link.clone()]
    };
    table(list.sessions.iter().map(row), ["SESSION", "PERSONALITY", "STATE", "LINK"])
}

pub(crate) fn text(text: &Text) -> Vec<String> {
    text.text.lines().map(|line| line.replace('\t', " ")).collect()
}

pub(crate) fn keys(list: &Keys) -> Vec<String> {
    let rows = list.keys.iter().map(|key| {
        let names: Vec<_> = std::iter::once(&key.name).chain(&key.aliases).cloned().collect();
        [names.join(", "), key.pc_keys.join(", "), key.about.clone()]
    });
    table(rows, ["KEY", "ON THE PC", ""])
}

/// Asked-for settings come as `key=value`, for scripts.
pub(crate) fn settings(list: &SettingList, is_whole_list: bool) -> Vec<String> {
    let pairs = list.settings.iter().map(|entry| (format!("{}={}", entry.key, entry.value), entry));
    if !is_whole_list {
        return pairs.map(|(pair, _)| pair).collect();
    }
    table(pairs.map(|(pair, entry)| [pair, format!("{} [{}]", entry.about, entry.values)]), ["SETTING", ""])
}

fn table<const N: usize>(rows: impl Iterator<Item = [String; N]>, heads: [&str; N]) -> Vec<String> {
    /// One long entry should not push every row's next column off the screen.
    const WIDEST: usize = 36;
    let rows: Vec<_> = std::iter::once(heads.map(str::to_owned)).chain(rows).collect();
    let widths: [usize; N] =
        std::array::from_fn(|col| rows.iter().map(|row| row[col].width()).max().unwrap_or(0).min(WIDEST));
    let line = |row: &[String; N]| {
        row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect::<String>()
    };
    rows.iter().map(|row| line(row).trim_end().to_owned()).collect()
}
