//! `==` on duals, on which a user's function may branch.
//!
//! An `if` runs one branch. That is right only if the comparison comes out the same on the box and
//! around it. The entry points count the comparisons that may not, and then report the result as
//! unknown.

use std::cell::Cell;

use super::Dual;
use crate::environment::MaskedTraps;
use crate::{Regularity, Scalar};

thread_local! {
    /// How many functions are being evaluated on this thread, one inside another.
    static DEPTH: Cell<usize> = const { Cell::new(0) };
    /// How many undecided comparisons this thread has seen.
    static UNDECIDED: Cell<u64> = const { Cell::new(0) };
}

/// Evaluates a user's function on duals over `T`. Also returns whether all its comparisons were decided.
#[inline(always)]
pub(crate) fn watched<T: Scalar, Y>(evaluate: impl FnOnce() -> Y) -> (Y, bool) {
    struct LeaveEvaluation;
    impl Drop for LeaveEvaluation {
        #[inline(always)]
        fn drop(&mut self) {
            DEPTH.set(DEPTH.get() - 1);
        }
    }
    let _masked = (!T::IS_POINT).then(MaskedTraps::new);
    DEPTH.set(DEPTH.get() + 1);
    let (_ending, before) = (LeaveEvaluation, UNDECIDED.get());
    (evaluate(), UNDECIDED.get() == before)
}

/// Tells the evaluations in progress that a comparison might have come out the other way.
pub(crate) fn note_undecided() {
    UNDECIDED.set(UNDECIDED.get().wrapping_add(1));
}

impl<T: Scalar, const N: usize, const ROWS: usize> Dual<T, N, ROWS> {
    /// Whether the two are equal, as a function that is being evaluated should see it. `None` outside
    /// an evaluation.
    pub(crate) fn equals_in_evaluation(&self, other: &Self) -> Option<bool> {
        (DEPTH.get() > 0).then_some(())?;
        let (a, b) = (self.value().bounds(), other.value().bounds());
        let regularity = self.regularity.min(other.regularity);
        let are_apart = regularity >= Regularity::Lipschitz && a.intersection(b).is_empty();
        let are_fixed = regularity == Regularity::Smooth && !self.varies() && !other.varies();
        if !(are_apart || (are_fixed && a.is_singleton() && a == b)) {
            note_undecided();
        }
        Some(self.value() == other.value())
    }

    /// Marks the result of a function that branched on an undecided comparison. At a point the
    /// value is right, but the function may jump there. On a box nothing is known.
    #[inline]
    pub(crate) fn doubt(&mut self) {
        if T::IS_POINT {
            self.regularity = self.regularity.min(Regularity::Defined);
        } else {
            (self.value, self.regularity, self.thin) =
                (T::unknown(), Regularity::Partial, u32::MAX);
        }
    }
}

impl<T: Scalar, const N: usize, const ROWS: usize> PartialEq for Dual<T, N, ROWS> {
    fn eq(&self, other: &Self) -> bool {
        self.equals_in_evaluation(other).unwrap_or_else(|| {
            self.regularity == other.regularity && self.parts().eq(other.parts())
        })
    }
}
