//! A function compiled for affine arithmetic, with the variables that each value depends on.
#![deny(clippy::wildcard_enum_match_arm)]

use std::ops::Range;

use crate::graph::linear::Term;
use crate::graph::node::{Id, Node};
use crate::graph::normal::Operation;
use crate::ops::{Binary, Call, Unary};
use crate::{Error, Function, Interval};

/// The rows of a form before its coefficients: its range, its centre and error, and its sizes.
pub const HEADER: u32 = 3;

/// Where a form is, and how many coefficients it has.
#[derive(Clone, Copy, Debug, Default)]
pub struct FormRows {
    pub row: u32,
    pub len: u32,
}

#[derive(Clone, Debug)]
pub struct AffineOperand {
    pub block: FormRows,
    /// Where its coefficients' places in the result start, in `places`.
    pub places: u32,
    /// Its factor in a sum.
    pub factor: Interval,
}

/// Where a coefficient of an operand goes in the result, and whether it is the first to go there.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub index: u32,
    pub is_first: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum AffineRule {
    /// This constant plus multiples of the operands.
    Sum(Interval),
    Product,
    Unary(Unary),
    /// This and the following are known by their ranges alone.
    Binary(Binary),
    Branch(bool),
    /// One result of a call: the call's index in `calls`, and then the result's index.
    Call(u32, u32),
}

#[derive(Clone, Debug)]
pub struct AffineStep {
    pub rule: AffineRule,
    pub out: FormRows,
    pub operands: Range<usize>,
}

/// A function compiled for affine arithmetic.
#[derive(Clone, Debug, Default)]
pub struct AffineProgram {
    pub steps: Vec<AffineStep>,
    pub operands: Vec<AffineOperand>,
    pub places: Vec<Place>,
    pub calls: Vec<Call>,
    pub outputs: Vec<(FormRows, Vec<usize>)>,
    pub rows: usize,
}

impl AffineProgram {
    /// Compiles a function without parameters, unless it needs more than `limit` coefficients.
    pub fn new(function: &Function, limit: usize) -> Result<Self, Error> {
        let function = function.lowered(&|_, _, _| false)?;
        let (graph, inputs) = (&function.graph, function.inputs());
        let mut uses = graph.uses(&function.outputs);
        let inner = graph.inner_sums(&uses);
        let mut program = Self { rows: inputs * (HEADER as usize + 1), ..Self::default() };
        program.calls = graph.calls.iter().map(|site| site.call.clone()).collect();
        let mut forms: Vec<(FormRows, Vec<usize>)> = vec![Default::default(); uses.len()];
        for (axis, form) in forms[..inputs].iter_mut().enumerate() {
            *form = (Self::input(axis), vec![axis]);
        }
        let (mut free, mut terms, mut last_written) =
            (vec![Vec::new(); inputs + 1], Vec::new(), vec![0; inputs]);

        // A constant in a sum is part of its rule, and needs no form.
        let mut needed = vec![false; uses.len()];
        for id in (0..uses.len()).filter(|&id| uses[id] > 0 && graph.linear(id as Id).is_none()) {
            graph.operands(graph.nodes[id]).for_each(|a| needed[a as usize] = true);
        }
        function.outputs.iter().for_each(|&id| needed[id as usize] = true);

        for id in inputs..uses.len() {
            let node = graph.nodes[id];
            if uses[id] == 0 || inner[id] || (matches!(node, Node::Constant(_)) && !needed[id]) {
                continue;
            }
            terms.clear();
            terms.extend(graph.operands(node).map(|id| Term { factor: 1.0.into(), id }));
            let open = |a: Id| a as usize == id || inner[a as usize];
            let rule = match graph.operation(id as Id) {
                Operation::Input | Operation::Linear => {
                    AffineRule::Sum(graph.flatten(id as Id, &open, &mut terms).enclosure)
                }
                Operation::Product(..) => AffineRule::Product,
                Operation::Unary(op, _) => AffineRule::Unary(op),
                Operation::Binary(op, ..) => AffineRule::Binary(op),
                Operation::Branch(blend, _) => AffineRule::Branch(blend),
                Operation::Call(site, result) => AffineRule::Call(site, result),
            };
            let mut support: Vec<usize> =
                terms.iter().flat_map(|t| &forms[t.id as usize].1).copied().collect();
            support.sort_unstable();
            support.dedup();
            let row = free[support.len()].pop().unwrap_or_else(|| {
                program.rows += HEADER as usize + support.len();
                (program.rows - HEADER as usize - support.len()) as u32
            });
            let (out, first) =
                (FormRows { row, len: support.len() as u32 }, program.operands.len());
            for term in &terms {
                let (block, axes) = &forms[term.id as usize];
                let places = program.places.len() as u32;
                program.operands.push(AffineOperand {
                    block: *block,
                    places,
                    factor: term.factor.enclosure,
                });
                program.places.extend(axes.iter().map(|&axis| Place {
                    index: support.partition_point(|&a| a < axis) as u32,
                    is_first: std::mem::replace(&mut last_written[axis], id) != id,
                }));
                uses[term.id as usize] -= 1;
                if uses[term.id as usize] == 0 && term.id as usize >= inputs {
                    free[block.len as usize].push(block.row);
                }
            }
            program.steps.push(AffineStep { rule, out, operands: first..program.operands.len() });
            forms[id] = (out, support);
            if program.places.len() > limit {
                return Err(Error::TooLarge(limit));
            }
        }
        program.outputs = function.outputs.iter().map(|&id| forms[id as usize].clone()).collect();
        Ok(program)
    }

    pub fn input(axis: usize) -> FormRows {
        FormRows { row: axis as u32 * (HEADER + 1), len: 1 }
    }

    /// A rough cost of one run for one box, in the units of a program's cost.
    pub fn cost(&self) -> usize {
        let cost = |step: &AffineStep| match step.rule {
            AffineRule::Sum(_) => 4,
            AffineRule::Product | AffineRule::Branch(_) | AffineRule::Unary(Unary::Sqr) => 12,
            AffineRule::Unary(Unary::Recip | Unary::Abs | Unary::Sqrt) => 20,
            AffineRule::Unary(Unary::Exp | Unary::Sin | Unary::Cos) => 35,
            AffineRule::Unary(Unary::Tanh | Unary::Ln) => 45,
            AffineRule::Unary(Unary::Powi(_)) => 60,
            AffineRule::Unary(_) | AffineRule::Binary(_) => 300,
            AffineRule::Call(site, _) => {
                let call = &self.calls[site as usize];
                call.routine.cost() / call.results.max(1)
            }
        };
        self.steps.iter().map(cost).sum::<usize>() + 4 * self.operands.len() + 2 * self.places.len()
    }
}
