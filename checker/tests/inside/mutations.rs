//! The samples of version 1 stay valid, and no seeded damage to them proves anything false.

use fastrand::Rng;

use super::oracle;
use crate::check;

/// Each with its optimum, from a computation apart from the solver, or NaN if it is infeasible.
const SAMPLES: [(&str, f64); 6] = [
    (include_str!("../samples/sine.cert"), -0.232_465_575_158_215_67),
    (include_str!("../samples/camel.cert"), -1.031_628_453_489_877_4),
    (include_str!("../samples/circle.cert"), -2.357_405_753_003_584),
    (include_str!("../samples/groups.cert"), 3.423_809_303_322_344_5),
    (include_str!("../samples/kinks.cert"), -4.274_515_286_182_695),
    (include_str!("../samples/infeasible.cert"), f64::NAN),
];

fn optimum(text: &str) -> Option<Option<[f64; 2]>> {
    check(text.as_bytes()).ok().map(|theorem| theorem.optimum())
}

/// The text with the line that starts with `start` replaced.
fn with_line(text: &str, start: &str, new: &str) -> String {
    text.lines().flat_map(|line| [if line.starts_with(start) { new } else { line }, "\n"]).collect()
}

/// Changes a number, or drops, repeats or swaps lines, among these lines.
fn mutate(rng: &mut Rng, text: &str, is_target: impl Fn(usize, &str) -> bool) -> String {
    let mut lines: Vec<String> = text.lines().map(String::from).collect();
    let targets: Vec<_> = (0..lines.len()).filter(|&k| is_target(k, &lines[k])).collect();
    let [k, other] = [(); 2].map(|()| *rng.choice(&targets).unwrap());
    match rng.u8(..10) {
        0 => _ = lines.remove(k),
        1 => lines.insert(k, lines[other].clone()),
        2 => lines.swap(k, other),
        _ => {
            let mut words: Vec<String> = lines[k].split_whitespace().map(String::from).collect();
            let place = rng.usize(..words.len().max(1));
            if let Some(Ok(x)) = words.get(place).map(|word| word.parse::<f64>()) {
                let nudge = 10f64.powi(-rng.i32(0..9)) * (rng.f64() - 0.5);
                let changes = [
                    x + nudge,
                    x * (1.0 + nudge),
                    x + 1.0,
                    x - 1.0,
                    -x,
                    0.0,
                    x * 1e300,
                    x * 1e-300,
                ];
                words[place] =
                    format!("{:?}", rng.choice(changes).unwrap()).trim_end_matches(".0").into();
            }
            lines[k] = words.join(" ");
        }
    }
    lines.join("\n")
}

fn in_proof(text: &str) -> impl Fn(usize, &str) -> bool + use<> {
    let claim = text.lines().position(|line| line.starts_with("claim")).unwrap();
    move |k, _| k > claim
}

#[test]
fn the_samples_prove_their_optima() {
    for (text, truth) in SAMPLES {
        let is_right =
            |[lo, hi]: [f64; 2]| lo <= truth + 1e-14 && truth <= hi + 1e-14 && hi - lo < 1e-5;
        assert!(optimum(text).unwrap().map_or(truth.is_nan(), is_right), "{text}");
    }
}

#[test]
fn the_example_in_the_manual_is_a_proof() {
    let page = include_str!("../../../docs/certificates.md");
    let example = page.split_once("```cert").unwrap().1.split_once("```").unwrap().0;
    assert_eq!(optimum(example), Some(Some([-0.24, -0.23])));
}

#[test]
fn a_false_claim_is_refused_whatever_else_is_changed() {
    let rng = &mut Rng::with_seed(3);
    for &(text, truth) in &SAMPLES[..5] {
        let (above, below) = (truth + 1e-11, truth - 1e-11);
        let claims = [format!("claim {above} 1e9"), format!("claim -1e9 {below}")];
        let mut forgeries = claims.map(|claim| with_line(text, "claim", &claim)).to_vec();
        let (problem, tree) =
            (text.split_once("claim").unwrap().0, text.split_once("tree").unwrap().1);
        forgeries.push(format!("{problem}claim infeasible\ntree{tree}"));
        for forgery in forgeries {
            for changes in (0..600).map(|round| round % 5) {
                let damaged = (0..changes)
                    .fold(forgery.clone(), |text, _| mutate(rng, &text, in_proof(&forgery)));
                assert_eq!(optimum(&damaged), None, "{damaged}");
            }
        }
    }
}

#[test]
fn a_cut_file_and_a_dropped_leaf_are_refused() {
    for (text, _) in SAMPLES {
        for end in (0..text.trim_end().len()).rev().step_by(1 + text.len() / 300) {
            assert_eq!(optimum(&text[..end]), None);
        }
        for (place, _) in text.match_indices(".\n") {
            assert_eq!(optimum(&format!("{}{}", &text[..place], &text[place + 1..])), None);
        }
    }
}

/// The objective, as it is minimized, at a point that meets the constraints with room to spare.
fn feasible_value(text: &str, point: &[f64]) -> Option<f64> {
    let (values, mut objective) = (oracle::values(&oracle::nodes(text), point), None);
    for (word, k) in text.lines().filter_map(|line| line.split_once(' ')) {
        let value = || values[k.parse::<usize>().ok()?].as_ref().map(rug::Float::to_f64);
        match word {
            "minimize" => objective = value(),
            "maximize" => objective = value().map(|y| -y),
            "nonpositive" if value()? > 0.0 => return None,
            "zero" if value()?.abs() > 1e-13 => return None,
            _ => {}
        }
    }
    objective
}

#[test]
fn a_changed_constant_is_refused_or_the_claim_still_holds() {
    let (rng, mut accepted) = (&mut Rng::with_seed(4), 0);
    for (text, _) in SAMPLES.iter().filter(|sample| sample.0.contains("constant")) {
        for _ in 0..300 {
            let changed = mutate(rng, text, |_, line| line.contains("constant"));
            let Some(claim) = optimum(&changed).filter(|_| changed != text.trim_end()) else {
                continue;
            };
            accepted += 1;
            let is_turned = changed.contains("maximize");
            let [lo, hi] = claim
                .map_or([f64::INFINITY; 2], |[a, b]| if is_turned { [-b, -a] } else { [a, b] });
            if let Some(witness) = changed.lines().find_map(|line| line.strip_prefix("witness")) {
                let point: Vec<f64> =
                    witness.split_whitespace().map(|x| x.parse().unwrap()).collect();
                let value = feasible_value(&changed, &point).expect(&changed);
                assert!(lo <= value && value <= hi + 1e-13, "{changed}");
            }
            let nodes = oracle::nodes(&changed);
            for _ in 0..50 {
                let variables =
                    nodes.iter().take_while(|words| ["real", "integer"].contains(&words[0]));
                let draw = |words: &Vec<&str>| {
                    let [lo, hi] = [2, 3].map(|k| oracle::constant(words[k]).to_f64());
                    let x = lo + (hi - lo) * rng.f64();
                    if words[0] == "real" { x } else { x.round() }
                };
                let point: Vec<f64> = variables.map(draw).collect();
                assert!(
                    feasible_value(&changed, &point).is_none_or(|value| value >= lo),
                    "{changed}"
                );
            }
        }
    }
    assert!(accepted > 20, "only {accepted} passed, so the test shows little");
}
