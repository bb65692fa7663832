use std::collections::HashMap;

use guise_screen::Typeface;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::font::{Face, Fonts};
use crate::graphics;
use crate::mask::{FULL, Mask};

const SMALL: &str = "guise-font 1
# A comment.
cell 5 8
stroke 1
body 1 3
underline 8

glyphs U     #     U+0301
       ..... ..... .....
       ..... ..... ..#..
       #.#.. ##... .....
       #.#.. ..... .....
       #.#.. ..... .....
       #.#.. ..... .....
       ###.. ..... .....
       ..... ....# .....
accent U+0301 Ú=U
same u=U
";

/// Each built-in font, with its cells on monitors from 640x480 to 3840x2160 at its number of columns.
fn for_each_size(check: impl Fn(&DotFont, (usize, usize))) {
    let monitors =
        [(640, 480), (800, 600), (1024, 768), (1280, 800), (1366, 768), (1920, 1080), (3840, 2160)];
    for_each_font(|font, cols| {
        for (width, height) in monitors.into_iter().filter(|&(width, _)| width / cols >= 6) {
            [25, 29].into_iter().for_each(|rows| check(font, (width / cols, height / rows)));
        }
    });
}

fn for_each_font(check: impl Fn(&DotFont, usize)) {
    let fonts = Fonts::default();
    for (typeface, cols) in
        [Typeface::Vt320, Typeface::Wy100].into_iter().flat_map(|it| [(it, 80), (it, 132)])
    {
        check(fonts.dots(Face { typeface, is_default: true, is_narrow: cols > 80 }).unwrap(), cols);
    }
}

fn drawn(font: &DotFont, ch: char, cell: (usize, usize), (across, down): (usize, usize)) -> Mask {
    let (beam, mut mask) = (Beam::new(font, cell.0, cell.1), Mask::blank(cell.0 * across, cell.1 * down));
    match font.glyph(ch) {
        Some(rows) => beam.draw(rows, false, &mut mask),
        None => assert!(graphics::draw(ch, beam.pen().times(across, down), &mut mask), "no {ch}"),
    }
    mask
}

fn row(mask: &Mask, y: usize) -> Vec<u8> {
    mask.coverage[y * mask.width..][..mask.width].to_vec()
}

fn column(mask: &Mask, x: usize) -> Vec<u8> {
    mask.coverage.iter().skip(x).step_by(mask.width).copied().collect()
}

/// The strokes that a line of pixels crosses.
fn strokes(pixels: &[u8]) -> Vec<Vec<u8>> {
    pixels.split(|&level| level == 0).filter(|run| !run.is_empty()).map(<[u8]>::to_vec).collect()
}

fn art(font: &DotFont, ch: char) -> String {
    let text =
        |dots: &u32| (0..font.metrics.width).map(|x| if dots >> x & 1 == 1 { '#' } else { '.' }).collect();
    font.glyph(ch).unwrap().iter().map(text).collect::<Vec<String>>().join(" ")
}

#[test]
fn the_fonts_have_all_that_the_devices_and_the_panels_show() {
    const SPECIALS: [&str; 6] = [
        "ŒœŸĲĳŉƒ⸮�↲♦▶◀",
        "ΓΔΘΛΞΠΣΥΦΨΩαβγδεζηθικλνξπρστυφχψω⁵⁷₀₁₂₃₄₅₆₇₈₉⅟⇒⇔∂∇√∝∞∧∨∩∪∫∴∼≃≠≡≤≥⊂⊃⌠⌡⎡⎣⎤⎦⎧⎨⎩⎫⎬⎭⎷",
        "◆▒␉␊␋␌␍␤⎺⎻⎼⎽␡",
        "•‼ⁿ₧↔↕↨∙∟≈⌂⌐■▬▲►▼◄○◘◙☺☻☼♀♂♠♣♥♪♫",
        "┌─┐└┘├┤│═║█░▌▐",
        "▲▼◂▸★…←↑↓→",
    ];
    let ranges = ['!'..='~', '¡'..='ÿ', '␀'..='␟'];
    for_each_font(|font, _| {
        for ch in ranges.clone().into_iter().flatten().chain(SPECIALS.concat().chars()) {
            assert!(
                drawn(font, ch, (16, 32), (1, 1)).coverage.iter().any(|&level| level > 200),
                "{ch} is blank"
            );
        }
    });
}

