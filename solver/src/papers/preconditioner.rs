//! Preconditioner rows for the interval Gauss-Seidel method, by linear programming.
//!
//! A row y turns the equations into one, G·(x − c) + k ∋ 0, with G = y·slopes and k = y·residual.
//! Solved for variable i it gives the image cᵢ − N/Gᵢ, where N = k + Σ Gⱼ·(Xⱼ − cⱼ) over j ≠ i. The
//! ends of N and of Gᵢ are convex or concave and piecewise linear in y. Any row is sound, so the
//! programs need no rigour.

use infima_ad::engine::{Evaluated, Linearized, MaskedTraps};
use infima_ad::{Function, Interval, Order, Regularity};
use infima_heuristics::Simplex;

use crate::api::choices::named;
use crate::api::error::Error;
use crate::api::problem::check_count;

/// How far from zero Gᵢ has to stay when its upper end is 1.
const LEAST_PIVOT: f64 = 1e-3;
/// Scaled coefficients below this are taken as zero, which keeps the programs well conditioned.
const NEGLIGIBLE: f64 = 1e-9;
/// A program whose scaled solution has an entry beyond this is taken for unbounded.
const UNBOUNDED: f64 = 1e8;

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
            let program = |scale| optimal_row(system, sides, i, signs, scale);
            program(PivotEnd::LowerEnd)
                .or_else(|| (signs.len() == 1).then(|| program(PivotEnd::UpperEnd))?)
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
enum PivotEnd {
    LowerEnd,
    UpperEnd,
}

/// The row y that minimizes the sum of sup(sign·N) over `signs`, unless there is none.
///
/// The program's columns are y⁺ and y⁻ for each equation, with y = (y⁺ − y⁻)/size, and then one for the
/// upper end of each term of N.
fn optimal_row(
    system: Linearized,
    sides: &[Interval],
    i: usize,
    signs: &[f64],
    scale: PivotEnd,
) -> Option<Vec<f64>> {
    let n = sides.len();
    let steps: Vec<Interval> = sides.iter().zip(system.centre).map(|(&x, &c)| x - c).collect();
    let reach = steps.iter().fold(f64::MIN_POSITIVE, |reach, step| reach.max(step.mag()));
    let size = |k: usize| system.slopes.row(k).iter().fold(1e-150, |most, a| a.mag().max(most));
    let sizes: Vec<f64> = (0..n).map(size).collect();
    // The upper end of factor·Gⱼ, as a linear function.
    let upper_end = |j: usize, factor: f64| -> Vec<(usize, Interval)> {
        let scaled = (0..n).map(|k| system.slopes[(k, j)] * factor / sizes[k]);
        let terms = scaled.flat_map(|a| [a.sup(), -a.inf()]).map(Interval::from).enumerate();
        terms.filter(|term| term.1.mag() > NEGLIGIBLE).collect()
    };
    let at_most = |limit| Interval::between(f64::NEG_INFINITY, limit);

    let moving = (0..n).filter(|&j| j != i && steps[j].mag() > 0.0);
    let terms: Vec<(usize, f64)> =
        moving.flat_map(|j| signs.iter().map(move |&s| (j, s))).collect();
    let residual_cost = |k: Interval| signs.iter().map(|&sign| (k * sign).sup()).sum::<f64>();
    let costs = (system.residual.iter().zip(&sizes))
        .flat_map(|(&k, size)| [k, -k].map(|k| residual_cost(k) / size))
        .chain(terms.iter().map(|&(j, _)| steps[j].mag()));
    let cost: Vec<_> = costs.map(|cost| Interval::from(cost / reach)).enumerate().collect();
    let mut columns = vec![Interval::between(0.0, f64::INFINITY); 2 * n];
    columns.resize(cost.len(), Interval::ENTIRE);

    let mut simplex = Simplex::default();
    // Without a cost the columns start at zero, and not at some far corner where digits are lost.
    simplex.start(&columns, &[]);
    for (&(j, sign), column) in terms.iter().zip(2 * n..) {
        // sup(sign·Gⱼ·step) is attained at an end of the step.
        for end in [steps[j].inf(), steps[j].sup()] {
            let mut excess = upper_end(j, sign * end / steps[j].mag());
            excess.push((column, -Interval::ONE));
            simplex.add(&excess, at_most(0.0));
        }
    }
    match scale {
        PivotEnd::LowerEnd => simplex.add(&upper_end(i, -1.0), at_most(-1.0)),
        PivotEnd::UpperEnd => {
            simplex.add(&upper_end(i, -1.0), at_most(-LEAST_PIVOT));
            simplex.add(&upper_end(i, 1.0), at_most(1.0));
        }
    }
    simplex.solve(&mut |_| true).then_some(())?;
    simplex.descend(&cost);
    let point = simplex.point();
    let row = point.chunks(2).zip(&sizes).map(|(parts, size)| (parts[0] - parts[1]) / size);
    point.iter().all(|x| x.abs() < UNBOUNDED).then(|| row.collect())
}
