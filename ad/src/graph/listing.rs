//! A function as text, one node a line, and a fingerprint of what it computes.
//!
//! Stored searches hold these listings, so no name here may ever change its meaning.
#![deny(clippy::wildcard_enum_match_arm)]

use std::fmt::Write;
use std::str::FromStr;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::node::{Graph, Id, Node};
use crate::number::constant::{Constant, Identity};
use crate::number::ratio::Ratio;
use crate::ops::table::functions;
use crate::ops::{Binary, Unary};
use crate::{Function, Interval};

/// Gives the variants of an enum their names, to write and to read. The enum does not compile with a
/// variant that has none. Those after the semicolon hold data, so [`parse`] reads them itself.
macro_rules! names {
    ($type:ident: $($name:ident $variant:ident),*; $($other:literal $with_data:ident),*) => {
        impl $type {
            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => stringify!($name),)*
                    $(Self::$with_data(_) => $other,)*
                }
            }

            fn named(name: &str) -> Option<Self> {
                [$(Self::$variant),*].into_iter().find(|item| item.name() == name)
            }
        }
    };
    // The rows of the table. A guard occurs only in compiled programs, and is never read back.
    (|$x:ident, $y:ident, $d:ident| $($(#[$doc:meta])* $method:ident: $kind:ident $op:ident $rules:tt)*) => {
        names!(Unary: $($method $op,)* neg Neg, slope Slope; "powi" Powi, "polygamma" Polygamma, "guard" Guard);
    };
}
functions!(names);
names!(Binary: add Add, sub Sub, mul Mul, div Div, min Min, max Max, pow Pow, atan2 Atan2, hypot Hypot;);
names!(Identity: double Double, decimal ShortDecimal, named Named, enclosed Unknown; "ratio" Ratio);

/// The name of a branch that does not blend, and of one that does.
const BRANCHES: [&str; 2] = ["select", "blend"];

/// Writes all of a node's line but its operands.
fn describe(graph: &Graph, node: Node, text: &mut String) {
    _ = match node {
        Node::Input => text.write_str("input"),
        Node::Constant(k) => {
            let Constant { enclosure, nearest, identity } = graph.constants[k as usize];
            text.push_str(identity.name());
            if let Identity::Ratio(ratio) = identity {
                _ = write!(text, " {} {}", ratio.parts()[0], ratio.parts()[1]);
            }
            write!(text, " {:e} {:e} {nearest:e}", enclosure.inf(), enclosure.sup())
        }
        Node::Unary(Unary::Powi(n), _) => write!(text, "powi {n}"),
        Node::Unary(Unary::Polygamma(n), _) => write!(text, "polygamma {n}"),
        Node::Unary(op, _) => text.write_str(op.name()),
        Node::Binary(op, ..) => text.write_str(op.name()),
        Node::Branch(blend, _) => text.write_str(BRANCHES[usize::from(blend)]),
        Node::Call(site, k) => {
            write!(text, "call {:?} {k}", graph.calls[site as usize].call.routine.name())
        }
    };
}

/// The listing of a function without parameters. The first line has the places of its outputs.
pub fn listing(function: &Function) -> String {
    let (graph, uses) = (&*function.graph, function.graph.uses(&function.outputs));
    let (mut lines, mut places, mut count) = (String::new(), Vec::with_capacity(uses.len()), 0);
    for (&node, uses) in graph.nodes.iter().zip(uses) {
        places.push(count);
        if uses > 0 || node == Node::Input {
            count += 1;
            lines.push('\n');
            describe(graph, node, &mut lines);
            graph.operands(node).for_each(|a| _ = write!(lines, " {}", places[a as usize]));
        }
    }
    let outputs = function.outputs.iter().map(|&id| places[id as usize].to_string());
    outputs.collect::<Vec<_>>().join(" ") + &lines
}

fn number<'a, T: FromStr>(words: &mut impl Iterator<Item = &'a str>) -> Option<T> {
    words.next()?.parse().ok()
}

