//! Linear algebra on every kind of number, against exact fractions from whole numbers.

use astro_float::BigFloat;
use fastrand::Rng;
use infima_ad::linalg::{self, Cholesky};
use infima_ad::nalgebra::{DMatrix, DVector, Matrix2, Matrix3, Vector2, Vector3};
use infima_ad::*;

use crate::oracle::{BITS, ROUND, big, exact, holds, holds_within};
use crate::support::*;

type Whole = DMatrix<i128>;

/// Bareiss's elimination, whose divisions are exact.
fn determinant(m: &Whole) -> i128 {
    let (mut m, n, mut sign, mut last) = (m.clone(), m.nrows(), 1, 1);
    for k in 0..n {
        let Some(row) = (k..n).find(|&i| m[(i, k)] != 0) else { return 0 };
        m.swap_rows(k, row);
        sign = if row == k { sign } else { -sign };
        for (i, j) in (k + 1..n).flat_map(|i| (k + 1..n).map(move |j| (i, j))) {
            m[(i, j)] = (m[(i, j)] * m[(k, k)] - m[(i, k)] * m[(k, j)]) / last;
        }
        last = m[(k, k)];
    }
    sign * last
}

fn fraction(p: i128, q: i128) -> BigFloat {
    let whole = |k: i128| {
        let limb = |place: i32| big((k.abs() >> place & 0xffff_ffff) as f64 * 2f64.powi(place));
        let size =
            [0, 32, 64, 96].map(limb).iter().fold(big(0.0), |sum, x| sum.add(x, BITS, ROUND));
        if k < 0 { size.neg() } else { size }
    };
    whole(p).div(&whole(q), BITS, ROUND)
}

/// The system (A + t·B)·x = b, with every entry divided by `scale`.
struct Case {
    a: Whole,
    slope: Whole,
    b: Whole,
    scale: i128,
}

/// A result at t = 0 and its derivative, unless it is undefined.
type Expected = Option<[BigFloat; 2]>;

impl Case {
    /// Often singular, or with zeros where pivots would be. Some entries do not vary.
    fn random(rng: &mut Rng) -> Self {
        let n = if rng.u8(..8) == 0 { rng.usize(7..=10) } else { rng.usize(..=6) };
        let [dense, varying] = [(); 2].map(|()| rng.u8(2..=4));
        let mut draw = |columns, often| {
            Whole::from_fn(
                n,
                columns,
                |_, _| if rng.u8(..4) < often { rng.i128(-4..=4) } else { 0 },
            )
        };
        let (mut a, slope, b) = (draw(n, dense), draw(n, varying), draw(1, 3));
        match rng.u8(..4) {
            0 => a.fill_diagonal(0),
            1 if n > 2 => {
                (0..rng.usize(1..3)).for_each(|i| a.set_row(i, &(a.row(n - 1) - a.row(2))))
            }
            _ => {}
        }
        Self { a, slope, b, scale: [1, 1, 10][rng.usize(..3)] }
    }

    /// Symmetric, and often positive definite or just not.
    fn symmetric(rng: &mut Rng) -> Self {
        let case =
            std::iter::repeat_with(|| Self::random(rng)).find(|case| case.a.nrows() <= 6).unwrap();
        let n = case.a.nrows();
        let a = &case.a * case.a.transpose() + Whole::identity(n, n) * rng.i128(-1..=2);
        Self { a, slope: &case.slope + case.slope.transpose(), ..case }
    }

    fn system<T: Real>(&self, t: T) -> (DMatrix<T>, DVector<T>) {
        let number = |k: i128| T::from(k as f64);
        let entry = |a, slope| if slope == 0 { number(a) } else { t * number(slope) + number(a) };
        let matrix = self.a.zip_map(&self.slope, |a, slope| entry(a, slope) / number(self.scale));
        (matrix, self.b.column(0).map(|b| number(b) / number(self.scale)))
    }

