//! Links and printers as they are written. None is opened.
#![no_main]

use guise_ports::{LinkSpec, PrinterSpec};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(link) = text.parse::<LinkSpec>() {
        assert_eq!(link.to_string().parse().as_ref(), Ok(&link));
        link.need(Some(link.target()));
        for option in link.options() {
            _ = link.with_option(option.name, option.choices.last().unwrap_or(&&*option.value));
        }
    }
    if let Ok(printer) = text.parse::<PrinterSpec>() {
        assert_eq!(printer.to_string().parse().as_ref(), Ok(&printer));
        printer.need();
    }
});
