//! The text of a configuration file, as far as its tables. `specs` has the values that are a language of their own.
#![no_main]

#[allow(dead_code)]
#[path = "../../daemon/src/config/table.rs"]
mod table;
#[allow(dead_code)]
#[path = "../../daemon/src/config/text.rs"]
mod text;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let content = guise_text::edited::decode_unicode(file);
    // An error must name the line that the editor shows.
    assert_eq!(text::tidy_toml(&content).matches('\n').count(), content.matches('\n').count());
    let Ok(top) = table::Table::parse("guise.toml".as_ref(), &content) else { return };
    for value in top.entries.iter().flat_map(table::Value::items) {
        _ = (value.switch(), value.number(0..=9), value.table().map(table::Table::finish));
    }
});
