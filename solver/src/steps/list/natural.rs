//! The natural enclosure, and the test of the constraints.
//!
//! The papers suppose f to be defined everywhere. Beside a pole no forward enclosure may ever rise
//! above the cut-off, so there, and only there, the box is narrowed backward too.

use crate::ad::Regularity;
use crate::steps::{Pass, Propagation, Step};
use crate::tree::batch::Batch;

pub struct Natural {
    forward: Propagation,
    backward: Propagation,
}

impl Natural {
    pub fn new() -> Self {
        Self { forward: Propagation::new(false), backward: Propagation::new(true) }
    }
}

impl Step for Natural {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        self.forward.apply(batch, chosen, pass);
        for &k in chosen {
            if batch.facts[k].live && batch.facts[k].regularity == Regularity::Partial {
                self.backward.apply(batch, &[k], pass);
            }
        }
    }
}
