//! Where the grid of cells stands in the picture.

use guise_screen::{Screen, Shape};

use crate::{Rect, Rotation};

/// A cell's height over its width stays in this range, in tenths. A real tube runs from about 2.2 at 80
/// columns to 3.7 at 132; wider than the lower bound, text no longer reads as a terminal's.
const SQUATTEST_CELL: usize = 15;
const TALLEST_CELL: usize = 40;
/// Devices with 40 columns double each dot, so their cells may be twice as squat.
const USUAL_COLUMNS: usize = 80;
/// In pixels: the line of a frame, and the room for it and a gap on each side of the grid.
const FRAME_LINE: usize = 2;
const FRAME_ROOM: usize = 5;

/// How the picture sits on a monitor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct View {
    pub rotation: Rotation,
    /// Pixels left clear for overscan: top, right, bottom, left.
    pub margins: [usize; 4],
}

impl View {
    /// Width and height of the upright picture on a monitor of this size.
    pub fn picture_size(&self, (width, height): (usize, usize)) -> (usize, usize) {
        match self.rotation {
            Rotation::None | Rotation::UpsideDown => (width, height),
            Rotation::Right | Rotation::Left => (height, width),
        }
    }

    /// Turns a point on the monitor into one on the picture. Both run from 0 to 1.
    pub fn upright(&self, (x, y): (f64, f64)) -> (f64, f64) {
        match self.rotation {
            Rotation::None => (x, y),
            Rotation::Right => (y, 1.0 - x),
            Rotation::UpsideDown => (1.0 - x, 1.0 - y),
            Rotation::Left => (1.0 - y, x),
        }
    }

    /// The row of the glass and the column that are nearest to a point of the picture.
    pub fn cell_at(&self, screen: &Screen, monitor: (usize, usize), (x, y): (f64, f64)) -> (usize, usize) {
        let Layout { picture, grid, cell_width, cell_height } =
            Layout::of(screen, self.picture_size(monitor), self.margins);
        let shape = screen.shape();
        let index = |at: f64, size: usize, start: usize, cell: usize, count: usize| {
            (((at * size as f64) as usize).saturating_sub(start) / cell.max(1)).min(count.saturating_sub(1))
        };
        (
            index(y, picture.1, grid.y, cell_height, shape.glass_rows()),
            index(x, picture.0, grid.x, cell_width, shape.cols),
        )
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(crate) picture: (usize, usize),
    pub(crate) grid: Rect,
    pub(crate) cell_width: usize,
    pub(crate) cell_height: usize,
}

impl Layout {
    pub(crate) fn of(screen: &Screen, picture: (usize, usize), margins: [usize; 4]) -> Self {
        let margins @ [.., left] =
            margins.map(|margin| margin + if screen.look.framed { FRAME_ROOM } else { 0 });
        let mut layout = Self::fit(screen.shape(), picture, margins);
        if !screen.look.centered && layout.cell_width > 0 {
            layout.grid.x = left;
        }
        layout
    }

    /// The largest whole-pixel cells that fit, centred. They are empty if the picture is too small for any.
    fn fit(shape: Shape, picture: (usize, usize), margins: [usize; 4]) -> Self {
        let [top, right, bottom, left] = margins;
        let (width, height) =
            (picture.0.saturating_sub(left + right), picture.1.saturating_sub(top + bottom));
        let (cols, rows) = (shape.cols.max(1), shape.glass_rows().max(1));
        let squattest = if cols <= USUAL_COLUMNS / 2 { SQUATTEST_CELL / 2 } else { SQUATTEST_CELL };
        let cell_width = (width / cols).min(height / rows * 10 / squattest);
        let cell_height = (height / rows).min(cell_width * TALLEST_CELL / 10);
        if cell_width == 0 {
            return Self { picture, ..Self::default() };
        }
        let (grid_width, grid_height) = (cell_width * cols, cell_height * rows);
        let (x, y) = (left + (width - grid_width) / 2, top + (height - grid_height) / 2);
        Self { picture, grid: Rect { x, y, width: grid_width, height: grid_height }, cell_width, cell_height }
    }

