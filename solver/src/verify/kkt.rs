//! The Karush-Kuhn-Tucker conditions on a small box, as a square system for the Newton step.
//!
//! Take the constraints and bounds that may be active on a box where all functions are smooth. If their
//! gradients are independent throughout, each local minimizer in the box has one set of multipliers,
//! and a linear system encloses them. If that shows an inequality's multiplier to be negative, there is
//! no minimizer. If it shows all to be positive, each of those constraints is active at every
//! minimizer, which is then a zero of the system.

use infima_ad::engine::{Evaluated, IntervalNewton, Zeros, choose_basis};
use infima_ad::{Interval, Regularity};
use nalgebra::{DMatrix, DVector};

use crate::model::expansion::{Expansion, is_strictly_convex};
use crate::model::{MOST_DENSE, Model};

/// The conditions on one box, in the variables that are free and the multipliers.
pub struct KktSystem {
    /// The box, with the other variables on their faces.
    sides: Vec<Interval>,
    free: Vec<usize>,
    /// The Jacobian on the box, the values at the centre, and the unknowns' ranges.
    slopes: DMatrix<Interval>,
    residual: Vec<Interval>,
    unknowns: Vec<Interval>,
}

pub enum Conditions {
    /// No local minimizer is in the box.
    Refuted,
    /// Every local minimizer in the box is a zero of this.
    System(KktSystem),
}

/// `None` where the conditions are degenerate, or the box is too large to tell.
pub fn conditions(model: &Model, sides: &[Interval]) -> Option<Conditions> {
    let second = (sides.len() <= MOST_DENSE).then(|| model.hessians())??;
    let (mut free, mut held) = (Vec::new(), Vec::new());
    for (axis, (&side, bounds)) in sides.iter().zip(&model.bounds).enumerate() {
        match bounds.faces(side).map(|face| !face.is_empty()) {
            _ if !side.is_bounded() => return None,
            _ if bounds.is_fixed() || (bounds.is_integer() && side.is_singleton()) => {}
            [true, true] => return None,
            [false, false] => free.push(axis),
            [is_lower, _] => held.push((axis, is_lower)),
        }
    }
    let evaluated = Evaluated::new(second, sides);
    let on_box = evaluated.get();
    let may_bind = |&k: &usize| model.is_equality(k) || on_box.output(k).value().sup() >= 0.0;
    let active: Vec<usize> = (1..=model.constraints()).filter(may_bind).collect();
    let is_smooth = on_box.outputs().all(|f| f.regularity() == Regularity::Smooth);
    (is_smooth && active.len() <= free.len()).then_some(())?;

    let mut normals = DMatrix::zeros(sides.len(), active.len());
    active
        .iter()
        .enumerate()
        .for_each(|(j, &k)| normals.set_column(j, &on_box.output(k).gradient()));
    let gradient = on_box.gradient();
    let multipliers =
        multipliers(&normals.select_rows(&free), gradient.select_rows(&free).as_slice())?;
    let slope = |axis: usize| {
        normals.row(axis).iter().zip(&multipliers).fold(gradient[axis], |sum, (&a, &y)| sum + a * y)
    };
    let of_inequalities =
        active.iter().zip(&multipliers).filter(|(k, _)| !model.is_equality(**k)).map(|(_, &y)| y);
    let of_bounds =
        held.iter().map(|&(axis, is_lower)| if is_lower { slope(axis) } else { -slope(axis) });
    let signed: Vec<Interval> = of_inequalities.chain(of_bounds).collect();
    if signed.iter().any(|y| y.sup() < 0.0) || free.iter().any(|&axis| !slope(axis).contains(0.0)) {
        return Some(Conditions::Refuted);
    }
    signed.iter().all(|y| y.inf() > 0.0).then_some(())?;

    let mut sides = sides.to_vec();
    for (axis, is_lower) in held {
        sides[axis] = model.bounds[axis].faces(sides[axis])[usize::from(!is_lower)];
    }
    let mut centre = sides.clone();
    free.iter().for_each(|&axis| centre[axis] = sides[axis].mid().into());
    // Room around the multipliers lets the step prove that a zero exists.
    let roomy =
        |y: &Interval| *y + Interval::between(-1.0, 1.0) * (y.wid() + 1e-9 * y.mag() + 1e-13);
    let ranges: Vec<Interval> = multipliers.iter().map(roomy).collect();
    let at_centre = Evaluated::new(second, &centre);
    let (mut lagrangian, mut hessian, mut stationarity) =
        (Expansion::default(), DMatrix::default(), at_centre.get().gradient());
    lagrangian.set(&sides, at_centre.get(), on_box);
    for (&k, &y) in active.iter().zip(&ranges) {
        lagrangian.add(y, at_centre.get().output(k), on_box.output(k));
        at_centre
            .get()
            .output(k)
            .gradient_entries()
            .for_each(|(axis, a)| stationarity[axis] += a * y.mid());
    }
    lagrangian.reduced_hessian(&free, &mut hessian);
    let (n, m, normals) = (free.len(), active.len(), normals.select_rows(&free));
    let mut slopes = hessian.resize(n + m, n + m, Interval::ZERO);
    slopes.view_mut((0, n), (n, m)).copy_from(&normals);
    slopes.view_mut((n, 0), (m, n)).copy_from(&normals.transpose());
    let values = active.iter().map(|&k| at_centre.get().output(k).value());
    let residual = free.iter().map(|&axis| stationarity[axis]).chain(values).collect();
    let unknowns = free.iter().map(|&axis| sides[axis]).chain(ranges).collect();
    Some(Conditions::System(KktSystem { sides, free, slopes, residual, unknowns }))
}

