//! Dynamic programming for a sum whose terms couple the variables as a chain or a tree.
//!
//! Each variable's range is cut into cells, and the terms on each edge of the tree are bounded on
//! pairs of cells. The least sum through a pair bounds f on all points that it holds, so a pair above
//! the cut-off goes. The rest are refined. The work grows with n, where boxes would grow as 2ⁿ.
//! Nothing here needs regularity, as only points that are undefined or above the cut-off are dropped.

mod edge;
mod messages;
mod tilt;

use std::collections::BTreeMap;
use std::ops::Range;

use edge::{Edge, LARGEST, Pair};
use messages::{BLOCKED, Messages, PerCell};

use crate::ad::engine::{AffineProgram, Group, Quick};
use crate::steps::Setting;
use crate::{Device, Interval, Stats, local};

/// The cells of each variable in the first round.
const FIRST_CELLS: u32 = 8;
const MOST_ROUNDS: usize = 300;
/// The most boxes handed on to the search.
const MOST_BOXES: usize = 256;
/// The most pairs. It keeps one round short beside a time limit.
const MOST_PAIRS: usize = 12_000_000;
/// The pairs from which a round uses threads.
const PAIRS_FOR_THREADS: usize = 20_000;

pub struct Chain {
    /// In order from the root.
    edges: Vec<Edge>,
    /// For each variable, ascending.
    cells: Vec<Vec<Interval>>,
    /// A lower bound of f on the points in each cell.
    bounds: PerCell,
    /// Which cells the next round splits.
    due: Vec<Vec<bool>>,
    constant: Interval,
    rounds: usize,
}

