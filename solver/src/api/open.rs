//! What a search can still say when an infinite side or a singularity keeps its gap open.

use infima_ad::Interval;

/// A part of the box, around the best point, over which the optimum is proven to the tolerance.
///
/// ```
/// use infima::{Expr, Real};
///
/// // The likelihood of a Weibull distribution, whose shape and scale are only known to be positive.
/// let term = |x: &[Expr], y: f64| (y / x[1]).pow(x[0]) - (x[0] / x[1]).ln() - (x[0] - 1.0) * (y / x[1]).ln();
/// let fit = infima::minimize(|x| [1.0, 2.0, 4.0].map(|y| term(x, y)).into_iter().sum(), [(0.0, f64::INFINITY); 2])?;
/// let within = fit.within().expect("the outside stays open");
/// assert!(within.bounds()[1].sup() > 1e3 && within.optimum().wid() < 1e-5);
/// # Ok::<(), infima::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Within {
    pub(crate) bounds: Vec<Interval>,
    pub(crate) optimum: Interval,
}

impl Within {
    /// One interval for each variable.
    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// Holds the infimum over the feasible points of this box, or for a
    /// [`Maximum`](crate::Maximum) the supremum.
    pub fn optimum(&self) -> Interval {
        self.optimum
    }
}

/// Why the gap stays open at the [`OpenEnd`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Obstacle {
    /// It is proven that feasible values pass every number, so there is no optimum.
    Diverges,
    /// The best point moves toward infinity as it improves, so the optimum may not be attained. This
    /// is an observation, and no proof.
    RunsOff,
    /// Better values there could not be ruled out.
    Unproven,
}

/// A place near which the search could not rule out better values. A bound on the variable that
/// leaves it out is what the search lacks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OpenEnd {
    pub(crate) variable: usize,
    pub(crate) place: f64,
}

impl OpenEnd {
    /// The place of the variable, counted from 0.
    pub fn variable(&self) -> usize {
        self.variable
    }

    /// An infinity, or about the value at which a function is singular.
    pub fn place(&self) -> f64 {
        self.place
    }
}

/// All of that, for a search that has an open end.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Impasse {
    pub obstacle: Obstacle,
    pub ends: Vec<OpenEnd>,
    pub within: Option<Within>,
}
