//! Bounds through the tree that err to second order.
//!
//! Plain bounds err to first order, as neighbouring edges may pick opposite ends of a shared cell. So
//! the edges are *tilted*: on each cell, linear terms that sum to zero are moved between them, and
//! cancel their slopes. Any such terms leave the sum as it is.

use infima_ad::Interval;
use infima_ad::engine::FastInterval;

use super::edge::{Edge, LARGEST, Pair};
use super::messages::{Messages, PerCell};
use crate::context::threads::Threads;

/// The slope, at each cell of one end, of the edge's most promising pair.
fn slopes(edge: &Edge, end: usize, cells: usize, totals: &[f64]) -> Vec<f64> {
    let mut best = vec![(f64::INFINITY, 0.0); cells];
    for (pair, &total) in edge.pairs.iter().zip(totals) {
        let best = &mut best[pair.cells[end] as usize];
        if total < best.0 {
            *best = (total, pair.slopes[end].clamp(-LARGEST, LARGEST));
        }
    }
    best.into_iter().map(|best| best.1).collect()
}

/// The messages of the tilted edges. An edge's tilt on a cell is its slope there less the mean of
/// those that meet there. `totals` are the plain bounds through each pair.
pub fn messages(
    edges: &[Edge],
    cells: &[Vec<Interval>],
    totals: &PerCell,
    pool: &Threads,
    threads: usize,
) -> Messages {
    let mut tilts = pool.map(threads, 0..edges.len(), |e| {
        [0, 1].map(|end| slopes(&edges[e], end, cells[edges[e].ends[end]].len(), &totals[e]))
    });
    let mut meetings = vec![Vec::new(); cells.len()];
    for (e, edge) in edges.iter().enumerate() {
        (0..2).for_each(|end| meetings[edge.ends[end]].push((e, end)));
    }
    // Rounding keeps the tilts from summing to zero, and the cell pays for what is left.
    let mut balance = |meeting: &[(usize, usize)], cell: usize| {
        let sum: f64 = meeting.iter().map(|&(e, end)| tilts[e][end][cell]).sum();
        meeting.iter().for_each(|&(e, end)| tilts[e][end][cell] -= sum / meeting.len() as f64);
        -meeting
            .iter()
            .map(|&(e, end)| FastInterval::point(tilts[e][end][cell]))
            .sum::<FastInterval>()
            .mag()
    };
    let own = |(meeting, cells): (&Vec<_>, &Vec<Interval>)| {
        (0..cells.len()).map(|cell| balance(meeting, cell)).collect()
    };
    let own = meetings.iter().zip(cells).map(own).collect();
    let costs = |e: usize| {
        let tilt = |pair: &Pair, end: usize| tilts[e][end][pair.cells[end] as usize];
        edges[e].pairs.iter().map(|pair| pair.tilted([tilt(pair, 0), tilt(pair, 1)])).collect()
    };
    Messages::new(edges, own, pool.map(threads, 0..edges.len(), costs))
}
