//! Where to split a cell that no step rules out.

use infima_ad::Interval;
use infima_ad::engine::FastInterval as Range;

use crate::cell::{Cell, width};
use crate::line::Line;
use crate::text::short;

/// A side this many times as long as its distance from zero, or as 1, is split by magnitude.
const VAST: f64 = 1e4;
/// Sizes are capped here, so that their products stay finite.
const HUGE: f64 = 1e100;

/// A point well inside a side, with few digits.
pub fn middle(side: Range) -> f64 {
    let near = side.magnitudes().lo + 1.0;
    if width(side) <= VAST * near {
        short(Interval::from(side).mid(), 0.02 * width(side))
    } else if side.lo < -1.0 && side.hi > 1.0 {
        0.0
    } else {
        let size = (near.sqrt() * side.mag().sqrt()).min(16.0 * near * near.sqrt()).min(f64::MAX);
        short(size, 0.02 * size).copysign(side.lo + side.hi)
    }
}

/// Attributes to the variables what each node loses of the bound. A node passes its loss to its
/// operands, in proportion to how much each widens it.
pub fn blame(cell: &Cell, losses: &[f64]) -> Vec<f64> {
    let (lines, ranges) = (&cell.statement.lines, &cell.ranges);
    let size = |k: usize| {
        Some(width(ranges[k]).min(HUGE))
            .filter(|&w| w > 1e-13 * ranges[k].mag().min(HUGE))
            .unwrap_or(0.0)
    };
    let mut blame = vec![0.0; lines.len()];
    for (k, &line) in lines.iter().enumerate().rev() {
        let (own, handed) = (losses[k].abs().min(HUGE), blame[k]);
        if own + handed == 0.0 {
            continue;
        }
        let mut share = |amount: f64, part: &dyn Fn(usize) -> f64| {
            let total: f64 = line.operands().map(part).sum();
            line.operands()
                .filter(|_| total > 0.0)
                .for_each(|a| blame[a] += amount * (part(a) / total));
        };
        match line {
            Line::Mul(a, b) => {
                share(own, &|k| f64::from(size(k) > 0.0));
                share(handed, &|k| size(k) * ranges[a + b - k].mag().min(HUGE));
            }
            Line::Scaled(a, ..) => share(own + handed, &|k| f64::from(k == a)),
            _ => share(own + handed, &size),
        }
    }
    blame.truncate(cell.statement.variables());
    blame
}

/// One of `variables` to split and the place, given the sides at the root and the point of a linear program.
pub fn split(
    cell: &Cell,
    variables: &[usize],
    blame: &[f64],
    root: &[Range],
    point: Option<&[f64]>,
) -> Option<(usize, f64)> {
    let (sides, bounds) = (cell.sides(), &cell.statement.bounds);
    let place = |i: usize| {
        let (side, mut at) = (sides[i], middle(sides[i]));
        let wanted = point.map(|point| point[i]).filter(|x| side.lo < *x && *x < side.hi);
        if bounds[i].is_integer {
            at = wanted.unwrap_or(at).floor().min(side.hi - 1.0) + 0.5;
        } else if let Some(wanted) = wanted.filter(|_| width(side) <= VAST * (1.0 + at.abs())) {
            at = short(0.5 * (at + wanted), 0.02 * width(side));
        }
        (side.lo < at && at < side.hi && width(side) > 1e-15 * at.abs()).then_some((i, at))
    };
    let fraction = |i: usize| match point {
        Some(point) if bounds[i].is_integer => (point[i] - point[i].round()).abs(),
        _ => 0.0,
    };
    let total = blame.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let score = |i: usize| {
        let span = |side: Range| width(side).min(VAST * (1.0 + side.magnitudes().lo));
        let left = (span(sides[i]) / span(root[i])).min(1.0);
        let urgency = if fraction(i) > 1e-6 { 1.0 + fraction(i) } else { 0.0 };
        (blame[i] / total + 1e-3) * left + urgency * (0.1 + blame[i] / total)
    };
    let scored =
        variables.iter().copied().filter(|&i| width(sides[i]) > 0.0).map(|i| (score(i), i));
    let mut order: Vec<_> = scored.collect();
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    order.into_iter().find_map(|(_, i)| place(i))
}
