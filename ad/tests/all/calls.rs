//! Calls, by every method: a routine that wraps random formulas, against those formulas inlined.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;
use infima_ad::engine::building::{Call, Routine};
use infima_ad::engine::{self, AffineForms, Asymptotics, Backend, Hc4, Lifted, Sum, TaylorModels};
use infima_ad::*;

use crate::formula::*;
use crate::relaxations::{Point, Sides, any_point, for_seeds};
use crate::support::*;

/// A traced function as a routine. Its Jacobian is another such call, or else is inlined.
struct Wrapped {
    function: Function,
    values: Compiled,
    nests: bool,
    jacobian: OnceLock<Call>,
}

fn wrapped(function: Function, nests: bool) -> Call {
    let values = function.compile(Order::Value).unwrap().interpreted();
    Call::new(Wrapped { function, values, nests, jacobian: OnceLock::new() })
}

impl Wrapped {
    fn slopes(&self, x: &[Expr]) -> Vec<Expr> {
        let (along, n) = (self.function.directional().unwrap(), x.len());
        let column = |j: usize| {
            let axis = (0..n).map(|i| Expr::from(f64::from(i == j)));
            along.eval(&x.iter().copied().chain(axis).collect::<Vec<_>>()).unwrap()
        };
        let columns: Vec<_> = (0..n).map(column).collect();
        (0..n * self.function.outputs()).map(|k| columns[k % n][k / n]).collect()
    }
}

impl Routine for Wrapped {
    fn name(&self) -> String {
        engine::writing::listing(&self.function)
    }

    fn shape(&self) -> [usize; 2] {
        [self.function.variables(), self.function.outputs()]
    }

    fn enclose(&self, arguments: &[Interval], results: &mut [Interval]) -> Regularity {
        let mut evaluator = self.values.evaluator();
        let found = evaluator.eval(arguments).unwrap();
        results.copy_from_slice(found.values().as_slice());
        found.outputs().map(|y| y.regularity()).min().unwrap()
    }

    fn jacobian(&self, arguments: &[Expr], _: &[Expr]) -> Vec<Expr> {
        if !self.nests {
            return self.slopes(arguments);
        }
        let traced = || Function::trace_vector(arguments.len(), |x| self.slopes(x)).unwrap();
        self.jacobian.get_or_init(|| wrapped(traced(), true)).of(arguments).unwrap()
    }
}

/// A formula of the two results of a call, which is given a formula, a variable and a constant.
#[derive(Debug)]
struct Case {
    formulas: [Formula; 4],
    call: Call,
    sides: Sides,
    point: Point,
}

impl Case {
    fn random(rng: &mut Rng) -> Self {
        let formulas = [(); 4].map(|()| Formula::random(rng));
        let inner = Function::trace_vector(VARIABLES, |x| [1, 2].map(|k| formulas[k].eval(x)));
        let (call, sides) = (wrapped(inner.unwrap(), rng.bool()), random_box(rng));
        Self { formulas, call, sides, point: any_point(rng, sides) }
    }

    fn arguments<T: Real>(&self, x: &[T]) -> [T; VARIABLES] {
        [x[1], self.formulas[0].eval(x), if self.point[0] < 0.0 { 0.75.into() } else { x[1] }]
    }

    fn around<T: Real>(&self, x: &[T], [f, g]: [T; 2]) -> T {
        self.formulas[3].eval(&[x[0], f, g]) + g * 2.0 - f
    }

    fn called<T: Real>(&self, x: &[T]) -> T {
        let results = self.call.of(&self.arguments(x)).unwrap();
        self.around(x, [results[0], results[1]])
    }

    /// A call needs all its arguments, and a product with zero brings their domain.
    fn inlined<T: Real>(&self, x: &[T]) -> T {
        let arguments = self.arguments(x);
        self.around(x, [1, 2].map(|k| self.formulas[k].eval(&arguments))) + arguments[1] * 0.0
    }

    fn function(&self) -> Function {
        Function::trace(VARIABLES, |x| self.called(x)).unwrap()
    }

    fn at_point(&self) -> Sides {
        self.point.map(Interval::from)
    }

    /// The inlined function at the point. Other tests hold this to the oracle.
    fn truth(&self) -> Hessian<Interval, VARIABLES> {
        hessian(|x| self.inlined(x), self.at_point())
    }
}

fn meet(a: Interval, b: Interval) -> bool {
    !a.intersection(b).is_empty()
}

fn is_narrow(x: Interval) -> bool {
    x.wid() < 1e-7
}

fn numbers<T: Scalar>(d: Hessian<T, VARIABLES>) -> Vec<T> {
    [&[d.value()], d.gradient().as_slice(), d.hessian().as_slice()].concat()
}

