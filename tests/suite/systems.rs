//! Systems with known roots: close and multiple ones, long ones, and ones that are not square.

use fastrand::Rng;
use infima::{
    Cancel, Expr, Function, Interval, Limit, Real, Region, RootSearch, Roots, Solver, System,
};

use crate::expression::{Expression, round_number};

fn search(system: &System) -> Roots {
    RootSearch::new(system).run(&Solver::new().threads(1)).unwrap()
}

fn holds(region: &Region, point: &[f64]) -> bool {
    region.bounds().iter().zip(point).all(|(side, &x)| side.contains(x))
}

fn proven(found: &Roots) -> usize {
    found.regions().iter().filter(|region| region.is_unique()).count()
}

#[track_caller]
fn assert_complete(found: &Roots, count: usize) {
    assert_eq!((found.limit(), proven(found), found.regions().len()), (None, count, count));
}

/// `roots` are all that there are, each given once and exactly.
#[track_caller]
fn assert_none_lost_or_counted_twice(found: &Roots, roots: &[Vec<f64>]) {
    for root in roots {
        let around = || found.regions().iter().filter(|region| holds(region, root));
        assert!(around().count() > 0, "{root:?} is lost from {found:?}");
        assert!(around().filter(|r| r.is_unique()).count() <= 1, "{root:?} is twice in {found:?}");
    }
    for region in found.regions().iter().filter(|region| region.is_unique()) {
        assert_eq!(roots.iter().filter(|root| holds(region, root)).count(), 1, "{region:?}");
    }
}

fn distinct(mut numbers: Vec<f64>) -> Vec<f64> {
    numbers.sort_by(f64::total_cmp);
    numbers.dedup();
    numbers
}

fn expanded_cubic(x: Expr, [a, b, c]: [f64; 3]) -> Expr {
    x.powi(3) - x.sqr() * (a + b + c) + x * (a * b + a * c + b * c) - a * b * c
}

#[test]
fn a_cubic_with_close_roots_has_three() {
    let cubic = |x: &[Expr]| [x[0].powi(3) - x[0].sqr() * 5001000.0 + x[0] * 7004e9 - 3003e15];
    let found = infima::roots(cubic, [(0.0, 4e6)]).unwrap();
    assert_complete(&found, 3);
    assert_none_lost_or_counted_twice(&found, &[vec![1e6], vec![1.001e6], vec![3e6]]);
}

#[test]
fn expanded_cubics_with_close_roots_are_counted_right() {
    let (mut rng, mut complete) = (Rng::with_seed(1), 0);
    for _ in 0..200 {
        // Whole numbers under 2¹⁷ and a power of two keep every coefficient exact.
        let (first, scale) = (rng.i32(-60_000..60_000), f64::from(rng.i32(-12..8)).exp2());
        let zeros = [first, first + rng.i32(0..200), rng.i32(-60_000..60_000)]
            .map(|k| f64::from(k) * scale);
        let reach = scale * 61_000.0 * (1.0 + rng.f64());
        let found = infima::roots(|x| [expanded_cubic(x[0], zeros)], [(-reach, reach)]).unwrap();
        let roots: Vec<_> = distinct(zeros.into()).into_iter().map(|x| vec![x]).collect();
        assert_none_lost_or_counted_twice(&found, &roots);
        complete += usize::from(proven(&found) == 3 && found.regions().len() == 3);
    }
    assert!(complete > 180, "{complete}");
}

