//! Depresses the polynomials in one value that a sum holds: a shift of that value removes the second
//! highest power. A quadratic then reads its value once, and the curvatures of a cubic's terms no longer
//! cancel, so intervals and affine forms are tighter on wide boxes.
//!
//! The shift is the exact number that removes the term, and every new constant encloses its exact
//! value. So the function and its domain stay as they are, though a value near zero may lose digits.

use super::expr::Expr;
use super::linear::Term;
use super::node::{Graph, Id, Node};
use super::simplify::total;
use crate::number::constant::Constant;
use crate::number::real::Primitive;
use crate::ops::Unary;
use crate::{Error, Function, Interval, Real};

/// The largest shift. What it costs in digits grows with its power.
const FARTHEST: f64 = 100.0;

/// A polynomial in the value of `base` less `shift`, with its coefficients from the constant up.
struct Shifted {
    base: Id,
    shift: Interval,
    coefficients: Vec<Interval>,
}

impl Shifted {
    /// Of multiples of powers of one node, if they have a second highest power to remove.
    fn new(powers: &[(Id, usize, Term)]) -> Option<Self> {
        let &(base, degree @ 2.., _) = powers.last()? else { return None };
        let mut coefficients = vec![Interval::ZERO; degree + 1];
        powers.iter().for_each(|&(_, power, term)| coefficients[power] += term.factor.enclosure);
        let shift = -coefficients[degree - 1] / (coefficients[degree] * degree as f64);
        let is_sound =
            !coefficients[degree].contains(0.0) && coefficients.iter().all(|c| c.mag() < 1e100);
        (is_sound && shift.mig() > 0.0 && shift.mag() <= FARTHEST).then_some(())?;
        // Horner's scheme, once for each coefficient.
        for k in (0..degree).flat_map(|first| (first..degree).rev()) {
            coefficients[k] = coefficients[k] + shift * coefficients[k + 1];
        }
        coefficients[degree - 1] = Interval::ZERO;
        Some(Self { base, shift, coefficients })
    }

    fn value(&self, values: &[Expr]) -> Expr {
        let constant = |x: Interval| Expr::constant(Constant::computed(x, x.mid()));
        let t = values[self.base as usize] - constant(self.shift);
        let terms =
            self.coefficients.iter().zip(0..).skip(1).filter(|(c, _)| **c != Interval::ZERO);
        terms.map(|(&c, power)| t.powi(power) * constant(c)).sum::<Expr>()
            + constant(self.coefficients[0])
    }
}

/// A term as a power of a node. A power that others read too stays whole, since they gain by sharing it.
fn as_power(graph: &Graph, uses: &[u32], term: Term) -> (Id, usize, Term) {
    match graph.node(term.id) {
        Node::Unary(Unary::Sqr, base) if uses[term.id as usize] == 1 => (base, 2, term),
        Node::Unary(Unary::Powi(3), base) if uses[term.id as usize] == 1 => (base, 3, term),
        _ => (term.id, 1, term),
    }
}

/// The same function with its quadratics and cubics depressed, if it has any.
pub fn depressed(function: &Function) -> Result<Option<Function>, Error> {
    let graph = &*function.graph;
    let uses = graph.uses(&function.outputs);
    let inner = graph.inner_sums(&uses);
    let change = |root: Id| {
        (uses[root as usize] > 0 && !inner[root as usize] && graph.linear(root).is_some())
            .then_some(())?;
        let mut terms = Vec::new();
        let constant = graph.flatten(root, &|id| id == root || inner[id as usize], &mut terms);
        let mut powers: Vec<_> = terms.drain(..).map(|term| as_power(graph, &uses, term)).collect();
        powers.sort_by_key(|&(base, power, _)| (base, power));
        let mut polynomials = Vec::new();
        for group in powers.chunk_by(|a, b| a.0 == b.0) {
            match Shifted::new(group) {
                Some(polynomial) => polynomials.push(polynomial),
                None => terms.extend(group.iter().map(|power| power.2)),
            }
        }
        (!polynomials.is_empty()).then_some((root, constant, terms, polynomials))
    };
    let mut changes = (0..uses.len() as Id).filter_map(change).peekable();
    if changes.peek().is_none() {
        return Ok(None);
    }
    let mut rewrite = |id: Id, values: &[Expr]| {
        let (_, constant, terms, polynomials) = changes.next_if(|change| change.0 == id)?;
        let rest = total(constant, &terms, |a| values[a as usize]);
        Some(polynomials.iter().fold(rest, |sum, polynomial| sum + polynomial.value(values)))
    };
    function.rewritten(&uses, &mut rewrite).map(Some)
}
