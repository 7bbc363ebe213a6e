//! Which steps to try on a cell, and which of them to write.

use infima_ad::engine::{Budget, FastInterval as Range};

use crate::branching::{self, middle};
use crate::cell::{Cell, width};
use crate::curve::is_zero;
use crate::expansion::SecondOrderForm;
use crate::relaxation::{self, Cut, CutProgram};
use crate::statement::Statement;
use crate::{quadratic, text};

/// A step that narrows is written only if some side loses this share.
const WORTH_WRITING: f64 = 0.1;
/// The steps are tried again, before a split, if some side has lost this share.
const WORTH_REPEATING: f64 = 0.4;
const MOST_REPEATS: usize = 8;
/// The success rate at which a step is always tried at a given depth. A costlier step needs a higher
/// one.
const CHEAP: f64 = 0.05;
const DEAR: f64 = 0.1;
const DEAREST: f64 = 0.3;
/// A step with a lower success rate is still tried on one in this many cells of that depth.
const RETRY: u32 = 16;

/// How often a costly step has paid at each depth.
#[derive(Default)]
struct StepRecord(Vec<(u32, f64)>);

impl StepRecord {
    /// Whether to try it, if it must pay this share of the time.
    fn is_due(&mut self, depth: usize, least: f64) -> bool {
        if self.0.len() <= depth {
            self.0.resize(depth + 1, (0, 1.0));
        }
        let (visits, rate) = &mut self.0[depth];
        *visits = visits.wrapping_add(1);
        *rate >= least || *visits % RETRY == 0
    }

    fn note(&mut self, depth: usize, has_paid: bool) {
        let rate = &mut self.0[depth].1;
        *rate += 0.1 * (f64::from(has_paid) - *rate);
    }
}

pub struct Steps<'a> {
    statement: &'a Statement,
    /// By how much a step `q` must succeed.
    margin: f64,
    best: Option<&'a [f64]>,
    relaxation: Option<CutProgram<'a>>,
    /// The node to bound in the present cell, and its depth.
    objective: usize,
    depth: usize,
    /// The steps that were kept.
    pub text: String,
    /// How much each node took from the last bound.
    pub losses: Vec<f64>,
    /// The point of the present cell's linear program.
    pub point: Option<Vec<f64>>,
    monotonicity: StepRecord,
    quadratic: StepRecord,
    tightening: StepRecord,
}

impl<'a> Steps<'a> {
    /// `objectives` are all the nodes that it will be asked to bound.
    pub fn new(
        statement: &'a Statement,
        objectives: impl Iterator<Item = usize>,
        margin: f64,
        best: Option<&'a [f64]>,
    ) -> Self {
        let has_constraints = !statement.constraints.is_empty();
        Self {
            statement,
            margin,
            best,
            relaxation: has_constraints.then(|| CutProgram::new(statement, objectives)).flatten(),
            objective: statement.objective,
            depth: 0,
            text: String::new(),
            losses: vec![0.0; statement.lines.len()],
            point: None,
            monotonicity: StepRecord::default(),
            quadratic: StepRecord::default(),
            tightening: StepRecord::default(),
        }
    }

    /// Narrows a cell while that goes well. Here and below, `None` means that it is ruled out.
    pub fn work(&mut self, cell: &mut Cell<'a>, objective: usize, depth: usize) -> Option<()> {
        (self.objective, self.depth) = (objective, depth);
        for _ in 0..MOST_REPEATS {
            self.propagate(cell)?;
            let before = cell.sides().to_vec();
            if self.monotonicity.is_due(self.depth, CHEAP) {
                let outcome = self.attempt(cell, Cell::monotonicity, |steps| steps.push_str("m "));
                self.monotonicity.note(self.depth, outcome != Some(false));
                if outcome? {
                    continue;
                }
            }
            self.point = None;
            let has_constraints =
                self.statement.constraints.iter().any(|c| cell.ranges[c.0].has_zero());
            match self.relaxation.take_if(|_| has_constraints) {
                Some(mut relaxation) => {
                    let outcome = self.relax(cell, &mut relaxation);
                    self.relaxation = Some(relaxation);
                    outcome?;
                }
                None => self.expand(cell)?,
            }
            if cell.gain_since(&before) < WORTH_REPEATING {
                break;
            }
        }
        Some(())
    }

