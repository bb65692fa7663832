//! The named keys. A model's table is its own keys, then the local ones that all seven share.

use crate::KeyInfo;

device_keys! {
    /// Runs of numbered keys stay in order: their codes are found by counting.
    pub(super) enum VtKey {
        Return = "return": "CR, or as `return-key` and new-line mode say",
        LineFeed = "line-feed": "LF",
        Tab = "tab": "HT; with Shift, `CSI Z`",
        Escape = "escape": "ESC",
        Backspace = "backspace": "DEL or BS, by `backspace-key`; with Shift, the other",
        Up = "up": "`CSI A`; application `SS3 A`; VT52 `ESC A`",
        Down = "down": "`CSI B`; application `SS3 B`; VT52 `ESC B`",
        Right = "right": "`CSI C`; application `SS3 C`; VT52 `ESC C`",
        Left = "left": "`CSI D`; application `SS3 D`; VT52 `ESC D`",
        Find = "find": "`CSI 1~`",
        InsertHere = "insert-here": "`CSI 2~`",
        Remove = "remove": "`CSI 3~`",
        Select = "select": "`CSI 4~`",
        PrevScreen = "prev-screen": "`CSI 5~`",
        NextScreen = "next-screen": "`CSI 6~`",
        Insert = "insert": "Find; with `edit-keys=label`, Insert Here",
        Home = "home": "Insert Here; with `edit-keys=label`, Find",
        PageUp = "page-up": "Remove; with `edit-keys=label`, Prev Screen",
        Delete = "delete": "Select; with `edit-keys=label`, Remove",
        End = "end": "Prev Screen; with `edit-keys=label`, Select",
        PageDown = "page-down": "Next Screen",
        Pf1 = "pf1": "`SS3 P`; VT52 `ESC P`",
        Pf2 = "pf2": "`SS3 Q`; VT52 `ESC Q`",
        Pf3 = "pf3": "`SS3 R`; VT52 `ESC R`",
        Pf4 = "pf4": "`SS3 S`; VT52 `ESC S`",
        Kp0 = "kp-0": "0; application `SS3 p`",
        Kp1 = "kp-1": "1; application `SS3 q`",
        Kp2 = "kp-2": "2; application `SS3 r`",
        Kp3 = "kp-3": "3; application `SS3 s`",
        Kp4 = "kp-4": "4; application `SS3 t`",
        Kp5 = "kp-5": "5; application `SS3 u`",
        Kp6 = "kp-6": "6; application `SS3 v`",
        Kp7 = "kp-7": "7; application `SS3 w`",
        Kp8 = "kp-8": "8; application `SS3 x`",
        Kp9 = "kp-9": "9; application `SS3 y`",
        KpMinus = "kp-minus": "minus; application `SS3 m`",
        KpPlus = "kp-plus": "as `kp-minus`; in WordPerfect mode, as `kp-comma`",
        KpComma = "kp-comma": "comma; application `SS3 l`",
        KpPeriod = "kp-period": "full stop; application `SS3 n`",
        Enter = "enter": "as Return; application `SS3 M`",
        F1 = "f1": "as `hold-screen`, outside WordPerfect mode",
        F2 = "f2": "as `print`, outside WordPerfect mode",
        F3 = "f3": "as `set-up`, outside WordPerfect mode",
        F4 = "f4": "as `data-talk`, outside WordPerfect mode",
        F5 = "f5": "as `break`, outside WordPerfect mode",
        F6 = "f6": "`CSI 17~`; with Shift, its user-defined string",
        F7 = "f7": "`CSI 18~`; with Shift, its user-defined string",
        F8 = "f8": "`CSI 19~`; with Shift, its user-defined string",
        F9 = "f9": "`CSI 20~`; with Shift, its user-defined string",
        F10 = "f10": "`CSI 21~`; with Shift, its user-defined string",
        F11 = "f11": "`CSI 23~`; with Shift, its user-defined string; below level 3, ESC",
        F12 = "f12": "`CSI 24~`; with Shift, its user-defined string; below level 3, BS",
        F13 = "f13": "`CSI 25~`; with Shift, its user-defined string; below level 3, LF",
        F14 = "f14": "`CSI 26~`; with Shift, its user-defined string",
        F15 = "help" | "f15": "`CSI 28~`; with Shift, its user-defined string",
        F16 = "do" | "f16": "`CSI 29~`; with Shift, its user-defined string",
        F17 = "f17": "`CSI 31~`; with Shift, its user-defined string",
        F18 = "f18": "`CSI 32~`; with Shift, its user-defined string",
        F19 = "f19": "`CSI 33~`; with Shift, its user-defined string",
        F20 = "f20": "`CSI 34~`; with Shift, its user-defined string",
        Udk1 = "udk1": "user-defined string 12",
        Udk2 = "udk2": "user-defined string 13",
        Udk3 = "udk3": "user-defined string 14",
        Udk4 = "udk4": "user-defined string 15",
        Udk5 = "udk5": "user-defined string 16",
        DataTalk = "data-talk": "nothing",
        WordPerfect = "wb-wordperfect": "WordPerfect mode on or off",
    }
}

