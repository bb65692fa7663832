//! What each request on the control socket does.

use std::time::Duration;

use base64::Engine as _;
use guise_devices::{Chord, Setting, Terminal, Unknown, find_model, models};
use guise_ports::{LinkSpec, Signal};
use guise_protocol::{
    Done, Failure, Op, Personalities, PersonalityEntry, Printers, Request, Screenshot, SettingList, Snapshot,
    Status, Text, VERSION,
};
use guise_screen::Screen;
use guise_workbench::Input;
use serde::Serialize;

use super::Engine;
use super::pending::{Job, Pending, link_down};
use super::recording::{self, Started};
use super::server::Outcome;
use super::traffic::Watch;
use super::transfers::{self, Moving};
use crate::session::{Session, describe_keys, describe_settings};
use crate::snapshot::{self, HEADLESS_SIZE};

const DEFAULT_WAIT: Duration = Duration::from_secs(10);
const LONGEST_WAIT: Duration = Duration::from_secs(365 * 24 * 3600);
const SHORT_BREAK: Duration = Duration::from_millis(200);
const LONG_BREAK: Duration = Duration::from_millis(3500);
const USUAL_DTR_DROP: Duration = Duration::from_secs(2);
const LONGEST_DTR_DROP: Duration = Duration::from_secs(60);

pub(super) enum Served {
    Now(serde_json::Value),
    Later(Pending),
}

pub(super) fn result(value: &impl Serialize) -> Outcome {
    serde_json::to_value(value).map_err(Failure::failed)
}

fn now(value: &impl Serialize) -> Result<Served, Failure> {
    result(value).map(Served::Now)
}

fn done(notes: impl IntoIterator<Item = String>) -> Result<Served, Failure> {
    now(&Done { notes: notes.into_iter().collect() })
}

impl Engine {
    pub(super) fn serve(&mut self, request: Request) -> Result<Served, Failure> {
        let (name, time) = (request.session.as_deref(), self.clock.elapsed);
        let later = |job| Ok(Served::Later(Pending { session: request.session.clone(), job }));
        match request.op {
            Op::Status => now(&self.status(name)?),
            Op::Personalities => now(&personalities()),
            Op::Screenshot => now(&self.screenshot(name)?),
            Op::Reload => self.reload().map_err(Failure::failed).and_then(done),
            Op::Mirror => later(Job::Mirror { seen: None, last: Box::default(), next_at: time }),
            Op::Wait { text, timeout } => {
                let timeout = timeout.map_or(Ok(DEFAULT_WAIT), Duration::try_from_secs_f64);
                let timeout = timeout
                    .map_err(|_| Failure::usage("the timeout must be 0 or more seconds"))?
                    .min(LONGEST_WAIT);
                later(Job::Wait { text, timeout, deadline: time + timeout, seen: None })
            }
            Op::Dde(op) => self.serve_dde(name, op),
            Op::Screen => now(&self.snapshot(name)?),
            Op::Session(op) => self.serve_session_op(name, op).map(Served::Now),
            Op::Pointer(pointing) => {
                self.point(pointing);
                done([])
            }
            Op::Clipboard { text } => {
                text.into_iter().for_each(|text| self.operator.set_clipboard(text));
                now(&Text { text: self.operator.clipboard().to_owned() })
            }
            Op::Scrollback => now(&Text { text: self.desk.session(name)?.bench().screen_text(true) }),
            Op::Monitor => {
                later(Job::Monitor { watch: Watch::new(self.desk.session(name)?), is_announced: false })
            }
            Op::Save => {
                let own_name = self.desk.session(name)?.name();
                let defined = self.definitions().find(|config| config.name == own_name);
                let session = self.desk.session_mut(name)?;
                let link_saved = defined
                    .map_or(Ok(()), |config| self.operator.book.save_link(&config, session.link().spec()));
                session.save().and(link_saved).map_err(|error| Failure::failed(format!("{error:#}")))?;
                done([])
            }
            op => serve_session(self.desk.session_mut(name)?, op),
        }
    }

