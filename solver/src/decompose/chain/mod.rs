//! Dynamic programming for a sum whose terms couple the variables as a chain, a ring or a tree.
//!
//! The terms are put in a tree of bags of two or three variables, and each bag is bounded on tiles that
//! cover its box. The least sum through a tile bounds f on all points that it holds, so a tile above
//! the cut-off goes. The lowest are cut. The work grows with n, where boxes would grow as 2ⁿ. Nothing
//! here needs regularity, as only points that are undefined or above the cut-off are dropped.

mod bag;
mod cell;
mod hint;
mod joint;
mod messages;
mod plan;
mod sieve;
mod tuning;

use infima_ad::Interval;
use infima_ad::engine::structure::Group;

use self::bag::{Bag, LARGEST, Tile};
use self::cell::DyadicCell;
use self::joint::Joint;
use self::messages::Messages;
use self::plan::BagPlace;
use self::sieve::Sieve;
use self::tuning::{
    FADING, FEW, HANDICAP, LEAST_REACH, LOW, MOST_BOXES, MOST_ROUNDS, MOST_TILES, NOTABLE, STALL,
    TASK, TILE_COST, TILES_FOR_THREADS, WIDEST,
};
use crate::api::choices::Device;
use crate::api::stats::Stats;
use crate::context::setting::Setting;
use crate::local;

/// What a tile takes during a round, with its piece, its passage and its nodes.
const TILE_BYTES: usize = 3 * size_of::<Tile>();

pub struct Chain {
    /// In order from the root.
    bags: Vec<Bag>,
    domain: Vec<Interval>,
    constant: Interval,
    rounds: usize,
    /// A tile may be cut if its total is within `reach`/(number of bags) of the gap from the least,
    /// capped by `LOW`. A larger reach also lowers the error from which such a tile is cut.
    reach: f64,
    /// As of the last round.
    gap: f64,
    /// A proven lower bound of the infimum.
    pub lower: f64,
    /// In the units of a program's cost.
    pub work: u64,
}

impl Chain {
    /// `None` unless the model is bounded, has no constraints or integers, and fits a tree of bags.
    pub fn new(setting: Setting) -> Option<Self> {
        let (model, domain) = (setting.model, setting.model.domain());
        (model.has_only_bounds() && domain.iter().all(|side| side.mag() < WIDEST)).then_some(())?;
        let sites =
            plan::sites(domain.len(), &model.sum().supports()?).filter(|sites| sites.len() > 1)?;
        let bag = |(site, terms): (BagPlace, Vec<usize>)| {
            let group = Group { variables: site.axes.clone(), terms, outputs: Vec::new() };
            let function =
                model.sum().part(&group).ok().filter(|_| setting.control.limit().is_none())?;
            Bag::new(site, &domain, &function)
        };
        Some(Self {
            bags: sites.into_iter().map(bag).collect::<Option<_>>()?,
            domain,
            constant: model.sum().constant(),
            rounds: 0,
            reach: LEAST_REACH,
            gap: f64::INFINITY,
            lower: f64::NEG_INFINITY,
            work: 0,
        })
    }

    pub fn tiles(&self) -> usize {
        self.bags.iter().map(|bag| bag.tiles.len()).sum()
    }

    pub fn bytes(&self) -> usize {
        self.tiles() * size_of::<Tile>()
    }

    /// How many tiles the next round will bound.
    fn due(&self) -> usize {
        let tiles = self.bags.iter().flat_map(|bag| &bag.tiles);
        tiles.filter(|tile| tile.is_due()).map(|tile| tile.pieces().len()).sum()
    }

    fn margin(&self) -> f64 {
        (self.reach / self.bags.len() as f64).min(LOW) * self.gap.min(LARGEST)
    }

    /// One round: cut, bound, look for a better point, prune. Returns whether another is of use.
    pub fn refine(&mut self, setting: Setting, memory: usize, stats: &mut Stats) -> bool {
        let due = self.due();
        let tiles = self.tiles() + due;
        if self.rounds >= MOST_ROUNDS || due == 0 || tiles > MOST_TILES.min(memory / TILE_BYTES) {
            return false;
        }
        let threads = if tiles < TILES_FOR_THREADS { 1 } else { setting.control.threads.count() };
        if self.cut(setting, threads, stats).is_none() {
            // After a limit the round can be done again. A term that is unbounded below ends it all.
            return setting.control.limit().is_some();
        }
        self.rounds += 1;
        self.work += TILE_COST * self.tiles() as u64;
        let lowest = self.pass_messages(setting, threads);
        stats.local_searches += 2 * u64::from(setting.control.solver.uses(Device::LocalSearch));
        let least = self.prune(setting, threads);
        self.lower = self.lower.max(least.min(setting.cutoff()));
        let gap = (setting.incumbent.target().min(LARGEST) - least).max(0.0);
        let has_stalled = (due as f64) < FEW * tiles as f64 && gap > STALL * self.gap;
        (self.reach, self.gap) =
            ((self.reach * if has_stalled { 2.0 } else { FADING }).max(LEAST_REACH), gap);
        self.mark_cuts(lowest.as_deref(), setting, threads);
        least < f64::INFINITY
    }

