//! The three status rows (BTE manual, section 3, "Reading the Screen").

use guise_screen::{Attrs, Cell, Screen, Style};

use super::Bte;
use super::dialogs::Dialog;
use super::environment::{Environment, Notice, State};
use super::options::Opt;
use super::page::Reach;
use super::window::{SCREEN_COLUMNS, SPLITS};
use crate::context::Context;

const LINES: usize = 3;
const HALF: usize = SCREEN_COLUMNS / 2;
/// Room for the longest message, with a page number.
const MESSAGE_WIDTH: usize = 19;
const LIT: Style = Style::of(Attrs::REVERSE);

/// A screen of 40 columns shows each status line as two rows.
pub(super) fn rows_for(columns: usize) -> usize {
    if columns > HALF { LINES } else { 2 * LINES }
}

/// A status line, as words with a space between each two.
#[derive(Default)]
pub(super) struct Line {
    cells: Vec<Cell>,
    /// Where it is best folded.
    fold: Option<usize>,
}

impl Line {
    pub(super) fn word(&mut self, text: &str) {
        self.styled_word(text, Style::PLAIN);
    }

    pub(super) fn styled_word(&mut self, text: &str, style: Style) {
        self.cells.extend(text.chars().map(|ch| Cell::new(ch, style)));
        self.cells.extend((!text.is_empty()).then_some(Cell::BLANK));
    }

    fn of(text: &str) -> Self {
        let mut line = Self::default();
        line.word(text);
        line
    }

    fn pad_to(&mut self, column: usize) {
        self.cells.resize(self.cells.len().max(column), Cell::BLANK);
    }

    fn fold_here(&mut self) {
        self.fold = Some(self.cells.len());
    }

    pub(super) fn start_second_half(&mut self) {
        self.pad_to(HALF);
        self.fold_here();
    }

    fn draw(&self, index: usize, screen: &mut Screen) {
        let is_folded = screen.shape().below > LINES;
        let mut put = |row: usize, cells: &[Cell]| {
            screen.status_mut(row).cells.iter_mut().zip(cells).for_each(|(slot, &cell)| *slot = cell);
        };
        if is_folded {
            let (first, second) = self.cells.split_at(self.fold.unwrap_or(HALF).min(self.cells.len()));
            put(2 * index, first);
            put(2 * index + 1, second);
        } else {
            put(index, &self.cells);
        }
    }
}

impl Bte {
    pub(super) fn draw_status(&self, screen: &mut Screen, cx: &Context) {
        let environment = self.attended();
        let [first, second] = match &self.dialog {
            Some(Dialog::Printer(menu)) => menu.lines(),
            _ => [self.prompt().unwrap_or_else(|| application_line(environment)), self.environment_line()],
        };
        for (index, line) in [first, second, self.system_line(cx)].iter().enumerate() {
            line.draw(index, screen);
        }
        // A rule parts the status rows from the page.
        screen.status_mut(0).cells.iter_mut().for_each(|cell| cell.style.attrs |= Attrs::OVERLINE);
    }

    fn prompt(&self) -> Option<Line> {
        match self.dialog.as_ref()? {
            Dialog::Finish => Some(Line::of("Press GO to finish, or CANCEL")),
            Dialog::Windows(choice) => {
                Some(Line::of(&format!("Window Configuration: {}", split_name(SPLITS[*choice]))))
            }
            Dialog::ByteEditor(editor) => {
                editor.verdict.map(|taken| Line::of(if taken { "ACK" } else { "NAK" }))
            }
            _ => None,
        }
    }

