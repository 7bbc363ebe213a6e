//! The names in the `.col` and `.row` files, one to a line.

use super::File;
use super::header::Header;
use crate::diagnostic::{Diagnostic, printable};

pub struct Names {
    pub variables: Vec<String>,
    /// The constraints, the logical constraints and the objectives; or nothing.
    rows: Vec<String>,
}

impl Names {
    /// A file with another number of names is left from another model, and is passed over.
    pub fn new(file: &File, header: &Header, warnings: &mut Vec<Diagnostic>) -> Self {
        let mut listed = |text: &Option<String>, extension: &str, wanted: usize| {
            let lines = || Some(text.as_ref()?.lines().map(str::trim).filter(|l| !l.is_empty()));
            let found = lines()?.count();
            if found != wanted {
                warnings.push(Diagnostic::new(format!(
                    "the .{extension} file is ignored: it has {found} names, not {wanted}"
                )));
                return None;
            }
            Some(lines()?.map(|name| name.chars().map(printable).collect()).collect())
        };
        let rows =
            header.logical_constraints.saturating_add(header.constraints + header.objectives);
        Self {
            variables: listed(&file.columns, "col", header.variables)
                .unwrap_or_else(|| (0..header.variables).map(|k| format!("v{k}")).collect()),
            rows: listed(&file.rows, "row", rows).unwrap_or_default(),
        }
    }

    /// For a message: the name of a row, or else its number.
    pub fn row(&self, row: usize) -> String {
        self.rows.get(row).map_or_else(|| row.to_string(), |name| format!("`{name}`"))
    }
}
