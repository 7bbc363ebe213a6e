//! The stored form of a search, apart from the types that do the work.
//!
//! A checkpoint is the proof so far, plus hints. The working types turn themselves into the [`records`]
//! and back, so their fields can change while the format stays.

mod format1;
pub mod hints;
pub mod records;
pub mod statement;
mod values;

use self::records::{OptimumRecord, PieceRecord, RootsRecord};
use crate::store::codec::Reader;

/// Reads the state of a search for an optimum, in any version of the format.
pub fn read_optimum(from: &mut Reader) -> Option<OptimumRecord<'static>> {
    if from.version == 1 { format1::optimum(from) } else { from.get() }
}

/// The same for roots.
pub fn read_roots(from: &mut Reader) -> Option<RootsRecord<'static>> {
    if from.version == 1 { format1::roots(from) } else { from.get() }
}

/// The same for a piece.
pub fn read_piece(from: &mut Reader) -> Option<PieceRecord<'static>> {
    if from.version == 1 { format1::piece(from) } else { from.get() }
}
