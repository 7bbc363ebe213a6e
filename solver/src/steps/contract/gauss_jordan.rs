//! Narrows a box by elimination on the joint affine forms of its equalities, block after block, and
//! scores its sides for a split.
//!
//! The forms hold wherever the functions are defined, so the step needs no regularity. On small boxes
//! it converges quadratically, as Newton's method does.

use infima_ad::Interval;
use infima_ad::engine::{JointForm, JointForms, Tableau};

use crate::model::blocks::Block;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};

/// The most entries in the tableau of a block, whose elimination cannot be interrupted.
const MOST_ENTRIES: usize = 100_000;
/// After this much work on one batch, the time is looked at between blocks.
const LONG: usize = 1_000_000;
/// What a variable's coefficient counts in its score, beside its share of the errors. Only the errors
/// keep the elimination from solving the system, but on a wide box they are a rough guide.
const LINEAR_WEIGHT: f64 = 0.1;

/// The range of each column of a joint form.
pub const CUBE: Interval = Interval::between(-1.0, 1.0);

#[derive(Default)]
pub struct GaussJordan {
    forms: Option<JointForms>,
    tableau: Tableau,
    cube: Vec<Interval>,
}

/// Adds each variable's part of how much one function varies: the relative smear of Trombettoni,
/// Araya, Neveu and Chabert.
fn score(form: JointForm, scores: &mut [f64]) {
    let count = form.columns.partition_point(|&column| column < scores.len());
    let smears = || {
        form.coefficients.iter().zip(form.shares).map(|(a, share)| LINEAR_WEIGHT * a.abs() + share)
    };
    let total: f64 = smears().take(count).sum();
    if total.is_normal() {
        form.columns[..count]
            .iter()
            .zip(smears())
            .for_each(|(&axis, smear)| scores[axis] += smear / total);
    }
}

/// Whether a block's tableau is small enough.
fn fits(block: &Block, forms: &JointForms) -> bool {
    let entries = block.outputs.iter().map(|&k| forms.get(k).columns.len()).sum::<usize>();
    let rows = block.outputs.len();
    rows * (rows + block.axes.len() + entries.min(forms.columns())) <= MOST_ENTRIES
}

impl Step for GaussJordan {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let (model, Self { forms, tableau, cube }) = (pass.model, self);
        let (Some(forms), Some(blocks)) = (own(forms, model.joint()), model.blocks()) else {
            return;
        };
        let small: Vec<&Block> = blocks.list.iter().filter(|block| fits(block, forms)).collect();
        let boxes = batch.bounded(chosen);
        pass.charge(forms.enclose(batch.each(&boxes)));
        for (lane, &k) in boxes.iter().enumerate() {
            tableau.work += forms.select(lane);
            cube.clear();
            cube.resize(forms.columns(), CUBE);
            let (mut rows, budget) = (Vec::new(), &pass.control.budget);
            let is_left = small.iter().all(|block| {
                rows.clear();
                rows.extend(block.outputs.iter().map(|&k| forms.get(k)));
                (tableau.work > LONG && budget.is_spent())
                    || tableau.narrow(&rows, &block.axes, cube)
            });
            if !is_left {
                batch.discard(k);
                continue;
            }
            batch.scores_mut(k).fill(0.0);
            (1..=model.constraints()).for_each(|g| score(forms.get(g), batch.scores_mut(k)));
            for axis in (0..batch.variables).filter(|&axis| cube[axis] != CUBE) {
                batch.narrow_scaled(k, axis, batch.sides(k)[axis], cube[axis]);
            }
        }
        pass.charge(std::mem::take(&mut tableau.work));
    }
}
