//! The font file that takes the place of the built-in fonts.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result};
use guise_render::Fonts;

const MAX_BYTES: u64 = 32 << 20;

pub(crate) fn read(file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(MAX_BYTES).read_to_end(&mut bytes).map(|_| bytes)
}

pub(crate) fn load(path: &Path) -> Result<Fonts> {
    parse(path, &File::open(path).and_then(read).with_context(|| format!("cannot read {}", path.display()))?)
}

fn parse(path: &Path, bytes: &[u8]) -> Result<Fonts> {
    Fonts::with_font(bytes).with_context(|| format!("cannot use the font {}", path.display()))
}

/// The fonts in use: the configured file's, or the built-in ones if there is none or it is faulty.
#[derive(Default)]
pub(crate) struct ConfiguredFonts {
    pub(crate) fonts: Fonts,
    pub(crate) problem: Option<String>,
    /// Of the file's path and bytes.
    digest: Option<u64>,
}

impl ConfiguredFonts {
    /// Returns whether the file is another, or was edited.
    pub(crate) fn update(&mut self, path: Option<&Path>, bytes: &[u8]) -> bool {
        let digest = path.map(|path| {
            let mut hasher = DefaultHasher::new();
            (path, bytes).hash(&mut hasher);
            hasher.finish()
        });
        if digest == self.digest {
            return false;
        }
        *self = match path.map(|path| parse(path, bytes)).transpose() {
            Ok(fonts) => Self { fonts: fonts.unwrap_or_default(), problem: None, digest },
            Err(error) => Self { fonts: Fonts::default(), problem: Some(format!("{error:#}")), digest },
        };
        true
    }
}
