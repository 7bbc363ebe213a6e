//! A long sparse system cut into overlapping runs of neighbouring equations.
//!
//! Narrowing one variable by its own run takes a time that does not grow with the system.

use infima_ad::engine::{self, Hc4};
use infima_ad::{Error, Function, Order};

use super::blocks::Blocks;

/// The variables that one window is for, and the equations that it takes in on each side of theirs.
/// Larger windows see further and cost more.
const CORE: usize = 8;
const MARGIN: usize = 4;
/// A system with no more variables than this is narrowed whole.
const SHORT: usize = 40;
/// So is one whose windows would together be this many times its size.
const MOST_OVERLAP: usize = 6;
/// The most nodes in a program for shaving, which takes a KiB for each.
pub const MOST_NODES: usize = 50_000;

/// Some outputs, compiled as a function of the variables that they read.
pub struct Window {
    pub hc4: Hc4,
    pub outputs: Vec<usize>,
    pub axes: Vec<usize>,
    /// The places among `axes` of the variables that it is for.
    pub core: Vec<usize>,
}

/// Windows whose cores together have every variable, or none if the system is not of that kind.
pub fn windows(function: &Function, blocks: &Blocks) -> Result<Vec<Window>, Error> {
    if !blocks.is_matched || function.variables() <= SHORT {
        return Ok(Vec::new());
    }
    let pairs = blocks.list.iter().flat_map(|block| block.outputs.iter().zip(&block.axes));
    let (outputs, matched): (Vec<usize>, Vec<usize>) = pairs.unzip();
    let (mut windows, mut size) = (Vec::new(), 0);
    for (core, first) in matched.chunks(CORE).zip((0..).step_by(CORE)) {
        let run = first - MARGIN.min(first)..outputs.len().min(first + CORE + MARGIN);
        let outputs = outputs[run].to_vec();
        let (excerpt, axes) = engine::excerpt(function, &outputs)?;
        size += engine::size(&excerpt);
        if size > MOST_OVERLAP * engine::size(function) || engine::size(&excerpt) > MOST_NODES {
            return Ok(Vec::new());
        }
        let core = core.iter().filter_map(|axis| axes.binary_search(axis).ok()).collect();
        let hc4 = Hc4::new(&excerpt, Order::Value, usize::MAX)?;
        windows.push(Window { hc4, outputs, axes, core });
    }
    Ok(windows)
}
