//! Smooth scroll (9.5.12.19). The rows move at once; the picture follows, and the host waits for it.

use std::time::Duration;

use guise_screen::{Cell, Glide, GlideDirection, Row};

use super::Dec;
use super::modes::Modes;
use crate::Pace;
use crate::context::Context;

/// What `jump-scroll` rows take: six steps a second.
const STEP_TIME: Duration = Duration::from_micros(166_667);
const FRAME_TIME: Duration = Duration::from_micros(16_667);

pub(super) struct SmoothScroll {
    glide: Glide,
    start: Duration,
    length: Duration,
    last_frame: Duration,
}

impl SmoothScroll {
    pub(super) fn next_frame(&self) -> Duration {
        (self.last_frame + FRAME_TIME).min(self.start + self.length)
    }

    /// `None` once it is over.
    pub(super) fn advance(self, now: Duration) -> Option<Self> {
        (now < self.start + self.length).then_some(Self { last_frame: now, ..self })
    }

    pub(super) fn glide(&self, now: Duration) -> Glide {
        let progress = now.saturating_sub(self.start).div_duration_f32(self.length).min(1.0);
        Glide { progress, ..self.glide.clone() }
    }
}

impl Dec {
    /// To be called just before the region scrolls by one row.
    #[inline]
    pub(super) fn begin_smooth_scroll(&mut self, direction: GlideDirection, cx: &Context) {
        if self.modes.contains(Modes::SMOOTH_SCROLL) && cx.pace == Pace::Live {
            self.smooth_scroll = Some(self.plan_smooth_scroll(direction, cx.now()));
            self.interrupted = true;
        }
    }

    #[cold]
    fn plan_smooth_scroll(&self, direction: GlideDirection, now: Duration) -> SmoothScroll {
        let (grid, rows) = (&self.page.grid, self.page.region());
        let mut leaving = Row { cells: vec![Cell::BLANK; grid.cols()], ..Row::default() };
        let edge = if direction == GlideDirection::Up { rows.start } else { rows.end - 1 };
        self.draw_line(grid.line(edge), &mut leaving);
        SmoothScroll {
            glide: Glide { rows, direction, leaving, progress: 0.0 },
            start: now,
            length: STEP_TIME / self.setup.jump_scroll,
            last_frame: now,
        }
    }
}
