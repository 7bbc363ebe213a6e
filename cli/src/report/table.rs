//! Tables that fit a terminal.

/// Up to this many variables stand side by side. More go one to a line.
const ACROSS: usize = 3;
/// The most lines of entries.
const DOWN: usize = 30;

/// A point or a box: its label, a cell for each variable, and a remark.
pub struct Entry {
    label: String,
    cells: Vec<String>,
    remark: &'static str,
}

impl Entry {
    /// Takes only the cells that will be shown, as each is slow to round.
    pub fn new(label: String, cells: impl Iterator<Item = String>, remark: &'static str) -> Self {
        Self { label, cells: cells.take(DOWN).collect(), remark }
    }
}

/// Shows as many entries as fit, and says so if there are more.
pub fn by_variable(names: &[String], entries: impl Iterator<Item = Entry>) -> String {
    let is_wide = names.len() > ACROSS;
    let mut entries = entries.peekable();
    let header = Entry::new(String::new(), names.iter().cloned(), "");
    let shown = entries.by_ref().take(if is_wide { ACROSS } else { DOWN });
    let mut rows: Vec<Vec<String>> = std::iter::once(header)
        .chain(shown)
        .map(|Entry { label, cells, remark }| {
            [vec![label], cells, vec![remark.to_owned()]].concat()
        })
        .collect();
    if is_wide {
        rows =
            (0..rows[0].len()).map(|k| rows.iter().map(|row| row[k].clone()).collect()).collect();
    }
    let mut table = aligned(&rows);
    if entries.peek().is_some() || names.len() > DOWN {
        table += "  The table is cut short; --json gives all of it.\n";
    }
    table
}

/// Indented lines with their columns lined up. The rows must be equally long.
pub fn aligned(rows: &[Vec<String>]) -> String {
    let width = |k: usize| rows.iter().map(|row| row[k].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let padding = |cell: &String, width| " ".repeat(width - cell.chars().count());
        let cells =
            row.iter().zip(&widths).map(|(cell, &w)| format!("  {cell}{}", padding(cell, w)));
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).filter(|line| !line.is_empty()).map(|line| line + "\n").collect()
}
