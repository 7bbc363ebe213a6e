//! Independent groups of variables, solved apart.
//!
//! If f = φ(c + Σ fₖ), where the fₖ and their constraints share no variable and φ is strictly
//! increasing, then the infimum is φ(c + Σ inf fₖ), and the minimizers are all combinations of the
//! groups' minimizers.

use infima_ad::engine::structure::Group;
use infima_ad::engine::{Budget, Evaluated, Sum};
use infima_ad::{Function, Interval, Order, Regularity, engine};

use crate::api::solution::Region;
use crate::checkpoint::records::SeparationRecord;
use crate::context::control::Control;
use crate::model::formulation::Formulation;
use crate::model::{MODEL_BYTES, Model};
use crate::verify::regions;

/// The outer function φ, of the sum or of its negative.
struct Outer {
    function: Function,
    negates: bool,
    /// Holds every value of its argument.
    domain: Interval,
}

pub struct Separation {
    /// The places of each group's variables in the whole.
    pub groups: Vec<Vec<usize>>,
    variables: usize,
    constant: Interval,
    outer: Option<Outer>,
}

/// The objective's strictly monotone outer function, and what to minimize in its place.
fn peel(model: &Model) -> Option<(Outer, Function)> {
    let (function, inner) = engine::structure::outer_and_inner(&model.function)?;
    let domain = engine::structure::selected(&inner, [0]).eval(&model.domain()).ok()?[0];
    let on_domain = Evaluated::new(&function.compile(Order::Gradient).ok()?, &[domain]);
    let slope = on_domain.get().gradient_entries().next()?.1;
    let is_continuous =
        !domain.is_empty() && on_domain.get().regularity() >= Regularity::Continuous;
    let negates = slope.inf() < 0.0;
    let is_bounded_below = if negates { domain.sup() } else { domain.inf() }.is_finite();
    (is_continuous && is_bounded_below && (slope.sup() <= 0.0 || !negates)).then(|| {
        (
            Outer { function, negates, domain },
            if negates { engine::structure::negated(&inner) } else { inner },
        )
    })
}

impl Separation {
    /// It comes with a model for each group. `None` if nothing is gained: there is one group, and no
    /// sum of squares is laid bare. Also if a limit strikes first.
    pub fn new(model: &Model, control: &Control) -> Option<(Self, Vec<Model>)> {
        let (outer, inner) = peel(model).map(|(outer, inner)| (outer, Sum::new(&inner))).unzip();
        let sum = inner.as_ref().unwrap_or_else(|| model.sum());
        let groups = sum.groups();
        if groups.len() < 2 && (outer.is_none() || sum.squares() <= model.variables()) {
            return None;
        }
        Budget::ask(groups.len() * MODEL_BYTES / 4 * 5).ok()?;
        let part = |group: &Group| {
            control.limit().is_none().then_some(())?;
            let bounds = group.variables.iter().map(|&axis| model.bounds[axis]).collect();
            let relations = group.outputs.iter().map(|&k| model.relations[k - 1]).collect();
            Model::new(Formulation { function: sum.part(group).ok()?, bounds, relations }).ok()
        };
        let models = groups.iter().map(part).collect::<Option<_>>()?;
        let groups = groups.into_iter().map(|group| group.variables).collect();
        Some((
            Self { groups, variables: model.variables(), constant: sum.constant(), outer },
            models,
        ))
    }

    pub fn record(&self) -> SeparationRecord {
        let Self { variables, constant, .. } = *self;
        let outer =
            self.outer.as_ref().map(|outer| (outer.function.clone(), outer.negates, outer.domain));
        SeparationRecord { groups: self.groups.clone(), variables, constant, outer }
    }

    /// `None` unless it divides so many variables into groups of these `sizes`.
    pub fn restored(record: SeparationRecord, count: usize, sizes: &[usize]) -> Option<Self> {
        let SeparationRecord { groups, variables, constant, outer } = record;
        let outer = outer.map(|(function, negates, domain)| Outer { function, negates, domain });
        let fits = variables == count
            && groups.iter().map(Vec::len).eq(sizes.iter().copied())
            && groups.iter().flatten().all(|&axis| axis < count)
            && outer.iter().all(|outer| outer.function.outputs() == 1);
        fits.then_some(Self { groups, variables, constant, outer })
    }

    /// Holds the infimum of the whole, given those of the groups.
    pub fn minimum(&self, minima: impl Iterator<Item = Interval>) -> Interval {
        let inner = minima.fold(self.constant, |sum, minimum| sum + minimum);
        let Some(Outer { function, negates, domain }) = &self.outer else { return inner };
        let argument = domain.intersection(if *negates { -inner } else { inner });
        function.eval(&[argument]).map_or(Interval::ENTIRE, |value| value[0])
    }

    /// A point or a box of the whole, if each group has one.
    pub fn point<T: Copy + Default>(
        &self,
        parts: impl Iterator<Item = Option<impl AsRef<[T]>>>,
    ) -> Option<Vec<T>> {
        let mut whole = vec![T::default(); self.variables];
        for (axes, part) in self.groups.iter().zip(parts) {
            axes.iter().zip(part?.as_ref()).for_each(|(&axis, &x)| whole[axis] = x);
        }
        Some(whole)
    }

    /// All combinations of the parts' regions. While there would be over `most`, the part with the most
    /// gives their hull instead.
    pub fn combine(&self, mut lists: Vec<Vec<Region>>, most: usize) -> Vec<Region> {
        let mut by_count: Vec<usize> = (0..lists.len()).collect();
        by_count.sort_by_key(|&k| lists[k].len());
        let mut count = 1;
        for k in by_count {
            if count * lists[k].len() > most {
                let bounds = regions::hull(&lists[k]);
                lists[k] = vec![Region { bounds, unique: false, narrow: false }];
            }
            count *= lists[k].len();
        }
        let combination = |mut index: usize| {
            let mut chosen = Vec::new();
            for list in lists.iter().rev() {
                chosen.push(&list[index % list.len()]);
                index /= list.len();
            }
            let (unique, narrow) =
                (chosen.iter().all(|r| r.unique), chosen.iter().all(|r| r.narrow));
            Some(Region { bounds: self.point(chosen.into_iter().rev().map(Some))?, unique, narrow })
        };
        (0..count).filter_map(combination).collect()
    }
}