    fn environment_line(&self) -> Line {
        let environment = self.attended();
        let (page, text) = (environment.page(), |opt| environment.options.text(opt));
        let text_if = |applies: bool, opt| if applies { text(opt) } else { String::new() };
        let in_editor_command =
            matches!(&self.dialog, Some(Dialog::ByteEditor(editor)) if editor.is_in_command());
        let reach = environment.insertion.map(|insertion| insertion.reach);
        let (row, column) = page.row_and_column(page.cursor);

        let mut line = Line::default();
        line.styled_word(&message(environment), Style::of(Attrs::BOLD));
        line.pad_to(MESSAGE_WIDTH + 1);
        line.word(&text(Opt::EnvironmentId));
        line.word(&text_if(self.control.is_some() || in_editor_command, Opt::TextControl));
        line.word(&text_if(page.forms, Opt::TextForm));
        line.fold_here();
        line.word(&text_if(reach == Some(Reach::Row), Opt::TextInsertLine));
        line.word(&text_if(reach == Some(Reach::Page), Opt::TextInsertPage));
        line.word(&text_if(environment.search.on, Opt::TextSearch));
        line.word(&text(if environment.types_capitals() { Opt::TextUppercase } else { Opt::TextLowercase }));
        for (opt, index) in
            [(Opt::TextColumn, column), (Opt::TextRow, row), (Opt::TextPage, environment.cursor_page)]
        {
            line.word(&text(opt));
            line.word(&(index + 1).to_string());
        }
        line
    }

    /// It also carries the lamps that the workstation has on its keys.
    fn system_line(&self, cx: &Context) -> Line {
        let attended = self.attended();
        let mut line = Line::default();
        for opt in [Opt::TextEnquiry, Opt::TextReceive] {
            line.word(&attended.options.text(opt));
            for environment in self.environments.iter().filter(|environment| environment.is_enabled()) {
                let indicators = environment.indicators;
                let is_lit = if opt == Opt::TextEnquiry { indicators.enquiry } else { indicators.written };
                line.styled_word(
                    &(environment.index + 1).to_string(),
                    if is_lit { LIT } else { Style::PLAIN },
                );
            }
            line.cells.push(Cell::BLANK);
        }
        let state = match attended.state() {
            State::Local => "[LOCAL]",
            State::Receive => "[RCV]",
            State::Transmit => "[XMIT]",
        };
        line.styled_word(state, Style::of(Attrs::BOLD));
        line.styled_word(if attended.indicators.enquiry { "[ENQ]" } else { "" }, LIT);
        line.start_second_half();
        // The right end stays free for guise's own notices.
        line.word(&cx.clock.wall.strftime("%Y-%m-%d %H:%M").to_string());
        line.styled_word(if self.recording.is_some() { "[LEARN]" } else { "" }, LIT);
        line
    }
}

fn application_line(environment: &Environment) -> Line {
    let language = environment.options.language();
    Line::of(
        &environment
            .application_status
            .iter()
            .map(|&code| language.glyph(code).unwrap_or(' '))
            .collect::<String>(),
    )
}

fn message(environment: &Environment) -> String {
    let text = |opt| environment.options.text(opt);
    let receiving = |page: usize| format!("{} {}", text(Opt::TextReceiving), page + 1);
    match environment.indicators.notice {
        Some(Notice::BufferOverflow) => text(Opt::TextOverflow),
        Some(Notice::KeystrokeLost) => text(Opt::TextKeystrokeLost),
        Some(Notice::PrinterError) => text(Opt::TextPrinterError),
        Some(Notice::ReceiveError) => text(Opt::TextReceiveError),
        Some(Notice::MessageLost) => "MESSAGE LOST".to_owned(),
        None if environment.traffic.arriving => receiving(environment.dcp_page),
        None => {
            let unseen = environment.indicators.unseen_page.filter(|&page| page != environment.cursor_page);
            unseen.map(receiving).unwrap_or_default()
        }
    }
}

fn split_name(split: &[usize]) -> String {
    let Some((last, others)) = split.split_last() else { return "Full Screen".to_owned() };
    let others: Vec<_> = others.iter().map(|index| (index + 1).to_string()).collect();
    format!("Windows {} & {}", others.join(", "), last + 1)
}
