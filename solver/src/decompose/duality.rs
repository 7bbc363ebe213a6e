//! A lower bound for groups of variables that only the constraints couple.
//!
//! With any multipliers, none negative on an inequality, the Lagrangian is nowhere above the objective
//! at a feasible point. If it is a sum of independent groups, its minimum on the box is the sum of
//! theirs, and each is a search in few variables. With the multipliers of the best point, that bound
//! often is the minimum. Where it is not, some group soon finds a lower value, and the attempt ends.

use infima_ad::engine::structure::Group;
use infima_ad::engine::{Evaluated, Sum};
use infima_ad::{Expr, Function, Interval};
use nalgebra::{DMatrix, DVector};

use crate::api::tolerance::Tolerance;
use crate::checkpoint::records::TreeRecord;
use crate::context::setting::Setting;
use crate::local;
use crate::model::Model;
use crate::model::formulation::Formulation;
use crate::search::tree::{Slice, SliceEnd, Tree};

/// The most variables and constraints, as the multipliers come from a dense matrix.
const MOST_DIMENSIONS: usize = 300;
/// The part of the tolerance that the groups share. The attempt ends when their best values leave less.
const SHARE: f64 = 0.7;

pub struct Duality {
    /// The places of each group's variables in the whole, and its search.
    groups: Vec<(Vec<usize>, Tree)>,
    constant: Interval,
    /// Of each group. It stays as it is, since boxes were discarded by it.
    tolerance: Tolerance,
}

/// A dual search as a hint in a checkpoint: its three fields.
pub type DualityHint<'a> = (Vec<(Vec<usize>, TreeRecord<'a>)>, Interval, Tolerance);

/// The multipliers that best meet the conditions of a minimizer at a point. Each slope of the
/// Lagrangian counts by the room that its variable has, and each multiplier by its constraint's.
fn multipliers(model: &Model, point: &[f64]) -> Option<Vec<f64>> {
    let (n, m) = (model.variables(), model.constraints());
    let evaluated = Evaluated::new(model.gradients()?, point);
    let (mut matrix, mut wanted) = (DMatrix::zeros(n + m, m), DVector::zeros(n + m));
    for (k, f) in evaluated.get().outputs().enumerate() {
        for (axis, slope) in f.gradient_entries() {
            let side = model.bounds[axis].outer();
            let room = (point[axis] - side.inf()).min(side.sup() - point[axis]);
            let entry =
                if model.bounds[axis].is_integer() || room <= 0.0 { 0.0 } else { room * slope };
            if k == 0 { wanted[axis] = -entry } else { matrix[(axis, k - 1)] = entry }
        }
        if k > 0 {
            matrix[(n + k - 1, k - 1)] = f.value();
        }
    }
    matrix.iter().chain(&wanted).all(|x| x.abs() < 1e100).then_some(())?;
    let negligible = 1e-14 * matrix.amax();
    let solution = matrix
        .try_svd_unordered(true, true, f64::EPSILON, 100 * (m + 1))?
        .solve(&wanted, negligible)
        .ok()?;
    let signed = |(&y, k): (&f64, usize)| if model.is_equality(k) { y } else { y.max(0.0) };
    solution.iter().all(|y| y.is_finite()).then(|| solution.iter().zip(1..).map(signed).collect())
}

fn lagrangian(model: &Model, multipliers: &[f64]) -> Option<Sum> {
    let function = Function::trace_vector(model.variables(), |x| {
        let weighted = |values: Vec<Expr>| {
            values
                .into_iter()
                .zip([1.0].iter().chain(multipliers))
                .map(|(g, &y)| g * y)
                .sum::<Expr>()
        };
        model.function.eval(x).map(weighted)
    });
    function.ok().filter(|function| function.outputs() == 1).as_ref().map(Sum::new)
}

