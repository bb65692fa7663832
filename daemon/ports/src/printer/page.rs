//! Lays a print job out as a line printer would: pages of fixed-pitch lines, with overstrike.

use guise_text::ascii::{BS, ESC, FF, VT};

pub(super) const WIDE_COLUMNS: usize = 132;
const TAB_EVERY: usize = 8;
const MAX_ESCAPE_BYTES: usize = 32;

/// What the print head has left at one place. Characters are Latin-1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Strike {
    pub(super) ch: u8,
    /// Struck twice.
    pub(super) bold: bool,
    pub(super) underlined: bool,
    /// A different character struck over it.
    pub(super) over: Option<u8>,
}

impl Strike {
    const NONE: Self = Self { ch: b' ', bold: false, underlined: false, over: None };

    fn add(&mut self, ch: u8) {
        match (self.ch, ch) {
            (_, b' ') => {}
            (b' ', _) => self.ch = ch,
            (old, new) if old == new => self.bold = true,
            (b'_', _) => (self.ch, self.underlined, self.bold) = (ch, true, false),
            (_, b'_') => self.underlined = true,
            _ => self.over = Some(ch),
        }
    }
}

pub(super) type Page = Vec<Vec<Strike>>;

pub(super) struct Pages<I: Iterator<Item = u8>> {
    bytes: std::iter::Peekable<I>,
    /// Read ahead as UTF-8, and found not to be.
    latin1: std::collections::VecDeque<u8>,
    lines_per_page: usize,
    columns: usize,
    /// A character that wrapped past the end of the last page.
    carried: Option<u8>,
    /// The last page ended by being full, so a form feed now adds no blank one.
    overflowed: bool,
}

impl<I: Iterator<Item = u8>> Pages<I> {
    pub(super) fn new(bytes: I, lines_per_page: usize, columns: Option<usize>) -> Self {
        let columns = columns.unwrap_or(WIDE_COLUMNS);
        Self {
            bytes: bytes.peekable(),
            latin1: Default::default(),
            lines_per_page,
            columns,
            carried: None,
            overflowed: false,
        }
    }

    /// A job is Latin-1 or UTF-8, as its terminal was.
    fn next_char(&mut self) -> Option<u8> {
        if let Some(byte) = self.carried.take().or_else(|| self.latin1.pop_front()) {
            return Some(byte);
        }
        let first = self.bytes.next()?;
        let length = first.leading_ones() as usize;
        if !(2..=4).contains(&length) {
            return Some(first);
        }
        self.latin1.push_back(first);
        self.latin1.extend(
            std::iter::from_fn(|| self.bytes.next_if(|byte| byte.leading_ones() == 1)).take(length - 1),
        );
        let Some(ch) =
            str::from_utf8(self.latin1.make_contiguous()).ok().and_then(|text| text.chars().next())
        else {
            return self.latin1.pop_front();
        };
        self.latin1.clear();
        Some(match ch {
            '─' | '═' | '⎺'..='⎽' => b'-',
            '│' | '║' => b'|',
            '\u{2500}'..='\u{257F}' => b'+',
            _ => u8::try_from(ch).unwrap_or(b'?'),
        })
    }

    /// Passes over an ANSI or PCL sequence that was meant for a real printer.
    fn skip_escape(&mut self) {
        let final_bytes = match self.bytes.next() {
            Some(b'[') => b'@'..=b'~',
            Some(b'!'..=b'/') if self.bytes.next().is_some_and(|group| group.is_ascii_lowercase()) => {
                b'@'..=b'^'
            }
            _ => return,
        };
        self.bytes.by_ref().take(MAX_ESCAPE_BYTES).find(|byte| final_bytes.contains(byte));
    }
}

impl<I: Iterator<Item = u8>> Iterator for Pages<I> {
    type Item = Page;

    fn next(&mut self) -> Option<Page> {
        let mut page: Page = vec![Vec::new()];
        let mut col: usize = 0;
        while let Some(byte) = self.next_char() {
            let is_graphic = !char::from(byte).is_control();
            if matches!(byte, b'\n' | VT) || (is_graphic && col >= self.columns) {
                if page.len() == self.lines_per_page {
                    (self.carried, self.overflowed) = (is_graphic.then_some(byte), true);
                    return Some(page);
                }
                page.push(Vec::new());
                col = 0;
            }
            match byte {
                FF if std::mem::take(&mut self.overflowed) && page == [[]] => {}
                FF => return Some(page),
                b'\r' => col = 0,
                BS => col = col.saturating_sub(1),
                b'\t' => col = (col / TAB_EVERY + 1) * TAB_EVERY,
                ESC => self.skip_escape(),
                b' ' => col += 1,
                _ if is_graphic => {
                    let line = page.last_mut()?;
                    line.resize(line.len().max(col + 1), Strike::NONE);
                    line[col].add(byte);
                    col += 1;
                }
                _ => {}
            }
        }
        page.iter().any(|line| !line.is_empty()).then_some(page)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Pages part at `|` and lines at `/`; bold is `*` after a character, underline `_`.
    fn laid_out(job: &[u8]) -> String {
        let strike = |strike: &Strike| {
            let marks = [(strike.bold, b'*'), (strike.underlined, b'_')]
                .into_iter()
                .filter_map(|(on, mark)| on.then_some(mark));
            [strike.ch].into_iter().chain(marks).chain(strike.over).map(char::from).collect::<String>()
        };
        let page = |page: Page| {
            page.iter().map(|line| line.iter().map(strike).collect()).collect::<Vec<String>>().join("/")
        };
        Pages::new(job.iter().copied(), 3, Some(10)).map(page).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn pages_end_at_a_form_feed_or_when_full() {
        assert_eq!(laid_out(b"a\x0c\x0cb\r\nc\nd\n\x0ce\x0c\r\n"), "a||b/c/d|e");
        assert_eq!(laid_out(b"\n\n0123456789X\tY"), "//0123456789|X       Y");
    }

    #[test]
    fn overstrike_makes_bold_and_underline() {
        assert_eq!(laid_out(b"a\x08a_\x08b0c\r  /_"), "a*b_0/c_");
    }

    #[test]
    fn printer_commands_vanish_and_both_encodings_read() {
        assert_eq!(laid_out(b"\x1b(s16.66H\x1b[1m\x1bE\xe9\xc3\xa9\xe2\x94\x8c\xc4\xa3\xdc!"), "éé+?Ü!");
    }
}
