//! The keys, and what each stands for (Appendix A).

use super::ascii::{BS, DEL, ESC};
use super::guesses;
use super::modes::Modes;
use crate::{Key, KeyPress, Mods};

device_keys! {
    pub(super) enum PrimeKey {
        F1 = "f1": "ESC O !; with Shift, Ctrl, both: ) 1 9",
        F2 = "f2": "ESC O \"; with Shift, Ctrl, both: * 2 :",
        F3 = "f3": "ESC O #; with Shift, Ctrl, both: + 3 ;",
        F4 = "f4": "ESC O $; with Shift, Ctrl, both: , 4 <",
        F5 = "f5": "ESC O %; with Shift, Ctrl, both: - 5 =",
        F6 = "f6": "ESC O &; with Shift, Ctrl, both: . 6 >",
        F7 = "f7": "ESC O '; with Shift, Ctrl, both: / 7 ?",
        F8 = "f8": "ESC O (; with Shift, Ctrl, both: 0 8 @",
        F9 = "f9": "ESC O M; with Shift, Ctrl, both: [ i w",
        F10 = "f10": "ESC O N; with Shift, Ctrl, both: \\ j x",
        Pf1 = "pf1": "ESC O A; with Shift, Ctrl, both: O ] k",
        Pf2 = "pf2": "ESC O B; with Shift, Ctrl, both: P ^ l",
        Pf3 = "pf3": "ESC O C; with Shift, Ctrl, both: Q _ m",
        Pf4 = "pf4": "ESC O D; with Shift, Ctrl, both: R ` n",
        Pf5 = "pf5": "ESC O E; with Shift, Ctrl, both: S a o",
        Pf6 = "pf6": "ESC O F; with Shift, Ctrl, both: T b p",
        Pf7 = "pf7": "ESC O G; with Shift, Ctrl, both: U c q",
        Pf8 = "pf8": "ESC O H; with Shift, Ctrl, both: V d r",
        Pf9 = "pf9": "ESC O I; with Shift, Ctrl, both: W e s",
        Pf10 = "pf10": "ESC O J; with Shift, Ctrl, both: X f t",
        Pf11 = "pf11": "ESC O K; with Shift, Ctrl, both: Y g u",
        Pf12 = "pf12": "ESC O L; with Shift, Ctrl, both: Z h v",
        Pa1 = "pa1": "ESC N !; with Shift, Ctrl, both: % ) -",
        Pa2 = "pa2": "ESC N \"; with Shift, Ctrl, both: & * .",
        Pa3 = "pa3": "ESC N #; with Shift, Ctrl, both: ' + /",
        Pa4 = "pa4": "ESC N $; with Shift, Ctrl, both: ( , 0",
        Up = "up": "CSI A; with Shift, Ctrl, both: ESC N I J K",
        Down = "down": "CSI B; with Shift, Ctrl, both: ESC N L M N",
        Left = "left": "CSI D; with Shift, Ctrl, both: ESC N O P Q",
        Right = "right": "CSI C; with Shift, Ctrl, both: ESC N R S T",
        ScrollUp = "scroll-up": "CSI S; with Shift, Ctrl, both: ESC N = > ?",
        ScrollDown = "scroll-down": "CSI T; with Shift, Ctrl, both: ESC N @ A B",
        ScrollLeft = "scroll-left": "CSI k; with Shift, Ctrl, both: ESC N C D E",
        ScrollRight = "scroll-right": "CSI j; with Shift, Ctrl, both: ESC N F G H",
        Home = "home": "ESC $ A; with Shift or Ctrl: ESC $ B",
        Tab = "tab": "HT; with Ctrl: ESC O and a vertical bar",
        BackTab = "back-tab": "CSI Z; with Ctrl: ESC O {",
        PrevPage = "prev-page": "ESC $ a; with Shift, Ctrl, both: ESC N [ \\ ]",
        NextPage = "next-page": "ESC $ b; with Shift, Ctrl, both: ESC N ^ _ `",
        End = "end": "ESC N a; with Shift, Ctrl, both: b c d",
        ScrollLock = "scroll-lock": "ESC N 1; with Shift, Ctrl, both: 2 3 4. DUP in DSC mode",
        Blank = "blank": "ESC N 5; with Shift, Ctrl, both: 6 7 8",
        LargeBlank = "large-blank": "ESC N 9; with Shift, Ctrl, both: : ; <",
        Cancel = "cancel": "ESC N U; with Shift, Ctrl, both: V W X",
        Delete = "delete": "CSI P; with Shift, Ctrl, both: CSI M, ESC N Y, ESC N Z",
        Erase = "erase": "CSI X; with Shift, Ctrl, both: CSI K, CSI O, CSI J",
        Insert = "insert": "CSI 4 h or CSI 4 l, whichever reverses Insertion mode",
        NumLock = "num-lock": "CSI >10 l or CSI >10 h, whichever reverses Function Keypad mode",
        Backspace = "backspace": "BS; with Ctrl: DEL",
        Return = "return": "CR, or CR LF in Auto Line Feed mode",
        Enter = "enter": "as Return; in Block mode ESC S, with Shift ESC =; in E2 mode ESC N e f g h",
        Escape = "escape": "ESC; in Block mode it starts a typed command",
        Help = "help": "ESC _ 1 ST; with Shift, Ctrl, both: 2 3 4",
        Menu = "menu": "ESC _ 0 ST; with Shift, Ctrl, both: 5 6 7",
        Clear = "clear": "unlocks, and ESC $ G; Shift: sends nothing; Ctrl: ESC ?; both: clears locally",
        Print = "print": "CSI 0 i; Shift: CSI >2 i; Ctrl: CSI >1 i; both: swaps status and system line",
        Stop = "stop": "XOFF and XON in turn; Shift: ESC O y; Ctrl: ESC O z; both: resets the terminal",
        Break = "break": "DLE (Control-P), as does Char Set with Stop",
        SetUp = "set-up": "the Set-Up menu; Ctrl+Shift: saves the settings; in DSC mode, Cursor Select",
        Kp0 = "kp-0": "Insert; 0 under Num Lock",
        Kp1 = "kp-1": "End; 1 under Num Lock",
        Kp2 = "kp-2": "Scroll Down; 2 under Num Lock",
        Kp3 = "kp-3": "Next Page; 3 under Num Lock",
        Kp4 = "kp-4": "Scroll Left; 4 under Num Lock",
        Kp5 = "kp-5": "the blank key; 5 under Num Lock",
        Kp6 = "kp-6": "Scroll Right; 6 under Num Lock",
        Kp7 = "kp-7": "Home; 7 under Num Lock",
        Kp8 = "kp-8": "Scroll Up; 8 under Num Lock",
        Kp9 = "kp-9": "Prev Page; 9 under Num Lock",
        KpPeriod = "kp-period": "Delete; a full stop under Num Lock",
        KpPlus = "kp-plus": "the large blank key; + under Num Lock",
        KpMinus = "kp-minus": "a minus sign",
    }
}

