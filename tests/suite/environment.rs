//! A thread whose floating-point settings are not those of IEEE 754 gets an error, never a result.

#![cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]

use infima::ad::{self, Order};
use infima::{Expr, Interval, Problem, Real, Solver};

#[cfg(target_arch = "x86_64")]
mod register {
    pub const SETTINGS: &[(u32, &str)] = &[
        (0x8000, "flush-to-zero"),
        (0x40, "denormals-are-zero"),
        (0x2000, "rounding"),
        (0x4000, "rounding"),
        (0x6000, "rounding"),
    ];

    #[expect(unsafe_code, reason = "only assembly reaches the register")]
    pub fn set(bits: u32) {
        // SAFETY: all exceptions stay masked, and only this test's thread is affected.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &(0x1f80 | bits)) }
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    pub const SETTINGS: &[(u32, &str)] = &[
        (1 << 24, "flush-to-zero"),
        (1 << 22, "rounding"),
        (2 << 22, "rounding"),
        (3 << 22, "rounding"),
    ];

    #[expect(unsafe_code, reason = "only assembly reaches the register")]
    pub fn set(bits: u32) {
        // SAFETY: all traps stay off, and only this test's thread is affected.
        unsafe { std::arch::asm!("msr fpcr, {}", in(reg) u64::from(bits)) }
    }
}

fn faint(x: &[Expr]) -> Expr {
    -(-x[0]).exp() * 1e300 * 1e10
}

fn problem() -> Problem {
    Problem::new(faint, [(710.0, 720.0)]).unwrap()
}

/// Checks that a job fails and names the cause under each setting, which `job` is given to make.
#[track_caller]
fn assert_refused<T, E: ToString>(job: impl Fn(u32) -> Result<T, E>) {
    for &(bits, cause) in register::SETTINGS {
        let result = job(bits);
        register::set(0);
        assert!(result.is_err_and(|error| error.to_string().contains(cause)), "{cause}");
    }
}

/// A job that makes the setting first.
fn after_setting<T>(job: impl Fn() -> T) -> impl Fn(u32) -> T {
    move |bits| {
        register::set(bits);
        job()
    }
}

#[test]
fn subnormal_values_count() {
    let minimum = Solver::new().minimize(&problem()).unwrap().minimum();
    assert!((minimum + 44.762_862).mag() < 1e-4, "{minimum:?}");
}

#[test]
fn every_entry_checks_the_thread() {
    let (problem, side) = (problem(), Interval::new(710.0, 720.0).unwrap());
    let function = ad::Function::trace(1, faint).unwrap();
    let compiled = function.compile(Order::Gradient).unwrap();
    assert_refused(after_setting(|| Solver::new().minimize(&problem)));
    assert_refused(after_setting(|| Solver::new().maximize(&problem)));
    assert_refused(after_setting(|| Solver::new().roots(&function, [(710.0, 720.0)])));
    assert_refused(after_setting(|| infima::range(faint, [(710.0, 720.0)])));
    assert_refused(after_setting(|| function.compile(Order::Value)));
    assert_refused(after_setting(|| function.eval(&[side])));
    assert_refused(after_setting(|| compiled.evaluator().eval(&[side]).map(|_| ())));
    assert_refused(after_setting(|| compiled.batch().eval([[side]], |_, _| ())));
}

#[test]
fn a_callback_that_changes_the_settings_is_noticed() {
    let spoiled = |bits| {
        move |x: &[Expr]| {
            register::set(bits);
            faint(x)
        }
    };
    assert_refused(|bits| infima::minimize(spoiled(bits), [(710.0, 720.0)]));
    assert_refused(|bits| {
        Solver::new().observer(move |_| register::set(bits)).minimize(&problem())
    });
}

#[test]
fn code_that_was_asked_for_under_other_settings_is_right_later() {
    for &(bits, cause) in register::SETTINGS {
        let compiled =
            ad::Function::trace(1, |x| x[0] * 1e-310).unwrap().compile(Order::Value).unwrap();
        register::set(bits);
        drop(compiled.evaluator::<Interval>());
        register::set(0);
        let mut evaluator = compiled.evaluator::<Interval>();
        assert!(evaluator.eval(&[1e300.into()]).unwrap().value().sup() > 0.9e-10, "{cause}");
    }
}
