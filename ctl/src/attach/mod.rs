//! `guisectl attach`: the session, mirrored in the caller's own terminal.

mod input;
mod paint;

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste, Event};
use crossterm::style::ResetColor;
use crossterm::terminal::{
    self, DisableLineWrap, EnableLineWrap, EnterAlternateScreen, LeaveAlternateScreen,
};
use crossterm::{cursor, execute};
use guise_protocol::{Done, Op, Snapshot};
use nix::sys::signal::{SigSet, Signal};

use self::input::{Action, Input};
use self::paint::Painter;
use crate::daemon::{Daemon, Refused, Stopped};

const MAX_QUEUED_REQUESTS: usize = 1024;
/// How long leaving waits for keys that are still queued. The host may never take them.
const LAST_KEYS_TIME: Duration = Duration::from_secs(3);

enum News {
    Screen(Box<Snapshot>),
    Terminal(Event),
    KeyRefused,
    /// With the reason, unless it is that we were told to stop.
    End(Option<anyhow::Error>),
}

/// Dropping it gives the terminal back as it was.
struct FullScreen;

impl FullScreen {
    fn enter() -> io::Result<Self> {
        terminal::enable_raw_mode()?;
        let guard = Self;
        execute!(io::stdout(), EnterAlternateScreen, DisableLineWrap, EnableBracketedPaste)?;
        Ok(guard)
    }
}

impl Drop for FullScreen {
    fn drop(&mut self) {
        _ = execute!(
            io::stdout(),
            ResetColor,
            cursor::Show,
            DisableBracketedPaste,
            EnableLineWrap,
            LeaveAlternateScreen
        );
        _ = terminal::disable_raw_mode();
    }
}

pub(crate) fn run(mut mirror: Daemon, read_only: bool) -> Result<()> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        bail!("attach needs a terminal; over SSH, use ssh -t. For text, use guisectl screen");
    }
    let (mut typist, mut snapshot): (_, Box<Snapshot>) = (mirror.again()?, mirror.call(Op::Mirror)?);
    let (sender, news) = mpsc::channel();
    let signals: SigSet = [Signal::SIGTERM, Signal::SIGHUP, Signal::SIGINT].into_iter().collect();
    signals.thread_block()?;
    let _full_screen = FullScreen::enter()?;
    relay(&sender, move || signals.wait().map(|_| News::End(None)).map_err(Into::into));
    relay(&sender, || Ok(News::Terminal(event::read()?)));
    // The next screen is fetched only when this one has been painted, so a slow terminal skips some.
    let (painted, may_fetch) = mpsc::sync_channel(1);
    relay(&sender, move || {
        may_fetch.recv()?;
        mirror.next_result().map(News::Screen)
    });
    // On a thread too: while the host is not reading, leaving must still work.
    let (requests, to_send) = mpsc::sync_channel(MAX_QUEUED_REQUESTS);
    relay(&sender, move || {
        loop {
            match typist.call::<Done>(to_send.recv()?) {
                Ok(_) => {}
                Err(error) if error.is::<Refused>() => return Ok(News::KeyRefused),
                Err(error) => return Err(error),
            }
        }
    });

    let (mut input, mut painter) = (Input::new(read_only), Painter::default());
    _ = painted.try_send(());
    loop {
        painter.paint(&snapshot, input.hint(), input.is_prefixed())?;
        match news.recv()? {
            News::Screen(next) => {
                snapshot = next;
                _ = painted.try_send(());
            }
            News::Terminal(Event::Resize(..)) => painter = Painter::default(),
            News::Terminal(event) => match input.take(event) {
                Action::Leave => {
                    // The typist's thread ends when its queue is closed and empty.
                    drop(requests);
                    await_end(&news);
                    return Ok(());
                }
                Action::Send(op) => requests.try_send(op).or_else(|_| ring())?,
                Action::Nothing => {}
            },
            News::KeyRefused => ring()?,
            News::End(Some(error)) if !error.is::<Stopped>() => return Err(error),
            News::End(_) => return Ok(()),
        }
    }
}

fn await_end(news: &Receiver<News>) {
    let deadline = Instant::now() + LAST_KEYS_TIME;
    while let Some(left) = deadline.checked_duration_since(Instant::now())
        && news.recv_timeout(left).is_ok_and(|news| !matches!(news, News::End(_)))
    {}
}

/// Calls `next` on a thread of its own until it fails.
fn relay(sender: &Sender<News>, mut next: impl FnMut() -> Result<News> + Send + 'static) {
    let sender = sender.clone();
    thread::spawn(move || {
        loop {
            let news = next().unwrap_or_else(|error| News::End(Some(error)));
            let is_last = matches!(news, News::End(_));
            if sender.send(news).is_err() || is_last {
                break;
            }
        }
    });
}

fn ring() -> io::Result<()> {
    io::stdout().write_all(b"\x07")
}
