//! Expressions, from the loosest operators to the tightest.
//!
//! IBEX gives a sign the precedence of a sum, and groups powers from the left. Text that
//! mathematics would read otherwise is refused.

use infima::{Expr, Real};

use super::Parser;
use super::scope::Role;
use crate::minibex::builtin::Builtin;
use crate::minibex::finding::{Finding, Result, Span};
use crate::minibex::lexer::{DASHES, Kind};
use crate::minibex::syntax::{Action, Op, Operator, Pick, Subscript};

/// The built-in constant of this name.
pub fn constant_named(name: &str) -> Option<Op> {
    const CONSTANTS: [(&str, Op); 4] =
        [("pi", Op::Pi), ("oo", Op::Infinity), ("inf", Op::Infinity), ("infinity", Op::Infinity)];
    CONSTANTS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, op)| op)
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<()> {
        self.nested(|parser| {
            let first = parser.token.span;
            parser.signed(Self::product)?;
            loop {
                let operator = match parser.token.kind {
                    Kind::Plus => Operator::Add,
                    Kind::Minus => Operator::Subtract,
                    _ => return Ok(()),
                };
                parser.advance();
                parser.signed(Self::product)?;
                parser.emit(Op::Arithmetic(operator), first)?;
            }
        })
    }

    fn at_sign(&self) -> bool {
        self.at(Kind::Plus) || self.at(Kind::Minus)
    }

    fn at_product(&self) -> bool {
        self.at(Kind::Star) || self.at(Kind::Slash)
    }

    /// Any number of signs, and then an operand.
    fn signed(&mut self, operand: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let (first, mut negative) = (self.token.span, false);
        while self.at_sign() {
            negative ^= self.at(Kind::Minus);
            self.advance();
        }
        operand(self)?;
        if negative { self.emit(Op::Negate, first) } else { Ok(()) }
    }

    fn product(&mut self) -> Result<()> {
        let first = self.token.span;
        self.power()?;
        while self.at_product() {
            let divides = self.at(Kind::Slash);
            self.advance();
            let (right, is_signed) = (self.token.span, self.at_sign());
            self.signed(Self::power)?;
            if divides && is_signed && self.at_product() {
                return Err(self.ambiguous(first, right));
            }
            let operator = if divides { Operator::Divide } else { Operator::Multiply };
            self.emit(Op::Arithmetic(operator), first)?;
        }
        Ok(())
    }

    fn power(&mut self) -> Result<()> {
        let first = self.token.span;
        self.postfix()?;
        if !self.eat(Kind::Caret) {
            return Ok(());
        }
        let (right, is_signed) = (self.token.span, self.at_sign());
        if is_signed {
            self.nested(|parser| parser.signed(Self::power))?;
        } else {
            self.postfix()?;
        }
        if self.at(Kind::Caret) || (is_signed && self.at_product()) {
            return Err(self.ambiguous(first, right));
        }
        self.emit(Op::Arithmetic(Operator::Power), first)
    }

    /// The error for `a ∘ b ∘ c` at its second operator, where `a` starts at `first` and `b` at
    /// `second`.
    #[cold]
    fn ambiguous(&mut self, first: Span, second: Span) -> Box<Finding> {
        let a = Span { start: first.start, end: second.start }.excerpt(self.text);
        let b = self.since(second).excerpt(self.text);
        let (is_power, operator) = (self.at(Kind::Caret), self.advance());
        let last = if is_power { Self::postfix } else { Self::power };
        if let Err(error) = self.nested(|parser| parser.signed(last)) {
            return error;
        }
        let c = self.since(operator).excerpt(self.text);
        Finding::new(self.since(first), format!("`{a}{b}{c}` is ambiguous"))
            .help(format!("IBEX and mathematics differ: write `({a}{b}){c}` or `{a}({b}{c})`"))
    }

    fn postfix(&mut self) -> Result<()> {
        let first = self.token.span;
        self.primary()?;
        loop {
            match self.token.kind {
                _ if self.previous.kind == Kind::Decimal => return Ok(()),
                Kind::Prime => {
                    self.advance();
                    self.emit(Op::Transpose, first)?;
                }
                Kind::Open => self.subscript(first, 1, Kind::Close, "`)`")?,
                Kind::OpenSquare => self.subscript(first, 0, Kind::CloseSquare, "`]`")?,
                _ => return Ok(()),
            }
        }
    }

    fn subscript(&mut self, start: Span, origin: u8, close: Kind, wanted: &str) -> Result<()> {
        self.advance();
        let first = self.pick()?;
        let second = if self.eat(Kind::Comma) { Some(self.pick()?) } else { None };
        self.expect(close, wanted)?;
        self.emit(Op::Index(Subscript { origin, first, second }), start)
    }

    fn pick(&mut self) -> Result<Pick> {
        if self.eat(Kind::Colon) {
            return Ok(Pick::All);
        }
        self.expression()?;
        if self.eat(Kind::Colon) {
            self.expression().map(|()| Pick::Between)
        } else {
            Ok(Pick::One)
        }
    }

    fn primary(&mut self) -> Result<()> {
        let first = self.token.span;
        let op = match self.token.kind {
            Kind::Name => return self.name(),
            Kind::Open => return self.bracket(),
            Kind::OpenSquare => return self.pair(Op::Interval, Kind::CloseSquare, "`]`"),
            Kind::Less => return self.pair(Op::Ball, Kind::Greater, "`>`"),
            Kind::Decimal | Kind::Bits => self.literal()?,
            Kind::Pi => Op::Pi,
            Kind::Infinity => Op::Infinity,
            _ => return Err(self.unexpected("an expression")),
        };
        self.advance();
        self.emit(op, first)
    }

    #[inline(never)]
    fn literal(&mut self) -> Result<Op> {
        let (span, text) = (self.token.span, self.token.span.of(self.text));
        if let Ok(whole) = text.parse() {
            return Ok(Op::Whole(whole));
        }
        if let Some(&slot) = self.literals.get(text) {
            return Ok(Op::Load(slot));
        }
        let number = match text.strip_prefix('#') {
            Some(digits) => (u64::from_str_radix(digits, 16).ok().map(f64::from_bits))
                .filter(|double| double.is_finite())
                .map(Expr::from),
            None if text.is_ascii() => Expr::decimal(text).ok(),
            None => Expr::decimal(&text.replace(DASHES, "-")).ok(),
        };
        let number = number.ok_or_else(|| Finding::new(span, "this is not a real number"))?;
        let slot = self.new_slot();
        self.literals.insert(text, slot);
        self.syntax.literals.push((slot, number));
        Ok(Op::Load(slot))
    }

    fn pair(&mut self, op: Op, close: Kind, wanted: &str) -> Result<()> {
        let first = self.advance();
        self.expression()?;
        self.expect(Kind::Comma, "`,`")?;
        self.expression()?;
        self.expect(close, wanted)?;
        self.emit(op, first)
    }

    /// Expressions with commas between them. Returns how many.
    fn list(&mut self) -> Result<u32> {
        let mut count = 0;
        while count == 0 || self.eat(Kind::Comma) {
            self.expression()?;
            count += 1;
        }
        Ok(count)
    }

    /// An expression in brackets, a vector or a matrix.
    fn bracket(&mut self) -> Result<()> {
        let (open, mut rows) = (self.advance(), 0);
        while rows == 0 || self.eat(Kind::Semicolon) {
            let row = self.token.span;
            if rows > 0
                && matches!(self.token.kind, Kind::Constraints | Kind::End | Kind::EndOfText)
            {
                return Err(Finding::new(open, "this `(` is never closed"));
            }
            let columns = self.list()?;
            if columns > 1 {
                self.emit(Op::Row(columns), row)?;
            }
            rows += 1;
        }
        self.expect(Kind::Close, "`)`")?;
        if rows > 1 { self.emit(Op::Column(rows), open) } else { Ok(()) }
    }

    /// What the model declares hides what is built in.
    fn name(&mut self) -> Result<()> {
        let span = self.advance();
        let name = span.of(self.text);
        if let Some(symbol) = self.scope.resolve(name) {
            return match symbol.role {
                Role::Function => {
                    let count = self.syntax.functions[symbol.place as usize].parameters.len();
                    self.arguments(span, (count, false))?;
                    self.push(Action::Call(symbol.place), span)
                }
                Role::Variable if !self.scope.sees_variables => Err(self.hidden_variable(span)),
                _ => self.emit(Op::Load(symbol.place), span),
            };
        }
        let builtin = Builtin::named(name);
        // `inf` is a constant and a function.
        let is_call = builtin.is_some() && self.at(Kind::Open);
        if let Some(constant) = constant_named(name).filter(|_| !is_call) {
            self.emit(constant, span)
        } else if name.eq_ignore_ascii_case("sum") {
            self.sum(span)
        } else if let Some(builtin) = builtin {
            let count = self.arguments(span, builtin.arity())?;
            self.emit(Op::Builtin(builtin, count), span)
        } else {
            Err(self.unknown_name(span))
        }
    }

    fn sum(&mut self, first: Span) -> Result<()> {
        self.expect(Kind::Open, "`(`, as in `sum(i=1:10, x(i))`")?;
        self.repetition(first, true)?;
        self.expect(Kind::Close, "`)`").map(drop)
    }

    fn arguments(&mut self, name: Span, (least, or_more): (usize, bool)) -> Result<u32> {
        self.expect(Kind::Open, "`(` and the function's arguments")?;
        let count = self.list()?;
        self.expect(Kind::Close, "`)`")?;
        if count as usize == least || (or_more && count as usize > least) {
            Ok(count)
        } else {
            Err(self.wrong_arguments(name, least, or_more, count))
        }
    }
}
