//! A function compiled for affine arithmetic, with the variables that each value depends on.

use std::ops::Range;

use crate::graph::node::{Id, Node};
use crate::ops::{Binary, Unary};
use crate::{Error, Expr, Function, Interval, Real};

/// The rows of a form before its coefficients: its range, its centre and error, and its sizes.
pub const HEADER: u32 = 3;

/// Where a form is, and how many coefficients it has.
#[derive(Clone, Copy, Debug, Default)]
pub struct Block {
    pub row: u32,
    pub len: u32,
}

#[derive(Clone, Debug)]
pub struct Operand {
    pub block: Block,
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
pub enum Rule {
    /// This constant plus multiples of the operands.
    Sum(Interval),
    Product,
    Unary(Unary),
    /// Known by its range alone.
    Atan2,
    Branch(bool),
}

#[derive(Clone, Debug)]
pub struct Step {
    pub rule: Rule,
    pub out: Block,
    pub operands: Range<usize>,
}

/// A function compiled for affine arithmetic.
#[derive(Clone, Debug, Default)]
pub struct AffineProgram {
    pub steps: Vec<Step>,
    pub operands: Vec<Operand>,
    pub places: Vec<Place>,
    pub outputs: Vec<(Block, Vec<usize>)>,
    pub rows: usize,
}

/// The same function in sums, products and functions of one argument, where it can be.
fn rewritten(function: &Function) -> Result<Function, Error> {
    let graph = &function.graph;
    let rewrite = |node, values: &[Expr]| match node {
        Node::Binary(op, a, b) => {
            let (a, b) = (values[a as usize], values[b as usize]);
            match op {
                Binary::Div => Some(a * b.recip()),
                Binary::Pow => Some((b * a.ln()).exp()),
                Binary::Min => Some((a + b - (a - b).abs()) * 0.5),
                Binary::Max => Some((a + b + (a - b).abs()) * 0.5),
                Binary::Hypot => Some((a.sqr() + b.sqr()).sqrt()),
                _ => None,
            }
        }
        _ => None,
    };
    function.rewritten(&graph.uses(&function.outputs), |id, values| rewrite(graph.node(id), values))
}

impl AffineProgram {
    /// Compiles a function without parameters, unless it needs more than `limit` coefficients.
    pub fn new(function: &Function, limit: usize) -> Result<Self, Error> {
        let function = rewritten(function)?;
        let (graph, inputs) = (&function.graph, function.inputs());
        let mut uses = graph.uses(&function.outputs);
        let inner = graph.inner_sums(&uses);
        let mut program = Self { rows: inputs * (HEADER as usize + 1), ..Self::default() };
        let mut forms: Vec<(Block, Vec<usize>)> = vec![Default::default(); uses.len()];
        for (axis, form) in forms[..inputs].iter_mut().enumerate() {
            *form = (Self::input(axis), vec![axis]);
        }
        let (mut free, mut terms, mut last_written) =
            (vec![Vec::new(); inputs + 1], Vec::new(), vec![0; inputs]);

        // A constant in a sum is part of its rule, and needs no form.
        let mut needed = vec![false; uses.len()];
        for id in (0..uses.len()).filter(|&id| uses[id] > 0 && graph.linear(id as Id).is_none()) {
            graph.nodes[id].operands().for_each(|a| needed[a as usize] = true);
        }
        function.outputs.iter().for_each(|&id| needed[id as usize] = true);

        for id in inputs..uses.len() {
            let node = graph.nodes[id];
            if uses[id] == 0 || inner[id] || (matches!(node, Node::Constant(_)) && !needed[id]) {
                continue;
            }
            terms.clear();
            terms.extend(
                node.operands().map(|id| crate::graph::linear::Term { factor: 1.0.into(), id }),
            );
            let rule = match node {
                Node::Binary(Binary::Atan2, ..) => Rule::Atan2,
                Node::Binary(Binary::Mul, ..) if graph.linear(id as Id).is_none() => Rule::Product,
                Node::Unary(op, _) if op != Unary::Neg => Rule::Unary(op),
                Node::Branch(blend, _) => Rule::Branch(blend),
                _ => Rule::Sum(
                    graph
                        .flatten(id as Id, |a| a as usize == id || inner[a as usize], &mut terms)
                        .enclosure,
                ),
            };
            let mut support: Vec<usize> =
                terms.iter().flat_map(|t| &forms[t.id as usize].1).copied().collect();
            support.sort_unstable();
            support.dedup();
            let row = free[support.len()].pop().unwrap_or_else(|| {
                program.rows += HEADER as usize + support.len();
                (program.rows - HEADER as usize - support.len()) as u32
            });
            let (out, first) = (Block { row, len: support.len() as u32 }, program.operands.len());
            for term in &terms {
                let (block, axes) = &forms[term.id as usize];
                let places = program.places.len() as u32;
                program.operands.push(Operand {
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
            program.steps.push(Step { rule, out, operands: first..program.operands.len() });
            forms[id] = (out, support);
            if program.places.len() > limit {
                return Err(Error::TooLarge(limit));
            }
        }
        program.outputs = function.outputs.iter().map(|&id| forms[id as usize].clone()).collect();
        Ok(program)
    }

    pub fn input(axis: usize) -> Block {
        Block { row: axis as u32 * (HEADER + 1), len: 1 }
    }

    /// A rough cost of one run for one box, in the units of a program's cost.
    pub fn cost(&self) -> usize {
        let cost = |step: &Step| match step.rule {
            Rule::Sum(_) => 4,
            Rule::Product | Rule::Branch(_) | Rule::Unary(Unary::Sqr) => 12,
            Rule::Unary(Unary::Recip | Unary::Abs | Unary::Sqrt) => 20,
            Rule::Unary(Unary::Exp | Unary::Sin | Unary::Cos) => 35,
            Rule::Unary(Unary::Tanh | Unary::Ln) => 45,
            Rule::Unary(Unary::Powi(_)) => 60,
            Rule::Unary(_) | Rule::Atan2 => 300,
        };
        self.steps.iter().map(cost).sum::<usize>() + 4 * self.operands.len() + 2 * self.places.len()
    }
}
