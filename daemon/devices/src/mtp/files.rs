//! The input, output, recording and printer files (manual, File and Printer Management).

use std::io::{self, ErrorKind};

use super::ascii::{self, LF};
use super::origin::Origin;
use super::refusal::{NOT_PERMITTED, Outcome, Refusal, require};
use super::strings::StringId;
use super::transmit::Extent;
use super::{Mtp, standard};
use crate::context::Context;
use crate::print_job::PrintSource;
use crate::{Files, PrinterState};

const INVALID_NAME: Refusal = Refusal::Error("Invalid file name");
const NOT_FOUND: Refusal = Refusal::Error("File not found");
/// For opening a file, or starting a print job.
const OPEN_EFFORT: usize = 4000;

enum Destination {
    Printer,
    File(String),
}

/// Host bytes on their way somewhere. They are written once for each read from the link, not for each byte.
struct HostCopy {
    destination: Destination,
    pending: Vec<u8>,
}

#[derive(Default)]
pub(super) struct Copies {
    recording: Option<HostCopy>,
    logging: Option<HostCopy>,
}

impl Copies {
    pub(super) fn is_recording(&self) -> bool {
        self.recording.is_some()
    }

    pub(super) fn is_logging(&self) -> bool {
        self.logging.is_some()
    }

    pub(super) fn record(&mut self, bytes: &[u8]) {
        self.recording.iter_mut().for_each(|copy| copy.pending.extend(bytes));
    }

    pub(super) fn log(&mut self, bytes: &[u8]) {
        self.logging.iter_mut().for_each(|copy| copy.pending.extend(bytes));
    }
}

impl Mtp {
    /// The input file's bytes, and who is behind reading them.
    pub(super) fn input_file(&mut self, origin: Origin, cx: &mut Context) -> Outcome<(Vec<u8>, Origin)> {
        let name = self.file_name(StringId::INPUT_FILE, origin, cx)?;
        Ok((self.read_file(&name, cx)?, origin | self.strings.origin(StringId::INPUT_FILE)))
    }

    /// The built-in files stand in for those that the folder lacks.
    pub(super) fn read_file(&mut self, name: &str, cx: &mut Context) -> Outcome<Vec<u8>> {
        let text = match with_files(cx, |files| files.read(name)) {
            Err(refusal) if refusal == NOT_FOUND || cx.files.is_none() => {
                standard::file(name, self.options.startup_forms).ok_or(refusal)?
            }
            read => read?,
        };
        self.budget.spend(text.len());
        Ok(text)
    }

    pub(super) fn read_input_file(&mut self, origin: Origin, cx: &mut Context) -> Outcome {
        self.input_file(origin, cx).map(|(text, origin)| self.enter_literally(&text, origin))
    }

    pub(super) fn run_input_file(&mut self, origin: Origin, cx: &mut Context) -> Outcome {
        self.input_file(origin, cx).map(|(text, origin)| self.run_file(&text, origin, cx))
    }

    pub(super) fn write_output_file(&mut self, extent: Extent, origin: Origin, cx: &mut Context) -> Outcome {
        let text = self.as_lines(extent)?;
        let name = self.file_name(StringId::OUTPUT_FILE, origin, cx)?;
        with_files(cx, |files| files.append(&name, &text))
    }

    pub(super) fn delete_output_file(&mut self, origin: Origin, cx: &mut Context) -> Outcome {
        let name = self.file_name(StringId::OUTPUT_FILE, origin, cx)?;
        match with_files(cx, |files| files.remove(&name)) {
            Err(NOT_FOUND) => Ok(()),
            removed => removed,
        }
    }

    pub(super) fn start_recording(&mut self, origin: Origin, cx: &mut Context) -> Outcome {
        let name = self.file_name(StringId::RECORDING_FILE, origin, cx)?;
        self.copies.recording = Some(open_copy(Destination::File(name), cx)?);
        Ok(())
    }

    pub(super) fn stop_recording(&mut self, cx: &mut Context) {
        self.flush_copies(cx);
        self.copies.recording = None;
    }

    pub(super) fn start_logging(&mut self, origin: Origin, cx: &mut Context) -> Outcome {
        let copy = open_copy(self.printer(origin, cx)?, cx)?;
        cx.set_print_mode(matches!(copy.destination, Destination::Printer));
        self.copies.logging = Some(copy);
        Ok(())
    }

