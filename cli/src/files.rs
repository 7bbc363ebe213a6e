//! The files of one run, none of which may replace another.

use std::path::{Path, PathBuf};

use infima::engine::Draft;

use crate::error::Error;

/// A file, and what messages call it.
pub type Named = (&'static str, PathBuf);

/// A model's file, and those that give a `.nl` model its names.
pub fn of_model(path: &Path) -> Vec<Named> {
    let is_nl = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nl"));
    let names = ["col", "row"].map(|end| ("the model's names", path.with_extension(end)));
    let names = names.into_iter().filter(|(_, path)| is_nl && path.exists());
    [("the model", path.into())].into_iter().chain(names).collect()
}

/// Fails if an output that was asked for would replace an input, another output, or a file to which a
/// standard stream is redirected.
pub fn check_apart(
    mut taken: Vec<Named>,
    outputs: &[(&'static str, Option<&Path>)],
) -> Result<(), Error> {
    if cfg!(unix) {
        taken.push(("the standard output", "/dev/stdout".into()));
        taken.push(("the standard error", "/dev/stderr".into()));
    }
    let inputs = taken.len();
    taken.extend(outputs.iter().filter_map(|&(name, path)| Some((name, path?.into()))));
    for (place, (output, path)) in taken.iter().enumerate().skip(inputs) {
        let mut others = taken[..place].iter().chain(&taken[place + 1..]);
        if let Some((other, _)) = others.find(|(_, other)| Draft::displaces(path, other)) {
            return Err(Error::Clash { output, path: path.clone(), other });
        }
    }
    Ok(())
}
