//! Finds the cells whose ink differs from what a canvas holds, and draws those.

use std::ops::Range;

use guise_screen::{GlideDirection, Screen, Shape};

use crate::ink::{Ink, Painter};
use crate::layout::Layout;
use crate::tiles::{Texture, Tiles};
use crate::{Canvas, Fonts, Moment, Rect, View};

/// What one canvas holds. The default is unknown contents, which get a full repaint.
#[derive(Default)]
pub struct Drawn {
    backdrop: Option<Backdrop>,
    /// A cell of the glass each; `None` where a smooth scroll left something between cells.
    inks: Vec<Option<Ink>>,
}

/// Whatever changes the pixels without changing any ink.
#[derive(PartialEq)]
struct Backdrop {
    shape: Shape,
    layout: Layout,
    view: View,
    border: u32,
    frame: Option<u32>,
    texture: Texture,
}

/// Draws on the canvases of one monitor.
#[derive(Default)]
pub struct Renderer {
    view: View,
    layout: Layout,
    tiles: Tiles,
    inks: Vec<Ink>,
    /// A run of cells is put together here, so that the canvas gets whole scan lines.
    strip: Vec<u32>,
}

impl Renderer {
    pub fn new(view: View) -> Self {
        Self { view, ..Self::default() }
    }

    /// Brings `canvas`, which holds `drawn`, up to `screen`. Returns the areas that were written.
    pub fn draw(
        &mut self,
        screen: &Screen,
        moment: Moment,
        fonts: &Fonts,
        canvas: &mut Canvas,
        drawn: &mut Drawn,
    ) -> Vec<Rect> {
        let (shape, view) = (screen.shape(), self.view);
        let layout = Layout::of(screen, view.picture_size((canvas.width, canvas.height)), view.margins);
        let painter = Painter::new(screen.look, moment);
        self.layout = layout;
        let texture = Texture::of(screen);
        self.tiles.prepare(layout.cell_width, layout.cell_height, &texture, fonts);

        let backdrop =
            Backdrop { shape, layout, view, border: painter.background(), frame: painter.frame(), texture };
        let cells = shape.glass_rows() * shape.cols;
        let is_full_repaint = drawn.backdrop.as_ref() != Some(&backdrop);
        if is_full_repaint {
            self.draw_borders(backdrop.border, canvas);
            if let Some((color, lines)) = backdrop.frame.zip(layout.frame()) {
                lines.into_iter().for_each(|line| canvas.fill(line, color, view.rotation));
            }
            *drawn = Drawn { backdrop: Some(backdrop), inks: vec![None; cells] };
        }
        let mut damage = Vec::new();
        if layout.cell_width > 0 && cells > 0 {
            self.draw_cells(screen, moment, fonts, canvas, drawn, &mut damage);
        }
        if is_full_repaint {
            damage = vec![Rect { x: 0, y: 0, width: canvas.width, height: canvas.height }];
        }
        damage
    }

    /// Whether `drawn`, the work of this renderer, already shows `screen`.
    pub fn is_current(&mut self, screen: &Screen, moment: Moment, drawn: &Drawn) -> bool {
        let painter = Painter::new(screen.look, moment);
        let is_same_backdrop = |backdrop: &Backdrop| {
            (backdrop.shape, &backdrop.texture, backdrop.border)
                == (screen.shape(), &Texture::of(screen), painter.background())
                && backdrop.frame == painter.frame()
                && backdrop.layout == Layout::of(screen, backdrop.layout.picture, self.view.margins)
        };
        if screen.glide.is_some() || !drawn.backdrop.as_ref().is_some_and(is_same_backdrop) {
            return false;
        }
        drawn.inks.chunks(screen.shape().cols.max(1)).enumerate().all(|(index, held)| {
            self.ink_row(screen, index, moment);
            held.iter().copied().eq(self.inks.iter().copied().map(Some))
        })
    }

    fn draw_borders(&self, color: u32, canvas: &mut Canvas) {
        for area in self.layout.borders() {
            for y in area.y..area.y + area.height {
                let color = self.tiles.scanned(color, y as isize - self.layout.grid.y as isize);
                canvas.fill(Rect { y, height: 1, ..area }, color, self.view.rotation);
            }
        }
    }

