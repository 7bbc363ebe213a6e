//! Certificates for the random models, and what is left when none can be made.
//!
//! If `INFIMA_CHECK` names the program `infima-check`, it checks each one, and so also tests the solver.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use infima::ad::Regularity;
use infima::ad::engine::building::{Call, Routine};
use infima::{
    Bounds, Cancel, Certificate, CertificateError, Certifier, Expr, Interval, Limit, Problem, Real,
    Solver, Status,
};

use crate::{planted, random};

/// A file in an empty folder of its own.
fn file(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("certificates").join(name);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder.join("proof")
}

/// Whether the checker accepts a file, and what it says. `None` if there is no checker.
fn checked(path: &Path) -> Option<(bool, String)> {
    checked_with(path, &[])
}

fn checked_with(path: &Path, flags: &[&str]) -> Option<(bool, String)> {
    let mut checker = Command::new(std::env::var_os("INFIMA_CHECK")?);
    let output = checker.arg(path).arg("--json").args(flags).output().unwrap();
    Some((output.status.success(), String::from_utf8(output.stdout).unwrap()))
}

/// The checker proves what the certificate says, and the solver's enclosure meets that.
#[track_caller]
fn confirm(path: &Path, certificate: Certificate, found: Interval, context: &str) {
    let claim = certificate.optimum();
    let agrees = !claim.intersection(found).is_empty() || (claim.is_empty() && found.is_empty());
    assert!(agrees && fs::metadata(path).unwrap().len() == certificate.bytes(), "{context}");
    let digest = certificate.digest().to_string();
    if let Some((is_accepted, answer)) = checked_with(path, &["--digest", &digest]) {
        assert!(is_accepted, "{context}: {answer}");
        let printed = answer.split_once(": ").unwrap().1.trim_end().trim_end_matches('}');
        let proven: Interval = printed.replace("null", "[empty]").parse().unwrap();
        assert!(
            claim.subset(proven) && (claim.is_empty() || proven.wid() < 1.001 * claim.wid()),
            "{context}"
        );
    }
}

/// With its lower bound raised above a value that is attained, the same proof is refused.
fn refute_a_raised_bound(path: &Path, found: Interval, context: &str) {
    let (text, raised) = (fs::read_to_string(path).unwrap(), found.sup().next_up());
    let claim = text.lines().find(|line| line.starts_with("claim")).unwrap();
    fs::write(path, text.replace(claim, &format!("claim {raised:?} 1e308"))).unwrap();
    assert!(checked(path).is_none_or(|(is_accepted, _)| !is_accepted), "{context}");
}

fn certify_random_models(name: &str, problem: fn(u64) -> Problem) {
    let (path, mut solved, mut certified) = (file(name), 0, 0);
    let certifier = Certifier::new(&path).unwrap();
    for seed in random::seeds(100) {
        let feas_tol = if seed % 5 == 4 { 1e-4 } else { 0.0 };
        let (problem, solver) =
            (problem(seed), Solver::new().threads(1).box_limit(500).feas_tol(feas_tol));
        let (lowest, context) =
            (solver.minimize(&problem).unwrap(), format!("seed {seed} of {name}"));
        solved += usize::from(matches!(lowest.status(), Status::Optimal | Status::Infeasible));
        if let Ok(certificate) = certifier.minimum(&solver, &problem, &lowest) {
            certified += 1;
            confirm(&path, certificate, lowest.minimum(), &context);
            if lowest.status() == Status::Optimal {
                refute_a_raised_bound(&path, lowest.minimum(), &context);
            }
        }
        let highest = solver.maximize(&problem).unwrap();
        if let Ok(certificate) = certifier.maximum(&solver, &problem, &highest) {
            confirm(&path, certificate, highest.maximum(), &format!("the maximum of {context}"));
        }
    }
    println!("{name}: {certified} of {solved} solved minima have a certificate");
    assert!(3 * certified > 2 * solved);
}

#[test]
fn rough_random_models() {
    certify_random_models("rough", random::problem);
}

#[test]
fn random_models_with_equalities_and_integers() {
    certify_random_models("planted", planted::problem);
}

/// Certifies a minimum, and returns the certificate and its text.
fn written(name: &str, problem: &Problem) -> (Certificate, String) {
    let (path, solver) = (file(name), Solver::new().threads(1));
    let solution = solver.minimize(problem).unwrap();
    let certificate = Certifier::new(&path).unwrap().minimum(&solver, problem, &solution).unwrap();
    confirm(&path, certificate, solution.minimum(), name);
    (certificate, fs::read_to_string(path).unwrap())
}

#[test]
fn constants_are_stated_as_exactly_as_they_are_known() {
    let decimal = |text| Expr::decimal(text).unwrap();
    let bounds = [Bounds::constants(Some(decimal("0.1")), Some(decimal("0.1")))];
    let f = |x: &[Expr]| {
        let exact =
            [decimal("0.3"), decimal("1.5e-30"), Expr::from(1.0) / 3.0, Expr::pi(), Expr::e()];
        exact.into_iter().chain([0.3.into(), 0.75.into(), Expr::pi() * 2.0]).map(|c| x[0] * c).sum()
    };
    let (_, text) = written("constants", &Problem::new(f, bounds).unwrap());
    for constant in
        ["0.3\n", "1.5e-30", "1/3", "pi", "exp(1)", "double(0.3)", "0.75", "[6.28318530717958"]
    {
        assert!(text.contains(&format!("constant {constant}")), "{constant} in {text}");
    }
    assert!(text.contains("real x[0] 0.1 0.1") && text.contains("witness fixed"), "{text}");
}

