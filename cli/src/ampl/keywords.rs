//! Options as AMPL spells them: `time_limit=20` for `--time-limit 20`.

use std::collections::BTreeMap;
use std::ffi::OsString;

use clap::{Args, Command, FromArgMatches};

use super::words::{pairs, requoted};
use crate::error::Error;
use crate::options::Settings;

// The options of the search, and those that AMPL's solvers commonly have.
#[derive(Args)]
pub struct Keywords {
    #[command(flatten)]
    pub settings: Settings,
    /// The objective, counted from 1, or 0 for none.
    #[arg(long)]
    pub objno: Option<usize>,
    /// From 1 on, the whole report is printed.
    #[arg(long, default_value_t)]
    pub outlev: u32,
    /// What becomes of the solution without `-AMPL`, as a sum of bits.
    #[arg(long, default_value_t, value_parser = clap::value_parser!(u8).range(..16))]
    pub wantsol: u8,
}

/// An option that comes again replaces its earlier value. Pyomo gives each in both places.
pub fn read(environment: Option<OsString>, arguments: &[OsString]) -> Result<Keywords, Error> {
    let command = Keywords::augment_args(Command::new("infima")).no_binary_name(true);
    let known: Vec<String> = (command.get_arguments())
        .filter_map(|flag| Some(flag.get_long()?.replace('-', "_")))
        .collect();

    let mut options = BTreeMap::from([("goal".to_owned(), "minimum".to_owned())]);
    let is_key = |word: &str| known.iter().any(|key| key == word);
    let arguments: Vec<String> =
        arguments.iter().map(|argument| requoted(&argument.to_string_lossy(), is_key)).collect();
    for text in [&*environment.unwrap_or_default().to_string_lossy(), &arguments.join(" ")] {
        for (key, value) in pairs(text)? {
            if !is_key(&key) {
                return Err(Error::Keyword { key, known: known.join(", ") });
            }
            options.insert(key.clone(), value.ok_or(Error::NoValue(key))?);
        }
    }
    let flags = options.iter().map(|(key, value)| format!("--{}={value}", key.replace('_', "-")));
    let keywords = (command.try_get_matches_from(flags))
        .and_then(|matches| Keywords::from_arg_matches(&matches))
        .map_err(|error| Error::Value(complaint(&error)))?;
    keywords.settings.approach.check().map(|()| keywords)
}

/// What clap has against a value, with the option spelled as the user did.
fn complaint(error: &clap::Error) -> String {
    let text = error.to_string();
    let paragraph = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    let flag = paragraph.split_once("'--").and_then(|(_, rest)| Some(rest.split_once('\'')?.0));
    let flag = flag.unwrap_or_default();
    let key = flag.split(' ').next().unwrap_or_default().replace('-', "_");
    paragraph.replace(&format!("'--{flag}'"), &format!("`{key}`"))
}
