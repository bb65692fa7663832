//! How a command ended (MS320 manual, 8.13). The idents are the manual's; the words and most numbers are ours.

use std::fmt;

use crate::Value;

const ID_SHIFT: i32 = 3;
const SEVERITY_MASK: i32 = 7;
/// Set in `$STATUS` once the message has been shown.
const SHOWN: i32 = 0x8000;
const MAX_CULPRIT_CHARS: usize = 160;

/// Numbered as in `$SEVERITY`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Warning,
    Success,
    Error,
    Information,
    Fatal,
}

impl Severity {
    /// From 0 for information to 3 for a fatal error. Success has none.
    pub fn rank(self) -> Option<usize> {
        [Self::Information, Self::Warning, Self::Error, Self::Fatal].iter().position(|&known| known == self)
    }

    pub fn letter(self) -> char {
        ['W', 'S', 'E', 'I', 'F'][self as usize]
    }
}

macro_rules! idents {
    ($($variant:ident = $id:literal, $name:literal, $severity:ident, $text:literal;)+) => {
        /// Scripts compare with these numbers, so none is ever changed or used again.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Ident { $($variant = $id),+ }

        impl Ident {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            fn facts(self) -> (&'static str, Severity, &'static str) {
                match self { $(Self::$variant => ($name, Severity::$severity, $text)),+ }
            }
        }
    };
}

