//! The options as guise's settings, which are the BTE's configuration file.

use super::{CONTROL_CODES, Configuration, Kind, MAX_COLUMNS, Opt, Options, PROGRAM_BYTES, Value, security};
use crate::bte::codes::{hex_byte, hex_pairs};
use crate::bte::{ENVIRONMENTS, programs};
use crate::settings::Parser;
use crate::{Setting, Settings, mnemonic};

const NOTHING: &str = "none";

/// Each setting's environment and option: system options once, the others for each environment.
fn all() -> impl Iterator<Item = (usize, Opt)> {
    let of = |environment| Opt::all().map(move |opt| (environment, opt));
    (0..ENVIRONMENTS).flat_map(of).filter(|&(environment, opt)| environment == 0 || !opt.is_system())
}

fn key(environment: usize, opt: Opt) -> String {
    match environment == 0 || opt.is_system() {
        true => opt.spec().key.to_owned(),
        false => format!("env{}-{}", environment + 1, opt.spec().key),
    }
}

/// A `#` in a default is the environment's number.
pub(super) fn default(opt: Opt, environment: usize) -> String {
    opt.spec().default.replace('#', &(environment + 1).to_string())
}

pub(in crate::bte) fn declare() -> Vec<Setting> {
    all().map(|(environment, opt)| setting(environment, opt)).collect()
}

fn setting(environment: usize, opt: Opt) -> Setting {
    let (key, default, about) = (&key(environment, opt), &default(opt, environment), opt.spec().about);
    let custom = |syntax, parse: Parser| Setting::custom(key, syntax, parse, default, about);
    match opt.spec().kind {
        Kind::Switch(_) => Setting::switch(key, default == "on", about),
        Kind::Choice(values, _) => Setting::choice(key, values, default, about),
        Kind::Number(least, most) => {
            Setting::number(key, least as u32..=most as u32, default.parse().unwrap_or_default(), about)
        }
        Kind::Text(most) => Setting::bytes(key, most, default, about),
        Kind::Password(most) => Setting::bytes(key, most, default, about).secret(),
        Kind::Partition => custom("0, 8400-26600", |text| respell(Kind::Partition, text)),
        Kind::Code => custom("hex, 20-FF", |text| respell(Kind::Code, text)),
        Kind::StationAddress => custom("two ASCII characters", |text| respell(Kind::StationAddress, text)),
        Kind::ColumnList => custom("columns, as in 5,20", |text| respell(Kind::ColumnList, text)),
        Kind::CodeMap => custom("hex, as in 1D=5B,1E=5D", |text| respell(Kind::CodeMap, text)),
        Kind::Marks => custom("as in messages-menu=1,address=2", |text| respell(Kind::Marks, text)),
        // A program may well type a password.
        Kind::Programs => custom("hex, as in 95 48 49 00", |text| respell(Kind::Programs, text)).secret(),
    }
}

pub(in crate::bte) fn load(settings: &Settings) -> Configuration {
    std::array::from_fn(|environment| {
        Options::from_spellings(|opt| settings.get(&key(environment, opt)).to_owned())
    })
}

/// The environment and option of a setting.
pub(in crate::bte) fn find(setting: &str) -> Option<(usize, Opt)> {
    all().find(|&(environment, opt)| key(environment, opt) == setting)
}

pub(in crate::bte) fn store(settings: &mut Settings, environment: usize, opt: Opt, value: &Value) {
    let stored = settings.set(&key(environment, opt), &spell(opt.spec().kind, value));
    debug_assert!(stored.is_ok(), "{stored:?}");
}

fn respell(kind: Kind, text: &str) -> Result<String, String> {
    read(kind, text).map(|value| spell(kind, &value)).ok_or_else(|| "this is not a valid value".to_owned())
}

