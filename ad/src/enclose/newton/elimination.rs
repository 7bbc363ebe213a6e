//! Interval Gaussian elimination on sparse rows (Neumaier, "Interval methods for systems of
//! equations", section 4.5).
//!
//! It follows the elimination of every real system within the intervals at once. If no pivot holds
//! zero, each such system has a regular square part, and the result holds the solution of that part.
//! There is no preconditioner, so a band stays a band and the work is linear in its length. The
//! result is tight for M-matrices and for narrow tridiagonal ones, and may be wide for others.

use crate::Interval;
use crate::number::span::FastInterval;

/// Entries in descending order of their columns, and a right-hand side.
#[derive(Clone, Debug)]
struct SparseRow {
    entries: Vec<(usize, FastInterval)>,
    right: FastInterval,
}

impl SparseRow {
    /// How good a pivot its leading entry is, whatever the scale of the row.
    fn merit(&self) -> f64 {
        let least = |entry: &(usize, FastInterval)| entry.1.magnitudes().lo;
        let merit =
            self.entries.last().map_or(0.0, least) / self.entries.iter().map(least).sum::<f64>();
        merit.max(0.0)
    }

    /// Subtracts a multiple of another row.
    fn subtract(
        &mut self,
        factor: FastInterval,
        other: &Self,
        spare: &mut Vec<(usize, FastInterval)>,
    ) {
        std::mem::swap(&mut self.entries, spare);
        let mut own = spare.drain(..).peekable();
        for &(column, a) in &other.entries {
            self.entries.extend(std::iter::from_fn(|| own.next_if(|entry| entry.0 > column)));
            let earlier =
                own.next_if(|entry| entry.0 == column).map_or(0.0.into(), |entry| entry.1);
            self.entries.push((column, earlier - factor * a));
        }
        self.entries.extend(own);
        self.right -= factor * other.right;
    }
}

/// A linear system with interval data, and the memory to solve it.
#[derive(Clone, Debug, Default)]
pub struct Elimination {
    /// The first `count` are in use.
    rows: Vec<SparseRow>,
    count: usize,
    /// For each column, the rows that begin there.
    leading: Vec<Vec<usize>>,
    pivots: Vec<(usize, FastInterval)>,
    spare: Vec<(usize, FastInterval)>,
    solution: Vec<Interval>,
    /// The work done, in the units of a program's cost.
    pub work: usize,
}

impl Elimination {
    /// Starts a system with no rows. Its columns will be eliminated in ascending order.
    pub fn start(&mut self, columns: usize) {
        self.count = 0;
        self.leading.resize_with(columns, Vec::new);
        self.leading.iter_mut().for_each(Vec::clear);
    }

    /// Adds the equation Σ entry·x = `right`, in which each column comes at most once.
    pub fn push(&mut self, entries: impl Iterator<Item = (usize, Interval)>, right: Interval) {
        if self.count == self.rows.len() {
            self.rows.push(SparseRow { entries: Vec::new(), right: right.into() });
        }
        let row = &mut self.rows[self.count];
        row.right = right.into();
        row.entries.clear();
        row.entries.extend(entries.map(|(column, a)| (column, a.into())));
        row.entries.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.0));
        if let Some(&(column, _)) = row.entries.last() {
            self.leading[column].push(self.count);
        }
        self.count += 1;
        self.work += 20 * (1 + row.entries.len());
    }

    /// Encloses every solution. It gives up if some column has no pivot without zero, or if it would
    /// take more than `limit` products, which also bounds the fill-in.
    pub fn solve(&mut self, limit: usize) -> Option<&[Interval]> {
        let mut products = 0;
        self.pivots.clear();
        for column in 0..self.leading.len() {
            let (rows, later) = self.leading[column..].split_first_mut()?;
            let merits = rows.iter().map(|&i| (i, self.rows[i].merit()));
            let (best, _) = merits.max_by(|a, b| a.1.total_cmp(&b.1))?;
            let (_, pivot) = self.rows[best].entries.pop().filter(|entry| !entry.1.has_zero())?;
            self.pivots.push((best, pivot));
            for &i in rows.iter().filter(|&&i| i != best) {
                let [row, pivot_row] = self.rows.get_disjoint_mut([i, best]).ok()?;
                let (_, entry) = row.entries.pop()?;
                row.subtract(entry / pivot, pivot_row, &mut self.spare);
                if let Some(&(next, _)) = row.entries.last() {
                    later[next - column - 1].push(i);
                }
                products += 1 + row.entries.len();
                self.work += 30 * (1 + row.entries.len());
                (products <= limit).then_some(())?;
            }
        }
        self.solution.resize(self.pivots.len(), Interval::ENTIRE);
        for (column, &(i, pivot)) in self.pivots.iter().enumerate().rev() {
            let SparseRow { entries, right } = &self.rows[i];
            let known = entries.iter().map(|&(j, a)| a * FastInterval::from(self.solution[j]));
            self.solution[column] = (known.fold(*right, |rest, term| rest - term) / pivot).into();
        }
        Some(&self.solution)
    }
}
