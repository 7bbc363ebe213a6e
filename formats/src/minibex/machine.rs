//! Runs postfix code. Inside a trace, that records the model's functions.

use infima::{Expr, Real};

use super::finding::{Finding, Result, Span};
use super::index::index;
use super::limits::{self, StepAllowance};
use super::syntax::{Action, Code, Declaration, Loop, Op, Operator, Relation, Slot, Syntax};
use super::value::{Computed, Impossible, Shape, Value};
use crate::model::Constraints;
use crate::stop::Stop;

pub struct Machine<'a> {
    text: &'a str,
    pub syntax: &'a Syntax,
    slots: Vec<Value>,
    stack: Vec<Value>,
    depth: usize,
    pub budget: StepAllowance,
    stop: &'a Stop,
    /// The steps run or foreseen.
    steps: usize,
    pub constraints: Constraints,
    /// The variables that must be whole numbers, as they were named.
    pub integers: Vec<usize>,
}

impl<'a> Machine<'a> {
    pub fn new(text: &'a str, syntax: &'a Syntax, stop: &'a Stop) -> Self {
        let mut slots = vec![Value::Number(0.0.into()); syntax.slots as usize];
        for &(slot, number) in &syntax.literals {
            slots[slot as usize] = number.into();
        }
        Self {
            text,
            syntax,
            slots,
            stack: Vec::with_capacity(16),
            depth: 0,
            budget: StepAllowance::default(),
            stop,
            steps: 0,
            constraints: Constraints::default(),
            integers: Vec::new(),
        }
    }

    pub fn store(&mut self, slot: Slot, value: Value) {
        self.slots[slot as usize] = value;
    }

    /// Brings the literals and the constants into the trace that has just begun.
    pub fn enter_trace(&mut self) {
        let literals = self.syntax.literals.iter().map(|&(slot, _)| slot);
        for slot in literals.chain(self.syntax.constants.iter().map(|constant| constant.slot)) {
            self.store(slot, self.slots[slot as usize].traced());
        }
    }

    /// The text of the expression that `code` computes.
    pub fn span(&self, code: &Code) -> Span {
        let steps = self.syntax.code[code.clone()].iter().map(|step| step.span);
        steps.reduce(Span::hull).unwrap_or_default()
    }

    /// An error about the text at `span`.
    pub fn error(&self, span: Span, fault: Impossible) -> Box<Finding> {
        let is_about_shape = fault.contains("a row of");
        let error = Finding::new(span, fault);
        if is_about_shape { error.or_decimal_comma(span.of(self.text).as_bytes()) } else { error }
    }

    pub fn evaluate(&mut self, code: &Code) -> Result<Value> {
        self.run(code.clone())?;
        Ok(self.pop())
    }

    pub fn shape(&mut self, declaration: &Declaration) -> Result<Shape> {
        let mut size = |code: &Option<Code>| {
            let Some(code) = code else { return Ok(1) };
            let size = self.evaluate(code)?.whole().and_then(|size| usize::try_from(size).ok());
            size.filter(|&size| size > 0).ok_or_else(|| {
                let name = declaration.name.excerpt(self.text);
                let message = format!("the size of `{name}` must be a whole number, at least 1");
                Finding::new(self.span(code), message)
            })
        };
        Ok(Shape { rows: size(&declaration.sizes[0])?, columns: size(&declaration.sizes[1])? })
    }

    pub fn run(&mut self, code: Code) -> Result<()> {
        let mut next = code.start;
        while next < code.end {
            self.heed_stop()?;
            let step = self.syntax.code[next];
            next += 1;
            match step.action {
                Action::Call(function) => {
                    self.nested(step.span, |m| m.call(function, step.span))?
                }
                Action::Loop(repeat) => {
                    let body = next..next + repeat.steps as usize;
                    next = body.end;
                    self.nested(step.span, |m| m.repeat(repeat, body, step.span))?;
                }
                Action::Apply(op) => {
                    self.apply(op, step.span).map_err(|f| self.error(step.span, f))?
                }
            }
        }
        Ok(())
    }

    #[inline]
    pub fn heed_stop(&mut self) -> Result<()> {
        self.steps += 1;
        if self.stop.strikes(self.steps) { Err(Finding::stopped()) } else { Ok(()) }
    }

    pub fn spend(&mut self, steps: usize, span: Span) -> Result<()> {
        self.budget.spend(steps).map_err(|fault| Finding::new(span, fault))
    }

    pub fn nested(
        &mut self,
        span: Span,
        inner: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if self.depth == limits::NESTING {
            return Err(Finding::new(span, limits::too_deep(limits::NESTING)));
        }
        self.depth += 1;
        inner(self)?;
        self.depth -= 1;
        Ok(())
    }

    fn call(&mut self, function: u32, span: Span) -> Result<()> {
        let function = &self.syntax.functions[function as usize];
        for parameter in function.parameters.iter().rev() {
            let (argument, shape) = (self.pop(), self.shape(parameter)?);
            if argument.shape() != shape {
                let (name, found) = (parameter.name.excerpt(self.text), argument.shape());
                return Err(self.error(span, format!("`{name}` must be {shape}, but is {found}")));
            }
            self.store(parameter.slot, argument);
        }
        self.spend(1, span)?;
        self.run(function.body.clone())
    }

