//! Enclosures by leading behaviour, for boxes on which intervals give ∞ − ∞, 0·∞ or 0/0.
//!
//! A variable that reaches infinity is written ±t, and a value that vanishes under a logarithm, a
//! power or a division is written ±1/t. Each such *gauge* t stands for a function of the point. The
//! graph is then evaluated on *germs*, sums of [a, b]·e^(ct)·tᵖ·(ln t)^q, in which orders of growth
//! cancel and can be compared.
//!
//! A node that gets a gauge has its range cut into pieces, and there is one pass for each *case*, or
//! choice of pieces. The pieces cover every value that the node takes where all outputs are defined
//! and allowed, so each such point belongs to some case. Gauges are treated as independent, which
//! can only widen a range. Nothing is assumed of continuity.

mod algebra;
mod divergence;
mod dominance;
mod germ;
mod piece;
mod plan;
mod scale;
mod tuning;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::algebra::GermAlgebra;
use self::germ::Germ;
use self::piece::{RangePiece, is_huge, pieces, vanishes};
use self::plan::SingularityPlan;
use self::tuning::{COSTS, MOST_CASES, SMALL};
use crate::graph::node::{Graph, Id, Node};
use crate::ops::{Binary, Unary};
use crate::{Error, Function, Interval};

/// How to treat a large or small value in which no one summand outgrows the others, such as x − y.
/// Either way is sound, and each closes boxes that the other does not, so both are tried.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Leaderless {
    /// It keeps its summands, and its powers are multiplied out.
    Expanded,
    /// It gets a gauge of its own if it may vanish under a singular operation, or is read more than
    /// once. Otherwise its even powers are enclosed by plain intervals.
    Opaque,
}

/// A node as `centre` + `sign`·`offset`, where the node `offset` may vanish.
#[derive(Clone, Copy, Debug)]
struct Pivot {
    offset: usize,
    centre: Interval,
    sign: f64,
}

impl Pivot {
    fn at_zero(node: usize) -> Self {
        Self { offset: node, centre: Interval::ZERO, sign: 1.0 }
    }

    /// If the node `offset` is another one plus a constant, that other and its pivot.
    fn of_shift(graph: &Graph, offset: usize) -> Option<(Id, Self)> {
        let constant = |a: Id| graph.constant(a).map(|c| c.enclosure);
        let (node, centre, sign) = match graph.nodes[offset] {
            Node::Binary(Binary::Add, a, b) => (a, -constant(b)?, 1.0),
            Node::Binary(Binary::Sub, a, b) if constant(b).is_some() => (a, constant(b)?, 1.0),
            Node::Binary(Binary::Sub, a, b) => (b, constant(a)?, -1.0),
            _ => return None,
        };
        Some((node, Self { offset, centre, sign }))
    }
}

/// One of the pieces of a node, or of its offset from a pivot.
#[derive(Clone, Copy, Debug)]
struct PieceChoice {
    node: usize,
    piece: RangePiece,
    place: usize,
    count: usize,
}

/// A function prepared for these enclosures, and the memory to work on one box. Clones share the plan.
#[derive(Clone, Debug)]
pub struct Asymptotics {
    plan: Arc<SingularityPlan>,
    algebra: GermAlgebra,
    /// For each node, on the box: its range, and whether and about what it is watched for a zero.
    known: Vec<Interval>,
    pivots: Vec<Option<Pivot>>,
    /// The present case, and each node's germ and range in it.
    choices: Vec<PieceChoice>,
    germs: Vec<Germ>,
    ranges: Vec<Interval>,
    has_leaderless: bool,
    work: usize,
    most_work: usize,
}

impl Asymptotics {
    /// Prepares a function without parameters.
    pub fn new(function: &Function) -> Result<Self, Error> {
        Ok(Self {
            plan: SingularityPlan::new(function.lowered(&|op, _, _| op != Binary::Hypot)?).into(),
            algebra: GermAlgebra::default(),
            known: Vec::new(),
            pivots: Vec::new(),
            choices: Vec::new(),
            germs: Vec::new(),
            ranges: Vec::new(),
            has_leaderless: false,
            work: 0,
            most_work: usize::MAX,
        })
    }

    /// The same, but it gives a box up after so much work, in the units of a program's cost.
    pub fn with_most_work(self, most_work: usize) -> Self {
        Self { most_work, ..self }
    }

    /// The cost of the last box.
    pub fn work(&self) -> usize {
        self.work
    }

    /// A lower bound of output 0 over the points of the box at which each output is defined and in its
    /// `allowed` range. It is +∞ if there are none. A bound that is no better than `floor` may be
    /// returned as −∞.
    pub fn lowest(&mut self, sides: &[Interval], allowed: &[Interval], floor: f64) -> f64 {
        self.begin(sides);
        self.narrow(allowed);
        self.watch();
        let lowest = self.over_cases(Leaderless::Expanded, floor);
        if lowest == f64::INFINITY || !self.has_leaderless {
            return lowest;
        }
        lowest.max(self.over_cases(Leaderless::Opaque, floor.max(lowest)))
    }

