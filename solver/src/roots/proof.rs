//! Proves that a small box holds at most one root, by a Newton step on a slightly larger one, and
//! then whether it holds that one.
//!
//! The step needs the zero well inside its box. Inflating gives it that also for a zero on a cut or
//! on a bound, and for a box that narrowing has already shrunk to a few doubles. The step sees only a
//! square part of the equations. Its zero is a root if it is within the bounds and meets the other
//! constraints. Where that is too close to call, a root may still be proven on a face, with some
//! variables fixed at doubles: there the surplus equations have to vanish identically, and the rest
//! have to have a zero. That root is in the larger box, so it is the one.

use infima_ad::engine::{Evaluated, Hc4};
use infima_ad::{Function, Interval};

use super::newton::Linearizer;
use crate::context::control::Control;
use crate::model::blocks::Block;
use crate::model::sides::{self, halves, size};
use crate::model::{Model, is_defined};
use crate::verify::regions;

/// The zero bits that a coordinate must end in to be fixed, in each attempt at a face. At first none
/// is fixed but those on a bound, and at last all are.
const ROUNDNESS: [u32; 3] = [u32::MAX, 24, 0];

/// A box with at most one root.
#[derive(Clone)]
pub struct Proof {
    pub around: Vec<Interval>,
    /// Holds the root, if there is one. Some side is empty if there is proven to be none.
    pub root: Vec<Interval>,
    /// Whether there is proven to be one.
    pub exists: bool,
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

/// The doubles near the middle of a side, with ever more binary digits.
fn round_numbers(side: Interval) -> impl Iterator<Item = f64> {
    let [lower, upper] = [0, 1].map(|carry| {
        move |bits: u32| f64::from_bits((side.mid().to_bits() >> bits).wrapping_add(carry) << bits)
    });
    std::iter::once(0.0).chain((0..=52).rev().flat_map(move |bits| [lower(bits), upper(bits)]))
}

/// The two halves of the largest side that can be cut, at a round number.
fn split(sides: &[Interval]) -> Option<[Vec<Interval>; 2]> {
    let can_be_cut = |&axis: &usize| sides[axis].inf().next_up() < sides[axis].sup();
    let axis = (0..sides.len())
        .filter(can_be_cut)
        .max_by(|&a, &b| size(sides[a]).total_cmp(&size(sides[b])))?;
    let side = sides[axis];
    let at = round_numbers(side).find(|&x| side.inf() < x && x < side.sup())?;
    Some(halves(side, at).map(|half| [&sides[..axis], &[half], &sides[axis + 1..]].concat()))
}

pub struct Prover<'a> {
    model: &'a Model,
    control: &'a Control<'a>,
    /// The outputs as they were written, in which a value may be exact that the model's is not.
    written: &'a Function,
    /// All equations, and all variables in a good order for elimination.
    whole: Block,
    /// Missing if the gradients are too large to have.
    newton: Option<Linearizer>,
    hc4: Option<Hc4>,
}

impl<'a> Prover<'a> {
    pub fn new(model: &'a Model, written: &'a Function, control: &'a Control) -> Self {
        let blocks = model.blocks().into_iter().flat_map(|blocks| blocks.list.iter().rev());
        let axes = blocks.flat_map(|block| block.axes.iter().copied()).collect();
        let whole = Block { outputs: model.equalities().collect(), axes };
        let newton = model
            .blocks()
            .and(model.gradients())
            .map(|gradients| Linearizer::new(model, gradients));
        Self { model, control, written, whole, newton, hc4: model.hc4().cloned() }
    }

    pub fn newton_steps(&self) -> u64 {
        self.newton.as_ref().map_or(0, |newton| newton.steps)
    }

    /// Proofs that account for every root in `sides`, if they can be had with so many splits in a row.
    /// Splits part close roots, and clear the fringe of a multiple root and a pole at a round number.
    pub fn decide(&mut self, sides: &[Interval], splits: usize) -> Option<Vec<Proof>> {
        if let Some(proof) = self.prove(sides) {
            return Some(Vec::from_iter(sides::meet(&proof.root, sides).then_some(proof)));
        }
        (splits > 0 && !self.control.budget.is_spent()).then_some(())?;
        let Some(narrowed) = self.narrowed(sides) else { return Some(Vec::new()) };
        let mut proofs = Vec::new();
        for half in split(&narrowed)? {
            if let Some(half) = self.narrowed(&half) {
                proofs.extend(self.decide(&half, splits - 1)?);
            }
        }
        Some(proofs)
    }

    /// One region for proofs that overlap, and whether it holds exactly one root. It does if one box
    /// with at most one root takes them all in, and one of them has a root.
    pub fn united(&mut self, group: &[&Proof]) -> (Vec<Interval>, bool) {
        let hull = regions::hull(group);
        let is_one = group.iter().any(|proof| proof.covers(&hull)) || self.prove(&hull).is_some();
        let found = group.iter().find(|proof| is_one && proof.exists);
        found.map_or((hull, false), |proof| (proof.root.clone(), true))
    }

