//! Constructive interval disjunction (Trombettoni and Chabert's CID, with the adaptive choice of
//! variables of ACID): a side is cut into slices, HC4 narrows each on a lane, and the box becomes the
//! hull of what is left.
//!
//! The slices cover the box, and HC4 removes only points that are undefined, infeasible or above the
//! cut-off. That stays true when it sees only some of the constraints. The step needs no regularity.

use infima_ad::Interval;
use infima_ad::engine::{self, Hc4};

use crate::model::sides::{is_narrow, is_vast, shrinkage};
use crate::model::windows::{MOST_NODES, Window};
use crate::search::batch::Batch;
use crate::search::pass::{Pass, Step, own};

/// The slices of a side. More leave fewer boxes, and each box then takes longer.
const SLICES: usize = 4;
/// The most sides that are sliced at once. More would spread the cost of each instruction further, and
/// learn less from one another.
const AT_ONCE: usize = 16;
/// The most of them from one box.
const OF_ONE_BOX: usize = 4;
/// The forward and backward passes on each slice. More save boxes, at about the same time.
const ROUNDS: usize = 4;
/// Slicing a side has helped if less than this part of the box's volume is left. A box is let go after
/// `MOST_FAILURES` sides in a row that have not.
const HELPFUL: f64 = 0.8;
const MOST_FAILURES: usize = 3;
/// A window is sliced up to this many times in a row, while each leaves no more than `WELL_SHRUNK` of
/// the volume. That carries a narrowing along a chain in one pass.
const VISITS: usize = 12;
const WELL_SHRUNK: f64 = 0.25;

#[derive(Default)]
pub struct Shaving {
    whole: Option<Hc4>,
    slicer: Slicer,
}

/// The sides of one box that are still to be sliced, the most promising last.
struct Agenda {
    k: usize,
    axes: Vec<usize>,
    /// How many in a row were sliced in vain.
    failures: usize,
}

/// Where slice `i` of a side begins. The slices of a vast side are even on a logarithmic scale.
fn cut(side: Interval, i: usize) -> f64 {
    let (lo, hi, t) =
        (side.inf().max(f64::MIN), side.sup().min(f64::MAX), i as f64 / SLICES as f64);
    let between = |a: f64, b: f64| a * (1.0 - t) + b * t;
    // Near the largest double, `asinh` overflows.
    let scaled = |x: f64| x.clamp(-1e300, 1e300).asinh();
    match i {
        0 => side.inf(),
        SLICES => side.sup(),
        _ if is_vast(side) => between(scaled(lo), scaled(hi)).sinh().clamp(lo, hi),
        _ => between(lo, hi).clamp(lo, hi),
    }
}

/// The memory for slicing, and what is asked of the program at hand.
#[derive(Default)]
struct Slicer {
    /// The model's variable behind each of the program's.
    axes: Vec<usize>,
    allowed: Vec<Interval>,
    slices: Vec<Interval>,
    hull: Vec<Interval>,
    /// For each side last sliced, the part of its box's volume that was left.
    left: Vec<f64>,
}

impl Slicer {
    fn aim(
        &mut self,
        axes: impl Iterator<Item = usize>,
        outputs: impl Iterator<Item = usize>,
        pass: &Pass,
    ) {
        self.axes.clear();
        self.axes.extend(axes);
        self.allowed.clear();
        self.allowed.extend(outputs.map(|k| pass.model.allowed(k, pass.cutoff())));
    }

