//! Reads `.case` files.

use std::path::Path;

const C0_AND_SPACE: &str = "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI \
                            DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US SP";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    SetUp,
    Action,
    Check,
}

pub(crate) struct Step {
    pub(crate) kind: Kind,
    pub(crate) verb: String,
    pub(crate) args: Vec<String>,
    /// What stands between the bars.
    pub(crate) data: String,
    pub(crate) source: String,
    pub(crate) number: usize,
}

pub(crate) struct Case {
    pub(crate) name: String,
    pub(crate) folder: String,
    pub(crate) steps: Vec<Step>,
}

pub(crate) fn read(path: &Path) -> Vec<Case> {
    let stem = |path: &Path| path.file_stem().unwrap().to_string_lossy().into_owned();
    let folder = stem(path.parent().unwrap());
    let mut cases: Vec<Case> = Vec::new();
    for (number, line) in (1..).zip(std::fs::read_to_string(path).unwrap().lines().map(str::trim)) {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            _ if line.starts_with('#') => {}
            ["case", name, ..] => {
                cases.push(Case {
                    name: format!("{folder}::{}::{name}", stem(path)),
                    folder: folder.clone(),
                    steps: Vec::new(),
                });
            }
            _ => {
                let step = step(line, number)
                    .unwrap_or_else(|| panic!("{}:{number}: cannot read {line:?}", path.display()));
                cases.last_mut().expect("a step before the first case").steps.push(step);
            }
        }
    }
    for case in &cases {
        let checks = |step: &Step| step.kind == Kind::Check && step.verb != "forget";
        assert!(case.steps.iter().any(checks), "{} checks nothing", case.name);
    }
    cases
}

fn step(line: &str, number: usize) -> Option<Step> {
    let (verb, rest) = line.split_once(' ').unwrap_or((line, ""));
    let (kind, has_data) = match verb {
        "personality" | "set" => (Kind::SetUp, false),
        "file" => (Kind::SetUp, true),
        "wait" | "key" => (Kind::Action, false),
        "host" | "type" | "command" => (Kind::Action, true),
        "forget" | "size" | "cursor" | "attr" | "color" | "keyboard" | "bells" => (Kind::Check, false),
        "line" | "text" | "shows" | "no-shows" | "status" | "no-status" | "sent" | "sent-has" | "printed"
        | "printed-has" | "message" | "saved" | "saved-has" => (Kind::Check, true),
        _ => return None,
    };
    let (args, data) = if has_data { rest.strip_suffix('|')?.split_once('|')? } else { (rest, "") };
    let args = args.split_whitespace().map(str::to_owned).collect();
    Some(Step { kind, verb: verb.to_owned(), args, data: expand(data), source: line.to_owned(), number })
}

fn expand(text: &str) -> String {
    let (mut out, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('<') {
        out.push_str(before);
        // The repeated character may itself be `>`, so each closing bracket is tried in turn.
        let found = after
            .match_indices('>')
            .take(2)
            .find_map(|(end, _)| Some((token(&after[..end])?, &after[end + 1..])));
        let (expansion, tail) = found.unwrap_or(("<".to_owned(), after));
        out.push_str(&expansion);
        rest = tail;
    }
    out + rest
}

fn token(inner: &str) -> Option<String> {
    let Some((count, what)) = inner.split_once('*') else { return named(inner).map(String::from) };
    let ch = named(what).or_else(|| what.parse().ok())?;
    Some(ch.to_string().repeat(count.parse().ok()?))
}

fn named(name: &str) -> Option<char> {
    let hex = || u8::from_str_radix(name.strip_prefix('x').filter(|digits| digits.len() == 2)?, 16).ok();
    let code = (0..).zip(C0_AND_SPACE.split(' ')).chain([(0x7F, "DEL")]).find(|&(_, known)| known == name);
    code.map(|(code, _)| code).or_else(hex).map(char::from)
}
