//! One Taylor model in each lane, and the one operation in which all their arithmetic is rounded.
//!
//! A value is v = centre + L(d) + Q(d) + s·u + ρ wherever it is defined. L is linear and Q quadratic
//! in the box's coordinates d, which lie in [−1, 1]. The vector u has a length of at most 1, and at
//! each point it is the same for all values that are yet to be read. Only |ρ| ≤ `rest` is its own.
//!
//! With δ = v − centre, every operation is c + α·δa + β·δb + γ·δa·δb ± extra for some doubles. The
//! terms in α and β, and γ·La·Lb, are computed coefficient by coefficient with under eight roundings
//! each. All else goes to `rest`, whose floor covers every underflow, as no size passes `LARGEST`.

use std::cell::Cell;

use crate::enclose::affine::chord::SLACK;
use crate::number::span::Span;
use crate::simd::Vector;

/// The least `rest`. Its square is a normal number.
pub const UNDERFLOW: f64 = 1e-150;
/// A value that may be larger is known by its range alone.
pub const LARGEST: f64 = 1e100;

/// The rows of a model before its coefficients.
pub mod row {
    pub const LO: usize = 0;
    pub const HI: usize = 1;
    pub const CENTRE: usize = 2;
    pub const REST: usize = 3;
    pub const LINEAR: usize = 4;
    pub const CURVED: usize = 5;
    pub const SHARED: usize = 6;
    pub const REGULARITY: usize = 7;
    pub const HEADER: usize = 8;
}

/// One vector in memory.
pub type ModelRow<V> = Cell<[V; 1]>;

#[inline(always)]
pub fn get<V: Vector>(row: &ModelRow<V>) -> V {
    row.get()[0]
}

/// The place of (i, j), for j ≤ i, in a lower triangle stored by rows.
#[inline(always)]
pub fn triangle(i: usize, j: usize) -> usize {
    i * (i + 1) / 2 + j
}

/// size·bound for two numbers that are not negative, in which zero times infinity is zero.
#[inline(always)]
pub fn scale<V: Vector>(size: V, bound: V) -> V {
    (size * bound).greater(V::splat(0.0))
}

/// A middle and, up to one rounding, the distance to the farther end. They need not be finite.
#[inline(always)]
pub fn ball<V: Vector>(x: Span<V>) -> (V, V) {
    let middle = x.lo * V::splat(0.5) + x.hi * V::splat(0.5);
    (middle, (x.hi - middle).greater(middle - x.lo))
}

/// An operation as `centre` + α·δa + β·δb + γ·δa·δb ± `extra`, where `slopes` is [α, β].
#[derive(Clone, Copy)]
pub struct LocalExpansion<V> {
    pub centre: V,
    pub slopes: [V; 2],
    pub cross: V,
    pub extra: V,
}

impl<V: Vector> LocalExpansion<V> {
    /// α·a + β·b + `offset` ± `extra`, for values with these `centres`.
    #[inline(always)]
    pub fn linear(slopes: [V; 2], centres: [V; 2], offset: V, extra: V) -> Self {
        let (first, second) = (slopes[0] * centres[0], slopes[1] * centres[1]);
        let size = first.magnitude() + second.magnitude() + offset.magnitude();
        let extra = size.times_plus(V::splat(2.0 * f64::EPSILON), extra);
        Self { centre: first + second + offset, slopes, cross: V::splat(0.0), extra }
    }

    #[inline(always)]
    pub fn choose(mask: V::Mask, yes: Self, no: Self) -> Self {
        Self {
            centre: V::choose(mask, yes.centre, no.centre),
            slopes: [
                V::choose(mask, yes.slopes[0], no.slopes[0]),
                V::choose(mask, yes.slopes[1], no.slopes[1]),
            ],
            cross: V::choose(mask, yes.cross, no.cross),
            extra: V::choose(mask, yes.extra, no.extra),
        }
    }
}

/// The rows of one model. All are finite but the range and `rest`.
#[derive(Clone, Copy)]
pub struct LaneModel<'a, V> {
    pub head: &'a [ModelRow<V>; row::HEADER],
    pub linear: &'a [ModelRow<V>],
    /// The coefficient of dᵢ·dⱼ, for j ≤ i.
    pub quadratic: &'a [ModelRow<V>],
    /// An estimate of the part of the error that each variable's width causes. It proves nothing.
    pub shares: &'a [ModelRow<V>],
    pub symbols: &'a [ModelRow<V>],
}