/// Mixed products in the coordinates t = L·x, where L is triangular with a unit diagonal. Some zeros
/// are close and some are equal, and all roots are doubles.
fn planted(rng: &mut Rng) -> (System, Vec<Vec<f64>>) {
    let n = rng.usize(1..=4);
    let triangle = |rng: &mut Rng| -> Vec<Vec<f64>> {
        (0..n).map(|i| (0..i).map(|_| f64::from(rng.i8(-1..=1))).collect()).collect()
    };
    let (lower, mixing) = (triangle(rng), triangle(rng));
    let zeros_of_one = |_| {
        let first = round_number(rng);
        let gap = [0.0, 2f64.powi(-rng.i32(8..26)), 0.25, 1.0, 1.5, 2.0][rng.usize(..6)];
        [first, first + gap, round_number(rng)][..rng.usize(1..=3)].to_vec()
    };
    let zeros: Vec<Vec<f64>> = (0..n).map(zeros_of_one).collect();
    let mut roots = vec![Vec::new()];
    for (row, zeros) in lower.iter().zip(&zeros) {
        let extended = |x: &Vec<f64>| {
            let known: f64 = row.iter().zip(x).map(|(a, x)| a * x).sum();
            distinct(zeros.clone())
                .into_iter()
                .map(|t| [&x[..], &[t - known]].concat())
                .collect::<Vec<_>>()
        };
        roots = roots.iter().flat_map(extended).collect();
    }
    let equations = |x: &[Expr]| {
        let combined = |row: &[f64], x: &[Expr]| {
            row.iter().zip(x).fold(x[row.len()], |sum, (&a, &x)| sum + x * a)
        };
        let product = |(row, zeros): (&Vec<f64>, &Vec<f64>)| {
            zeros.iter().map(|&z| combined(row, x) - z).product()
        };
        let products: Vec<Expr> = lower.iter().zip(&zeros).map(product).rev().collect();
        mixing.iter().map(|row| combined(row, &products)).collect::<Vec<_>>()
    };
    let bounds: Vec<_> =
        (0..n).map(|_| (-2.5 - f64::from(rng.u8(..6)), 2.5 + 5.0 * rng.f64())).collect();
    roots.retain(|root| root.iter().zip(&bounds).all(|(x, (lo, hi))| lo <= x && x <= hi));
    (System::new(equations, bounds).unwrap(), roots)
}

#[test]
fn planted_roots_are_neither_lost_nor_counted_twice() {
    let (mut rng, mut planted_roots, mut proven_roots) = (Rng::with_seed(2), 0, 0);
    for _ in 0..150 {
        let (system, roots) = planted(&mut rng);
        let found =
            RootSearch::new(&system).run(&Solver::new().threads(1).box_limit(3000)).unwrap();
        assert_none_lost_or_counted_twice(&found, &roots);
        (planted_roots, proven_roots) =
            (planted_roots + roots.len(), proven_roots + proven(&found));
    }
    assert!(2 * proven_roots > planted_roots, "{proven_roots} of {planted_roots}");
}

/// g(x) − g(p) vanishes at p if g is defined there, whatever kinks, poles and gaps it has.
#[test]
fn rough_systems_of_any_shape_keep_a_planted_root() {
    let (mut rng, mut judged) = (Rng::with_seed(3), 0);
    for case in 0..300 {
        let n = if case % 10 == 0 { rng.usize(17..30) } else { rng.usize(1..=4) };
        let point: Vec<f64> = (0..n).map(|_| round_number(&mut rng)).collect();
        let count = if n > 4 { n } else { n + rng.usize(..2) };
        let random = |i: usize| {
            let rough = rng.usize(..n) < 2;
            let g = Expression::random(&mut rng, &[i % n, (i + 1) % n, (i + 2) % n], 2, rough);
            Expression::binary("+", g, Expression::Variable(i % n))
        };
        let sides: Vec<Expression> = (0..count).map(random).collect();
        if sides.iter().any(|g| g.proven(&point).is_none()) {
            continue;
        }
        let equations =
            |x: &[Expr]| sides.iter().map(|g| g.eval(x) - g.at(&point).eval(x)).collect::<Vec<_>>();
        let mut reach =
            || [0.0, 0.01, 1.0, 3.0, 1e8, f64::INFINITY][rng.usize(..if n > 4 { 3 } else { 6 })];
        let bounds: Vec<_> = point.iter().map(|x| (x - reach(), x + reach())).collect();
        let inequalities = (case % 4 == 1).then_some(0);
        let system =
            System::new(equations, bounds).unwrap().with_inequalities(inequalities).unwrap();
        let mut search = RootSearch::new(&system);
        let found = search.run(&Solver::new().threads(1).box_limit(100)).unwrap();
        assert!(
            found.regions().iter().any(|region| holds(region, &point)),
            "{sides:?} at {point:?}"
        );
        judged += 1;
    }
    assert!(judged > 150, "{judged}");
}