    fn ink_row(&mut self, screen: &Screen, index: usize, moment: Moment) {
        let cursor =
            screen.drawn_cursor().filter(|at| at.0 == index && !(screen.cursor.blinking && moment.blink_off));
        self.inks.clear();
        Painter::new(screen.look, moment).row(
            &screen.glass()[index],
            cursor.map(|at| (at.1, screen.cursor.shape)),
            &mut self.inks,
        );
    }

    fn draw_cells(
        &mut self,
        screen: &Screen,
        moment: Moment,
        fonts: &Fonts,
        canvas: &mut Canvas,
        drawn: &mut Drawn,
        damage: &mut Vec<Rect>,
    ) {
        let (shape, height) = (screen.shape(), self.layout.cell_height);
        let glide = screen.glide.as_ref().filter(|glide| {
            !glide.rows.is_empty() && glide.rows.end <= shape.rows && glide.leaving.cells.len() == shape.cols
        });
        let gliding =
            glide.map_or(0..0, |glide| shape.above + glide.rows.start..shape.above + glide.rows.end);
        let window = (gliding.start * height) as isize..(gliding.end * height) as isize;
        // How far below its own place each gliding row still is.
        let lag = glide.map_or(0, |glide| {
            let left = ((1.0 - glide.progress.clamp(0.0, 1.0)) * height as f32) as isize;
            if glide.direction == GlideDirection::Up { left } else { -left }
        });

        for (index, held) in drawn.inks.chunks_mut(shape.cols).enumerate() {
            self.ink_row(screen, index, moment);
            let top = (index * height) as isize;
            if gliding.contains(&index) {
                held.fill(None);
                damage.extend(self.draw_run(0..shape.cols, top + lag, window.clone(), fonts, canvas));
                continue;
            }
            let mut col = 0;
            while let Some(start) = (col..shape.cols).find(|&at| held[at] != Some(self.inks[at])) {
                col = (start..shape.cols).find(|&at| held[at] == Some(self.inks[at])).unwrap_or(shape.cols);
                (start..col).for_each(|at| held[at] = Some(self.inks[at]));
                damage.extend(self.draw_run(start..col, top, top..top + height as isize, fonts, canvas));
            }
        }
        if let Some(glide) = glide {
            self.inks.clear();
            Painter::new(screen.look, moment).row(&glide.leaving, None, &mut self.inks);
            let top = if glide.direction == GlideDirection::Up {
                window.start - height as isize
            } else {
                window.end
            };
            damage.extend(self.draw_run(0..shape.cols, top + lag, window, fonts, canvas));
        }
    }

    /// Draws these columns of `self.inks` at `top`, as far as they are in `window`; both in pixels of the grid.
    fn draw_run(
        &mut self,
        cols: Range<usize>,
        top: isize,
        window: Range<isize>,
        fonts: &Fonts,
        canvas: &mut Canvas,
    ) -> Option<Rect> {
        let Layout { grid, cell_width, cell_height, .. } = self.layout;
        let lines = top.max(window.start)..(top + cell_height as isize).min(window.end);
        if lines.is_empty() {
            return None;
        }
        let area = Rect {
            x: grid.x + cols.start * cell_width,
            y: grid.y + lines.start as usize,
            width: cols.len() * cell_width,
            height: lines.len(),
        };
        self.strip.resize(self.strip.len().max(area.width * area.height), 0);
        let skipped = (lines.start - top) as usize * cell_width;
        for (index, &ink) in self.inks[cols].iter().enumerate() {
            let tile = self.tiles.get(ink, fonts)[skipped..].chunks_exact(cell_width);
            for (to, from) in self.strip.chunks_exact_mut(area.width).zip(tile.take(area.height)) {
                copy_cell_line(&mut to[index * cell_width..][..cell_width], from);
            }
        }
        Some(canvas.put(area, &self.strip, self.view.rotation))
    }
}

/// A call of `memcpy` costs more than a narrow cell's pixels do. Two blocks of a fixed size, which overlap, need none.
#[inline(always)]
fn copy_cell_line(to: &mut [u32], from: &[u32]) {
    const BLOCK: usize = 8;
    if let Some(last @ 0..=BLOCK) = from.len().checked_sub(BLOCK) {
        to[..BLOCK].copy_from_slice(&from[..BLOCK]);
        to[last..][..BLOCK].copy_from_slice(&from[last..][..BLOCK]);
    } else {
        to.copy_from_slice(from);
    }
}

#[cfg(test)]
mod tests;