/// The value, the derivatives and the regularity: by duals, an evaluator, and each instruction set.
fn by_every_way<T: Scalar>(case: &Case, x: [T; VARIABLES]) -> Vec<(Vec<T>, Regularity)> {
    let read = |d: Evaluation<T>| {
        ([&[d.value()], d.gradient().as_slice(), d.hessian().as_slice()].concat(), d.regularity())
    };
    let (function, dual) = (case.function(), hessian(|x| case.called(x), x));
    let mut found = vec![(numbers(dual), dual.regularity())];
    for backend in Backend::available() {
        let compiled = engine::compile_for(&function, Order::Hessian, backend).unwrap();
        found.push(read(compiled.evaluator().eval(&x).unwrap()));
        let inputs = [[T::one(); VARIABLES], x];
        compiled.batch().eval(inputs, |k, d| found.extend((k == 1).then(|| read(d)))).unwrap();
    }
    found
}

#[test]
fn values_and_derivatives_are_those_of_the_inlined_function() {
    for_seeds(|rng| {
        let case = Case::random(rng);
        let (truth, regularity) = (numbers(case.truth()), case.truth().regularity());
        for (found, claimed) in by_every_way(&case, case.sides) {
            let holds = match regularity {
                Regularity::Nowhere => claimed <= Regularity::Partial,
                Regularity::Partial => true,
                Regularity::Smooth => found.iter().zip(&truth).all(|(&a, &b)| meet(a, b)),
                _ => meet(found[0], truth[0]),
            };
            assert!(holds, "{case:?}: {found:?} ({claimed:?}) misses {truth:?}");
        }
        if regularity < Regularity::Smooth || !truth.iter().all(|&x| is_narrow(x)) {
            return false;
        }
        for (found, _) in by_every_way(&case, case.at_point()) {
            let holds = found.iter().zip(&truth).all(|(&a, &b)| meet(a, b));
            assert!(holds, "{case:?}: {found:?} misses {truth:?}");
        }
        let is_near = |(x, y): (&f64, &Interval)| (x - y.mid()).abs() < 1e-5 * (1.0 + x.abs());
        by_every_way(&case, case.point).iter().all(|d| d.0.iter().zip(&truth).all(is_near))
    });
}

#[test]
fn series_and_directional_derivatives_are_those_of_the_inlined_function() {
    for_seeds(|rng| {
        let case = Case::random(rng);
        let (truth, [x, y, z]) = (case.truth(), case.at_point());
        if truth.regularity() < Regularity::Smooth {
            return false;
        }
        let line = |t| [Series::constant(x), t, Series::constant(z)];
        let expected = taylor::<_, 4>(|t| case.inlined(&line(t)), y).coefficients();
        let direct = taylor::<_, 4>(|t| case.called(&line(t)), y).coefficients();
        let along = |t: &[Expr], p: &[Expr]| [case.called(&[p[0], t[0], p[1]])];
        let (traced, _) =
            Function::trace_with_parameters(1, 2, along).unwrap().taylor(3, &[y, x, z]).unwrap();
        let axis = [0.0, 1.0, 0.0].map(Interval::from);
        let product = hessian_vector(|x| case.called(x), case.sides, axis).unwrap();
        for k in 0..4 {
            assert!(meet(direct[k], expected[k]) && meet(traced[k], expected[k]), "{case:?}");
            assert!(meet(product[k % 3], truth.hessian()[(k % 3, 1)]), "{case:?}: {product:?}");
        }
        is_narrow(direct[3]) && is_narrow(traced[3])
    });
}

