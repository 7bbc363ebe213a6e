//! Everything that only the five papers use: their steps, their rules for stopping, and which options
//! fit them.

pub mod cluster;
mod extension;
mod hansen;
mod kearfott;
mod list;
pub mod preconditioner;
mod pruning;
pub mod recipes;
pub mod stopping;

use infima_ad::Form;

use crate::api::choices::{Extension, Method, Stopping};
use crate::api::error::Error;
use crate::api::problem::{Problem, Relation};
use crate::api::solver::Solver;

impl Extension {
    pub(crate) fn check(self, variables: usize) -> Result<(), Error> {
        let most = Form::from(self).most_variables();
        if variables <= most {
            return Ok(());
        }
        let requirement = format!("{self} takes at most {most} of the {variables} variables");
        Err(Error::Option { name: "extension", requirement })
    }
}

/// Refuses a method that does not fit the problem, or a rule that does not fit the method.
pub fn check(solver: &Solver, problem: &Problem) -> Result<(), Error> {
    let variables = problem.variables();
    let is_plain = !problem.relations.contains(&Relation::Equal)
        && !problem.bounds.iter().any(|bounds| bounds.is_integer());
    let Solver { method, stopping, .. } = *solver;
    let is_first_order = matches!(method, Method::Pruning | Method::Bisection);
    let fits = match stopping {
        Stopping::Goal => true,
        Stopping::RelativeWidth => is_first_order,
        _ => method != Method::Auto,
    };
    if (is_first_order || method == Method::Hansen) && variables != 1 {
        Err(Error::NotUnivariate { method, variables })
    } else if method != Method::Auto && !is_plain {
        Err(Error::Option {
            name: "method",
            requirement: format!("{method} takes no equalities and no integer variables"),
        })
    } else if !fits {
        let requirement = format!("{stopping} is no rule of the {method} method");
        Err(Error::Option { name: "stopping", requirement })
    } else if method == Method::Midpoint {
        solver.extension.check(variables)
    } else {
        Ok(())
    }
}
