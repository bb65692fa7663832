//! SHOW SYMBOL and DELETE SYMBOL.

use std::collections::BTreeMap;

use guise_ecl::{Ident, RESERVED, Symbol, Value, text};

use super::{Call, Command};
use crate::jobs::{Flow, Outcome};

const TABLES: &[&str] = &["LOCAL", "GLOBAL"];

pub(super) const COMMANDS: &[Command] = &[
    Command::new("SHOW SYMBOL", "[pattern]", TABLES, "writes symbols and their values on the screen", show),
    Command::new(
        "DELETE SYMBOL",
        "pattern",
        TABLES,
        "deletes symbols of this level, or with /GLOBAL globals",
        delete,
    ),
];

fn show(call: &mut Call) -> Outcome {
    let pattern = call.args.optional_word()?.unwrap_or_else(|| b"*".to_vec());
    call.args.finish()?;
    let (jobs, is_local, is_global) = (&call.bench.jobs, call.args.has("LOCAL"), call.args.has("GLOBAL"));
    let entry = |(name, symbol): (&str, &Symbol)| (name.to_owned(), (symbol.value.clone(), symbol.shortest));
    // An inner level's symbol comes later, and so hides its callers'.
    let tables = [&jobs.level_0].into_iter().chain(call.job.levels.iter().map(|level| &level.locals));
    let locals: BTreeMap<_, _> = tables.flat_map(|table| table.iter()).map(entry).collect();
    let reserved =
        RESERVED.into_iter().filter_map(|name| Some((name.to_owned(), (jobs.status.as_symbol(name)?, None))));
    let globals: BTreeMap<_, _> = jobs.globals.iter().map(entry).chain(reserved).collect();
    let mut lines = Vec::new();
    for (symbols, sign, is_wanted) in
        [(locals, "=", is_local || !is_global), (globals, "==", is_global || !is_local)]
    {
        let matching = symbols
            .into_iter()
            .filter(|(name, _)| is_wanted && text::matches_wildcards(&pattern, name.as_bytes()));
        for (mut name, (value, shortest)) in matching {
            shortest.into_iter().for_each(|length| name.insert(length, '*'));
            lines.push(format!("{name} {sign} {}", shown(value)));
        }
    }
    lines.iter().for_each(|line| call.bench.show_line(line.as_bytes()));
    if lines.is_empty() { Err(Ident::UndefinedSymbol.at(&pattern)) } else { Ok(Flow::Quiet) }
}

fn shown(value: Value) -> String {
    let Value::Integer(number) = value else {
        return format!("\"{}\"", text::spelled_out(&value.into_text()));
    };
    // MS320's integers had 16 bits.
    let bits = i16::try_from(number).map_or(number.cast_unsigned(), |short| short.cast_unsigned().into());
    format!("{number} Hex={bits:04X} Octal = {bits:06o}")
}

fn delete(call: &mut Call) -> Outcome {
    let pattern = call.args.word("the name of a symbol")?;
    call.args.finish()?;
    if RESERVED.iter().any(|name| name.as_bytes().eq_ignore_ascii_case(&pattern)) {
        return Err(Ident::BadArgument.at(&[&pattern[..], b" cannot be deleted"].concat()));
    }
    let (jobs, is_global) = (&mut call.bench.jobs, call.args.has("GLOBAL"));
    let locals = call.job.levels.last_mut().map_or(&mut jobs.level_0, |level| &mut level.locals);
    let had_local = (!is_global || call.args.has("LOCAL")) && locals.delete(&pattern);
    let had_global = is_global && jobs.globals.delete(&pattern);
    if had_local || had_global { Ok(Flow::Success) } else { Err(Ident::UndefinedSymbol.at(&pattern)) }
}
