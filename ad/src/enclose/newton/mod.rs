//! The interval Newton method: one step that narrows a box around the zeros of some equations, and
//! the proof that a box holds exactly one (Neumaier, "Interval methods for systems of equations").
//!
//! Where f is continuous on a box, f(x) = f(c) + S·(x − c) for any two of its points and some matrix S
//! within the enclosure of the Jacobian. So each zero solves a linear system with interval data. The
//! enclosure of its solutions is the *image*. If that lies strictly inside the box, every S is regular,
//! so there is at most one zero. And there is one: no mixture of f and a linearization of it vanishes
//! on the boundary, so the two have the same degree.

pub(crate) mod elimination;
pub(crate) mod gauss_seidel;
pub(crate) mod system;

use nalgebra::DMatrix;

use self::elimination::Elimination;
use self::gauss_seidel::{Arithmetic, Linearized, precondition, solve_linear};
use crate::budget::Budget;
use crate::number::span::FastInterval;
use crate::{Evaluation, Interval, Regularity};

/// With more unknowns than this, a Gauss-Seidel step checks the time limit before each row.
const LARGE: usize = 64;
/// The most boxes that `prove_zero` tries. The first finds the distance to the zero, the second takes
/// in how the unknowns affect each other, and the others help when the Jacobian's entries are wide.
const INFLATIONS: usize = 4;

/// What a step has shown of the zeros in a box, for each value of the parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Zeros {
    /// There is none.
    None,
    /// There is exactly one.
    One,
    /// Any that there are lie in what is left of the box.
    Unknown,
    /// They also lie in one of two pieces of this side.
    Gap(usize, [Interval; 2]),
}

/// A zero that is proven to exist, for each value of the parameters.
#[derive(Clone, Debug)]
pub struct ProvenZero {
    /// A narrow box that holds it.
    pub enclosure: Vec<Interval>,
    /// A box that holds no other.
    pub around: Vec<Interval>,
}

/// Takes the equations of a step, one at a time.
pub struct Equations<'a> {
    /// The box on which the slopes must hold.
    pub sides: &'a [Interval],
    /// Where the values are to be taken.
    pub centre: &'a [Interval],
    newton: &'a mut IntervalNewton,
}

impl Equations<'_> {
    /// Adds an equation f = 0 that is continuous on the box, by the value of f at the centre and its
    /// slope by each variable that it depends on. No variable may come twice.
    #[inline]
    pub fn push(&mut self, mut value: Interval, slopes: impl Iterator<Item = (usize, Interval)>) {
        let IntervalNewton { columns, row, .. } = self.newton;
        row.clear();
        for (axis, slope) in slopes {
            match columns[axis] {
                Some(column) => row.push((column, slope)),
                None if self.sides[axis] == self.centre[axis] => {}
                None => {
                    let step = FastInterval::from(self.sides[axis] - self.centre[axis]);
                    value = (FastInterval::from(value) + FastInterval::from(slope) * step).into();
                }
            }
        }
        self.newton.add_row(value);
    }

    /// Adds some outputs of compiled code. Fails unless they are continuous on the box.
    pub fn push_outputs(
        &mut self,
        outputs: &[usize],
        on_box: Evaluation<Interval>,
        at_centre: Evaluation<Interval>,
    ) -> Option<()> {
        outputs.iter().try_for_each(|&k| {
            (on_box.output(k).regularity() >= Regularity::Continuous).then(|| {
                self.push(at_centre.output(k).value(), on_box.output(k).gradient_entries())
            })
        })
    }

    /// Adds an equation for each value and each row of a matrix that has a column for each variable.
    pub fn push_matrix(&mut self, values: &[Interval], slopes: &DMatrix<Interval>) -> Option<()> {
        for (&value, row) in values.iter().zip(slopes.row_iter()) {
            self.push(value, row.iter().copied().enumerate());
        }
        Some(())
    }
}

