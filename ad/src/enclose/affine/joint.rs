//! Affine forms of all outputs, in which a term that several of them share has one error.
//!
//! Each output is a constant plus multiples of terms. On a box, each term has the form
//! centre + Σ coefficient·d + error·ε, where ε is some number in [−1, 1] at each point at which the
//! term is defined. That number is the same in every output, so it gets a column beside the
//! coordinates d, and cancels when outputs are combined. The errors of the other terms, the widths of
//! the constants and the rounding of the sums go into each output's radius.

use std::cell::Cell;
use std::sync::Arc;

use super::arithmetic::AffineForms;
use super::tuning::OPENINGS;
use crate::graph::linear::collect_like_terms;
use crate::graph::node::Id;
use crate::{Error, Function, Interval};

/// Covers every underflow of one row.
const UNDERFLOW: f64 = 1e-290;
/// A row with larger numbers says nothing, so that its users meet no overflow.
const LARGEST: f64 = 1e290;

/// A multiple of a term.
#[derive(Debug)]
struct TermMultiple {
    term: usize,
    /// The factor, as a midpoint and a radius.
    factor: [f64; 2],
    /// The place in the row of the term's error, if it is shared.
    error: Option<usize>,
    /// The place in the row of each coefficient of the term.
    places: Box<[usize]>,
}

#[derive(Debug)]
struct JointOutput {
    constant: Interval,
    summands: Vec<TermMultiple>,
    columns: Vec<usize>,
    /// Where its entries start among those of all rows.
    first: usize,
}

/// One output on one box: wherever it is defined, it is within `radius` of
/// centre + Σ coefficient·z, for a z in [−1, 1] that is the same for all outputs.
#[derive(Clone, Copy, Debug)]
pub struct JointForm<'a> {
    /// It is finite.
    pub centre: f64,
    /// If it is infinite, the coefficients are zero.
    pub radius: f64,
    /// In ascending order. The first are variables, as x = mid + rad·z, and the rest are errors.
    pub columns: &'a [usize],
    /// One finite number for each column.
    pub coefficients: &'a [f64],
    /// For each column, an estimate of how much of all errors comes from its width. It proves nothing.
    pub shares: &'a [f64],
}

/// A function compiled for joint forms, and these forms on one of a batch of boxes. Clones share
/// the code.
#[derive(Clone, Debug)]
pub struct JointForms {
    terms: AffineForms,
    outputs: Arc<[JointOutput]>,
    columns: usize,
    cost: usize,
    /// The centre and the radius of each output.
    lines: Vec<[f64; 2]>,
    coefficients: Vec<f64>,
    shares: Vec<f64>,
}

