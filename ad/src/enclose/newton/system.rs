//! The public Newton step on a traced system, in the tightest arithmetic (Hansen and Sengupta,
//! "Bounding solutions of systems of equations using interval analysis").

use super::{IntervalNewton, Zeros};
use crate::environment::MaskedTraps;
use crate::{Error, Evaluator, Function, Interval, Order};

/// Narrows boxes around the zeros of a square system, and proves a zero unique.
///
/// ```
/// use infima_ad::{Function, Interval, Newton, Real};
///
/// let system = Function::trace_vector(2, |x| [x[0].sqr() + x[1].sqr() - 1.0, x[0] - x[1]])?;
/// let step = Newton::new(&system)?.step(&[Interval::new(0.6, 0.8)?; 2])?;
/// assert!(step.is_unique());
/// assert!(step.pieces()[0].iter().all(|x| x.contains(0.5f64.sqrt()) && x.wid() < 0.05));
/// # Ok::<(), infima_ad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Newton {
    on_box: Evaluator<Interval>,
    at_centre: Evaluator<Interval>,
    variables: usize,
}

/// What one Newton step leaves of a box.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct NewtonStep {
    pieces: Vec<Vec<Interval>>,
    unique: bool,
}

impl NewtonStep {
    /// At most two boxes of the variables that hold every zero in the box. None is a proof that
    /// there is no zero.
    pub fn pieces(&self) -> &[Vec<Interval>] {
        &self.pieces
    }

    /// Whether the box is proven to hold exactly one zero, for each value of the parameters.
    pub fn is_unique(&self) -> bool {
        self.unique
    }
}

impl Newton {
    /// Compiles a function that has as many outputs as variables.
    pub fn new(system: &Function) -> Result<Self, Error> {
        Error::check_length("outputs", system.variables(), system.outputs())?;
        Ok(Self {
            on_box: system.compile(Order::Gradient)?.when_earned().evaluator(),
            at_centre: system.compile(Order::Value)?.when_earned().evaluator(),
            variables: system.variables(),
        })
    }

    /// One step on the box of the variables, which the parameters follow in `inputs`.
    ///
    /// Where the system is not proven continuous, the box comes back whole, unless some output is
    /// proven not to vanish on it.
    pub fn step(&mut self, inputs: &[Interval]) -> Result<NewtonStep, Error> {
        let _masked = MaskedTraps::new();
        let on_box = self.on_box.eval(inputs)?.within_box();
        let (x, parameters) = inputs.split_at(self.variables);
        if !on_box.outputs().all(|y| y.value().contains(0.0)) {
            return Ok(NewtonStep { pieces: vec![], unique: false });
        }
        let centre: Vec<_> = x.iter().map(|x| x.mid().into()).chain(parameters.to_vec()).collect();
        let (at_centre, axes) = (self.at_centre.eval(&centre)?, Vec::from_iter(0..x.len()));
        let mut newton = IntervalNewton::default();
        let zeros = newton
            .load(&axes, inputs, &centre, &mut |rows| rows.push_outputs(&axes, on_box, at_centre))
            .and_then(|()| newton.step::<Interval>(false));
        let x = newton.left;
        let pieces = match zeros.unwrap_or(Zeros::Unknown) {
            Zeros::None => vec![],
            Zeros::Gap(k, sides) => {
                sides.map(|side| [&x[..k], &[side], &x[k + 1..]].concat()).into()
            }
            Zeros::One | Zeros::Unknown => vec![x],
        };
        Ok(NewtonStep { pieces, unique: zeros == Some(Zeros::One) })
    }
}