    pub(super) fn stop_logging(&mut self, cx: &mut Context) {
        self.flush_copies(cx);
        self.copies.logging = None;
        cx.set_print_mode(false);
    }

    pub(super) fn print(&mut self, extent: Extent, origin: Origin, cx: &mut Context) -> Outcome {
        require(!self.copies.is_logging())?;
        let text = self.as_lines(extent)?;
        match self.printer(origin, cx)? {
            Destination::File(name) => with_files(cx, |files| files.append(&name, &text))?,
            Destination::Printer if origin == Origin::Local => cx.print_screen(&text, PrintSource::Operator),
            Destination::Printer => {
                cx.print_screen(&text, PrintSource::Host { columns: self.memory.width() })
            }
        }
        Ok(())
    }

    /// A copy that cannot be written is ended.
    pub(super) fn flush_copies(&mut self, cx: &mut Context) {
        let columns = self.memory.width();
        let outcomes = [&mut self.copies.recording, &mut self.copies.logging].map(|slot| {
            let Some(copy) = slot.as_mut().filter(|copy| !copy.pending.is_empty()) else { return Ok(()) };
            match &copy.destination {
                Destination::Printer => cx.print(&copy.pending, PrintSource::Host { columns }),
                Destination::File(name) => {
                    if let Err(refusal) = with_files(cx, |files| files.append(name, &copy.pending)) {
                        *slot = None;
                        return Err(refusal);
                    }
                }
            }
            copy.pending.clear();
            Ok(())
        });
        outcomes.into_iter().for_each(|outcome| self.report(outcome, cx));
    }

    fn as_lines(&mut self, extent: Extent) -> Outcome<Vec<u8>> {
        let records = self.records(extent)?;
        let text: Vec<u8> =
            records.iter().flat_map(|record| [record.text, &[LF]]).flatten().copied().collect();
        self.budget.spend(text.len());
        Ok(text)
    }

    fn printer(&mut self, origin: Origin, cx: &mut Context) -> Outcome<Destination> {
        if !without_prefix(ascii::trim(self.strings.text(StringId::PRINTER_FILE)), b'[', b']').is_empty() {
            return self.file_name(StringId::PRINTER_FILE, origin, cx).map(Destination::File);
        }
        if cx.printer == PrinterState::Absent {
            return Err(Refusal::Error("No printer"));
        }
        self.flush_copies(cx);
        Ok(Destination::Printer)
    }

    /// Readies the use of the file that a string names. Every use of a file by name starts here.
    fn file_name(&mut self, id: StringId, origin: Origin, cx: &mut Context) -> Outcome<String> {
        self.permit(origin | self.strings.origin(id))?;
        let name = without_prefix(without_prefix(ascii::trim(self.strings.text(id)), b'[', b']'), b'<', b'>');
        if matches!(name, b"" | b"." | b"..") || name.contains(&b'/') {
            return Err(INVALID_NAME);
        }
        let name = name.iter().copied().map(char::from).collect();
        // The same file may be the one that is being recorded.
        self.flush_copies(cx);
        self.budget.spend(OPEN_EFFORT);
        Ok(name)
    }
}

/// Drops a BTOS `[volume]` or `<directory>`.
fn without_prefix(name: &[u8], open: u8, close: u8) -> &[u8] {
    match name.iter().position(|&byte| byte == close) {
        Some(end) if name[0] == open => ascii::trim(&name[end + 1..]),
        _ => name,
    }
}

/// A file is created at once, so that a bad name shows at once.
fn open_copy(destination: Destination, cx: &mut Context) -> Outcome<HostCopy> {
    if let Destination::File(name) = &destination {
        with_files(cx, |files| files.append(name, &[]))?;
    }
    Ok(HostCopy { destination, pending: Vec::new() })
}

fn with_files<T>(cx: &mut Context, action: impl FnOnce(&mut dyn Files) -> io::Result<T>) -> Outcome<T> {
    action(cx.files.as_deref_mut().ok_or(NOT_PERMITTED)?).map_err(|error| match error.kind() {
        ErrorKind::NotFound => NOT_FOUND,
        ErrorKind::InvalidFilename | ErrorKind::IsADirectory => INVALID_NAME,
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => NOT_PERMITTED,
        ErrorKind::FileTooLarge => Refusal::Error("File too large"),
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => Refusal::Error("Disk full"),
        _ => Refusal::Error("File error"),
    })
}
