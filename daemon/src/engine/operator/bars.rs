//! Button bars above and below the screen. `docs/operator.md` has the format of their files.

use std::ops::Range;

use guise_devices::{Key, KeymapError, Model};
use guise_screen::{Attrs, Screen, Shape, Style};
use guise_workbench::{Action, Input, Workbench};

use crate::session::Session;

pub(super) const EXTENSION: &str = "BAR";
pub(super) const SETTING: &str = "toolbars";
const MAX_LABEL_CHARS: usize = 20;
/// For all bars together, so that the terminal keeps most of the monitor.
const MAX_ROWS: usize = 8;

macro_rules! built_in {
    ($($name:literal),+) => { [$(($name, include_str!(concat!("../../../../keymaps/bars/", $name, ".BAR")))),+] };
}
pub(super) const BUILT_IN: [(&str, &str); 8] =
    built_in!("KEYS", "DIGITS", "LETTERS", "STANDARD", "HOLD", "CMD-LINE", "DEC-KEYPAD", "OLD");

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Deed {
    Menu,
    /// The device's own key of this name.
    Key(String),
    Action(Action),
}

impl Deed {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        match text.split_whitespace().collect::<Vec<_>>()[..] {
            [verb] if verb.eq_ignore_ascii_case("MENU") => Ok(Self::Menu),
            [verb, name] if verb.eq_ignore_ascii_case("KEY") => Ok(Self::Key(name.to_owned())),
            _ => Action::parse(text).map(Self::Action),
        }
    }
}

impl std::fmt::Display for Deed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Menu => f.write_str("MENU"),
            Self::Key(name) => write!(f, "KEY {name}"),
            Self::Action(action) => action.fmt(f),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Button {
    pub(super) label: String,
    pub(super) tip: String,
    pub(super) deed: Deed,
}

/// It displays as the text of its file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Bar {
    pub(super) at_top: bool,
    pub(super) buttons: Vec<Button>,
}

impl Bar {
    pub(super) fn parse(text: &str) -> Result<Self, KeymapError> {
        let mut bar = Self::default();
        for (line, content) in (1..).zip(text.lines().map(str::trim)) {
            let quoted = |text: &str| {
                text.trim_start()
                    .strip_prefix('"')?
                    .split_once('"')
                    .map(|(inner, rest)| (inner.to_owned(), rest.to_owned()))
            };
            match (
                content.to_ascii_uppercase().split_whitespace().collect::<Vec<_>>().as_slice(),
                quoted(content),
            ) {
                ([], _) => {}
                _ if content.starts_with('!') => {}
                (["PLACE", place @ ("TOP" | "BOTTOM")], _) => bar.at_top = *place == "TOP",
                (_, Some((label, rest))) if (1..=MAX_LABEL_CHARS).contains(&label.chars().count()) => {
                    let (tip, deed) = quoted(&rest).unwrap_or((String::new(), rest));
                    let deed = Deed::parse(&deed).map_err(|cause| KeymapError { line, cause })?;
                    bar.buttons.push(Button {
                        label: label.replace(char::is_control, " "),
                        tip: tip.replace(char::is_control, " "),
                        deed,
                    });
                }
                _ => {
                    let cause = format!(
                        "expected PLACE top or bottom, or a label of up to {MAX_LABEL_CHARS} characters and an action: \"Send\" KEY send-page"
                    );
                    return Err(KeymapError { line, cause });
                }
            }
        }
        Ok(bar)
    }

    /// A file of the user's comes before a built-in bar.
    pub(super) fn load(name: &str, bench: &mut Workbench) -> Result<Self, String> {
        let built_in = BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name.replace(' ', "-")));
        let text = bench
            .read_text(name, EXTENSION)
            .or_else(|status| built_in.map(|(_, text)| (*text).to_owned()).ok_or(status.to_string()))?;
        Self::parse(&text).map_err(|error| format!("{name}.{EXTENSION}, {error}"))
    }
}

impl std::fmt::Display for Bar {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(f, "PLACE {}", if self.at_top { "top" } else { "bottom" })?;
        self.buttons.iter().try_for_each(|Button { label, tip, deed }| match tip.as_str() {
            "" => writeln!(f, "\"{label}\" {deed}"),
            _ => writeln!(f, "\"{label}\" \"{tip}\" {deed}"),
        })
    }
}

#[derive(Clone)]
pub(super) enum Press {
    Menu,
    Key(Input),
}

struct Shown {
    label: String,
    tip: String,
    press: Press,
}

impl Shown {
    /// `None` for a key that this terminal lacks.
    fn new(button: Button, model: &Model) -> Option<Self> {
        let (press, usual_tip) = match button.deed {
            Deed::Menu => (Press::Menu, ""),
            Deed::Key(name) => {
                let press = model.key(&name).ok()?;
                (
                    Press::Key(Input::Key(press)),
                    if let Key::Named(index) = press.key { model.keys[index].about } else { "" },
                )
            }
            Deed::Action(action) => {
                let about =
                    Action::keys().find(|(.., known)| *known == action).map_or("", |(_, about, _)| about);
                (Press::Key(Input::Action(action)), about)
            }
        };
        Some(Self {
            label: button.label,
            tip: if button.tip.is_empty() { usual_tip.to_owned() } else { button.tip },
            press,
        })
    }
}