/// The memory for Newton steps. By default they use Gauss-Seidel with the inverse midpoint matrix,
/// which suits any regular matrix.
#[derive(Clone, Debug, Default)]
pub struct IntervalNewton {
    /// Present if steps use elimination.
    most_products: Option<fn(usize) -> usize>,
    elimination: Elimination,
    unknowns: Vec<usize>,
    /// For each variable, its place among the unknowns. All are `None` between steps.
    columns: Vec<Option<usize>>,
    row: Vec<(usize, Interval)>,
    slopes: DMatrix<Interval>,
    /// Each column is a row of the preconditioner.
    weights: DMatrix<f64>,
    residual: Vec<Interval>,
    /// For each unknown: its centre, its image, and what is left of its side.
    centre: Vec<f64>,
    image: Vec<Interval>,
    left: Vec<Interval>,
}

impl IntervalNewton {
    /// Takes steps by Gaussian elimination, which is fast on a banded matrix. A step on n equations
    /// gives up after `most_products(n)` multiplications.
    pub fn sparse(most_products: fn(usize) -> usize) -> Self {
        Self { most_products: Some(most_products), ..Self::default() }
    }

    /// One step on a box, for as many `equations` as there are `unknowns`. The other variables are
    /// parameters. The `centre` is a point, or a smaller box, between which and `sides` the slopes
    /// hold. `None` if no step could be taken.
    pub fn contract(
        &mut self,
        unknowns: &[usize],
        sides: &[Interval],
        centre: &[Interval],
        equations: &mut dyn FnMut(&mut Equations) -> Option<()>,
    ) -> Option<Zeros> {
        self.load(unknowns, sides, centre, equations)?;
        self.step::<FastInterval>(false)
    }

    /// The step for one equation: the x with slope·(x − centre) + rest = 0, as two ascending pieces.
    #[inline]
    pub fn solve_one(slope: Interval, rest: FastInterval, centre: f64) -> [Interval; 2] {
        solve_linear(slope.into(), rest, centre)
    }

    /// After a step, each unknown with what is left of its side. One is empty if there is no zero.
    pub fn narrowed(&self) -> impl Iterator<Item = (usize, Interval)> {
        self.unknowns.iter().copied().zip(self.left.iter().copied())
    }

    /// After a step, the image of each unknown, which may reach beyond its side.
    pub fn image(&self) -> &[Interval] {
        &self.image
    }

