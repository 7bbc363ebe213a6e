//! Which tiles stay, and which are cut next.
//!
//! The gap is the sum of the errors of all bags. If every tile within it were cut, a long chain would
//! have to be fine everywhere before anything went. So only the *low* tiles are, whose totals are within
//! a few bags' part of the gap from the least, and of those only the ones that err notably.

use infima_ad::engine::FastInterval;

use super::bag::{Bag, Tile};
use super::cell::DyadicCell;
use super::messages::BLOCKED;
use super::plan::WIDTH;
use super::tuning::{FAIR_SHARE, LOWEST};

/// A lower bound of f, given its `constant` and a total. It is infinite if that is above the cut-off.
pub fn lower(total: f64, constant: FastInterval, cutoff: f64) -> f64 {
    let lower = (FastInterval::point(total) + constant).lo;
    if total < BLOCKED && lower <= cutoff { lower } else { f64::INFINITY }
}

pub fn least(bag: &Bag) -> f64 {
    bag.tiles.iter().map(|tile| tile.total).fold(f64::MAX, f64::min)
}

/// About how much a tile's own bounds fall short.
fn error(tile: &Tile) -> f64 {
    (tile.typical - tile.base).min(2.0 * (tile.typical - tile.lower)).max(0.0)
}

/// The largest error of a low tile.
pub fn worst(bag: &Bag, margin: f64) -> f64 {
    let low = least(bag) + margin;
    bag.tiles.iter().filter(|tile| tile.total <= low).map(error).fold(0.0, f64::max)
}

pub struct Sieve<'a> {
    /// A tile is low if its total is within this of the least in its bag.
    pub margin: f64,
    /// The error from which a low tile is cut.
    pub notable: f64,
    /// The finest cell of each variable among the tiles with the least bound.
    pub lowest: Option<&'a [DyadicCell]>,
}

impl Sieve<'_> {
    pub fn mark_cuts(&self, bag: &mut Bag) {
        let least = least(bag);
        let Bag { site, sides, tiles, .. } = bag;
        for tile in tiles.iter_mut().filter(|tile| tile.total <= least + self.margin) {
            let height = (tile.total - least) / self.margin.max(f64::MIN_POSITIVE);
            let errs = error(tile) >= self.notable * (LOWEST + (1.0 - LOWEST) * height);
            let most = tile.shares.into_iter().max().unwrap_or(0);
            let is_cause = |end: usize| f64::from(tile.shares[end]) >= FAIR_SHARE * f64::from(most);
            // Bags that meet only through a coarse cell may pick different points of it.
            let lags = |end: usize| {
                let is_finer = |cells: &[DyadicCell]| {
                    cells[site.axes[end]].depth() > tile.cells[end].depth() + 1
                };
                site.joints[end] > 1 && self.lowest.is_some_and(is_finer)
            };
            let wanted: [bool; WIDTH] = std::array::from_fn(|end| {
                end < sides.len()
                    && (errs && is_cause(end) || lags(end))
                    && tile.cells[end].is_worth_cutting(sides[end])
            });
            let cuts = if site.is_even { [wanted.contains(&true); WIDTH] } else { wanted };
            tile.cuts = cuts.map(u8::from);
        }
    }
}
