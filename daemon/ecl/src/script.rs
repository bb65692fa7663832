//! A command file: its lines, its labels and its blocks of text (MS320 manual, 8.4 and 8.10).

use std::collections::HashMap;

use crate::cursor::{COMMENT, QUOTE, trim, without_comment};
use crate::{Ident, Status, text};

const MAX_LABEL_BYTES: usize = 31;

/// The label, if the line has one, and the rest of the line.
pub fn split_label(line: &[u8]) -> (Option<&[u8]>, &[u8]) {
    let line = trim(line);
    let is_in_label =
        |byte: u8| byte.is_ascii_graphic() && !matches!(byte, QUOTE | COMMENT | b'/' | b'=' | b'@' | b':');
    let length = line.iter().take_while(|&&byte| is_in_label(byte)).count();
    match &line[length..] {
        [b':', b'=', ..] => (None, line),
        [b':', rest @ ..] if (1..=MAX_LABEL_BYTES).contains(&length) => (Some(&line[..length]), rest),
        _ => (None, line),
    }
}

pub struct Script {
    lines: Vec<Vec<u8>>,
    /// In capitals. Of two alike the first counts.
    labels: HashMap<Vec<u8>, usize>,
    /// From the line of each `{` to that of its `}`.
    blocks: HashMap<usize, usize>,
}

impl Script {
    pub fn new(text: &str) -> Self {
        let lines: Vec<_> = text.lines().map(text::to_bytes).collect();
        let (mut labels, mut blocks, mut open) = (HashMap::new(), HashMap::new(), None);
        let last_close = lines.iter().rposition(|line| trim(line) == b"}").unwrap_or(0);
        for (index, line) in lines.iter().enumerate() {
            match (open, trim(line)) {
                (None, b"{") if index < last_close => open = Some(index),
                (None, _) => split_label(line).0.into_iter().for_each(|label| {
                    labels.entry(label.to_ascii_uppercase()).or_insert(index);
                }),
                (Some(_), b"}") => blocks.extend(open.take().map(|start| (start, index))),
                (Some(_), _) => {}
            }
        }
        Self { lines, labels, blocks }
    }

    /// The line that runs when `index` is reached, and the index after it. A block is passed over.
    pub fn line(&self, mut index: usize) -> Option<(&[u8], usize)> {
        while let Some(end) = self.blocks.get(&index) {
            index = end + 1;
        }
        Some((self.lines.get(index)?, index + 1))
    }

    pub fn find(&self, label: &[u8]) -> Result<usize, Status> {
        let name = label.strip_suffix(b":").unwrap_or(label).to_ascii_uppercase();
        self.labels.get(&name).copied().ok_or_else(|| Ident::NoLabel.at(label))
    }

    /// The block after `label`, or else the one at `next_line`. Empty lines and comments may come first.
    pub(crate) fn block(&self, label: Option<&[u8]>, next_line: usize) -> Result<Vec<Vec<u8>>, Status> {
        let missing = || Ident::NoTextBlock.at(label.unwrap_or_default());
        let from =
            label.map_or(Ok(next_line), |label| self.find(label).map(|at| at + 1)).map_err(|_| missing())?;
        let start =
            (from..self.lines.len()).find(|&index| !trim(without_comment(&self.lines[index])).is_empty());
        let lines = start.and_then(|start| Some(&self.lines[start + 1..*self.blocks.get(&start)?]));
        lines.map(<[_]>::to_vec).ok_or_else(missing)
    }
}
