//! All that is asked of MPFR: functions of doubles, and decimals, with directed rounding.

use std::cell::RefCell;
use std::cmp::Ordering;

use rug::Float;
use rug::float::Round;

use crate::interval::{ENTIRE, Interval, between};

/// Replaces a number by a function of it, and says on which side of the truth the result lies.
pub type Routine = fn(&mut Float, Round) -> Ordering;
/// The same with a second argument.
pub type Routine2 = fn(&mut Float, &Float, Round) -> Ordering;

/// The name of a function and the bits of its arguments.
type Call = (&'static str, u64, u64);
const CACHE_BITS: u32 = 14;

thread_local! {
    /// Recent results. Neighbouring steps ask for the same ones again and again.
    static CACHE: RefCell<Vec<Option<(Call, Interval)>>> = vec![None; 1 << CACHE_BITS].into();
}

/// Adding zero turns −0 into 0.
fn exactly(x: f64) -> Float {
    Float::with_val(f64::MANTISSA_DIGITS, x + 0.0)
}

/// The doubles around a number that was rounded down to `below`. An infinite limit gives the numbers
/// beyond the doubles.
fn around(mut below: Float, side: Ordering) -> Interval {
    if below.is_nan() {
        return ENTIRE;
    }
    let lo = below.to_f64_round(Round::Down);
    if side != Ordering::Equal {
        below.next_up();
    }
    between(lo.min(f64::MAX), below.to_f64_round(Round::Up).max(f64::MIN))
}

fn cached(name: &'static str, x: f64, y: f64, f: impl Fn(&mut Float) -> Ordering) -> Interval {
    let call = (name, x.to_bits(), y.to_bits());
    let mixed = call.1 ^ call.2.rotate_left(29) ^ name.as_ptr().addr() as u64;
    let place = (mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - CACHE_BITS)) as usize;
    CACHE.with_borrow_mut(|cache| match cache[place] {
        Some((known, result)) if known == call => result,
        _ => {
            let mut value = exactly(x);
            let side = f(&mut value);
            cache[place].insert((call, around(value, side))).1
        }
    })
}

/// The hull of a function's values, or limits, at the ends of `x`. The name must be its own.
pub fn at_ends(name: &'static str, f: Routine, x: Interval) -> Interval {
    let at = |x| cached(name, x, 0.0, |value| f(value, Round::Down));
    at(x.lo).hull(at(x.hi))
}

/// The same at the corners of a rectangle.
pub fn at_corners(name: &'static str, f: Routine2, x: Interval, y: Interval) -> Interval {
    let at = |x, y| cached(name, x, y, |value| f(value, &exactly(y), Round::Down));
    at(x.lo, y.lo).hull(at(x.lo, y.hi)).hull(at(x.hi, y.lo)).hull(at(x.hi, y.hi))
}

/// The doubles around a decimal number.
pub fn decimal(text: &str) -> Option<Interval> {
    let (below, side) =
        Float::with_val_round(f64::MANTISSA_DIGITS, Float::parse(text).ok()?, Round::Down);
    Some(around(below, side))
}

/// The doubles around a quotient.
pub fn quotient(numerator: i32, denominator: u32) -> Interval {
    let (a, b) = (exactly(numerator.into()), exactly(denominator.into()));
    let (below, side) = Float::with_val_round(f64::MANTISSA_DIGITS, &a / &b, Round::Down);
    around(below, side)
}

/// `[lo, hi]` in decimals of 17 digits, rounded outward.
pub fn outward(x: Interval) -> String {
    let end = |x: f64, round| exactly(x).to_string_radix_round(10, Some(17), round);
    format!("[{}, {}]", end(x.lo, Round::Down), end(x.hi, Round::Up))
}
