//! Splits the boxes of a system in the first block that is not solved, and settles the narrow ones.
//!
//! Later blocks wait, as each has few solutions once those before it are known. The aim's width is on
//! the scale of [`size`], and a side under it is given up.

use infima_ad::Interval;

use crate::context::setting::Aim;
use crate::model::sides::{self, OFF_CENTRE, halves, is_narrow, size};
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

/// A side is neglected if it is this many times the size of the one with the best score. That is
/// looked at once in `PERIOD` passes.
const NEGLECTED: f64 = 1e3;
const PERIOD: u32 = 4;

pub struct Blockwise;

/// Where to cut a side, if it is worth splitting.
fn cut(side: Interval, pass: &Pass) -> Option<f64> {
    let is_given_up = matches!(pass.aim, Aim::Width(least) if least > 0.0 && size(side) < least);
    let is_open = !is_narrow(&[side], pass.control.solver.x_tol) && !is_given_up;
    is_open.then(|| sides::cut(side, OFF_CENTRE)).flatten()
}

/// The side to split among `axes`, and where.
fn choose(batch: &Batch, k: usize, axes: &[usize], pass: &Pass) -> Option<(usize, f64)> {
    let (sides, scores) = (batch.sides(k), batch.scores(k));
    let open = || axes.iter().filter_map(|&axis| Some((axis, cut(sides[axis], pass)?)));
    let best = open().max_by(|a, b| scores[a.0].total_cmp(&scores[b.0]))?;
    if scores[best.0] > 0.0 && batch.inherited(k).depth % PERIOD != PERIOD - 1 {
        return Some(best);
    }
    // Scores are only advice: now and then a side that they neglect is split, so that all shrink.
    let largest = open().max_by(|a, b| size(sides[a.0]).total_cmp(&size(sides[b.0])))?;
    let is_neglected = size(sides[largest.0]) > NEGLECTED * size(sides[best.0]);
    Some(if is_neglected || scores[best.0] == 0.0 { largest } else { best })
}

impl Step for Blockwise {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let all: Vec<usize> = (0..batch.variables).collect();
        for &k in chosen {
            let split = match pass.model.blocks() {
                Some(blocks) => {
                    blocks.list.iter().find_map(|block| choose(batch, k, &block.axes, pass))
                }
                None => choose(batch, k, &all, pass),
            };
            match split {
                None => batch.settle(k),
                Some((axis, at)) => {
                    for half in halves(batch.sides(k)[axis], at) {
                        batch.piece(k)[axis] = half;
                    }
                    pass.stats.splits += 1;
                }
            }
        }
    }
}
