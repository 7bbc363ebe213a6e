//! Arranges the variables in a tree of bags, such that each term lies in one bag, and the bags that
//! hold a variable are connected.
//!
//! Variables with at most two neighbours are eliminated one by one, and their neighbours are joined.
//! That finds such a tree whenever there is one with bags of three.

use std::collections::BTreeSet;

/// The most variables in a bag.
pub const WIDTH: usize = 3;

/// A bag's place in the tree.
#[derive(Default)]
pub struct BagPlace {
    /// Its variables. The first `shared` of them are those that its parent has too.
    pub axes: Vec<usize>,
    pub shared: usize,
    /// It comes earlier, but the root is its own parent.
    pub parent: usize,
    /// For each variable, how many of its parent and its children have that too.
    pub joints: [usize; WIDTH],
    /// Whether it shares two variables with some bag, so that its cells must be equally deep.
    pub is_even: bool,
}

/// Each variable in the order of elimination, with the neighbours that it then has.
fn eliminate(variables: usize, terms: &[Vec<usize>]) -> Option<Vec<(usize, Vec<usize>)>> {
    let mut neighbours = vec![BTreeSet::new(); variables];
    for term in terms {
        for &axis in term {
            neighbours[axis].extend(term.iter().copied().filter(|&other| other != axis));
        }
    }
    let mut by_degree: BTreeSet<_> = neighbours.iter().map(BTreeSet::len).zip(0..).collect();
    let mut order = Vec::new();
    while let Some((degree, axis)) = by_degree.pop_first() {
        (degree < WIDTH && (degree > 0 || by_degree.is_empty())).then_some(())?;
        let near: Vec<usize> = std::mem::take(&mut neighbours[axis]).into_iter().collect();
        for &other in &near {
            by_degree.remove(&(neighbours[other].len(), other));
            neighbours[other].remove(&axis);
            neighbours[other].extend(near.iter().copied().filter(|&third| third != other));
            by_degree.insert((neighbours[other].len(), other));
        }
        order.push((axis, near));
    }
    Some(order)
}

/// The bags from the root on, each with the places of its terms, given the variables of each term.
/// `None` if the variables are not connected, or need larger bags.
pub fn sites(variables: usize, terms: &[Vec<usize>]) -> Option<Vec<(BagPlace, Vec<usize>)>> {
    let order = eliminate(variables, terms)?;
    // For each variable, its turn and the bag that holds it with the neighbours it had then.
    let mut homes = vec![(0, 0); variables];
    let home_of = |axes: &[usize], homes: &[(usize, usize)]| {
        axes.iter().map(|&axis| homes[axis]).min().map_or(0, |home| home.1)
    };
    let mut sites = vec![(BagPlace::default(), Vec::new())];
    for (turn, (axis, near)) in order.into_iter().enumerate().rev() {
        let mut home = home_of(&near, &homes);
        if sites[home].0.axes.len() > near.len() {
            let (parent, shared) = (&mut sites[home].0, near.len());
            parent.is_even |= shared > 1;
            for (joints, axis) in parent.joints.iter_mut().zip(&parent.axes) {
                *joints += usize::from(near.contains(axis));
            }
            let joints = std::array::from_fn(|end| usize::from(end < shared));
            sites.push((
                BagPlace { axes: near, shared, parent: home, joints, is_even: shared > 1 },
                Vec::new(),
            ));
            home = sites.len() - 1;
        }
        sites[home].0.axes.push(axis);
        homes[axis] = (turn, home);
    }
    for (place, term) in terms.iter().enumerate() {
        sites[home_of(term, &homes)].1.push(place);
    }
    Some(sites)
}
