//! Bytes to text, by the byte-order mark, the first characters or the declaration, in that order.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use quick_xml::events::Event;

use super::Flaw;

#[derive(Clone, Copy)]
pub enum Coding {
    Utf32 { is_big_endian: bool },
    Other(&'static Encoding),
}

impl Coding {
    /// With the length of the byte-order mark. It fails with the label of an encoding that is unknown.
    pub fn of(bytes: &[u8]) -> Result<(Coding, usize), String> {
        Ok(match bytes {
            [0xFF, 0xFE, 0, 0, ..] => (Coding::Utf32 { is_big_endian: false }, 4),
            [0, 0, 0xFE, 0xFF, ..] => (Coding::Utf32 { is_big_endian: true }, 4),
            [b'<', 0, 0, 0, ..] => (Coding::Utf32 { is_big_endian: false }, 0),
            [0, 0, 0, b'<', ..] => (Coding::Utf32 { is_big_endian: true }, 0),
            [0xEF, 0xBB, 0xBF, ..] => (Coding::Other(UTF_8), 3),
            [0xFF, 0xFE, ..] => (Coding::Other(UTF_16LE), 2),
            [0xFE, 0xFF, ..] => (Coding::Other(UTF_16BE), 2),
            [1..=0x7F, 0, 1..=0x7F, 0, ..] => (Coding::Other(UTF_16LE), 0),
            [0, 1..=0x7F, 0, 1..=0x7F, ..] => (Coding::Other(UTF_16BE), 0),
            _ => match declared(bytes) {
                // Every encoding that could spell the declaration agrees on ASCII.
                Err(_) if bytes.is_ascii() => (Coding::Other(UTF_8), 0),
                declared => (Coding::Other(declared?), 0),
            },
        })
    }
}

/// The text without its byte-order mark. With a flaw, the text is still fit to show the place.
pub fn decode(bytes: &[u8]) -> (String, Option<Flaw>) {
    match Coding::of(bytes) {
        Ok((Coding::Utf32 { is_big_endian: true }, mark)) => utf32(&bytes[mark..], u32::from_be_bytes),
        Ok((Coding::Utf32 { is_big_endian: false }, mark)) => utf32(&bytes[mark..], u32::from_le_bytes),
        Ok((Coding::Other(encoding), mark)) => decode_as(encoding, &bytes[mark..]),
        Err(label) => {
            let text = String::from_utf8_lossy(bytes).into_owned();
            let at = text.find(&label).unwrap_or(0);
            let cause = format!("the encoding `{label}` is not supported");
            (text, Some(Flaw::new(at, cause, "Save the file as UTF-8 and declare that.")))
        }
    }
}

/// The encoding that the declaration names, or its label if that is unknown.
fn declared(bytes: &[u8]) -> Result<&'static Encoding, String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let Ok(Event::Decl(declaration)) = quick_xml::Reader::from_str(head.trim_start()).read_event() else {
        return Ok(UTF_8);
    };
    let Some(Ok(label)) = declaration.encoding() else { return Ok(UTF_8) };
    let standard_label = match label.to_ascii_lowercase().as_str() {
        // Java's names, which its XML parsers accept.
        "ms932" | "cp932" => "shift_jis".to_owned(),
        "ms936" | "cp936" => "gbk".to_owned(),
        "ms949" | "cp949" => "euc-kr".to_owned(),
        "ms950" | "cp950" => "big5".to_owned(),
        "latin-1" => "latin1".to_owned(),
        "utf-32" => "utf-8".to_owned(),
        other => other.replace("iso8859_", "iso-8859-"),
    };
    // A declaration of UTF-16 that reads as single bytes is left over from an earlier save.
    Encoding::for_label_no_replacement(standard_label.as_bytes())
        .map(Encoding::output_encoding)
        .ok_or_else(|| label.into_owned())
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> (String, Option<Flaw>) {
    let (text, is_malformed) = encoding.decode_without_bom_handling(bytes);
    let flaw = is_malformed.then(|| {
        let mut valid = String::with_capacity(text.len() + 8);
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let (result, read) = decoder.decode_to_string_without_replacement(bytes, &mut valid, true);
        let behind = if let DecoderResult::Malformed(bad, after) = result { usize::from(bad + after) } else { 1 };
        let byte = bytes.get(read.saturating_sub(behind)).copied().unwrap_or_default();
        Flaw::new(
            valid.len(),
            format!("the byte 0x{byte:02X} is not valid {}", encoding.name()),
            "Save the file as UTF-8, or name its real encoding in the first line, as in \
             <?xml version=\"1.0\" encoding=\"windows-1252\"?>.",
        )
    });
    (text.into_owned(), flaw)
}

fn utf32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> (String, Option<Flaw>) {
    let mut text = String::new();
    for unit in bytes.chunks(4) {
        let Some(character) = unit.try_into().ok().map(number).and_then(char::from_u32) else {
            let flaw = Flaw::new(text.len(), "the text is not valid UTF-32", "Save the file as UTF-8.");
            return (text, Some(flaw));
        };
        text.push(character);
    }
    (text, None)
}
