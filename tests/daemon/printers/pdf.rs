//! Poppler reads the PDFs.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::{await_jobs, print, with_printer};
use crate::harness::{Daemon, eventually};
use crate::links::run;

fn pdf_of(options: &str, job: &str) -> (Daemon, PathBuf) {
    let (daemon, mut host) = with_printer(&format!("pdf:{{dir}}{options}"), &[]);
    print(&mut host, job.chars().map(|ch| ch as u8).collect::<Vec<_>>());
    let find = || {
        let mut paths = std::fs::read_dir(daemon.path("")).unwrap().map(|entry| entry.unwrap().path());
        paths.find(|path| path.extension().is_some_and(|extension| extension == "pdf"))
    };
    let pdf = eventually(find, Option::is_some).unwrap();
    await_jobs(&daemon, 0);
    (daemon, pdf)
}

fn pdftotext(pdf: &Path, mode: &str) -> String {
    run(Command::new("pdftotext").arg(mode).arg(pdf).arg("-"))
}

/// Where a word starts and ends, in points from the left.
fn extent(boxes: &str, word: &str) -> [f32; 2] {
    let line = boxes.lines().find(|line| line.contains(&format!(">{word}<"))).unwrap();
    [1, 5].map(|field| line.split('"').nth(field).unwrap().parse::<f32>().unwrap().round())
}

#[test]
fn pages_have_their_text_at_a_fixed_pitch_that_fits() {
    let (narrow, wide) = ("n".repeat(80), "w".repeat(132));
    let job = format!("Café (1) \\ ) Tj\r\nB\x08Bold _\x08u_\x08p\r\n{narrow}\r\n\x0c{wide}\r\n\x0c");
    let (_daemon, pdf) = pdf_of("", &job);
    assert_eq!(pdftotext(&pdf, "-raw"), format!("Café (1) \\ ) Tj\nBold up\n{narrow}\n\x0c{wide}\n\x0c"));
    let boxes = pdftotext(&pdf, "-bbox");
    assert_eq!([extent(&boxes, &narrow), extent(&boxes, &wide)], [[36.0, 576.0]; 2]);
    assert!(run(Command::new("pdffonts").arg(&pdf)).contains("Courier-Bold"));
}

#[test]
fn the_page_set_up_decides_size_margins_and_lines() {
    let options = "?paper=a4&orientation=landscape&margin=1&lines=2&columns=132";
    let (_daemon, pdf) = pdf_of(options, &format!("one\r\ntwo\r\n{}\r\n", "x".repeat(66)));
    let info = run(Command::new("pdfinfo").arg(&pdf)).split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(info.contains("Pages: 2") && info.contains("842 x 595"), "{info}");
    assert_eq!(extent(&pdftotext(&pdf, "-bbox"), &"x".repeat(66)), [72.0, 421.0]);
}
