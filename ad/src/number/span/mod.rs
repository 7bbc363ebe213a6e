//! Intervals side by side, and their arithmetic without branches.

pub(crate) mod elementary;
mod rules;

use crate::Interval;
use crate::number::constant::Constant;
use crate::number::real::{Primitive, impl_real};
use crate::ops::{Binary, Call, Unary};
use crate::simd::{Doubles, TINY, Vector};

/// One interval in each lane of `V`.
///
/// A span is never empty and never NaN. Where an operation is undefined on all of a lane, that lane
/// holds some interval, and the operation's guard tells. Bounds are rounded outward where `V`
/// can do that, and else computed to nearest and moved one step outward, so a span holds the [`Interval`] result. Signs and exact zeros are kept.
#[derive(Clone, Copy, Debug)]
pub struct Span<V> {
    pub lo: V,
    pub hi: V,
}

impl<V: Doubles> Span<V> {
    #[inline(always)]
    pub fn new(lo: V, hi: V) -> Self {
        Self { lo, hi }
    }

    /// A finite number in each lane.
    #[inline(always)]
    pub fn point(x: V) -> Self {
        Self::new(x, x)
    }

    /// The same interval in each lane. It must not be empty.
    #[inline(always)]
    pub fn splat(x: Interval) -> Self {
        Self::new(V::splat(x.inf()), V::splat(x.sup()))
    }

    #[inline(always)]
    pub fn choose(mask: V::Mask, yes: Self, no: Self) -> Self {
        Self::new(V::choose(mask, yes.lo, no.lo), V::choose(mask, yes.hi, no.hi))
    }

    #[inline(always)]
    pub fn hull(self, other: Self) -> Self {
        Self::new(self.lo.lesser(other.lo), self.hi.greater(other.hi))
    }

    #[inline(always)]
    pub fn least(self, other: Self) -> Self {
        Self::new(self.lo.lesser(other.lo), self.hi.lesser(other.hi))
    }

    #[inline(always)]
    pub fn greatest(self, other: Self) -> Self {
        Self::new(self.lo.greater(other.lo), self.hi.greater(other.hi))
    }

    #[inline(always)]
    pub fn has_zero(self) -> V::Mask {
        self.lo.at_most(V::splat(0.0)) & V::splat(0.0).at_most(self.hi)
    }

    #[inline(always)]
    pub fn mag(self) -> V {
        (-self.lo).greater(self.hi)
    }

    #[inline(always)]
    pub fn magnitudes(self) -> Self {
        Self::new(self.lo.greater(-self.hi).greater(V::splat(0.0)), self.mag())
    }

    /// Moves each bound into `[lo, hi]`: the intersection if there is one, and else a point.
    #[inline(always)]
    pub fn clamped(self, to: Self) -> Self {
        Self::new(self.lo.greater(to.lo).lesser(to.hi), self.hi.lesser(to.hi).greater(to.lo))
    }

    /// Allows for underflow in the bounds of a product or quotient. The lower bound stays at or
    /// above zero unless `least` is negative, and likewise for the upper.
    #[inline(always)]
    fn past_underflow(self, least: V, most: V) -> Self {
        if V::DIRECTED {
            return self;
        }
        let (zero, tiny) = (V::splat(0.0), V::splat(TINY));
        let floor = V::choose(least.below(zero), V::splat(f64::NEG_INFINITY), zero);
        let ceiling = V::choose(zero.below(most), V::splat(f64::INFINITY), zero);
        Self::new((self.lo - tiny).greater(floor), (self.hi + tiny).lesser(ceiling))
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self::new(self.lo.add_down(other.lo), self.hi.add_up(other.hi))
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self::new(-self.hi, -self.lo)
    }

    #[inline(always)]
    pub fn times(self, b: Self) -> Self {
        let a = self;
        if V::DIRECTED {
            return a.times_directed(b);
        }
        // 0·∞ is NaN and stands for 0. The first product is mended, and the others are skipped:
        // the zero bound then gives 0 with the other end too, unless both ends are infinite.
        let first = (a.lo * b.lo).or_zero();
        let (p, q, r) = (a.lo * b.hi, a.hi * b.lo, a.hi * b.hi);
        let lo = p.lesser(q.lesser(r.lesser(first))).step_down();
        let hi = p.greater(q.greater(r.greater(first))).step_up();
        // The product can be negative if the signs can differ, and positive if they can agree.
        let least = a.lo.greater(-b.hi).lesser(b.lo.greater(-a.hi));
        let most = a.hi.lesser(b.hi).greater(-a.lo.greater(b.lo));
        Self::new(lo, hi).past_underflow(least, most)
    }