/// The next node of a graph.
fn parse(line: &str, graph: &mut Graph) -> Option<Node> {
    let words = &mut line.split(' ');
    let name = words.next()?;
    let identity = match name {
        "ratio" => Some(Identity::Ratio(Ratio::from_parts([number(words)?, number(words)?])?)),
        _ => Identity::named(name),
    };
    let unary = match name {
        "powi" => Some(Unary::Powi(number(words)?)),
        "polygamma" => Some(Unary::Polygamma(number(words)?)),
        _ => Unary::named(name),
    };
    let node = if let Some(identity) = identity {
        let enclosure = Interval::between(number(words)?, number(words)?);
        graph.constants.push(Constant { enclosure, nearest: number(words)?, identity });
        Node::Constant(graph.constants.len() as u32 - 1)
    } else if let Some(op) = unary {
        Node::Unary(op, number(words)?)
    } else if let Some(op) = Binary::named(name) {
        Node::Binary(op, number(words)?, number(words)?)
    } else {
        let blend = BRANCHES.iter().position(|&known| known == name)? == 1;
        Node::Branch(blend, [number(words)?, number(words)?, number(words)?])
    };
    graph.operands(node).all(|a| (a as usize) < graph.nodes.len()).then_some(node)
}

/// The function that has this listing, node for node. `None` if the text is damaged, or has a call:
/// a listing holds only the name of a routine, and not its rules.
pub fn from_listing(text: &str) -> Option<Function> {
    let (mut lines, mut graph) = (text.split('\n').peekable(), Graph::default());
    let outputs = lines.next()?.split_whitespace().map(|word| word.parse().ok());
    let outputs: Vec<Id> = outputs.collect::<Option<_>>()?;
    graph.nodes.extend(std::iter::from_fn(|| lines.next_if_eq(&"input")).map(|_| Node::Input));
    let variables = graph.nodes.len();
    for line in lines {
        let node = parse(line, &mut graph)?;
        graph.nodes.push(node);
    }
    let has_outputs = outputs.iter().all(|&id| (id as usize) < graph.nodes.len());
    has_outputs.then(|| Function { graph: Arc::new(graph), outputs, variables, parameters: 0 })
}

/// A hash of each output's formula. It is blind to the order in which the nodes were recorded, and to
/// the double that stands for an enclosed constant, which may depend on the build.
pub fn fingerprints(function: &Function, hash: impl Fn(&[u8]) -> u128) -> Vec<u128> {
    let (graph, uses) = (&*function.graph, function.graph.uses(&function.outputs));
    let (mut hashes, mut text, mut bytes) = (vec![0; uses.len()], String::new(), Vec::new());
    // Two constants with the same enclosure may be different numbers, so each gets a running
    // number.
    let mut namesakes = FxHashMap::<[u64; 2], u32>::default();
    for (id, &node) in graph.nodes.iter().enumerate().filter(|node| uses[node.0] > 0) {
        text.clear();
        match graph.constant(id as Id) {
            Some(Constant { enclosure, identity: Identity::Unknown, .. }) => {
                let ends = [enclosure.inf(), enclosure.sup()].map(|x| (x + 0.0).to_bits());
                let count = namesakes.entry(ends).and_modify(|count| *count += 1).or_default();
                _ = write!(text, "enclosed {} {} {count}", ends[0], ends[1]);
            }
            Some(Constant { identity: Identity::Ratio(ratio), .. }) => {
                _ = write!(text, "ratio {} {}", ratio.parts()[0], ratio.parts()[1]);
            }
            Some(Constant { identity, nearest, .. }) => {
                _ = write!(text, "{} {}", identity.name(), (nearest + 0.0).to_bits());
            }
            None if node == Node::Input => _ = write!(text, "input {id}"),
            None => describe(graph, node, &mut text),
        }
        let mut operands: Vec<u128> = graph.operands(node).map(|a| hashes[a as usize]).collect();
        operands.resize(operands.len().max(3), 0);
        if let Node::Binary(Binary::Add | Binary::Mul | Binary::Min | Binary::Max, ..) = node {
            operands.sort_unstable();
        }
        bytes.clear();
        bytes.extend(operands.into_iter().flat_map(u128::to_le_bytes));
        bytes.extend(text.bytes());
        hashes[id] = hash(&bytes);
    }
    function.outputs.iter().map(|&id| hashes[id as usize]).collect()
}
