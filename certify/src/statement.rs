//! The problem in the operations of the format: as text, and as the nodes that the steps name.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use infima_ad::engine::writing::{Binary, Known, Node, Unary};
use infima_ad::engine::{self, FastInterval};
use infima_ad::{Function, Interval, Real};

use crate::MARK;
use crate::Refusal;
use crate::curve::Curve;
use crate::line::Line;
use crate::text;
use crate::variable::Variable;

/// The most nodes that a checker reads.
const LARGEST: usize = 1_000_000;

/// A problem as a certificate states it.
pub struct Statement {
    /// What is not yet written.
    pub(crate) text: String,
    /// The variables come first.
    pub(crate) lines: Vec<Line>,
    pub(crate) bounds: Vec<Variable>,
    /// The node to minimize.
    pub(crate) objective: usize,
    pub(crate) maximizes: bool,
    /// Each with whether it is an equality.
    pub(crate) constraints: Vec<(usize, bool)>,
    /// Whether a node has a value at every feasible point.
    pub(crate) is_needed: Vec<bool>,
    /// Whether a node is read by some nonlinear one, perhaps through others.
    pub(crate) is_curved: Vec<bool>,
    reciprocals: HashMap<usize, usize>,
}

impl Statement {
    /// The function's first output is the objective. Each other is at most zero, or equal to zero.
    pub fn new(
        function: &Function,
        variables: Vec<Variable>,
        is_equality: &dyn Fn(usize) -> bool,
        names: &[String],
        maximizes: bool,
    ) -> Result<Self, Refusal> {
        let mut this = Self {
            text: format!("{MARK} 1\n"),
            lines: Vec::new(),
            bounds: variables.clone(),
            objective: 0,
            maximizes,
            constraints: Vec::new(),
            is_needed: Vec::new(),
            is_curved: Vec::new(),
            reciprocals: HashMap::new(),
        };
        for (bounds, name) in variables.iter().zip(text::names(names, variables.len())) {
            let kind = if bounds.is_integer { "integer" } else { "real" };
            let [lower, upper] = bounds.spelled();
            this.push(Line::Variable, format_args!("{kind} {name} {lower} {upper}"));
        }
        let outputs = this.copy(function)?;
        this.objective = outputs[0];
        _ = writeln!(
            this.text,
            "{} {}",
            if maximizes { "maximize" } else { "minimize" },
            outputs[0]
        );
        for (k, &node) in outputs.iter().enumerate().skip(1) {
            this.constraints.push((node, is_equality(k)));
            _ = writeln!(
                this.text,
                "{} {node}",
                if is_equality(k) { "zero" } else { "nonpositive" }
            );
        }
        if this.lines.len().max(outputs.len()) >= LARGEST {
            return Err(Refusal::TooLarge);
        }
        // These strings occur only where the enclosure of a constant or a bound has overflowed.
        if ["[-inf,", ",inf]"].iter().any(|end| this.text.contains(end)) {
            return Err(Refusal::Overflow);
        }
        if maximizes {
            this.objective = this.lines.len();
            this.lines.push(Line::Neg(outputs[0]));
        }
        this.is_needed = this.below(outputs.into_iter().chain([this.objective]), false);
        this.is_needed[..variables.len()].fill(true);
        let nonlinear = this.lines.iter().filter(|line| line.linear().is_none());
        this.is_curved = this.below(nonlinear.flat_map(|line| line.operands()), true);
        Ok(this)
    }

    pub(crate) fn variables(&self) -> usize {
        self.bounds.len()
    }

    /// Marks the roots and all that they read, with or without the branches of `select`.
    pub(crate) fn below(
        &self,
        roots: impl Iterator<Item = usize>,
        with_branches: bool,
    ) -> Vec<bool> {
        let mut marks = vec![false; self.lines.len()];
        roots.for_each(|k| marks[k] = true);
        for (k, line) in self.lines.iter().enumerate().rev() {
            let count = if matches!(line, Line::Select(..)) && !with_branches { 1 } else { 3 };
            if marks[k] {
                line.operands().take(count).for_each(|a| marks[a] = true);
            }
        }
        marks
    }

    /// Adds the nodes of a sum of multiples of needed nodes, for the proof's own use, and returns the last.
    pub(crate) fn sum(&mut self, terms: &[(usize, f64)]) -> Result<usize, Refusal> {
        let mut total = None;
        for &(mut term, factor) in terms {
            if factor != 1.0 {
                let factor = self.constant(factor.into(), Known::Double(factor));
                term = self.binary(Binary::Mul, term, factor)?;
            }
            total = Some(total.map_or(Ok(term), |total| self.binary(Binary::Add, total, term))?);
        }
        self.is_needed.resize(self.lines.len(), true);
        self.is_curved.resize(self.lines.len(), false);
        total.filter(|_| self.lines.len() < LARGEST).ok_or(Refusal::TooLarge)
    }

    /// Node `root` as a sum of multiples of nodes that are not linear.
    pub(crate) fn terms(&self, root: usize) -> Vec<(usize, f64)> {
        let (mut terms, mut waiting) = (Vec::new(), BTreeMap::from([(root, 1.0)]));
        while let Some((k, weight)) = waiting.pop_last() {
            let mut hand =
                |a: usize, factor: f64| *waiting.entry(a).or_default() += weight * factor;
            match self.lines[k] {
                Line::Neg(a) => hand(a, -1.0),
                Line::Add(a, b) => [a, b].into_iter().for_each(|operand| hand(operand, 1.0)),
                Line::Sub(a, b) => {
                    [(a, 1.0), (b, -1.0)].into_iter().for_each(|(a, sign)| hand(a, sign))
                }
                Line::Scaled(a, _, factor) => hand(a, Interval::from(factor).mid()),
                _ => terms.push((k, weight)),
            }
        }
        terms
    }

