//! The raw log, the text capture, and printing to a file.

use std::cell::RefCell;
use std::io::{ErrorKind, Write};
use std::rc::Rc;

use guise_ecl::{Ident, Status};
use guise_text::ascii::{FF, LF, VT};

use crate::folder::{self, file_status, path_of};
use crate::{Access, OpenFile, Workbench};

/// In a log it ends each message of a device that works in messages.
pub(crate) const END_OF_MESSAGE: u8 = 0x03;
/// The recording of a tap that is this far behind ends.
const MAX_TAPPED_BYTES: usize = 64 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recording {
    /// The host's bytes as they came.
    Log,
    /// The rows that the host wrote, in UTF-8.
    Capture,
}

impl Recording {
    pub(crate) const BOTH: [Self; 2] = [Self::Log, Self::Capture];

    pub(crate) fn extension(self) -> &'static str {
        if self == Self::Log { "LOG" } else { "TXT" }
    }

    pub(crate) fn indicator(self) -> &'static str {
        if self == Self::Log { "LOG" } else { "CAPTURE" }
    }
}

/// What becomes of a file that is there already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Append,
    Overwrite,
}

/// A recording that its owner collects. Dropping it ends the recording.
#[derive(Default)]
pub struct Tap(Rc<RefCell<Vec<u8>>>);

impl Tap {
    pub fn take(&self) -> Vec<u8> {
        self.0.take()
    }

    pub fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    /// The other side has let go.
    pub fn has_ended(&self) -> bool {
        Rc::strong_count(&self.0) == 1
    }
}

enum Sink {
    File(Box<dyn OpenFile>),
    Tap(Tap),
}

struct Recorder {
    name: String,
    sink: Sink,
}

#[derive(Default)]
pub(crate) struct Recorders {
    open: [Option<Recorder>; 2],
    /// The host has sent text since it last ended a line.
    is_row_written: bool,
}

impl Recorders {
    pub(crate) fn abandoned(&self) -> Option<Recording> {
        let is_abandoned = |kind: &Recording| matches!(&self.open[*kind as usize], Some(Recorder { sink: Sink::Tap(tap), .. }) if tap.has_ended());
        Recording::BOTH.into_iter().find(is_abandoned)
    }
}

impl Workbench {
    /// The name of the file that is being recorded.
    pub fn recording(&self, kind: Recording) -> Option<&str> {
        self.recorders.open[kind as usize].as_ref().map(|recorder| recorder.name.as_str())
    }

    /// Records into the files folder.
    pub fn start_recording(&mut self, kind: Recording, name: &str, existing: Existing) -> Result<(), Status> {
        self.refuse_second_recording(kind)?;
        let path = path_of(name, kind.extension())?;
        let file = self.create_file(&path, existing)?;
        self.set_recorder(kind, Some(Recorder { name: path, sink: Sink::File(file) }));
        Ok(())
    }

    /// Writes the job that a printer would get into the files folder. Returns the file's path there.
    pub fn print_to_file(&mut self, text: &str, name: &str, existing: Existing) -> Result<String, Status> {
        let path = path_of(name, "PRN")?;
        let written = self.create_file(&path, existing)?.write_all(&self.terminal.job_of_lines(text));
        written.map_err(|error| file_status(Ident::FileWrite, &path, &error)).map(|()| path)
    }

    fn create_file(&mut self, path: &str, existing: Existing) -> Result<Box<dyn OpenFile>, Status> {
        let access = if existing == Existing::Refuse { Access::CreateNew } else { Access::Append };
        let failed = |error: std::io::Error| match error.kind() {
            ErrorKind::AlreadyExists => Ident::LogExists.about(path),
            _ => file_status(Ident::FileCreate, path, &error),
        };
        let mut file = folder::require(&mut self.storage.files)?.open(path, access).map_err(failed)?;
        if existing == Existing::Overwrite {
            file.truncate(0).map_err(failed)?;
        }
        Ok(file)
    }

    /// Records for the caller. `name` is only for showing.
    pub fn tap(&mut self, kind: Recording, name: &str) -> Result<Tap, Status> {
        self.refuse_second_recording(kind)?;
        let tap = Tap::default();
        self.set_recorder(
            kind,
            Some(Recorder { name: name.to_owned(), sink: Sink::Tap(Tap(tap.0.clone())) }),
        );
        Ok(tap)
    }

    pub fn stop_recording(&mut self, kind: Recording) {
        if kind == Recording::Capture && self.recorders.is_row_written {
            let (row, rows) = (self.terminal.screen().cursor.row, self.terminal.screen_text());
            rows.get(row).filter(|text| !text.is_empty()).into_iter().for_each(|text| self.capture_row(text));
        }
        self.set_recorder(kind, None);
    }

    /// Adds every row of the screen, as text.
    pub(crate) fn record_screen(&mut self, kind: Recording) {
        let text: String = self.terminal.screen_text().into_iter().map(|row| row + "\n").collect();
        self.record(kind, text.as_bytes());
        self.recorders.is_row_written &= kind != Recording::Capture;
    }

    /// Keeps a byte of Telnet's own in the log, if the settings ask for those.
    pub fn log_telnet(&mut self, byte: u8) {
        if self.recording(Recording::Log).is_some() && self.terminal.settings().is_on("log-telnet") {
            self.record(Recording::Log, &[byte]);
        }
    }

    pub(crate) fn log(&mut self, bytes: &[u8], is_message: bool) {
        self.record(Recording::Log, bytes);
        if is_message {
            self.record(Recording::Log, &[END_OF_MESSAGE]);
        }
    }

    /// The device has read these bytes of the host's.
    pub(crate) fn follow_capture(&mut self, bytes: &[u8]) {
        let ends_line = |byte: u8| matches!(byte, LF | VT | FF);
        if self.recording(Recording::Capture).is_some()
            && let Some(&last) = bytes.iter().rfind(|&&byte| byte >= b' ' || ends_line(byte))
        {
            self.recorders.is_row_written = !ends_line(last);
        }
    }

    pub(crate) fn capture_row(&mut self, text: &str) {
        self.record(Recording::Capture, format!("{text}\n").as_bytes());
    }

    fn refuse_second_recording(&self, kind: Recording) -> Result<(), Status> {
        self.recording(kind).map_or(Ok(()), |name| Err(Ident::LogInProgress.about(name)))
    }

    fn set_recorder(&mut self, kind: Recording, recorder: Option<Recorder>) {
        if kind == Recording::Capture {
            self.terminal.set_capturing(recorder.is_some());
            (self.recorders.is_row_written, self.is_log_in_text) = (false, false);
        }
        self.recorders.open[kind as usize] = recorder;
    }

    /// A recording that cannot be written ends, with a message.
    fn record(&mut self, kind: Recording, bytes: &[u8]) {
        let Some(Recorder { name, sink }) = &mut self.recorders.open[kind as usize] else { return };
        let written = match sink {
            Sink::File(file) => file.write_all(bytes),
            Sink::Tap(tap) if tap.0.borrow().len() > MAX_TAPPED_BYTES => Err(ErrorKind::TimedOut.into()),
            Sink::Tap(tap) => tap.0.borrow_mut().write_all(bytes),
        };
        if let Err(error) = written {
            let status = file_status(Ident::FileWrite, name, &error);
            self.set_recorder(kind, None);
            self.note(&status.to_string());
        }
    }
}
