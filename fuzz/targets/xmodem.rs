//! XMODEM and YMODEM.
#![no_main]

use guise_fuzz::transfer::{crc16, run};
use guise_text::ascii::{SOH, STX};
use guise_transfer::Protocol;
use guise_transfer::xmodem::Variant;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [sum, crc, long] = [Variant::Checksum, Variant::Crc, Variant::Crc1k].map(Protocol::Xmodem);
    run(&[Protocol::Ymodem, sum, crc, long], block, input);
});

/// The first byte is the block's number.
fn block(data: &[u8]) -> Vec<u8> {
    let Some((&number, data)) = data.split_first() else { return Vec::new() };
    let (start, size) = if data.len() > 128 { (STX, 1024) } else { (SOH, 128) };
    let mut data = data.to_vec();
    data.resize(size, 0);
    [&[start, number, !number], &data[..], &crc16(&data)].concat()
}
