use std::ops::Range;

pub(crate) const FULL: u8 = u8::MAX;

/// How much of each pixel a glyph covers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mask {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) coverage: Vec<u8>,
}

/// A rectangle in fractions of pixels. It may reach outside the mask.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) left: f32,
    pub(crate) top: f32,
    pub(crate) width: f32,
    pub(crate) height: f32,
}

impl Mask {
    pub(crate) fn blank(width: usize, height: usize) -> Self {
        Self { width, height, coverage: vec![0; width * height] }
    }

    pub(crate) fn frame(&self) -> Frame {
        Frame { left: 0.0, top: 0.0, width: self.width as f32, height: self.height as f32 }
    }

    pub(crate) fn fill(&mut self, xs: Range<usize>, ys: Range<usize>) {
        self.paint(xs, ys, FULL);
    }

    /// Whatever lies outside the mask is cut off.
    pub(crate) fn paint(&mut self, xs: Range<usize>, ys: Range<usize>, level: u8) {
        let xs = xs.start.min(self.width)..xs.end.clamp(xs.start.min(self.width), self.width);
        for y in ys.start..ys.end.min(self.height) {
            self.coverage[y * self.width..][xs.clone()].fill(level);
        }
    }

    /// Adds a rectangle with round corners.
    pub(crate) fn add_rounded(&mut self, frame: Frame, radius: f32) {
        let (half_width, half_height) = (frame.width / 2.0, frame.height / 2.0);
        self.add_within(frame, |x, y| {
            let past_x = (x - frame.left - half_width).abs() - half_width + radius;
            let past_y = (y - frame.top - half_height).abs() - half_height + radius;
            past_x.max(0.0).hypot(past_y.max(0.0)) + past_x.max(past_y).min(0.0) - radius
        });
    }

    /// Adds a line with round ends.
    pub(crate) fn add_line(&mut self, from: (f32, f32), to: (f32, f32), width: f32) {
        let (run, rise, radius) = (to.0 - from.0, to.1 - from.1, width / 2.0);
        let frame = Frame {
            left: from.0.min(to.0) - radius,
            top: from.1.min(to.1) - radius,
            width: run.abs() + width,
            height: rise.abs() + width,
        };
        let length_squared = (run * run + rise * rise).max(f32::EPSILON);
        self.add_within(frame, |x, y| {
            let (x, y) = (x - from.0, y - from.1);
            let along = ((x * run + y * rise) / length_squared).clamp(0.0, 1.0);
            (x - along * run).hypot(y - along * rise) - radius
        });
    }

    /// Adds a shape in `frame`. `distance` says how far outside it a pixel's centre is.
    fn add_within(&mut self, frame: Frame, distance: impl Fn(f32, f32) -> f32) {
        let span = |start: f32, length: f32, limit: usize| {
            start as usize..((start + length).ceil() as usize).min(limit)
        };
        for y in span(frame.top, frame.height, self.height) {
            for x in span(frame.left, frame.width, self.width) {
                let share = (0.5 - distance(x as f32 + 0.5, y as f32 + 0.5)).clamp(0.0, 1.0);
                let level = &mut self.coverage[y * self.width + x];
                *level = (*level).max((share * f32::from(FULL) + 0.5) as u8);
            }
        }
    }

    /// Adds the shape for which `inside` holds, smoothed. Its arguments run from 0 to 1 over the mask.
    pub(crate) fn add_shape(&mut self, inside: impl Fn(f32, f32) -> bool) {
        const SAMPLES: usize = 4;
        let mut fine = Self::blank(self.width * SAMPLES, self.height * SAMPLES);
        for (index, level) in fine.coverage.iter_mut().enumerate() {
            let (x, y) = ((index % fine.width) as f32 + 0.5, (index / fine.width) as f32 + 0.5);
            *level = if inside(x / fine.width as f32, y / fine.height as f32) { FULL } else { 0 };
        }
        self.add_scaled(&fine, self.frame());
    }

    /// Adds `source`, stretched over `frame`. Each pixel takes the mean of what falls on it.
    pub(crate) fn add_scaled(&mut self, source: &Self, frame: Frame) {
        if source.coverage.is_empty() {
            return;
        }
        let across = shares(self.width, frame.left, frame.width, source.width);
        let down = shares(self.height, frame.top, frame.height, source.height);
        for (line, rows) in self.coverage.chunks_exact_mut(self.width).zip(&down) {
            for (level, columns) in line.iter_mut().zip(&across) {
                let row_sum = |y: usize| -> f32 {
                    columns
                        .iter()
                        .map(|&(x, share)| f32::from(source.coverage[y * source.width + x]) * share)
                        .sum()
                };
                let sum: f32 = rows.iter().map(|&(y, share)| row_sum(y) * share).sum();
                *level = (*level).max(sum.round() as u8);
            }
        }
    }
}

/// For each of `count` pixels, the source pixels that fall on it and how much of it each covers.
fn shares(count: usize, start: f32, length: f32, source_count: usize) -> Vec<Vec<(usize, f32)>> {
    let step = length / source_count as f32;
    let on_pixel = |pixel: f32| {
        let first = ((pixel - start) / step).floor() as usize;
        let end = (((pixel + 1.0 - start) / step).ceil() as usize).min(source_count);
        let share = |at: f32| {
            ((start + (at + 1.0) * step).min(pixel + 1.0) - (start + at * step).max(pixel)).max(0.0)
        };
        (first..end).map(|at| (at, share(at as f32))).collect()
    };
    (0..count).map(|pixel| on_pixel(pixel as f32)).collect()
}
