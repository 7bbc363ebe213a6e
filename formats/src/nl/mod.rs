//! Reads AMPL's `.nl` files, text and binary, inside a trace.

mod assembly;
mod condition;
mod expression;
mod header;
mod names;
mod operator;
mod ranges;
mod scanner;
mod segments;
mod sol;

use infima::{Expr, Function, ad};

use self::assembly::{PartialModel, partial_outline};
use self::expression::Tracer;
use self::header::Header;
use self::names::Names;
use self::ranges::Ranges;
use self::scanner::{Result, Scanner};
use self::segments::Segments;
pub use self::sol::Sol;
use crate::diagnostic::Diagnostic;
use crate::error::Error;
use crate::model::{self, Model, Purpose};
use crate::stop::Stop;

/// A `.nl` file, with the text of its `.col` and `.row` files.
#[derive(Clone, Debug)]
pub struct File {
    pub bytes: Vec<u8>,
    pub columns: Option<String>,
    pub rows: Option<String>,
    /// The objective that the user chose, counted from 1. With 0 there is none.
    pub objective: Option<usize>,
}

impl File {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self { bytes, columns: None, rows: None, objective: None }
    }

    /// Pasted text may have non-breaking spaces.
    pub fn text(text: String) -> Self {
        Self::new(
            if text.is_ascii() { text } else { text.replace(['\u{A0}', '\u{202F}'], " ") }.into(),
        )
    }
}

pub fn starts_binary(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [b'b' | b'B' | b'h' | b'H' | b'z' | b'Z', b'0'..=b'9' | b' ' | b'\t' | b'\n', ..]
    )
}

/// No Minibex model starts like this.
pub fn starts_text(text: &str) -> bool {
    matches!(text.trim_start().as_bytes(), [b'g' | b'G', b'0'..=b'9' | b' ' | b'\t' | b'\n', ..])
}

/// The header, and a scanner for the segments after it.
fn open(file: &File) -> Result<(Header, Scanner<'_>)> {
    let mut scanner = Scanner::new(&file.bytes);
    let mut header = Header::read(&mut scanner)?;
    if let Some(number) = file.objective {
        // The first is the default, which a model without objectives takes too.
        if number > header.objectives.max(1) {
            let count = header.objectives;
            return Err(Error::invalid(format!(
                "there is no objective {number}: the model has {count}"
            )));
        }
        header.objective = number.checked_sub(1);
    }
    Ok((header, scanner))
}

pub fn sol(file: &File) -> Result<Sol> {
    open(file).map(|(header, _)| Sol::new(header))
}

pub fn read(file: &File, purpose: Purpose, stop: &Stop) -> Result<Model> {
    let mut ranges = Ranges::default();
    let mut model = pass(file, purpose, &mut ranges, stop)?;
    if let Some(mut ranges) = ranges.found(&model.function, &model.outline.sides())? {
        model = pass(file, purpose, &mut ranges, stop)?;
    }
    if purpose == Purpose::Roots {
        model::check_square(&model.function).map_err(Error::invalid)?;
    }
    Ok(model)
}

/// Reads the file once. The function's last outputs are those that `ranges` wants.
fn pass(file: &File, purpose: Purpose, ranges: &mut Ranges, stop: &Stop) -> Result<Model> {
    let ((header, scanner), mut warnings) = (open(file)?, Vec::new());
    if header.objectives > 1 && file.objective.is_none() {
        let message = format!("only the first of {} objectives is used", header.objectives);
        warnings.push(Diagnostic::new(message));
    }
    if scanner.may_have_lost_digits() {
        let message =
            "the last line has no line end: if the file was cut, its last number is wrong";
        warnings.push(Diagnostic::new(message));
    }
    let names = Names::new(file, &header, &mut warnings);

    let (function, assembly) = trace(header.variables, |variables| {
        let tracer = Tracer::new(variables, header.defined_variables, ranges, stop);
        let mut segments = Segments::new(scanner, &header, &names, tracer);
        let (assembly, mut outputs) = match segments.read() {
            Ok(()) => PartialModel::new(&segments.content, &header, &names, variables, purpose),
            Err(Error::Stopped(_)) => {
                let outline = partial_outline(&segments.content, &header, &names);
                Err(Error::Stopped(outline.map(Box::new)))
            }
            Err(error) => Err(error),
        }?;
        outputs.extend(ranges.wanted());
        Ok((assembly, outputs))
    })?;
    Ok(assembly.model(function, header, warnings))
}

/// Traces a function that may fail, and that gives something beside its outputs.
fn trace<T>(
    variables: usize,
    f: impl FnOnce(&[Expr]) -> Result<(T, Vec<Expr>)>,
) -> Result<(Function, T)> {
    let mut beside = Err(Error::Stopped(None));
    let function = Function::trace_vector(variables, |x| {
        let mut outputs = Vec::new();
        beside = f(x).map(|(beside, traced)| {
            outputs = traced;
            beside
        });
        outputs
    });
    // A trace that has run out of memory gives dummy values, which may cause any other failure.
    if let Err(ad::Error::TooLarge(_)) = function {
        return Err(Error::Stopped(None));
    }
    let beside = beside?;
    Ok((function.map_err(infima::Error::from)?, beside))
}
