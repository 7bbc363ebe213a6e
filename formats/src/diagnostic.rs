//! Messages that point at a place in a model.

use std::fmt::{self, Write};

/// How many characters of a line are shown on each side of a fault.
const CONTEXT: usize = 48;

/// An error or a warning about a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// Where, unless it concerns the model as a whole.
    pub position: Option<Position>,
    /// What to do about it.
    pub help: Option<String>,
    /// The line, and the carets to go under it.
    quotation: Option<[String; 2]>,
}

/// A place in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Position {
    /// In text.
    Text {
        /// The line, from 1.
        line: usize,
        /// The character in that line, from 1.
        column: usize,
    },
    /// In a binary file: the number of bytes before it.
    Byte(usize),
}

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), position: None, help: None, quotation: None }
    }

    /// Points at the `marked` text, which comes between `before` and the rest of `from_there`.
    pub(crate) fn in_text(self, before: &str, marked: &str, from_there: &str) -> Self {
        let line = before.bytes().filter(|&b| b == b'\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let column = before.chars().count() + 1;

        let hidden = column.saturating_sub(CONTEXT + 1);
        let mut left = String::from(if hidden > 0 { "…" } else { "" });
        left.extend(before.chars().skip(hidden).map(printable));
        let right = excerpt(from_there.split('\n').next().unwrap_or_default());
        let width = marked.chars().take(right.chars().count()).count().max(1);
        let carets = " ".repeat(left.chars().count()) + &"^".repeat(width);
        let position = Some(Position::Text { line, column });
        Self { position, quotation: Some([left + &right, carets]), ..self }
    }

    pub(crate) fn at_byte(self, offset: usize) -> Self {
        Self { position: Some(Position::Byte(offset)), ..self }
    }

    /// The message, its place in the file called `origin`, and the line with a caret.
    pub fn render(&self, origin: &str) -> String {
        let (number, place) = match self.position {
            Some(Position::Text { line, column }) => {
                (line.to_string(), format!(":{line}:{column}"))
            }
            Some(Position::Byte(offset)) => (" ".into(), format!(", byte {offset}")),
            None => (" ".into(), String::new()),
        };
        let margin = " ".repeat(number.len());
        let mut shown = format!("{}\n{margin}--> {origin}{place}", self.message);
        if let Some([line, carets]) = &self.quotation {
            _ = write!(shown, "\n{number} | {line}\n{margin} | {carets}");
        }
        if let Some(help) = &self.help {
            _ = write!(shown, "\n{margin} = help: {help}");
        }
        shown
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render("model"))
    }
}

/// The text on one line, cut short if it is long.
pub fn excerpt(text: &str) -> String {
    let mut characters = text.chars();
    let start: String = characters.by_ref().take(CONTEXT).map(printable).collect();
    if characters.next().is_some() { start + "…" } else { start }
}

/// Keeps a model from sending control codes to the terminal, and carets under their tokens.
pub fn printable(character: char) -> char {
    match character {
        _ if character.is_whitespace() => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}
