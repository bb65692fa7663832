//! A workbench's life: its terminal, its link and its clock.

use std::time::Duration;

use guise_devices::{Clock, Keymap, LinkFacts, Terminal};
use guise_ecl::{Ident, Status};

use crate::dde::Dde;
use crate::editor::Recall;
use crate::inflow::Unread;
use crate::jobs::{Awaited, Event, Jobs};
use crate::map::Maps;
use crate::paste::Pasting;
use crate::prompt::{Dialect, Prompt};
use crate::record::Recorders;
use crate::replay::Replay;
use crate::transfer::Transfers;
use crate::{ActionMap, Folder, Library, MapKind, Messages, Order, Output, Recording, Request, Ticket};

pub struct Storage {
    pub files: Option<Box<dyn Folder>>,
    pub library: Box<dyn Library>,
}

/// A terminal with all that MS320 had around its own. `guised play` and the daemon both run this.
///
/// After any call that changes it, collect `take_outputs` until it is empty.
pub struct Workbench {
    pub(crate) terminal: Terminal,
    pub(crate) keymap: Keymap,
    /// By `MapKind`.
    pub(crate) maps: [Maps; 2],
    pub(crate) storage: Storage,
    pub(crate) unread: Unread,
    pub(crate) recorders: Recorders,
    pub(crate) replay: Option<Replay>,
    pub(crate) transfers: Transfers,
    pub(crate) pasting: Pasting,
    pub(crate) selection: Option<String>,
    pub(crate) jobs: Jobs,
    pub(crate) dde: Dde,
    pub(crate) prompt: Option<Prompt>,
    /// The prompt that comes back after each line.
    pub(crate) dialect: Option<Dialect>,
    pub(crate) recall: Recall,
    /// By `Activity`: what the job that began it waits for.
    pub(crate) tickets: [Option<Ticket>; 2],
    /// The capture was begun by LOG/TEXT.
    pub(crate) is_log_in_text: bool,
    pub(crate) link_name: String,
    /// The session's place among the daemon's, from 1.
    pub(crate) number: usize,
    messages: Messages,
    pub(crate) outputs: Vec<Output>,
    pub(crate) output_bytes: usize,
    pub(crate) last_ticket: Ticket,
    pub(crate) requests: Vec<Request>,
    /// The link or the spool is full.
    pub(crate) is_backed_up: bool,
    /// The daemon is a kiosk, whatever the `kiosk` setting says.
    is_locked: bool,
    is_set_up_allowed: bool,
    /// Calls of `pump` and `with_terminal` that have not returned.
    depth: usize,
}

impl Workbench {
    pub fn new(terminal: Terminal, storage: Storage) -> Self {
        let mut bench = Self {
            keymap: Keymap::of(terminal.model()),
            terminal,
            maps: Default::default(),
            storage,
            unread: Unread::default(),
            recorders: Recorders::default(),
            replay: None,
            transfers: Transfers::default(),
            pasting: Pasting::default(),
            selection: None,
            jobs: Jobs::default(),
            dde: Dde::default(),
            prompt: None,
            dialect: None,
            recall: Recall::default(),
            tickets: [None; 2],
            is_log_in_text: false,
            link_name: String::new(),
            number: 1,
            messages: Messages::default(),
            outputs: Vec::new(),
            output_bytes: 0,
            last_ticket: Ticket::default(),
            requests: Vec::new(),
            is_backed_up: false,
            is_locked: false,
            is_set_up_allowed: true,
            depth: 0,
        };
        bench.adopt_terminal();
        bench
    }

    pub fn terminal(&self) -> &Terminal {
        &self.terminal
    }

    /// Does something to the terminal itself. Host bytes, keys, time and link have methods of their own here.
    pub fn with_terminal<T>(&mut self, act: impl FnOnce(&mut Terminal) -> T) -> T {
        self.depth += 1;
        let result = act(&mut self.terminal);
        self.follow_settings();
        self.depth -= 1;
        self.pump();
        result
    }

