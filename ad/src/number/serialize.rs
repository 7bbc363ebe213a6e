//! Intervals and results in serde's data model.

use serde::de::Error as _;
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Dual, Interval, Jacobian, Scalar, Series};

/// A bound in a format for people, since JSON has no infinite numbers.
#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a bound must be a number, \"inf\" or \"-inf\"")]
enum Bound {
    Finite(f64),
    Infinite(Infinity),
}

#[derive(Serialize, Deserialize)]
enum Infinity {
    #[serde(rename = "inf")]
    Above,
    #[serde(rename = "-inf")]
    Below,
}

impl Bound {
    fn new(x: f64) -> Self {
        match x {
            f64::INFINITY => Self::Infinite(Infinity::Above),
            f64::NEG_INFINITY => Self::Infinite(Infinity::Below),
            _ => Self::Finite(x),
        }
    }

    fn value(self) -> f64 {
        match self {
            Self::Finite(x) => x,
            Self::Infinite(Infinity::Above) => f64::INFINITY,
            Self::Infinite(Infinity::Below) => f64::NEG_INFINITY,
        }
    }
}

/// The pair of its bounds, or none for the empty set. In a format for people, an infinite bound is
/// the string `"inf"` or `"-inf"`.
impl Serialize for Interval {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let bounds = (!self.is_empty()).then_some([self.inf(), self.sup()]);
        if serializer.is_human_readable() {
            bounds.map(|bounds| bounds.map(Bound::new)).serialize(serializer)
        } else {
            bounds.serialize(serializer)
        }
    }
}

/// Checks the bounds. The format must read doubles exactly: serde_json does with its feature
/// `float_roundtrip`.
impl<'de> Deserialize<'de> for Interval {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let bounds = if deserializer.is_human_readable() {
            Option::<[Bound; 2]>::deserialize(deserializer)?.map(|bounds| bounds.map(Bound::value))
        } else {
            Option::deserialize(deserializer)?
        };
        bounds.map_or(Ok(Self::EMPTY), |[lower, upper]| {
            Self::new(lower, upper).map_err(D::Error::custom)
        })
    }
}

/// The `value`, the `gradient`, the rows of the Hessian's `lower_triangle`, and the `regularity`.
impl<T: Scalar + Serialize, const N: usize, const ROWS: usize> Serialize for Dual<T, N, ROWS> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Dual", 3 + ROWS.min(1))?;
        fields.serialize_field("value", &self.value())?;
        fields.serialize_field("gradient", self.gradient().as_slice())?;
        if ROWS > 0 {
            let mut entries = self.parts().skip(1 + N);
            let rows: Vec<Vec<T>> =
                (1..=ROWS).map(|n| entries.by_ref().take(n).collect()).collect();
            fields.serialize_field("lower_triangle", &rows)?;
        }
        fields.serialize_field("regularity", &self.regularity())?;
        fields.end()
    }
}

/// The list of its rows.
impl<T: Scalar + Serialize, const M: usize, const N: usize> Serialize for Jacobian<T, M, N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows())
    }
}

/// The `coefficients` and the `regularity`.
impl<T: Scalar + Serialize, const N: usize> Serialize for Series<T, N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Series", 2)?;
        fields.serialize_field("coefficients", self.coefficients().as_slice())?;
        fields.serialize_field("regularity", &self.regularity())?;
        fields.end()
    }
}
