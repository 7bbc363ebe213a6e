//! Enclosures of a function's range on a box that are tighter than its natural one on small boxes.

mod faces;
mod polynomial;

use std::fmt;

use crate::enclose::taylor::TaylorModels;
use crate::environment::MaskedTraps;
use crate::number::series::expansion::SeriesExpansion;
use crate::number::series::seed;
use crate::{Error, Evaluation, Evaluator, Function, Interval, Order, Real, Regularity};

/// A way to enclose the range of f on a box X with midpoint c.
///
/// A form has order p if its width exceeds that of the range by O(wᵖ) on boxes of width w.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Form {
    /// The function evaluated on intervals. Order 1; it needs nothing.
    Natural,
    /// f(c) + f′(X)·(X − c). Order 2; it needs continuity.
    MeanValue,
    /// The mean value form about the centre that gives the highest lower bound (Baumann, "Optimal
    /// centered forms").
    Optimal,
    /// The intersection of the mean value forms with the best lower and the best upper bound.
    Bicentred,
    /// f(c) + f′(c)·(X − c) + ½(X − c)ᵀ·f″(X)·(X − c). Order 2; it needs smoothness.
    Taylor,
    /// A form of this order: the natural one for 1, and the mean value form for 2. From 3 on it is
    /// the range of the Taylor polynomial of the next lower degree plus the remainder, and needs
    /// smoothness and a bounded box. Order 3 takes up to 10 variables, and higher orders one.
    OfOrder(usize),
    /// The range of a quadratic polynomial plus a remainder, both carried through every operation.
    /// The remainders of a recurrence's states keep their dependence, so it does not suffer from the
    /// wrapping effect, on a box or at a point. Order 2; it needs nothing, and takes up to 64 variables.
    TaylorModel,
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Natural => f.pad("natural"),
            Self::MeanValue => f.pad("mean value"),
            Self::Optimal => f.pad("optimal centre"),
            Self::Bicentred => f.pad("bicentred"),
            Self::Taylor => f.pad("Taylor"),
            Self::TaylorModel => f.pad("Taylor model"),
            Self::OfOrder(order) => f.pad(&format!("order {order}")),
        }
    }
}

impl Form {
    /// The most variables that it takes.
    #[doc(hidden)]
    pub fn most_variables(self) -> usize {
        match self {
            Self::OfOrder(3) => faces::MAX_VARIABLES,
            Self::OfOrder(4..) => 1,
            Self::TaylorModel => 64,
            _ => usize::MAX,
        }
    }

    /// The derivatives that it needs on the box and at a centre, and the regularity.
    pub(crate) fn needs(self) -> (Order, Order, Regularity) {
        match self {
            Self::Natural | Self::OfOrder(..2) | Self::TaylorModel => {
                (Order::Value, Order::Value, Regularity::Nowhere)
            }
            Self::MeanValue | Self::Optimal | Self::Bicentred | Self::OfOrder(2) => {
                (Order::Gradient, Order::Value, Regularity::Continuous)
            }
            Self::Taylor | Self::OfOrder(3) => {
                (Order::Hessian, Order::Gradient, Regularity::Smooth)
            }
            Self::OfOrder(_) => (Order::Value, Order::Value, Regularity::Smooth),
        }
    }
}

/// Some forms of a function's first output, compiled to share one evaluation on each box.
///
/// ```
/// use infima_ad::{Form, Forms, Function, Interval, Real};
///
/// let f = Function::trace(1, |x| x[0].sqr() - x[0] * 2.0)?;
/// let mut forms = Forms::new(&f, &[Form::Natural, Form::MeanValue, Form::Taylor])?;
/// let found = forms.enclose(&[Interval::new(0.9, 1.1)?])?;
/// let widths: Vec<f64> = found.iter().flatten().map(|range| range.wid()).collect();
/// assert!(widths[0] > 0.79 && widths[1] < 0.041 && widths[2] < 0.011);
/// # Ok::<(), infima_ad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Forms {
    forms: Vec<Form>,
    variables: usize,
    on_box: Evaluator<Interval>,
    at_centre: Evaluator<Interval>,
    /// To the highest order, if that is above 3.
    expansion: Option<SeriesExpansion>,
    models: Option<TaylorModels>,
}

impl Forms {
    /// Compiles what the forms need. Fails if one of them does not take so many variables.
    pub fn new(function: &Function, forms: &[Form]) -> Result<Self, Error> {
        let (function, variables) = (function.first_output()?, function.variables());
        let _masked = MaskedTraps::new();
        let (mut on_box, mut at_centre, mut highest) = (Order::Value, Order::Value, None);
        for &form in forms {
            if variables > form.most_variables() {
                return Err(Error::Form { form, variables });
            }
            (on_box, at_centre) = (on_box.max(form.needs().0), at_centre.max(form.needs().1));
            if let Form::OfOrder(order @ 4..) = form {
                highest = highest.max(Some(order));
            }
        }
        Ok(Self {
            forms: forms.to_vec(),
            variables,
            on_box: function.compile(on_box)?.when_earned().evaluator(),
            at_centre: function.compile(at_centre)?.when_earned().evaluator(),
            expansion: highest.map(|order| SeriesExpansion::new(&function, order)).transpose()?,
            models: forms
                .contains(&Form::TaylorModel)
                .then(|| TaylorModels::new(&function, true))
                .transpose()?,
        })
    }

