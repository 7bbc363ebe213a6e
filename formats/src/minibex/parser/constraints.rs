//! The constraints block, and loops.

use std::num::NonZeroU32;

use super::Parser;
use super::expression::constant_named;
use super::scope::Role;
use crate::minibex::finding::{Cause, Finding, Result, Span};
use crate::minibex::lexer::Kind;
use crate::minibex::syntax::{Action, Loop, Op, Relation};
use crate::model::Purpose;

impl Parser<'_> {
    /// Constraints up to and including their `end`.
    pub(super) fn constraints(&mut self) -> Result<()> {
        self.scoped(|parser| {
            while !parser.eat(Kind::End) {
                if parser.at(Kind::EndOfText) {
                    return Err(parser.unexpected("`end`"));
                } else if parser.at(Kind::For) {
                    parser.nested(Self::for_loop)?;
                } else {
                    parser.statement()?;
                }
            }
            Ok(())
        })
    }

    fn for_loop(&mut self) -> Result<()> {
        let first = self.advance();
        self.repetition(first, false)?;
        self.eat(Kind::Semicolon);
        Ok(())
    }

    /// `i = first:last`, and then the term of a sum or the constraints of a `for`.
    pub(super) fn repetition(&mut self, first: Span, is_sum: bool) -> Result<()> {
        let name = self.expect(Kind::Name, "a counter, as in `i=1:10`")?;
        self.expect(Kind::Equal, "`=`, as in `i=1:10`")?;
        let computed_uses = self.scope.computed_uses;
        let range = self.code(|parser| {
            parser.expression()?;
            parser.expect(Kind::Colon, "`:`, as in `i=1:10`")?;
            parser.expression()
        })?;
        let is_fixed = self.scope.computed_uses == computed_uses;
        let fixed_range = NonZeroU32::new(range.len() as u32).filter(|_| is_fixed);

        self.scoped(|parser| {
            let counter = parser.declare_slot(name, Role::Counter)?;
            let repeat = |steps| Action::Loop(Loop { counter, steps, fixed_range, is_sum });
            parser.push(repeat(0), first)?;
            let body = if is_sum {
                parser.expect(Kind::Comma, "`,`")?;
                parser.code(Self::expression)?
            } else {
                parser.expect(Kind::Semicolon, "`;`")?;
                parser.code(Self::constraints)?
            };
            parser.syntax.code[range.end].action = repeat(body.len() as u32);
            Ok(())
        })
    }

    fn statement(&mut self) -> Result<()> {
        let name = self.token.span.of(self.text);
        let is_new =
            self.at(Kind::Name) && !self.scope.knows(name) && constant_named(name).is_none();
        if is_new && self.peek().kind == Kind::Equal {
            self.assignment(Role::Temporary)?;
        } else if self.at(Kind::Open) {
            self.perhaps_bracketed()?;
        } else {
            self.constraint()?;
        }
        if !self.at(Kind::End) {
            self.expect(Kind::Semicolon, "`;`")?;
        }
        Ok(())
    }

    /// A bracket opens either the left side or the whole constraint. If both readings fail, the
    /// one that went further has the better message.
    fn perhaps_bracketed(&mut self) -> Result<()> {
        let (open, length) = (self.token, self.syntax.code.len());
        let Err(plain) = self.constraint() else { return Ok(()) };
        if matches!(plain.cause, Cause::Stop(_)) {
            return Err(plain);
        }
        let reached = self.token.span.start;
        self.token = open;
        self.syntax.code.truncate(length);
        self.advance();
        match self.constraint().and_then(|()| self.expect(Kind::Close, "`)`")) {
            Ok(_) => Ok(()),
            Err(bracketed)
                if self.token.span.start > reached || bracketed.cause != Cause::Mistake =>
            {
                Err(bracketed)
            }
            Err(_) => Err(plain),
        }
    }

    fn constraint(&mut self) -> Result<()> {
        let first = self.token.span;
        let op = if self.at_word("integer") && !self.scope.knows(first.of(self.text)) {
            self.integer()?
        } else {
            self.comparison()?
        };
        let rule = match (self.purpose, &op) {
            (Purpose::Optimize, _) | (_, Op::Constrain(Relation::Equal)) => None,
            (_, Op::Integer) => Some("`infima roots` takes equations and inequalities only"),
            (Purpose::Roots, _) => Some("a square system has equations only"),
            (Purpose::System, _) => None,
        };
        if let Some(rule) = rule {
            let constraint = self.since(first);
            let quoted = constraint.excerpt(self.text);
            return Err(Finding::new(constraint, format!("{rule}, not `{quoted}`")));
        }
        self.emit(op, first)
    }

    fn integer(&mut self) -> Result<Op> {
        self.advance();
        self.expect(Kind::Open, "`(`, as in `integer(x)`")?;
        self.expression()?;
        self.expect(Kind::Close, "`)`").map(|_| Op::Integer)
    }

    fn comparison(&mut self) -> Result<Op> {
        self.expression()?;
        let relation = match self.token.kind {
            Kind::Less | Kind::LessEqual => Relation::AtMost,
            Kind::Greater | Kind::GreaterEqual => Relation::AtLeast,
            Kind::Equal => Relation::Equal,
            _ if self.at_word("in") => Relation::Within,
            _ => return Err(self.unexpected("a comparison such as `<=`")),
        };
        self.advance();
        self.expression()?;
        if matches!(
            self.token.kind,
            Kind::Less | Kind::LessEqual | Kind::Greater | Kind::GreaterEqual
        ) {
            return Err(Finding::new(self.token.span, "comparisons cannot be chained")
                .help("write two constraints, or `expression in [a, b]`"));
        }
        Ok(Op::Constrain(relation))
    }
}
