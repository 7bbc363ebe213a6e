//! The papers' methods: which options fit them, their steps, and their rules for stopping.

mod recipes;
mod stopping;

pub use recipes::{priority, recipe};
pub use stopping::Rule;

use crate::{Error, Extension, Method, Solver, Stopping};

impl Extension {
    /// The most variables that it takes.
    fn most_variables(self) -> usize {
        match self {
            Self::Natural | Self::MeanValue | Self::Taylor => usize::MAX,
            Self::Order3 => 10,
            Self::Order4 | Self::Order5 => 1,
        }
    }

    pub(crate) fn check(self, variables: usize) -> Result<(), Error> {
        let most = self.most_variables();
        if variables <= most {
            return Ok(());
        }
        let requirement = format!("{self} takes at most {most} of the {variables} variables");
        Err(Error::Option { name: "extension", requirement })
    }
}

/// Refuses a method that does not fit the problem, or a rule that does not fit the method.
pub fn check(solver: &Solver, variables: usize) -> Result<(), Error> {
    let Solver { method, stopping, .. } = *solver;
    let is_first_order = matches!(method, Method::Pruning | Method::Bisection);
    let fits = match stopping {
        Stopping::Goal => true,
        Stopping::RelativeWidth => is_first_order,
        _ => method != Method::Auto,
    };
    if (is_first_order || method == Method::Hansen) && variables != 1 {
        Err(Error::NotUnivariate { method, variables })
    } else if !fits {
        let requirement = format!("{stopping} is no rule of the {method} method");
        Err(Error::Option { name: "stopping", requirement })
    } else if method == Method::Midpoint {
        solver.extension.check(variables)
    } else {
        Ok(())
    }
}
