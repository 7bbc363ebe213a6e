//! The papers' problems, and their runs at the papers' settings. The tables are made from these too.

use infima::{
    Cluster, Expr, Extension, Function, Goal, Interval, Method, Preconditioner, Problem, Real,
    Solution, Solver, Stats, Stopping, Strategy,
};

fn univariate(f: impl FnOnce(Expr) -> Expr, lower: f64, upper: f64) -> Problem {
    Problem::new(|x| f(x[0]), [(lower, upper)]).unwrap()
}

fn solver(method: Method, stopping: Stopping, x_tol: f64) -> Solver {
    Solver::new().threads(1).method(method).stopping(stopping).x_tol(x_tol)
}

pub fn total<'a>(solutions: impl IntoIterator<Item = &'a Solution>) -> Stats {
    let mut total = Stats::default();
    solutions.into_iter().for_each(|solution| total += solution.stats());
    total
}

fn shubert(x: Expr) -> Expr {
    -(1..=5).map(f64::from).map(|k| (x * (k + 1.0) + k).sin() * k).sum::<Expr>()
}

/// Hansen's example in his modes (i), (ii) and (iii), with ε₁ = 0.01 and ε₂ = 0.1.
pub fn hansen() -> [Solution; 3] {
    let mode = |stopping| solver(Method::Hansen, stopping, 0.1).abs_tol(0.01).rel_tol(0.0);
    let value_alone = mode(Stopping::Goal).goal(Goal::Minimum);
    [mode(Stopping::Length), value_alone, mode(Stopping::LengthAndValue)]
        .map(|solver| solver.minimize(&univariate(shubert, -10.0, 10.0)).unwrap())
}

/// −Σ 1/((k·(x − a))² + c), from rows of k, a and c in thousandths.
fn shekel(x: Expr, terms: [[i32; 10]; 3]) -> Expr {
    let [k, a, c] = terms.map(|row| row.map(|thousandths| f64::from(thousandths) / 1000.0));
    -(0..10).map(|i| 1.0 / (((x - a[i]) * k[i]).sqr() + c[i])).sum::<Expr>()
}

const SHEKEL: [[[i32; 10]; 3]; 2] = [
    [
        [2983, 2378, 2439, 1168, 2406, 1236, 2868, 1378, 2348, 2268],
        [3040, 1098, 674, 3537, 6173, 8679, 4503, 3328, 6937, 700],
        [192, 140, 127, 132, 125, 189, 187, 171, 188, 176],
    ],
    [
        [2871, 2328, 1111, 1263, 2399, 2629, 2853, 2344, 2592, 2929],
        [4696, 4885, 800, 4986, 3901, 2395, 945, 8371, 6181, 5713],
        [149, 166, 175, 183, 128, 117, 115, 148, 188, 198],
    ],
];

/// The sum of powers with these coefficients, the highest first.
fn polynomial(x: Expr, coefficients: &[f64]) -> Expr {
    let terms = coefficients.iter().zip((0..coefficients.len() as i32).rev());
    terms.filter(|term| *term.0 != 0.0).map(|(&a, power)| x.powi(power) * a).sum()
}

