//! Gets a model's text from a file, from standard input or from the command line.

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use infima_formats::{Model, Purpose, Source};

use crate::error::Error;

#[derive(Args)]
#[command(next_help_heading = "Model")]
pub struct Input {
    /// A Minibex or .nl file, or - for standard input
    #[arg(required_unless_present_any = ["variables", "formula"])]
    #[arg(conflicts_with_all = ["variables", "formula", "constraints", "maximize"])]
    model: Option<PathBuf>,

    /// The objective, in place of a file: 'x*sin(x)'
    #[arg(short, long, allow_hyphen_values = true, requires = "variables")]
    formula: Option<String>,

    /// A variable of the formula and its bounds: 'x in [0, 10]'
    #[arg(short = 'v', long = "var", value_name = "DECLARATION")]
    variables: Vec<String>,

    /// A constraint on the formula, or an equation: 'x + y <= 1'
    #[arg(short, long = "constraint", value_name = "CONSTRAINT", allow_hyphen_values = true)]
    constraints: Vec<String>,

    /// Maximize the formula
    #[arg(long)]
    maximize: bool,
}

/// A model's text, and what messages call it.
pub struct Document {
    origin: String,
    source: Source,
}

impl Input {
    pub fn load(&self) -> Result<Document, Error> {
        let Some(path) = &self.model else {
            return Ok(Document {
                origin: "command line".into(),
                source: Source::new(self.spelled_out()),
            });
        };
        let is_stdin = path == Path::new("-");
        let origin = if is_stdin { "standard input".into() } else { path.display().to_string() };
        match if is_stdin { Source::from_reader(io::stdin()) } else { Source::open(path) } {
            Ok(source) => Ok(Document { origin, source }),
            Err(_) if origin.contains(['^', '*']) && !path.exists() => Err(Error::Formula(origin)),
            Err(cause) => Err(Error::Read { origin, cause }),
        }
    }

    /// The model that the flags stand for.
    fn spelled_out(&self) -> String {
        let lines = |items: &[String]| -> String {
            items.iter().map(|item| format!("{};\n", item.trim_end_matches([';', ' ']))).collect()
        };
        let mut text = format!("variables\n{}", lines(&self.variables));
        if self.formula.is_some() {
            text += if self.maximize { "maximize\n" } else { "minimize\n" };
            text += &lines(self.formula.as_slice());
        }
        if !self.constraints.is_empty() {
            text += &format!("constraints\n{}end\n", lines(&self.constraints));
        }
        text
    }
}

impl Document {
    /// Reads the model, and prints its warnings.
    pub fn model(&self, purpose: Purpose) -> Result<Model, Error> {
        let model = self.source.read(purpose).map_err(|error| match error {
            infima_formats::Error::Invalid(fault) | infima_formats::Error::Unsupported(fault) => {
                Error::Model(fault.render(&self.origin))
            }
            other => Error::Model(other.to_string()),
        })?;
        for warning in &model.warnings {
            crate::output::note(&format!("warning: {}", warning.render(&self.origin)));
        }
        Ok(model)
    }
}
