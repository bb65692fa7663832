//! The unprivileged process: one event loop for the sessions, the console and the control socket.

mod console;
mod dde;
mod desk;
mod input;
mod monitor;
mod operator;
mod pending;
mod recording;
mod requests;
mod sandbox;
mod scripts;
mod server;
mod sessions;
mod traffic;
mod transfers;

use std::io::ErrorKind;
use std::os::fd::{AsFd, OwnedFd};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use guise_devices::Clock;
use guise_ports::{Interests, Ready};
use guise_protocol::Failure;
use guise_screen::Screen;
use rustix::process::{DumpableBehavior, Signal};

use self::console::Console;
use self::desk::Desk;
use self::input::Hands;
use self::monitor::Monitor;
use self::operator::Operator;
use self::pending::Progress;
use self::requests::Served;
pub(crate) use self::requests::personalities;
use self::server::{Client, Server};
use crate::channel::{Channel, Event, Hello, Request};
use crate::config::{Config, Feature};
use crate::font_file::ConfiguredFonts;
use crate::session::{Home, Session, contain, draw_fault};

struct Engine {
    hello: Hello,
    monitor: Arc<Monitor>,
    events: Channel,
    config: Config,
    font: ConfiguredFonts,
    /// The parts of the sandbox that this system lacks.
    unenforced: Vec<&'static str>,
    desk: Desk,
    operator: Operator,
    console: Option<Console>,
    hands: Hands,
    server: Server,
    scripts: scripts::Scripts,
    started: Instant,
    clock: Clock,
    is_unlocked: bool,
    /// What systemd was last told.
    status_line: String,
}

/// Standard input is the channel to the monitor.
pub(crate) fn run_as_process() -> Result<ExitCode> {
    crate::logging::start();
    // Even a stuck engine must not outlive the monitor, holding the display and the ports.
    rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?;
    // Programs that run as the same user must not read its memory, which holds what was typed.
    rustix::process::set_dumpable_behavior(DumpableBehavior::NotDumpable)?;
    rustix::thread::set_name(c"guised")?;
    // The monitor's mask is inherited, and would make the engine deaf to a plain kill.
    nix::sys::signal::SigSet::from(nix::sys::signal::Signal::SIGTERM).thread_unblock()?;
    let channel = std::io::stdin().as_fd().try_clone_to_owned()?;
    Engine::start(channel.into(), |hello| sandbox::enter(&hello.state_folder))?.run()?;
    Ok(ExitCode::SUCCESS)
}

pub(crate) fn run_as_thread(channel: OwnedFd) -> Result<()> {
    Engine::start(channel.into(), |_| Ok(Vec::new()))?.run()
}

impl Engine {
    fn start(channel: Channel, confine: fn(&Hello) -> Result<Vec<&'static str>>) -> Result<Self> {
        let (hello, fds): (Hello, _) = channel.receive().context("only guised itself starts the engine")?;
        let [events, listener] =
            <[OwnedFd; 2]>::try_from(fds).map_err(|_| anyhow!("the monitor sent no sockets"))?;
        let unenforced = confine(&hello)?;
        let monitor = Arc::new(Monitor::new(channel));
        let (config, font) = monitor.config(false)?;
        let home =
            Home { system: monitor.clone(), state_folder: hello.state_folder.clone(), kiosk: hello.kiosk };
        let mut engine = Self {
            console: hello.vt.map(|_| Console::new(&monitor, &config)).transpose()?,
            server: Server::new(listener.into(), hello.owner)?,
            operator: Operator::new(&hello.state_folder),
            hands: Hands::default(),
            scripts: scripts::Scripts::default(),
            hello,
            monitor,
            events: events.into(),
            config: Config::default(),
            font: ConfiguredFonts::default(),
            unenforced,
            desk: Desk::new(home),
            started: Instant::now(),
            clock: Clock::default(),
            is_unlocked: false,
            status_line: String::new(),
        };
        engine.read_clock();
        engine.configure(config, font)?;
        engine.follow_sessions();
        engine.warnings().for_each(|warning| log::warn!("{warning}"));
        Ok(engine)
    }

    fn run(mut self) -> Result<()> {
        while !self.desk.sessions.iter().any(Session::wants_exit) {
            self.tell_systemd();
            let ready = self.wait()?;
            self.read_clock();
            if ready.has(&self.events) && !self.hear_monitor()? {
                break;
            }
            self.turn(&ready);
        }
        self.desk.finish();
        Ok(())
    }

    fn wait(&self) -> std::io::Result<Ready> {
        let mut interests = Interests::default();
        interests.read(&self.events);
        self.desk.watch(&mut interests);
        self.console.iter().for_each(|console| console.watch(&mut interests, &self.desk));
        interests.wake_at(self.hands.next_wake());
        interests.wake_at(self.operator.next_wake());
        interests.wake_at(self.scripts_have_work().then_some(std::time::Duration::ZERO));
        self.server.watch(&mut interests);
        for client in &self.server.clients {
            interests.wake_at(
                client.pending.as_ref().and_then(|pending| pending.next_wake(self, client.is_caught_up())),
            );
        }
        interests.wait(self.started.elapsed())
    }

