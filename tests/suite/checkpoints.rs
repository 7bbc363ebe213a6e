//! A search that is saved and loaded goes on as if nothing had happened, and a bad file harms nothing.

use std::fs;
use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Duration;

use fastrand::Rng;
use infima::{
    Checkpoint, Device, Error, Expr, Fault, Goal, Interval, Limit, Method, Problem, Real,
    RootSearch, Search, Solver,
};

use crate::api::meets;
use crate::long::{assert_consistent, assert_same, assert_same_roots, cases, system, waves};
use crate::random::{Case, seeds};

/// A file in a new folder.
fn fresh(name: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("checkpoints").join(name);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder.join("search.ckpt")
}

pub fn fault<T>(result: Result<T, Error>) -> Option<Fault> {
    match result {
        Err(Error::Stored { fault, .. }) => Some(fault),
        _ => None,
    }
}

fn small() -> Problem {
    Problem::new(waves, [(-5.0, 5.0); 3]).unwrap()
}

#[test]
fn every_kind_of_search_survives_again_and_again() {
    let rng = &mut Rng::with_seed(1);
    for (name, problem, solver, plain) in cases() {
        let (mut bytes, mut runs, boxes) =
            (Search::new(&problem).to_bytes(), 0, plain.stats().boxes);
        let found = loop {
            let mut search = Search::from_bytes(&bytes).unwrap();
            let found =
                search.run(&solver.clone().box_limit(rng.u64(boxes / 12..boxes / 5))).unwrap();
            assert_consistent(&name, &found, &plain);
            (bytes, runs) = (search.to_bytes(), runs + 1);
            if found.limit().is_none() || runs > 100 {
                break found;
            }
        };
        assert_same(&name, &found, &plain);
        let taken = found.stats().boxes;
        assert!(
            runs > 2 && 2 * taken <= 3 * boxes,
            "{name}: {runs} runs, {taken} boxes for {boxes}"
        );
    }
}

#[test]
fn roots_survive_again_and_again() {
    let solver = Solver::new().threads(1);
    let plain = RootSearch::new(&system()).run(&solver).unwrap();
    let solver = solver.checkpoint(fresh("roots")).box_limit(plain.stats().boxes / 8);
    let runs = (0..20).map(|_| RootSearch::new(&system()).run(&solver).unwrap());
    let (count, found) = runs.enumerate().find(|run| run.1.limit().is_none()).unwrap();
    assert_same_roots(&found, &plain);
    assert!(count > 4 && 2 * found.stats().boxes <= 3 * plain.stats().boxes);
}

#[test]
fn random_searches_stay_valid_when_the_options_change_on_the_way() {
    for seed in seeds(120) {
        let rng = &mut Rng::with_seed(seed);
        let case = Case::random(rng);
        let (problem, solver) = (case.problem(), Solver::new().threads(1));
        let plain = solver.clone().box_limit(2000).minimize(&problem).unwrap();
        let mut search = Search::new(&problem);
        for run in 0..6 {
            let solver = match rng.u32(..6) {
                0 if run < 4 => solver.clone().goal(Goal::Minimum),
                1 => solver.clone().without(*rng.choice(Device::ALL).unwrap()),
                2 => solver.clone().abs_tol(1e-2),
                _ => solver.clone(),
            };
            let found = search.run(&solver.box_limit(rng.u64(..80))).unwrap();
            search = Search::from_bytes(&search.to_bytes()).unwrap();
            if run >= 4 {
                assert_consistent(&format!("seed {seed}"), &found, &plain);
                let planted = case.minimizer().map(|x| Vec::from_iter(x.iter().map(|&x| x.into())));
                assert!(planted.is_none_or(|point| meets(&point, &found)), "seed {seed}");
            }
        }
    }
}

#[test]
fn the_stored_reduction_is_kept_under_another_presolve() {
    for (name, problem, solver, plain) in cases().filter(|case| case.0.starts_with('s')) {
        let reducing = solver.checkpoint(fresh("presolve"));
        let whole = reducing.clone().without(Device::Substitution).without(Device::Separation);
        let first = reducing.box_limit(plain.stats().boxes / 2).minimize(&problem).unwrap();
        assert_eq!(first.limit(), Some(Limit::Boxes));
        let found = whole.threads(2).minimize(&problem).unwrap();
        assert_same(&name, &found, &plain);
        assert!(found.stats().boxes < 2 * plain.stats().boxes, "{name}");
    }
}

#[test]
fn the_budget_for_a_continuum_is_not_renewed() {
    let ring = Problem::new(|x| (x[0].sqr() + x[1].sqr() - 1.0).sqr(), [(-2.0, 2.0); 2]).unwrap();
    let solver = Solver::new().threads(1).box_limit(80_000).checkpoint(fresh("continuum"));
    let ends = (0..5).position(|_| solver.minimize(&ring).unwrap().limit().is_none());
    assert!(ends.is_some_and(|run| run > 0), "{ends:?}");
}

