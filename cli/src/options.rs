//! The flags that set up the solver.

use std::num::NonZeroUsize;
use std::str::FromStr;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use infima::ad::engine::Budget;
use infima::engine::tracing_budget;
use infima::{Device, Extension, Goal, Method, Solver, Stopping, Strategy};

use crate::checkpoint::CheckpointFlags;
use crate::error::Error;

// What `solve` takes as flags, and `-AMPL` as options.
#[derive(Args)]
pub struct Settings {
    #[command(flatten)]
    pub tolerances: Tolerances,
    #[command(flatten)]
    pub narrowing: Narrowing,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub approach: Approach,
    #[command(flatten)]
    pub saving: CheckpointFlags,
}

impl Settings {
    /// All but the limits, which depend on the time that is left.
    pub fn apply(&self, solver: Solver) -> Solver {
        self.approach.apply(self.tolerances.apply(solver).x_tol(self.narrowing.x_tol))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Tolerances", allow_negative_numbers = true)]
pub struct Tolerances {
    /// How wide the enclosure of the minimum may be
    #[arg(long, value_name = "E", default_value = "1e-6", value_parser = non_negative)]
    pub abs_tol: f64,
    /// The same as a share of the minimum; meeting either is enough
    #[arg(long, value_name = "E", default_value = "1e-6", value_parser = non_negative)]
    pub rel_tol: f64,
    /// Loosen every constraint by this much
    #[arg(long, value_name = "E", default_value = "0", value_parser = non_negative)]
    pub feas_tol: f64,
}

impl Tolerances {
    pub fn apply(&self, solver: Solver) -> Solver {
        solver.abs_tol(self.abs_tol).rel_tol(self.rel_tol).feas_tol(self.feas_tol)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Tolerances", allow_negative_numbers = true)]
pub struct Narrowing {
    /// How wide a region may be
    #[arg(long, value_name = "E", default_value = "1e-6", value_parser = non_negative)]
    pub x_tol: f64,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Stop after this time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Stop after this many boxes
    #[arg(long, value_name = "N")]
    box_limit: Option<u64>,
    /// Keep the model, its code and its boxes within this much memory [default: 2048]
    #[arg(long, value_name = "MIB")]
    memory_limit: Option<NonZeroUsize>,
    /// The most threads to use [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Limits {
    /// The time `spent` on the model counts against the limit.
    pub fn apply(&self, mut solver: Solver, spent: Duration) -> Solver {
        solver = set(solver, Solver::time_limit, self.time_limit.map(|t| t.saturating_sub(spent)));
        solver = set(solver, Solver::box_limit, self.box_limit);
        solver = set(solver, Solver::memory_limit, self.bytes());
        set(solver, Solver::threads, self.threads.map(NonZeroUsize::get))
    }

    fn bytes(&self) -> Option<usize> {
        self.memory_limit.map(|mebibytes| mebibytes.get().saturating_mul(1 << 20))
    }

    /// The memory for tracing the model. The reader looks at the time itself.
    pub fn reading_budget(&self) -> Budget {
        tracing_budget(self.bytes())
    }
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct Approach {
    /// Find every minimizer, or only the minimum and one point
    #[arg(long, default_value_t, value_parser = choice(Goal::ALL, Goal::name))]
    pub goal: Goal,
    /// The fastest mix of steps, or the method of one paper
    #[arg(long, default_value_t, value_parser = choice(Method::ALL, Method::name))]
    method: Method,
    /// The preconditioners of --method kearfott
    #[arg(long, value_parser = choice(Strategy::ALL, Strategy::name))]
    strategy: Option<Strategy>,
    /// How --method midpoint bounds the objective
    #[arg(long, value_parser = choice(Extension::ALL, Extension::name))]
    extension: Option<Extension>,
    /// When a paper's method stops
    #[arg(long, value_parser = choice(Stopping::ALL, Stopping::name))]
    stopping: Option<Stopping>,
    /// A point to start from
    #[arg(long, value_name = "X,Y,...", value_delimiter = ',', allow_hyphen_values = true)]
    guess: Option<Vec<f64>>,
    /// Switch off devices that speed up the search
    #[arg(long, value_name = "DEVICE,...", value_delimiter = ',')]
    #[arg(value_parser = choice(Device::ALL, Device::name))]
    without: Vec<Device>,
}

impl Approach {
    pub fn check(&self) -> Result<(), Error> {
        if self.strategy.is_some() && self.method != Method::Kearfott {
            return Err(Error::Method { flag: "strategy", method: Method::Kearfott });
        }
        if self.extension.is_some() && self.method != Method::Midpoint {
            return Err(Error::Method { flag: "extension", method: Method::Midpoint });
        }
        Ok(())
    }

    fn apply(&self, solver: Solver) -> Solver {
        let mut solver = solver.goal(self.goal).method(self.method);
        solver = set(solver, Solver::strategy, self.strategy);
        solver = set(solver, Solver::extension, self.extension);
        solver = set(solver, Solver::stopping, self.stopping);
        solver = set(solver, Solver::guess, self.guess.clone());
        self.without.iter().copied().fold(solver, Solver::without)
    }
}

/// Leaves the solver's default where no flag was given.
fn set<T>(solver: Solver, option: impl FnOnce(Solver, T) -> Solver, value: Option<T>) -> Solver {
    match value {
        Some(value) => option(solver, value),
        None => solver,
    }
}

pub fn non_negative(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|x| (0.0..f64::INFINITY).contains(x))
        .ok_or("expected a finite number, at least 0")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    non_negative(text).map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// One of the library's named choices.
fn choice<T>(all: &[T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: Copy + FromStr<Err = infima::Error> + Send + Sync + 'static,
{
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(|name| name.parse::<T>())
}
