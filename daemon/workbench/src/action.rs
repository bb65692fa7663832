//! What a key, a mouse button or a bar's button can do (MS320 manual, 4.1.2).

use std::fmt;

use guise_devices::Unknown;

/// Declares an enum whose variants have a `wb-` key name and the manual's own.
macro_rules! named {
    ($(#[$meta:meta])* $name:ident { $($variant:ident = $key:literal, $title:literal, $about:literal;)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($variant),+ }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub fn key_name(self) -> &'static str {
                match self { $(Self::$variant => concat!("wb-", $key)),+ }
            }

            /// Its name in a map file.
            pub fn title(self) -> &'static str {
                match self { $(Self::$variant => $title),+ }
            }

            pub fn about(self) -> &'static str {
                match self { $(Self::$variant => $about),+ }
            }

            fn parse(text: &str) -> Result<Self, Unknown> {
                let is_named = |known: &Self| {
                    [known.title(), known.key_name(), &known.key_name()["wb-".len()..]]
                        .iter()
                        .any(|name| squeezed(name) == squeezed(text))
                };
                let titles = Self::ALL.iter().map(|known| known.title().to_lowercase());
                Self::ALL.iter().copied().find(is_named).ok_or_else(|| Unknown::new("function", text, titles))
            }
        }
    };
}

named! {
    /// Table 4-2.
    Edit {
        Copy = "copy", "Copy", "copies the selection";
        Paste = "paste", "Paste", "types the clipboard";
        Send = "send", "Send", "sends the clipboard to the host, with CR after each line";
        SelectScreen = "select-screen", "Select Screen", "selects the screen";
        SelectAll = "select-all", "Select All", "selects the screen and the scrollback";
    }
}

named! {
    /// Table 4-3, and the Execute menu's signals.
    Function {
        Abort = "abort", "Abort", "stops a transfer, a command or a replay";
        Break = "break", "Break", "a break of 200 ms";
        LongBreak = "long-break", "Long Break", "a break of 3.5 s";
        DropDtr = "drop-dtr", "Drop DTR", "drops DTR and RTS for 2 s";
        Columns = "columns", "80/132", "switches between 80 and 132 columns";
        CommandPrompt = "cmd", "CMD Prompt", "asks for a command";
        KermitPrompt = "kermit", "Kermit Prompt", "asks for a KERMIT command";
        DdePrompt = "dde", "DDE Prompt", "asks for a DDE command";
        Debug = "debug", "Debug", "with `sequence-debug`, stepping on or off";
        Exit = "exit", "Exit", "ends EMULATE, or else the session";
        Log = "log", "Log Record", "starts or stops the raw log";
        Replay = "replay", "Log Replay", "starts or stops a replay";
        KeypadToggle = "keypad-toggle", "KP Numeric Toggle", "switches the keypad between its two modes";
        KeypadNumeric = "keypad-numeric", "KP-Set Numeric", "makes the keypad send digits";
        KeypadFunction = "keypad-function", "KP-Set Function", "makes the keypad send sequences";
        WordPerfect = "wordperfect", "WordPerfect", "WordPerfect mode on or off";
        Messages = "messages", "Command Messages", "shows the messages so far";
        FileMessages = "file-messages", "File Messages", "shows the progress of a transfer";
        FileSend = "file-send", "File Send", "asks for files to send";
        FileReceive = "file-receive", "File Receive", "asks how to receive files";
        Help = "help", "Help", "shows help";
        Maximize = "maximize", "Max Workspace", "hides all but the screen";
        Scrollback = "scrollback", "Scrollback", "shows the scrollback";
        NextSession = "next-session", "Switch Session", "goes to the next session";
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mouse {
    Mark,
    MarkColumn,
    /// Sends the selection.
    Send,
    Report,
    ExtendedReport,
}

const MOUSE_VERBS: [(&str, Mouse); 5] = [
    ("MARK", Mouse::Mark),
    ("MARK-COLUMN", Mouse::MarkColumn),
    ("SEND", Mouse::Send),
    ("REPORT", Mouse::Report),
    ("EXTENDED-REPORT", Mouse::ExtendedReport),
];
const OTHER_VERBS: [&str; 9] =
    ["string", "command", "file", "dec", "edit", "function", "help", "nothing", "unmapped"];

/// It parses and displays as in a map file: `COMMAND CLS`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// For the host, with control codes written as in `<ESC>`.
    String(String),
    Command(String),
    /// A command file, and its parameters.
    File(String),
    /// A token of table 4-1, or any key name of the running personality.
    Dec(String),
    Edit(Edit),
    Function(Function),
    /// A text file in the script folders.
    Help(String),
    Mouse(Mouse),
    Nothing,
    /// The key is the device's.
    Unmapped,
}

/// What only the operator's console can do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    Edit(Edit),
    Mouse(Mouse),
    /// `Messages`, or one that is declared after it.
    Function(Function),
    /// Text to be read in a panel.
    Show {
        title: String,
        lines: Vec<String>,
    },
    /// The session has disconnected, and should go if it is one that can.
    CloseSession,
    /// The session of this name, in any case, should be started or shown.
    ShowSession(String),
    /// A kiosk's user has gone: wipe the clipboard and the selection.
    Wipe,
}

