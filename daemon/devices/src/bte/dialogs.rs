//! What takes the keyboard away from the environments for a while. They go on receiving meanwhile.

use super::Bte;
use super::byte_editor::ByteEditor;
use super::commands::Command;
use super::keys::{Function, Stroke};
use super::options::{MAX_PASSWORD, Opt};
use super::printer_menu::PrinterMenu;
use super::set_up::{Order, SetUp};
use super::window::SPLITS;
use crate::Effect;
use crate::context::Context;

pub(super) enum Dialog {
    Help,
    Finish,
    /// With an index into `SPLITS`.
    Windows(usize),
    Printer(PrinterMenu),
    Password(Vec<u8>),
    ByteEditor(ByteEditor),
    SetUp(Box<SetUp>),
}

impl Bte {
    pub(super) fn answer_dialog(&mut self, dialog: Dialog, stroke: Stroke, cx: &mut Context) {
        use Function::{Backspace, Cancel, Control, ControlHold, Go, Local, Lock, Return, Transmit};
        // What is typed into a dialog is kept as Latin-1, which does not change with the language.
        let (stroke, function) = match stroke {
            Stroke::Character(code) if code.is_ascii() => (stroke, None),
            Stroke::Character(code) => {
                (Stroke::Character(self.attended().options.language().latin1(code)), None)
            }
            Stroke::Function(function) => (stroke, Some(function)),
        };
        self.dialog = match (dialog, function) {
            (dialog, Some(Lock)) => {
                self.attended_mut().capitals ^= true;
                Some(dialog)
            }
            (Dialog::SetUp(set_up), _) => self.work_set_up(set_up, stroke, cx),
            (_, Some(Cancel)) => None,
            (_, Some(Local)) => {
                self.attended_mut().go_local();
                None
            }
            (Dialog::Finish, Some(Go | Transmit)) => return self.finish(cx),
            (Dialog::Finish, _) => None,
            (Dialog::Windows(choice), Some(Return)) => {
                let next = (choice + 1..SPLITS.len()).find(|&next| self.can_show(SPLITS[next]));
                Some(Dialog::Windows(next.unwrap_or(0)))
            }
            (Dialog::Windows(choice), Some(Go | Transmit)) => {
                (self.layout.split, self.layout.zoomed) = (SPLITS[choice], false);
                None
            }
            (Dialog::Printer(menu), Some(Go | Transmit)) => {
                let (environment, print) = (&mut self.environments[menu.environment], menu.print);
                menu.apply_to(environment);
                self.printer.follow(&environment.options, cx);
                print.into_iter().for_each(|what| environment.perform(Command::Print(what), cx));
                None
            }
            (Dialog::Printer(mut menu), _) => {
                menu.key(stroke);
                Some(Dialog::Printer(menu))
            }
            (Dialog::Password(typed), Some(Return | Go)) => {
                let level = self.attended().options.level_of(&typed);
                Some(Dialog::SetUp(Box::new(SetUp::new(self.configuration(), self.attended, level))))
            }
            (Dialog::Password(typed), Some(Control | ControlHold)) if self.allows_byte_editor(&typed) => {
                Some(Dialog::ByteEditor(ByteEditor::new()))
            }
            (Dialog::Password(mut typed), _) => {
                match stroke {
                    // One character too many must not pass for the password.
                    Stroke::Character(code) if typed.len() <= MAX_PASSWORD => typed.push(code),
                    Stroke::Function(Backspace) => _ = typed.pop(),
                    _ => {}
                }
                Some(Dialog::Password(typed))
            }
            (Dialog::ByteEditor(mut editor), _) => {
                editor.key(stroke, self, cx);
                Some(Dialog::ByteEditor(editor))
            }
            (dialog @ (Dialog::Help | Dialog::Windows(_)), _) => Some(dialog),
        };
    }

    fn work_set_up(&mut self, mut set_up: Box<SetUp>, stroke: Stroke, cx: &mut Context) -> Option<Dialog> {
        let order = set_up.key(stroke, &self.saved.configuration);
        // Security changes act at once, so that Abort does not undo them.
        self.set_everywhere(Opt::Security, set_up.draft[0].get(Opt::Security));
        match order {
            None => {}
            Some(Order::Save) => {
                set_up.concerned().for_each(|index| self.saved.store(index, &set_up.draft[index], cx))
            }
            Some(Order::Abort) => return None,
            Some(Order::Reconfigure) => {
                let mut wanted = self.configuration();
                for index in set_up.concerned() {
                    let concerned = Opt::all().filter(|opt| set_up.only().is_none() || !opt.is_system());
                    wanted[index].copy_from(&set_up.draft[index], concerned);
                }
                self.reconfigure(wanted, set_up.only());
                self.printer.follow(&self.environments[self.attended].options, cx);
                return None;
            }
        }
        Some(Dialog::SetUp(set_up))
    }

    /// The workstation has nothing to go back to, so closing the terminal hangs up and starts it again.
    fn finish(&mut self, cx: &mut Context) {
        cx.end_print_job();
        cx.emit(Effect::HangUp);
        cx.emit(Effect::Reconnect);
        *self = Self::power_on(cx);
    }
}
