//! Format 2. Each record is stored as its fields in order, and none of them may change.
//!
//! Boxes mean something only for the model that presolve left, so they are stored with it. A release
//! that presolves in another way goes on with the stored model.

use std::borrow::Cow;

use infima_ad::{Function, Interval};

use super::hints::Hints;
use crate::api::choices::{Goal, Method};
use crate::api::solution::Candidate;
use crate::api::solver::Solver;
use crate::api::tolerance::Tolerance;
use crate::model::boxes::Boxes;
use crate::model::formulation::Formulation;
use crate::store::codec::{Reader, Stored, Writer, stored};

/// Boxes that are borrowed from a search while it is written, so that they are never in memory twice.
pub struct BoxList<'a> {
    pool: Cow<'a, Boxes>,
    /// The places in the pool that count, unless all do.
    places: Option<Vec<u32>>,
}

impl<'a> BoxList<'a> {
    pub fn new(pool: &'a Boxes, places: Option<Vec<u32>>) -> Self {
        Self { pool: Cow::Borrowed(pool), places }
    }

    fn variables(&self) -> usize {
        self.pool.variables()
    }

    fn places(&self) -> impl ExactSizeIterator<Item = usize> {
        let count = self.places.as_ref().map_or(self.pool.len(), Vec::len);
        (0..count).map(|k| self.places.as_ref().map_or(k, |places| places[k] as usize))
    }

    pub fn into_boxes(self) -> Boxes {
        if self.places.is_none() {
            return self.pool.into_owned();
        }
        let mut boxes = Boxes::new(self.variables());
        self.places().for_each(|k| _ = boxes.push(self.pool.sides(k), self.pool.inherited[k]));
        boxes
    }
}

impl Stored for BoxList<'_> {
    fn put(&self, out: &mut Writer) {
        out.put(&(self.variables(), self.places().len()));
        for k in self.places() {
            self.pool.sides(k).iter().fold(out.put(&self.pool.inherited[k]), Writer::put);
        }
    }

    fn get(from: &mut Reader) -> Option<Self> {
        let (variables, count): (usize, u64) = from.get()?;
        let (mut boxes, mut sides) = (Boxes::new(variables), Vec::new());
        for _ in 0..count {
            let inherited = from.get()?;
            sides.clear();
            for _ in 0..variables {
                sides.push(from.get()?);
            }
            boxes.push(&sides, inherited);
        }
        Some(Self { pool: Cow::Owned(boxes), places: None })
    }
}

/// The boxes that are not yet discarded.
pub struct StoredFrontier<'a> {
    pub waiting: BoxList<'a>,
    /// Those that need no more work for the present aim.
    pub settled: BoxList<'a>,
}

impl StoredFrontier<'_> {
    fn has_variables(&self, count: usize) -> bool {
        self.waiting.variables() == count && self.settled.variables() == count
    }
}

/// The best point, and the values by which boxes were discarded.
pub struct BestPoint {
    /// The upper bound, or about the value of a better candidate.
    pub target: f64,
    pub upper: f64,
    /// Holds a feasible point whose value is at most `upper`.
    pub sides: Option<Vec<Interval>>,
    pub candidate: Option<Candidate>,
    /// Whether candidates no longer lower the target.
    pub doubts_candidates: bool,
}

impl BestPoint {
    fn has_variables(&self, count: usize) -> bool {
        self.sides.iter().all(|sides| sides.len() == count)
            && self.candidate.iter().all(|candidate| candidate.point.len() == count)
    }
}

/// The search of one model.
pub struct TreeRecord<'a> {
    pub model: Formulation,
    pub best: BestPoint,
    /// A proven lower bound of the infimum.
    pub lower: f64,
    /// The width at which a box is settled. Without one, it is settled by its lower bound.
    pub width: Option<f64>,
    pub cover: StoredFrontier<'a>,
    /// The rest of the cover: the boxes of each piece that is out, after its ticket.
    pub lent: Vec<(u128, BoxList<'a>)>,
    pub hints: Hints,
}

