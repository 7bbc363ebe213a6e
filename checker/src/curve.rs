//! Every operation of one argument, behind one interface.

use rug::ops::PowAssignRound;

use crate::function::{Break, Function};
use crate::interval::{ENTIRE, Interval, NON_NEGATIVE, ONE, ZERO, either, point};
use crate::mpfr;

#[derive(Clone, Copy)]
pub enum Curve {
    /// A whole power, of a base of either sign.
    Power(i64),
    /// A power of a base that is not negative, whose exponent is one number in this interval.
    Pow(Interval),
    Named(&'static Function),
}

/// Holds xʸ where x > 0, or x = 0 and y > 0. It is monotone in each argument while the other is held.
pub fn pow(x: Interval, y: Interval) -> Option<Interval> {
    let x = x.meet(NON_NEGATIVE)?;
    if x == ZERO {
        return (y.hi > 0.0).then_some(ZERO);
    }
    Some(mpfr::at_corners("pow", |x, y, round| x.pow_assign_round(y, round), x, y))
}

impl Curve {
    /// Holds the values at the members of `x` in the domain. `None` proves that there are none.
    pub fn image(self, x: Interval) -> Option<Interval> {
        match self {
            Self::Power(n) => (n >= 0 || x != ZERO).then(|| x.power(n)),
            Self::Pow(p) => pow(x, p),
            Self::Named(f) => f.image(x),
        }
    }

    /// Whether it is proven to be defined on all of `x`.
    pub fn is_defined(self, x: Interval) -> bool {
        match self {
            Self::Power(n) => n >= 0 || !x.contains(0.0),
            Self::Pow(p) => x.lo > 0.0 || (x.lo == 0.0 && p.lo > 0.0),
            Self::Named(f) => {
                let is_at_edge = x.lo == f.domain.lo || (x.hi == f.domain.hi && x.hi.is_finite());
                x.is_in(f.domain) && !(f.is_open && is_at_edge) && f.worst_break(x) != Break::Pole
            }
        }
    }

    /// Whether it is proven to be smooth around every member of `x`.
    pub fn is_smooth(self, x: Interval) -> bool {
        match self {
            Self::Power(_) => self.is_defined(x),
            Self::Pow(_) => x.lo > 0.0,
            Self::Named(f) => {
                let is_inside = f.domain.lo < x.lo && x.hi < f.domain.hi;
                (f.domain == ENTIRE || is_inside) && f.worst_break(x) == Break::None
            }
        }
    }

    /// Intervals that hold f′ and f″ between any two members of `x` at which f is defined, where f is
    /// then continuous too. `None` if that is not proven.
    pub fn derivatives(self, x: Interval) -> Option<[Interval; 2]> {
        Some(match self {
            Self::Power(..0) if x.straddles_zero() => return None,
            Self::Power(n) => {
                let first = point(n as f64);
                [first * x.power(n - 1), first * (first - ONE) * x.power(n - 2)]
            }
            Self::Pow(p) => {
                let x = x.meet(NON_NEGATIVE).filter(|x| x.hi > 0.0)?;
                [p * pow(x, p - ONE)?, p * (p - ONE) * pow(x, p - point(2.0))?]
            }
            Self::Named(f) => match f.worst_break(x) {
                Break::None | Break::Kink => (f.derivatives)(x.meet(f.domain)?, f.image(x)?),
                Break::Jump | Break::Pole => return None,
            },
        })
    }

    /// Holds the members of `x` at which it is defined with a value in `y`, if there are any.
    pub fn preimage(self, y: Interval, x: Interval) -> Option<Interval> {
        let by_sign = |above: Option<Interval>, below: Option<Interval>| {
            either(above.and_then(|size| x.meet(size)), below.and_then(|size| x.meet(-size)))
        };
        match self {
            Self::Power(0) => Some(x),
            Self::Power(-1) => x.solving(y, ONE),
            Self::Power(n @ ..0) => Self::Power(-n).preimage(y.recip(), x),
            Self::Power(n) => {
                let root = |y: Interval| y.meet(NON_NEGATIVE).map(|y| y.root(n));
                let above = root(y);
                by_sign(above, if n % 2 == 0 { above } else { root(-y) })
            }
            Self::Pow(p) if p.contains(0.0) => x.meet(NON_NEGATIVE),
            Self::Pow(p) => x.meet(pow(y, p.recip())?),
            Self::Named(f) => match f.name {
                "abs" => by_sign(Some(y), Some(y)),
                "sqrt" => x.meet(y.sqr()),
                "cbrt" => x.meet(y.power(3)),
                _ => match Function::named(f.inverse) {
                    Some(inverse) => x.meet(f.domain)?.meet(inverse.image(y)?),
                    None => x.meet(f.domain),
                },
            },
        }
    }
}