/// One row of buttons, each with its columns.
struct Strip<'a> {
    at_top: bool,
    buttons: Vec<(Range<usize>, &'a Shown)>,
}

/// The bars of the session that is shown.
#[derive(Default)]
pub(super) struct Bars {
    /// The session, personality and setting that they were read for.
    source: Option<(String, &'static str, String)>,
    bars: Vec<(bool, Vec<Shown>)>,
}

impl Bars {
    /// Returns whether they were read anew.
    pub(super) fn follow(&mut self, session: &mut Session) -> bool {
        let (model, names) = (session.terminal().model(), session.terminal().settings().get(SETTING));
        if self
            .source
            .as_ref()
            .is_some_and(|source| (&*source.0, source.1, &*source.2) == (session.name(), model.name, names))
        {
            return false;
        }
        let names = self.source.insert((session.name().to_owned(), model.name, names.to_owned())).2.clone();
        let load = |name: &str| {
            session.with_bench(|bench| Bar::load(name, bench).map_err(|error| bench.note(&error)).ok())
        };
        let shown = |bar: Bar| {
            (bar.at_top, bar.buttons.into_iter().filter_map(|button| Shown::new(button, model)).collect())
        };
        self.bars = names
            .split(',')
            .map(str::trim)
            .filter(|name| !name.is_empty())
            .filter_map(load)
            .map(shown)
            .collect();
        true
    }

    /// Their files may have changed.
    pub(super) fn forget(&mut self) {
        self.source = None;
    }

    /// The button under `pointer` says what it does.
    pub(super) fn draw(&self, screen: &mut Screen, pointer: Option<(usize, usize)>) {
        let strips = self.strips(screen.shape().cols);
        let (top, bottom): (Vec<_>, Vec<_>) = strips.iter().partition(|strip| strip.at_top);
        for strip in top.into_iter().rev().chain(bottom) {
            let row = screen.add_bar_row(strip.at_top);
            for (cols, button) in &strip.buttons {
                // The underline parts a button from the one below it.
                let style = Style::of(Attrs::REVERSE | Attrs::UNDERLINE);
                row.put(cols.start, &format!(" {} ", button.label), style);
            }
        }
        let under = pointer.and_then(|(row, col)| self.button_at(row, col, screen.shape()));
        screen.notices.extend(under.map(|button| button.tip.clone()).filter(|tip| !tip.is_empty()));
    }

    /// `shape` is that of the screen with the bars on it.
    pub(super) fn press_at(&self, row: usize, col: usize, shape: Shape) -> Option<Press> {
        self.button_at(row, col, shape).map(|button| button.press.clone())
    }

    fn button_at(&self, row: usize, col: usize, shape: Shape) -> Option<&Shown> {
        let (top, bottom): (Vec<_>, Vec<_>) =
            self.strips(shape.cols).into_iter().partition(|strip| strip.at_top);
        let strip =
            top.get(row).or_else(|| bottom.get((row + bottom.len()).checked_sub(shape.glass_rows())?))?;
        strip.buttons.iter().find(|(cols, _)| cols.contains(&col)).map(|&(_, button)| button)
    }

    fn strips(&self, width: usize) -> Vec<Strip<'_>> {
        let mut strips: Vec<Strip> = Vec::new();
        for (at_top, buttons) in &self.bars {
            let mut col = width;
            for button in buttons {
                let length = button.label.chars().count() + 2;
                if col + length > width {
                    strips.push(Strip { at_top: *at_top, buttons: Vec::new() });
                    col = 0;
                }
                strips
                    .last_mut()
                    .into_iter()
                    .for_each(|strip| strip.buttons.push((col..col + length, button)));
                col += length + 1;
            }
        }
        strips.truncate(MAX_ROWS);
        strips
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_bar_reads_and_is_written_back_the_same() {
        for (name, text) in BUILT_IN {
            let bar = Bar::parse(text).unwrap_or_else(|error| panic!("{name}: {error}"));
            assert_eq!(Bar::parse(&bar.to_string()).unwrap(), bar);
            let is_somewhere = |button: &Button| {
                guise_devices::models().any(|model| Shown::new(button.clone(), model).is_some())
            };
            assert!(bar.buttons.iter().all(is_somewhere), "{name}");
        }
    }

    #[test]
    fn an_error_gives_its_line() {
        assert!(
            Bar::parse("! mine\nplace Top\nSend KEY x")
                .unwrap_err()
                .to_string()
                .starts_with("line 3: expected PLACE")
        );
        assert!(
            Bar::parse("\"Go\" comand CLS").unwrap_err().to_string().contains(r#"did you mean "command"?"#)
        );
    }
}
