//! Independent groups of variables, solved apart.
//!
//! If f = φ(c + Σ fₖ), where the fₖ and their constraints share no variable and φ is strictly
//! increasing, then the infimum is φ(c + Σ inf fₖ), and the minimizers are all combinations of the
//! groups' minimizers.

use crate::ad::engine::{self, Sum};
use crate::ad::{Order, Regularity};
use crate::control::Control;
use crate::model::Model;
use crate::regions::{self, MOST_REGIONS};
use crate::tree::Tree;
use crate::{Function, Interval, Region};

pub struct Part {
    /// The places of its variables in the whole.
    pub variables: Vec<usize>,
    pub tree: Tree,
}

/// The outer function φ, of the sum or of its negative.
struct Outer {
    function: Function,
    negates: bool,
    /// Holds every value of its argument.
    domain: Interval,
}

pub struct Separation {
    pub parts: Vec<Part>,
    constant: Interval,
    outer: Option<Outer>,
}

/// The objective's strictly monotone outer function, and what to minimize in its place.
fn peel(model: &Model) -> Option<(Outer, Function)> {
    let (function, inner) = engine::outer_and_inner(&model.function)?;
    let domain = engine::selected(&inner, [0]).eval(&model.domain()).ok()?[0];
    let (derived, layouts) = engine::differentiate(&function, Order::Gradient, usize::MAX).ok()?;
    let program = engine::Program::new(&derived);
    let mut slots = program.slots();
    slots[0] = domain;
    program.run(&mut slots);
    let slope = program.output(&slots, layouts[0].gradient_entries().next()?.0);
    let is_continuous = engine::regularity(program.output(&slots, layouts[0].regularity()))
        >= Regularity::Continuous;
    let negates = slope.inf() < 0.0;
    let is_bounded_below = if negates { domain.sup() } else { domain.inf() }.is_finite();
    (is_continuous && is_bounded_below && (slope.sup() <= 0.0 || !negates)).then(|| {
        (Outer { function, negates, domain }, if negates { engine::negated(&inner) } else { inner })
    })
}

impl Separation {
    /// `None` if nothing is gained: there is one group, and no sum of squares is laid bare. Also if a
    /// limit strikes first.
    pub fn new(model: &Model, control: &Control) -> Option<Self> {
        let (outer, inner) = peel(model).map(|(outer, inner)| (outer, Sum::new(&inner))).unzip();
        let sum = inner.as_ref().unwrap_or_else(|| model.sum());
        let groups = sum.groups();
        if groups.len() < 2 && (outer.is_none() || sum.squares() <= model.variables()) {
            return None;
        }
        let part = |group: engine::Group| {
            control.limit().is_none().then_some(())?;
            let bounds = group.variables.iter().map(|&axis| model.bounds[axis]).collect();
            Some(Part {
                tree: Tree::new(Model::new(sum.part(&group)?, bounds).ok()?),
                variables: group.variables,
            })
        };
        Some(Self {
            parts: groups.into_iter().map(part).collect::<Option<_>>()?,
            constant: sum.constant(),
            outer,
        })
    }

    /// Holds the sum of the parts' infima.
    pub fn inner_minimum(&self) -> Interval {
        self.parts.iter().fold(self.constant, |sum, part| sum + part.tree.minimum())
    }

    /// Holds the infimum of the whole.
    pub fn minimum(&self) -> Interval {
        let inner = self.inner_minimum();
        let Some(Outer { function, negates, domain }) = &self.outer else { return inner };
        let argument = domain.intersection(if *negates { -inner } else { inner });
        function.eval(&[argument]).map_or(Interval::ENTIRE, |value| value[0])
    }

    /// The parts' best points, put together.
    pub fn point(&self, variables: usize) -> Option<Vec<f64>> {
        let mut point = vec![0.0; variables];
        for part in &self.parts {
            part.variables
                .iter()
                .zip(part.tree.incumbent.point()?)
                .for_each(|(&axis, x)| point[axis] = x);
        }
        Some(point)
    }

    /// All combinations of the parts' regions. While there would be too many, the part with the most
    /// gives their hull instead.
    pub fn combine(&self, mut lists: Vec<Vec<Region>>, variables: usize) -> Vec<Region> {
        let most = MOST_REGIONS.min((1 << 20) / variables.max(1)).max(1);
        let mut by_count: Vec<usize> = (0..lists.len()).collect();
        by_count.sort_by_key(|&k| lists[k].len());
        let mut count = 1;
        for k in by_count {
            if count * lists[k].len() > most {
                let mut bounds = lists[k][0].bounds.clone();
                lists[k].iter().for_each(|region| regions::widen(&mut bounds, &region.bounds));
                lists[k] = vec![Region { bounds, unique: false, narrow: false }];
            }
            count *= lists[k].len();
        }
        let combination = |mut index: usize| {
            let mut whole =
                Region { bounds: vec![Interval::ZERO; variables], unique: true, narrow: true };
            for (part, list) in self.parts.iter().zip(&lists).rev() {
                let region = &list[index % list.len()];
                index /= list.len();
                part.variables
                    .iter()
                    .zip(&region.bounds)
                    .for_each(|(&axis, &side)| whole.bounds[axis] = side);
                (whole.unique, whole.narrow) =
                    (whole.unique && region.unique, whole.narrow && region.narrow);
            }
            whole
        };
        (0..count).map(combination).collect()
    }
}
