//! A value that is known.

use std::borrow::Cow;
use std::fmt;

/// The text of a node or of a simple variable. Each text has one form, so equal scalars are equal texts.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Scalar {
    /// Written with no sign but a minus, no leading zero and no space.
    Integer(i64),
    Text(String),
}

impl From<&str> for Scalar {
    fn from(text: &str) -> Scalar {
        match text.parse::<i64>() {
            Ok(integer) if integer.to_string() == text => Scalar::Integer(integer),
            _ => Scalar::Text(text.to_owned()),
        }
    }
}

impl From<f64> for Scalar {
    fn from(number: f64) -> Scalar {
        // Adding zero turns -0 into 0.
        Scalar::from((number + 0.0).to_string().as_str())
    }
}

impl Scalar {
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Scalar::Integer(integer) => integer.to_string().into(),
            Scalar::Text(text) => text.into(),
        }
    }

    /// XPath's reading of it as a number. `None` is NaN.
    pub fn number(&self) -> Option<f64> {
        match self {
            Scalar::Integer(integer) => Some(*integer as f64),
            Scalar::Text(text) => number(text),
        }
    }

    /// It as an `xsd:unsignedInt`.
    pub fn unsigned_int(&self) -> Option<u64> {
        let is_one = |value: &f64| value.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(value);
        self.number().filter(is_one).map(|value| value as u64)
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text())
    }
}

/// XPath's reading of a text as a number.
pub(super) fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    let digits = text.strip_prefix('-').unwrap_or(text);
    digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.').then(|| text.parse().ok())?
}