#[test]
fn every_function_has_a_rule() {
    let functions: [fn(Expr) -> Expr; 36] = [
        Expr::recip,
        Expr::sqrt,
        Expr::cbrt,
        Expr::exp,
        Expr::exp2,
        Expr::exp_m1,
        Expr::ln,
        Expr::log2,
        Expr::log10,
        Expr::ln_1p,
        Expr::sin,
        Expr::cos,
        Expr::tan,
        Expr::asin,
        Expr::acos,
        Expr::atan,
        Expr::sinh,
        Expr::cosh,
        Expr::tanh,
        Expr::asinh,
        |x| (x + 1.0).acosh(),
        Expr::atanh,
        Expr::erf,
        Expr::erfc,
        Expr::logistic,
        |x| (x * 3.0).gamma(),
        |x| (x * 3.0).lgamma(),
        Expr::digamma,
        |x| (x - 0.4).abs(),
        |x| (x - 0.4).sign(),
        |x| (x * 3.0).floor(),
        |x| (x * 3.0).ceil(),
        |x| x.powf(0.7),
        |x| x.pow(x),
        |x| x.hypot(x.cos()),
        |x| x.atan2(x - 0.5),
    ];
    for (k, f) in functions.into_iter().enumerate() {
        for sign in [1.0, -1.0] {
            let objective = |x: &[Expr]| f(x[0]) * sign + (x[0] * 11.0).sin() * 3.0;
            written(&format!("function {k}"), &Problem::new(objective, [(0.1, 0.9)]).unwrap());
        }
    }
}

#[test]
fn independent_groups_are_bounded_apart() {
    let term = |(x, k): (&Expr, i32)| (*x * (3.0 + f64::from(k) / 7.0)).sin() * *x;
    let problem = Problem::new(|x| x.iter().zip(0..).map(term).sum(), [(-4.0, 5.0); 30]).unwrap();
    assert!(written("groups", &problem).0.leaves() < 600);
}

/// x·eˣ as a routine, which the format has no rule for.
struct Ramp;

impl Routine for Ramp {
    fn name(&self) -> String {
        "ramp".to_owned()
    }

    fn shape(&self) -> [usize; 2] {
        [1, 1]
    }

    fn enclose(&self, x: &[Interval], results: &mut [Interval]) -> Regularity {
        results[0] = x[0] * x[0].exp();
        Regularity::Smooth
    }

    fn jacobian(&self, x: &[Expr], results: &[Expr]) -> Vec<Expr> {
        vec![results[0] + x[0].exp()]
    }
}

#[test]
fn a_problem_with_a_call_is_solved_and_gets_no_certificate() {
    let (ramp, solver) = (Call::new(Ramp), Solver::new().threads(1));
    let f = |x: &[Expr]| ramp.of(&[x[0] + x[1]]).unwrap()[0] + (x[0] - x[1]).sqr();
    let problem = Problem::new(f, [(-3.0, 2.0); 2]).unwrap();
    let solution = solver.minimize(&problem).unwrap();
    assert_eq!(solution.status(), Status::Optimal);
    assert!((solution.minimum() + Interval::e().recip()).contains(0.0));
    assert!(matches!(solution.minimizers(), [only] if only.is_unique()));
    let certificate = Certifier::new(file("call")).unwrap().minimum(&solver, &problem, &solution);
    assert!(matches!(certificate, Err(CertificateError::Operation(name)) if name == "call"));
}

#[test]
fn a_failure_says_why_and_leaves_the_old_file() {
    let path = file("failures");
    fs::write(&path, "old").unwrap();
    let (certifier, solver) = (Certifier::new(&path).unwrap(), Solver::new().threads(1));
    let fault = |problem: &Problem, first: &Solver, second: &Solver| {
        certifier.minimum(second, problem, &first.minimize(problem).unwrap()).unwrap_err()
    };
    let waves = |x: &[Expr]| (x[0] * x[1]).sin() * x[0] + (x[0] - x[1]).sqr() / 9.0;
    let waves = Problem::new(waves, [(-6.0, 6.0); 2]).unwrap();
    let cancel = Cancel::new();
    cancel.cancel();
    let limits = [
        (solver.clone().box_limit(2), Limit::Boxes),
        (solver.clone().memory_limit(100), Limit::Memory),
        (solver.clone().cancel_with(cancel), Limit::Cancelled),
    ];
    for (limited, limit) in limits {
        assert!(
            matches!(fault(&waves, &solver, &limited), CertificateError::Limit(x) if x == limit)
        );
    }
    assert!(matches!(
        fault(&waves, &solver.clone().box_limit(1), &solver),
        CertificateError::Unsolved
    ));
    let entropy = Problem::new(|x| x[0] * x[0].ln(), [(0.0, 1.0)]).unwrap();
    assert!(matches!(fault(&entropy, &solver, &solver), CertificateError::Stuck(_)));

    let folder = path.parent().unwrap();
    assert_eq!(
        (fs::read_dir(folder).unwrap().count(), &*fs::read_to_string(&path).unwrap()),
        (1, "old")
    );
    assert!(Certifier::new(folder).is_err() && Certifier::new(path.join("inside")).is_err());
}
