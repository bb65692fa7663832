//! What must hold for any input.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{MODELS, model, vt320};
use crate::testing::{Driver, any_key, assert_cuts_change_nothing, assert_well_formed, seeded, traffic};
use crate::{KeyPress, Pace};

#[rustfmt::skip]
const FRAGMENTS: &[&[u8]] = &[
    b"\x1b", b"\x1b[", b"\x1b[", b"\x1b[?", b"\x1b[=", b"\x9b", b"\xc2\x9b", b";", b"\x1bP", b"\x1b\\", b"\x9c", b"\x18",
    b"\r", b"\n", b"\x08", b"\t", b"\x0c", b"\x0e", b"\x0f", b"\x1a", b"\x1bM", b"\x1bN", b"\x1bH", b"\x1b7", b"\x1b8",
    b"H", b"A", b"B", b"J", b"K", b"L", b"M", b"P", b"@", b"X", b"S", b"T", b"Z", b"b", b"g", b"h", b"l", b"m", b"r",
    b"\x1b[24;78H", b"\x1b[99;200H", b"\x1b[3;9r", b"\x1b[?6h", b"\x1b[?7l", b"\x1b[?7h", b"\x1b[?3h", b"\x1b[?3l",
    b"\x1b[4h", b"\x1b[4l", b"\x1b[?4h", b"\x1b[12l", b"\x1b[1;7;44m", b"\x1b[m", b"\x1b[11m", b"\x1b[12m", b"\x1b[10m",
    b"\x1b#3", b"\x1b#6", b"\x1b#8", b"\x1b(0", b"\x1b(B", b"\x1b-A", b"\x1b[?42h\x1b(K", b"\x1b[1\"q", b"\x1b[?J",
    b"\x1b[2$~\x1b[1$}", b"\x1b[0$}", b"\x1b[0;0|\x1b[0;3;", b"|", b"\x1b[7;40|", b"\x1b[7;24|", b"\x1b[3;1|",
    b"\x1b[5i", b"\x1b[4i", b"\x1b[4i", b"\x1b[?5i", b"\x1b[i", b"\x1b[2i", b"\x1b[?2l", b"\x1bY", b"\x1bW", b"\x1bX", b"\x1b<",
    b"\x1b[61\"p", b"\x1b[63\"p", b"\x1b[!p", b"\x1bc", b"\x1b[6n", b"\x1b[1$w", b"\x1b[1$u", b"\x1bP$qm", b"\x1bP2$t",
    b"\x1bP1$t30;140;1;O;A;O;3;3;N;BAAA", b"\x1bP1;1|17/41", b"\x1bP1;1;1{ @~~/~~;", b"\x1b( @", b"\x1b]", b"\x1b[9999b",
    b"\xc3\xa9", b"\xe2\x94\x80", b"\xe6\xbc\xa2", b"\xf0\x9f\x98\x80", b"e\xcc\x81", b"\xe2\x94", b"\xed\xa0\x80",
];

#[derive(Clone, Debug)]
enum Event {
    Host(Vec<u8>),
    Key(KeyPress),
    Wait(u64),
    Step { setting: Index, forward: bool },
}

fn events(model: &'static crate::Model) -> impl Strategy<Value = Vec<Event>> {
    let event = prop_oneof![
        2 => traffic(FRAGMENTS).prop_map(Event::Host),
        4 => any_key(model).prop_map(Event::Key),
        1 => (0..2000u64).prop_map(Event::Wait),
        2 => any::<(Index, bool)>().prop_map(|(setting, forward)| Event::Step { setting, forward }),
    ];
    prop::collection::vec(event, 0..30)
}

fn any_model() -> impl Strategy<Value = &'static crate::Model> {
    prop_oneof![Just(model("vt320")), select(MODELS.iter().collect::<Vec<_>>())]
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn cutting_the_host_bytes_changes_nothing(
        model in any_model(),
        encoding in select(&["8bit", "utf-8"][..]),
        bytes in traffic(FRAGMENTS),
        cuts in prop::collection::vec(1..40usize, 1..8),
    ) {
        assert_cuts_change_nothing(model, &[("encoding", encoding)], &bytes, &cuts);
    }

    #[test]
    fn anything_leaves_a_well_formed_screen(
        (model, events) in any_model().prop_flat_map(|model| (Just(model), events(model))),
    ) {
        let mut driver = Driver::paced(model, &[], Pace::Live);
        let settings = (model.declare_settings)();
        for event in events {
            match event {
                Event::Host(bytes) => _ = driver.host(bytes),
                Event::Key(press) => driver.terminal.press(press),
                Event::Wait(millis) => _ = driver.wait(millis),
                Event::Step { setting, forward } => {
                    let setting = setting.get(&settings);
                    if let Some(value) = setting.step(driver.terminal.settings().get(&setting.key), forward) {
                        driver.terminal.change_setting(&setting.key, &value).unwrap();
                    }
                }
            }
            assert_well_formed(&driver.screen());
        }
    }

    #[test]
    fn broken_utf8_is_replaced_as_the_standard_library_does(
        bytes in prop::collection::vec(select(&b"a\x80\x8f\x90\x9f\xa0\xbf\xc0\xc3\xe0\xe2\xed\xf0\xf4\xf5"[..]), 0..12),
    ) {
        let bytes = [&bytes[..], b"."].concat();
        let show = |bytes: &[u8]| vt320(&[("encoding", "utf-8")]).host(bytes).screen();
        prop_assert_eq!(show(&bytes), show(String::from_utf8_lossy(&bytes).as_bytes()));
    }

    #[test]
    fn repeating_a_character_equals_sending_it_that_often(
        start in select(&["", "\x1b[9;33H", "\x1b[24;79H", "\x1b[5;9r\x1b[2;7H", "\x1b[?7l", "\x1b[4h"][..]),
        ch in select(&["x", "漢"][..]),
        count in 1..5000usize,
    ) {
        let show = |text: String| {
            let mut driver = Driver::new(model("bbs-ansi"), &[("encoding", "utf-8")]);
            driver.host(format!("\x1b#8{start}{text}")).screen()
        };
        prop_assert_eq!(show(format!("{ch}\x1b[{count}b")), show(ch.repeat(count + 1)));
    }
}

#[test]
fn the_shortcut_for_character_widths_agrees_with_unicode() {
    for ch in ('\0'..'\u{3000}').filter(|&ch| ch != '\u{AD}') {
        let width = unicode_width::UnicodeWidthChar::width(ch).unwrap_or(0).min(2);
        assert_eq!(crate::dec::text::cell_count(ch), width, "{ch:?}");
    }
}
