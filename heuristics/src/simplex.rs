//! The simplex method on a dense tableau, for small programs that are solved again and again with
//! more rows or another cost.
//!
//! Of each coefficient it takes the midpoint. Its multipliers are estimates, from which a
//! [`Polytope`](infima_ad::engine::Polytope) proves bounds.

use infima_ad::Interval;
use infima_ad::engine::Budget;

/// A scaled variable may break its bounds by this much.
const FEASIBLE: f64 = 1e-10;
/// The least entry that is pivoted on.
const PIVOT: f64 = 1e-9;
/// A scaled reduced cost under this is taken for zero.
const OPTIMAL: f64 = 1e-9;
/// A column wider than this many times its least magnitude, or than this, is not scaled by its width.
const WIDE: f64 = 1e4;
/// How far a scaled column reaches if it has no bound.
const FAR: f64 = 1e5;
/// With more entries than this in the tableau, the time is looked at before each pivot.
const LARGE: usize = 10_000;

/// Some rows, each with its multiplier.
type Multipliers = [(usize, f64)];

/// A column or a row of the program, as offset + scale·value.
#[derive(Clone, Copy)]
struct Scaled {
    offset: f64,
    scale: f64,
    lo: f64,
    hi: f64,
    value: f64,
    /// Its row of the tableau if it is basic, and otherwise its column.
    place: usize,
    is_basic: bool,
}

impl Scaled {
    fn of_column(range: Interval, place: usize) -> Self {
        let near = 0f64.max(range.inf()).min(range.sup());
        let widest = WIDE * near.abs().clamp(1.0, 1e100);
        let (offset, scale) = match 0.5 * (range.sup() - range.inf()) {
            radius if radius <= widest => (range.mid(), radius),
            _ => (near, widest),
        };
        let scaled =
            |x: f64| if scale > 1e-280 { ((x - offset) / scale).clamp(-FAR, FAR) } else { 0.0 };
        Self {
            offset,
            scale,
            lo: scaled(range.inf()),
            hi: scaled(range.sup()),
            value: 0.0,
            place,
            is_basic: false,
        }
    }

    /// How far it can move in a direction.
    fn room(&self, direction: f64) -> f64 {
        if direction > 0.0 { self.hi - self.value } else { self.value - self.lo }
    }

    fn excess(&self) -> f64 {
        self.value - self.value.max(self.lo).min(self.hi)
    }
}

/// About the largest square in a row. Bits are compared, since that loop is vectorized.
fn largest_square(row: &[f64]) -> f64 {
    f32::from_bits(row.iter().map(|t| ((t * t) as f32).to_bits()).fold(0, u32::max)).into()
}

/// A linear program and its present basis.
#[derive(Default)]
pub struct Simplex {
    /// The values allowed to each row.
    ranges: Vec<Interval>,
    /// The n columns, and then the rows.
    variables: Vec<Scaled>,
    n: usize,
    /// Each basic variable as a combination of the nonbasic ones.
    tableau: Vec<f64>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    /// The cost, over `cost_scale`, as a combination of the nonbasic variables.
    reduced: Vec<f64>,
    cost_scale: f64,
    point: Vec<f64>,
    multipliers: Vec<(usize, f64)>,
    scratch: Vec<f64>,
    candidates: Vec<(f64, usize)>,
    /// The work done, in the units of a program's cost.
    pub work: usize,
}

impl Simplex {
    /// Starts on a box, which must not be empty, with no rows.
    pub fn start(&mut self, columns: &[Interval], cost: &[(usize, Interval)]) {
        self.n = columns.len();
        self.ranges.clear();
        self.variables.clear();
        self.variables.extend(columns.iter().zip(0..).map(|(&x, j)| Scaled::of_column(x, j)));
        self.tableau.clear();
        self.basic.clear();
        self.nonbasic.clear();
        self.nonbasic.extend(0..self.n);
        self.set_cost(cost);
        // The corner that the cost prefers is where the dual method can begin.
        for (x, &slope) in self.variables.iter_mut().zip(&self.reduced) {
            let is_lower = if slope == 0.0 { -x.lo <= x.hi } else { slope > 0.0 };
            x.value = Some(if is_lower { x.lo } else { x.hi })
                .filter(|end| slope != 0.0 || end.abs() < FAR)
                .unwrap_or(0.0);
        }
        self.update_point();
    }

    /// Adds a row: the sum of these terms has to be in `range`.
    pub fn add(&mut self, terms: &[(usize, Interval)], range: Interval) {
        let (place, start) = (self.basic.len(), self.tableau.len());
        self.ranges.push(range);
        let mut row = std::mem::take(&mut self.scratch);
        let (offset, scale, value) = self.express(terms, &mut row);
        self.tableau.extend(&row);
        self.scratch = row;
        let [lo, hi] = [range.inf(), range.sup()].map(|end| (end - offset) / scale);
        let mut variable = Scaled { offset, scale, lo, hi, value, place, is_basic: true };
        if !(offset.is_finite() && scale.is_finite() && value.is_finite()) {
            self.tableau[start..].fill(0.0);
            variable = Scaled { lo: f64::NEG_INFINITY, hi: f64::INFINITY, value: 0.0, ..variable };
        }
        self.basic.push(self.variables.len());
        self.variables.push(variable);
        self.work += 60 + self.n + 20 * terms.len();
    }

