//! WordPerfect mode (5.3): the keys of the PC program send those of its VAX version (table 5-5).

use std::time::Duration;

use super::Dec;
use super::key_tables::VtKey::{self, *};
use super::keyboard::Stroke;
use super::vt_keys::by_label;
use crate::Mods;
use crate::context::Context;

pub(super) const KEYMAP_LAYER: &str = "wordperfect";
const HOME_WAIT: Duration = Duration::from_secs(1);
/// WordPerfect has a use for three in a row. Far more come only from a key that is held down.
const MAX_HELD_HOMES: usize = 16;
const MODIFIER_KEYS: [(Mods, VtKey); 3] = [(Mods::SHIFT, Pf1), (Mods::CTRL, Pf2), (Mods::ALT, Pf3)];
/// What the PC's F1 to F12 stand for.
const FUNCTION_KEYS: [&[VtKey]; 12] =
    [&[F7], &[F8], &[F9], &[F10], &[F11], &[F12], &[F13], &[F14], &[F17], &[F18], &[Pf3, F9], &[Pf3, F10]];

/// Presses of Home that wait to see which key follows.
#[derive(Default)]
pub(super) struct HeldHomes {
    count: usize,
    last_press: Duration,
}

impl HeldHomes {
    pub(super) fn deadline(&self) -> Option<Duration> {
        (self.count > 0).then(|| self.last_press + HOME_WAIT)
    }
}

/// What a key means straight after a single Home.
fn after_home(stroke: Stroke) -> Option<Vec<Stroke>> {
    match stroke {
        Stroke::Vt(Left | Right) | Stroke::Char(' ') => Some(vec![Stroke::Vt(Pf4), stroke]),
        Stroke::Vt(Up) => Some(vec![Stroke::Vt(PrevScreen)]),
        Stroke::Vt(Down) => Some(vec![Stroke::Vt(NextScreen)]),
        _ => None,
    }
}

/// The DEC keys for a PC key, or `None` if it works as usual.
fn translation(stroke: Stroke, mods: Mods) -> Option<Vec<Stroke>> {
    let ctrl = mods.contains(Mods::CTRL);
    let keys = match stroke {
        Stroke::Char('-') if ctrl => return Some(vec![Stroke::Vt(Pf2), stroke]),
        Stroke::PrintScreen => vec![Pf1, F13],
        Stroke::Vt(key) if (F1..=F12).contains(&key) => {
            let prefixes = MODIFIER_KEYS.iter().filter(|(modifier, _)| mods.contains(*modifier));
            prefixes
                .map(|(_, prefix)| prefix)
                .chain(FUNCTION_KEYS[key as usize - F1 as usize])
                .copied()
                .collect()
        }
        Stroke::Vt(Escape) => vec![F6],
        Stroke::Vt(KpPlus) => vec![KpComma],
        Stroke::Vt(Tab) if mods.contains(Mods::SHIFT) => vec![Pf1, Tab],
        Stroke::Vt(Backspace) if ctrl => vec![Pf2, Remove],
        Stroke::Vt(key @ (Home | End | PageUp | PageDown | Left | Right | Return)) if ctrl => {
            vec![Pf2, by_label(key)]
        }
        Stroke::Vt(key @ (Insert | Delete | End | PageUp | PageDown)) => vec![by_label(key)],
        _ => return None,
    };
    Some(keys.into_iter().map(Stroke::Vt).collect())
}

impl Dec {
    /// Tells whether the mode has dealt with the key. If not, any held Home has gone out before it.
    pub(super) fn wordperfect_stroke(&mut self, stroke: Stroke, mods: Mods, cx: &mut Context) -> bool {
        let is_on = self.keyboard.wordperfect;
        if is_on && stroke == Stroke::Vt(Home) && !mods.contains(Mods::CTRL) {
            self.hold_home(cx);
            return true;
        }
        let follows_one_home = is_on && self.keyboard.homes.count == 1 && mods.is_empty();
        let pair = after_home(stroke).filter(|_| follows_one_home);
        if pair.is_some() {
            self.keyboard.homes.count = 0;
        }
        self.release_homes(cx);
        let Some(strokes) = pair.or_else(|| is_on.then(|| translation(stroke, mods))?) else { return false };
        strokes.into_iter().for_each(|stroke| self.send_stroke(stroke, Mods::empty(), cx));
        true
    }

    fn hold_home(&mut self, cx: &mut Context) {
        self.keyboard.homes.last_press = cx.now();
        if self.keyboard.homes.count < MAX_HELD_HOMES {
            self.keyboard.homes.count += 1;
        } else {
            self.send_stroke(Stroke::Vt(Find), Mods::empty(), cx);
        }
    }

    pub(super) fn release_homes(&mut self, cx: &mut Context) {
        for _ in 0..std::mem::take(&mut self.keyboard.homes.count) {
            self.send_stroke(Stroke::Vt(Find), Mods::empty(), cx);
        }
    }
}