    /// The terminal, for a line protocol. Whatever that brings about follows at the next `take_outputs`.
    pub fn terminal_mut(&mut self) -> &mut Terminal {
        &mut self.terminal
    }

    /// Goes on with another terminal and its built-in key map. Scripts, logs and the scrollback stay.
    pub fn replace_terminal(&mut self, terminal: Terminal) {
        self.collect_effects();
        if terminal.link().framing != self.terminal.link().framing {
            self.unread = Unread::default();
        }
        let old = std::mem::replace(&mut self.terminal, terminal);
        self.terminal.inherit_scrollback(old);
        self.keymap = Keymap::of(self.terminal.model());
        self.pasting = Pasting::default();
        self.adopt_terminal();
    }

    /// Switches the terminal off and on. What it had not read or typed is lost.
    pub fn power_cycle(&mut self) {
        self.stop_replay();
        (self.unread, self.pasting, self.jobs.status_text) = Default::default();
        self.with_terminal(Terminal::power_cycle);
    }

    /// Forgets all that the last user has seen and done.
    pub fn wipe(&mut self) {
        self.jobs.wipe();
        self.close_prompt();
        self.leave_dialect();
        self.recall = Recall::default();
        self.with_transfers(Transfers::abort);
        Recording::BOTH.into_iter().for_each(|kind| self.stop_recording(kind));
        self.power_cycle();
        self.terminal.clear_scrollback();
        self.messages.wipe();
        self.selection = None;
        self.requests = vec![Request::Wipe];
    }

    /// A panic has come out of it, since the last `abandon_all`.
    pub fn was_cut_short(&self) -> bool {
        self.depth > 0
    }

    /// Drops all work in hand without running any of it, after a fault. The terminal must be replaced next.
    pub fn abandon_all(&mut self) {
        (self.unread, self.pasting, self.transfers, self.replay, self.prompt, self.tickets) =
            Default::default();
        self.jobs.abandon();
        self.depth = 0;
    }

    /// The names at the top of the files folder.
    pub fn file_names(&mut self) -> Vec<String> {
        self.storage.files.iter_mut().flat_map(|folder| folder.list("")).flatten().collect()
    }

    pub fn set_storage(&mut self, storage: Storage) {
        self.storage = storage;
    }

    /// Which PC key is which of the device's.
    pub fn keymap(&self) -> &Keymap {
        &self.keymap
    }

    pub fn set_keymap(&mut self, keymap: Keymap) {
        self.keymap = keymap;
    }

    /// Tells whether the daemon is a locked kiosk, and whether the Set-Up key works nevertheless.
    pub fn set_locked(&mut self, is_locked: bool, is_set_up_allowed: bool) {
        if (self.is_locked, self.is_set_up_allowed) != (is_locked, is_set_up_allowed) {
            (self.is_locked, self.is_set_up_allowed) = (is_locked, is_set_up_allowed);
            self.follow_settings();
        }
    }

    pub fn is_kiosk(&self) -> bool {
        self.is_locked || self.is_kiosk_by_setting()
    }

    pub fn is_kiosk_by_setting(&self) -> bool {
        self.terminal.settings().is_on("kiosk")
    }

    /// For F$GETINFO and for messages.
    pub fn set_link_name(&mut self, name: String) {
        self.link_name = name;
    }

    pub fn set_number(&mut self, number: usize) {
        self.number = number;
    }

    pub fn set_link(&mut self, link: LinkFacts) {
        let old = self.terminal.link();
        if link == old {
            return;
        }
        self.terminal.set_link(link);
        if old.connected && !link.connected {
            self.pasting = Pasting::default();
            self.interrupt_jobs(Event::Disconnect);
            self.with_transfers(Transfers::abort);
            if self.is_kiosk_by_setting() {
                self.wipe();
            }
        }
        self.pump();
    }

