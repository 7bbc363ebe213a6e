//! Runs a program on a batch of points. Each pair of a [`Table`](super::table::Table) holds two.

use super::table::Rows;
use crate::eval::program::{Instruction, Op, Program};
use crate::number::real::Primitive;
use crate::ops::Unary;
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

/// Runs the code, with the same results as [`Program::run`] at each point.
#[inline(always)]
pub(crate) fn forward<V: Vector>(program: &Program, rows: Rows<V>) {
    for &Instruction { op, out, a, b } in &program.code {
        let constant = || program.constants[b as usize].nearest;
        match op {
            Op::Constant => {
                rows.row(out).iter().for_each(|pair| pair.set([V::splat(constant()); 2]))
            }
            Op::Add => each!(rows, out, |a, b| a + b),
            Op::Sub => each!(rows, out, |a, b| a - b),
            Op::Mul => each!(rows, out, |a, b| a * b),
            Op::Div => each!(rows, out, |a, b| a / b),
            Op::Neg => each!(rows, out, |a| -a),
            Op::Sqr => each!(rows, out, |a| a * a),
            Op::Shift => each!(rows, out, |a| a + V::splat(constant())),
            Op::Reflect => each!(rows, out, |a| V::splat(constant()) - a),
            Op::Scale => each!(rows, out, |a| a * V::splat(constant())),
            Op::Unary(Unary::Recip) => each!(rows, out, |a| V::splat(1.0) / a),
            Op::Unary(Unary::Sqrt) => each!(rows, out, |a| a.root()),
            Op::Unary(op) => each!(rows, out, |a| by_lane([a], |[a]| op.at(a))),
            Op::Binary(op) => each!(rows, out, |a, b| by_lane([a, b], |[a, b]| op.at(a, b))),
            Op::Branch { blend, by } => {
                each!(rows, out, |by, a, b| by_lane([by, a, b], |[by, a, b]| by
                    .branch(blend, a, b)))
            }
        }
    }
}
