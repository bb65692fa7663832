//! Finds a string in a stream, across reads and after false starts (Knuth, Morris and Pratt).

pub(crate) struct Matcher {
    wanted: Vec<u8>,
    /// For each length that has matched, the longest shorter one that then has too.
    fallback: Vec<usize>,
    ignores_case: bool,
    matched: usize,
}

impl Matcher {
    /// An empty string has no matcher.
    pub(crate) fn new(wanted: &[u8], ignores_case: bool) -> Option<Self> {
        let wanted = if ignores_case { wanted.to_ascii_uppercase() } else { wanted.to_vec() };
        let mut matcher = Self { fallback: vec![0; 2], wanted, ignores_case, matched: 0 };
        for length in 1..matcher.wanted.len() {
            matcher.fallback.push(matcher.after(matcher.fallback[length], matcher.wanted[length]));
        }
        (!matcher.wanted.is_empty()).then_some(matcher)
    }

    /// How many of the last bytes heard are the start of the string.
    pub(crate) fn matched(&self) -> usize {
        self.matched
    }

    /// How many of `bytes` it would take to complete a match.
    pub(crate) fn distance(&self, bytes: &[u8]) -> Option<usize> {
        let mut matched = self.matched;
        let completes = |&byte: &u8| {
            matched = self.after(matched, byte);
            matched == self.wanted.len()
        };
        bytes.iter().position(completes).map(|at| at + 1)
    }

    /// Returns whether the string ends with the last of `bytes`.
    pub(crate) fn hear(&mut self, bytes: &[u8]) -> bool {
        self.matched = bytes.iter().fold(self.matched, |matched, &byte| self.after(matched, byte));
        self.matched == self.wanted.len()
    }

    fn after(&self, mut matched: usize, byte: u8) -> usize {
        let byte = if self.ignores_case { byte.to_ascii_uppercase() } else { byte };
        while matched > 0 && self.wanted.get(matched) != Some(&byte) {
            matched = self.fallback[matched];
        }
        matched + usize::from(self.wanted[matched] == byte)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_first_occurrence_of_every_short_string_in_every_short_text() {
        let spell =
            |bits: u32, length| (0..length).map(|at| b"ab"[(bits >> at & 1) as usize]).collect::<Vec<_>>();
        for wanted in (1..=4).flat_map(|length| (0..1 << length).map(move |bits| spell(bits, length))) {
            for text in (0..256).map(|bits| spell(bits, 8)) {
                let expected = memchr::memmem::find(&text, &wanted).map(|at| at + wanted.len());
                assert_eq!(Matcher::new(&wanted, true).unwrap().distance(&text), expected);
            }
        }
    }
}
