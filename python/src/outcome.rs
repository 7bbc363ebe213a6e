//! What a search proved, as the dictionaries from which Python makes its results.

use infima::{Certificate, CertificateError, Interval, Limit, Maximum, Obstacle, Solution, Status};
use pyo3::prelude::*;

use crate::numbers::PyInterval;

/// A minimum or a maximum.
#[derive(IntoPyObject)]
pub struct Optimum {
    status: &'static str,
    limit: Option<&'static str>,
    optimum: PyInterval,
    x: Option<Vec<f64>>,
    best_box: Option<Vec<PyInterval>>,
    regions: Vec<Region>,
    candidate: Option<Candidate>,
    least_violation: Option<Violation>,
    within: Option<Within>,
    obstacle: Option<&'static str>,
    open_ends: Vec<(usize, f64)>,
    boxes: u64,
    seconds: f64,
    svg: Option<String>,
    /// What the certificate proves and of which problem, or why there is none.
    certified: Option<PyInterval>,
    digest: Option<String>,
    uncertified: Option<String>,
}

#[derive(IntoPyObject)]
pub struct Roots {
    limit: Option<&'static str>,
    regions: Vec<Region>,
    boxes: u64,
    seconds: f64,
}

#[derive(IntoPyObject)]
struct Region {
    sides: Vec<PyInterval>,
    unique: bool,
    narrow: bool,
}

#[derive(IntoPyObject)]
struct Candidate {
    point: Vec<f64>,
    value: f64,
    violation: f64,
}

#[derive(IntoPyObject)]
struct Violation {
    point: Vec<f64>,
    amount: f64,
    constraint: usize,
}

#[derive(IntoPyObject)]
struct Within {
    sides: Vec<PyInterval>,
    optimum: PyInterval,
}

macro_rules! optimum_from {
    ($type:ty, $optimum:ident, $regions:ident) => {
        impl From<&$type> for Optimum {
            fn from(found: &$type) -> Self {
                Self {
                    status: status(found.status()),
                    limit: found.limit().map(limit),
                    optimum: PyInterval(found.$optimum()),
                    x: found.best_point().map(<[f64]>::to_vec),
                    best_box: found.best_box().map(sides),
                    regions: found.$regions().iter().map(region).collect(),
                    candidate: found.candidate().map(candidate),
                    least_violation: found.least_violation().map(violation),
                    within: found.within().map(within),
                    obstacle: found.obstacle().map(obstacle),
                    open_ends: found.open_ends().iter().map(open_end).collect(),
                    boxes: found.stats().boxes,
                    seconds: found.stats().seconds,
                    svg: None,
                    certified: None,
                    digest: None,
                    uncertified: None,
                }
            }
        }
    };
}

optimum_from!(Solution, minimum, minimizers);
optimum_from!(Maximum, maximum, maximizers);

impl Optimum {
    pub fn with_svg(self, svg: Option<String>) -> Self {
        Self { svg, ..self }
    }

    pub fn with_certificate(self, attempt: Option<Result<Certificate, CertificateError>>) -> Self {
        match attempt {
            Some(Ok(written)) => Self {
                certified: Some(PyInterval(written.optimum())),
                digest: Some(written.digest().to_string()),
                ..self
            },
            Some(Err(cause)) => Self { uncertified: Some(cause.to_string()), ..self },
            None => self,
        }
    }
}

impl From<&infima::Roots> for Roots {
    fn from(found: &infima::Roots) -> Self {
        Self {
            limit: found.limit().map(limit),
            regions: found.regions().iter().map(region).collect(),
            boxes: found.stats().boxes,
            seconds: found.stats().seconds,
        }
    }
}

fn sides(sides: &[Interval]) -> Vec<PyInterval> {
    sides.iter().copied().map(PyInterval).collect()
}

fn region(region: &infima::Region) -> Region {
    Region { sides: sides(region.bounds()), unique: region.is_unique(), narrow: region.is_narrow() }
}

fn candidate(near: &infima::Candidate) -> Candidate {
    Candidate { point: near.point().to_vec(), value: near.value(), violation: near.violation() }
}

fn violation(least: &infima::Violation) -> Violation {
    Violation {
        point: least.point().to_vec(),
        amount: least.amount(),
        constraint: least.constraint(),
    }
}

fn within(within: &infima::Within) -> Within {
    Within { sides: sides(within.bounds()), optimum: PyInterval(within.optimum()) }
}

fn open_end(end: &infima::OpenEnd) -> (usize, f64) {
    (end.variable(), end.place())
}

fn status(status: Status) -> &'static str {
    match status {
        Status::Optimal => "optimal",
        Status::Infeasible => "infeasible",
        Status::Precision => "precision",
        Status::Unbounded => "unbounded",
        _ => "limit",
    }
}

pub fn limit(limit: Limit) -> &'static str {
    match limit {
        Limit::Time => "time",
        Limit::Boxes => "boxes",
        Limit::Memory => "memory",
        _ => "cancelled",
    }
}

fn obstacle(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::Diverges => "diverges",
        Obstacle::RunsOff => "runs-off",
        _ => "unproven",
    }
}
