//! Gathers the errors of a recurrence's states into one ellipsoid. A linear map takes an ellipsoid to
//! an ellipsoid, so errors then grow as the recurrence makes them, and not as boxes around them would.
//!
//! The states have the errors S·u + ρ, with ‖u‖ ≤ 1 and |ρᵢ| ≤ rᵢ. For any positive weights that sum
//! to A, Cauchy and Schwarz give (‖Sᵀv‖ + Σ rᵢ|vᵢ|)² ≤ vᵀMv for all v, with M = A·(SSᵀ/w₀ + diag(rᵢ²/wᵢ)).
//! So if LLᵀ − M is positive semidefinite, the errors are L·u′ for some ‖u′‖ ≤ 1.
//!
//! L is a Cholesky factor in doubles. For m states and k symbols, forming M and factoring it change
//! entry (i, j) by under (m + k + 8)·ε·√(MᵢᵢMⱼⱼ) (Higham, "Accuracy and stability of numerical
//! algorithms", theorem 10.3). Raising the diagonal by m times that covers it. To raise a pivot is
//! to raise the diagonal further.

use super::model::{LARGEST, LaneModel, ModelRow, UNDERFLOW, get, row, triangle};
use crate::simd::Vector;

/// The least rᵢ. It keeps the diagonal far above all underflows.
const LEAST: f64 = 1e-100;

/// The rᵢ of a state. One that is too large stays out of the ellipsoid.
#[inline(always)]
fn own_error<V: Vector>(state: LaneModel<V>) -> (V::Mask, V) {
    let joins = state.at(row::REST).below(V::splat(LARGEST));
    (joins, V::choose(joins, state.at(row::REST), V::splat(0.0)).greater(V::splat(LEAST)))
}

/// The length by which a state's errors are measured, given the largest error of any. The weights
/// make the trace of M least in these units. By its own error alone, a strongly damped state would
/// swell the others at every step. In common units, a state of a small scale would be swamped.
#[inline(always)]
fn unit<V: Vector>(state: LaneModel<V>, largest: V) -> V {
    let error = state.at(row::SHARED) + own_error(state).1;
    (error * (error * largest).root()).root()
}

/// Gives the states new symbols. There must be a symbol for each, and a triangle of `scratch`.
#[inline(always)]
pub fn gather<V: Vector>(states: &[LaneModel<V>], scratch: &[ModelRow<V>]) {
    let (zero, count) = (V::splat(0.0), states.len());
    let (mut largest, mut old, mut new) = (zero, zero, zero);
    for &state in states {
        largest = largest.greater(state.at(row::SHARED) + own_error(state).1);
    }
    for (i, &state) in states.iter().enumerate() {
        let (unit, own) = (unit(state, largest), own_error(state).1);
        let shared = state.at(row::SHARED) / unit;
        (old, new) = (shared.times_plus(shared, old), new + own / unit);
        scratch[triangle(i, i)].set([own * unit]);
    }
    let old = old.root().greater(V::splat(1e-9));
    let (total, stretch) = (old + new, (old + new) / old);

    for (i, &state) in states.iter().enumerate() {
        let margin = (2 * count * (count + state.symbols.len() + 8)) as f64 * f64::EPSILON;
        let own = &scratch[triangle(i, 0)..][..=i];
        for (j, &other) in states[..=i].iter().enumerate() {
            let mut entry = zero;
            for (a, b) in state.symbols.iter().zip(other.symbols) {
                entry = get(a).times_plus(get(b), entry);
            }
            entry = entry * stretch;
            if j == i {
                entry = get(&own[i]).times_plus(total, entry) * V::splat(1.0 + margin);
            }
            let (floor, earlier) = (entry * V::splat(margin), &scratch[triangle(j, 0)..][..=j]);
            for (a, b) in own[..j].iter().zip(earlier) {
                entry = (-get(a)).times_plus(get(b), entry);
            }
            own[j].set([if j == i {
                entry.greater(floor).root()
            } else {
                entry / get(&earlier[j])
            }]);
        }
    }

    for (i, &state) in states.iter().enumerate() {
        let mut square = zero;
        for (j, symbol) in state.symbols.iter().enumerate() {
            let entry = if j <= i { get(&scratch[triangle(i, j)]) } else { zero };
            symbol.set([entry]);
            square = entry.times_plus(entry, square);
        }
        state.set(row::SHARED, square.root() * state.inflation());
        state.set(
            row::REST,
            V::choose(own_error(state).0, V::splat(UNDERFLOW), state.at(row::REST)),
        );
    }
}

/// Takes a value out of the ellipsoid: its shared error becomes part of its plain remainder.
#[inline(always)]
pub fn release<V: Vector>(value: LaneModel<V>) {
    value.set(row::REST, value.at(row::SHARED).add_up(value.at(row::REST)));
    value.set(row::SHARED, V::splat(0.0));
    for symbol in value.symbols {
        symbol.set([V::splat(0.0)]);
    }
}
