//! Files of each version of the format, which every release and every build has to resume.
//!
//! They are never replaced. With `INFIMA_NEW_SAMPLES` set, those that are missing are written.

use std::path::{Path, PathBuf};

use infima::ad::Error;
use infima::{
    Bounds, Expr, Goal, Interval, Limit, Piece, Problem, Real, RootSearch, Search, Solver, System,
};

use crate::long::{assert_same, egg_holder, waves};

fn sample(name: &str, write: impl FnOnce(&Path)) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("suite/samples").join(name);
    if std::env::var_os("INFIMA_NEW_SAMPLES").is_some() && !path.exists() {
        write(&path);
    }
    path
}

/// Every operation, on a variable and on a constant, and every kind of constant.
fn everything(x: Expr) -> Result<Expr, Error> {
    let all = |x: Expr| {
        let circular = [x.sin(), x.cos(), x.tan(), x.asin(), x.acos(), x.atan(), x.atan2(x + 1.0)];
        let hyperbolic = [x.sinh(), x.cosh(), x.tanh(), x.asinh(), (x + 1.0).acosh(), x.atanh()];
        let growing = [x.exp(), x.exp2(), x.exp_m1(), x.ln(), x.log2(), x.log10(), x.ln_1p()];
        let powers =
            [x.recip(), x.sqr(), x.sqrt(), x.cbrt(), x.powi(-3), x.pow(x), x.hypot(x + 2.0)];
        let special = [x.erf(), x.erfc(), x.logistic(), x.gamma(), x.lgamma(), x.digamma()];
        let rough =
            [x.abs(), x.sign(), x.floor(), x.ceil(), x.min(-x), x.max(x / 3.0), x.select(x, -x)];
        [&circular[..], &hyperbolic, &growing, &powers, &special, &rough].concat().into_iter().sum()
    };
    let decimals = ["0.1", "1.23456789012e-20", "0.12345678901234567890"].map(Expr::decimal);
    let constants = decimals.into_iter().sum::<Result<Expr, _>>()?;
    let unknown = Expr::within(Interval::between(0.25, 0.25f64.next_up()));
    Ok([all(x), all(0.3.into()), constants, Expr::pi() * x, unknown * x].into_iter().sum())
}

/// Separated, with a substitution, an integer and a constraint.
fn mixed() -> Problem {
    let ends = ["0.3", "0.7"].map(|end| Expr::decimal(end).ok());
    let mut bounds = vec![Bounds::from((-5.0, 5.0)); 4];
    bounds.push(Bounds::constants(ends[0], ends[1]));
    let problem = Problem::new(|x| waves(&x[..3]) + x[3] + everything(x[4]).unwrap(), bounds);
    let problem = problem.unwrap().subject_to_equal(|x| x[3] - x[0] * x[1] / 50.0).unwrap();
    problem.subject_to(|x| x[0] * x[2] - 1.0).unwrap().integer([1]).unwrap()
}

#[test]
fn searches_and_pieces_of_format_1_resume() {
    let solver = Solver::new().threads(1);
    let piece = sample("1-mixed.piece", |path| {
        let mut search = Search::new(&mixed());
        search.split(2, &solver.clone().box_limit(20)).unwrap()[0].save(path).unwrap();
        search.save(path.with_extension("ckpt")).unwrap();
    });
    let mut search = Search::load(piece.with_extension("ckpt"), &mixed()).unwrap();
    let mut piece = Piece::load(piece).unwrap();
    assert!(piece.waiting() > 0 && piece.run(&solver).unwrap().is_none());
    search.merge(&piece).unwrap();
    assert_same("mixed", &search.run(&solver).unwrap(), &solver.minimize(&mixed()).unwrap());
}

#[test]
fn a_chain_of_format_1_resumes() {
    let solver = Solver::new().threads(1).goal(Goal::Minimum);
    let chain = Problem::new(egg_holder, [(-512.0, 512.0); 5]).unwrap();
    let path = sample("1-chain.ckpt", |path| {
        solver.clone().box_limit(900).checkpoint(path).minimize(&chain).unwrap();
    });
    let mut search = Search::load(path, &chain).unwrap();
    let stored = search.run(&solver.clone().box_limit(0)).unwrap();
    assert!(stored.limit() == Some(Limit::Boxes) && stored.minimum().is_bounded());
    assert_same("chain", &search.run(&solver).unwrap(), &solver.minimize(&chain).unwrap());
}

#[test]
fn roots_of_format_1_resume() {
    let system =
        System::new(|x| [x[0].sin() - x[1], x[1].sqr() - 0.25], [(-90.0, 90.0); 2]).unwrap();
    let path = sample("1-roots.ckpt", |path| {
        RootSearch::new(&system).run(&Solver::new().box_limit(200).checkpoint(path)).unwrap();
    });
    let mut search = RootSearch::load(path, &system).unwrap();
    let mut proven = |boxes| {
        let roots = search.run(&Solver::new().box_limit(boxes)).unwrap();
        roots.regions().iter().filter(|region| region.is_unique()).count()
    };
    assert!((1..114).contains(&proven(0)));
    assert_eq!(proven(u64::MAX), 114);
}
