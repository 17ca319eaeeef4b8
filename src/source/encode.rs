//! Changes to a file's text, as changes to its bytes.

use std::ops::Range;

use super::decode::{Coding, decode};

/// The bytes with ranges of their decoded text replaced, and all else as it was: encoding, byte-order mark, line ends.
/// The ranges are in order. `None` if the encoding cannot hold the result.
pub fn spliced<'a>(bytes: &[u8], changes: impl IntoIterator<Item = (Range<usize>, &'a str)>) -> Option<Vec<u8>> {
    let (coding, mark) = Coding::of(bytes).ok()?;
    let text = decode(bytes).0;
    let (mut result, mut expected) = (bytes[..mark].to_vec(), String::new());
    let (mut byte, mut offset) = (mark, 0);
    for (range, new) in changes {
        let (kept, removed) = (text.get(offset..range.start)?, text.get(range.clone())?);
        let end = byte + coding.encode(kept).len();
        result.extend(bytes.get(byte..end)?.iter().chain(&coding.encode(new)));
        expected.extend([kept, new]);
        (byte, offset) = (end + coding.encode(removed).len(), range.end);
    }
    result.extend(bytes.get(byte..)?);
    (decode(&result) == (expected + &text[offset..], None)).then_some(result)
}

impl Coding {
    fn encode(self, text: &str) -> Vec<u8> {
        let (units, points) = (text.encode_utf16(), text.chars().map(u32::from));
        match self {
            Coding::Utf32 { is_big_endian: true } => points.flat_map(u32::to_be_bytes).collect(),
            Coding::Utf32 { is_big_endian: false } => points.flat_map(u32::to_le_bytes).collect(),
            Coding::Other(encoding) if encoding == encoding_rs::UTF_16BE => units.flat_map(u16::to_be_bytes).collect(),
            Coding::Other(encoding) if encoding == encoding_rs::UTF_16LE => units.flat_map(u16::to_le_bytes).collect(),
            Coding::Other(encoding) => encoding.encode(text).0.into_owned(),
        }
    }
}
