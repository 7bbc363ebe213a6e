//! Intervals parse and print outward.

use fastrand::Rng;
use infima_ad::{Error, Function, Interval, Real};

use crate::support::*;

#[test]
fn decimals_are_enclosed_between_neighbouring_doubles() {
    let cases = [
        ("0.1", interval(0.1f64.next_down(), 0.1)),
        ("-0.3", interval(-0.3f64.next_up(), -0.3)),
        ("2.5e-1", 0.25.into()),
        ("1e23", interval(1e23, 1e23f64.next_up())),
        ("1.0000000000000000000000001", interval(1.0, 1f64.next_up())),
        ("1e400", interval(f64::MAX, INFINITY)),
        ("-1e-99999999999", interval(-5e-324, 0.0)),
        ("0e99", Interval::ZERO),
        ("[-inf, 0.3]", interval(-INFINITY, 0.3f64.next_up())),
        (" [empty] ", Interval::EMPTY),
    ];
    for (text, expected) in cases {
        assert_eq!(text.parse(), Ok(expected), "{text}");
    }
}

#[test]
fn bad_text_is_an_error() {
    for text in ["", "nan", "inf", "1,5", "[1, 2", "[a, 2]", "--1", "[1, 2, 3]"] {
        assert!(matches!(text.parse::<Interval>(), Err(Error::Number(_))), "{text}");
    }
    assert!(matches!("[2, 1]".parse::<Interval>(), Err(Error::Bounds { .. })));
}

#[test]
fn printing_rounds_outward() {
    assert_eq!(format!("{:.3}", interval(-2.0 / 3.0, 999.01)), "[-0.667, 1000]");
    let mut rng = Rng::with_seed(5);
    for _ in 0..2000 {
        let (x, digits) = (awkward_interval(&mut rng), rng.usize(1..20));
        let text = format!("{x:.digits$}");
        // Reading rounds outward too, so each printed end is compared from the inside.
        let (lower, upper) = text[1..text.len() - 1].split_once(", ").unwrap();
        assert!(
            Interval::decimal(lower).map_or(lower == "-inf", |end| end.sup() <= x.inf()),
            "{text}"
        );
        assert!(
            Interval::decimal(upper).map_or(upper == "inf", |end| end.inf() >= x.sup()),
            "{text}"
        );
    }
}

/// (x − a)(x − b) is no square, and can be negative, when a and b differ below an ulp.
#[test]
fn constants_with_one_enclosure_are_not_confused() {
    let product = |a: &str, b: &str| {
        let number = |text| Real::decimal(text).unwrap();
        let f = Function::trace(1, |x| {
            let (a, b): (infima_ad::Expr, infima_ad::Expr) = (number(a), number(b));
            (x[0] - a) * (x[0] - b)
        });
        f.unwrap().eval(&[interval(0.0, 1.0)]).unwrap()[0]
    };
    assert!(product("0.1", "0.10000000000000000001").inf() < 0.0);
    assert_eq!(product("0.1", "1e-1").inf(), 0.0);
}
