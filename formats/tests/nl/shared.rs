//! The files of other projects, read in place from the folder that `INFIMA_SHARED` names.

use std::path::PathBuf;

use infima::{Goal, Solver};
use infima_formats::{Direction, Error, Model, Purpose, Source};
use serde_json::{Map, Value};

use crate::portrait;

fn shared(path: &str) -> PathBuf {
    let beside = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    std::env::var_os("INFIMA_SHARED").map_or_else(beside, PathBuf::from).join(path)
}

fn open(path: PathBuf) -> Result<Model, Error> {
    Source::open(path).unwrap().read(Purpose::Optimize)
}

fn expectations() -> Map<String, Value> {
    serde_json::from_slice(&std::fs::read(shared("nl/expected.json")).unwrap()).unwrap()
}

#[test]
#[ignore = "needs INFIMA_SHARED"]
fn every_file_is_read_or_refused_by_name() {
    let files = expectations();
    assert!(files.len() > 90);
    for (name, expected) in files {
        match open(shared("nl").join(&name)) {
            Ok(_) => {}
            Err(Error::Unsupported(_)) if expected["may_refuse"] == true => {}
            Err(error) => panic!("{name}: {error}"),
        }
    }
}

#[test]
#[ignore = "needs INFIMA_SHARED"]
fn binary_files_mean_what_their_text_twins_do() {
    let texts: Vec<_> = std::fs::read_dir(shared("nl/binary-twins/text")).unwrap().collect();
    assert!(!texts.is_empty());
    for text in texts.into_iter().map(Result::unwrap) {
        let binary = shared("nl/binary-twins").join(text.file_name());
        assert_eq!(portrait(&open(binary).unwrap()), portrait(&open(text.path()).unwrap()));
    }
}

/// SCIP loosens constraints, so its values are only near the truth.
#[test]
#[ignore = "needs INFIMA_SHARED"]
fn the_bounds_agree_with_scip() {
    let (solver, mut compared) = (Solver::new().goal(Goal::Minimum).box_limit(500).threads(1), 0);
    for (name, expected) in expectations() {
        let Some(value) = expected["scip"].as_f64() else { continue };
        let model = open(shared("nl").join(&name)).unwrap();
        let problem = model.problem().unwrap();
        let bounds = match model.outline.direction {
            Direction::Minimize => solver.minimize(&problem).unwrap().minimum(),
            Direction::Maximize => solver.maximize(&problem).unwrap().maximum(),
        };
        assert!(
            (bounds - value).mig() <= 1e-4 * value.abs().max(1.0),
            "{name}: {bounds} misses {value}"
        );
        compared += 1;
    }
    assert!(compared > 10);
}