    /// Takes a loop's range from the stack, pays for its rounds, and gives its counter's values.
    pub fn rounds(
        &mut self,
        repeat: Loop,
        span: Span,
    ) -> Result<impl Iterator<Item = Value> + use<>> {
        let (last, first) = (self.pop().whole(), self.pop().whole());
        let (Some(Ok(first)), Some(Ok(last))) = (first.map(i32::try_from), last.map(i32::try_from))
        else {
            let message = format!("a range needs whole constants of at most {} in size", i32::MAX);
            return Err(Finding::new(span, message));
        };
        if repeat.is_sum && last < first {
            return Err(Finding::new(span, format!("the sum over {first}:{last} is empty")));
        }
        let rounds = usize::try_from(i64::from(last) - i64::from(first) + 1).unwrap_or(0);
        self.spend(rounds.max(1), span)?;
        Ok((first..=last).map(|counter| Value::Number(f64::from(counter).into())))
    }

    fn repeat(&mut self, repeat: Loop, body: Code, span: Span) -> Result<()> {
        for (round, counter) in self.rounds(repeat, span)?.enumerate() {
            self.store(repeat.counter, counter);
            self.run(body.clone())?;
            if repeat.is_sum && round > 0 {
                let add = Op::Arithmetic(Operator::Add);
                self.apply(add, span).map_err(|fault| self.error(span, fault))?;
            }
        }
        Ok(())
    }

    // Not inlined, so that the frames that recursion stacks up stay small.
    #[inline(never)]
    fn apply(&mut self, op: Op, span: Span) -> Computed<()> {
        self.budget.spend(1)?;
        let base = self.stack.len() - op.operands();
        let (x, budget) = (&self.stack[base..], &mut self.budget);
        let result = match op {
            Op::Whole(number) => Value::Number(f64::from(number).into()),
            Op::Pi => Value::Number(Expr::pi()),
            Op::Infinity => Value::Infinity { negative: false },
            Op::Load(slot) => self.slots[slot as usize].clone(),
            Op::Negate => x[0].negated(budget)?,
            Op::Transpose => x[0].transposed(budget)?,
            Op::Arithmetic(operator) => x[0].combine(operator, &x[1], budget)?,
            Op::Builtin(builtin, _) => {
                budget.spend(x.iter().map(|argument| argument.entries().len()).sum())?;
                builtin.apply(x)?
            }
            Op::Interval => Value::interval(&x[0], &x[1], || has_like_ends(span.of(self.text)))?,
            Op::Ball => Value::ball(&x[0], &x[1])?,
            Op::Row(_) => Value::row(x, budget)?,
            Op::Column(_) => Value::column(x, budget)?,
            Op::Index(subscript) => index(subscript, x, budget)
                .map_err(|fault| format!("in `{}`, {fault}", span.excerpt(self.text)))?,
            Op::Store(slot) => {
                self.slots[slot as usize] = self.pop();
                return Ok(());
            }
            Op::Constrain(relation) => {
                let (right, left) = (self.pop(), self.pop());
                return self.constrain(&left, relation, &right);
            }
            Op::Integer => {
                let variables = self.pop();
                return self.require_whole(&variables, span);
            }
        };
        self.stack.truncate(base);
        self.stack.push(result);
        Ok(())
    }

    /// Adds constraints that compare two values entry by entry, or each entry with one number. A row
    /// vector may not be compared with a number, since a decimal comma makes one by mistake: `2*(x -
    /// 0,5) <= 1`.
    fn constrain(&mut self, left: &Value, relation: Relation, right: &Value) -> Computed<()> {
        let shape = match (left.shape(), right.shape()) {
            (Shape::SCALAR, shape) | (shape, Shape::SCALAR) if shape.rows > 1 => shape,
            (left, right) if left == right => left,
            (left, right) => return Err(format!("cannot compare {left} with {right}")),
        };
        self.budget.spend(shape.count().saturating_mul(4))?;
        let constraints = &mut self.constraints;
        for (i, j) in shape.places() {
            let (left, right) = (left.at(i, j).number()?, right.at(i, j));
            match relation {
                Relation::AtMost => constraints.at_most_zero(left - right.number()?),
                Relation::AtLeast => constraints.at_most_zero(right.number()? - left),
                Relation::Equal => constraints.zero(left - right.number()?),
                Relation::Within => {
                    let [lower, upper] = right.bounds()?;
                    if let Some(lower) = lower {
                        constraints.at_most_zero(Expr::within(lower) - left);
                    }
                    if let Some(upper) = upper {
                        constraints.at_most_zero(left - Expr::within(upper));
                    }
                }
            }
        }
        Ok(())
    }

    fn require_whole(&mut self, variables: &Value, span: Span) -> Computed<()> {
        self.budget.spend(variables.entries().len())?;
        for entry in variables.entries() {
            let &Value::Variable { axis, .. } = entry else {
                let call = span.excerpt(self.text);
                return Err(format!(
                    "`{call}` is not supported: only a variable can be an integer"
                ));
            };
            self.integers.push(axis as usize);
        }
        Ok(())
    }

    fn pop(&mut self) -> Value {
        self.stack.pop().expect("the parser emits an operation after its operands")
    }
}

/// Whether the text `[a, b]` has the same number at both ends. An interval inside an end spoils that,
/// since each is an unknown number of its own.
fn has_like_ends(interval: &str) -> bool {
    let text: String = interval.split_whitespace().collect();
    let ends = text.strip_prefix('[').and_then(|text| text.strip_suffix(']'));
    ends.and_then(|ends| ends.split_at_checked(ends.len() / 2)).is_some_and(|(lower, rest)| {
        rest.strip_prefix(',') == Some(lower)
            && !(lower.contains(['[', '<']) && lower.contains(','))
    })
}
