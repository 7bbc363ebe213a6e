//! The natural enclosure, and the test of the constraints.
//!
//! The papers suppose f to be defined everywhere. Beside a pole no forward enclosure may ever rise
//! above the cut-off, so there, and only there, the box is narrowed backward too.

use infima_ad::Regularity;

use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};
use crate::steps::bound::natural::Natural;
use crate::steps::contract::propagation::Propagation;

#[derive(Default)]
pub struct RangeTest {
    forward: Natural,
    backward: Propagation,
}

impl Step for RangeTest {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        self.forward.apply(batch, chosen, pass);
        for &k in chosen {
            if batch.facts[k].live && batch.facts[k].regularity == Regularity::Partial {
                self.backward.apply(batch, &[k], pass);
            }
        }
    }
}
