//! A function that branches on `==` is refused, or enclosed with both its branches.

use infima_ad::Regularity::*;
use infima_ad::nalgebra::{DMatrix, DVector};
use infima_ad::*;
use num_traits::{One, Zero};

use crate::support::*;

fn dent<T: Real>(x: &[T]) -> T {
    if x[0] == x[1] { T::from(-5.0) } else { x[0] + x[1] + 1.0 }
}

fn traced(test: impl FnOnce(&[Expr]) -> bool) -> Result<bool, Error> {
    let f = Function::trace(2, |x| f64::from(test(x)).into())?;
    Ok(f.eval(&[0.0; 2])? == [1.0])
}

#[test]
fn a_trace_refuses_a_comparison_that_depends_on_the_point() {
    let tests: [fn(&[Expr]) -> bool; 9] = [
        |x| x[0] == x[1],
        |x| x[0] != x[1],
        |x| x[0].is_zero(),
        |x| (x[0] * x[1]).is_one(),
        |x| x.contains(&0.5.into()),
        |x| DVector::from_column_slice(x) == DVector::zeros(2),
        |x| x[0].sqrt() != x[0].sqrt(),
        |_| Expr::decimal("0.1").unwrap() == 0.1.into(),
        |x| Function::trace(0, |_| f64::from(x[0] == x[1]).into()).is_ok(),
    ];
    for test in tests {
        assert_eq!(traced(test), Err(Error::Comparison));
    }
    assert!(Function::trace(2, dent).unwrap_err().to_string().contains("select"));
}

#[test]
fn a_comparison_on_another_thread_is_refused_too() {
    let tests: [fn(&[Expr]) -> bool; 2] = [|x| x[0] == x[1], |x| x[0].sin().is_zero()];
    for test in tests {
        let aside = |x: &[Expr]| std::thread::scope(|s| s.spawn(|| test(x)).join().unwrap());
        assert_eq!(traced(aside), Err(Error::Comparison));
    }
    assert_eq!(traced(|_| true), Ok(true));
}

#[test]
fn a_comparison_that_is_the_same_everywhere_is_answered() {
    assert_eq!(traced(|_| Expr::from(2.0) * 3.0 == 6.0.into()), Ok(true));
    assert_eq!(traced(|_| Expr::pi() == Expr::pi() && !Expr::pi().is_zero()), Ok(true));
    assert_eq!(traced(|x| x[0] * x[1].sin() == x[1].sin() * x[0]), Ok(true));
    assert_eq!(traced(|x| (x[0].sqr() + 1.0).is_zero()), Ok(false));
    assert_eq!(Expr::from(1.0), Expr::one());
}

#[test]
fn duals_on_a_box_hold_both_branches() {
    let all = Interval::ENTIRE;
    for sides in
        [[interval(0.0, 1.0); 2], [interval(0.0, 1.0), interval(1.0, 2.0)], [0.5.into(); 2]]
    {
        let d = hessian(dent, sides);
        assert_eq!((d.value(), d.regularity()), (all, Partial));
        assert!(d.gradient().iter().chain(&d.hessian()).all(|&x| x == all));
        assert_eq!(gradient(dent, sides).value(), all);
        assert_eq!(jacobian(|x| [dent(x)], sides).jacobian()[1], all);
        let series = taylor::<_, 3>(|x| dent(&[x, Series::constant(sides[1])]), sides[0]);
        assert_eq!(series.coefficients().as_slice(), [all; 3]);
        assert_eq!(hessian_vector(dent, sides, sides), Err(Error::Comparison));
    }
    let apart = gradient(dent, [interval(0.0, 1.0), interval(2.0, 3.0)]);
    assert_eq!((apart.value(), apart.regularity()), (interval(3.0, 5.0), Smooth));
    let near =
        |x: Gradient<Interval, 1>| if approx::relative_eq!(x, Gradient::one()) { x } else { -x };
    assert_eq!(derivative(near, interval(0.0, 2.0)).value(), all);
}

#[test]
fn duals_at_a_point_take_the_branch_of_plain_doubles() {
    let (on, off) = (gradient(dent, [0.5, 0.5]), gradient(dent, [0.5, 0.25]));
    assert_eq!((on.value(), on.regularity()), (-5.0, Defined));
    assert_eq!((off.value(), off.regularity()), (1.75, Smooth));
    assert_eq!(taylor::<_, 2>(|x| dent(&[x, 0.5.into()]), 0.5).coefficients()[0], -5.0);
    assert_ne!(derivative(|x| x, 1.0), derivative(|x| x.sqr(), 1.0));
}

#[test]
fn nalgebra_compares_only_constants_in_its_products() {
    fn form<T: Real>(x: &[T]) -> T {
        let m = DMatrix::from_fn(6, 6, |i, j| x[(i + j) % 2]);
        (&m * &m + m.tr_mul(&m))[(0, 0)]
    }
    assert_eq!(gradient(form, [interval(-1.0, 1.0); 2]).regularity(), Smooth);
    assert_eq!(Function::trace(2, form).unwrap().eval(&[1.0, 0.0]).unwrap(), [6.0]);
}
