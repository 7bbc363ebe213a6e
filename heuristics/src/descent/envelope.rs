//! The LDLᵀ factorization of a symmetric matrix whose rows each start near the diagonal, or are few.
//!
//! Each row is stored from its first entry on, and no fill-in occurs before that. The work is linear
//! in the size for a banded matrix, also with a border of full rows.

#[derive(Clone)]
pub struct Envelope {
    /// The first column of each row, and the place that its column 0 would have.
    rows: Vec<(usize, usize)>,
    entries: Vec<f64>,
}

impl Envelope {
    /// A zero matrix whose rows start at these columns, unless it has more than `limit` entries.
    pub fn new(firsts: &[usize], limit: usize) -> Option<Self> {
        let mut len = 0;
        let place = |(i, &first): (usize, &usize)| {
            len += i + 1 - first;
            (first, len - i - 1)
        };
        let rows = firsts.iter().enumerate().map(place).collect();
        (len <= limit).then(|| Self { rows, entries: vec![0.0; len] })
    }

    /// About the operations of a factorization.
    pub fn cost(&self) -> usize {
        self.entries.len() * (10 + self.entries.len() / self.rows.len().max(1))
    }

    pub fn clear(&mut self) {
        self.entries.fill(0.0);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.entries.copy_from_slice(&other.entries);
    }

    /// Adds to the entry in row i and column j ≤ i, which must be within the envelope.
    #[inline]
    pub fn add(&mut self, i: usize, j: usize, value: f64) {
        self.entries[self.rows[i].1 + j] += value;
    }

    /// Factors it in place, without pivoting. Returns whether it has exactly `negative` negative
    /// eigenvalues, and no zero one.
    pub fn factor(&mut self, negative: usize) -> bool {
        let mut found = 0;
        for (i, &(first, own)) in self.rows.iter().enumerate() {
            let (done, row) = self.entries.split_at_mut(own + first);
            for (j, &(start, other)) in self.rows[..i].iter().enumerate().skip(first) {
                let start = start.max(first);
                let products = row[start - first..].iter().zip(&done[other + start..other + j]);
                row[j - first] -= products.map(|(a, b)| a * b).sum::<f64>();
            }
            let mut pivot = row[i - first];
            for (entry, j) in row.iter_mut().zip(first..i) {
                let scaled = *entry / done[self.rows[j].1 + j];
                (pivot, *entry) = (pivot - scaled * *entry, scaled);
            }
            row[i - first] = pivot;
            found += usize::from(pivot < 0.0);
            if found > negative || !pivot.is_normal() {
                return false;
            }
        }
        found == negative
    }

    /// After `factor`, replaces a right-hand side by the solution.
    pub fn solve(&self, x: &mut [f64]) {
        for (i, &(first, own)) in self.rows.iter().enumerate() {
            x[i] -= self.entries[own + first..own + i]
                .iter()
                .zip(&x[first..])
                .map(|(l, x)| l * x)
                .sum::<f64>();
        }
        self.rows.iter().enumerate().for_each(|(i, row)| x[i] /= self.entries[row.1 + i]);
        for (i, &(first, own)) in self.rows.iter().enumerate().rev() {
            let known = x[i];
            x[first..]
                .iter_mut()
                .zip(&self.entries[own + first..own + i])
                .for_each(|(x, l)| *x -= l * known);
        }
    }
}
