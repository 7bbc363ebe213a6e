//! The boxes of one pass, and what the steps learn about them.

use infima_ad::engine::{Enclosures, FastInterval};
use infima_ad::{Evaluation, Interval, Regularity};

use crate::model::boxes::{Boxes, Inherited};
use crate::model::expansion::Expansion;
use crate::model::{Model, is_defined};

/// What is known of a box during one pass. All of it stays true as the box shrinks.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    /// Whether the box is still in the pass.
    pub live: bool,
    /// Whether it left the pass as pieces or as a settled box, rather than by being discarded.
    pub kept: bool,
    /// Of the objective.
    pub regularity: Regularity,
    /// Whether every constraint holds strictly on a neighbourhood of the box.
    pub unconstrained: bool,
    /// No value on the box is larger.
    pub highest: f64,
    /// Whether the natural enclosure has no lower bound.
    pub is_bottomless: bool,
    /// Whether that of some constraint has none.
    pub has_bottomless_constraint: bool,
    /// Where its gradients are in `first_order`, if it has any.
    pub gradient_lane: Option<usize>,
    pub has_expansion: bool,
    /// The best lower bound that this pass has found, without the inherited one.
    pub own_lower: f64,
    /// The side that a step wants split, and where.
    pub split: Option<(usize, f64)>,
    /// Whether a relaxation has given it a start for a local search.
    pub has_start: bool,
    /// Whether its centre has just become the best point.
    pub is_best: bool,
    /// The objective at the centre, if it was evaluated and is defined there.
    pub centre_value: Option<Interval>,
    /// Whether that value may be wide because the centre is within rounding of a jump.
    pub centre_may_jump: bool,
}

impl Facts {
    pub fn has_gradient(&self) -> bool {
        self.gradient_lane.is_some()
    }
}

#[derive(Default)]
pub struct Batch {
    pub variables: usize,
    pub boxes: Boxes,
    /// The boxes as they entered the pass.
    pub entered: Boxes,
    pub facts: Vec<Facts>,
    gradients: Vec<Interval>,
    centres: Vec<Interval>,
    scores: Vec<f64>,
    starts: Vec<f64>,
    /// The gradients of the constraints too, for the boxes last chosen for them, in order.
    pub first_order: Option<Enclosures>,
    pub expansions: Vec<Expansion>,
    /// For each box, some constraints with estimates of their Lagrange multipliers.
    pub multipliers: Vec<Vec<(usize, f64)>>,
    /// Boxes for later passes, the next ones last.
    pub pending: Boxes,
    /// Boxes that need no more work for the present aim.
    pub settled: Boxes,
}

impl Batch {
    pub fn new(variables: usize) -> Self {
        let empty = Boxes::new(variables);
        let [boxes, entered, pending, settled] = [(); 4].map(|()| empty.clone());
        Self { variables, boxes, entered, pending, settled, ..Self::default() }
    }

    /// Starts a pass on the last `count` pending boxes, or on all. Returns their number.
    pub fn begin(&mut self, count: usize) -> usize {
        let first = self.pending.len().saturating_sub(count);
        self.boxes.clear();
        self.boxes.take_from(&mut self.pending, first);
        self.entered.copy_from(&self.boxes);
        self.facts.clear();
        self.scores.clear();
        self.multipliers.iter_mut().for_each(Vec::clear);
        self.make_room();
        self.boxes.len()
    }

    /// Readies the records of the boxes that have just joined the pass.
    fn make_room(&mut self) {
        let unknown = Facts {
            live: true,
            kept: false,
            regularity: Regularity::Partial,
            unconstrained: false,
            highest: f64::INFINITY,
            is_bottomless: false,
            has_bottomless_constraint: false,
            gradient_lane: None,
            has_expansion: false,
            own_lower: f64::NEG_INFINITY,
            split: None,
            has_start: false,
            is_best: false,
            centre_value: None,
            centre_may_jump: false,
        };
        let len = self.boxes.len();
        self.facts.resize(len, unknown);
        self.multipliers.resize_with(len.max(self.multipliers.len()), Vec::new);
        self.gradients.resize(len * self.variables, Interval::ZERO);
        self.centres.resize(len * self.variables, Interval::ZERO);
        self.starts.resize(len * self.variables, 0.0);
        self.scores.resize(len * self.variables, 0.0);
    }

