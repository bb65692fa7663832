//! The files that OPEN has given logical names, which are read and written a line at a time.

use std::collections::BTreeMap;
use std::io::{self, Read, SeekFrom};
use std::ops::Range;

use guise_ecl::{Ident, MAX_STRING_BYTES, Status};

use crate::folder::file_status;
use crate::{Access, Folder, OpenFile};

const MAX_OPEN_FILES: usize = 64;
const DOS_END_OF_FILE: u8 = 0x1A;
const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

#[derive(Clone, Copy)]
pub(crate) struct Intent {
    pub(crate) reads: bool,
    pub(crate) writes: bool,
    pub(crate) appends: bool,
}

pub(crate) struct RecordFile {
    file: Box<dyn OpenFile>,
    path: String,
    intent: Intent,
    /// An old file stays whole until something is written.
    empties_first: bool,
    position: u64,
    just_read: Option<Range<u64>>,
}

#[derive(Default)]
pub(crate) struct RecordFiles(BTreeMap<String, RecordFile>);

impl RecordFiles {
    pub(crate) fn open(
        &mut self,
        name: String,
        folder: &mut dyn Folder,
        path: String,
        intent: Intent,
    ) -> Result<(), Status> {
        if self.0.contains_key(&name) {
            return Err(Ident::NameInUse.about(name));
        } else if self.0.len() >= MAX_OPEN_FILES {
            return Err(Ident::TooMany.about(format_args!("{MAX_OPEN_FILES} open files")));
        }
        let (access, failure) = match (intent.reads, intent.writes) {
            (_, false) => (Access::Read, Ident::FileOpen),
            (true, true) => (Access::Update, Ident::FileOpen),
            (false, true) => (Access::Append, Ident::FileCreate),
        };
        let file = folder.open(&path, access).map_err(|error| file_status(failure, &path, &error))?;
        let empties_first = access == Access::Append && !intent.appends;
        self.0.insert(name, RecordFile { file, path, intent, empties_first, position: 0, just_read: None });
        Ok(())
    }

    pub(crate) fn get(&mut self, name: &str) -> Result<&mut RecordFile, Status> {
        self.0.get_mut(name).ok_or_else(|| Ident::FileNotOpen.about(name))
    }

    pub(crate) fn close(&mut self, name: &str) -> Result<(), Status> {
        self.0.remove(name).map(drop).ok_or_else(|| Ident::NothingToClose.about(name))
    }
}

impl RecordFile {
    /// What a line has beyond 255 bytes is the next record.
    pub(crate) fn read(&mut self) -> Result<Vec<u8>, Status> {
        self.just_read = None;
        if !self.intent.reads {
            return Err(Ident::FileRead.about(format_args!("{} (open only for writing)", self.path)));
        }
        let ahead = self.read_ahead().map_err(|error| file_status(Ident::FileRead, &self.path, &error))?;
        let text = ahead.strip_prefix(BYTE_ORDER_MARK).filter(|_| self.position == 0).unwrap_or(&ahead);
        if matches!(text, [] | [DOS_END_OF_FILE, ..]) {
            return Err(Ident::EndOfFile.about(&self.path));
        }
        let length =
            memchr::memchr3(b'\r', b'\n', DOS_END_OF_FILE, text).unwrap_or(text.len()).min(MAX_STRING_BYTES);
        let ending = match text[length..] {
            [b'\r', b'\n', ..] => 2,
            [b'\r' | b'\n', ..] => 1,
            _ => 0,
        };
        let start = self.position + (ahead.len() - text.len()) as u64;
        self.position = self.just_read.insert(start..start + length as u64).end + ending;
        Ok(text[..length].to_vec())
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<(), Status> {
        self.require_writing()?;
        self.just_read = None;
        let mut write = || {
            if std::mem::take(&mut self.empties_first) {
                self.file.truncate(0)?;
            }
            self.file.seek(if self.intent.appends {
                SeekFrom::End(0)
            } else {
                SeekFrom::Start(self.position)
            })?;
            self.file.write_all(bytes)
        };
        write().map_err(|error| file_status(Ident::FileWrite, &self.path, &error))?;
        self.position += if self.intent.appends { 0 } else { bytes.len() as u64 };
        Ok(())
    }

    /// Replaces the record that was just read by one of the same length.
    pub(crate) fn update(&mut self, bytes: &[u8]) -> Result<(), Status> {
        self.require_writing()?;
        let record = self.just_read.as_ref().filter(|record| record.end - record.start == bytes.len() as u64);
        let mismatch =
            || Ident::FileUpdate.about(format_args!("{} (none of that length was just read)", self.path));
        let written = self
            .file
            .seek(SeekFrom::Start(record.ok_or_else(mismatch)?.start))
            .and_then(|_| self.file.write_all(bytes));
        written.map_err(|error| file_status(Ident::FileUpdate, &self.path, &error))
    }

    fn require_writing(&self) -> Result<(), Status> {
        let refusal = || Ident::FileWrite.about(format_args!("{} (open only for reading)", self.path));
        if self.intent.writes { Ok(()) } else { Err(refusal()) }
    }

    fn read_ahead(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(BYTE_ORDER_MARK.len() + MAX_STRING_BYTES + "\r\n".len());
        self.file.seek(SeekFrom::Start(self.position))?;
        (&mut self.file).take(bytes.capacity() as u64).read_to_end(&mut bytes).map(|_| bytes)
    }
}
