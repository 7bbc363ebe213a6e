//! Every solution of a square system in a box: propagation, interval Newton steps and bisection.

mod proof;

use infima_ad::engine::Hc4;
use infima_ad::{Expr, Function, Interval, Order};

use self::proof::{Proof, Prover};
use crate::api::bounds::Bounds;
use crate::api::error::Error;
use crate::api::problem;
use crate::api::solution::{Limit, Region};
use crate::api::solver::Solver;
use crate::api::stats::Stats;
use crate::context::control::Control;
use crate::model::sides;
use crate::model::sides::{OFF_CENTRE, halves};
use crate::verify::regions;

/// After this many boxes that can be neither discarded nor proven, the roots are taken for a
/// continuum, and the size at which a box is given up doubles with every further `PATIENCE`.
const NARROWING_BUDGET: usize = 20_000;
const PATIENCE: usize = 256;
/// How many undecided boxes are split further in the hope of discarding them, and how often.
const CLOSE_LOOKS: usize = 2000;
const CLOSE_SPLITS: usize = 8;
/// Undecided boxes this many times `x_tol` apart are one region.
const GAP: f64 = 8.0;
/// A box that a step has shrunk to this part of its size takes another step before it is split.
const GOOD_SHRINK: f64 = 0.7;

/// The most variables for a Newton step, whose matrix is dense and whose work cannot be interrupted.
const MOST_FOR_NEWTON: usize = 400;

/// The width on a scale that is linear near zero and logarithmic far from it, and so always finite.
fn size(side: Interval) -> f64 {
    let scaled = |x: f64| x.abs().min(f64::MAX).ln_1p().copysign(x);
    scaled(side.sup()) - scaled(side.inf())
}

/// A point inside with as few binary digits as may be.
fn roundest(side: Interval) -> Option<f64> {
    let shortened = (0..=52).rev().map(|bits| f64::from_bits(side.mid().to_bits() >> bits << bits));
    std::iter::once(0.0).chain(shortened).find(|&x| side.inf() < x && x < side.sup())
}

/// The two halves of the largest side for which `at` gives a point, the upper first.
fn split(sides: &[Interval], at: impl Fn(Interval) -> Option<f64>) -> Option<[Vec<Interval>; 2]> {
    let cuts = sides.iter().enumerate().filter_map(|(axis, &side)| Some((axis, at(side)?)));
    let (axis, at) = cuts.max_by(|a, b| size(sides[a.0]).total_cmp(&size(sides[b.0])))?;
    let [lower, upper] = halves(sides[axis], at);
    Some([upper, lower].map(|half| [&sides[..axis], &[half], &sides[axis + 1..]].concat()))
}

/// Regions that together hold every root in a box.
#[derive(Clone, Debug, PartialEq)]
pub struct Roots {
    regions: Vec<Region>,
    limit: Option<Limit>,
    stats: Stats,
}

impl Roots {
    /// The regions, in ascending order. None is a proof that there is no root.
    ///
    /// One that [is unique](Region::is_unique) holds exactly one root. Any other may hold none, one
    /// or many: a multiple root, a continuum, a root too near a bound to tell on which side it is, a
    /// jump or pole, values that overflow, or what a limit left unsearched.
    pub fn regions(&self) -> &[Region] {
        &self.regions
    }

    /// What stopped the search, if anything did.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// The work done.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }
}

/// All points of a box at which every output of `system` is defined and zero, with the default
/// options. The system has as many outputs as there are `bounds`.
///
/// ```
/// use infima::Real;
///
/// let circle_meets_line = |x: &[infima::Expr]| [x[0].sqr() + x[1].sqr() - 1.0, x[0] - x[1]];
/// let roots = infima::roots(circle_meets_line, [(-2.0, 2.0); 2])?;
/// assert_eq!(roots.regions().len(), 2);
/// assert!(roots.regions().iter().all(|root| root.is_unique()));
/// # Ok::<(), infima::Error>(())
/// ```
pub fn roots<Y: IntoIterator<Item = Expr>>(
    system: impl FnOnce(&[Expr]) -> Y,
    bounds: impl IntoIterator<Item = impl Into<Bounds>>,
) -> Result<Roots, Error> {
    let bounds = problem::checked(bounds)?;
    Solver::new().roots(&Function::trace_vector(bounds.len(), system)?, bounds)
}

impl Solver {
    /// Finds all [`roots`] of a traced system without parameters, on one thread. Of the options, it
    /// heeds `x_tol`, the limits and cancellation.
    pub fn roots(
        &self,
        system: &Function,
        bounds: impl IntoIterator<Item = impl Into<Bounds>>,
    ) -> Result<Roots, Error> {
        let (control, bounds) = (Control::new(self)?, problem::fitted(system, bounds)?);
        self.check(bounds.len())?;
        let (n, domain) = (bounds.len(), bounds.iter().map(|bounds| bounds.outer()).collect());
        problem::check_count("outputs", n, system.outputs())?;
        let compile = || {
            let newton =
                (n <= MOST_FOR_NEWTON).then(|| infima_ad::Newton::new(system)).transpose()?;
            Ok((newton, Hc4::new(system, Order::Value, usize::MAX)?))
        };
        let (newton, hc4) = match control.interrupt.during(compile) {
            Ok(programs) => programs,
            Err(cause) => {
                let regions = vec![Region { bounds: domain, unique: false, narrow: false }];
                return Ok(Roots {
                    regions,
                    limit: Some(control.limit_behind(cause)?),
                    stats: Stats::default(),
                });
            }
        };
        let mut search = RootSearch {
            hc4,
            prover: Prover { system, newton, bounds: &bounds, control: &control, steps: 0 },
            x_tol: self.x_tol,
            waiting: vec![domain],
            proven: Vec::new(),
            undecided: Vec::new(),
            stats: Stats::default(),
        };
        let limit = search.run(&control)?;
        let (seconds, newton_steps) = (control.start.elapsed().as_secs_f64(), search.prover.steps);
        let stats = Stats { seconds, newton_steps, ..search.stats.clone() };
        Ok(Roots { regions: search.regions()?, limit, stats })
    }
}