    /// The determinant of A + t·B with one column replaced, and its derivative.
    fn cramer(&self, replaced: Option<(usize, &Whole)>) -> [i128; 2] {
        let (mut a, mut slope) = (self.a.clone(), self.slope.clone());
        if let Some((j, column)) = replaced {
            a.set_column(j, &column.column(0));
            slope.fill_column(j, 0);
        }
        let varied = |j| {
            let mut a = a.clone();
            a.set_column(j, &slope.column(j));
            determinant(&a)
        };
        [determinant(&a), (0..a.ncols()).map(varied).sum()]
    }

    /// The logarithm of the determinant's magnitude, the solution, and the inverse by columns.
    fn solutions(&self, is_defined: bool) -> Vec<Expected> {
        let (n, [d, rate]) = (self.a.nrows(), self.cramer(None));
        if !is_defined {
            return vec![None; 1 + n + n * n];
        }
        let size = fraction(d.abs(), self.scale.pow(n as u32));
        let logarithm = [exact("log", &size, &size).unwrap(), fraction(rate, d)];
        let unit = |j| Whole::from_fn(n, 1, |i, _| if i == j { self.scale } else { 0 });
        let unknowns = |b: Whole| {
            let both = (0..n).map(move |i| self.cramer(Some((i, &b))));
            both.map(move |[p, slope]| [fraction(p, d), fraction(slope * d - p * rate, d * d)])
        };
        let columns = std::iter::once(self.b.clone()).chain((0..n).map(unit));
        std::iter::once(logarithm).chain(columns.flat_map(unknowns)).map(Some).collect()
    }
}

/// Some results as functions of t.
trait Results {
    fn at<T: Real>(case: &Case, t: T) -> Vec<T>;
}

/// A value, a derivative, and a regularity, as far as a kind of number has them.
type Found<T> = (T, Option<T>, Option<Regularity>);

fn on_every_kind<R: Results, T: Scalar>(case: &Case, t: T) -> Vec<Vec<Found<T>>> {
    let plain = R::at(case, t).into_iter().map(|y| (y, None, None));
    let first = R::at(case, Gradient::variables([t])[0]).into_iter();
    let second = R::at(case, Hessian::variables([t])[0]).into_iter();
    let traced = Function::trace_vector(1, |t| R::at(case, t[0])).unwrap();
    let mut evaluator = traced.compile(Order::Gradient).unwrap().evaluator();
    let compiled = evaluator.eval(&[t]).unwrap();
    let mut kinds = vec![
        plain.collect(),
        first.map(|y| (y.value(), Some(y.derivative()), Some(y.regularity()))).collect(),
        second.map(|y| (y.value(), Some(y.gradient()[0]), Some(y.regularity()))).collect(),
        compiled
            .outputs()
            .map(|y| (y.value(), Some(y.gradient()[0]), Some(y.regularity())))
            .collect(),
    ];
    if case.a.nrows() <= 5 {
        let read = |y: Series<T, 2>| {
            (y.coefficients()[0], Some(y.coefficients()[1]), Some(y.regularity()))
        };
        kinds.push(R::at(case, Series::variable(t)).into_iter().map(read).collect());
    }
    kinds
}

fn is_near(x: Interval, value: &BigFloat, floor: f64) -> bool {
    let slack = value.abs().add(&big(floor), BITS, ROUND).mul(&big(1e-5), BITS, ROUND);
    x.is_bounded() && [x.inf(), x.sup()].iter().all(|&end| holds_within(end.into(), value, &slack))
}

