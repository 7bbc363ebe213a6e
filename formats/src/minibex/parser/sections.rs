//! The layout of a model, and its declarations.

use super::Parser;
use super::scope::Role;
use crate::minibex::finding::{BOUNDS, Finding, Result, Span};
use crate::minibex::lexer::Kind;
use crate::minibex::syntax::{Code, Declaration, Definition, Objective, Op};
use crate::model::{Direction, Purpose};

impl Parser<'_> {
    pub(super) fn model(&mut self) -> Result<()> {
        if self.eat(Kind::Constants) {
            while self.at(Kind::Name) || self.at(Kind::Star) {
                self.constant()?;
            }
        }
        self.functions()?;
        self.expect(Kind::Variables, "`variables`")?;
        self.variables()?;
        self.functions()?;

        self.scope.sees_variables = true;
        self.objective()?;
        if self.eat(Kind::Constraints) {
            self.syntax.constraints = self.code(Self::constraints)?;
        } else if self.purpose != Purpose::Optimize {
            return Err(self.unexpected("`constraints` with the equations"));
        } else {
            self.eat(Kind::End);
        }
        self.eat(Kind::Semicolon);
        self.syntax.end = self.previous.span;
        self.expect(Kind::EndOfText, "the end of the model").map(drop)
    }

    fn constant(&mut self) -> Result<()> {
        // The star lets C++ code change a constant, which means nothing here.
        self.eat(Kind::Star);
        let constant = self.declaration(Role::Constant)?;
        if constant.value.is_none() {
            return Err(self.unexpected_in_declaration(&constant, "`=` and the constant's value"));
        }
        self.syntax.constants.push(constant);
        self.end_of_declaration()
    }

    fn variables(&mut self) -> Result<()> {
        // The first variable without bounds in the current run of commas.
        let mut free: Option<Span> = None;
        loop {
            let variable = self.declaration(Role::Variable)?;
            if variable.value.is_none() && !self.at(Kind::Comma) && !self.at_end_of_declaration() {
                return Err(self.unexpected_in_declaration(&variable, "`in` and bounds, or `;`"));
            }
            let lists_number = self.at(Kind::Comma) && self.peek().kind == Kind::Decimal;
            if lists_number || self.at(Kind::Colon) {
                return Err(self.unexpected("`;`").help(format!("{BOUNDS}, with decimal points")));
            }
            if variable.value.is_none() {
                free.get_or_insert(variable.name);
            } else if let Some(free) = free.take() {
                let (name, bounded) = (free.excerpt(self.text), variable.name.excerpt(self.text));
                let message = format!("`{name}` is free: the bounds apply to `{bounded}` alone");
                self.warn(free, message, "give each variable bounds of its own");
            }
            self.syntax.variables.push(variable);
            if !self.eat(Kind::Comma) {
                free = None;
                self.end_of_declaration()?;
                if !self.at(Kind::Name) {
                    return Ok(());
                }
            }
        }
    }

    fn at_end_of_declaration(&self) -> bool {
        use Kind::{Constraints, Function, Maximize, Minimize, Semicolon, Variables};
        [Semicolon, Variables, Function, Minimize, Maximize, Constraints].contains(&self.token.kind)
    }

    /// The semicolon may be left out before a new section.
    fn end_of_declaration(&mut self) -> Result<()> {
        if !self.at_end_of_declaration() {
            return Err(self.unexpected("`;`"));
        }
        self.eat(Kind::Semicolon);
        Ok(())
    }

    /// `name[rows][columns] in value`, where all but the name may be missing.
    fn declaration(&mut self, role: Role) -> Result<Declaration> {
        let name = self.expect(Kind::Name, "a name")?;
        let sizes = [self.size()?, self.size()?];
        let mut value = None;
        if role != Role::Local && (self.at(Kind::Equal) || self.at_word("in")) {
            self.advance();
            value = Some(self.code(Self::expression).map_err(|mut error| {
                error.message = format!("for `{}`, {}", name.excerpt(self.text), error.message);
                error
            })?);
        }
        let slot =
            if role == Role::Local { self.new_slot() } else { self.declare_slot(name, role)? };
        Ok(Declaration { name, slot, sizes, value })
    }

    fn size(&mut self) -> Result<Option<Code>> {
        if !self.eat(Kind::OpenSquare) {
            return Ok(None);
        }
        let size = self.code(Self::expression)?;
        self.expect(Kind::CloseSquare, "`]` after the size")?;
        Ok(Some(size))
    }

    fn functions(&mut self) -> Result<()> {
        while self.eat(Kind::Function) {
            let name = self.expect(Kind::Name, "the function's name")?;
            let definition = self.scoped(Self::function)?;
            // Declared after its body, so that it cannot call itself.
            self.declare(name, Role::Function, self.syntax.functions.len() as u32)?;
            self.syntax.functions.push(definition);
        }
        Ok(())
    }

    fn function(&mut self) -> Result<Definition> {
        self.expect(Kind::Open, "`(`")?;
        let mut parameters = vec![self.declaration(Role::Local)?];
        while self.eat(Kind::Comma) {
            parameters.push(self.declaration(Role::Local)?);
        }
        self.expect(Kind::Close, "`,` or `)`")?;
        // Declared after all of them, so that no size depends on an argument.
        for parameter in &parameters {
            self.declare(parameter.name, Role::Local, parameter.slot)?;
        }
        let body = self.code(|parser| {
            while parser.at(Kind::Name) {
                parser.assignment(Role::Local)?;
                parser.expect(Kind::Semicolon, "`;`")?;
            }
            parser.expect(Kind::Return, "`return`")?;
            parser.expression()
        })?;
        self.eat(Kind::Semicolon);
        self.expect(Kind::End, "`end`")?;
        self.eat(Kind::Semicolon);
        Ok(Definition { parameters, body })
    }

    /// `name = expression`, with a new name.
    pub(super) fn assignment(&mut self, role: Role) -> Result<()> {
        let name = self.advance();
        self.expect(Kind::Equal, "`=`")?;
        self.expression()?;
        let slot = self.declare_slot(name, role)?;
        self.emit(Op::Store(slot), name)
    }

    fn objective(&mut self) -> Result<()> {
        let direction = match (self.token.kind, self.purpose) {
            (Kind::Minimize, Purpose::Optimize) => Direction::Minimize,
            (Kind::Maximize, Purpose::Optimize) => Direction::Maximize,
            (Kind::Minimize | Kind::Maximize, _) => {
                return Err(Finding::new(
                    self.token.span,
                    "a system of equations has no objective",
                )
                .help("to optimize, use `infima solve`"));
            }
            (_, Purpose::Roots | Purpose::System) => return Ok(()),
            (Kind::Constraints, Purpose::Optimize) => {
                return Err(Finding::new(self.token.span, "the model has no objective")
                    .help("add `minimize`, or solve a system of equations with `infima roots`"));
            }
            _ => return Err(self.unexpected("`minimize` or `maximize`")),
        };
        self.advance();
        self.syntax.objective = Some(Objective { direction, code: self.code(Self::expression)? });
        self.eat(Kind::Semicolon);
        Ok(())
    }
}
