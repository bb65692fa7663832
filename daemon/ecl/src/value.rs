//! Integers and strings, and how each becomes the other (MS320 manual, 8.5).

use crate::{Ident, Status};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Integer(i32),
    Text(Vec<u8>),
    /// Only in what DISPLAY and INQUIRE show.
    Drawing(Vec<Figure>),
}

/// Rows and columns count from 1, and 0 is the cursor's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Figure {
    Text(Vec<u8>),
    /// Each line at the same column, on successive rows.
    Block {
        row: i32,
        col: i32,
        lines: Vec<Vec<u8>>,
    },
    Box {
        top: i32,
        left: i32,
        bottom: i32,
        right: i32,
    },
    /// From the cursor to this far from it.
    BoxFromCursor {
        rows: i32,
        cols: i32,
    },
}

impl Value {
    pub fn integer(&self) -> Result<i32, Status> {
        let text = match self {
            Self::Integer(number) => return Ok(*number),
            Self::Text(text) => text.trim_ascii(),
            Self::Drawing(_) => return Err(Ident::BadExpression.about("a D$ lexical is no number")),
        };
        number(text).unwrap_or(Ok(matches!(text.first(), Some(b'T' | b't' | b'Y' | b'y')).into()))
    }

    pub fn is_true(&self) -> Result<bool, Status> {
        Ok(self.integer()? & 1 == 1)
    }

    /// A drawing has only its plain text.
    pub fn into_text(self) -> Vec<u8> {
        let text_of = |figure| if let Figure::Text(text) = figure { text } else { Vec::new() };
        match self {
            Self::Integer(number) => number.to_string().into_bytes(),
            Self::Text(text) => text,
            Self::Drawing(figures) => figures.into_iter().flat_map(text_of).collect(),
        }
    }

    pub fn into_figures(self) -> Vec<Figure> {
        if let Self::Drawing(figures) = self { figures } else { vec![Figure::Text(self.into_text())] }
    }

    /// The integer that the whole of `text` is, if it is one.
    pub fn parse_integer(text: &[u8]) -> Option<Self> {
        number(text.trim_ascii())?.ok().map(Self::Integer)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(crate::text::to_bytes(text))
    }
}

/// `None` if `text` is no signed number. In hexadecimal and octal all 32 bits may be given.
pub(crate) fn number(text: &[u8]) -> Option<Result<i32, Status>> {
    let (sign, unsigned) = match text {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] | rest => (1, rest),
    };
    let (radix, digits) = match unsigned {
        [b'%', b'X' | b'x', digits @ ..] => (16, digits),
        [b'%', b'O' | b'o', digits @ ..] => (8, digits),
        [b'%', b'D' | b'd', digits @ ..] | digits => (10, digits),
    };
    let add_digit = |size: i64, &digit: &u8| {
        Some(size.saturating_mul(radix.into()).saturating_add(char::from(digit).to_digit(radix)?.into()))
    };
    let value = sign * digits.iter().try_fold(0, add_digit).filter(|_| !digits.is_empty())?;
    let as_bits = u32::try_from(value).ok().filter(|_| radix != 10).map(u32::cast_signed);
    Some(i32::try_from(value).ok().or(as_bits).ok_or_else(|| Ident::Overflow.at(text)))
}
