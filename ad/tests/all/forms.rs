//! Each form has the order that it claims, and stands aside where it must.

use infima_ad::Form::*;
use infima_ad::*;

use crate::support::*;

/// How many times a form's error halves when a box around the origin does.
fn observed_order(f: &Function, form: Form, error: fn(Interval, Interval) -> f64) -> f64 {
    let error = |width: f64| {
        let x = interval(-0.3, 0.7) * width;
        error(x, f.enclose(form, &vec![x; f.variables()]).unwrap().unwrap())
    };
    (error(0.04) / error(0.02)).log2()
}

#[test]
fn forms_of_one_variable_have_their_orders() {
    let f = Function::trace(1, |x| x[0].exp() - x[0] - 1.0).unwrap();
    let excess = |x: Interval, range: Interval| range.wid() - (x.sup().exp_m1() - x.sup());
    let fixed = [(Natural, 1), (MeanValue, 2), (Optimal, 2), (Bicentred, 2), (Taylor, 2)];
    for (form, order) in fixed.into_iter().chain((1..=5).map(|order| (OfOrder(order), order))) {
        let observed = observed_order(&f, form, excess);
        assert!(observed > order as f64 - 0.1, "{form}: {observed}");
    }
}

#[test]
fn the_third_order_form_has_its_order_in_several_variables() {
    let regular = |x: &[Expr]| {
        (x[0] - x[1] * 0.8).cosh() + (x[1] + x[2]).exp() - x[1] - x[2] - 2.0 + x[2].sqr()
    };
    let singular = |x: &[Expr]| (x[0] + x[1] - x[2] * 3.0).sin().sqr();
    let quadratic = |x: &[Expr]| (x[0] + x[1] - x[2] * 3.0).sqr();
    let below_zero = |_, range: Interval| -range.inf();
    for f in [regular, singular].map(|f| Function::trace(3, f).unwrap()) {
        assert!(observed_order(&f, OfOrder(3), below_zero) > 2.9);
        assert!(observed_order(&f, Taylor, below_zero) < 2.1);
    }
    let range =
        Function::trace(3, quadratic).unwrap().enclose(OfOrder(3), &[interval(-1.0, 2.0); 3]);
    approx::assert_abs_diff_eq!(range.unwrap().unwrap(), interval(0.0, 64.0), epsilon = 1e-9);
}

#[test]
fn the_optimal_centre_gives_the_highest_lower_bound() {
    let x = interval(-1.0, 2.0);
    for slope in
        [interval(-3.0, 1.0), interval(1.0, 2.0), interval(-2.0, 0.0), interval(-1.0, INFINITY)]
    {
        // The lowest function with these slopes that is zero at the centre.
        let centre = engine::optimal_centre(x, slope);
        let lower = |centre: f64| (slope * (x - centre)).inf();
        assert!((0..=30).all(|k| lower(-1.0 + 0.1 * f64::from(k)) <= lower(centre) + 1e-12));
    }
    let rising = Function::trace_vector(2, |x| [x[0].sqr() - x[0] - x[1] * x[0] * 0.1]).unwrap();
    let range = rising.enclose(Bicentred, &[interval(1.0, 2.0); 2]).unwrap().unwrap();
    approx::assert_abs_diff_eq!(range, interval(-0.2, 1.8), epsilon = 1e-14);
}

#[test]
fn forms_stand_aside_without_the_regularity_they_need() {
    let forms = [Natural, MeanValue, Bicentred, Taylor, OfOrder(3), OfOrder(4)];
    let applying = |f: fn(Expr) -> Expr, x| {
        let mut forms = Forms::new(&Function::trace(1, |x| f(x[0])).unwrap(), &forms).unwrap();
        forms.enclose(&[x]).unwrap().iter().flatten().count()
    };
    assert_eq!(applying(Real::tan, interval(1.0, 2.0)), 1);
    assert_eq!(applying(Real::sign, interval(-1.0, 2.0)), 1);
    assert_eq!(applying(Real::ln, interval(-3.0, 1.0)), 1);
    assert_eq!(applying(Real::abs, interval(-1.0, 2.0)), 3);
    assert_eq!(applying(Real::sin, interval(1.0, INFINITY)), 4);
    assert_eq!(applying(Real::sin, interval(1.0, 2.0)), 6);
}

#[test]
fn too_many_variables_for_a_form_are_an_error() {
    let error =
        Forms::new(&Function::trace(2, |x| x[0] * x[1]).unwrap(), &[OfOrder(4)]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the form of order 4 takes at most 1, and the function has 2 variables"
    );
}
