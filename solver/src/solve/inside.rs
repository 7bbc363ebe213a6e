//! The minimum over a finite box around the best point, for a part whose outside cannot be closed.
//!
//! A small core is searched first. It then grows by slabs, one face at a time and by a factor of ten,
//! so that a face which cannot move does not hold the others back. Each slab is a problem of its own,
//! whose faces are its bounds, and the least of their lower bounds holds on their union.

use infima_ad::Interval;

use super::part::Part;
use crate::api::bounds::Bounds;
use crate::model::Model;
use crate::model::formulation::Formulation;
use crate::search::portfolio::INSIDE;
use crate::search::tree::{Slice, Tree};

/// The most work on a core, and on a slab.
const CORE_WORK: u64 = 400_000_000;
const SLAB_WORK: u64 = 200_000_000;
/// The work between two checks of the limits above.
const TURN: u64 = 4_000_000;
/// The radii of the cores that are tried, relative to the size of each variable.
const CORES: [f64; 3] = [1e-2, 1e-4, 1e-6];
/// A variable counts as at least this large.
const LEAST_SIZE: f64 = 1e-2;
/// The factors by which a face moves away. After a failure it goes on with the next.
const FACTORS: [f64; 2] = [10.0, 2.0];
/// The farthest that a face goes, relative to the variable's size, and the most moves that it gets.
/// More would cost time, and be of use to nobody.
const FARTHEST: f64 = 1e6;
const ROUNDS: usize = 16;
/// A point outside that is better by this part of the value shows that the box is in the wrong place.
const MISPLACED: f64 = 3e-4;

/// A box, and an enclosure of the minimum over it.
pub struct Inside {
    pub sides: Vec<Interval>,
    pub minimum: Interval,
}

/// Why a box was not proven.
enum Failure {
    TooHard,
    Misplaced,
}

/// One face of the box.
struct Face {
    axis: usize,
    /// −1 for the lower face and 1 for the upper.
    direction: f64,
    /// The best point, and how far from it the face has been asked to go.
    centre: f64,
    distance: f64,
    /// The end of the domain, and whether a function is undefined there.
    end: f64,
    is_singular: bool,
    failures: usize,
}

impl Face {
    /// The place at a distance from the centre, but not beyond the end. To a singular end it comes
    /// only a `factor` nearer than `from` is.
    fn place(&self, from: f64, distance: f64, factor: f64) -> f64 {
        let last = if self.is_singular { self.end + (from - self.end) / factor } else { self.end };
        let wanted = self.centre + self.direction * distance;
        let nearer = if self.direction < 0.0 { wanted.max(last) } else { wanted.min(last) };
        nearer.clamp(f64::MIN, f64::MAX)
    }
}

struct GrowingBox<'a, 'b> {
    /// It keeps the best point, and counts the work.
    tree: &'a mut Tree,
    slice: Slice<'b>,
    budget: u64,
}

/// `None` if not even a small box can be proven.
pub fn search(tree: &mut Tree, slice: Slice) -> Option<Inside> {
    let mut growth = GrowingBox { tree, slice, budget: INSIDE.grace };
    loop {
        match growth.around(&growth.tree.state.incumbent.point()?) {
            Ok(inside) => return Some(inside),
            Err(Failure::TooHard) => return None,
            Err(Failure::Misplaced) => {}
        }
    }
}

impl GrowingBox<'_, '_> {
    fn faces(&self, centre: &[f64]) -> Vec<Face> {
        let model = &self.tree.model;
        let face = |axis: usize, direction: f64| {
            let side = model.bounds[axis].outer();
            let end = if direction < 0.0 { side.inf() } else { side.sup() };
            let is_singular = end.is_finite()
                && self.slice.control.limit().is_none()
                && !model.is_defined_with(centre, axis, end.into());
            Face {
                axis,
                direction,
                centre: centre[axis],
                distance: 0.0,
                end,
                is_singular,
                failures: 0,
            }
        };
        (0..centre.len()).flat_map(|axis| [face(axis, -1.0), face(axis, 1.0)]).collect()
    }

