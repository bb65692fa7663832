//! The operator's console: the menu and its panels, scrollback, the mouse and the bars. It is the same with a
//! keyboard and through the socket, and its panels call the socket's own operations.

mod bars;
mod book;
mod deed;
mod keys;
mod pages;
mod pointer;
mod scroll_bar;
mod unlock;
mod viewer;

use std::path::Path;
use std::time::Duration;

use guise_panels::{Page, Panel, Reaction};
use guise_protocol::Failure;
use guise_screen::{Screen, Shape};
use guise_workbench::{Edit, Function, Request};

use self::bars::Bars;
pub(super) use self::book::Book;
use self::deed::{Deed, Form, Next, Role};
use self::pointer::Pointer;
use self::scroll_bar::ScrollBar;
use self::unlock::Prompt;
use self::viewer::Viewer;
use super::Engine;
use crate::config::Feature;
use crate::session::Session;

const MAX_CLIPBOARD_BYTES: usize = 4 << 20;
const PROGRESS_TICK: Duration = Duration::from_millis(500);
const MAX_OPEN_PANELS: usize = 8;

type Build = fn(&Engine, &Session, &Form) -> Page<Deed>;

/// A panel that is open.
struct Open {
    build: Build,
    form: Form,
    panel: Panel,
}

pub(super) struct Operator {
    /// Only the last is shown.
    panels: Vec<Open>,
    /// As it was last closed.
    dde_builder: Panel,
    viewer: Viewer,
    pointer: Pointer,
    bars: Bars,
    /// Bars and status rows are hidden.
    is_maximized: bool,
    clipboard: String,
    prompt: Option<Prompt>,
    pub(super) book: Book,
    /// The session that the panels and the viewer are about.
    session: String,
    was_restricted: bool,
    /// While a transfer runs: when its clock is next redrawn.
    progress_at: Option<Duration>,
}

impl Operator {
    pub(super) fn new(state_folder: &Path) -> Self {
        Self {
            panels: Vec::new(),
            dde_builder: Panel::default(),
            viewer: Viewer::default(),
            pointer: Pointer::default(),
            bars: Bars::default(),
            is_maximized: false,
            clipboard: String::new(),
            prompt: None,
            book: Book::open(state_folder),
            session: String::new(),
            was_restricted: false,
            progress_at: None,
        }
    }

    /// The files of bars may have changed.
    pub(super) fn reload(&mut self) {
        self.bars.forget();
    }

    pub(super) fn clipboard(&self) -> &str {
        &self.clipboard
    }

    pub(super) fn set_clipboard(&mut self, mut text: String) {
        text.truncate(text.floor_char_boundary(MAX_CLIPBOARD_BYTES));
        self.clipboard = text;
    }

    pub(super) fn next_wake(&self) -> Option<Duration> {
        let has_traffic = self
            .panels
            .last()
            .and_then(|open| open.form.traffic.as_ref())
            .is_some_and(|watch| !watch.is_empty());
        [self.prompt.as_ref().map(Prompt::until), self.progress_at, has_traffic.then_some(Duration::ZERO)]
            .into_iter()
            .flatten()
            .min()
    }
}

impl Engine {
    /// The session as the operator sees it. Another than the one shown has nothing over it.
    pub(super) fn draw(&self, name: Option<&str>, screen: &mut Screen) -> Result<(), Failure> {
        self.desk.draw(name, screen)?;
        if !self.desk.is_shown_name(name) {
            return Ok(());
        }
        let operator = &self.operator;
        if let Some(session) = self.desk.shown() {
            operator.viewer.draw(session, screen);
            let wants_status = !operator.is_maximized && session.terminal().settings().is_on("status-rows");
            if !wants_status && !session.bench().is_prompting() {
                screen.remove_status_rows();
            }
            if !operator.is_maximized {
                operator.bars.draw(screen, operator.pointer.cell());
            }
            if let Some(open) = operator.panels.last() {
                open.panel.draw(&(open.build)(self, session, &open.form), screen);
            }
        }
        if let Some(prompt) = &operator.prompt {
            screen.notices = vec![prompt.text().to_owned()];
        }
        Ok(())
    }

    /// The same, with what only the pixels have.
    pub(super) fn draw_for_display(&self, name: Option<&str>, screen: &mut Screen) -> Result<(), Failure> {
        self.draw(name, screen)?;
        let message = self.desk.session(name).ok().and_then(|session| session.bench().messages().fresh());
        screen.notices.extend(message.map(str::to_owned));
        screen.overlay_notices();
        if self.desk.is_shown_name(name) {
            self.scroll_bar(screen.shape()).iter().for_each(|bar| bar.draw(screen));
            self.operator.pointer.draw(screen);
        }
        Ok(())
    }

