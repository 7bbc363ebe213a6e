//! A linear program in the lifted space, whose cuts are added as they are violated.
//!
//! The cuts hold at every feasible point, so it needs no regularity and no bounded box.

use infima_ad::Interval;
use infima_ad::engine::{FastInterval, Lifted, LinearForm, Side};

use super::products::Products;
use super::tuning::{MOST_ROWS, ROUNDS, VIOLATED_CUT, WEAK};
use crate::linear::program::LinearProgram;
use crate::model::{Model, sides};
use crate::search::pass::Pass;

/// The rows of the program of one box.
#[derive(Default)]
pub struct CuttingPlanes {
    /// For each column, the sides from which it matters that it be held.
    sides: Vec<[bool; 2]>,
    products: Products,
    /// The output behind each of the first rows.
    pub outputs: Vec<usize>,
    /// What each row holds, if it is a cut.
    pub cuts: Vec<Option<(usize, Side)>>,
    cut: LinearForm,
    point: Vec<f64>,
    /// The cuts that bounded the last box, and its point. The next box is usually near it.
    last: (Vec<(usize, Side)>, Vec<f64>),
    /// The upper bound when cuts were last made at the best point.
    seeded: Option<f64>,
}

impl CuttingPlanes {
    pub fn new(lifted: &Lifted, model: &Model) -> Self {
        let mut sides = vec![[false; 2]; lifted.terms().end];
        for (k, form) in lifted.outputs().iter().enumerate() {
            for &(column, a) in &form.terms {
                sides[column][0] |= model.is_equality(k) || a.sup() > 0.0;
                sides[column][1] |= model.is_equality(k) || a.inf() < 0.0;
            }
        }
        let arguments = lifted.terms().flat_map(|column| lifted.arguments(column));
        arguments.flat_map(|form| &form.terms).for_each(|&(column, _)| sides[column] = [true; 2]);
        let products = Products::new(lifted, model);
        products.columns().for_each(|column| sides[column] = [true; 2]);
        Self { sides, products, ..Self::default() }
    }

    fn add(&mut self, lp: &mut LinearProgram, form: &LinearForm, allowed: Interval) {
        lp.add(form.terms.iter().copied(), allowed - form.constant);
        self.cuts.push(None);
    }

    /// Sets up the program of the selected box, with the objective at most `cutoff`.
    fn start(&mut self, lp: &mut LinearProgram, lifted: &Lifted, model: &Model, cutoff: f64) {
        let columns = lifted.columns();
        lp.start(columns.iter().copied(), lifted.outputs()[0].terms.iter().copied());
        self.cuts.clear();
        self.outputs.clear();
        for (k, form) in lifted.outputs().iter().enumerate() {
            let terms = form
                .terms
                .iter()
                .map(|&(j, a)| FastInterval::from(a) * FastInterval::from(columns[j]));
            let range = terms.fold(FastInterval::from(form.constant), |sum, term| sum + term);
            if !Interval::from(range).subset(model.allowed(k, cutoff)) {
                self.add(lp, form, model.allowed(k, cutoff));
                self.outputs.push(k);
            }
        }
        let (cuts, point) = std::mem::take(&mut self.last);
        cuts.iter().for_each(|&(column, side)| {
            _ = self.add_cut(lp, lifted, column, side, &point, f64::NEG_INFINITY)
        });
        self.last = (cuts, point);
    }

    /// Cuts every term of one argument at the best point, once for each. Tangents at the program's own points creep
    /// where a curve is steep, and would be given up as weak.
    fn seed(&mut self, lp: &mut LinearProgram, lifted: &Lifted, pass: &Pass) {
        let upper = pass.incumbent.upper();
        if self.seeded.replace(upper) == Some(upper) {
            return;
        }
        let mut point: Vec<f64> =
            lifted.columns().iter().map(|&range| sides::middle(range)).collect();
        point
            .iter_mut()
            .zip(pass.incumbent.point().into_iter().flatten())
            .for_each(|(x, best)| *x = best);
        for column in lifted.terms() {
            point[column] = Some(lifted.value(column, &point))
                .filter(|y| y.is_finite())
                .unwrap_or(point[column]);
            for (place, side) in [Side::Below, Side::Above].into_iter().enumerate() {
                if self.sides[column][place]
                    && lifted.arguments(column)[1].terms.is_empty()
                    && lp.rows() < MOST_ROWS
                {
                    self.add_cut(lp, lifted, column, side, &point, f64::NEG_INFINITY);
                }
            }
        }
    }

