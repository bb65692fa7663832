//! The files that a transfer receives: what each is called, and what happens if that name is taken.

use std::io::ErrorKind;

use guise_devices::Settings;
use guise_ecl::{Ident, Status};
use guise_transfer::{Ending, Existing, Offer, Verdict};

use super::caller::{Event, FileFacts, Placing, Remote};
use super::draft::Draft;
use super::names;
use super::store::{Hitch, Places};
use crate::folder::{file_status, path_of};
use crate::{Access, Folder};

const DOS_END_OF_FILE: u8 = 0x1a;

/// What to do with a file that is offered.
#[derive(Clone, Copy, Default, PartialEq)]
enum Choice {
    #[default]
    Beside,
    Replace,
    Append,
    Resume,
    Skip,
    Cancel,
    Ask,
}

/// An offer that has not been settled yet.
struct Pending {
    path: String,
    /// `None` until the file of that name has been looked for.
    decided: Option<(Choice, u64)>,
}

struct Arriving {
    path: String,
    /// Without one, the bytes go to the caller.
    draft: Option<Draft>,
    keeps_part: bool,
    bytes: u64,
}

#[derive(Default)]
pub(super) struct Inbox {
    folder: String,
    /// The next file's name, in place of the sender's.
    name: Option<String>,
    when_taken: Choice,
    follows_sender: bool,
    keeps_parts: bool,
    pub(super) adds_eof: bool,
    /// The files are the caller's.
    is_own: bool,
    pending: Option<Pending>,
    arriving: Option<Arriving>,
}

impl Inbox {
    pub(super) fn new(settings: &Settings, always_renames: bool, is_own: bool) -> Self {
        Self {
            when_taken: match settings.get("xfer-overwrite") {
                _ if always_renames => Choice::Beside,
                "none" => Choice::Replace,
                "prompt" => Choice::Ask,
                "cancel" => Choice::Cancel,
                _ => Choice::Beside,
            },
            follows_sender: settings.is_on("zmodem-follow-sender") && !always_renames,
            keeps_parts: settings.get("xfer-partial") == "keep",
            is_own,
            ..Self::default()
        }
    }

    pub(super) fn name_first(&mut self, name: String) {
        self.name = Some(name);
    }

    /// Takes the user's name for the first file, or for a folder for all of them.
    pub(super) fn aim(&mut self, target: &str, folder: &mut dyn Folder) -> Result<(), Status> {
        if target.chars().all(|letter| matches!(letter, '\\' | '/' | '.')) && !target.contains("..") {
            return Ok(());
        }
        let path = path_of(target, "")?;
        let (within, last) = names::split(&path);
        (self.folder, self.name) = if names::has_wildcards(last) {
            (within.to_owned(), None)
        } else if target.ends_with(['\\', '/']) || folder.list(&path).is_ok() {
            (path.clone(), None)
        } else {
            (within.to_owned(), Some(last.to_owned()))
        };
        folder.list(&self.folder).map(drop).map_err(|error| file_status(Ident::FileCreate, target, &error))
    }

    pub(super) fn has_name(&self) -> bool {
        self.name.is_some()
    }

    pub(super) fn current_path(&self) -> Option<&str> {
        let pending = self.pending.as_ref().map(|pending| &pending.path);
        self.arriving.as_ref().map(|file| &file.path).or(pending).or(self.name.as_ref()).map(String::as_str)
    }

    pub(super) fn is_undecided(&self) -> bool {
        self.pending.is_some()
    }

    pub(super) fn question(&self) -> Option<String> {
        let Some(Pending { path, decided: Some((Choice::Ask, _)) }) = &self.pending else { return None };
        Some(format!("{path} exists: (O)verwrite, (R)ename, (S)kip or (C)ancel?"))
    }

    pub(super) fn answer(&mut self, key: char) {
        if let Some(Pending { decided: Some((choice @ Choice::Ask, _)), .. }) = &mut self.pending {
            *choice = match key.to_ascii_uppercase() {
                'O' | 'Y' => Choice::Replace,
                'R' => Choice::Beside,
                'S' | 'N' => Choice::Skip,
                'C' => Choice::Cancel,
                _ => Choice::Ask,
            };
        }
    }

