//! Line and block graphics. We draw them ourselves, so that they meet their neighbours at any cell size.

use guise_screen::SoftGlyph;
use guise_screen::glyph::Strokes;

use crate::mask::{FULL, Mask};
use crate::pen::Pen;

/// The arms of U+2500 to U+257F as up, right, down, left: 0 none, 1 light, 2 heavy, 3 double.
const BOX_ARMS: &str = "\
    0101 0202 1010 2020 0101 0202 1010 2020 0101 0202 1010 2020 0110 0210 0120 0220 \
    0011 0012 0021 0022 1100 1200 2100 2200 1001 1002 2001 2002 1110 1210 2110 1120 \
    2120 2210 1220 2220 1011 1012 2011 1021 2021 2012 1022 2022 0111 0112 0211 0212 \
    0121 0122 0221 0222 1101 1102 1201 1202 2101 2102 2201 2202 1111 1112 1211 1212 \
    2111 1121 2121 2112 2211 1122 1221 2212 1222 2122 2221 2222 0101 0202 1010 2020 \
    0303 3030 0310 0130 0330 0013 0031 0033 1300 3100 3300 1003 3001 3003 1310 3130 \
    3330 1013 3031 3033 0313 0131 0333 1303 3101 3303 1313 3131 3333 0110 0011 1001 \
    1100 0000 0000 0000 0001 1000 0100 0010 0002 2000 0200 0020 0201 1020 0102 2010";
/// U+2596 to U+259F, as bits for `mosaic`.
const QUADRANTS: [u32; 10] = [0b0100, 0b1000, 0b0001, 0b1101, 0b1001, 0b0111, 0b1011, 0b0010, 0b0110, 0b1110];
/// Unicode's sextants leave out the patterns that are already half blocks.
const SEXTANTS_LEFT_HALF: u32 = 0b01_0101;
const SEXTANTS_RIGHT_HALF: u32 = 0b10_1010;

/// Draws `ch` if it is a graphic.
pub(crate) fn draw(ch: char, pen: Pen, mask: &mut Mask) -> bool {
    let (width, height) = (mask.width, mask.height);
    let after = |first: char| ch as u32 - first as u32;
    let eighths = |size: usize, count: u32| (size * count as usize).div_ceil(8);
    match ch {
        '_' => mask.fill(0..width, pen.underline.span(1)),
        '╱' | '╲' | '╳' => diagonals(ch, pen, mask),
        '\u{2500}'..='\u{257F}' => {
            let arms = BOX_ARMS.as_bytes()[after('\u{2500}') as usize * 5..].first_chunk().unwrap_or(b"0000");
            box_lines(arms.map(Weight::from_digit), pen, mask);
            cut_dashes(ch, mask);
        }
        '▀' => mosaic(0b0011, 2, mask),
        '▄' => mosaic(0b1100, 2, mask),
        '▌' => mosaic(0b0101, 2, mask),
        '▐' => mosaic(0b1010, 2, mask),
        '▁'..='█' => mask.fill(0..width, height - eighths(height, after('▀'))..height),
        '▉'..='▏' => mask.fill(0..eighths(width, 8 - after('█')), 0..height),
        '░'..='▓' => shade(after('▐'), mask),
        '▔' => mask.fill(0..width, 0..eighths(height, 1)),
        '▕' => mask.fill(width - eighths(width, 1)..width, 0..height),
        '▖'..='▟' => mosaic(QUADRANTS[after('▖') as usize], 2, mask),
        '\u{1FB00}'..='\u{1FB3B}' => {
            let mut patterns = (1..).filter(|bits| ![SEXTANTS_LEFT_HALF, SEXTANTS_RIGHT_HALF].contains(bits));
            mosaic(patterns.nth(after('\u{1FB00}') as usize).unwrap_or_default(), 3, mask);
        }
        '⎺'..='⎽' => {
            // Scan lines 1, 3, 7 and 9 of nine; the fifth is the box-drawing line.
            let (middle, last) = (pen.level.start, height.saturating_sub(pen.level.thickness));
            let top = [0, middle / 2, (middle + last) / 2, last][after('⎺') as usize];
            mask.fill(0..width, top..top + pen.level.thickness);
        }
        // The pieces of tall brackets and roots must meet the upright box line that extends them.
        '⎡' | '⎧' => return draw('┌', pen, mask),
        '⎣' | '⎩' => return draw('└', pen, mask),
        '⎤' | '⎫' => return draw('┐', pen, mask),
        '⎦' | '⎭' => return draw('┘', pen, mask),
        '⎨' => return draw('┤', pen, mask),
        '⎬' => return draw('├', pen, mask),
        '⎷' => {
            mask.fill(pen.upright.span(1), 0..height);
            let reach = pen.upright.thickness as f32 / width as f32 * 0.6;
            mask.add_shape(|x, y| y > 0.5 && x < 0.5 && (x - (y - 0.5)).abs() < reach);
        }
        _ => return Strokes::from_char(ch).map(|strokes| edge_strokes(strokes, pen, mask)).is_some(),
    }
    true
}

