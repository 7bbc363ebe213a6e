//! The interval Newton step of Hansen and Sengupta, "Bounding solutions of systems of equations
//! using interval analysis": preconditioned Gauss-Seidel.

use nalgebra::DMatrix;

use crate::{Error, Evaluator, Function, Interval, Order, Regularity};

/// Narrows boxes around the zeros of a square system, and proves a zero unique.
///
/// ```
/// use infima_ad::{Function, Interval, Newton, Real};
///
/// let system = Function::trace_vector(2, |x| [x[0].sqr() + x[1].sqr() - 1.0, x[0] - x[1]])?;
/// let step = Newton::new(&system)?.step(&[Interval::new(0.6, 0.8)?; 2])?;
/// assert!(step.is_unique());
/// assert!(step.pieces()[0].iter().all(|x| x.contains(0.5f64.sqrt()) && x.wid() < 0.05));
/// # Ok::<(), infima_ad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Newton {
    on_box: Evaluator<Interval>,
    at_centre: Evaluator<Interval>,
    variables: usize,
}

/// What one Newton step leaves of a box.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct NewtonStep {
    pieces: Vec<Vec<Interval>>,
    unique: bool,
}

impl NewtonStep {
    /// At most two boxes of the variables that hold every zero in the box. None is a proof that
    /// there is no zero.
    pub fn pieces(&self) -> &[Vec<Interval>] {
        &self.pieces
    }

    /// Whether the box is proven to hold exactly one zero, for each value of the parameters.
    pub fn is_unique(&self) -> bool {
        self.unique
    }
}

impl Newton {
    /// Compiles a function that has as many outputs as variables.
    pub fn new(system: &Function) -> Result<Self, Error> {
        Error::check_length("outputs", system.variables(), system.outputs())?;
        Ok(Self {
            on_box: system.compile(Order::Gradient)?.evaluator(),
            at_centre: system.compile(Order::Value)?.evaluator(),
            variables: system.variables(),
        })
    }

    /// One step on the box of the variables, which the parameters follow in `inputs`.
    ///
    /// Where the system is not proven continuous, the box comes back whole, unless some output is
    /// proven not to vanish on it.
    pub fn step(&mut self, inputs: &[Interval]) -> Result<NewtonStep, Error> {
        let on_box = self.on_box.eval(inputs)?;
        let (x, parameters) = inputs.split_at(self.variables);
        if !on_box.outputs().all(|y| y.value().contains(0.0)) {
            return Ok(NewtonStep { pieces: vec![], unique: false });
        }
        if on_box.outputs().any(|y| y.regularity() < Regularity::Continuous) {
            return Ok(NewtonStep { pieces: vec![x.to_vec()], unique: false });
        }
        let centre: Vec<f64> = x.iter().map(|x| x.mid()).collect();
        let point: Vec<_> = centre.iter().map(|&c| c.into()).chain(parameters.to_vec()).collect();
        let residual = self.at_centre.eval(&point)?.values();
        let slopes = on_box.jacobian();
        Ok(Linearized { slopes: &slopes, residual: residual.as_slice(), centre: &centre }.sweep(x))
    }
}

/// A system f, of any shape, with f(x) ∈ residual + slopes·(x − centre) on some box.
#[derive(Clone, Copy, Debug)]
pub struct Linearized<'a> {
    /// One row for each equation and one column for each variable.
    pub slopes: &'a DMatrix<Interval>,
    /// Encloses f(centre).
    pub residual: &'a [Interval],
    /// A point of the box.
    pub centre: &'a [f64],
}

impl Linearized<'_> {
    /// Solves for variable `k` the equations combined with the finite `weights`, a row of a
    /// preconditioner, while the others range over `x`. Every zero in `x` has its coordinate in one
    /// of the two pieces, which are ascending and not yet intersected with `x[k]`.
    pub fn solve_row(&self, weights: &[f64], x: &[Interval], k: usize) -> [Interval; 2] {
        let combined = |column: &[Interval]| -> Interval {
            let terms =
                weights.iter().zip(column).filter(|(w, x)| **w != 0.0 && **x != Interval::ZERO);
            terms.map(|(&weight, &x)| x * weight).sum::<Interval>().or_entire()
        };
        let coefficient = |j: usize| combined(self.slopes.column(j).as_slice());
        let others =
            (0..x.len()).filter(|&j| j != k).map(|j| coefficient(j) * (x[j] - self.centre[j]));
        let rest = others.fold(combined(self.residual), |sum, term| sum + term);
        coefficient(k).mul_rev_to_pair(-rest).map(|step| step + self.centre[k])
    }

    /// The inverse of the midpoint matrix, or the identity if there is none.
    fn preconditioner(&self) -> DMatrix<f64> {
        let typical =
            |x: Interval| if x.is_bounded() { x.mid() } else { x.inf().max(x.sup().min(0.0)) };
        let inverse = self.slopes.map(typical).try_inverse();
        let usable = inverse.filter(|inverse| inverse.iter().all(|y| y.is_finite()));
        usable.unwrap_or_else(|| DMatrix::identity(self.centre.len(), self.centre.len()))
    }

    /// One Gauss-Seidel sweep of a square system. If every image lies inside its bounded interval,
    /// the box holds exactly one zero (Neumaier, "Interval Methods for Systems of Equations").
    fn sweep(&self, x: &[Interval]) -> NewtonStep {
        let (rows, mut x) = (self.preconditioner().transpose(), x.to_vec());
        let (mut unique, mut widest_gap) = (true, None::<(f64, usize, [Interval; 2])>);
        for k in 0..x.len() {
            let (old, image) = (x[k], self.solve_row(rows.column(k).as_slice(), &x, k));
            let whole = image[0].hull(image[1]);
            unique &= old.is_bounded() && old.inf() < whole.inf() && whole.sup() < old.sup();
            let [left, right] = image.map(|piece| piece.intersection(old));
            x[k] = left.hull(right);
            if x[k].is_empty() {
                return NewtonStep { pieces: vec![], unique: false };
            }
            if !left.is_empty() && !right.is_empty() && left.sup() < right.inf() {
                let gap = (right.inf() - left.sup()) / old.wid();
                if widest_gap.is_none_or(|widest| gap > widest.0) {
                    widest_gap = Some((gap, k, [left, right]));
                }
            }
        }
        let pieces = match widest_gap {
            Some((_, k, sides)) => {
                sides.map(|side| [&x[..k], &[side], &x[k + 1..]].concat()).into()
            }
            None => vec![x],
        };
        NewtonStep { pieces, unique }
    }
}
