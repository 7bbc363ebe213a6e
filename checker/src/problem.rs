//! The problem that a certificate speaks of, and how it is read.

use std::collections::HashSet;
use std::io::BufRead;

use crate::curve::Curve;
use crate::function::Function;
use crate::interval::{Interval, ONE, PI, ZERO, at_most, between, point};
use crate::mpfr;
use crate::node::Node;
use crate::reader::{Fault, Reader, double, require};

/// The most nodes, and the most constraints.
pub const LARGEST: usize = 1_000_000;

/// A real number, or an unknown one in an interval.
#[derive(Clone)]
pub struct Constant {
    pub text: String,
    pub range: Interval,
}

pub struct Variable {
    pub name: String,
    pub is_integer: bool,
    /// The lower and the upper bound. `None` is infinite.
    pub bounds: [Option<Constant>; 2],
}

#[derive(Default)]
pub struct Problem {
    /// Variable k is node k.
    pub variables: Vec<Variable>,
    /// Each after its operands.
    pub nodes: Vec<Node>,
    /// In the order of their nodes.
    pub constants: Vec<Constant>,
    /// The objective as it is stated, and the number of nodes in the statement.
    pub stated: (usize, usize),
    /// The node to minimize. Of a problem that maximizes, it is a last node that negates the objective.
    pub objective: usize,
    pub maximizes: bool,
    /// Nodes, and the values that they may take: zero, or all up to zero.
    pub constraints: Vec<(usize, Interval)>,
    /// Whether a node must be defined at a feasible point. A branch of `select` need not be.
    pub is_needed: Vec<bool>,
}

impl Constant {
    fn parse(text: &str) -> Result<Self, Fault> {
        let inside = |open, close| text.strip_prefix(open)?.strip_suffix(close);
        let range = if let Some(decimal) = inside("double(", ')') {
            Some(point(double(decimal)?))
        } else if let Some((lo, hi)) = inside("[", ']').and_then(|ends| ends.split_once(',')) {
            Some(between(double(lo)?, double(hi)?)).filter(|range| range.lo <= range.hi)
        } else if let Some((above, below)) = text.split_once('/') {
            let parts = above.parse().ok().zip(below.parse().ok().filter(|&below| below > 0));
            parts.map(|(above, below)| mpfr::quotient(above, below))
        } else {
            let signed = |x: Interval| if text.starts_with('-') { -x } else { x };
            match text {
                "pi" | "-pi" => Some(signed(PI)),
                "exp(1)" | "-exp(1)" => {
                    Function::named("exp").and_then(|f| f.image(ONE)).map(signed)
                }
                _ => double(text).map(|_| mpfr::decimal(text))?,
            }
        };
        let range = range.ok_or_else(|| format!("`{text}` is no constant"))?;
        Ok(Self { text: text.to_owned(), range })
    }

    pub fn is_unknown(&self) -> bool {
        self.text.starts_with('[')
    }
}

/// Whether a name cannot be taken for anything else in a printed formula, as `x` and `y[1,2]` cannot.
fn is_name(name: &str) -> bool {
    let (stem, index) =
        name.strip_suffix(']').and_then(|x| x.split_once('[')).unwrap_or((name, ""));
    stem.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && stem.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && index.chars().all(|c| c.is_ascii_digit() || c == ',')
        && !["pi", "inf"].contains(&stem)
}

impl Variable {
    fn read(reader: &mut Reader<impl BufRead>, is_integer: bool) -> Result<Self, Fault> {
        let name = reader.word()?.to_owned();
        require(is_name(&name), "a name must look like `x`, `x_1` or `x[1,2]`")?;
        let mut bound = |infinite| match reader.word()? {
            word if word == infinite => Ok(None),
            word => Constant::parse(word).map(Some),
        };
        Ok(Self { name, is_integer, bounds: [bound("-inf")?, bound("inf")?] })
    }
}

