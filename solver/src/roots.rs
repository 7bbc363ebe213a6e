//! Every solution of a square system in a box: propagation, interval Newton steps and bisection.

mod cuts;
mod proof;

use self::cuts::{cut, halves, largest, round_cut, size};
use self::proof::{Proof, Prover};
use crate::ad::Newton;
use crate::ad::engine::{Narrowing, Propagator};
use crate::control::Control;
use crate::{
    Bounds, Error, Expr, Function, Interval, Limit, Region, Solver, Stats, problem, regions,
};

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
        let (control, bounds) = (Control::new(self), problem::fitted(system, bounds)?);
        self.check(bounds.len())?;
        let (newton, propagator) = (Newton::new(system)?, Propagator::new(system, 0..bounds.len()));
        let mut hunt = Hunt {
            narrowing: Narrowing::new(&propagator, 1),
            propagator,
            prover: Prover { system, newton, bounds: &bounds, steps: 0 },
            x_tol: self.x_tol,
            waiting: vec![bounds.iter().map(|bounds| bounds.outer()).collect()],
            proven: Vec::new(),
            undecided: Vec::new(),
            stats: Stats::default(),
        };
        let limit = hunt.run(&control)?;
        let (seconds, newton_steps) = (control.start.elapsed().as_secs_f64(), hunt.prover.steps);
        let stats = Stats { seconds, newton_steps, ..hunt.stats.clone() };
        Ok(Roots { regions: hunt.regions(), limit, stats })
    }
}

/// A depth-first search. Every root is in a box that is waiting, proven or undecided.
struct Hunt<'a> {
    propagator: Propagator,
    narrowing: Narrowing,
    prover: Prover<'a>,
    x_tol: f64,
    waiting: Vec<Vec<Interval>>,
    proven: Vec<Proof>,
    undecided: Vec<Vec<Interval>>,
    stats: Stats,
}

impl Hunt<'_> {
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
        for piece in self.prover.step(&narrowed)?.pieces() {
            match self.choose_cut(piece) {
                None => self.settle(piece)?,
                Some(_) if piece.iter().all(|&side| size(side) < GOOD_SHRINK * before) => {
                    self.waiting.push(piece.clone());
                }
                Some((axis, cut)) => {
                    self.stats.splits += 1;
                    self.waiting.extend(halves(piece, axis, cut));
                }
            }
        }
        Ok(())
    }

    /// What is left of the box when each equation is solved backward for its operands.
    fn propagate(&mut self, sides: &[Interval]) -> Option<Vec<Interval>> {
        let (narrowing, propagator) = (&mut self.narrowing, &self.propagator);
        narrowing.load(0, sides);
        narrowing.forward(propagator, 1, false);
        (0..sides.len()).for_each(|k| narrowing.restrict(propagator, 0, k, Interval::ZERO));
        narrowing.backward(propagator, 1);
        (!narrowing.is_empty(0))
            .then(|| (0..sides.len()).map(|axis| narrowing.side(0, axis)).collect())
    }

    /// The largest side that is worth splitting, and where.
    fn choose_cut(&self, sides: &[Interval]) -> Option<(usize, f64)> {
        let doublings = self.undecided.len().checked_sub(NARROWING_BUDGET).map(|n| n / PATIENCE);
        let coarse = doublings.map_or(-1.0, |doublings| 1e-12 * (doublings as f64).exp2());
        let is_wide =
            |side: Interval| !regions::is_narrow(&[side], self.x_tol) && size(side) > coarse;
        let cuts = (0..sides.len())
            .filter(|&i| is_wide(sides[i]))
            .filter_map(|i| Some((i, cut(sides[i])?)));
        largest(sides, cuts)
    }

    fn settle(&mut self, sides: &[Interval]) -> Result<(), Error> {
        match self.prover.prove(sides)? {
            Some(proof) if proof.may_lie_in(sides) => self.proven.push(proof),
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
        for piece in self.prover.step(&narrowed)?.pieces() {
            let cuts = (0..piece.len()).filter_map(|axis| Some((axis, round_cut(piece[axis])?)));
            let Some((axis, cut)) = largest(piece, cuts).filter(|_| splits > 0) else {
                return Ok(false);
            };
            for half in halves(piece, axis, cut) {
                if !self.is_refuted(&half, splits - 1)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn regions(mut self) -> Vec<Region> {
        // A root on a cut is proven from both sides.
        regions::sort(&mut self.proven);
        let mut distinct: Vec<Proof> = Vec::new();
        for proof in self.proven {
            let near = |other: &&Proof| other.root[0].sup() >= proof.root[0].inf();
            if !distinct.iter().rev().take_while(near).any(|other| other.covers(&proof.root)) {
                distinct.push(proof);
            }
        }
        let open = self.undecided.iter().chain(&self.waiting).map(Vec::as_slice);
        let open =
            regions::merged(open, GAP * self.x_tol).into_iter().map(|bounds| (bounds, false));
        let mut all: Vec<_> =
            open.chain(distinct.into_iter().map(|p| (p.root, p.is_inside))).collect();
        all.sort_by(|a, b| regions::order(&a.0, &b.0));
        let region = |(bounds, unique): (Vec<_>, _)| Region {
            narrow: regions::is_narrow(&bounds, self.x_tol),
            bounds,
            unique,
        };
        all.into_iter().map(region).collect()
    }
}
