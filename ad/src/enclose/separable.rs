//! Bounds for the parameters that enter a sum of squares linearly.
//!
//! Let the residuals be r = r₀ + A·β, where r₀ and A depend on the other variables alone, and let
//! ‖r‖ ≤ ρ. For any matrix Y, β = z + C·β with z = Y·r − Y·r₀ and C = I − Y·A, and each entry of Y·r is at
//! most ρ times the length of its row of Y. Take v ≥ |z|. If |C|·v ≤ κ·v with κ < 1, then
//! |β| ≤ v/(1 − κ), whatever bounds β had. Y is the pseudo-inverse of the middle of A, in plain doubles.

use nalgebra::DMatrix;

use crate::eval::compiled::{Evaluated, compile, cost_of};
use crate::graph::node::Node;
use crate::graph::sum::Sum;
use crate::ops::{Binary, Unary};
use crate::{Compiled, Error, Function, Interval, Order, Real, Regularity};

/// A sum of squares, and variables in which all its residuals together are linear.
#[derive(Clone, Debug)]
pub struct Separable {
    /// Output 0 is the part of the sum that is no square, and the others are the residuals.
    residuals: Compiled,
    linear: Vec<usize>,
}

/// Whether the residuals are linear in these variables, and the rest does not read them.
fn is_linear_in(residuals: &Function, axes: &[usize]) -> bool {
    let mut degrees: Vec<u8> = Vec::with_capacity(residuals.graph.nodes.len());
    for (id, &node) in residuals.graph.nodes.iter().enumerate() {
        let of_operands = || residuals.graph.operands(node).map(|a| degrees[a as usize]);
        let highest = of_operands().max().unwrap_or(0);
        let degree = match node {
            Node::Input => u8::from(axes.contains(&id)),
            Node::Unary(Unary::Neg, _) | Node::Binary(Binary::Add | Binary::Sub, ..) => highest,
            Node::Binary(Binary::Mul, ..) => of_operands().sum(),
            Node::Binary(Binary::Div, _, b) if degrees[b as usize] == 0 => highest,
            _ => 2 * highest,
        };
        degrees.push(degree.min(2));
    }
    let mut outputs = residuals.outputs.iter().map(|&id| degrees[id as usize]);
    outputs.next() == Some(0) && outputs.all(|degree| degree <= 1)
}

impl Separable {
    /// Takes each of `candidates` in turn that is linear together with those already taken. Fails if
    /// the gradients need more than `limit` products.
    pub fn new(
        sum: &Sum,
        candidates: impl Iterator<Item = usize>,
        limit: usize,
    ) -> Result<Self, Error> {
        let (residuals, mut linear) = (sum.residuals()?, Vec::new());
        for axis in candidates {
            linear.push(axis);
            if !is_linear_in(&residuals, &linear) {
                linear.pop();
            }
        }
        let order = if linear.is_empty() { Order::Value } else { Order::Gradient };
        Ok(Self { residuals: compile(&residuals, order, limit)?, linear })
    }

    /// The variables that were taken.
    pub fn linear(&self) -> &[usize] {
        &self.linear
    }

    /// The cost of one evaluation of the residuals and their gradients.
    pub fn cost(&self) -> usize {
        cost_of(&self.residuals)
    }

    /// For each of the linear variables in turn, a range that holds it wherever the sum is at most
    /// `cutoff` in the box. Their own sides are ignored. `None` if the columns of A may be dependent.
    pub fn confine(&self, sides: &[Interval], cutoff: f64) -> Option<Vec<Interval>> {
        let mut origin = sides.to_vec();
        self.linear.iter().for_each(|&axis| origin[axis] = Interval::ZERO);
        let evaluated = Evaluated::new(&self.residuals, &origin);
        let mut outputs = evaluated.get().outputs();
        let reach = (Interval::between(f64::NEG_INFINITY, cutoff) - outputs.next()?.value()).sqrt();
        if reach.is_empty() {
            return Some(vec![Interval::EMPTY; self.linear.len()]);
        }
        // Each row is A's and then r₀. Leaving a residual out only makes ‖r‖ smaller.
        let count = self.linear.len();
        let rows = outputs.filter(|r| r.regularity() >= Regularity::Continuous).map(|r| {
            let entry =
                |axis| r.gradient_entries().find(|e| e.0 == axis).map_or(Interval::ZERO, |e| e.1);
            self.linear.iter().map(|&axis| entry(axis)).chain([r.value()]).collect::<Vec<_>>()
        });
        let rows: Vec<_> = rows.filter(|row| row.iter().all(|x| x.is_bounded())).collect();
        let middle = DMatrix::from_fn(count, rows.len(), |j, k| rows[k][j].mid());
        let inverse = (&middle * middle.transpose()).cholesky()?.solve(&middle);
        inverse.iter().all(|y| y.is_finite()).then_some(())?;

        let product = |i: usize, j: usize| -> Interval {
            rows.iter().enumerate().map(|(k, row)| row[j] * inverse[(i, k)]).sum()
        };
        let length = |i: usize| {
            inverse.row(i).iter().map(|&y| Interval::from(y).sqr()).sum::<Interval>().sqrt()
        };
        let z: Vec<_> =
            (0..count).map(|i| Interval::UNIT * reach * length(i) - product(i, count)).collect();
        let sizes: Vec<f64> = z.iter().map(|z| z.mag().max(f64::MIN_POSITIVE)).collect();
        sizes.iter().all(|size| size.is_finite()).then_some(())?;
        let spread = |i: usize| -> Interval {
            (0..count)
                .map(|j| (f64::from(i == j) - product(i, j)) * Interval::UNIT * sizes[j])
                .sum()
        };
        let spreads: Vec<_> = (0..count).map(spread).collect();
        let ratio =
            spreads.iter().zip(&sizes).fold(0.0, |most, (&s, &size)| (s / size).mag().max(most));
        (ratio < 1.0)
            .then(|| z.iter().zip(spreads).map(|(&z, s)| z + s / (Interval::ONE - ratio)).collect())
    }
}
