//! A small dense linear program on the cube [−1, 1]ⁿ, with bounds that are safe against rounding.
//!
//! The simplex method runs in plain doubles and yields multipliers. Any multipliers that are not
//! negative give a true bound when their combination is evaluated in intervals (Neumaier and
//! Shcherbina, "Safe bounds in linear and mixed-integer linear programming").

use infima_ad::engine::FastInterval;

const FEASIBLE: f64 = 1e-10;
const PIVOT: f64 = 1e-9;

/// Inequalities row·d ≤ limit. Variable j < n is dⱼ, and variable n + i is row i over its norm.
#[derive(Default)]
pub struct Simplex {
    n: usize,
    rows: Vec<f64>,
    limits: Vec<f64>,
    norms: Vec<f64>,
    /// Each basic variable, and then the cost, as a combination of the others.
    tableau: Vec<f64>,
    basic: Vec<usize>,
    others: Vec<usize>,
    values: Vec<f64>,
    multipliers: Vec<f64>,
    combination: Vec<FastInterval>,
    pivot_row: Vec<f64>,
    /// The work done, in the units of a program's cost.
    pub work: usize,
}

impl Simplex {
    pub fn clear(&mut self, variables: usize) {
        self.n = variables;
        self.rows.clear();
        self.limits.clear();
        self.norms.clear();
    }

    /// Adds an inequality with finite terms, and returns its place.
    pub fn add(&mut self, terms: impl Iterator<Item = (usize, f64)>, limit: f64) -> usize {
        let start = self.rows.len();
        self.rows.resize(start + self.n, 0.0);
        terms.for_each(|(axis, slope)| self.rows[start + axis] = slope);
        self.norms.push(self.rows[start..].iter().map(|x| x.abs()).sum::<f64>().max(1e-200));
        self.limits.push(limit);
        self.limits.len() - 1
    }

    /// The last point reached.
    pub fn point(&self) -> &[f64] {
        &self.values[..self.n]
    }

    pub fn multiplier(&self, row: usize) -> f64 {
        self.multipliers[row]
    }

    fn range(&self, variable: usize) -> (f64, f64) {
        variable
            .checked_sub(self.n)
            .map_or((-1.0, 1.0), |i| (f64::NEG_INFINITY, self.limits[i] / self.norms[i]))
    }

