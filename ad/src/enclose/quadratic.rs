//! A proven lower bound of a quadratic on the cube [−1, 1]ⁿ, and a box around its low points.
//!
//! The work is in plain doubles. Convexity is proven by a Cholesky factorization that runs to its
//! end: the factor L then has |LLᵀ − Q| ≤ γₙ₊₁·|L||Lᵀ| (Higham, "Accuracy and stability of numerical
//! algorithms", theorem 10.3), so δᵀQδ ≥ ‖Lᵀδ‖² − 5n·γₙ₊₁·trace Q for δ in [−2, 2]ⁿ.

use crate::Interval;

/// q(d) = constant + linear·d + dᵀ·matrix·d, and the memory to work on it.
#[derive(Clone, Debug, Default)]
pub struct Quadratic {
    n: usize,
    constant: f64,
    linear: Vec<f64>,
    matrix: Vec<f64>,
    point: Vec<f64>,
    slope: Vec<f64>,
    lower: f64,
    factor: Vec<f64>,
    axes: Vec<usize>,
    shift: Vec<f64>,
    work: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The midpoint of x·scale, and a radius that covers the rounding of both and of the scale.
fn scaled(x: Interval, scale: f64) -> (f64, f64) {
    let (lo, hi) = (x.inf() * scale, x.sup() * scale);
    (
        0.5 * (lo + hi),
        0.5 * (hi - lo) + 4.0 * f64::EPSILON * (lo.abs() + hi.abs()) + 1e-300 * (1.0 + x.mag()),
    )
}

impl Quadratic {
    /// Sets the terms. The matrix is symmetric, and is asked only for its lower triangle.
    #[inline]
    pub(crate) fn fill(
        &mut self,
        n: usize,
        constant: f64,
        linear: impl Fn(usize) -> f64,
        matrix: impl Fn(usize, usize) -> f64,
    ) {
        self.resize(n);
        self.constant = constant;
        for i in 0..n {
            self.linear[i] = linear(i);
            for j in 0..=i {
                let entry = matrix(i, j);
                (self.matrix[i * n + j], self.matrix[j * n + i]) = (entry, entry);
            }
        }
    }

    fn resize(&mut self, n: usize) {
        self.n = n;
        for vector in
            [&mut self.linear, &mut self.point, &mut self.slope, &mut self.shift, &mut self.work]
        {
            vector.resize(n, 0.0);
        }
        self.matrix.resize(n * n, 0.0);
        self.factor.resize(n * n, 0.0);
    }

    /// Sets it to lie under f(c + radii·d), by Taylor's theorem, given enclosures of f and its
    /// gradient at c and of its Hessian on the box. The radius of each entry of the Hessian is
    /// subtracted from the diagonal, as 2|dᵢdⱼ| ≤ dᵢ² + dⱼ².
    pub fn under_taylor(
        &mut self,
        value: Interval,
        radii: &[f64],
        gradient: impl Fn(usize) -> Interval,
        hessian: impl Fn(usize, usize) -> Interval,
    ) {
        let n = radii.len();
        self.resize(n);
        self.work.fill(0.0);
        let mut doubt = 0.0;
        for i in 0..n {
            let (slope, radius) = scaled(gradient(i), radii[i]);
            (self.linear[i], doubt) = (slope, doubt + radius);
            for j in 0..=i {
                let (entry, radius) = scaled(hessian(i, j), 0.5 * (radii[i] * radii[j]));
                (self.matrix[i * n + j], self.matrix[j * n + i]) = (entry, entry);
                self.work[i] += radius;
                self.work[j] += if j < i { radius } else { 0.0 };
            }
        }
        let safe = 1.0 + (n + 4) as f64 * f64::EPSILON;
        for i in 0..n {
            self.matrix[i * n + i] = (self.matrix[i * n + i] - self.work[i] * safe).next_down();
        }
        self.constant = (value.inf() - doubt * safe).next_down();
    }

    /// The point at which the last [`minimize`](Self::minimize) ended.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// Whether the matrix is proven positive definite.
    pub fn is_strictly_convex(&mut self) -> bool {
        let n = self.n;
        // Scaled to a unit diagonal, the factorization's error has a norm below this.
        let margin = (2 * n * (n + 2)) as f64 * f64::EPSILON;
        (0..n).for_each(|i| self.shift[i] = -margin * self.matrix[i * n + i].abs() - 1e-280);
        self.factor_all()
    }

