use std::fmt;

/// Names up to this many are listed when none is close.
const LIST_AT_MOST: usize = 12;
const CLOSE_ENOUGH: f64 = 0.6;
const SHOWN_CHARS: usize = 40;

/// A name that is not among the valid ones, with the nearest that is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unknown {
    what: String,
    name: String,
    hint: Option<String>,
}

impl Unknown {
    /// `what` is the kind of name, such as "setting".
    pub fn new(what: &str, name: &str, valid: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let name: String = name.chars().take(SHOWN_CHARS).collect();
        let wanted = name.to_lowercase();
        let valid: Vec<_> = valid.into_iter().collect();
        let valid: Vec<&str> = valid.iter().map(AsRef::as_ref).collect();
        let likeness = |name: &str| {
            let by_letters = strsim::normalized_damerau_levenshtein(&wanted, name);
            // As `regent` is of `adds-regent`.
            let is_word_of_it = name.split('-').any(|word| word == wanted);
            if is_word_of_it { CLOSE_ENOUGH.max(by_letters) } else { by_letters }
        };
        let nearest = valid.iter().copied().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        let hint = nearest.map(|nearest| {
            if likeness(nearest) >= CLOSE_ENOUGH {
                format!("did you mean {nearest:?}?")
            } else if valid.len() <= LIST_AT_MOST {
                format!("use one of: {}", valid.join(", "))
            } else {
                format!("the nearest is {nearest:?}")
            }
        });
        Self { what: what.to_owned(), name, hint }
    }

    /// For when the caller knows better what was meant.
    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unknown {} {:?}", self.what, self.name)?;
        self.hint.iter().try_for_each(|hint| write!(f, "; {hint}"))
    }
}

impl std::error::Error for Unknown {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_a_close_name_and_lists_a_few_far_ones() {
        let hint = |name| Unknown::new("key", name, ["return", "tab"]).to_string();
        assert_eq!(hint("retrun"), r#"unknown key "retrun"; did you mean "return"?"#);
        assert_eq!(hint("x\n"), r#"unknown key "x\n"; use one of: return, tab"#);
        let by_word = Unknown::new("personality", "Regent", ["pt200", "adds-regent"]);
        assert_eq!(by_word.hint.unwrap(), r#"did you mean "adds-regent"?"#);
    }
}
