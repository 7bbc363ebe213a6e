//! Preconditioner rows for the interval Gauss-Seidel method, by linear programming.
//!
//! A row y turns the equations into one, G·(x − c) + k ∋ 0, with G = y·slopes and k = y·residual.
//! Solved for variable i it gives the image cᵢ − N/Gᵢ, where N = k + Σ Gⱼ·(Xⱼ − cⱼ) over j ≠ i. The
//! ends of N and of Gᵢ are convex or concave and piecewise linear in y. Any row is sound, so the
//! programs need no rigour.

use std::time::Duration;

use infima_ad::engine::Linearized;
use infima_ad::engine::{Evaluated, MaskedTraps};
use infima_ad::{Function, Interval, Order, Regularity};
use microlp::{ComparisonOp, LinearExpr, OptimizationDirection, Problem, Variable};

use crate::api::choices::named;
use crate::api::error::Error;
use crate::api::problem::check_count;

/// How far from zero Gᵢ has to stay when its upper end is 1.
const LEAST_PIVOT: f64 = 1e-3;
/// Scaled coefficients below this are taken as zero, which keeps the programs well conditioned.
const NEGLIGIBLE: f64 = 1e-9;
/// A program that takes longer has stalled, and would hold up the limits of a search.
const PATIENCE: Duration = Duration::from_millis(500);

named! {
    /// A way to choose the combination of equations that is solved for one variable (Kearfott, "An
    /// interval branch and bound algorithm for bound constrained optimization problems").
    ///
    /// ```
    /// use infima::{Function, Interval, Preconditioner};
    ///
    /// let system = Function::trace_vector(2, |x| [x[0] + x[1] - 3.0, x[0] * x[1] - 2.0])?;
    /// let sides = [Interval::new(0.0, 1.5)?, Interval::new(1.8, 2.2)?];
    /// let image = Preconditioner::Width.image(&system, &sides, 0)?;
    /// assert!(image.contains(1.0) && image.wid() < 0.41);
    /// # Ok::<(), infima::Error>(())
    /// ```
    Preconditioner {
        /// Makes the image narrow.
        Width = "width-optimal",
        /// Makes the image's left end as large as it can be.
        Left = "left-optimal",
        /// Makes the image's right end as small as it can be.
        Right = "right-optimal",
        /// A row of the inverse of the Jacobian's midpoint.
        InverseMidpoint = "inverse-midpoint",
    }
}

impl Preconditioner {
    /// An interval that holds coordinate `axis` of every zero of a square `system` in the box
    /// `sides`: one Gauss-Seidel step from the midpoint, not intersected with the box. It is the
    /// whole line if there is no such row, or the system is not proven continuous.
    pub fn image(
        self,
        system: &Function,
        sides: &[Interval],
        axis: usize,
    ) -> Result<Interval, Error> {
        let n = system.variables();
        for (what, found) in [("outputs", system.outputs()), ("sides", sides.len())] {
            if found != n {
                return Err(infima_ad::Error::Length { what, expected: n, found }.into());
            }
        }
        if axis >= n {
            let requirement = format!("must be below {n}, but is {axis}");
            return Err(Error::Option { name: "axis", requirement });
        }
        let _masked = MaskedTraps::checked()?;
        check_count("inputs", n + system.parameters(), n)?;
        let evaluated = Evaluated::new(&system.compile(Order::Gradient)?, sides);
        let on_box = evaluated.get();
        if on_box.outputs().any(|output| output.regularity() < Regularity::Continuous) {
            return Ok(Interval::ENTIRE);
        }
        let centre: Vec<f64> = sides.iter().map(|side| side.mid()).collect();
        let residual = system.eval(&centre.iter().map(|&x| x.into()).collect::<Vec<Interval>>())?;
        let system =
            Linearized { slopes: &on_box.jacobian(), residual: &residual, centre: &centre };
        Ok(self
            .solve(system, sides, axis)
            .map_or(Interval::ENTIRE, |[left, right]| left.hull(right)))
    }

