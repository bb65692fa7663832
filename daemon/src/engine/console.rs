//! The display and the keyboard in the event loop: when to draw, blink, flash and blank.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use guise_console::{Display, InputEvent, Inputs, has_speaker};
use guise_ports::{Interests, Ready};
use guise_protocol::DisplayStatus;
use guise_render::{Fonts, Moment};
use guise_screen::{Row, Screen};

use super::desk::Desk;
use super::keys::{Keys, Rights};
use super::monitor::Monitor;
use crate::channel::{Request, Sound};
use crate::config::{BellStyle, Config, DisplayConfig};

/// Drivers without a vertical blank finish each flip at once, so frames are paced by the clock too.
const FRAME: Duration = Duration::from_millis(16);
const BLINK_PHASE: Duration = Duration::from_millis(500);
const FLASH: Duration = Duration::from_millis(100);
/// A stream of bells must not make the screen strobe.
const FLASH_SPACING: Duration = Duration::from_millis(500);
const TONE_SPACING: Duration = Duration::from_millis(150);

pub(super) struct Console {
    monitor: Arc<Monitor>,
    config: DisplayConfig,
    display: Display,
    keyboard: Inputs,
    keys: Keys,
    is_active: bool,
    screen: Screen,
    /// The desk's revision at the last frame; `None` if a frame is needed whatever it is.
    drawn: Option<(u64, u64)>,
    next_frame_at: Duration,
    /// When the picture next changes with time alone.
    animate_at: Option<Duration>,
    /// Blinking starts from here, so that a cursor stays lit while keys are pressed.
    last_key_at: Duration,
    flash_until: Duration,
    quiet_until: Duration,
    /// For blanking: the data area as it was last drawn, and when that or a key was last new.
    last_data: Vec<Row>,
    last_activity_at: Duration,
}

impl Console {
    pub(super) fn new(monitor: &Arc<Monitor>, config: &Config) -> Result<Self> {
        Ok(Self {
            monitor: Arc::clone(monitor),
            config: config.display.clone(),
            display: Display::new(monitor.clone(), config.display.options.clone())
                .context("cannot watch for displays")?,
            keyboard: Inputs::new(monitor.clone(), &config.keyboard)?,
            keys: Keys::default(),
            is_active: false,
            screen: Screen::default(),
            drawn: None,
            next_frame_at: Duration::ZERO,
            animate_at: None,
            last_key_at: Duration::ZERO,
            flash_until: Duration::ZERO,
            quiet_until: Duration::ZERO,
            last_data: Vec::new(),
            last_activity_at: Duration::ZERO,
        })
    }

    pub(super) fn configure(&mut self, config: &Config, now: Duration) {
        self.display.set_options(config.display.options.clone());
        if self.config.font != config.display.font {
            self.display.repaint();
        }
        self.keyboard.set_layout(&config.keyboard);
        self.config = config.display.clone();
        self.note_activity(now);
    }

    pub(super) fn set_active(&mut self, is_active: bool, now: Duration) {
        self.is_active = is_active;
        self.keys.release_all();
        self.display.set_active(is_active);
        self.keyboard.set_active(is_active);
        self.note_activity(now);
    }

