//! The one rule by which efforts share the work, and the share of each.
//!
//! An *effort* is anything that may save the search much work, or none: a costly step, a second tree, a
//! chain, a dual search, going on in the hope of a proof. Each knows its cost, and has its own test of
//! whether it is gaining. While it gains, it runs freely. Work that gained nothing is its *debt*, and
//!
//! > an effort may run while its debt is within its grace, plus a fraction of all the other work.
//!
//! So an effort that never pays slows the search by a known factor at most, and one that would pay is
//! never starved. Work is counted in operations, about two to a nanosecond, and not in time. A search on
//! one thread is therefore deterministic.

/// What an effort may spend without gain.
#[derive(Clone, Copy)]
pub struct Share {
    /// The other work before it begins. Many searches are over by then, and would only be slowed.
    pub start: u64,
    /// What it may spend even in a short search.
    pub grace: u64,
    fraction: f64,
}

const fn share(start: u64, grace: u64, fraction: f64) -> Share {
    Share { start, grace, fraction }
}

// Steps.

/// A stage, at a depth where it has removed too little.
pub const STAGE: Share = share(0, 0, 1.0 / 40.0);
/// Taylor models as a further bound. Its start counts boxes.
pub const LATE_TAYLOR_MODELS: Share = Share { start: 20_000, ..STAGE };
/// The outer approximation, and its bound tightening.
pub const OUTER_APPROXIMATION: Share = share(300_000, 0, 1.0 / 8.0);
/// The same with only inequalities and no integers, where the affine relaxation does much alone.
pub const LATE_OUTER_APPROXIMATION: Share = Share { start: 4_000_000, ..OUTER_APPROXIMATION };
/// Bounds from leading behaviour, on boxes where other steps may well cope.
pub const ASYMPTOTICS: Share = share(0, 300_000, 1.0 / 20.0);
/// Bounds from leading behaviour, on boxes that other steps can seldom discard.
pub const NEEDED_ASYMPTOTICS: Share = share(0, 20_000_000, 1.0 / 3.0);
/// Local searches from a point that has just become the best.
pub const POLISHING: Share = share(0, 1_000_000, 1.0 / 2.0);
/// Those from other points, while no feasible point is known.
pub const FIRST_POINT: Share = share(0, 0, 1.0 / 3.0);
/// The same once one is known.
pub const BETTER_POINT: Share = share(0, 0, 1.0 / 12.0);

// Other ways to the same bound.

/// Whichever has the worse bound, of a tree and its leaner rival.
pub const RIVAL: Share = share(10_000_000, 0, 1.0 / 8.0);
/// Whichever has the worse bound, of a tree and a chain. Its start counts boxes.
pub const CHAIN: Share = share(4, 10_000_000, 1.0 / 16.0);
/// The same in up to four variables, where the tree alone is usually fast.
pub const SHORT_CHAIN: Share = Share { start: 1000, ..CHAIN };
/// The search of the Lagrangian's groups. It gains nothing until it closes the gap.
pub const DUALITY: Share = share(20_000_000, 0, 1.0);
/// When the tangent plane is tried with the goal `Minimizers`; only `start` is used. It comes late, as
/// that goal needs the boxes even when the lower bound is known.
pub const TANGENT: Share = share(600_000_000, 0, 0.0);

// Efforts that are made once, and get only their grace.

/// Narrowing the whole box to the first lower bound, for a guess at the minimizer.
pub const PROBE: Share = share(0, 20_000_000, 0.0);
/// The search over the one inner value of a bottleneck.
pub const BOTTLENECK: Share = share(0, 2_000_000, 0.0);
/// The proof on a finite box, where the outside stays open.
pub const INSIDE: Share = share(0, 3_000_000_000, 0.0);
/// The search for the least violation of an infeasible problem.
pub const LEAST_VIOLATION: Share = share(0, 200_000_000, 0.0);

// Going on where the search may have done all that it can.

/// The search for a proven point, once the gap to a candidate is closed.
pub const PROOF: Share = share(0, 50_000_000, 1.0);
/// A search whose gap a box at infinity holds open, since it last made headway.
pub const AT_INFINITY: Share = share(0, 1_000_000_000, 1.0);
/// The same with constraints, which may yet rule that box out.
pub const CONSTRAINED_AT_INFINITY: Share = share(0, 6_000_000_000, 1.0);
/// The search for a better point, once a box too small to split holds the gap open. It counts boxes.
pub const STUCK: Share = share(0, 20_000, 1.0);
/// Narrowing the minimizers, which may be a continuum, beside closing the gap. It counts boxes.
pub const NARROWING: Share = share(0, 200_000, 4.0);

impl Share {
    /// The debt that the effort may have beside so much other work.
    pub fn allowance(self, others: u64) -> u64 {
        self.grace.saturating_add((self.fraction * others as f64) as u64)
    }

    /// Whether the effort may run.
    pub fn allows(self, debt: u64, others: u64) -> bool {
        debt <= self.allowance(others)
    }

    /// How much more work the trailing one of two rivals may do, given the work that each has done. Its
    /// total never exceeds the leader's.
    pub fn for_trailer(self, trailer: u64, leader: u64) -> u64 {
        self.allowance(leader).min(leader).saturating_sub(trailer)
    }

    /// The smaller share of an effort that has failed so often in a row.
    pub fn after(self, failures: u64) -> Self {
        Self { fraction: (self.fraction.recip() + failures as f64).recip(), ..self }
    }

    /// The share of each of so many parts. None gets less than a hundredth of the grace.
    pub fn among(self, parts: usize) -> Self {
        Self { grace: self.grace / parts.clamp(1, 100) as u64, ..self }
    }
}
