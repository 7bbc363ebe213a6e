//! Quadratics under a sum, from the Taylor models of those of its terms that a run has reached.
//!
//! Every term has three lower bounds, and any choice among them sums to a bound. One is a constant:
//! the end of its range, or before it is reached, that of its natural enclosure on the domain. One is
//! its polynomial less its error. And a square r², where r is within e of a linear ρ, is at least
//! ρ²·s/(s + e) − s·e for any s > 0, which is convex. The sizes of all that is added bound the rounding.

use std::sync::Arc;

use super::model::{LARGEST, LaneModel, ModelRow, get, row, triangle};
use super::tuning::{DAMPING, LEAST_SAY};
use super::{TaylorModel, TaylorModels};
use crate::enclose::affine::chord::SLACK;
use crate::enclose::quadratic::Quadratic;
use crate::graph::sum::Sum;
use crate::number::span::FastInterval;
use crate::simd::{Kernel, Memory, Vector};
use crate::{Error, Interval, Regularity};

#[derive(Clone, Copy, Debug)]
struct SumTerm {
    /// Its place among the outputs, and that of its residual if it is a square.
    value: usize,
    residual: Option<usize>,
    /// Holds the sum of this term and the later ones, on the domain.
    onward: FastInterval,
}

/// What stands for a square in a quadratic.
#[derive(Clone, Copy, Debug)]
pub enum Squared {
    /// The convex bound, which is best on wide boxes. It has the size of a residual in a good fit.
    Convex(f64),
    /// Its polynomial, whose error is of the third order.
    Polynomial,
}

/// The Taylor models of a sum's terms and of the further outputs. Clones share the code.
#[derive(Clone, Debug)]
pub struct TaylorSum {
    models: TaylorModels,
    /// In the order in which a run reaches them.
    terms: Arc<[SumTerm]>,
    /// The number of further outputs, which come first in `models`.
    further: usize,
    /// How many terms the run has reached, and how many it had before its last leg.
    reached: [usize; 2],
    /// In order: the constant; the linear terms; the point; the shares; the lower triangle.
    sums: Memory,
}

impl TaylorSum {
    /// Compiles a sum for boxes within `domain`, as [`TaylorModels::new`] does.
    pub fn new(sum: &Sum, domain: &[Interval], polynomials: bool) -> Result<Self, Error> {
        let (function, places) = sum.pieces()?;
        let further = places[0].0;
        let models = TaylorModels::new(&function, polynomials)?;
        let ranges =
            function.eval(&domain.iter().map(|&x| x.into()).collect::<Vec<FastInterval>>())?;
        let term = |(value, residual)| SumTerm { value, residual, onward: ranges[value] };
        let mut terms: Vec<SumTerm> = places.into_iter().map(term).collect();
        terms.sort_by_key(|term| models.program.outputs[term.value].1);
        for k in (1..terms.len()).rev() {
            terms[k - 1].onward = terms[k - 1].onward + terms[k].onward;
        }
        Ok(Self { models, terms: terms.into(), further, reached: [0; 2], sums: Memory::default() })
    }

    /// The most boxes in one run.
    pub fn lanes(&self) -> usize {
        self.models.lanes()
    }

