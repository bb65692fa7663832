//! File transfers. While one runs it takes all of the host's bytes, and the screen sees nothing.

mod caller;
mod command;
mod draft;
mod inbox;
mod names;
mod options;
mod outbox;
mod plan;
mod progress;
mod run;
mod store;

use std::time::Duration;

pub use caller::{Answer, Caller, Event, FileFacts, Placing};
pub use command::{Command, Errand, Farewell, Item, Protocol};
use guise_devices::{Framing, LinkFacts, Settings};
use guise_ecl::Status;
use guise_text::ascii::{XOFF, XON};
use guise_transfer::zmodem::AutoStart;
use guise_transfer::{Before, Tail};
pub use progress::Progress;

use self::caller::Remote;
use self::plan::Plan;
use self::run::Run;
use crate::{Folder, Workbench};

/// Noise can make an XOFF, and no XON would follow that. This leaves a protocol a few tries.
const LONGEST_HOLD: Duration = Duration::from_secs(60);
const JUST_NOW: Duration = Duration::from_secs(1);

/// The workbench, as a transfer sees it for the length of one call.
pub(crate) struct Line<'a> {
    pub(crate) now: Duration,
    pub(crate) settings: &'a Settings,
    pub(crate) link: LinkFacts,
    pub(crate) files: &'a mut Option<Box<dyn Folder>>,
    /// The link takes more. While it does not, `service` is called again when it does.
    pub(crate) has_room: bool,
    /// For the host. It goes out even while the host has said XOFF to the terminal.
    pub(crate) sent: Vec<u8>,
    /// The link is to be binary before `sent`, or no longer after it.
    pub(crate) binary: Option<bool>,
    /// For the operator.
    pub(crate) notes: Vec<String>,
    /// To be set once, when the transfer ends. A job that waits for it goes on with this status.
    pub(crate) outcome: Option<Result<(), Status>>,
}

#[derive(Default)]
pub(crate) struct Transfers {
    run: Option<Box<Run>>,
    has_xon_xoff: bool,
    held_until: Option<Duration>,
    tail: Tail,
    /// When the last transfer ended.
    ended: Option<Duration>,
    /// The host's last byte since then.
    last_byte: Option<u8>,
    auto_start: AutoStart,
}

impl Transfers {
    /// The link is up and carries a stream, and no transfer is running.
    pub(crate) fn start(&mut self, command: Command, line: &mut Line) -> Result<(), Status> {
        Plan::of_command(command, line).map(|plan| self.begin(plan, None, line))
    }

    fn begin(&mut self, plan: Plan, remote: Option<Remote>, line: &mut Line) {
        self.has_xon_xoff = line.link.xon_xoff
            && match plan.protocol {
                Protocol::Xmodem | Protocol::Ymodem => false,
                Protocol::Kermit => !matches!(options::kermit(line.settings).handshake, Some(XON | XOFF)),
                Protocol::Ascii | Protocol::Zmodem => true,
            };
        line.binary = (plan.protocol != Protocol::Ascii).then_some(true);
        let before = match self.last_byte.take() {
            Some(byte) => Before::Byte(byte),
            None if self.ended.is_some_and(|ended| line.now < ended + JUST_NOW) => Before::Transfer,
            None => Before::Unknown,
        };
        self.run = Some(Box::new(Run::new(plan, remote, before)));
    }

    pub(crate) fn is_running(&self) -> bool {
        self.run.is_some()
    }

    /// Returns how many it took: all, unless it has ended or cannot store them yet.
    pub(crate) fn receive(&mut self, bytes: &[u8], line: &mut Line) -> usize {
        let flow_at = self.has_xon_xoff.then(|| memchr::memchr2(XON, XOFF, bytes)).flatten();
        if flow_at == Some(0) {
            self.held_until = (bytes[0] == XOFF).then_some(line.now + LONGEST_HOLD);
            return 1;
        }
        let data = &bytes[..flow_at.unwrap_or(bytes.len())];
        self.with_run(line, |run, line| run.receive(data, line)).unwrap_or(0)
    }