    fn begin(&mut self, sides: &[Interval]) {
        self.known = self.plan.function.values(sides, &self.plan.uses);
        (self.has_leaderless, self.work) = (false, COSTS[0] * self.known.len());
        self.choices.clear();
    }

    /// Narrows the outputs, and the critical nodes by their domains and by the constraints.
    fn narrow(&mut self, allowed: &[Interval]) {
        let Self { plan, known, .. } = self;
        for (&id, &allowed) in plan.function.outputs.iter().zip(allowed) {
            known[id as usize] = known[id as usize].intersection(allowed);
        }
        for link in &plan.links {
            let output = known[plan.function.outputs[link.output] as usize];
            let terms =
                link.terms.iter().map(|term| term.factor.enclosure * known[term.id as usize]);
            let range = link.multiple * output + link.constant + terms.sum::<Interval>();
            known[link.node as usize] = known[link.node as usize].intersection(range);
        }
        for (range, _) in known.iter_mut().zip(&plan.roles).filter(|node| node.1.is_nonnegative) {
            *range = range.intersection(Interval::NON_NEGATIVE);
        }
    }

    /// Decides which nodes are *watched*, that is, get a gauge where they come near zero. They are
    /// the arguments of singular operations that may vanish, and the nodes under those that may
    /// too. The base of a high power counts long before it vanishes itself. Where such a node is
    /// another plus a constant, that other is watched near the constant.
    fn watch(&mut self) {
        let Self { plan, known, pivots, .. } = self;
        let graph = &plan.function.graph;
        let [mut is_under, mut is_base] = [(); 2].map(|()| vec![false; known.len()]);
        pivots.clear();
        pivots.resize(known.len(), None);
        for (id, &node) in graph.nodes.iter().enumerate().rev() {
            let (range, role) = (known[id], plan.roles[id]);
            if !role.is_strict || matches!(node, Node::Constant(_)) {
                continue;
            }
            let is_singular = is_base[id] || (role.is_critical && vanishes(range));
            let is_near = range.mag() <= SMALL || range.inf() >= 0.0 || range.sup() <= 0.0;
            let is_watched = is_singular || (is_under[id] && vanishes(range) && is_near);
            graph.operands(node).for_each(|a| is_under[a as usize] |= is_singular || is_under[id]);
            if let Node::Unary(Unary::Powi(n), a) = node {
                let is_extreme = if n < 0 { is_huge(range) } else { is_watched };
                is_base[a as usize] |= is_extreme && known[a as usize].mag() <= SMALL;
            }
            if is_watched {
                pivots[id].get_or_insert(Pivot::at_zero(id));
                if let Some((a, pivot)) = Pivot::of_shift(graph, id) {
                    pivots[a as usize].get_or_insert(pivot);
                }
            }
        }
    }

    fn over_cases(&mut self, leaderless: Leaderless, floor: f64) -> f64 {
        let mut lowest = f64::INFINITY;
        self.choices.clear();
        loop {
            if self.evaluate(leaderless).is_some() {
                lowest = lowest.min(self.ranges[self.plan.function.outputs[0] as usize].inf());
            }
            if lowest <= floor || self.work > self.most_work {
                return f64::NEG_INFINITY;
            }
            if !self.next_case() {
                return lowest;
            }
        }
    }

    /// Moves to the next case, by advancing the last choice that has pieces left and dropping those
    /// after it. The next pass repeats this one up to that choice. Returns false after the last
    /// case.
    fn next_case(&mut self) -> bool {
        while let Some(last) = self.choices.pop() {
            if last.place + 1 < last.count {
                self.choices.push(PieceChoice { place: last.place + 1, ..last });
                return true;
            }
        }
        false
    }

    /// One pass, in the present case. `None` if no point belongs to the case, or if the work has
    /// passed its limit.
    fn evaluate(&mut self, leaderless: Leaderless) -> Option<()> {
        let (plan, mut made) = (Arc::clone(&self.plan), 0);
        // The offsets whose pieces were chosen at an earlier node.
        let mut offsets: FxHashMap<usize, (Germ, Interval)> = FxHashMap::default();
        self.algebra.gauges.clear();
        self.germs.clear();
        self.ranges.clear();
        for (id, role) in plan.roles.iter().enumerate() {
            let chosen = offsets.remove(&id);
            let may_cut = role.is_strict && chosen.is_none();
            let (mut germ, mut range) = chosen.unwrap_or_else(|| self.apply(id, leaderless));
            if (role.is_strict && range.is_empty()) || self.work > self.most_work {
                return None;
            }
            if may_cut
                && let Some((pivot, pieces)) = self.cut(id, &germ, range, leaderless)
                && self.cases(made) * pieces.len() <= MOST_CASES
            {
                let piece = self.choose(made, id, &pieces)?;
                let offset = piece.germ(&mut self.algebra.gauges);
                germ = offset.clone() * pivot.sign.into() + pivot.centre.into();
                range = range.intersection(piece.range * pivot.sign + pivot.centre);
                offsets.insert(pivot.offset, (offset, piece.range));
                made += 1;
            }
            self.germs.push(germ);
            self.ranges.push(range);
        }
        Some(())
    }

