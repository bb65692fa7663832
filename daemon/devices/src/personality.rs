//! What a device declares, and what it does.

use std::fmt;
use std::time::Duration;

use guise_screen::Screen;

use crate::calls::CallEvent;
use crate::context::Context;
use crate::stations::Polled;
use crate::{KeyInfo, KeyPress, Mark, Mode, Repeat, Setting, Settings, Unknown, shared_settings};

/// One terminal that guise can be, as data.
pub struct Model {
    pub name: &'static str,
    pub about: &'static str,
    /// The device's own named keys: the `TABLE` of its `device_keys!`.
    pub keys: &'static [KeyInfo],
    /// It works in whole messages, where the link can tell them apart.
    pub messages: bool,
    /// Its file in `keymaps/`.
    pub(crate) keymap: &'static str,
    /// The sections that a key map may have: the values of `Personality::keymap_layer`.
    pub(crate) keymap_layers: &'static [&'static str],
    pub(crate) declare_settings: fn() -> Vec<Setting>,
    /// Defaults that replace the device's own on a link to a Unix shell.
    pub(crate) unix_defaults: &'static [(&'static str, &'static str)],
    pub(crate) describe_to_host: fn(&Settings) -> UnixHost,
    pub(crate) power_on: fn(&mut Context) -> Box<dyn Personality>,
}

impl Model {
    /// The device's settings and those that all devices share, at their defaults.
    pub fn default_settings(&self) -> Settings {
        Settings::new([(self.declare_settings)(), shared_settings::declare()].concat())
    }

    /// Only the device's.
    pub fn own_settings(&self) -> Vec<Setting> {
        (self.declare_settings)()
    }

    /// It is one of the terminals that MS320 itself emulated.
    pub fn is_dec(&self) -> bool {
        crate::dec::MODELS.iter().any(|model| model.name == self.name)
    }

    /// The same, as they suit a Unix shell.
    pub fn unix_settings(&self) -> Settings {
        let mut settings = self.default_settings();
        for (key, value) in self.unix_defaults {
            settings.set(key, value).expect("a test reads every model's Unix defaults");
        }
        settings
    }

    /// What a host should be told of this terminal, with these settings.
    pub fn host_view(&self, settings: &Settings) -> UnixHost {
        (self.describe_to_host)(settings)
    }

    /// Reads a name such as `shift+send-page`.
    pub fn key(&self, name: &str) -> Result<KeyPress, Unknown> {
        KeyPress::parse(name, self.keys)
    }

    /// The keys that type `text`. CR LF is one Return.
    pub fn typing(&self, text: &str) -> Vec<KeyPress> {
        text.replace("\r\n", "\r").chars().filter_map(|ch| KeyPress::typing(ch, self.keys)).collect()
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// How a Unix host and its tty driver must be set for a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnixHost {
    /// TERM, and the terminal type on Telnet.
    pub term: &'static str,
    /// What the `backspace` key sends.
    pub erase: u8,
    /// The device has no tab stops to rely on.
    pub expand_tabs: bool,
    /// The device reads UTF-8; otherwise programs get the C locale.
    pub utf8: bool,
}

/// A running terminal. It must not panic, loop or grow without bound on any bytes or keys.
pub(crate) trait Personality {
    /// Takes host bytes and returns how many. The rest is offered again after the next key, timer or change
    /// of link or printer, and meanwhile holds the host back. Cutting a byte stream anywhere changes nothing.
    ///
    /// On a link of `Framing::Messages`, `bytes` is one message, which is taken whole or not at all.
    fn receive(&mut self, bytes: &[u8], cx: &mut Context) -> usize;

    /// As `receive`, for `Local::Text` and `Local::Replayed`. `cx.is_local()` holds meanwhile.
    fn show(&mut self, bytes: &[u8], cx: &mut Context) -> usize {
        self.receive(bytes, cx)
    }

    fn mark(&mut self, _mark: Mark, _cx: &mut Context) {}

    /// Whether showing this one byte, or this message, would erase the whole screen.
    fn would_erase(&self, _next: &[u8]) -> bool {
        false
    }

    /// `None` if the device has no such mode.
    fn mode(&self, _mode: Mode) -> Option<bool> {
        None
    }

    /// Only for a mode that the device has.
    fn set_mode(&mut self, _mode: Mode, _on: bool, _cx: &mut Context) {}

    /// The byte that stands for a character, on a device whose code is not always Latin-1.
    fn code_for(&self, _ch: char) -> Option<u8> {
        None
    }

    /// Sends a script's bytes to the host.
    fn send(&mut self, bytes: &[u8], cx: &mut Context) {
        cx.send(bytes);
    }

    fn key(&mut self, press: KeyPress, cx: &mut Context);

    /// Fills `screen`, starting with `Screen::reset`.
    fn draw(&self, screen: &mut Screen, cx: &Context);

    /// Rows and columns, as the host should be told them.
    fn size(&self) -> (usize, usize);

    /// `cx.settings` has a new value for `key`, one of the device's own or `host-commands`.
    fn setting_changed(&mut self, key: &str, cx: &mut Context);

    /// When `wake` is next wanted, by `Context::now`. An idle terminal wants none.
    fn next_wake(&self, _cx: &Context) -> Option<Duration> {
        None
    }

    /// The time of `next_wake` has come. Afterwards that must be later, or `None`.
    fn wake(&mut self, _cx: &mut Context) {}

    /// `cx.link` has changed.
    fn link_changed(&mut self, _cx: &mut Context) {}

    /// `cx.printer` has changed.
    fn printer_changed(&mut self, _cx: &mut Context) {}

    /// News from a link of `Framing::Calls`.
    fn call_event(&mut self, _event: CallEvent, _cx: &mut Context) {}

    fn polled(&mut self) -> Option<&mut dyn Polled> {
        None
    }

    /// Whether and how this key repeats while held.
    fn key_repeat(&self, press: KeyPress) -> Option<Repeat>;

    /// The section of the key map that is in force, for a mode that rearranges the PC's keys.
    fn keymap_layer(&self) -> Option<&'static str> {
        None
    }
}
