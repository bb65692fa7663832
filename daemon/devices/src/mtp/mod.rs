//! The Unisys BTOS Multimode Terminal Program, release 5.0. "The manual" is its Programming Reference Manual.
//!
//! Bytes from the host, keys, strings, files and the program each pass through a `parser` of their own to
//! `input` and `commands`. `runner` holds what they start, and `schedule` what has to wait.

mod ascii;
mod budget;
mod call;
mod commands;
mod draw;
mod fields;
mod files;
mod format;
mod input;
mod keys;
mod local;
mod memory;
mod options;
mod origin;
mod parser;
mod program;
mod refusal;
mod runner;
mod schedule;
mod selection;
mod standard;
mod strings;
mod tables;
#[cfg(test)]
mod tests;
mod text;
mod transmit;

use std::rc::Rc;
use std::time::Duration;

use guise_screen::Screen;

use crate::calls::CallEvent;
use crate::context::Context;
use crate::personality::Personality;
use crate::{Effect, KeyPress, Mark, Model, Repeat, UnixHost};
use budget::Budget;
use call::Call;
use draw::StatusPage;
use fields::Form;
use files::Copies;
use memory::{Memory, WINDOW_LINES};
use options::{Mode, Options};
use origin::Origin;
use parser::Parser;
use program::{Accumulators, Program};
use refusal::{Flags, Outcome};
use runner::Task;
use schedule::Schedule;
use strings::{StringId, Strings};
use tables::{Allocation, Tables};
use text::Ruler;

const RESET_EFFORT: usize = 1000;
/// High, so that an initialization file that ends MTP is soon stopped as a runaway.
const RESTART_EFFORT: usize = 200_000;

pub(crate) static MODELS: &[Model] = &[Model {
    name: "mtp",
    about: "Unisys BTOS Multimode Terminal Program 5.0",
    keys: keys::MtpKey::TABLE,
    messages: false,
    keymap: include_str!("../../../../keymaps/mtp.keys"),
    keymap_layers: &[],
    declare_settings: options::declare,
    unix_defaults: &[],
    describe_to_host: |_| UnixHost { term: "dumb", erase: ascii::BS, expand_tabs: true, utf8: false },
    power_on: |cx| Box::new(Mtp::power_on(cx)),
}];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Transmission {
    #[default]
    Block,
    HalfDuplex,
    FullDuplex,
}

#[derive(Default)]
struct Modes {
    transmission: Transmission,
    insert: bool,
    automatic_line_feed: bool,
    hexadecimal: bool,
    monitor: bool,
    video_suppress: bool,
    show_terminators: bool,
    locked: bool,
    lamps: u32,
    status_page: StatusPage,
}

struct Mtp {
    options: Options,
    modes: Modes,
    memory: Memory,
    ruler: Ruler,
    form: Form,
    allocation: Allocation,
    tables: Tables,
    strings: Strings,
    /// Shared with its runs, which go on if it is replaced under them.
    program: Rc<Program>,
    accumulators: Accumulators,
    flags: Flags,
    copies: Copies,
    host_parser: Parser,
    key_parser: Parser,
    local_parser: Parser,
    call: Call,
    task: Task,
    schedule: Schedule,
    budget: Budget,
}

impl Mtp {
    fn power_on(cx: &mut Context) -> Self {
        let mut mtp = Self::built_in(cx);
        mtp.start(cx, Self::initialize);
        mtp
    }

    fn built_in(cx: &Context) -> Self {
        let (options, memory) = (Options::read(&cx.settings), Memory::default());
        let mut accumulators = Accumulators::default();
        accumulators.set_mode(options.mode);
        Self {
            options,
            modes: Modes { insert: true, ..Modes::default() },
            ruler: Ruler::new(memory.width()),
            form: Form::new(memory.capacity()),
            memory,
            allocation: Allocation::default(),
            tables: Tables::default(),
            strings: Strings::built_in(),
            program: Rc::default(),
            accumulators,
            flags: Flags::default(),
            copies: Copies::default(),
            host_parser: Parser::default(),
            key_parser: Parser::default(),
            local_parser: Parser::default(),
            call: Call::new(cx.link),
            task: Task::default(),
            schedule: Schedule::default(),
            budget: Budget::new(cx.now()),
        }
    }

