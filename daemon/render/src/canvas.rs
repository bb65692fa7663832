//! The memory that is drawn on. It may be write-combined, so it is only written, and in scan order.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

/// How far the picture is turned, clockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rotation {
    #[default]
    None,
    Right,
    UpsideDown,
    Left,
}

/// XRGB8888 pixels.
pub struct Canvas<'a> {
    pub pixels: &'a mut [u32],
    pub width: usize,
    pub height: usize,
    /// Pixels from one scan line to the next.
    pub stride: usize,
}

impl Canvas<'_> {
    /// Copies upright `pixels` to `area` of the picture. Returns where that is on the canvas.
    pub(crate) fn put(&mut self, area: Rect, pixels: &[u32], rotation: Rotation) -> Rect {
        let place = self.place(area, rotation);
        let (width, height) = (area.width, area.height);
        for (y, line) in self.lines(place).enumerate() {
            match rotation {
                Rotation::None => line.copy_from_slice(&pixels[y * width..][..width]),
                Rotation::UpsideDown => copy(line, pixels[(height - 1 - y) * width..][..width].iter().rev()),
                Rotation::Right => copy(line, pixels[y..width * height].iter().step_by(width).rev()),
                Rotation::Left => copy(line, pixels[width - 1 - y..].iter().step_by(width)),
            }
        }
        place
    }

    pub(crate) fn fill(&mut self, area: Rect, color: u32, rotation: Rotation) {
        let place = self.place(area, rotation);
        self.lines(place).for_each(|line| line.fill(color));
    }

    fn lines(&mut self, place: Rect) -> impl Iterator<Item = &mut [u32]> {
        let lines = self.pixels.chunks_mut(self.stride.max(1)).skip(place.y).take(place.height);
        lines.map(move |line| &mut line[place.x..][..place.width])
    }

    fn place(&self, area: Rect, rotation: Rotation) -> Rect {
        let Rect { x, y, width, height } = area;
        match rotation {
            Rotation::None => area,
            Rotation::UpsideDown => {
                Rect { x: self.width - x - width, y: self.height - y - height, width, height }
            }
            Rotation::Right => Rect { x: self.width - y - height, y: x, width: height, height: width },
            Rotation::Left => Rect { x: y, y: self.height - x - width, width: height, height: width },
        }
    }
}

fn copy<'a>(line: &mut [u32], pixels: impl Iterator<Item = &'a u32>) {
    line.iter_mut().zip(pixels).for_each(|(to, from)| *to = *from);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_picture_turns_clockwise() {
        let turned = |rotation, width, height| {
            let mut pixels = vec![0; 6];
            let mut canvas = Canvas { pixels: &mut pixels, width, height, stride: width };
            canvas.put(Rect { x: 0, y: 0, width: 2, height: 2 }, &[1, 2, 4, 5], rotation);
            canvas.put(Rect { x: 2, y: 0, width: 1, height: 2 }, &[3, 6], rotation);
            pixels
        };
        assert_eq!(turned(Rotation::None, 3, 2), [1, 2, 3, 4, 5, 6]);
        assert_eq!(turned(Rotation::Right, 2, 3), [4, 1, 5, 2, 6, 3]);
        assert_eq!(turned(Rotation::UpsideDown, 3, 2), [6, 5, 4, 3, 2, 1]);
        assert_eq!(turned(Rotation::Left, 2, 3), [3, 6, 2, 5, 1, 4]);
    }
}