    fn factor_all(&mut self) -> bool {
        self.axes.clear();
        self.axes.extend(0..self.n);
        self.factor()
    }

    /// Factors the matrix plus `shift` on the diagonal, in the rows and columns `axes`.
    fn factor(&mut self) -> bool {
        let n = self.n;
        for (i, &row) in self.axes.iter().enumerate() {
            let (done, current) = self.factor.split_at_mut(i * n);
            for (j, &column) in self.axes[..i].iter().enumerate() {
                current[j] = (self.matrix[row * n + column]
                    - dot(&current[..j], &done[j * n..][..j]))
                    / done[j * n + j];
            }
            let pivot =
                self.matrix[row * n + row] + self.shift[row] - dot(&current[..i], &current[..i]);
            if !(pivot > 1e-290 && pivot < 1e290) {
                return false;
            }
            current[i] = pivot.sqrt();
        }
        true
    }

    /// Adds multiples of dᵢ² − 1, which is not positive, until the matrix is positive definite.
    /// Each multiple is a fraction of its row's magnitude; all of it would make the row dominant.
    fn convexify(&mut self) -> bool {
        let n = self.n;
        for i in 0..n {
            self.work[i] = self.matrix[i * n..][..n].iter().map(|x| x.abs()).sum::<f64>() + 1e-270;
            self.slope[i] = 1e-12 * self.linear[i].abs();
        }
        let try_fraction = |q: &mut Self, fraction: f64| {
            (0..n).for_each(|i| q.shift[i] = fraction * q.work[i] + q.slope[i]);
            q.factor_all()
        };
        if !try_fraction(self, 1e-13) {
            let (mut low, mut high) = (0.0, 1.001);
            for _ in 0..4 {
                let middle = if low == 0.0 { high / 3.0 } else { 0.5 * (low + high) };
                if try_fraction(self, middle) { high = middle } else { low = middle }
            }
            if !try_fraction(self, high) {
                return false;
            }
        }
        let mut added = 0.0;
        for i in 0..n {
            self.matrix[i * n + i] += self.shift[i];
            added += self.shift[i];
        }
        self.constant = (self.constant - added * (1.0 + (n + 2) as f64 * f64::EPSILON)).next_down();
        self.shift.fill(0.0);
        true
    }

    fn update_slope(&mut self) {
        let n = self.n;
        (0..n).for_each(|i| {
            self.slope[i] = self.linear[i] + 2.0 * dot(&self.matrix[i * n..][..n], &self.point)
        });
    }

    /// A primal active-set method. Its accuracy decides how good the bound is, not whether it holds.
    fn descend(&mut self) {
        let n = self.n;
        self.update_slope();
        let mut release = true;
        for _ in 0..3 * n + 3 {
            let (point, slope) = (&self.point, &self.slope);
            let is_free =
                |&i: &usize| point[i].abs() < 1.0 || (release && point[i] * slope[i] > 0.0);
            if release {
                self.axes.clear();
                self.axes.extend((0..n).filter(is_free));
            }
            if !self.factor() {
                return;
            }
            let free = self.axes.len();
            for i in 0..free {
                let sum = dot(&self.factor[i * n..][..i], &self.work[..i]);
                self.work[i] = (-0.5 * self.slope[self.axes[i]] - sum) / self.factor[i * n + i];
            }
            for i in (0..free).rev() {
                self.work[i] /= self.factor[i * n + i];
                (0..i).for_each(|j| self.work[j] -= self.factor[i * n + j] * self.work[i]);
            }
            let (mut length, mut blocking) = (1.0, None);
            for (place, (&i, &step)) in self.axes.iter().zip(&self.work).enumerate() {
                let room = (step.signum() - self.point[i]) / step;
                if room < length && step != 0.0 {
                    (length, blocking) = (room, Some((place, step.signum())));
                }
            }
            for (&i, step) in self.axes.iter().zip(&self.work) {
                self.point[i] = (self.point[i] + length * step).clamp(-1.0, 1.0);
            }
            if let Some((place, bound)) = blocking {
                self.point[self.axes.remove(place)] = bound;
            }
            self.update_slope();
            release = blocking.is_none();
            if release
                && (0..n).all(|i| self.point[i].abs() < 1.0 || self.point[i] * self.slope[i] <= 0.0)
            {
                return;
            }
        }
    }

