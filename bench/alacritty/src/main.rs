//! Does what `guised play --host-file` does, on 80x24. Prints the last screen, then the cursor's row and column.

use std::fs::File;
use std::io::{self, BufRead, BufReader};

use alacritty_terminal::event::VoidListener;
use alacritty_terminal::index::Line;
use alacritty_terminal::term::test::TermSize;
use alacritty_terminal::term::{Config, Term};
use alacritty_terminal::vte::ansi::Processor;

const ROWS: usize = 24;
const COLS: usize = 80;
/// Both as in guise.
const SCROLLBACK_LINES: usize = 1000;
const READ_BYTES: usize = 64 << 10;

fn main() -> io::Result<()> {
    let path = std::env::args_os().nth(1).ok_or_else(|| io::Error::other("usage: alacritty-peer FILE"))?;
    let mut file = BufReader::with_capacity(READ_BYTES, File::open(path)?);
    let config = Config { scrolling_history: SCROLLBACK_LINES, ..Config::default() };
    let mut term = Term::new(config, &TermSize::new(COLS, ROWS), VoidListener);
    let mut parser: Processor = Processor::new();
    while !file.fill_buf()?.is_empty() {
        parser.advance(&mut term, file.buffer());
        file.consume(file.buffer().len());
    }
    for row in 0..ROWS {
        let text: String = term.grid()[Line::from(row)][..].iter().map(|cell| cell.c).collect();
        println!("{}", text.trim_end());
    }
    let cursor = term.grid().cursor.point;
    println!("{} {}", cursor.line.0 + 1, cursor.column.0 + 1);
    Ok(())
}
