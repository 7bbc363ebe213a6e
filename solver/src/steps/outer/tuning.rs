//! The tuned constants of the outer approximation. They decide speed, and no proof depends on them.

// When it runs.

/// The boxes that stay seldom fill more dimensions than this.
pub const MOST_DIMENSIONS: f64 = 10.0;
/// OBBT pays if it halves this many sides in the time of one bound.
pub const HALVINGS: f64 = 0.3;
/// The point of a program is corrected if it breaks no constraint by more than this.
pub const NEARLY_FEASIBLE: f64 = 1e-5;

// Cuts.

/// The most rounds of cuts for the bound of one box.
pub const ROUNDS: usize = 24;
/// A cut must be violated by this part of its column's scale.
pub const VIOLATED_CUT: f64 = 1e-8;
/// A round is weak if it closes less than this part of the gap. Two weak ones end the cutting.
pub const WEAK: f64 = 0.03;
/// The most rows in a program.
pub const MOST_ROWS: usize = 1500;

// Products of linear forms.

/// The most products of constraints and variables.
pub const MOST_PRODUCTS: usize = 400;
/// The most variables in one square.
pub const LARGEST_CLIQUE: usize = 12;
/// A row must be violated by this part of its scale.
pub const VIOLATED_PRODUCT: f64 = 1e-6;

// Splitting by violated terms.

/// The weight of a violation that has no price, which matters where the program is degenerate.
pub const UNPRICED: f64 = 0.01;
/// How much of the way from the middle to the program's point a cut goes.
pub const TOWARD_POINT: f64 = 0.5;

// Splitting by fractional values.

/// How far from a whole number a value must be to count as fractional.
pub const FRACTIONAL: f64 = 1e-6;
