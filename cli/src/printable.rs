//! Text that a terminal and an SVG viewer show and do not act on. Names of files and variables come
//! from the user, and may hold anything.

use std::borrow::Cow;

/// Whether it controls a terminal, reorders the text around it, or is no character of XML.
fn is_unprintable(character: char) -> bool {
    let is_control = character.is_control() && character != '\n';
    is_control
        || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

pub fn is_printable(text: &str) -> bool {
    !text.contains(is_unprintable)
}

/// The text with each such character as `\uXXXX`. That is JSON's escape, so JSON keeps its meaning.
pub fn escaped(text: &str) -> Cow<'_, str> {
    if is_printable(text) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if is_unprintable(character) {
            escaped += &format!("\\u{:04x}", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    escaped.into()
}
