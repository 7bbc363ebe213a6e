//! How many boxes the midpoint test leaves around a minimizer, and why.
//!
//! The theory is Kearfott and Du's, "The cluster problem in global optimization: the univariate
//! case", and Du and Kearfott's, "The cluster problem in multivariate global optimization".

use infima_ad::{Forms, Function, Interval, Order, Regularity, engine};
use nalgebra::DMatrix;

use crate::api::bounds::Bounds;
use crate::api::choices::{Extension, Goal};
use crate::api::error::Error;
use crate::api::problem::Problem;
use crate::api::solver::Solver;
use crate::model::sides;

/// The halvings of the domain's width, at most 1, from which and up to which an excess is measured.
const HALVINGS: std::ops::Range<i32> = 3..13;
/// The order is fitted to this many of the narrowest boxes whose excess stands out from rounding.
const FITTED: usize = 4;
/// Where the minimizer lies along each side of the boxes measured: at a corner, inside, outside.
const PLACES: [f64; 5] = [0.0, 0.5, 1.0, -1.0, 2.0];
/// The most boxes for one end of a true range.
const RANGE_BOXES: u64 = 2000;

/// An extension's order and constant near one minimizer, and the cluster that follows from them.
///
/// These are measurements and estimates. Unlike a [`Solution`](crate::Solution) they prove nothing.
///
/// ```
/// use infima::{Cluster, Extension, Method, Problem, Solver, Stopping};
///
/// let problem = Problem::new(|x| x[0] * (x[0] - 2.0) + 1.0, [(0.0, 2.0)])?;
/// let cluster = Cluster::measure(&problem, Extension::Natural, &[1.0])?;
/// assert_eq!(cluster.order(), Some(1));
///
/// let solver = Solver::new().method(Method::Midpoint).extension(Extension::Natural);
/// let solution = solver.stopping(Stopping::Width).x_tol(1e-3).minimize(&problem)?;
/// assert_eq!((solution.stats().final_boxes, cluster.boxes_at_vertex(1e-3)), (64, Some(92.0)));
/// # Ok::<(), infima::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Cluster {
    excesses: Vec<(f64, f64)>,
    curvature: Option<Interval>,
    /// Of the domain's sides, if the minimizer is strictly inside them and they are finite.
    widths: Option<Vec<f64>>,
}

impl Cluster {
    /// Measures `extension` on the objective, in ever narrower boxes at `minimizer`, which may be a
    /// solution's best point. Constraints are left out of account.
    pub fn measure(
        problem: &Problem,
        extension: Extension,
        minimizer: &[f64],
    ) -> Result<Self, Error> {
        let domain: Vec<Interval> = problem.bounds.iter().map(|bounds| bounds.outer()).collect();
        extension.check(domain.len())?;
        let mut sides = domain.iter().zip(minimizer);
        if minimizer.len() != domain.len() || !sides.all(|(side, &x)| side.contains(x)) {
            let requirement = format!("must be a point of the box, but is {minimizer:?}");
            return Err(Error::Option { name: "minimizer", requirement });
        }
        let objective =
            engine::structure::selected(&engine::simplified(&problem.function()?)?, [0]);
        let mut forms = Forms::new(&objective, &[extension.into(), infima_ad::Form::Natural])?;

        let scale = sides::width(&domain).min(1.0);
        let mut excesses = Vec::new();
        for width in HALVINGS.map(|halvings| scale * 0.5f64.powi(halvings)) {
            let mut worst = 0.0f64;
            for place in PLACES {
                let side = |(&x, &whole): (&f64, &Interval)| {
                    Interval::between(x - place * width, x + (1.0 - place) * width)
                        .intersection(whole)
                };
                let sides: Vec<Interval> = minimizer.iter().zip(&domain).map(side).collect();
                worst = worst.max(excess(&objective, &mut forms, &sides)?);
            }
            excesses.extend((worst > 0.0).then_some((width, worst)));
        }

        let is_inside = |(bounds, &x): (&Bounds, &f64)| {
            bounds.is_interior(x.into()) && bounds.outer().is_bounded()
        };
        let inside = problem.bounds.iter().zip(minimizer).all(is_inside);
        let widths = inside.then(|| domain.iter().map(|side| side.wid()).collect());
        Ok(Self { excesses, curvature: curvature(&objective, minimizer)?, widths })
    }

    /// Box widths w in descending order, each with the most by which the extension was wider than
    /// the true range. Widths at which rounding hides the excess are left out.
    pub fn excesses(&self) -> &[(f64, f64)] {
        &self.excesses
    }

    fn fitted(&self) -> &[(f64, f64)] {
        &self.excesses[self.excesses.len().saturating_sub(FITTED)..]
    }

