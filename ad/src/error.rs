//! What can go wrong.

/// Why an interval or a function could not be built or evaluated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bounds are reversed or NaN, or hold no real number.
    #[error("[{lower}, {upper}] is not an interval: {}", why_no_interval(*lower, *upper))]
    Bounds {
        /// The lower bound given.
        lower: f64,
        /// The upper bound given.
        upper: f64,
    },
    /// The text is not a decimal number or an interval.
    #[error("cannot read {0:?} as a number")]
    Number(String),
    /// A traced function used a constant that is NaN, infinite or an empty interval.
    #[error("the function uses the constant {0}, which is not a real number")]
    Constant(f64),
    /// An [`Expr`](crate::Expr) was used outside the trace that made it.
    #[error(
        "a traced value was used outside its own trace: pass values in as variables or constants"
    )]
    ForeignValue,
    /// A traced function compared two values, which may be equal at some points and not at others.
    #[error(
        "the function compares values with `==`, `!=`, `is_zero` or `is_one`, and only one branch would be recorded: write `if a == b {{ c }} else {{ d }}` as `(a - b).abs().select(c, d)`"
    )]
    Comparison,
    /// A slice has the wrong length.
    #[error("expected {expected} {what}, found {found}")]
    Length {
        /// What was counted.
        what: &'static str,
        /// How many the function has.
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// A form does not take so many variables.
    #[error("the form of {form} takes at most {}, and the function has {variables} variables", form.most_variables())]
    Form {
        /// The form asked for.
        form: crate::Form,
        /// How many variables the function has.
        variables: usize,
    },
    /// A tape grew past its limit.
    #[error("the function needs more than {0} operations")]
    TooLarge(usize),
    /// The thread's floating-point settings void the enclosures. See
    /// [`check_environment`](crate::check_environment).
    #[error(
        "nothing can be proven on this thread, since {0}; a library built with -ffast-math can cause that"
    )]
    Environment(&'static str),
    /// A search ran out of time, or was cancelled, while it compiled. It reports that as a limit.
    #[doc(hidden)]
    #[error("compiling was interrupted")]
    Interrupted,
}

fn why_no_interval(lower: f64, upper: f64) -> &'static str {
    if lower.is_nan() || upper.is_nan() {
        "a bound is NaN"
    } else if lower > upper {
        "the bounds are reversed"
    } else {
        "it holds no real number"
    }
}

impl Error {
    pub(crate) fn check_length(
        what: &'static str,
        expected: usize,
        found: usize,
    ) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::Length { what, expected, found }) }
    }
}
