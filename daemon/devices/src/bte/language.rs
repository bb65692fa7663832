//! The seven language versions: their glyphs, and their codes on the line (BTE manual, appendix C).

use std::sync::LazyLock;

const NO_CHARACTER: u8 = b'?';
/// The tables for extended characters start here.
const FIRST_EXTENDED: u8 = 0xA0;
/// Stands in the tables for a code that has no glyph.
const GAP: char = '\0';

#[derive(Default)]
struct Tables {
    glyphs: &'static str,
    /// The line code of each of `glyphs`.
    sends: &'static [u8],
    /// What line codes from A0 on are shown as.
    receives: &'static str,
    /// ASCII line codes that stand for another glyph, and those glyphs.
    replaces: (&'static str, &'static str),
    /// `#` travels unchanged, but is drawn and typed as a pound sign.
    draws_pound: bool,
}

fn tables() -> [Tables; 7] {
    let united_states = Tables::default();
    let united_kingdom = Tables {
        glyphs: "¼½¾àâäçéèêîôöùûü£¦`´^¨",
        sends: b"???aaaceeeioouuu#|`'^?",
        replaces: ("#", "£"),
        ..Tables::default()
    };
    let france = Tables {
        glyphs: "àâäçéèêëîïôöùûü\0§°£½¨^",
        sends: b"\xE0\xE2\xE4\xE7\xE9\xE8\xEA\xEB\xEE\xEF\xF4\xF6\xF9\xFB\xFC?\xA7\xB0\xA3?\xA8^",
        receives: concat!(
            "???£??|§¨??????-",
            "°???????????????",
            "AAAAAAA?CEEEEIII",
            "?NOOOOO?EUUUUYpB",
            "àaâaäa?çèéêëiiîï",
            "anooôoö?oùuûüypy",
        ),
        ..Tables::default()
    };
    let netherlands = Tables {
        glyphs: "¼½¾ƒ£Ĳĳàéèöüâêùë¨^° `´",
        sends: b"???f#??aeeouaeue?^??`'",
        replaces: ("#", "£"),
        ..Tables::default()
    };
    let germany = Tables {
        glyphs: "ÄÖÜäöüßàèùéâêîôû`´^°µ§",
        sends: b"[\\]{|}~\xD1\xDD\xF6\xDE\xD3\xDF\xE4\xEE\xF8`'^??@",
        receives: concat!(
            "?AAAAÄA?CCCD?EEE",
            "EGIIIII?JLN?OOOO",
            "ÖOSS?PUUUÜWYYYZ?",
            "nàaâaäa?ccc?dèéê",
            "egiiîii?jlc?ooôo",
            "öossßpùuûüwyyyz?",
        ),
        replaces: ("@[\\]{|}~", "§ÄÖÜäöüß"),
        draws_pound: true,
    };
    let south_africa = Tables {
        glyphs: "^¨´`êëôöàéèüâù\0\0£¼½¾°ŉ",
        sends: b"^?'`eeooaeeuau??#????n",
        replaces: ("#", "£"),
        ..Tables::default()
    };
    let canada = Tables {
        glyphs: "àâçéèêîôùûëïüÀÈÙÎÔÇ¾ÂÊ\0\0\0ÛÉËÏ\0Ü",
        sends: b"\xD1\xD3\xD9\xDE\xDD\xDF\xE4\xEE\xF6\xF8\xE0\xE6\xF9\xA1\xAD\xC6\
                 \xB4\xBE\xA9?\xA3\xAF???\xC8\xAE\xB0\xB6?\xC9",
        receives: concat!(
            "?AAÂAAA?CÇCD?ÈÉÊ",
            "ËGIIÎIÏ?JLN?OOÔO",
            "OOSS?PÙUÛÜWYYYZ?",
            "nàaâaaa?cçc??èéê",
            "ë???î?ï???????ô?",
            "oossBpùuûüwyyyz?",
        ),
        ..Tables::default()
    };
    [united_states, united_kingdom, france, netherlands, germany, south_africa, canada]
}

