//! Every option, once, in the order of the set-up menus (BTE manual, section 4 and table D-1).

use super::Kind::{self, *};
use super::Menu;
use super::scratchpad::Place::{self, *};

pub(in crate::bte) struct Spec {
    pub(in crate::bte) menu: Menu,
    pub(in crate::bte) key: &'static str,
    /// What set-up calls it. Options without a label are not in the menus.
    pub(in crate::bte) label: &'static str,
    pub(in crate::bte) kind: Kind,
    pub(super) default: &'static str,
    pub(super) place: Place,
    pub(super) about: &'static str,
}

macro_rules! options {
    ($($menu:ident { $($name:ident $key:literal $label:literal $kind:expr, $default:literal, $place:expr, $about:literal;)+ })+) => {
        /// A choice of two is named for its second value, so that `Options::on` reads naturally.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(in crate::bte) enum Opt { $($($name),+),+ }

        impl Opt {
            pub(in crate::bte) const ALL: &[Self] = &[$($(Self::$name),+),+];

            pub(in crate::bte) fn spec(self) -> &'static Spec {
                static SPECS: &[Spec] = &[$($(Spec {
                    menu: Menu::$menu,
                    key: $key,
                    label: $label,
                    kind: $kind,
                    default: $default,
                    place: $place,
                    about: $about,
                }),+),+];
                &SPECS[self as usize]
            }
        }
    };
}

const ON_OFF: Kind = Switch(["OFF", "ON"]);
const YES_NO: Kind = Switch(["NO", "YES"]);
const CRLF_OR_CR: Kind = Choice(&["crlf", "cr"], &["CR/LF", "CR"]);
const BUFFER: Kind = Number(0, super::TOTAL_MEMORY);
const INDICATOR: Kind = Text(8);

