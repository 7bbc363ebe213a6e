//! Dynamic programming on the tree: the least sum of costs through each pair of cells.

use infima_ad::engine::FastInterval;

use super::edge::{Edge, Pair};

/// Stands for "no way through". Sums that reach it are rounded down to about this.
pub const BLOCKED: f64 = 1e300;

/// a + b, rounded down.
fn plus(a: f64, b: f64) -> f64 {
    (FastInterval::new(a, 0.0) + FastInterval::new(b, 0.0)).lo
}

/// A number for each cell of each variable.
pub type PerCell = Vec<Vec<f64>>;

/// The result of the pass from the leaves to the root.
pub struct Messages {
    /// The least cost of each cell with everything beyond it.
    beyond: PerCell,
    /// For each edge and each cell of its first end, the least cost beyond it through that edge.
    through: PerCell,
    /// The cost of each pair of each edge.
    costs: PerCell,
}

impl Messages {
    /// The edges must come in order from the root. `own` is each cell's own cost.
    pub fn new(edges: &[Edge], own: PerCell, costs: PerCell) -> Self {
        let (mut beyond, mut through) = (own, vec![Vec::new(); edges.len()]);
        for (e, Edge { ends: [near, far], pairs, .. }) in edges.iter().enumerate().rev() {
            let mut least = vec![f64::MAX; beyond[*near].len()];
            for (Pair { cells: [a, b], .. }, &cost) in pairs.iter().zip(&costs[e]) {
                least[*a as usize] = least[*a as usize].min(plus(cost, beyond[*far][*b as usize]));
            }
            beyond[*near].iter_mut().zip(&least).for_each(|(sum, &least)| *sum = plus(*sum, least));
            through[e] = least;
        }
        Self { beyond, through, costs }
    }

    /// A cell for each variable that together have the least cost, if there are any.
    pub fn best_cells(&self, edges: &[Edge]) -> Option<Vec<usize>> {
        let (root, mut cells) = (edges[0].ends[0], vec![0; self.beyond.len()]);
        cells[root] = (0..self.beyond[root].len())
            .min_by(|&a, &b| self.beyond[root][a].total_cmp(&self.beyond[root][b]))?;
        for (Edge { ends: [near, far], pairs, .. }, costs) in edges.iter().zip(&self.costs) {
            let options =
                pairs.iter().zip(costs).filter(|(pair, _)| pair.cells[0] as usize == cells[*near]);
            let totals = options.map(|(pair, cost)| {
                (pair.cells[1] as usize, cost + self.beyond[*far][pair.cells[1] as usize])
            });
            cells[*far] = totals.min_by(|a, b| a.1.total_cmp(&b.1))?.0;
        }
        Some(cells)
    }

    /// For each pair of each edge, a lower bound of the whole sum through it.
    pub fn totals(&self, edges: &[Edge]) -> PerCell {
        let (mut totals, mut costs) = (self.beyond.clone(), self.costs.clone());
        for (e, Edge { ends: [near, far], pairs, .. }) in edges.iter().enumerate() {
            let mut least = vec![f64::MAX; totals[*far].len()];
            for (Pair { cells: [a, b], .. }, cost) in pairs.iter().zip(&mut costs[e]) {
                let (a, b) = (*a as usize, *b as usize);
                // A cell's total is a sum with this edge's message as one term, so the rest is left.
                let rest = if totals[*near][a] >= BLOCKED {
                    f64::MAX
                } else {
                    plus(totals[*near][a], -self.through[e][a])
                };
                *cost = plus(rest, plus(*cost, self.beyond[*far][b]));
                least[b] = least[b].min(*cost);
            }
            totals[*far] = least;
        }
        costs
    }
}
