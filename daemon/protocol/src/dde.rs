use serde::{Deserialize, Serialize};

/// Without a topic it is `ECL`, whose items are the global symbols.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "action", rename_all = "kebab-case")]
pub enum DdeOp {
    /// Answers with `Executed` when the line has ended or, without `wait`, has to wait.
    Execute {
        line: String,
        #[serde(default)]
        wait: bool,
    },
    Get {
        #[serde(default)]
        topic: Option<String>,
        item: String,
    },
    Set {
        item: String,
        value: String,
    },
    /// Answers at once with no value, and then with each new one, until the client hangs up.
    Watch {
        #[serde(default)]
        topic: Option<String>,
        item: String,
    },
    Topics,
    /// Answers with `ServiceEvent`s, until the client hangs up.
    Serve {
        service: String,
        topics: Vec<String>,
    },
    /// A service gives an item's value, on another connection.
    Publish {
        service: String,
        topic: String,
        item: String,
        value: String,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Executed {
    pub ended: bool,
    /// These three are there once it has ended: `$STATUS` without bit 15, `$SEVERITY` and `$STATUSID`.
    pub status: Option<i32>,
    pub severity: Option<u8>,
    pub ident: Option<String>,
    pub messages: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ItemValue {
    pub value: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Topics {
    pub topics: Vec<TopicEntry>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TopicEntry {
    pub service: String,
    pub topic: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
pub enum ServiceEvent {
    Registered,
    Request { topic: String, item: String },
    Advise { topic: String, item: String },
    Poke { topic: String, item: String, value: String },
    Execute { topic: String, line: String },
}
