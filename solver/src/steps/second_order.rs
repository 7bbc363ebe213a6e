//! The Hessian on each smooth box, the gradient at its centre, and the steps that need them.

use super::{Pass, Step, concavity, convexity, newton};
use crate::ad::Regularity;
use crate::ad::engine::Lanes;
use crate::tree::batch::Batch;
use crate::{Device, Interval, Solver};

/// The second-order expansion of the objective on one box, about the midpoints of its sides.
#[derive(Default)]
pub struct Expansion {
    /// The box as it was when expanded.
    pub sides: Vec<Interval>,
    /// At the centre.
    pub value: Interval,
    pub gradient: Vec<Interval>,
    /// On the box: the entries of the lower triangle that are not zero by structure.
    pub hessian: Vec<(usize, usize, Interval)>,
}

impl Expansion {
    /// The Hessian in the rows and columns `axes`, as a dense matrix by rows.
    pub fn reduced_hessian(&self, axes: &[usize], matrix: &mut Vec<Interval>) {
        let n = axes.len();
        matrix.clear();
        matrix.resize(n * n, Interval::ZERO);
        let place =
            |axis| if n == self.sides.len() { Some(axis) } else { axes.binary_search(&axis).ok() };
        for &(i, j, entry) in &self.hessian {
            if let (Some(i), Some(j)) = (place(i), place(j)) {
                (matrix[i * n + j], matrix[j * n + i]) = (entry, entry);
            }
        }
    }
}

#[derive(Default)]
pub struct SecondOrder {
    concavity: bool,
    newton: Option<newton::Newton>,
    convexity: Option<convexity::Convexity>,
    on_boxes: Option<Lanes>,
    at_centres: Option<Lanes>,
    boxes: Vec<usize>,
    centres: Vec<Interval>,
    expansion: Expansion,
}

impl SecondOrder {
    /// Without `dense`, the steps that factor a matrix are left out.
    pub fn new(solver: &Solver, dense: bool) -> Self {
        Self {
            concavity: solver.uses(Device::Concavity),
            newton: solver.uses(Device::Newton).then(newton::Newton::default),
            convexity: (solver.uses(Device::Convexity) && dense)
                .then(convexity::Convexity::default),
            ..Self::default()
        }
    }

    pub fn has_work(&self) -> bool {
        self.concavity || self.newton.is_some() || self.convexity.is_some()
    }
}

impl Step for SecondOrder {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let n = batch.variables;
        self.boxes.clear();
        self.boxes.extend(
            chosen.iter().filter(|&&k| {
                batch.facts[k].regularity == Regularity::Smooth && batch.is_bounded(k)
            }),
        );
        if self.boxes.is_empty() || n == 0 {
            return;
        }
        let (Some(first), Some(second)) = (pass.model.gradients(), pass.model.hessians()) else {
            return;
        };
        self.centres.clear();
        self.centres.extend(
            self.boxes.iter().flat_map(|&k| batch.sides(k)).map(|side| Interval::from(side.mid())),
        );
        let at_centres = pass.evaluate(first, &mut self.at_centres, self.centres.chunks(n));
        let on_boxes =
            pass.evaluate(second, &mut self.on_boxes, self.boxes.iter().map(|&k| batch.sides(k)));
        pass.stats.gradients += self.boxes.len() as u64;
        pass.stats.hessians += self.boxes.len() as u64;

        let expansion = &mut self.expansion;
        for (lane, &k) in self.boxes.iter().enumerate() {
            let at_centre = |place| at_centres.output(&first.program, lane, place);
            expansion.sides.clear();
            expansion.sides.extend(batch.sides(k));
            expansion.value = at_centre(0);
            expansion.gradient.resize(n, Interval::ZERO);
            first.layouts[0]
                .gradient_entries()
                .for_each(|(place, axis)| expansion.gradient[axis] = at_centre(place));
            let entries = second.layouts[0].hessian_entries();
            expansion.hessian.clear();
            expansion.hessian.extend(
                entries
                    .map(|(place, (i, j))| (i, j, on_boxes.output(&second.program, lane, place))),
            );
            pass.charge(1, 30 * expansion.hessian.len());

            let is_free = batch.is_smooth_and_free(k);
            if self.concavity && is_free {
                concavity::apply(batch, k, expansion, pass);
            }
            if let Some(convexity) = self.convexity.as_mut().filter(|_| batch.facts[k].live) {
                convexity.apply(batch, k, expansion, pass);
            }
            if let Some(newton) = self.newton.as_mut().filter(|_| is_free && batch.facts[k].live) {
                newton.apply(batch, k, expansion, pass);
            }
            if self.concavity && is_free && batch.facts[k].live && !pass.is_settled(batch, k) {
                concavity::split(batch, k, expansion, pass);
            }
        }
    }

    fn is_optional(&self) -> bool {
        true
    }
}
