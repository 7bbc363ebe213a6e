//! Messages that point at a place in a model.

use std::fmt::Write;

/// How many characters of a line are shown on each side of a fault.
const CONTEXT: usize = 48;

/// The help for bounds that are written some other way.
pub const BOUNDS: &str = "write bounds as `x in [0, 1]`";

/// A range of bytes in the model's text.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn hull(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn of(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }

    /// Its text on one line, cut short if it is long.
    pub fn excerpt(self, text: &str) -> String {
        let mut characters = self.of(text).chars();
        let start: String = characters.by_ref().take(CONTEXT).map(printable).collect();
        if characters.next().is_some() { start + "…" } else { start }
    }
}

/// An error or a warning.
#[derive(Debug)]
pub struct Diagnostic {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

/// The error is boxed to keep the parser's frames small.
pub type Result<T> = std::result::Result<T, Box<Diagnostic>>;

impl Diagnostic {
    #[cold]
    pub fn new(span: Span, message: impl Into<String>) -> Box<Self> {
        Box::new(Self { span, message: message.into(), help: None })
    }

    pub fn help(mut self: Box<Self>, help: impl Into<String>) -> Box<Self> {
        self.help = Some(help.into());
        self
    }

    /// Names a decimal comma as the likely cause, if `suspect` holds a comma between digits.
    pub fn or_decimal_comma(self: Box<Self>, suspect: &[u8]) -> Box<Self> {
        let comma = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
        if suspect.windows(3).any(comma) {
            self.help("if that is a decimal comma, write a point: 0.5, not 0,5")
        } else {
            self
        }
    }

    /// The message, its place in the file called `origin`, and the line with a caret.
    pub fn render(&self, origin: &str, text: &str) -> String {
        let (before, after) = text.split_at(self.span.start as usize);
        let line = (before.bytes().filter(|&b| b == b'\n').count() + 1).to_string();
        let before = &before[before.rfind('\n').map_or(0, |at| at + 1)..];
        let after = &after[..after.find('\n').unwrap_or(after.len())];
        let column = before.chars().count();

        let hidden = column.saturating_sub(CONTEXT);
        let mut left = String::from(if hidden > 0 { "…" } else { "" });
        left.extend(before.chars().skip(hidden).map(printable));
        let right = Span { start: 0, end: after.len() as u32 }.excerpt(after);
        let marked = self.span.of(text).chars().take(right.chars().count()).count().max(1);

        let (margin, indent) = (" ".repeat(line.len()), " ".repeat(left.chars().count()));
        let mut shown = format!("{}\n{margin}--> {origin}:{line}:{}\n", self.message, column + 1);
        _ = write!(shown, "{line} | {left}{right}\n{margin} | {indent}{}", "^".repeat(marked));
        if let Some(help) = &self.help {
            _ = write!(shown, "\n{margin} = help: {help}");
        }
        shown
    }
}

/// Keeps a model from sending control codes to the terminal, and carets under their tokens.
fn printable(character: char) -> char {
    match character {
        _ if character.is_whitespace() => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}
