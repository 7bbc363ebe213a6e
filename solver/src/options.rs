//! The choices that have names: goals, methods and devices.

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
            type Err = $crate::Error;

            fn from_str(name: &str) -> Result<Self, $crate::Error> {
                let unknown = || $crate::Error::Name { name: name.to_owned(), known: [$($name),*].join(", ") };
                Self::ALL.iter().copied().find(|choice| choice.name() == name).ok_or_else(unknown)
            }
        }
    };
}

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
        /// A guess at the minimizer, by narrowing to values near the first lower bound.
        Probe = "probe",
        /// Local descent from promising boxes, for upper bounds.
        LocalSearch = "local-search",
        /// Independent groups of variables solved apart.
        Separation = "separation",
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
    }
}
