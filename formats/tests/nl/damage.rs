//! Files that are refused, and why.

use infima_formats::{Error, Position, Purpose, Source};

use crate::writer::{BLANK, FULL, Sample, minimizing};
use crate::{portrait, read, refusal};

#[test]
fn what_infima_lacks_is_refused_by_name() {
    let with = |records| Sample { sizes: "2 1 1 0 0 1", records, ..BLANK };
    for (records, name) in [
        ("L0, o24, v0, v1", "logical constraint 1"),
        ("r, 5 1 1", "complementarity constraint 0"),
        ("F0 0 -1 bessel", "imported function `bessel`"),
        ("S0 2 sosno, 0 1, 1 1", "SOS suffix `sosno`"),
        ("S0 1 sos, 0 1", "SOS suffix `sos`"),
        ("O0 0, o64, 2", "piecewise-linear"),
        ("O0 0, o57, v0, n0.0", "`round`"),
        ("O0 0, o74, 2, v0, v1", "`alldiff`"),
        ("O0 0, o5, n-1.0, v0", "power of a negative number"),
        ("O0 0, o5, v0, n4e9", "whole exponent"),
    ] {
        for file in [with(records).text().into(), with(records).binary(false)] {
            let error = refusal(file);
            assert!(matches!(error, Error::Unsupported(_)), "{error}");
            assert!(error.to_string().contains(name), "{error}");
        }
    }
}

#[test]
fn damage_is_named() {
    for (sound, damaged, cause) in [
        ("C2\nv1", "C2\nv9", "there is no variable 9"),
        ("C2\nv1", "C2\nv-1", "there is no variable -1"),
        ("C2\n", "C0\n", "comes twice"),
        ("J3 2", "J1 2", "comes twice"),
        ("C2\nv1\n", "", "it lacks constraint 2"),
        ("o2\nv0", "o2\nv3", "used before it is defined"),
        ("o44", "o99", "there is no operator 99"),
        ("o54\n2", "o54\n0", "is empty"),
        ("o54\n2", "o54\n4000000000", "expected an expression, found `d`"),
        ("O0 1", "O0 2", "1 to maximize"),
        ("4 2.0", "4 2,0", "found `2,0`"),
        ("4 2.0", "4 2 0", "expected the end of the line"),
        ("4 2.0", "4 nan", "found `nan`"),
        ("2 -7e4", "2 inf", "no real number"),
        ("2 3.0", "2 1e999", "must be finite"),
        ("0 1 0 0 0", "0 2 0 0 0", "do not add up"),
        ("3 4 1 1 1", "3 4000000000000 1", "too short to hold them"),
        ("3 4 1 1 1", "3 4 1 1 1 1", "it lacks the logical constraints"),
    ] {
        let error = refusal(FULL.text().replace(sound, damaged));
        assert!(matches!(error, Error::Invalid(_)) && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn an_error_has_its_line_or_its_byte() {
    let expected = "expected a number, found `1.5.2`\n  --> model:16:2\n16 | n1.5.2\n   |  ^^^^^";
    assert_eq!(refusal(minimizing("o16, n1.5.2")).to_string(), expected);

    let mut binary = FULL.binary(false);
    binary.push(b'?');
    let Error::Invalid(fault) = refusal(&*binary) else { panic!() };
    assert_eq!(fault.position, Some(Position::Byte(binary.len() - 1)));
}

#[test]
fn no_cut_goes_unnoticed() {
    for file in [FULL.text().into(), FULL.binary(false)] {
        for length in 2..file.len() {
            match Source::new(&file[..length]).read(Purpose::Optimize) {
                Err(Error::Invalid(fault)) => assert!(fault.position.is_some(), "{fault}"),
                Ok(model) => {
                    assert!(length + 4 > file.len() && model.warnings[0].message.contains("cut"))
                }
                Err(error) => panic!("{error}"),
            }
        }
    }
    assert_eq!(portrait(&read(FULL.text().trim_end())), portrait(&read(FULL.text())));
}

#[test]
fn no_bytes_make_the_reader_panic() {
    let files = [FULL.text().into(), FULL.binary(false), FULL.binary(true)];
    let words =
        ["-1", "0", "5", "35", "1e999", "9223372036854775807", "\n", "#", "é", "o", "\u{7F}"];
    let cases = std::env::var("INFIMA_FUZZ_CASES").map_or(30_000, |cases| cases.parse().unwrap());
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    for case in 0..cases {
        let original = &files[case % files.len()];
        let mut file = original.clone();
        for _ in 0..random.usize(1..4) {
            let (at, from) = (random.usize(..file.len()), random.usize(..original.len() - 8));
            let new = match random.u8(..4) {
                0 => vec![random.u8(..)],
                1 => vec![random.u8(..80)],
                2 => words[random.usize(..words.len())].into(),
                _ => original[from..from + random.usize(..8)].into(),
            };
            file.splice(at..file.len().min(at + random.usize(..3)), new);
        }
        let source = Source::new(file);
        drop(source.sol());
        match source.read(if case % 10 == 0 { Purpose::Roots } else { Purpose::Optimize }) {
            Ok(model) => {
                let variables = model.function.variables();
                assert_eq!([model.outline.names.len(), model.outline.bounds.len()], [variables; 2]);
                assert!(model.integers.iter().all(|&axis| axis < variables));
                assert!(model.equalities.iter().all(|&k| k < model.function.outputs()));
                accepted += 1;
            }
            Err(error) => {
                assert!(matches!(error, Error::Invalid(_) | Error::Unsupported(_)), "{error}")
            }
        }
    }
    assert!(accepted > cases / 100, "only {accepted} mutants were read to the end");
}

#[test]
fn a_special_ordered_set_gets_advice() {
    let error = refusal(Sample { records: "S0 2 sosno, 0 1, 1 1", ..BLANK }.text());
    assert!(error.to_string().contains("help: state the set with binary variables"), "{error}");
}