/// At t = 0 the results must be smooth and accurate, or else not proven defined. Boxes must hold them.
fn check<R: Results>(case: &Case, expected: &[Expected], floor: f64) {
    let name = format!("{} + t·{} over {}", case.a, case.slope, case.scale);
    let encloses = |x, y: &BigFloat| holds_within(x, y, &big(1e-60));
    for t in [Interval::ZERO, interval(-1e-3, 0.0), interval(-0.5, 2.0)] {
        for (kind, found) in on_every_kind::<R, _>(case, t).into_iter().enumerate() {
            assert_eq!(found.len(), expected.len());
            for (k, ((value, slope, regularity), expected)) in
                found.into_iter().zip(expected).enumerate()
            {
                let place = || {
                    format!(
                        "{name} on {t}, kind {kind}, result {k}: {value:?} {slope:?} {regularity:?}"
                    )
                };
                let Some([y, rate]) = expected else {
                    assert!(
                        regularity.is_none_or(|level| level <= Regularity::Partial),
                        "{}",
                        place()
                    );
                    continue;
                };
                assert!(
                    encloses(value, y) && slope.is_none_or(|x| encloses(x, rate)),
                    "{}",
                    place()
                );
                if t.is_singleton() {
                    assert!(is_near(value, y, floor), "{}", place());
                    assert!(
                        regularity.is_none_or(|level| level == Regularity::Smooth),
                        "{}",
                        place()
                    );
                }
            }
        }
    }
    for (kind, found) in on_every_kind::<R, _>(case, 0.0).into_iter().enumerate() {
        for ((value, slope, _), expected) in found.into_iter().zip(expected) {
            let Some([y, rate]) = expected else { continue };
            let is_right = is_near(value.into(), y, floor)
                && slope.is_none_or(|x| is_near(x.into(), rate, floor));
            assert!(is_right, "{name}, kind {kind}: {value} {slope:?} for {y} {rate}");
        }
    }
}

/// Runs a check on many seeds. It says which of two sorts its case was, and both must be common.
fn for_both_sorts(check: impl Fn(&mut Rng) -> bool) {
    let count = samples() as u64 / 2;
    let first = (0..count).filter(|&seed| check(&mut Rng::with_seed(seed))).count() as u64;
    assert!(5 * first > count && 5 * (count - first) > count, "{first} of {count}");
}

#[test]
fn determinants_are_smooth_and_exact_also_where_singular() {
    struct Determinant;
    impl Results for Determinant {
        fn at<T: Real>(case: &Case, t: T) -> Vec<T> {
            vec![linalg::determinant(&case.system(t).0)]
        }
    }
    for_both_sorts(|rng| {
        let case = Case::random(rng);
        let (both, n) = (case.cramer(None), case.a.nrows());
        let typical = (3.0 / case.scale as f64).powi(n as i32);
        check::<Determinant>(
            &case,
            &[Some(both.map(|x| fraction(x, case.scale.pow(n as u32))))],
            typical,
        );
        both[0] == 0
    });
}

#[test]
fn solutions_and_inverses_are_defined_exactly_where_the_matrix_is_regular() {
    struct General;
    impl Results for General {
        fn at<T: Real>(case: &Case, t: T) -> Vec<T> {
            let (m, b) = case.system(t);
            [
                &[linalg::log_determinant(&m)],
                linalg::solve(&m, &b).as_slice(),
                linalg::inverse(&m).as_slice(),
            ]
            .concat()
        }
    }
    for_both_sorts(|rng| {
        let case = Case::random(rng);
        let is_regular = determinant(&case.a) != 0;
        check::<General>(&case, &case.solutions(is_regular), 1.0);
        is_regular
    });
}

#[test]
fn cholesky_is_defined_exactly_where_the_matrix_is_positive_definite() {
    struct Definite;
    impl Results for Definite {
        fn at<T: Real>(case: &Case, t: T) -> Vec<T> {
            let (m, b) = case.system(t);
            let factors = Cholesky::new(&m.lower_triangle());
            let (l, x, inverse) = (factors.l(), factors.solve(&b), factors.inverse());
            // These show the domain of each entry alone.
            let zeros = l.map(|entry| entry * 0.0);
            let product = &l * l.transpose();
            let parts = [x.as_slice(), inverse.as_slice(), product.as_slice(), zeros.as_slice()];
            [&[factors.log_determinant()], &parts.concat()[..], &[factors.inverse_form(&b)]]
                .concat()
        }
    }
    for_both_sorts(|rng| {
        let case = Case::symmetric(rng);
        let (n, scale) = (case.a.nrows(), case.scale);
        let is_definite = (1..=n).all(|k| determinant(&case.a.view((0, 0), (k, k)).into()) > 0);
        let mut expected = case.solutions(is_definite);
        let form = [0, 1].map(|order| {
            let term =
                |(x, &b): (&[BigFloat; 2], _)| x[order].mul(&fraction(b, scale), BITS, ROUND);
            let terms = expected[1..=n].iter().flatten().zip(&case.b).map(term);
            terms.fold(big(0.0), |sum, term| sum.add(&term, BITS, ROUND))
        });
        let entries =
            case.a.iter().zip(&case.slope).map(|(&a, &b)| [a, b].map(|x| fraction(x, scale)));
        let more = entries.chain(vec![[big(0.0), big(0.0)]; n * n]).chain([form]);
        expected.extend(more.map(|both| is_definite.then_some(both)));
        check::<Definite>(&case, &expected, 10.0);
        is_definite
    });
}

