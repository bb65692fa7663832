//! Repeat: the last character, so many times more.

use super::ascii::DEL;
use super::cell::Class;
use super::fault::{Outcome, require};
use super::{Origin, Pt200};
use crate::context::Context;

const MAX_REPEAT: usize = 255;
/// The first lap of a form fills it. The second meets whatever a full form refuses.
const LAPS_THAT_COUNT: usize = 2;

impl Pt200 {
    pub(super) fn repeat_character(&mut self, count: usize, origin: Origin, cx: &mut Context) -> Outcome {
        require(count <= MAX_REPEAT)?;
        let shows = |&code: &u8| code != DEL || self.class_in_force() == Class::Block;
        let Some(code) = self.last_character.filter(shows) else { return Ok(()) };
        // In a form the cursor goes round and round, and each lap costs a search of all memory.
        let goes_round = self.is_asserted() && self.dsc.is_none() && !self.bottom.has_cursor();
        let (mut left, mut laps, mut lap_start) = (count, 0, None);
        while left > 0 {
            let from = self.cursor;
            left -= self.write_text(&[code; MAX_REPEAT][..left], u8::MAX, origin, cx)?;
            if !goes_round || self.cursor > from {
                continue;
            }
            let state = (self.cursor, self.accent.is_some());
            match lap_start.replace((state, left)) {
                Some((earlier, left_then)) if earlier == state => {
                    laps += 1;
                    if laps >= LAPS_THAT_COUNT {
                        left %= left_then - left;
                    }
                }
                _ => laps = 0,
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::find_model;
    use crate::testing::Driver;

    #[test]
    fn repeating_in_a_form_is_the_same_as_writing_each_character() {
        let forms = [
            "\x1b[3;5H\x1b[2o\x1b[3;6H\x1b[>0o",
            "\x1b[3;78H\x1b[2o\x1b[4;3H\x1b[>0o\x1b[9;1H\x1b[2o\x1b[9;3H\x1b[>0o",
        ];
        for (form, count) in
            forms.into_iter().flat_map(|form| [1, 9, 22, 254, 255].map(|count| (form, count)))
        {
            let screen = |more: String| {
                let mut driver = Driver::new(find_model("pt200").unwrap(), &[]);
                driver.host(format!("\x1b[>2h\x1b?\x1b[>0o{form}\x1b[>3h\x1b$Bab{more}c")).screen()
            };
            assert_eq!(screen(format!("\x1b[{count}b")), screen("b".repeat(count)), "{form:?} {count}");
        }
    }
}