    /// Adds the best cut at a point, if it is violated by more than `least` there.
    fn add_cut(
        &mut self,
        lp: &mut LinearProgram,
        lifted: &Lifted,
        column: usize,
        side: Side,
        point: &[f64],
        least: f64,
    ) -> bool {
        lp.charge(600);
        let is_violated =
            lifted.cut(column, side, point, &mut self.cut) && self.cut.at(point) > least;
        if is_violated {
            let most = Interval::between(f64::NEG_INFINITY, -self.cut.constant.inf());
            lp.add(self.cut.terms.iter().copied(), most);
            self.cuts.push(Some((column, side)));
        }
        is_violated
    }

    /// How far a term's column is from its value at the program's point, and on which side, if that
    /// side matters.
    pub fn violation(
        &self,
        lp: &LinearProgram,
        lifted: &Lifted,
        column: usize,
    ) -> Option<(f64, Side)> {
        let shortfall = lifted.value(column, lp.point()) - lp.point()[column];
        let side = if shortfall > 0.0 { Side::Below } else { Side::Above };
        let size = if shortfall.is_finite() { shortfall.abs() } else { lp.scale(column) };
        let matters = shortfall.is_nan() || self.sides[column][usize::from(side == Side::Above)];
        (matters && size > 0.0).then_some((size, side))
    }

    /// Adds the cuts and the products that the program's point violates. Returns whether there are any.
    pub fn separate(&mut self, lp: &mut LinearProgram, lifted: &Lifted, model: &Model) -> bool {
        let (before, mut point) = (lp.rows(), std::mem::take(&mut self.point));
        point.clear();
        point.extend(lp.point());
        lp.charge(60 * lifted.terms().len());
        for column in lifted.terms().filter(|_| before < MOST_ROWS) {
            let least = VIOLATED_CUT * lp.scale(column).min(1.0 + point[column].abs())
                + 1e-14 * point[column].abs();
            if let Some((size, side)) =
                self.violation(lp, lifted, column).filter(|found| found.0 > least)
            {
                self.add_cut(lp, lifted, column, side, &point, least.max(1e-6 * size));
            }
        }
        if before < MOST_ROWS {
            for (row, allowed) in self.products.violated(lp, lifted, model) {
                self.add(lp, &row, allowed);
            }
        }
        self.point = point;
        lp.rows() > before
    }

    /// A lower bound of the objective on the selected box, unless no point is under the cut-off.
    pub fn minimize(
        &mut self,
        lp: &mut LinearProgram,
        lifted: &Lifted,
        pass: &Pass,
    ) -> Option<f64> {
        let objective = &lifted.outputs()[0];
        self.start(lp, lifted, pass.model, pass.cutoff());
        self.seed(lp, lifted, pass);
        let (mut last, mut weak_rounds) = (f64::NEG_INFINITY, 0);
        for round in 0.. {
            lp.solve().then_some(())?;
            let value = objective.at(lp.point());
            let gap =
                if pass.cutoff().is_finite() { pass.cutoff() - value } else { 0.01 * value.abs() };
            weak_rounds = if value - last < WEAK * gap && round > 2 { weak_rounds + 1 } else { 0 };
            last = value;
            if round == ROUNDS
                || weak_rounds == 2
                || pass.control.budget.is_spent()
                || !self.separate(lp, lifted, pass.model)
            {
                break;
            }
        }
        let least = lp.bound();
        self.last.0.clear();
        self.last.0.extend(lp.multipliers().iter().filter_map(|&(row, _)| self.cuts[row]));
        self.last.0.sort_by_key(|&(column, side)| (column, side == Side::Above));
        self.last.0.dedup();
        self.last.1.clear();
        self.last.1.extend(lp.point());
        Some((Interval::between(least, f64::INFINITY) + objective.constant).inf())
    }
}
