use guise_screen::Screen;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::Item;

const SHAPE: Shape = Shape { rows: 24, cols: 80, above: 1, below: 0 };

fn form() -> Page<String> {
    let items = [
        Item::heading("Head"),
        Item::button("Go", "go".to_owned()),
        Item::choice("Speed", "b", &["a", "b", "c"], |value| value),
        Item::entry("Name", "Ada", |value| value).about("Who it is"),
        Item::ruler([3].into(), 132, |stops| format!("{stops:?}")),
    ];
    Page::new("Form", items).boxed(40).button("Save", "save".to_owned())
}

fn drawn(panel: &Panel, page: &Page<String>, shape: Shape) -> Vec<String> {
    let mut screen = Screen::default();
    screen.reset(shape);
    panel.draw(page, &mut screen);
    screen.glass().iter().map(|row| row.text()).collect()
}

/// The messages that the inputs give, with `!` for closing.
fn work(inputs: &[Input]) -> String {
    let (mut panel, page) = (Panel::default(), form());
    let reactions = inputs.iter().filter_map(|&input| match panel.input(&page, input, SHAPE) {
        Reaction::Nothing => None,
        Reaction::Message(message) => Some(message),
        Reaction::Close => Some("!".to_owned()),
    });
    reactions.collect::<Vec<_>>().join(" ")
}

fn click_on(text: &str) -> Input {
    let lines = drawn(&Panel::default(), &form(), SHAPE);
    let (row, line) = lines.iter().enumerate().find(|(_, line)| line.contains(text)).unwrap();
    Input::Click { row, col: line[..line.find(text).unwrap()].chars().count() }
}

#[test]
fn keys_work_every_kind_of_item() {
    use Input::*;
    assert_eq!(work(&[Enter, Down, Left, Right, Control('s'), Escape]), "go a c save !");
    assert_eq!(work(&[Char('n'), Enter, Home, Delete, Char('I'), End, Backspace, Enter]), "Id");
    assert_eq!(
        work(&[Char('n'), Char('x'), Enter, Char('y'), Up, Char('z'), Enter, Char('q'), Escape]),
        "x xz"
    );
    assert_eq!(work(&[Up, Right, Enter, Right, Enter]), "{2, 3} {}");
}

#[test]
fn clicks_work_them_too() {
    assert_eq!(work(&["Go", "Speed", "T", "Save", "Head", "Close"].map(click_on)), "go c {} save !");
    assert_eq!(work(&[Input::Click { row: 0, col: 0 }]), "!");
}

#[test]
fn a_log_follows_its_end_until_it_is_scrolled() {
    let log = |count: usize| {
        Page::new("Log", (0..count).map(|line| Item::text(format!("line {line}.")))).following_end()
    };
    let shows = |panel: &Panel, count, text| drawn(panel, &log(count), SHAPE).concat().contains(text);
    let mut panel = Panel::default();
    assert!(shows(&panel, 50, "line 49."));
    panel.input(&log(50), Input::Up, SHAPE);
    assert!(shows(&panel, 60, "line 48.") && !shows(&panel, 60, "line 49."));
    panel.input(&log(60), Input::End, SHAPE);
    assert!(shows(&panel, 70, "line 69."));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_input_on_any_screen_leaves_a_whole_panel(
        inputs in prop::collection::vec((0..20usize, 0..30usize, 0..140usize, 0..6usize), 0..60),
        (rows, cols) in (1..50usize, 1..140usize),
    ) {
        use Input::*;
        let (mut panel, shape) = (Panel::default(), Shape { rows, cols, above: 1, below: 2 });
        for (kind, row, col, length) in inputs {
            let keys = [Up, Down, Left, Right, PageUp, PageDown, Home, End, Enter, Escape, Backspace, Delete, Insert, Char('é'), Control('u')];
            // A page may change under the operator.
            let mut page = form();
            page.items.truncate(length);
            panel.input(&page, keys.get(kind).copied().unwrap_or(Click { row, col }), shape);
            let lines = drawn(&panel, &page, shape).concat();
            prop_assert!(lines.contains("┌─ Form ") && lines.contains('┘'));
        }
    }
}