    fn around(&mut self, centre: &[f64]) -> Result<Inside, Failure> {
        let mut faces = self.faces(centre);
        let mut inside = self.core(&mut faces)?;
        for _ in 0..ROUNDS {
            faces.iter_mut().try_for_each(|face| self.advance(face, &mut inside))?;
        }
        let upper = self.tree.state.incumbent.upper();
        Ok(Inside { minimum: Interval::between(inside.minimum.inf().min(upper), upper), ..inside })
    }

    /// The largest of the first boxes that can be proven. Each holds the best box.
    fn core(&mut self, faces: &mut [Face]) -> Result<Inside, Failure> {
        for radius in CORES {
            let mut sides = self.tree.state.incumbent.sides().ok_or(Failure::TooHard)?;
            for face in &mut *faces {
                face.distance = radius * face.centre.abs().max(LEAST_SIZE);
                let place = face.place(face.centre, face.distance, 2.0);
                sides[face.axis] = sides[face.axis].hull(place.into());
            }
            match self.prove(&sides, CORE_WORK) {
                Err(Failure::TooHard) => {}
                proven => return proven.map(|minimum| Inside { sides, minimum }),
            }
        }
        Err(Failure::TooHard)
    }

    /// Moves a face out, if the slab that this adds can be proven. Fails only if the box is misplaced.
    fn advance(&mut self, face: &mut Face, inside: &mut Inside) -> Result<(), Failure> {
        let has_means = self.budget > 0 && self.slice.control.limit().is_none();
        let Some(&factor) = FACTORS.get(face.failures).filter(|_| has_means) else { return Ok(()) };
        let side = inside.sides[face.axis];
        let from = if face.direction < 0.0 { side.inf() } else { side.sup() };
        let distance = (factor * face.distance).min(FARTHEST * face.centre.abs().max(1.0));
        let (to, mut slab) = (face.place(from, distance, factor), inside.sides.clone());
        if distance > face.distance && face.direction * to > face.direction * from {
            slab[face.axis] = Interval::from(from).hull(to.into());
            match self.prove(&slab, SLAB_WORK) {
                Ok(minimum) => inside.minimum = inside.minimum.hull(minimum),
                Err(Failure::TooHard) => {
                    face.failures += 1;
                    return Ok(());
                }
                Err(misplaced) => return Err(misplaced),
            }
            inside.sides[face.axis] = side.hull(to.into());
        }
        face.distance = distance;
        Ok(())
    }

    /// Encloses, to the tolerance, the lesser of the best value and the minimum on a box. A better point
    /// found there is kept if this succeeds. If it fails, the point is kept only if it is much better,
    /// and `Misplaced` then tells the caller to start again around it.
    fn prove(&mut self, sides: &[Interval], work: u64) -> Result<Interval, Failure> {
        let Self { tree, slice, budget } = self;
        let (work, incumbent) = (work.min(*budget), &tree.state.incumbent);
        let bounds =
            tree.model.bounds.iter().zip(sides).map(|(bounds, &side)| bounds.restricted(side));
        let bounds: Vec<Bounds> = bounds.collect();
        if bounds.iter().any(|bounds| bounds.outer().is_empty()) {
            return Ok(Interval::EMPTY);
        }
        let model = (work > 0 && slice.control.limit().is_none())
            .then(|| Model::new(Formulation { bounds, ..Formulation::clone(&tree.model) }).ok());
        let (model, best) = model.flatten().zip(incumbent.sides()).ok_or(Failure::TooHard)?;
        let (mut part, upper) = (Part::new(model), incumbent.upper());
        part.tree.state.incumbent.offer(upper, &best);
        let memory = slice.memory.saturating_sub(tree.bytes());
        part.close_gap_within(work, Slice { work: TURN, memory, ..*slice });
        *budget = budget.saturating_sub(part.work() + TURN);
        tree.state.stats += &part.tree.state.stats;

        let minimum = part.minimum();
        let is_proven = slice.tolerance.accepts(minimum);
        let gain = upper - minimum.sup();
        let is_misplaced =
            gain > slice.tolerance.allowance(upper.into()).max(MISPLACED * upper.abs());
        if let Some(best) = part.tree.state.incumbent.sides().filter(|_| is_proven || is_misplaced)
        {
            incumbent.offer(minimum.sup(), &best);
        }
        match () {
            () if is_proven => Ok(minimum),
            () if is_misplaced => Err(Failure::Misplaced),
            () => Err(Failure::TooHard),
        }
    }
}