idents! {
    Success = 0, "SUCCESS", Success, "done";
    Abort = 6, "ABORT", Fatal, "stopped by Abort";
    Aborted = 10, "ABORTED", Warning, "the command was given up";
    AbbreviationClash = 11, "ABSYMD", Warning, "that short form would also fit another symbol";
    AlreadyConnected = 12, "ALREADYCONN", Error, "there is a connection already";
    AmbiguousCommand = 13, "AMBIGCMD", Warning, "more than one command starts so";
    AmbiguousOption = 14, "AMBIGOPT", Warning, "more than one option starts so";
    AmbiguousKeyword = 15, "AMBKEYW", Warning, "more than one keyword starts so";
    ArgumentTooLong = 16, "ARGLENEXC", Warning, "the argument is too long";
    OnlyInFile = 17, "CMDFONLY", Fatal, "this works only inside a command file";
    ConnectionLost = 18, "CONNLOST", Fatal, "the link has gone down";
    DdeBadConversation = 19, "DDEBADCONN", Error, "no conversation has that number";
    DdeBadData = 20, "DDEBADDATA", Error, "the server will not take that value";
    DdeBadDisconnect = 21, "DDEBADDISC", Error, "the conversation could not be ended";
    DdeBadLink = 22, "DDEINVDATAL", Error, "there is no such item or link";
    DdeTooManyLinks = 23, "DDEMAXADVISE", Error, "all 100 advise links are in use";
    DdeTooManyConversations = 24, "DDEMAXCONN", Error, "all 10 conversations are in use";
    DdeNoConnection = 25, "DDENOCONN", Error, "no conversation was started";
    DdeNoData = 26, "DDENODATA", Error, "the server gave no value";
    DefaultNodeConnected = 27, "DEFNODECONN", Error, "the session's own link is up already";
    NoDefaultNode = 28, "DEFNODEUNDEF", Error, "the session has no link of its own";
    DiskFull = 29, "DISKFULL", Fatal, "there is no room left for files";
    DivisionByZero = 30, "DIVBYZERO", Fatal, "the divisor is 0";
    ProgramFailed = 31, "DOSERR", Fatal, "the program failed";
    EndOfFile = 32, "EOF", Error, "there is nothing more to read";
    EndlessSubstitution = 33, "EXPOVFL", Warning, "substitution goes on too long";
    BadExpression = 34, "EXPSYN", Warning, "the expression is malformed";
    FileCreate = 35, "FILECREATE", Fatal, "cannot make the file";
    FileOpen = 36, "FILEOPEN", Fatal, "cannot open the file";
    FileSeek = 37, "FILEPTR", Fatal, "cannot move within the file";
    FileRead = 38, "FILEREAD", Fatal, "cannot read the file";
    FileUpdate = 39, "FILEUPDATE", Fatal, "cannot replace the record";
    FileWrite = 40, "FILEWRITE", Fatal, "cannot write the file";
    NoGraphics = 41, "GRAPHICSNOTLOADED", Error, "there is no graphics terminal";
    HelpRead = 42, "HELPREAD", Error, "cannot use the help file";
    TooMany = 43, "INSFMEM", Error, "a limit has been reached";
    BadBaud = 44, "INVALBAUD", Warning, "the port cannot run at that speed";
    BadCommand = 45, "INVALCMD", Warning, "there is no such command";
    BadTokenString = 46, "INVALDECTOKSTR", Warning, "the text does not name a DEC key";
    BadOption = 47, "INVALOPT", Warning, "the command cannot take this option";
    BadToken = 48, "INVALTOK", Warning, "the terminal has no such key";
    BadFileName = 49, "INVFSPEC", Fatal, "not a name inside the folder";
    BadKeyword = 50, "INVKEYW", Warning, "there is no such keyword";
    BadOperator = 51, "INVOPER", Warning, "there is no such operator";
    BadSoftKey = 52, "INVSKEY", Error, "there is no such soft key";
    BadTime = 53, "IVDELTIM", Warning, "not a length of time";
    BadFunction = 54, "IVFNAM", Warning, "there is no such lexical or symlex";
    BadSetUpName = 55, "IVSETUP", Fatal, "not a name for a settings file";
    BadSymlexArgument = 56, "IVSYMLVAR", Warning, "the symlex needs another argument";
    KermitHostError = 57, "KHOSTERR", Fatal, "the other Kermit gave up";
    KermitProtocol = 58, "KPROTO", Fatal, "the other Kermit broke the protocol";
    KermitRename = 59, "KRENAME", Information, "no free name was found for the file";
    KermitRetries = 60, "KRETRY", Fatal, "a packet failed too many times";
    KermitTimeout = 61, "KTIMOUT", Fatal, "the other Kermit is silent";
    LastNodeConnected = 62, "LASTNODECONN", Error, "the last link is still up";
    NoLastNode = 63, "LASTNODEUNDEF", Error, "no link has been up yet";
    LineTooLong = 64, "LINELONG", Error, "the line has more than 1024 bytes";
    LogExists = 65, "LOGFEXIST", Warning, "that file is there already; append to it or overwrite it";
    NameInUse = 66, "LOGICDEF", Warning, "a file is open under that name";
    LogInProgress = 67, "LOGINPROG", Warning, "another file is being recorded";
    MissingKeyword = 68, "MISKEYW", Warning, "the command needs a keyword";
    MissingOptionValue = 69, "MISOPTPAR", Warning, "the option needs a value";
    NetAborted = 70, "NETABORTED", Fatal, "the attempt to connect was stopped";
    NetAddName = 71, "NETADDNAM", Fatal, "the network refused our name";
    NetConnectedBapi = 72, "NETCONNBAPI", Information, "the BAPI link is up";
    NetConnectedSerial = 73, "NETCONNCOM", Information, "the serial link is up";
    NetConnectedCterm = 74, "NETCONNCTERM", Information, "the CTERM link is up";
    NetConnecting = 75, "NETCONNECT", Information, "opening the link";
    NetCannotConnect = 76, "NETCONNERR", Error, "cannot connect";
    NetDisconnected = 77, "NETDISCON", Error, "the session's link was closed";
    NetBadSerialPort = 78, "NETINVCOM", Information, "no serial port is configured with that number";
    NetBadPassword = 79, "NETINVPASS", Error, "the password was refused";
    NetBadPort = 80, "NETINVPORT", Information, "not a TCP port";
    NetNoSerialPort = 81, "NETNOCOM", Information, "no serial port is configured";
    NetNoNfs = 82, "NETNONFS", Error, "there is no NFS here";
    NetNoSessions = 83, "NETNOSESS", Information, "there can be only this session";
    NetNotConnected = 84, "NETNOTCONN", Information, "the link is down already";
    NetNoWinsock = 85, "NETNOWSK", Error, "there is no TCP here";
    NetOnly = 86, "NETONLY", Warning, "this needs a network link";
    NetTooManySessions = 87, "NETSESSMAX", Information, "the limit on sessions has been reached";
    NetUnknown = 88, "NETUNKNOWN", Error, "nothing is known by that name";
    NetUnreachable = 89, "NETUNREACH", Error, "the host cannot be reached";
    NodeNameNeeded = 90, "NODENAMEREQD", Error, "say what to connect to";
    NoLabel = 91, "NOLABEL", Error, "the file has no such label";
    NoMessage = 92, "NOMSG", Warning, "no message has that number";
    NoMessageIdent = 93, "NOMSGID", Warning, "no message has that name";
    NoReturn = 94, "NORETURN", Error, "there is no GOSUB to return from";
    NotConnected = 95, "NOTCONN", Error, "the link is down";
    NoTextBlock = 96, "NOTEXTBLK", Error, "there are no lines between { and } there";
    NoThen = 97, "NOTHEN", Warning, "THEN and a statement must follow";
    PictureExists = 98, "PICFILEEXISTS", Error, "that picture is there already";
    PictureCreate = 99, "PICFILENOCREATE", Error, "cannot make the picture";
    NoPicture = 100, "PICFILENOEXIST", Error, "there is no such picture";
    InternalError = 101, "PROGERR", Fatal, "a fault in guise";
    PrinterNotReady = 102, "PRTNOTRDY", Fatal, "there is no printer that can print now";
    ReadTimeout = 103, "READTIMOUT", Warning, "the host did not answer in time";
    SetUpOpen = 104, "SETFOPEN", Fatal, "cannot open the settings file";
    SetUpRead = 105, "SETFREAD", Fatal, "cannot read the settings file";
    SetUpVersion = 106, "SETFVER", Fatal, "the settings file is from a later version";
    SetUpWrite = 107, "SETFWRITE", Fatal, "cannot write the settings file";
    Truncated = 108, "SYMTRUNC", Information, "too long, and so cut";
    Syntax = 109, "SYNTAX", Warning, "the line is malformed";
    UndefinedSymbol = 110, "UNDEFSYM", Warning, "no symbol has that name";
    FileNotOpen = 111, "UNDFILE", Warning, "no file is open under that name";
    NothingToClose = 112, "UNDLOGIC", Information, "nothing to close has that name";
    Overflow = 113, "VALOVFL", Warning, "the number does not fit in 32 bits";
    BadWildcard = 114, "WILDCARD", Warning, "wildcards cannot be used here";
    LaunchFailed = 115, "WINERR", Fatal, "the program could not be started";
    TransferFailed = 116, "XFERERROR", Error, "the transfer failed";
    NotAllowed = 117, "NOPRIV", Error, "not allowed";
    BadArgument = 156, "INVALARG", Warning, "an argument is missing or wrong";
}

