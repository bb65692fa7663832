//! Reads the text of a font. docs/look.md describes the format.

use std::ops::RangeInclusive;

use guise_text::edited;

use super::{DotFont, Metrics, Rows};

const SIGNATURE: &str = "guise-font";
const VERSION: &str = "1";
const CELL_DOTS: RangeInclusive<usize> = 4..=u32::BITS as usize;
/// So much of a wrong word is quoted.
const QUOTED_CHARS: usize = 40;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum FontError {
    #[error("line {line}: {cause}")]
    Dots { line: usize, cause: String },
    #[error("{0}")]
    Outline(&'static str),
}

type Parsed<T> = Result<T, String>;

impl DotFont {
    pub(crate) fn parse(file: &[u8]) -> Result<Self, FontError> {
        let text = edited::decode_unicode(file);
        let mut reader = Reader { lines: text.lines(), number: 0 };
        reader.font().map_err(|cause| FontError::Dots { line: reader.number.max(1), cause })
    }

    fn add(&mut self, ch: char, rows: Rows) -> Parsed<()> {
        self.glyphs.insert(ch, rows).map_or(Ok(()), |_| Err(format!("{ch:?} has a glyph already")))
    }

    fn earlier(&self, name: &str) -> Parsed<&[u32]> {
        let ch = character(name)?;
        self.glyph(ch).ok_or_else(|| format!("{ch:?} has no glyph above this line"))
    }

    /// Adds a glyph for each `NEW=OLD`, made from the old one.
    fn derive(&mut self, pairs: &[&str], make: impl Fn(&[u32]) -> Rows) -> Parsed<()> {
        pairs.iter().try_for_each(|pair| {
            let (new, old) =
                pair.split_once('=').ok_or_else(|| format!("{} is not NEW=OLD", quoted(pair)))?;
            let rows = make(self.earlier(old)?);
            self.add(character(new)?, rows)
        })
    }
}

struct Reader<'a> {
    lines: std::str::Lines<'a>,
    /// Of the line that was read last.
    number: usize,
}

impl<'a> Reader<'a> {
    fn font(&mut self) -> Parsed<DotFont> {
        match self.statement().as_deref() {
            Some([SIGNATURE, VERSION]) => {}
            Some([SIGNATURE, other]) => return Err(format!("guise cannot read version {}", quoted(other))),
            _ => return Err(format!("expected \"{SIGNATURE} {VERSION}\"")),
        }
        let mut font = DotFont { metrics: self.metrics()?, glyphs: Default::default() };
        while let Some(words) = self.statement() {
            match words[..] {
                ["glyphs", ref names @ ..] => self.glyphs(names, &mut font)?,
                ["same", ref pairs @ ..] => font.derive(pairs, |rows| rows.into())?,
                ["accent", name, ref pairs @ ..] => {
                    let accent = font.earlier(name)?.to_vec();
                    font.derive(pairs, |letter| compose(letter, &accent))?;
                }
                _ => {
                    return Err(format!("expected glyphs, accent or same, not {}", quoted(&words.join(" "))));
                }
            }
        }
        Ok(font)
    }

    fn metrics(&mut self) -> Parsed<Metrics> {
        let [width, height] = self.numbers("cell", CELL_DOTS)?;
        let [stroke] = self.numbers("stroke", 1..=width / 2)?;
        let [first, last] = self.numbers("body", 1..=width)?;
        if last < first + stroke {
            return Err("the body must be wider than a stroke".to_owned());
        }
        let [underline] = self.numbers("underline", 1..=height)?;
        Ok(Metrics { width, height, stroke, body: (first - 1, last - 1), underline: underline - 1 })
    }

    fn numbers<const N: usize>(&mut self, key: &str, range: RangeInclusive<usize>) -> Parsed<[usize; N]> {
        let words = self.statement().filter(|words| words[0] == key);
        let number = |word: &&str| word.parse().ok().filter(|number| range.contains(number));
        let numbers = words.and_then(|words| words[1..].iter().map(number).collect::<Option<Vec<_>>>());
        numbers.and_then(|numbers| numbers.try_into().ok()).ok_or_else(|| {
            let count = if N == 1 { "a number" } else { "two numbers" };
            format!("expected {key} and {count} from {} to {}", range.start(), range.end())
        })
    }

    fn glyphs(&mut self, names: &[&str], font: &mut DotFont) -> Parsed<()> {
        let Metrics { width, height, .. } = font.metrics;
        let chars = names.iter().map(|name| character(name)).collect::<Parsed<Vec<_>>>()?;
        chars.iter().try_for_each(|&ch| font.add(ch, vec![0; height].into()))?;
        for row in 0..height {
            let words = self.words().unwrap_or_default();
            if words.len() != chars.len() {
                let (row, wanted, found) = (row + 1, chars.len(), words.len());
                return Err(format!("expected row {row} of {height} for {wanted} glyphs, but found {found}"));
            }
            for (&ch, word) in chars.iter().zip(words) {
                let dots = dots(word, width).ok_or_else(|| {
                    format!("a row of {ch:?} must be {width} of # and . but is {}", quoted(word))
                })?;
                font.glyphs.entry(ch).and_modify(|rows| rows[row] = dots);
            }
        }
        Ok(())
    }

    /// The words of the next line that is no comment.
    fn statement(&mut self) -> Option<Vec<&'a str>> {
        std::iter::from_fn(|| self.words()).find(|words| !words[0].starts_with('#'))
    }

    /// The words of the next line that has any.
    fn words(&mut self) -> Option<Vec<&'a str>> {
        let line = self.lines.by_ref().inspect(|_| self.number += 1).find(|line| !line.trim().is_empty())?;
        Some(line.split_whitespace().collect())
    }
}

fn character(name: &str) -> Parsed<char> {
    if name.contains(char::REPLACEMENT_CHARACTER) {
        return Err("this is not UTF-8; save the file as UTF-8".to_owned());
    }
    let by_number = || {
        char::from_u32(
            u32::from_str_radix(name.strip_prefix('U').or(name.strip_prefix('u'))?.strip_prefix('+')?, 16)
                .ok()?,
        )
    };
    (name.parse().ok().or_else(by_number))
        .ok_or_else(|| format!("{} is neither one character nor a number such as U+00C5", quoted(name)))
}

fn dots(word: &str, width: usize) -> Option<u32> {
    let add = |dots: u32, byte| matches!(byte, b'#' | b'.').then_some(dots << 1 | u32::from(byte == b'#'));
    word.bytes().rev().try_fold(0, add).filter(|_| word.len() == width)
}

fn quoted(word: &str) -> String {
    format!("{:?}", word.chars().take(QUOTED_CHARS).collect::<String>())
}

/// An accent above a tall letter is lifted, and the letter gives up repeated rows, to keep a clear row between.
fn compose(letter: &[u32], accent: &[u32]) -> Rows {
    let top = |rows: &[u32]| rows.iter().take_while(|&&row| row == 0).count();
    let accent_end = accent.len() - accent.iter().rev().take_while(|&&row| row == 0).count();
    let (mut rows, mut lift) = (Rows::from(letter), 0);
    if accent_end <= accent.len() / 2 {
        while top(&rows) + top(accent) <= accent_end
            && let Some(repeat) = rows.windows(2).position(|pair| pair[0] != 0 && pair[0] == pair[1])
        {
            rows[..=repeat].rotate_right(1);
            rows[0] = 0;
        }
        lift = (accent_end + 1).saturating_sub(top(&rows)).min(top(accent));
    }
    rows.iter_mut().zip(&accent[lift..]).for_each(|(row, dots)| *row |= dots);
    rows
}
