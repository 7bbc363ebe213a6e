//! What the reader finds wrong with a stretch of the text.

use super::limits;
use crate::diagnostic::{self, Diagnostic};
use crate::error::Error;
use crate::model::Outline;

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
        diagnostic::excerpt(self.of(text))
    }
}

/// An error or a warning.
#[derive(Debug)]
pub struct Finding {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
    pub cause: Cause,
}

#[derive(Debug, PartialEq)]
pub enum Cause {
    Mistake,
    Unsupported,
    /// A larger stack may help.
    Depth,
    Stop(Option<Box<Outline>>),
}

/// The error is boxed to keep the parser's frames small.
pub type Result<T> = std::result::Result<T, Box<Finding>>;

impl Finding {
    #[cold]
    pub fn new(span: Span, message: impl Into<String>) -> Box<Self> {
        Box::new(Self { span, message: message.into(), help: None, cause: Cause::Mistake })
    }

    pub fn unsupported(span: Span, feature: &str) -> Box<Self> {
        Self::new(span, format!("{feature} is not supported")).because(Cause::Unsupported)
    }

    pub fn too_deep(span: Span, limit: usize) -> Box<Self> {
        Self::new(span, limits::too_deep(limit)).because(Cause::Depth)
    }

    pub fn stopped() -> Box<Self> {
        Self::new(Span::default(), "").because(Cause::Stop(None))
    }

    fn because(mut self: Box<Self>, cause: Cause) -> Box<Self> {
        self.cause = cause;
        self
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

    pub fn diagnostic(&self, text: &str) -> Diagnostic {
        let (before, rest) = text.split_at(self.span.start as usize);
        let mut diagnostic =
            Diagnostic::new(&self.message).in_text(before, self.span.of(text), rest);
        diagnostic.help.clone_from(&self.help);
        diagnostic
    }

    pub fn into_error(self, text: &str) -> Error {
        match self.cause {
            Cause::Mistake | Cause::Depth => Error::Invalid(self.diagnostic(text).into()),
            Cause::Unsupported => Error::Unsupported(self.diagnostic(text).into()),
            Cause::Stop(outline) => Error::Stopped(outline),
        }
    }
}