    fn remote<'a>(&self, places: &Places<'a>) -> Option<&'a Remote> {
        places.remote.filter(|_| self.is_own)
    }

    fn find(&self, path: &str, places: &mut Places) -> Result<Option<FileFacts>, Hitch> {
        let found = match self.remote(places) {
            Some(remote) => remote.find(path),
            None => match places.folder()?.open(path, Access::Read) {
                Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
                file => file
                    .and_then(|file| Ok(Some(FileFacts { size: file.size()?, modified: file.modified()? }))),
            },
        };
        found.map_err(Hitch::at(Ident::FileCreate, path))
    }

    fn choose(&self, offer: &Offer, old: Option<FileFacts>) -> Choice {
        let Some(old) = old else {
            return if self.follows_sender && offer.only_if_present { Choice::Skip } else { Choice::Beside };
        };
        let Some(wish) = offer.existing.filter(|_| self.follows_sender) else { return self.when_taken };
        let (size, modified) = (offer.file.size, offer.file.modified);
        let replace_if = |condition| if condition { Choice::Replace } else { Choice::Skip };
        match wish {
            Existing::Resume if size == Some(old.size) => Choice::Skip,
            // A longer file is no part of this one.
            Existing::Resume if size.is_some_and(|size| size < old.size) => self.when_taken,
            Existing::Resume => Choice::Resume,
            Existing::Append => Choice::Append,
            Existing::Replace => Choice::Replace,
            Existing::ReplaceIfNewer => replace_if(modified > Some(old.modified)),
            Existing::ReplaceIfNewerOrLonger => {
                replace_if(modified > Some(old.modified) || size > Some(old.size))
            }
            Existing::ReplaceIfDifferent => {
                replace_if((size, modified) != (Some(old.size), Some(old.modified)))
            }
            Existing::Protect => Choice::Skip,
            Existing::Rename => Choice::Beside,
        }
    }

    pub(super) fn open(&mut self, offer: &Offer, places: &mut Places) -> Result<Verdict, Hitch> {
        let Pending { path, decided } = self.pending.take().unwrap_or_else(|| {
            let name = self.name.take().unwrap_or_else(|| names::from_sender(&offer.file.name));
            Pending { path: names::join(&self.folder, &name), decided: None }
        });
        let decided = decided.map_or_else(
            || self.find(&path, places).map(|old| (self.choose(offer, old), old.map_or(0, |old| old.size))),
            Ok,
        );
        let (choice, old_size) = match decided {
            Err(Hitch::Waiting) | Ok((Choice::Ask, _)) => {
                self.pending = Some(Pending { path, decided: decided.ok() });
                return Err(Hitch::Waiting);
            }
            decided => decided?,
        };
        let placing = match choice {
            Choice::Beside => Placing::Beside,
            Choice::Replace => Placing::Replace,
            Choice::Append | Choice::Resume => Placing::Append,
            Choice::Skip => {
                places.note(format!("Skipped {path}"));
                return Ok(Verdict::Skip);
            }
            Choice::Cancel | Choice::Ask => {
                return Err(Ident::TransferFailed.about(format_args!("{path} exists")).into());
            }
        };
        // Half of an appendix would damage the file, where half of the rest of it does not.
        let keeps_part = self.keeps_parts && choice != Choice::Append;
        let draft = match self.remote(places) {
            Some(remote) => {
                remote.tell(Event::Open { name: path.clone(), placing, keeps_part });
                None
            }
            None => Some(
                Draft::begin(&path, placing, places.folder()?)
                    .map_err(Hitch::at(Ident::FileCreate, &path))?,
            ),
        };
        let offset = if choice == Choice::Resume { old_size } else { 0 };
        self.arriving = Some(Arriving { path, draft, keeps_part, bytes: offset });
        Ok(Verdict::Take(offset))
    }

    pub(super) fn write(&mut self, bytes: &[u8], places: &Places) -> Result<(), Hitch> {
        let Some(file) = &mut self.arriving else { return Ok(()) };
        file.bytes += bytes.len() as u64;
        match &mut file.draft {
            Some(draft) => draft.write(bytes).map_err(Hitch::at(Ident::FileWrite, &file.path))?,
            None => places.remote.iter().for_each(|remote| remote.write(bytes)),
        }
        Ok(())
    }

    pub(super) fn close(&mut self, ending: Ending, places: &mut Places) -> Result<(), Hitch> {
        let is_complete = ending == Ending::Complete;
        if is_complete && self.adds_eof {
            self.write(&[DOS_END_OF_FILE], places)
                .or_else(|hitch| self.close(Ending::Failed, places).and(Err(hitch)))?;
        }
        let Some(Arriving { path, draft, keeps_part, bytes }) = self.arriving.take() else { return Ok(()) };
        let is_kept = is_complete || (keeps_part && bytes > 0);
        let hitch = Hitch::at(Ident::FileWrite, &path);
        let place = match draft {
            Some(draft) if is_kept => draft.keep(is_complete, places.folder()?).map_err(hitch)?,
            Some(draft) => draft.discard(places.folder()?).map(|()| path.clone()).map_err(hitch)?,
            None => {
                places.remote.iter().for_each(|remote| remote.tell(Event::Close { is_complete }));
                path.clone()
            }
        };
        let renamed = if place == path { String::new() } else { format!(" as {place}") };
        places.note(match (is_complete, is_kept) {
            (true, _) => format!("Received {path}{renamed}, {bytes} bytes"),
            (false, true) => format!("Kept the first {bytes} bytes of {path}{renamed}"),
            (false, false) => format!("Did not finish receiving {path}"),
        });
        Ok(())
    }
}
