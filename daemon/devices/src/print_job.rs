//! When a print job opens and closes, and what goes round its bytes (MS320 manual, 3.3.9.1).

use std::time::Duration;

use crate::ascii::{CR, FF, LF};
use crate::context::Effects;
use crate::{Effect, Setting, Settings};

const MAX_STRING: usize = 255;
const MAX_IDLE_SECONDS: u32 = 86_400;
const MANUAL: &str = "manual";
const NARROW_COLUMNS: usize = 80;

pub(crate) fn settings() -> Vec<Setting> {
    vec![
        Setting::bytes("print-init", MAX_STRING, "", "sent at the start of each print job"),
        Setting::bytes("print-80", MAX_STRING, "", "then sent if the host prints, at up to 80 columns"),
        Setting::bytes("print-132", MAX_STRING, "", "then sent if the host prints, at more columns"),
        Setting::bytes("print-finalize", MAX_STRING, "", "sent at the end of each print job"),
        Setting::switch("print-ff", false, "end each print job with a form feed"),
        Setting::switch("print-crlf", false, "print CR before an LF that lacks one"),
        Setting::switch("print-auto-close", true, "end the print job after a screen print"),
        Setting::custom(
            "print-idle",
            "seconds, or manual",
            parse_idle,
            "10",
            "end a print job this long after printing stops",
        ),
    ]
}

fn parse_idle(value: &str) -> Result<String, String> {
    match value.trim().parse::<u32>() {
        Ok(seconds) if seconds <= MAX_IDLE_SECONDS => Ok(seconds.to_string()),
        _ if value.trim().eq_ignore_ascii_case(MANUAL) => Ok(MANUAL.to_owned()),
        _ => Err(format!("{value:?} is not a time of up to a day")),
    }
}

/// Who started the printing, which decides the job's opening string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PrintSource {
    /// A print key.
    Operator,
    /// The host, auto print or a transparent mode, with the screen at this width.
    Host { columns: usize },
}

#[derive(Default)]
pub(crate) struct PrintJob {
    open: Option<OpenJob>,
    mode_on: bool,
}

/// Settings are read once a job, since a device may print a byte at a time.
struct OpenJob {
    add_cr: bool,
    after_cr: bool,
    idle: Option<Duration>,
    last_active: Duration,
}

impl PrintJob {
    pub(crate) fn write(
        &mut self,
        bytes: &[u8],
        source: PrintSource,
        settings: &Settings,
        now: Duration,
        out: &mut Effects,
    ) {
        if bytes.is_empty() {
            return;
        }
        let job = self.open.get_or_insert_with(|| {
            out.print(&settings.bytes("print-init"));
            if let PrintSource::Host { columns } = source {
                out.print(&settings.bytes(if columns > NARROW_COLUMNS { "print-132" } else { "print-80" }));
            }
            OpenJob {
                add_cr: settings.is_on("print-crlf"),
                after_cr: false,
                idle: idle_time(settings),
                last_active: now,
            }
        });
        job.last_active = now;
        if !job.add_cr {
            return out.print(bytes);
        }
        for &byte in bytes {
            if byte == b'\n' && !job.after_cr {
                out.print(b"\r");
            }
            out.print(&[byte]);
            job.after_cr = byte == b'\r';
        }
    }

    pub(crate) fn screen_printed(&mut self, settings: &Settings, out: &mut Effects) {
        if settings.is_on("print-auto-close") {
            self.close(settings, out);
        }
    }

    pub(crate) fn set_mode(&mut self, on: bool, settings: &Settings, now: Duration) {
        if let (true, false, Some(job)) = (self.mode_on, on, &mut self.open) {
            job.idle = idle_time(settings);
            job.last_active = now;
        }
        self.mode_on = on;
    }

    pub(crate) fn is_mode_on(&self) -> bool {
        self.mode_on
    }

    /// When the job ends for want of bytes. Never inside a print mode: a slow host is still mid-document.
    pub(crate) fn deadline(&self) -> Option<Duration> {
        let job = self.open.as_ref().filter(|_| !self.mode_on)?;
        Some(job.last_active + job.idle?)
    }

    pub(crate) fn close(&mut self, settings: &Settings, out: &mut Effects) {
        if self.open.take().is_some() {
            out.print(&settings.bytes("print-finalize"));
            if settings.is_on("print-ff") {
                out.print(&[FF]);
            }
            out.push(Effect::EndPrintJob);
        }
    }
}

/// All that a printer would get for a job of these bytes.
pub(crate) fn whole_job(bytes: &[u8], settings: &Settings) -> Vec<u8> {
    let (mut job, mut out) = (PrintJob::default(), Effects::default());
    job.write(bytes, PrintSource::Operator, settings, Duration::ZERO, &mut out);
    job.close(settings, &mut out);
    out.into_printed()
}

fn idle_time(settings: &Settings) -> Option<Duration> {
    settings.get("print-idle").parse().ok().map(Duration::from_secs)
}

/// The nearest that a Latin-1 printer has.
pub(crate) fn printable(ch: char) -> u8 {
    match ch {
        '─' | '═' | '⎺'..='⎽' => b'-',
        '│' | '║' => b'|',
        '\u{2500}'..='\u{257F}' => b'+',
        _ => u8::try_from(ch).unwrap_or(b'?'),
    }
}

/// In Latin-1, ended by CR LF.
pub(crate) fn line_as_bytes(line: &str) -> Vec<u8> {
    line.chars().map(printable).chain([CR, LF]).collect()
}
