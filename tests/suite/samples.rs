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
    resume_roots("1-roots.ckpt");
}

#[test]
fn roots_of_format_2_resume() {
    resume_roots("2-roots.ckpt");
}

fn resume_roots(name: &str) {
    let system =
        System::new(|x| [x[0].sin() - x[1], x[1].sqr() - 0.25], [(-90.0, 90.0); 2]).unwrap();
    let path = sample(name, |path| {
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

/// Resumes a file, with the piece that it awaits if there is one, and returns the boxes that it held.
fn resume(name: &str, path: &Path, problem: &Problem, solver: &Solver) -> u64 {
    let mut search = Search::load(path, problem).unwrap();
    if let Ok(mut piece) = Piece::load(path.with_extension("piece")) {
        assert!(piece.waiting() > 0 && piece.run(solver).unwrap().is_none());
        // A search that has been saved again, in the present format, still awaits it.
        search = Search::from_bytes(&search.to_bytes()).unwrap();
        search.merge(&piece).unwrap();
    }
    let stored = search.run(&solver.clone().box_limit(0)).unwrap();
    assert_same(name, &search.run(solver).unwrap(), &solver.minimize(problem).unwrap());
    stored.stats().boxes
}

/// Three groups that only a constraint couples.
fn coupled_groups() -> Problem {
    let group = |x: &[Expr]| waves(x) + x.iter().map(|x| x.sqr()).sum::<Expr>() / 4.0;
    let problem = Problem::new(|x| x.chunks(3).map(group).sum(), [(-3.0, 3.0); 9]).unwrap();
    problem.subject_to_equal(|x| x[0] + x[3] + x[6] + 1.0).unwrap()
}

/// The outer approximation is of little use on it, so the rival tree leads.
fn rough_and_constrained() -> Problem {
    let term = |p: &[Expr]| {
        -p[1] * (p[1] + p[0] / 2.0).abs().sqrt().sin() - p[0] * (p[0] - p[1]).abs().sqrt().sin()
    };
    let problem = Problem::new(|x| x.windows(2).map(term).sum(), [(-512.0, 512.0); 4]).unwrap();
    problem.subject_to(|x| x[0] * x[3] - x[1] * x[2]).unwrap()
}

#[test]
fn a_dual_search_and_a_leading_rival_of_format_1_resume() {
    let solver = Solver::new().threads(1).goal(Goal::Minimum);
    for (name, problem) in [
        ("1-duality.ckpt", coupled_groups()),
        ("1-rival.ckpt", rough_and_constrained()),
        ("1-rival-split.ckpt", rough_and_constrained()),
    ] {
        let path = sample(name, |_| panic!("only an earlier release writes format 1"));
        assert!(resume(name, &path, &problem, &solver) > 100, "{name}");
    }
}

#[test]
fn searches_and_pieces_of_format_2_resume() {
    let chain = Problem::new(egg_holder, [(-512.0, 512.0); 5]).unwrap();
    for (name, problem, goal, boxes) in [
        ("2-mixed.ckpt", mixed(), Goal::Minimizers, 20),
        ("2-chain.ckpt", chain, Goal::Minimum, 900),
        ("2-duality.ckpt", coupled_groups(), Goal::Minimum, 101),
    ] {
        let solver = Solver::new().threads(1).goal(goal);
        let path = sample(name, |path| {
            let (mut search, short) = (Search::new(&problem), solver.clone().box_limit(boxes));
            if goal == Goal::Minimizers {
                search.split(2, &short).unwrap()[0].save(path.with_extension("piece")).unwrap();
            } else {
                search.run(&short).unwrap();
            }
            search.save(path).unwrap();
        });
        assert!(resume(name, &path, &problem, &solver) > 0, "{name}");
    }
}
