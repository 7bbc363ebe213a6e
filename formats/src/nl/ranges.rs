//! The ranges of the operands of `^` and `atan2`, which tell what special cases those need.
//!
//! A file gives its variables' bounds after its expressions. So a first pass records every special
//! case and notes the operands, and a second pass leaves out the cases that the bounds exclude.

use infima::{Expr, Function, Interval};
use rustc_hash::FxHashMap;

use super::scanner::Result;

/// The operations are numbered in the order in which a pass meets them.
#[derive(Default)]
pub struct Ranges {
    met: usize,
    /// What the first pass found. The first pass itself has none.
    known: Option<FxHashMap<usize, [Interval; 2]>>,
    wanted: Vec<(usize, [Expr; 2])>,
}

impl Ranges {
    /// Counts an operation. Both passes count all of them, whether or not they need their ranges.
    pub fn meet(&mut self) {
        self.met += 1;
    }

    /// Enclosures of the operands of the operation that was met last.
    pub fn of(&mut self, operands: [Expr; 2]) -> [Interval; 2] {
        let found = self.known.as_ref().and_then(|known| known.get(&self.met).copied());
        if self.known.is_none() {
            self.wanted.push((self.met, operands));
        }
        found.unwrap_or_else(|| operands.map(|x| x.as_constant().unwrap_or(Interval::ENTIRE)))
    }

    /// What this pass must add to the end of its function's outputs.
    pub fn wanted(&self) -> impl Iterator<Item = Expr> {
        self.wanted.iter().flat_map(|&(_, operands)| operands)
    }

    /// The ranges for a second pass, if one is needed. `function` has the [`wanted`](Self::wanted)
    /// outputs, and `sides` holds the variables' bounds.
    pub fn found(self, function: &Function, sides: &[Interval]) -> Result<Option<Self>> {
        if self.wanted.is_empty() {
            return Ok(None);
        }
        let values = function.eval(sides).map_err(infima::Error::from)?;
        let pairs = values.rchunks_exact(2).map(|pair| [pair[0], pair[1]]);
        let known = self.wanted.iter().rev().map(|&(number, _)| number).zip(pairs).collect();
        Ok(Some(Self { known: Some(known), ..Self::default() }))
    }
}
