//! What has been verified, in words and formulas.

use std::fmt::{self, Write};

use crate::curve::Curve;
use crate::interval::{Interval, ZERO};
use crate::mpfr;
use crate::node::Node;
use crate::problem::{Constant, Problem};

/// A formula longer than this gets a line of its own.
const LONG: usize = 2000;

/// A statement that a certificate has proven. It prints with its whole problem.
pub struct Theorem {
    pub(crate) problem: Problem,
    pub(crate) digest: String,
    pub(crate) optimum: Option<Interval>,
    pub(crate) leaves: u64,
}

impl Theorem {
    /// Bounds on the minimum, or on the maximum if the problem asks for that. `None` if no point is feasible.
    pub fn optimum(&self) -> Option<[f64; 2]> {
        self.optimum.map(|x| [x.lo, x.hi])
    }

    /// The SHA-256 of the statement, in hexadecimal. `infima digest` computes it from a model.
    pub fn digest(&self) -> &str {
        &self.digest
    }

    /// The optimum as a JSON object, in decimals that are rounded outward.
    pub fn json(&self) -> String {
        let key = if self.problem.maximizes { "maximum" } else { "minimum" };
        format!("{{\"{key}\": {}}}", self.optimum.map_or("null".into(), mpfr::outward))
    }
}

/// How tightly a formula holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    /// It starts with `1/`.
    Reciprocal,
    Power,
    Atom,
}
use Binding::{Atom, Power, Product, Reciprocal, Sum};

/// The formula of each node. One that is long or is read twice is defined apart, as `$node`.
#[derive(Default)]
struct Formulas {
    texts: Vec<(String, Binding)>,
    is_shared: Vec<bool>,
    definitions: String,
    has_pow: bool,
    unknowns: String,
}

impl Formulas {
    fn new(problem: &Problem) -> Result<Self, fmt::Error> {
        let mut uses = vec![0; problem.nodes.len()];
        let roots = problem.constraints.iter().map(|c| c.0).chain([problem.stated.0]);
        let nodes = &problem.nodes[..problem.stated.1];
        nodes.iter().flat_map(|node| node.operands()).chain(roots).for_each(|k| uses[k] += 1);
        let (mut all, mut constants) = (Self::default(), problem.constants.iter());
        for (k, &node) in nodes.iter().enumerate() {
            let mut formula = match node {
                Node::Variable => (problem.variables[k].name.clone(), Atom),
                Node::Constant(_) => {
                    all.constant(constants.next().ok_or(fmt::Error)?, format!("?{k}"))?
                }
                _ => all.operation(node),
            };
            let is_named = !node.is_leaf() && (uses[k] > 1 || formula.0.len() > LONG);
            if is_named {
                writeln!(all.definitions, "  ${k} = {}", formula.0)?;
                formula = (format!("${k}"), Atom);
            }
            all.texts.push(formula);
            all.is_shared.push(is_named || node.is_leaf());
        }
        Ok(all)
    }

    fn constant(
        &mut self,
        constant: &Constant,
        name: String,
    ) -> Result<(String, Binding), fmt::Error> {
        if constant.is_unknown() {
            writeln!(self.unknowns, "  {name} in {}", mpfr::outward(constant.range))?;
            return Ok((name, Atom));
        }
        let is_compound = constant.text.starts_with(['-', '+']) || constant.text.contains('/');
        Ok((constant.text.clone(), if is_compound { Sum } else { Atom }))
    }

    /// The formula of a node, in brackets unless it binds as tightly as `least`.
    fn of(&mut self, k: usize, least: Binding) -> String {
        let (text, binding) = &mut self.texts[k];
        let text = if self.is_shared[k] { text.clone() } else { std::mem::take(text) };
        if *binding >= least { text } else { format!("({text})") }
    }

    fn operation(&mut self, node: Node) -> (String, Binding) {
        let (name, operands) = match node {
            Node::Neg(a) => return (format!("-{}", self.of(a, Product)), Sum),
            Node::Add(a, b) => return (self.of(a, Sum) + " + " + &self.of(b, Product), Sum),
            Node::Sub(a, b) => return (self.of(a, Sum) + " - " + &self.of(b, Product), Sum),
            Node::Mul(a, b) if self.texts[b].1 == Reciprocal => {
                return (self.of(a, Product) + &self.of(b, Sum)[1..], Product);
            }
            Node::Curve(a, Curve::Power(-1), _) => {
                return (format!("1/{}", self.of(a, Power)), Reciprocal);
            }
            Node::Mul(a, b) => return (self.of(a, Product) + "*" + &self.of(b, Power), Product),
            Node::Curve(a, Curve::Power(n), _) => {
                return (format!("{}^{n}", self.of(a, Atom)), Power);
            }
            Node::Curve(a, Curve::Named(f), _) => (f.name, vec![a]),
            Node::Curve(a, _, exponent) => ("pow", [a].into_iter().chain(exponent).collect()),
            Node::Pow(a, b) => ("pow", vec![a, b]),
            Node::Min(a, b) => ("min", vec![a, b]),
            Node::Max(a, b) => ("max", vec![a, b]),
            Node::Atan2(a, b) => ("atan2", vec![a, b]),
            Node::Select(by, low, high) => ("select", vec![by, low, high]),
            Node::Variable | Node::Constant(_) => ("", Vec::new()),
        };
        self.has_pow |= name == "pow";
        let operands: Vec<_> = operands.into_iter().map(|a| self.of(a, Sum)).collect();
        (format!("{name}({})", operands.join(", ")), Atom)
    }
}

impl fmt::Display for Theorem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let problem = &self.problem;
        let mut formulas = Formulas::new(problem)?;
        writeln!(f, "Theorem. Take the points with")?;
        for variable in &problem.variables {
            let mut bound = |side: usize| match &variable.bounds[side] {
                Some(c) => Ok(formulas
                    .constant(c, format!("?{}.{}", variable.name, ["lo", "hi"][side]))?
                    .0),
                None => Ok(["-inf", "inf"][side].to_owned()),
            };
            let kind = if variable.is_integer { ", whole" } else { "" };
            writeln!(f, "  {} in [{}, {}]{kind}", variable.name, bound(0)?, bound(1)?)?;
        }
        for &(k, allowed) in &problem.constraints {
            writeln!(
                f,
                "  {} {} 0",
                formulas.of(k, Sum),
                if allowed == ZERO { "=" } else { "<=" }
            )?;
        }
        let objective = formulas.of(problem.stated.0, Sum);
        writeln!(f, "at which the constraints and the objective\n  {objective}\nare defined.")?;
        if formulas.has_pow {
            writeln!(f, "pow(a, b) is defined only for a > 0, and for a = 0 with b > 0.")?;
        }
        if !formulas.definitions.is_empty() {
            write!(f, "Here\n{}", formulas.definitions)?;
        }
        if !formulas.unknowns.is_empty() {
            write!(f, "Let the constants be any numbers with\n{}", formulas.unknowns)?;
        }
        match self.optimum {
            None => writeln!(f, "Then there is no such point.")?,
            Some(optimum) => {
                let end = if problem.maximizes { "supremum" } else { "infimum" };
                writeln!(
                    f,
                    "Then the {end} of the objective over them is in {}.",
                    mpfr::outward(optimum)
                )?;
            }
        }
        writeln!(f, "The statement has the digest {}.", self.digest)?;
        write!(f, "Verified. Leaves of the tree: {}.", self.leaves)
    }
}