#[test]
fn any_change_of_a_byte_and_any_cut_is_noticed() {
    let mut search = Search::new(&small());
    search.run(&Solver::new().box_limit(10)).unwrap();
    let bytes = search.to_bytes();
    for place in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[place] ^= 1 << (place % 8);
        let expected = if place < 8 { Fault::Foreign } else { Fault::Damaged };
        assert_eq!(fault(Search::from_bytes(&changed)), Some(expected));
        assert_eq!(fault(Search::from_bytes(&bytes[..place])), Some(Fault::Damaged));
    }
}

#[test]
fn a_file_that_does_not_fit_is_refused_by_name_and_left_alone() {
    let path = fresh("refusals");
    let solver = Solver::new().box_limit(10).checkpoint(&path);
    solver.minimize(&small()).unwrap();
    let bytes = fs::read(&path).unwrap();
    let others = [
        Problem::new(|x| waves(x) + 1e-300, [(-5.0, 5.0); 3]),
        Problem::new(|x| waves(&[x[1], x[0], x[2]]), [(-5.0, 5.0); 3]),
        Problem::new(waves, [(-5.0, 5f64.next_up()); 3]),
        small().integer([1]),
        small().subject_to(|x| x[0] - 9.0),
    ];
    for other in others {
        let error = solver.minimize(&other.unwrap()).unwrap_err();
        assert_eq!(error.to_string(), format!("{} belongs to another problem", path.display()));
    }
    assert_eq!(fault(solver.maximize(&small())), Some(Fault::OtherProblem));
    assert_eq!(fault(solver.clone().feas_tol(1e-9).minimize(&small())), Some(Fault::OtherOptions));
    assert_eq!(fault(RootSearch::new(&system()).run(&solver)), Some(Fault::Kind));
    assert!(solver.range(&small()).is_err());
    assert_eq!(fs::read(&path).unwrap(), bytes);
    assert!(solver.clone().method(Method::Midpoint).minimize(&small()).is_ok());

    fs::write(&path, "my notes").unwrap();
    assert_eq!(fault(solver.minimize(&small())), Some(Fault::Foreign));
    assert_eq!(fs::read(&path).unwrap(), b"my notes");
    let nowhere = solver.checkpoint(path.with_file_name("absent").join("file"));
    assert!(matches!(fault(nowhere.minimize(&small())), Some(Fault::Write(_))));
}

#[test]
fn a_problem_is_known_by_its_formula_and_not_by_how_it_was_traced() {
    let load = |saved: fn(&[Expr]) -> Expr, given: fn(&[Expr]) -> Expr| {
        let (path, problem) = (fresh("formula"), |f| Problem::new(f, [(0.0, 1.0); 2]).unwrap());
        Search::new(&problem(saved)).save(&path).unwrap();
        fault(Search::load(&path, &problem(given)))
    };
    assert_eq!(load(|x| x[0].sin() * x[1].cos(), |x| x[1].cos() * x[0].sin()), None);
    assert_eq!(load(|x| x[0] - x[1], |x| x[1] - x[0]), Some(Fault::OtherProblem));
    fn some() -> Expr {
        Expr::within(Interval::between(1.0, 2.0))
    }
    let one_number = |x: &[Expr]| [some()].map(|a| x[0] * a - x[1] * a)[0];
    assert_eq!(load(one_number, |x| x[0] * some() - x[1] * some()), Some(Fault::OtherProblem));
}

#[test]
fn a_write_that_fails_leaves_the_last_file_and_the_search_goes_on() {
    let (path, (sender, events)) = (fresh("failure"), mpsc::channel());
    let solver = Solver::new().checkpoint(&path).checkpoint_every(Duration::ZERO);
    let (draft, file) = (path.with_extension("ckpt.partial"), path.clone());
    let watched = solver.clone().checkpoint_observer(move |event| {
        if *event == Checkpoint::Written {
            fs::create_dir(&draft).unwrap();
        }
        sender.send((event.clone(), fs::read(&file).ok())).unwrap();
    });
    let found = watched.minimize(&small()).unwrap();
    let events: Vec<_> = events.try_iter().filter(|event| event.0 != Checkpoint::Writing).collect();
    assert!(events.len() > 2 && events[0].0 == Checkpoint::Written);
    for (event, bytes) in &events[1..] {
        assert!(matches!(event, Checkpoint::Failed(_)) && *bytes == events[0].1);
    }
    assert_same("", &Search::load(&path, &small()).unwrap().run(&Solver::new()).unwrap(), &found);
}
