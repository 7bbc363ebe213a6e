//! The steps that discard, shrink or split boxes.
//!
//! Every step keeps this invariant: the boxes left hold every global minimizer, or with the goal
//! `Minimum` at least one unless the infimum is above the cut-off; and if the infimum is not
//! attained, they hold points whose values approach it.

mod affine;
mod bisection;
mod candidates;
mod concavity;
mod convexity;
mod extension;
mod first_order;
pub mod hansen;
pub mod kearfott;
pub mod list;
mod mean_value;
mod monotonicity;
mod newton;
mod propagation;
mod pruning;
mod relaxation;
mod second_order;
mod squares;
mod stationarity;

pub use affine::Affine;
pub use bisection::{Bisection, cut, middle};
pub use candidates::Candidates;
pub use extension::Enclosure;
pub use first_order::FirstOrder;
pub use propagation::{Propagation, restrict};
pub use pruning::Pruning;
pub use relaxation::Relaxation;
pub use second_order::{Expansion, SecondOrder};
pub use squares::SumOfSquares;
pub use stationarity::Stationarity;

use crate::ad::engine::Lanes;
use crate::control::Control;
use crate::model::{Derived, Model};
use crate::solver::Tolerance;
use crate::tree::batch::Batch;
use crate::tree::incumbent::Incumbent;
use crate::{Goal, Interval, Stats};

pub trait Step: Send {
    /// Works on the boxes of `batch` at the places `chosen`, which are live and at least one.
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass);

    /// Whether it is to be skipped where it does not pay.
    fn is_optional(&self) -> bool {
        false
    }
}

/// A step's memory for `count` boxes. It grows with the batches, since most searches end while these
/// are small, and fresh pages would be much of their cost.
fn room_for<M>(
    count: usize,
    memory: &mut Option<M>,
    capacity: fn(&M) -> usize,
    new: impl FnOnce(usize) -> M,
) -> &mut M {
    memory.take_if(|memory| capacity(memory) < count);
    memory.get_or_insert_with(|| new(count.next_power_of_two()))
}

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
        self.tolerance.enough(self.incumbent.upper())
    }

    /// Points with a larger value may be discarded.
    pub fn cutoff(&self) -> f64 {
        if self.goal() == Goal::Minimum { self.enough() } else { self.incumbent.upper() }
    }
}

/// One thread's view of the search.
pub struct Pass<'a> {
    setting: Setting<'a>,
    cutoff: f64,
    enough: f64,
    pub stats: Stats,
    /// In the units of a program's cost.
    pub work: u64,
}

impl<'a> std::ops::Deref for Pass<'a> {
    type Target = Setting<'a>;

    fn deref(&self) -> &Setting<'a> {
        &self.setting
    }
}

impl<'a> Pass<'a> {
    pub fn new(setting: Setting<'a>, stats: Stats, work: u64) -> Self {
        Self { cutoff: setting.cutoff(), enough: setting.enough(), setting, stats, work }
    }

    /// Catches up with the upper bound.
    pub fn refresh(&mut self) {
        (self.cutoff, self.enough) = (self.setting.cutoff(), self.setting.enough());
    }

    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    pub fn enough(&self) -> f64 {
        self.enough
    }

    /// Whether the box's lower bound already meets the aim.
    pub fn is_settled(&self, batch: &Batch, k: usize) -> bool {
        self.aim == Aim::Value && batch.note(k).lower >= self.enough
    }

    /// Counts work on `boxes` boxes.
    pub fn charge(&mut self, boxes: usize, cost: usize) {
        self.work += (boxes * cost) as u64;
    }

    /// Runs a program on the given boxes, which take the lanes in order.
    pub fn evaluate<'l, 's>(
        &mut self,
        derived: &Derived,
        lanes: &'l mut Option<Lanes>,
        boxes: impl ExactSizeIterator<Item = &'s [Interval]>,
    ) -> &'l Lanes {
        let count = boxes.len();
        let lanes = room_for(count, lanes, Lanes::capacity, |capacity| {
            Lanes::new(&derived.program, capacity)
        });
        boxes.enumerate().for_each(|(lane, sides)| lanes.load(lane, sides));
        lanes.run(&derived.program, count);
        self.charge(count, derived.cost);
        lanes
    }
}