impl TreeRecord<'_> {
    pub fn is_consistent(&self) -> bool {
        let count = self.model.variables();
        self.best.has_variables(count)
            && self.cover.has_variables(count)
            && self.lent.iter().all(|loan| loan.1.variables() == count)
    }
}

/// One independent part of a problem.
pub struct PartRecord<'a> {
    pub tree: TreeRecord<'a>,
    /// A proven lower bound, which may come from elsewhere than the tree.
    pub lower: f64,
    /// The options under which boxes were discarded, once there are boxes.
    pub options: Option<(Goal, Method, Tolerance)>,
    pub hints: Hints,
}

/// The way back from the variables that presolve left to those of the problem.
pub struct RestorationRecord {
    /// The place in the problem of each variable that is left.
    pub kept: Vec<usize>,
    /// Gives every variable of the problem from those.
    pub function: Function,
    pub domain: Vec<Interval>,
    /// The variables that an inequality defines, each with the direction in which that has room.
    pub pushed: Vec<(usize, f64)>,
}

/// How the objective is made of independent groups: as φ(constant + their sum).
pub struct SeparationRecord {
    /// The places of each group's variables in the whole.
    pub groups: Vec<Vec<usize>>,
    pub variables: usize,
    pub constant: Interval,
    /// φ, whether it takes the negative of the sum, and a range of its argument.
    pub outer: Option<(Function, bool, Interval)>,
}

/// A search for an optimum.
pub struct OptimumRecord<'a> {
    pub feas_tol: f64,
    pub restoration: Option<RestorationRecord>,
    pub whole: PartRecord<'a>,
    pub separation: Option<SeparationRecord>,
    /// One for each group of the separation.
    pub groups: Vec<PartRecord<'a>>,
    pub hints: Hints,
}

/// A box with at most one root, an enclosure of that root, and whether it is proven to exist.
pub type RootProof<'a> = (Cow<'a, [Interval]>, Cow<'a, [Interval]>, bool);

/// A search for roots. Every root is in a box of the tree, or in one of the lists.
pub struct RootsRecord<'a> {
    pub tree: TreeRecord<'a>,
    /// The model for proofs, if it is not that of the tree.
    pub precise: Option<Formulation>,
    /// The system as it was written.
    pub written: Function,
    /// Boxes on which no proof has been tried.
    pub fresh: Cow<'a, [Vec<Interval>]>,
    pub proofs: Vec<RootProof<'a>>,
    /// Boxes on which it failed, with this `x_tol`.
    pub undecided: Cow<'a, [Vec<Interval>]>,
    pub x_tol: f64,
    pub hints: Hints,
}

/// Boxes that are searched away from their tree.
pub struct LoanRecord<'a> {
    pub ticket: u128,
    /// As in a [`TreeRecord`].
    pub width: Option<f64>,
    pub tolerance: Tolerance,
    pub best: BestPoint,
    pub cover: StoredFrontier<'a>,
    pub hints: Hints,
}

impl LoanRecord<'_> {
    pub fn is_consistent(&self) -> bool {
        let count = self.cover.settled.variables();
        self.cover.has_variables(count) && self.best.has_variables(count)
    }
}

/// A piece of a search.
pub struct PieceRecord<'a> {
    pub seeks_roots: bool,
    pub options: Solver,
    pub loans: Vec<(Formulation, LoanRecord<'a>)>,
}

stored!(StoredFrontier<'_> { waiting, settled });
stored!(BestPoint { target, upper, sides, candidate, doubts_candidates });
stored!(TreeRecord<'_> { model, best, lower, width, cover, lent, hints } if Self::is_consistent);
stored!(PartRecord<'_> { tree, lower, options, hints });
stored!(RestorationRecord { kept, function, domain, pushed });
stored!(SeparationRecord { groups, variables, constant, outer });
stored!(OptimumRecord<'_> { feas_tol, restoration, whole, separation, groups, hints });
stored!(RootsRecord<'_> { tree, precise, written, fresh, proofs, undecided, x_tol, hints });
stored!(LoanRecord<'_> { ticket, width, tolerance, best, cover, hints } if Self::is_consistent);
stored!(PieceRecord<'_> { seeks_roots, options, loans });
