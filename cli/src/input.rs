//! Gets a model's text from a file, from standard input or from the command line.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;

use crate::encoding;
use crate::error::Error;
use crate::model::{Model, Purpose, limits};

#[derive(Args)]
#[command(next_help_heading = "Model")]
pub struct Input {
    /// A Minibex file, or - for standard input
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
pub struct Source {
    origin: String,
    text: String,
}

impl Input {
    pub fn load(&self) -> Result<Source, Error> {
        let Some(path) = &self.model else {
            return Ok(Source { origin: "command line".into(), text: self.spelled_out() });
        };
        let is_stdin = path == Path::new("-");
        let origin = if is_stdin { "standard input".into() } else { path.display().to_string() };
        let bytes = if is_stdin { read(io::stdin()) } else { File::open(path).and_then(read) };
        match bytes {
            Ok(bytes) => Ok(Source { origin, text: encoding::decode(bytes) }),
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

fn read(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(limits::BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limits::BYTES {
        let limit = limits::BYTES >> 20;
        return Err(io::Error::other(format!("it is larger than the limit of {limit} MiB")));
    }
    Ok(bytes)
}

impl Source {
    /// Reads the model, and prints its warnings.
    pub fn model(&self, purpose: Purpose) -> Result<Model, Error> {
        let model = Model::read(&self.text, purpose)
            .map_err(|error| Error::Model(error.render(&self.origin, &self.text)))?;
        for warning in &model.warnings {
            crate::output::note(&format!("warning: {}", warning.render(&self.origin, &self.text)));
        }
        Ok(model)
    }
}
