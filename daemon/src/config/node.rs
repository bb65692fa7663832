//! `[[node]]`: a host or a telephone number that the operator can pick from a list.

use anyhow::Result;
use guise_devices::find_model;
use guise_ports::LinkSpec;
use serde::{Deserialize, Serialize};

use super::table::Value;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Node {
    pub(crate) name: String,
    pub(crate) link: LinkSpec,
    /// Without one, the session keeps its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) personality: Option<String>,
    #[serde(default)]
    pub(crate) favourite: bool,
}

impl Node {
    pub(super) fn read(value: &Value) -> Result<Self> {
        let mut table = value.table()?;
        let link: LinkSpec =
            table.take("link").ok_or_else(|| value.error("it needs a link"))?.parse(str::parse)?;
        let mut node = Self { name: link.target().to_owned(), link, personality: None, favourite: false };
        table.set("name", &mut node.name, Value::text)?;
        table.set("personality", &mut node.personality, |value| {
            Ok(Some(value.parse(find_model)?.name.to_owned()))
        })?;
        table.finish()?;
        Ok(node)
    }
}
