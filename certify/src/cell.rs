//! A node of the tree: a range for each node of the problem, never narrower than a checker's.
//!
//! Each method takes one step of the format, and returns `None` if that leaves no point.

use infima_ad::Real;
use infima_ad::engine::FastInterval as Range;

use crate::curve::{below, from, meet, quotient, up_to};
use crate::line::Line;
use crate::statement::Statement;

#[derive(Clone)]
pub struct Cell<'a> {
    pub statement: &'a Statement,
    pub ranges: Vec<Range>,
}

/// factor·(node − offset).
pub struct Term {
    pub node: usize,
    pub factor: Range,
    pub offset: Range,
}

pub fn width(x: Range) -> f64 {
    x.hi - x.lo
}

impl<'a> Cell<'a> {
    pub fn root(statement: &'a Statement, cutoff: f64) -> Option<Self> {
        let mut cell =
            Self { statement, ranges: vec![up_to(f64::INFINITY); statement.lines.len()] };
        for (k, bounds) in statement.bounds.iter().enumerate() {
            cell.cut(k, Some(bounds.outer).filter(|side| !side.is_empty())?.into())?;
        }
        for &(k, is_equality) in &statement.constraints {
            cell.cut(k, if is_equality { Range::point(0.0) } else { up_to(0.0) })?;
        }
        cell.cut(statement.objective, up_to(cutoff))?;
        Some(cell)
    }

    pub fn sides(&self) -> &[Range] {
        &self.ranges[..self.statement.variables()]
    }

    /// The largest share that some variable has lost of its earlier side.
    pub fn gain_since(&self, before: &[Range]) -> f64 {
        let loss = |(&now, &then): (&Range, &Range)| match width(then) {
            f64::INFINITY => f64::from(
                now.lo.is_finite() != then.lo.is_finite()
                    || now.hi.is_finite() != then.hi.is_finite(),
            ),
            wide if wide > 1e-12 * then.mag() => 1.0 - width(now) / wide,
            _ => 0.0,
        };
        self.sides().iter().zip(before).map(loss).fold(0.0, f64::max)
    }

    #[inline]
    pub fn cut(&mut self, k: usize, to: Range) -> Option<()> {
        let is_integer = self.statement.bounds.get(k).is_some_and(|bounds| bounds.is_integer);
        let to = if is_integer { Range::new(to.lo.ceil(), to.hi.floor()) } else { to };
        self.ranges[k] = meet(self.ranges[k], to)?;
        Some(())
    }

    pub fn forward(&mut self) -> Option<()> {
        let (statement, mut undefined) = (self.statement, Vec::new());
        for (k, line) in statement.lines.iter().enumerate().skip(statement.variables()) {
            let image = line.image(|a| (undefined.get(a) != Some(&true)).then(|| self.ranges[a]));
            match image.and_then(|image| meet(image, self.ranges[k])) {
                Some(range) => self.ranges[k] = range,
                None if statement.is_needed[k] => return None,
                None => {
                    undefined.resize(k, false);
                    undefined.push(true);
                }
            }
        }
        Some(())
    }

    pub fn backward(&mut self) -> Option<()> {
        let statement = self.statement;
        for k in (0..statement.lines.len()).rev().filter(|&k| statement.is_needed[k]) {
            let (y, r) = (self.ranges[k], &self.ranges);
            let (a, first, second) = match statement.lines[k] {
                Line::Neg(a) => (a, -y, None),
                Line::Add(a, b) => (a, y - r[b], Some((b, y - r[a]))),
                Line::Sub(a, b) => (a, y + r[b], Some((b, r[a] - y))),
                Line::Scaled(a, b, _) => (a, quotient(r[a], r[b], y)?, None),
                Line::Mul(a, b) => {
                    (a, quotient(r[a], r[b], y)?, Some((b, quotient(r[b], r[a], y)?)))
                }
                Line::Min(a, b) => (a, from(y.lo), Some((b, from(y.lo)))),
                Line::Max(a, b) => (a, up_to(y.hi), Some((b, up_to(y.hi)))),
                Line::Curve(a, curve) => (a, curve.preimage(r[a], y)?, None),
                _ => continue,
            };
            self.cut(a, first)?;
            second.into_iter().try_for_each(|(b, range)| self.cut(b, range))?;
        }
        Some(())
    }

    /// Narrows by `constant` + Σ terms ≤ 0.
    pub fn impose(&mut self, constant: f64, terms: &[Term]) -> Option<()> {
        let least = |term: &Term| (term.factor * (self.ranges[term.node] - term.offset)).lo;
        let leasts: Vec<f64> = terms.iter().map(least).collect();
        let finite = || leasts.iter().copied().filter(|least| least.is_finite());
        let (total, unbounded) = (finite().fold(constant, below), leasts.len() - finite().count());
        if unbounded == 0 && total > 0.0 {
            return None;
        }
        for (term, &own) in terms.iter().zip(&leasts).filter(|(term, _)| !term.factor.has_zero()) {
            let others = match unbounded {
                0 => below(total, -own),
                1 if own.is_infinite() => total,
                _ => continue,
            };
            self.cut(term.node, up_to(-others) * term.factor.recip() + term.offset)?;
        }
        Some(())
    }

    /// Sends to its bound each free variable in which the objective is strictly monotone.
    pub fn monotonicity(&mut self) -> Option<()> {
        let statement = self.statement;
        let active =
            statement.constraints.iter().map(|c| c.0).filter(|&k| self.ranges[k].has_zero());
        let is_held = statement.below(active, true);
        let is_free = |k: usize| !is_held[k] && !statement.bounds[k].is_integer;
        if !(0..statement.variables()).any(is_free)
            || self.sides().iter().any(|x| x.mag().is_infinite())
        {
            return Some(());
        }
        let mut slopes = vec![Range::point(0.0); self.ranges.len()];
        slopes[statement.objective] = Range::point(1.0);
        for (k, line) in statement.lines.iter().enumerate().rev() {
            let partials = line.partials(|a| self.ranges[a]);
            if !partials.is_known() {
                return Some(());
            }
            partials.spread(slopes[k], |a, share| slopes[a] += share);
        }
        // A checker's derivatives come from other formulas, and may differ by rounding.
        let is_strict =
            |slope: Range| slope.magnitudes().lo > 1e-9 * slope.mag().min(1e100) + 1e-200;
        for k in (0..statement.variables()).filter(|&k| is_free(k) && is_strict(slopes[k])) {
            let end = statement.bounds[k].ends[usize::from(slopes[k].hi < 0.0)];
            self.cut(k, Some(end).filter(|end| !end.is_empty())?.into())?;
        }
        Some(())
    }
}