    fn push(&mut self, line: Line, words: std::fmt::Arguments) -> usize {
        _ = writeln!(self.text, "{} {words}", self.lines.len());
        self.lines.push(line);
        self.lines.len() - 1
    }

    /// Adds the nodes that the outputs read, and returns the outputs' places.
    fn copy(&mut self, function: &Function) -> Result<Vec<usize>, Refusal> {
        let (nodes, outputs) = engine::writing::record(function);
        let mut places: Vec<usize> = (0..engine::size(function)).collect();
        for (id, node, constant) in nodes {
            let place = |a: u32| places[a as usize];
            places[id as usize] = match (node, constant) {
                (_, Some((range, known))) => self.constant(range, known),
                (Node::Unary(op, a), _) => self.unary(op, place(a))?,
                (Node::Binary(op, a, b), _) => self.binary(op, place(a), place(b))?,
                (Node::Branch(_, operands), _) => {
                    let [by, low, high] = operands.map(place);
                    self.push(Line::Select(by, low, high), format_args!("select {by} {low} {high}"))
                }
                (Node::Call(..), _) => return Err(Refusal::Operation("call".to_owned())),
                (Node::Input | Node::Constant(_), _) => id as usize,
            };
        }
        Ok(outputs.iter().map(|&id| places[id as usize]).collect())
    }

    fn constant(&mut self, range: Interval, known: Known) -> usize {
        self.push(Line::Constant(range), format_args!("constant {}", text::constant(range, known)))
    }

    fn unary(&mut self, op: Unary, a: usize) -> Result<usize, Refusal> {
        let name = match op {
            Unary::Neg => return Ok(self.push(Line::Neg(a), format_args!("neg {a}"))),
            Unary::Sqr => return Ok(self.power(a, 2)),
            Unary::Recip => return Ok(self.reciprocal(a)),
            Unary::Powi(n) => return Ok(self.power(a, n)),
            Unary::Logistic => {
                let negated = self.unary(Unary::Neg, a)?;
                let odds = self.unary(Unary::Exp, negated)?;
                let one = self.constant(Interval::ONE, Known::Double(1.0));
                return self.binary(Binary::Add, odds, one).map(|sum| self.reciprocal(sum));
            }
            Unary::Polygamma(_) | Unary::Slope | Unary::Guard(_) => {
                return Err(Refusal::Operation(format!("{op:?}")));
            }
            Unary::Ln1p => "log1p".to_owned(),
            _ => format!("{op:?}").to_lowercase(),
        };
        Ok(self.push(Line::Curve(a, Curve::Named(op)), format_args!("{name} {a}")))
    }

    fn power(&mut self, a: usize, n: i32) -> usize {
        self.push(Line::Curve(a, Curve::Whole(n)), format_args!("power {a} {n}"))
    }

    fn reciprocal(&mut self, a: usize) -> usize {
        let place = self.reciprocals.get(&a).copied().unwrap_or_else(|| self.power(a, -1));
        *self.reciprocals.entry(a).or_insert(place)
    }

    /// The value of a constant or of its reciprocal, by which a product counts as linear.
    fn factor(&self, k: usize) -> Option<FastInterval> {
        match self.lines[k] {
            Line::Constant(value) => Some(value.into()),
            Line::Curve(a, Curve::Whole(-1)) => match self.lines[a] {
                Line::Constant(value) => Some(FastInterval::from(value).recip()),
                _ => None,
            },
            _ => None,
        }
    }

    fn is_positive(&self, k: usize) -> bool {
        match self.lines[k] {
            Line::Constant(value) => value.inf() > 0.0,
            Line::Variable => self.bounds[k].outer.inf() > 0.0,
            _ => false,
        }
    }

    fn binary(&mut self, op: Binary, a: usize, b: usize) -> Result<usize, Refusal> {
        let line = match op {
            Binary::Add => Line::Add(a, b),
            Binary::Sub => Line::Sub(a, b),
            Binary::Mul if self.factor(a).is_some() && self.factor(b).is_none() => {
                return self.binary(op, b, a);
            }
            Binary::Mul => {
                self.factor(b).map_or(Line::Mul(a, b), |factor| Line::Scaled(a, b, factor))
            }
            Binary::Min => Line::Min(a, b),
            Binary::Max => Line::Max(a, b),
            Binary::Atan2 => Line::Atan2(a, b),
            Binary::Div => {
                let reciprocal = self.reciprocal(b);
                return self.binary(Binary::Mul, a, reciprocal);
            }
            Binary::Hypot => {
                let (a, b) = (self.power(a, 2), self.power(b, 2));
                return self.binary(Binary::Add, a, b).and_then(|sum| self.unary(Unary::Sqrt, sum));
            }
            Binary::Pow => match self.lines[b] {
                Line::Constant(exponent) => Line::Curve(a, Curve::Real(exponent)),
                _ if self.is_positive(a) => {
                    let logarithm = self.unary(Unary::Ln, a)?;
                    return self
                        .binary(Binary::Mul, b, logarithm)
                        .and_then(|y| self.unary(Unary::Exp, y));
                }
                _ => Line::Pow(a, b),
            },
        };
        Ok(self.push(line, format_args!("{} {a} {b}", format!("{op:?}").to_lowercase())))
    }
}