    fn propagate(&mut self, cell: &mut Cell) -> Option<()> {
        self.text.push_str("f ");
        cell.forward()?;
        for _ in 0..MOST_REPEATS {
            let before = cell.sides().to_vec();
            self.text.push_str("b ");
            cell.backward()?;
            if cell.gain_since(&before) < WORTH_WRITING {
                break;
            }
            self.text.push_str("f ");
            cell.forward()?;
        }
        Some(())
    }

    /// Tries a step on a copy. Keeps it, and says so, if it is worth writing.
    fn attempt(
        &mut self,
        cell: &mut Cell<'a>,
        step: impl FnOnce(&mut Cell<'a>) -> Option<()>,
        write: impl FnOnce(&mut String),
    ) -> Option<bool> {
        let mut copy = cell.clone();
        let outcome = step(&mut copy);
        if outcome.is_some() && copy.gain_since(cell.sides()) < WORTH_WRITING {
            return Some(false);
        }
        write(&mut self.text);
        *cell = copy;
        outcome.map(|()| true)
    }

    /// The best point, if it lies in the cell.
    fn best_in(&self, cell: &Cell) -> Option<&'a [f64]> {
        self.best.filter(|best| {
            best.iter().zip(cell.sides()).all(|(x, side)| (side.lo..=side.hi).contains(x))
        })
    }

    /// Bounds the objective alone, to first and then to second order.
    fn expand(&mut self, cell: &mut Cell<'a>) -> Option<()> {
        let (objective, n) = (self.objective, self.statement.variables());
        let around =
            |cell: &Cell, point: &[f64]| SecondOrderForm::new(cell, vec![(objective, 1.0)], point);
        let centre: Vec<f64> = cell.sides().iter().map(|&side| middle(side)).collect();
        let Some(expansion) = around(cell, &centre) else {
            self.blame_all(cell);
            return Some(());
        };
        let remainders = expansion.remainders(cell);
        self.attempt(
            cell,
            |cell| expansion.narrow(cell, &remainders),
            |steps| {
                expansion.write('t', n, steps);
                steps.push('\n');
            },
        )?;
        self.losses = remainders;
        if let Some(expansion) = self.best_in(cell).and_then(|best| around(cell, best)) {
            self.refute(cell, &expansion)?;
        }
        if self.quadratic.is_due(self.depth, DEAR) {
            let outcome = self.refute(cell, &expansion);
            self.quadratic.note(self.depth, outcome.is_none());
            outcome?;
        }
        Some(())
    }

    /// Without a bound to learn from, blames whatever widens the objective or an active constraint.
    fn blame_all(&mut self, cell: &Cell) {
        self.losses = vec![0.0; cell.ranges.len()];
        self.losses[self.objective] = 1.0;
        for &(k, _) in &self.statement.constraints {
            self.losses[k] = f64::from(cell.ranges[k].has_zero());
        }
    }

    fn refute(&mut self, cell: &Cell, expansion: &SecondOrderForm) -> Option<()> {
        let hints = quadratic::suits(self.statement)
            .then(|| quadratic::refutation(cell, expansion, self.margin));
        let Some(hints) = hints.flatten() else { return Some(()) };
        expansion.write('q', self.statement.variables(), &mut self.text);
        text::push(&mut self.text, hints.into_iter().flatten());
        self.text.push(' ');
        None
    }

    pub fn cut(&mut self, cell: &mut Cell<'a>, cuts: &[Cut]) -> Option<bool> {
        self.attempt(
            cell,
            |cell| relaxation::narrow(cell, cuts),
            |steps| relaxation::write(cuts, steps),
        )
    }