    /// A lower bound of cost·d on the polytope, which is +∞ only if that is proven empty.
    /// This is the dual method, from the corner that the cost prefers.
    pub fn minimize(&mut self, cost: &[f64]) -> f64 {
        let (n, m) = (self.n, self.limits.len());
        self.tableau.clear();
        self.tableau.extend(
            self.rows
                .iter()
                .enumerate()
                .map(|(k, x)| x / self.norms[k / n])
                .chain(cost.iter().copied()),
        );
        self.basic.clear();
        self.basic.extend(n..n + m);
        self.others.clear();
        self.others.extend(0..n);
        self.values.clear();
        self.values.extend(cost.iter().map(|&c| if c > 0.0 { -1.0 } else { 1.0 }));
        for i in 0..m {
            let activity =
                self.tableau[i * n..][..n].iter().zip(&self.values).map(|(a, d)| a * d).sum();
            self.values.push(activity);
        }
        for _ in 0..4 * (n + m) {
            let excess = |i: usize| {
                let ((lo, hi), x) = (self.range(self.basic[i]), self.values[self.basic[i]]);
                x - x.max(lo).min(hi)
            };
            let worst =
                (0..m).map(|i| (i, excess(i))).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            let Some((row, excess)) = worst.filter(|worst| worst.1.abs() > FEASIBLE) else { break };
            let helps =
                |&j: &usize| self.tableau[row * n + j] * self.inward(j) * excess.signum() < -PIVOT;
            let ratio = |j: usize| {
                (self.tableau[m * n + j].abs() + 1e-14) / self.tableau[row * n + j].abs()
            };
            match (0..n).filter(helps).map(|j| (j, ratio(j))).min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((column, _)) => {
                    self.shift(column, -excess / self.tableau[row * n + column]);
                    self.pivot(row, column);
                }
                None if self.safe_bound(row, -excess.signum(), |_| 0.0) > 0.0 => {
                    return f64::INFINITY;
                }
                None => break,
            }
        }
        self.safe_bound(m, 1.0, |axis| cost[axis])
    }

    /// A lower bound of sign·d at `axis`. This is the primal method, from where the last one ended.
    pub fn extreme(&mut self, axis: usize, sign: f64) -> f64 {
        let (n, m) = (self.n, self.limits.len());
        let row = self.basic.iter().position(|&variable| variable == axis);
        for j in 0..n {
            self.tableau[m * n + j] = sign
                * row.map_or(f64::from(self.others[j] == axis), |row| self.tableau[row * n + j]);
        }
        for _ in 0..2 * (n + m) {
            let steepest = (0..n)
                .map(|j| (j, self.tableau[m * n + j] * self.inward(j)))
                .min_by(|a, b| a.1.total_cmp(&b.1));
            let Some((column, _)) = steepest.filter(|steepest| steepest.1 < -1e-7) else { break };
            let (direction, mut length, mut blocking) = (self.inward(column), 2.0, None);
            for (i, &variable) in self.basic.iter().enumerate() {
                let ((lo, hi), rate) =
                    (self.range(variable), direction * self.tableau[i * n + column]);
                let room =
                    ((if rate > 0.0 { hi } else { lo } - self.values[variable]) / rate).max(0.0);
                if rate.abs() > PIVOT && room < length {
                    (length, blocking) = (room, Some(i));
                }
            }
            if blocking.is_none() && self.others[column] >= n {
                break;
            }
            self.shift(column, direction * length);
            blocking.into_iter().for_each(|row| self.pivot(row, column));
        }
        self.safe_bound(m, 1.0, |j| if j == axis { sign } else { 0.0 })
    }

    /// The direction in which the variable of a column can leave its bound.
    fn inward(&self, column: usize) -> f64 {
        let variable = self.others[column];
        if variable < self.n && self.values[variable] < 0.0 { 1.0 } else { -1.0 }
    }

    fn shift(&mut self, column: usize, by: f64) {
        self.values[self.others[column]] += by;
        for (i, &variable) in self.basic.iter().enumerate() {
            self.values[variable] += by * self.tableau[i * self.n + column];
        }
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let (n, inverse) = (self.n, self.tableau[row * self.n + column].recip());
        self.pivot_row.clear();
        self.pivot_row.extend(self.tableau[row * n..][..n].iter().map(|x| -x * inverse));
        self.pivot_row[column] = inverse;
        for other in self.tableau.chunks_mut(n) {
            let factor = std::mem::take(&mut other[column]);
            if factor != 0.0 {
                other.iter_mut().zip(&self.pivot_row).for_each(|(x, pivot)| *x += factor * pivot);
            }
        }
        self.tableau[row * n..][..n].copy_from_slice(&self.pivot_row);
        std::mem::swap(&mut self.basic[row], &mut self.others[column]);
        self.work += 300 + 2 * self.tableau.len();
    }

    /// The least of cost·d + Σ multiplier·(row·d − limit) on the cube, rounded down, with the
    /// multipliers that `sign` times a row of the tableau implies.
    fn safe_bound(&mut self, row: usize, sign: f64, cost: impl Fn(usize) -> f64) -> f64 {
        let n = self.n;
        self.multipliers.clear();
        self.multipliers.resize(self.limits.len(), 0.0);
        let own = self.basic.get(row).map(|&variable| (variable, -1.0));
        for (variable, weight) in self
            .others
            .iter()
            .copied()
            .zip(self.tableau[row * n..].iter().map(|x| sign * x))
            .chain(own)
        {
            if let Some(i) = variable.checked_sub(n) {
                self.multipliers[i] =
                    if weight < 0.0 { (-weight / self.norms[i]).min(1e300) } else { 0.0 };
            }
        }
        self.combination.clear();
        self.combination.extend((0..n).map(|axis| FastInterval::from(cost(axis))));
        let mut bound = FastInterval::from(0.0);
        for (i, &multiplier) in
            self.multipliers.iter().enumerate().filter(|(_, multiplier)| **multiplier > 0.0)
        {
            bound -= FastInterval::from(self.limits[i]).scaled(multiplier.into());
            for (sum, &slope) in self
                .combination
                .iter_mut()
                .zip(&self.rows[i * n..])
                .filter(|(_, slope)| **slope != 0.0)
            {
                *sum += FastInterval::point(slope).scaled(FastInterval::point(multiplier));
            }
            self.work += 20 * n;
        }
        self.combination
            .iter()
            .fold(bound, |bound, sum| bound + FastInterval::new(-sum.mag(), 0.0))
            .lo
    }
}
