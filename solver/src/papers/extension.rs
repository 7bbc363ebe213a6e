//! The bound of the midpoint method: one interval extension, not intersected with any other, so
//! that its own order shows in the cluster that it leaves.

use infima_ad::engine::cost_of;
use infima_ad::{Form, Forms};

use super::list::SCALAR_COST;
use super::list::range_test::RangeTest;
use crate::api::choices::Extension;
use crate::model::Model;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

impl From<Extension> for Form {
    fn from(extension: Extension) -> Self {
        match extension {
            Extension::Natural => Self::Natural,
            Extension::MeanValue => Self::MeanValue,
            Extension::Taylor => Self::Taylor,
            Extension::Order3 => Self::OfOrder(3),
            Extension::Order4 => Self::OfOrder(4),
            Extension::Order5 => Self::OfOrder(5),
        }
    }
}

pub struct Enclosure {
    extension: Extension,
    /// `None` for the natural extension, and if the derivatives are too large to compile.
    forms: Option<Forms>,
    /// Stands in where the form does not apply, and tests the constraints.
    natural: RangeTest,
}

impl Enclosure {
    pub fn new(model: &Model, extension: Extension) -> Self {
        let compiles = match extension {
            Extension::Natural => false,
            Extension::MeanValue => model.gradients().is_some(),
            _ => model.hessians().is_some(),
        };
        let forms = compiles.then(|| Forms::new(&model.function, &[extension.into()]).ok());
        Self { extension, forms: forms.flatten(), natural: RangeTest::default() }
    }

    /// The form's lower bound, if it has a finite one.
    fn lower(&mut self, batch: &Batch, k: usize, pass: &mut Pass) -> Option<f64> {
        let found = self.forms.as_mut()?.enclose(batch.sides(k)).ok()?;
        let stats = &mut pass.stats;
        // One evaluation is on the box, and one at its centre.
        match self.extension {
            Extension::MeanValue => {
                (stats.gradients, stats.values) = (stats.gradients + 1, stats.values + 1)
            }
            Extension::Taylor | Extension::Order3 => {
                (stats.hessians, stats.gradients) = (stats.hessians + 1, stats.gradients + 1);
            }
            _ => (stats.hessians, stats.values) = (stats.hessians + 2, stats.values + 1),
        }
        pass.charge(SCALAR_COST * (2 + batch.variables) * cost_of(&pass.model.values));
        found[0].map(|range| range.inf()).filter(|lower| lower.is_finite())
    }
}

impl Step for Enclosure {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        for &k in chosen {
            match self.lower(batch, k, pass) {
                Some(lower) if !batch.raise(k, lower, pass.cutoff()) => {}
                Some(_) if pass.model.constraints() == 0 => {}
                _ => self.natural.apply(batch, &[k], pass),
            }
        }
    }
}
