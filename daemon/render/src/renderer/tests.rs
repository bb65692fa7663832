use std::sync::Arc;

use guise_screen::{
    Attrs, Cell, Color, Cursor, CursorShape, Glide, LineSize, Shape, SoftFont, SoftGlyph, Style, Theme,
    Typeface, glyph,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::Rotation;

const WIDTH: usize = 131;
const HEIGHT: usize = 97;
const STRIDE: usize = 136;
const SHAPE: Shape = Shape { rows: 4, cols: 12, above: 1, below: 1 };

thread_local!(static FONTS: Fonts = Fonts::default());

struct Buffer {
    pixels: Vec<u32>,
    drawn: Drawn,
}

impl Buffer {
    fn new() -> Self {
        Self { pixels: vec![0xBAD; STRIDE * HEIGHT], drawn: Drawn::default() }
    }

    fn draw(&mut self, renderer: &mut Renderer, screen: &Screen, moment: Moment) -> Vec<Rect> {
        let mut canvas = Canvas { pixels: &mut self.pixels, width: WIDTH, height: HEIGHT, stride: STRIDE };
        FONTS.with(|fonts| renderer.draw(screen, moment, fonts, &mut canvas, &mut self.drawn))
    }
}

fn blank_screen() -> Screen {
    let mut screen = Screen::default();
    screen.reset(SHAPE);
    screen
}

fn pixels_of(screen: &Screen, moment: Moment) -> Vec<u32> {
    let mut buffer = Buffer::new();
    buffer.draw(&mut Renderer::default(), screen, moment);
    buffer.pixels
}

#[test]
fn a_last_odd_column_is_drawn_beside_a_double_row_as_beside_any() {
    let drawn = |size, last: &str| {
        let mut screen = blank_screen();
        screen.grow(SHAPE.rows, SHAPE.cols + 1);
        screen.data_mut()[0].size = size;
        screen.data_mut()[0].put(SHAPE.cols, last, Style::PLAIN);
        pixels_of(&screen, Moment::default())
    };
    assert!(drawn(LineSize::DoubleTop, "█") == drawn(LineSize::Single, "█"));
    assert!(drawn(LineSize::DoubleTop, "█") != drawn(LineSize::DoubleTop, " "));
}

#[test]
fn a_cells_line_is_copied_whole_at_any_width() {
    for width in 0..=40 {
        let from: Vec<u32> = (1..=width).collect();
        let mut to = vec![0; from.len()];
        copy_cell_line(&mut to, &from);
        assert_eq!(to, from);
    }
}

#[test]
fn a_frame_and_a_move_to_the_left_are_drawn_as_soon_as_they_are_asked_for() {
    let (mut screen, mut renderer, mut buffer) = (blank_screen(), Renderer::default(), Buffer::new());
    screen.cursor.visible = true;
    buffer.draw(&mut renderer, &screen, Moment::default());
    for (framed, centered) in [(false, false), (true, false), (false, true)] {
        let before = buffer.pixels.clone();
        (screen.look.framed, screen.look.centered) = (framed, centered);
        assert!(!renderer.is_current(&screen, Moment::default(), &buffer.drawn));
        buffer.draw(&mut renderer, &screen, Moment::default());
        assert!(buffer.pixels != before && buffer.pixels == pixels_of(&screen, Moment::default()));
    }
}

#[derive(Clone, Debug)]
enum Edit {
    Put(usize, usize, Cell),
    Size(usize, LineSize),
    Cursor(Cursor),
    Reverse,
    Look(Theme, Option<Typeface>, bool),
    Columns(usize),
    SoftFont(u16),
    Glide(Option<(usize, usize, bool, f32)>),
}

fn edit() -> impl Strategy<Value = Edit> {
    let color = || prop::sample::select(vec![Color::Default, Color::Red, Color::BrightBlue]);
    let ch = prop::sample::select(vec![' ', 'a', 'W', '┼', '▒', '␛', glyph::soft(b'!')]);
    let cell = (ch, any::<u16>(), color(), color()).prop_map(|(ch, bits, fg, bg)| {
        Cell::new(ch, Style { attrs: Attrs::from_bits_truncate(bits), fg, bg })
    });
    let sizes = vec![LineSize::Single, LineSize::DoubleWidth, LineSize::DoubleTop, LineSize::DoubleBottom];
    let themes = vec![Theme::Color, Theme::Amber, Theme::Paper];
    let fonts = vec![None, Some(Typeface::Wy100), Some(Typeface::Outline)];
    prop_oneof![
        12 => (0..SHAPE.rows, 0..SHAPE.cols, cell).prop_map(|(row, col, cell)| Edit::Put(row, col, cell)),
        2 => (0..SHAPE.rows, prop::sample::select(sizes)).prop_map(|(row, size)| Edit::Size(row, size)),
        3 => (0..SHAPE.rows, 0..SHAPE.cols, any::<[bool; 3]>()).prop_map(|(row, col, [visible, block, blinking])| {
            let shape = if block { CursorShape::Block } else { CursorShape::Underline };
            Edit::Cursor(Cursor { row, col, visible, shape, blinking })
        }),
        1 => Just(Edit::Reverse),
        2 => (prop::sample::select(themes), prop::sample::select(fonts), any::<bool>())
            .prop_map(|(theme, font, scan_lines)| Edit::Look(theme, font, scan_lines)),
        1 => (SHAPE.cols..20).prop_map(Edit::Columns),
        1 => any::<u16>().prop_map(Edit::SoftFont),
        2 => prop::option::of((0..2usize, 2..=SHAPE.rows, any::<bool>(), 0f32..1.0)).prop_map(Edit::Glide),
    ]
}

fn apply(edit: Edit, screen: &mut Screen) {
    match edit {
        Edit::Put(row, col, cell) => screen.data_mut()[row].cells[col] = cell,
        Edit::Size(row, size) => screen.data_mut()[row].size = size,
        Edit::Cursor(cursor) => screen.cursor = cursor,
        Edit::Reverse => screen.look.reversed ^= true,
        Edit::Look(theme, font, scan_lines) => {
            (screen.look.theme, screen.look.chosen_font, screen.look.scan_lines) = (theme, font, scan_lines);
        }
        Edit::Columns(cols) => screen.reset(Shape { cols, ..SHAPE }),
        Edit::SoftFont(dots) => {
            let glyph = SoftGlyph { width: 5, height: 10, columns: [dots; SoftGlyph::MAX_DOTS] };
            screen.soft_font = Some(Arc::new(SoftFont::from([(b'!', glyph)])));
        }
        Edit::Glide(glide) => {
            screen.glide = glide.map(|(top, end, up, progress)| Glide {
                rows: top..end,
                direction: if up { GlideDirection::Up } else { GlideDirection::Down },
                leaving: screen.data()[0].clone(),
                progress,
            });
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// Two buffers take turns, as they do under page flips.
    #[test]
    fn drawing_only_damage_equals_a_full_redraw(
        frames in prop::collection::vec((prop::collection::vec(edit(), 0..8), any::<bool>(), prop::bool::weighted(0.1)), 1..16),
        rotation in prop::sample::select(vec![Rotation::None, Rotation::Right, Rotation::UpsideDown, Rotation::Left]),
        margin in 0..5usize,
    ) {
        let view = View { rotation, margins: [margin, 0, 1, margin] };
        let (mut renderer, mut buffers, mut screen) = (Renderer::new(view), [Buffer::new(), Buffer::new()], blank_screen());
        for (index, (edits, blink_off, flash)) in frames.into_iter().enumerate() {
            edits.into_iter().for_each(|edit| apply(edit, &mut screen));
            let (buffer, moment) = (&mut buffers[index % 2], Moment { blink_off, flash });
            let mut scanned_out = buffer.pixels.clone();
            for area in buffer.draw(&mut renderer, &screen, moment) {
                for start in (area.y..area.y + area.height).map(|y| y * STRIDE + area.x) {
                    scanned_out[start..][..area.width].copy_from_slice(&buffer.pixels[start..][..area.width]);
                }
            }
            prop_assert_eq!(renderer.is_current(&screen, moment, &buffer.drawn), screen.glide.is_none());
            let mut fresh = Buffer::new();
            fresh.draw(&mut Renderer::new(view), &screen, moment);
            prop_assert!(buffer.pixels == fresh.pixels, "frame {index} differs from a full redraw");
            prop_assert!(scanned_out == fresh.pixels, "frame {index} changed pixels outside its damage");
        }
    }
}

#[test]
fn one_changed_cell_damages_one_cell_and_no_change_none() {
    let (mut renderer, mut buffer, mut screen) = (Renderer::default(), Buffer::new(), blank_screen());
    buffer.draw(&mut renderer, &screen, Moment::default());
    assert_eq!(buffer.draw(&mut renderer, &screen, Moment { blink_off: true, flash: false }), []);
    screen.data_mut()[1].put(2, "x", Style::PLAIN);
    let damage = buffer.draw(&mut renderer, &screen, Moment::default());
    assert_eq!(damage, [Rect { x: 25, y: 32, width: 10, height: 16 }]);
}

#[test]
fn every_attribute_looks_different() {
    let shown = [
        Attrs::empty(),
        Attrs::BOLD,
        Attrs::DIM,
        Attrs::UNDERLINE,
        Attrs::REVERSE,
        Attrs::HIDDEN,
        Attrs::STRIKE,
        Attrs::OVERLINE,
    ];
    let screen_with = |attrs| {
        let mut screen = blank_screen();
        screen.data_mut()[0].put(0, "a", Style::of(attrs));
        screen
    };
    let pictures = shown.map(|attrs| pixels_of(&screen_with(attrs), Moment::default()));
    for (index, picture) in pictures.iter().enumerate() {
        assert!(!pictures[..index].contains(picture), "{:?}", shown[index]);
    }
    let blinking = screen_with(Attrs::BLINK);
    assert!(crate::blinks(&blinking) && !crate::blinks(&screen_with(Attrs::BOLD)));
    assert!(pixels_of(&blinking, Moment::default()) == pictures[0]);
    assert!(
        pixels_of(&blinking, Moment { blink_off: true, flash: false })
            == pixels_of(&blank_screen(), Moment::default())
    );
}

#[test]
fn a_smooth_scroll_starts_from_the_old_picture_and_ends_on_the_new() {
    let lines = |texts: [&str; 4]| {
        let mut screen = blank_screen();
        screen.data_mut().iter_mut().zip(texts).for_each(|(row, text)| _ = row.put(0, text, Style::PLAIN));
        screen
    };
    let (before, mut after) = (lines(["top", "a", "b", "c"]), lines(["top", "b", "c", ""]));
    let settled = pixels_of(&after, Moment::default());
    let mut at = |progress| {
        after.glide = Some(Glide {
            rows: 1..4,
            direction: GlideDirection::Up,
            leaving: before.data()[1].clone(),
            progress,
        });
        pixels_of(&after, Moment::default())
    };
    assert!(at(0.0) == pixels_of(&before, Moment::default()));
    assert!(at(0.5) != settled && at(0.5) != at(0.0));
    assert!(at(1.0) == settled);
}