device_keys! {
    /// Runs of numbered keys stay in order here too.
    pub(super) enum PcKey {
        Return = "return": "CR, or as `return-key` and new-line mode say",
        LineFeed = "line-feed": "LF",
        Tab = "tab": "HT; with Shift, `CSI Z`",
        Escape = "escape": "ESC",
        Backspace = "backspace": "DEL or BS, by `backspace-key`; with Shift, the other",
        Up = "up": "`CSI A`",
        Down = "down": "`CSI B`",
        Right = "right": "`CSI C`",
        Left = "left": "`CSI D`",
        Home = "home": "`CSI H`",
        End = "end": "`CSI F`",
        PageUp = "page-up": "`CSI I`",
        PageDown = "page-down": "`CSI G`",
        Insert = "insert": "`CSI L`",
        Begin = "begin": "`CSI E`",
        Delete = "delete": "DEL",
        F1 = "f1": "`CSI M`; Shift `CSI Y`; Ctrl `CSI k`; both `CSI w`",
        F2 = "f2": "`CSI N`; Shift `CSI Z`; Ctrl `CSI l`; both `CSI x`",
        F3 = "f3": "`CSI O`; Shift `CSI a`; Ctrl `CSI m`; both `CSI y`",
        F4 = "f4": "`CSI P`; Shift `CSI b`; Ctrl `CSI n`; both `CSI z`",
        F5 = "f5": "`CSI Q`; Shift `CSI c`; Ctrl `CSI o`; both `CSI @`",
        F6 = "f6": "`CSI R`; Shift `CSI d`; Ctrl `CSI p`; both `CSI [`",
        F7 = "f7": "`CSI S`; Shift `CSI e`; Ctrl `CSI q`; both `CSI \\`",
        F8 = "f8": "`CSI T`; Shift `CSI f`; Ctrl `CSI r`; both `CSI ]`",
        F9 = "f9": "`CSI U`; Shift `CSI g`; Ctrl `CSI s`; both `CSI ^`",
        F10 = "f10": "`CSI V`; Shift `CSI h`; Ctrl `CSI t`; both `CSI _`",
        F11 = "f11": "`CSI W`; Shift `CSI i`; Ctrl `CSI u`; both `` CSI ` ``",
        F12 = "f12": "`CSI X`; Shift `CSI j`; Ctrl `CSI v`; both `CSI {`",
        Kp0 = "kp-0": "0",
        Kp1 = "kp-1": "1",
        Kp2 = "kp-2": "2",
        Kp3 = "kp-3": "3",
        Kp4 = "kp-4": "4",
        Kp5 = "kp-5": "5",
        Kp6 = "kp-6": "6",
        Kp7 = "kp-7": "7",
        Kp8 = "kp-8": "8",
        Kp9 = "kp-9": "9",
        KpMinus = "kp-minus": "minus",
        KpPlus = "kp-plus": "plus",
        KpComma = "kp-comma": "comma",
        KpPeriod = "kp-period": "full stop",
        Enter = "enter": "as Return",
    }
}

device_keys! {
    /// These act in the terminal, and work while the keyboard is locked.
    pub(super) enum LocalKey {
        HoldScreen = "hold-screen": "stops or resumes reading from the host",
        Print = "print": "prints the screen",
        PrintAuto = "print-auto": "auto print on or off",
        PrintController = "print-controller": "printer controller mode on or off",
        SetUp = "set-up": "opens the set-up screen",
        Break = "break": "a break of 200 ms",
        LongBreak = "wb-long-break": "a break of 3.5 s",
        Compose = "compose": "makes one character of the next two",
        Answerback = "answerback": "sends the answerback message",
        Reset = "reset": "hard reset",
        Debug = "wb-debug": "with `sequence-debug`, stepping on or off",
    }
}

pub(super) static VT_KEYS: [KeyInfo; VtKey::TABLE.len() + LocalKey::TABLE.len()] =
    with_local_keys(VtKey::TABLE);
pub(super) static PC_KEYS: [KeyInfo; PcKey::TABLE.len() + LocalKey::TABLE.len()] =
    with_local_keys(PcKey::TABLE);

const fn with_local_keys<const N: usize>(own: &[KeyInfo]) -> [KeyInfo; N] {
    let mut table = [const { KeyInfo { names: &[], about: "" } }; N];
    let mut index = 0;
    while index < N {
        let info = if index < own.len() { &own[index] } else { &LocalKey::TABLE[index - own.len()] };
        table[index] = KeyInfo { names: info.names, about: info.about };
        index += 1;
    }
    table
}