/// Turns line codes and typed characters into the codes that cells hold, and back.
pub(super) struct Language {
    glyphs: [char; 256],
    received: [u8; 256],
    sent: [u8; 256],
}

impl Language {
    /// Versions count from 1.
    pub(super) fn version(number: usize) -> &'static Self {
        static ALL: LazyLock<[Language; 7]> = LazyLock::new(|| tables().map(Language::new));
        &ALL[number.clamp(1, ALL.len()) - 1]
    }

    fn new(tables: Tables) -> Self {
        let unchanged = std::array::from_fn(|code| if code < 0x80 { code as u8 } else { NO_CHARACTER });
        let glyphs =
            std::array::from_fn(
                |code| if matches!(code as u8, b' '..=b'~') { code as u8 as char } else { GAP },
            );
        let mut language = Self { glyphs, received: unchanged, sent: unchanged };
        let extended = usize::from(FIRST_EXTENDED)..;
        for (code, (glyph, &sent)) in extended.clone().zip(tables.glyphs.chars().zip(tables.sends)) {
            (language.glyphs[code], language.sent[code]) = (glyph, sent);
        }
        let (replaced, replacements) = tables.replaces;
        let replacements = replaced.bytes().map(usize::from).zip(replacements.chars());
        for (line_code, glyph) in extended.zip(tables.receives.chars()).chain(replacements) {
            language.received[line_code] = language.code(glyph).unwrap_or(NO_CHARACTER);
        }
        for code in replaced.bytes() {
            language.sent[usize::from(code)] = NO_CHARACTER;
        }
        if tables.draws_pound {
            language.glyphs[usize::from(b'#')] = '£';
        }
        language
    }

    pub(super) fn glyph(&self, code: u8) -> Option<char> {
        Some(self.glyphs[usize::from(code)]).filter(|&glyph| glyph != GAP)
    }

    pub(super) fn code(&self, glyph: char) -> Option<u8> {
        (0..=u8::MAX).find(|&code| self.glyph(code) == Some(glyph))
    }

    /// The codes that have a glyph.
    pub(super) fn character_set(&self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(|&code| self.glyph(code).is_some())
    }

    /// The code's capital, where the language has one.
    pub(super) fn capital(&self, code: u8) -> u8 {
        if code.is_ascii() {
            return code.to_ascii_uppercase();
        }
        let capitals = self.glyph(code).map(char::to_uppercase).filter(|capitals| capitals.len() == 1);
        capitals.and_then(|mut capitals| self.code(capitals.next()?)).unwrap_or(code)
    }

    pub(super) fn latin1(&self, code: u8) -> u8 {
        self.glyph(code).and_then(|glyph| u8::try_from(glyph).ok()).unwrap_or(NO_CHARACTER)
    }

    pub(super) fn received(&self, line_code: u8) -> u8 {
        self.received[usize::from(line_code)]
    }

    pub(super) fn sent(&self, code: u8) -> u8 {
        self.sent[usize::from(code)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_line_up_and_receive_only_their_own_glyphs() {
        for (number, tables) in (1..).zip(tables()) {
            assert_eq!(tables.glyphs.chars().count(), tables.sends.len(), "version {number}");
            assert!([0, 96].contains(&tables.receives.chars().count()), "version {number}");
            let language = Language::version(number);
            assert!(tables.receives.chars().all(|glyph| language.code(glyph).is_some()), "version {number}");
        }
    }

    #[test]
    fn what_is_sent_as_an_extended_code_comes_back_as_itself() {
        for language in (1..=7).map(Language::version) {
            for code in language.character_set().filter(|&code| !language.sent(code).is_ascii()) {
                let back = language.glyph(language.received(language.sent(code))).unwrap();
                // The Canadian tables really do lose the accent of this one.
                let expected = language.glyph(code).map(|glyph| if glyph == 'À' { 'A' } else { glyph });
                assert_eq!(Some(back), expected);
            }
        }
    }
}