    /// Stops or resumes making output, for when the link or the printer cannot take more.
    pub fn set_backed_up(&mut self, is_backed_up: bool) {
        if std::mem::replace(&mut self.is_backed_up, is_backed_up) != is_backed_up {
            self.terminal.set_backed_up(is_backed_up);
            self.pump();
        }
    }

    /// Moves the clock on. What is overdue happens now, so a virtual clock should stop at each `next_wake`.
    pub fn advance(&mut self, clock: Clock) {
        self.terminal.advance(clock);
        self.messages.advance(clock.elapsed);
        self.jobs.release(|awaited| matches!(awaited, Awaited::Turn));
        self.recorders.abandoned().into_iter().for_each(|kind| self.stop_recording(kind));
        self.pump();
    }

    /// When `advance` next has something to do.
    pub fn next_wake(&self) -> Option<Duration> {
        let has_work = self.can_paste() || self.recorders.abandoned().is_some();
        let timers = [
            has_work.then(|| self.now()),
            self.terminal.next_wake(),
            self.messages.next_wake(),
            self.jobs_next_wake(),
            self.replay.as_ref().and_then(|replay| replay.next_wake(&self.terminal)),
            self.transfers.next_wake(self.has_room_on_link()),
        ];
        timers.into_iter().flatten().min()
    }

    pub fn messages(&self) -> &Messages {
        &self.messages
    }

    /// Adds a message.
    pub fn note(&mut self, text: &str) {
        self.jobs.pass_on(text);
        self.messages.add(text, self.terminal.clock());
    }

    pub(crate) fn now(&self) -> Duration {
        self.terminal.clock().elapsed
    }

    pub(crate) fn is_utf8(&self) -> bool {
        self.terminal.model().host_view(self.terminal.settings()).utf8
    }

    /// A byte for each character, and `?` for one that has none.
    pub(crate) fn in_device_code(&self, text: impl Iterator<Item = char>) -> Vec<u8> {
        text.map(|ch| self.terminal.code_for(ch).unwrap_or(b'?')).collect()
    }

    /// Does all that can be done at this moment, after anything has happened.
    pub(crate) fn pump(&mut self) {
        self.depth += 1;
        self.go_on_pasting();
        loop {
            self.collect_effects();
            self.run_jobs();
            self.show_withheld();
            self.play_replay();
            if self.transfers.is_running() {
                self.with_transfers(Transfers::service);
            }
            if self.jobs.answers.is_empty() && !self.hear_overheard() && !self.take_unread() {
                break;
            }
        }
        self.collect_effects();
        self.bring_prompt_back();
        self.depth -= 1;
    }

    pub(crate) fn require_link(&self) -> Result<(), Status> {
        if self.terminal.link().connected { Ok(()) } else { Err(Ident::NotConnected.into()) }
    }

    pub(crate) fn end_session(&mut self, drops_dtr: bool) {
        self.jobs.stop_all();
        self.leave_dialect();
        self.close_prompt();
        if drops_dtr {
            self.order(Order::DropDtr(None));
        }
        self.order(Order::EndSession);
    }

    pub(crate) fn follow_settings(&mut self) {
        self.terminal.allow_set_up(self.is_set_up_allowed && !self.is_kiosk_by_setting());
        if self.is_kiosk() {
            self.leave_dialect();
            self.close_prompt();
        }
        self.follow_map_settings();
        self.follow_dde_settings();
    }

    fn adopt_terminal(&mut self) {
        for kind in [MapKind::Keys, MapKind::Mouse] {
            self.maps[kind as usize].built_in = ActionMap::built_in(kind, self.terminal.model().is_dec());
        }
        self.terminal.set_backed_up(self.is_backed_up);
        self.terminal.set_capturing(self.recording(Recording::Capture).is_some());
        self.follow_settings();
        self.pump();
    }
}