    /// How many cases the first choices allow.
    fn cases(&self, made: usize) -> usize {
        self.choices[..made].iter().map(|choice| choice.count).product()
    }

    /// The piece for the choice that follows those `made`: the first, unless the case names another.
    fn choose(&mut self, made: usize, node: usize, pieces: &[RangePiece]) -> Option<RangePiece> {
        let place = self.choices.get(made).map_or(0, |choice| choice.place);
        let choice = PieceChoice { node, piece: *pieces.get(place)?, place, count: pieces.len() };
        match self.choices.get_mut(made) {
            Some(old) => *old = choice,
            None => self.choices.push(choice),
        }
        Some(choice.piece)
    }

    /// A node's germ and range, from those of its operands.
    fn apply(&mut self, id: usize, leaderless: Leaderless) -> (Germ, Interval) {
        let Self { plan, algebra, germs, ranges, .. } = self;
        let (graph, role) = (&plan.function.graph, plan.roles[id]);
        let (node, germ) = (graph.nodes[id], |a: Id| &germs[a as usize]);
        self.work += COSTS[0];
        if plan.uses[id] == 0 {
            return (Germ::default(), Interval::ZERO);
        }
        // A call may be costly, so it keeps its range on the whole box in every case.
        let natural = match node {
            Node::Call(..) => self.known[id],
            _ => graph.apply(node, |a| ranges[a as usize]).intersection(self.known[id]),
        };
        // Multiplied out, (x − y)⁴ no longer shows that it is never negative.
        let may_cancel = |a: Id| is_huge(ranges[a as usize]) && ranges[a as usize].contains(0.0);
        let is_even =
            |op| matches!(op, Unary::Sqr) || matches!(op, Unary::Powi(n @ 2..) if n % 2 == 0);
        let found = match node {
            _ if !role.is_strict || natural.is_empty() => None,
            _ if graph.operands(node).all(|a| germ(a).is_plain()) => None,
            Node::Unary(op, a) if is_even(op) && may_cancel(a) => {
                self.has_leaderless = true;
                (leaderless == Leaderless::Expanded)
                    .then(|| algebra.unary(op, germ(a), ranges[a as usize]))
            }
            Node::Unary(op, a) => Some(algebra.unary(op, germ(a), ranges[a as usize])),
            Node::Binary(op, a, b) => algebra.binary(op, germ(a), germ(b)),
            Node::Input | Node::Constant(_) | Node::Branch(..) | Node::Call(..) => None,
        };
        let Some(found) = found else { return (natural.into(), natural) };
        let sizes = found.summands().iter().map(|summand| 1 + summand.scale.factors().len() / 4);
        self.work += COSTS[1] * sizes.sum::<usize>();
        if role.is_partial_sum && !found.is_plain() {
            return (found, natural);
        }
        // If the constant term excludes zero and makes up over half of the range's width, the other
        // summands tell nothing more, so only the range is kept.
        let (range, constant) = (natural.intersection(algebra.range(&found)), found.constant());
        let is_blurred =
            !constant.contains(0.0) && range.is_bounded() && 2.0 * constant.wid() > range.wid();
        (if found.is_plain() || is_blurred { range.into() } else { found }, range)
    }

    /// The pieces of a node about its pivot, if it is to get a gauge: it is large or watched, and its
    /// germ does not already show how large or how small it is.
    fn cut(
        &mut self,
        id: usize,
        germ: &Germ,
        range: Interval,
        leaderless: Leaderless,
    ) -> Option<(Pivot, Vec<RangePiece>)> {
        let pivot = self.pivots[id].unwrap_or(Pivot::at_zero(id));
        let is_input = id < self.plan.function.inputs();
        let is_large = is_huge(range) && (is_input || self.plan.roles[id].is_shared);
        (is_large || self.pivots[id].is_some()).then_some(())?;
        let offsets = ((range - pivot.centre) * pivot.sign).intersection(self.known[pivot.offset]);
        let is_watched = self.pivots[id].is_some() && offsets.mig() <= SMALL;
        let offset = germ.clone() - pivot.centre.into();
        let signs =
            if offset.is_plain() { Interval::ENTIRE } else { offset.signs(&self.algebra.gauges) };
        // A sum such as x + y of two small values has a sign, but no summand that tells its size.
        let is_vague = is_watched && !signs.contains(0.0) && !signs.is_bounded();
        self.has_leaderless |= is_vague;
        let is_told = !(signs.contains(0.0) || (is_vague && leaderless == Leaderless::Opaque));
        if is_told || offsets.is_singleton() || !(is_watched || is_large) {
            return None;
        }
        self.has_leaderless |= !is_watched && !is_input;
        let is_nonzero = self.plan.roles[pivot.offset].is_nonzero;
        (is_watched || is_input || leaderless == Leaderless::Opaque)
            .then(|| (pivot, pieces(offsets, is_watched, is_nonzero)))
    }
}
