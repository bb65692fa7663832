//! Dot-matrix fonts: whatever is accepted must also draw.
#![no_main]

use guise_render::{Canvas, Drawn, Fonts, Moment, Renderer, View, is_outline_font};
use guise_screen::{Attrs, Screen, Shape, Style};

const SHAPE: Shape = Shape { rows: 2, cols: 8, above: 0, below: 0 };

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    // Outline fonts are fontdue's to read.
    if is_outline_font(file) {
        return;
    }
    let Ok(fonts) = Fonts::with_font(file) else { return };
    let mut screen = Screen::default();
    screen.reset(SHAPE);
    for (row, attrs) in screen.data_mut().iter_mut().zip([Attrs::empty(), Attrs::BOLD | Attrs::UNDERLINE]) {
        // Glyphs that guise draws itself where the file has none, since an outline font is slow to load.
        row.put(0, "╬─┐⎽│┼█▒", Style::of(attrs));
    }
    let (width, height) = (8 + file.len() % 200, 4 + file.len() % 90);
    let mut canvas = Canvas { pixels: &mut vec![0; width * height], width, height, stride: width };
    Renderer::new(View::default()).draw(
        &screen,
        Moment::default(),
        &fonts,
        &mut canvas,
        &mut Drawn::default(),
    );
});
