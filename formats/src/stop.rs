//! When to give up reading.

use std::time::Instant;

use infima::Cancel;

/// The steps of reading between two looks at the clock: about a millisecond's work.
const STRIDE: usize = 1 << 14;

/// What ends the reading of a large model early. The default never does.
///
/// A model that takes less than about a millisecond is always read to its end.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Stop {
    deadline: Option<Instant>,
    cancel: Option<Cancel>,
}

impl Stop {
    /// Stops at this moment.
    pub fn at(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Stops when `cancel` is triggered.
    pub fn cancel_with(self, cancel: Cancel) -> Self {
        Self { cancel: Some(cancel), ..self }
    }

    /// Whether to stop at this step of a count that rises by one.
    #[inline]
    pub(crate) fn strikes(&self, step: usize) -> bool {
        step % STRIDE == STRIDE - 1 && self.is_due()
    }

    #[cold]
    fn is_due(&self) -> bool {
        self.cancel.as_ref().is_some_and(Cancel::is_cancelled)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
