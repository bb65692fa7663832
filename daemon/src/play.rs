//! `guised play`: one terminal on a virtual clock, driven by JSON steps. `docs/play.md` has the format.

use std::fs::File;
use std::io::{self, BufRead, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use guise_devices::{
    Clock, Effect, Files, Framing, LinkFacts, Pace, PrinterState, Surroundings, Terminal, find_model,
};
use guise_ports::system::Direct;
use guise_protocol::Snapshot;
use guise_render::{Fonts, View};
use guise_screen::Screen;
use serde::{Deserialize, Serialize};

use crate::files::Folder;
use crate::{WRONG_USAGE, snapshot};

const READ_BYTES: usize = 64 << 10;
const MAX_STEP_BYTES: u64 = 64 << 20;
/// A longer wait is cut to this, since a device with a clock on its screen wakes all through it.
const MAX_WAIT: Duration = Duration::from_secs(7 * 24 * 3600);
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
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Step {
    Host(String),
    Type(String),
    Key(String),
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
    options.screenshot.as_deref().map_or(Ok(()), |path| player.write_screenshot(path))
}

fn open_folder(path: &Path) -> io::Result<Box<dyn Files>> {
    let folder = Folder::new(Arc::new(Direct), path);
    folder.names()?;
    Ok(Box::new(folder))
}

struct Player {
    terminal: Terminal,
    clock: Clock,
    link: LinkFacts,
    output: Output,
}

impl Player {
    fn new(options: &Options) -> Result<Self> {
        let model = find_model(&options.personality)?;
        let mut settings = model.default_settings();
        if settings.find("host-commands").is_ok() {
            settings.set("host-commands", "on")?;
        }
        for assignment in &options.set {
            let Some((key, value)) = assignment.split_once('=') else {
                bail!("--set {assignment}: expected KEY=VALUE")
            };
            settings.set(key, value)?;
        }
        let files = options.files.as_deref().map(open_folder).transpose()?;
        let framing = if model.messages { Framing::Messages } else { Framing::Bytes };
        let link = LinkFacts { connected: true, framing, ..LinkFacts::default() };
        let clock = Clock { elapsed: Duration::ZERO, wall: POWER_ON };
        let surroundings =
            Surroundings { clock, pace: Pace::Instant, link, printer: PrinterState::Ready, files };
        let mut player = Self {
            terminal: Terminal::new(model, settings, surroundings),
            clock,
            link,
            output: Output::default(),
        };
        player.collect();
        Ok(player)
    }

    /// On a message link each ETX ends a message.
    fn stream(&mut self, path: &Path) -> io::Result<()> {
        const ETX: u8 = 0x03;
        let mut file = io::BufReader::with_capacity(READ_BYTES, File::open(path)?);
        let mut message = Vec::new();
        while !file.fill_buf()?.is_empty() {
            if self.link.framing == Framing::Messages {
                message.clear();
                file.by_ref().take(READ_BYTES as u64).read_until(ETX, &mut message)?;
                self.terminal.receive(message.strip_suffix(&[ETX]).unwrap_or(&message));
            } else {
                self.terminal.receive(file.buffer());
                file.consume(file.buffer().len());
            }
            self.collect();
        }
        Ok(())
    }

    fn step(&mut self, json: &[u8]) -> Result<()> {
        let model = self.terminal.model();
        match serde_json::from_slice(json)? {
            Step::Host(text) => {
                let byte = |ch| {
                    u8::try_from(ch)
                        .map_err(|_| anyhow!("{ch:?} is not a byte; host strings hold U+0000 to U+00FF"))
                };
                self.terminal.receive(&text.chars().map(byte).collect::<Result<Vec<_>>>()?);
            }
            Step::Type(text) => {
                for press in model.typing(&text) {
                    self.terminal.press(press);
                    self.collect();
                }
            }
            Step::Key(name) => self.terminal.press(model.key(&name)?),
            Step::WaitMs(millis) => {
                let time = Duration::from_millis(millis).min(MAX_WAIT);
                self.clock =
                    Clock { elapsed: self.clock.elapsed + time, wall: self.clock.wall.saturating_add(time) };
                self.terminal.advance(self.clock);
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

    fn collect(&mut self) {
        let as_text = |bytes: Vec<u8>| bytes.into_iter().map(char::from);
        while let effects = self.terminal.take_effects()
            && !effects.is_empty()
        {
            for effect in effects {
                match effect {
                    Effect::Send(bytes) => self.output.sent.extend(as_text(bytes)),
                    Effect::SendUrgent(byte) => self.output.sent.push(byte.into()),
                    Effect::Print(bytes) => self.output.printed.extend(as_text(bytes)),
                    Effect::Bell => self.output.bells += 1,
                    Effect::SelectPrinter(0) => self.terminal.set_printer(PrinterState::Absent),
                    Effect::SelectPrinter(_) => self.terminal.set_printer(PrinterState::Ready),
                    // The link is always up, nothing is kept, and nobody listens.
                    Effect::Break(_)
                    | Effect::EndPrintJob
                    | Effect::KeyClick
                    | Effect::SaveSettings
                    | Effect::HangUp
                    | Effect::Reconnect
                    | Effect::Call(_)
                    | Effect::Log(_) => {}
                }
            }
        }
    }

    fn screen(&self) -> Screen {
        let mut screen = Screen::default();
        self.terminal.draw(&mut screen);
        screen
    }

    fn write_screenshot(&self, path: &Path) -> Result<()> {
        let mut screen = self.screen();
        screen.overlay_notices();
        let (width, height) = snapshot::HEADLESS_SIZE;
        let png = guise_render::screenshot(&screen, &Fonts::default(), View::default(), width, height)?;
        std::fs::write(path, png).with_context(|| format!("cannot write {}", path.display()))
    }
}