    /// The tightest product. It is the hull of `b` times each end of `self`, and the sign of that end
    /// says which end of `b` gives which bound.
    ///
    /// 0·∞ is NaN and stands for 0. That is mended for the upper end, and skipped for the lower. If
    /// the lower end is 0, the upper meets the same infinity, and gives 0 or that infinity. If it is
    /// −∞ and meets the end 0 of `b`, the upper end gives a range that holds 0 too.
    #[inline(always)]
    fn times_directed(self, b: Self) -> Self {
        let (zero, reversed) = (V::splat(0.0), Self::new(b.hi, b.lo));
        let first = Self::choose(self.lo.below(zero), reversed, b);
        let second = Self::choose(self.hi.below(zero), reversed, b);
        Self::new(
            self.lo.mul_down(first.lo).lesser(self.hi.mul_down(second.lo).or_zero()),
            self.lo.mul_up(first.hi).greater(self.hi.mul_up(second.hi).or_zero()),
        )
    }

    /// The product with a factor whose bounds are positive and finite.
    #[inline(always)]
    pub fn scaled(self, factor: Self) -> Self {
        let zero = V::splat(0.0);
        let lo = self.lo.mul_down(V::choose(self.lo.below(zero), factor.hi, factor.lo));
        let hi = self.hi.mul_up(V::choose(zero.below(self.hi), factor.hi, factor.lo));
        Self::new(lo, hi).past_underflow(self.lo, self.hi)
    }

    /// The product with a positive whole number. It cannot underflow, as a subnormal one is exact.
    #[inline(always)]
    pub fn multiplied(self, whole: V) -> Self {
        Self::new(self.lo.mul_down(whole), self.hi.mul_up(whole))
    }

    /// The product of two spans that are not negative, and of which neither is zero beside infinity.
    #[inline(always)]
    fn times_magnitudes(self, other: Self) -> Self {
        Self::new(self.lo.mul_down(other.lo), self.hi.mul_up(other.hi))
            .past_underflow(V::splat(0.0), self.hi)
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        let m = self.magnitudes();
        m.times_magnitudes(m)
    }

    #[inline(always)]
    pub fn over(self, b: Self) -> Self {
        let zero = V::splat(0.0);
        let a = Self::choose(b.hi.at_most(zero), self.negated(), self);
        let size = b.magnitudes();
        let (near, far) = (size.lo.magnitude(), size.hi.magnitude());
        // A divisor of both signs mirrors the dividend, and its smallest magnitude is 0. So does
        // zero alone, which has no sign to give to an infinite derivative.
        let unsigned = (b.lo.below(zero) & zero.below(b.hi)) | far.at_most(zero);
        let a = Self::choose(unsigned, a.hull(a.negated()), a);
        let far = far.greater(V::splat(TINY));
        let lo = a.lo.div_down(V::choose(a.lo.below(zero), near, far));
        let hi = a.hi.div_up(V::choose(zero.below(a.hi), near, far));
        Self::new(lo, hi).past_underflow(a.lo, a.hi)
    }

    #[inline(always)]
    pub fn square_root(self) -> Self {
        let zero = V::splat(0.0);
        Self::new(self.lo.greater(zero).root_down(), self.hi.greater(zero).root_up())
    }

    /// The power of a span that is not negative, by repeated squaring.
    #[inline(always)]
    fn power_of_magnitudes(self, n: u32) -> Self {
        let Some(top) = n.checked_ilog2() else { return Self::point(V::splat(1.0)) };
        let mut y = self;
        for bit in (0..top).rev() {
            y = y.times_magnitudes(y);
            if n >> bit & 1 == 1 {
                y = y.times_magnitudes(self);
            }
        }
        y
    }

    #[inline(always)]
    pub fn power(self, n: i32) -> Self {
        let m = n.unsigned_abs();
        let y = if m.is_multiple_of(2) {
            self.magnitudes().power_of_magnitudes(m)
        } else {
            let zero = V::splat(0.0);
            let lo = Self::point(self.lo.magnitude()).power_of_magnitudes(m);
            let hi = Self::point(self.hi.magnitude()).power_of_magnitudes(m);
            Self::new(
                V::choose(self.lo.below(zero), -lo.hi, lo.lo),
                V::choose(self.hi.below(zero), -hi.lo, hi.hi),
            )
        };
        if n < 0 { Self::point(V::splat(1.0)).over(y) } else { y }
    }

