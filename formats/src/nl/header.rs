//! The ten lines of text that start every `.nl` file.

use std::ops::Range;

use super::scanner::{Encoding, Result, Scanner};
use crate::limits;

/// The most constraints, objectives and defined variables, each.
const MOST_ROWS: usize = 1_000_000;
const MOST_OPTIONS: usize = 9;
const COUNT: &str = "a count of the header";

/// The sizes have been checked against each other, the limits and the length of the file.
#[derive(Clone, Debug)]
pub struct Header {
    /// AMPL's own options, which it wants back with the solution.
    pub options: Vec<i64>,
    /// One more of those, which is there if the second is 3.
    pub bound_tolerance: Option<f64>,
    pub variables: usize,
    pub constraints: usize,
    pub objectives: usize,
    /// The objective to optimize, counted from 0. It is the first unless the user chooses.
    pub objective: Option<usize>,
    pub logical_constraints: usize,
    pub defined_variables: usize,
    /// The linear terms of all constraints, and of all objectives.
    pub nonzeros: [usize; 2],
    /// In ascending order, with the binary ones.
    pub integers: Vec<usize>,
    pub binaries: Range<usize>,
}

impl Header {
    /// Leaves the scanner ready for the segments.
    pub fn read(scanner: &mut Scanner) -> Result<Self> {
        let is_binary = match scanner.letter("a .nl header")?.to_ascii_lowercase() {
            b'g' => false,
            b'b' => true,
            b'h' | b'z' => return Err(scanner.unsupported("this kind of binary .nl file")),
            _ => return Err(scanner.expected("the `g` or `b` that starts a .nl file")),
        };
        let (options, bound_tolerance) = options(scanner)?;

        scanner.start_record();
        let variables = size(scanner, "variables", limits::VARIABLES)?;
        let constraints = size(scanner, "constraints", MOST_ROWS)?;
        let objectives = size(scanner, "objectives", MOST_ROWS)?;
        let [_ranges, _equations, logical_constraints] = rest_of_line(scanner, 0)?;
        let [_nonlinear_constraints, _nonlinear_objectives] = line(scanner, 2)?;
        let [_nonlinear_network, _linear_network] = line(scanner, 2)?;
        scanner.start_record();
        let (in_constraints, in_objectives) = (scanner.count(COUNT)?, scanner.count(COUNT)?);
        // Files from before 1993 have no nonlinear integers, and none of the counts to place them.
        let kinds_of_integer = if scanner.is_line_over() { 2 } else { 5 };
        let [in_both] = rest_of_line(scanner, 0)?;
        let nonlinear = [in_constraints, in_objectives, in_both];
        let [_arcs, _functions, arithmetic] = line(scanner, 2)?;
        let encoding = match arithmetic {
            _ if !is_binary => Encoding::Text,
            0 if cfg!(target_endian = "big") => Encoding::BigEndian,
            0 | 1 => Encoding::LittleEndian,
            2 => Encoding::BigEndian,
            _ => return Err(scanner.unsupported("binary arithmetic other than IEEE's")),
        };
        let (integers, binaries) = integers(variables, nonlinear, line(scanner, kinds_of_integer)?)
            .ok_or_else(|| scanner.damaged("the counts of the kinds of variable do not add up"))?;
        let nonzeros = line(scanner, 2)?;
        let [_longest_row_name, _longest_column_name] = line(scanner, 2)?;
        let defined = line::<5>(scanner, 5)?.into_iter().fold(0, usize::saturating_add);
        let defined_variables = checked(scanner, defined, "defined variables", MOST_ROWS)?;

        scanner.encoding = encoding;
        Ok(Self {
            options,
            bound_tolerance,
            variables,
            constraints,
            objectives,
            objective: Some(0),
            logical_constraints,
            defined_variables,
            nonzeros,
            integers,
            binaries,
        })
    }
}

fn options(scanner: &mut Scanner) -> Result<(Vec<i64>, Option<f64>)> {
    let count = if scanner.is_line_over() { 0 } else { scanner.count("the number of options")? };
    if count > MOST_OPTIONS {
        return Err(scanner.expected("a number of options below 10"));
    }
    let mut options = vec![0; count];
    for option in &mut options {
        if !scanner.is_line_over() {
            *option = scanner.integer("an option")?;
        }
    }
    let tolerance = match options.get(1) {
        Some(3) if scanner.is_line_over() => Some(0.0),
        Some(3) => Some(scanner.real("a tolerance")?),
        _ => None,
    };
    scanner.skip_line();
    Ok((options, tolerance))
}

fn size(scanner: &mut Scanner, things: &str, limit: usize) -> Result<usize> {
    let size = scanner.count("a size")?;
    checked(scanner, size, things, limit)
}

/// Each thing takes at least a byte, so a small file cannot ask for much memory.
fn checked(scanner: &Scanner, size: usize, things: &str, limit: usize) -> Result<usize> {
    let fault = match size {
        _ if size > scanner.bytes_left() => "the file is too short to hold them".to_owned(),
        _ if size > limit => format!("the limit is {limit}"),
        _ => return Ok(size),
    };
    Err(scanner.damaged(format!("the header announces {size} {things}, but {fault}")))
}

fn line<const N: usize>(scanner: &mut Scanner, required: usize) -> Result<[usize; N]> {
    scanner.start_record();
    rest_of_line(scanner, required)
}

/// The format grows by counts at the ends of lines, so those may be missing, or unknown.
fn rest_of_line<const N: usize>(scanner: &mut Scanner, required: usize) -> Result<[usize; N]> {
    let mut counts = [0; N];
    for (k, count) in counts.iter_mut().enumerate() {
        if k < required || !scanner.is_line_over() {
            *count = scanner.count(COUNT)?;
        }
    }
    scanner.skip_line();
    Ok(counts)
}

/// The integer variables, and those of them that are binary.
///
/// Variables come in blocks: nonlinear in both constraints and objectives, in constraints alone,
/// in objectives alone, and linear. Each block ends in its integers. The count of those that are
/// nonlinear in objectives reaches to the end of the third block, if there is one.
fn integers(
    variables: usize,
    [in_constraints, in_objectives, in_both]: [usize; 3],
    [binary, linear, of_both, of_constraints, of_objectives]: [usize; 5],
) -> Option<(Vec<usize>, Range<usize>)> {
    let ends = [in_both, in_constraints, in_constraints.max(in_objectives), variables];
    let counts = [of_both, of_constraints, of_objectives, binary.checked_add(linear)?];
    let (mut integers, mut start) = (Vec::new(), 0);
    for (end, count) in ends.into_iter().zip(counts) {
        let first = end.checked_sub(count).filter(|&first| first >= start && end <= variables)?;
        integers.extend(first..end);
        start = end;
    }
    Some((integers, variables - linear - binary..variables - linear))
}
