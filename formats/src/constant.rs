//! What the readers need to know of a constant.

use infima::Expr;
use infima::ad::engine::Ratio;

/// Its value, if that is proven to be a whole number, as 6/3 and 1/0.2 are.
pub fn whole(constant: Expr) -> Option<f64> {
    if let Some([numerator, 1]) = Ratio::of(constant).map(Ratio::parts) {
        return Some(numerator as f64);
    }
    let value = constant.as_constant()?;
    (value.is_singleton() && value.inf().fract() == 0.0).then_some(value.inf())
}
