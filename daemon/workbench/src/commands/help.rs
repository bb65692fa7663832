//! HELP, from the commands' own declarations.

use guise_ecl::{Keyword, pick, take_keyword};

use super::{Call, Command, all, family};
use crate::jobs::{Flow, Outcome};
use crate::{Action, Origin, Request};

pub(super) const COMMANDS: &[Command] =
    &[Command::new("HELP", "[command or KEYS]", &[], "explains commands", |call| {
        let words = call.args.rest();
        explain(call, words)
    })];

impl Command {
    fn usage(&self) -> String {
        let options = self.options.iter().map(|option| format!(" /{option}"));
        format!("{} {}", self.name, self.arguments).trim_end().to_owned() + &options.collect::<String>()
    }
}

pub(super) fn explain(call: &mut Call, words: &[u8]) -> Outcome {
    let (verb, rest) = take_keyword(words);
    let (keyword, _) = take_keyword(&rest);
    let lines: Vec<String> = if verb.is_empty() {
        let mut verbs: Vec<_> = all().map(|command| command.verb_and_keyword().0).collect();
        verbs.sort_unstable();
        verbs.dedup();
        let rows = verbs.chunks(8).map(|verbs| verbs.join(" "));
        ["HELP and one of these words says more:".to_owned()]
            .into_iter()
            .chain(rows)
            .chain(["KEYS".to_owned()])
            .collect()
    } else if verb.eq_ignore_ascii_case(b"KEYS") {
        Action::keys().map(|(name, about, _)| format!("{name}: {about}.")).collect()
    } else {
        let family = family(verb)?;
        let keywords = family.clone().map(|command| command.verb_and_keyword().1);
        // What follows a verb without keywords, as in READ HOST, narrows nothing.
        let is_narrowed = !keyword.is_empty() && !keywords.clone().all(str::is_empty);
        let wanted = is_narrowed.then(|| pick(keyword, keywords, Keyword::Word)).transpose()?;
        let chosen =
            family.filter(|command| wanted.is_none_or(|wanted| command.verb_and_keyword().1 == wanted));
        chosen
            .flat_map(|command| [format!("{}:", command.usage()), format!("    {}.", command.about)])
            .collect()
    };
    call.bench.note(&lines.iter().map(|line| line.trim_start()).collect::<Vec<_>>().join(" "));
    if call.job.origin == Origin::Operator && !call.bench.is_kiosk() {
        call.bench.request(Request::Show { title: "Help".to_owned(), lines });
    }
    Ok(Flow::Success)
}

#[cfg(test)]
mod tests {
    use guise_ecl::{Ident, Status};

    use super::*;

    const REFERENCE: &str = include_str!("../../../../docs/commands.md");

    #[test]
    fn the_reference_has_every_command_with_its_options() {
        let rows = all().map(|command| format!("| `{}` | {}", command.usage(), command.about));
        assert_eq!(rows.filter(|row| !REFERENCE.contains(row)).collect::<Vec<_>>(), [""; 0]);
    }

    /// The numbers in the reference are promised, so this also keeps them from changing.
    #[test]
    fn the_reference_has_every_message_with_its_number() {
        let rows = Ident::ALL.iter().map(|&ident| format!("| {} | {} |", ident.code(), Status::from(ident)));
        assert_eq!(rows.filter(|row| !REFERENCE.contains(row)).collect::<Vec<_>>(), [""; 0]);
    }

    #[test]
    fn the_reference_has_every_key() {
        let rows = Action::keys().map(|(name, about, action)| format!("| `{name}` | `{action}` | {about} |"));
        assert_eq!(rows.filter(|row| !REFERENCE.contains(row)).collect::<Vec<_>>(), [""; 0]);
    }
}
