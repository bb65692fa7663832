//! The line editor of every prompt (MS320 manual, 2.3).

use std::collections::VecDeque;

use guise_devices::{PcKey, PcMods};

use crate::keyboard::Stroke;

const RECALLED_LINES: usize = 100;

/// Earlier lines, the newest first.
#[derive(Default)]
pub(crate) struct Recall(VecDeque<Vec<char>>);

pub(crate) struct Editor {
    pub(crate) text: Vec<char>,
    pub(crate) at: usize,
    limit: usize,
    overtypes: bool,
    /// How many lines back Up has gone.
    recalled: usize,
}

impl Editor {
    pub(crate) fn new(limit: usize) -> Self {
        Self { text: Vec::new(), at: 0, limit, overtypes: false, recalled: 0 }
    }

    pub(crate) fn is_full(&self) -> bool {
        self.text.len() >= self.limit
    }

    pub(crate) fn key(&mut self, stroke: Stroke, recall: &Recall) {
        match (stroke.text, stroke.trigger.key) {
            (Some(ch), _) if self.overtypes && self.at < self.text.len() => {
                self.text[self.at] = ch;
                self.at += 1;
            }
            (Some(_), _) if self.is_full() => {}
            (Some(ch), _) => {
                self.text.insert(self.at, ch);
                self.at += 1;
            }
            (_, PcKey::Char('U')) if stroke.trigger.mods == PcMods::CTRL => {
                (self.text, self.at) = Default::default()
            }
            (_, PcKey::Char(_)) => {}
            (_, PcKey::Named(name)) => self.named_key(name.trim_start_matches("kp-"), recall),
        }
    }

    /// Ends the line, and keeps it for recall.
    pub(crate) fn enter(&self, recall: Option<&mut Recall>) -> String {
        if let Some(Recall(lines)) =
            recall.filter(|recall| !self.text.is_empty() && recall.0.front() != Some(&self.text))
        {
            lines.truncate(RECALLED_LINES - 1);
            lines.push_front(self.text.clone());
        }
        self.text.iter().collect()
    }

    fn named_key(&mut self, name: &str, recall: &Recall) {
        match name {
            "left" => self.at = self.at.saturating_sub(1),
            "right" => self.at = self.text.len().min(self.at + 1),
            "home" => self.at = 0,
            "end" => self.at = self.text.len(),
            "insert" | "insert-here" => self.overtypes ^= true,
            "delete" | "remove" if self.at < self.text.len() => _ = self.text.remove(self.at),
            "backspace" if self.at > 0 => {
                self.at -= 1;
                self.text.remove(self.at);
            }
            "up" if self.recalled < recall.0.len() => self.recall(self.recalled + 1, recall),
            "down" if self.recalled > 0 => self.recall(self.recalled - 1, recall),
            _ => {}
        }
    }

    fn recall(&mut self, back: usize, recall: &Recall) {
        self.text = back.checked_sub(1).and_then(|index| recall.0.get(index)).cloned().unwrap_or_default();
        self.text.truncate(self.limit);
        (self.recalled, self.at) = (back, self.text.len());
    }
}
