//! Floating-point traps are masked during our work, and are on again after it.

#![cfg(target_arch = "x86_64")]
#![expect(unsafe_code, reason = "only assembly reaches the register")]

use std::arch::asm;
use std::hint::black_box;

use infima::ad::{self, Form, Function, Order};
use infima::{Interval, Problem, Real, Solver, Status};

const DEFAULT: u32 = 0x1f80;
/// Invalid operations, division by zero and overflow trap.
const TRAPPING: u32 = DEFAULT & !0x680;

/// Sets the control register, and returns what it was, without its flags.
fn exchange(word: u32) -> u32 {
    let mut old = 0u32;
    // SAFETY: it writes `old`, and only the traps of this test's thread change.
    unsafe { asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &raw mut old, in(reg) &word) };
    old & !0x3f
}

#[track_caller]
fn with_traps<T>(job: impl FnOnce() -> T) -> T {
    exchange(TRAPPING);
    let result = black_box(black_box(job)());
    assert_eq!(exchange(DEFAULT), TRAPPING);
    result
}

fn steep<T: Real>(x: &[T]) -> T {
    x[0].recip() + x[0].sqrt() + (x[1] * 1e3).exp() + x[0].ln() * x[1].sqr()
}

#[test]
fn a_search_runs_with_traps_on() {
    let (free, solver) = ((f64::NEG_INFINITY, f64::INFINITY), Solver::new().threads(2));
    let waves = |x: &[ad::Expr]| {
        (0..4).map(|k| (x[k] * x[(k + 1) % 4] * 3.0).sin() + x[k].sqr().recip()).sum()
    };
    let stopped = with_traps(|| {
        solver.clone().box_limit(20_000).minimize(&Problem::new(waves, [(-9.0, 9.0); 4])?)
    });
    assert!(stopped.unwrap().stats().boxes > 5000);
    let tail = with_traps(|| infima::range(|x| x[0] / (x[0].sqr() + 1.0), [free])).unwrap();
    assert!(tail.lowest().status() == Status::Optimal && tail.lowest().minimum().contains(-0.5));
    let roots = with_traps(|| infima::roots(|x| [x[0].recip() - 2.0], [free])).unwrap();
    assert!(roots.regions()[0].bounds()[0].contains(0.5));
}

#[test]
fn enclosures_are_the_same_with_traps_on() {
    let sides = [Interval::between(0.0, 1.0), Interval::ENTIRE];
    let all = || {
        let f = Function::trace(2, steep).unwrap();
        let (compiled, mut lanes) = (f.compile(Order::Hessian).unwrap(), None);
        compiled.batch().eval([sides], |_, d| lanes = Some(d.hessian())).unwrap();
        let alone = compiled.evaluator().eval(&sides).unwrap().hessian();
        let range = f.enclose(Form::TaylorModel, &sides).unwrap();
        (ad::hessian(steep, sides), f.eval(&sides).unwrap(), alone, lanes, range)
    };
    assert_eq!(with_traps(all), all());
}

#[test]
fn the_check_names_the_traps() {
    assert!(with_traps(ad::check_environment).unwrap_err().to_string().contains("traps"));
}
