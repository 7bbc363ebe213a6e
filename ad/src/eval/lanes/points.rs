//! Runs a program on a batch of points. Each pair of a [`LaneTable`](super::table::LaneTable) holds two.

use super::table::LaneRows;
use super::waves;
use crate::eval::program::{Instruction, Op, Program, Slot};
use crate::graph::node::CallSite;
use crate::ops::{Binary, Unary, points};
use crate::simd::Vector;

/// Computes one instruction for each vector of a row.
macro_rules! each {
    ($rows:ident, $out:ident, |$($x:ident),*| $result:expr) => {{
        let ($out, $($x),*) = ($rows.row($out), $($rows.row($x)),*);
        for k in 0..$rows.len {
            $out[k].set([
                { $(let $x = $x[k].get()[0];)* $result },
                { $(let $x = $x[k].get()[1];)* $result },
            ]);
        }
    }};
}

#[inline(always)]
fn by_lane<V: Vector, const N: usize>(mut operands: [V; N], op: impl Fn([f64; N]) -> f64) -> V {
    let mut result = V::splat(0.0);
    for k in 0..V::WIDTH {
        result.lanes()[k] = op(operands.each_mut().map(|x| x.lanes()[k]));
    }
    result
}

/// [`Unary::at`] in each lane.
#[inline(always)]
pub(crate) fn unary<V: Vector>(op: Unary, x: V) -> V {
    match points::basic_unary(op, x) {
        Some(y) => y,
        None if V::WIDTH > 1 && matches!(op, Unary::Sin | Unary::Cos) => {
            waves::sin_cos(x)[usize::from(op == Unary::Cos)]
        }
        None => by_lane([x], |[x]| op.at(x)),
    }
}

/// [`Binary::at`] in each lane.
#[inline(always)]
pub(crate) fn binary<V: Vector>(op: Binary, a: V, b: V) -> V {
    match points::basic_binary(op, a, b) {
        Some(y) => y,
        None => by_lane([a, b], |[a, b]| op.at(a, b)),
    }
}

/// Runs the code, with the same results as [`Program::run`] at each point.
#[inline(always)]
pub(crate) fn forward<V: Vector>(program: &Program, rows: LaneRows<V>) {
    for &Instruction { op, out, a, b } in &program.code {
        let constant = || program.constants[b as usize].nearest;
        match op {
            Op::Constant => rows.fill(out, [V::splat(constant()); 2]),
            Op::Add => each!(rows, out, |a, b| a + b),
            Op::Sub => each!(rows, out, |a, b| a - b),
            Op::Mul => each!(rows, out, |a, b| a * b),
            Op::Div => each!(rows, out, |a, b| a / b),
            Op::Neg => each!(rows, out, |a| -a),
            Op::Sqr => each!(rows, out, |a| a * a),
            Op::Shift => each!(rows, out, |a| a + V::splat(constant())),
            Op::Reflect => each!(rows, out, |a| V::splat(constant()) - a),
            Op::Scale => each!(rows, out, |a| a * V::splat(constant())),
            Op::Unary(op) => each!(rows, out, |a| unary(op, a)),
            Op::Binary(op) => each!(rows, out, |a, b| binary(op, a, b)),
            Op::Branch { by, .. } => each!(rows, out, |by, a, b| points::branch(by, a, b)),
            Op::Call => call(&program.calls[b as usize], rows, out),
        }
    }
}

#[cold]
fn call<V: Vector>(site: &CallSite, rows: LaneRows<V>, out: Slot) {
    for (k, place) in (0..rows.len).flat_map(|k| (0..2 * V::WIDTH).map(move |place| (k, place))) {
        let (half, lane) = (place / V::WIDTH, place % V::WIDTH);
        for (slot, y) in (out..).zip(site.results(&|a| rows.row(a)[k].get()[half].lanes()[lane])) {
            let mut pair = rows.row(slot)[k].get();
            pair[half].lanes()[lane] = y;
            rows.row(slot)[k].set(pair);
        }
    }
}