#[test]
fn no_two_letters_or_signs_look_alike_at_any_size() {
    const SOFT_HYPHEN: char = '\u{AD}';
    for_each_size(|font, cell| {
        let mut seen = HashMap::new();
        for ch in ('!'..='~').chain('¡'..='ÿ').chain('␀'..='␡').filter(|&ch| ch != SOFT_HYPHEN) {
            let twin = seen.insert(drawn(font, ch, cell, (1, 1)).coverage, ch);
            assert_eq!(twin, None, "{ch} in {cell:?}");
        }
    });
}

#[test]
fn every_stem_and_every_bar_is_as_thick_as_the_others() {
    for_each_size(|font, cell| {
        for size in [(1, 1), (2, 1), (2, 2)] {
            let mask = |ch| drawn(font, ch, cell, size);
            // Just below the middle of a letter's seventh row, it has only stems.
            let y = cell.1 * size.1 * 13 / (2 * font.rows()) + size.1;
            let stems: Vec<_> = "HILTPFnhΓ|".chars().flat_map(|ch| strokes(&row(&mask(ch), y))).collect();
            assert_eq!(stems.len(), 13, "{cell:?} {size:?}");
            assert!(stems.iter().all(|stem| *stem == stems[0]), "{cell:?} {size:?} {stems:?}");

            let x = (cell.0 - 1) / 2 * size.0;
            let bars: Vec<_> = "EHL=≡-_─".chars().flat_map(|ch| strokes(&column(&mask(ch), x))).collect();
            assert_eq!(bars.len(), 13, "{cell:?} {size:?}");
            assert!(bars.iter().all(|bar| *bar == bars[0] && bar[0] == FULL), "{cell:?} {size:?} {bars:?}");
        }
    });
}

#[test]
fn letters_keep_apart_and_bold_ones_are_heavier() {
    for_each_size(|font, cell| {
        let letters = ('0'..='9').chain('A'..='Z').chain('a'..='z');
        let is_clear =
            |x| letters.clone().all(|ch| strokes(&column(&drawn(font, ch, cell, (1, 1)), x)).is_empty());
        assert!(is_clear(0) || is_clear(cell.0 - 1), "{cell:?}");
        for ch in letters {
            let (plain, mut bold) = (drawn(font, ch, cell, (1, 1)), Mask::blank(cell.0, cell.1));
            Beam::new(font, cell.0, cell.1).draw(font.glyph(ch).unwrap(), true, &mut bold);
            let light = |mask: &Mask| mask.coverage.iter().map(|&level| usize::from(level)).sum::<usize>();
            assert!(light(&bold) * 100 > light(&plain) * 105, "{ch} in {cell:?}");
        }
    });
}

#[test]
fn lines_and_the_pieces_of_tall_signs_meet_their_neighbours() {
    for_each_size(|font, cell| {
        for size in [(1, 1), (2, 1), (2, 2)] {
            let mask = |ch| drawn(font, ch, cell, size);
            let (last_x, last_y) = (cell.0 * size.0 - 1, cell.1 * size.1 - 1);
            let (left, right) = (|ch| column(&mask(ch), 0), |ch| column(&mask(ch), last_x));
            let (top, bottom) = (|ch| row(&mask(ch), 0), |ch| row(&mask(ch), last_y));
            assert!("┌═_".chars().all(|ch| right(ch).contains(&FULL)) && bottom('┌').contains(&FULL));
            assert!("─┬┼┤┐┘".chars().all(|ch| left(ch) == right('┌')), "{cell:?} {size:?}");
            assert!("│├┼┴└┘⎣⎨".chars().all(|ch| top(ch) == bottom('┌')), "{cell:?} {size:?}");
            assert!("═╦╬╗".chars().all(|ch| left(ch) == right('╔')), "{cell:?} {size:?}");
            assert_eq!(left('_'), right('_'));
            assert!(mask('█').coverage.iter().all(|&level| level == FULL));
            for piece in [bottom('⌠'), top('⌡')] {
                let meets = |(line, piece): (u8, u8)| line < FULL || piece == FULL;
                assert!(top('│').into_iter().zip(piece).all(meets), "{cell:?} {size:?}");
            }
        }
    });
}

