//! The `.sol` file, which answers a `.nl` file.

use std::fmt;

use super::header::Header;

/// A solver's answer to AMPL, Pyomo or JuMP. It displays as the text of a `.sol` file, which also
/// serves for a binary `.nl` file.
///
/// [`Source::sol`](crate::Source::sol) gives one that says nothing yet.
#[derive(Clone, Debug)]
pub struct Sol {
    /// What the user is shown.
    pub message: String,
    /// AMPL's `solve_result_num`, such as 0 for solved and 200 for infeasible.
    pub code: u16,
    /// A value for each variable.
    pub point: Option<Vec<f64>>,
    /// The objective's suffix `bestbound`: no feasible point has a better value.
    pub best_bound: Option<f64>,
    header: Header,
}

impl Sol {
    pub(crate) fn new(header: Header) -> Self {
        const FAILURE: u16 = 500;
        Self { message: String::new(), code: FAILURE, point: None, best_bound: None, header }
    }

    /// AMPL's options, and then the counts of constraints and variables, and of their values.
    fn write_options(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Header { options, bound_tolerance, constraints, variables, .. } = &self.header;
        // The tolerance counts as two options, and stands last.
        writeln!(f, "Options\n{}", options.len() + if bound_tolerance.is_some() { 2 } else { 0 })?;
        options.iter().try_for_each(|option| writeln!(f, "{option}"))?;
        let values = self.point.as_ref().map_or(0, Vec::len);
        writeln!(f, "{constraints}\n0\n{variables}\n{values}")?;
        bound_tolerance.iter().try_for_each(|&tolerance| writeln!(f, "{}", number(tolerance)))
    }
}

impl fmt::Display for Sol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const REAL_SUFFIX_OF_OBJECTIVES: u8 = 6;
        const SUFFIX: &str = "bestbound";

        // An empty line ends the message.
        for line in self.message.lines().filter(|line| !line.is_empty()) {
            writeln!(f, "{line}")?;
        }
        writeln!(f)?;
        if !self.header.options.is_empty() {
            self.write_options(f)?;
        }
        self.point.iter().flatten().try_for_each(|&x| writeln!(f, "{}", number(x)))?;
        let objective = self.header.objective.map_or(-1, |row| row as i64);
        writeln!(f, "objno {objective} {}", self.code)?;
        let has_objective = self.header.objectives > 0 && objective >= 0;
        if let Some(bound) = self.best_bound.filter(|_| has_objective) {
            // One value, a name that ends in a zero byte, and no table of symbols.
            writeln!(f, "suffix {REAL_SUFFIX_OF_OBJECTIVES} 1 {} 0 0", SUFFIX.len() + 1)?;
            writeln!(f, "{SUFFIX}\n{objective} {}", number(bound))?;
        }
        Ok(())
    }
}

/// Reads back as the same double.
fn number(x: f64) -> String {
    match x {
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        _ => format!("{:?}", x + 0.0),
    }
}
