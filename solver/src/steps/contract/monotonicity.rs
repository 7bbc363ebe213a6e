//! The monotonicity test.
//!
//! Say f strictly increases with xᵢ on a box where it is continuous, and no constraint that may be
//! active grows as xᵢ falls. Then only the box's lower end in xᵢ can hold a minimizer. If all this
//! holds on a neighbourhood, and that end is on no face of the domain, a lower point lies just
//! outside, and the box goes. That needs a minimizer to exist, so an unbounded box only shrinks.
//! So does the side of an integer variable, whose ends count as faces.

use infima_ad::{Evaluation, Interval, Regularity};

use crate::api::choices::Goal;
use crate::model::Model;
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step};

/// How far a feasible point can move in one direction and stay feasible.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Unknown,
    ToTheEnd,
    BeyondTheEnd,
}

/// The reach downward and upward along one variable.
pub type Moves = [Reach; 2];

#[derive(Default)]
pub struct Monotonicity(Vec<Moves>);

impl Step for Monotonicity {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        for &k in chosen {
            if let Some((lanes, lane)) =
                batch.first_order.as_ref().zip(batch.facts[k].gradient_lane)
            {
                allowed_moves(lanes.get(lane), pass.model, &mut self.0);
                apply(batch, k, &self.0, pass);
            }
        }
    }
}

/// Finds the moves that the constraints allow.
fn allowed_moves(results: Evaluation<Interval>, model: &Model, moves: &mut Vec<Moves>) {
    moves.clear();
    moves.resize(model.variables(), [Reach::BeyondTheEnd; 2]);
    for (k, g) in results.outputs().enumerate().skip(1) {
        let (regularity, most) = (g.regularity(), g.value().sup());
        if regularity < Regularity::Lipschitz {
            let reach =
                if regularity >= Regularity::Defined && g.value().subset(model.allowed(k, 0.0)) {
                    Reach::ToTheEnd
                } else {
                    Reach::Unknown
                };
            moves.iter_mut().flatten().for_each(|allowed| *allowed = reach.min(*allowed));
        } else if model.is_equality(k) {
            for (axis, slope) in g.gradient_entries() {
                let reach = if slope == Interval::ZERO { Reach::ToTheEnd } else { Reach::Unknown };
                moves[axis] = moves[axis].map(|allowed| reach.min(allowed));
            }
        } else if most >= 0.0 {
            for (axis, slope) in g.gradient_entries() {
                for (allowed, relief) in moves[axis].iter_mut().zip([slope.inf(), -slope.sup()]) {
                    let reach = match () {
                        () if relief > 0.0 => Reach::BeyondTheEnd,
                        () if relief == 0.0 || most == 0.0 => Reach::ToTheEnd,
                        () => Reach::Unknown,
                    };
                    *allowed = reach.min(*allowed);
                }
            }
        }
    }
}

/// Applies the test to a box that has its gradient.
pub fn apply(batch: &mut Batch, k: usize, moves: &[Moves], pass: &Pass) {
    let regularity = batch.facts[k].regularity;
    if regularity < Regularity::Continuous {
        return;
    }
    let may_discard = regularity >= Regularity::Lipschitz && batch.is_bounded(k);
    for (axis, (bounds, [down, up])) in pass.model.bounds.iter().zip(moves).enumerate() {
        let (side, slope) = (batch.sides(k)[axis], batch.gradient(k)[axis]);
        let (descent, reach, end, face) = if slope.inf() >= 0.0 && *down != Reach::Unknown {
            (slope.inf(), *down, side.inf(), bounds.lower_face(side))
        } else if slope.sup() <= 0.0 && *up != Reach::Unknown {
            (-slope.sup(), *up, side.sup(), bounds.upper_face(side))
        } else {
            continue;
        };
        // Where f may be level, the end holds one minimizer but perhaps not all.
        if end.is_infinite() || (descent == 0.0 && pass.goal() == Goal::Minimizers) {
            continue;
        }
        let leaves = may_discard && descent > 0.0 && reach == Reach::BeyondTheEnd;
        if !batch.narrow(k, axis, if leaves { face } else { face.hull(end.into()) }) {
            return;
        }
    }
}
