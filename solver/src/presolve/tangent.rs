//! A lower bound for an objective that is convex by the way it is composed.
//!
//! It lies above its tangent plane at any point of the box. At a local minimizer that plane is level,
//! so one descent settles the minimum, however many variables and minimizers there are.

use infima_ad::engine::Evaluated;
use infima_ad::{Interval, Regularity, engine};

use crate::context::setting::Setting;
use crate::local;
use crate::model::sides;

/// The descent starts inside the box, since the best point may be one with no tangent.
pub fn bound(setting: Setting) -> Option<f64> {
    let (model, domain) = (setting.model, setting.model.domain());
    let is_bounded = domain.iter().all(|side| side.is_bounded());
    (model.has_only_bounds() && is_bounded && engine::is_convex(&model.function, &domain))
        .then_some(())?;

    let point = local::polished(setting, &sides::off_centre(&domain))?;

    let at_point = Evaluated::new(model.gradients()?, &point);
    let f = at_point.get();
    let rise = |(axis, slope): (usize, Interval)| slope * (domain[axis] - point[axis]);
    let plane = f.gradient_entries().map(rise).fold(f.value(), |sum, rise| sum + rise);
    (f.regularity() == Regularity::Smooth && !plane.is_empty()).then(|| plane.inf())
}