    pub(super) fn snapshot(&self, name: Option<&str>) -> Result<Snapshot, Failure> {
        let mut screen = Screen::default();
        self.draw(name, &mut screen)?;
        Ok(snapshot::of(&screen))
    }

    fn status(&self, name: Option<&str>) -> Result<Status, Failure> {
        let only = name.map(|_| self.desk.session(name).map(Session::name)).transpose()?;
        let sessions =
            self.desk.sessions.iter().filter(|session| only.is_none_or(|only| only == session.name()));
        let console = self.console.as_ref();
        let console_problems = console.into_iter().flat_map(|console| console.problems().iter().cloned());
        Ok(Status {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            protocol: VERSION,
            engine_pid: std::process::id(),
            vt: self.hello.vt,
            vt_active: console.is_some_and(|console| console.is_active()),
            displays: console.map(|console| console.displays()).unwrap_or_default(),
            keyboards: console.map(|console| console.keyboards()).unwrap_or_default(),
            kiosk: self.is_locked(),
            sessions: sessions
                .map(|session| session.status(self.desk.is_shown_name(Some(session.name()))))
                .collect(),
            warnings: self
                .desk
                .problem()
                .map(str::to_owned)
                .into_iter()
                .chain(self.warnings())
                .chain(console_problems)
                .collect(),
        })
    }

    fn screenshot(&self, name: Option<&str>) -> Result<Screenshot, Failure> {
        let mut screen = Screen::default();
        self.draw_for_display(name, &mut screen)?;
        let options = &self.config.display.options;
        let first = self.console.as_ref().and_then(|console| console.displays().into_iter().next());
        let configured = options.mode.map(|mode| (mode.size.0.into(), mode.size.1.into()));
        let (width, height) =
            first.map(|display| (display.width, display.height)).or(configured).unwrap_or(HEADLESS_SIZE);
        let png = guise_render::screenshot(&screen, &self.font.fonts, options.view(), width, height)
            .map_err(Failure::failed)?;
        Ok(Screenshot { width, height, png: base64::prelude::BASE64_STANDARD.encode(png) })
    }
}

pub(crate) fn personalities() -> Personalities {
    let entry = |model: &guise_devices::Model| PersonalityEntry {
        name: model.name.to_owned(),
        term: model.host_view(&model.default_settings()).term.to_owned(),
        about: model.about.to_owned(),
    };
    Personalities { personalities: models().map(entry).collect() }
}

fn serve_session(session: &mut Session, op: Op) -> Result<Served, Failure> {
    let (model, name) = (session.terminal().model(), Some(session.name().to_owned()));
    let later = |job| Ok(Served::Later(Pending { session: name, job }));
    let typing = |presses: Vec<Input>| Job::Type { model, presses: presses.into() };
    match op {
        Op::Keys => now(&describe_keys(model, session.keymap())),
        Op::Type { text } => later(typing(model.typing(&text).into_iter().map(Input::Key).collect())),
        Op::Key { keys } => later(typing(
            keys.iter()
                .map(|name| Input::named(name, model))
                .collect::<Result<_, _>>()
                .map_err(Failure::usage)?,
        )),
        Op::Press { keys } => {
            let chords = keys.iter().map(|name| Chord::parse(name).map(Input::Chord));
            later(typing(chords.collect::<Result<_, _>>().map_err(Failure::usage)?))
        }
        Op::Recording(op) => match recording::serve(session, op)? {
            Started::Done(recordings) => now(&recordings),
            Started::Following(following) => later(Job::Recording(following)),
        },
        Op::Send { protocol, files } => later(Job::Transfer(Moving::send(&protocol, files)?)),
        Op::Receive { protocol, names, own } => later(Job::Transfer(Moving::receive(&protocol, names, own)?)),
        Op::TransferData { data } => transfers::take_data(session, &data).and_then(|()| done([])),
        Op::TransferFound { size, modified } => {
            transfers::take_found(session, size, modified).and_then(|()| done([]))
        }
        Op::Switch { personality, reconnect } => {
            session.switch(find_model(&personality).map_err(Failure::usage)?);
            if !reconnect {
                return done(session.stale_term());
            }
            session.connect(None);
            later(Job::Connect)
        }
        Op::Settings { get, set } => {
            let asked = get.iter().chain(set.keys()).map(|key| find_setting(session, key, &get).cloned());
            let asked = asked.collect::<Result<Vec<_>, _>>().map_err(Failure::usage)?;
            session.change_settings(set.iter()).map_err(Failure::usage)?;
            let settings = session.terminal().settings();
            let all = settings.offered().map(|(setting, _)| setting).filter(|_| asked.is_empty());
            now(&SettingList {
                personality: model.name.to_owned(),
                settings: describe_settings(settings, asked.iter().chain(all)),
            })
        }
        Op::Reset => {
            session.reset();
            done([])
        }
        Op::Connect { link } => {
            session.connect(link.map(|link| link.parse::<LinkSpec>()).transpose().map_err(Failure::usage)?);
            later(Job::Connect)
        }
        Op::Disconnect => {
            session.disconnect();
            done([])
        }
        Op::Break { long } => signal(session, Signal::Break, if long { LONG_BREAK } else { SHORT_BREAK }),
        Op::DropDtr { millis } => signal(
            session,
            Signal::DropDtr,
            millis.map_or(USUAL_DTR_DROP, Duration::from_millis).min(LONGEST_DTR_DROP),
        ),
        op => serve_printing(session, &op),
    }
}

