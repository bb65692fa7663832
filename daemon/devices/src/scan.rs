//! Measures runs of bytes a block at a time. The compiler tests a whole block with a few vector instructions,
//! and a run that ends inside one costs no mispredicted branch.

use wide::u8x16;

pub(crate) const BLOCK: usize = size_of::<u8x16>();

/// How many bytes at the start are wanted.
#[inline(always)]
pub(crate) fn leading(bytes: &[u8], is_wanted: impl Fn(u8) -> bool) -> usize {
    let (blocks, tail) = bytes.as_chunks();
    for (index, block) in blocks.iter().enumerate() {
        if let others @ 1.. = others_in(block, &is_wanted) {
            return index * BLOCK + others.trailing_zeros() as usize;
        }
    }
    blocks.len() * BLOCK + tail.iter().take_while(|&&byte| is_wanted(byte)).count()
}

/// How many bytes at the end are wanted.
#[inline(always)]
pub(crate) fn trailing(bytes: &[u8], is_wanted: impl Fn(u8) -> bool) -> usize {
    let (head, blocks) = bytes.as_rchunks();
    for (index, block) in blocks.iter().rev().enumerate() {
        if let others @ 1.. = others_in(block, &is_wanted) {
            return index * BLOCK + others.leading_zeros() as usize;
        }
    }
    blocks.len() * BLOCK + head.iter().rev().take_while(|&&byte| is_wanted(byte)).count()
}

/// A bit for each byte that is not wanted; the first is the lowest.
#[inline(always)]
fn others_in(block: &[u8; BLOCK], is_wanted: impl Fn(u8) -> bool) -> u16 {
    let mut marks = [0; BLOCK];
    for (mark, &byte) in marks.iter_mut().zip(block) {
        *mark = if is_wanted(byte) { 0 } else { u8::MAX };
    }
    u8x16::from_array(marks).to_bitmask() as u16
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_are_as_long_as_a_byte_at_a_time_makes_them() {
        let is_wanted = |byte| byte == b'x';
        for length in 0..3 * BLOCK + 2 {
            for (first, second) in (0..=length).flat_map(|first| (first..=length).map(move |at| (first, at)))
            {
                let bytes: Vec<_> =
                    (0..length).map(|at| b"x."[usize::from(at == first || at == second)]).collect();
                let wanted = |byte: &&u8| is_wanted(**byte);
                assert_eq!(leading(&bytes, is_wanted), bytes.iter().take_while(wanted).count());
                assert_eq!(trailing(&bytes, is_wanted), bytes.iter().rev().take_while(wanted).count());
            }
        }
    }
}
