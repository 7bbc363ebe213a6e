//! The steps that the papers' methods share.
//!
//! These methods take one box from a list, cut it into pieces, bound the pieces and put them back.
//! So a pass starts with one box, and its pieces join the batch for the steps that follow.

pub mod halving;
pub mod monotone;
pub mod peeling;
pub mod point;
pub mod range_test;

use crate::context::setting::Aim;
use crate::model::sides;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};
use crate::steps::branch::bisection::is_lost_in_rounding;

/// What one box costs in the tightest arithmetic, in lanes.
pub const SCALAR_COST: usize = 8;

/// Applies a step to the box taken from the list, and not to its pieces.
pub struct OnTaken(pub Box<dyn Step>);

impl Step for OnTaken {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        if chosen[0] == 0 {
            self.0.apply(batch, &[0], pass);
        }
    }
}

/// Whether no side is wider than the aim allows.
pub fn is_narrow(batch: &Batch, k: usize, pass: &Pass) -> bool {
    matches!(pass.aim, Aim::Width(width) if sides::width(batch.sides(k)) <= width)
}

/// Whether no constraint can be active on or near the box.
pub fn is_unconstrained(batch: &Batch, k: usize, pass: &Pass) -> bool {
    pass.model.constraints() == 0 || batch.facts[k].unconstrained
}

/// Settles the boxes that meet the aim, but for the first, which has no bound yet.
pub struct Retirement {
    /// Whether a narrow box may keep the bound that it has.
    pub by_width: bool,
}

impl Step for Retirement {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        for &k in chosen {
            let is_done = match pass.aim {
                Aim::Value => pass.is_settled(batch, k) || is_lost_in_rounding(batch, k, pass),
                Aim::Width(_) => self.by_width && is_narrow(batch, k, pass),
            };
            if is_done && batch.inherited(k).depth > 0 {
                batch.settle(k);
            }
        }
    }
}

/// Puts the pieces into the list.
pub struct Insertion;

impl Step for Insertion {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], _: &mut Pass) {
        chosen.iter().for_each(|&k| _ = batch.piece(k));
    }
}
