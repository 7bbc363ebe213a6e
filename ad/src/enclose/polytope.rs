//! A polytope with interval data, and the bounds on it that any multipliers prove (Neumaier and
//! Shcherbina, "Safe bounds in linear and mixed-integer linear programming").
//!
//! For every y, cost·x = Σ yᵢ·(rowᵢ·x) + (cost − Σ yᵢ·rowᵢ)·x. Interval arithmetic bounds the right
//! side from the ranges of the rows and of the columns.

use std::ops::Range;

use nalgebra::DMatrix;

use super::basis::choose_basis;
use super::newton::IntervalNewton;
use crate::number::span::FastInterval;
use crate::{Interval, Real};

/// A reduced cost is taken for rounding noise under this part of the terms that it is the sum of.
const NOISE: f64 = 1e-7;

/// The points x of a box at which each row·x is in its range.
#[derive(Default)]
pub struct Polytope {
    columns: Vec<Interval>,
    rows: Vec<(Range<usize>, Interval)>,
    entries: Vec<(usize, Interval)>,
    reduced: Vec<FastInterval>,
    /// The last bound found.
    least: f64,
}

impl Polytope {
    /// Starts on a box, with no rows.
    pub fn start(&mut self, columns: impl IntoIterator<Item = Interval>) {
        self.columns.clear();
        self.columns.extend(columns);
        self.rows.clear();
        self.entries.clear();
    }

    /// The box.
    pub fn columns(&self) -> &[Interval] {
        &self.columns
    }

    /// Adds a row, and returns its terms.
    pub fn push(
        &mut self,
        terms: impl IntoIterator<Item = (usize, Interval)>,
        range: Interval,
    ) -> &[(usize, Interval)] {
        let first = self.entries.len();
        self.entries.extend(terms);
        self.rows.push((first..self.entries.len(), range));
        &self.entries[first..]
    }

    fn row(&self, i: usize) -> (&[(usize, Interval)], Interval) {
        (&self.entries[self.rows[i].0.clone()], self.rows[i].1)
    }

    /// A lower bound of cost·x, from multipliers of some rows.
    pub fn bound(&mut self, cost: &[(usize, Interval)], multipliers: &[(usize, f64)]) -> f64 {
        let are_numbers = multipliers.iter().all(|(_, y)| y.is_finite());
        let multipliers = if are_numbers { multipliers } else { &[] };
        let mut reduced = std::mem::take(&mut self.reduced);
        self.least = self.combine(cost, multipliers, FastInterval::point, &mut reduced);
        self.reduced = reduced;
        if self.least > f64::NEG_INFINITY {
            return self.least;
        }
        // Rounding noise in a reduced cost meets an unbounded column. It is absent if the multipliers
        // are short binary numbers, and can otherwise be removed by enclosing better ones.
        let shortened = |y: f64| Interval::from(f64::from(y as f32));
        let exact = self.combine(cost, multipliers, shortened, &mut Vec::new());
        exact.max(self.corrected(cost, multipliers).unwrap_or(exact))
    }

    /// After `bound`, what its reduced cost leaves of a column where cost·x ≤ `most`.
    pub fn confined(&self, column: usize, most: f64) -> Interval {
        let (reduced, range) = (self.reduced[column], self.columns[column]);
        let own = (reduced * FastInterval::from(range)).lo;
        if reduced.has_zero() || !(self.least.is_finite() && most.is_finite()) {
            return range;
        }
        let room = FastInterval::point(most) - self.least + own;
        range.intersection((FastInterval::new(f64::NEG_INFINITY, room.hi) / reduced).into())
    }

    /// The bound, with each multiplier taken as `enclose` says. It leaves the reduced costs.
    #[inline]
    fn combine<Y: Copy, T: Real + From<Interval> + Into<Interval>>(
        &self,
        cost: &[(usize, Interval)],
        multipliers: &[(usize, Y)],
        enclose: impl Fn(Y) -> T,
        reduced: &mut Vec<T>,
    ) -> f64 {
        let rows = self.reduce(cost, multipliers, enclose, reduced);
        let sum =
            reduced.iter().zip(&self.columns).fold(rows, |sum, (&r, &x)| sum + r * T::from(x));
        Some(sum.into()).filter(|sum| !sum.is_empty()).map_or(f64::NEG_INFINITY, Interval::inf)
    }

    /// Finds the reduced costs, and returns the part of the sum that the rows give.
    #[inline]
    fn reduce<Y: Copy, T: Real + From<Interval>>(
        &self,
        cost: &[(usize, Interval)],
        multipliers: &[(usize, Y)],
        enclose: impl Fn(Y) -> T,
        reduced: &mut Vec<T>,
    ) -> T {
        reduced.clear();
        reduced.resize(self.columns.len(), T::zero());
        cost.iter().for_each(|&(j, c)| reduced[j] += T::from(c));
        let mut sum = T::zero();
        for &(i, y) in multipliers {
            let ((terms, range), y) = (self.row(i), enclose(y));
            terms.iter().for_each(|&(j, a)| reduced[j] -= y * T::from(a));
            sum += y * T::from(range);
        }
        sum
    }

    /// The bound from nearby multipliers whose reduced costs vanish exactly on the unbounded columns,
    /// as in Jansson, "Rigorous lower and upper bounds in linear programming".
    fn corrected(&self, cost: &[(usize, Interval)], multipliers: &[(usize, f64)]) -> Option<f64> {
        let mut weighted = DMatrix::<Interval>::zeros(self.columns.len(), multipliers.len());
        for (k, &(i, y)) in multipliers.iter().enumerate() {
            self.row(i).0.iter().for_each(|&(j, a)| weighted[(j, k)] += a * y);
        }
        let size = |j: usize| weighted.row(j).iter().map(|a| a.mag()).sum::<f64>();
        let is_noise = |&j: &usize| {
            !self.columns[j].is_bounded() && Interval::from(self.reduced[j]).mag() < NOISE * size(j)
        };
        let noisy: Vec<usize> = (0..self.columns.len()).filter(is_noise).collect();
        let pairs = choose_basis(&weighted.select_rows(&noisy).map(Interval::mid));
        let (columns, chosen): (Vec<usize>, Vec<usize>) =
            pairs.iter().map(|&(j, k)| (noisy[j], k)).unzip();

        // The unknowns are the relative changes of the chosen multipliers.
        let slopes = weighted.select_rows(&columns).select_columns(&chosen);
        let residual: Vec<Interval> = columns.iter().map(|&j| (-self.reduced[j]).into()).collect();
        let (all, none) = (Vec::from_iter(0..chosen.len()), vec![Interval::ZERO; chosen.len()]);
        let changes = IntervalNewton::default()
            .prove_zero(&all, &none, &mut |rows| rows.push_matrix(&residual, &slopes))?
            .enclosure;

        let mut enclosed: Vec<_> =
            multipliers.iter().map(|&(i, y)| (i, Interval::from(y))).collect();
        chosen.iter().zip(changes).for_each(|(&k, change)| enclosed[k].1 *= change + 1.0);
        let mut reduced = Vec::new();
        let rows = self.reduce(cost, &enclosed, |y| y, &mut reduced);
        columns.iter().for_each(|&j| reduced[j] = Interval::ZERO);
        let sum = reduced.iter().zip(&self.columns).fold(rows, |sum, (&r, &x)| sum + r * x);
        (!sum.is_empty()).then(|| sum.inf())
    }
}
