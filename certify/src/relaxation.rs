//! The step `c`: a linear program with a column for each nonlinear node finds the cuts and their weights.

use infima_ad::engine::{Budget, FastInterval as Range};
use infima_ad::{Interval, Regularity};
use infima_heuristics::Simplex;

use crate::cell::{Cell, Term, width};
use crate::curve::{below, is_zero};
use crate::expansion::choice_gap;
use crate::line::Line;
use crate::statement::Statement;
use crate::text;

/// The most columns and constraints, since the simplex method is dense.
const LARGEST: usize = 1000;
/// The most rounds of cuts in one cell.
const ROUNDS: usize = 25;
/// A round must close this share of the gap for another to follow.
const PROGRESS: f64 = 0.05;

/// A lower bound on weight·(node − plane·operands), or without a plane on weight·node.
#[derive(Clone, Copy)]
pub struct Cut {
    pub node: usize,
    pub weight: f64,
    /// For a curve, the second number is the point to expand at.
    pub plane: Option<[f64; 2]>,
}

impl Cut {
    /// The nodes that it sums, each with its factor before the weight.
    fn terms(self, lines: &[Line]) -> impl Iterator<Item = (usize, f64)> {
        let slopes = lines[self.node].operands().zip(self.plane.into_iter().flatten());
        slopes.map(|(a, slope)| (a, -slope)).chain([(self.node, 1.0)])
    }

    fn floor(self, cell: &Cell) -> f64 {
        let (line, ranges, weight) = (cell.statement.lines[self.node], &cell.ranges, self.weight);
        let Some([s, t]) = self.plane else { return (ranges[self.node] * weight).lo };
        match line {
            Line::Mul(a, b) => {
                (((ranges[a] - t) * (ranges[b] - s) - Range::point(s) * t) * weight).lo
            }
            Line::Min(a, b) | Line::Max(a, b) => {
                (choice_gap(line, [ranges[a], ranges[b]], [s, t]) * weight).lo
            }
            Line::Curve(a, curve) if curve.regularity(Range::point(t)) >= Regularity::Defined => {
                let [weight, slope, at] = [weight, s, t].map(Range::point);
                let value = curve.of(at);
                let gap = curve.least_gap(weight, [at, value, slope], ranges[a], ranges[self.node]);
                below(gap - 1e-12 * gap.abs(), (weight * (value - slope * at)).lo)
            }
            _ => f64::NEG_INFINITY,
        }
    }
}

/// Takes the step.
pub fn narrow(cell: &mut Cell, cuts: &[Cut]) -> Option<()> {
    let lines = &cell.statement.lines;
    let (mut weights, mut terms) = (vec![Range::point(0.0); lines.len()], Vec::new());
    for cut in cuts {
        cut.terms(lines).for_each(|(k, factor)| weights[k] += Range::point(cut.weight) * factor);
    }
    for node in (0..lines.len()).rev() {
        match lines[node].linear() {
            _ if is_zero(weights[node]) => {}
            Some(partials) => partials.spread(weights[node], |a, share| weights[a] += share),
            None => terms.push(Term { node, factor: -weights[node], offset: Range::point(0.0) }),
        }
    }
    cell.impose(cuts.iter().map(|cut| cut.floor(cell)).fold(0.0, below), &terms)
}

pub fn write(cuts: &[Cut], steps: &mut String) {
    steps.push('c');
    for has_plane in [false, true] {
        let part = || cuts.iter().filter(|cut| cut.plane.is_some() == has_plane);
        text::push(steps, [part().count() as f64]);
        for cut in part() {
            text::push(
                steps,
                [cut.node as f64, cut.weight].into_iter().chain(cut.plane.into_iter().flatten()),
            );
        }
    }
    steps.push('\n');
}

/// A node as a constant plus a combination of columns.
#[derive(Clone, Default)]
struct ColumnSum {
    constant: f64,
    terms: Vec<(usize, f64)>,
}

pub struct CutProgram<'a> {
    statement: &'a Statement,
    /// The node of each column. The variables come first.
    columns: Vec<usize>,
    /// Of the nodes that a row may read.
    forms: Vec<ColumnSum>,
    simplex: Simplex,
    /// The cut of each row, with a weight of ±1.
    rows: Vec<Cut>,
}

