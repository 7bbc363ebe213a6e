//! What a checker will find of an operation of one argument, or a little less.

use infima_ad::engine::FastInterval as Range;
use infima_ad::engine::writing::Unary;
use infima_ad::{Interval, Real, Regularity};

/// Beyond this magnitude, a checker may locate the extrema of sine and cosine less precisely than we
/// do.
const FAR_WAVE: f64 = 1e6;
/// The slack for n-th roots with n > 2. It is three times what a checker's roots may be too wide by.
const ROOT_SLACK: f64 = 3e-13;
const INFINITY: f64 = f64::INFINITY;

#[derive(Clone, Copy)]
pub enum Curve {
    Whole(i32),
    /// A power with this exponent, of a base that is not negative.
    Real(Interval),
    Named(Unary),
}

pub fn meet(a: Range, b: Range) -> Option<Range> {
    let (lo, hi) = (a.lo.max(b.lo), a.hi.min(b.hi));
    (lo <= hi).then(|| Range::new(lo, hi))
}

pub fn join(a: Option<Range>, b: Option<Range>) -> Option<Range> {
    a.into_iter().chain(b).reduce(Range::hull)
}

pub fn from(lo: f64) -> Range {
    Range::new(lo.min(f64::MAX), INFINITY)
}

pub fn up_to(hi: f64) -> Range {
    Range::new(-INFINITY, hi.max(f64::MIN))
}

pub fn is_zero(x: Range) -> bool {
    x.lo == 0.0 && x.hi == 0.0
}

/// What is left of `x` where x·`factor` is in `product`.
pub fn quotient(x: Range, factor: Range, product: Range) -> Option<Range> {
    let within = |lo, hi| meet(x, product * Range::new(lo, hi).recip());
    match (factor.lo < 0.0, factor.hi > 0.0) {
        _ if factor.has_zero() && product.has_zero() => Some(x),
        (true, true) => join(within(factor.lo, 0.0), within(0.0, factor.hi)),
        (false, false) => None,
        _ => within(factor.lo, factor.hi),
    }
}

pub fn real_power(x: Range, exponent: Range) -> Option<Range> {
    match meet(x, from(0.0))? {
        x if x.hi == 0.0 => (exponent.hi > 0.0).then_some(x),
        x => Some(x.pow(exponent)),
    }
}

fn root(y: Range, n: i32) -> Option<Range> {
    let y = meet(y, from(0.0))?;
    let at = |y: f64| y.powf(1.0 / f64::from(n));
    Some(match n {
        1 => y,
        2 => y.sqrt(),
        _ => Range::new(
            if y.lo < 1e-280 { 0.0 } else { at(y.lo.min(1e300)) * (1.0 - ROOT_SLACK) },
            if y.hi > 1e300 { INFINITY } else { at(y.hi.max(1e-280)) * (1.0 + ROOT_SLACK) },
        ),
    })
}

/// The closure of a function's domain.
fn domain(op: Unary) -> Range {
    match op {
        Unary::Sqrt | Unary::Ln | Unary::Log2 | Unary::Log10 => from(0.0),
        Unary::Ln1p => from(-1.0),
        Unary::Acosh => from(1.0),
        Unary::Asin | Unary::Acos | Unary::Atanh => Range::new(-1.0, 1.0),
        _ => up_to(INFINITY),
    }
}

/// Widens the argument of sin, cos or tan by the error that a checker may make in reducing it by the
/// period.
fn blurred(op: Unary, x: Range) -> Range {
    match op {
        Unary::Sin | Unary::Cos if x.mag() < FAR_WAVE => x,
        Unary::Sin | Unary::Cos | Unary::Tan => {
            x + Range::new(-4e-15, 4e-15) * (x.mag().min(1e300) + 1.0)
        }
        _ => x,
    }
}

fn is_gamma(op: Unary) -> bool {
    matches!(op, Unary::Gamma | Unary::Lgamma | Unary::Digamma)
}

