//! What a panel holds. `M` is the message that working an item gives.

use std::collections::BTreeSet;

use guise_screen::Style;

type Change<M> = Box<dyn Fn(String) -> M>;

pub struct Page<M> {
    pub(crate) title: String,
    pub(crate) items: Vec<Item<M>>,
    /// Along the bottom. Ctrl and a button's first letter presses it too.
    pub(crate) buttons: Vec<(&'static str, M)>,
    /// Shown at the foot while no item is chosen.
    pub(crate) about: &'static str,
    /// Its width, or `None` for the whole data area.
    pub(crate) width: Option<usize>,
    /// It shows its end, until the operator moves away from that.
    pub(crate) follows_end: bool,
}

impl<M> Page<M> {
    /// It covers the data area.
    pub fn new(title: impl Into<String>, items: impl IntoIterator<Item = Item<M>>) -> Self {
        Self {
            title: title.into(),
            items: items.into_iter().collect(),
            buttons: Vec::new(),
            about: "",
            width: None,
            follows_end: false,
        }
    }

    /// Makes it a box of this width, no taller than its items.
    pub fn boxed(self, width: usize) -> Self {
        Self { width: Some(width), ..self }
    }

    pub fn button(mut self, label: &'static str, message: M) -> Self {
        self.buttons.push((label, message));
        self
    }

    pub fn about(self, about: &'static str) -> Self {
        Self { about, ..self }
    }

    pub fn following_end(self) -> Self {
        Self { follows_end: true, ..self }
    }
}

pub(crate) enum Control<M> {
    /// Only to be read.
    Text,
    Heading,
    Button(M),
    /// The values before and after the present one.
    Choice {
        previous: String,
        next: String,
        change: Change<M>,
    },
    /// With the text that editing starts from.
    Entry(String, Change<M>),
    /// Tab stops, by column from 1.
    Ruler {
        stops: BTreeSet<usize>,
        columns: usize,
        change: Box<dyn Fn(BTreeSet<usize>) -> M>,
    },
}

pub struct Item<M> {
    pub(crate) label: String,
    pub(crate) value: String,
    /// Shown at the foot while the item is chosen.
    pub(crate) about: String,
    /// A sample of text in these colours follows the value.
    pub(crate) sample: Option<Style>,
    pub(crate) control: Control<M>,
}

impl<M> Item<M> {
    pub fn text(text: impl Into<String>) -> Self {
        Self::new(text, Control::Text)
    }

    pub fn heading(text: impl Into<String>) -> Self {
        Self::new(text, Control::Heading)
    }

    pub fn button(label: impl Into<String>, message: M) -> Self {
        Self::new(label, Control::Button(message))
    }

    /// Steps round `values`. A present value that is not among them steps to the first or the last.
    pub fn choice(
        label: impl Into<String>,
        value: &str,
        values: &[impl AsRef<str>],
        change: impl Fn(String) -> M + 'static,
    ) -> Self {
        let (at, count) =
            (values.iter().position(|known| known.as_ref().eq_ignore_ascii_case(value)), values.len().max(1));
        let pick = |index: usize| values.get(index % count).map_or(value, AsRef::as_ref).to_owned();
        let (previous, next) = (pick(at.unwrap_or(0) + count - 1), pick(at.map_or(0, |at| at + 1)));
        Self::new(label, Control::Choice { previous, next, change: Box::new(change) }).showing(value)
    }

    pub fn entry(label: impl Into<String>, value: &str, change: impl Fn(String) -> M + 'static) -> Self {
        Self::new(label, Control::Entry(value.to_owned(), Box::new(change))).showing(value)
    }

    pub fn ruler(
        stops: BTreeSet<usize>,
        columns: usize,
        change: impl Fn(BTreeSet<usize>) -> M + 'static,
    ) -> Self {
        Self::new("", Control::Ruler { stops, columns: columns.max(1), change: Box::new(change) })
    }

    /// Puts this in the column of values.
    pub fn showing(self, value: impl Into<String>) -> Self {
        Self { value: value.into(), ..self }
    }

    /// Backquotes, which the same text needs in the manual's tables, are left out.
    pub fn about(self, about: impl AsRef<str>) -> Self {
        Self { about: about.as_ref().replace('`', ""), ..self }
    }

    pub(crate) fn with_sample(self, style: Style) -> Self {
        Self { sample: Some(style), ..self }
    }

    pub(crate) fn can_be_chosen(&self) -> bool {
        !matches!(self.control, Control::Text | Control::Heading)
    }

    fn new(label: impl Into<String>, control: Control<M>) -> Self {
        Self { label: label.into(), value: String::new(), about: String::new(), sample: None, control }
    }
}
