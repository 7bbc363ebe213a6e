//! Proves that a small box holds exactly one root, by a Newton step on a slightly larger one.
//!
//! The step needs the root well inside its box. Inflating gives it that also for a root on a cut or
//! on a bound, and for a box that narrowing has already shrunk to a few doubles.

use infima_ad::{Function, Interval, NewtonStep};

use crate::api::bounds::Bounds;
use crate::api::error::Error;
use crate::context::control::Control;
use crate::verify::regions;

/// The margins tried, as parts of a side's own magnitude and of the largest magnitude or 1.
const MARGINS: [(f64, f64); 4] = [(1e-14, 1e-300), (1e-12, 1e-15), (0.0, 1e-11), (0.0, 1e-7)];
/// Steps converge quadratically, so this is ample.
const MOST_STEPS: usize = 12;

/// A box with exactly one root, which may lie outside the bounds.
pub struct Proof {
    around: Vec<Interval>,
    /// Holds the root if that is within the bounds. It may be empty otherwise.
    pub root: Vec<Interval>,
    /// Whether the root is proven to be within the bounds.
    is_inside: bool,
}

impl Proof {
    /// Whether any root in `sides` is this one.
    fn covers(&self, sides: &[Interval]) -> bool {
        sides.iter().zip(&self.around).all(|(side, &around)| side.subset(around))
    }
}

impl AsRef<[Interval]> for Proof {
    fn as_ref(&self) -> &[Interval] {
        &self.root
    }
}

pub struct Prover<'a> {
    pub system: &'a Function,
    pub newton: Option<infima_ad::Newton>,
    pub control: &'a Control<'a>,
    pub bounds: &'a [Bounds],
    pub steps: u64,
}

impl Prover<'_> {
    /// A Newton step, unless the system is too large or the time is up.
    fn step(&mut self, sides: &[Interval]) -> Result<Option<NewtonStep>, Error> {
        let newton = self.newton.as_mut().filter(|_| !self.control.interrupt.is_due());
        self.steps += u64::from(newton.is_some());
        Ok(newton.map(|newton| newton.step(sides)).transpose()?)
    }

    /// Boxes that hold every root in `sides`.
    pub fn pieces(&mut self, sides: &[Interval]) -> Result<Vec<Vec<Interval>>, Error> {
        Ok(self.step(sides)?.map_or_else(|| vec![sides.to_vec()], |step| step.pieces().to_vec()))
    }

    /// One region for proofs that overlap, and whether it holds exactly one root. It does if one box
    /// with a single root takes them all in, and that root is within the bounds.
    pub fn united(&mut self, group: Vec<Proof>) -> Result<(Vec<Interval>, bool), Error> {
        let hull = regions::hull(&group);
        let is_one = group.iter().any(|proof| proof.covers(&hull)) || self.prove(&hull)?.is_some();
        let inside = group.into_iter().find(|proof| is_one && proof.is_inside);
        Ok(inside.map_or((hull, false), |proof| (proof.root, true)))
    }

    /// A proof on a box that contains `sides`.
    pub fn prove(&mut self, sides: &[Interval]) -> Result<Option<Proof>, Error> {
        let largest = sides.iter().map(|side| side.mag()).fold(1.0, f64::max);
        for (own, common) in MARGINS.into_iter().filter(|_| largest.is_finite()) {
            let inflated = |&side: &Interval| {
                let margin = 0.25 * side.wid() + own * side.mag() + common * largest;
                side + Interval::between(-margin, margin)
            };
            let around: Vec<_> = sides.iter().map(inflated).collect();
            if let Some(step) = self.step(&around)?.filter(NewtonStep::is_unique) {
                let root = self.contracted(regions::hull(step.pieces()))?;
                return self.located(around, root).map(Some);
            }
        }
        Ok(None)
    }

    fn contracted(&mut self, mut root: Vec<Interval>) -> Result<Vec<Interval>, Error> {
        for _ in 0..MOST_STEPS {
            match &self.pieces(&root)?[..] {
                [smaller] if *smaller != root => root.clone_from(smaller),
                _ => break,
            }
        }
        Ok(root)
    }

    /// Tells on which side of the bounds the root lies. An enclosure that straddles one is decided
    /// only if the system vanishes exactly at its nearest point on that bound.
    fn located(&self, around: Vec<Interval>, root: Vec<Interval>) -> Result<Proof, Error> {
        let sides = || root.iter().copied().zip(self.bounds);
        if sides().all(|(side, bounds)| side.subset(bounds.inner())) {
            return Ok(Proof { around, root, is_inside: true });
        }
        let on_bound = |(side, bounds): (Interval, &Bounds)| {
            let candidates = [bounds.inner().inf(), bounds.inner().sup(), 0.0, side.mid()];
            let fitting = side.intersection(bounds.inner());
            candidates.into_iter().find(|&x| fitting.contains(x)).map(Interval::from)
        };
        if let Some(point) = sides().map(on_bound).collect::<Option<Vec<_>>>()
            && self.system.eval(&point)?.iter().all(|&y| y == Interval::ZERO)
        {
            return Ok(Proof { around, root: point, is_inside: true });
        }
        let root = sides().map(|(side, bounds)| side.intersection(bounds.outer())).collect();
        Ok(Proof { around, root, is_inside: false })
    }
}
