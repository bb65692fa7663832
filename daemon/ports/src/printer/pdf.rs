//! A print job as a PDF, in Courier.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str};

use super::page::{Page, Pages, Strike, WIDE_COLUMNS};
use crate::spec::PageSetUp;
use crate::system::{Access, FolderOp, Need, System, Use};

/// A PDF is built in memory, so a longer job goes on in another file.
const MAX_PAGES: usize = 2000;
const MAX_FILE_BYTES: usize = 16 << 20;
const NARROW_COLUMNS: usize = 80;
/// Of Courier, as parts of its size.
const ADVANCE: f32 = 0.6;
const DESCENT: f32 = 0.2;
const UNDERLINE_DEPTH: f32 = 0.12;
const UNDERLINE_THICKNESS: f32 = 0.05;
const REGULAR: Name = Name(b"Courier");
const BOLD: Name = Name(b"Courier-Bold");

/// Each file appears in `folder` whole, under a name of its own.
pub(super) fn publish(
    system: &dyn System,
    folder: &Path,
    set_up: PageSetUp,
    job: File,
    id: u64,
) -> io::Result<()> {
    let stem = format!("{}-{id:04}", jiff::ZonedDateTime::now().strftime("%Y%m%d-%H%M%S"));
    lay_out(job, set_up, |pdf| store(system, &Need::Folder(folder.to_owned()), &stem, pdf))
}

/// Gives `deliver` the job as a PDF, or as several if it is long.
pub(super) fn lay_out(
    job: File,
    set_up: PageSetUp,
    mut deliver: impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let mut read_error = None;
    let bytes =
        BufReader::new(job).bytes().map_while(|byte| byte.map_err(|error| read_error = Some(error)).ok());
    let mut pages = Pages::new(bytes, set_up.lines, set_up.columns).peekable();
    while pages.peek().is_some() {
        deliver(&document(pages.by_ref().take(MAX_PAGES), set_up))?;
    }
    drop(pages);
    read_error.map_or(Ok(()), Err)
}

fn store(system: &dyn System, folder: &Need, stem: &str, pdf: &[u8]) -> io::Result<()> {
    let ask = |op| system.ask(folder, Use::InFolder(op), None).map(drop);
    let draft = format!(".{stem}-{}.part", rustix::thread::gettid().as_raw_nonzero());
    let mut file = system.open(folder, Use::InFolder(FolderOp::Open(draft.clone(), Access::CreateNew)))?;
    let mut result = file.write_all(pdf).and_then(|()| file.sync_data());
    if result.is_ok() {
        let names =
            (1..).map(|copy| if copy == 1 { format!("{stem}.pdf") } else { format!("{stem}_{copy}.pdf") });
        let mut renames = names.map(|to| ask(FolderOp::Rename { from: draft.clone(), to }));
        result = renames
            .find(|renamed| !matches!(renamed, Err(error) if error.kind() == io::ErrorKind::AlreadyExists))
            .unwrap_or(Ok(()));
    }
    result.inspect_err(|_| _ = ask(FolderOp::Remove(draft.clone())))
}

fn document(pages: impl Iterator<Item = Page>, set_up: PageSetUp) -> Vec<u8> {
    let mut next = Ref::new(1);
    let [catalog, tree, regular, bold] = [(); 4].map(|()| next.bump());
    let mut pdf = Pdf::new();
    pdf.catalog(catalog).pages(tree);
    for (id, name) in [(regular, REGULAR), (bold, BOLD)] {
        pdf.type1_font(id).base_font(name).encoding_predefined(Name(b"WinAnsiEncoding"));
    }
    let mut kids = Vec::new();
    for page in pages {
        let (id, contents) = (next.bump(), next.bump());
        let mut writer = pdf.page(id);
        writer.media_box(Rect::new(0.0, 0.0, set_up.width, set_up.height)).parent(tree).contents(contents);
        writer.resources().fonts().pair(REGULAR, regular).pair(BOLD, bold);
        writer.finish();
        pdf.stream(contents, &draw(&page, set_up).finish());
        kids.push(id);
        if pdf.len() >= MAX_FILE_BYTES {
            break;
        }
    }
    pdf.pages(tree).count(kids.len() as i32).kids(kids);
    pdf.finish()
}

fn draw(page: &Page, set_up: PageSetUp) -> Content {
    let fitting =
        if page.iter().any(|line| line.len() > NARROW_COLUMNS) { WIDE_COLUMNS } else { NARROW_COLUMNS };
    let pitch = (set_up.width - 2.0 * set_up.margin) / set_up.columns.unwrap_or(fitting) as f32;
    let leading = (set_up.height - 2.0 * set_up.margin) / set_up.lines as f32;
    // As in condensed print, letters keep the line's height and take the column's width.
    let size = leading.min(2.0 * pitch / ADVANCE);
    let stretch = pitch / (size * ADVANCE);

    let mut content = Content::new();
    for (row, line) in page.iter().enumerate() {
        let baseline = set_up.height - set_up.margin - (row + 1) as f32 * leading + DESCENT * size;
        let left = |col: usize| set_up.margin + col as f32 * pitch;
        let mut show = |col: usize, text: &[u8], font| {
            content.begin_text().set_font(font, size).set_text_matrix([
                stretch,
                0.0,
                0.0,
                1.0,
                left(col),
                baseline,
            ]);
            content.show(Str(text)).end_text();
        };
        for (col, run) in runs(line, |strike| strike.bold) {
            show(
                col,
                &run.iter().map(|strike| strike.ch).collect::<Vec<_>>(),
                if run[0].bold { BOLD } else { REGULAR },
            );
        }
        for (col, over) in line.iter().enumerate().filter_map(|(col, strike)| Some((col, strike.over?))) {
            show(col, &[over], REGULAR);
        }
        for (col, run) in runs(line, |strike| strike.underlined).filter(|(_, run)| run[0].underlined) {
            let top = baseline - UNDERLINE_DEPTH * size;
            content
                .rect(left(col), top, run.len() as f32 * pitch, -UNDERLINE_THICKNESS * size)
                .fill_nonzero();
        }
    }
    content
}

/// The stretches of a line that are alike in `property`, each with its column.
fn runs(line: &[Strike], property: fn(&Strike) -> bool) -> impl Iterator<Item = (usize, &[Strike])> {
    line.chunk_by(move |a, b| property(a) == property(b))
        .scan(0, |col, run| Some((std::mem::replace(col, *col + run.len()), run)))
}
