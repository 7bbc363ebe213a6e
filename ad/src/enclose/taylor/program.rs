//! A function compiled for Taylor models: steps that read and write slots, and between them *cuts*,
//! at which the errors of a recurrence's states are gathered into an ellipsoid.
#![deny(clippy::wildcard_enum_match_arm)]

use super::schedule::Schedule;
use super::tuning::FIRST_LEG;
use crate::graph::linear::Term;
use crate::graph::node::{CallSite, Id};
use crate::graph::normal::Operation;
use crate::ops::{Binary, Unary};
use crate::{Error, Function, Interval};

/// Where a model is kept. Slot 0 holds the number 0, and the inputs follow.
pub type ModelSlot = u32;

#[derive(Clone, Debug)]
pub enum TaylorRule {
    /// The factors of the two operands, and a constant.
    Linear([Interval; 3]),
    /// A square, if the two operands are one.
    Product,
    /// Both operands are its argument.
    Unary(Unary),
    /// The larger operand if the flag is set, and else the smaller.
    Extremum(bool),
    Binary(Binary),
    /// One result of a call: the call's index in `calls`, and then the result's index.
    Call(u32, u32),
    /// Chooses between the operands by the sign of this slot.
    Branch(bool, ModelSlot),
    /// The `states` get new error symbols, and the `others` give up the old ones.
    Cut {
        states: Box<[ModelSlot]>,
        others: Box<[ModelSlot]>,
    },
}

#[derive(Clone, Debug)]
pub struct TaylorStep {
    pub rule: TaylorRule,
    pub out: ModelSlot,
    pub operands: [ModelSlot; 2],
}

#[derive(Clone, Debug, Default)]
pub struct TaylorProgram {
    pub steps: Vec<TaylorStep>,
    /// Their arguments are slots.
    pub calls: Vec<CallSite>,
    /// Each output's slot, and how many steps it needs.
    pub outputs: Vec<(ModelSlot, usize)>,
    /// The numbers of steps after which a run pauses. The last is all of them.
    pub legs: Vec<usize>,
    pub slots: usize,
    pub symbols: usize,
}

/// A step before it has slots: its node, its rule, and the nodes that it reads.
struct UnplacedStep(Id, TaylorRule, Vec<Id>);

/// The steps in order. A multiple or a shift that only a sum reads becomes part of that sum.
fn drafts(function: &Function, uses: &[u32], order: &[Id]) -> Vec<UnplacedStep> {
    let (graph, inner) = (&function.graph, function.graph.inner_sums(uses));
    let operands = |id| graph.operands(graph.node(id));
    let varying = |id| operands(id).filter(|&a| graph.constant(a).is_none()).count();
    let is_fused = |id: Id| inner[id as usize] && varying(id) == 1;
    let (mut is_read, mut terms) = (vec![false; uses.len()], Vec::<Term>::new());
    function.outputs.iter().for_each(|&id| is_read[id as usize] = true);
    let draft = |&id: &Id| {
        is_read[id as usize].then_some(())?;
        let (rule, reads): (TaylorRule, Vec<Id>) = match graph.operation(id) {
            Operation::Unary(Unary::Sqr, a) => (TaylorRule::Product, vec![a, a]),
            Operation::Unary(op, a) => (TaylorRule::Unary(op), vec![a, a]),
            Operation::Product(a, b) => (TaylorRule::Product, vec![a, b]),
            Operation::Binary(Binary::Min, a, b) => (TaylorRule::Extremum(false), vec![a, b]),
            Operation::Binary(Binary::Max, a, b) => (TaylorRule::Extremum(true), vec![a, b]),
            Operation::Binary(op, a, b) => (TaylorRule::Binary(op), vec![a, b]),
            Operation::Branch(blend, [by, a, b]) => (TaylorRule::Branch(blend, 0), vec![a, b, by]),
            Operation::Call(site, result) => {
                (TaylorRule::Call(site, result), operands(id).collect())
            }
            Operation::Input | Operation::Linear => {
                let constant = graph.flatten(id, &|a| a == id || is_fused(a), &mut terms);
                let factor = |k: usize| terms.get(k).map_or(Interval::ONE, |t| t.factor.enclosure);
                let rule = TaylorRule::Linear([factor(0), factor(1), constant.enclosure]);
                (rule, terms.iter().map(|term| term.id).collect())
            }
        };
        reads.iter().for_each(|&a| is_read[a as usize] = true);
        Some(UnplacedStep(id, rule, reads))
    };
    let mut drafts: Vec<UnplacedStep> = order.iter().rev().filter_map(draft).collect();
    drafts.reverse();
    drafts
}