    /// Begins a run on some `boxes`, aimed at their midpoints.
    pub fn start<'a>(&mut self, boxes: impl Iterator<Item = &'a [Interval]>) {
        let n = self.models.variables;
        self.models.start(boxes);
        (self.reached, self.sums) =
            ([0; 2], Memory::new((1 + 3 * n + triangle(n, 0)) * self.lanes()));
    }

    /// Takes the next leg of the run. Returns the cost.
    pub fn advance(&mut self) -> usize {
        let cost = self.models.advance();
        let is_known = |k: usize| self.models.program.outputs[k].1 <= self.models.done;
        let is_reached =
            |term: &&SumTerm| is_known(term.value) && term.residual.is_none_or(is_known);
        let fresh = self.terms[self.reached[0]..].iter().take_while(is_reached).count();
        self.reached = [self.reached[0] + fresh, self.reached[0]];
        cost
    }

    /// Whether the run has reached every term and output.
    pub fn is_finished(&self) -> bool {
        self.models.is_finished()
    }

    /// The model of a further output of the function, counting from 1, once it is reached.
    pub fn output(&self, lane: usize, k: usize) -> Option<TaylorModel<'_>> {
        self.models.get(lane, k.checked_sub(1).filter(|&k| k < self.further)?)
    }

    fn unreached(&self) -> FastInterval {
        self.terms.get(self.reached[0]).map_or(0.0.into(), |term| term.onward)
    }

    fn reached(&self, lane: usize) -> impl Iterator<Item = TaylorModel<'_>> {
        self.terms[..self.reached[0]]
            .iter()
            .filter_map(move |term| self.models.get(lane, term.value))
    }

    /// Holds the sum on one box.
    pub fn range(&self, lane: usize) -> Interval {
        self.reached(lane)
            .fold(self.unreached(), |sum, term| sum + FastInterval::from(term.range()))
            .into()
    }

    /// What is proven of the sum on one box.
    pub fn regularity(&self, lane: usize) -> Regularity {
        let most = if self.is_finished() { Regularity::Smooth } else { Regularity::Partial };
        self.reached(lane).map(|term| term.regularity()).fold(most, Regularity::min)
    }

    /// The model on one box of each term that the last leg reached, the latest first. Of a square it
    /// is the residual's, and the flag is set.
    pub fn latest(&self, lane: usize) -> impl Iterator<Item = (TaylorModel<'_>, bool)> {
        self.terms[self.reached[1]..self.reached[0]].iter().rev().filter_map(move |term| {
            let model = self.models.get(lane, term.residual.unwrap_or(term.value))?;
            Some((model, term.residual.is_some()))
        })
    }

    /// Sets the point of one box at which the next quadratic should be tight.
    pub fn aim(&mut self, lane: usize, point: &[f64]) {
        let (first, width) = (1 + self.models.variables, self.lanes());
        (first..).zip(point).for_each(|(row, &d)| self.sums.doubles_mut()[row * width + lane] = d);
    }

    /// Builds the quadratics. Returns the cost.
    pub fn assemble(&mut self, squared: Squared) -> usize {
        self.models.backend.run(TaylorAssembly { sum: self, squared });
        self.reached[0] * (10 + self.models.stride()) * self.lanes()
    }

    fn at(&self, lane: usize, row: usize) -> f64 {
        self.sums.doubles()[row * self.lanes() + lane]
    }

    /// The quadratic of one box.
    pub fn quadratic(&self, lane: usize, quadratic: &mut Quadratic) {
        let (n, at) = (self.models.variables, |row| self.at(lane, row));
        quadratic.fill(n, at(0), |i| at(1 + i), |i, j| at(1 + 3 * n + triangle(i, j)));
    }

    /// An estimate of how much of the terms' errors is owed to one variable's width.
    pub fn share(&self, lane: usize, axis: usize) -> f64 {
        self.at(lane, 1 + 2 * self.models.variables + axis)
    }
}

/// A quadratic under construction in each lane.
struct TaylorSums<'a, V> {
    constant: V,
    /// Bounds the magnitudes of all that was added, on the box.
    size: V,
    linear: &'a [ModelRow<V>],
    point: &'a [ModelRow<V>],
    shares: &'a [ModelRow<V>],
    matrix: &'a [ModelRow<V>],
}

#[inline(always)]
fn add<V: Vector>(row: &ModelRow<V>, a: V, b: V) {
    row.set([a.times_plus(b, get(row))]);
}