    pub(super) fn watch<'a>(&'a self, interests: &mut Interests<'a>, desk: &Desk) {
        interests.read(&self.keyboard);
        self.display.fds().for_each(|fd| interests.read_borrowed(fd));
        if !self.is_active {
            return;
        }
        interests.wake_at(self.keys.next_wake());
        interests.wake_at(self.frame_due(desk));
        interests.wake_at(self.blank_at());
    }

    pub(super) fn read_keys(&mut self, ready: &Ready, desk: &mut Desk, rights: Rights, now: Duration) {
        // Before a repeat too: if the loop was held up, the key may have been let go long ago.
        let is_due = self.keys.next_wake().is_some_and(|time| time <= now);
        if ready.has(&self.keyboard) || is_due {
            self.keyboard.read();
        }
        loop {
            let is_bound = |chord| {
                desk.shown()
                    .is_some_and(|session| session.keymap().binds(chord, session.terminal().keymap_layer()))
            };
            match self.keyboard.next_event(&is_bound) {
                None => break,
                Some(InputEvent::Pointer(_)) => {}
                Some(InputEvent::KeyUp { code }) => self.keys.up(code),
                Some(InputEvent::KeyDown { code, stroke }) => {
                    // The key that wakes a blank screen was pressed blind.
                    if self.display.is_powered() {
                        desk.guard(None, |desk| {
                            self.keys.down(code, stroke, desk, &self.monitor, rights, now)
                        });
                    }
                    self.last_key_at = now;
                    self.note_activity(now);
                }
            }
        }
        if is_due {
            desk.guard(None, |desk| self.keys.wake(desk, now));
            self.drawn = None;
        }
    }

    pub(super) fn sound(&mut self, sound: Sound, now: Duration) {
        if !self.is_active || self.config.bell == BellStyle::Off || now < self.quiet_until {
            return;
        }
        if self.config.bell == BellStyle::Auto && has_speaker() {
            _ = self.monitor.request(&Request::Sound(sound));
            self.quiet_until = if sound == Sound::Bell { now + TONE_SPACING } else { now };
        } else if sound == Sound::Bell {
            (self.flash_until, self.quiet_until, self.drawn) = (now + FLASH, now + FLASH_SPACING, None);
        }
    }

    pub(super) fn draw(&mut self, ready: &Ready, desk: &mut Desk, fonts: &Fonts, now: Duration) {
        if self.display.fds().any(|fd| ready.has(&fd)) {
            self.display.read_events();
        }
        if !self.is_active {
            return;
        }
        if self.frame_due(desk).is_some_and(|time| time <= now) {
            self.draw_frame(desk, fonts, now);
        }
        self.keyboard.update_leds();
        if self.blank_at().is_some_and(|time| time <= now) {
            self.display.set_power(false);
            self.animate_at = None;
        }
    }

    pub(super) fn add_prompt(&self, screen: &mut Screen) {
        if let Some(prompt) = self.keys.prompt() {
            screen.notices = vec![prompt.to_owned()];
        }
    }

    pub(super) fn is_active(&self) -> bool {
        self.is_active
    }

    pub(super) fn problems(&self) -> &[String] {
        self.display.problems()
    }

    pub(super) fn keyboards(&self) -> Vec<String> {
        self.keyboard.keyboard_names()
    }

    pub(super) fn displays(&self) -> Vec<DisplayStatus> {
        let status = |output: guise_console::OutputInfo| DisplayStatus {
            card: output.card,
            connector: output.connector,
            width: output.width,
            height: output.height,
            page_flips: output.page_flips,
            blanked: !self.display.is_powered(),
            frames: output.frames,
        };
        self.display.outputs().into_iter().map(status).collect()
    }

    fn frame_due(&self, desk: &Desk) -> Option<Duration> {
        let changed_at =
            if self.drawn == Some(desk.shown_revision()) { self.animate_at } else { Some(Duration::ZERO) };
        let wanted_at = changed_at.into_iter().chain(self.display.next_scan()).min()?;
        Some(wanted_at.max(self.next_frame_at).max(self.display.busy_until().unwrap_or_default()))
    }

    fn draw_frame(&mut self, desk: &mut Desk, fonts: &Fonts, now: Duration) {
        let mut screen = std::mem::take(&mut self.screen);
        if desk.guard(None, |desk| desk.draw(None, &mut screen)).is_none() {
            return;
        }
        if self.config.blank_after.is_some() && screen.data() != self.last_data {
            screen.data().clone_into(&mut self.last_data);
            self.note_activity(now);
        }
        self.add_prompt(&mut screen);
        screen.overlay_notices();
        self.keyboard.set_device_lamps(screen.lamps);

        let phases = (now - self.last_key_at).div_duration_f64(BLINK_PHASE) as u32;
        let moment = Moment { blink_off: phases % 2 == 1, flash: now < self.flash_until };
        let is_complete = self.display.present(&screen, moment, fonts, now);
        self.drawn = is_complete.then(|| desk.shown_revision());
        self.next_frame_at = now + FRAME;
        let changes = [
            guise_render::blinks(&screen).then(|| self.last_key_at + BLINK_PHASE * phases.saturating_add(1)),
            moment.flash.then_some(self.flash_until),
            screen.glide.is_some().then_some(now),
        ];
        self.animate_at = changes.into_iter().flatten().min().filter(|_| self.display.is_powered());
        self.screen = screen;
    }

    fn blank_at(&self) -> Option<Duration> {
        Some(self.last_activity_at + self.config.blank_after.filter(|_| self.display.is_powered())?)
    }

    fn note_activity(&mut self, now: Duration) {
        (self.last_activity_at, self.drawn) = (now, None);
        if !self.display.is_powered() {
            self.display.set_power(true);
        }
    }
}