impl<'a, V: Vector> LaneModel<'a, V> {
    #[inline(always)]
    pub fn new(rows: &'a [ModelRow<V>], variables: usize) -> Self {
        let (head, rest) = rows.split_first_chunk().expect("a slot begins with a header");
        let (linear, rest) = rest.split_at(variables);
        let (quadratic, rest) = rest.split_at(triangle(variables, 0));
        let (shares, symbols) = rest.split_at(variables);
        Self { head, linear, quadratic, shares, symbols }
    }

    /// A row of the header. `LINEAR`, `CURVED` and `SHARED` bound |L|, |Q| and |s·u|.
    #[inline(always)]
    pub fn at(self, row: usize) -> V {
        get(&self.head[row])
    }

    #[inline(always)]
    pub fn set(self, row: usize, x: V) {
        self.head[row].set([x]);
    }

    #[inline(always)]
    pub fn range(self) -> Span<V> {
        Span::new(self.at(row::LO), self.at(row::HI))
    }

    /// How far the value is from the polynomial, up to one rounding.
    #[inline(always)]
    pub fn error(self) -> V {
        self.at(row::SHARED) + self.at(row::REST)
    }

    /// How far the polynomial is from the centre, up to one rounding.
    #[inline(always)]
    pub fn variation(self) -> V {
        self.at(row::LINEAR) + self.at(row::CURVED)
    }

    /// Bounds δa·δb − La·Lb, up to a few roundings.
    #[inline(always)]
    pub fn truncation(self, b: Self) -> V {
        let (beyond_a, beyond_b) =
            (self.at(row::CURVED) + self.error(), b.at(row::CURVED) + b.error());
        scale(self.at(row::LINEAR), beyond_b) + scale(beyond_a, b.at(row::LINEAR) + beyond_b)
    }

    /// Covers the rounding of a sum over all coefficients.
    #[inline(always)]
    pub fn inflation(self) -> V {
        let count = self.linear.len() + self.quadratic.len() + self.symbols.len() + 16;
        V::splat(1.0 + count as f64 * f64::EPSILON)
    }

    /// Holds a − b where both are defined.
    #[inline(always)]
    pub fn minus(self, b: Self) -> Span<V> {
        let mut reach = self.error() + b.error();
        for (a, b) in [(self.linear, b.linear), (self.quadratic, b.quadratic)] {
            for (a, b) in a.iter().zip(b) {
                reach = reach + (get(a) - get(b)).magnitude();
            }
        }
        let reach = reach * self.inflation();
        let centre = Span::point(self.at(row::CENTRE)) - Span::point(b.at(row::CENTRE));
        (self.range() - b.range()).clamped(centre + Span::new(-reach, reach))
    }

