//! What the workbench adds to the terminal's screen.

use guise_screen::Screen;

use crate::replay::Replay;
use crate::{Recording, Workbench};

impl Workbench {
    /// The newest message is not part of it: see `Messages::fresh`.
    pub fn draw(&self, screen: &mut Screen) {
        self.terminal.draw(screen);
        let recordings = Recording::BOTH.into_iter().filter(|&kind| self.recording(kind).is_some());
        let pause = self.replay.as_ref().and_then(Replay::indicator);
        screen.notices.extend(recordings.map(Recording::indicator).chain(pause).map(str::to_owned));
        screen.notices.extend(self.transfers.question());
    }
}