impl Action {
    pub fn parse(text: &str) -> Result<Self, String> {
        let (verb, value) = text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""));
        let (verb, value) = (verb.to_ascii_uppercase().replace('_', "-"), value.trim());
        let mouse = MOUSE_VERBS.iter().find(|(known, _)| *known == verb);
        let given =
            || if value.is_empty() { Err(format!("{verb} needs a value")) } else { Ok(value.to_owned()) };
        Ok(match (verb.as_str(), mouse) {
            (_, Some(&(_, mouse))) => Self::Mouse(mouse),
            ("STRING", _) => Self::String(given()?),
            ("COMMAND", _) => Self::Command(given()?),
            ("FILE", _) => Self::File(given()?),
            ("DEC", _) => Self::Dec(given()?),
            ("HELP", _) => Self::Help(given()?),
            ("EDIT", _) => Self::Edit(Edit::parse(value).map_err(|error| error.to_string())?),
            // There is no other terminal to switch to.
            ("FUNCTION", _) if ["VTMODE", "4014MODE"].contains(&squeezed(value).as_str()) => Self::Nothing,
            ("FUNCTION", _) => Self::Function(Function::parse(value).map_err(|error| error.to_string())?),
            ("NOTHING", _) => Self::Nothing,
            ("UNMAPPED", _) => Self::Unmapped,
            _ => {
                let verbs = MOUSE_VERBS.iter().map(|(verb, _)| verb.to_lowercase());
                return Err(
                    Unknown::new("action", &verb, verbs.chain(OTHER_VERBS.map(String::from))).to_string()
                );
            }
        })
    }

    /// Each `wb-` key: its name, what it does, and its action.
    pub fn keys() -> impl Iterator<Item = (&'static str, &'static str, Self)> {
        let functions = Function::ALL.iter().map(|&it| (it.key_name(), it.about(), Self::Function(it)));
        functions.chain(Edit::ALL.iter().map(|&it| (it.key_name(), it.about(), Self::Edit(it))))
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::String(text) => {
                // Blanks at either end would not be read back.
                let (start, end) =
                    (text.len() - text.trim_start_matches(' ').len(), text.trim_end_matches(' ').len());
                let end = end.max(start);
                write!(
                    f,
                    "STRING {}{}{}",
                    "<SP>".repeat(start),
                    &text[start..end],
                    "<SP>".repeat(text.len() - end)
                )
            }
            Self::Command(line) => write!(f, "COMMAND {line}"),
            Self::File(name) => write!(f, "FILE {name}"),
            Self::Dec(token) => write!(f, "DEC {token}"),
            Self::Edit(edit) => write!(f, "EDIT {}", edit.title()),
            Self::Function(function) => write!(f, "FUNCTION {}", function.title()),
            Self::Help(name) => write!(f, "HELP {name}"),
            Self::Mouse(mouse) => f.write_str(MOUSE_VERBS[*mouse as usize].0),
            Self::Nothing => f.write_str("NOTHING"),
            Self::Unmapped => f.write_str("UNMAPPED"),
        }
    }
}

/// As names are compared: in capitals, without blanks, `_`, `-` or brackets.
pub(crate) fn squeezed(name: &str) -> String {
    name.to_ascii_uppercase().replace([' ', '\t', '_', '-', '(', ')'], "")
}
