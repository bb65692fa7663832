//! The journal under systemd, else standard error.

use std::io::Write;

use log::{Level, LevelFilter, Log, Metadata, Record};
use systemd_journal_logger::JournalLog;

/// Keeps control characters, which may have come from a host, out of whatever shows the log.
struct Plain(Option<JournalLog>);

impl Log for Plain {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.level() <= log::max_level()
    }

    fn log(&self, record: &Record) {
        let text = record.args().to_string().trim_end().replace(char::is_control, "?");
        match &self.0 {
            Some(journal) => journal.log(
                &Record::builder()
                    .level(record.level())
                    .target(record.target())
                    .args(format_args!("{text}"))
                    .build(),
            ),
            None if record.level() <= Level::Warn => {
                _ = writeln!(std::io::stderr(), "guised: {}: {text}", record.level().as_str().to_lowercase())
            }
            None => _ = writeln!(std::io::stderr(), "guised: {text}"),
        }
    }

    fn flush(&self) {}
}

/// `GUISE_LOG` names the least level that is kept.
pub(crate) fn start() {
    let journal = systemd_journal_logger::connected_to_journal().then(JournalLog::new).and_then(Result::ok);
    if log::set_boxed_logger(Box::new(Plain(
        journal.map(|journal| journal.with_syslog_identifier("guised".to_owned())),
    )))
    .is_ok()
    {
        log::set_max_level(
            std::env::var("GUISE_LOG").ok().and_then(|level| level.parse().ok()).unwrap_or(LevelFilter::Info),
        );
    }
}
