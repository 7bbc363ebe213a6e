//! A model with its best point, and the aim and tolerance of the work on it.

use super::control::Control;
use super::incumbent::Incumbent;
use crate::api::choices::Goal;
use crate::api::tolerance::Tolerance;
use crate::model::Model;

/// When a box needs no more work.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    /// When its lower bound is within the tolerance of the upper bound.
    Value,
    /// When no side is wider than this.
    Width(f64),
}

/// What all threads of a search share.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub model: &'a Model,
    pub incumbent: &'a Incumbent,
    pub control: &'a Control<'a>,
    pub tolerance: Tolerance,
    pub aim: Aim,
}

impl Setting<'_> {
    pub fn goal(&self) -> Goal {
        self.control.solver.goal
    }

    /// A lower bound that ends the work on the gap in value.
    pub fn enough(&self) -> f64 {
        self.tolerance.enough(self.incumbent.target())
    }

    /// Points with a larger value may be discarded.
    pub fn cutoff(&self) -> f64 {
        if self.goal() == Goal::Minimum { self.enough() } else { self.incumbent.upper() }
    }
}