/// A reconstruction of Ratz's twenty functions, which Sotiropoulos and Grapsa use but do not print.
fn ratz() -> [Problem; 20] {
    [
        univariate(|x| (x + x.sin()) * (-x.sqr()).exp(), -10.0, 10.0),
        univariate(shubert, -10.0, 10.0),
        univariate(|x| x.sin(), 0.0, 20.0),
        univariate(|x| (x * -3.0).exp() - x.sin().powi(3), 0.0, 20.0),
        univariate(|x| (1.0 / x).sin(), 0.02, 1.0),
        univariate(|x| polynomial(x, &[1.0, -10.0, 35.0, -50.0, 24.0]), -10.0, 20.0),
        univariate(|x| polynomial(x, &[24.0, -142.0, 303.0, -276.0, 93.0]), 0.0, 3.0),
        univariate(|x| x.sin() + (x * 10.0 / 3.0).sin() + x.ln() - x * 0.84, 2.7, 7.5),
        univariate(|x| x.sqr() * 2.0 - (-((x - 0.0675) * 200.0).sqr()).exp() * 0.03, -10.0, 10.0),
        univariate(|x| shekel(x, SHEKEL[0]), 0.0, 10.0),
        univariate(|x| shekel(x, SHEKEL[1]), 0.0, 10.0),
        univariate(|x| x.sqr() / 20.0 - x.cos() + 2.0, -20.0, 20.0),
        univariate(|x| -1.0 / ((x - 2.0).sqr() + 3.0), 0.0, 10.0),
        univariate(|x| x.sqr() - (x * 18.0).cos(), -5.0, 5.0),
        univariate(|x| (x - 1.0).sqr() * ((x + 1.0).sin().sqr() * 10.0 + 1.0) + 1.0, -10.0, 10.0),
        univariate(|x| x.sqr().exp(), -10.0, 10.0),
        univariate(
            |x| polynomial(x, &[1.0, -12.0, 47.0, -60.0, 0.0]) - (-x).exp() * 20.0,
            -1.0,
            7.0,
        ),
        univariate(|x| polynomial(x, &[1.0, 0.0, -15.0, 0.0, 27.0, 0.0, 250.0]), -4.0, 4.0),
        univariate(|x| ((x - 1.0) / 4.0 + 1.0).sin().sqr() + ((x - 1.0) / 4.0).sqr(), -10.0, 10.0),
        univariate(|x| (x - x.sqr()).sqr() + (x - 1.0).sqr(), -10.0, 10.0),
    ]
}

/// The twenty functions at ε = 1e-8, by bisection and by pruning.
pub fn pruning() -> [[Solution; 20]; 2] {
    [Method::Bisection, Method::Pruning].map(|method| {
        let solver = solver(method, Stopping::RelativeWidth, 1e-8);
        ratz().map(|problem| solver.minimize(&problem).unwrap())
    })
}

/// Function evaluations, derivative evaluations and subdivisions. The function's enclosure on an
/// interval comes with its derivative's, and counts as one of each.
pub fn pruning_counts(stats: &Stats) -> [u64; 3] {
    [stats.values + stats.gradients, stats.gradients, stats.splits]
}

/// The image of x₁ in Brown's almost linear system.
pub fn brown(preconditioner: Preconditioner) -> Interval {
    let equations = |x: &[Expr]| {
        let (sum, product): (Expr, Expr) = (x.iter().copied().sum(), x.iter().copied().product());
        [x[0] + sum - 6.0, x[1] + sum - 6.0, x[2] + sum - 6.0, x[3] + sum - 6.0, product - 1.0]
    };
    let sides = [(0.0, 2.0), (0.5, 1.1), (0.8, 1.2), (0.9, 1.5), (-2.0, 2.0)];
    let sides = sides.map(|(lower, upper)| Interval::between(lower, upper));
    preconditioner.image(&Function::trace_vector(5, equations).unwrap(), &sides, 0).unwrap()
}

fn levy(x: &[Expr]) -> Expr {
    let wave = |x: Expr| (x * Expr::pi()).sin().sqr() * 10.0;
    let links = x.windows(2).map(|pair| (pair[0] - 1.0).sqr() * (wave(pair[1]) + 1.0));
    wave(x[0]) + links.sum::<Expr>() + (x[x.len() - 1] - 1.0).sqr()
}

fn powell(x: &[Expr]) -> Expr {
    (x[0] + x[1] * 10.0).sqr()
        + (x[2] - x[3]).sqr() * 5.0
        + (x[1] - x[2] * 2.0).powi(4)
        + (x[0] - x[3] * 10.0).powi(4) * 10.0
}

fn kearfott_problem(number: usize) -> Problem {
    let camel = |x: &[Expr]| x[0].sqr() * (12.0 - x[0].sqr() * 6.3) + x[1] * 6.0 * (x[1] - x[0]);
    let rippled = |x: &[Expr]| {
        let squares =
            x.iter().map(|x| x.sqr()).sum::<Expr>() + x.iter().copied().sum::<Expr>().sqr();
        squares / 2.0 + (x[3] * 4000.0).sin().sqr()
    };
    let problem = match number {
        1 => Problem::new(|x| x[0].sqr() + (x[1] - 1.0).sqr() / 2.0, [(-0.1, 0.1), (0.9, 1.1)]),
        2 => Problem::new(camel, [(-4.0, 4.0); 2]),
        3..=8 => Problem::new(levy, vec![(-1.75, 3.25); number]),
        9 => Problem::new(powell, [(-1.0, 1.0); 4]),
        10 => Problem::new(powell, [(0.1, 1.1); 4]),
        _ => Problem::new(rippled, [(-1.0, 1.0); 4]),
    };
    problem.unwrap()
}

