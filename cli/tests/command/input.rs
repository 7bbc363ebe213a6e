//! The ways a model reaches the program.

use crate::{assert_pins, infima, piped, solved};

#[test]
fn a_formula_needs_no_file() {
    let arguments = ["-f", "-x - y", "-v", "x in [0, 1]", "-v", "y=[-2, 2]", "-c", "-y <= 1"];
    let answer = infima(&[&["solve", "--json", "--maximize"], &arguments[..]].concat()).json();
    assert_pins(&answer["maximum"], 1.0);
}

#[test]
fn files_as_people_save_them_give_the_same_answer() {
    let clean = "// Café …\nvariables x in [-1, 2];\nminimize (x - 1)^2 - pi;\n";
    let marked = format!("\u{FEFF}{clean}");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let files: [Vec<u8>; 10] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        b"// Caf\xE9 \x85 here\nvariables\xA0x in [\x961, 2]; minimize (x - 1)^2 - pi;".into(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.to_uppercase().into(),
        clean.replace(' ', "\u{A0}").replace('-', "−").replace("pi", "π").into(),
    ];
    let expected = solved(clean);
    assert_pins(&expected["minimum"], -std::f64::consts::PI);
    for file in files {
        let answer = solved(file);
        assert_eq!(answer["minimum"], expected["minimum"]);
        assert_eq!(answer["minimizers"], expected["minimizers"]);
    }
}

#[test]
fn bad_input_gets_its_place_and_exit_code_2() {
    let outcome = piped(&["solve", "-", "--json"], "variables\r\n  x;\r\nminimize 2x;\r\n");
    assert_eq!((outcome.code, &*outcome.stdout), (Some(2), ""));
    assert!(outcome.stderr.contains("standard input:3:11"), "{}", outcome.stderr);

    let outcome = infima(&["solve", "missing.bch"]);
    assert_eq!(outcome.code, Some(2));
    assert!(outcome.stderr.contains("cannot read missing.bch"));
    assert!(infima(&["solve", "x^2"]).stderr.contains("-f 'x^2'"));
}

#[test]
fn an_oversized_file_is_refused() {
    let outcome = piped(&["solve", "-"], vec![b' '; 65 << 20]);
    assert_eq!(outcome.code, Some(2));
    assert!(outcome.stderr.contains("limit of 64 MiB"));
}

#[test]
fn a_warning_stays_out_of_the_json() {
    let outcome = piped(&["solve", "-", "--json"], "variables x, y in [1, 2]; minimize x^2 + y");
    assert_pins(&outcome.json()["minimum"], 1.0);
    assert!(outcome.stderr.starts_with("warning: `x` is free"));
}
