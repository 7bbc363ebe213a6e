//! The lanes against [`Interval`], at zeros, infinities, overflow and underflow.

use fastrand::Rng;
use infima_ad::engine::{Backend, Lanes, Program};
use infima_ad::{Function, Interval, Regularity};

use crate::support::*;

fn arguments(count: usize) -> Vec<[Interval; 2]> {
    let mut rng = Rng::with_seed(1788);
    (0..count).map(|_| [awkward_interval(&mut rng), awkward_interval(&mut rng)]).collect()
}

#[test]
fn basic_operations_on_lanes_are_at_most_two_ulp_wider() {
    let arguments = arguments(40_000);
    for backend in Backend::available() {
        for name in ["add", "sub", "mul", "div", "sqrt", "sqr", "recip"] {
            for (&[a, b], (found, _)) in arguments.iter().zip(on_lanes(name, &arguments, backend)) {
                let tight = apply(name, a, b);
                let case = || format!("{backend:?} {name} {a:?} {b:?}: {found:?} for {tight:?}");
                assert!(Interval::new(found.inf(), found.sup()).is_ok(), "{}", case());
                if !tight.is_empty() {
                    assert!(tight.subset(found) && excess(found, tight) <= 2, "{}", case());
                    assert!(tight.inf() < 0.0 || found.inf() >= 0.0, "sign lost: {}", case());
                    assert!(tight.sup() > 0.0 || found.sup() <= 0.0, "sign lost: {}", case());
                }
            }
        }
    }
}

#[test]
fn every_operation_on_lanes_holds_the_interval_result() {
    let arguments = arguments(5_000);
    for backend in Backend::available() {
        for name in UNARY.into_iter().chain(BINARY) {
            let results = on_lanes(name, &arguments, backend);
            for (&[a, b], (found, regularity)) in arguments.iter().zip(results) {
                let tight = apply(name, a, b);
                let case = || format!("{backend:?} {name} {a:?} {b:?}: {found:?} for {tight:?}");
                assert!(Interval::new(found.inf(), found.sup()).is_ok(), "{}", case());
                assert!(tight.subset(found), "{}", case());
                assert_eq!(tight.is_empty(), regularity == Regularity::Nowhere, "{}", case());
            }
        }
    }
}

#[test]
fn operations_with_a_constant_hold_the_interval_result() {
    let (arguments, mut rng) = (arguments(64), Rng::with_seed(7));
    for backend in Backend::available() {
        for _ in 0..300 {
            let c = awkward_double(&mut rng);
            let f =
                Function::trace_vector(1, |x| [x[0] + c, c - x[0], x[0] * c, x[0] / c]).unwrap();
            let program = Program::new(&f);
            let mut lanes = Lanes::with_backend(&program, arguments.len(), backend);
            arguments.iter().enumerate().for_each(|(lane, x)| lanes.set(lane, 0, x[0]));
            lanes.run(&program, arguments.len());
            for (lane, &[x, _]) in arguments.iter().enumerate() {
                for (k, tight) in [x + c, c - x, x * c, x / c].into_iter().enumerate() {
                    let found = lanes.output(&program, lane, k);
                    assert!(tight.subset(found), "{backend:?} output {k} of {x:?} and {c:e}");
                }
            }
        }
    }
}

/// A derivative such as 1/(2√x) at 0 must not come out with a sign.
#[test]
fn a_quotient_by_zero_alone_is_the_whole_line_on_lanes() {
    for backend in Backend::available() {
        let found = on_lanes("div", &[[Interval::ONE, Interval::ZERO]], backend);
        assert_eq!(found, [(Interval::ENTIRE, Regularity::Nowhere)]);
    }
}
