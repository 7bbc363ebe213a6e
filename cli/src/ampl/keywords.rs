//! Options as AMPL spells them: `time_limit=20` for `--time-limit 20`.

use std::collections::BTreeMap;
use std::ffi::OsString;

use clap::{Args, Command, FromArgMatches};

use crate::error::Error;
use crate::options::Settings;

/// An option that comes again replaces its earlier value. Pyomo gives each in both places.
pub fn settings(environment: Option<OsString>, arguments: &[OsString]) -> Result<Settings, Error> {
    let command = Settings::augment_args(Command::new("infima")).no_binary_name(true);
    let known: Vec<String> = (command.get_arguments())
        .filter_map(|flag| Some(flag.get_long()?.replace('-', "_")))
        .collect();

    let mut options = BTreeMap::from([("goal".to_owned(), "minimum".to_owned())]);
    for text in [environment.unwrap_or_default(), arguments.join(" ".as_ref())] {
        for (key, value) in pairs(&text.to_string_lossy()) {
            if !known.contains(&key) {
                return Err(Error::Keyword { key, known: known.join(", ") });
            }
            options.insert(key.clone(), value.ok_or(Error::NoValue(key))?);
        }
    }
    let flags = options.iter().map(|(key, value)| format!("--{}={value}", key.replace('_', "-")));
    let settings = (command.try_get_matches_from(flags))
        .and_then(|matches| Settings::from_arg_matches(&matches))
        .map_err(|error| Error::Value(complaint(&error)))?;
    settings.approach.check().map(|()| settings)
}

/// Keys and values alternate, with `=` or blanks between them. No value holds a blank, so quotes
/// mean nothing.
fn pairs(text: &str) -> impl Iterator<Item = (String, Option<String>)> {
    let is_gap = |character: char| character.is_whitespace() || "='\"".contains(character);
    let mut words = text.split(is_gap).filter(|word| !word.is_empty());
    std::iter::from_fn(move || {
        Some((words.next()?.to_lowercase(), words.next().map(str::to_owned)))
    })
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
