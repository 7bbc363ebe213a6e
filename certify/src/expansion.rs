//! The step `t`: a Lagrangian, expanded to first order around a centre.

use std::fmt::Write;

use infima_ad::Real;
use infima_ad::engine::FastInterval as Range;

use crate::cell::{Cell, Term};
use crate::curve::{below, is_zero, up_to};
use crate::line::{Line, Partials, evaluate};
use crate::text;

pub struct SecondOrderForm {
    multipliers: Vec<(usize, f64)>,
    /// The Lagrangian at the centre, less the most that it may be.
    pub excess: f64,
    /// Each node at the centre.
    pub centre: Vec<Range>,
    pub partials: Vec<Partials>,
    /// The Lagrangian's derivative by each node, at the centre.
    pub weights: Vec<Range>,
}

/// Holds the minimum or maximum of a and b, less s·a + t·b.
pub fn choice_gap(line: Line, [a, b]: [Range; 2], [s, t]: [f64; 2]) -> Range {
    let one = Range::point(1.0);
    let (taking_a, taking_b) = (a * (one - s) - b * t, b * (one - t) - a * s);
    if let Line::Max(..) = line { taking_a.max(taking_b) } else { taking_a.min(taking_b) }
}

impl SecondOrderForm {
    /// `None` if the Lagrangian may be undefined at `point`, or have a kink there.
    pub fn new(cell: &Cell, multipliers: Vec<(usize, f64)>, point: &[f64]) -> Option<Self> {
        let lines = &cell.statement.lines;
        let values = evaluate(lines, point.iter().map(|&x| Range::point(x)));
        let centre: Vec<_> = values.iter().map(|y| y.unwrap_or(up_to(f64::INFINITY))).collect();
        let (mut excess, mut weights) = (0.0, vec![Range::point(0.0); lines.len()]);
        for &(k, multiplier) in &multipliers {
            excess = below(excess, ((values[k]? - cell.ranges[k]) * multiplier).lo);
            weights[k] += multiplier;
        }
        let mut partials = vec![Partials::Unknown; lines.len()];
        for k in (0..lines.len()).rev().filter(|&k| values[k].is_some()) {
            let is_select = matches!(lines[k], Line::Select(..));
            partials[k] = lines[k]
                .partials(|a| if is_select { cell.ranges[a].hull(centre[a]) } else { centre[a] });
            if !is_zero(weights[k]) {
                // A checker's sharper centre could miss the kink, and then expand in another way.
                let is_opaque = is_select || matches!(lines[k], Line::Pow(..) | Line::Atan2(..));
                (is_opaque || partials[k].is_known()).then_some(())?;
                partials[k].spread(weights[k], |a, share| weights[a] += share);
            }
        }
        Some(Self { multipliers, excess, centre, partials, weights })
    }

    /// Writes the part that the steps `t` and `q` have in common: the name, the multipliers and the
    /// centre.
    pub fn write(&self, name: char, variables: usize, steps: &mut String) {
        _ = write!(steps, "{name} {}", self.multipliers.len());
        for &(k, multiplier) in &self.multipliers {
            text::push(steps, [k as f64, multiplier]);
        }
        text::push(steps, self.centre[..variables].iter().map(|x| x.lo));
    }

    /// The least that each node's remainder adds to the Lagrangian.
    pub fn remainders(&self, cell: &Cell) -> Vec<f64> {
        let (ranges, centre) = (&cell.ranges, &self.centre);
        let offset = |k: usize| ranges[k] - centre[k];
        let least = |(k, &line): (usize, &Line)| match (line, self.partials[k], self.weights[k]) {
            (.., weight) if is_zero(weight) => 0.0,
            (_, Partials::Unknown, weight) => (weight * offset(k)).lo,
            (Line::Mul(a, b), _, weight) => (weight * (offset(a) * offset(b))).lo,
            (Line::Curve(a, curve), Partials::One(_, slope), weight) => {
                curve.least_gap(weight, [centre[a], centre[k], slope], ranges[a], ranges[k])
            }
            (Line::Min(a, b) | Line::Max(a, b), Partials::Same(taken), weight) => {
                let plane = [f64::from(taken == a), f64::from(taken != a)];
                (weight * choice_gap(line, [ranges[a], ranges[b]], plane)).lo
            }
            _ => 0.0,
        };
        cell.statement.lines.iter().enumerate().map(least).collect()
    }

    /// Takes the step, with those remainders.
    pub fn narrow(&self, cell: &mut Cell, remainders: &[f64]) -> Option<()> {
        let term = |node| Term { node, factor: self.weights[node], offset: self.centre[node] };
        let terms: Vec<_> = (0..cell.statement.variables()).map(term).collect();
        let rest = remainders.iter().copied().filter(|&least| least != 0.0).fold(0.0, below);
        cell.impose(below(self.excess, rest - 1e-12 * rest.abs()), &terms)
    }
}