impl JointForms {
    /// Compiles a function without parameters, unless it needs more than `limit` coefficients.
    pub fn new(function: &Function, limit: usize) -> Result<Self, Error> {
        let graph = &*function.graph;
        let budget = Cell::new(OPENINGS * graph.nodes.len());
        let open = |_| budget.replace(budget.get().saturating_sub(1)) > 0;
        let mut readers = vec![0; graph.nodes.len()];
        let flattened = |&root: &Id| {
            let mut terms = Vec::new();
            let constant = graph.flatten(root, &open, &mut terms).enclosure;
            collect_like_terms(&mut terms);
            terms.iter().for_each(|term| readers[term.id as usize] += 1);
            (constant, terms)
        };
        let sums: Vec<_> = function.outputs.iter().map(flattened).collect();
        let ids: Vec<Id> =
            (0..readers.len() as Id).filter(|&id| readers[id as usize] > 0).collect();
        let is_shared = |&id: &Id| id as usize >= function.variables() && readers[id as usize] > 1;
        let shared: Vec<Id> = ids.iter().copied().filter(is_shared).collect();
        let terms = AffineForms::new(&function.with_outputs(ids.clone()), limit)?;

        let term_of = |id: Id| ids.partition_point(|&other| other < id);
        let support = |id: Id| terms.program.outputs[term_of(id)].1.iter().copied();
        let error_column = |id: Id| Some(function.variables() + shared.binary_search(&id).ok()?);
        let (mut outputs, mut entries, mut products) = (Vec::new(), 0, 0);
        for (constant, sum) in sums {
            let all = sum.iter().flat_map(|term| support(term.id).chain(error_column(term.id)));
            let mut columns: Vec<usize> = all.collect();
            products += columns.len() + 2 * sum.len();
            if products > limit {
                return Err(Error::TooLarge(limit));
            }
            columns.sort_unstable();
            columns.dedup();
            let place = |column: usize| columns.partition_point(|&other| other < column);
            let summands = sum.iter().map(|term| TermMultiple {
                term: term_of(term.id),
                factor: [term.factor.enclosure.mid(), term.factor.enclosure.rad()],
                error: error_column(term.id).map(place),
                places: support(term.id).map(place).collect(),
            });
            let (summands, first) = (summands.collect(), entries);
            entries += columns.len();
            outputs.push(JointOutput { constant, summands, columns, first });
        }
        Ok(Self {
            terms,
            columns: function.variables() + shared.len(),
            cost: 6 * products,
            lines: vec![[0.0, f64::INFINITY]; outputs.len()],
            outputs: outputs.into(),
            coefficients: vec![0.0; entries],
            shares: vec![0.0; entries],
        })
    }

    /// The number of variables and shared errors.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// Starts on `boxes`, which must be bounded and take the lanes in order. Returns the cost.
    pub fn enclose<'a>(&mut self, boxes: impl ExactSizeIterator<Item = &'a [Interval]>) -> usize {
        self.terms.enclose(boxes)
    }

    /// Finds the forms on one of the boxes. Returns the cost.
    pub fn select(&mut self, lane: usize) -> usize {
        self.coefficients.fill(0.0);
        self.shares.fill(0.0);
        for (output, line) in self.outputs.iter().zip(&mut self.lines) {
            let span = output.first..output.first + output.columns.len();
            let (row, shares) = (&mut self.coefficients[span.clone()], &mut self.shares[span]);
            let (mut centre, mut radius) = (output.constant.mid(), output.constant.rad());
            let mut size = centre.abs();
            for &TermMultiple { term, factor: [factor, blur], error, ref places } in
                &output.summands
            {
                let form = self.terms.get(lane, term);
                let mut reach = form.centre.abs() + form.error;
                for ((_, coefficient, share), &place) in form.terms().zip(places) {
                    row[place] += factor * coefficient;
                    shares[place] += factor.abs() * share;
                    reach += coefficient.abs();
                }
                match error {
                    Some(place) => row[place] = factor * form.error,
                    None => radius += factor.abs() * form.error,
                }
                centre += factor * form.centre;
                radius += blur * reach;
                size += factor.abs() * reach;
            }
            // The centre and the coefficients together err by at most (summands + 1)·u of `size`. That
            // and the radius are sums of terms that are not negative, so they err relatively.
            let rounding = (output.summands.len() + row.len() + 8) as f64 * f64::EPSILON;
            *line = [centre, radius + rounding * (size + radius) + UNDERFLOW];
            let is_sound = size + radius < LARGEST;
            if !is_sound {
                *line = [0.0, f64::INFINITY];
                row.fill(0.0);
            }
        }
        self.cost
    }

    /// The form of output k on the box last selected.
    #[inline]
    pub fn get(&self, k: usize) -> JointForm<'_> {
        let (JointOutput { columns, first, .. }, [centre, radius]) =
            (&self.outputs[k], self.lines[k]);
        let span = *first..first + columns.len();
        let (coefficients, shares) = (&self.coefficients[span.clone()], &self.shares[span]);
        JointForm { centre, radius, columns, coefficients, shares }
    }
}