pub(super) fn read(kind: Kind, text: &str) -> Option<Value> {
    let number = |number: Option<usize>| number.filter(|&number| kind.allows(number)).map(Value::Number);
    let is_nothing = text.trim().eq_ignore_ascii_case(NOTHING);
    let items = text.split([',', ' ']).filter(|item| !item.is_empty() && !is_nothing);
    let bytes = match kind {
        Kind::Switch(_) => return number(Some(usize::from(text == "on"))),
        Kind::Choice(values, _) => return number(values.iter().position(|&value| value == text)),
        Kind::Number(..) | Kind::Partition => return number(text.trim().parse().ok()),
        Kind::Code => return number(hex_byte(text.trim().as_bytes()).map(usize::from)),
        Kind::Text(_) | Kind::Password(_) => mnemonic::decode(text).ok(),
        Kind::StationAddress => {
            Some(text.as_bytes().to_vec()).filter(|bytes| super::check::is_address(bytes))
        }
        Kind::ColumnList => read_columns(items),
        Kind::CodeMap => read_code_map(items),
        Kind::Programs => read_programs(items),
        Kind::Marks => security::read_marks(items),
    };
    bytes.map(Value::Bytes)
}

fn read_columns<'a>(items: impl Iterator<Item = &'a str>) -> Option<Vec<u8>> {
    let column =
        |item: &str| item.parse::<u8>().ok()?.checked_sub(1).filter(|&n| usize::from(n) < MAX_COLUMNS);
    let mut columns = items.map(column).collect::<Option<Vec<_>>>()?;
    columns.sort_unstable();
    columns.dedup();
    Some(columns)
}

fn read_code_map<'a>(items: impl Iterator<Item = &'a str>) -> Option<Vec<u8>> {
    let mut map: Vec<u8> = (0..CONTROL_CODES as u8).collect();
    for item in items {
        let (from, to) = item.split_once('=')?;
        *map.get_mut(usize::from(hex_byte(from.as_bytes())?))? = hex_byte(to.as_bytes())?;
    }
    Some(map)
}

fn read_programs<'a>(items: impl Iterator<Item = &'a str>) -> Option<Vec<u8>> {
    let bytes = items.flat_map(|item| item.as_bytes().chunks(2)).map(hex_byte).collect::<Option<Vec<_>>>()?;
    let whole = programs::whole(&bytes, PROGRAM_BYTES);
    bytes[whole.len()..].iter().all(|&byte| byte == programs::END).then(|| whole.to_vec())
}

fn spell(kind: Kind, value: &Value) -> String {
    match (kind, value) {
        (Kind::Switch(_), Value::Number(on)) => ["off", "on"][*on].to_owned(),
        (Kind::Choice(values, _), Value::Number(index)) => values[*index].to_owned(),
        (Kind::Code, Value::Number(code)) => format!("{code:02X}"),
        (_, Value::Number(number)) => number.to_string(),
        (Kind::StationAddress, Value::Bytes(address)) => super::showable(address),
        (Kind::ColumnList, Value::Bytes(columns)) => {
            columns.iter().map(|column| (column + 1).to_string()).collect::<Vec<_>>().join(",")
        }
        (Kind::CodeMap, Value::Bytes(map)) => {
            let changes = (0..).zip(map).filter(|&(from, &to)| from != to);
            changes.map(|(from, to)| format!("{from:02X}={to:02X}")).collect::<Vec<_>>().join(",")
        }
        (Kind::Programs, Value::Bytes(programs)) => hex_pairs(programs),
        (Kind::Marks, Value::Bytes(marks)) => security::spell_marks(marks),
        (_, Value::Bytes(text)) => spell_text(text),
    }
}

/// Writes by number whatever a setting would not read back as itself.
fn spell_text(text: &[u8]) -> String {
    let reads_as_nothing = text.eq_ignore_ascii_case(NOTHING.as_bytes());
    let spell = |&byte: &u8| match char::from(byte) {
        ch if ch.is_control() || ch == '<' || reads_as_nothing => format!("<{byte}>"),
        ch => ch.to_string(),
    };
    text.iter().map(spell).collect()
}