    /// About the memory of a pass: the boxes as they are and as they entered, their pieces, gradients,
    /// centres, scores and starts, and their expansions.
    pub fn bytes(&self) -> usize {
        let expansion = self.expansions.first().map_or(0, |first| size_of_val(&first.hessian[..]));
        9 * self.boxes.bytes() + self.pending.bytes() + self.expansions.len() * expansion
    }

    fn span(&self, k: usize) -> std::ops::Range<usize> {
        k * self.variables..(k + 1) * self.variables
    }

    pub fn sides(&self, k: usize) -> &[Interval] {
        self.boxes.sides(k)
    }

    pub fn inherited(&self, k: usize) -> Inherited {
        self.boxes.inherited[k]
    }

    pub fn lower(&self, k: usize) -> f64 {
        self.boxes.inherited[k].lower
    }

    /// About how far the box's lower bound has to rise. It is finite.
    pub fn gap(&self, k: usize, cutoff: f64) -> f64 {
        let lower = self.lower(k);
        Some(if cutoff.is_finite() { cutoff - lower } else { 0.1 * lower.abs() })
            .filter(|gap| gap.is_finite())
            .unwrap_or(0.0)
    }

    /// The sides of each of some boxes.
    pub fn each<'a>(
        &'a self,
        chosen: &'a [usize],
    ) -> impl ExactSizeIterator<Item = &'a [Interval]> {
        chosen.iter().map(|&k| self.sides(k))
    }

    /// The boxes that the pass has discarded, as they entered it.
    pub fn discarded(&self) -> impl Iterator<Item = &[Interval]> {
        (0..self.boxes.len()).filter(|&k| !self.facts[k].kept).map(|k| self.entered.sides(k))
    }

    /// Calls `f` for each of the `chosen` boxes that has its expansion.
    pub fn with_expansions(
        &mut self,
        chosen: &[usize],
        mut f: impl FnMut(&mut Self, usize, &Expansion),
    ) {
        let expansions = std::mem::take(&mut self.expansions);
        for &k in chosen {
            if self.facts[k].has_expansion {
                f(self, k, &expansions[k]);
            }
        }
        self.expansions = expansions;
    }

    pub fn is_bounded(&self, k: usize) -> bool {
        self.sides(k).iter().all(|side| side.is_bounded())
    }

    /// Those of some boxes that are bounded.
    pub fn bounded(&self, chosen: &[usize]) -> Vec<usize> {
        chosen.iter().copied().filter(|&k| self.is_bounded(k)).collect()
    }

    /// Whether a global minimizer in the box must meet the conditions of an unconstrained one, in
    /// the variables that touch no face. On an unbounded box the infimum may be no minimum.
    pub fn is_smooth_and_free(&self, k: usize) -> bool {
        self.facts[k].regularity == Regularity::Smooth
            && self.facts[k].unconstrained
            && self.is_bounded(k)
    }

    /// The objective's gradient on the box, if `has_gradient`.
    pub fn gradient(&self, k: usize) -> &[Interval] {
        &self.gradients[self.span(k)]
    }

    pub fn gradient_mut(&mut self, k: usize) -> &mut [Interval] {
        let span = self.span(k);
        &mut self.gradients[span]
    }

    /// Where `centre_value` was taken.
    pub fn centre(&self, k: usize) -> &[Interval] {
        &self.centres[self.span(k)]
    }

    pub fn centre_mut(&mut self, k: usize) -> &mut [Interval] {
        let span = self.span(k);
        &mut self.centres[span]
    }

    /// Records the objective at the centre. It counts only if it is defined there, and moving the
    /// centre into the domain has not taken it out of the box.
    pub fn set_centre_value(&mut self, k: usize, f: Evaluation<Interval>) {
        let is_inside = self.centre(k).iter().zip(self.sides(k)).all(|(x, &side)| x.subset(side));
        self.facts[k].centre_value = (is_defined(f) && is_inside).then(|| f.value());
        self.facts[k].centre_may_jump = f.regularity() < Regularity::Continuous;
    }

    /// Where a local search should begin: at the point of a relaxation, or else at the centre.
    pub fn start(&self, k: usize) -> Vec<f64> {
        if self.facts[k].has_start && !self.facts[k].is_best {
            return self.starts[self.span(k)].to_vec();
        }
        self.centre(k).iter().map(|x| x.mid()).collect()
    }

    pub fn set_start(&mut self, k: usize, point: impl Iterator<Item = f64>) {
        let span = self.span(k);
        self.starts[span].iter_mut().zip(point).for_each(|(start, x)| *start = x);
        self.facts[k].has_start = true;
    }

    /// How much a split of each side promises. All zero means no opinion.
    pub fn scores(&self, k: usize) -> &[f64] {
        &self.scores[self.span(k)]
    }

    pub fn scores_mut(&mut self, k: usize) -> &mut [f64] {
        let span = self.span(k);
        &mut self.scores[span]
    }

    pub fn discard(&mut self, k: usize) {
        self.facts[k].live = false;
    }

    /// Records a lower bound, and applies the cut-off test. Returns whether the box is still live.
    pub fn raise(&mut self, k: usize, lower: f64, cutoff: f64) -> bool {
        let inherited = &mut self.boxes.inherited[k];
        inherited.lower = inherited.lower.max(lower);
        self.facts[k].own_lower = self.facts[k].own_lower.max(lower);
        self.facts[k].live &= inherited.lower <= cutoff.min(f64::MAX);
        self.facts[k].live
    }

    /// Applies the cut-off test to the `chosen` boxes, and leaves those that are still live.
    pub fn keep_under(&mut self, chosen: &mut Vec<usize>, cutoff: f64) {
        let (facts, inherited, cutoff) =
            (&mut self.facts, &self.boxes.inherited, cutoff.min(f64::MAX));
        chosen.retain(|&k| {
            facts[k].live &= inherited[k].lower <= cutoff;
            facts[k].live
        });
    }

    /// Rounds the sides of the integer variables inward, and a lower bound of whole values up.
    #[inline]
    pub fn round(&mut self, k: usize, model: &Model) {
        for &axis in &model.integers {
            self.narrow(k, axis, model.bounds[axis].rounded(self.sides(k)[axis]));
        }
        if model.has_whole_values {
            self.boxes.inherited[k].lower = self.lower(k).ceil();
        }
    }

    /// Intersects one side with `range`. Returns whether the box is still live.
    #[inline]
    pub fn narrow(&mut self, k: usize, axis: usize, range: Interval) -> bool {
        let side = &mut self.boxes.sides_mut(k)[axis];
        let narrowed = side.intersection(range);
        if narrowed.is_empty() {
            self.facts[k].live = false;
        } else {
            *side = narrowed;
        }
        self.facts[k].live
    }

    /// Takes what narrowing has left of a box. Returns the part of its volume that this is.
    pub fn replace(&mut self, k: usize, sides: Option<impl Iterator<Item = Interval>>) -> f64 {
        let Some(sides) = sides else {
            self.discard(k);
            return 0.0;
        };
        let ratio = |(side, new): (&mut Interval, Interval)| match std::mem::replace(side, new) {
            old if old == new => 1.0,
            old => ((new.sup() - new.inf()) / (old.sup() - old.inf())).max(0.0),
        };
        self.boxes.sides_mut(k).iter_mut().zip(sides).map(ratio).product()
    }

    /// Narrows a side to mid + rad·`range`, where `frame` is the side that set those coordinates.
    pub fn narrow_scaled(
        &mut self,
        k: usize,
        axis: usize,
        frame: Interval,
        range: Interval,
    ) -> bool {
        let range = if range.is_empty() {
            range
        } else {
            (FastInterval::from(range) * frame.rad() + frame.mid()).into()
        };
        self.narrow(k, axis, range)
    }

    /// Queues a copy of the box for a later pass, and returns its sides to be cut down.
    pub fn piece(&mut self, k: usize) -> &mut [Interval] {
        (self.facts[k].live, self.facts[k].kept) = (false, true);
        let inherited = self.inherited(k);
        self.pending.push(
            self.boxes.sides(k),
            Inherited { depth: inherited.depth.saturating_add(1), ..inherited },
        )
    }

    /// Like [`piece`](Self::piece), but the copy joins this pass with nothing known of it, for the
    /// steps that follow. Returns its place.
    pub fn sprout(&mut self, k: usize, cut: impl FnOnce(&mut [Interval])) -> usize {
        cut(self.piece(k));
        let (last, place) = (self.pending.len() - 1, self.boxes.len());
        self.entered.push(self.pending.sides(last), self.pending.inherited[last]);
        self.boxes.take_from(&mut self.pending, last);
        self.make_room();
        place
    }

    /// Queues every live box as it is.
    pub fn put_back(&mut self) {
        for k in 0..self.boxes.len() {
            if self.facts[k].live {
                self.piece(k);
            }
        }
    }

    pub fn settle(&mut self, k: usize) {
        (self.facts[k].live, self.facts[k].kept) = (false, true);
        self.settled.push(self.boxes.sides(k), self.boxes.inherited[k]);
    }
}
