//! Exact conversion between decimal text and intervals.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use super::Interval;
use crate::Error;
use crate::number::constant::{Constant, Identity};
use crate::number::ratio::Ratio;

/// The magnitude 0.d₁d₂… × 10^exponent, without leading or trailing zeros.
/// The derived order is the numerical one.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Digits {
    exponent: i64,
    digits: Vec<u8>,
}

impl Digits {
    /// Reads an unsigned number that `f64::from_str` has accepted.
    fn read(text: &str) -> Self {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let saturated = if exponent.starts_with('-') { i32::MIN } else { i32::MAX };
        let point = mantissa.find('.').unwrap_or(mantissa.len()) as i64;
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).map(|d| d - b'0').collect();
        Self::trimmed(point + i64::from(exponent.parse().unwrap_or(saturated)), digits)
    }

    /// All digits of a finite double; none has more than 767.
    fn of(x: f64) -> Self {
        Self::read(&format!("{:.770e}", x.abs()))
    }

    fn trimmed(exponent: i64, mut digits: Vec<u8>) -> Self {
        let Some(first) = digits.iter().position(|&d| d != 0) else {
            return Self { exponent: i64::MIN, digits: Vec::new() };
        };
        digits.truncate(digits.iter().rposition(|&d| d != 0).map_or(0, |last| last + 1));
        digits.drain(..first);
        Self { exponent: exponent - first as i64, digits }
    }

    /// How it compares with the magnitude of a finite double near it.
    fn compare(&self, x: f64) -> Ordering {
        let scale = self.exponent.saturating_sub(self.digits.len() as i64);
        if self.digits.len() > 15 || !(-22..=22).contains(&scale) {
            return self.cmp(&Self::of(x));
        }
        // Both factors are exact doubles, so one fused operation gives the sign of the difference.
        let whole = self.digits.iter().fold(0.0, |sum, &d| sum * 10.0 + f64::from(d));
        let power = (0..scale.abs()).fold(1.0, |p, _| p * 10.0);
        let excess = if scale < 0 {
            (-x.abs()).mul_add(power, whole)
        } else {
            f64::mul_add(whole, power, -x.abs())
        };
        (excess + 0.0).total_cmp(&0.0)
    }

    /// The same as a small fraction, if it is one.
    fn ratio(&self) -> Option<Ratio> {
        let places = u32::try_from((self.digits.len() as i64).checked_sub(self.exponent)?).ok()?;
        let whole =
            self.digits.iter().try_fold(0i64, |sum, &d| sum.checked_mul(10)?.checked_add(d.into()));
        Ratio::new(whole?, 10i64.checked_pow(places)?)
    }

    /// Keeps `count` digits, rounding the magnitude up or down.
    fn rounded(mut self, count: usize, up: bool) -> Self {
        if self.digits.len() <= count {
            return self;
        }
        self.digits.truncate(count);
        self.digits.insert(0, 0);
        if up && let Some(last) = self.digits.iter().rposition(|&d| d != 9) {
            self.digits[last] += 1;
            self.digits.truncate(last + 1);
        }
        Self::trimmed(self.exponent + 1, self.digits)
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits: String = self.digits.iter().map(|&d| char::from(b'0' + d)).collect();
        let places = self.exponent.unsigned_abs() as usize;
        match self.exponent {
            _ if digits.is_empty() => f.write_str("0"),
            -4..=0 => write!(f, "0.{}{digits}", "0".repeat(places)),
            1..=16 if digits.len() <= places => write!(f, "{digits:0<places$}"),
            1..=16 => write!(f, "{}.{}", &digits[..places], &digits[places..]),
            _ if digits.len() == 1 => write!(f, "{digits}e{}", self.exponent - 1),
            _ => write!(f, "{}.{}e{}", &digits[..1], &digits[1..], self.exponent - 1),
        }
    }
}

/// The number that `text` spells, enclosed between neighbouring doubles.
pub fn decimal(text: &str) -> Result<Constant, Error> {
    let unsigned = text.trim_start_matches(['+', '-']);
    let nearest = match text.parse::<f64>() {
        Ok(x) if unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.') => x,
        _ => return Err(Error::Number(text.to_owned())),
    };
    let (digits, size) = (Digits::read(unsigned), nearest.abs().min(f64::MAX));
    let magnitude = match digits.compare(size) {
        Ordering::Less => Interval::raw(size.next_down(), size),
        Ordering::Equal => return Ok(nearest.into()),
        Ordering::Greater => Interval::raw(size, size.next_up()),
    };
    // No two numbers of at most 15 digits share their nearest normal double.
    let short = digits.digits.len() <= 15 && nearest.is_normal();
    Ok(Constant {
        enclosure: if nearest.is_sign_negative() { -magnitude } else { magnitude },
        nearest: size.copysign(nearest),
        identity: match digits.ratio() {
            Some(ratio) => Identity::Ratio(if nearest < 0.0 { ratio.negated() } else { ratio }),
            None if short => Identity::ShortDecimal,
            None => Identity::Unknown,
        },
    })
}

/// Reads `[a, b]`, `[empty]`, `[entire]` or one number, and rounds outward.
impl FromStr for Interval {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        let Some(inside) = text.strip_prefix('[').and_then(|t| t.strip_suffix(']')) else {
            return Ok(decimal(text)?.enclosure);
        };
        let end = |text: &str, side: fn(Self) -> f64| match text.trim().parse::<f64>() {
            Ok(x) if x.is_infinite() && text.contains(['i', 'I']) => Ok(x),
            _ => decimal(text.trim()).map(|c| side(c.enclosure)),
        };
        match (inside.trim(), inside.split_once(',')) {
            ("empty", _) => Ok(Self::EMPTY),
            ("entire", _) => Ok(Self::ENTIRE),
            (_, Some((lower, upper))) => Self::new(end(lower, Self::inf)?, end(upper, Self::sup)?),
            (number, None) => Ok(decimal(number)?.enclosure),
        }
    }
}

/// Prints `[a, b]` rounded outward. The precision counts significant digits, 17 by default.
impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = f.precision().unwrap_or(17).max(1);
        let end = |x: f64, up: bool| match x {
            _ if x.is_infinite() => x.to_string(),
            _ if x < 0.0 => format!("-{}", Digits::of(x).rounded(count, !up)),
            _ => Digits::of(x).rounded(count, up).to_string(),
        };
        if self.is_empty() {
            f.write_str("[empty]")
        } else {
            write!(f, "[{}, {}]", end(self.lo, false), end(self.hi, true))
        }
    }
}

/// Prints the two doubles so that each reads back as itself.
impl fmt::Debug for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            f.write_str("[empty]")
        } else {
            write!(f, "[{:?}, {:?}]", self.inf(), self.sup())
        }
    }
}