    fn turn(&mut self, ready: &Ready) {
        let now = self.clock.elapsed;
        let (is_locked, may_set_up) = (self.is_locked(), self.allows(Feature::SetUp));
        self.desk.service(ready, self.clock);
        for session in &mut self.desk.sessions {
            session.safely(|session| session.set_locked(is_locked, may_set_up));
        }
        self.guard(None, Self::follow_scripts);
        self.guard(None, Self::follow_sessions);
        self.read_console_input(ready);

        self.server.service(ready, now, self.config.group);
        let mut clients = std::mem::take(&mut self.server.clients);
        clients.iter_mut().for_each(|client| self.serve_client(client));
        self.server.clients = clients;
        self.guard(None, Self::follow_scripts);
        self.guard(None, Self::follow_sessions);

        let sound = self.desk.shown_mut().and_then(Session::take_sound);
        self.desk.sessions.iter_mut().for_each(|session| _ = session.take_sound());
        let Some(console) = &mut self.console else { return };
        sound.into_iter().for_each(|sound| console.sound(sound, now));
        let Some(mut screen) = console.start_frame(ready, &self.desk, now) else { return };
        let draw = |engine: &mut Self| {
            _ = engine.draw_for_display(None, &mut screen);
            engine.finish_frame(screen);
        };
        if self.guard(None, draw).is_none() {
            let mut screen = Screen::default();
            draw_fault(&mut screen);
            screen.overlay_notices();
            self.finish_frame(screen);
        }
    }

    fn finish_frame(&mut self, screen: Screen) {
        if let Some(console) = &mut self.console {
            console.finish_frame(screen, &self.desk, &self.font.fonts, self.clock.elapsed);
        }
    }

    /// Runs `work`. If it panics, the session at fault starts again: the named one, unless another shows signs.
    fn guard<T>(&mut self, name: Option<&str>, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        contain(|| work(self)).map_err(|fault| self.desk.blame(name, fault)).ok()
    }

    /// One request a turn, so that no client starves the rest.
    fn serve_client(&mut self, client: &mut Client) {
        let fault = || Failure::failed("a fault reset the terminal");
        let serve = |request: guise_protocol::Request| {
            self.guard(request.session.clone().as_deref(), |engine| engine.serve(request))
                .ok_or_else(fault)?
        };
        match client.next_request().map(|request| request.and_then(serve)) {
            None => {}
            Some(Ok(Served::Now(result))) => client.reply(Ok(result)),
            Some(Ok(Served::Later(pending))) => client.pending = Some(pending),
            Some(Err(failure)) => client.reply(Err(failure)),
        }
        let can_send = client.is_caught_up();
        let Some(pending) = &mut client.pending else { return };
        let progress =
            self.guard(pending.session.clone().as_deref(), |engine| pending.advance(engine, can_send));
        match progress.unwrap_or_else(|| Progress::Finished(Err(fault()))) {
            Progress::Waiting => {}
            Progress::Interim(outcome) => client.reply(outcome),
            Progress::Finished(outcome) => {
                client.pending = None;
                client.reply(outcome);
            }
        }
    }

    /// Returns false when it is time to stop.
    fn hear_monitor(&mut self) -> Result<bool> {
        match self.events.receive() {
            Ok((Event::Active(is_active), _)) => {
                self.hands = Hands::default();
                self.console.iter_mut().for_each(|console| console.set_active(is_active, self.clock.elapsed));
            }
            Ok((Event::Unlocked(is_unlocked), _)) => self.is_unlocked = is_unlocked,
            Ok((Event::Reload, _)) => _ = self.reload(),
            Ok((Event::Ping, _)) => _ = self.monitor.request(&Request::Pong),
            Ok((Event::Stop, _)) => return Ok(false),
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Ok(false),
            Err(error) => return Err(error.into()),
        }
        Ok(true)
    }

    /// Returns what the caller should know. A bad file changes nothing.
    fn reload(&mut self) -> Result<Vec<String>> {
        let (config, font) =
            self.monitor.config(true).inspect_err(|error| log::error!("not reloaded: {error}"))?;
        self.configure(config, font)?;
        log::info!("configuration reloaded");
        Ok(self
            .font
            .problem
            .iter()
            .cloned()
            .chain(self.desk.sessions.iter().filter_map(Session::stale_term))
            .collect())
    }

    fn configure(&mut self, config: Config, font: Option<Vec<u8>>) -> Result<()> {
        if self.font.update(config.display.font.as_deref(), &font.unwrap_or_default()) {
            self.console.iter_mut().for_each(Console::repaint);
        }
        let sessions = config.sessions.iter().map(|session| self.operator.book.as_saved(session)).collect();
        self.desk.configure(&self.config.sessions, sessions, config.problem.clone(), self.clock)?;
        self.operator.reload();
        self.console.iter_mut().for_each(|console| console.configure(&config, self.clock.elapsed));
        self.config = config;
        Ok(())
    }

    fn read_clock(&mut self) {
        self.clock = Clock { elapsed: self.started.elapsed(), wall: jiff::ZonedDateTime::now().datetime() };
    }

    fn is_locked(&self) -> bool {
        self.hello.kiosk && !self.is_unlocked
    }

    fn warnings(&self) -> impl Iterator<Item = String> {
        let unenforced = self
            .unenforced
            .iter()
            .map(|part| format!("the engine runs without {part}, which this system lacks"));
        self.font.problem.clone().into_iter().chain(self.operator.book.problem.clone()).chain(unenforced)
    }

    fn tell_systemd(&mut self) {
        let waiting = self
            .console
            .as_ref()
            .and_then(|console| console.problems().first())
            .map(|problem| format!("; {problem}"));
        let line = match self.desk.shown() {
            Some(session) => {
                let link = session.link();
                let state =
                    if link.is_up() { "connected" } else { link.problem().unwrap_or("not connected") };
                format!(
                    "{} on {}: {state}{}",
                    session.terminal().model().name,
                    link.spec(),
                    waiting.unwrap_or_default()
                )
            }
            None => self.desk.problem().unwrap_or_default().to_owned(),
        };
        if line != self.status_line {
            _ = self.monitor.request(&Request::Status(line.clone()));
            self.status_line = line;
        }
    }
}