impl<V: Vector> TaylorSums<'_, V> {
    /// The linear part at the point.
    #[inline(always)]
    fn line(&self, model: LaneModel<V>) -> V {
        let mut value = model.at(row::CENTRE);
        for (slope, d) in model.linear.iter().zip(self.point) {
            value = get(slope).times_plus(get(d), value);
        }
        value
    }

    /// Adds a constant and its size in some lanes, and `floor` in the others.
    #[inline(always)]
    fn add_constant(&mut self, lanes: V::Mask, [constant, size]: [V; 2], floor: V) {
        self.constant = self.constant + V::choose(lanes, constant, floor);
        self.size = self.size + V::choose(lanes, size, floor.magnitude());
    }

    /// Adds a term's polynomial, or the end of its range if that is of more use.
    #[inline(always)]
    fn add_polynomial(&mut self, term: LaneModel<V>) {
        let (range, error, centre) = (term.range(), term.error(), term.at(row::CENTRE));
        let is_sharp = (error * V::splat(16.0)).below(term.variation());
        let is_higher = range.lo.below(self.line(term) - term.at(row::CURVED) - error);
        let size = centre.magnitude() + term.variation() + error;
        let is_useful = (is_sharp | is_higher) & size.below(V::splat(LARGEST));
        self.add_constant(is_useful, [centre - error, size], range.lo);
        let weight = V::choose(is_useful, V::splat(1.0), V::splat(0.0));
        let mut entries = self.matrix.iter().zip(term.quadratic);
        for (i, (sum, slope)) in self.linear.iter().zip(term.linear).enumerate() {
            add(sum, weight, get(slope));
            for (j, (sum, entry)) in (0..=i).zip(&mut entries) {
                add(sum, if j == i { weight } else { weight * V::splat(0.5) }, get(entry));
            }
        }
    }

    /// Adds the convex bound of a residual's square, or `floor` if that is of more use.
    #[inline(always)]
    fn add_square(&mut self, residual: LaneModel<V>, floor: V, typical: f64) {
        let (zero, centre, value) = (V::splat(0.0), residual.at(row::CENTRE), self.line(residual));
        let error = (residual.error() + residual.at(row::CURVED)) * V::splat(1.0 + SLACK);
        let best = (value.magnitude() - error).greater(zero);
        let s = best.times_plus(V::splat(DAMPING), V::splat((1.0 - DAMPING) * typical));
        let (weight, penalty) = (s / (s + error) * V::splat(1.0 - SLACK), s * error);
        let reach = centre.magnitude() + residual.at(row::LINEAR);
        let is_sharp =
            (error * V::splat(2.0)).below(residual.at(row::LINEAR)) & floor.at_most(zero);
        let is_higher = floor.below(weight * value * value - penalty);
        let is_useful = (is_sharp | is_higher) & (reach + error).below(V::splat(LARGEST));
        let weight = V::choose(is_useful, weight, zero);
        let parts = [weight * centre * centre - penalty, weight * reach * reach + penalty];
        self.add_constant(is_useful, parts, floor);
        let mut entries = self.matrix.iter();
        for (i, (sum, slope)) in self.linear.iter().zip(residual.linear).enumerate() {
            let scaled = weight * get(slope);
            add(sum, scaled + scaled, centre);
            for (other, sum) in residual.linear[..=i].iter().zip(&mut entries) {
                add(sum, scaled, get(other));
            }
        }
    }

    /// Adds to each variable's share its part in a model's curvature and error, relative to the
    /// model's width.
    #[inline(always)]
    fn add_shares(&mut self, model: LaneModel<V>) {
        let (error, variation) = (model.error().lesser(V::splat(LARGEST)), model.variation());
        let part = V::splat(1.0) / (variation + error + V::splat(1e-100));
        let weight = (variation * part + V::splat(LEAST_SAY)) * part;
        let mut entries = model.quadratic.iter();
        for (i, (share, own)) in self.shares.iter().zip(model.shares).enumerate() {
            add(share, weight * error, get(own));
            for (other, entry) in self.shares[..=i].iter().zip(&mut entries) {
                add(share, weight, get(entry).magnitude());
                add(other, weight, get(entry).magnitude());
            }
        }
    }
}

struct TaylorAssembly<'a> {
    sum: &'a mut TaylorSum,
    squared: Squared,
}

impl Kernel for TaylorAssembly<'_> {
    #[inline(always)]
    fn run<V: Vector>(self) {
        let (n, constant) = (self.sum.models.variables, V::splat(self.sum.unreached().lo));
        let TaylorSum { models, terms, reached, sums, .. } = self.sum;
        let ((slots, program), rows) = (models.slots::<V>(), sums.groups::<V, 1>());
        let [linear, point, shares] = [0, 1, 2].map(|k| &rows[1 + k * n..][..n]);
        let matrix = &rows[1 + 3 * n..][..triangle(n, 0)];
        for row in linear.iter().chain(shares).chain(matrix) {
            row.set([V::splat(0.0)]);
        }
        let mut sums =
            TaylorSums { constant, size: constant.magnitude(), linear, point, shares, matrix };
        for term in &terms[..reached[0]] {
            let value = slots.model(program.outputs[term.value].0);
            let base = slots.model(program.outputs[term.residual.unwrap_or(term.value)].0);
            match self.squared {
                Squared::Convex(typical) if term.residual.is_some() => {
                    sums.add_square(base, value.at(row::LO), typical.clamp(1e-100, LARGEST));
                }
                _ => sums.add_polynomial(value),
            }
            sums.add_shares(base);
        }
        let rounding = V::splat((reached[0] + 16) as f64 * f64::EPSILON);
        rows[0].set([sums.constant - rounding.times_plus(sums.size, V::splat(1e-150))]);
    }
}
