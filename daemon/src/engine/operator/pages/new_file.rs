//! The part of a panel that names a file to be written.

use guise_panels::Item;
use guise_protocol::IfExists;

use crate::engine::operator::deed::{Deed, Form};

const FILE: &str = "File";
const IF_THERE: &str = "If it is there";
const IF_EXISTS: [(&str, IfExists); 3] =
    [("keep it", IfExists::Refuse), ("add to it", IfExists::Append), ("replace it", IfExists::Overwrite)];

pub(super) fn form(name: &str) -> Form {
    Form::with([(FILE, name), (IF_THERE, IF_EXISTS[0].0)])
}

pub(super) fn items(form: &Form) -> Vec<Item<Deed>> {
    vec![
        form.entry(FILE).about("A name in the session's files folder"),
        form.choice(IF_THERE, &IF_EXISTS.map(|(name, _)| name)),
    ]
}

pub(super) fn chosen(form: &Form) -> (String, IfExists) {
    let choice = IF_EXISTS.into_iter().find(|(name, _)| *name == form.get(IF_THERE));
    (form.get(FILE).to_owned(), choice.map(|(_, choice)| choice).unwrap_or_default())
}
