//! The second search. It knows the bound, goes depth first, and writes the tree as it goes.

use infima_ad::Interval;
use infima_ad::engine::FastInterval as Range;

use crate::Refusal;
use crate::cell::Cell;
use crate::curve::{from, up_to};
use crate::groups::IndependentGroup;
use crate::relaxation::Cut;
use crate::statement::Statement;
use crate::steps::Steps;
use crate::{branching, text};

/// A deeper cell is taken for one that cannot be ruled out.
const DEEPEST: usize = 3000;
/// The most ranges in the cells that wait, as a checker allows.
const MOST_RANGES: usize = 1 << 24;
/// The share of the claim's width by which a step `q` must succeed.
const MARGIN: f64 = 0.01;

/// What is to be done with a cell.
#[derive(Clone, Copy)]
enum Obligation<'a> {
    /// Rule it out by this group's sum, splitting its variables. The cell is at this depth.
    Bound(&'a IndependentGroup, usize),
    /// Split off, in turn, the parts where the sums from this one on are under their floors.
    Peel(usize),
}

struct ProofSearch<'a> {
    steps: Steps<'a>,
    /// All variables, with the objective.
    whole: &'a IndependentGroup,
    groups: &'a [IndependentGroup],
    /// The sides of the first cell, once narrowed.
    root: Vec<Range>,
    is_at_root: bool,
    /// `None` is a cell without a point.
    waiting: Vec<(Option<Cell<'a>>, Obligation<'a>)>,
}

/// Writes the statement and the proof that nothing is below `minimum`. Returns the number of its leaves.
pub fn write<E: From<Refusal>>(
    statement: &Statement,
    minimum: Interval,
    groups: &[IndependentGroup],
    best: Option<&[f64]>,
    write: &mut dyn FnMut(&str) -> Result<(), E>,
) -> Result<u64, E> {
    let variables = (0..statement.variables()).collect();
    let whole = &IndependentGroup { sum: statement.objective, variables, floor: minimum.inf() };
    let margin = (MARGIN * minimum.wid() / groups.len().max(1) as f64).max(1e-300);
    let steps =
        Steps::new(statement, groups.iter().chain([whole]).map(|group| group.sum), margin, best);
    let waiting = vec![(Cell::root(statement, whole.floor), Obligation::Bound(whole, 0))];
    let (mut tree, mut leaves) =
        (ProofSearch { steps, whole, groups, root: Vec::new(), is_at_root: true, waiting }, 0);
    tree.steps.text = format!("{}tree\n", statement.text);
    while let Some((cell, task)) = tree.waiting.pop() {
        if cell.map_or(Ok(true), |cell| tree.visit(cell, task))? {
            tree.steps.text.push_str(".\n");
            leaves += 1;
        }
        write(&tree.steps.text)?;
        tree.steps.text.clear();
    }
    Ok(leaves)
}

impl<'a> ProofSearch<'a> {
    /// Returns whether the cell is a leaf. Otherwise its parts now wait.
    fn visit(&mut self, mut cell: Cell<'a>, task: Obligation<'a>) -> Result<bool, Refusal> {
        match task {
            Obligation::Bound(group, depth) => {
                if self.steps.work(&mut cell, group.sum, depth).is_none() {
                    return Ok(true);
                }
                let is_root = std::mem::take(&mut self.is_at_root);
                if is_root {
                    self.root = cell.sides().to_vec();
                }
                if is_root && !self.groups.is_empty() {
                    return self.visit(cell, Obligation::Peel(0));
                }
                let (variable, at) = self.choose(&cell, group, depth)?;
                self.split(cell, variable, at, [Obligation::Bound(group, depth + 1); 2]);
            }
            Obligation::Peel(next) if next < self.groups.len() => {
                let group = &self.groups[next];
                self.split(
                    cell,
                    group.sum,
                    group.floor,
                    [Obligation::Bound(group, 0), Obligation::Peel(next + 1)],
                );
            }
            // Every sum is now above its floor, and they add up to the objective.
            Obligation::Peel(_) => {
                let cut =
                    |group: &IndependentGroup, weight| Cut { node: group.sum, weight, plane: None };
                let sums = self.groups.iter().map(|group| cut(group, 1.0));
                let cuts: Vec<_> = sums.chain([cut(self.whole, -1.0)]).collect();
                if self.steps.cut(&mut cell, &cuts).is_none() {
                    return Ok(true);
                }
                return self.visit(cell, Obligation::Bound(self.whole, 0));
            }
        }
        Ok(false)
    }

    fn choose(
        &self,
        cell: &Cell,
        group: &IndependentGroup,
        depth: usize,
    ) -> Result<(usize, f64), Refusal> {
        let has_room = depth < DEEPEST && self.waiting.len() + 1 < MOST_RANGES / cell.ranges.len();
        let blame = branching::blame(cell, &self.steps.losses);
        let split = branching::split(
            cell,
            &group.variables,
            &blame,
            &self.root,
            self.steps.point.as_deref(),
        );
        let place = |&side: &Range| match Interval::from(side).mid() {
            middle if middle.abs() > 1e300 => middle * f64::INFINITY,
            middle => middle,
        };
        split
            .filter(|_| has_room)
            .ok_or_else(|| Refusal::Stuck(cell.sides().iter().map(place).collect()))
    }

    /// The tasks are for the part below and the part above.
    fn split(&mut self, cell: Cell<'a>, node: usize, at: f64, [below, above]: [Obligation<'a>; 2]) {
        self.steps.text.push('s');
        text::push(&mut self.steps.text, [node as f64, at]);
        self.steps.text.push('\n');
        for (mut part, side, task) in [(cell.clone(), from(at), above), (cell, up_to(at), below)] {
            self.waiting.push((part.cut(node, side).map(|()| part), task));
        }
    }
}
