//! Gets a model's text from a file, from standard input or from the command line.

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use infima_formats::{Model, Purpose, Sol, Source, Stop};

use crate::error::Error;
use crate::{files, output};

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
        match &self.model {
            None => Document::new("command line".into(), Ok(Source::new(self.spelled_out()))),
            Some(path) if path == Path::new("-") => {
                Document::new("standard input".into(), Source::from_reader(io::stdin()))
            }
            Some(path) if path.to_string_lossy().contains(['^', '*']) && !path.exists() => {
                Err(Error::Formula(path.display().to_string()))
            }
            Some(path) => Document::open(path),
        }
    }

    /// The files that it reads.
    pub fn files(&self) -> Vec<files::Named> {
        match &self.model {
            Some(path) if path == Path::new("-") => vec![("the model", "/dev/stdin".into())],
            Some(path) => files::of_model(path),
            None => Vec::new(),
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
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::new(path.display().to_string(), Source::open(path))
    }

    fn new(origin: String, source: io::Result<Source>) -> Result<Self, Error> {
        match source {
            Ok(source) => Ok(Self { origin, source }),
            Err(cause) => Err(Error::Read { origin, cause }),
        }
    }

    /// Chooses among the objectives of a `.nl` file, counting from 1.
    pub fn with_objective(self, number: usize) -> Self {
        Self { source: self.source.with_objective(number), ..self }
    }

    /// Reads the model, and prints its warnings.
    pub fn read(&self, purpose: Purpose, stop: &Stop) -> Result<Model, infima_formats::Error> {
        let model = self.source.read_until(purpose, stop)?;
        for warning in &model.warnings {
            output::note(&format!("warning: {}", warning.render(&self.origin)));
        }
        Ok(model)
    }

    /// The same without a limit.
    pub fn read_whole(&self, purpose: Purpose) -> Result<Model, Error> {
        self.read(purpose, &Stop::default()).map_err(|error| self.explain(error))
    }

    pub fn sol(&self) -> Result<Sol, Error> {
        self.source.sol().map_err(|error| self.explain(error))
    }

    /// Says in which file the fault is.
    pub fn explain(&self, error: infima_formats::Error) -> Error {
        use infima_formats::Error::{Invalid, Unsupported};
        match error {
            Invalid(fault) | Unsupported(fault) => Error::Model(fault.render(&self.origin)),
            other => other.into(),
        }
    }
}
