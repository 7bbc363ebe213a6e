//! The papers' own rules for stopping, which go by the widths of the boxes.

use infima_ad::Interval;

use crate::api::choices::Stopping;
use crate::api::solver::Solver;
use crate::model::sides;

/// With more boxes than this, all of the wider half are worked on before their length is taken again.
const FEW: usize = 64;
/// With more boxes than this, the minimizers are taken to be too many for a bound on the length.
const TOO_MANY: usize = 20_000;

impl Stopping {
    /// Whether it stops however wide the enclosure of the minimum is.
    pub(crate) fn ignores_value(self) -> bool {
        !matches!(self, Self::Goal | Self::LengthAndValue)
    }
}

/// A rule as it is being followed.
pub struct StoppingRule {
    /// Boxes wider than this are worked on.
    pub width: f64,
    /// The bound on the sum of the widths.
    length: f64,
}

impl StoppingRule {
    pub fn new(solver: &Solver) -> Self {
        let is_summed = matches!(solver.stopping, Stopping::Length | Stopping::LengthAndValue);
        Self { width: solver.x_tol, length: if is_summed { solver.x_tol } else { f64::INFINITY } }
    }

    /// Judges the boxes that are left. While they are too long together, the widest is taken up again.
    pub fn is_met<'a>(&mut self, boxes: impl Iterator<Item = &'a [Interval]>) -> bool {
        let widths: Vec<f64> = boxes.map(sides::width).collect();
        // A box that is still wider than was asked cannot be split.
        let widest = widths.iter().filter(|&&w| w <= self.width).fold(0.0, |a, &b| b.max(a));
        if widths.iter().sum::<f64>() <= self.length || widest == 0.0 || widths.len() > TOO_MANY {
            return true;
        }
        self.width = if widths.len() <= FEW { widest.next_down() } else { 0.5 * widest };
        false
    }
}
