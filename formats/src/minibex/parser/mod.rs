//! Parses a model by recursive descent, with one token of lookahead.

mod constraints;
mod expression;
mod scope;
mod sections;
mod unexpected;

use rustc_hash::FxHashMap;

use self::scope::Scope;
use super::finding::{Finding, Result, Span};
use super::lexer::{self, Kind, Token};
use super::limits;
use super::syntax::{Action, Code, Op, Slot, Step, Syntax};
use crate::model::Purpose;
use crate::stop::Stop;

struct Parser<'a> {
    text: &'a str,
    purpose: Purpose,
    /// The token that comes next.
    token: Token,
    previous: Token,
    depth: usize,
    deepest: usize,
    stop: &'a Stop,
    scope: Scope<'a>,
    /// Numbers that are spelled alike are converted once.
    literals: FxHashMap<&'a str, Slot>,
    syntax: Syntax,
}

pub fn parse(text: &str, purpose: Purpose, deepest: usize, stop: &Stop) -> Result<Syntax> {
    let mut parser = Parser {
        text,
        purpose,
        token: lexer::token(text, 0),
        previous: Token { kind: Kind::Semicolon, span: Span::default() },
        depth: 0,
        deepest,
        stop,
        scope: Scope::default(),
        literals: FxHashMap::default(),
        syntax: Syntax::default(),
    };
    parser.syntax.code.reserve((text.len() / 2).min(1 << 16));
    parser.model()?;
    Ok(parser.syntax)
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token {
        lexer::token(self.text, self.token.span.end)
    }

    fn advance(&mut self) -> Span {
        (self.previous, self.token) = (self.token, self.peek());
        self.previous.span
    }

    fn at(&self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    /// Whether the next token is a word that has a meaning here and is a name elsewhere.
    fn at_word(&self, word: &str) -> bool {
        self.at(Kind::Name) && self.token.span.of(self.text).eq_ignore_ascii_case(word)
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, kind: Kind, wanted: &str) -> Result<Span> {
        if self.at(kind) { Ok(self.advance()) } else { Err(self.unexpected(wanted)) }
    }

    /// From `first` to the last token taken.
    fn since(&self, first: Span) -> Span {
        first.hull(self.previous.span)
    }

    fn push(&mut self, action: Action, first: Span) -> Result<()> {
        let span = self.since(first);
        if self.syntax.code.len() == limits::STEPS {
            return Err(Finding::new(span, limits::too_long()));
        }
        if self.stop.strikes(self.syntax.code.len()) {
            return Err(Finding::stopped());
        }
        self.syntax.code.push(Step { action, span });
        Ok(())
    }

    fn emit(&mut self, op: Op, first: Span) -> Result<()> {
        self.push(Action::Apply(op), first)
    }

    /// The code that `part` emits.
    fn code(&mut self, part: impl FnOnce(&mut Self) -> Result<()>) -> Result<Code> {
        let start = self.syntax.code.len();
        part(self)?;
        Ok(start..self.syntax.code.len())
    }

    /// Every cycle of calls in the parser passes through here.
    fn nested(&mut self, inner: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.depth > self.deepest {
            return Err(Finding::too_deep(self.token.span, self.deepest));
        }
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    fn new_slot(&mut self) -> Slot {
        self.syntax.slots += 1;
        self.syntax.slots - 1
    }

    fn warn(&mut self, span: Span, message: String, help: &str) {
        /// More would only bury the answer.
        const MOST: usize = 10;
        if self.syntax.warnings.len() < MOST {
            self.syntax.warnings.push(*Finding::new(span, message).help(help));
        }
    }
}
