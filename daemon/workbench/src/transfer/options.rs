//! The settings, as the protocols take them.

use std::time::Duration;

use guise_devices::Settings;
use guise_transfer::{Protocol as Configured, ascii, kermit, xmodem, zmodem};

use super::Protocol;

pub(super) fn millis(settings: &Settings, key: &str) -> Duration {
    Duration::from_millis(settings.number(key) as u64)
}

pub(super) fn configure(protocol: Protocol, settings: &Settings) -> Configured {
    match protocol {
        Protocol::Ascii => Configured::Ascii(ascii(settings)),
        Protocol::Kermit => Configured::Kermit(kermit(settings)),
        Protocol::Xmodem => Configured::Xmodem(match settings.get("xmodem-check") {
            "checksum" => xmodem::Variant::Checksum,
            "crc" => xmodem::Variant::Crc,
            _ => xmodem::Variant::Crc1k,
        }),
        Protocol::Ymodem => Configured::Ymodem,
        Protocol::Zmodem => Configured::Zmodem(match settings.get("zmodem-crc") {
            "16" => zmodem::Crc::Bits16,
            _ => zmodem::Crc::Bits32,
        }),
    }
}

fn ascii(settings: &Settings) -> ascii::Options {
    ascii::Options {
        character_delay: millis(settings, "ascii-char-delay"),
        line_delay: millis(settings, "ascii-line-delay"),
        turnaround: settings.bytes("ascii-turnaround"),
        checks_echo: settings.is_on("ascii-echo-check"),
        pads_lines: settings.is_on("ascii-pad-lines"),
        strips_line_feeds: settings.is_on("ascii-strip-lf"),
        end_of_file: settings.bytes("ascii-eof"),
        cancel: settings.bytes("ascii-cancel"),
        prompt: settings.bytes("ascii-prompt"),
    }
}

pub(super) fn kermit(settings: &Settings) -> kermit::Options {
    let byte = |key| settings.bytes(key).first().copied().unwrap_or_default();
    kermit::Options {
        check: match settings.get("kermit-check") {
            "1" => kermit::Check::Sum6,
            "2" => kermit::Check::Sum12,
            _ => kermit::Check::Crc,
        },
        packet_length: settings.number("kermit-packet"),
        window: settings.number("kermit-window"),
        retries: settings.number("kermit-retries") as u32,
        control_prefix: byte("kermit-control-prefix"),
        high_bit_prefix: byte("kermit-8bit-prefix"),
        wants_high_bit_prefix: settings.is_on("kermit-8bit"),
        repeat_prefix: settings.is_on("kermit-repeat").then(|| byte("kermit-repeat-prefix")),
        start: byte("kermit-start"),
        end_of_line: byte("kermit-eol"),
        // MS320's dialog writes "none" as NUL.
        handshake: Some(byte("kermit-handshake")).filter(|&byte| byte != 0),
        pad: byte("kermit-pad"),
        pad_count: settings.number("kermit-pad-count") as u8,
    }
}
