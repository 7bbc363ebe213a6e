//! Cuts from products of linear forms, where the lifted space has a column for each of their terms.
//!
//! A linear constraint times a bound gives a row of the reformulation-linearization technique
//! (Sherali and Adams). The square of any linear form is not negative, and the eigenvectors of
//! (1, x)·(1, x)ᵀ, as the program has it, tell which squares are.

use infima_ad::engine::{FastInterval, Lifted, LinearForm};
use infima_ad::{Interval, Real};
use nalgebra::DMatrix;

use super::tuning::{LARGEST_CLIQUE, MOST_PRODUCTS, VIOLATED_PRODUCT};
use crate::linear::program::LinearProgram;
use crate::model::Model;

#[derive(Default)]
pub struct Products {
    /// Linear constraints and variables, each pair with its product.
    rlt: Vec<(usize, usize, LinearForm)>,
    /// Sets of variables, each with the columns of all their products.
    cliques: Vec<(Vec<usize>, DMatrix<usize>)>,
}

impl Products {
    pub fn new(lifted: &Lifted, model: &Model) -> Self {
        let n = model.variables();
        let product = |(k, axis): (usize, usize)| {
            let g: &LinearForm = &lifted.outputs()[k];
            let terms = g.terms.iter().map(|&(column, a)| Some((lifted.product(column, axis)?, a)));
            let terms = terms.chain([Some((axis, g.constant))]).collect::<Option<_>>()?;
            Some((k, axis, LinearForm { constant: Interval::ZERO, terms }))
        };
        let pairs = (1..=model.constraints()).flat_map(|k| (0..n).map(move |axis| (k, axis)));
        let rlt = pairs.filter_map(product).take(MOST_PRODUCTS).collect();

        let squared: Vec<usize> =
            (0..n).filter(|&axis| lifted.product(axis, axis).is_some()).collect();
        let mut cliques: Vec<Vec<usize>> = Vec::new();
        for (&i, &j) in squared
            .iter()
            .enumerate()
            .flat_map(|(place, i)| squared[..place].iter().map(move |j| (i, j)))
        {
            if lifted.product(i, j).is_some()
                && !cliques.iter().any(|axes| axes.contains(&i) && axes.contains(&j))
            {
                let mut axes = vec![i, j];
                for &next in &squared {
                    let fits = axes
                        .iter()
                        .all(|&axis| axis != next && lifted.product(axis, next).is_some());
                    axes.extend((fits && axes.len() < LARGEST_CLIQUE).then_some(next));
                }
                cliques.push(axes);
            }
        }
        let with_columns = |axes: Vec<usize>| {
            let columns: Option<Vec<usize>> = axes
                .iter()
                .flat_map(|&i| axes.iter().map(move |&j| lifted.product(i, j)))
                .collect();
            Some((axes.clone(), DMatrix::from_vec(axes.len(), axes.len(), columns?)))
        };
        Self { rlt, cliques: cliques.into_iter().filter_map(with_columns).collect() }
    }

    /// The columns that the products of constraints read.
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.rlt.iter().flat_map(|product| &product.2.terms).map(|term| term.0)
    }

    /// The rows that the program's point violates, each with the values allowed to it.
    pub fn violated(
        &self,
        lp: &mut LinearProgram,
        lifted: &Lifted,
        model: &Model,
    ) -> Vec<(LinearForm, Interval)> {
        let mut rows = Vec::new();
        for (k, axis, product) in &self.rlt {
            // h·x = 0 for an equality. For an inequality, g·(x − lower) ≤ 0 and g·(upper − x) ≤ 0.
            let (g, side, at_point) =
                (&lifted.outputs()[*k], lifted.columns()[*axis], product.at(lp.point()));
            let scale: f64 = product.terms.iter().map(|&(j, a)| a.mag() * lp.scale(j)).sum();
            lp.charge(40 * product.terms.len());
            for (end, sign) in [(side.inf(), 1.0), (side.sup(), -1.0)] {
                let end = if model.is_equality(*k) { 0.0 } else { end };
                if end.is_finite()
                    && sign * (at_point - end * g.at(lp.point())) > VIOLATED_PRODUCT * scale
                {
                    let mut row = LinearForm::default();
                    row.add_multiple(sign.into(), product);
                    row.add_multiple((-sign * end).into(), g);
                    rows.push((row, model.allowed(*k, 0.0)));
                }
            }
        }
        for (axes, columns) in &self.cliques {
            lp.charge(1000 + 60 * axes.len().pow(3));
            rows.extend(
                negative_square(lp, axes, columns)
                    .map(|row| (row, Interval::between(0.0, f64::INFINITY))),
            );
        }
        rows
    }
}

/// The square (v·(x − point))² that is most negative at the program's point, if one is.
fn negative_square(
    lp: &LinearProgram,
    axes: &[usize],
    columns: &DMatrix<usize>,
) -> Option<LinearForm> {
    let (n, x) = (axes.len(), lp.point());
    let unit =
        |i: usize| Some(lp.scale(axes[i]).recip()).filter(|unit| unit.is_finite()).unwrap_or(0.0);
    let spread = DMatrix::from_fn(n, n, |i, j| {
        (x[columns[(i, j)]] - x[axes[i]] * x[axes[j]]) * unit(i) * unit(j)
    });
    spread.iter().all(|entry| entry.abs() < 1e100).then_some(())?;
    let eigen = spread.try_symmetric_eigen(1e-6, 30 * n)?;
    let (least, value) = eigen.eigenvalues.argmin();
    (value < -1e3 * VIOLATED_PRODUCT).then_some(())?;
    let v: Vec<f64> = (0..n).map(|i| eigen.eigenvectors[(i, least)] * unit(i)).collect();
    let shift = Interval::from(v.iter().zip(axes).map(|(v, &axis)| -v * x[axis]).sum::<f64>());
    let times = |a: Interval, b: f64| Interval::from(FastInterval::from(a) * b);
    let linear = v.iter().zip(axes).map(|(&v, &axis)| (axis, times(shift * 2.0, v)));
    let entries = (0..n).flat_map(|i| (0..=i).map(move |j| (i, j)));
    let quadratic = entries.map(|(i, j)| {
        (columns[(i, j)], times(Interval::from(v[i]) * if i == j { 1.0 } else { 2.0 }, v[j]))
    });
    shift
        .is_bounded()
        .then(|| LinearForm { constant: shift.sqr(), terms: linear.chain(quadratic).collect() })
}