fn chain(n: usize) -> Function {
    let link = |x: &[Expr], i: usize| {
        x[i].powi(3) + x[i] * 3.0 - x.get(i + 1).map_or(0.0.into(), |&x| x) - 1.0
    };
    Function::trace_vector(n, |x| (0..n).map(|i| link(x, i)).collect::<Vec<_>>()).unwrap()
}

#[test]
fn twenty_thousand_equations_keep_to_a_memory_limit_and_to_cancellation() {
    let (n, cancel) = (20_000, Cancel::new());
    cancel.cancel();
    let system = chain(n);
    for (solver, limit) in [
        (Solver::new().memory_limit(1 << 16), Limit::Memory),
        (Solver::new().cancel_with(cancel), Limit::Cancelled),
    ] {
        let found = solver.roots(&system, vec![(-10.0, 10.0); n]).unwrap();
        assert_eq!((found.limit(), found.stats().boxes), (Some(limit), 0));
        assert_eq!(found.regions()[0].bounds(), vec![Interval::between(-10.0, 10.0); n]);
    }
}

#[test]
fn shaving_bounds_a_chain_of_free_variables() {
    let found = search(&System::from_function(chain(200), [Interval::ENTIRE; 200]).unwrap());
    assert_complete(&found, 1);
    assert!(found.stats().boxes < 50, "{:?}", found.stats());
}

#[test]
fn a_long_tridiagonal_system_takes_few_boxes_in_any_numbering() {
    let (n, mut rng) = (1000, Rng::with_seed(4));
    let root: Vec<f64> = (0..n).map(|_| round_number(&mut rng)).collect();
    let mut names: Vec<usize> = (0..n).collect();
    rng.shuffle(&mut names);
    let equations = |x: &[Expr]| {
        let offset = |i: usize| names.get(i).map_or(0.0.into(), |&axis| x[axis] - root[axis]);
        let row = |i: usize| {
            offset(i) * 2.0 - offset(i.wrapping_sub(1)) - offset(i + 1) + offset(i).powi(3) * 1e-6
        };
        names.iter().map(|&i| row(i)).collect::<Vec<_>>()
    };
    let found = search(&System::new(equations, vec![(-7.0, 30.0); n]).unwrap());
    assert_complete(&found, 1);
    assert!(holds(&found.regions()[0], &root) && found.stats().boxes < 20, "{:?}", found.stats());
}

#[test]
fn a_triangular_system_is_solved_block_by_block() {
    // Each point is where two circles meet, around the origin and around the point before.
    let equations = |x: &[Expr]| {
        let points = [&[5.0.into(), 0.0.into()], x].concat();
        let link = |p: &[Expr]| {
            [p[2].sqr() + p[3].sqr() - 25.0, (p[2] - p[0]).sqr() + (p[3] - p[1]).sqr() - 7.0]
        };
        points.windows(4).step_by(2).flat_map(link).collect::<Vec<_>>()
    };
    let found = search(&System::new(equations, [(-50.0, 60.0); 12]).unwrap());
    assert_complete(&found, 64);
    assert!(found.stats().boxes < 2000, "{:?}", found.stats());
}

fn crossing(x: &[Expr]) -> [Expr; 2] {
    [x[0].sqr() + x[1].sqr() - 25.0, x[0] * x[1] - 12.0]
}

#[test]
fn inequalities_choose_among_the_roots() {
    let system = System::new(crossing, [(-10.0, 10.0); 2]).unwrap();
    let with = |g: fn(&[Expr]) -> Expr| search(&system.clone().subject_to(g).unwrap());
    assert_complete(&with(|x| x[0] - x[1]), 2);
    assert_complete(&with(|x| x[0] - 3.0), 3);
    assert_complete(&with(|x| -x[0].sqrt()), 2);
    // The root x = 3 breaks this by less than rounding can show.
    assert_eq!(proven(&with(|x| x[0] - 3.0 + 1e-30)), 2);
    assert!(system.with_inequalities([2]).is_err());
}

