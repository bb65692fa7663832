//! The files that a transfer sends.

use std::collections::VecDeque;
use std::io::{self, BufReader, Read, SeekFrom};

use guise_ecl::{Ident, Status};
use guise_transfer::{Ending, FileInfo};

use super::store::{Hitch, Places};
use super::{Item, names};
use crate::folder::{file_status, require};
use crate::{Access, Folder, OpenFile};

const DOS_END_OF_FILE: u8 = 0x1a;

struct Entry {
    path: String,
    /// The name for the host.
    file: FileInfo,
    /// Its number, if it is the caller's.
    own: Option<usize>,
}

#[derive(Default)]
pub(super) struct Outbox {
    queue: VecDeque<Entry>,
    current: Option<Entry>,
    /// The current file, if it is in the folder, and where its reader stands.
    open: Option<(BufReader<Box<dyn OpenFile>>, u64)>,
    /// A final ^Z is left off.
    pub(super) drops_eof: bool,
}

impl Outbox {
    /// Fails before anything is sent if a file is missing.
    pub(super) fn new(items: Vec<Item>, files: &mut Option<Box<dyn Folder>>) -> Result<Self, Status> {
        let mut queue = VecDeque::new();
        for (number, item) in items.into_iter().enumerate() {
            match item {
                Item::Own { name, size, modified } => {
                    let file = FileInfo { name: name.clone().into(), size: Some(size), modified };
                    queue.push_back(Entry { path: name, file, own: Some(number) });
                }
                Item::Stored(pattern) => {
                    let folder = require(files)?;
                    for path in names::expand(&pattern, folder)? {
                        folder
                            .open(&path, Access::Read)
                            .map_err(|error| file_status(Ident::FileOpen, &path, &error))?;
                        let file = FileInfo { name: names::split(&path).1.into(), ..FileInfo::default() };
                        queue.push_back(Entry { path, file, own: None });
                    }
                }
            }
        }
        Ok(Self { queue, ..Self::default() })
    }

    /// Gives the first file another name on the host, or all of them a folder there.
    pub(super) fn send_as(&mut self, name: &str) {
        if names::is_folder(name) {
            self.queue.iter_mut().for_each(|entry| _ = entry.file.name.splice(..0, name.bytes()));
        } else if let Some(first) = self.queue.front_mut() {
            first.file.name = name.into();
        }
    }

    pub(super) fn host_names(&self) -> Vec<Vec<u8>> {
        self.queue.iter().map(|entry| entry.file.name.clone()).collect()
    }

    pub(super) fn current_path(&self) -> Option<&str> {
        self.current.as_ref().or(self.queue.front()).map(|entry| entry.path.as_str())
    }

    pub(super) fn next_file(&mut self, places: &mut Places) -> Result<Option<FileInfo>, Hitch> {
        let Some(mut entry) = self.queue.pop_front() else { return Ok(None) };
        if entry.own.is_none() {
            let hitch = Hitch::at(Ident::FileOpen, &entry.path);
            let mut file = places.folder()?.open(&entry.path, Access::Read).map_err(&hitch)?;
            entry.file.size = Some(self.length_to_send(&mut *file).map_err(hitch)?);
            entry.file.modified = file.modified().ok();
            self.open = Some((BufReader::new(file), 0));
        }
        Ok(Some(self.current.insert(entry).file.clone()))
    }

    fn length_to_send(&self, file: &mut dyn OpenFile) -> io::Result<u64> {
        let (size, mut last) = (file.size()?, [0]);
        if self.drops_eof && size > 0 {
            file.seek(SeekFrom::Start(size - 1))?;
            file.read_exact(&mut last)?;
            file.rewind()?;
        }
        Ok(size - u64::from(last == [DOS_END_OF_FILE]))
    }

    /// The file is as long as it was said to be, even if it has grown since. If it has shrunk, that is an error.
    pub(super) fn read(&mut self, offset: u64, buffer: &mut [u8], places: &Places) -> Result<usize, Hitch> {
        let Some(entry) = &self.current else { return Ok(0) };
        let length =
            entry.file.size.unwrap_or_default().saturating_sub(offset).min(buffer.len() as u64) as usize;
        let buffer = &mut buffer[..length];
        let read = match (&mut self.open, entry.own.zip(places.remote)) {
            _ if length == 0 => Ok(()),
            (Some((reader, position)), _) => {
                let jump = offset as i64 - std::mem::replace(position, offset + length as u64) as i64;
                reader.seek_relative(jump).and_then(|()| reader.read_exact(buffer))
            }
            (None, Some((number, remote))) => remote.read_exact(number, offset, buffer),
            (None, None) => Err(io::ErrorKind::NotFound.into()),
        };
        read.map(|()| length).map_err(Hitch::at(Ident::FileRead, &entry.path))
    }

    pub(super) fn sent(&mut self, ending: Ending, places: &mut Places) {
        self.open = None;
        let Some(Entry { path, file, .. }) = self.current.take() else { return };
        let host_name = String::from_utf8_lossy(&file.name);
        let renamed =
            if host_name == names::split(&path).1 { String::new() } else { format!(" as {host_name}") };
        places.note(match ending {
            Ending::Complete => format!("Sent {path}{renamed}, {} bytes", file.size.unwrap_or_default()),
            Ending::Skipped => format!("The host declined {path}"),
            Ending::Failed => format!("Did not finish sending {path}"),
        });
    }
}
