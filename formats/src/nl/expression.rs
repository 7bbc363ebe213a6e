//! Traces expressions, which the file holds in prefix order. No depth overflows the call stack.

use infima::Expr;

use super::operator::{Opcode, Operand};
use super::ranges::Ranges;
use super::scanner::{Result, Scanner};
use crate::error::Error;
use crate::limits;
use crate::stop::Stop;

/// An operator whose operands will be `Tracer::operands[first..end]`.
struct Pending {
    operator: Opcode,
    first: usize,
    end: usize,
}

pub struct Tracer<'a> {
    /// The variables, and then the defined variables, each once it has been read.
    pub variables: Vec<Option<Expr>>,
    pending: Vec<Pending>,
    operands: Vec<Operand>,
    ranges: &'a mut Ranges,
    steps: usize,
    stop: &'a Stop,
}

impl<'a> Tracer<'a> {
    pub fn new(
        variables: &[Expr],
        defined_variables: usize,
        ranges: &'a mut Ranges,
        stop: &'a Stop,
    ) -> Self {
        let mut variables: Vec<_> = variables.iter().copied().map(Some).collect();
        variables.resize(variables.len() + defined_variables, None);
        Self { variables, pending: Vec::new(), operands: Vec::new(), ranges, steps: 0, stop }
    }

    /// Counts one record against the limit.
    #[inline]
    pub fn step(&mut self, scanner: &Scanner) -> Result<()> {
        self.steps += 1;
        if self.steps > limits::STEPS {
            let limit = limits::STEPS;
            Err(scanner.damaged(format!("the model passes the limit of {limit} operations")))
        } else if self.stop.strikes(self.steps) {
            Err(Error::Stopped(None))
        } else {
            Ok(())
        }
    }

    pub fn expression(&mut self, scanner: &mut Scanner) -> Result<Expr> {
        loop {
            self.step(scanner)?;
            self.node(scanner)?;
            while let Some(ready) = self.pending.pop_if(|next| next.end == self.operands.len()) {
                let result = ready.operator.apply(&self.operands[ready.first..], self.ranges);
                self.operands.truncate(ready.first);
                self.operands.push(result.map_err(|feature| scanner.unsupported(feature))?);
            }
            if let Some(whole) = self.operands.pop_if(|_| self.pending.is_empty()) {
                return Ok(whole.number());
            }
        }
    }

    /// The sum of `terms` records, each a variable and its coefficient.
    pub fn linear(&mut self, scanner: &mut Scanner, terms: usize) -> Result<Expr> {
        let mut sum = None;
        for _ in 0..terms {
            self.step(scanner)?;
            scanner.start_record();
            let (variable, coefficient) = (self.variable(scanner)?, scanner.real("a coefficient")?);
            scanner.end_record()?;
            // A zero only marks a variable of the nonlinear part.
            if coefficient != 0.0 {
                let term = variable * coefficient;
                sum = Some(sum.map_or(term, |sum| sum + term));
            }
        }
        Ok(sum.unwrap_or(0.0.into()))
    }

    #[inline]
    fn node(&mut self, scanner: &mut Scanner) -> Result<()> {
        let leaf = match scanner.letter("an expression")? {
            b'o' => return self.operator(scanner),
            b'v' => self.variable(scanner)?,
            b'n' => scanner.real("a number")?.into(),
            b's' => (scanner.short("a whole number")? as f64).into(),
            b'l' => (scanner.integer("a whole number")? as f64).into(),
            b'f' => return Err(scanner.unsupported("an imported function")),
            b'h' => return Err(scanner.unsupported("a string")),
            _ => return Err(scanner.expected("an expression")),
        };
        self.operands.push(Operand::Number(leaf));
        scanner.end_record()
    }

    fn operator(&mut self, scanner: &mut Scanner) -> Result<()> {
        let code = scanner.integer("an operator's code")?;
        let operator = Opcode::with_code(code)
            .ok_or_else(|| scanner.damaged(format!("there is no operator {code}")))?
            .map_err(|feature| scanner.unsupported(feature))?;
        scanner.end_record()?;
        let arity = operator.arity().map_or_else(|| list_length(scanner), Ok)?;
        let first = self.operands.len();
        self.pending.push(Pending { operator, first, end: first.saturating_add(arity) });
        Ok(())
    }

    #[inline]
    fn variable(&self, scanner: &mut Scanner) -> Result<Expr> {
        let index = scanner.index("variable", self.variables.len())?;
        self.variables[index].ok_or_else(|| {
            scanner.damaged(format!("variable {index} is used before it is defined"))
        })
    }
}

fn list_length(scanner: &mut Scanner) -> Result<usize> {
    scanner.start_record();
    match scanner.count("the length of a list")? {
        0 => Err(scanner.damaged("this list of operands is empty")),
        length => scanner.end_record().map(|()| length),
    }
}
