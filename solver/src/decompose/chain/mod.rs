//! Dynamic programming for a sum whose terms couple the variables as a chain or a tree.
//!
//! Each variable's range is cut into cells, and the terms on each edge of the tree are bounded on
//! pairs of cells. The least sum through a pair bounds f on all points that it holds, so a pair above
//! the cut-off goes. The rest are refined. The work grows with n, where boxes would grow as 2ⁿ.
//! Nothing here needs regularity, as only points that are undefined or above the cut-off are dropped.

mod edge;
mod messages;
pub mod saved;
mod sieve;
mod tilt;

use std::collections::BTreeMap;
use std::ops::Range;

use infima_ad::Interval;
use infima_ad::engine::{AffineForms, Group};

use self::edge::{Edge, LARGEST, Pair};
use self::messages::{Messages, PerCell};
use self::sieve::{Sieve, Verdict};
use crate::api::choices::Device;
use crate::api::stats::Stats;
use crate::context::setting::Setting;
use crate::local;
use crate::search::pass::Effort;

/// The cells of each variable in the first round.
const FIRST_CELLS: u32 = 8;
const MOST_ROUNDS: usize = 300;
/// The most boxes handed on to the search.
const MOST_BOXES: usize = 256;
/// The most pairs. It keeps one round short beside a time limit.
const MOST_PAIRS: usize = 12_000_000;
/// The pairs from which a round uses threads.
const PAIRS_FOR_THREADS: usize = 5_000;

/// The pairs that a thread refines and bounds at a time.
const TASK: usize = 1024;
/// What the passes of one round cost for each pair.
const PAIR_COST: u64 = 300;

pub struct Chain {
    /// In order from the root.
    edges: Vec<Edge>,
    /// For each variable, ascending.
    cells: Vec<Vec<Interval>>,
    verdicts: Vec<Vec<Verdict>>,
    constant: Interval,
    rounds: usize,
    /// A proven lower bound of the infimum.
    pub lower: f64,
    /// In the units of a program's cost.
    pub work: u64,
}

impl Chain {
    /// `None` unless the model is bounded, has no constraints or integers, and its terms form one tree.
    pub fn new(setting: Setting) -> Option<Self> {
        let (model, n) = (setting.model, setting.model.variables());
        let domain = model.domain();
        if n < 3
            || model.constraints() + model.integers.len() > 0
            || !domain.iter().all(|side| side.mag() < 1e9)
        {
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
            let group = Group { variables: vec![near, far], terms, outputs: Vec::new() };
            let function =
                model.sum().part(&group).ok().filter(|_| setting.control.limit().is_none())?;
            Some(Edge::new([near, far], AffineForms::new(&function, usize::MAX).ok()?))
        };
        Some(Self {
            edges: order[1..].iter().map(edge).collect::<Option<_>>()?,
            cells: domain.into_iter().map(|side| vec![side]).collect(),
            verdicts: vec![vec![Verdict::UNKNOWN]; n],
            constant: model.sum().constant(),
            rounds: 0,
            lower: f64::NEG_INFINITY,
            work: 0,
        })
    }

    pub fn pairs(&self) -> usize {
        self.edges.iter().map(|edge| edge.pairs.len()).sum()
    }

    pub fn bytes(&self) -> usize {
        self.pairs() * size_of::<Pair>()
    }

    /// A lower bound of f on the points that are left.
    fn least(&self) -> f64 {
        let least = |verdicts: &Vec<Verdict>| {
            verdicts.iter().fold(f64::INFINITY, |least, verdict| least.min(verdict.lower))
        };
        self.verdicts.iter().map(least).fold(f64::NEG_INFINITY, f64::max)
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
        let threads =
            if self.pairs() < PAIRS_FOR_THREADS { 1 } else { setting.control.threads.count() };
        let Some((pairs, effort)) = self.bound(&cells, &pieces, setting, threads) else {
            // After a limit the round can be done again. A term that is unbounded below ends it all.
            return setting.control.limit().is_some();
        };
        (self.cells, self.rounds) = (cells, self.rounds + 1);
        self.edges.iter_mut().zip(pairs).for_each(|(edge, pairs)| edge.pairs = pairs);
        stats.boxes += effort.boxes;
        self.work += effort.work + PAIR_COST * self.pairs() as u64;
        let totals = self.totals(setting, threads);
        stats.local_searches += 2 * u64::from(setting.control.solver.uses(Device::LocalSearch));
        self.prune(&totals, setting, threads);
        self.lower = self.lower.max(self.least().min(setting.cutoff()));
        self.least() < f64::INFINITY
    }

    /// Splits the cells of the highest priority. Returns the new cells, and those that each old one became.
    fn split(&self) -> (Vec<Vec<Interval>>, Vec<Vec<Range<u32>>>) {
        let count = if self.rounds == 0 { FIRST_CELLS } else { 2 };
        let most = self.verdicts.iter().flatten().map(|verdict| verdict.priority).max();
        let split = |(cells, verdicts): (&Vec<Interval>, &Vec<Verdict>)| {
            let (mut new, mut pieces) = (Vec::new(), Vec::new());
            for (cell, verdict) in cells.iter().zip(verdicts) {
                let is_due = Some(verdict.priority) == most && cell.wid() > 1e-12 * cell.mag();
                let (first, count) = (new.len() as u32, if is_due { count } else { 1 });
                let inner = (1..count).map(|k| {
                    (cell.inf() + cell.wid() * f64::from(k) / f64::from(count)).min(cell.sup())
                });
                let mut from = cell.inf();
                new.extend(
                    inner
                        .chain([cell.sup()])
                        .map(|to| Interval::between(std::mem::replace(&mut from, to), to)),
                );
                pieces.push(first..first + count);
            }
            (new, pieces)
        };
        self.cells.iter().zip(&self.verdicts).map(split).unzip()
    }