/// `asked` is all that the caller wants to see, where a value that lacks its `=` ends up.
fn find_setting<'a>(session: &'a Session, key: &str, asked: &[String]) -> Result<&'a Setting, Unknown> {
    let settings = session.terminal().settings();
    settings.find(key).map_err(|unknown| match asked {
        _ if session.link().spec().options().iter().any(|option| option.name.eq_ignore_ascii_case(key)) => {
            unknown
                .with_hint(format!("it is an option of the link, as in: guisectl connect 'LINK?{key}=VALUE'"))
        }
        [setting, value] if value == key && settings.clone().set(setting, value).is_ok() => {
            unknown.with_hint(format!("to change {setting}, write {setting}={value}"))
        }
        _ => unknown,
    })
}

fn signal(session: &mut Session, signal: Signal, length: Duration) -> Result<Served, Failure> {
    if !session.link().carries(signal) {
        let what = if signal == Signal::Break { "cannot send a break" } else { "has no DTR line" };
        return Err(Failure::failed(format!("the link {} {what}", session.link().spec())));
    }
    if !session.link().is_up() {
        return Err(link_down(session, "the link is down"));
    }
    session.signal(signal, length);
    done([])
}

fn serve_printing(session: &mut Session, op: &Op) -> Result<Served, Failure> {
    let no_printer = || {
        Failure::failed(
            "the session has no printer; give it one with --printer, or printer = in the configuration",
        )
    };
    if *op == Op::PrintList {
        let stranded = session.printers.stranded_jobs();
        return now(&Printers { printers: session.printers.status(), stranded });
    }
    let printer = session.printers.selected_mut().ok_or_else(no_printer)?;
    match *op {
        Op::PrintScreen => {
            let problem = printer.problem().map(|problem| format!("the job waits in the spool: {problem}"));
            session.with_terminal(Terminal::print_screen);
            return done(problem);
        }
        Op::PrintClose => session.with_terminal(Terminal::end_print_job),
        Op::PrintAdopt => {
            return done([format!("{} jobs adopted", printer.adopt_stranded().map_err(Failure::failed)?)]);
        }
        Op::PrintCancel { job } => {
            let wanted = |id: &u64| job.is_none_or(|job| job == *id);
            let ids: Vec<u64> = printer.jobs().iter().map(|job| job.id).filter(wanted).collect();
            if let (Some(job), []) = (job, &ids[..]) {
                return Err(Failure::failed(format!("there is no job {job}; see guisectl print list")));
            }
            ids.into_iter().for_each(|id| printer.cancel(id));
        }
        _ => session.printers.iter_mut().for_each(|printer| printer.retry()),
    }
    done([])
}