#[test]
fn every_enclosure_holds_the_inlined_function() {
    for_seeds(|rng| {
        let case = Case::random(rng);
        let (value, sides, point) = (case.truth().value(), case.sides, case.point);
        let (function, boxes) = (case.function(), || [&sides[..]].into_iter());
        let mut models = TaylorModels::new(&function, true).unwrap();
        models.enclose(boxes());
        if case.truth().regularity() == Regularity::Nowhere {
            assert_eq!(models.get(0, 0).unwrap().regularity(), Regularity::Partial, "{case:?}");
            assert!(!engine::is_convex(&function, &sides), "{case:?}");
        }
        if case.truth().regularity() < Regularity::Defined {
            return false;
        }

        use Form::*;
        let forms = [Natural, MeanValue, Bicentred, Taylor, OfOrder(3), TaylorModel];
        let found = Forms::new(&function, &forms).unwrap().enclose(&sides).unwrap();
        let mut ranges: Vec<Interval> = found.into_iter().flatten().collect();
        ranges.extend(engine::simplified(&function).unwrap().eval(&case.at_point()).unwrap());

        let mut affine = AffineForms::new(&function, usize::MAX).unwrap();
        affine.enclose(boxes());
        let form = affine.get(0, 0);
        let step = |i: usize| (Interval::from(point[i]) - sides[i].mid()) / sides[i].rad();
        let linear: Interval = form.terms().map(|(i, slope, _)| step(i) * slope).sum();
        ranges.extend([form.range, linear + interval(-form.error, form.error) + form.centre]);

        let mut asymptotics = Asymptotics::new(&function).unwrap();
        ranges.push(interval(asymptotics.lowest(&sides, &[Interval::ENTIRE], -INFINITY), INFINITY));

        let mut lifted = Lifted::new(&function, &sides, &[false; VARIABLES], usize::MAX).unwrap();
        lifted.enclose(boxes(), |_| value);
        let columns = lifted.select(0).expect("a point is left").to_vec();
        let output = &lifted.outputs()[0];
        ranges.push(output.terms.iter().fold(output.constant, |sum, &(j, a)| sum + a * columns[j]));
        assert!(ranges.iter().all(|&y| meet(y, value)), "{case:?}: {ranges:?} miss {value:?}");

        let mut hc4 = Hc4::new(&function, Order::Value, usize::MAX).unwrap();
        hc4.enclose(boxes());
        for _ in 0..2 {
            hc4.require(0, 0, value);
            hc4.backward();
            hc4.forget_regularities();
            hc4.forward();
        }
        let is_kept = hc4.sides(0).is_some_and(|left| left.zip(point).all(|(x, p)| x.contains(p)));
        assert!(is_kept && meet(hc4.get(0).value(), value), "{case:?}");
        ranges[0].is_bounded()
    });
}

/// The sum and the difference of two numbers. It counts its enclosures, and gives so many derivatives.
struct Butterfly(&'static AtomicUsize, usize);

impl Routine for Butterfly {
    fn name(&self) -> String {
        "butterfly".to_owned()
    }

    fn shape(&self) -> [usize; 2] {
        [2, 2]
    }

    fn enclose(&self, x: &[Interval], results: &mut [Interval]) -> Regularity {
        self.0.fetch_add(1, Relaxed);
        results.copy_from_slice(&[x[0] + x[1], x[0] - x[1]]);
        Regularity::Smooth
    }

    fn jacobian(&self, _: &[Expr], _: &[Expr]) -> Vec<Expr> {
        [1.0, 1.0, 1.0, -1.0].map(Expr::from)[..self.1].to_vec()
    }
}

#[test]
fn equal_calls_are_evaluated_once_and_couple_their_arguments() {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let call = Call::new(Butterfly(&COUNT, 4));
    let result = |x: &[Expr], k: usize| call.of(&x[..2]).unwrap()[k];
    let function = Function::trace(3, |x| result(x, 0) * result(x, 1) + x[2].sqr()).unwrap();
    assert_eq!(function.eval(&[3.0, 2.0, 1.0]).unwrap(), [6.0]);
    let mut evaluator = function.compile(Order::Gradient).unwrap().evaluator();
    assert_eq!(evaluator.eval(&[3.0, 2.0, 1.0]).unwrap().gradient().as_slice(), [6.0, -4.0, 2.0]);
    assert_eq!(COUNT.load(Relaxed), 2);
    let groups = Sum::new(&function).groups().into_iter().map(|group| group.variables);
    assert_eq!(groups.collect::<Vec<_>>(), [vec![0, 1], vec![2]]);
}

#[test]
fn what_cannot_be_done_with_a_call_is_refused() {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let call = Call::new(Butterfly(&COUNT, 3));
    let function = Function::trace_vector(2, |x| call.of(x).unwrap()).unwrap();
    let short = |what, expected, found| Some(Error::Length { what, expected, found });
    assert_eq!(call.of(&[1.0]).err(), short("arguments", 2, 1));
    assert_eq!(function.compile(Order::Gradient).err(), short("derivatives", 4, 3));
    let unknown = gradient(|x| call.of(x).unwrap()[0], [Interval::ONE; 2]);
    assert_eq!(
        (unknown.gradient()[0], unknown.regularity()),
        (Interval::ENTIRE, Regularity::Partial)
    );
    assert!(engine::writing::from_listing(&engine::writing::listing(&function)).is_none());

    let compared = Function::trace(2, |x| if call.of(x).unwrap()[0] == x[0] { x[0] } else { x[1] });
    assert_eq!(compared.err(), Some(Error::Comparison));
    let outside = call.of(&[Expr::from(1.0); 2]).unwrap()[0];
    assert_eq!(Function::trace(1, |_| outside).err(), Some(Error::ForeignValue));
}