    /// Sets the model to an operation on `a` and `b`, whose values lie in `range`. Without `CROSS`,
    /// γ must be zero. The expansion may be NaN or infinite, and then only the range is kept.
    #[inline(always)]
    pub fn assign<const CROSS: bool>(
        self,
        by: LocalExpansion<V>,
        [a, b]: [Self; 2],
        range: Span<V>,
    ) {
        let LocalExpansion { centre, slopes: [alpha, beta], cross, extra } = by;
        let [mut linear, mut curved, mut shared] = [V::splat(0.0); 3];
        for ((out, a), b) in self.linear.iter().zip(a.linear).zip(b.linear) {
            let y = alpha.times_plus(get(a), beta * get(b));
            out.set([y]);
            linear = linear + y.magnitude();
        }
        let mut entries = self.quadratic.iter().zip(a.quadratic).zip(b.quadratic);
        if CROSS {
            for (i, (a_i, b_i)) in a.linear.iter().zip(b.linear).enumerate() {
                let (a_i, b_i) = (cross * get(a_i), cross * get(b_i));
                for ((a_j, b_j), ((out, a), b)) in
                    a.linear[..i].iter().zip(b.linear).zip(&mut entries)
                {
                    let y = a_i.times_plus(get(b_j), b_i * get(a_j));
                    let y = alpha.times_plus(get(a), beta.times_plus(get(b), y));
                    out.set([y]);
                    curved = curved + y.magnitude();
                }
                if let Some(((out, a_ii), b_ii)) = entries.next() {
                    let y = beta.times_plus(get(b_ii), a_i * get(&b.linear[i]));
                    let y = alpha.times_plus(get(a_ii), y);
                    out.set([y]);
                    curved = curved + y.magnitude();
                }
            }
        } else {
            for ((out, a), b) in entries {
                let y = alpha.times_plus(get(a), beta * get(b));
                out.set([y]);
                curved = curved + y.magnitude();
            }
        }
        for ((out, a), b) in self.symbols.iter().zip(a.symbols).zip(b.symbols) {
            let y = alpha.times_plus(get(a), beta * get(b));
            out.set([y]);
            shared = y.times_plus(y, shared);
        }

        let (slack, inflation) = (V::splat(SLACK), self.inflation());
        let mut rest = extra + V::splat(UNDERFLOW);
        if CROSS {
            let lost = (a.at(row::LINEAR) * b.at(row::LINEAR)).times_plus(slack, a.truncation(b));
            rest = rest + scale(cross.magnitude(), lost);
        }
        self.blame(by.slopes, [a, b], rest);
        for (slope, x) in [(alpha, a), (beta, b)] {
            let lost = (x.variation() + x.at(row::SHARED)).times_plus(slack, x.at(row::REST));
            rest = rest + scale(slope.magnitude(), lost);
        }
        // Multiplying by zero carries a NaN or infinite factor into `rest`. A model without
        // coefficients would not show it otherwise.
        let rest = (alpha + beta + cross).times_plus(V::splat(0.0), rest * inflation);
        let [linear, curved, shared] =
            [linear * inflation, curved * inflation, shared.root() * inflation];
        let reach = (linear + curved + shared + rest) * inflation;
        self.set(row::CENTRE, centre);
        self.set(row::REST, rest);
        self.set(row::LINEAR, linear);
        self.set(row::CURVED, curved);
        self.set(row::SHARED, shared);
        let size = (centre.magnitude() + reach).lesser(V::splat(f64::INFINITY));
        let is_lost = V::splat(LARGEST).below(size);
        let own = Span::new(centre.add_down(-reach), centre.add_up(reach));
        let range = Span::choose(is_lost, range, range.clamped(own));
        self.set(row::LO, range.lo);
        self.set(row::HI, range.hi);
        if V::any(is_lost) {
            self.forget(is_lost);
        }
    }

    /// Estimates how much of the error each variable causes. The operands pass on their own shares,
    /// and the `fresh` error of this operation is put down to the variables that make the operands
    /// wide.
    #[inline(always)]
    fn blame(self, slopes: [V; 2], operands: [Self; 2], fresh: V) {
        if self.shares.is_empty() {
            return;
        }
        let (most, [a, b]) = (V::splat(LARGEST), operands);
        let (mut carried, mut spread) = (slopes, slopes);
        let fresh = fresh.lesser(most);
        let mut total = fresh;
        for k in 0..2 {
            let error = operands[k].error().lesser(most);
            let own = scale(slopes[k].magnitude(), error).lesser(most);
            spread[k] =
                fresh / (operands[k].at(row::LINEAR) + error + V::splat(UNDERFLOW)) * V::splat(0.5);
            (carried[k], total) = (spread[k].times_plus(error, own), total + own);
        }
        let part = V::splat(1.0) / total;
        let (of_a, of_b) = (a.linear.iter().zip(a.shares), b.linear.iter().zip(b.shares));
        for ((out, a), b) in self.shares.iter().zip(of_a).zip(of_b) {
            let fresh =
                spread[0].times_plus(get(a.0).magnitude(), spread[1] * get(b.0).magnitude());
            let share = carried[0].times_plus(get(a.1), carried[1].times_plus(get(b.1), fresh));
            out.set([share * part]);
        }
    }

    /// In some lanes, replaces the model by a constant and an error that cover its range.
    #[inline(always)]
    fn forget(self, lanes: V::Mask) {
        let zero = V::splat(0.0);
        for rows in
            [&self.head[row::LINEAR..=row::SHARED], self.linear, self.quadratic, self.symbols]
        {
            for row in rows {
                row.set([V::choose(lanes, zero, get(row))]);
            }
        }
        let (is_small, (middle, radius)) =
            (self.range().mag().below(V::splat(LARGEST)), ball(self.range()));
        let radius = radius.times_plus(V::splat(1.0 + SLACK), V::splat(UNDERFLOW));
        let (middle, radius) = (
            V::choose(is_small, middle, zero),
            V::choose(is_small, radius, V::splat(f64::INFINITY)),
        );
        self.set(row::CENTRE, V::choose(lanes, middle, self.at(row::CENTRE)));
        self.set(row::REST, V::choose(lanes, radius, self.at(row::REST)));
    }
}
