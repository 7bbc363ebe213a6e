//! Boxes in one block of memory.

use infima_ad::Interval;

/// What a box carries from one pass to the next, and hands to its pieces.
#[derive(Clone, Copy, Debug)]
pub struct Inherited {
    /// No feasible point of the box has a smaller value.
    pub lower: f64,
    /// How many passes led to it.
    pub depth: u32,
    /// In the variables before this one, other boxes stand for the faces of the domain.
    pub peeled: u32,
}

impl Inherited {
    pub fn root(lower: f64) -> Self {
        Self { lower, depth: 0, peeled: 0 }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Boxes {
    variables: usize,
    sides: Vec<Interval>,
    pub inherited: Vec<Inherited>,
}

impl Boxes {
    pub fn new(variables: usize) -> Self {
        Self { variables, ..Self::default() }
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn len(&self) -> usize {
        self.inherited.len()
    }

    pub fn is_empty(&self) -> bool {
        self.inherited.is_empty()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.sides[..]) + size_of_val(&self.inherited[..])
    }

    #[inline]
    pub fn sides(&self, k: usize) -> &[Interval] {
        &self.sides[k * self.variables..][..self.variables]
    }

    #[inline]
    pub fn sides_mut(&mut self, k: usize) -> &mut [Interval] {
        &mut self.sides[k * self.variables..][..self.variables]
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[Interval], Inherited)> {
        self.inherited.iter().enumerate().map(|(k, &inherited)| (self.sides(k), inherited))
    }

    /// Adds a box, and returns its sides.
    #[inline]
    pub fn push(&mut self, sides: &[Interval], inherited: Inherited) -> &mut [Interval] {
        self.sides.extend_from_slice(sides);
        self.inherited.push(inherited);
        self.sides_mut(self.len() - 1)
    }

    pub fn truncate(&mut self, len: usize) {
        self.sides.truncate(len * self.variables);
        self.inherited.truncate(len);
    }

    pub fn clear(&mut self) {
        self.truncate(0);
    }

    pub fn shrink(&mut self) {
        self.sides.shrink_to_fit();
        self.inherited.shrink_to_fit();
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.sides.clone_from(&other.sides);
        self.inherited.clone_from(&other.inherited);
    }

    /// Moves the boxes of `other` from place `first` on to the end of these.
    pub fn take_from(&mut self, other: &mut Self, first: usize) {
        self.sides.extend_from_slice(&other.sides[first * self.variables..]);
        self.inherited.extend_from_slice(&other.inherited[first..]);
        other.truncate(first);
    }
}