/// Kearfott's eleven problems at ε = 1e-3.
pub fn kearfott(strategy: Strategy) -> Vec<Solution> {
    let solver = solver(Method::Kearfott, Stopping::Width, 1e-3).strategy(strategy);
    (1..=11).map(|number| solver.minimize(&kearfott_problem(number)).unwrap()).collect()
}

/// A problem of the cluster papers, with its minimizers.
pub struct Example {
    problem: Problem,
    minimizers: Vec<Vec<f64>>,
}

impl Example {
    fn univariate(f: fn(Expr) -> Expr, lower: f64, upper: f64, lowest: f64) -> Self {
        Self { problem: univariate(f, lower, upper), minimizers: vec![vec![lowest.max(lower)]] }
    }

    fn bivariate(f: fn(Expr, Expr) -> Expr, minimizers: &[[f64; 2]]) -> Self {
        let problem = Problem::new(|x| f(x[0], x[1]), [(-10.0, 20.0), (-3.0, 10.0)]).unwrap();
        Self { problem, minimizers: minimizers.iter().map(|point| point.to_vec()).collect() }
    }

    pub fn parabola(lower: f64, upper: f64) -> Self {
        Self::univariate(|x| x * (x - 2.0) + 1.0, lower, upper, 1.0)
    }

    pub fn sine(lower: f64, upper: f64) -> Self {
        Self::univariate(|x| x.sqr() - x.sin(), lower, upper, 0.450_183_611_294_873_6)
    }

    /// (x − 1)⁴ − 1, multiplied out.
    pub fn quartic() -> Self {
        Self::univariate(|x| polynomial(x, &[1.0, -4.0, 6.0, -4.0, 0.0]), 0.101, 5.0, 1.0)
    }

    pub fn bowl() -> Self {
        Self::bivariate(|x, y| x * (x + 2.0) + y * (y - 2.0) + 2.0, &[[-1.0, 1.0]])
    }

    pub fn camel() -> Self {
        let camel = |x: Expr, y: Expr| {
            x.sqr() * 4.0 - x.powi(4) * 2.1 + x.powi(6) / 3.0 + x * y - y.sqr() * 4.0
                + y.powi(4) * 4.0
        };
        let (x, y) = (0.089_842_013_100_318_06, -0.712_656_403_020_739_6);
        Self::bivariate(camel, &[[x, y], [-x, -y]])
    }

    /// The size of the final list at each tolerance.
    pub fn observed(&self, extension: Extension, tolerances: &[f64]) -> Vec<u64> {
        let count = |&x_tol: &f64| {
            let solver = solver(Method::Midpoint, Stopping::Width, x_tol).extension(extension);
            solver.minimize(&self.problem).unwrap().stats().final_boxes
        };
        tolerances.iter().map(count).collect()
    }

    /// The analysis at each minimizer.
    pub fn clusters(&self, extension: Extension) -> Vec<Cluster> {
        let measure = |point: &Vec<f64>| Cluster::measure(&self.problem, extension, point).unwrap();
        self.minimizers.iter().map(measure).collect()
    }
}

/// The tolerances of the univariate tables.
pub const DECADES: [f64; 6] = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7];
/// The tolerances of the multivariate tables.
pub const HALVES: [f64; 5] = [0.1, 0.05, 0.025, 0.0125, 0.00625];
/// The tolerances for the singular case. Below them, rounding hides the fourth power.
pub const QUARTERS: [f64; 4] = [0.1, 0.025, 0.00625, 0.0015625];
/// One extension of each order from 1 to 5.
pub const ORDERS: [Extension; 5] = {
    use Extension::*;
    [Natural, MeanValue, Order3, Order4, Order5]
};
