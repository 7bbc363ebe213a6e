//! What machine code leaves to Rust. Each call does what the interpreter of its shape does.

use super::tape::MOST_OPERANDS;
use crate::Interval;
use crate::eval::lanes::{points, waves};
use crate::eval::native::CodeShape;
use crate::number::real::Primitive;
use crate::number::span::Span;
use crate::ops::{Binary, Unary};
use crate::simd::{Backend, Kernel, MAX_WIDTH, Vector};

/// The arguments of a call, and then its results, in cells one after another.
pub type Frame = [f64; MOST_OPERANDS * MAX_WIDTH];

#[derive(Clone, Copy, Debug)]
pub enum CallbackTask {
    Unary(Unary),
    Binary(Binary),
    /// The sine and the cosine.
    Waves {
        cosine_first: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Callback {
    pub task: CallbackTask,
    pub backend: Backend,
}

/// The function that makes the calls for one shape. It must run in the default rounding mode.
pub fn entry(shape: CodeShape) -> extern "sysv64" fn(&Callback, &mut Frame) {
    match shape {
        CodeShape::Point => alone::<f64>,
        CodeShape::Box => alone::<Interval>,
        CodeShape::Points => on_lanes::<false>,
        CodeShape::Boxes | CodeShape::Narrowed => on_lanes::<true>,
    }
}

/// What a call takes and gives.
trait Argument: Copy {
    fn read(frame: &Frame, place: usize) -> Self;
    fn write(self, frame: &mut Frame, place: usize);
    fn of_one(self, op: Unary) -> Self;
    fn of_two(self, op: Binary, other: Self) -> Self;
    fn sin_cos(self) -> [Self; 2];
}

#[inline(always)]
fn perform<T: Argument>(task: CallbackTask, frame: &mut Frame) {
    let x = T::read(frame, 0);
    match task {
        CallbackTask::Unary(op) => x.of_one(op).write(frame, 0),
        CallbackTask::Binary(op) => x.of_two(op, T::read(frame, 1)).write(frame, 0),
        CallbackTask::Waves { cosine_first } => {
            let [sine, cosine] = x.sin_cos();
            sine.write(frame, usize::from(cosine_first));
            cosine.write(frame, usize::from(!cosine_first));
        }
    }
}

/// A panic here or in `on_lanes` ends the process, as machine code has no tables to unwind by.
extern "sysv64" fn alone<T: Argument>(call: &Callback, frame: &mut Frame) {
    perform::<T>(call.task, frame);
}

extern "sysv64" fn on_lanes<const BOXES: bool>(call: &Callback, frame: &mut Frame) {
    struct Perform<'a, const BOXES: bool>(CallbackTask, &'a mut Frame);
    impl<const BOXES: bool> Kernel for Perform<'_, BOXES> {
        #[inline(always)]
        fn run<V: Vector>(self) {
            if BOXES {
                perform::<Span<V>>(self.0, self.1);
            } else {
                perform::<V>(self.0, self.1);
            }
        }
    }
    call.backend.run(Perform::<BOXES>(call.task, frame));
}

impl<V: Vector> Argument for V {
    #[inline(always)]
    fn read(frame: &Frame, place: usize) -> Self {
        let mut x = V::splat(0.0);
        x.lanes().copy_from_slice(&frame[place * V::WIDTH..][..V::WIDTH]);
        x
    }

    #[inline(always)]
    fn write(mut self, frame: &mut Frame, place: usize) {
        frame[place * V::WIDTH..][..V::WIDTH].copy_from_slice(self.lanes());
    }

    #[inline(always)]
    fn of_one(self, op: Unary) -> Self {
        points::unary(op, self)
    }

    #[inline(always)]
    fn of_two(self, op: Binary, other: Self) -> Self {
        points::binary(op, self, other)
    }

    #[inline(always)]
    fn sin_cos(self) -> [Self; 2] {
        waves::sin_cos(self)
    }
}

impl<V: Vector> Argument for Span<V> {
    #[inline(always)]
    fn read(frame: &Frame, place: usize) -> Self {
        Self::new(V::read(frame, 2 * place), V::read(frame, 2 * place + 1))
    }

    #[inline(always)]
    fn write(self, frame: &mut Frame, place: usize) {
        self.lo.write(frame, 2 * place);
        self.hi.write(frame, 2 * place + 1);
    }

    #[inline(always)]
    fn of_one(self, op: Unary) -> Self {
        self.unary(op)
    }

    #[inline(always)]
    fn of_two(self, op: Binary, other: Self) -> Self {
        self.binary(op, other)
    }

    #[inline(always)]
    fn sin_cos(self) -> [Self; 2] {
        [self.unary(Unary::Sin), self.unary(Unary::Cos)]
    }
}

impl Argument for Interval {
    fn read(frame: &Frame, place: usize) -> Self {
        Self::raw(frame[2 * place], frame[2 * place + 1])
    }

    fn write(self, frame: &mut Frame, place: usize) {
        (frame[2 * place], frame[2 * place + 1]) = (self.inf(), self.sup());
    }

    fn of_one(self, op: Unary) -> Self {
        self.unary(op).or_entire()
    }

    fn of_two(self, op: Binary, other: Self) -> Self {
        self.binary(op, other).or_entire()
    }

    fn sin_cos(self) -> [Self; 2] {
        self.waves()
    }
}
