//! Makes a model of what the segments say.

use infima::{Expr, Function, Interval};

use super::header::Header;
use super::names::Names;
use super::scanner::Result;
use super::segments::{Content, Limits, Row};
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::model::{Constraints, Model, Outline, Purpose};

/// A model but for its function.
pub struct PartialModel {
    outline: Outline,
    equalities: Vec<usize>,
    guess: Option<Vec<f64>>,
}

impl PartialModel {
    /// Also gives the function's outputs, so it must run inside the trace.
    pub fn new(
        content: &Content,
        header: &Header,
        names: &Names,
        variables: &[Expr],
        purpose: Purpose,
    ) -> Result<(Self, Vec<Expr>)> {
        let mut constraints = Constraints::default();
        for (row, &range) in content.constraints.iter().zip(&content.ranges) {
            constrain(&mut constraints, row.sum(), range);
        }
        let mut ranges = bounds(content, header);
        if purpose != Purpose::Optimize {
            check_system(content, header, names, purpose)?;
        } else {
            for (&variable, range) in variables.iter().zip(&mut ranges) {
                // Reversed bounds are no mistake in this format. As a constraint, the solver
                // proves them infeasible.
                if range[0] > range[1] {
                    constraints.at_most_zero(variable - range[1]);
                    range[1] = range[0];
                }
            }
        }
        let objective = header.objective.and_then(|row| content.objectives.get(row));
        let objective = objective.map_or(0.0.into(), Row::sum);
        let objective = (purpose == Purpose::Optimize).then_some(objective);
        let outputs = objective.into_iter().chain(constraints.functions).collect();
        let (outline, guess) = (outline(content, names, &ranges), guess(content, &ranges));
        Ok((Self { outline, equalities: constraints.equalities, guess }, outputs))
    }

    pub fn model(self, function: Function, header: Header, warnings: Vec<Diagnostic>) -> Model {
        let Self { outline, equalities, guess } = self;
        Model { outline, function, equalities, integers: header.integers, guess, warnings }
    }
}

/// The outline of a file that was read in part, if that part tells the direction. Bounds that were
/// not reached are infinite.
pub fn partial_outline(content: &Content, header: &Header, names: &Names) -> Option<Outline> {
    let mut ranges = content.bounds.clone();
    ranges.resize(header.variables, [f64::NEG_INFINITY, f64::INFINITY]);
    (content.direction.is_some() || header.objectives == 0 || header.objective.is_none())
        .then(|| outline(content, names, &ranges))
}

fn constrain(constraints: &mut Constraints, body: Expr, [lower, upper]: Limits) {
    if lower == upper {
        return constraints.zero(body - upper);
    }
    if lower.is_finite() {
        constraints.at_most_zero(lower - body);
    }
    if upper.is_finite() {
        constraints.at_most_zero(body - upper);
    }
}

fn bounds(content: &Content, header: &Header) -> Vec<Limits> {
    let mut bounds = content.bounds.clone();
    for [lower, upper] in &mut bounds[header.binaries.clone()] {
        (*lower, *upper) = (lower.max(0.0), upper.min(1.0));
    }
    bounds
}

fn outline(content: &Content, names: &Names, ranges: &[Limits]) -> Outline {
    let end = |end: f64| end.is_finite().then(|| Interval::from(end));
    Outline {
        exact: Vec::new(),
        names: names.variables.clone(),
        bounds: ranges.iter().map(|range| range.map(end)).collect(),
        direction: content.direction.unwrap_or_default(),
    }
}

/// A variable that the file gives no value starts at zero, as in AMPL.
fn guess(content: &Content, bounds: &[Limits]) -> Option<Vec<f64>> {
    let mut guess = vec![0.0; bounds.len()];
    for &(axis, value) in content.guess.iter().filter(|(_, value)| value.is_finite()) {
        guess[axis] = value;
    }
    let within = |(x, [lower, upper]): (f64, &Limits)| x.max(*lower).min(*upper);
    (!content.guess.is_empty()).then(|| guess.into_iter().zip(bounds).map(within).collect())
}

/// A constant objective passes, since some writers cannot do without one.
fn check_system(content: &Content, header: &Header, names: &Names, purpose: Purpose) -> Result<()> {
    let is_inequality =
        |&[lower, upper]: &Limits| lower != upper && (lower.is_finite() || upper.is_finite());
    let surplus = if content.objectives.iter().any(|row| row.sum().as_constant().is_none()) {
        "an objective".into()
    } else if let Some(row) = content.ranges.iter().position(is_inequality)
        && purpose == Purpose::Roots
    {
        let row = names.row(row);
        return Err(Error::invalid(format!(
            "a square system has equations only, not the inequality {row}"
        )));
    } else if let Some(&axis) = header.integers.first() {
        format!("the integer variable `{}`", names.variables[axis])
    } else {
        return Ok(());
    };
    Err(Error::invalid(format!(
        "`infima roots` takes equations and inequalities only, not {surplus}"
    )))
}