    /// The pairs of each edge on the new cells, and what bounding them took.
    fn bound(
        &self,
        cells: &[Vec<Interval>],
        pieces: &[Vec<Range<u32>>],
        setting: Setting,
        threads: usize,
    ) -> Option<(Vec<Vec<Pair>>, Effort)> {
        let tasks: Vec<(usize, &[Pair])> = self
            .edges
            .iter()
            .enumerate()
            .flat_map(|(e, edge)| edge.pairs.chunks(TASK).map(move |old| (e, old)))
            .collect();
        let pool = &setting.control.threads;
        let done = pool.map(threads, tasks, |(e, old)| {
            let mut pairs = self.edges[e].refined(old.iter(), pieces);
            let effort = self.edges[e].bound(&mut pairs, cells, setting.control)?;
            pairs.iter().all(|pair| pair.lower >= -LARGEST).then_some((e, pairs, effort))
        });
        let (mut runs, mut total) = (vec![Vec::new(); self.edges.len()], Effort::default());
        for done in done {
            let (e, pairs, effort) = done?;
            runs[e].push(pairs);
            total = Effort { boxes: total.boxes + effort.boxes, work: total.work + effort.work };
        }
        Some((pool.map(threads, runs, |runs| runs.concat()), total))
    }

    /// The plain and the tilted bounds through each pair. On the way it tries the cells with the least
    /// typical values, and those with the least bounds.
    fn totals(&self, setting: Setting, threads: usize) -> [PerCell; 2] {
        let edges = &self.edges;
        let untilted = |cost: fn(&Pair) -> f64| {
            let free = self.cells.iter().map(|cells| vec![0.0; cells.len()]).collect();
            Messages::new(
                edges,
                free,
                edges.iter().map(|edge| edge.pairs.iter().map(cost).collect()).collect(),
            )
        };
        let pool = &setting.control.threads;
        let try_typical = || self.try_cells(&untilted(|pair| pair.typical), setting);
        let plain =
            pool.alongside(threads, try_typical, || untilted(|pair| pair.lower).totals(edges));
        let tilted = tilt::messages(edges, &self.cells, &plain, pool, threads);
        [
            plain,
            pool.alongside(threads, || self.try_cells(&tilted, setting), || tilted.totals(edges)),
        ]
    }

    fn try_cells(&self, messages: &Messages, setting: Setting) {
        let Some(best) = messages.best_cells(&self.edges) else { return };
        let point: Vec<f64> =
            best.iter().zip(&self.cells).map(|(&c, cells)| cells[c].mid()).collect();
        local::start_from(setting, &point);
    }

    /// Drops the pairs above the cut-off, and the cells that lose all their pairs on some edge.
    fn prune(&mut self, [plain, tilted]: &[PerCell; 2], setting: Setting, threads: usize) {
        let (edges, total) =
            (&self.edges, |e: usize, place: usize| plain[e][place].max(tilted[e][place]));
        let totals = |e: usize| (0..plain[e].len()).map(move |place| total(e, place));
        let sieve = Sieve::new(
            setting,
            self.constant,
            totals(0).fold(f64::INFINITY, f64::min),
            edges.len(),
        );
        let surveys = setting
            .control
            .threads
            .map(threads, 0..edges.len(), |e| sieve.survey(&edges[e], totals(e), &self.cells));
        self.verdicts =
            self.cells.iter().map(|cells| vec![Verdict::UNKNOWN; cells.len()]).collect();
        for (axis, survey) in
            edges.iter().flat_map(|edge| edge.ends).zip(surveys.into_iter().flatten())
        {
            self.verdicts[axis]
                .iter_mut()
                .zip(survey)
                .for_each(|(verdict, other)| *verdict = verdict.and(other));
        }

        let mut pieces = Vec::new();
        for (cells, verdicts) in self.cells.iter_mut().zip(&mut self.verdicts) {
            let (mut kept, mut places) = (Vec::new(), Vec::new());
            for (&cell, &verdict) in cells.iter().zip(&*verdicts) {
                let first = kept.len() as u32;
                kept.extend((verdict.lower < f64::INFINITY).then_some((cell, verdict)));
                places.push(first..kept.len() as u32);
            }
            (*cells, *verdicts) = kept.into_iter().unzip();
            pieces.push(places);
        }
        let pairs = setting.control.threads.map(threads, 0..edges.len(), |e| {
            let stay = edges[e]
                .pairs
                .iter()
                .zip(totals(e))
                .filter(|&(_, total)| sieve.pass(total).is_some());
            edges[e].refined(stay.map(|(pair, _)| pair), &pieces)
        });
        self.edges.iter_mut().zip(pairs).for_each(|(edge, pairs)| edge.pairs = pairs);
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
