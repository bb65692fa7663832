//! `guised play`: one terminal on a virtual clock, driven by JSON steps. `docs/play.md` has the format.

use std::fs::File;
use std::io::{self, BufRead, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use guise_devices::{
    Clock, Effect, Files, Framing, LinkFacts, Model, Pace, PrinterState, Settings, Surroundings, Terminal,
    find_model,
};
use guise_panels::{Page, Panel, Reaction, set_up};
use guise_ports::system::{Direct, System};
use guise_protocol::Snapshot;
use guise_render::{Fonts, View};
use guise_screen::Screen;
use guise_text::ascii::ETX;
use guise_workbench::{
    self as workbench, Destination, Edit, Exchange, Folder as _, Ident, Input, Order, Origin, Presence,
    Request, Ticket, Workbench,
};
use serde::{Deserialize, Serialize};

use crate::files::{self, Folder};
use crate::{WRONG_USAGE, snapshot};

const READ_BYTES: usize = 64 << 10;
const MAX_STEP_BYTES: u64 = 64 << 20;
/// What is sent, printed or reported beyond these between two snapshots is dropped.
const MAX_KEPT_BYTES: usize = 32 << 20;
const MAX_KEPT_MESSAGES: usize = 100_000;
const LINK_NAME: &str = "PLAY";
/// A longer wait is cut to this, since a device with a clock on its screen wakes all through it.
const MAX_WAIT: Duration = Duration::from_secs(7 * 24 * 3600);
/// The clock jumps to the end of a wait in which scripts have run this many lines, as one that loops will.
const MAX_LINES_PER_WAIT: u64 = 2_000_000;
/// The virtual clock starts here, so that the same steps always give the same screen.
const POWER_ON: jiff::civil::DateTime = jiff::civil::datetime(1990, 1, 15, 9, 0, 0, 0);

#[derive(clap::Args, Debug)]
pub(crate) struct Options {
    /// The terminal to be
    #[arg(long, value_name = "NAME")]
    personality: String,
    /// Change a setting
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The only folder that the terminal may read or write
    #[arg(long, value_name = "DIR")]
    files: Option<PathBuf>,
    /// Take this file as host bytes before the first step
    #[arg(long, value_name = "FILE")]
    host_file: Option<PathBuf>,
    /// Write the last screen as the console would draw it
    #[arg(long, value_name = "PNG")]
    screenshot: Option<PathBuf>,
    /// Draw the screenshot with this TTF, OTF or .font file
    #[arg(long, value_name = "FILE", requires = "screenshot")]
    font: Option<PathBuf>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Step {
    Host(String),
    Type(String),
    Key(String),
    Command(String),
    WaitMs(u64),
    Snapshot(bool),
}

/// What came since the last snapshot. Bytes are written as the characters U+0000 to U+00FF.
#[derive(Default, Serialize)]
struct Output {
    sent: String,
    printed: String,
    bells: usize,
    messages: Vec<String>,
}

#[derive(Serialize)]
struct Report {
    #[serde(flatten)]
    screen: Snapshot,
    #[serde(flatten)]
    output: Output,
}

pub(crate) fn run(options: &Options) -> ExitCode {
    let Err(error) = play(options) else { return ExitCode::SUCCESS };
    eprintln!("guised play: {error:#}");
    if error.is::<io::Error>() { ExitCode::FAILURE } else { ExitCode::from(WRONG_USAGE) }
}

fn play(options: &Options) -> Result<()> {
    let fonts = options.font.as_deref().map(crate::font_file::load).transpose()?.unwrap_or_default();
    let mut player = Player::new(options)?;
    if let Some(path) = &options.host_file {
        player.stream(path).with_context(|| format!("cannot read {}", path.display()))?;
    }
    let (mut input, mut line) = (io::stdin().lock(), Vec::new());
    for number in 1.. {
        line.clear();
        if input.by_ref().take(MAX_STEP_BYTES).read_until(b'\n', &mut line)? == 0 {
            break;
        }
        let step = line.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&line).trim_ascii();
        if !step.is_empty() {
            player.step(step).with_context(|| format!("step {number}"))?;
        }
    }
    let written = options.screenshot.as_deref().map_or(Ok(()), |path| player.write_screenshot(path, &fonts));
    player.bench.shut_down();
    written
}

fn framing(model: &Model) -> Framing {
    if model.messages { Framing::Messages } else { Framing::Bytes }
}

fn power_on(
    model: &'static Model,
    settings: Settings,
    clock: Clock,
    link: LinkFacts,
    printer: PrinterState,
    folder: Option<Folder>,
) -> Terminal {
    let files = folder.map(|folder| Box::new(folder) as Box<dyn Files>);
    Terminal::new(model, settings, Surroundings { clock, pace: Pace::Instant, link, printer, files })
}

struct Player {
    bench: Workbench,
    folder: Option<Folder>,
    clock: Clock,
    link: LinkFacts,
    output: Output,
    /// How many messages have gone into `output`.
    messages_seen: u64,
    /// There is no console to keep these two.
    selection: String,
    clipboard: String,
    set_up: Panel,
    exchange: Exchange,
}

impl Player {
    fn new(options: &Options) -> Result<Self> {
        let model = find_model(&options.personality)?;
        let mut settings = model.default_settings();
        settings.set("host-commands", "on")?;
        settings.set("zmodem-auto", "on")?;
        for assignment in &options.set {
            let Some((key, value)) = assignment.split_once('=') else {
                bail!("--set {assignment}: expected KEY=VALUE")
            };
            settings.set(key, value)?;
        }
        let system: Arc<dyn System> = Arc::new(Direct);
        let mut folder = options.files.as_deref().map(|path| Folder::new(Arc::clone(&system), path));
        folder.iter_mut().try_for_each(|folder| folder.list("").map(drop))?;
        let storage = files::storage(&system, folder.as_ref(), options.files.as_slice(), None);
        let link = LinkFacts { connected: true, framing: framing(model), ..LinkFacts::default() };
        let clock = Clock { elapsed: Duration::ZERO, wall: POWER_ON };
        let terminal = power_on(model, settings, clock, link, PrinterState::Ready, folder.clone());
        let mut player = Self {
            bench: Workbench::new(terminal, storage),
            folder,
            messages_seen: 0,
            selection: String::new(),
            clipboard: String::new(),
            set_up: Panel::default(),
            exchange: Exchange::default(),
            clock,
            link,
            output: Output::default(),
        };
        player.bench.set_link_name(LINK_NAME.to_owned());
        player.collect();
        Ok(player)
    }

    /// On a message link each ETX ends a message.
    fn stream(&mut self, path: &Path) -> io::Result<()> {
        let mut file = io::BufReader::with_capacity(READ_BYTES, File::open(path)?);
        let mut message = Vec::new();
        while !file.fill_buf()?.is_empty() {
            if self.link.framing == Framing::Messages {
                message.clear();
                file.by_ref().take(READ_BYTES as u64).read_until(ETX, &mut message)?;
                self.bench.receive(message.strip_suffix(&[ETX]).unwrap_or(&message));
            } else {
                self.bench.receive(file.buffer());
                file.consume(file.buffer().len());
            }
            self.collect();
        }
        Ok(())
    }

    fn step(&mut self, json: &[u8]) -> Result<()> {
        let model = self.bench.terminal().model();
        match serde_json::from_slice(json)? {
            Step::Host(text) => {
                let byte = |ch| {
                    u8::try_from(ch)
                        .map_err(|_| anyhow!("{ch:?} is not a byte; host strings hold U+0000 to U+00FF"))
                };
                self.bench.receive(&text.chars().map(byte).collect::<Result<Vec<_>>>()?);
            }
            Step::Type(text) => {
                for press in model.typing(&text) {
                    self.press(press.into());
                    self.collect();
                }
            }
            Step::Key(name) => self.press(Input::named(&name, model)?),
            Step::Command(line) => _ = self.bench.execute(&line, Origin::Operator),
            Step::WaitMs(millis) => {
                let time = Duration::from_millis(millis).min(MAX_WAIT);
                self.pass_time(time);
            }
            Step::Snapshot(false) => {}
            Step::Snapshot(true) => {
                let report =
                    Report { screen: snapshot::of(&self.screen()), output: std::mem::take(&mut self.output) };
                let mut out = io::stdout().lock();
                writeln!(out, "{}", serde_json::to_string(&report)?)?;
                out.flush()?;
            }
        }
        self.collect();
        Ok(())
    }

    /// Each timer runs at its own time, and what it asks for is done before the next.
    fn pass_time(&mut self, time: Duration) {
        let (start, lines_before) = (self.clock, self.bench.lines_run());
        let end = start.elapsed + time;
        loop {
            let is_overworked = self.bench.lines_run() - lines_before > MAX_LINES_PER_WAIT;
            let due = self.bench.next_wake().filter(|&due| due > self.clock.elapsed && !is_overworked);
            let elapsed = due.map_or(end, |due| due.min(end));
            self.clock = Clock { elapsed, wall: start.wall.saturating_add(elapsed - start.elapsed) };
            self.bench.advance(self.clock);
            self.collect();
            if elapsed == end {
                break;
            }
        }
    }

    fn press(&mut self, input: Input) {
        let (&Input::Key(press), Some(page)) = (&input, self.set_up_page()) else {
            return self.bench.press(input);
        };
        let Some(input) = guise_panels::Input::from_press(press, self.bench.terminal().model()) else {
            return;
        };
        // There is nowhere to store them, but they outlive a reset.
        if input == guise_panels::Input::Control('s') {
            return self.bench.with_terminal(Terminal::note_saved);
        }
        match self.set_up.input(&page, input, self.screen().shape()) {
            Reaction::Nothing => {}
            Reaction::Message(changes) => {
                for (key, value) in changes {
                    let changed = self.bench.with_terminal(|terminal| terminal.change_setting(&key, &value));
                    changed.unwrap_or_else(|error| self.set_up.report(error.to_string()));
                }
            }
            Reaction::Close => {
                self.set_up = Panel::default();
                self.bench.with_terminal(Terminal::leave_set_up);
            }
        }
    }

    fn set_up_page(&self) -> Option<Page<set_up::Changes>> {
        let terminal = self.bench.terminal();
        let page = || {
            set_up::page(terminal.model().name, terminal.settings(), terminal.size().1, Vec::new(), |it| it)
        };
        terminal.is_in_set_up().then(page)
    }

    fn collect(&mut self) {
        loop {
            if self.bench.needs_routing() {
                self.exchange.route(&mut [&mut self.bench]);
            }
            let (outputs, requests) = (self.bench.take_outputs(), self.bench.take_requests());
            let messages = self.bench.messages();
            let seen = std::mem::replace(&mut self.messages_seen, messages.count());
            let room = MAX_KEPT_MESSAGES.saturating_sub(self.output.messages.len());
            self.output.messages.extend(messages.since(seen).take(room).map(|message| message.text.clone()));
            if outputs.is_empty() && requests.is_empty() && !self.bench.has_dde_calls() {
                break;
            }
            for output in outputs {
                match output {
                    workbench::Output::Effect(effect) => self.note(effect),
                    workbench::Output::Order(ticket, order) => self.carry_out(ticket, order),
                }
            }
            requests.into_iter().for_each(|request| self.serve(request));
        }
    }

    fn note(&mut self, effect: Effect) {
        let keep = |output: &mut String, bytes: &[u8]| {
            output.extend(
                bytes.iter().take(MAX_KEPT_BYTES.saturating_sub(output.len())).copied().map(char::from),
            );
        };
        match effect {
            Effect::Send(_) | Effect::SendUrgent(_) if !self.link.connected => {}
            Effect::Send(bytes) => keep(&mut self.output.sent, &bytes),
            Effect::SendUrgent(byte) => keep(&mut self.output.sent, &[byte]),
            Effect::Print(bytes) => keep(&mut self.output.printed, &bytes),
            Effect::Bell => self.output.bells += 1,
            Effect::SelectPrinter(number) => {
                let printer = if number == 0 { PrinterState::Absent } else { PrinterState::Ready };
                self.bench.with_terminal(|terminal| terminal.set_printer(printer));
            }
            // The device cannot take the link down, nothing is kept, and nobody listens.
            _ => {}
        }
    }

    /// There is one session and one link, and no program runs.
    fn carry_out(&mut self, ticket: Ticket, order: Order) {
        let failure = match order {
            Order::DropDtr(_) | Order::Binary(_) | Order::SetPort(_) => None,
            Order::Connect(Destination::Default) => Some(Ident::NoDefaultNode.into()),
            Order::Connect(Destination::Last) if self.link.connected => Some(Ident::LastNodeConnected.into()),
            Order::Connect(Destination::Last) | Order::Disconnect | Order::EndSession => {
                self.set_connected(matches!(order, Order::Connect(_)));
                None
            }
            Order::Connect(_) => Some(Ident::NetUnreachable.about("guised play makes no connections")),
            Order::FindNumber(name) | Order::StartSession(name) => Some(Ident::NetUnknown.about(name)),
            Order::Run(_, presence) => {
                let ident =
                    if presence == Presence::Unseen { Ident::LaunchFailed } else { Ident::ProgramFailed };
                Some(ident.about("guised play runs no programs"))
            }
            Order::Become(model) => {
                self.become_model(model);
                None
            }
        };
        self.bench.answer(ticket, failure.map_or(Ok(None), Err));
    }

    /// The settings that were changed go with it, where it has them.
    fn become_model(&mut self, model: &'static Model) {
        let (old, mut settings) = (self.bench.terminal(), model.default_settings());
        let changed = old.settings().iter().filter(|(setting, value)| setting.default != *value);
        changed.for_each(|(setting, value)| _ = settings.set(&setting.key, value));
        self.link.framing = framing(model);
        let terminal = power_on(model, settings, self.clock, self.link, old.printer(), self.folder.clone());
        self.bench.replace_terminal(terminal);
    }

    fn set_connected(&mut self, connected: bool) {
        self.link.connected = connected;
        self.bench.set_link(self.link);
    }

    fn serve(&mut self, request: Request) {
        match request {
            Request::Edit(edit @ (Edit::SelectScreen | Edit::SelectAll)) => {
                self.selection = self.bench.screen_text(edit == Edit::SelectAll);
                self.bench.set_selection(Some(self.selection.clone()));
            }
            Request::Edit(Edit::Copy) => self.clipboard.clone_from(&self.selection),
            Request::Edit(Edit::Paste) => self.bench.paste(&self.clipboard),
            Request::Edit(Edit::Send) => self.bench.send_text(&self.clipboard),
            Request::Wipe => (self.selection, self.clipboard) = Default::default(),
            Request::Show { .. }
            | Request::Mouse(_)
            | Request::Function(_)
            | Request::CloseSession
            | Request::ShowSession(_) => {}
        }
    }

    fn screen(&self) -> Screen {
        let mut screen = Screen::default();
        self.bench.draw(&mut screen);
        self.set_up_page().iter().for_each(|page| self.set_up.draw(page, &mut screen));
        screen
    }

    fn write_screenshot(&self, path: &Path, fonts: &Fonts) -> Result<()> {
        let mut screen = self.screen();
        screen.notices.extend(self.bench.messages().fresh().map(str::to_owned));
        screen.overlay_notices();
        let (width, height) = snapshot::HEADLESS_SIZE;
        let png = guise_render::screenshot(&screen, fonts, View::default(), width, height)?;
        std::fs::write(path, png).with_context(|| format!("cannot write {}", path.display()))
    }
}
