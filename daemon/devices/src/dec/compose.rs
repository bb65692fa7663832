//! Compose sequences (2.12).

use unicode_normalization::char::compose;

const ACCENTS: [(char, char); 5] =
    [('`', '\u{300}'), ('\'', '\u{301}'), ('^', '\u{302}'), ('~', '\u{303}'), ('"', '\u{308}')];

/// Each is the two characters typed, then the result.
const PAIRS: &[&str] = &[
    "A*Å", "a*å", "AEÆ", "aeæ", "OEŒ", "oeœ", "C,Ç", "c,ç", "O/Ø", "o/ø", "ssß", "!!¡", "??¿", "c/¢", "l-£",
    "l=£", "y-¥", "y=¥", "so§", "s!§", "s0§", "xo¤", "x0¤", "co©", "c0©", "a_ª", "o_º", "<<«", ">>»", "0^°",
    " *°", "+-±", "1^¹", "2^²", "3^³", "/uµ", "p!¶", ".^·", "14¼", "12½",
];

/// A pair that is not listed is tried reversed, and then in lower case.
pub(super) fn composed(first: char, second: char) -> Option<char> {
    let either_way = |a, b| listed(a, b).or_else(|| listed(b, a));
    either_way(first, second).or_else(|| either_way(first.to_ascii_lowercase(), second.to_ascii_lowercase()))
}

fn listed(first: char, second: char) -> Option<char> {
    let accent = ACCENTS.iter().find(|&&(typed, _)| typed == second && first.is_ascii_alphabetic());
    match accent {
        Some(&(_, mark)) => compose(first, mark),
        None => PAIRS.iter().find_map(|pair| pair.strip_prefix(first)?.strip_prefix(second)?.chars().next()),
    }
}
