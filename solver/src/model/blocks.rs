//! The block triangular form of a square system (Duff and Reid): a matching of equations to
//! variables, and Tarjan's strongly connected components of what each equation reads.
//!
//! It only tells the steps where to work, and no proof rests on it.

use infima_ad::Interval;

use super::sides::is_narrow;

/// The entries that the matching may visit, for each entry of the system. It could take quadratic time.
const MATCHING_EFFORT: usize = 200;

/// The products that the elimination of so many equations may take: 2,000 for each, but no more than
/// a few hundredths of a second are worth.
pub fn most_products(equations: usize) -> usize {
    (2000 * equations).min(4_000_000)
}

/// Equations, and the variables to solve them for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Block {
    pub outputs: Vec<usize>,
    pub axes: Vec<usize>,
}

/// Blocks whose equations read no variable of a later one. A system that has no such form is one block.
#[derive(Debug)]
pub struct Blocks {
    pub list: Vec<Block>,
    /// Whether each output is matched with the variable at the same place. Neighbours in the system
    /// are then neighbours in their block, so a band is found in any numbering.
    pub is_matched: bool,
}

impl Blocks {
    /// `reads` gives the variables of each of `outputs`.
    pub fn new<'a>(
        variables: usize,
        outputs: Vec<usize>,
        reads: impl Fn(usize) -> &'a [usize],
    ) -> Self {
        let rows: Vec<&[usize]> = outputs.iter().map(|&k| reads(k)).collect();
        let Some(row_of) = (rows.len() == variables).then(|| matching(&rows)).flatten() else {
            return Self {
                list: vec![Block { outputs, axes: (0..variables).collect() }],
                is_matched: false,
            };
        };
        let needs: Vec<&[usize]> = row_of.iter().map(|&row| rows[row]).collect();
        let mut is_unseen = vec![false; variables];
        let block = |mut axes: Vec<usize>| {
            // The last variable that one search reaches is a good start for the next.
            for _ in 0..2 {
                axes = breadth_first(&axes, &needs, &mut is_unseen);
            }
            Block { outputs: axes.iter().map(|&axis| outputs[row_of[axis]]).collect(), axes }
        };
        Self { list: components(&needs).into_iter().map(block).collect(), is_matched: true }
    }

    /// The first block with a side that is not narrow.
    pub fn first_open(&self, sides: &[Interval], x_tol: f64) -> Option<&Block> {
        self.list
            .iter()
            .find(|block| block.axes.iter().any(|&axis| !is_narrow(&[sides[axis]], x_tol)))
    }
}

/// A row of its own for each column of a square pattern, by augmenting paths.
fn matching(rows: &[&[usize]]) -> Option<Vec<usize>> {
    let mut budget = 0..MATCHING_EFFORT * rows.iter().map(|row| row.len()).sum::<usize>();
    let (mut row_of, mut visitor) = (vec![None; rows.len()], vec![None; rows.len()]);
    for start in 0..rows.len() {
        // Each row on the path, with the number of its columns that were tried.
        let mut path = vec![(start, 0)];
        let mut vacant = loop {
            budget.next()?;
            let (row, tried) = path.last_mut()?;
            if *tried == 0
                && let Some(&vacant) = rows[*row].iter().find(|&&column| row_of[column].is_none())
            {
                break vacant;
            }
            *tried += 1;
            match rows[*row].get(*tried - 1) {
                Some(&column) if visitor[column].replace(start) == Some(start) => {}
                Some(&column) => path.push((row_of[column]?, 0)),
                None => _ = path.pop(),
            }
        };
        while let Some((row, _)) = path.pop() {
            row_of[vacant] = Some(row);
            vacant = path.last().map_or(vacant, |&(row, tried)| rows[row][tried - 1]);
        }
    }
    row_of.into_iter().collect()
}

/// The strongly connected components of a graph, each after those that it leads to.
fn components(edges: &[&[usize]]) -> Vec<Vec<usize>> {
    const DONE: usize = usize::MAX;
    // For each node that was reached, the lowest place on the stack that it leads to.
    let mut lowest = vec![None; edges.len()];
    let (mut stack, mut path, mut found) = (Vec::new(), Vec::new(), Vec::new());
    for start in 0..edges.len() {
        path.extend(lowest[start].is_none().then_some((start, 0, 0)));
        while let Some((node, place, followed)) = path.pop() {
            if lowest[node].is_none() {
                lowest[node] = Some(place);
                stack.push(node);
            }
            match edges[node].get(followed) {
                Some(&next) if lowest[next].is_none() => {
                    path.extend([(node, place, followed), (next, stack.len(), 0)]);
                }
                Some(&next) => {
                    lowest[node] = lowest[node].min(lowest[next]);
                    path.push((node, place, followed + 1));
                }
                None if lowest[node] == Some(place) => {
                    stack[place..].iter().for_each(|&member| lowest[member] = Some(DONE));
                    found.push(stack.split_off(place));
                }
                None => {}
            }
        }
    }
    found
}

/// The nodes of one component by their distance from the last, as in Cuthill and McKee's ordering.
fn breadth_first(nodes: &[usize], edges: &[&[usize]], is_unseen: &mut [bool]) -> Vec<usize> {
    let Some((&start, others)) = nodes.split_last() else { return Vec::new() };
    others.iter().for_each(|&node| is_unseen[node] = true);
    let mut order = vec![start];
    for place in 0..nodes.len() {
        let neighbours = edges[order[place]].iter().copied();
        order.extend(neighbours.filter(|&next| std::mem::take(&mut is_unseen[next])));
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shuffled_triangular_systems_fall_into_their_blocks() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let sizes: Vec<usize> = (0..rng.usize(1..6)).map(|_| rng.usize(1..5)).collect();
            let mut names: Vec<usize> = (0..sizes.iter().sum()).collect();
            rng.shuffle(&mut names);
            let mut rows: Vec<Vec<usize>> = Vec::new();
            for &size in &sizes {
                let first = rows.len();
                for k in 0..size {
                    let earlier = (0..first).filter(|_| rng.u8(..4) == 0);
                    let own = [first + k, first + (k + 1) % size];
                    rows.push(earlier.chain(own).map(|axis| names[axis]).collect());
                }
            }
            rng.shuffle(&mut rows);
            let blocks = Blocks::new(rows.len(), (0..rows.len()).collect(), |k| &rows[k]);
            assert_eq!(blocks.list.len(), sizes.len());
            let mut known: Vec<usize> = Vec::new();
            for Block { outputs, axes } in &blocks.list {
                known.extend(axes);
                assert!(outputs.iter().zip(axes).all(|(&k, axis)| rows[k].contains(axis)));
                assert!(outputs.iter().flat_map(|&k| &rows[k]).all(|axis| known.contains(axis)));
            }
            assert_eq!(known.len(), rows.len());
        }
    }
}
