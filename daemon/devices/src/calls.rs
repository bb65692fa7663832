//! What passes between a terminal and a link of `Framing::Calls`.

use std::ops::RangeInclusive;

use bitflags::bitflags;

bitflags! {
    /// What the break key does. The value is also X.3 parameter 7.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct BreakOptions: u8 {
        const INTERRUPT = 1;
        const HANG_UP = 1 << 1;
        const INDICATION = 1 << 2;
        const DISCARD = 1 << 4;
    }
}

/// An X.121 address: up to 15 decimal digits.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Address(Vec<u8>);

impl Address {
    const MAX_DIGITS: usize = 15;

    /// Blanks are ignored.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let digit = |&byte: &u8| byte.is_ascii_digit().then(|| byte - b'0');
        let digits: Vec<u8> = text.iter().filter(|&&byte| byte != b' ').map(digit).collect::<Option<_>>()?;
        (digits.len() <= Self::MAX_DIGITS).then_some(Self(digits))
    }

    /// Each is 0 to 9.
    pub fn digits(&self) -> &[u8] {
        &self.0
    }
}

/// A state of the terminal that the host can also read and set, as a parameter of the PAD.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PadSetting {
    /// The terminal shows what is typed.
    Echo(bool),
    Break(BreakOptions),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CallRequest {
    /// Clears any call and places one. `Connected` or `Failed` follows.
    Place {
        called: Address,
        user_data: Vec<u8>,
    },
    /// Clears any call and answers the next one for these ports. `Connected` or `Failed` follows.
    Await {
        ports: RangeInclusive<u32>,
    },
    /// Ends the call, or the attempt at one. No event follows.
    Clear,
    /// Data that goes at once, as one packet sequence, where typed bytes would wait to be forwarded.
    Block(Vec<u8>),
    /// Sends what is pending, then the interrupt and the indication if these options have them.
    Break(BreakOptions),
    Set(PadSetting),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CallEvent {
    /// The call is up. `user_data` is what a caller sent along with it.
    Connected { user_data: Vec<u8> },
    /// The call never came up, for this reason.
    Failed(String),
    /// The call is over. There is no reason where the host asked us to end it.
    Cleared(Option<String>),
    /// The host has set this.
    Set(PadSetting),
}
