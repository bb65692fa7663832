//! The display and the keyboard in the event loop: when to draw, blink, flash and blank.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use guise_console::{Display, InputEvent, Inputs, PointerEvent, has_speaker};
use guise_devices::{Chord, PcMods};
use guise_ports::{Interests, Ready};
use guise_protocol::DisplayStatus;
use guise_render::{Fonts, Moment};
use guise_screen::{Row, Screen};

use super::desk::Desk;
use super::monitor::Monitor;
use crate::channel::{Request, Sound};
use crate::config::{BellStyle, Config, DisplayConfig};
use crate::snapshot::HEADLESS_SIZE;

/// Drivers without a vertical blank finish each flip at once, so frames are paced by the clock too.
const FRAME: Duration = Duration::from_millis(16);
/// Where drawing is slow, a flood would leave time for nothing else. So after a frame the host is read for this many
/// times as long as the frame took, up to `LONGEST_REST`.
const REST_FACTOR: u32 = 4;
const LONGEST_REST: Duration = Duration::from_millis(100);
const BLINK_PHASE: Duration = Duration::from_millis(500);
const FLASH: Duration = Duration::from_millis(100);
/// A stream of bells must not make the screen strobe.
const FLASH_SPACING: Duration = Duration::from_millis(500);
const TONE_SPACING: Duration = Duration::from_millis(150);

pub(super) struct Console {
    monitor: Arc<Monitor>,
    config: DisplayConfig,
    display: Display,
    inputs: Inputs,
    is_active: bool,
    /// As it was last drawn.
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
            inputs: Inputs::new(monitor.clone(), &config.keyboard)?,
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
        self.inputs.set_layout(&config.keyboard);
        self.config = config.display.clone();
        self.note_activity(now);
    }

    /// The fonts have changed.
    pub(super) fn repaint(&mut self) {
        self.display.repaint();
    }

    pub(super) fn set_active(&mut self, is_active: bool, now: Duration) {
        self.is_active = is_active;
        self.display.set_active(is_active);
        self.inputs.set_active(is_active);
        self.note_activity(now);
    }

    pub(super) fn watch<'a>(&'a self, interests: &mut Interests<'a>, desk: &Desk) {
        interests.read(&self.inputs);
        self.display.fds().for_each(|fd| interests.read_borrowed(fd));
        if !self.is_active {
            return;
        }
        interests.wake_at(self.frame_due(desk));
        interests.wake_at(self.blank_at());
    }

    pub(super) fn read_input(&mut self, ready: &Ready, even_if_not_ready: bool) {
        if ready.has(&self.inputs) || even_if_not_ready {
            self.inputs.read();
        }
    }

    /// `is_bound` says whether the key map names a chord.
    pub(super) fn next_input(
        &mut self,
        is_bound: &dyn Fn(Chord) -> bool,
        now: Duration,
    ) -> Option<InputEvent> {
        loop {
            let event = self.inputs.next_event(is_bound)?;
            let is_press = matches!(
                event,
                InputEvent::KeyDown { .. }
                    | InputEvent::Pointer(PointerEvent::Button(_, true) | PointerEvent::Touched(..))
            );
            let was_blank = !self.display.is_powered();
            if is_press {
                self.last_key_at = now;
                self.note_activity(now);
            }
            // What wakes a blank screen was pressed blind.
            if !was_blank || matches!(event, InputEvent::KeyUp { .. }) {
                return Some(event);
            }
        }
    }

    pub(super) fn mods(&self) -> PcMods {
        self.inputs.mods()
    }

    /// A pointer moves over the first monitor.
    pub(super) fn picture_size(&self) -> (usize, usize) {
        self.config.options.view().picture_size(self.monitor_size())
    }

    pub(super) fn upright(&self, point: (f64, f64)) -> (f64, f64) {
        self.config.options.view().upright(point)
    }

    pub(super) fn cell_at(&self, point: (f64, f64)) -> (usize, usize) {
        self.config.options.view().cell_at(&self.screen, self.monitor_size(), point)
    }

    fn monitor_size(&self) -> (usize, usize) {
        self.display.outputs().first().map_or(HEADLESS_SIZE, |output| (output.width, output.height))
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

    /// If a frame is due, gives the screen to draw it on, for `finish_frame`.
    pub(super) fn start_frame(&mut self, ready: &Ready, desk: &Desk, now: Duration) -> Option<Screen> {
        if self.display.fds().any(|fd| ready.has(&fd)) {
            self.display.read_events();
        }
        if !self.is_active {
            return None;
        }
        self.inputs.update_leds();
        if self.blank_at().is_some_and(|time| time <= now) {
            self.display.set_power(false);
            self.animate_at = None;
        }
        self.frame_due(desk).is_some_and(|time| time <= now).then(|| std::mem::take(&mut self.screen))
    }

    pub(super) fn is_active(&self) -> bool {
        self.is_active
    }

    pub(super) fn problems(&self) -> &[String] {
        self.display.problems()
    }

    pub(super) fn keyboards(&self) -> Vec<String> {
        self.inputs.keyboard_names()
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

    pub(super) fn finish_frame(&mut self, screen: Screen, desk: &Desk, fonts: &Fonts, now: Duration) {
        if self.config.blank_after.is_some() && screen.data() != self.last_data {
            screen.data().clone_into(&mut self.last_data);
            self.note_activity(now);
        }
        self.inputs.set_device_lamps(screen.lamps);
        self.inputs.update_leds();

        let phases = (now - self.last_key_at).div_duration_f64(BLINK_PHASE) as u32;
        let moment = Moment { blink_off: phases % 2 == 1, flash: now < self.flash_until };
        let began = Instant::now();
        let is_complete = self.display.present(&screen, moment, fonts, now);
        self.drawn = is_complete.then(|| desk.shown_revision());
        let took = began.elapsed();
        // A smooth scroll holds the host back anyway.
        let rest = if screen.glide.is_some() { Duration::ZERO } else { took * REST_FACTOR };
        self.next_frame_at = now + FRAME.max(took + rest.min(LONGEST_REST));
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