options! {
    Datacomm {
        Address "address" "Address" StationAddress, "00", Characters(0x89),
            "the environment's address on a poll/select line";
        Dc1ClearsLine "dc1-function" "DC1 Function" Choice(&["stay", "line-clear"], &["STAY IN RCV", "LINE CLR"]),
            "stay", NotBit(0x80, 3), "DC1 keeps the terminal in Receive, or clears to the end of the row";
        Dc2Advances "dc2-function" "DC2 Function" Choice(&["forms", "advance"], &["TOGGLE FORMS", "ADVANCE DCP"]),
            "forms", Bit(0x96, 0), "DC2 toggles forms mode, or moves right";
        CrKeepsRow "cr-interpretation" "CR Interpretation" CRLF_OR_CR, "crlf", Bit(0xA0, 3),
            "whether the host's CR also moves down";
        LfReturns "lf-interpretation" "LF Interpretation" Choice(&["lf", "crlf"], &["LF", "CR/LF"]), "lf",
            Bit(0x92, 0), "whether the host's LF also goes to column 1";
        ReceiveHold "receive-hold" "RCV Mode Hold" ON_OFF, "on", Bit(0x9B, 3), "stay in Receive after a message";
        PrinterStatus "printer-status" "Xmit Printer Status" ON_OFF, "off", Bit(0x9B, 0),
            "tell the host of a printer error";
        FfClearsTabs "ff-clears-tabs" "FF Clears Tabs" ON_OFF, "off", Bit(0x96, 1), "FF clears the variable tab stops";
        NodeName "node-name" "Node Name" Text(12), "", Hidden, "a B-NET node in braces; only checked and kept";
        VtPageAdvance "vt-page-advance" "VT Page Advance" ON_OFF, "off", Bit(0x96, 2),
            "VT goes to the next of rows 1, 9, 17 and 25 of a 32-row page";
        SoSiTranslation "so-si-xlt" "SO/SI XLT" ON_OFF, "off", Bit(0xA1, 3),
            "send the reverse and underline codes as escape sequences";
        SoSiExtension "so-si-xtn" "SO/SI XTN" ON_OFF, "off", Bit(0xA1, 2),
            "bare SO and SI shift to and from the extended characters";
        SohClearsScreen "soh-clears-screen" "SOH Clears Screen" ON_OFF, "off", Bit(0x80, 5),
            "each message first clears the page";
        SohExitsForms "soh-exits-forms" "SOH Exits Forms" ON_OFF, "on", NotBit(0xA0, 1),
            "each message first leaves forms mode";
        EtxAdvance "etx-advance" "ETX Advance" ON_OFF, "off", Bit(0xA0, 2), "move on after storing a message's ETX";
        LineTransmit "line-transmit" "Line At A Time Xmit" ON_OFF, "off", Bit(0xA0, 7),
            "transmit only the cursor's row";
        FormsToCursor "forms-to-cursor" "Form Xmit To Cursor" ON_OFF, "on", NotBit(0x80, 4),
            "transmit a form only as far as the cursor";
    }
    Video {
        AlternateUs "alternate-us" "Alternate US Char" Code, "5B", Byte(0x86),
            "the character that becomes US when forms mode starts";
        AlternateRs "alternate-rs" "Alternate RS Char" Code, "5D", Byte(0x87),
            "the character that becomes RS when forms mode starts";
        HalfScreen "screen-lines" "Lines Per Screen" Choice(&["24", "12"], &["24", "12"]), "24", NotBit(0x92, 3),
            "rows on the screen";
        EnvironmentId "environment-id" "Environment ID" Text(8), "ENVMNT #", Hidden,
            "the environment's name in the status rows";
        DelimitersVisible "delimiters-visible" "Form Delimiters Visible" YES_NO, "on", Hidden, "draw field delimiters";
        CursorVisible "cursor-visible" "Visible Cursor" YES_NO, "on", Hidden, "draw the cursor";
        EtxDisplay "etx-display" "Datacomm ETX Display" ON_OFF, "off", Bit(0x96, 4), "store each message's ETX";
        AutoAdvance "auto-advance" "Auto Form Field Advance" ON_OFF, "on", NotBit(0x92, 4),
            "go from a full field to the next";
        CrDisplayHost "cr-display-host" "CR Display From Datacomm" ON_OFF, "off", Bit(0xA0, 4), "store the host's CR";
        CrDisplayKeyboard "cr-display-keyboard" "CR Display From Keyboard" ON_OFF, "off", Bit(0xA0, 6),
            "Return stores a CR";
        HtDisplayHost "ht-display-host" "HT Displayed From Datacomm" ON_OFF, "off", Bit(0xA0, 0),
            "store the host's HT";
        HtDisplayKeyboard "ht-display-keyboard" "HT Displayed From Keyboard" ON_OFF, "off", Bit(0x96, 6),
            "Tab stores an HT";
    }
    Buffers {
        KeyboardQueue "keyboard-queue" "Keyboard Queue" BUFFER, "256", Word(0xA2),
            "keys kept while the keyboard is locked";
        DatacommBuffer "datacomm-buffer" "Datacomm" Number(1, super::MAX_MESSAGE), "2048", Word(0x9E),
            "the longest message, either way";
        KeyBuffer "key-buffer" "Key Programs" BUFFER, "256", Hidden,
            "bytes for key programs; over 2048 they are not saved";
        PrinterBuffer "printer-buffer" "Printer Buffer" BUFFER, "2048", Word(0xA6), "the longest print";
        PageLines "page-lines" "Lines Per Page" Number(1, 256), "24", Count(0x84), "rows in a page";
        Columns "columns" "Chars Per Line" Choice(&["80", "40", "132"], &["80", "40", "132"]), "80", Geometry,
            "columns in a page";
        Pages "pages" "Number of Pages" Number(1, 24), "2", Geometry, "pages in the display store";
    }
    Keyboard {
        ClearsAll "clear-function" "CLR Function"
            Choice(&["unprotected", "all"], &["CLEARS UNPROTECTED", "CLEARS ALL"]), "unprotected", Bit(0x96, 3),
            "what Clear blanks in a form";
        CursorWrap "cursor-wrap" "Cursor Wrap Around" ON_OFF, "on", NotBit(0x96, 7),
            "typing in the page's last cell goes on to its first";
        ReturnKeepsRow "return-function" "RET Function" CRLF_OR_CR, "crlf", Bit(0xA0, 5),
            "whether Return also moves down";
        AlarmColumn "alarm-column" "Column End Alarm" Number(1, 133), "80", FromZero(0x97),
            "the column of the cell that rings when typed in; 133 for none";
        AlarmRow "alarm-row" "Row End Alarm" Number(1, 256), "24", FromZero(0x98), "the row of that cell";
        LowercaseLockout "lowercase-lockout" "Lower Case Lockout" ON_OFF, "off", Bit(0x92, 6), "type only capitals";
        KeyboardLockout "keyboard-lockout" "Keyboard Lockout" ON_OFF, "off", Bit(0xA1, 4),
            "after a transmission, queue keys until the host unlocks the keyboard";
        SpecifyPage "specify-page" "SPCFY Key Sends Page Number" ON_OFF, "off", Bit(0x7E, 7),
            "Specify also sends the page";
        SpecifyInHex "specify-format" "SPCFY Key Sends" Choice(&["ascii", "hex"], &["ASCII", "HEX"]), "ascii",
            Bit(0xA1, 6), "how Specify writes its numbers";
    }
    Tab {
        VariableTabs "tabs" "Tabs" Choice(&["fixed", "variable"], &["FIXED", "VARIABLE"]), "fixed", Bit(0x96, 5),
            "a stop every eight columns, or where they are set";
        RetainTabs "retain-tabs" "Retain Tabs On Configuration" ON_OFF, "off", Bit(0xA1, 7),
            "variable stops outlast a reconfiguration";
        TabStops "tab-stops" "Tab Ruler" ColumnList, "", Hidden, "the variable tab stops";
    }
    Peripheral {
        ExtendLine "extend-line" "Extend Line" ON_OFF, "off", Bit(0x9B, 5),
            "print rows with their trailing blanks and no CR LF";
        TranslateControls "translate-controls" "Translate Control Char" YES_NO, "on", NotBit(0x9B, 7),
            "print delimiters and highlight codes as spaces";
        ControlMap "control-map" "Control Code Mapping" CodeMap, "", Hidden,
            "what control codes print as when they are not translated";
        PrintPrompt "print-prompt" "Prompt for Printer's Name" YES_NO, "off", Hidden,
            "show the printer menu before a print from the keyboard";
        ClosePrinter "close-printer" "Close Printer After Print" ON_OFF, "off", Bit(0x7E, 6),
            "end the print job after every print";
        PrinterSelection "printer-selection" "Printer Selection"
            Choice(&["named", "serial-a", "serial-b", "parallel"], &["SPECIFIED BELOW", "SERIAL A", "SERIAL B", "PARALLEL"]),
            "named", Bits(0x7E, 1, 3), "by name, or the session's first, second or third printer";
        PrinterName "printer-name" "Name" Text(65), "BTEPRINTERFILE", Characters(0x3D),
            "picks one of the session's printers; never a path";
        KeyPrograms "key-programs" "" Programs, "", Hidden, "the key programs, as in the scratchpad";
    }
    SystemDatacomm {
        FastSelect "fast-select" "Fast Select Enable" ON_OFF, "on", Bit(0x7E, 0), "take a fast select in Local too";
        BeepOnNak "beep-on-nak" "Beep on NAK" ON_OFF, "on", Bit(0x9B, 6), "ring when a message is refused";
        TransmitRs "transmit-rs" "" ON_OFF, "on", Hidden, "send the RS that ends each field of a form";
        ImpliedSoh "implied-soh" "" ON_OFF, "on", Hidden,
            "the SOH options also act on messages that have no header, as on Telnet";
    }
    Partitions {
        Language "language" "Language Version" Number(1, 7), "1", Byte(0x8D),
            "1 US, 2 UK, 3 France, 4 Netherlands, 5 Germany, 6 South Africa, 7 Canada";
        Partition1 "partition-1" "Environment 1 (Address 1)" Number(super::MIN_PARTITION, super::TOTAL_MEMORY),
            "8400", OwnPartition, "bytes for the pages and buffers of environment 1";
        Partition2 "partition-2" "Environment 2 (Address 2)" Partition, "0", OwnPartition,
            "the same for environment 2; 0 switches it off";
        Partition3 "partition-3" "Environment 3 (Address 3)" Partition, "0", OwnPartition,
            "the same for environment 3; all three share 35000";
    }
    Messages {
        TextColumn "text-col" "Column Indicator" INDICATOR, "COL", Hidden, "status text";
        TextRow "text-row" "Row Indicator" INDICATOR, "ROW", Hidden, "status text";
        TextUppercase "text-up" "Uppercase Indicator" INDICATOR, "UP", Hidden, "status text";
        TextLowercase "text-lo" "Lowercase Indicator" INDICATOR, "LO", Hidden, "status text";
        TextInsertPage "text-ins-pg" "Insert Page Indicator" INDICATOR, "INS/PG", Hidden, "status text";
        TextInsertLine "text-ins-ln" "Insert Line Indicator" INDICATOR, "INS/LN", Hidden, "status text";
        TextPage "text-page" "Page Indicator" Text(4), "PAGE", Characters(0x10C), "status text";
        TextReceive "text-rcv" "Receive Mode Indicator" INDICATOR, "RCV", Hidden, "status text";
        TextControl "text-ctrl" "Control Mode Indicator" Text(4), "CTRL", Characters(0xF0), "status text";
        TextForm "text-form" "Forms Mode Indicator" Text(4), "FORM", Characters(0xF8), "status text";
        TextEnquiry "text-enq" "ENQ Mode Indicator" INDICATOR, "ENQ", Hidden, "status text";
        Password2 "password-2" "Password (Level II)" Password(4), "MODE", Characters(0x108), "opens set-up at level II";
        TextSearch "text-search" "Search Mode Indicator" INDICATOR, "SEARCH", Hidden, "status text";
        Password1 "password-1" "Password (Level I)" Password(super::MAX_PASSWORD), "LEV1", Hidden,
            "opens set-up at level I";
        TextOverflow "text-overflow" "Buffer Overflow Msg" Text(16), "BUFFER OVERFLOW", Characters(0x110),
            "status message";
        TextPrinterError "text-printer-error" "Printer Error Msg" Text(16), "PRINTER ERROR", Characters(0x130),
            "status message";
        TextReceiveError "text-receive-error" "Receive Error Msg" Text(16), "RECEIVE ERROR", Characters(0x140),
            "status message";
        TextKeystrokeLost "text-keystroke-lost" "Keystroke Lost Msg" Text(16), "KEYSTROKE LOST", Characters(0x150),
            "status message";
        TextReceiving "text-receiving" "Receiving Page Msg" Text(16), "RECEIVING - P.", Characters(0x160),
            "status message";
    }
    Screen {
        Alarm "alarm" "Alarm Level" ON_OFF, "on", BitPair(0xA9, 2), "the bell";
        HalfBright "video" "Video" Choice(&["normal", "half-bright"], &["NORMAL", "HALF-BRIGHT"]), "normal",
            Bits(0x7E, 4, 2), "the brightness of ordinary text";
        ByteConfig "byte-config" "Byte Config Available" YES_NO, "on", Hidden,
            "the host and the scratchpad editor may change options";
        Security "security" "" Marks, "", Hidden, "the lowest level that sees each restricted item of set-up";
    }
}