    /// Replaces the tiles that are due by their pieces.
    fn cut(&mut self, setting: Setting, threads: usize, stats: &mut Stats) -> Option<()> {
        let bags = &self.bags;
        let tasks =
            (0..bags.len()).flat_map(|b| bags[b].tiles.chunks(TASK).map(move |tiles| (b, tiles)));
        let done = setting.control.threads.map(threads, tasks, |(b, tiles)| {
            let (pieces, tally) = bags[b].pieces(tiles, setting.control)?;
            pieces.iter().all(|tile| tile.lower >= -LARGEST).then_some((b, pieces, tally))
        });
        let done: Vec<_> = done.into_iter().collect::<Option<_>>()?;
        self.bags.iter_mut().for_each(|bag| bag.tiles.retain(|tile| !tile.is_due()));
        for (b, pieces, tally) in done {
            self.bags[b].tiles.reserve_exact(pieces.len());
            self.bags[b].tiles.extend(pieces);
            (stats.boxes, self.work) = (stats.boxes + tally.boxes, self.work + tally.work);
        }
        Some(())
    }

    /// Gives each tile its total. On the way it tries the tiles with the least typical values, and those
    /// with the least bounds, whose cells it returns.
    fn pass_messages(&mut self, setting: Setting, threads: usize) -> Option<Vec<DyadicCell>> {
        let (bags, n, pool) = (&self.bags, self.domain.len(), &setting.control.threads);
        let joints = pool.map(threads, bags, |bag| Joint::new(bag, &bags[bag.site.parent]));
        let try_typical =
            || self.try_cells(messages::typical_cells(bags, &joints, n).as_deref(), setting);
        let (lowest, totals) = pool.alongside(threads, try_typical, || {
            let messages = Messages::new(bags, &joints, HANDICAP * self.margin());
            (messages.lowest_cells(n), messages.totals())
        });
        self.try_cells(lowest.as_deref(), setting);
        pool.map(threads, self.bags.iter_mut().zip(totals), |(bag, totals)| {
            bag.tiles.iter_mut().zip(totals).for_each(|(tile, total)| tile.total = total);
        });
        lowest
    }

    fn try_cells(&self, cells: Option<&[DyadicCell]>, setting: Setting) {
        if let Some(cells) = cells {
            let middles =
                cells.iter().zip(&self.domain).map(|(cell, &side)| cell.cover(side).mid());
            local::start_from(setting, &middles.collect::<Vec<_>>());
        }
    }

    /// Drops the tiles above the cut-off. Returns a lower bound of f on the points that are left.
    fn prune(&mut self, setting: Setting, threads: usize) -> f64 {
        let (constant, cutoff) = (self.constant.into(), setting.cutoff());
        let lower = |total: f64| sieve::lower(total, constant, cutoff);
        let leasts = setting.control.threads.map(threads, &mut self.bags, |bag| {
            bag.tiles.retain(|tile| lower(tile.total) < f64::INFINITY);
            bag.tiles.shrink_to(2 * bag.tiles.len());
            lower(sieve::least(bag))
        });
        leasts.into_iter().fold(f64::NEG_INFINITY, f64::max)
    }

    fn mark_cuts(&mut self, lowest: Option<&[DyadicCell]>, setting: Setting, threads: usize) {
        let (margin, pool) = (self.margin(), &setting.control.threads);
        let worst = pool.map(threads, &self.bags, |bag| sieve::worst(bag, margin));
        let fair = 2.0 * self.gap / (self.reach.sqrt() * self.bags.len() as f64);
        let notable = fair.min(NOTABLE * worst.into_iter().fold(0.0, f64::max));
        let sieve = Sieve { margin, notable, lowest };
        pool.map(threads, &mut self.bags, |bag| sieve.mark_cuts(bag));
    }

    /// Boxes that hold all the points that are left: the combinations of runs of touching cells.
    pub fn boxes(&self) -> Vec<Vec<Interval>> {
        let mut left: Vec<Vec<Interval>> = self.domain.iter().map(|&side| vec![side]).collect();
        for bag in &self.bags {
            for (end, &axis) in bag.site.axes.iter().enumerate() {
                let runs = bag.runs(end);
                let common =
                    left[axis].iter().flat_map(|old| runs.iter().map(|&run| old.intersection(run)));
                left[axis] = common.filter(|run| !run.is_empty()).collect();
            }
        }
        let mut boxes = vec![Vec::new()];
        for mut runs in left {
            if boxes.len() * runs.len() > MOST_BOXES {
                runs = vec![runs.into_iter().fold(Interval::EMPTY, Interval::hull)];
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
