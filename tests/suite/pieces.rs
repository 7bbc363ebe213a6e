//! Splitting and merging gives the same answer, whatever becomes of the pieces.

use fastrand::Rng;
use infima::{Fault, Goal, Limit, Piece, Problem, RootSearch, Search, Solver};

use crate::api::meets;
use crate::checkpoints::fault;
use crate::long::{assert_consistent, assert_same, assert_same_roots, cases, system, waves};
use crate::random::{Case, seeds};

/// Runs a piece as another process would, with options that it has to ignore.
fn elsewhere(piece: &Piece, boxes: u64) -> Piece {
    let mut piece = Piece::from_bytes(&piece.to_bytes()).unwrap();
    piece.run(&Solver::new().threads(1).goal(Goal::Minimum).abs_tol(1.0).box_limit(boxes)).unwrap();
    Piece::from_bytes(&piece.to_bytes()).unwrap()
}

#[test]
fn the_pieces_do_the_work_and_the_answer_is_the_same() {
    for (name, problem, solver, plain) in cases() {
        let mut search = Search::new(&problem);
        let pieces = search.split(3, &solver).unwrap();
        let mut search = Search::from_bytes(&search.to_bytes()).unwrap();
        let done: Vec<Piece> = pieces.iter().map(|piece| elsewhere(piece, 100_000)).collect();
        done.iter().for_each(|piece| search.merge(piece).unwrap());
        let found = search.run(&solver).unwrap();
        assert_same(&name, &found, &plain);
        let share = done.iter().map(Piece::boxes).sum::<u64>() as f64 / found.stats().boxes as f64;
        let is_exempt = name.starts_with("chain") || name.starts_with("candidate");
        assert!(pieces.len() == 3 && (share > 0.5 || is_exempt), "{name}: {share}");
    }
}

#[test]
fn pieces_may_be_lost_or_stopped_at_any_point() {
    let rng = &mut Rng::with_seed(2);
    for (name, problem, solver, plain) in cases() {
        let mut search = Search::new(&problem);
        for _ in 0..4 {
            let mut pieces = search.split(rng.usize(1..6), &solver).unwrap();
            rng.shuffle(&mut pieces);
            for piece in pieces.iter().skip(rng.usize(..3)) {
                search.merge(&elsewhere(piece, rng.u64(..plain.stats().boxes / 8))).unwrap();
            }
            assert_consistent(&name, &search.run(&solver.clone().box_limit(1)).unwrap(), &plain);
        }
        assert_same(&name, &search.run(&solver).unwrap(), &plain);
    }
}

#[test]
fn random_searches_lose_no_minimizer() {
    let mut merged = 0;
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let (case, solver) = (Case::random(rng), Solver::new().threads(1));
        let plain = solver.clone().box_limit(2000).minimize(&case.problem()).unwrap();
        let mut search = Search::new(&case.problem());
        for piece in search.split(3, &solver.clone().box_limit(rng.u64(1..8))).unwrap() {
            if rng.u32(..4) > 0 {
                search.merge(&elsewhere(&piece, 500)).unwrap();
                merged += 1;
            }
        }
        let found = search.run(&solver.box_limit(500)).unwrap();
        assert_consistent(&format!("seed {seed}"), &found, &plain);
        let planted = case.minimizer().map(|x| Vec::from_iter(x.iter().map(|&x| x.into())));
        assert!(planted.is_none_or(|point| meets(&point, &found)), "seed {seed}");
    }
    assert!(merged > 30, "only {merged} pieces were merged, so the test shows little");
}

#[test]
fn roots_are_split_too() {
    let solver = Solver::new().threads(1);
    let plain = RootSearch::new(&system()).run(&solver).unwrap();
    for lost in [0, 1] {
        let mut search = RootSearch::new(&system());
        let pieces = search.split(5, &solver).unwrap();
        let done: Vec<Piece> =
            pieces[lost..].iter().map(|piece| elsewhere(piece, u64::MAX)).collect();
        done.iter().for_each(|piece| search.merge(piece).unwrap());
        assert!(
            done.len() == 5 - lost
                && done.iter().all(|piece| piece.waiting() == 0 && piece.boxes() > 100)
        );
        assert_same_roots(&search.run(&solver).unwrap(), &plain);
    }
}

#[test]
fn a_piece_runs_where_it_was_made_with_a_guess() {
    let solver = Solver::new().threads(1).guess([1.0; 5]);
    let mut search = Search::new(&Problem::new(waves, [(-5.0, 5.0); 5]).unwrap());
    let mut piece = search.split(2, &solver).unwrap().remove(0);
    assert_eq!(piece.run(&Solver::new().box_limit(50)).unwrap(), Some(Limit::Boxes));
}

#[test]
fn a_piece_that_is_not_awaited_is_refused_and_changes_nothing() {
    let solver = Solver::new().threads(1);
    let split = |shift: f64, solver: &Solver| {
        let mut search =
            Search::new(&Problem::new(|x| waves(x) + shift, [(-5.0, 5.0); 5]).unwrap());
        let pieces = search.split(2, solver).unwrap();
        (search, pieces)
    };
    let (mut search, mut pieces) = split(0.0, &solver);
    assert_eq!(pieces[0].run(&solver.clone().box_limit(50)).unwrap(), Some(Limit::Boxes));
    search.merge(&pieces[0]).unwrap();
    let before = search.to_bytes();
    let foreign = [split(1e-9, &solver), split(0.0, &solver.clone().goal(Goal::Minimum))];
    for piece in [&pieces[0], &foreign[0].1[1], &foreign[1].1[1]] {
        assert_eq!(fault(search.merge(piece)), Some(Fault::NotAwaited));
    }
    assert_eq!(search.to_bytes(), before);
    search.run(&solver.clone().box_limit(1)).unwrap();
    assert_eq!(fault(search.merge(&pieces[1])), Some(Fault::NotAwaited));
    assert!(search.split(0, &solver).is_err());
    search.run(&solver).unwrap();
    assert!(search.split(2, &solver).unwrap().is_empty());
}
