//! No output takes the place of a file that the user still needs.

use std::fs;
use std::path::PathBuf;

use crate::{CAMEL, checkout, infima};

/// A path in a new folder that also holds a copy of the camel, as `model.bch`.
fn folder(name: &str) -> impl Fn(&str) -> String {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("files").join(name);
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    fs::copy(checkout().join(CAMEL), folder.join("model.bch")).unwrap();
    move |file| folder.join(file).to_str().unwrap().to_owned()
}

#[test]
fn no_output_replaces_the_model_under_any_name() {
    let path = folder("model");
    let (model, text) = (path("model.bch"), fs::read(path("model.bch")).unwrap());
    fs::hard_link(&model, path("alias")).unwrap();
    for flag in ["--certificate", "--plot", "--checkpoint"] {
        for name in ["model.bch", "./model.bch", "alias"] {
            let outcome = infima(&["solve", &model, flag, &path(name)]);
            assert_eq!((outcome.code, &*outcome.stdout), (Some(2), ""), "{flag} {name}");
            assert_eq!(fs::read(&model).unwrap(), text);
        }
    }
}

#[test]
fn no_output_replaces_another_or_a_saved_search() {
    let path = folder("outputs");
    let (model, file) = (path("model.bch"), path("file"));
    let both = infima(&["solve", &model, "--certificate", &file, "--plot", &file]);
    assert!(both.stderr.contains("would replace") && !fs::exists(&file).unwrap());
    infima(&["solve", &model, "--checkpoint", &file]);
    let saved = fs::read(&file).unwrap();
    for flag in ["--certificate", "--plot"] {
        assert!(infima(&["solve", &model, flag, &file]).stderr.contains("saved search"), "{flag}");
        assert_eq!(fs::read(&file).unwrap(), saved);
    }
}

#[test]
fn a_certificate_has_the_digest_of_its_model_alone() {
    let path = folder("digest");
    let answer = infima(&["solve", CAMEL, "--json", "--certificate", &path("proof")]).json();
    let digest = |arguments: &[&str]| infima(&[&["digest"], arguments].concat()).stdout;
    assert_eq!(answer["certificate"]["digest"], digest(&[&path("model.bch")]).trim());
    let line = ["-f", "x", "-v", "x in [0, 1]", "-c", "x >= 0.5"];
    for change in [&["--maximize"][..], &["--feas-tol", "1e-9"], &["-c", "x >= 0.1"]] {
        let other = digest(&[&line, change].concat());
        assert!(other.trim().len() == 64 && other != digest(&line), "{change:?}");
    }
}

#[test]
fn a_run_that_writes_no_certificate_leaves_no_older_one() {
    let proof = folder("stale")("proof");
    for failing in [&[CAMEL, "--box-limit", "1"][..], &["-f", "x +", "-v", "x in [0, 1]"]] {
        assert_eq!(infima(&["solve", CAMEL, "--certificate", &proof]).code, Some(0));
        infima(&[&["solve", "--certificate", &proof], failing].concat());
        assert!(!fs::exists(&proof).unwrap(), "{failing:?}");
    }
}

#[test]
fn a_name_cannot_control_the_terminal() {
    let outcome = infima(&["solve", "absent\u{1b}[2J.bch"]);
    assert!(outcome.stderr.contains("absent\\u001b[2J"), "{:?}", outcome.stderr);
}