impl<'a> CutProgram<'a> {
    /// `None` if the problem is too large.
    pub fn new(statement: &'a Statement, objectives: impl Iterator<Item = usize>) -> Option<Self> {
        let lines = &statement.lines;
        let is_column = |&k: &usize| {
            statement.is_needed[k]
                && lines[k].linear().is_none()
                && !matches!(lines[k], Line::Constant(_))
        };
        let columns: Vec<usize> = (0..lines.len()).filter(is_column).collect();
        (columns.len().max(statement.constraints.len()) <= LARGEST && lines.len() <= 20 * LARGEST)
            .then_some(())?;
        let mut forms = vec![ColumnSum::default(); lines.len()];
        let operands = columns.iter().flat_map(|&k| lines[k].operands().chain([k]));
        for root in operands.chain(statement.constraints.iter().map(|c| c.0)).chain(objectives) {
            let mut form = ColumnSum::default();
            for (k, factor) in statement.terms(root) {
                match lines[k] {
                    Line::Constant(value) => form.constant += factor * value.mid(),
                    _ => {
                        form.terms.extend(columns.binary_search(&k).map(|column| (column, factor)))
                    }
                }
            }
            (form.terms.iter().all(|term| term.1.is_finite()) && !Budget::is_spent_here())
                .then_some(())?;
            forms[root] = form;
        }
        Some(Self { statement, columns, forms, simplex: Simplex::default(), rows: Vec::new() })
    }

    /// The variables at the program's last point.
    pub fn point(&self) -> &[f64] {
        &self.simplex.point()[..self.statement.variables()]
    }

    fn value(&self, k: usize) -> f64 {
        let (form, point) = (&self.forms[k], self.simplex.point());
        form.terms.iter().fold(form.constant, |sum, &(column, factor)| sum + factor * point[column])
    }

    /// Adds the row of a cut, which keeps its sum in `range`.
    fn add(&mut self, cut: Cut, range: Interval) {
        let (mut constant, mut terms) = (0.0, Vec::new());
        for (k, factor) in cut.terms(&self.statement.lines) {
            let (form, factor) = (&self.forms[k], factor * cut.weight);
            constant += factor * form.constant;
            terms
                .extend(form.terms.iter().map(|&(column, a)| (column, Interval::from(a * factor))));
        }
        if constant.is_finite() && terms.iter().all(|term| term.1.is_bounded()) {
            self.simplex
                .add(&terms, Interval::between(range.inf() - constant, range.sup() - constant));
            self.rows.push(cut);
        }
    }

    /// The cuts with the simplex method's last multipliers.
    fn weighted(&self) -> Vec<Cut> {
        let cut =
            |&(row, y): &(usize, f64)| Cut { weight: self.rows[row].weight * y, ..self.rows[row] };
        self.simplex.multipliers().iter().map(cut).filter(|cut| cut.weight.is_finite()).collect()
    }

    /// Cuts that bound one of the objectives on a cell, or that show the cell to be empty.
    pub fn bound(&mut self, cell: &Cell, objective: usize) -> Vec<Cut> {
        let cost =
            self.forms[objective].terms.iter().map(|&(column, a)| (column, Interval::from(a)));
        let columns: Vec<_> = self.columns.iter().map(|&k| cell.ranges[k].into()).collect();
        self.simplex.start(&columns, &cost.collect::<Vec<_>>());
        self.rows.clear();
        for &(node, is_equality) in &self.statement.constraints {
            if cell.ranges[node].has_zero() {
                let range =
                    Interval::between(if is_equality { 0.0 } else { f64::NEG_INFINITY }, 0.0);
                self.add(Cut { node, weight: 1.0, plane: None }, range);
            }
        }
        let (cutoff, mut gap, mut stalls) = (cell.ranges[objective].hi, f64::INFINITY, 0);
        for round in 0..=ROUNDS {
            if !self.simplex.solve(&mut |_| true) {
                return self.weighted();
            }
            let left = cutoff - self.value(objective);
            stalls = if left < (1.0 - PROGRESS) * gap { 0 } else { stalls + 1 };
            gap = left;
            if gap < 0.0
                || round == ROUNDS
                || stalls > 2
                || Budget::is_spent_here()
                || !self.separate(cell)
            {
                break;
            }
        }
        self.simplex.find_multipliers();
        let mut cuts = self.weighted();
        cuts.push(Cut { node: objective, weight: -1.0, plane: None });
        cuts
    }