    /// Writes a linear function as offset + scale·(row·nonbasic variables). Returns the offset, the
    /// scale, and the present value of the bracket.
    fn express(&self, terms: &[(usize, Interval)], row: &mut Vec<f64>) -> (f64, f64, f64) {
        let scaled = || terms.iter().map(|&(j, a)| (&self.variables[j], a.mid()));
        let scale = scaled().map(|(x, a)| (a * x.scale).abs()).fold(1e-200, f64::max);
        let (mut offset, mut value) = (0.0, 0.0);
        row.clear();
        row.resize(self.n, 0.0);
        for (x, a) in scaled() {
            let weight = a * x.scale / scale;
            (offset, value) = (offset + a * x.offset, value + weight * x.value);
            if x.is_basic {
                row.iter_mut().zip(self.row(x.place)).for_each(|(sum, t)| *sum += weight * t);
            } else {
                row[x.place] += weight;
            }
        }
        (offset, scale, value)
    }

    fn set_cost(&mut self, cost: &[(usize, Interval)]) {
        let mut reduced = std::mem::take(&mut self.reduced);
        self.cost_scale = self.express(cost, &mut reduced).1;
        self.reduced = reduced;
    }

    fn row(&self, i: usize) -> &[f64] {
        &self.tableau[i * self.n..][..self.n]
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.basic.len()
    }

    /// The last point reached.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The length by which a column is scaled: half its width, unless that is vast.
    pub fn scale(&self, column: usize) -> f64 {
        self.variables[column].scale
    }

    /// The multipliers that were found last, each after its row.
    pub fn multipliers(&self) -> &[(usize, f64)] {
        &self.multipliers
    }

    /// Stopping early costs only strength, since any multipliers give a bound.
    fn must_stop(&self) -> bool {
        self.tableau.len() > LARGE && Budget::is_spent_here()
    }

    /// Goes to the least cost by the dual method. Where it finds no feasible point, it asks `is_empty`
    /// whether these multipliers show that there is none, and returns false if so.
    pub fn solve(&mut self, is_empty: &mut dyn FnMut(&Multipliers) -> bool) -> bool {
        for _ in 0..4 * (self.n + self.rows()) {
            // Dual steepest edge.
            let merit = |i: usize| {
                let excess = self.variables[self.basic[i]].excess();
                let length = || 1.0 + largest_square(self.row(i));
                (excess.abs() > FEASIBLE).then(|| (i, excess, excess * excess / length()))
            };
            let worst = (0..self.rows()).filter_map(merit).max_by(|a, b| a.2.total_cmp(&b.2));
            let Some((row, excess, _)) = worst.filter(|_| !self.must_stop()) else { break };
            if !self.repair(row, excess) {
                self.read_multipliers(Some((row, excess.signum())));
                if is_empty(&self.multipliers) {
                    return false;
                }
                // The row seems impossible but is not proven so, and is relaxed to where it stands.
                let stuck = &mut self.variables[self.basic[row]];
                (stuck.lo, stuck.hi) = (stuck.lo.min(stuck.value), stuck.hi.max(stuck.value));
            }
        }
        self.update_point();
        true
    }

