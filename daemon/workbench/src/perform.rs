//! Carries out an `Action`.

use std::time::Duration;

use guise_devices::{Effect, Mode, mnemonic};
use guise_ecl::{Ident, Status, text};
use guise_text::ascii::{BS, DEL, ESC, LF, NUL};

use crate::action::squeezed;
use crate::jobs::{Awaited, Event, Job};
use crate::prompt::{Dialect, Purpose};
use crate::transfer::Transfers;
use crate::{Action, Function, Input, Order, Origin, Recording, Request, Workbench};

pub(crate) const SHORT_BREAK: Duration = Duration::from_millis(200);
pub(crate) const LONG_BREAK: Duration = Duration::from_millis(3500);
const DTR_DROP: Duration = Duration::from_secs(2);

/// The tokens of tables 3-3 and 4-1 that are not the names of their keys already.
const KEY_TOKENS: [(&str, &str); 11] = [
    ("KPENTER", "enter"),
    ("VTHELP", "help"),
    ("UPARROW", "up"),
    ("DOWNARROW", "down"),
    ("LEFTARROW", "left"),
    ("RIGHTARROW", "right"),
    ("COMMA", "kp-comma"),
    ("MINUS", "kp-minus"),
    ("PERIOD", "kp-period"),
    ("SENDANSWERBACK", "answerback"),
    ("PREVIOUSSCREEN", "prev-screen"),
];
const BYTE_TOKENS: [(&str, u8); 6] =
    [("BACKSPACE", BS), ("DELETE", DEL), ("ESCAPE", ESC), ("ESC", ESC), ("LINEFEED", LF), ("NULL", NUL)];

impl Workbench {
    /// As if a key with this action were pressed. A failure becomes a message.
    pub fn perform(&mut self, action: Action) {
        self.press(Input::Action(action));
    }

    pub(crate) fn act(&mut self, action: &Action) {
        self.try_to_act(action).unwrap_or_else(|status| self.note(&status.to_string()));
    }

    fn try_to_act(&mut self, action: &Action) -> Result<(), Status> {
        match action {
            Action::String(_) | Action::Dec(_) if self.is_line_taken() => {}
            Action::String(string) => {
                let bytes = if self.is_utf8() { string.clone().into_bytes() } else { text::to_bytes(string) };
                self.terminal.send(&mnemonic::expand(&bytes));
            }
            Action::Command(line) => _ = self.add_job(Job::new(&text::to_bytes(line), Origin::Operator)),
            Action::File(call) => self.act(&Action::Command(format!("@{}", call.trim_start_matches('@')))),
            Action::Dec(token) => self.press_token(token)?,
            Action::Edit(edit) => self.request(Request::Edit(*edit)),
            Action::Mouse(mouse) => self.request(Request::Mouse(*mouse)),
            Action::Function(function) => self.run_function(*function),
            Action::Help(name) => {
                let lines =
                    self.read_text(name, "TXT")?.replace('\t', "    ").lines().map(text::harmless).collect();
                self.request(Request::Show { title: name.clone(), lines });
            }
            Action::Nothing | Action::Unmapped => {}
        }
        Ok(())
    }

    /// Does what the key would do now.
    pub(crate) fn press_token(&mut self, token: &str) -> Result<(), Status> {
        let name = squeezed(token);
        if let Some(&(_, byte)) = BYTE_TOKENS.iter().find(|(known, _)| *known == name) {
            self.terminal.send(&[byte]);
            return Ok(());
        }
        match name.as_str() {
            "PRINTAUTO" | "PRINTCONTINUOUS" | "PRTAUTO" => self.toggle(Mode::AutoPrint),
            "PRINTCONTROLLER" | "PRTCTL" => self.toggle(Mode::PrinterController),
            "PRINTCLOSE" => self.terminal.end_print_job(),
            "PRINTSCREEN" | "PRTSCR" => self.print_screen(),
            "BREAK" => self.run_function(Function::Break),
            "BREAKLONG" | "LONGBREAK" => self.run_function(Function::LongBreak),
            "DROPDTR" => self.run_function(Function::DropDtr),
            _ if self.press_named(&key_of_token(&name)) || self.press_named(token.trim()) => {}
            _ => {
                let mut names = self.terminal.model().keys.iter().flat_map(|key| key.names);
                let known = names
                    .find(|known| squeezed(known) == name)
                    .ok_or_else(|| Ident::BadToken.about(token))?;
                self.press_named(known);
            }
        }
        Ok(())
    }