    /// An operation of one argument, if the arithmetic here has it.
    #[inline(always)]
    pub fn basic_unary(self, op: Unary) -> Option<Self> {
        let (zero, one) = (V::splat(0.0), V::splat(1.0));
        Some(match op {
            Unary::Neg => self.negated(),
            Unary::Recip => Self::point(one).over(self),
            Unary::Sqr => self.squared(),
            Unary::Sqrt => self.square_root(),
            Unary::Powi(n) => self.power(n),
            Unary::Abs => self.magnitudes(),
            Unary::Slope => Self::new(
                V::choose(zero.below(self.lo), one, -one),
                V::choose(self.hi.below(zero), -one, one),
            ),
            Unary::Guard(guard) => {
                let (lo, hi) = guard.level(self.lo, self.hi);
                Self::new(lo, hi)
            }
            _ => return None,
        })
    }

    /// An operation of two arguments, if the arithmetic here has it.
    #[inline(always)]
    pub fn basic_binary(self, op: Binary, other: Self) -> Option<Self> {
        Some(match op {
            Binary::Add => self.plus(other),
            Binary::Sub => self.plus(other.negated()),
            Binary::Mul => self.times(other),
            Binary::Div => self.over(other),
            Binary::Min => self.least(other),
            Binary::Max => self.greatest(other),
            Binary::Pow | Binary::Hypot | Binary::Atan2 => return None,
        })
    }

    /// [`Primitive::branch`].
    #[inline(always)]
    pub fn either(self, blend: bool, low: Self, high: Self) -> Self {
        let zero = V::splat(0.0);
        let only_low = if blend { self.hi.below(zero) } else { self.hi.at_most(zero) };
        Self::choose(only_low, low, Self::choose(zero.below(self.lo), high, low.hull(high)))
    }
}

impl<V: Vector> Span<V> {
    /// Applies an operation of [`Interval`] lane by lane.
    #[inline(always)]
    pub fn by_lane(mut self, mut other: Self, op: impl Fn(Interval, Interval) -> Interval) -> Self {
        for k in 0..V::WIDTH {
            let y = op(self.lane(k), other.lane(k));
            self.set_lane(k, y);
        }
        self
    }

    #[inline(always)]
    fn lane(&mut self, k: usize) -> Interval {
        Interval::raw(self.lo.lanes()[k], self.hi.lanes()[k])
    }

    /// The empty set becomes the whole line.
    #[inline(always)]
    fn set_lane(&mut self, k: usize, x: Interval) {
        (self.lo.lanes()[k], self.hi.lanes()[k]) = (x.or_entire().inf(), x.or_entire().sup());
    }

    /// Itself, but op(x) as [`Interval`] gives it in some lanes. The others do not depend on those.
    #[inline(always)]
    fn except(mut self, lanes: V::Mask, op: Unary, mut x: Self) -> Self {
        if V::any(lanes) {
            let mut marks = V::choose(lanes, V::splat(1.0), V::splat(0.0));
            for k in (0..V::WIDTH).filter(|&k| marks.lanes()[k] > 0.0) {
                self.set_lane(k, x.lane(k).unary(op));
            }
        }
        self
    }

    /// Any operation of one argument. It is long, so only [`unary_out_of_line`] inlines it.
    #[inline(always)]
    fn apply(self, op: Unary) -> Self {
        let one = Self::point(V::splat(1.0));
        match op {
            Unary::Exp => elementary::exp(self),
            Unary::Ln => elementary::ln(self),
            Unary::Sin | Unary::Cos => {
                let y = elementary::wave(self, op == Unary::Cos);
                y.except(elementary::is_irreducible(self), op, self)
            }
            Unary::Tanh => {
                elementary::tanh(self).except(elementary::ends_near_zero(self), op, self)
            }
            Unary::Logistic => one.over(elementary::exp(self.negated()).plus(one)),
            _ => match self.basic_unary(op) {
                Some(y) => y,
                None => self.by_lane(self, |x, _| x.unary(op)),
            },
        }
    }
}

