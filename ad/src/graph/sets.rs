//! Disjoint sets of variables.

/// Each set is known by its least member.
pub struct Sets(Vec<usize>);

impl Sets {
    /// A set for each variable.
    pub fn new(variables: usize) -> Self {
        Self((0..variables).collect())
    }

    /// The set of variable k.
    pub fn find(&mut self, mut k: usize) -> usize {
        while self.0[k] != k {
            self.0[k] = self.0[self.0[k]];
            k = self.0[k];
        }
        k
    }

    /// Makes one set of those of two variables, and returns it.
    pub fn join(&mut self, a: usize, b: usize) -> usize {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b);
        a.min(b)
    }
}