    /// What propagation and a Newton step leave of a box.
    fn narrowed(&mut self, sides: &[Interval]) -> Option<Vec<Interval>> {
        let mut sides = sides.to_vec();
        if let Some(hc4) = &mut self.hc4 {
            hc4.enclose([&sides[..]].into_iter());
            self.model.require(hc4, 0, f64::INFINITY);
            hc4.backward();
            sides = hc4.sides(0)?.collect();
        }
        let Some(part) = self.square_part(&sides) else { return Some(sides) };
        self.newton.as_mut()?.narrow(&part, &mut sides).then_some(sides)
    }

    fn square_part(&mut self, sides: &[Interval]) -> Option<Block> {
        self.newton.as_mut()?.square_part(&self.whole, sides)
    }

    /// A proof on a box that contains `sides`.
    fn prove(&mut self, sides: &[Interval]) -> Option<Proof> {
        let part = self.square_part(sides)?;
        let [around, zero] = self.newton.as_mut()?.zero_near(&part, sides)?;
        Some(self.located(&part, around, zero))
    }

    /// For each constraint, what is known of it on a box: that it holds everywhere, or nowhere.
    fn verdicts(&self, sides: &[Interval]) -> Vec<Option<bool>> {
        let (evaluated, written) =
            (Evaluated::new(&self.model.values, sides), self.written.eval(sides));
        let verdict = |(k, written): (usize, Interval)| {
            let (g, allowed) = (evaluated.get().output(k), self.model.allowed(k, 0.0));
            let values = g.value().intersection(written);
            let fails = values.intersection(allowed).is_empty();
            (fails || (is_defined(g) && values.subset(allowed))).then_some(!fails)
        };
        let written = written.unwrap_or_else(|_| vec![Interval::ENTIRE; self.written.outputs()]);
        written.into_iter().enumerate().skip(1).map(verdict).collect()
    }

    /// Whether a zero of the outputs `solved` in this box is a root, if that is known.
    fn is_root(&self, zero: &[Interval], solved: &[usize]) -> Option<bool> {
        let is_inside =
            zero.iter().zip(&self.model.bounds).all(|(side, bounds)| side.subset(bounds.inner()));
        if solved.len() == self.model.constraints() {
            return is_inside.then_some(true);
        }
        let mut verdicts = self.verdicts(zero);
        solved.iter().for_each(|&k| verdicts[k - 1] = Some(true));
        if verdicts.contains(&Some(false)) {
            return Some(false);
        }
        (is_inside && !verdicts.contains(&None)).then_some(true)
    }

    /// Tells whether the only zero of `part` in `around`, which `zero` holds, is a root.
    fn located(&mut self, part: &Block, around: Vec<Interval>, zero: Vec<Interval>) -> Proof {
        let within = zero
            .iter()
            .zip(&self.model.bounds)
            .map(|(side, bounds)| side.intersection(bounds.outer()));
        let (root, exists) = match self.is_root(&zero, &part.outputs) {
            Some(true) => (zero, true),
            Some(false) => (vec![Interval::EMPTY; zero.len()], false),
            None => {
                match ROUNDNESS.iter().find_map(|&bits| self.root_on_face(&around, &zero, bits)) {
                    Some(root) => (root, true),
                    None => (within.collect(), false),
                }
            }
        };
        Proof { around, root, exists }
    }

    /// A root in `around`, with each variable fixed whose side of `zero` reaches a bound, or holds a
    /// double that ends in so many zero bits.
    fn root_on_face(
        &mut self,
        around: &[Interval],
        zero: &[Interval],
        bits: u32,
    ) -> Option<Vec<Interval>> {
        let fixed = |axis: usize| {
            let inner = self.model.bounds[axis].inner();
            let fitting = zero[axis].intersection(inner);
            let round = round_numbers(fitting).filter(|x| x.to_bits().trailing_zeros() >= bits);
            [inner.inf(), inner.sup()].into_iter().chain(round).find(|&x| fitting.contains(x))
        };
        let face: Vec<Interval> =
            (0..zero.len()).map(|axis| fixed(axis).map_or(around[axis], Interval::from)).collect();
        let (mut rest, verdicts) = (self.whole.clone(), self.verdicts(&face));
        rest.axes.retain(|&axis| !face[axis].is_singleton());
        rest.outputs.retain(|&k| verdicts[k - 1] != Some(true));
        (rest.outputs.len() == rest.axes.len()).then_some(())?;
        let root = match rest.axes.len() {
            0 => face,
            _ => self.newton.as_mut()?.zero_within(&rest, &face)?,
        };
        self.is_root(&root, &self.whole.outputs)?.then_some(root)
    }
}
