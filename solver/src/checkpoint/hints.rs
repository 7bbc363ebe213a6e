//! What a search stores only to go on faster, or to report: counters, budgets, a chain's tiles.
//!
//! The answer must be right without any of them. So a release may add one or drop one, and the version
//! of the format stays. A hint whose layout or meaning changes gets a new name.

use crate::store::codec::{Blob, Stored, stored};

/// Values under names.
#[derive(Default)]
pub struct Hints {
    entries: Vec<(String, Blob)>,
}

stored!(Hints { entries });

impl Hints {
    pub fn with(self, name: &str, value: &impl Stored) -> Self {
        self.with_encoded(name, Some(Blob::of(value)))
    }

    /// The same for a value that is encoded already, if there is one.
    pub fn with_encoded(mut self, name: &str, value: Option<Blob>) -> Self {
        self.entries.extend(value.map(|value| (name.to_owned(), value)));
        self
    }

    /// `None` if there is no such hint, or it is no such value.
    pub fn get<T: Stored>(&self, name: &str) -> Option<T> {
        self.entries.iter().find(|entry| entry.0 == name)?.1.open()
    }

    #[cfg(test)]
    pub fn retain(&mut self, mut keep: impl FnMut() -> bool) {
        self.entries.retain(|_| keep());
    }

    /// Gives `field` the hint's value, if there is one.
    pub fn restore<T: Stored>(&self, name: &str, field: &mut T) {
        if let Some(value) = self.get(name) {
            *field = value;
        }
    }
}