impl Problem {
    /// Reads up to and including the word `claim`.
    pub fn read(reader: &mut Reader<impl BufRead>) -> Result<Self, Fault> {
        let (mut problem, mut names) = (Self::default(), HashSet::new());
        problem.maximizes = loop {
            match reader.word()? {
                "minimize" => break false,
                "maximize" => break true,
                word => problem.expect_next_node(word)?,
            }
            let node = problem.read_node(reader)?;
            problem.nodes.push(node);
            if let Some(variable) = problem.variables.get(problem.nodes.len() - 1) {
                require(names.insert(variable.name.clone()), "two variables have one name")?;
            }
        };
        let count = problem.nodes.len();
        let stated = reader.below(count)?;
        problem.stated = (stated, count);
        problem.objective = if problem.maximizes { count } else { stated };
        loop {
            let allowed = match reader.word()? {
                "nonpositive" => at_most(0.0),
                "zero" => ZERO,
                "claim" => break,
                word => return Err(format!("expected a constraint or `claim`, found `{word}`")),
            };
            require(problem.constraints.len() < LARGEST, "too many constraints")?;
            problem.constraints.push((reader.below(count)?, allowed));
        }
        if problem.maximizes {
            problem.nodes.push(Node::Neg(stated));
        }
        problem.mark_needed();
        Ok(problem)
    }

    /// Reads the nodes that only the proof uses, up to and including the word `tree`. They are defined
    /// at every feasible point, so they do not change the problem.
    pub fn read_sums(&mut self, reader: &mut Reader<impl BufRead>) -> Result<(), Fault> {
        loop {
            match reader.word()? {
                "tree" => return Ok(()),
                word => self.expect_next_node(word)?,
            }
            let node = self.read_node(reader)?;
            let is_total = matches!(node, Node::Constant(_)) || node.linear(&self.nodes).is_some();
            let is_defined = is_total && node.operands().all(|a| self.is_needed[a]);
            require(
                is_defined,
                "a node of the proof must be a constant, or linear in needed nodes",
            )?;
            self.nodes.push(node);
            self.is_needed.push(true);
        }
    }

    fn expect_next_node(&self, word: &str) -> Result<(), Fault> {
        match self.nodes.len() {
            place if word == place.to_string() => require(place < LARGEST, "too many nodes"),
            place => Err(format!("expected node {place} or the next section, found `{word}`")),
        }
    }

    fn read_node(&mut self, reader: &mut Reader<impl BufRead>) -> Result<Node, Fault> {
        let (place, name) = (self.nodes.len(), reader.word()?.to_owned());
        let mut operand = || reader.below(place);
        let constant = |k: usize| match self.nodes[k] {
            Node::Constant(range) => Some(range),
            _ => None,
        };
        Ok(match &name[..] {
            "real" | "integer" => {
                require(place == self.variables.len(), "the variables must come first")?;
                self.variables.push(Variable::read(reader, name == "integer")?);
                Node::Variable
            }
            "constant" => {
                let constant = Constant::parse(reader.word()?)?;
                self.constants.push(constant.clone());
                Node::Constant(constant.range)
            }
            "neg" => Node::Neg(operand()?),
            "add" => Node::Add(operand()?, operand()?),
            "sub" => Node::Sub(operand()?, operand()?),
            "mul" => Node::Mul(operand()?, operand()?),
            "min" => Node::Min(operand()?, operand()?),
            "max" => Node::Max(operand()?, operand()?),
            "atan2" => Node::Atan2(operand()?, operand()?),
            "select" => Node::Select(operand()?, operand()?, operand()?),
            "power" => Node::Curve(operand()?, Curve::Power(reader.whole::<i32>()?.into()), None),
            "pow" => {
                let (a, b) = (operand()?, operand()?);
                constant(b).map_or(Node::Pow(a, b), |p| Node::Curve(a, Curve::Pow(p), Some(b)))
            }
            _ => match Function::named(&name) {
                Some(f) => Node::Curve(operand()?, Curve::Named(f), None),
                None => return Err(format!("there is no operation `{name}`")),
            },
        })
    }

    fn mark_needed(&mut self) {
        let mut is_needed: Vec<_> =
            (0..self.nodes.len()).map(|k| k < self.variables.len()).collect();
        is_needed[self.objective] = true;
        self.constraints.iter().for_each(|&(k, _)| is_needed[k] = true);
        for (k, node) in self.nodes.iter().enumerate().rev() {
            if is_needed[k] {
                node.strict_operands().for_each(|a| is_needed[a] = true);
            }
        }
        self.is_needed = is_needed;
    }

    /// Reads the place of a node that has a value at every feasible point.
    pub fn needed(&self, reader: &mut Reader<impl BufRead>) -> Result<usize, Fault> {
        let k = reader.below(self.nodes.len())?;
        require(self.is_needed[k], "this node need not be defined at a feasible point").map(|()| k)
    }
}
