//! Certificates of false statements, each aimed at one step of the reasoning, and files that are no
//! certificates at all.

use std::io::{self, BufReader, Read};
use std::process::Command;

/// `nodes` are separated by semicolons, and get their numbers here.
fn certificate(nodes: &str, rest: &str) -> String {
    let nodes: String =
        nodes.split(';').enumerate().map(|(k, node)| format!("{k} {node}\n")).collect();
    format!("infima-certificate 1\n{nodes}{rest} end")
}

#[track_caller]
fn refused(nodes: &str, rest: &str, reason: &str) {
    match infima_check::check(certificate(nodes, rest).as_bytes()) {
        Ok(theorem) => panic!("{theorem}"),
        Err(refusal) => assert!(refusal.reason.contains(reason), "{refusal}"),
    }
}

const OPEN: &str = "do not rule out";

#[test]
fn monotonicity_does_not_cross_a_pole_a_jump_or_a_domain() {
    // Each objective falls or rises wherever it has a derivative, and is not least on a bound.
    refused("real x 1 2; tan 0", "minimize 1 claim 1 2 witness 1 0 tree f m f .", OPEN);
    refused(
        "real x -1 1; power 0 -1",
        "minimize 1 claim -2 1 witness 1 0 tree f s 0 0 f m f . f m f .",
        OPEN,
    );
    refused(
        "real x -1 1; sqrt 0; add 0 1",
        "minimize 2 claim 1 2 witness 1 0 tree f b f m f .",
        OPEN,
    );
    let saw = "real x 0.5 1.75; floor 0; sub 0 1";
    refused(saw, "minimize 2 claim 0.25 1 witness 0.5 0 tree s 0 1 f m f . f m f .", OPEN);
    // At a kink, each side alone is monotone.
    refused(
        "real x -1 1; abs 0",
        "minimize 1 claim 0.5 1 witness 1 0 tree s 0 0 f m f . f m f .",
        OPEN,
    );
    let vee = "real x -1 1; neg 0; select 0 1 0";
    refused(vee, "minimize 2 claim 0.5 1 witness 1 0 tree s 0 0 f m f . f m f .", OPEN);
    refused(
        "real x -1 1; neg 0; max 0 1",
        "minimize 2 claim 0.5 1 witness 1 0 tree s 0 0 f m f . f m f .",
        OPEN,
    );
}

#[test]
fn monotonicity_needs_a_free_variable_and_a_bounded_box() {
    refused("real x -inf inf", "minimize 0 claim 0 0 witness 0 0 tree f m .", OPEN);
    refused(
        "real x -1 1; neg 0",
        "minimize 0 nonpositive 1 claim 0.5 1 witness 1 0 tree f m f .",
        OPEN,
    );
    let parabola = "integer n -3 3; constant 0.5; sub 0 1; power 2 2";
    refused(parabola, "minimize 3 claim 1 9 witness 3 0 tree s 0 0.5 f m f . f m f .", OPEN);
    // A constraint that is slack still has a domain.
    let slack = "real x -1 1; sqrt 0; constant 9; sub 1 2";
    refused(slack, "minimize 0 nonpositive 3 claim 0.5 1 witness 1 0 tree f b f m f .", OPEN);
}

#[test]
fn a_branch_that_is_not_taken_restricts_nothing() {
    // The minimum is −1, where the logarithm is undefined.
    let nodes = "real x -1 1; ln 0; constant 0; max 1 2; select 0 0 3";
    let claim = "minimize 4 claim -0.5 0 witness 1 0";
    refused(nodes, &format!("{claim} tree f b f b f ."), OPEN);
    refused(nodes, &format!("{claim} tree s 0 0 f b . f ."), OPEN);
    refused(nodes, &format!("{claim} tree f s 3 -1 . b f ."), "need not be defined");
    refused(nodes, &format!("{claim} tree f c 1 3 1 0 ."), "need not be defined");
    refused(nodes, &format!("{claim} tree f t 1 4 1 1 f ."), OPEN);
    refused(nodes, &format!("{claim} 5 neg 1 tree f b f ."), "linear in needed nodes");
    refused(nodes, &format!("{claim} 5 sqrt 0 tree f b f ."), "linear in needed nodes");
    refused(nodes, &format!("{claim} 5 power 0 -1 tree f b f ."), "linear in needed nodes");
}

