//! A files folder in memory.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::rc::Rc;

use guise_devices::Files;
use guise_workbench::{Access, Folder, Library, OpenFile};

/// Small, so that a full disk is met too.
const MAX_FILE_BYTES: u64 = 16 << 10;
const MAX_FILES: usize = 16;

type Content = Rc<RefCell<Vec<u8>>>;

#[derive(Clone, Default)]
pub(crate) struct Memory(Rc<RefCell<BTreeMap<String, Content>>>);

struct Open {
    content: Content,
    position: u64,
}

impl Memory {
    fn find(&self, path: &str) -> io::Result<Content> {
        self.0.borrow().get(&path.to_uppercase()).cloned().ok_or(ErrorKind::NotFound.into())
    }
}

impl Folder for Memory {
    fn open(&mut self, path: &str, access: Access) -> io::Result<Box<dyn OpenFile>> {
        let content = match (self.find(path), access) {
            (Ok(_), Access::CreateNew) => return Err(ErrorKind::AlreadyExists.into()),
            (Err(_), Access::Append | Access::CreateNew) if self.0.borrow().len() < MAX_FILES => {
                self.0.borrow_mut().entry(path.to_uppercase()).or_default().clone()
            }
            (found, _) => found?,
        };
        let position = if access == Access::Append { content.borrow().len() as u64 } else { 0 };
        Ok(Box::new(Open { content, position }))
    }

    fn rename(&mut self, from: &str, to: &str) -> io::Result<()> {
        if self.find(to).is_ok() { Err(ErrorKind::AlreadyExists.into()) } else { self.replace(from, to) }
    }

    fn replace(&mut self, from: &str, to: &str) -> io::Result<()> {
        let content = self.find(from)?;
        Folder::remove(self, from)?;
        self.0.borrow_mut().insert(to.to_uppercase(), content);
        Ok(())
    }

    fn remove(&mut self, path: &str) -> io::Result<()> {
        self.0.borrow_mut().remove(&path.to_uppercase()).map(drop).ok_or(ErrorKind::NotFound.into())
    }

    fn list(&mut self, _: &str) -> io::Result<Vec<String>> {
        Ok(Library::list(self))
    }
}

impl Library for Memory {
    fn read(&mut self, path: &str) -> io::Result<Vec<u8>> {
        Ok(self.find(path)?.borrow().clone())
    }

    fn list(&mut self) -> Vec<String> {
        self.0.borrow().keys().cloned().collect()
    }
}

impl Files for Memory {
    fn read(&mut self, name: &str) -> io::Result<Vec<u8>> {
        Library::read(self, name)
    }

    fn append(&mut self, name: &str, bytes: &[u8]) -> io::Result<()> {
        self.open(name, Access::Append)?.write_all(bytes)
    }

    fn remove(&mut self, name: &str) -> io::Result<()> {
        Folder::remove(self, name)
    }
}

impl Open {
    fn with_cursor<T>(&mut self, act: impl FnOnce(&mut Cursor<&mut Vec<u8>>) -> T) -> T {
        let mut content = self.content.borrow_mut();
        let mut cursor = Cursor::new(&mut *content);
        cursor.set_position(self.position);
        let result = act(&mut cursor);
        self.position = cursor.position();
        result
    }
}

impl Read for Open {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.with_cursor(|cursor| cursor.read(buffer))
    }
}

impl Write for Open {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.position.saturating_add(bytes.len() as u64) > MAX_FILE_BYTES {
            return Err(ErrorKind::StorageFull.into());
        }
        self.with_cursor(|cursor| cursor.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Open {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.with_cursor(|cursor| cursor.seek(to))
    }
}

impl OpenFile for Open {
    fn size(&self) -> io::Result<u64> {
        Ok(self.content.borrow().len() as u64)
    }

    fn modified(&self) -> io::Result<u64> {
        Ok(0)
    }

    fn truncate(&mut self, size: u64) -> io::Result<()> {
        self.content.borrow_mut().truncate(size as usize);
        Ok(())
    }
}