#[test]
fn a_font_is_read_with_its_composed_and_shared_glyphs() {
    let font = DotFont::parse(SMALL.as_bytes()).unwrap();
    assert_eq!(art(&font, '#'), "..... ..... ##... ..... ..... ..... ..... ....#");
    assert_eq!(art(&font, 'Ú'), "..#.. ..... #.#.. #.#.. #.#.. #.#.. ###.. .....");
    assert_eq!(font.glyph('u'), font.glyph('U'));
}

#[test]
fn a_capital_shrinks_under_an_accent_and_a_small_letter_does_not() {
    for_each_font(|font, _| {
        let glyph = |ch| font.glyph(ch).unwrap();
        assert_eq!((&glyph('Ô')[..2], glyph('Ô')[2]), (&glyph('\u{302}')[1..3], 0));
        assert_eq!((glyph('Ô')[3], &glyph('Ô')[8..]), (glyph('O')[2], &glyph('O')[8..]));
        assert_eq!((&glyph('ô')[..4], &glyph('ô')[4..]), (&glyph('\u{302}')[..4], &glyph('o')[4..]));
        assert_eq!((&glyph('Ç')[..9], &glyph('Ç')[9..]), (&glyph('C')[..9], &glyph('\u{327}')[9..]));
    });
}

#[test]
fn editors_may_add_marks_tabs_blank_lines_and_carriage_returns() {
    let saved = format!("\u{FEFF}\n{}", SMALL.replace(' ', "\t").replace('\n', " \r\n\r\n"));
    let utf16 = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let commented = [b"# caf\xE9\r", SMALL.replace('\n', "\r").replace("U+", "u+").as_bytes()].concat();
    for file in [saved.into_bytes(), utf16, commented] {
        assert_eq!(DotFont::parse(&file), DotFont::parse(SMALL.as_bytes()));
    }
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let mistakes = [
        ("guise-font 1", "STARTFONT 2.1", r#"line 1: expected "guise-font 1""#),
        ("guise-font 1", "guise-font 2", r#"line 1: guise cannot read version "2""#),
        ("cell 5 8", "cell 5 33", "line 3: expected cell and two numbers from 4 to 32"),
        ("stroke 1\n", "", "line 4: expected stroke and a number from 1 to 2"),
        ("body 1 3", "body 3 3", "line 5: the body must be wider than a stroke"),
        ("underline 8", "underline 9", "line 6: expected underline and a number from 1 to 8"),
        ("glyphs U", "glyphs #", "line 8: '#' has a glyph already"),
        (
            "glyphs U",
            "glyphs U+D800",
            r#"line 8: "U+D800" is neither one character nor a number such as U+00C5"#,
        ),
        ("##... ", "", "line 11: expected row 3 of 8 for 3 glyphs, but found 2"),
        ("###..", "###.", r####"line 15: a row of 'U' must be 5 of # and . but is "###.""####),
        ("###..", "xxx..", r#"line 15: a row of 'U' must be 5 of # and . but is "xxx..""#),
        ("accent U+0301", "accent ^", "line 17: '^' has no glyph above this line"),
        ("u=U", "u", r#"line 18: "u" is not NEW=OLD"#),
        ("same", "alias", r#"line 18: expected glyphs, accent or same, not "alias u=U""#),
        ("same u=U", "glyphs u", "line 18: expected row 1 of 8 for 1 glyphs, but found 0"),
    ];
    for (right, wrong, message) in mistakes {
        let error = DotFont::parse(SMALL.replace(right, wrong).as_bytes()).unwrap_err();
        assert_eq!(error.to_string(), message);
    }
    let latin_1: Vec<u8> = SMALL.chars().map(|ch| ch as u8).collect();
    let error = DotFont::parse(&latin_1).unwrap_err();
    assert_eq!(error.to_string(), "line 17: this is not UTF-8; save the file as UTF-8");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_font_is_refused_or_draws_in_any_cell(
        damage in prop::collection::vec((0..SMALL.len(), prop::sample::select(&b"#. \n=U+0123459"[..])), 0..3),
        (width, height) in (1..40usize, 1..40usize),
    ) {
        let mut file = SMALL.as_bytes().to_vec();
        damage.into_iter().for_each(|(at, byte)| file[at] = byte);
        if let Ok(font) = DotFont::parse(&file) {
            for &ch in font.glyphs.keys().chain(&['╬', '⎽']) {
                drawn(&font, ch, (width, height), (2, 1));
            }
        }
    }
}