#[test]
fn an_expansion_does_not_reach_across_a_pole_or_from_outside() {
    refused(
        "real x -2 -1; power 0 -1",
        "minimize 1 claim -0.75 0 witness -2 0 tree f t 1 1 1 1 q 1 1 1 1 1 0 0 .",
        OPEN,
    );
    refused(
        "real x 2 3; tan 0",
        "minimize 1 claim -1 0 witness 3 0 tree f t 1 1 1 1 c 1 1 -1 1 1 1 3.4 1 .",
        OPEN,
    );
    // The sine is convex on the box, and not on the way to the centre.
    refused(
        "real x 4 5; sin 0",
        "minimize 1 claim -0.9 0 witness 4 0 tree f t 1 1 1 1.57 q 1 1 1 1.57 1 0 0 .",
        OPEN,
    );
    refused(
        "real x 0 1; sqrt 0; neg 1",
        "minimize 2 claim -0.5 0 witness 0 0 tree f t 1 2 1 0 q 1 2 1 0 1 0 0 .",
        OPEN,
    );
    // A saddle is not convex, whatever the scales.
    let saddle = "real x -1 1; real y -1 1; mul 0 1";
    let claim = "minimize 2 claim -0.5 0 witness 0 0 0 tree f q 1 2 1 0 0";
    refused(saddle, &format!("{claim} 1e-300 -0.1 0 1e300 -0.1 0 ."), OPEN);
    refused(saddle, &format!("{claim} -1 0 0 1 0 0 ."), "must be positive");
}

#[test]
fn overflow_and_odd_numbers_prove_nothing() {
    let claim = "minimize 1 claim 1 4 witness 2 0 tree f";
    for step in [
        "t 2 1 1e308 1 1e308 1e308",
        "c 1 1 -1e308 1 1 1e308 1e308 -1e308",
        "q 1 1 1e308 2 1e308 1e308 1e308",
    ] {
        refused("real x -inf inf; power 0 2", &format!("{claim} {step} ."), OPEN);
    }
    for step in ["s 0 nan", "s 0 inf", "s 0 1e999", "t 1 1 NaN 0"] {
        refused("real x -inf inf; power 0 2", &format!("{claim} {step} . ."), "finite number");
    }
    // Beyond the doubles there are still points.
    let far = "real x 0 inf; ln 0; constant 800; sub 2 1";
    refused(far, "minimize 0 nonpositive 3 claim infeasible tree f b f b .", OPEN);
    let tiny = "real x 0 1; constant 1e-99999999999999999999; neg 1; power 1 -1";
    refused(tiny, "minimize 3 nonpositive 2 claim infeasible tree f b .", OPEN);
    refused(
        "real x 0 1; constant 1e-400",
        "minimize 1 claim -1 0 witness 0 0 tree f .",
        "does not attain",
    );
}

#[test]
fn a_witness_must_be_a_point_of_the_problem() {
    let tree = "tree f .";
    refused(
        "real x 0.3 1",
        &format!("minimize 0 claim 0 0.3 witness 0.3 0 {tree}"),
        "a value of x",
    );
    refused(
        "integer n 0.5 3",
        &format!("minimize 0 claim 0 0.75 witness 0.75 0 {tree}"),
        "a value of n",
    );
    refused(
        "integer n 0.5 0.5",
        &format!("minimize 0 claim 0 1 witness fixed 0 {tree}"),
        "a value of n",
    );
    refused(
        "real x [0,1] [0,1]",
        &format!("minimize 0 claim -1 1 witness fixed 0 {tree}"),
        "a value of x",
    );
    refused("real x -1 0; ln 0", &format!("minimize 1 claim -9 9 witness 0 0 {tree}"), "undefined");
    let zero_times = "real x -2 -1; sqrt 0; constant 0; mul 1 2";
    refused(zero_times, &format!("minimize 3 claim 0 0 witness -1 0 {tree}"), "undefined");
}

#[test]
fn krawczyk_finds_no_root_that_is_not_there() {
    let failed = "Krawczyk";
    let attempt = |node: usize, rest: &str| {
        format!("minimize 0 zero {node} claim -9 9 witness {rest} tree f .")
    };
    let rootless = "real x -1 1; power 0 2; constant 1e-30; add 1 2";
    for inverse in ["0", "1", "1e20", "-1e20"] {
        refused(rootless, &attempt(3, &format!("0 1 0 0.5 3 {inverse}")), failed);
    }
    // It jumps over zero, with a slope of 1 on either side.
    refused(
        "real x -1 1; sign 0; constant 0.01; mul 1 2; add 0 3; constant 0.001; add 4 5",
        &attempt(6, "0 1 0 0.5 6 1"),
        failed,
    );
    refused(
        "real x -1 1; constant 0.01; sub 0 1; add 0 1; select 0 2 3",
        &attempt(4, "0 1 0 0.5 4 1"),
        failed,
    );
    // The root is outside the domain, or is not whole.
    refused("real x 0 1; constant 0.01; add 0 1", &attempt(2, "0.1 1 0 0.5 2 1"), "cannot move");
    refused("integer n -9 9; constant 0.5; sub 0 1", &attempt(2, "0 1 0 1 2 1"), "cannot move");
    // One variable cannot solve two equations.
    let twice = "real x -1 1; constant 0.01; sub 0 1";
    refused(
        twice,
        "minimize 0 zero 0 zero 2 claim -9 9 witness 0 2 0 0.5 0 0 0.5 2 1 0 0 1 tree f .",
        "move once",
    );
    refused(
        twice,
        "minimize 0 zero 0 zero 2 claim -9 9 witness 0 1 0 0.5 0 1 tree f .",
        "constraint 2",
    );
}

