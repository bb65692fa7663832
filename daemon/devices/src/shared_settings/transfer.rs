//! The settings of file transfers.

use crate::{Setting, mnemonic};

const MAX_COMMAND: usize = 255;
const MAX_TEXT: usize = 32;

pub(super) fn declare() -> Vec<Setting> {
    [common(), auto_commands(), ascii(), kermit(), modems()].concat()
}

fn common() -> Vec<Setting> {
    vec![
        Setting::choice(
            "xfer-overwrite",
            &["none", "prompt", "rename", "cancel"],
            "rename",
            "when a received file exists: overwrite it, ask, take NAME.1, or fail",
        ),
        Setting::choice(
            "xfer-partial",
            &["keep", "discard"],
            "discard",
            "what becomes of a file received in part",
        ),
        Setting::switch("xfer-auto", false, "type the commands that start the host's side of a transfer"),
        Setting::number("xfer-command-delay", 0..=9999, 1000, "milliseconds after each of those commands"),
        Setting::bytes("xfer-turnaround", 1, "<LF>", "awaited after each of those commands"),
    ]
}

fn auto_commands() -> Vec<Setting> {
    let defaults = [
        ("ascii", "copy tt: *", "type *"),
        ("kermit", "kermit -r", "kermit -s *"),
        ("xmodem", "rx *", "sx *"),
        ("ymodem", "rb", "sb *"),
        ("zmodem", "rz", "sz *"),
    ];
    let declare = |(protocol, send, receive)| {
        [
            ("send-1", send, "the first command for the host when guise sends"),
            ("send-2", "", "the second"),
            ("receive-1", receive, "the first command for the host when guise receives"),
            ("receive-2", "", "the second"),
        ]
        .map(|(key, default, about)| {
            Setting::bytes(&format!("{protocol}-{key}"), MAX_COMMAND, default, about)
        })
    };
    defaults.into_iter().flat_map(declare).collect()
}

fn ascii() -> Vec<Setting> {
    vec![
        Setting::number("ascii-char-delay", 0..=99, 0, "milliseconds after each character sent"),
        Setting::number("ascii-line-delay", 0..=999, 0, "milliseconds after each line sent"),
        Setting::bytes("ascii-turnaround", MAX_TEXT, "<LF>", "awaited after each line sent"),
        Setting::bytes("ascii-eof", MAX_TEXT, "<^Z>", "sent after the file"),
        Setting::switch("ascii-echo-check", false, "wait for the echo of each character sent"),
        Setting::switch("ascii-pad-lines", false, "send an empty line as one blank"),
        Setting::switch("ascii-strip-lf", true, "end every line sent with a lone CR"),
        Setting::bytes("ascii-cancel", MAX_TEXT, "<^C>", "sent when receiving is aborted"),
        Setting::bytes("ascii-prompt", MAX_COMMAND, "<CR><LF><CR><NUL>", "ends a received file"),
    ]
}

fn kermit() -> Vec<Setting> {
    let prefix =
        |key, default, about| Setting::custom(key, "one of ! to > or ` to ~", parse_prefix, default, about);
    let control =
        |key, default, about| Setting::custom(key, "a control character", parse_control, default, about);
    vec![
        Setting::choice(
            "kermit-check",
            &["1", "2", "crc"],
            "crc",
            "the block check; 1 if the host wants another",
        ),
        Setting::number("kermit-packet", 20..=9024, 2048, "the longest packet; over 94 needs long packets"),
        Setting::number("kermit-window", 1..=31, 1, "packets that may be unacknowledged"),
        Setting::number("kermit-retries", 0..=9999, 9, "how often a packet is tried again"),
        Setting::switch("kermit-8bit", false, "ask for the 8th-bit prefix, for a line of 7 bits"),
        Setting::switch("kermit-repeat", true, "compress runs of one byte"),
        Setting::switch("kermit-server", false, "the host's Kermit is a server, so receiving is a GET"),
        Setting::switch(
            "kermit-auto-end",
            false,
            "tell the server to finish after FILE SEND or FILE RECEIVE",
        ),
        Setting::switch("kermit-add-eof", false, "add ^Z to each received file"),
        prefix("kermit-control-prefix", "#", "stands before a control character"),
        prefix("kermit-8bit-prefix", "&", "stands for the 8th bit"),
        prefix("kermit-repeat-prefix", "~", "stands before a repeat count"),
        control("kermit-start", "<^A>", "begins a packet"),
        control("kermit-eol", "<CR>", "ends a packet"),
        Setting::bytes("kermit-handshake", 1, "", "awaited after each of the host's packets"),
        control("kermit-pad", "<NUL>", "sent before each packet"),
        Setting::number("kermit-pad-count", 0..=94, 0, "how many of those"),
    ]
}

fn modems() -> Vec<Setting> {
    vec![
        Setting::choice(
            "xmodem-check",
            &["checksum", "crc", "crc-1k"],
            "crc",
            "the check that guise asks for; crc-1k also sends blocks of 1024 bytes",
        ),
        Setting::choice("zmodem-crc", &["16", "32"], "32", "the bits of the CRC"),
        Setting::switch(
            "zmodem-follow-sender",
            false,
            "let the sender say whether to resume, overwrite or skip",
        ),
        Setting::switch("zmodem-auto", false, "start receiving when the host starts sending"),
    ]
}

fn parse_character(text: &str, is_allowed: fn(u8) -> bool) -> Result<String, String> {
    match mnemonic::decode(text).as_deref() {
        Ok(&[byte]) if is_allowed(byte) => Ok(text.to_owned()),
        _ => Err(format!("Kermit cannot use {text:?} for this")),
    }
}

fn parse_prefix(text: &str) -> Result<String, String> {
    parse_character(text, |byte| matches!(byte, b'!'..=b'>' | b'`'..=b'~'))
}

fn parse_control(text: &str) -> Result<String, String> {
    parse_character(text, |byte| byte.is_ascii_control())
}
