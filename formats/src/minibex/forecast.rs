//! Refuses a model that unrolls past the limit, before the slow work of tracing it.

use super::finding::Result;
use super::machine::Machine;
use super::syntax::{Action, Code};

impl Machine<'_> {
    /// Fails if running these parts is sure to pass a limit. Running them checks the limits all the same.
    pub fn forecast<'c>(&mut self, parts: impl IntoIterator<Item = &'c Code>) -> Result<()> {
        let budget = self.budget;
        parts.into_iter().try_for_each(|code| self.walk(code.clone()))?;
        self.budget = budget;
        Ok(())
    }

    /// Follows loops and calls and pays for each step, but computes only the loops' ranges.
    fn walk(&mut self, code: Code) -> Result<()> {
        let mut next = code.start;
        while next < code.end {
            let (at, step) = (next, self.syntax.code[next]);
            next += 1;
            self.heed_stop()?;
            self.spend(1, step.span)?;
            match step.action {
                Action::Apply(_) => {}
                Action::Call(function) => {
                    let body = self.syntax.functions[function as usize].body.clone();
                    self.nested(step.span, |machine| machine.walk(body))?;
                }
                Action::Loop(repeat) => {
                    let body = next..next + repeat.steps as usize;
                    next = body.end;
                    let Some(steps) = repeat.fixed_range else { continue };
                    self.run(at - steps.get() as usize..at)?;
                    for counter in self.rounds(repeat, step.span)? {
                        self.store(repeat.counter, counter);
                        self.nested(step.span, |machine| machine.walk(body.clone()))?;
                    }
                }
            }
        }
        Ok(())
    }
}
