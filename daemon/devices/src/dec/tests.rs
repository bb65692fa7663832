//! What the conformance cases cannot reach: time, the link, live settings, pixels, and properties.

mod live;
mod properties;

use guise_screen::{Attrs, Color, ColorPair, CursorShape, SoftGlyph};

use super::MODELS;
use crate::testing::Driver;
use crate::{Chord, Keymap, Model};

fn model(name: &str) -> &'static Model {
    MODELS.iter().find(|model| model.name == name).unwrap()
}

fn vt320(settings: &[(&str, &str)]) -> Driver {
    Driver::new(model("vt320"), settings)
}

fn soft_glyph(load: &str) -> Option<SoftGlyph> {
    vt320(&[]).host(load).screen().soft_font?.get(&b'!').copied()
}

#[test]
fn a_full_cell_soft_glyph_keeps_its_matrix_and_drops_dots_beyond_it() {
    let glyph = soft_glyph("\x1bP1;1;0;5;0;2;8{ @@A~??~/??~\x1b\\").unwrap();
    assert_eq!((glyph.width, glyph.height), (5, 8));
    assert_eq!(glyph.columns[..6], [0b1, 0b10, 0xFF, 0, 0, 0]);
}

#[test]
fn a_text_soft_glyph_is_centred_in_the_cell_of_its_screen_width() {
    let glyph = soft_glyph("\x1bP1;1;0;5;0;1;8{ @@\x1b\\").unwrap();
    assert_eq!((glyph.width, glyph.height, glyph.columns[5]), (15, 12, 0b100));
    let glyph = soft_glyph("\x1bP1;1;0;5;2;0;0{ @@\x1b\\").unwrap();
    assert_eq!((glyph.width, glyph.height, glyph.columns[2]), (9, 12, 0b1));
    let vt220_glyph = soft_glyph("\x1bP1;1;0;4{ @~/~\x1b\\").unwrap();
    assert_eq!((vt220_glyph.width, vt220_glyph.height, vt220_glyph.columns[1]), (10, 10, 0x3FF));
}

#[test]
fn an_illegal_parameter_or_an_endless_string_loads_no_soft_font() {
    for parameters in ["2", ";96", ";;3", ";;;1", ";;;16", ";;;;3", ";;;;;3", ";;;;;;13", ";;;;;;;2"] {
        assert_eq!(soft_glyph(&format!("\x1bP{parameters}{{ @~\x1b\\")), None, "{parameters}");
    }
    assert_eq!(soft_glyph(&format!("\x1bP{{ @{}\x1b\\", "~".repeat(70_000))), None);
}

#[test]
fn a_terminal_state_report_restores_all_that_it_was_taken_with() {
    let probe = "\x1b[1$u\x1b[2$w\x1bP$qm\x1b\\\x1bP$qr\x1b\\\x1b[&u\x1b[?6$p\x1b[4$p\x1b[H\x1b[1$w";
    let mut first = vt320(&[]);
    first.host("\x1b[7;30|\x1b[?3;5;6;42h\x1b[4h\x1b[?7;25l\x1b[3;28r\x1b[3g\x1b[;100H\x1bH\x1b[1;4;32;45m");
    first.host("\x1b[1\"q\x1b(K\x1b)0\x1b.A\x0e\x1b|\x1bP1!uA\x1b\\\x1b[2$~\x1b[1$u");
    let report = String::from_utf8(first.take_sent()).unwrap();
    let data = report.strip_prefix("\x1bP1$s").unwrap().strip_suffix("\x1b\\").unwrap();
    assert!(data.bytes().all(|byte| (b'@'..=b'O').contains(&byte)), "{data}");

    let mut second = vt320(&[]);
    second.host(format!("\x1bP1$p{data}\x1b\\"));
    assert_eq!(second.host(probe).take_sent(), first.host(probe).take_sent());
    assert_eq!(second.screen(), first.screen());

    let untouched = vt320(&[]).host(probe).take_sent();
    let damaged = [&data[1..], &data[2..], &data.replacen('@', "A", 1), ""];
    for data in damaged {
        assert_eq!(vt320(&[]).host(format!("\x1bP1$p{data}\x1b\\{probe}")).take_sent(), untouched);
    }
}

