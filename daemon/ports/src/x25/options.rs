//! The options of an `xot://` link that concern X.25.

use guise_devices::calls::Address;

use super::packet::Flow;
use crate::spec::Declared;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    /// The calling address of our calls.
    pub(super) address: Address,
    /// What our calls ask for, in both directions.
    pub(super) flow: Flow,
}

impl Options {
    pub(crate) const DECLARED: &[Declared] = &[
        Declared { name: "address", default: "", choices: &[], about: "The terminal's own X.121 address" },
        Declared {
            name: "packet-size",
            default: "128",
            choices: &["16", "32", "64", "128", "256", "512", "1024", "2048", "4096"],
            about: "Bytes in a packet",
        },
        Declared {
            name: "window",
            default: "2",
            choices: &["1", "2", "3", "4", "5", "6", "7"],
            about: "Packets that may await acknowledgement",
        },
    ];

    /// The error says what is wrong with the value.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let expected = |what: &str| format!("{value:?} is not {what}");
        let number = value.trim().parse::<usize>().ok();
        match name.to_ascii_lowercase().as_str() {
            "address" => {
                self.address = Address::parse(value.as_bytes())
                    .ok_or_else(|| expected("an X.121 address of up to 15 digits"))?;
            }
            "packet-size" => {
                self.flow.size_log2 = Flow::SIZES_LOG2
                    .into_iter()
                    .find(|log2| number == Some(1 << log2))
                    .ok_or_else(|| expected("a power of two from 16 to 4096"))?;
            }
            "window" => {
                self.flow.window = Flow::WINDOWS
                    .into_iter()
                    .find(|&window| number == Some(window.into()))
                    .ok_or_else(|| expected("a whole number from 1 to 7"))?;
            }
            _ => return Err(Declared::unknown(name, Self::DECLARED)),
        }
        Ok(())
    }
}
