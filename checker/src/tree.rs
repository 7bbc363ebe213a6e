//! The lower bound: a tree of steps, in preorder, at whose leaves no point is left.

use std::io::BufRead;

use crate::interval::{at_least, at_most};
use crate::problem::Problem;
use crate::reader::{Fault, Reader, require};
use crate::state::State;
use crate::taylor::Lagrangian;
use crate::{cuts, quadratic};

/// The most ranges in the states that wait, which is the depth times the nodes.
const MOST_RANGES: usize = 1 << 24;
const DEEPEST: usize = 100_000;

/// Proves that no feasible point has an objective below `cutoff`. Returns the number of leaves.
pub fn check(
    problem: &Problem,
    cutoff: f64,
    reader: &mut Reader<impl BufRead>,
) -> Result<u64, Fault> {
    // `None` is a state with no point. Its steps are only read.
    let (mut state, mut waiting, mut leaves) = (State::root(problem, cutoff), Vec::new(), 0);
    loop {
        match reader.word()? {
            "s" => {
                let (k, at) = (problem.needed(reader)?, reader.double()?);
                let fits = waiting.len() < DEEPEST.min(MOST_RANGES / problem.nodes.len());
                require(fits, "the tree is too deep")?;
                let mut above = state.clone();
                apply(&mut above, |state| state.confine(k, at_least(at)));
                apply(&mut state, |state| state.confine(k, at_most(at)));
                waiting.push(above);
            }
            "f" => apply(&mut state, State::forward),
            "b" => apply(&mut state, State::backward),
            "m" => apply(&mut state, State::monotonicity),
            "c" => {
                let cuts = cuts::read(problem, reader)?;
                apply(&mut state, |state| state.cuts(&cuts));
            }
            "t" => {
                let lagrangian = Lagrangian::read(problem, reader)?;
                apply(&mut state, |state| state.taylor(&lagrangian));
            }
            "q" => {
                let lagrangian = Lagrangian::read(problem, reader)?;
                let hints = quadratic::read(problem, reader)?;
                state.take_if(|state| {
                    state.expand(&lagrangian).is_some_and(|form| state.is_refuted_by(&form, &hints))
                });
            }
            "." => {
                leaves += 1;
                if state.is_some() {
                    return Err(format!("the steps to leaf {leaves} do not rule out its box"));
                }
                let Some(next) = waiting.pop() else { return Ok(leaves) };
                state = next;
            }
            word => return Err(format!("expected a step, found `{word}`")),
        }
    }
}

fn apply<'a>(state: &mut Option<State<'a>>, rule: impl FnOnce(&mut State<'a>) -> Option<()>) {
    state.take_if(|state| rule(state).is_none());
}