    /// Covers the factorization's error, and the rounding of a value and a slope at any point.
    fn slack(&self) -> f64 {
        let n = self.n;
        let trace: f64 = (0..n).map(|i| self.matrix[i * n + i] + self.shift[i]).sum();
        let size = self.linear.iter().map(|x| x.abs()).sum::<f64>() + 2.0 * n as f64 * trace;
        (4 * (n + 4)) as f64 * f64::EPSILON * size + 1e-280
    }

    /// A lower bound on the cube, or −∞. It is the tangent plane's, at a point found from `start`.
    pub fn minimize(&mut self, start: Option<&[f64]>) -> f64 {
        self.lower = f64::NEG_INFINITY;
        if !self.convexify() {
            self.point.fill(0.0);
            return self.lower;
        }
        let n = self.n;
        for i in 0..n {
            // Without a start, a variable whose slope cannot change sign much begins at its bound.
            let falls = self.linear[i].abs() > 2.0 * self.matrix[i * n + i];
            self.point[i] =
                start.map_or(if falls { -self.linear[i].signum() } else { 0.0 }, |d| d[i]);
        }
        self.descend();
        let mut change = -self.slack();
        for ((d, slope), linear) in self.point.iter().zip(&self.slope).zip(&self.linear) {
            change += 0.5 * (linear + slope) * d - slope.abs() - slope * d;
        }
        let lower = (self.constant + change).next_down();
        if lower.is_finite() {
            self.lower = lower;
        } else {
            self.point.fill(0.0);
        }
        self.lower
    }

    /// After [`minimize`](Self::minimize), calls `narrow` with a range of each dᵢ that holds all
    /// points of the cube where q ≤ `level`.
    ///
    /// With δ = d − point, q − lower ≥ δᵀQδ + Σ|slopeᵢ·δᵢ|, the sum over the variables at a bound.
    /// As |δᵢ| ≥ δᵢ²/2 these points lie in an ellipsoid ‖Lᵀδ‖² ≤ level − lower. If L·v = eᵢ up to a
    /// residual, then |δᵢ| ≤ ‖v‖·‖Lᵀδ‖ + 2‖residual‖₁.
    pub fn confine(&mut self, level: f64, mut narrow: impl FnMut(usize, Interval)) {
        let (n, safe) = (self.n, 1.0 + (4 * self.n + 8) as f64 * f64::EPSILON);
        let pressed = |q: &Self, i: usize| q.point[i].abs() == 1.0 && q.point[i] * q.slope[i] < 0.0;
        (0..n).for_each(|i| {
            self.shift[i] = if pressed(self, i) { 0.5 * self.slope[i].abs() } else { 0.0 }
        });
        let room = (level - self.lower + self.slack()) * safe;
        if !(room >= 0.0 && room.is_finite() && self.factor_all()) {
            return;
        }
        for i in 0..n {
            let (mut length, mut residual) = (0.0, 0.0);
            for j in i..n {
                let (row, solved) = (&self.factor[j * n + i..j * n + j], &self.work[i..j]);
                let unit = if j == i { 1.0 } else { 0.0 };
                residual +=
                    2.0 * (unit + row.iter().zip(solved).map(|(l, v)| (l * v).abs()).sum::<f64>());
                self.work[j] = (unit - dot(row, solved)) / self.factor[j * n + j];
                length += self.work[j] * self.work[j];
            }
            let mut reach = length.sqrt() * room.sqrt() * safe + (safe - 1.0) * residual;
            if pressed(self, i) {
                reach = reach.min(room / self.slope[i].abs() * safe + f64::EPSILON);
            }
            if reach < 2.0 {
                narrow(
                    i,
                    Interval::raw(
                        (self.point[i] - reach).next_down(),
                        (self.point[i] + reach).next_up(),
                    ),
                );
            }
        }
    }
}