impl Chain {
    /// `None` unless the model is bounded, has no constraints, and its terms form one tree.
    pub fn new(setting: Setting) -> Option<Self> {
        let (model, n) = (setting.model, setting.model.variables());
        let domain = model.domain();
        if n < 3 || model.constraints() > 0 || !domain.iter().all(|side| side.mag() < 1e9) {
            return None;
        }
        let mut terms = BTreeMap::<[usize; 2], Vec<usize>>::new();
        model
            .sum()
            .pairs()?
            .into_iter()
            .enumerate()
            .for_each(|(term, pair)| terms.entry(pair).or_default().push(term));
        let mut neighbours = vec![Vec::new(); n];
        for &[a, b] in terms.keys().filter(|[a, b]| a != b) {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        let (mut order, mut seen) = (vec![[0, 0]], vec![false; n]);
        seen[0] = true;
        for k in 0..n {
            let near = order.get(k)?[1];
            order.extend(
                neighbours[near]
                    .iter()
                    .filter(|&&far| !std::mem::replace(&mut seen[far], true))
                    .map(|&far| [near, far]),
            );
        }
        if neighbours.iter().map(Vec::len).sum::<usize>() != 2 * (n - 1) {
            return None;
        }
        let edge = |&[near, far]: &[usize; 2]| {
            let keys = [[near.min(far), near.max(far)], [near, near], [far, far]];
            let terms = keys.iter().filter_map(|key| terms.remove(key)).flatten().collect();
            let function = model.sum().part(&Group {
                variables: vec![near, far],
                terms,
                outputs: Vec::new(),
            })?;
            Some(Edge::new([near, far], AffineProgram::new(&function, usize::MAX)?))
        };
        Some(Self {
            edges: order[1..].iter().map(edge).collect::<Option<_>>()?,
            cells: domain.into_iter().map(|side| vec![side]).collect(),
            bounds: vec![vec![f64::NEG_INFINITY]; n],
            due: vec![vec![true]; n],
            constant: model.sum().constant(),
            rounds: 0,
        })
    }

    pub fn pairs(&self) -> usize {
        self.edges.iter().map(|edge| edge.pairs.len()).sum()
    }

    pub fn bytes(&self) -> usize {
        self.pairs() * size_of::<Pair>()
    }

    /// A lower bound of f on the points that are left.
    pub fn lower(&self) -> f64 {
        self.bounds
            .iter()
            .map(|bounds| bounds.iter().copied().fold(f64::INFINITY, f64::min))
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// One round: split, bound, look for a better point, prune. Returns whether another is of use.
    pub fn refine(&mut self, setting: Setting, memory: usize, stats: &mut Stats) -> bool {
        // A round holds the old pairs, up to four times as many new ones, and their costs.
        if self.rounds >= MOST_ROUNDS || self.pairs() > MOST_PAIRS / 4 || 8 * self.bytes() > memory
        {
            return false;
        }
        let (cells, pieces) = self.split();
        if cells.iter().zip(&self.cells).all(|(new, old)| new.len() == old.len()) {
            return false;
        }
        let Some(bounded) = self.bound(&cells, &pieces, setting) else { return true };
        if bounded.iter().flat_map(|(pairs, _)| pairs).any(|pair| pair.lower < -LARGEST) {
            return false;
        }
        (self.cells, self.rounds) = (cells, self.rounds + 1);
        for (edge, (pairs, count)) in self.edges.iter_mut().zip(bounded) {
            edge.pairs = pairs;
            stats.boxes += count;
        }

        let free = || self.cells.iter().map(|cells| vec![0.0; cells.len()]).collect::<PerCell>();
        let likely = Messages::new(&self.edges, free(), |_, pair| pair.typical);
        let mut totals =
            Messages::new(&self.edges, free(), |_, pair| pair.lower).into_totals(&self.edges);
        let tilted = tilt::messages(&self.edges, &self.cells, &totals);
        self.try_cells(&likely, setting, stats);
        self.try_cells(&tilted, setting, stats);
        for (total, other) in
            totals.iter_mut().flatten().zip(tilted.into_totals(&self.edges).into_iter().flatten())
        {
            *total = total.max(other);
        }
        self.due = self.choose(&totals, setting.enough());
        self.prune(&totals, setting.cutoff());
        self.lower() < f64::INFINITY
    }

    /// The cells to split: those that cause a fair share of the shortfall of a low pair. Pairs near
    /// the cut-off often go by themselves once the others are finer.
    fn choose(&self, totals: &PerCell, enough: f64) -> Vec<Vec<bool>> {
        let lower = totals.iter().flatten().copied().fold(f64::INFINITY, f64::min);
        let enough = enough - self.constant.mid();
        let threshold = lower + 0.45 * (enough - lower).max(0.0);
        let fair = 1.0 / self.edges.len() as f64;
        let choose = |fair: f64| {
            let mut due: Vec<Vec<bool>> =
                self.cells.iter().map(|cells| vec![false; cells.len()]).collect();
            for (edge, totals) in self.edges.iter().zip(totals) {
                for (pair, total) in
                    edge.pairs.iter().zip(totals).filter(|(_, total)| **total <= threshold)
                {
                    for ((axis, cell), blame) in
                        edge.ends.into_iter().zip(pair.cells).zip(pair.blame)
                    {
                        due[axis][cell as usize] |=
                            fair == 0.0 || f64::from(blame) >= fair * (enough - total);
                    }
                }
            }
            due
        };
        Some(choose(fair))
            .filter(|due| due.iter().flatten().any(|&due| due))
            .unwrap_or_else(|| choose(0.0))
    }

    /// Splits the cells that are due. Returns the new cells, and those that each old one became.
    fn split(&self) -> (Vec<Vec<Interval>>, Vec<Vec<Range<u32>>>) {
        let count = if self.rounds == 0 { FIRST_CELLS } else { 2 };
        let split = |(cells, due): (&Vec<Interval>, &Vec<bool>)| {
            let (mut new, mut pieces) = (Vec::new(), Vec::new());
            for (cell, &due) in cells.iter().zip(due) {
                let first = new.len() as u32;
                let count = if due && cell.wid() > 1e-12 * cell.mag() { count } else { 1 };
                let cut = |k: u32| {
                    if k == count {
                        cell.sup()
                    } else {
                        cell.inf() + cell.wid() * f64::from(k) / f64::from(count)
                    }
                };
                new.extend((0..count).map(|k| Interval::between(cut(k), cut(k + 1))));
                pieces.push(first..first + count);
            }
            (new, pieces)
        };
        self.cells.iter().zip(&self.due).map(split).unzip()
    }

    /// The new pairs of each edge, and how many had to be bounded. `None` if a limit is reached.
    fn bound(
        &self,
        cells: &[Vec<Interval>],
        pieces: &[Vec<Range<u32>>],
        setting: Setting,
    ) -> Option<Vec<(Vec<Pair>, u64)>> {
        let bound = |edge: &Edge| {
            let mut pairs = edge.refined(pieces);
            edge.bound(&mut pairs, cells, setting.control).map(|count| (pairs, count))
        };
        let threads = if self.pairs() < PAIRS_FOR_THREADS { 1 } else { setting.control.threads() };
        crate::control::map_on_threads(&self.edges, threads, bound).into_iter().collect()
    }

    fn try_cells(&self, messages: &Messages, setting: Setting, stats: &mut Stats) {
        let Some(best) = messages.best_cells(&self.edges) else { return };
        let point: Vec<f64> =
            best.iter().zip(&self.cells).map(|(&c, cells)| cells[c].mid()).collect();
        if setting.control.solver.uses(Device::LocalSearch) {
            local::descend(setting, &point);
            stats.local_searches += 1;
        } else {
            setting.incumbent.try_point(setting.model, &point);
        }
    }

    /// Drops the pairs above the cut-off, and the cells that lose all their pairs on some edge.
    fn prune(&mut self, totals: &PerCell, cutoff: f64) {
        let mut bounds: PerCell =
            self.cells.iter().map(|cells| vec![f64::NEG_INFINITY; cells.len()]).collect();
        for (edge, totals) in self.edges.iter_mut().zip(totals) {
            let mut least = edge.ends.map(|axis| vec![f64::INFINITY; bounds[axis].len()]);
            let mut totals = totals.iter();
            edge.pairs.retain(|pair| {
                let total = totals.next().copied().unwrap_or(BLOCKED);
                let bound = (Quick::point(total) + Quick::from(self.constant)).lo;
                let stays = total < BLOCKED && bound <= cutoff;
                for (least, &cell) in least.iter_mut().zip(&pair.cells).filter(|_| stays) {
                    least[cell as usize] = least[cell as usize].min(bound);
                }
                stays
            });
            for (axis, least) in edge.ends.into_iter().zip(least) {
                bounds[axis]
                    .iter_mut()
                    .zip(least)
                    .for_each(|(bound, least)| *bound = bound.max(least));
            }
        }
        let mut pieces = Vec::new();
        for ((cells, due), bounds) in self.cells.iter_mut().zip(&mut self.due).zip(&mut bounds) {
            let mut kept = 0;
            let renumber = |bound: &f64| (kept, kept += u32::from(*bound < f64::INFINITY)).0..kept;
            pieces.push(bounds.iter().map(renumber).collect::<Vec<_>>());
            let stays =
                cells.iter().zip(&*due).zip(&*bounds).filter(|(_, bound)| **bound < f64::INFINITY);
            (*cells, *due) = stays.map(|((&cell, &due), _)| (cell, due)).unzip();
            bounds.retain(|&bound| bound < f64::INFINITY);
        }
        self.edges.iter_mut().for_each(|edge| edge.pairs = edge.refined(&pieces));
        self.bounds = bounds;
    }

    /// Boxes that hold all the points that are left: the combinations of runs of touching cells.
    pub fn boxes(&self) -> Vec<Vec<Interval>> {
        let mut boxes = vec![Vec::new()];
        for cells in &self.cells {
            let hull = |run: &[Interval]| run.iter().copied().fold(Interval::EMPTY, Interval::hull);
            let mut runs: Vec<Interval> =
                cells.chunk_by(|a, b| a.sup() >= b.inf()).map(hull).collect();
            if boxes.len() * runs.len() > MOST_BOXES {
                runs = vec![hull(cells)];
            }
            match runs[..] {
                [only] => boxes.iter_mut().for_each(|sides| sides.push(only)),
                _ => {
                    boxes = boxes
                        .iter()
                        .flat_map(|sides| runs.iter().map(|&run| [&sides[..], &[run]].concat()))
                        .collect()
                }
            }
        }
        boxes
    }
}
