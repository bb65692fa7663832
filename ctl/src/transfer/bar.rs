//! The progress bar, on standard error if that is a terminal.

use std::io::{IsTerminal, stderr};

use guise_protocol::TransferStatus;
use unicode_width::UnicodeWidthChar;

use crate::show::harmless;

const CELLS: usize = 20;
const USUAL_COLUMNS: u16 = 80;
const ERASE_LINE: &str = "\r\x1b[K";

#[derive(Default)]
pub(super) struct Bar {
    is_shown: bool,
}

impl Bar {
    pub(super) fn show(&mut self, status: &TransferStatus) {
        if !stderr().is_terminal() {
            return;
        }
        let columns =
            crossterm::terminal::window_size().ok().map(|size| size.columns).filter(|&columns| columns > 0);
        // The last column stays empty, so that the line never wraps.
        let mut room = usize::from(columns.unwrap_or(USUAL_COLUMNS)) - 1;
        let fits =
            |letter: &char| room.checked_sub(letter.width().unwrap_or(0)).map(|left| room = left).is_some();
        eprint!("{ERASE_LINE}{}", harmless(&line(status)).chars().take_while(fits).collect::<String>());
        self.is_shown = true;
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if self.is_shown {
            eprint!("{ERASE_LINE}");
        }
    }
}

fn line(status: &TransferStatus) -> String {
    if let Some(question) = &status.question {
        return format!("{question} (asked on the terminal)");
    }
    let gauge = status
        .percent
        .map(|percent| format!("[{:CELLS$}] {percent:3}%", "#".repeat(usize::from(percent) * CELLS / 100)));
    let parts = [
        gauge,
        Some(amount(status.bytes)),
        Some(format!("{}/s", amount(status.bytes_per_second))),
        status.remaining_seconds.map(|seconds| format!("{}:{:02} left", seconds / 60, seconds % 60)),
        (status.retries > 0).then(|| format!("retries: {}", status.retries)),
        Some(if status.name.is_empty() { "waiting for the host".to_owned() } else { status.name.clone() }),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("  ")
}

fn amount(bytes: u64) -> String {
    match bytes {
        ..1000 => format!("{bytes} B"),
        1000..1_000_000 => format!("{:.1} kB", bytes as f64 / 1e3),
        1_000_000.. => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_has_a_gauge_only_where_the_size_is_known() {
        let mut status = TransferStatus {
            name: "a.bin".into(),
            bytes: 250_000,
            bytes_per_second: 960,
            ..Default::default()
        };
        assert_eq!(line(&status), "250.0 kB  960 B/s  a.bin");
        (status.percent, status.remaining_seconds, status.retries) = (Some(25), Some(781), 2);
        assert_eq!(
            line(&status),
            "[#####               ]  25%  250.0 kB  960 B/s  13:01 left  retries: 2  a.bin"
        );
    }
}
