//! The names that a model declares, and where each can be seen.

use rustc_hash::FxHashMap;

use super::Parser;
use crate::minibex::finding::{Finding, Result, Span};
use crate::minibex::syntax::Slot;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Constant,
    Variable,
    Function,
    /// A parameter or a local of a function.
    Local,
    /// The counter of a loop.
    Counter,
    /// A name defined among the constraints.
    Temporary,
}

#[derive(Clone, Copy)]
pub struct Symbol {
    pub role: Role,
    /// Its slot, or the index of the function.
    pub place: u32,
    declared: Span,
    is_used: bool,
}

#[derive(Default)]
pub struct Scope<'a> {
    symbols: FxHashMap<&'a str, Symbol>,
    /// Each name that will leave the scope, and what it meant before.
    inner: Vec<(&'a str, Option<Symbol>)>,
    /// Whether the text being parsed may use the model's variables.
    pub sees_variables: bool,
    /// How often a name was used whose value only a full run can tell.
    pub computed_uses: usize,
}

impl<'a> Scope<'a> {
    pub fn knows(&self, name: &str) -> bool {
        self.symbols.contains_key(name)
    }

    pub fn resolve(&mut self, name: &str) -> Option<Symbol> {
        let symbol = self.symbols.get_mut(name)?;
        symbol.is_used = true;
        self.computed_uses += usize::from(!matches!(symbol.role, Role::Constant | Role::Counter));
        Some(*symbol)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.symbols.keys().copied()
    }
}

impl Parser<'_> {
    pub(super) fn declare(&mut self, declared: Span, role: Role, place: u32) -> Result<()> {
        let name = declared.of(self.text);
        let symbol = Symbol { role, place, declared, is_used: false };
        let hidden = self.scope.symbols.insert(name, symbol);
        if matches!(role, Role::Local | Role::Counter | Role::Temporary) {
            self.scope.inner.push((name, hidden));
        }
        match (role, hidden.map(|hidden| hidden.role)) {
            (_, None) | (Role::Local | Role::Counter, Some(Role::Variable)) => {}
            (Role::Local | Role::Counter, Some(Role::Constant)) => {
                let message = format!("`{}` hides a constant", declared.excerpt(self.text));
                self.warn(declared, message, "give one of them another name");
            }
            _ => {
                let message = format!("`{}` is declared twice", declared.excerpt(self.text));
                return Err(Finding::new(declared, message));
            }
        }
        Ok(())
    }

    /// Declares a name for a value.
    pub(super) fn declare_slot(&mut self, name: Span, role: Role) -> Result<Slot> {
        let slot = self.new_slot();
        self.declare(name, role, slot).map(|()| slot)
    }

    /// Parses `block`, and then forgets the names that it declared.
    pub(super) fn scoped<T>(&mut self, block: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.scope.inner.len();
        let result = block(self);
        for (name, hidden) in self.scope.inner.split_off(outer) {
            let symbol = match hidden {
                Some(hidden) => self.scope.symbols.insert(name, hidden),
                None => self.scope.symbols.remove(name),
            };
            // An equation whose left side is a misspelt name is read as a definition that nothing uses.
            if let Some(Symbol { role: Role::Temporary, is_used: false, declared, .. }) = symbol {
                let message =
                    format!("`{}` is defined but never used", declared.excerpt(self.text));
                self.warn(declared, message, "with a new name on its left, `=` is no constraint");
            }
        }
        result
    }
}