pub(crate) fn draw_soft(glyph: &SoftGlyph, mask: &mut Mask) {
    let mut dots = Mask::blank(glyph.width.into(), glyph.height.into());
    for (index, level) in dots.coverage.iter_mut().enumerate() {
        *level = if glyph.dot(index % dots.width, index / dots.width) { FULL } else { 0 };
    }
    mask.add_scaled(&dots, mask.frame());
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Weight {
    None,
    Light,
    Heavy,
    Double,
}

impl Weight {
    fn from_digit(digit: u8) -> Self {
        match digit {
            b'1' => Self::Light,
            b'2' => Self::Heavy,
            b'3' => Self::Double,
            _ => Self::None,
        }
    }

    /// From outer edge to outer edge, in light lines.
    fn thickness(self) -> usize {
        match self {
            Self::None => 0,
            Self::Light => 1,
            Self::Heavy => 2,
            Self::Double => 3,
        }
    }
}

/// Double arms are drawn solid and then slit, which gives every corner and junction its right shape.
fn box_lines(arms: [Weight; 4], pen: Pen, mask: &mut Mask) {
    let mut arm = |side: usize, thickness: usize, past_centre: isize, level: u8| {
        let upright = side.is_multiple_of(2);
        let (length, own, crossed) = if upright {
            (mask.height, pen.upright, pen.level)
        } else {
            (mask.width, pen.level, pen.upright)
        };
        let hub = crossed.span(past_centre.unsigned_abs());
        let from_start = side == 0 || side == 3;
        let along = match (from_start, past_centre >= 0) {
            (true, true) => 0..hub.end,
            (true, false) => 0..hub.start,
            (false, true) => hub.start..length,
            (false, false) => hub.end..length,
        };
        let across = own.span(thickness);
        if upright { mask.paint(across, along, level) } else { mask.paint(along, across, level) }
    };
    let crossing = |side: usize| [arms[(side + 1) % 4], arms[(side + 3) % 4]];
    let hub = |side: usize| crossing(side).map(Weight::thickness).into_iter().fold(1, usize::max) as isize;
    let doubles = (0..4).filter(|&side| arms[side] == Weight::Double);
    doubles.clone().for_each(|side| arm(side, Weight::Double.thickness(), hub(side), FULL));
    doubles.for_each(|side| arm(side, 1, 1, 0));
    for side in (0..4).filter(|&side| matches!(arms[side], Weight::Light | Weight::Heavy)) {
        let ends_on_near_rail = crossing(side) == [Weight::Double; 2] && arms[(side + 2) % 4] == Weight::None;
        arm(side, arms[side].thickness(), if ends_on_near_rail { -1 } else { hub(side) }, FULL);
    }
}

/// Lights so many quarters of the dots, in a pattern that goes on into the next cell.
fn shade(quarters: u32, mask: &mut Mask) {
    const ROWS: usize = 12;
    /// The pattern repeats after so many dots, each about two pixels wide.
    const PERIOD: usize = 4;
    let mut dots = Mask::blank(PERIOD * ((mask.width + PERIOD) / (2 * PERIOD)).max(1), ROWS);
    for (index, level) in dots.coverage.iter_mut().enumerate() {
        let (x, y) = (index % dots.width, index / dots.width);
        let is_sparse_dot = (x + 2 * y).is_multiple_of(PERIOD);
        let is_lit = if quarters == 2 { (x + y).is_multiple_of(2) } else { is_sparse_dot == (quarters == 1) };
        *level = if is_lit { FULL } else { 0 };
    }
    mask.add_scaled(&dots, mask.frame());
}

fn cut_dashes(ch: char, mask: &mut Mask) {
    let dashes = match ch {
        '╌'..='╏' => 2,
        '┄'..='┇' => 3,
        '┈'..='┋' => 4,
        _ => return,
    };
    let upright = ch as u32 & 2 != 0;
    let length = if upright { mask.height } else { mask.width };
    for dash in 1..=dashes {
        let gap = length * (3 * dash - 1) / (3 * dashes)..length * dash / dashes;
        if upright { mask.paint(0..mask.width, gap, 0) } else { mask.paint(gap, 0..mask.height, 0) }
    }
}

fn diagonals(ch: char, pen: Pen, mask: &mut Mask) {
    let (width, height) = (mask.width as f32, mask.height as f32);
    let reach = pen.upright.thickness as f32 / 2.0 * width.hypot(height) / (width * height);
    mask.add_shape(|x, y| (ch != '╱' && (x - y).abs() < reach) || (ch != '╲' && (x + y - 1.0).abs() < reach));
}

/// Two columns of blocks; `bits` light them from the top left, a row at a time.
fn mosaic(bits: u32, rows: usize, mask: &mut Mask) {
    for block in (0..rows * 2).filter(|block| bits >> block & 1 == 1) {
        let (col, row) = (block % 2, block / 2);
        let xs = mask.width * col / 2..mask.width * (col + 1) / 2;
        mask.fill(xs, mask.height * row / rows..mask.height * (row + 1) / rows);
    }
}

fn edge_strokes(strokes: Strokes, pen: Pen, mask: &mut Mask) {
    let (width, height) = (mask.width, mask.height);
    if strokes.contains(Strokes::RIGHT_EDGE) {
        mask.fill(width.saturating_sub(pen.upright.thickness)..width, 0..height);
    }
    if strokes.contains(Strokes::BOTTOM_EDGE) {
        mask.fill(0..width, height.saturating_sub(pen.level.thickness)..height);
    }
    if strokes.contains(Strokes::MIDDLE) {
        mask.fill(0..width, pen.level.span(1));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(ch: char, width: usize, height: usize) -> Mask {
        let mut mask = Mask::blank(width, height);
        assert!(draw(ch, Pen::plain(width, height), &mut mask), "{ch}");
        mask
    }

    fn art(ch: char) -> String {
        let rows = drawn(ch, 5, 5).coverage;
        let rows =
            rows.chunks(5).map(|row| row.iter().map(|&level| if level > 0 { '#' } else { '.' }).collect());
        rows.collect::<Vec<String>>().join(" ")
    }

    #[test]
    fn junctions_have_their_shapes() {
        assert_eq!(art('┌'), "..... ..... ..### ..#.. ..#..");
        assert_eq!(art('╔'), "..... .#### .#... .#.## .#.#.");
        assert_eq!(art('╬'), ".#.#. ##.## ..... ##.## .#.#.");
        assert_eq!(art('╤'), "..... ##### ..... ##### ..#..");
        assert_eq!(art('╪'), "..#.. ##### ..#.. ##### ..#..");
        assert_eq!(art('╒'), "..... ..### ..#.. ..### ..#..");
        assert_eq!(art('\u{1FB14}'), "..### ##... ##... ##... ##...");
    }

    #[test]
    fn lines_meet_their_neighbours_at_every_size() {
        for (width, height) in (4..40).flat_map(|width| [(width, width * 2 + 1), (width, width * 3)]) {
            let right = |ch| {
                drawn(ch, width, height).coverage.chunks(width).map(|row| row[width - 1]).collect::<Vec<_>>()
            };
            let left =
                |ch| drawn(ch, width, height).coverage.chunks(width).map(|row| row[0]).collect::<Vec<_>>();
            let top = |ch| drawn(ch, width, height).coverage[..width].to_vec();
            let bottom = |ch| drawn(ch, width, height).coverage[width * (height - 1)..].to_vec();
            assert!(right('┌').contains(&FULL) && bottom('┌').contains(&FULL));
            assert!("─┬┼┤┐┘".chars().all(|ch| left(ch) == right('┌')), "{width}x{height}");
            assert!("│├┼┴└┘".chars().all(|ch| top(ch) == bottom('┌')), "{width}x{height}");
            assert!(width < 5 || "═╦╬╗╡".chars().all(|ch| left(ch) == right('╔')), "{width}x{height}");
        }
    }

    #[test]
    fn an_underscore_shows_in_a_cell_of_any_size() {
        for height in 4..90 {
            assert!(drawn('_', 10, height).coverage.chunks(10).any(|row| row == [FULL; 10]), "{height} high");
        }
    }

    #[test]
    fn every_graphic_fits_any_cell() {
        for ch in ('\u{2500}'..='\u{259F}').chain('\u{1FB00}'..='\u{1FB3B}').chain("⎺⎽⎷⎡".chars()) {
            drawn(ch, 1, 1);
            assert!(drawn(ch, 9, 20).coverage.iter().any(|&level| level > 0), "{ch} is blank");
        }
    }
}