    /// Each form on the box of the variables, which the parameters follow in `inputs`. A form is
    /// `None` where the function is not proven as regular as it needs. No form is intersected with
    /// another, so each shows its own order; all of them hold the range.
    pub fn enclose(&mut self, inputs: &[Interval]) -> Result<Vec<Option<Interval>>, Error> {
        let _masked = MaskedTraps::new();
        let on_box = self.on_box.eval(inputs)?.within_box();
        let mut site = EvaluatedBox {
            inputs,
            variables: self.variables,
            on_box,
            at_centre: &mut self.at_centre,
        };
        let enclose = |&form: &Form| match form {
            _ if on_box.regularity() < form.needs().2 => None,
            Form::Natural | Form::OfOrder(..2) => Some(on_box.value()),
            Form::MeanValue | Form::OfOrder(2) => site.mean_value(|x, _| x.mid()),
            Form::Optimal => site.mean_value(optimal_centre),
            Form::Bicentred => {
                let upper = site.mean_value(|x, slope| optimal_centre(x, -slope))?;
                Some(site.mean_value(optimal_centre)?.intersection(upper))
            }
            Form::Taylor => site.quadratic().map(|model| model.by_terms()),
            Form::OfOrder(3) => site.quadratic()?.by_faces(),
            Form::OfOrder(order) => site.series(self.expansion.as_ref()?, order),
            Form::TaylorModel => {
                let models = self.models.as_mut()?;
                models.enclose([inputs].into_iter());
                Some(models.get(0, 0)?.tight_range().intersection(on_box.value()))
            }
        };
        Ok(self.forms.iter().map(enclose).collect())
    }
}

impl Function {
    /// One form of the first output on one box, as in [`Forms`], which is faster for many.
    pub fn enclose(&self, form: Form, inputs: &[Interval]) -> Result<Option<Interval>, Error> {
        Ok(Forms::new(self, &[form])?.enclose(inputs)?[0])
    }
}

/// The centre in `x` at which slope·(x − centre) has its highest lower bound. It is where the two
/// lines that bound f from below, one to each side, end at the same height.
pub fn optimal_centre(x: Interval, slope: Interval) -> f64 {
    let centre = match () {
        () if slope.inf() >= 0.0 => x.inf(),
        () if slope.sup() <= 0.0 => x.sup(),
        () => x.inf() + (x.sup() - x.inf()) / (1.0 - slope.sup() / slope.inf()),
    };
    if centre.is_finite() { centre.max(x.inf()).min(x.sup()) } else { x.mid() }
}

/// One box, with the evaluation on it.
struct EvaluatedBox<'a> {
    inputs: &'a [Interval],
    variables: usize,
    on_box: Evaluation<'a, Interval>,
    at_centre: &'a mut Evaluator<Interval>,
}

impl EvaluatedBox<'_> {
    /// The inputs with each variable at its midpoint.
    fn midpoint(&self) -> Vec<Interval> {
        let (variables, parameters) = self.inputs.split_at(self.variables);
        variables.iter().map(|x| x.mid().into()).chain(parameters.iter().copied()).collect()
    }

    fn mean_value(&mut self, choose: impl Fn(Interval, Interval) -> f64) -> Option<Interval> {
        let (mut centre, mut change) = (self.midpoint(), Interval::ZERO);
        for (i, slope) in self.on_box.gradient_entries() {
            centre[i] = choose(self.inputs[i], slope).into();
            change += slope * (self.inputs[i] - centre[i]);
        }
        Some(self.at_centre.eval(&centre).ok()?.value() + change)
    }

    fn quadratic(&mut self) -> Option<faces::TaylorQuadratic> {
        let centre = self.midpoint();
        let at_centre = self.at_centre.eval(&centre).ok()?;
        Some(faces::TaylorQuadratic {
            value: at_centre.value(),
            gradient: at_centre.gradient_entries().collect(),
            hessian: self.on_box.hessian_entries().collect(),
            steps: (0..self.variables).map(|i| self.inputs[i] - centre[i]).collect(),
        })
    }

    fn series(&self, expansion: &SeriesExpansion, order: usize) -> Option<Interval> {
        if self.variables == 0 {
            return Some(self.on_box.value());
        }
        let expand = |inputs: &[Interval]| expansion.run(|i, k| seed(inputs[i], i == 0, k));
        let centre = self.midpoint();
        let step = Some(self.inputs[0] - centre[0]).filter(|step| step.is_bounded())?;
        let remainder = expand(self.inputs)[order] * step.powi(i32::try_from(order).ok()?);
        Some(polynomial::range(&expand(&centre)[..order], step, remainder.wid() / 64.0) + remainder)
    }
}
