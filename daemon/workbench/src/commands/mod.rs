//! The commands (MS320 manual, 7.5). Each family declares its own, with their options and their help.

mod dde;
mod files;
mod flow;
mod help;
mod host;
mod link;
mod screen;
mod symbols;
mod terminal;
mod transfers;

use std::time::Duration;

use guise_ecl::{Arguments, Ident, Keyword, Scope, Status, Symbol, Value, duration, pick, take_keyword};

use crate::jobs::{Awaited, Flow, Job, Outcome, Prepared, Wait};
use crate::{Order, Workbench};

pub(crate) struct Command {
    /// A verb, or a verb and a keyword.
    name: &'static str,
    arguments: &'static str,
    /// One that takes a value ends in `=`.
    options: &'static [&'static str],
    about: &'static str,
    run: fn(&mut Call) -> Outcome,
}

impl Command {
    const fn new(
        name: &'static str,
        arguments: &'static str,
        options: &'static [&'static str],
        about: &'static str,
        run: fn(&mut Call) -> Outcome,
    ) -> Self {
        Self { name, arguments, options, about, run }
    }

    /// The keyword may be empty.
    fn verb_and_keyword(&self) -> (&'static str, &'static str) {
        self.name.split_once(' ').unwrap_or((self.name, ""))
    }
}

fn all() -> impl Iterator<Item = &'static Command> + Clone {
    let families = [
        flow::COMMANDS,
        symbols::COMMANDS,
        screen::COMMANDS,
        host::COMMANDS,
        files::COMMANDS,
        link::COMMANDS,
        terminal::COMMANDS,
        transfers::COMMANDS,
        dde::COMMANDS,
        help::COMMANDS,
    ];
    families.into_iter().flatten()
}

/// The commands that a verb may start.
fn family(verb: &[u8]) -> Result<impl Iterator<Item = &'static Command> + Clone + use<>, Status> {
    // Cutting names at their keywords would be most of the work of a line.
    let initial = verb.first().map(u8::to_ascii_uppercase);
    let alike = all().filter(move |command| command.name.bytes().next() == initial);
    let verb = pick(verb, alike.clone().map(|command| command.verb_and_keyword().0), Keyword::Verb)?;
    Ok(alike.filter(move |command| command.verb_and_keyword().0 == verb))
}

/// The command, and its options and arguments.
fn find(verb: &[u8], rest: &[u8]) -> Result<(&'static Command, Vec<u8>), Status> {
    let mut family = family(verb)?;
    let keywords = family.clone().map(|command| command.verb_and_keyword().1);
    let (word, others) = take_keyword(rest);
    let is_bare =
        keywords.clone().all(str::is_empty) || (word.is_empty() && keywords.clone().any(str::is_empty));
    let (keyword, text) =
        if is_bare { ("", rest.to_vec()) } else { (pick(word, keywords, Keyword::Word)?, others) };
    let command = family.find(|command| command.verb_and_keyword().1 == keyword);
    Ok((command.ok_or(Ident::InternalError)?, text))
}

/// `on_error` gets the label that a failure is to go to.
pub(crate) fn run(
    bench: &mut Workbench,
    job: &mut Job,
    verb: &[u8],
    rest: &[u8],
    prepared: &Prepared,
    on_error: &mut Option<Vec<u8>>,
) -> Outcome {
    let (command, text) = find(verb, rest)?;
    let mut call =
        Call { name: command.name, bench, job, args: Arguments::new(&text, command.options)?, prepared };
    let outcome = (command.run)(&mut call);
    let label = |option| {
        call.args.options().iter().any(|(given, _)| *given == option).then(|| call.args.value(option))?
    };
    let is_at_end = outcome.as_ref().is_err_and(|status| status.ident == Ident::EndOfFile);
    *on_error = label("END_OF_FILE").filter(|_| is_at_end).or_else(|| label("ERROR"));
    outcome
}

/// A command as it is being run.
struct Call<'a> {
    /// The command's.
    name: &'static str,
    bench: &'a mut Workbench,
    job: &'a mut Job,
    args: Arguments<'a>,
    prepared: &'a Prepared,
}

impl<'a> Call<'a> {
    /// For the arguments that are evaluated.
    fn read<T>(&mut self, read: impl FnOnce(&mut Arguments<'a>, &Scope) -> T) -> T {
        read(&mut self.args, &self.bench.scope(self.job, &self.prepared.late_words))
    }

    fn text(&mut self) -> Result<Option<Vec<u8>>, Status> {
        Ok(self.read(Arguments::expression)?.map(Value::into_text))
    }

    fn number(&mut self, most: i32) -> Result<i32, Status> {
        self.read(|args, scope| args.number(0..=most, scope))
    }

    fn time_out(&self) -> Result<Option<Duration>, Status> {
        self.args.value("TIME_OUT").map(|time| duration(&time)).transpose()
    }

    /// It is the NO form of a SET command.
    fn is_negative(&self) -> bool {
        self.name.starts_with("SET NO")
    }

    fn refuse_to_host(&self, what: &str) -> Result<(), Status> {
        if self.prepared.is_hosts {
            Err(Ident::NotAllowed.about(format_args!("{what}, for the host")))
        } else {
            Ok(())
        }
    }

    /// Where the command will put a value, now or after a wait.
    fn target(&mut self, is_global: bool) -> Result<Target, Status> {
        let name = self.args.symbol("the name of a symbol")?;
        Ok(Target { name, is_global, is_hosts: self.prepared.is_hosts })
    }

    fn order(&mut self, order: Order) -> Wait {
        Wait::new(Awaited::Reply(self.bench.order(order)))
    }

    /// For a command that takes no more arguments.
    fn finish(&mut self, act: impl FnOnce(&mut Workbench)) -> Outcome {
        self.args.finish()?;
        act(self.bench);
        Ok(Flow::Success)
    }
}

struct Target {
    name: String,
    is_global: bool,
    is_hosts: bool,
}

impl Target {
    fn set(self, bench: &mut Workbench, job: &mut Job, value: Option<Value>) -> Outcome {
        let symbol =
            Symbol { value: value.unwrap_or_else(|| "".into()), shortest: None, is_hosts: self.is_hosts };
        bench.assign((!self.is_global).then_some(job), &self.name, symbol).map(|()| Flow::Success)
    }

    /// Takes what the wait brings.
    fn after(self, wait: Wait) -> Outcome {
        wait.then(|bench, job, answer| self.set(bench, job, answer?)).into()
    }
}