    /// The image of side i in two pieces, if there is a row.
    pub(crate) fn solve(
        self,
        system: Linearized,
        sides: &[Interval],
        i: usize,
    ) -> Option<[Interval; 2]> {
        let mut entries = system.slopes.iter().chain(system.residual).chain(sides);
        entries.all(|entry| entry.is_bounded()).then_some(())?;
        // With Gᵢ > 0, the left end of the image is set by sup N, and the right end by sup −N.
        let optimal = |signs: &[f64]| {
            let program = |scale| RowProgram::new(system, sides, i, signs, scale).row();
            program(Scale::LowerEnd)
                .or_else(|| (signs.len() == 1).then(|| program(Scale::UpperEnd))?)
        };
        let row = match self {
            Self::Width => optimal(&[1.0, -1.0])?,
            Self::Left => optimal(&[1.0])?,
            Self::Right => optimal(&[-1.0])?,
            Self::InverseMidpoint => {
                system.slopes.map(Interval::mid).try_inverse()?.row(i).iter().copied().collect()
            }
        };
        row.iter().all(|y| y.is_finite()).then(|| system.solve_row(&row, sides, i))
    }
}

/// Which end of Gᵢ is held at 1. The quotient N/Gᵢ is largest at the lower end if sup N ≥ 0. If
/// sup N can be negative, that program is unbounded, and the upper end is the one that counts.
#[derive(Clone, Copy)]
enum Scale {
    LowerEnd,
    UpperEnd,
}

/// A linear program in y = (y⁺ − y⁻)/size, where each equation has a size of its own.
struct RowProgram {
    problem: Problem,
    parts: Vec<[Variable; 2]>,
    sizes: Vec<f64>,
}

impl RowProgram {
    /// Minimizes the sum of sup(sign·N) over `signs`.
    fn new(system: Linearized, sides: &[Interval], i: usize, signs: &[f64], scale: Scale) -> Self {
        let steps: Vec<Interval> = sides.iter().zip(system.centre).map(|(&x, &c)| x - c).collect();
        let reach = steps.iter().fold(f64::MIN_POSITIVE, |reach, step| reach.max(step.mag()));
        let largest = |row: &[Interval]| row.iter().fold(1e-150, |most: f64, a| most.max(a.mag()));
        let sizes: Vec<f64> =
            system.slopes.transpose().as_slice().chunks(sides.len()).map(largest).collect();

        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let mut part = |k: Interval, size: f64| {
            let cost: f64 = signs.iter().map(|&sign| (k * sign).sup()).sum();
            problem.add_var(cost / size / reach, (0.0, f64::INFINITY))
        };
        let residuals = system.residual.iter().zip(&sizes);
        let parts = residuals.map(|(&k, &size)| [part(k, size), part(-k, size)]).collect();
        let mut program = Self { problem, parts, sizes };

        let column = |j: usize| &system.slopes.as_slice()[j * sides.len()..][..sides.len()];
        for (j, step) in steps.iter().enumerate().filter(|&(j, step)| j != i && step.mag() > 0.0) {
            for sign in signs {
                // sup(sign·Gⱼ·step) is attained at an end of the step.
                let term =
                    program.problem.add_var(step.mag() / reach, (f64::NEG_INFINITY, f64::INFINITY));
                for end in [step.inf(), step.sup()] {
                    let mut excess = program.upper_end(column(j), sign * end / step.mag());
                    excess.add(term, -1.0);
                    program.problem.add_constraint(excess, ComparisonOp::Le, 0.0);
                }
            }
        }
        let (least, most) = match scale {
            Scale::LowerEnd => (1.0, f64::INFINITY),
            Scale::UpperEnd => (LEAST_PIVOT, 1.0),
        };
        for (factor, limit) in
            [(-1.0, -least), (1.0, most)].into_iter().filter(|pair| pair.1.is_finite())
        {
            let end = program.upper_end(column(i), factor);
            program.problem.add_constraint(end, ComparisonOp::Le, limit);
        }
        program
    }

    /// The upper end of factor·(y·column).
    fn upper_end(&self, column: &[Interval], factor: f64) -> LinearExpr {
        let terms =
            self.parts.iter().zip(column).zip(&self.sizes).flat_map(|((parts, &a), size)| {
                let a = a * factor;
                [(parts[0], a.sup() / size), (parts[1], -a.inf() / size)]
            });
        terms.filter(|term| term.1.abs() > NEGLIGIBLE).collect()
    }

    fn row(mut self) -> Option<Vec<f64>> {
        self.problem.set_time_limit(PATIENCE);
        let solution = self.problem.solve().ok()?.into_solution().ok()?;
        let weight = |(&[plus, minus], size): (&[Variable; 2], &f64)| {
            (solution.var_value(plus) - solution.var_value(minus)) / size
        };
        Some(self.parts.iter().zip(&self.sizes).map(weight).collect())
    }
}