#[test]
fn a_floor_changes_only_the_pivots_under_it() {
    let m = Matrix2::new(4.0, 2.0, 2.0, 1.25);
    assert_eq!(Cholesky::with_floor(&m, 0.125).l(), Matrix2::new(2.0, 0.0, 1.0, 0.5));
    assert_eq!(Cholesky::with_floor(&m, 1.0).l(), Matrix2::new(2.0, 0.0, 1.0, 1.0));
    let wide = m.map(|x| interval(-3.0, 3.0) + x);
    assert!(Cholesky::with_floor(&wide, 0.125.into()).log_determinant().is_bounded());
}

#[test]
fn norms_hold_their_exact_values() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..samples() {
        let m = Whole::from_fn(rng.usize(..5), rng.usize(..5), |_, _| rng.i128(-9..=9));
        let (sizes, tenths) = (m.map(i128::abs), m.map(|k| Interval::from(k as f64) / 10.0));
        let most = |sums: &[i128]| fraction(sums.iter().copied().max().unwrap_or(0), 10);
        let square = fraction(m.iter().map(|k| k * k).sum(), 100);
        let expected = [
            (linalg::norm(&tenths), exact("sqrt", &square, &square).unwrap()),
            (linalg::norm_squared(&tenths), square),
            (linalg::norm_1(&tenths), most(sizes.row_sum().as_slice())),
            (linalg::norm_inf(&tenths), most(sizes.column_sum().as_slice())),
        ];
        assert!(expected.iter().all(|(x, y)| holds(*x, y) && x.wid() < 1e-13), "{m}");
    }
}

#[test]
fn static_matrices_keep_their_types() {
    let m = Matrix3::new(0.0, 2.0, 0.0, 0.0, 0.0, 4.0, 1.0, 0.0, 0.0);
    let x: Vector3<f64> = linalg::solve(&m, &Vector3::new(2.0, 8.0, 3.0));
    assert_eq!((x, linalg::inverse(&m) * m), (Vector3::new(3.0, 1.0, 2.0), Matrix3::identity()));
    assert_eq!(linalg::determinant(&m.fixed_view::<2, 2>(0, 1)), 8.0);
}

#[test]
fn large_matrices_of_doubles_are_accurate() {
    let mut rng = Rng::with_seed(2);
    let m = DMatrix::from_fn(60, 60, |_, _| rng.f64() - 0.5);
    assert!((linalg::inverse(&m) * &m - DMatrix::identity(60, 60)).amax() < 1e-11);
    assert!((linalg::determinant(&m) / m.determinant() - 1.0).abs() < 1e-11);
    let traced =
        Function::trace(3600, |x| linalg::log_determinant(&DMatrix::from_column_slice(60, 60, x)));
    let (traced, expected) = (traced.unwrap(), m.determinant().abs().ln());
    assert!((traced.eval(m.as_slice()).unwrap()[0] - expected).abs() < 1e-10);
    assert!(engine::size(&traced) < 3 * 60usize.pow(3));
}

#[test]
fn shapes_that_do_not_fit_are_named() {
    let oblong = Function::trace(1, |x| linalg::determinant(&DMatrix::from_element(2, 3, x[0])));
    assert_eq!(oblong.unwrap_err().to_string(), "expected 2 columns in a square matrix, found 3");
    let short = Function::trace(1, |x| {
        Cholesky::new(&DMatrix::from_element(3, 3, x[0])).solve(&Vector2::repeat(x[0]))[0]
    });
    assert_eq!(short.unwrap_err().to_string(), "expected 3 rows on the right-hand side, found 2");
    assert!(linalg::inverse(&DMatrix::from_element(2, 3, 1.0)).iter().all(|x: &f64| x.is_nan()));
}
