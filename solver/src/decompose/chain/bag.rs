//! The terms in two or three variables, bounded on tiles: one cell of each.

use infima_ad::engine::{AffineForm, AffineForms, FastInterval};
use infima_ad::{Function, Interval};

use super::cell::{DEEPEST, DyadicCell};
use super::plan::{BagPlace, WIDTH};
use super::tuning::FIRST_CUTS;
use crate::context::control::Control;
use crate::search::pass::Tally;
use crate::store::codec::digest;

const LANES: usize = 64;
/// Bounds and slopes are kept within this, so that sums of them stay finite.
pub const LARGEST: f64 = 1e280;

/// What is known of a bag's terms on one tile. Beyond the bag's variables, cells are whole and slopes
/// are zero.
#[derive(Clone, Copy)]
pub struct Tile {
    pub cells: [DyadicCell; WIDTH],
    /// The terms are at least this.
    pub lower: f64,
    /// They are also at least `base` + slopes·d, in the cells' coordinates.
    pub base: f64,
    pub slopes: [f64; WIDTH],
    /// About their value in the middle.
    pub typical: f64,
    /// The bound of the whole sum through it, as of the last round.
    pub total: f64,
    /// About how much of the error of `base` each cell causes, in 255ths.
    pub shares: [u8; WIDTH],
    /// How often each cell is to be halved in the next round.
    pub cuts: [u8; WIDTH],
}

impl Tile {
    /// Nothing is known of it yet.
    pub fn new(cells: [DyadicCell; WIDTH]) -> Self {
        let [lower, base, total] = [f64::NEG_INFINITY; 3];
        let (slopes, shares, cuts) = Default::default();
        Self { cells, lower, base, slopes, typical: 0.0, total, shares, cuts }
    }

    /// Whether the next round replaces it.
    pub fn is_due(&self) -> bool {
        self.cuts != [0; WIDTH]
    }

    /// Whether its pieces are cells, and few.
    pub fn can_be_cut(&self) -> bool {
        let is_shallow = |(cell, cuts): (&DyadicCell, u8)| {
            cuts <= FIRST_CUTS && cell.depth() + u32::from(cuts) <= DEEPEST
        };
        self.cells.iter().zip(self.cuts).all(is_shallow)
    }

    /// What its cuts make of it.
    pub fn pieces(self) -> impl ExactSizeIterator<Item = Self> {
        (0..1usize << self.cuts.iter().sum::<u8>()).map(move |mut choice| {
            let mut cells = self.cells;
            for (cell, cuts) in cells.iter_mut().zip(self.cuts) {
                for _ in 0..cuts {
                    (*cell, choice) = (cell.halves()[choice % 2], choice / 2);
                }
            }
            Self { lower: self.lower, total: self.total, ..Self::new(cells) }
        })
    }

    /// Takes its bounds from the form on its cover, which has these `skews`.
    fn learn(&mut self, form: AffineForm, skews: [f64; WIDTH]) {
        let mut base = FastInterval::point(form.centre) - FastInterval::new(0.0, form.error);
        let error = form.terms().map(|term| term.2).sum::<f64>();
        for (end, slope, share) in form.terms() {
            base -= FastInterval::new(0.0, skews[end]) * slope.abs();
            (self.slopes[end], self.shares[end]) = (slope, (255.0 * share / error) as u8);
        }
        (self.lower, self.base) =
            (form.range.inf().max(self.lower).min(LARGEST), base.lo.min(LARGEST));
        if self.slopes.iter().any(|slope| slope.abs() > LARGEST) {
            (self.base, self.slopes) = (self.lower, [0.0; WIDTH]);
        }
        self.typical = form.centre.max(self.lower).min(form.range.sup()).clamp(-LARGEST, LARGEST);
    }
}

pub struct Bag {
    pub site: BagPlace,
    /// The sides of its variables.
    pub sides: Vec<Interval>,
    program: AffineForms,
    /// Of its variables and its terms.
    pub digest: u128,
    pub tiles: Vec<Tile>,
}

impl Bag {
    /// One tile covers its sides, and is due to be cut in all of them.
    pub fn new(site: BagPlace, domain: &[Interval], terms: &Function) -> Option<Self> {
        let program = AffineForms::new(terms, usize::MAX).ok()?;
        let digest = digest(|out| _ = out.put(&site.axes).put(terms));
        let cuts = std::array::from_fn(|end| if end < site.axes.len() { FIRST_CUTS } else { 0 });
        let tiles = vec![Tile { cuts, ..Tile::new([DyadicCell::WHOLE; WIDTH]) }];
        let sides = site.axes.iter().map(|&axis| domain[axis]).collect();
        Some(Self { site, sides, program, digest, tiles })
    }

    /// The bounded pieces of those of some tiles that are due, and what they took. `None` if a limit cuts
    /// it short.
    pub fn pieces(&self, tiles: &[Tile], control: &Control) -> Option<(Vec<Tile>, Tally)> {
        let due = tiles.iter().filter(|tile| tile.is_due());
        let mut pieces: Vec<Tile> = due.flat_map(|tile| tile.pieces()).collect();
        let (n, mut forms) = (self.sides.len(), self.program.clone());
        let mut covers = [[Interval::ZERO; WIDTH]; LANES];
        let mut tally = Tally { boxes: pieces.len() as u64, work: 0 };
        for chunk in pieces.chunks_mut(LANES) {
            for (cover, tile) in covers.iter_mut().zip(&*chunk) {
                (0..n).for_each(|end| cover[end] = tile.cells[end].cover(self.sides[end]));
            }
            tally.work +=
                forms.enclose(covers[..chunk.len()].iter().map(|cover| &cover[..n])) as u64;
            for (lane, tile) in chunk.iter_mut().enumerate() {
                let mut skews = [0.0; WIDTH];
                (0..n).for_each(|end| {
                    skews[end] = tile.cells[end].skew(self.sides[end], covers[lane][end])
                });
                tile.learn(forms.get(lane, 0), skews);
            }
            control.count_boxes(chunk.len());
            control.limit().is_none().then_some(())?;
        }
        Some((pieces, tally))
    }

    /// Disjoint intervals, ascending, that hold the cells of one variable.
    pub fn runs(&self, end: usize) -> Vec<Interval> {
        let mut runs: Vec<Interval> =
            self.tiles.iter().map(|tile| tile.cells[end].cover(self.sides[end])).collect();
        runs.sort_by(|a, b| a.inf().total_cmp(&b.inf()));
        runs.dedup_by(|next, run| {
            let touches = next.inf() <= run.sup();
            *run = if touches { run.hull(*next) } else { *run };
            touches
        });
        runs
    }
}
