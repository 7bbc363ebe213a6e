//! The papers' methods reproduce the papers' counts, and stay right where the papers do not reach.

mod awkward;
mod experiments;

use experiments::{DECADES, Example, HALVES, ORDERS, QUARTERS, pruning_counts, total};
use infima::{Extension, Preconditioner, Solution, Status, Strategy};

/// Whether some region holds `point`, which is known to 13 digits.
fn covers(solution: &Solution, point: &[f64]) -> bool {
    solution.minimizers().iter().any(|region| {
        let mut sides = region.bounds().iter().zip(point);
        sides.all(|(side, &x)| side.inf() - 1e-13 <= x && x <= side.sup() + 1e-13)
    })
}

#[test]
fn hansen_finds_three_minimizers_in_ninety_evaluations() {
    let [places, value, both] = experiments::hansen();
    for solution in [&places, &value, &both] {
        assert!(solution.minimum().contains(-12.031_249_442_167_14));
        assert!(solution.stats().hessians + solution.stats().values <= 90);
        assert!(solution.stats().gradients <= solution.stats().hessians);
    }
    for solution in [&places, &both] {
        let minimizers = [-6.774_576_143_438_9, -0.491_390_836_259_315, 5.791_794_470_920_27];
        assert!(minimizers.iter().all(|&x| covers(solution, &[x])));
        assert!(solution.minimizers().iter().map(|r| r.bounds()[0].wid()).sum::<f64>() <= 0.1);
    }
    assert!(value.minimum().wid() <= 0.01 && both.minimum().wid() <= 0.01);
    assert_eq!((both.status(), both.minimizers().len()), (Status::Optimal, 3));
}

#[test]
fn pruning_beats_bisection() {
    let [plain, pruned] = experiments::pruning();
    for (plain, pruned) in plain.iter().zip(&pruned) {
        assert!(!plain.minimum().intersection(pruned.minimum()).is_empty());
        assert_eq!(pruned.stats().hessians, 0);
    }
    let [plain, pruned] = [plain, pruned].map(|run| pruning_counts(&total(&run)));
    for ((plain, pruned), percent) in plain.into_iter().zip(pruned).zip([65, 65, 20]) {
        assert!(100 * pruned <= percent * plain, "{pruned} of {plain}");
    }
}

#[test]
fn browns_example_has_its_four_images() {
    let images = [
        (Preconditioner::Left, 0.9, 1.5),
        (Preconditioner::Right, 0.5, 1.1),
        (Preconditioner::Width, 0.8, 1.2),
        (Preconditioner::InverseMidpoint, -0.3542, 2.6842),
    ];
    for (preconditioner, lower, upper) in images {
        let image = experiments::brown(preconditioner);
        let error = (image.inf() - lower).abs().max((image.sup() - upper).abs());
        assert!(error < 5e-5, "{preconditioner}: {image}");
    }
}

#[test]
fn every_strategy_solves_kearfotts_problems() {
    let answer = |number: usize| match number {
        1 => (0.0, vec![vec![0.0, 1.0]]),
        2 => (-1444.8, vec![vec![-4.0, -2.0], vec![4.0, 2.0]]),
        3..=8 => (0.0, vec![vec![1.0; number]]),
        10 => (2.806_846_481_307_58, vec![vec![0.571_671_239_216_854, 0.1, 0.1, 0.1]]),
        _ => (0.0, vec![vec![0.0; 4]]),
    };
    for &strategy in Strategy::ALL {
        let run = experiments::kearfott(strategy);
        for (solution, number) in run.iter().zip(1..) {
            let ((minimum, minimizers), found) = (answer(number), solution.minimum());
            let context = format!("{strategy}, problem {number}: {solution:?}");
            assert!(
                found.inf() <= minimum + 1e-11 && (found.sup() - minimum).abs() < 1e-9,
                "{context}"
            );
            assert!(minimizers.iter().all(|point| covers(solution, point)), "{context}");
            assert_eq!(solution.minimizers().len(), minimizers.len(), "{context}");
            let mut sides = solution.minimizers().iter().flat_map(|region| region.bounds());
            // A singular minimizer keeps a cluster of boxes.
            assert!(
                sides.all(|side| side.wid() <= if number == 9 { 0.03 } else { 2e-3 }),
                "{context}"
            );
        }
        assert!(strategy != Strategy::Inward || total(&run).splits <= 1322);
    }
}

#[test]
fn first_order_clusters_have_the_recomputed_sizes() {
    let check = |observed: Vec<u64>, recomputed: &[u64]| {
        let is_near = observed.iter().zip(recomputed).all(|(a, &b)| a.abs_diff(b) <= 2);
        assert!(is_near, "{observed:?} for {recomputed:?}");
    };
    let rows = [
        (0.0, 2.0, [22, 64, 256, 724]),
        (1.0, 3.0, [11, 32, 128, 362]),
        (1.01, 5.0, [10, 24, 44, 50]),
        (0.101, 5.0, [20, 82, 231, 655]),
    ];
    for (lower, upper, recomputed) in rows {
        check(
            Example::parabola(lower, upper).observed(Extension::Natural, &DECADES[..4]),
            &recomputed,
        );
    }
    check(Example::bowl().observed(Extension::Natural, &HALVES), &[117, 233, 465, 925, 1855]);
}

/// Whether each count is `factor` times the one before, to within a fifth.
fn grows_by(counts: &[u64], factor: f64) -> bool {
    counts.windows(2).all(|pair| (pair[1] as f64 / pair[0] as f64 / factor - 1.0).abs() < 0.2)
}

#[test]
fn clusters_grow_as_the_corollaries_say_and_stay_within_the_predictions() {
    // At order 1, a quarter of the width gives 2ᵐ times the boxes in m variables.
    let tolerances = [0.025, 0.00625, 0.0015625];
    for (example, growth) in [(Example::sine(0.101, 5.0), 2.0), (Example::camel(), 4.0)] {
        for (extension, order) in ORDERS.into_iter().zip(1..=3) {
            let observed = example.observed(extension, &tolerances);
            let clusters = example.clusters(extension);
            assert!(clusters.iter().all(|cluster| cluster.order() == Some(order)), "{clusters:?}");
            for (&count, x_tol) in observed.iter().zip(tolerances) {
                let predicted: f64 = clusters.iter().map(|c| c.boxes(x_tol).unwrap()).sum();
                let least = if order < 3 { predicted / 8.0 } else { 1.0 };
                assert!((least..=predicted).contains(&(count as f64)), "{count} of {predicted}");
            }
            let at_vertices = growth as u64 * clusters.len() as u64;
            let holds = match order {
                1 => grows_by(&observed, growth),
                2 => observed.iter().all(|&count| count <= observed[0] + 2),
                _ => observed[1..].iter().all(|&count| count <= at_vertices),
            };
            assert!(holds, "{extension}: {observed:?}");
        }
    }
}

#[test]
fn a_singular_minimizer_needs_order_four() {
    let example = Example::quartic();
    for (extension, order) in ORDERS.into_iter().zip(1..) {
        // Boxes stay within ε^(α/4) of the minimizer.
        let (observed, growth) = (
            example.observed(extension, &QUARTERS),
            4f64.powf(1.0 - f64::from(order.min(4)) / 4.0),
        );
        assert!(grows_by(&observed, growth), "{extension}: {observed:?}");
        let cluster = &example.clusters(extension)[0];
        assert_eq!((cluster.order(), cluster.boxes(0.01)), ((order < 5).then_some(order), None));
    }
}
