//! Scales dots to a cell of any size.
//!
//! Stretching a bitmap by a fraction makes some strokes fat and some thin. So a glyph is traced as a tube did
//! it: a spot of one size sweeps along each run of dots, and only the spot's positions are rounded to pixels.

use super::{DotFont, Metrics};
use crate::mask::{Frame, Mask};
use crate::pen::{Pen, Track};

/// A spot lights this much more than its own dots, in dots.
const SPREAD: f32 = 0.45;
/// Of the spot's shorter side.
const CORNER_RADIUS: f32 = 0.5;
/// The width of what joins two dots corner to corner, of the spot's shorter side.
const LINK_WIDTH: f32 = 0.95;
/// Bold widens the spot by this share.
const BOLD_GAIN: f32 = 0.4;

/// A font, fitted to a cell.
#[derive(Clone, Copy)]
pub(crate) struct Beam {
    metrics: Metrics,
    /// Width and height of a single-size cell, in pixels.
    cell: (usize, usize),
    spot: (usize, usize),
    /// The spot also half lights the pixel on its right.
    has_fringe: bool,
    /// Pixels from a stroke in the middle of a letter to one at its side.
    reach: usize,
}

/// The first and last places of the spot's centre in a row, in half dots.
#[derive(Clone, Copy)]
struct Run {
    start: isize,
    end: isize,
}

impl Beam {
    pub(crate) fn new(font: &DotFont, width: usize, height: usize) -> Self {
        let metrics = font.metrics;
        let (dot_width, dot_height) =
            (width as f32 / metrics.width as f32, height as f32 / metrics.height as f32);
        let half_pixels = (2.0 * (metrics.stroke as f32 + SPREAD) * dot_width).round() as usize;
        let spot_width = (half_pixels / 2).clamp(1, width);
        // Bars much thicker than stems would look clumsy, and close up small letters.
        let spot_height = ((dot_height + 0.4) as usize).clamp(1, spot_width + 1);
        let body = metrics.body.1 + 1 - metrics.body.0;
        let reach = ((body - metrics.stroke) as f32 / 2.0 * dot_width).round() as usize;
        // Letters that do not touch in the font do not touch on the screen.
        let room = (width - spot_width).saturating_sub(usize::from(body < metrics.width)) / 2;
        let reach = reach.min(room);
        let has_fringe = half_pixels > 2 * spot_width && 2 * reach + spot_width + 2 <= width;
        Self { metrics, cell: (width, height), spot: (spot_width, spot_height), has_fringe, reach }
    }

    /// Lines as thick as the font's strokes, on its middle row and its axis.
    pub(crate) fn pen(&self) -> Pen {
        let on_row = |row| Track { start: self.top(row), thickness: self.spot.1 };
        Pen {
            upright: Track::centred(self.cell.0, self.spot.0),
            level: on_row((self.metrics.height - 1) / 2),
            underline: on_row(self.metrics.underline),
        }
    }

    /// `mask` is a whole number of cells each way.
    pub(crate) fn draw(&self, rows: &[u32], bold: bool, mask: &mut Mask) {
        let (across, down) = ((mask.width / self.cell.0) as f32, (mask.height / self.cell.1) as f32);
        let fringe = if self.has_fringe { 0.5 } else { 0.0 };
        let gain = if bold { self.spot.0 as f32 * BOLD_GAIN } else { 0.0 };
        let (width, height) = ((self.spot.0 as f32 + fringe + gain) * across, self.spot.1 as f32 * down);
        let side = width.min(height);
        let corner = |half_dots, row| (self.left(half_dots) as f32 * across, self.top(row) as f32 * down);
        let centre = |half_dots, row| {
            let (left, top) = corner(half_dots, row);
            (left + width / 2.0, top + height / 2.0)
        };
        let sweep = |run: Run, first_row, last_row| {
            let ((left, top), (right, bottom)) = (corner(run.start, first_row), corner(run.end, last_row));
            Frame { left, top, width: right - left + width, height: bottom - top + height }
        };

        for (row, &dots) in rows.iter().enumerate() {
            for run in self.runs(dots) {
                mask.add_rounded(
                    self.past_sides(sweep(run, row, row), run, mask, side),
                    side * CORNER_RADIUS,
                );
                for below in self.runs(rows.get(row + 1).copied().unwrap_or_default()) {
                    let shared = Run { start: run.start.max(below.start), end: run.end.min(below.end) };
                    if shared.start <= shared.end {
                        let mut frame = sweep(shared, row, row + 1);
                        // A stem that touches the top or the bottom goes on past it, to meet the next row.
                        if row == 0 {
                            (frame.top, frame.height) = (-side, frame.height + side);
                        } else if row + 2 == rows.len() {
                            frame.height += side;
                        }
                        mask.add_rounded(frame, side * CORNER_RADIUS);
                    } else if shared.start - shared.end <= 2 * self.metrics.stroke as isize {
                        let from = below.start.clamp(run.start, run.end);
                        let to = from.clamp(below.start, below.end);
                        mask.add_line(centre(from, row), centre(to, row + 1), side * LINK_WIDTH);
                    }
                }
            }
        }
    }

    fn runs(&self, dots: u32) -> impl Iterator<Item = Run> {
        let (mut rest, stroke) = (u64::from(dots), self.metrics.stroke as isize);
        std::iter::from_fn(move || {
            let first = (rest != 0).then(|| rest.trailing_zeros())?;
            let length = (rest >> first).trailing_ones();
            rest &= u64::MAX << (first + length);
            let (first, length) = (first as isize, length as isize);
            let inset = stroke.min(length);
            Some(Run { start: 2 * first + inset, end: 2 * (first + length) - inset })
        })
    }

    /// A run that touches a side of the cell goes on past it, so that it meets its neighbour squarely.
    fn past_sides(&self, frame: Frame, run: Run, mask: &Mask, beyond: f32) -> Frame {
        let (stroke, edge) = (self.metrics.stroke as isize, 2 * self.metrics.width as isize);
        let left = if run.start <= stroke && self.metrics.body.0 > 0 { -beyond } else { frame.left };
        let is_at_right = run.end >= edge - stroke && self.metrics.body.1 + 1 < self.metrics.width;
        let right = if is_at_right { mask.width as f32 + beyond } else { frame.left + frame.width };
        Frame { left, width: right - left, ..frame }
    }

    /// Rounds outwards from the letter's axis, so that what is symmetrical stays so. A stroke on the axis is
    /// where the upright box-drawing line is.
    fn left(&self, half_dots: isize) -> isize {
        let Metrics { body: (first, last), stroke, .. } = self.metrics;
        let from_axis = half_dots - (first + last + 1) as isize;
        let share = from_axis as f32 / (last + 1 - first - stroke) as f32;
        ((self.cell.0 - self.spot.0) / 2) as isize + (share * self.reach as f32).round() as isize
    }

    /// The first and last rows lie on the cell's edges.
    fn top(&self, row: usize) -> usize {
        let steps = self.metrics.height - 1;
        (row * self.cell.1.saturating_sub(self.spot.1) + steps / 2) / steps
    }
}