impl Ident {
    pub fn name(self) -> &'static str {
        self.facts().0
    }

    pub fn severity(self) -> Severity {
        self.facts().1
    }

    pub fn code(self) -> i32 {
        (self as i32) << ID_SHIFT | self.severity() as i32
    }

    /// The status that names what was at fault.
    pub fn about(self, culprit: impl fmt::Display) -> Status {
        Status { culprit: culprit.to_string().chars().take(MAX_CULPRIT_CHARS).collect(), ..self.into() }
    }

    /// The same, for text of the language.
    pub fn at(self, culprit: &[u8]) -> Status {
        self.about(crate::text::from_bytes(culprit.trim_ascii()))
    }

    fn facility(self) -> &'static str {
        match self.name() {
            name if name.starts_with('K') => "KER",
            name if name.starts_with("NET") || self == Self::ConnectionLost => "EM",
            _ => "CMD",
        }
    }
}

/// It displays as its whole message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Status {
    pub ident: Ident,
    pub is_shown: bool,
    /// A script may give EXIT any number, so this need not be the ident's.
    code: i32,
    culprit: String,
}

impl Status {
    pub const SUCCESS: Self =
        Self { ident: Ident::Success, is_shown: false, code: 1, culprit: String::new() };

    /// A number that no message has keeps its value and its severity, with the message NOMSG.
    fn numbered(number: i32) -> Self {
        let code = number & !SHOWN;
        let known = Ident::ALL.iter().find(|ident| ident.code() == code).map(|&ident| ident.into());
        let status = known.unwrap_or_else(|| Ident::NoMessage.about(format_args!("%X{code:04X}")));
        Self { code, is_shown: number & SHOWN != 0, ..status }
    }

    fn named(name: &[u8]) -> Self {
        let known = Ident::ALL.iter().find(|ident| ident.name().as_bytes().eq_ignore_ascii_case(name));
        known.map_or_else(|| Ident::NoMessageIdent.at(name), |&ident| ident.into())
    }

    /// The status that a script means by a number or an ident. If that is this one, it keeps its culprit.
    pub fn meant_by(&self, value: Value) -> Self {
        let text = value.into_text();
        let meant = match Value::parse_integer(&text) {
            Some(Value::Integer(number)) => Self::numbered(number),
            _ => Self::named(text.trim_ascii()),
        };
        if meant.code == self.code && meant.ident == self.ident {
            Self { is_shown: meant.is_shown, ..self.clone() }
        } else {
            meant
        }
    }

    /// Without the bit that says that it was shown.
    pub fn code(&self) -> i32 {
        self.code
    }

    /// `$STATUS`
    pub fn word(&self) -> i32 {
        self.code | if self.is_shown { SHOWN } else { 0 }
    }

    pub fn severity(&self) -> Severity {
        match self.code & SEVERITY_MASK {
            0 => Severity::Warning,
            1 => Severity::Success,
            2 => Severity::Error,
            4 | 6 => Severity::Fatal,
            _ => Severity::Information,
        }
    }
}

impl From<Ident> for Status {
    fn from(ident: Ident) -> Self {
        Self { ident, is_shown: false, code: ident.code(), culprit: String::new() }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, severity, text) = self.ident.facts();
        write!(f, "{}-{}-{name}, {text}", self.ident.facility(), severity.letter())?;
        if self.culprit.is_empty() { Ok(()) } else { write!(f, ": {}", crate::text::harmless(&self.culprit)) }
    }
}

impl std::error::Error for Status {}
