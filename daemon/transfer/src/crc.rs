//! The two 16-bit CRCs. Both divide by the CCITT polynomial, from opposite ends of each byte.

const HIGH_FIRST: [u16; 256] = table(false);
const LOW_FIRST: [u16; 256] = table(true);

const fn table(reflected: bool) -> [u16; 256] {
    const POLYNOMIAL: u16 = 0x1021;
    let mut table = [0; 256];
    let mut index = 0;
    while index < table.len() {
        let byte = if reflected { (index as u8).reverse_bits() } else { index as u8 };
        let mut crc = (byte as u16) << 8;
        let mut bit = 0;
        while bit < 8 {
            crc = if crc & 0x8000 == 0 { crc << 1 } else { crc << 1 ^ POLYNOMIAL };
            bit += 1;
        }
        table[index] = if reflected { crc.reverse_bits() } else { crc };
        index += 1;
    }
    table
}

/// Carries the CRC of XMODEM and ZMODEM, which starts at 0, over `bytes`.
pub(crate) fn xmodem(crc: u16, bytes: &[u8]) -> u16 {
    bytes.iter().fold(crc, |crc, &byte| crc << 8 ^ HIGH_FIRST[usize::from((crc >> 8) as u8 ^ byte)])
}

pub(crate) fn kermit(bytes: &[u8]) -> u16 {
    bytes.iter().fold(0, |crc, &byte| crc >> 8 ^ LOW_FIRST[usize::from(crc as u8 ^ byte)])
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_standard_check_values() {
        assert_eq!(super::xmodem(0, b"123456789"), 0x31c3);
        assert_eq!(super::kermit(b"123456789"), 0x2189);
    }
}