    /// The four lines of a frame, for the layout of a screen that has one.
    pub(crate) fn frame(&self) -> Option<[Rect; 4]> {
        let (x, y) = (self.grid.x.checked_sub(FRAME_ROOM)?, self.grid.y.checked_sub(FRAME_ROOM)?);
        let (width, height) = (self.grid.width + 2 * FRAME_ROOM, self.grid.height + 2 * FRAME_ROOM);
        let across = |y| Rect { x, y, width, height: FRAME_LINE };
        let down = |x| Rect { x, y, width: FRAME_LINE, height };
        Some([across(y), across(y + height - FRAME_LINE), down(x), down(x + width - FRAME_LINE)])
    }

    /// What is round the grid.
    pub(crate) fn borders(&self) -> [Rect; 4] {
        let (Rect { x, y, width, height }, (full_width, full_height)) = (self.grid, self.picture);
        [
            Rect { x: 0, y: 0, width: full_width, height: y },
            Rect { x: 0, y, width: x, height },
            Rect { x: x + width, y, width: full_width - x - width, height },
            Rect { x: 0, y: y + height, width: full_width, height: full_height - y - height },
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid(cols: usize, picture: (usize, usize), margins: [usize; 4]) -> [usize; 4] {
        let Rect { x, y, width, height } =
            Layout::fit(Shape { rows: 24, cols, above: 0, below: 1 }, picture, margins).grid;
        [x, y, width, height]
    }

    #[test]
    fn the_grid_fills_the_picture_and_is_centred() {
        assert_eq!(grid(80, (1280, 800), [0; 4]), [0, 0, 1280, 800]);
        assert_eq!(grid(132, (1280, 800), [0; 4]), [46, 0, 1188, 800]);
        assert_eq!(grid(80, (1920, 1080), [0; 4]), [0, 2, 1920, 1075]);
        assert_eq!(grid(80, (800, 600), [25, 80, 0, 0]), [0, 25, 720, 575]);
    }

    #[test]
    fn a_touch_finds_its_cell_on_a_turned_monitor() {
        let mut screen = Screen::default();
        screen.reset(Shape { rows: 24, cols: 80, above: 0, below: 1 });
        let touch = |rotation, monitor, point| {
            let view = View { rotation, margins: [0; 4] };
            view.cell_at(&screen, monitor, view.upright(point))
        };
        assert_eq!(touch(Rotation::None, (1280, 800), (0.26, 0.5)), (12, 20));
        assert_eq!(touch(Rotation::Right, (800, 1280), (1.0, 0.26)), (0, 20));
        assert_eq!(touch(Rotation::Left, (800, 1280), (1.0, 0.0)), (24, 79));
    }

    #[test]
    fn a_frame_takes_its_room_from_the_grid_which_may_stand_at_the_left() {
        let mut screen = Screen::default();
        screen.reset(Shape { rows: 24, cols: 80, above: 0, below: 1 });
        (screen.look.framed, screen.look.centered) = (true, false);
        let layout = Layout::of(&screen, (1280, 800), [0; 4]);
        assert_eq!(layout.grid, Rect { x: 5, y: 12, width: 1200, height: 775 });
        assert_eq!(layout.frame().unwrap()[3], Rect { x: 1208, y: 7, width: 2, height: 785 });
        assert_eq!(Layout::of(&screen, (9, 9), [0; 4]).frame(), None);
    }

    #[test]
    fn cells_keep_a_readable_shape_on_odd_monitors() {
        assert_eq!(grid(80, (3440, 1000), [0; 4]), [680, 0, 2080, 1000]);
        assert_eq!(grid(80, (800, 1280), [0; 4]), [0, 140, 800, 1000]);
        assert_eq!(grid(80, (64, 48), [0; 4]), [0; 4]);
        assert_eq!(grid(80, (800, 600), [900; 4]), [0; 4]);
    }
}
