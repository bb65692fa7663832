//! Print jobs on disk. `docs/printers.md` has the format.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::fs::FlockOperation;

const MAGIC: &[u8; 15] = b"guise-spool 1 \n";
const PROGRESS_DIGITS: usize = 16;
const HEADER_BYTES: u64 = (MAGIC.len() + PROGRESS_DIGITS + 1) as u64;
const EXTENSION: &str = "job";
const MAX_NAME_CHARS: usize = 160;
/// A daemon that was killed a moment ago may not yet have let go.
const LOCK_TRIES: u32 = 20;
const LOCK_PAUSE: Duration = Duration::from_millis(50);

/// One printer's folder, locked against other daemons.
pub(super) struct Spool {
    path: PathBuf,
    _lock: File,
}

impl Spool {
    /// Opens the spool under `parent` for this printer. If another daemon prints there too, each has its own.
    pub(super) fn open(parent: &Path, printer: &str) -> io::Result<Self> {
        let name: String = printer
            .chars()
            .map(|ch| if ch.is_ascii_alphanumeric() || ch == '-' { ch } else { '_' })
            .collect();
        let name = &name[name.len().saturating_sub(MAX_NAME_CHARS)..];
        for attempt in 0.. {
            let path = parent.join(if attempt < LOCK_TRIES {
                name.to_owned()
            } else {
                format!("{name}.{}", attempt - LOCK_TRIES + 2)
            });
            fs::DirBuilder::new().recursive(true).mode(0o700).create(&path)?;
            match Self::lock(path) {
                Err(error) if error.kind() == ErrorKind::WouldBlock && attempt < LOCK_TRIES => {
                    std::thread::sleep(LOCK_PAUSE)
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                result => return result,
            }
        }
        Err(ErrorKind::WouldBlock.into())
    }

    /// The spools under `parent` that nobody is printing from: those of printers no longer configured.
    pub(super) fn stranded(parent: &Path) -> impl Iterator<Item = Self> {
        fs::read_dir(parent).into_iter().flatten().filter_map(|entry| Self::lock(entry.ok()?.path()).ok())
    }

    fn lock(path: PathBuf) -> io::Result<Self> {
        let lock = File::open(&path)?;
        rustix::fs::flock(&lock, FlockOperation::NonBlockingLockExclusive)?;
        Ok(Self { path, _lock: lock })
    }

    /// The numbers of the jobs that are there, oldest first.
    pub(super) fn ids(&self) -> Vec<u64> {
        let paths =
            fs::read_dir(&self.path).into_iter().flatten().filter_map(|entry| Some(entry.ok()?.path()));
        let jobs = paths.filter(|path| path.extension().is_some_and(|extension| extension == EXTENSION));
        let mut ids: Vec<u64> = jobs.filter_map(|path| path.file_stem()?.to_str()?.parse().ok()).collect();
        ids.sort_unstable();
        ids
    }

    pub(super) fn create(&self, id: u64) -> io::Result<JobFile> {
        let file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(true)
            .mode(0o600)
            .open(self.job_path(id))?;
        file.write_all_at(&[&MAGIC[..], &[b'0'; PROGRESS_DIGITS], b"\n"].concat(), 0)?;
        Ok(JobFile(file))
    }

    pub(super) fn job(&self, id: u64) -> io::Result<JobFile> {
        let file = File::options().read(true).write(true).open(self.job_path(id))?;
        let mut magic = [0; MAGIC.len()];
        file.read_exact_at(&mut magic, 0)?;
        if magic == *MAGIC {
            Ok(JobFile(file))
        } else {
            Err(io::Error::other("it is in a format that this version does not know"))
        }
    }

    pub(super) fn remove(&self, id: u64) {
        _ = fs::remove_file(self.job_path(id));
    }

    pub(super) fn move_job(&self, id: u64, to: &Self, new_id: u64) -> io::Result<()> {
        fs::rename(self.job_path(id), to.job_path(new_id))
    }

    fn job_path(&self, id: u64) -> PathBuf {
        self.path.join(format!("{id:08}.{EXTENSION}"))
    }
}

/// Offsets count from the job's first byte.
pub(super) struct JobFile(File);

impl JobFile {
    pub(super) fn len(&self) -> io::Result<u64> {
        Ok(self.0.metadata()?.len().saturating_sub(HEADER_BYTES))
    }

    pub(super) fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        self.0.write_all_at(bytes, HEADER_BYTES + offset)
    }

    pub(super) fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        self.0.read_exact_at(buffer, HEADER_BYTES + offset)
    }

    /// How many bytes the printer is known to have.
    pub(super) fn progress(&self) -> io::Result<u64> {
        let mut digits = [0; PROGRESS_DIGITS];
        self.0.read_exact_at(&mut digits, MAGIC.len() as u64)?;
        // If the count is damaged, printing it all again loses nothing.
        Ok(String::from_utf8_lossy(&digits).parse().unwrap_or(0))
    }

    pub(super) fn set_progress(&self, bytes: u64) -> io::Result<()> {
        self.0.write_all_at(format!("{bytes:0PROGRESS_DIGITS$}").as_bytes(), MAGIC.len() as u64)
    }

    pub(super) fn sync(&self) -> io::Result<()> {
        self.0.sync_data()
    }

    /// The file, ready to be read from the job's first byte.
    pub(super) fn into_reader(mut self) -> io::Result<File> {
        io::Seek::seek(&mut self.0, io::SeekFrom::Start(HEADER_BYTES))?;
        Ok(self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Spools of format 1 must open in every later version.
    #[test]
    fn a_job_of_format_1_opens() {
        let top = tempfile::tempdir().unwrap();
        fs::create_dir(top.path().join("_dev_lp0")).unwrap();
        fs::write(top.path().join("_dev_lp0/00000007.job"), "guise-spool 1 \n0000000000000002\nhello")
            .unwrap();
        let spool = Spool::open(top.path(), "/dev/lp0").unwrap();
        let (job, mut text) = (spool.job(7).unwrap(), [0; 3]);
        job.read_at(&mut text, job.progress().unwrap()).unwrap();
        assert_eq!((spool.ids(), job.len().unwrap(), &text), (vec![7], 5, b"llo"));
    }
}
