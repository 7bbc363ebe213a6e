//! How boxes are stored.

use infima_ad::Interval;

use super::boxes::{Boxes, Inherited};
use super::frontier::Frontier;
use super::queue::{Priority, Queue};
use crate::store::codec::{Reader, Stored, Writer, stored};

stored!(Inherited { lower, depth, peeled });
stored!(Priority: [Lowest, Shallowest, Widest, Deepest]);
stored!(Frontier { waiting, settled, settled_lower }
    if |read| read.waiting.variables() == read.settled.variables());

fn put_each<'a>(
    out: &mut Writer,
    variables: usize,
    count: usize,
    boxes: impl Iterator<Item = (&'a [Interval], Inherited)>,
) {
    out.put(&(variables, count));
    for (sides, inherited) in boxes {
        sides.iter().fold(out.put(&inherited), |out, side| out.put(side));
    }
}

/// Reads boxes into what `empty` makes for their number of variables.
fn get_each<T>(
    from: &mut Reader,
    empty: impl FnOnce(usize) -> T,
    push: impl Fn(&mut T, &[Interval], Inherited),
) -> Option<T> {
    let (variables, count): (usize, u64) = from.get()?;
    let (mut all, mut sides) = (empty(variables), Vec::new());
    for _ in 0..count {
        let inherited = from.get()?;
        sides.clear();
        for _ in 0..variables {
            sides.push(from.get()?);
        }
        push(&mut all, &sides, inherited);
    }
    Some(all)
}

impl Stored for Boxes {
    fn put(&self, out: &mut Writer) {
        put_each(out, self.variables(), self.len(), self.iter());
    }

    fn get(from: &mut Reader) -> Option<Self> {
        get_each(from, Self::new, |all, sides, inherited| _ = all.push(sides, inherited))
    }
}

impl Stored for Queue {
    fn put(&self, out: &mut Writer) {
        put_each(out.put(&self.priority()), self.variables(), self.len(), self.iter());
    }

    fn get(from: &mut Reader) -> Option<Self> {
        let priority = from.get()?;
        get_each(from, |variables| Self::new(variables, priority), Self::push)
    }
}