    fn initialize(&mut self, cx: &mut Context) {
        self.reset(cx);
        let outcome = self.read_file(standard::INITIALIZATION_FILE, cx);
        let outcome = outcome.map(|text| self.run_file(&text, Origin::Local, cx));
        self.report(outcome, cx);
    }

    /// `ESC *`. Whatever ran it goes on; whatever waits is forgotten.
    fn reset(&mut self, cx: &mut Context) {
        self.stop_recording(cx);
        self.stop_logging(cx);
        self.schedule.abandon();
        self.budget.spend(RESET_EFFORT);
        let Self { host_parser, call, task, schedule, budget, .. } =
            std::mem::replace(self, Self::built_in(cx));
        (self.host_parser, self.call, self.task, self.schedule, self.budget) =
            (host_parser, call, task, schedule, budget);
        self.reset_call(cx);
    }

    /// `ESC :n K`. There is no BTOS to return to, so MTP starts again.
    fn terminate(&mut self, code: u32, origin: Origin, cx: &mut Context) -> Outcome {
        self.permit(origin)?;
        self.budget.spend(RESTART_EFFORT);
        self.abandon_task();
        self.hang_up_for_restart(cx);
        cx.emit(Effect::Log(format!("MTP ended with code {code}")));
        self.initialize(cx);
        Ok(())
    }

    /// Does for a changed setting what the standard file would do. A form keeps its mode until it closes.
    fn change_mode(&mut self, mode: Mode, cx: &mut Context) {
        self.accumulators.set_mode(mode);
        if self.form.shown {
            return;
        }
        let (transmission, return_key) = match mode {
            Mode::Edit => (Transmission::Block, &[ascii::LF][..]),
            Mode::Line => (Transmission::Block, standard::SEND_LINE),
            Mode::Half => (Transmission::HalfDuplex, &[ascii::LF][..]),
            Mode::Full => (Transmission::FullDuplex, &[ascii::LF][..]),
        };
        self.set_transmission(transmission, cx);
        if matches!(self.strings.text(StringId::RETURN), [ascii::LF] | standard::SEND_LINE) {
            self.strings.set(StringId::RETURN, return_key, Origin::Local);
        }
    }
}

impl Personality for Mtp {
    fn receive(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        self.proceed(bytes, cx)
    }

    fn show(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        self.show_local(bytes, cx)
    }

    fn mark(&mut self, mark: Mark, cx: &mut Context) {
        self.make_mark(mark, cx);
    }

    fn would_erase(&self, next: &[u8]) -> bool {
        next.iter().any(|&byte| self.is_erased_by(byte))
    }

    fn key(&mut self, press: KeyPress, cx: &mut Context) {
        self.press(press, cx);
        self.proceed(&[], cx);
    }

    fn draw(&self, screen: &mut Screen, cx: &Context) {
        self.draw_screen(screen, cx);
    }

    fn size(&self) -> (usize, usize) {
        (WINDOW_LINES, self.memory.width())
    }

    fn setting_changed(&mut self, key: &str, cx: &mut Context) {
        self.options = Options::read(&cx.settings);
        if key == options::TRANSMISSION {
            self.change_mode(self.options.mode, cx);
        }
    }

    fn next_wake(&self, cx: &Context) -> Option<Duration> {
        let timers = [self.schedule.next_deadline(), self.call.deadline(), self.budget.recovery_time()];
        timers.into_iter().flatten().chain([draw::next_minute(cx)]).min()
    }

    fn wake(&mut self, cx: &mut Context) {
        self.expire_waits(cx);
        self.expire_call(cx);
        self.proceed(&[], cx);
    }

    fn link_changed(&mut self, cx: &mut Context) {
        self.follow_link(cx);
        self.proceed(&[], cx);
    }

    fn call_event(&mut self, event: CallEvent, cx: &mut Context) {
        self.hear_of_call(event, cx);
        self.proceed(&[], cx);
    }

    fn key_repeat(&self, press: KeyPress) -> Option<Repeat> {
        keys::repeat(press)
    }
}