    /// The slope of the excess against the width on logarithmic scales. There is none for an
    /// extension that is exact as far as can be measured.
    pub fn slope(&self) -> Option<f64> {
        let [wide, .., narrow] = self.fitted() else { return None };
        Some((wide.1 / narrow.1).ln() / (wide.0 / narrow.0).ln())
    }

    /// The order α: the whole number nearest the slope.
    pub fn order(&self) -> Option<i32> {
        self.slope().map(|slope| slope.round() as i32)
    }

    /// The constant K in excess ≤ K·wᵅ. It is zero for an exact extension.
    pub fn constant(&self) -> f64 {
        let ratio = |order| {
            self.fitted().iter().map(|(w, excess)| excess / w.powi(order)).fold(0.0, f64::max)
        };
        self.order().map_or(0.0, ratio)
    }

    /// From the least to the greatest eigenvalue of the Hessian, if the objective is smooth at the
    /// minimizer.
    pub fn curvature(&self) -> Option<Interval> {
        self.curvature
    }

    /// Theorem 1: the most boxes left when none is wider than `x_tol`, if the minimizer is a vertex
    /// of the boxes. The theorems say nothing of a minimizer on a face, of an unbounded domain, or of
    /// a Hessian that is not positive definite.
    pub fn boxes_at_vertex(&self, x_tol: f64) -> Option<f64> {
        self.count(x_tol, 0.0, |reach| 2.0 * (reach.floor() + 1.0))
    }

    /// Theorem 2: the same wherever the minimizer lies, with the best point at the nearest vertex.
    pub fn boxes(&self, x_tol: f64) -> Option<f64> {
        let (curvature, variables) = (self.curvature?, self.widths.as_ref()?.len() as f64);
        let miss = variables * curvature.sup() / (4.0 * curvature.inf());
        self.count(x_tol, miss, |reach| (2.0 * reach).floor() + 2.0)
    }

    /// Boxes farther than √(2K·εᵅ⁻²/λ + `miss`) widths ε from the minimizer are rejected. `across`
    /// turns that reach, in the widths of one side, into a number of boxes along that side.
    fn count(&self, x_tol: f64, miss: f64, across: impl Fn(f64) -> f64) -> Option<f64> {
        let least = self.curvature?.inf();
        (least > 0.0 && x_tol > 0.0).then_some(())?;
        let halved = |&width: &f64| width * (x_tol / width).log2().floor().min(0.0).exp2();
        let sides: Vec<f64> = self.widths.as_ref()?.iter().map(halved).collect();
        let width = sides.iter().fold(0.0, |a, &b| b.max(a));
        let power = width.powi(self.order().unwrap_or(2).saturating_sub(2));
        let reach = (2.0 * self.constant() * power / least + miss).sqrt();
        Some(sides.iter().map(|side| across(reach * width / side)).product())
    }
}

/// By how much the first of the forms is wider than the true range, or zero if that is too little
/// to tell from the doubt in the range.
fn excess(objective: &Function, forms: &mut Forms, sides: &[Interval]) -> Result<f64, Error> {
    if sides.iter().any(|side| side.is_empty()) {
        return Ok(0.0);
    }
    let Some(form) =
        forms.enclose(sides)?.into_iter().flatten().next().filter(|form| form.is_bounded())
    else {
        return Ok(0.0);
    };
    let solver = Solver::new().goal(Goal::Minimum).threads(1).box_limit(2 * RANGE_BOXES);
    let solver = solver.abs_tol(1e-9 * form.wid()).rel_tol(8.0 * f64::EPSILON);
    let range = solver.range(&Problem::from_function(objective.clone(), sides)?)?;
    let doubt = range.lowest().minimum().wid() + range.highest().maximum().wid();
    let excess = form.wid() - range.enclosure().wid();
    Ok(if excess > 32.0 * (doubt + 4.0 * f64::EPSILON * form.mag()) { excess } else { 0.0 })
}

fn curvature(objective: &Function, point: &[f64]) -> Result<Option<Interval>, Error> {
    let mut evaluator = objective.compile(Order::Hessian)?.evaluator::<Interval>();
    let at_point = evaluator.eval(&point.iter().map(|&x| x.into()).collect::<Vec<_>>())?;
    let mut hessian = DMatrix::zeros(point.len(), point.len());
    at_point.hessian_entries().for_each(|(place, entry)| hessian[place] = entry.mid());
    let is_usable = at_point.regularity() == Regularity::Smooth
        && !point.is_empty()
        && hessian.iter().all(|entry: &f64| entry.abs() < 1e150);
    let eigen =
        is_usable.then(|| hessian.try_symmetric_eigen(f64::EPSILON, 1000 * point.len())).flatten();
    Ok(eigen.map(|eigen| Interval::between(eigen.eigenvalues.min(), eigen.eigenvalues.max())))
}
