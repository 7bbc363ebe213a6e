//! The tuned constants of the chain. They decide speed, and no proof depends on them.

// Rounds.

/// The most rounds, after which the boxes go on alone.
pub const MOST_ROUNDS: usize = 1000;
/// The most boxes handed on to the search.
pub const MOST_BOXES: usize = 256;
/// The most tiles. It keeps one round short beside a time limit.
pub const MOST_TILES: usize = 8_000_000;
/// The tiles from which a round uses threads.
pub const TILES_FOR_THREADS: usize = 5_000;
/// The tiles that a thread cuts and bounds at a time.
pub const TASK: usize = 2048;
/// What the passes of one round cost for each tile.
pub const TILE_COST: u64 = 300;
/// Tiles in this lowest part of the gap may be cut. The others often go by themselves once those are finer.
pub const LOW: f64 = 0.45;
/// The reach doubles after a round that leaves more than `STALL` of the gap, if under `FEW` of the tiles
/// were new. Otherwise it fades toward its least.
pub const STALL: f64 = 0.7;
pub const FEW: f64 = 0.12;
pub const FADING: f64 = 0.7;
pub const LEAST_REACH: f64 = 3.0;
/// An error of this part of the largest one always gets its tile cut, if that is low.
pub const NOTABLE: f64 = 0.25;
/// The part of the margin by which a parent's tile must be lower, for its slopes to set a tilt.
pub const HANDICAP: f64 = 0.1;
/// There is no chain if a side reaches beyond this. Halving would take too long to get anywhere.
pub const WIDEST: f64 = 1e9;

// The first round.

/// How often each side is halved for the first round.
pub const FIRST_CUTS: u8 = 3;

// Which tiles are cut.

/// A cell is cut if its share of the error is at least this part of the largest.
pub const FAIR_SHARE: f64 = 0.4;
/// On the lowest tiles, an error that is smaller by this factor is already notable.
pub const LOWEST: f64 = 0.1;
