//! The terms in two variables, bounded on pairs of cells.

use std::ops::Range;

use infima_ad::Interval;
use infima_ad::engine::{AffineForms, FastInterval};

use crate::context::control::Control;
use crate::search::pass::Effort;

const LANES: usize = 64;
/// Bounds are kept within this, so that sums of them stay finite.
pub const LARGEST: f64 = 1e280;

/// What is known of an edge's terms on one cell of each of its variables.
#[derive(Clone, Copy)]
pub struct Pair {
    pub cells: [u32; 2],
    /// The terms are at least this. It is NaN until they have been bounded.
    pub lower: f64,
    /// They are also at least `base` + slopes·d, where d in [−1, 1]² spans the cells.
    base: f64,
    pub slopes: [f64; 2],
    /// About their value in the middle.
    pub typical: f64,
    /// About how much the bound would rise if each cell had no width.
    pub share: [f32; 2],
}

impl Pair {
    pub fn new(cells: [u32; 2]) -> Self {
        Self { cells, lower: f64::NAN, base: 0.0, slopes: [0.0; 2], typical: 0.0, share: [0.0; 2] }
    }

    /// A lower bound of the terms less tilt·d.
    pub fn tilted(&self, tilt: [f64; 2]) -> f64 {
        let fall = |slope: f64, tilt: f64| {
            FastInterval::new(-(FastInterval::point(slope) - FastInterval::point(tilt)).mag(), 0.0)
        };
        let linear = FastInterval::new(self.base, 0.0)
            + fall(self.slopes[0], tilt[0])
            + fall(self.slopes[1], tilt[1]);
        linear.lo.max(
            (FastInterval::point(self.lower)
                - FastInterval::point(tilt[0].abs())
                - FastInterval::point(tilt[1].abs()))
            .lo,
        )
    }
}

pub struct Edge {
    /// The variable nearer the root, and the other.
    pub ends: [usize; 2],
    program: AffineForms,
    pub pairs: Vec<Pair>,
}

impl Edge {
    pub fn new(ends: [usize; 2], program: AffineForms) -> Self {
        Self { ends, program, pairs: vec![Pair::new([0, 0])] }
    }

    /// Some of its pairs after the cells have been renumbered. `pieces` gives the new cells of an old one.
    pub fn refined<'a>(
        &self,
        old: impl Iterator<Item = &'a Pair>,
        pieces: &[Vec<Range<u32>>],
    ) -> Vec<Pair> {
        let mut pairs = Vec::with_capacity(old.size_hint().1.unwrap_or(0));
        for pair in old {
            let new = |end: usize| pieces[self.ends[end]][pair.cells[end] as usize].clone();
            let (first, second) = (new(0), new(1));
            let is_unchanged = first.len() == 1 && second.len() == 1;
            for cells in first.flat_map(|a| second.clone().map(move |b| [a, b])) {
                pairs.push(if is_unchanged { Pair { cells, ..*pair } } else { Pair::new(cells) });
            }
        }
        pairs
    }

    /// Bounds the new pairs and returns what that took, or `None` if a limit cuts it short.
    pub fn bound(
        &self,
        pairs: &mut [Pair],
        cells: &[Vec<Interval>],
        control: &Control,
    ) -> Option<Effort> {
        let mut fresh: Vec<&mut Pair> =
            pairs.iter_mut().filter(|pair| pair.lower.is_nan()).collect();
        let (mut forms, mut boxes, mut work) =
            (self.program.clone(), [[Interval::ZERO; 2]; LANES], 0);
        for chunk in fresh.chunks_mut(LANES) {
            for (sides, pair) in boxes.iter_mut().zip(&*chunk) {
                *sides = [0, 1].map(|end| cells[self.ends[end]][pair.cells[end] as usize]);
            }
            work += forms.enclose(boxes[..chunk.len()].iter().map(|sides| &sides[..])) as u64;
            for (lane, pair) in chunk.iter_mut().enumerate() {
                let form = forms.get(lane, 0);
                pair.lower = form.range.inf().min(LARGEST);
                pair.base = (FastInterval::point(form.centre) - FastInterval::new(0.0, form.error))
                    .lo
                    .min(LARGEST);
                pair.typical =
                    form.centre.clamp(form.range.inf(), form.range.sup()).clamp(-LARGEST, LARGEST);
                for (end, slope, share) in form.terms() {
                    (pair.slopes[end], pair.share[end]) = (slope, share as f32);
                }
            }
            control.count_boxes(chunk.len());
            if control.limit().is_some() {
                return None;
            }
        }
        Some(Effort { boxes: fresh.len() as u64, work })
    }
}
