//! The way from `fuzz/` to what is private. Only `cargo fuzz` builds it.

use crate::spec::Endpoint;
use crate::telnet::Telnet;
use crate::{Incoming, LinkSpec};

/// Works the Telnet of `spec` with a fuzz input's steps, and the host's bytes in reads of `read_bytes`.
/// Returns what reaches the terminal, with marks as numbers above 255, and what goes back.
pub fn telnet<'a>(
    spec: &LinkSpec,
    steps: impl Iterator<Item = (u8, &'a [u8])>,
    read_bytes: usize,
) -> Option<(Vec<u16>, Vec<u8>)> {
    let Endpoint::Network { telnet: Some(options), .. } = &spec.endpoint else { return None };
    let mut telnet =
        Telnet::new(options.clone(), "vt320", (80, 24), spec.to_string().len().is_multiple_of(2));
    let mut heard = Vec::new();
    let mut hear = |incoming: Incoming| match incoming {
        Incoming::Data(bytes) => heard.extend(bytes.iter().copied().map(u16::from)),
        Incoming::EndOfRecord => heard.push(256),
        Incoming::LineError => heard.push(257),
        Incoming::Telnet(byte) => heard.push(512 + u16::from(byte)),
    };
    for (verb, data) in steps {
        let is_on = !data.is_empty();
        match verb {
            b'o' => {}
            b't' => telnet.send(data),
            b'e' => _ = telnet.end_record(),
            b'b' => telnet.set_binary(is_on),
            b'k' => telnet.set_break(is_on),
            b'l' => telnet.set_dtr(is_on),
            b'p' => telnet.describe(&String::from_utf8_lossy(data), (255, data.len() as u16)),
            _ => data.chunks(read_bytes).for_each(|read| telnet.receive(read, &mut hear)),
        }
        telnet.refusal();
    }
    Some((heard, telnet.output))
}