const SINGLE_SHIFT_TWO: u8 = b'N';
const SINGLE_SHIFT_THREE: u8 = b'O';

/// What a key does. The modes decide whether bytes are sent, carried out, or both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// A control code, which may be part of a typed command.
    Control(u8),
    Command(&'static [u8]),
    /// A command that stays local unless the host has asked for it.
    CursorCommand(&'static [u8]),
    LocalCommand(&'static [u8]),
    /// `ESC N x` or `ESC O x`. It is always sent.
    Function {
        shift: u8,
        letter: u8,
    },
    /// The digit of an Application Program Command. It is always sent.
    Application(u8),
    /// Enter in Block mode: Set Transmit State, or Set Page Dump.
    Transmit {
        dump: bool,
    },
    /// Ends a soft lock, and is Soft Keyboard Unlock.
    Unlock,
    StopOrResume,
    Break,
    Reset,
    PowerCycle,
    SwapBottomRow,
    OpenSetUp,
    SaveSettings,
    Nothing,
}

/// The columns of the manual's tables.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Plain,
    Shift,
    Ctrl,
    CtrlShift,
}

impl Level {
    fn of(mods: Mods) -> Self {
        match (mods.contains(Mods::CTRL), mods.contains(Mods::SHIFT)) {
            (false, false) => Self::Plain,
            (false, true) => Self::Shift,
            (true, false) => Self::Ctrl,
            (true, true) => Self::CtrlShift,
        }
    }
}

/// What `key` does under `modes`. Keypad keys have by now become a character or another key.
pub(super) fn action(key: PrimeKey, mods: Mods, modes: Modes) -> Action {
    use Action::{Command, Control, CursorCommand, LocalCommand};
    use Level::{Ctrl, CtrlShift, Plain, Shift};
    use PrimeKey::*;
    let (level, dsc) = (Level::of(mods), modes.contains(Modes::DSC));
    match (key, level) {
        (Up, Plain) => CursorCommand(b"\x1b[A"),
        (Down, Plain) => CursorCommand(b"\x1b[B"),
        (Right, Plain) => CursorCommand(b"\x1b[C"),
        (Left, Plain) => CursorCommand(b"\x1b[D"),
        (ScrollUp, Plain) => CursorCommand(b"\x1b[S"),
        (ScrollDown, Plain) => CursorCommand(b"\x1b[T"),
        (ScrollLeft, Plain) => CursorCommand(b"\x1b[k"),
        (ScrollRight, Plain) => CursorCommand(b"\x1b[j"),
        (Home, Plain) => CursorCommand(b"\x1b$A"),
        (Home, _) => CursorCommand(b"\x1b$B"),
        (Tab, Plain | Shift) => CursorCommand(b"\t"),
        (BackTab, Plain | Shift) => CursorCommand(b"\x1b[Z"),
        (PrevPage, Plain) => Command(b"\x1b$a"),
        (NextPage, Plain) => Command(b"\x1b$b"),
        (ScrollLock, Plain) if dsc => Command(b"\x1b$d"),
        (Blank, Plain) if dsc => Action::Nothing,
        (Delete, Plain) => Command(b"\x1b[P"),
        (Delete, Shift) => Command(b"\x1b[M"),
        (Erase, _) => Command([b"\x1b[X", b"\x1b[K", b"\x1b[O", b"\x1b[J"][level as usize]),
        (Insert, _) => Command(if modes.contains(Modes::INSERTION) { b"\x1b[4l" } else { b"\x1b[4h" }),
        (NumLock, _) => {
            Command(if modes.contains(Modes::FUNCTION_KEYPAD) { b"\x1b[>10l" } else { b"\x1b[>10h" })
        }
        (Backspace, Plain | Shift) => Control(BS),
        (Backspace, _) => Control(DEL),
        (Escape, _) => Control(ESC),
        (Enter, _) if modes.contains(Modes::E2) => function(key, level),
        (Enter, _) if modes.contains(Modes::BLOCK) => Action::Transmit { dump: mods.contains(Mods::SHIFT) },
        (Return | Enter, _) => Command(if modes.contains(Modes::AUTO_LINE_FEED) { b"\r\n" } else { b"\r" }),
        (Help, _) => Action::Application(b"1234"[level as usize]),
        (Menu, _) => Action::Application(b"0567"[level as usize]),
        (Clear, Plain) => Action::Unlock,
        (Clear, Shift) => LocalCommand(b"\x1b$G"),
        (Clear, Ctrl) if mods.contains(Mods::CODE) => Action::PowerCycle,
        (Clear, Ctrl) => Command(b"\x1b?"),
        (Clear, CtrlShift) => LocalCommand(b"\x1b?"),
        (Print, Plain) => Command(b"\x1b[0i"),
        (Print, Shift) => Command(b"\x1b[>2i"),
        (Print, Ctrl) => Command(b"\x1b[>1i"),
        (Print, CtrlShift) => Action::SwapBottomRow,
        (Stop, CtrlShift) => Action::Reset,
        (Stop, _) if mods.contains(Mods::CODE) => Action::Break,
        (Stop, Plain) => Action::StopOrResume,
        (Break, _) => Action::Break,
        (SetUp, CtrlShift) => Action::SaveSettings,
        (SetUp, Plain) if dsc => LocalCommand(b"\x1b$e"),
        (SetUp, Plain) => Action::OpenSetUp,
        (SetUp, _) if !dsc => Action::Nothing,
        _ => function(key, level),
    }
}

/// Tables A-2 and A-3.
fn function(key: PrimeKey, level: Level) -> Action {
    use PrimeKey::*;
    // A bank of keys has consecutive letters, and each level starts `stride` letters after the last.
    let bank = |first_key: PrimeKey, first_letter: u8, stride: u8| {
        [0, 1, 2, 3].map(|level| first_letter + (key as u8 - first_key as u8) + level * stride)
    };
    let (shift, letters) = match key {
        _ if (F1..=F8).contains(&key) => (SINGLE_SHIFT_THREE, bank(F1, b'!', 8)),
        _ if (Pf1..=Pf12).contains(&key) => (SINGLE_SHIFT_THREE, bank(Pf1, b'A', 14)),
        F9 | F10 => (SINGLE_SHIFT_THREE, bank(F9, b'M', 14)),
        Stop => (SINGLE_SHIFT_THREE, *b" yz "),
        BackTab => (SINGLE_SHIFT_THREE, *guesses::BACK_TAB_LETTERS),
        Tab => (SINGLE_SHIFT_THREE, *guesses::TAB_LETTERS),
        SetUp => (SINGLE_SHIFT_THREE, *guesses::DSC_SET_UP_LETTERS),
        Pa1 | Pa2 | Pa3 | Pa4 => (SINGLE_SHIFT_TWO, bank(Pa1, b'!', 4)),
        ScrollLock => (SINGLE_SHIFT_TWO, *b"1234"),
        Blank => (SINGLE_SHIFT_TWO, *b"5678"),
        LargeBlank => (SINGLE_SHIFT_TWO, *b"9:;<"),
        ScrollUp => (SINGLE_SHIFT_TWO, *b" =>?"),
        ScrollDown => (SINGLE_SHIFT_TWO, *b" @AB"),
        ScrollLeft => (SINGLE_SHIFT_TWO, *b" CDE"),
        ScrollRight => (SINGLE_SHIFT_TWO, *b" FGH"),
        Up => (SINGLE_SHIFT_TWO, *b" IJK"),
        Down => (SINGLE_SHIFT_TWO, *b" LMN"),
        Left => (SINGLE_SHIFT_TWO, *b" OPQ"),
        Right => (SINGLE_SHIFT_TWO, *b" RST"),
        Cancel => (SINGLE_SHIFT_TWO, *b"UVWX"),
        Delete => (SINGLE_SHIFT_TWO, *b"  YZ"),
        PrevPage => (SINGLE_SHIFT_TWO, *b" [\\]"),
        NextPage => (SINGLE_SHIFT_TWO, *guesses::NEXT_PAGE_LETTERS),
        End => (SINGLE_SHIFT_TWO, *guesses::END_LETTERS),
        Enter => (SINGLE_SHIFT_TWO, *guesses::E2_ENTER_LETTERS),
        _ => return Action::Nothing,
    };
    Action::Function { shift, letter: letters[level as usize] }
}

/// Keys that switch something, or start an exchange, do not repeat.
pub(super) fn repeats(press: KeyPress) -> bool {
    use PrimeKey::{Break, Clear, Enter, Insert, NumLock, Print, SetUp, Stop};
    let Key::Named(index) = press.key else { return true };
    !matches!(
        PrimeKey::from_index(index),
        Some(Break | Clear | Enter | Insert | NumLock | Print | SetUp | Stop)
    )
}
