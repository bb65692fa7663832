//! Times a full repaint of 1920x1080 beside a plain copy of one frame. Prints a line for each kind of screen:
//! its name, then the best time of each in seconds, parted by tabs.

use std::hint::black_box;
use std::time::{Duration, Instant};

use guise_render::{Canvas, Drawn, Fonts, Moment, Renderer, View};
use guise_screen::{Cell, Color, Screen, Shape, Style};

const WIDTH: usize = 1920;
const HEIGHT: usize = 1080;
const ROUNDS: usize = 100;

fn main() {
    let fonts = Fonts::default();
    let (frame, mut pixels) = (vec![0x55_5555_u32; WIDTH * HEIGHT], vec![0; WIDTH * HEIGHT]);
    for (name, cols, colors) in
        [("80 columns", 80, 1), ("80 columns, 7 colours", 80, 7), ("132 columns", 132, 1)]
    {
        let (screen, mut renderer) = (full_screen(cols, colors), Renderer::new(View::default()));
        let (mut repaint, mut copy) = (Duration::MAX, Duration::MAX);
        for _ in 0..ROUNDS {
            repaint = repaint.min(time(|| {
                let pixels = black_box(&mut pixels);
                let mut canvas = Canvas { pixels, width: WIDTH, height: HEIGHT, stride: WIDTH };
                renderer.draw(&screen, Moment::default(), &fonts, &mut canvas, &mut Drawn::default());
            }));
            copy = copy.min(time(|| black_box(&mut pixels).copy_from_slice(black_box(&frame))));
        }
        println!("{name}\t{}\t{}", repaint.as_secs_f64(), copy.as_secs_f64());
    }
}

/// Every cell has a printing character, and no two neighbours the same.
fn full_screen(cols: usize, colors: usize) -> Screen {
    let mut screen = Screen::default();
    screen.reset(Shape { rows: 24, cols, above: 0, below: 1 });
    let cells = screen.glass_mut().iter_mut().flat_map(|row| &mut row.cells);
    let inks = Color::ANSI[1..8].iter().rev().take(colors).cycle();
    for ((cell, ch), &fg) in cells.zip(('!'..='~').cycle()).zip(inks) {
        *cell = Cell::new(ch, Style { fg, ..Style::PLAIN });
    }
    screen
}

fn time(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}
