//! Turns a parsed model into bounds and a traced function.

use infima::{Bounds, Expr, Function, ad};

use super::finding::{BOUNDS, Cause, Finding, Result};
use super::limits;
use super::machine::Machine;
use super::syntax::{Code, Declaration, Syntax};
use super::value::{Computed, Ends, Matrix, Shape, Value};
use crate::model::{self, Direction, Model, Outline, Purpose};
use crate::stop::Stop;

struct Elaborator<'a> {
    text: &'a str,
    syntax: &'a Syntax,
    machine: Machine<'a>,
    shapes: Vec<Shape>,
    names: Vec<String>,
    bounds: Vec<(Ends, Bounds)>,
}

pub fn model(text: &str, syntax: &Syntax, purpose: Purpose, stop: &Stop) -> Result<Model> {
    let mut elaborator = Elaborator {
        text,
        syntax,
        machine: Machine::new(text, syntax, stop),
        shapes: Vec::new(),
        names: Vec::new(),
        bounds: Vec::new(),
    };
    syntax.constants.iter().try_for_each(|constant| elaborator.constant(constant))?;
    syntax.variables.iter().try_for_each(|variable| elaborator.variable(variable))?;

    let mut failure = None;
    let function = Function::trace_vector(elaborator.names.len(), |variables| {
        elaborator.outputs(variables).map_err(|error| failure = Some(error)).unwrap_or_default()
    });
    let Elaborator { names, bounds, machine, .. } = elaborator;
    let direction = syntax.objective.as_ref().map_or(Direction::Minimize, |goal| goal.direction);
    let (bounds, exact) = bounds.into_iter().unzip();
    let outline = Outline { names, bounds, exact, direction };
    // A trace that has run out of memory gives dummy values, which may cause any other failure.
    if let Err(ad::Error::TooLarge(_)) = function {
        failure = Some(Finding::stopped());
    }
    if let Some(mut failure) = failure {
        if let Cause::Stop(known) = &mut failure.cause {
            *known = Some(outline.into());
        }
        return Err(failure);
    }
    let function = function.map_err(|error| Finding::new(syntax.end, error.to_string()))?;
    if purpose == Purpose::Roots {
        model::check_square(&function).map_err(|fault| Finding::new(syntax.end, fault))?;
    }
    let (equalities, mut integers) = (machine.constraints.equalities, machine.integers);
    integers.sort_unstable();
    integers.dedup();
    let warnings = syntax.warnings.iter().map(|warning| warning.diagnostic(text)).collect();
    Ok(Model { outline, function, equalities, integers, guess: None, warnings })
}

impl Elaborator<'_> {
    fn constant(&mut self, constant: &Declaration) -> Result<()> {
        let Some(code) = &constant.value else { return Ok(()) };
        let shape = self.machine.shape(constant)?;
        let value = self.declared(constant, code, |value, machine| {
            let shape = if constant.sizes[0].is_some() { shape } else { value.shape() };
            check_fits(value, shape)?;
            // Each entry is checked now and brought into the trace later.
            machine.budget.spend(shape.count().saturating_mul(3))?;
            Matrix::build(shape, &mut machine.budget, |i, j| match value.at(i, j) {
                number @ Value::Number(_) => number.constant().map(|_| number.clone()),
                other => Ok(other.clone()),
            })
        })?;
        self.machine.store(constant.slot, value);
        Ok(())
    }

    fn variable(&mut self, variable: &Declaration) -> Result<()> {
        let (name, shape) = (variable.name.of(self.text), self.machine.shape(variable)?);
        if shape.count() > limits::VARIABLES - self.names.len() {
            let (name, limit) = (variable.name.excerpt(self.text), limits::VARIABLES);
            let message = format!("`{name}` takes the model past the limit of {limit} variables");
            return Err(Finding::new(variable.name, message));
        }
        let mut is_pair = false;
        let bounds = match &variable.value {
            None => Ok(vec![([None; 2], Bounds::enclosed(None, None)); shape.count()]),
            Some(code) => self.declared(variable, code, |value, _| {
                check_fits(value, shape).inspect_err(|_| is_pair = value.entries().len() == 2)?;
                shape.places().map(|(i, j)| value.at(i, j).exact_bounds()).collect()
            }),
        };
        let bounds = bounds.map_err(|error| if is_pair { error.help(BOUNDS) } else { error })?;
        self.bounds.extend(bounds);
        self.shapes.push(shape);
        self.names.extend(shape.places().map(|(i, j)| match variable.sizes {
            [None, _] => name.to_owned(),
            _ if shape.is_vector() => format!("{name}({})", i + j + 1),
            _ => format!("{name}({},{})", i + 1, j + 1),
        }));
        Ok(())
    }

    /// Evaluates and converts the right side of a declaration. An error names what is declared.
    fn declared<T>(
        &mut self,
        declaration: &Declaration,
        code: &Code,
        convert: impl FnOnce(&Value, &mut Machine) -> Computed<T>,
    ) -> Result<T> {
        let machine = &mut self.machine;
        let value = machine.forecast([code]).and_then(|()| machine.evaluate(code));
        let converted = value.and_then(|value| {
            convert(&value, machine).map_err(|fault| machine.error(machine.span(code), fault))
        });
        converted.map_err(|mut error| {
            error.message =
                format!("for `{}`, {}", declaration.name.excerpt(self.text), error.message);
            error
        })
    }

    fn outputs(&mut self, variables: &[Expr]) -> Result<Vec<Expr>> {
        let machine = &mut self.machine;
        machine.enter_trace();
        let mut entries =
            variables.iter().zip(0..).map(|(&value, axis)| Value::Variable { value, axis });
        for (variable, &shape) in self.syntax.variables.iter().zip(&self.shapes) {
            let own = entries.by_ref().take(shape.count()).collect();
            machine.store(variable.slot, Matrix::of(shape, own));
        }
        let mut outputs = Vec::new();
        let objective = self.syntax.objective.iter().map(|objective| &objective.code);
        machine.forecast(objective.chain([&self.syntax.constraints]))?;
        if let Some(objective) = &self.syntax.objective {
            let value = machine.evaluate(&objective.code)?.number();
            outputs
                .push(value.map_err(|fault| machine.error(machine.span(&objective.code), fault))?);
        }
        machine.run(self.syntax.constraints.clone())?;
        outputs.append(&mut machine.constraints.functions);
        Ok(outputs)
    }
}

/// A scalar fills any shape.
fn check_fits(value: &Value, shape: Shape) -> Computed<()> {
    match value.shape() {
        found if found == shape || found == Shape::SCALAR => Ok(()),
        found => Err(format!("expected {shape}, found {found}")),
    }
}