/// A depth-first search. Every root is in a box that is waiting, proven or undecided.
struct RootSearch<'a> {
    hc4: Hc4,
    prover: Prover<'a>,
    x_tol: f64,
    waiting: Vec<Vec<Interval>>,
    proven: Vec<Proof>,
    undecided: Vec<Vec<Interval>>,
    stats: Stats,
}

impl RootSearch<'_> {
    fn run(&mut self, control: &Control) -> Result<Option<Limit>, Error> {
        let box_bytes =
            size_of::<Vec<Interval>>() + size_of::<Interval>() * self.prover.bounds.len();
        while let Some(sides) = self.waiting.pop() {
            let stored = self.waiting.len() + 2 * self.proven.len() + self.undecided.len() + 1;
            let is_full = stored * box_bytes > control.solver.memory_limit;
            if let Some(limit) = control.limit().or(is_full.then_some(Limit::Memory)) {
                self.waiting.push(sides);
                return Ok(Some(limit));
            }
            control.count_boxes(1);
            self.stats.boxes += 1;
            self.stats.most_waiting = self.stats.most_waiting.max(self.waiting.len() as u64 + 1);
            self.examine(&sides)?;
        }
        Ok(None)
    }

    fn examine(&mut self, sides: &[Interval]) -> Result<(), Error> {
        let Some(narrowed) = self.propagate(sides) else { return Ok(()) };
        let before = sides.iter().map(|&side| size(side)).fold(0.0, f64::max);
        for piece in self.prover.pieces(&narrowed)? {
            match split(&piece, |side| self.cut(side)) {
                None => self.settle(&piece)?,
                Some(_) if piece.iter().all(|&side| size(side) < GOOD_SHRINK * before) => {
                    self.waiting.push(piece)
                }
                Some(halves) => {
                    self.stats.splits += 1;
                    self.waiting.extend(halves);
                }
            }
        }
        Ok(())
    }

    /// What is left of the box when each equation is solved backward for its operands.
    fn propagate(&mut self, sides: &[Interval]) -> Option<Vec<Interval>> {
        self.hc4.enclose([sides].into_iter());
        (0..sides.len()).for_each(|k| self.hc4.require(0, k, Interval::ZERO));
        self.hc4.backward();
        Some(self.hc4.sides(0)?.collect())
    }

    /// Where to cut a side, if it is worth splitting.
    fn cut(&self, side: Interval) -> Option<f64> {
        let doublings = self.undecided.len().checked_sub(NARROWING_BUDGET).map(|n| n / PATIENCE);
        let coarse = doublings.map_or(-1.0, |doublings| 1e-12 * (doublings as f64).exp2());
        let is_wide = !sides::is_narrow(&[side], self.x_tol) && size(side) > coarse;
        sides::cut(side, OFF_CENTRE).filter(|_| is_wide)
    }

    fn settle(&mut self, sides: &[Interval]) -> Result<(), Error> {
        match self.prover.prove(sides)? {
            Some(proof) if sides::meet(&proof.root, sides) => self.proven.push(proof),
            Some(_) => {}
            None if self.undecided.len() < CLOSE_LOOKS
                && self.is_refuted(sides, CLOSE_SPLITS)? => {}
            None => self.undecided.push(sides.to_vec()),
        }
        Ok(())
    }

    /// Whether a few more splits leave nothing. This clears the scattered boxes at the fringe of a
    /// multiple root, and a pole at a round number.
    fn is_refuted(&mut self, sides: &[Interval], splits: usize) -> Result<bool, Error> {
        let Some(narrowed) = self.propagate(sides) else { return Ok(true) };
        for piece in self.prover.pieces(&narrowed)? {
            let goes_on = splits > 0 && self.prover.control.limit().is_none();
            let Some(halves) = split(&piece, roundest).filter(|_| goes_on) else {
                return Ok(false);
            };
            for half in halves {
                if !self.is_refuted(&half, splits - 1)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn regions(mut self) -> Result<Vec<Region>, Error> {
        let open = self.undecided.iter().chain(&self.waiting).map(Vec::as_slice);
        let mut all: Vec<_> = regions::merged(open, GAP * self.x_tol)
            .into_iter()
            .map(|bounds| (bounds, false))
            .collect();
        // A root may be proven from several boxes.
        for group in regions::overlapping(self.proven) {
            all.push(self.prover.united(group)?);
        }
        all.sort_by(|a, b| regions::order(&a.0, &b.0));
        let region = |(bounds, unique): (Vec<_>, _)| Region {
            narrow: sides::is_narrow(&bounds, self.x_tol),
            bounds,
            unique,
        };
        Ok(all.into_iter().map(region).collect())
    }
}
