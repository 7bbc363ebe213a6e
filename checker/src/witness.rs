//! The upper bound: a small box that is proven to hold a feasible point.

use std::io::BufRead;

use crate::interval::{ENTIRE, Interval, ONE, ZERO, between, point};
use crate::node::{evaluate, gradient};
use crate::problem::{Problem, Variable};
use crate::reader::{Fault, Reader, double, require};

/// The most equations to solve.
const LARGEST: usize = 500;

/// A variable that may move by `radius`, and a node that is to be zero.
struct Equation {
    variable: usize,
    radius: f64,
    node: usize,
}

/// Reads a witness, and returns an upper bound of the objective at its feasible point.
pub fn check(problem: &Problem, reader: &mut Reader<impl BufRead>) -> Result<f64, Fault> {
    reader.expect("witness")?;
    let centre: Result<Vec<_>, _> =
        problem.variables.iter().map(|x| value(x, reader.word()?)).collect();
    let centre = centre?;
    let count = reader.below(LARGEST + 1)?;
    let equations = reader.list(count, |r| {
        Ok(Equation {
            variable: r.below(centre.len())?,
            radius: r.double()?,
            node: problem.needed(r)?,
        })
    })?;
    let inverse = reader.list(count, |r| r.list(count, Reader::double))?;

    let mut sides = centre.clone();
    for &Equation { variable: k, radius, .. } in &equations {
        require(
            radius > 0.0 && sides[k].lo == sides[k].hi,
            "a variable must move once, from a double",
        )?;
        sides[k] += between(-radius, radius);
        let variable = &problem.variables[k];
        require(
            !variable.is_integer && is_inside(variable, sides[k]),
            "this variable cannot move so",
        )?;
    }
    let values = evaluate(&problem.nodes, &sides);
    let is_solved = has_root(problem, &centre, &values, &equations, &inverse) == Some(true);
    require(is_solved, "Krawczyk's test does not show that the witness solves its equations")?;
    for (number, &(k, allowed)) in problem.constraints.iter().enumerate() {
        let holds = values[k].is_some_and(|value| value.is_in(allowed));
        if !holds && equations.iter().all(|equation| equation.node != k) {
            return Err(format!("the witness is not shown to meet constraint {}", number + 1));
        }
    }
    Ok(values[problem.objective].ok_or("the objective may be undefined at the witness")?.hi)
}

fn is_inside(variable: &Variable, x: Interval) -> bool {
    let [lower, upper] = &variable.bounds;
    lower.iter().all(|c| c.range.hi <= x.lo) && upper.iter().all(|c| x.hi <= c.range.lo)
}

/// Encloses one value that a variable may take: a double, or the number at which it is fixed.
fn value(variable: &Variable, word: &str) -> Result<Interval, Fault> {
    let (value, is_allowed) = match (word, &variable.bounds) {
        ("fixed", [Some(a), Some(b)]) => (a.range, a.text == b.text && !a.is_unknown()),
        _ => double(word).map(point).map(|x| (x, is_inside(variable, x)))?,
    };
    let is_whole = value.lo == value.hi && value.lo.fract() == 0.0;
    if is_allowed && (is_whole || !variable.is_integer) {
        Ok(value)
    } else {
        Err(format!("`{word}` is not shown to be a value of {}", variable.name))
    }
}

/// Krawczyk's test. If d − C·h(centre + d) maps the box of the radii into its interior, it has a fixed
/// point there by Brouwer's theorem, and C is regular, so h is zero at that point.
fn has_root(
    problem: &Problem,
    centre: &[Interval],
    values: &[Option<Interval>],
    equations: &[Equation],
    inverse: &[Vec<f64>],
) -> Option<bool> {
    let nodes = &problem.nodes;
    let at_centre = evaluate(nodes, centre);
    let ranges: Vec<_> = values.iter().map(|value| value.unwrap_or(ENTIRE)).collect();
    let (mut residuals, mut jacobian) = (Vec::new(), Vec::<Vec<_>>::new());
    for equation in equations {
        residuals.push(values[equation.node].and(at_centre[equation.node])?);
        let row = gradient(nodes, equation.node, |k| nodes[k].partials(nodes, &ranges))?;
        jacobian.push(equations.iter().map(|other| row[other.variable]).collect());
    }
    Some(inverse.iter().enumerate().all(|(i, factors)| {
        let times = |column: &dyn Fn(usize) -> Interval| {
            factors.iter().enumerate().fold(ZERO, |sum, (k, &factor)| sum + column(k) * factor)
        };
        let mut image = -times(&|k| residuals[k]);
        for (j, &Equation { radius, .. }) in equations.iter().enumerate() {
            let identity = if i == j { ONE } else { ZERO };
            image += (identity - times(&|k| jacobian[k][j])) * between(-radius, radius);
        }
        image.abs().hi < equations[i].radius
    }))
}
