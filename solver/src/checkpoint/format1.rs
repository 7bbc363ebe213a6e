//! Reads format 1 into today's records. The order and the types of what it reads must never change.
//!
//! Format 1 had no hints, and stored every field of the working types. Those that prove nothing become
//! hints here. Values, best points, lists of boxes, restorations and separations are as in format 2.

use infima_ad::Interval;

use super::hints::Hints;
use super::records::{
    BoxList, LoanRecord, OptimumRecord, PartRecord, PieceRecord, RootsRecord, StoredFrontier,
    TreeRecord,
};
use crate::api::stats::{Progress, Stats};
use crate::api::tolerance::Tolerance;
use crate::store::codec::{Blob, Reader, Stored};

fn list<T>(from: &mut Reader, item: impl Fn(&mut Reader) -> Option<T>) -> Option<Vec<T>> {
    (0..from.get::<u64>()?).map(|_| item(from)).collect()
}

fn optional<T>(from: &mut Reader, value: impl Fn(&mut Reader) -> Option<T>) -> Option<Option<T>> {
    if from.get()? { value(from).map(Some) } else { Some(None) }
}

impl Hints {
    /// Reads the next value as the hint of this name.
    fn read<T: Stored>(self, name: &str, from: &mut Reader) -> Option<Self> {
        Some(self.with(name, &from.get::<T>()?))
    }
}

fn cover(from: &mut Reader) -> Option<StoredFrontier<'static>> {
    let (_order, waiting): (u8, _) = from.get()?;
    let (settled, _least_settled): (_, f64) = from.get()?;
    Some(StoredFrontier { waiting, settled })
}

/// The rival's boxes, and whether it had the better bound at equal work.
fn rival(from: &mut Reader) -> Option<(StoredFrontier<'static>, bool)> {
    let (cover, histories): (_, [Vec<(u64, f64)>; 2]) = (cover(from)?, from.get()?);
    let equal = histories.iter().map(|marks| marks.last().map_or(0, |mark| mark.0)).min()?;
    let [main, own] = histories.map(|marks| {
        marks.iter().find(|mark| mark.0 >= equal).map_or(f64::NEG_INFINITY, |mark| mark.1)
    });
    Some((cover, own > main))
}

/// The main boxes and the rival's each cover the whole problem, together with those lent from them. So
/// one cover is kept: that which pieces are out from, or else that which leads.
fn tree(from: &mut Reader) -> Option<TreeRecord<'static>> {
    let (model, best) = from.get()?;
    let (main, rival) = (cover(from)?, optional(from, rival)?);
    let loans: Vec<(u128, bool, BoxList)> = from.get()?;
    let takes_rival = loans.first().map_or(matches!(rival, Some((_, true))), |loan| loan.1);
    loans.iter().all(|loan| loan.1 == takes_rival).then_some(())?;
    let cover = if takes_rival { rival?.0 } else { main };
    let lent = loans.into_iter().map(|(ticket, _, boxes)| (ticket, boxes)).collect();
    let (lower, width) = from.get()?;
    let hints = Hints::default()
        .read::<Option<u64>>("last-box", from)?
        .read::<Stats>("stats", from)?
        .read::<u64>("work", from)?
        .read::<Vec<Vec<Interval>>>("discarded", from)?;
    Some(TreeRecord { model, best, lower, width, cover, lent, hints })
        .filter(TreeRecord::is_consistent)
}

fn dual_search(from: &mut Reader) -> Option<Blob> {
    let groups = list(from, |from| Some((from.get::<Vec<usize>>()?, tree(from)?)))?;
    let (constant, tolerance): (Interval, Tolerance) = from.get()?;
    Some(Blob::of(&(groups, constant, tolerance)))
}

fn part(from: &mut Reader) -> Option<PartRecord<'static>> {
    let (tree, options) = (tree(from)?, from.get()?);
    let hints = Hints::default()
        .read::<bool>("chain-is-due", from)?
        .read::<Option<u64>>("last-work", from)?
        .read::<(f64, u64)>("headway", from)?
        .read::<f64>("cusps-tried", from)?
        .read::<Option<(f64, f64, u64)>>("narrowing", from)?;
    let _suits_duality: Option<bool> = from.get()?;
    let hints =
        hints
            .with_encoded("dual-search", optional(from, dual_search)?)
            .read::<(Option<(f64, u64)>, u64)>("dual-turns", from)?;
    let chain: Option<(f64, u32, Blob)> = from.get()?;
    let lower = chain.as_ref().map_or(tree.lower, |chain| chain.0.max(tree.lower));
    let hints = hints.with_encoded("chain", chain.map(|(_, _layout, tiles)| tiles));
    Some(PartRecord { tree, lower, options, hints })
}

pub fn optimum(from: &mut Reader) -> Option<OptimumRecord<'static>> {
    Some(OptimumRecord {
        feas_tol: from.get()?,
        restoration: from.get()?,
        whole: part(from)?,
        separation: from.get()?,
        groups: list(from, part)?,
        hints: Hints::default()
            .read::<bool>("is-planned", from)?
            .read::<Option<(Tolerance, Tolerance)>>("tolerances", from)?
            .read::<Vec<Progress>>("history", from)?,
    })
}

pub fn roots(from: &mut Reader) -> Option<RootsRecord<'static>> {
    let tree = tree(from)?;
    let (precise, written, _is_underdetermined): (_, _, bool) = from.get()?;
    let (fresh, proofs, undecided) = from.get()?;
    let hints = Hints::default()
        .read::<(usize, f64)>("coarseness", from)?
        .read::<Vec<Progress>>("history", from)?;
    Some(RootsRecord {
        tree,
        precise,
        written,
        fresh,
        proofs,
        undecided,
        x_tol: from.get()?,
        hints,
    })
}

fn loan(from: &mut Reader) -> Option<LoanRecord<'static>> {
    let (ticket, width, tolerance) = from.get()?;
    let hints = Hints::default().read::<bool>("is-lean", from)?;
    let (best, cover) = (from.get()?, cover(from)?);
    let hints = hints.read::<Stats>("stats", from)?.read::<u64>("work", from)?;
    Some(LoanRecord { ticket, width, tolerance, best, cover, hints })
        .filter(LoanRecord::is_consistent)
}

pub fn piece(from: &mut Reader) -> Option<PieceRecord<'static>> {
    let (seeks_roots, options) = from.get()?;
    let loans = list(from, |from| Some((from.get()?, loan(from)?)))?;
    Some(PieceRecord { seeks_roots, options, loans })
}