    /// While none runs: takes the end of the last transfer or the start of a new one, and says how many bytes.
    pub(crate) fn intercept(&mut self, bytes: &[u8], line: &mut Line) -> usize {
        let swallowed = self.tail.swallow(bytes, line.now);
        let Some(length) = self.auto_start.completed_by(bytes).filter(|_| swallowed == 0) else {
            return swallowed;
        };
        if line.link.framing != Framing::Bytes || !line.settings.is_on("zmodem-auto") {
            return 0;
        }
        self.auto_start = AutoStart::default();
        match Plan::of_auto_start(line) {
            Ok(plan) => self.begin(plan, None, line),
            Err(refusal) => line.notes.push(refusal.to_string()),
        }
        length
    }

    /// While none runs: how many of these bytes, at least 1, may go to the screen before `intercept` must look.
    pub(crate) fn harmless_run(&self, bytes: &[u8]) -> usize {
        AutoStart::next_after_first(bytes).unwrap_or(bytes.len())
    }

    /// While none runs: these bytes have gone to the screen.
    pub(crate) fn overhear(&mut self, bytes: &[u8]) {
        self.auto_start.pass(bytes);
        self.last_byte = bytes.last().copied();
    }

    /// Runs timers and sends what there is room for. It is called after anything has happened.
    pub(crate) fn service(&mut self, line: &mut Line) {
        self.held_until.take_if(|until| *until <= line.now);
        self.with_run(line, Run::service);
    }

    pub(crate) fn next_wake(&self, has_room: bool) -> Option<Duration> {
        let wake = self.run.as_ref()?.next_wake(has_room && self.held_until.is_none());
        wake.into_iter().chain(self.held_until).min()
    }

    /// Also when the link has gone down.
    pub(crate) fn abort(&mut self, line: &mut Line) {
        self.with_run(line, Run::abort);
    }

    /// What the operator must answer before the transfer goes on.
    pub(crate) fn question(&self) -> Option<String> {
        self.run.as_ref()?.plan.boxes.inbox.question()
    }

    pub(crate) fn answer(&mut self, key: char) {
        self.run.iter_mut().for_each(|run| run.plan.boxes.inbox.answer(key));
    }

    fn with_run<T>(&mut self, line: &mut Line, act: impl FnOnce(&mut Run, &mut Line) -> T) -> Option<T> {
        line.has_room &= self.held_until.is_none();
        let result = act(self.run.as_mut()?, line);
        if let Some(run) = self.run.take_if(|run| run.outcome.is_some()) {
            line.binary = (run.plan.protocol != Protocol::Ascii).then_some(false);
            let Run { remote, outcome, tail, .. } = *run;
            remote.zip(outcome.clone()).into_iter().for_each(|(remote, end)| remote.tell(Event::End(end)));
            (line.outcome, self.tail, self.held_until) = (outcome, tail, None);
            self.ended = Some(line.now);
        }
        Some(result)
    }
}

impl Workbench {
    pub fn transfer_progress(&self) -> Option<Progress> {
        self.transfers.run.as_ref().map(|run| Progress::of(run, self.now()))
    }

    /// The host has said XOFF: to the transfer while one runs, else to the terminal.
    pub fn is_output_held(&self) -> bool {
        if self.transfers.is_running() {
            self.transfers.held_until.is_some()
        } else {
            self.terminal.is_output_held()
        }
    }

    /// Whether the host would take XON and XOFF for flow control now, and not for data.
    pub fn has_xon_xoff(&self) -> bool {
        if self.transfers.is_running() { self.transfers.has_xon_xoff } else { self.terminal.link().xon_xoff }
    }

    /// Starts a transfer that lasts no longer than the `Caller` is kept.
    pub fn start_errand(&mut self, errand: Errand) -> Result<Caller, Status> {
        self.check_line_is_free()?;
        let (remote, caller) = Remote::pair();
        self.with_transfers(|transfers, line| {
            Plan::of_errand(errand, line).map(|plan| transfers.begin(plan, Some(remote), line))
        })?;
        self.pump();
        Ok(caller)
    }

    /// Gives the running errand what it has asked its caller for. False if it has not asked for that.
    pub fn answer_errand(&mut self, answer: Answer) -> bool {
        let remote = self.transfers.run.as_ref().and_then(|run| run.remote.as_ref());
        let is_wanted = remote.is_some_and(|remote| remote.hear(answer));
        self.pump();
        is_wanted
    }
}

impl Drop for Workbench {
    /// A file that is half received is kept or removed, as after any other abort.
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.with_transfers(Transfers::abort);
        }
    }
}
