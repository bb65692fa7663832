//! ZMODEM.
#![no_main]

use guise_fuzz::transfer::{crc16, run};
use guise_transfer::Protocol;
use guise_transfer::zmodem::Crc;

const ZDLE: u8 = 0x18;
const HEADER_BYTES: usize = 5;

libfuzzer_sys::fuzz_target!(|input: &[u8]| run(
    &[Crc::Bits16, Crc::Bits32].map(Protocol::Zmodem),
    frame,
    input
));

/// A header, and if there is more a subpacket, whose last byte says how it ends.
fn frame(data: &[u8]) -> Vec<u8> {
    let Some((header, rest)) = data.split_at_checked(HEADER_BYTES) else { return Vec::new() };
    let mut frame = [&[b'*', ZDLE, b'A'][..], &escape(header), &escape(&crc16(header))].concat();
    if let Some((&end, body)) = rest.split_last() {
        frame.extend([&escape(body)[..], &[ZDLE, end], &escape(&crc16(rest))].concat());
    }
    frame
}

fn escape(bytes: &[u8]) -> Vec<u8> {
    bytes
        .iter()
        .flat_map(|&byte| if byte & 0x60 == 0 { vec![ZDLE, byte ^ 0x40] } else { vec![byte] })
        .collect()
}