    /// The work of the eliminations since this was last asked, in the units of a program's cost.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.elimination.work)
    }

    /// Proves that some box around `near` holds exactly one zero. The equations are linearized at the
    /// midpoint of `near` in the unknowns. The other variables are parameters, and keep their sides.
    ///
    /// The proof needs the zero well inside. So the sides of the unknowns are inflated, at first a
    /// little, and then to twice the reach of the last image (Rump's ε-inflation).
    pub fn prove_zero(
        &mut self,
        unknowns: &[usize],
        near: &[Interval],
        equations: &mut dyn FnMut(&mut Equations) -> Option<()>,
    ) -> Option<ProvenZero> {
        let (mut around, mut centre) = (near.to_vec(), near.to_vec());
        let least = |&axis: &usize| 0.25 * near[axis].wid() + 1e-14 * near[axis].mag() + 1e-300;
        let mut margins: Vec<f64> = unknowns.iter().map(least).collect();
        for _ in 0..INFLATIONS {
            for (&axis, &margin) in unknowns.iter().zip(&margins) {
                around[axis] = near[axis] + Interval::between(-margin, margin);
                centre[axis] = around[axis].is_bounded().then(|| near[axis].mid().into())?;
            }
            self.load(unknowns, &around, &centre, equations)?;
            if self.step::<FastInterval>(true)? == Zeros::One {
                let mut enclosure = around.clone();
                self.narrowed().for_each(|(axis, side)| enclosure[axis] = side);
                return Some(ProvenZero { enclosure, around });
            }
            for ((margin, &axis), image) in margins.iter_mut().zip(unknowns).zip(&self.image) {
                let reach = (near[axis].inf() - image.inf()).max(image.sup() - near[axis].sup());
                *margin = margin.max(2.0 * reach);
            }
        }
        None
    }

    fn load(
        &mut self,
        unknowns: &[usize],
        sides: &[Interval],
        centre: &[Interval],
        equations: &mut dyn FnMut(&mut Equations) -> Option<()>,
    ) -> Option<()> {
        let n = unknowns.len();
        unknowns.clone_into(&mut self.unknowns);
        self.columns.resize(sides.len(), None);
        self.centre.clear();
        [&mut self.residual, &mut self.image, &mut self.left].into_iter().for_each(Vec::clear);
        for (column, &axis) in unknowns.iter().enumerate() {
            self.columns[axis] = Some(column);
            self.centre.push(centre[axis].mid());
            self.image.push(Interval::ENTIRE);
            self.left.push(sides[axis]);
        }
        match self.most_products {
            Some(_) => self.elimination.start(n),
            None if self.slopes.nrows() == n => self.slopes.fill(Interval::ZERO),
            None => self.slopes = DMatrix::zeros(n, n),
        }
        let pushed = equations(&mut Equations { sides, centre, newton: self });
        unknowns.iter().for_each(|&axis| self.columns[axis] = None);
        pushed.filter(|()| self.residual.len() == n)
    }

    /// Adds `row` to the linear system.
    fn add_row(&mut self, value: Interval) {
        let (i, row) = (self.residual.len(), self.row.iter().copied());
        match self.most_products {
            Some(_) => self.elimination.push(row, -value),
            None if i < self.slopes.nrows() => {
                for (j, slope) in row {
                    let earlier = std::mem::replace(&mut self.slopes[(i, j)], slope);
                    debug_assert!(earlier == Interval::ZERO, "a variable came twice");
                }
            }
            None => {}
        }
        self.residual.push(value);
    }

    /// Narrows each side in turn. With `whole_image`, it finds all of the image even if the box holds
    /// no zero, as elimination always does.
    fn step<T: Arithmetic>(&mut self, whole_image: bool) -> Option<Zeros> {
        let Self { unknowns, slopes, weights, residual, centre, image, left, .. } = self;
        let steps = match self.most_products {
            Some(most) => Some(self.elimination.solve(most(unknowns.len()))?),
            None => {
                precondition(slopes, weights);
                None
            }
        };
        let system = Linearized { slopes, residual, centre };
        let (mut is_inside, mut is_empty) = (true, false);
        let (mut widest, mut zeros) = (0.0, Zeros::Unknown);
        for k in 0..unknowns.len() {
            let pieces = match steps {
                Some(steps) => [steps[k] + centre[k], Interval::EMPTY],
                None if is_empty && !whole_image => break,
                None if unknowns.len() > LARGE && Budget::is_spent_here() => return None,
                None => system.image::<T>(weights.column(k).as_slice(), left, k),
            };
            let (old, whole) = (left[k], pieces[0].hull(pieces[1]));
            let [low, high] = pieces.map(|piece| piece.intersection(old));
            let (new, gap) = (low.hull(high), Interval::between(low.sup(), high.inf()));
            is_empty |= new.is_empty();
            is_inside &= old.is_bounded() && old.contains(centre[k]);
            is_inside &= old.inf() < whole.inf() && whole.sup() < old.sup();
            // The later rows need some range for this unknown.
            (image[k], left[k]) = (whole, if new.is_empty() && whole_image { old } else { new });
            if gap.is_bounded() && !gap.is_singleton() && gap.wid() / old.wid() >= widest {
                (zeros, widest) = (Zeros::Gap(unknowns[k], [low, high]), gap.wid() / old.wid());
            }
        }
        Some(match () {
            () if is_empty => Zeros::None,
            () if is_inside => Zeros::One,
            () => zeros,
        })
    }
}