/// The derivatives of a gamma function for x > 0, from the format's rough bounds on ψ′ and ψ″.
fn gamma_derivatives(op: Unary, x: Range) -> [Range; 2] {
    let (psi, slope) = (x.digamma(), x.recip() + x.power(-2) * Range::new(0.5, 1.0));
    match op {
        Unary::Gamma => [x.gamma() * psi, x.gamma() * (psi.sqr() + slope)],
        Unary::Lgamma => [psi, slope],
        _ => [slope, -(x.power(-2) + x.power(-3) * Range::new(1.0, 2.0))],
    }
}

impl Curve {
    /// The value in any arithmetic, where it is defined.
    pub fn of<T: Real + From<Interval> + Into<Range>>(self, x: T) -> T {
        match self {
            // For a large argument, a checker's range reaches ±1 if the widened argument holds an
            // extremum.
            Self::Named(op @ (Unary::Sin | Unary::Cos))
                if Into::<Range>::into(x).mag() >= FAR_WAVE =>
            {
                let (sharp, vague): (Range, _) = (op.of(x).into(), op.of(blurred(op, x.into())));
                let lo = if vague.lo <= -1.0 { -1.0 } else { sharp.lo };
                Interval::between(lo, if vague.hi >= 1.0 { 1.0 } else { sharp.hi }).into()
            }
            Self::Whole(n) => x.powi(n),
            Self::Real(exponent) => x.pow(exponent.into()),
            Self::Named(op) => op.of(x),
        }
    }

    #[inline]
    pub fn regularity(self, x: Range) -> Regularity {
        match self {
            Self::Whole(0..) => Regularity::Smooth,
            Self::Whole(n) => Unary::Powi(n).regularity(x.into()),
            Self::Real(_) if x.lo > 0.0 => Regularity::Smooth,
            Self::Real(exponent) if x.lo == 0.0 && exponent.inf() > 0.0 => Regularity::Continuous,
            Self::Real(_) => Regularity::Partial,
            Self::Named(op) if is_gamma(op) && x.lo <= 0.0 => Regularity::Partial,
            Self::Named(op) => op.regularity(blurred(op, x).into()),
        }
    }

    #[inline]
    pub fn image(self, x: Range) -> Option<Range> {
        match self {
            Self::Whole(n) => (n >= 0 || !is_zero(x)).then(|| x.power(n)),
            Self::Real(exponent) => real_power(x, exponent.into()),
            Self::Named(op) if is_gamma(op) && (x.lo < 0.0 || x.hi == 0.0) => Some(up_to(INFINITY)),
            Self::Named(_) if self.regularity(x) == Regularity::Nowhere => None,
            Self::Named(op) => Some(op.of(blurred(op, meet(x, domain(op))?))),
        }
    }

    /// The first two derivatives, unless there may be a jump or a pole inside `x`.
    pub fn derivatives(self, x: Range) -> Option<[Range; 2]> {
        let straddles = x.lo < 0.0 && x.hi > 0.0;
        match self {
            Self::Whole(2) => Some([x * 2.0, Range::point(2.0)]),
            Self::Whole(n) if n < 0 && straddles => None,
            Self::Whole(n) => {
                let (power, factor) = (|k| Some(x.power(n.checked_sub(k)?)), f64::from(n));
                Some([power(1)? * factor, power(2)? * (Range::point(factor) * (factor - 1.0))])
            }
            Self::Real(exponent) => {
                let (x, p) = (meet(x, from(0.0)).filter(|x| x.hi > 0.0)?, Range::from(exponent));
                Some([p * x.pow(p - 1.0), p * (p - 1.0) * x.pow(p - 2.0)])
            }
            Self::Named(Unary::Abs) if x.has_zero() => Some([
                Range::new(-1.0, 1.0),
                Range::new(0.0, if straddles { INFINITY } else { 0.0 }),
            ]),
            Self::Named(op) if is_gamma(op) => (x.lo > 0.0).then(|| gamma_derivatives(op, x)),
            Self::Named(Unary::Tan | Unary::Cbrt | Unary::Sign | Unary::Floor | Unary::Ceil)
                if self.regularity(x) < Regularity::Smooth =>
            {
                None
            }
            Self::Named(op) => {
                Some(op.derivatives(blurred(op, meet(x, domain(op))?), self.image(x)?))
            }
        }
    }

