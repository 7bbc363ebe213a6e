//! The rule `q`: the remainders of the expansion are gathered in one quadratic form.
//!
//! With d the variables' Δ, each node's Δ is s·d for a row s in an interval row. A product's remainder
//! is Δa·Δb and a curve's is ½f″·Δa², so the weighted remainders are at least dᵀQd for some Q in an
//! interval matrix.

use std::io::BufRead;

use crate::interval::{Interval, ZERO, add_down, parabola, point};
use crate::node::{Node, Slopes};
use crate::problem::Problem;
use crate::reader::{Fault, Reader, require};
use crate::state::State;
use crate::taylor::Expansion;

/// The most nodes times variables squared, which bounds the work of one step.
const LARGEST: usize = 1 << 26;

/// For one variable: its scale w > 0, the part D of Q's diagonal that is kept apart, and the slope u
/// of a plane under the rest.
pub struct Hint {
    scale: f64,
    diagonal: f64,
    slope: f64,
}

pub fn read(problem: &Problem, reader: &mut Reader<impl BufRead>) -> Result<Vec<Hint>, Fault> {
    let n = problem.variables.len();
    require(
        n.saturating_mul(n).saturating_mul(problem.nodes.len()) <= LARGEST,
        "the problem is too large for `q`",
    )?;
    reader.list(n, |r| {
        let hint = Hint { scale: r.double()?, diagonal: r.double()?, slope: r.double()? };
        require(hint.scale > 0.0, "a scale must be positive").map(|()| hint)
    })
}

/// The entries of a row that are not zero.
fn entries(row: &[Interval]) -> impl Iterator<Item = (usize, Interval)> {
    row.iter().copied().enumerate().filter(|&(_, x)| x != ZERO)
}

impl State<'_> {
    /// Whether the expansion is proven to be positive on the ranges, so that no point is left.
    pub fn is_refuted_by(&self, expansion: &Expansion, hints: &[Hint]) -> bool {
        let form = self.quadratic_form(expansion);
        let Some(convex) = form.and_then(|form| least_of_convex_part(&form, hints)) else {
            return false;
        };
        let separable = hints.iter().enumerate().map(|(i, hint)| {
            let slope = expansion.weights[i] + point(hint.slope);
            parabola(slope, hint.diagonal, self.ranges[i] - expansion.centre[i])
        });
        separable.fold(add_down(expansion.excess, convex), add_down) > 0.0
    }

    /// Factors with Δ = Σ factor·(operand's Δ) for each node. `None` if some node has none.
    fn secants(&self, expansion: &Expansion) -> Option<Vec<Slopes>> {
        let (nodes, centre) = (&self.problem.nodes, &expansion.centre);
        let reach = |a: usize| self.ranges[a].hull(centre[a]);
        let secant = |(k, &node): (usize, &Node)| match (node, node.linear(nodes)) {
            (Node::Variable | Node::Constant(_), _) => Some([(k, ZERO); 2]),
            (_, Some(slopes)) => Some(slopes),
            (Node::Mul(a, b), _) => {
                Some([(a, b), (b, a)].map(|(a, b)| (a, (self.ranges[b] + centre[b]) * 0.5)))
            }
            (Node::Curve(a, curve, _), _) => {
                let [(_, slope), _] = expansion.slopes[k]?;
                let [first, second] = curve.derivatives(reach(a))?;
                let secant = slope + second * 0.5 * (self.ranges[a] - centre[a]);
                Some([(a, secant.meet(first)?), (a, ZERO)])
            }
            _ => expansion.slopes[k].and(node.choice(reach)),
        };
        nodes.iter().enumerate().map(secant).collect()
    }

    /// Q, which is not symmetric. `None` if some remainder has no such form.
    fn quadratic_form(&self, expansion: &Expansion) -> Option<Vec<Vec<Interval>>> {
        let (nodes, n) = (&self.problem.nodes, self.problem.variables.len());
        let secants = self.secants(expansion)?;
        let moving = |k: usize| {
            let moves = |&(a, slope): &(usize, Interval)| {
                slope != ZERO && !matches!(nodes[a], Node::Constant(_))
            };
            secants[k].into_iter().filter(moves)
        };
        let mut rows = vec![ZERO; nodes.len() * n];
        (0..n).for_each(|i| rows[i * n + i] = point(1.0));
        for k in n..nodes.len() {
            let (earlier, own) = rows.split_at_mut(k * n);
            for (a, slope) in moving(k) {
                entries(&earlier[a * n..][..n]).for_each(|(i, x)| own[i] += slope * x);
            }
        }
        let mut form = vec![vec![ZERO; n]; n];
        let mut gather = |factor: Interval, a: usize, b: usize| {
            for (i, x) in entries(&rows[a * n..][..n]).filter(|_| factor != ZERO) {
                for (j, y) in entries(&rows[b * n..][..n]) {
                    form[i][j] += factor * if a == b && i == j { x.sqr() } else { x * y };
                }
            }
        };
        // The factor of each node's Δ². Handing it down to a single operand keeps it a square.
        let mut squares = vec![ZERO; nodes.len()];
        for (k, &node) in nodes.iter().enumerate().rev() {
            let (weight, square) = (expansion.weights[k], point(finite(squares[k].lo)?));
            match (moving(k).next(), moving(k).nth(1)) {
                (Some((a, slope)), None) => squares[a] += square * slope.sqr(),
                _ => gather(square, k, k),
            }
            match node {
                Node::Mul(a, b) if node.linear(nodes).is_none() => gather(weight, a, b),
                Node::Curve(a, curve, _) => {
                    let [_, second] =
                        curve.derivatives(self.ranges[a].hull(expansion.centre[a]))?;
                    squares[a] += weight * second * 0.5;
                }
                _ => {}
            }
        }
        Some(form)
    }
}

fn finite(x: f64) -> Option<f64> {
    x.is_finite().then_some(x)
}

/// A lower bound of dᵀ(Q − D)d − u·d for all d.
///
/// An entry off the diagonal is its middle, give or take r, and 2r·|dᵢdⱼ| ≤ r·(dᵢ²·wⱼ/wᵢ + dⱼ²·wᵢ/wⱼ).
/// That leaves one symmetric matrix, in which squares are completed one variable after another.
pub fn least_of_convex_part(form: &[Vec<Interval>], hints: &[Hint]) -> Option<f64> {
    let n = hints.len();
    // The lower triangle. A last row stands for the constant 1.
    let mut matrix = vec![vec![ZERO; n + 1]; n + 1];
    for (i, hint) in hints.iter().enumerate() {
        let mut diagonal = form[i][i] - point(hint.diagonal);
        for j in (0..n).filter(|&j| j != i) {
            let entry = (form[i][j] + form[j][i]) * 0.5;
            matrix[i][j] = point(finite(0.5 * entry.lo + 0.5 * entry.hi)?);
            let radius = (entry - matrix[i][j]).abs();
            diagonal += -radius * hints[j].scale * point(hint.scale).recip();
        }
        matrix[i][i] = point(finite(diagonal.lo)?);
        matrix[n][i] = point(hint.slope) * -0.5;
    }
    for k in 0..n {
        let inverse = Some(matrix[k][k]).filter(|pivot| pivot.lo > 0.0)?.recip();
        for i in k + 1..=n {
            for j in k + 1..=i {
                matrix[i][j] = matrix[i][j] - matrix[i][k] * inverse * matrix[j][k];
            }
        }
    }
    Some(matrix[n][n].lo)
}