impl<V: Vector> From<[V; 2]> for Span<V> {
    #[inline(always)]
    fn from([lo, hi]: [V; 2]) -> Self {
        Self { lo, hi }
    }
}

impl<V: Vector> From<Span<V>> for [V; 2] {
    #[inline(always)]
    fn from(x: Span<V>) -> Self {
        [x.lo, x.hi]
    }
}

impl<V: Vector> PartialEq for Span<V> {
    fn eq(&self, other: &Self) -> bool {
        !V::any(
            self.lo.below(other.lo)
                | other.lo.below(self.lo)
                | self.hi.below(other.hi)
                | other.hi.below(self.hi),
        )
    }
}

impl<V: Vector> Primitive for Span<V> {
    #[inline(always)]
    fn constant(constant: Constant) -> Self {
        Self::splat(constant.enclosure.or_entire())
    }

    #[inline(always)]
    fn bounds(mut self) -> Interval {
        (0..V::WIDTH).fold(Interval::EMPTY, |all, k| all.hull(self.lane(k)))
    }

    #[inline(always)]
    fn unary(self, op: Unary) -> Self {
        match op {
            Unary::Neg => self.negated(),
            Unary::Sqr => self.squared(),
            _ => unary_out_of_line(op, self),
        }
    }

    #[inline(always)]
    fn binary(self, op: Binary, other: Self) -> Self {
        match op {
            Binary::Min => self.least(other),
            Binary::Max => self.greatest(other),
            _ => binary_out_of_line(op, self, other),
        }
    }

    #[inline(always)]
    fn add_primitive(self, other: Self) -> Self {
        self.plus(other)
    }

    #[inline(always)]
    fn sub_primitive(self, other: Self) -> Self {
        self.plus(other.negated())
    }

    #[inline(always)]
    fn mul_primitive(self, other: Self) -> Self {
        self.times(other)
    }

    #[inline(always)]
    fn div_primitive(self, other: Self) -> Self {
        self.over(other)
    }

    #[inline(always)]
    fn branch(self, blend: bool, low: Self, high: Self) -> Self {
        self.either(blend, low, high)
    }

    fn results_of(call: &Call, arguments: &[Self]) -> Vec<Self> {
        let mut results = vec![Self::from(0.0); call.results + 1];
        for k in 0..V::WIDTH {
            let sides: Vec<Interval> = arguments.iter().map(|&(mut x)| x.lane(k)).collect();
            results.iter_mut().zip(call.on_box(&sides)).for_each(|(all, y)| all.set_lane(k, y));
        }
        results
    }
}

/// op(x), by the one copy of that code which every caller shares.
#[inline(always)]
fn unary_out_of_line<V: Vector>(op: Unary, x: Span<V>) -> Span<V> {
    V::enabled(
        #[inline(always)]
        move || x.apply(op),
    )
}

/// op(a, b) likewise.
#[inline(always)]
fn binary_out_of_line<V: Vector>(op: Binary, a: Span<V>, b: Span<V>) -> Span<V> {
    V::enabled(
        #[inline(always)]
        move || match a.basic_binary(op, b) {
            Some(y) => y,
            None if op == Binary::Pow => {
                unary_out_of_line(Unary::Exp, b.times(unary_out_of_line(Unary::Ln, a)))
            }
            None => a.by_lane(b, |a, b| a.binary(op, b)),
        },
    )
}

impl_real!([V: Vector] Span<V>);

/// One interval with the arithmetic of the lanes: an ulp looser than [`Interval`], and faster.
pub type FastInterval = Span<f64>;

impl FastInterval {
    /// A lower bound of a + b. Either may be infinite.
    #[inline]
    pub fn sum_below(a: f64, b: f64) -> f64 {
        a.add_down(b)
    }

    /// The double nearest a + b, and a bound of how far the sum is from it.
    #[inline]
    pub fn sum_and_error(a: f64, b: f64) -> (f64, f64) {
        (a + b, f64::EPSILON * (a + b).abs())
    }
}

impl From<Interval> for FastInterval {
    /// The empty set becomes the whole line.
    #[inline(always)]
    fn from(x: Interval) -> Self {
        Self::splat(x.or_entire())
    }
}

impl From<FastInterval> for Interval {
    #[inline(always)]
    fn from(x: FastInterval) -> Self {
        Self::between(x.lo, x.hi)
    }
}