/// Encloses the y with gradient + normals·y = 0, if the columns of `normals` are proven independent.
fn multipliers(normals: &DMatrix<Interval>, gradient: &[Interval]) -> Option<Vec<Interval>> {
    let (m, middle) = (normals.ncols(), normals.map(Interval::mid));
    let rows: Vec<usize> =
        choose_basis(&middle.transpose()).into_iter().map(|pair| pair.1).collect();
    (rows.len() == m).then_some(())?;
    let (slopes, all) = (normals.select_rows(&rows), Vec::from_iter(0..m));
    let right = DVector::from_fn(m, |i, _| -gradient[rows[i]].mid());
    let guess = if m == 0 { right } else { middle.select_rows(&rows).lu().solve(&right)? };
    let at_guess = |i: usize| {
        slopes.row(i).iter().zip(&guess).fold(gradient[rows[i]], |sum, (&a, &y)| sum + a * y)
    };
    let residual: Vec<Interval> = (0..m).map(at_guess).collect();
    let near: Vec<Interval> = guess.iter().map(|&y| y.into()).collect();
    let zero = IntervalNewton::default()
        .prove_zero(&all, &near, &mut |rows| rows.push_matrix(&residual, &slopes))?;
    Some(zero.enclosure)
}

impl KktSystem {
    /// One Newton step. Returns what it shows, and a box that holds every local minimizer.
    pub fn step(&self) -> (Zeros, Vec<Interval>) {
        let centre: Vec<Interval> = self.unknowns.iter().map(|x| x.mid().into()).collect();
        let (all, mut newton) = (Vec::from_iter(0..centre.len()), IntervalNewton::default());
        let zeros = newton.contract(&all, &self.unknowns, &centre, &mut |rows| {
            rows.push_matrix(&self.residual, &self.slopes)
        });
        let mut sides = self.sides.clone();
        self.free.iter().zip(newton.narrowed()).for_each(|(&axis, (_, side))| sides[axis] = side);
        (zeros.unwrap_or(Zeros::Unknown), sides)
    }

    /// Whether the Lagrangian's Hessian is positive definite along the constraints, so that a zero is a
    /// strict local minimizer. It is if adding a multiple of the normals' squares makes it so everywhere.
    pub fn is_minimizing(&self) -> bool {
        let (n, all) = (self.free.len(), self.unknowns.len());
        let hessian = self.slopes.view((0, 0), (n, n)).into_owned();
        let size = hessian.iter().fold(1e-30, |most: f64, entry| most.max(entry.mag()));
        let mut squares = DMatrix::<Interval>::zeros(n, n);
        for normal in (n..all).map(|j| self.slopes.view((0, j), (n, 1))) {
            let unit =
                normal.map(|a| a / normal.iter().fold(1e-150, |most: f64, a| most.max(a.mag())));
            squares += DMatrix::from_fn(n, n, |i, j| unit[i] * unit[j]);
        }
        let with_weight =
            |weight: f64| hessian.zip_map(&squares, |h, square| h + square * (weight * size));
        [10.0, 1e3, 1e6].into_iter().any(|weight| is_strictly_convex(&with_weight(weight)))
    }
}
