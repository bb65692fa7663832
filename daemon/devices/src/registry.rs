use crate::{Model, Unknown, bte, dec, mtp, prime, wyse};

/// Every personality, a family at a time.
pub fn models() -> impl Iterator<Item = &'static Model> + Clone {
    [dec::MODELS, wyse::MODELS, prime::MODELS, bte::MODELS, mtp::MODELS].into_iter().flatten()
}

pub fn find_model(name: &str) -> Result<&'static Model, Unknown> {
    models()
        .find(|model| model.name.eq_ignore_ascii_case(name.trim()))
        .ok_or_else(|| Unknown::new("personality", name, models().map(|model| model.name)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Keymap;

    #[test]
    fn every_default_is_a_valid_value_in_its_usual_spelling() {
        for model in models() {
            let defaults = model.unix_settings();
            let mut again = model.default_settings();
            for (setting, value) in defaults.iter().flat_map(|(s, unix)| [(s, s.default.as_str()), (s, unix)])
            {
                again.set(&setting.key, value).unwrap_or_else(|error| panic!("{model:?}: {error}"));
                assert_eq!(again.get(&setting.key), value, "{model:?}: {}", setting.key);
            }
        }
    }

    #[test]
    fn every_model_has_a_key_map_with_a_return_key() {
        for model in models() {
            let enter = Keymap::of(model).resolve(crate::Chord::parse("enter").unwrap(), None);
            assert_eq!(enter, Some(model.key("return").unwrap()), "{model:?}");
        }
    }
}
