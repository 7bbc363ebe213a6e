//! A constraint or a bound, as the interior point method sees it.
//!
//! Constraints are elastic: they may be broken at the price of an ℓ₁ penalty (Gould, Orban and Toint,
//! "An interior-point ℓ₁-penalty method for nonlinear optimization"). So no start is infeasible, and
//! dependent constraints do no harm.

use infima_ad::engine::Evaluated;

/// The stiffest that an equality gets. More would cost the matrix its digits.
const STIFFEST: f64 = 1e10;

#[derive(Clone, Copy, PartialEq)]
pub enum Restriction {
    Inequality(usize),
    Equality(usize),
    Bound { axis: usize, at: f64, sign: f64 },
}

/// The weights of the logarithms, and of the violations.
#[derive(Clone, Copy)]
pub struct Weights {
    pub barrier: f64,
    pub penalty: f64,
}

impl Weights {
    /// The cheapest positive excess and slack whose difference is `value`.
    fn split(self, value: f64) -> [f64; 2] {
        let (x, mu) = (0.5 * self.penalty * value, self.barrier);
        let larger = x.abs() + (x * x + mu * mu).sqrt();
        let parts = [larger, mu * mu / larger].map(|part| (mu + part) / self.penalty);
        if value > 0.0 { parts } else { [parts[1], parts[0]] }
    }
}

/// It is scaled so that its gradient is of size 1 at the start.
pub struct ElasticRow {
    pub source: Restriction,
    pub scale: f64,
    pub multiplier: f64,
    pub value: f64,
    /// In the variables that can move.
    pub gradient: Vec<(usize, f64)>,
    /// Its row of the matrix, if it is long.
    pub border: Option<usize>,
}

impl ElasticRow {
    pub fn new(
        source: Restriction,
        evaluated: &Evaluated<f64>,
        point: &[f64],
        scales: &[f64],
        weights: Weights,
    ) -> Self {
        let mut row = Self {
            source,
            scale: 1.0,
            multiplier: 0.0,
            value: 0.0,
            gradient: Vec::new(),
            border: None,
        };
        row.update(evaluated, point, scales);
        let least = if row.violation() > 0.0 { row.violation() } else { 1e-3 * row.value.abs() };
        let size = row
            .gradient
            .iter()
            .map(|&(axis, slope)| slope.abs() * scales[axis])
            .fold(least, f64::max);
        row.scale = if size > 1e-100 { size.recip() } else { 1.0 };
        row.multiplier = match source {
            Restriction::Equality(_) => 0.0,
            Restriction::Inequality(_) => weights.barrier / (row.value * row.scale).abs().max(1e-2),
            Restriction::Bound { .. } => weights.barrier / (-row.value * row.scale).max(1e-300),
        };
        row
    }

    pub fn value_at(&self, evaluated: &Evaluated<f64>, point: &[f64]) -> f64 {
        self.scale
            * match self.source {
                Restriction::Inequality(k) | Restriction::Equality(k) => {
                    evaluated.get().output(k).value()
                }
                Restriction::Bound { axis, at, sign } => sign * (point[axis] - at),
            }
    }

    pub fn update(&mut self, evaluated: &Evaluated<f64>, point: &[f64], scales: &[f64]) {
        self.value = self.value_at(evaluated, point);
        self.gradient.clear();
        match self.source {
            Restriction::Inequality(k) | Restriction::Equality(k) => {
                let entries = evaluated
                    .get()
                    .output(k)
                    .gradient_entries()
                    .filter(|entry| scales[entry.0] > 0.0);
                self.gradient.extend(entries.map(|(axis, slope)| (axis, self.scale * slope)));
            }
            Restriction::Bound { axis, sign, .. } => self.gradient.push((axis, self.scale * sign)),
        }
    }

    /// Not positive if it holds, or as nearly as an equality can.
    pub fn violation(&self) -> f64 {
        if matches!(self.source, Restriction::Equality(_)) {
            self.value.abs() - 1e-11
        } else {
            self.value
        }
    }

    /// How much it changes along a step, to first order.
    pub fn rise(&self, step: &[f64]) -> f64 {
        self.gradient.iter().map(|&(axis, slope)| slope * step[axis]).sum()
    }

    /// What it adds to the merit function at a value.
    pub fn cost(&self, value: f64, weights: Weights) -> f64 {
        match self.source {
            Restriction::Equality(_) => weights.penalty * value.abs(),
            Restriction::Inequality(_) => {
                let [excess, slack] = weights.split(value);
                weights.penalty * excess - weights.barrier * (excess * slack).ln()
            }
            Restriction::Bound { .. } => -weights.barrier * (-value).ln(),
        }
    }

    /// After a step, the multiplier is pull + stiffness·rise.
    pub fn pull_and_stiffness(&self, weights: Weights) -> (f64, f64) {
        let (Weights { barrier, penalty }, y) = (weights, self.multiplier);
        match self.source {
            Restriction::Equality(_) => {
                let stiffness =
                    ((penalty - self.value.signum() * y) / self.value.abs()).min(STIFFEST);
                (y + stiffness * self.value, stiffness)
            }
            Restriction::Inequality(_) => {
                let [excess, slack] = weights.split(self.value);
                let give = excess / (penalty - y) + slack / y;
                (y + (self.value + barrier / y - barrier / (penalty - y)) / give, give.recip())
            }
            Restriction::Bound { .. } => (barrier / -self.value, y / -self.value),
        }
    }

    /// Moves the multiplier toward its value after a step, and keeps it inside its range.
    pub fn follow(&mut self, step: &[f64], length: f64, weights: Weights) {
        let ((pull, stiffness), y) = (self.pull_and_stiffness(weights), self.multiplier);
        let (least, most, length) = match self.source {
            Restriction::Equality(_) => (-weights.penalty, weights.penalty, length),
            Restriction::Inequality(_) => (0.0, weights.penalty, length.sqrt()),
            Restriction::Bound { .. } => (0.0, f64::MAX, length.sqrt()),
        };
        let wanted = y + length * (pull + stiffness * self.rise(step) - y);
        self.multiplier = wanted.max(least + 0.005 * (y - least)).min(most - 0.1 * (most - y));
    }
}