    /// Returns whether the device has such a key.
    pub(crate) fn press_named(&mut self, name: &str) -> bool {
        self.terminal.model().key(name).map(|press| self.terminal.press(press)).is_ok()
    }

    pub(crate) fn print_screen(&mut self) {
        // A DEC terminal has modes for it, and may print in UTF-8.
        if !(self.terminal.model().is_dec() && self.press_named("print")) {
            self.terminal.print_screen();
        }
    }

    fn toggle(&mut self, mode: Mode) {
        self.terminal.set_mode(mode, self.terminal.mode(mode) == Some(false));
    }

    fn run_function(&mut self, function: Function) {
        use Function::*;
        match function {
            Abort | CommandPrompt | KermitPrompt | DdePrompt | Exit | Log | Replay if self.is_kiosk() => {}
            // What a locked daemon allows of these is the console's business.
            Messages | FileMessages | FileSend | FileReceive | Help if self.is_kiosk_by_setting() => {}
            Messages | FileMessages | FileSend | FileReceive | Help | Maximize | Scrollback | NextSession => {
                self.request(Request::Function(function));
            }
            Abort => self.interrupt(),
            Break => self.emit(Effect::Break(SHORT_BREAK)),
            LongBreak => self.emit(Effect::Break(LONG_BREAK)),
            DropDtr => _ = self.order(Order::DropDtr(Some(DTR_DROP))),
            Columns => self.toggle(Mode::Wide),
            KeypadToggle => self.toggle(Mode::ApplicationKeypad),
            KeypadNumeric | KeypadFunction => {
                self.terminal.set_mode(Mode::ApplicationKeypad, function == KeypadFunction)
            }
            WordPerfect | Debug => _ = self.press_named(function.key_name()),
            Exit if self.jobs.release(|awaited| matches!(awaited, Awaited::Emulation(_))) => {}
            Exit => self.end_session(false),
            Log if self.recording(Recording::Log).is_some() => self.stop_recording(Recording::Log),
            Replay if self.replay.is_some() => self.stop_replay(),
            Log => _ = self.open_prompt(Purpose::Record(Recording::Log)),
            Replay => _ = self.open_prompt(Purpose::Replay),
            CommandPrompt => _ = self.open_prompt(Purpose::Command(Dialect::Command)),
            KermitPrompt => _ = self.open_prompt(Purpose::Command(Dialect::Kermit)),
            DdePrompt => _ = self.open_prompt(Purpose::Command(Dialect::Dde)),
        }
    }

    /// Releases Hold Screen and the host's XOFF.
    pub fn clear_communications(&mut self) {
        self.with_terminal(|terminal| {
            terminal.set_mode(Mode::Hold, false);
            terminal.set_output_held(false);
        });
    }

    /// Stops a transfer, a replay, a paste and the jobs. Unlike the key, this works in a kiosk.
    pub fn abort(&mut self) {
        self.interrupt();
        self.pump();
    }

    /// Ends all that is going on, and closes the files, because the session is ending.
    pub fn shut_down(&mut self) {
        self.jobs.abandon();
        self.abort();
        Recording::BOTH.into_iter().for_each(|kind| self.stop_recording(kind));
    }

    /// What a job under SET NOABORT waits for goes on too.
    fn interrupt(&mut self) {
        self.interrupt_jobs(Event::Abort);
        self.close_prompt();
        self.pasting = Default::default();
        let [replay, transfer] = self
            .tickets
            .map(|ticket| ticket.is_some() && self.jobs.waits().any(|wait| wait.ticket() == ticket));
        if !transfer {
            self.with_transfers(Transfers::abort);
        }
        if !replay {
            self.stop_replay();
        }
    }
}

/// `token` is squeezed.
fn key_of_token(token: &str) -> String {
    const FIRST_SHIFTED_UDK: u8 = 6;
    let udk = token.strip_prefix("UDK").and_then(|number| number.parse::<u8>().ok());
    match (KEY_TOKENS.iter().find(|(known, _)| *known == token), udk) {
        (Some((_, key)), _) => (*key).to_owned(),
        (_, Some(number @ FIRST_SHIFTED_UDK..)) => format!("shift+f{number}"),
        _ if let Some(number) = token.strip_prefix("VTF") => format!("f{number}"),
        _ if matches!(token.as_bytes(), [b'0'..=b'9']) => format!("kp-{token}"),
        _ => String::new(),
    }
}
