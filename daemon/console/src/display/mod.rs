//! Shows the terminal on every monitor of every card, as they come and go.

mod buffer;
mod card;
mod options;
mod output;

use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;
use std::time::Duration;

use guise_render::{Fonts, Moment};
use guise_screen::Screen;

use self::card::Card;
pub use self::options::{DisplayOptions, ModeChoice};
use crate::Seat;
use crate::device::card_paths;

/// Nothing announces that another program has let go of a card.
const RETRY: Duration = Duration::from_millis(500);

struct Picture<'a> {
    screen: &'a Screen,
    moment: Moment,
    fonts: &'a Fonts,
}

pub struct OutputInfo {
    pub card: String,
    pub connector: String,
    pub width: usize,
    pub height: usize,
    pub page_flips: bool,
    pub frames: u64,
}

pub struct Display {
    seat: Arc<dyn Seat>,
    options: DisplayOptions,
    hot_plugs: udev::MonitorSocket,
    cards: Vec<Card>,
    is_active: bool,
    /// When cards and connectors are next to be looked for.
    scan_at: Option<Duration>,
    is_powered: bool,
    problems: Vec<String>,
}

impl Display {
    /// It starts inactive.
    pub fn new(seat: Arc<dyn Seat>, options: DisplayOptions) -> io::Result<Self> {
        // The kernel's own events, which come whether or not udev runs.
        let hot_plugs = udev::MonitorBuilder::new_kernel()?.match_subsystem("drm")?.listen()?;
        Ok(Self {
            seat,
            options,
            hot_plugs,
            cards: Vec::new(),
            is_active: false,
            scan_at: None,
            is_powered: true,
            problems: Vec::new(),
        })
    }

    /// Cards are closed while the VT is away, so that coming back is the same as starting.
    pub fn set_active(&mut self, is_active: bool) {
        self.cards.clear();
        (self.is_active, self.is_powered) = (is_active, true);
        self.scan_at = is_active.then_some(Duration::ZERO);
    }

    pub fn set_options(&mut self, options: DisplayOptions) {
        if self.options != options {
            self.options = options;
            self.repaint();
        }
    }

    /// Forgets all that was drawn, as a change of font needs.
    pub fn repaint(&mut self) {
        self.set_active(self.is_active);
    }

    /// Turns the monitors off or on.
    pub fn set_power(&mut self, on: bool) {
        self.is_powered = on;
        for output in self.cards.iter().flat_map(|card| &card.outputs) {
            output.set_power(on).unwrap_or_else(|error| log::warn!("cannot switch {}: {error}", output.name));
        }
    }

    pub fn is_powered(&self) -> bool {
        self.is_powered
    }

    /// When one of these is readable, call `read_events`.
    pub fn fds(&self) -> impl Iterator<Item = BorrowedFd<'_>> {
        self.cards.iter().map(|card| card.drm.as_fd()).chain([self.hot_plugs.as_fd()])
    }

    pub fn read_events(&mut self) {
        self.cards.iter_mut().for_each(Card::read_events);
        if self.hot_plugs.iter().count() > 0 && self.is_active {
            self.scan_at = Some(Duration::ZERO);
        }
    }

    /// When `present` must be called even though the picture has not changed.
    pub fn next_scan(&self) -> Option<Duration> {
        self.scan_at
    }

    /// While a flip is under way: the latest time at which `present` can draw again.
    pub fn busy_until(&self) -> Option<Duration> {
        self.cards.iter().flat_map(|card| &card.outputs).filter_map(|output| output.flip_deadline).max()
    }

    /// Returns false if a monitor was busy and has not been drawn.
    pub fn present(&mut self, screen: &Screen, moment: Moment, fonts: &Fonts, now: Duration) -> bool {
        let picture = Picture { screen, moment, fonts };
        if self.scan_at.take_if(|&mut due| due <= now).is_some() {
            self.scan(&picture, now);
        }
        let mut is_complete = true;
        self.cards.retain_mut(|card| {
            let mut lit = card.outputs.iter_mut().filter(|_| self.is_powered);
            let result = lit
                .try_for_each(|output| output.present(&picture, now).map(|is_drawn| is_complete &= is_drawn));
            // The card is gone, or the VT has just been left. Whichever it is, start again with it.
            result
                .inspect_err(|error| {
                    log::debug!("{}: {error}", card.path.display());
                    self.scan_at = Some(now + RETRY);
                })
                .is_ok()
        });
        is_complete
    }

    pub fn outputs(&self) -> Vec<OutputInfo> {
        let outputs =
            self.cards.iter().flat_map(|card| card.outputs.iter().map(move |output| (card, output)));
        let describe = |(card, output): (&Card, &output::Output)| OutputInfo {
            card: card.path.display().to_string(),
            connector: output.name.clone(),
            width: output.mode.size().0.into(),
            height: output.mode.size().1.into(),
            page_flips: output.page_flips(),
            frames: output.frames,
        };
        outputs.map(describe).collect()
    }

    pub fn problems(&self) -> &[String] {
        &self.problems
    }

    fn scan(&mut self, picture: &Picture, now: Duration) {
        let (paths, mut problems) = (card_paths(self.options.card.as_deref()), Vec::new());
        let before: Vec<_> =
            self.outputs().into_iter().map(|output| (output.card, output.connector)).collect();
        self.cards.retain(|card| paths.contains(&card.path));
        for path in paths {
            let known =
                self.cards.iter().position(|card| card.path == path).map(|index| self.cards.remove(index));
            let card =
                known.map_or_else(|| self.seat.open_card(&path).map(|fd| Card::new(path.clone(), fd)), Ok);
            match card.and_then(|mut card| Ok((card.probe(&self.options, picture)?, card))) {
                Ok((card_problems, card)) => {
                    problems.extend(card_problems);
                    self.cards.push(card);
                }
                Err(error) if error.kind() == ErrorKind::Unsupported => {}
                Err(error) => {
                    problems.push(format!("waiting for {}: {error}", path.display()));
                    self.scan_at = Some(now + RETRY);
                }
            }
        }
        let outputs = self.outputs();
        if outputs.is_empty() && problems.is_empty() {
            problems.push("waiting for a monitor".to_owned());
        }
        for output in
            outputs.iter().filter(|output| !before.contains(&(output.card.clone(), output.connector.clone())))
        {
            log::info!(
                "showing on {} of {} at {}x{}",
                output.connector,
                output.card,
                output.width,
                output.height
            );
        }
        problems
            .iter()
            .filter(|problem| !self.problems.contains(problem))
            .for_each(|problem| log::warn!("{problem}"));
        self.problems = problems;
        // Some monitors announce themselves anew as they fall asleep, and lighting them woke them.
        if !self.is_powered {
            self.set_power(false);
        }
    }
}