    /// After `bound`, lets the program see that the objective is at most the cut-off.
    pub fn cap_objective(&mut self, cell: &Cell, node: usize) {
        self.add(
            Cut { node, weight: 1.0, plane: None },
            Interval::between(f64::NEG_INFINITY, cell.ranges[node].hi),
        );
    }

    /// After that, cuts that bound a variable from below, or with a `sign` of −1 from above.
    pub fn tighten(&mut self, variable: usize, sign: f64) -> Vec<Cut> {
        self.simplex.descend(&[(variable, Interval::from(sign))]);
        self.simplex.find_multipliers();
        self.weighted()
    }

    /// How far each nonlinear node is from its operation at the program's point.
    pub fn errors(&self, cell: &Cell) -> impl Iterator<Item = (usize, f64)> {
        self.columns[self.statement.variables()..].iter().map(move |&k| {
            let at = |a: usize| Some(Range::point(self.inside(cell, a)));
            let truth = self.statement.lines[k].image(at).map(|y| Interval::from(y).mid());
            (k, truth.map_or(width(cell.ranges[k]), |truth| truth - self.value(k)))
        })
    }

    /// The value of a node at the program's point, moved into its range.
    fn inside(&self, cell: &Cell, k: usize) -> f64 {
        self.value(k).max(cell.ranges[k].lo).min(cell.ranges[k].hi).clamp(-1e300, 1e300)
    }

    /// Adds for each node the cut that the point breaks most. Returns whether there was any.
    fn separate(&mut self, cell: &Cell) -> bool {
        let lines = &self.statement.lines;
        let deepest = |(node, error): (usize, f64)| {
            let least = 1e-9 * width(cell.ranges[node]).min(1.0 + self.value(node).abs());
            (error.abs() > least).then_some(())?;
            let planes = self
                .planes(cell, node, error > 0.0)?
                .into_iter()
                .filter(|p| p.iter().all(|x| x.abs() < 1e100));
            let judged = planes.map(|plane| {
                let cut = Cut { node, weight: error.signum(), plane: Some(plane) };
                let sum: f64 = cut.terms(lines).map(|(k, factor)| factor * self.value(k)).sum();
                let floor = cut.floor(cell);
                (floor - cut.weight * sum, cut, floor)
            });
            judged.filter(|judged| judged.0 > least).max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let cuts: Vec<_> = self.errors(cell).filter_map(deepest).collect();
        for &(_, cut, floor) in &cuts {
            self.add(cut, Interval::between(floor, f64::INFINITY));
        }
        !cuts.is_empty() && self.rows.len() < 4 * LARGEST
    }

    /// Two planes to try under a node, or over it: McCormick's, or a tangent and the secant.
    fn planes(&self, cell: &Cell, node: usize, is_under: bool) -> Option<[[f64; 2]; 2]> {
        let (line, ranges) = (self.statement.lines[node], &cell.ranges);
        Some(match line {
            Line::Mul(a, b) if is_under => {
                [[ranges[b].lo, ranges[a].lo], [ranges[b].hi, ranges[a].hi]]
            }
            Line::Mul(a, b) => [[ranges[b].lo, ranges[a].hi], [ranges[b].hi, ranges[a].lo]],
            Line::Max(..) | Line::Min(..) if is_under == matches!(line, Line::Max(..)) => {
                [[1.0, 0.0], [0.0, 1.0]]
            }
            Line::Max(a, b) | Line::Min(a, b) => {
                let lead = ranges[a] - ranges[b];
                let share = (lead.hi / width(lead)).clamp(0.0, 1.0);
                [[share, 1.0 - share], [1.0 - share, share]]
            }
            Line::Curve(a, curve) => {
                let (x, mut at) = (ranges[a], self.inside(cell, a));
                if curve.regularity(Range::point(at)) < Regularity::Smooth {
                    at += 1e-3 * (Interval::from(x).mid() - at).clamp(-1.0, 1.0);
                }
                let middle = |y: Option<Range>| y.map_or(f64::NAN, |y| Interval::from(y).mid());
                let height =
                    |x: f64| middle(x.is_finite().then(|| curve.image(Range::point(x))).flatten());
                let tangent = middle(curve.derivatives(Range::point(at)).map(|[first, _]| first));
                [[tangent, at], [(height(x.hi) - height(x.lo)) / width(x), at]]
            }
            _ => return None,
        })
    }
}
