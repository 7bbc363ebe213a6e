//! What the driver can say of a gap that an infinite side or a singularity keeps open.

use infima_ad::Interval;

use super::diagnosis;
use super::driver::{Driver, whole_slice};
use super::inside::{self, Inside};
use super::part::Part;
use crate::api::choices::Method;
use crate::api::open::{Impasse, Obstacle, OpenEnd, Within};
use crate::context::control::Control;
use crate::presolve::restoration::Restoration;
use crate::search::tree::{Slice, SliceEnd};

impl Driver {
    /// `None` if the gap is closed, or open for another reason. The search inside may find a better
    /// point, which may close the gap after all or lead to a divergence.
    pub(super) fn impasse(&mut self, control: &Control, ending: SliceEnd) -> Option<Impasse> {
        let wanted = control.solver.tolerance;
        let is_open = |minimum: Interval| !minimum.is_empty() && !wanted.accepts(minimum);
        let is_due = control.solver.method == Method::Auto && is_open(self.minimum());
        (is_due && self.candidate().is_none()).then_some(())?;
        let slice = Slice { tolerance: self.part_tolerance(wanted), ..whole_slice(control) };
        let (ends, mut within) = (self.open_ends(slice), None);
        if matches!(ending, SliceEnd::Finished | SliceEnd::Unbounded) {
            let mut divergence = self.divergence(control);
            if divergence.is_none() && !ends.is_empty() {
                within = self.within(slice);
                divergence = self.divergence(control);
            }
            if let Some(end) = divergence {
                return Some(Impasse {
                    obstacle: Obstacle::Diverges,
                    ends: vec![end],
                    within: None,
                });
            }
        }
        (is_open(self.minimum()) && !ends.is_empty()).then_some(())?;
        let best = self.whole.tree.state.incumbent.sides().map(|sides| self.restored(sides));
        let obstacle =
            diagnosis::obstacle(&ends, best.as_deref(), within.as_ref().map(Within::bounds));
        Some(Impasse { obstacle, ends, within })
    }

    fn divergence(&self, control: &Control) -> Option<OpenEnd> {
        (self.minimum().inf() == f64::NEG_INFINITY).then_some(())?;
        diagnosis::divergence(&self.whole.tree, control).map(|end| self.in_problem(end))
    }

    /// Renumbers an open end's variable from the presolved model to the user's problem.
    fn in_problem(&self, end: OpenEnd) -> OpenEnd {
        let place = |substitution: &Restoration| substitution.place(end.variable);
        OpenEnd { variable: self.substitution.as_ref().map_or(end.variable, place), ..end }
    }

    fn open_ends(&self, slice: Slice) -> Vec<OpenEnd> {
        let of = |part: &Part| match part.minimum() {
            minimum if slice.tolerance.accepts(minimum) => Vec::new(),
            minimum => diagnosis::open_ends(
                &part.tree,
                slice.tolerance.enough(minimum.sup()),
                slice.control,
            ),
        };
        let of_group = |(part, axes): (&Part, &'_ Vec<usize>)| -> Vec<OpenEnd> {
            of(part)
                .into_iter()
                .map(|end| OpenEnd { variable: axes[end.variable], ..end })
                .collect()
        };
        let mut ends = match &self.separation {
            Some(separation) => {
                self.groups.iter().zip(&separation.groups).flat_map(of_group).collect()
            }
            None => of(&self.whole),
        };
        ends.sort_by(|a, b| a.variable.cmp(&b.variable).then(a.place.total_cmp(&b.place)));
        ends.into_iter().map(|end| self.in_problem(end)).collect()
    }

    /// A part whose gap is closed keeps all of its box.
    fn within(&mut self, slice: Slice) -> Option<Within> {
        let of = |part: &mut Part| match part.minimum() {
            minimum if slice.tolerance.accepts(minimum) => {
                Some(Inside { sides: part.tree.model.domain(), minimum })
            }
            _ => inside::search(&mut part.tree, slice),
        };
        let insides: Option<Vec<Inside>> = self.parts().iter_mut().map(of).collect();
        self.join_best_points(slice.control);
        let mut insides = insides?;
        let Inside { sides, minimum } = match &self.separation {
            Some(separation) => Inside {
                sides: separation.point(insides.iter().map(|inside| Some(&inside.sides)))?,
                minimum: separation.minimum(insides.iter().map(|inside| inside.minimum)),
            },
            None => insides.pop()?,
        };
        let is_proven = slice.control.solver.tolerance.accepts(minimum);
        is_proven.then(|| Within { bounds: self.restored(sides), optimum: minimum })
    }
}
