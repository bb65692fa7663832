//! Turns a cell's colours into light.

use guise_screen::{Color, Look, Theme};

/// The colours of a VGA text screen, in ANSI order.
const PALETTE: [u32; 16] = [
    0x000000, 0xAA0000, 0x00AA00, 0xAA5500, 0x0000AA, 0xAA00AA, 0x00AAAA, 0xAAAAAA, 0x555555, 0xFF5555,
    0x55FF55, 0xFFFF55, 0x5555FF, 0xFF55FF, 0x55FFFF, 0xFFFFFF,
];
/// How hard each of those drives a tube with one phosphor.
const DRIVES: [u8; 16] = [0, 130, 170, 150, 70, 140, 185, NORMAL, 110, 210, 230, 245, 160, 220, 240, 255];
const NORMAL: u8 = 200;
/// Text and its cell, if their colours differ, are driven at least this far apart.
const LEAST_CONTRAST: u8 = 110;
/// How much light is left between two scan lines.
const SCAN_GAP_LEVEL: f32 = 0.5;

/// What a tube shows with no drive, with the usual drive and with the most.
struct Phosphor {
    dark: u32,
    normal: u32,
    bright: u32,
}

impl Phosphor {
    fn of(theme: Theme) -> Option<Self> {
        let (dark, normal, bright) = match theme {
            Theme::Color => return None,
            Theme::Green => (0x020A04, 0x38DC5C, 0xA4FFB4),
            Theme::Amber => (0x0C0601, 0xF5A318, 0xFFDC82),
            Theme::White => (0x06070A, 0xC4CCD4, 0xFFFFFF),
            Theme::Paper => (0xF2EEE2, 0x2C2A26, 0x000000),
        };
        Some(Self { dark, normal, bright })
    }

    fn light(&self, drive: u8) -> u32 {
        let share = |part: u8, whole: u8| (u32::from(part) * 255 / u32::from(whole)) as u8;
        match drive.checked_sub(NORMAL) {
            Some(above) => blend(self.bright, self.normal, share(above, u8::MAX - NORMAL)),
            None => blend(self.normal, self.dark, share(drive, NORMAL)),
        }
    }
}

/// The pixels of `text` and of the `cell` behind it.
pub(crate) fn lights(look: &Look, text: Color, cell: Color) -> (u32, u32) {
    let Some(phosphor) = Phosphor::of(look.theme) else {
        return (PALETTE[number(text)], PALETTE[number(cell)]);
    };
    let (mut text_drive, cell_drive) = (drive(look, text), drive(look, cell));
    if text != cell && text_drive.abs_diff(cell_drive) < LEAST_CONTRAST {
        let (above, below) = (cell_drive.checked_add(LEAST_CONTRAST), cell_drive.checked_sub(LEAST_CONTRAST));
        text_drive = if text_drive > cell_drive { above.or(below) } else { below.or(above) }.unwrap_or(0);
    }
    (phosphor.light(text_drive), phosphor.light(cell_drive))
}

/// Plain text on black has the usual drive, whatever its colour.
fn drive(look: &Look, color: Color) -> u8 {
    let plain = look.mix(Default::default());
    match color {
        _ if plain.bg != Color::Black || color == Color::Black => DRIVES[number(color)],
        _ if color == plain.fg => NORMAL,
        _ if color == plain.fg.brightened() => u8::MAX,
        _ => DRIVES[number(color)],
    }
}

fn number(color: Color) -> usize {
    color.ansi_number().unwrap_or_default()
}

/// For each pixel row of a cell, how much of its light it keeps when the cell has so many scan lines.
///
/// The lines are a wave, not rows of whole pixels, so that they are even where their pitch is a fraction.
pub(crate) fn scan_levels(height: usize, lines: usize) -> Vec<u8> {
    let turns_a_pixel = lines.min(height / 2) as f32 / height as f32;
    let level = |y: usize| {
        let gap = (1.0 + ((y + 1) as f32 * turns_a_pixel * std::f32::consts::TAU).cos()) / 2.0;
        (255.0 * (1.0 - (1.0 - SCAN_GAP_LEVEL) * gap.powf(1.5))).round() as u8
    };
    (0..height).map(|y| if height < 2 { u8::MAX } else { level(y) }).collect()
}

/// `level` of 255 parts `over`, the rest `under`.
pub(crate) fn blend(over: u32, under: u32, level: u8) -> u32 {
    let level = u32::from(level);
    let channel = |shift: u32| {
        let (over, under) = (over >> shift & 0xFF, under >> shift & 0xFF);
        ((over * level + under * (255 - level) + 127) / 255) << shift
    };
    channel(16) | channel(8) | channel(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    const PHOSPHORS: [Theme; 4] = [Theme::Green, Theme::Amber, Theme::White, Theme::Paper];

    fn brightness(pixel: u32) -> u32 {
        pixel.to_be_bytes().into_iter().map(u32::from).sum()
    }

    #[test]
    fn text_of_any_colour_can_be_read_on_any_other_and_on_its_own_stays_hidden() {
        for theme in PHOSPHORS {
            let mut look = Look::default();
            look.theme = theme;
            for (text, cell) in Color::ANSI.into_iter().flat_map(|text| Color::ANSI.map(|cell| (text, cell)))
            {
                let (fg, bg) = lights(&look, text, cell);
                let contrast = brightness(fg).abs_diff(brightness(bg));
                assert!(if text == cell { fg == bg } else { contrast > 150 }, "{theme:?} {text:?} {cell:?}");
            }
        }
    }

    #[test]
    fn plain_text_is_equally_bright_on_every_device() {
        for color in [Color::White, Color::Green, Color::BrightGreen, Color::Blue] {
            let mut look = Look::monochrome(color);
            look.theme = Theme::Amber;
            assert_eq!(lights(&look, color, Color::Black), (0xF5A318, 0x0C0601), "{color:?}");
        }
    }

    #[test]
    fn a_cell_has_as_many_scan_lines_as_fit() {
        for (height, expected) in [(17, 8), (24, 12), (30, 12), (32, 12), (43, 12), (86, 12)] {
            let levels = scan_levels(height, 12);
            let is_gap = |y: usize| levels[y] < levels[y - 1] && levels[y] <= levels[(y + 1) % height];
            assert_eq!((1..height).filter(|&y| is_gap(y)).count(), expected, "{levels:?}");
        }
    }
}
