//! A traced function.

use std::any::TypeId;
use std::sync::Arc;

use super::expr::{self, Expr};
use super::node::{Graph, Id, LastCall, Node};
use crate::environment::MaskedTraps;
use crate::{Error, Real};

/// A function recorded once, to be evaluated with any [`Real`] and at any run-time dimension.
/// Clones share the record.
///
/// ```
/// use infima_ad::{Function, Interval, Real};
///
/// let weights = vec![1.0, 2.0, 3.0];
/// let f = Function::trace(3, |x| x.iter().zip(&weights).map(|(x, &w)| x.sqr() * w).sum())?;
/// assert_eq!(f.eval(&[1.0, 1.0, 1.0])?, [6.0]);
/// assert_eq!(f.eval(&[Interval::new(-1.0, 1.0)?; 3])?, [Interval::new(0.0, 6.0)?]);
/// # Ok::<(), infima_ad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Function {
    pub(crate) graph: Arc<Graph>,
    pub(crate) outputs: Vec<Id>,
    pub(super) variables: usize,
    pub(super) parameters: usize,
}

impl Function {
    /// Records a function of `variables` variables by calling it once.
    pub fn trace(variables: usize, f: impl FnOnce(&[Expr]) -> Expr) -> Result<Self, Error> {
        Self::trace_vector(variables, |x| [f(x)])
    }

    /// Records a function with several outputs.
    pub fn trace_vector<Y>(variables: usize, f: impl FnOnce(&[Expr]) -> Y) -> Result<Self, Error>
    where
        Y: IntoIterator<Item = Expr>,
    {
        Self::trace_with_parameters(variables, 0, |x, _| f(x))
    }

    /// Records a function of variables and of parameters. Parameters get new values at each
    /// evaluation, and no derivatives are taken by them.
    pub fn trace_with_parameters<Y>(
        variables: usize,
        parameters: usize,
        f: impl FnOnce(&[Expr], &[Expr]) -> Y,
    ) -> Result<Self, Error>
    where
        Y: IntoIterator<Item = Expr>,
    {
        let mut f = Some(f);
        let (graph, outputs) = expr::record(variables.saturating_add(parameters), &mut |inputs| {
            let (x, p) = inputs.split_at(variables);
            f.take().map_or_else(Vec::new, |f| f(x, p).into_iter().collect())
        })?;
        Ok(Self { graph: Arc::new(graph), outputs, variables, parameters })
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The number of parameters.
    pub fn parameters(&self) -> usize {
        self.parameters
    }

    /// The number of outputs.
    pub fn outputs(&self) -> usize {
        self.outputs.len()
    }

    /// Replays the function on the variables, followed by the parameters, and returns its outputs.
    pub fn eval<T: Real>(&self, inputs: &[T]) -> Result<Vec<T>, Error> {
        Error::check_length("inputs", self.inputs(), inputs.len())?;
        let is_plain = TypeId::of::<T>() == TypeId::of::<f64>();
        let _masked = if is_plain { MaskedTraps::new() } else { MaskedTraps::checked()? };
        let values = self.values(inputs, &self.graph.uses(&self.outputs));
        Ok(self.outputs.iter().map(|&id| values[id as usize]).collect())
    }

    pub(crate) fn inputs(&self) -> usize {
        self.variables + self.parameters
    }

    /// The value of each node that has uses, and zero for the others.
    pub(crate) fn values<T: Real>(&self, inputs: &[T], uses: &[u32]) -> Vec<T> {
        let (mut values, mut last) = (Vec::with_capacity(uses.len()), LastCall::NONE);
        for (id, &node) in self.graph.nodes.iter().enumerate() {
            values.push(match node {
                Node::Input => inputs[id],
                _ if uses[id] == 0 => T::zero(),
                Node::Call(site, k) => {
                    let call = &self.graph.calls[site as usize];
                    last.results(site, || call.results(&|a| values[a as usize]))[k as usize]
                }
                _ => self.graph.apply(node, |a| values[a as usize]),
            });
        }
        values
    }

    /// The function of its first output alone.
    pub(crate) fn first_output(&self) -> Result<Self, Error> {
        let first = self.outputs.first().map(|&id| self.with_outputs(vec![id]));
        first.ok_or(Error::Length { what: "outputs", expected: 1, found: 0 })
    }

    /// The same record with other outputs.
    pub(crate) fn with_outputs(&self, outputs: Vec<Id>) -> Self {
        Self { graph: Arc::clone(&self.graph), outputs, ..*self }
    }
}