#[test]
fn a_name_cannot_disguise_the_theorem() {
    for name in ["x^2", "pi", "0", "$1", "?1", "sin(1)", "x[0]+y[1]", "x\u{1b}[2K"] {
        refused(&format!("real {name} 0 1"), "minimize 0 claim -1 0 witness 0 0 tree .", "");
    }
    refused("real x 0 1; real x 0 1", "minimize 0 claim -1 0 witness 0 0 0 tree .", "one name");
    let nodes = "real x 1 1; constant -2; power 1 2; sub 0 2; sub 0 3; neg 4; mul 5 5; constant [1,2]; add 6 7";
    let text = certificate(nodes, "maximize 8 claim 17 19 witness 1 0 tree f .");
    let theorem = infima_check::check(text.as_bytes()).unwrap().to_string();
    for part in ["$5*$5 + ?7", "$5 = -(x - (x - (-2)^2))", "?7 in [1.0", "supremum"] {
        assert!(theorem.contains(part), "{theorem}");
    }
}

/// Repeats its bytes for ever.
struct Endless(std::iter::Cycle<std::str::Bytes<'static>>);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        buffer.iter_mut().zip(&mut self.0).for_each(|(place, byte)| *place = byte);
        Ok(buffer.len())
    }
}

#[test]
fn endless_and_oversized_input_is_refused() {
    let start = "infima-certificate 1 0 real x 0 1 minimize 0 ";
    let cases = [
        ("", "\0", "not printable"),
        ("", " ", "too long"),
        ("", "7", "too long"),
        ("", "zero 0 ", "too many"),
        ("claim infeasible tree ", "s 0 0.5 ", "too deep"),
        ("claim infeasible tree c 99999999999 ", "0 1 ", "below"),
        ("claim 0 1 witness 0 99999999 ", "0 1 ", "below"),
    ];
    for (middle, repeated, reason) in cases {
        let input =
            start.as_bytes().chain(middle.as_bytes()).chain(Endless(repeated.bytes().cycle()));
        let refusal = infima_check::check(BufReader::new(input)).err().unwrap();
        assert!(refusal.reason.contains(reason), "{refusal}");
    }
    refused("real x 0 1; add 0 1", "minimize 1 claim infeasible tree .", "below 1");
    assert!(
        infima_check::check(&b"infima-certificate 2"[..]).err().unwrap().reason.contains("version")
    );
}

#[test]
fn the_program_answers_by_its_exit_code_and_in_json() {
    let run = |file: &str| {
        let output = Command::new(env!("CARGO_BIN_EXE_infima-check"))
            .args([file, "--json"])
            .output()
            .unwrap();
        (output.status.code(), String::from_utf8(output.stdout).unwrap())
    };
    let starts = |file, code, start| {
        assert!(
            matches!(run(file), (Some(c), text) if c == code && text.starts_with(start)),
            "{:?}",
            run(file)
        )
    };
    starts("tests/samples/camel.cert", 0, "{\"minimum\": [-1.03162");
    starts("tests/samples/groups.cert", 0, "{\"maximum\": [");
    starts("tests/samples/infeasible.cert", 0, "{\"minimum\": null}");
    starts("Cargo.toml", 1, "{\"error\": \"line 1: this is no certificate\", \"line\": 1}");
    starts("absent", 1, "{\"error\": \"cannot read absent");
}

#[test]
fn a_certificate_of_another_problem_is_refused_by_its_digest() {
    let sample = |name: &str| format!("{}/tests/samples/{name}.cert", env!("CARGO_MANIFEST_DIR"));
    let camel = infima_check::check(&std::fs::read(sample("camel")).unwrap()[..]).unwrap();
    for (name, code) in [("camel", 0), ("sine", 1)] {
        let mut checker = Command::new(env!("CARGO_BIN_EXE_infima-check"));
        let output = checker.args([&sample(name), "--digest", camel.digest()]).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{name}");
    }
}
