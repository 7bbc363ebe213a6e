//! The choices that have names: goals, methods, devices, and the variants of the papers.

/// Declares a public enum whose variants print and parse as the given names.
macro_rules! named {
    ($(#[$meta:meta])* $type:ident { $($(#[$doc:meta])* $variant:ident = $name:literal,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        $(#[$meta])*
        pub enum $type {
            $($(#[$doc])* $variant,)*
        }

        impl $type {
            /// Every choice.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name under which it prints and parses.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::api::error::Error;

            fn from_str(name: &str) -> Result<Self, $crate::api::error::Error> {
                let unknown = || $crate::api::error::Error::Name { name: name.to_owned(), known: [$($name),*].join(", ") };
                Self::ALL.iter().copied().find(|choice| choice.name() == name).ok_or_else(unknown)
            }
        }
    };
}

pub(crate) use named;

named! {
    /// What a search has to find.
    #[derive(Default)]
    Goal {
        /// The minimum, and regions that hold every global minimizer.
        #[default]
        Minimizers = "minimizers",
        /// The minimum, and one point within the tolerance of it.
        Minimum = "minimum",
    }
}

named! {
    /// A choice of steps, and of their order, on the one search loop.
    #[derive(Default)]
    Method {
        /// Every [`Device`], each for as long as it pays.
        #[default]
        Auto = "auto",
        /// Hansen, "Global optimization using interval analysis: the one-dimensional case".
        Hansen = "hansen",
        /// Sotiropoulos and Grapsa, "An interval branch-and-bound algorithm for global optimization
        /// using pruning steps". One variable, first derivatives only.
        Pruning = "pruning",
        /// What Sotiropoulos and Grapsa measure pruning against: bisection with the monotonicity
        /// test and the mean value form. One variable.
        Bisection = "bisection",
        /// Kearfott, "An interval branch and bound algorithm for bound constrained optimization
        /// problems".
        Kearfott = "kearfott",
        /// Bisection with the midpoint test, as in Kearfott and Du's papers on the cluster problem.
        Midpoint = "midpoint",
    }
}

named! {
    /// A part of [`Method::Auto`] that only buys speed. The answer is right without any of them.
    Device {
        /// Forward and backward narrowing by f ≤ best value and by the constraints.
        Propagation = "propagation",
        /// Narrowing by the vanishing of the gradient.
        Stationarity = "stationarity",
        /// A guess at the minimizer, by narrowing to values near the first lower bound.
        Probe = "probe",
        /// Local descent from promising boxes, for upper bounds.
        LocalSearch = "local-search",
        /// Infinite sides cut to where a polynomial or a convex objective can still be low.
        Tails = "tails",
        /// Independent groups of variables solved apart.
        Separation = "separation",
        /// A lower bound for a function of one inner value, from a search over that value alone.
        Bottleneck = "bottleneck",
        /// Dynamic programming over terms that couple as a chain or a tree.
        Chain = "chain",
        /// Boxes on which f is monotone in a variable go to a face or are discarded.
        Monotonicity = "monotonicity",
        /// The mean value form, as a bound and to narrow.
        MeanValue = "mean-value",
        /// A bound and a choice of split from affine arithmetic.
        Affine = "affine",
        /// A convex bound for sums of squares.
        Squares = "squares",
        /// Directions of negative curvature go to the faces.
        Concavity = "concavity",
        /// The interval Newton method on the gradient.
        Newton = "newton",
        /// A convex quadratic bound from the Hessian.
        Convexity = "convexity",
        /// A linear relaxation of the constraints.
        Relaxation = "relaxation",
        /// Variables that the constraints define are replaced by their definitions.
        Substitution = "substitution",
        /// A linear relaxation with McCormick and tangent cuts on each nonlinear term.
        OuterApproximation = "outer-approximation",
        /// The interval Newton method on the Karush-Kuhn-Tucker conditions.
        Kkt = "kkt",
        /// Bounds from leading behaviour, near infinity, a pole or a vanishing argument.
        Asymptotics = "asymptotics",
        /// Bounds for the parameters that enter a sum of squares linearly.
        LinearParameters = "linear-parameters",
        /// Slices of a side are narrowed apart by the constraints, and their hull is kept.
        Shaving = "shaving",
        /// Taylor models with dependent remainders, for objectives that step a long recurrence.
        TaylorModels = "taylor-models",
        /// A convex bound for sums of squared quotients, as in rational fits.
        Quotients = "quotients",
        /// A bound from one tangent plane, for an objective that is convex by its composition.
        Tangent = "tangent",
        /// A bound from the Lagrangian, where only the constraints couple some groups of variables.
        Duality = "duality",
    }
}

named! {
    /// How [`Method::Kearfott`] preconditions each row: the strategies 1 to 4 of the paper.
    #[derive(Default)]
    Strategy {
        /// Contracts away from a face that the side touches, and by width otherwise.
        #[default]
        Inward = "inward",
        /// Always the width-optimal row.
        Width = "width",
        /// Always the row of the inverse midpoint matrix.
        InverseMidpoint = "inverse-midpoint",
        /// Contracts toward a face that the side touches, and by width otherwise.
        Outward = "outward",
    }
}

named! {
    /// How [`Method::Midpoint`] bounds the objective on a box. Where the objective is not regular
    /// enough for the one chosen, the natural extension stands in.
    #[derive(Default)]
    Extension {
        /// The objective evaluated on intervals, of order 1.
        Natural = "natural",
        /// The mean value form, of order 2.
        #[default]
        MeanValue = "mean-value",
        /// The Taylor form with the Hessian on the box, of order 2.
        Taylor = "taylor",
        /// The range of the quadratic Taylor polynomial, plus the remainder. Up to 10 variables.
        Order3 = "order-3",
        /// The same with the cubic. One variable.
        Order4 = "order-4",
        /// The same with the quartic. One variable.
        Order5 = "order-5",
    }
}

named! {
    /// When a method other than [`Method::Auto`] stops.
    ///
    /// Hansen's three modes are `Length`, the goal [`Goal::Minimum`], and `LengthAndValue`. A rule
    /// that leaves the minimum wider than the tolerance ends with
    /// [`Limit::Width`](crate::Limit::Width).
    #[derive(Default)]
    Stopping {
        /// When the [`Goal`] is met.
        #[default]
        Goal = "goal",
        /// When no side of any box is wider than `x_tol`, as in Kearfott's papers.
        Width = "width",
        /// When the relative width of each box, or of the objective's enclosure on it, is within
        /// `x_tol`. For [`Method::Pruning`] and [`Method::Bisection`].
        RelativeWidth = "relative-width",
        /// When the widths of all boxes add up to no more than `x_tol`. Where the minimizers are
        /// too many for that, it is `Width`.
        Length = "length",
        /// When `Length` holds, and the minimum is within the tolerance too.
        LengthAndValue = "length-and-value",
    }
}
