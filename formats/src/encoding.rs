//! Decodes a text file however it was saved.

use std::char::REPLACEMENT_CHARACTER;

/// The text, with every line ending in `\n`.
pub fn decode(bytes: Vec<u8>) -> String {
    // A model starts with an ASCII character, so zero bytes show a wide encoding that has no mark.
    let text = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => utf32(&bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| legacy(error.as_bytes())),
    };
    if text.is_ascii() && !text.contains('\r') {
        return text;
    }
    let text = text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n");
    text.replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let characters = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit));
    characters.map(|character| character.unwrap_or(REPLACEMENT_CHARACTER)).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let codes = bytes.as_chunks().0.iter().copied().map(unit);
    codes.map(|code| char::from_u32(code).unwrap_or(REPLACEMENT_CHARACTER)).collect()
}

/// The code page is unknown, and comments do not need it. Elsewhere a byte beyond ASCII is an
/// error, but for the two on which the code pages of Windows agree.
fn legacy(bytes: &[u8]) -> String {
    let character = |&byte: &u8| match byte {
        0..=0x7F | 0xA0 => char::from(byte),
        0x96 => '–',
        _ => REPLACEMENT_CHARACTER,
    };
    bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes).iter().map(character).collect()
}
