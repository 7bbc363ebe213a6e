//! Quick tests of a whole batch, a vector at a time. They nearly always pass, which spares looking
//! at each lane.

use super::table::LaneTable;
use crate::Regularity;
use crate::eval::compiled::CompiledCode;
use crate::eval::program::Slot;
use crate::simd::{Kernel, Vector};

pub(crate) enum Check {
    /// No input is NaN or empty.
    Inputs,
    /// Every output is smooth.
    Smoothness,
}

impl Check {
    /// Whether it holds in every lane of the vectors that hold the first `pairs` pairs.
    pub fn passes(
        self,
        is_point: bool,
        code: &CompiledCode,
        table: &mut LaneTable,
        pairs: usize,
    ) -> bool {
        let (check, mut passed) = (self, false);
        code.backend.run(Checking { check, is_point, code, table, pairs, passed: &mut passed });
        passed
    }
}

struct Checking<'a> {
    check: Check,
    is_point: bool,
    code: &'a CompiledCode,
    table: &'a mut LaneTable,
    pairs: usize,
    passed: &'a mut bool,
}

impl Kernel for Checking<'_> {
    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { code: CompiledCode { program, regularities, .. }, table, pairs, .. } = self;
        let (inputs, smooth) = (0..program.inputs as Slot, V::splat(Regularity::Smooth.code()));
        let (rows, codes) = (table.rows::<V>(pairs), regularities.iter().copied());
        *self.passed = match self.check {
            Check::Inputs if self.is_point => rows.pass(
                inputs,
                #[inline(always)]
                |[a, b]| a.at_most(a) & b.at_most(b),
            ),
            Check::Inputs => rows.pass(
                inputs,
                #[inline(always)]
                |[lo, hi]| lo.at_most(hi),
            ),
            Check::Smoothness => rows.pass(
                codes,
                #[inline(always)]
                |[a, b]| smooth.at_most(a) & smooth.at_most(b),
            ),
        };
    }
}