impl TaylorProgram {
    pub fn new(function: &Function) -> Result<Self, Error> {
        let function = function.lowered(&|op, _, _| matches!(op, Binary::Min | Binary::Max))?;
        let (uses, inputs) = (function.graph.uses(&function.outputs), function.inputs());
        let schedule = Schedule::new(&function, &uses);
        let drafts = drafts(&function, &uses, &schedule.order);

        // The place of the last step that reads each computed value.
        let mut last_read = vec![None; uses.len()];
        for (place, UnplacedStep(_, _, reads)) in drafts.iter().enumerate() {
            let computed = reads.iter().filter(|&&a| a as usize >= inputs);
            computed.for_each(|&a| last_read[a as usize] = Some(place));
        }
        let mut ending = vec![Vec::new(); drafts.len()];
        last_read.iter().enumerate().for_each(|(id, place)| {
            place.iter().for_each(|&place| ending[place].push(id));
        });
        let is_state = |id: usize| schedule.is_state[id] && last_read[id].is_some();
        let count_states =
            |alive: &mut usize, (&UnplacedStep(id, ..), ending): (&UnplacedStep, &Vec<usize>)| {
                *alive += usize::from(is_state(id as usize));
                *alive -= ending.iter().filter(|&&a| is_state(a)).count();
                Some((id, *alive))
            };
        let widths: Vec<_> = drafts.iter().zip(&ending).scan(0, count_states).collect();
        let mut cuts = schedule.cuts(&widths).into_iter().peekable();

        let mut program = Self { slots: 1 + inputs, ..Self::default() };
        let mut homes: Vec<(ModelSlot, usize)> =
            (1..=uses.len() as ModelSlot).map(|slot| (slot, 0)).collect();
        let mut is_output = vec![false; uses.len()];
        function.outputs.iter().for_each(|&id| is_output[id as usize] = true);
        // Every value that may hold the present symbols: those made or renewed since the last cut.
        let (mut free, mut recent) = (Vec::new(), Vec::new());
        for (place, UnplacedStep(id, rule, reads)) in drafts.into_iter().enumerate() {
            let out = free.pop().unwrap_or(program.slots as ModelSlot);
            program.slots = program.slots.max(out as usize + 1);
            let slot = |k: usize| reads.get(k).map_or(0, |&a| homes[a as usize].0);
            let rule = if let TaylorRule::Branch(blend, _) = rule {
                TaylorRule::Branch(blend, slot(2))
            } else {
                rule
            };
            program.steps.push(TaylorStep { rule, out, operands: [slot(0), slot(1)] });
            homes[id as usize] = (out, program.steps.len());
            recent.push(id as usize);
            free.extend(ending[place].iter().filter(|&&a| !is_output[a]).map(|&a| homes[a].0));
            if cuts.next_if_eq(&place).is_some() {
                recent.retain(|&a| last_read[a] > Some(place));
                let others = recent.extract_if(.., |a| !is_state(*a)).map(|a| homes[a].0).collect();
                let states = recent.iter().map(|&a| homes[a].0).collect();
                program.symbols = program.symbols.max(recent.len());
                program.steps.push(TaylorStep {
                    rule: TaylorRule::Cut { states, others },
                    out: 0,
                    operands: [0; 2],
                });
            }
        }
        program.calls = function.graph.calls.clone();
        let arguments = program.calls.iter_mut().flat_map(|site| &mut site.arguments);
        arguments.for_each(|a| *a = homes[*a as usize].0);
        program.outputs = function.outputs.iter().map(|&id| homes[id as usize]).collect();
        program.legs = legs(&program.outputs, program.steps.len());
        Ok(program)
    }
}

/// The numbers of steps after which a run pauses. Each pause comes just after an output.
fn legs(outputs: &[(ModelSlot, usize)], steps: usize) -> Vec<usize> {
    let mut ends: Vec<usize> = outputs.iter().map(|output| output.1).collect();
    ends.sort_unstable();
    let mut least = FIRST_LEG;
    ends.retain(|&end| {
        let is_due = least <= end && end + end / 8 < steps;
        least = if is_due { end + end / 2 } else { least };
        is_due
    });
    ends.push(steps);
    ends
}
