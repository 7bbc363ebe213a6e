//! Programs with an optimum planted by duality. Their data are small whole numbers times powers of
//! two, so the optimum is known exactly.

use fastrand::Rng;
use infima_ad::Interval;

use super::program::LinearProgram;

struct Planted {
    columns: Vec<Interval>,
    rows: Vec<(Vec<f64>, Interval)>,
    cost: Vec<f64>,
    point: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn terms(dense: &[f64]) -> impl Iterator<Item = (usize, Interval)> {
    dense.iter().map(|&a| Interval::from(a)).enumerate()
}

/// A range that holds `value`, and a multiplier that presses it against the end at which it is.
fn range_and_multiplier(rng: &mut Rng, value: f64, unit: f64) -> (Interval, f64) {
    let mut room = || [0.0, 0.0, 1.0, 7.0, 1e5, f64::INFINITY][rng.usize(..6)] * unit;
    let range = Interval::between(value - room(), value + room());
    let [least, most] = [range.sup(), range.inf()].map(|end| 3 * i32::from(end == value));
    (range, f64::from(rng.i32(-least..=most)) / unit)
}

impl Planted {
    fn random(rng: &mut Rng) -> Self {
        let (n, m, spread) = (rng.usize(1..8), rng.usize(..10), [0, 20][rng.usize(..2)]);
        let unit = |rng: &mut Rng| 2f64.powi(rng.i32(-spread..=spread));
        let units: Vec<f64> = (0..n).map(|_| unit(rng)).collect();
        let point: Vec<f64> = units.iter().map(|unit| f64::from(rng.i32(-9..=9)) * unit).collect();
        let (columns, mut cost): (Vec<_>, Vec<_>) =
            point.iter().zip(&units).map(|(&x, &unit)| range_and_multiplier(rng, x, unit)).unzip();
        let mut row = |_| {
            let size = unit(rng);
            let entry =
                |unit: &f64| f64::from(rng.i32(-7..=7) * i32::from(rng.bool())) * size / unit;
            let row: Vec<f64> = units.iter().map(entry).collect();
            let (range, y) = range_and_multiplier(rng, dot(&row, &point), size);
            cost.iter_mut().zip(&row).for_each(|(c, a)| *c += y * a);
            (row, range)
        };
        let rows = (0..m).map(&mut row).collect();
        Self { columns, rows, cost, point }
    }

    fn program(&self) -> LinearProgram {
        let mut lp = LinearProgram::default();
        lp.start(self.columns.iter().copied(), terms(&self.cost));
        self.rows.iter().for_each(|(row, range)| lp.add(terms(row), *range));
        lp
    }
}

#[test]
fn the_bound_is_never_above_the_optimum_and_usually_at_it() {
    let is_tight = |seed: &u64| {
        let planted = Planted::random(&mut Rng::with_seed(*seed));
        let (mut lp, optimum) = (planted.program(), dot(&planted.cost, &planted.point));
        assert!(lp.solve(), "seed {seed} is called empty");
        let bound = lp.bound();
        assert!(bound <= optimum, "seed {seed}: {bound} > {optimum}");
        for (j, &x) in planted.point.iter().enumerate() {
            assert!(lp.confined(j, optimum).contains(x), "seed {seed} loses column {j}");
        }
        for (j, &x) in planted.point.iter().enumerate() {
            lp.descend([(j, Interval::from(-1.0))]);
            assert!(lp.bound() <= -x, "seed {seed} cuts column {j}");
        }
        bound > optimum - 1e-6
    };
    let tight = (0..5000).filter(is_tight).count();
    assert!(tight > 4000, "only {tight} bounds are tight");
}

#[test]
fn a_cost_under_the_optimum_leaves_nothing() {
    let is_proven = |seed: &u64| {
        let planted = Planted::random(&mut Rng::with_seed(*seed));
        let (mut lp, optimum) = (planted.program(), dot(&planted.cost, &planted.point));
        lp.add(terms(&planted.cost), Interval::between(f64::NEG_INFINITY, optimum));
        assert!(lp.solve(), "seed {seed} is called empty at the optimum");
        lp.add(terms(&planted.cost), Interval::between(f64::NEG_INFINITY, optimum - 0.5));
        !lp.solve()
    };
    let proven = (0..5000).filter(is_proven).count();
    assert!(proven > 3500, "only {proven} are proven empty");
}
