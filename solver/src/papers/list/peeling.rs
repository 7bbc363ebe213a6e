//! Kearfott's peeling: the faces of the domain become boxes of their own, one variable at a time.
//!
//! Every point lies strictly inside exactly one face, the whole box and the corners included. A box
//! then answers only for the points strictly inside its face, and at a minimizer among those the
//! gradient in the free variables vanishes.

use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

pub struct Peeling;

/// The variables that are peeled, and in which the box is not pinned to a face.
pub fn free_axes(batch: &Batch, k: usize, pass: &Pass) -> Vec<usize> {
    let is_free = |&axis: &usize| !pass.model.bounds[axis].is_pinned(batch.sides(k)[axis]);
    (0..batch.inherited(k).peeled as usize).filter(is_free).collect()
}

impl Step for Peeling {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        for &k in chosen {
            while batch.facts[k].live && (batch.inherited(k).peeled as usize) < batch.variables {
                let axis = batch.inherited(k).peeled as usize;
                batch.boxes.inherited[k].peeled += 1;
                let (bounds, side) = (pass.model.bounds[axis], batch.sides(k)[axis]);
                let faces = bounds.faces(side);
                if bounds.is_pinned(side) || faces.iter().all(|face| face.is_empty()) {
                    continue;
                }
                for piece in faces.into_iter().filter(|face| !face.is_empty()).chain([side]) {
                    batch.sprout(k, |sides| sides[axis] = piece);
                }
                pass.stats.peels += 1;
            }
        }
    }
}