#[test]
fn the_screen_colour_replaces_the_default_background_until_a_reset() {
    let mut driver = vt320(&[("color-bold", "14, 1")]);
    let look = driver.host("\x1b[>1m").screen().look;
    assert_eq!(look.mix(Attrs::empty()), ColorPair { fg: Color::White, bg: Color::Red });
    assert_eq!(look.mix(Attrs::REVERSE), ColorPair { fg: Color::Red, bg: Color::White });
    let look = driver.host("\x1bc").screen().look;
    assert_eq!(look.mix(Attrs::BOLD), ColorPair { fg: Color::BrightYellow, bg: Color::Blue });
}

#[test]
fn the_status_row_has_a_cursor_of_its_own() {
    let mut driver = vt320(&[("status-line", "host-writable")]);
    assert_eq!(driver.host("\x1b[1$}abc").screen().status_cursor, Some((0, 3)));
    let screen = driver.host("\x1b[?25l").screen();
    assert_eq!((screen.status_cursor, screen.cursor.visible), (None, true));
}

#[test]
fn sco_scan_lines_choose_the_cursor_shape() {
    let mut driver = Driver::new(model("sco-ansi"), &[]);
    assert_eq!(driver.host("\x1b[=10;12C").screen().cursor.shape, CursorShape::Underline);
    assert_eq!(driver.host("\x1b[=0;12C").screen().cursor.shape, CursorShape::Block);
    assert_eq!(driver.screen().shape().glass_rows(), 25);
}

#[test]
fn only_unknown_sequences_are_counted() {
    let mut driver = vt320(&[]);
    driver.host("\x1b[m\x1b[?9h\x1b1\x1b<\x1b\\\x1b(0\x1b[4i\x1b]0;title\x07");
    assert_eq!(driver.terminal.unknown_sequences(), 0);
    driver.host("\x1b[?1049h\x1b[2G\x1b[1:2m\x1b(%z\x1bPz\x1b\\\x1bg");
    assert_eq!(driver.terminal.unknown_sequences(), 6);
}

#[test]
fn on_unix_the_erase_character_is_what_backspace_sends_and_terminfo_expects() {
    for model in MODELS {
        let settings = model.unix_settings();
        let pairs: Vec<_> = settings.iter().map(|(setting, value)| (setting.key.as_str(), value)).collect();
        let kbs = if model.name == "vt320" { 0x7F } else { 0x08 };
        assert_eq!(model.host_view(&settings).erase, kbs, "{model:?}");
        assert_eq!(Driver::new(model, &pairs).keys("backspace").take_sent(), [kbs], "{model:?}");
    }
}

#[test]
fn the_key_maps_put_the_keys_where_the_manual_has_them() {
    let resolve = |map: &Keymap, chord, layer| {
        map.resolve(Chord::parse(chord).unwrap(), layer).unwrap().name(model("vt320").keys)
    };
    let mut map = Keymap::of(model("vt320"));
    assert_eq!(resolve(&map, "alt+shift+f3", None), "shift+f13");
    assert_eq!(resolve(&map, "alt+f3", Some("wordperfect")), "alt+f3");
    assert_eq!(resolve(&map, "kp-minus", None), "pf4");
    map.extend(include_str!("../../../../keymaps/dec-at.keys")).unwrap();
    assert_eq!(resolve(&map, "escape", None), "pf1");
    assert_eq!(resolve(&map, "alt+shift+P", None), "shift+f20");
    assert_eq!(resolve(&map, "escape", Some("wordperfect")), "escape");
}