impl Duality {
    /// Whether the model is bounded, and its Lagrangian falls into groups of at most two thirds of its variables.
    pub fn suits(model: &Model) -> bool {
        let (n, m) = (model.variables(), model.constraints());
        let falls_apart = |sum: Sum| {
            let largest = sum.groups().iter().map(|group| group.variables.len()).max();
            largest.is_some_and(|largest| 3 * largest <= 2 * n)
        };
        (1..=MOST_DIMENSIONS).contains(&m)
            && n <= MOST_DIMENSIONS
            && model.domain().iter().all(|side| side.is_bounded())
            && lagrangian(model, &vec![1.0; m]).is_some_and(falls_apart)
    }

    /// The searches for the multipliers of the best point, which is polished first.
    pub fn new(setting: Setting, slice: Slice) -> Option<Self> {
        let (model, rough) = (setting.model, setting.incumbent.point()?);
        let point = local::polished(setting, &rough)
            .map_or(rough, |sides| sides.into_iter().map(Interval::mid).collect());
        let sum = lagrangian(model, &multipliers(model, &point)?)?;
        let search = |group: Group| {
            let bounds = group.variables.iter().map(|&axis| model.bounds[axis]).collect();
            let function = sum.part(&group).ok()?;
            let mut tree =
                Tree::new(Model::new(Formulation::of_inequalities(function, bounds)).ok()?);
            let start: Vec<f64> = group.variables.iter().map(|&axis| point[axis]).collect();
            local::start_from(tree.setting(slice), &start);
            tree.restart(&[tree.model.domain()]);
            Some((group.variables, tree))
        };
        let groups: Vec<_> = sum.groups().into_iter().map(search).collect::<Option<_>>()?;
        let absolute =
            SHARE * (setting.incumbent.target() - setting.enough()) / groups.len() as f64;
        Some(Self {
            groups,
            constant: sum.constant(),
            tolerance: Tolerance { absolute, relative: 0.0 },
        })
    }

    pub fn hint(&self) -> DualityHint<'_> {
        let groups = self.groups.iter().map(|(axes, tree)| (axes.clone(), tree.record()));
        (groups.collect(), self.constant, self.tolerance)
    }

    pub fn restored((groups, constant, tolerance): DualityHint) -> Option<Self> {
        let groups = groups.into_iter().map(|(axes, tree)| Some((axes, Tree::restored(tree)?)));
        Some(Self { groups: groups.collect::<Option<_>>()?, constant, tolerance })
    }

    /// Holds the infimum of the Lagrangian.
    pub fn minimum(&self) -> Interval {
        self.groups.iter().fold(self.constant, |sum, group| sum + group.1.minimum())
    }

    pub fn trees(&self) -> impl Iterator<Item = &Tree> {
        self.groups.iter().map(|group| &group.1)
    }

    /// Works on the group with the widest gap. Returns whether that can still close the gap of the whole.
    pub fn refine(&mut self, setting: Setting, slice: Slice) -> bool {
        let (room, tolerance) = (self.minimum().sup() - setting.enough(), self.tolerance);
        let has_room = room > tolerance.absolute * self.groups.len() as f64;
        let open = self
            .groups
            .iter_mut()
            .map(|group| &mut group.1)
            .filter(|tree| !tolerance.accepts(tree.minimum()));
        let widest = open.max_by(|a, b| a.minimum().wid().total_cmp(&b.minimum().wid()));
        let Some(tree) = widest.filter(|_| has_room) else { return false };
        match tree.close_gap(Slice { tolerance, ..slice }) {
            SliceEnd::Paused => true,
            SliceEnd::Finished => tolerance.accepts(tree.minimum()),
            SliceEnd::Unbounded | SliceEnd::OutOfMemory => false,
        }
    }

    /// The groups' best points side by side. It is seldom feasible, but may be near a better point.
    pub fn point(&self, variables: usize) -> Option<Vec<f64>> {
        let mut point = vec![0.0; variables];
        for (axes, tree) in &self.groups {
            axes.iter().zip(tree.state.incumbent.point()?).for_each(|(&axis, x)| point[axis] = x);
        }
        Some(point)
    }
}
