//! Sets the password that unlocks a kiosk.

use std::io::{self, BufRead};
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use argon2::Argon2;
use argon2::password_hash::PasswordHasher;
use rustix::termios::{LocalModes, OptionalActions, SpecialCodeIndex, isatty, tcgetattr, tcsetattr};

use super::ledger::Entry;
use crate::config::Config;

const FILE: &str = "/etc/guise/conf.d/kiosk-password.toml";
/// What the console's prompt takes.
const MAX_BYTES: usize = 256;
/// The longest line that a terminal delivers.
const LINE_BYTES: usize = 4096;
const CTRL_C: u8 = 0x03;

pub(super) fn change() -> Result<()> {
    let password = if isatty(io::stdin()) { ask_twice()? } else { first_line(io::stdin().lock())? };
    let hash = (!password.is_empty()).then(|| hash(&password)).transpose()?;
    let entry = hash.as_ref().map_or(Entry::Absent, |hash| Entry::File {
        text: format!("# Written by guisectl kiosk password.\n[kiosk]\npassword-hash = \"{hash}\"\n"),
        mode: 0o600,
    });
    entry.write(Path::new(FILE))?;
    ensure!(
        Config::load_all(None).map_or(true, |config| config.kiosk.password_hash == hash),
        "another file in /etc/guise sets password-hash, and that one holds; remove it there"
    );
    let done = if hash.is_some() { "set" } else { "removed" };
    println!("The password is {done}. A kiosk that is running needs: guisectl reload");
    Ok(())
}

fn hash(password: &str) -> Result<String> {
    ensure!(password.len() <= MAX_BYTES, "the password is longer than {MAX_BYTES} bytes");
    ensure!(!password.contains(char::is_control), "the console's prompt takes no control characters");
    let hash = Argon2::default().hash_password(password.as_bytes());
    Ok(hash.map_err(|error| anyhow!("cannot hash the password: {error}"))?.to_string())
}

/// No input at all is a mistake, where an empty line is a wish.
fn first_line(input: impl BufRead) -> Result<String> {
    let line = input.take(LINE_BYTES as u64).lines().next();
    Ok(line.ok_or_else(|| anyhow!("no password was given; an empty line removes it"))??)
}

fn ask_twice() -> Result<String> {
    let password = ask("New password (empty for none): ")?;
    ensure!(ask("Again: ")? == password, "the passwords differ; nothing was changed");
    Ok(password)
}

fn ask(prompt: &str) -> Result<String> {
    let (tty, mut line) = (io::stdin(), [0; LINE_BYTES]);
    let usual = tcgetattr(&tty)?;
    let mut hidden = usual.clone();
    // Ctrl+C ends the line and not the program, which would leave the echo off.
    hidden.local_modes -= LocalModes::ECHO | LocalModes::ISIG;
    hidden.special_codes[SpecialCodeIndex::VEOL] = CTRL_C;
    tcsetattr(&tty, OptionalActions::Flush, &hidden)?;
    eprint!("{prompt}");
    let length = rustix::io::read(&tty, &mut line);
    tcsetattr(&tty, OptionalActions::Now, &usual)?;
    eprintln!();
    let typed = line[..length?].strip_suffix(b"\n").ok_or_else(|| anyhow!("nothing was changed"))?;
    Ok(str::from_utf8(typed)?.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_piped_password_is_its_first_line_and_must_be_one_that_can_be_typed() {
        assert_eq!(first_line(&b"open sesame\r\nmore"[..]).unwrap(), "open sesame");
        assert_eq!(first_line(&b"\n"[..]).unwrap(), "");
        assert!(first_line(&b""[..]).is_err());
        assert!(hash("a\tb").is_err() && hash(&"x".repeat(MAX_BYTES + 1)).is_err());
    }
}
