//! What a transfer can be asked to do.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    Ascii,
    Kermit,
    Xmodem,
    Ymodem,
    Zmodem,
}

impl Protocol {
    pub const ALL: [Self; 5] = [Self::Ascii, Self::Kermit, Self::Xmodem, Self::Ymodem, Self::Zmodem];

    /// As it begins the keys of its settings.
    pub fn key(self) -> &'static str {
        ["ascii", "kermit", "xmodem", "ymodem", "zmodem"][self as usize]
    }

    pub fn title(self) -> &'static str {
        ["ASCII", "Kermit", "XMODEM", "YMODEM", "ZMODEM"][self as usize]
    }

    /// It moves several files at once, each with its name.
    pub fn has_names(self) -> bool {
        !matches!(self, Self::Ascii | Self::Xmodem)
    }
}

/// What a Kermit server is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Farewell {
    /// Packet `G` with `F`.
    Finish,
    /// Packet `G` with `L`.
    Logout,
}

/// Names are as the user typed them, less their quotes, and may hold wildcards and `\`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    FileSend { protocol: Protocol, names: Vec<String> },
    FileReceive { protocol: Protocol, name: Option<String>, rename: bool },
    KermitSend { names: Vec<String>, as_name: Option<String>, drop_eof: bool, then: Option<Farewell> },
    KermitGet { names: Vec<String>, as_name: Option<String>, add_eof: bool, then: Option<Farewell> },
    KermitReceive { as_name: Option<String>, add_eof: bool },
    KermitTell(Farewell),
}

/// A file to send.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    /// In the files folder. It may hold wildcards.
    Stored(String),
    /// A `Caller` supplies its bytes.
    Own { name: String, size: u64, modified: Option<u64> },
}

/// What a `Caller` can ask: FILE SEND and FILE RECEIVE, with files of its own if it likes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Errand {
    Send {
        protocol: Protocol,
        items: Vec<Item>,
    },
    /// With `is_own`, the files go to the caller and not to the files folder.
    Receive {
        protocol: Protocol,
        names: Vec<String>,
        is_own: bool,
    },
}