    /// The one that stands beside a screen of this shape, if any does.
    fn scroll_bar(&self, shape: Shape) -> Option<ScrollBar> {
        let (terminal, operator) = (self.desk.shown()?.terminal(), &self.operator);
        let is_shown = terminal.settings().is_on(scroll_bar::SETTING)
            && !operator.is_maximized
            && self.allows(Feature::Scrollback);
        let old = terminal.scrollback();
        is_shown.then(|| ScrollBar {
            rows: shape.rows,
            kept: old.len(),
            back: operator.viewer.rows_back(old),
        })
    }

    /// Keeps the console in step with the sessions, after anything has happened to them.
    pub(super) fn follow_sessions(&mut self) {
        if self.operator.prompt.take_if(|prompt| prompt.until() <= self.clock.elapsed).is_some() {
            self.desk.touch();
        }
        let asked = |session: &mut Session| {
            session
                .take_requests()
                .into_iter()
                .map(|request| (session.name().to_owned(), request))
                .collect::<Vec<_>>()
        };
        for (name, request) in self.desk.sessions.iter_mut().flat_map(asked).collect::<Vec<_>>() {
            self.serve_console_request(&name, request);
            self.desk.touch();
        }
        let (name, is_restricted) = (self.desk.shown().map_or("", Session::name), self.is_restricted());
        // What an administrator had open must not stay for the operator.
        if name != self.operator.session || (is_restricted && !self.operator.was_restricted) {
            self.operator.session = name.to_owned();
            self.operator.viewer = Viewer::default();
            self.close_panels(0);
        }
        self.operator.was_restricted = is_restricted;
        let Some(session) = self.desk.shown_mut() else { return };
        let has_new_bars = self.operator.bars.follow(session);
        self.operator.book.follow(session);
        let has_traffic =
            self.operator.panels.last_mut().is_some_and(|open| open.form.follow_traffic(session));
        let (is_in_set_up, is_transferring) =
            (session.terminal().is_in_set_up(), session.bench().transfer_progress().is_some());
        let shows_progress = session.terminal().settings().is_on("transfer-panel");
        let now = self.clock.elapsed;
        let has_ticked = self.operator.progress_at.is_some_and(|time| time <= now);
        if has_new_bars || has_traffic || has_ticked {
            self.desk.touch();
        }
        let was_transferring = self.operator.progress_at.is_some();
        self.operator.progress_at = is_transferring
            .then(|| self.operator.progress_at.filter(|_| !has_ticked).unwrap_or(now + PROGRESS_TICK));
        for (role, is_wanted) in [(Role::SetUp, is_in_set_up), (Role::Progress, is_transferring)] {
            match self.operator.panels.iter().position(|open| open.form.role == role) {
                Some(index) if !is_wanted => self.close_panels(index),
                None if is_wanted && role == Role::SetUp => {
                    self.open(pages::set_up::page, Form { role, ..Form::default() })
                }
                None if is_wanted && !was_transferring && shows_progress => pages::transfer::open(self),
                _ => {}
            }
        }
    }

    fn serve_console_request(&mut self, name: &str, request: Request) {
        let is_shown = self.desk.is_shown_name(Some(name));
        let outcome = match request {
            Request::Wipe => {
                self.operator.clipboard.clear();
                if is_shown {
                    self.operator.viewer = Viewer::default();
                    self.close_panels(0);
                }
                self.operator.dde_builder = Panel::default();
                Ok(())
            }
            // The last one stays, disconnected.
            Request::CloseSession => self.desk.close(name).or(Ok(())),
            Request::ShowSession(wanted) => self.start_and_show(&wanted),
            _ if !is_shown => Ok(()),
            Request::Edit(edit) => {
                self.edit(edit);
                Ok(())
            }
            Request::Mouse(mouse) => {
                self.mouse_action(mouse);
                Ok(())
            }
            Request::Function(function) => {
                self.console_function(function);
                Ok(())
            }
            Request::Show { title, lines } => {
                self.open(pages::help::text, Form::with([("title", title)]).listing(lines));
                Ok(())
            }
        };
        if let (Err(failure), Ok(session)) = (outcome, self.desk.session_mut(Some(name))) {
            session.with_bench(|bench| bench.note(&failure.error));
        }
    }