#[test]
fn a_root_on_a_face_is_proven_though_it_is_no_double() {
    let on_face = |x: &[Expr]| [x[0] * (x[1] + x[0].cos()), x[1].sqr() + x[0] - 2.0];
    let found = search(&System::new(on_face, [(0.0, 1.0), (0.0, 3.0)]).unwrap());
    assert_complete(&found, 1);
    assert_eq!(found.regions()[0].bounds()[0], Interval::ZERO);
    // This one has x just under zero.
    let beside = |x: &[Expr]| [x[0] + (x[1].sqr() - 2.0) + 1e-30, x[1].sqr() - 2.0];
    assert_eq!(proven(&search(&System::new(beside, [(0.0, 1.0), (0.0, 3.0)]).unwrap())), 0);
}

#[test]
fn surplus_equations_allow_a_proof_only_where_they_vanish_exactly() {
    let with = |h: fn(&[Expr]) -> Expr| {
        search(&System::new(|x| crossing(x).into_iter().chain([h(x)]), [(-10.0, 10.0); 2]).unwrap())
    };
    assert_complete(&with(|x| x[0] + x[1] - 7.0), 2);
    assert_complete(&with(|x| x[0] + x[1] - 7.000_000_001), 0);
    assert_eq!(proven(&with(|x| x[0] + x[1] - 7.0 + 1e-30)), 0);
    let twice =
        search(&System::new(|x| [x[0].sqr() - 2.0, x[0].powi(4) - 4.0], [(0.0, 2.0)]).unwrap());
    assert!(matches!(twice.regions(), [only] if only.is_narrow() && !only.is_unique()));
}

#[test]
fn too_few_equations_give_a_fine_cover() {
    let circle = |x: &[Expr]| [x[0].sqr() + x[1].sqr() - 1.0];
    let found = search(&System::new(circle, [(-2.0, 2.0); 2]).unwrap());
    assert_eq!((found.limit(), proven(&found)), (None, 0));
    let area = |region: &Region| region.bounds().iter().map(|side| side.wid()).product::<f64>();
    assert!(found.regions().iter().map(area).sum::<f64>() < 0.05);
    for x in (-20..=20).map(|k| f64::from(k) / 20.0) {
        let y = (Interval::ONE - Interval::from(x).sqr()).sqrt();
        let meets =
            |r: &Region| r.bounds()[0].contains(x) && !r.bounds()[1].intersection(y).is_empty();
        assert!(found.regions().iter().any(meets));
    }
    assert_complete(&search(&System::new(circle, [(2.0, 3.0); 2]).unwrap()), 0);
    assert_complete(&search(&System::new(circle, [(0.5, 0.5), (-2.0, 2.0)]).unwrap()), 2);
}

fn waves() -> System {
    let equations = |x: &[Expr]| [(x[0] + x[1]).sin(), (x[0] - x[1] * 2.0).sin()];
    System::new(equations, [(-20.0, 21.0); 2]).unwrap()
}

#[test]
fn a_search_goes_on_from_a_limit_to_the_same_roots() {
    let (all, mut steps, mut counts) = (search(&waves()), RootSearch::new(&waves()), vec![0]);
    loop {
        let found = steps.run(&Solver::new().threads(1).box_limit(500)).unwrap();
        counts.push(proven(&found));
        if found.limit().is_none() {
            assert_complete(&found, all.regions().len());
            break;
        }
    }
    assert!(counts.is_sorted() && counts.iter().any(|&count| 0 < count && count < proven(&all)));
}

#[test]
fn two_threads_find_the_same_roots_and_the_observer_sees_the_end() {
    let equations = |x: &[Expr]| [(x[0] + x[1]).sin(), (x[0] - x[1] * 2.0).sin()];
    let system = System::new(equations, [(-70.0, 71.0); 2]).unwrap();
    let (sender, seen) = std::sync::mpsc::channel();
    let solver =
        Solver::new().threads(2).observer(move |progress| sender.send(progress.boxes()).unwrap());
    let found = RootSearch::new(&system).run(&solver).unwrap();
    assert_complete(&found, search(&system).regions().len());
    assert_eq!(seen.try_iter().last(), Some(found.stats().boxes));
}

#[test]
fn many_roots_beside_a_huge_coordinate_are_all_counted() {
    let bounds = [(0.0, 1e40), (1.0, 3e4)];
    let roots = infima::roots(|x| [x[0] - 1e30, x[1].sin()], bounds).unwrap();
    assert_eq!(roots.regions().iter().filter(|root| root.is_unique()).count(), 9549);
}
