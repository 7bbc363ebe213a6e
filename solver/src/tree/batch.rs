//! The boxes of one pass, and what the steps learn about them.

use super::boxes::{Boxes, Note};
use crate::Interval;
use crate::ad::Regularity;
use crate::ad::engine::Quick;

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
    pub has_gradient: bool,
    /// The objective at the centre, if it was evaluated and is defined there.
    pub centre_value: Option<Interval>,
}

pub struct Batch {
    pub variables: usize,
    pub boxes: Boxes,
    /// The boxes as they entered the pass.
    pub entered: Boxes,
    pub facts: Vec<Facts>,
    gradients: Vec<Interval>,
    centres: Vec<Interval>,
    scores: Vec<f64>,
    /// Boxes for later passes, the next ones last.
    pub pending: Boxes,
    /// Boxes that need no more work for the present aim.
    pub settled: Boxes,
}

impl Batch {
    pub fn new(variables: usize) -> Self {
        let empty = Boxes::new(variables);
        let [boxes, entered, pending, settled] = [(); 4].map(|()| empty.clone());
        Self {
            variables,
            boxes,
            entered,
            facts: vec![],
            gradients: vec![],
            centres: vec![],
            scores: vec![],
            pending,
            settled,
        }
    }

    /// Starts a pass on the last `count` pending boxes.
    pub fn begin(&mut self, count: usize) {
        let first = self.pending.len().saturating_sub(count);
        self.boxes.clear();
        self.boxes.take_from(&mut self.pending, first);
        self.entered.copy_from(&self.boxes);
        self.facts.clear();
        self.scores.clear();
        self.make_room();
    }

    /// Readies the records of the boxes that have just joined the pass.
    fn make_room(&mut self) {
        let unknown = Facts {
            live: true,
            kept: false,
            regularity: Regularity::Partial,
            unconstrained: false,
            highest: f64::INFINITY,
            has_gradient: false,
            centre_value: None,
        };
        let len = self.boxes.len();
        self.facts.resize(len, unknown);
        self.gradients.resize(len * self.variables, Interval::ZERO);
        self.centres.resize(len * self.variables, Interval::ZERO);
        self.scores.resize(len * self.variables, 0.0);
    }

    fn span(&self, k: usize) -> std::ops::Range<usize> {
        k * self.variables..(k + 1) * self.variables
    }

    pub fn sides(&self, k: usize) -> &[Interval] {
        self.boxes.sides(k)
    }

    pub fn note(&self, k: usize) -> Note {
        self.boxes.notes[k]
    }

    pub fn is_bounded(&self, k: usize) -> bool {
        self.sides(k).iter().all(|side| side.is_bounded())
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
    pub fn set_centre_value(&mut self, k: usize, value: Interval, is_defined: bool) {
        let is_inside = self.centre(k).iter().zip(self.sides(k)).all(|(x, &side)| x.subset(side));
        self.facts[k].centre_value = (is_defined && is_inside).then_some(value);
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
        let note = &mut self.boxes.notes[k];
        note.lower = note.lower.max(lower);
        self.facts[k].live &= note.lower <= cutoff;
        self.facts[k].live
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
            (Quick::from(range) * frame.rad() + frame.mid()).into()
        };
        self.narrow(k, axis, range)
    }

    /// Queues a copy of the box for a later pass, and returns its sides to be cut down.
    pub fn piece(&mut self, k: usize) -> &mut [Interval] {
        (self.facts[k].live, self.facts[k].kept) = (false, true);
        let note = self.note(k);
        self.pending.push(self.boxes.sides(k), Note { depth: note.depth.saturating_add(1), ..note })
    }

    /// Like [`piece`](Self::piece), but the copy joins this pass with nothing known of it, for the
    /// steps that follow. Returns its place.
    pub fn sprout(&mut self, k: usize, cut: impl FnOnce(&mut [Interval])) -> usize {
        cut(self.piece(k));
        let (last, place) = (self.pending.len() - 1, self.boxes.len());
        self.entered.push(self.pending.sides(last), self.pending.notes[last]);
        self.boxes.take_from(&mut self.pending, last);
        self.make_room();
        place
    }

    pub fn settle(&mut self, k: usize) {
        (self.facts[k].live, self.facts[k].kept) = (false, true);
        self.settled.push(self.boxes.sides(k), self.boxes.notes[k]);
    }
}