    fn console_function(&mut self, function: Function) {
        match function {
            Function::Maximize => self.operator.is_maximized ^= true,
            Function::Scrollback => self.browse(),
            Function::NextSession => self.desk.show_next(),
            Function::Help if self.allows(Feature::Help) => self.open(pages::help::keys, Form::default()),
            Function::Messages if self.allows(Feature::Help) => {
                self.open(pages::help::messages, Form::default())
            }
            Function::FileSend | Function::FileReceive | Function::FileMessages
                if self.allows(Feature::Transfer) =>
            {
                pages::transfer::open(self);
            }
            _ => {}
        }
    }

    fn edit(&mut self, edit: Edit) {
        let (Some(session), operator) = (self.desk.shown_mut(), &mut self.operator) else { return };
        match edit {
            Edit::SelectScreen | Edit::SelectAll => {
                operator.viewer.select_all(session, edit == Edit::SelectAll)
            }
            Edit::Copy => operator
                .viewer
                .selected_text(session)
                .into_iter()
                .for_each(|text| operator.set_clipboard(text)),
            Edit::Paste | Edit::Send => {
                operator.viewer.leave(session);
                let text = &operator.clipboard;
                session.with_bench(|bench| {
                    if edit == Edit::Paste { bench.paste(text) } else { bench.send_text(text) }
                });
            }
        }
    }

    fn browse(&mut self) {
        self.close_panels(0);
        self.desk.shown().into_iter().for_each(|session| self.operator.viewer.browse(session));
    }

    /// A kiosk, by the daemon's flag or by the session's setting.
    fn is_restricted(&self) -> bool {
        self.is_locked()
            || (!self.is_unlocked
                && self.desk.shown().is_some_and(|session| session.bench().is_kiosk_by_setting()))
    }

    pub(super) fn allows(&self, feature: Feature) -> bool {
        !self.is_restricted() || self.config.kiosk.allow.contains(&feature)
    }

    fn open(&mut self, build: Build, form: Form) {
        self.operator.panels.truncate(MAX_OPEN_PANELS - 1);
        let panel = match form.role {
            Role::DdeBuilder => std::mem::take(&mut self.operator.dde_builder).reopened(),
            _ => Panel::default(),
        };
        self.operator.panels.push(Open { build, form, panel });
        self.desk.touch();
    }

    /// Closes all but the first `keep`.
    fn close_panels(&mut self, keep: usize) {
        let keep = keep.min(self.operator.panels.len());
        for closed in self.operator.panels.split_off(keep) {
            match closed.form.role {
                Role::SetUp => {
                    let in_set_up =
                        self.desk.sessions.iter_mut().filter(|session| session.terminal().is_in_set_up());
                    in_set_up.for_each(|session| session.with_terminal(|terminal| terminal.leave_set_up()));
                }
                Role::DdeBuilder => self.operator.dde_builder = closed.panel,
                Role::Dialog | Role::Progress => {}
            }
        }
        self.desk.touch();
    }

    fn form(&mut self) -> Result<&mut Form, Failure> {
        self.operator
            .panels
            .last_mut()
            .map(|open| &mut open.form)
            .ok_or_else(|| Failure::failed("the panel has closed"))
    }

    fn work_panel(&mut self, input: guise_panels::Input) {
        let mut screen = Screen::default();
        let (Ok(()), Some(session), Some(open)) =
            (self.draw(None, &mut screen), self.desk.shown(), self.operator.panels.last())
        else {
            return;
        };
        let (page, depth) = ((open.build)(self, session, &open.form), self.operator.panels.len() - 1);
        let outcome = match self.operator.panels[depth].panel.input(&page, input, screen.shape()) {
            Reaction::Nothing => return,
            Reaction::Close => Ok(Next::Back(String::new())),
            Reaction::Message(deed) => deed.run(self),
        };
        let report = match outcome {
            Ok(Next::Stay(report)) => report,
            Ok(Next::Back(report)) => {
                self.close_panels(depth);
                report
            }
            Ok(Next::Done(report)) => {
                self.close_panels(0);
                report
            }
            Err(failure) => failure.error,
        };
        match (self.operator.panels.last_mut(), self.desk.shown_mut()) {
            _ if report.is_empty() => {}
            (Some(open), _) => open.panel.report(report),
            (None, session) => {
                session.into_iter().for_each(|session| session.with_bench(|bench| bench.note(&report)))
            }
        }
    }
}