    /// What is left of `x` where the value is in `y`.
    pub fn preimage(self, x: Range, y: Range) -> Option<Range> {
        let mirrored = |right: Option<Range>, left: Option<Range>| {
            join(right.and_then(|r| meet(x, r)), left.and_then(|r| meet(x, -r)))
        };
        match self {
            Self::Whole(0 | i32::MIN) => Some(x),
            Self::Whole(-1) => quotient(x, y, Range::point(1.0)),
            Self::Whole(n @ ..0) => Self::Whole(-n).preimage(x, y.recip()),
            Self::Whole(n) if n % 2 == 0 => root(y, n).and_then(|r| mirrored(Some(r), Some(r))),
            Self::Whole(n) => mirrored(root(y, n), root(-y, n)),
            Self::Real(exponent) if exponent.contains(0.0) => meet(x, from(0.0)),
            Self::Real(exponent) => meet(x, real_power(y, Range::from(exponent).recip())?),
            Self::Named(Unary::Abs) => mirrored(Some(y), Some(y)),
            Self::Named(op) => match (meet(x, domain(op))?, op.undone_by()) {
                (x, Some(inverse)) => meet(x, Self::Named(inverse).image(y)?),
                (x, None) => Some(x),
            },
        }
    }

    /// A lower bound of weight·(f(x) − f(p) − slope·(x − p)), where `tangent` is p, f(p) and the slope.
    pub fn least_gap(self, weight: Range, tangent: [Range; 3], x: Range, y: Range) -> f64 {
        let [p, value, slope] = tangent;
        let gap = |x: Range, y: Range| (weight * (y - value - slope * (x - p))).lo;
        let Some([_, second]) = self.derivatives(x.hull(p)) else { return gap(x, y) };
        let bend = weight * second * 0.5;
        let expanded = self
            .derivatives(p)
            .map(|[d, _]| least_of_parabola(weight * (d - slope), bend.lo, x - p));
        let under_chord = || {
            let at =
                |end: Range| self.image(end).map(|y| gap(end, y)).filter(|gap| gap.is_finite());
            let (left, right) = (at(end(x.lo))?, at(end(x.hi))?);
            let length = end(x.hi) - end(x.lo);
            let sag = if bend.hi > 0.0 { (length.sqr() * bend.hi.min(f64::MAX)).hi } else { 0.0 };
            let rise = || Range::point(right) - left - sag;
            (sag < 1e300 && bend.hi < INFINITY)
                .then(|| below(left, least_of_parabola(rise(), sag, Range::new(0.0, 1.0))))
        };
        let may_be_concave = bend.lo < 0.0 && self.regularity(x) >= Regularity::Defined;
        expanded
            .into_iter()
            .chain(may_be_concave.then(under_chord).flatten())
            .fold(gap(x, y), f64::max)
    }
}

/// An end of a range, or all beyond the doubles if it is infinite.
fn end(x: f64) -> Range {
    Range::new(x.min(f64::MAX), x.max(f64::MIN))
}

/// A number under a + b by more than a checker's rounding could differ from ours.
#[inline]
pub fn below(a: f64, b: f64) -> f64 {
    (a + b).min(f64::MAX) - 4e-16 * (a.abs() + b.abs())
}

/// A lower bound of slope·d + bend·d².
pub fn least_of_parabola(slope: Range, bend: f64, d: Range) -> f64 {
    if !bend.is_finite() {
        return -INFINITY;
    }
    if bend > 0.0 && (slope + d * bend * 2.0).has_zero() {
        return f64::max((slope * d).lo, -(slope.sqr() * (Range::point(bend) * 4.0).recip()).hi);
    }
    let at = |d: Range| (d * (slope + d * bend)).lo;
    f64::min(at(end(d.lo)), at(end(d.hi)))
}
