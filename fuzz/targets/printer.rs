//! What a host prints, as it is laid out on the pages of a PDF.
#![no_main]

#[allow(dead_code)]
#[path = "../../daemon/ports/src/printer/page.rs"]
mod page;

libfuzzer_sys::fuzz_target!(|job: &[u8]| {
    for (lines, columns) in [(66, None), (2, Some(20))] {
        for page in page::Pages::new(job.iter().copied(), lines, columns) {
            assert!(page.len() <= lines);
            assert!(page.iter().all(|line| line.len() <= columns.unwrap_or(page::WIDE_COLUMNS)));
        }
    }
});