    /// Bounds the objective by a linear program, then by the Lagrangian with its multipliers, and then
    /// bounds the variables.
    fn relax(&mut self, cell: &mut Cell<'a>, relaxation: &mut CutProgram) -> Option<()> {
        let cuts = relaxation.bound(cell, self.objective);
        self.weigh_errors(cell, relaxation, &cuts);
        let point = relaxation.point().to_vec();
        self.cut(cell, &cuts)?;
        if self.quadratic.is_due(self.depth, CHEAP) {
            let multipliers =
                cuts.iter().filter(|cut| cut.plane.is_none()).map(|cut| (cut.node, -cut.weight));
            let inside =
                |(x, side): (&f64, &Range)| x.max(side.lo).min(side.hi).clamp(-1e300, 1e300);
            let centre: Vec<f64> = point.iter().zip(cell.sides()).map(inside).collect();
            let expansion = SecondOrderForm::new(
                cell,
                multipliers.collect(),
                self.best_in(cell).unwrap_or(&centre),
            );
            let outcome = expansion.map_or(Some(()), |expansion| self.refute(cell, &expansion));
            self.quadratic.note(self.depth, outcome.is_none());
            outcome?;
        }
        if self.tightening.is_due(self.depth, DEAREST) {
            let before = cell.sides().to_vec();
            let outcome = self.tighten(cell, relaxation);
            self.tightening
                .note(self.depth, outcome.is_none() || cell.gain_since(&before) > WORTH_REPEATING);
            outcome?;
        }
        self.point = Some(point);
        Some(())
    }

    fn tighten(&mut self, cell: &mut Cell<'a>, relaxation: &mut CutProgram) -> Option<()> {
        relaxation.cap_objective(cell, self.objective);
        let blame = branching::blame(cell, &self.losses);
        for (i, sign) in
            (0..blame.len()).filter(|&i| blame[i] > 0.0).flat_map(|i| [(i, 1.0), (i, -1.0)])
        {
            let side = cell.ranges[i];
            let room = |x: f64| if sign > 0.0 { x - side.lo } else { side.hi - x };
            let may_gain = |relaxation: &CutProgram| {
                room(relaxation.point()[i]) >= WORTH_WRITING * width(side)
            };
            if width(side) > 0.0 && may_gain(relaxation) && !Budget::is_spent_here() {
                let cuts = relaxation.tighten(i, sign);
                if may_gain(relaxation) {
                    self.cut(cell, &cuts)?;
                }
            }
        }
        Some(())
    }

    /// Blames each node for its error at the program's point, as far as the bound rests on it.
    fn weigh_errors(&mut self, cell: &Cell, relaxation: &CutProgram, cuts: &[Cut]) {
        let lines = &self.statement.lines;
        let mut weights = vec![Range::point(0.0); lines.len()];
        cuts.iter()
            .filter(|cut| cut.plane.is_none())
            .for_each(|cut| weights[cut.node] += cut.weight);
        for cut in cuts {
            let slopes = lines[cut.node].operands().zip(cut.plane.into_iter().flatten());
            slopes.for_each(|(a, slope)| weights[a] -= Range::point(cut.weight) * slope);
        }
        for k in (0..lines.len()).rev() {
            if let Some(partials) = lines[k].linear().filter(|_| !is_zero(weights[k])) {
                partials.spread(weights[k], |a, share| weights[a] += share);
            }
        }
        self.losses = vec![0.0; lines.len()];
        let errors: Vec<_> = relaxation.errors(cell).collect();
        let total: f64 =
            errors.iter().map(|&(k, error)| (error * weights[k].mag()).abs().min(1e100)).sum();
        for (k, error) in errors {
            // A node that the bound does not rest on may still keep the point from being feasible.
            let share = (error.abs() / width(cell.ranges[k]).max(1e-9)).min(1.0);
            self.losses[k] =
                (error * weights[k].mag()).abs().min(1e100) / total.max(self.margin) + 0.1 * share;
        }
    }
}