    /// Slices some sides, each given by its box and its place among the program's variables.
    fn shave(
        &mut self,
        hc4: &mut Hc4,
        sides: &[(usize, usize)],
        batch: &mut Batch,
        pass: &mut Pass,
    ) {
        let Self { axes, allowed, slices, hull, left } = self;
        slices.clear();
        for &(k, place) in sides {
            let side = batch.sides(k)[axes[place]];
            let mut from = side.inf();
            for i in 1..=SLICES {
                let (first, to) = (slices.len(), cut(side, i).max(from));
                slices.extend(axes.iter().map(|&axis| batch.sides(k)[axis]));
                (slices[first + place], from) = (Interval::between(from, to), to);
            }
        }
        let mut work = hc4.enclose(slices.chunks_exact(axes.len()));
        hc4.require_all(allowed);
        work += hc4.backward();
        for _ in 1..ROUNDS {
            work += hc4.forward() + hc4.backward();
        }
        pass.charge(work / 2 + 4 * slices.len());
        left.clear();
        for (&(k, _), first) in sides.iter().zip((0..).step_by(SLICES)) {
            hull.clear();
            hull.resize(axes.len(), Interval::EMPTY);
            for slice in (first..first + SLICES).filter_map(|lane| hc4.sides(lane)) {
                hull.iter_mut().zip(slice).for_each(|(hull, side)| *hull = hull.hull(side));
            }
            let narrow = |(&axis, &range): (&usize, &Interval)| {
                let old = batch.sides(k)[axis];
                if batch.narrow(k, axis, range) {
                    shrinkage(old, batch.sides(k)[axis], pass.control.solver.x_tol)
                } else {
                    0.0
                }
            };
            left.push(axes.iter().zip(&*hull).map(narrow).product());
        }
    }

    /// Slices the sides of each box's first open block by their scores, for as long as that helps.
    fn shave_whole(&mut self, hc4: &mut Hc4, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let (model, x_tol) = (pass.model, pass.control.solver.x_tol);
        self.aim(0..model.variables(), 0..=model.constraints(), pass);
        let agenda = |&k: &usize| {
            let mut axes = model.blocks()?.first_open(batch.sides(k), x_tol)?.axes.clone();
            axes.retain(|&axis| !is_narrow(&[batch.sides(k)[axis]], x_tol));
            axes.sort_by(|&a, &b| batch.scores(k)[a].total_cmp(&batch.scores(k)[b]));
            Some(Agenda { k, axes, failures: 0 })
        };
        let mut agendas: Vec<Agenda> = chosen.iter().filter_map(agenda).collect();
        let (mut sides, mut owners) = (Vec::new(), Vec::new());
        while !agendas.is_empty() && !pass.control.budget.is_spent() {
            let share = (AT_ONCE / agendas.len()).clamp(1, OF_ONE_BOX);
            for (owner, Agenda { k, axes, .. }) in agendas.iter_mut().enumerate().take(AT_ONCE) {
                sides.extend(std::iter::from_fn(|| axes.pop()).take(share).map(|axis| (*k, axis)));
                owners.resize(sides.len(), owner);
            }
            self.shave(hc4, &sides, batch, pass);
            sides.clear();
            for (owner, &left) in owners.drain(..).zip(&self.left) {
                let failures = &mut agendas[owner].failures;
                *failures = if left < HELPFUL { 0 } else { *failures + 1 };
            }
            agendas.retain(|agenda| {
                batch.facts[agenda.k].live
                    && !agenda.axes.is_empty()
                    && agenda.failures < MOST_FAILURES
            });
        }
    }

    /// Slices the sides that a window is for, again and again while that helps.
    fn shave_window(
        &mut self,
        window: &Window,
        batch: &mut Batch,
        chosen: &[usize],
        pass: &mut Pass,
    ) {
        // A copy that lasted would keep its table, and all tables together are large.
        let (mut hc4, x_tol) = (window.hc4.clone(), pass.control.solver.x_tol);
        self.aim(window.axes.iter().copied(), window.outputs.iter().copied(), pass);
        for &k in chosen {
            for _ in 0..VISITS {
                let is_open =
                    |&&place: &&usize| !is_narrow(&[batch.sides(k)[window.axes[place]]], x_tol);
                let sides: Vec<_> =
                    window.core.iter().filter(is_open).map(|&place| (k, place)).collect();
                if sides.is_empty() || !batch.facts[k].live {
                    break;
                }
                self.shave(&mut hc4, &sides, batch, pass);
                if self.left.iter().product::<f64>() > WELL_SHRUNK {
                    break;
                }
            }
        }
    }
}

impl Step for Shaving {
    fn apply(&mut self, batch: &mut Batch, chosen: &[usize], pass: &mut Pass) {
        let (model, control) = (pass.model, pass.control);
        for window in model.windows().iter().take_while(|_| !control.budget.is_spent()) {
            self.slicer.shave_window(window, batch, chosen, pass);
        }
        if engine::size(&model.function) <= MOST_NODES
            && let Some(hc4) = own(&mut self.whole, model.hc4())
        {
            self.slicer.shave_whole(hc4, batch, chosen, pass);
        }
    }
}
