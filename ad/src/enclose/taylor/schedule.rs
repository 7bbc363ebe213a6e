//! Finds the recurrence in a graph: an order in which few values are alive at once, and the places
//! between two of its steps.
//!
//! Intervals wrap where a value is read twice and the two paths meet again. So a recurrence is a
//! long path through such *shared* values. Nothing here bears on soundness.

use super::tuning::{MARGIN, MOST_STATES, PATIENCE};
use crate::Function;
use crate::graph::node::{Graph, Id, Node};

/// Whether each node is computed and then read more than once.
fn shared(function: &Function, uses: &[u32]) -> Vec<bool> {
    let mut reads = uses.to_vec();
    function.outputs.iter().for_each(|&id| reads[id as usize] -= 1);
    let is_computed = |&node: &Node| function.graph.operands(node).next().is_some();
    function.graph.nodes.iter().zip(reads).map(|(node, n)| n > 1 && is_computed(node)).collect()
}

/// The most shared values on a path that ends at each node.
fn depths(graph: &Graph, shared: &[bool]) -> Vec<u32> {
    let mut depths = Vec::with_capacity(shared.len());
    for (&node, &is_shared) in graph.nodes.iter().zip(shared) {
        let before = graph.operands(node).map(|a| depths[a as usize]).max();
        depths.push(before.unwrap_or(0) + u32::from(is_shared));
    }
    depths
}

/// The most values on one path through a function that are each read more than once.
pub fn recurrence_depth(function: &Function) -> usize {
    let shared = shared(function, &function.graph.uses(&function.outputs));
    let depths = depths(&function.graph, &shared);
    function.outputs.iter().map(|&id| depths[id as usize] as usize).max().unwrap_or(0)
}

pub struct Schedule {
    /// The used nodes other than inputs, each after its operands.
    pub order: Vec<Id>,
    /// Whether each node carries the recurrence, being no coefficient and no running total.
    pub is_state: Vec<bool>,
    is_shared: Vec<bool>,
}

impl Schedule {
    /// Keeps the order in which the function was written, with two changes that keep fewer values
    /// alive. An observation, such as a residual, is computed as soon as its state is known. A
    /// coefficient, which depends on no state, is computed just before it is needed.
    pub fn new(function: &Function, uses: &[u32]) -> Self {
        let (nodes, is_shared) = (&function.graph.nodes, shared(function, uses));
        let used = || (function.inputs()..nodes.len()).filter(|&id| uses[id] > 0);
        let operands = |id: usize| function.graph.operands(nodes[id]).map(|a| a as usize);
        let (depths, mut heights) = (depths(&function.graph, &is_shared), vec![0; nodes.len()]);
        for id in used().rev() {
            heights[id] += u32::from(is_shared[id]);
            operands(id).for_each(|a| heights[a] = heights[a].max(heights[id]));
        }

        let (is_early, mut turns) = (|id: usize| depths[id] < MARGIN, vec![0; nodes.len()]);
        for id in used().filter(|&id| !is_early(id)) {
            let ready = operands(id).map(|a| turns[a]).max().unwrap_or(0);
            turns[id] = if heights[id] < MARGIN { ready } else { id };
        }
        used().filter(|&id| is_early(id)).for_each(|id| turns[id] = usize::MAX);
        for id in function.outputs.iter().map(|&id| id as usize).filter(|&id| is_early(id)) {
            turns[id] = 0;
        }
        for id in used().rev() {
            operands(id).for_each(|a| turns[a] = turns[a].min(turns[id]));
        }

        let mut order: Vec<Id> = used().map(|id| id as Id).collect();
        order.sort_by_key(|&id| turns[id as usize]);
        let is_state = (0..nodes.len()).map(|id| !is_early(id) && heights[id] > 0).collect();
        Self { order, is_state, is_shared }
    }

    /// The places after which to cut, given each step's node and how many states are alive after it.
    /// They have the fewest states with which cuts come often all along. A graph that is mostly wide,
    /// as a factorization is, gets none.
    pub fn cuts(&self, steps: &[(Id, usize)]) -> Vec<usize> {
        for most in 1..=MOST_STATES {
            let (mut cuts, mut waits) = (Vec::new(), vec![0]);
            for (place, &(id, states)) in steps.iter().enumerate() {
                let is_fresh = self.is_shared[id as usize] && self.is_state[id as usize];
                waits[cuts.len()] += usize::from(is_fresh);
                if (1..=most.min(waits[cuts.len()])).contains(&states) {
                    cuts.push(place);
                    waits.push(0);
                }
            }
            let uncut: usize = waits.iter().filter(|&&wait| wait > PATIENCE * most).sum();
            if uncut == 0 || (most == MOST_STATES && 2 * uncut < waits.iter().sum()) {
                return cuts;
            }
        }
        Vec::new()
    }
}