    /// Brings a basic variable back to its bound, and on the way takes to their other bound the
    /// columns that cannot do it alone. Returns false if all of them together cannot.
    fn repair(&mut self, row: usize, excess: f64) -> bool {
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.clear();
        for (j, &t) in self.row(row).iter().enumerate().filter(|(_, t)| t.abs() > PIVOT) {
            if self.variables[self.nonbasic[j]].room(-t * excess) > 0.0 {
                candidates.push(((self.reduced[j].abs() + 1e-11) / t.abs(), j));
            }
        }
        candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut left, mut is_repaired) = (excess.abs(), false);
        for &(_, j) in &candidates {
            let t = self.row(row)[j];
            let direction = (-t * excess).signum();
            let room = self.variables[self.nonbasic[j]].room(direction);
            is_repaired = left <= t.abs() * room + 0.5 * FEASIBLE;
            if is_repaired {
                self.shift(j, direction * left / t.abs());
                self.pivot(row, j);
                break;
            }
            self.flip(j, direction);
            left -= t.abs() * room;
        }
        self.candidates = candidates;
        is_repaired
    }

    /// Takes another cost, and goes to its least value by the primal method.
    pub fn descend(&mut self, cost: &[(usize, Interval)]) {
        self.set_cost(cost);
        for _ in 0..2 * (self.n + self.rows()) {
            let slopes = self.reduced.iter().enumerate().filter(|&(j, &slope)| {
                slope.abs() > OPTIMAL && self.variables[self.nonbasic[j]].room(-slope) > 0.0
            });
            let steepest = slopes.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            let Some((j, &slope)) = steepest.filter(|_| !self.must_stop()) else { break };
            let direction = -slope.signum();
            // Of the rows that block at about the same length, the one with the largest pivot leaves.
            let (mut length, mut blocking) =
                (self.variables[self.nonbasic[j]].room(direction), None);
            for (i, &variable) in self.basic.iter().enumerate() {
                let rate = direction * self.tableau[i * self.n + j];
                let room = self.variables[variable].room(rate).max(0.0);
                if rate.abs() > PIVOT && room + FEASIBLE < length * rate.abs() {
                    (length, blocking) =
                        ((room + FEASIBLE) / rate.abs(), Some((i, room / rate.abs())));
                }
            }
            match blocking {
                Some((row, length)) => {
                    self.shift(j, direction * length);
                    self.pivot(row, j);
                }
                None if length.is_finite() => self.flip(j, direction),
                None => break,
            }
        }
        self.update_point();
    }

    /// The multipliers that bound the cost. The work includes that of the proof from them.
    pub fn find_multipliers(&mut self) -> &Multipliers {
        self.read_multipliers(None);
        self.work += 20 * self.n + 100 * self.multipliers.len();
        &self.multipliers
    }

    /// About how much the cost rises at least, for each unit by which a column is pushed down and up
    /// (Driebeek's penalties).
    pub fn penalties(&self, column: usize) -> [f64; 2] {
        let x = self.variables[column];
        let least = |push: f64| {
            let helpers = self.row(x.place).iter().enumerate().filter(|&(j, &t)| {
                t.abs() > PIVOT && self.variables[self.nonbasic[j]].room(t * push) > 0.0
            });
            let ratio =
                helpers.map(|(j, t)| (self.reduced[j] / t).abs()).fold(f64::INFINITY, f64::min);
            ratio * self.cost_scale / x.scale
        };
        if x.is_basic { [-1.0, 1.0].map(least) } else { [0.0; 2] }
    }

    /// The multipliers of the cost, or those that show why a row cannot move against a direction.
    fn read_multipliers(&mut self, stuck: Option<(usize, f64)>) {
        let (weights, factor) = match stuck {
            Some((row, direction)) => (&self.tableau[row * self.n..][..self.n], direction),
            None => (&self.reduced[..], self.cost_scale),
        };
        let own = stuck.map(|(row, _)| (self.basic[row], -1.0));
        self.multipliers.clear();
        for (variable, weight) in
            self.nonbasic.iter().copied().zip(weights.iter().copied()).chain(own)
        {
            if let Some(i) = variable.checked_sub(self.n).filter(|_| weight.abs() > 1e-13) {
                let (y, range) = (weight * factor / self.variables[variable].scale, self.ranges[i]);
                let end = if y > 0.0 { range.inf() } else { range.sup() };
                self.multipliers.extend((y.is_normal() && end.is_finite()).then_some((i, y)));
            }
        }
    }

    fn update_point(&mut self) {
        self.point.clear();
        self.point.extend(self.variables[..self.n].iter().map(|x| x.offset + x.scale * x.value));
    }

    fn flip(&mut self, j: usize, direction: f64) {
        let x = self.variables[self.nonbasic[j]];
        self.shift(j, direction * x.room(direction));
        self.variables[self.nonbasic[j]].value = if direction > 0.0 { x.hi } else { x.lo };
    }

    fn shift(&mut self, j: usize, by: f64) {
        self.variables[self.nonbasic[j]].value += by;
        for (i, &variable) in self.basic.iter().enumerate() {
            self.variables[variable].value += by * self.tableau[i * self.n + j];
        }
        self.work += 4 * self.basic.len();
    }

    /// Exchanges a basic variable, which has reached a bound, with a nonbasic one.
    fn pivot(&mut self, row: usize, j: usize) {
        let (n, inverse) = (self.n, self.row(row)[j].recip());
        self.scratch.clear();
        self.scratch.extend(self.tableau[row * n..][..n].iter().map(|t| -t * inverse));
        self.scratch[j] = inverse;
        for other in self.tableau.chunks_exact_mut(n).chain([&mut self.reduced[..]]) {
            let factor = std::mem::take(&mut other[j]);
            if factor.abs() > 1e-15 {
                other.iter_mut().zip(&self.scratch).for_each(|(t, pivot)| *t += factor * pivot);
                self.work += 10 + n / 2;
            }
        }
        self.tableau[row * n..][..n].copy_from_slice(&self.scratch);
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[j]);
        let leaving = &mut self.variables[self.nonbasic[j]];
        let bound = if leaving.room(-1.0) < leaving.room(1.0) { leaving.lo } else { leaving.hi };
        (leaving.value, leaving.place, leaving.is_basic) = (bound, j, false);
        let entering = &mut self.variables[self.basic[row]];
        (entering.place, entering.is_basic) = (row, true);
        self.work += 200 + 12 * (n + self.basic.len());
    }
}
