//! `--checkpoint`: limits, signals, kills and files that do not fit.

use std::path::{Path, PathBuf};
use std::process::Child;
use std::time::Duration;
use std::{fs, thread};

use serde_json::Value;

use crate::{CAMEL, HARD, command, ends, infima};

/// It takes some ten thousand boxes.
const LONG: &str = "variables x[6] in [-5, 5];
    maximize sum(i=1:6, sin(2*x(i) + sum(j=1:6, cos(i*j + i)*x(j))) - (x(i) - 0.3)^2/40);";

/// The names of a model's file and of its checkpoint, which does not exist yet.
fn files(name: &str, model: &str) -> [String; 2] {
    let path = |end| PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name).with_extension(end);
    fs::write(path("bch"), model).unwrap();
    _ = fs::remove_file(path("ckpt"));
    ["bch", "ckpt"].map(|end| path(end).to_str().unwrap().to_owned())
}

fn boxes(answer: &Value) -> u64 {
    answer["stats"]["boxes"].as_u64().unwrap()
}

/// Waits until the file has changed, or the program has ended.
fn await_checkpoint(child: &mut Child, file: &str, before: &Option<Vec<u8>>) {
    while fs::read(file).ok() == *before && child.try_wait().unwrap().is_none() {
        thread::sleep(Duration::from_millis(1));
    }
}

#[test]
fn a_search_that_is_killed_again_and_again_ends_the_same() {
    let [model, file] = files("killed", LONG);
    let plain = infima(&["solve", &model, "--json", "--threads=1"]).json();
    let flags = ["solve", &model, "--json", "--threads=1", "--checkpoint", &file];
    for kill in 0..12 {
        let before = fs::read(&file).ok();
        let mut child = command(&flags).arg("--checkpoint-every=0").spawn().unwrap();
        await_checkpoint(&mut child, &file, &before);
        thread::sleep(Duration::from_millis(kill * 7 % 23));
        child.kill().unwrap();
        assert_eq!(child.wait_with_output().unwrap().stderr, b"");
    }
    let stored = infima(&[&flags[..], &["--box-limit=0"]].concat()).json();
    let found = infima(&flags).json();
    let ([lower, upper], [least, most]) = (ends(&found["maximum"]), ends(&plain["maximum"]));
    assert!(found["status"] == "optimal" && lower <= most && least <= upper);
    assert_eq!(found["maximizers"].as_array().map(Vec::len), Some(1));
    assert!(boxes(&stored) > 0 && 2 * boxes(&found) <= 3 * boxes(&plain));
}

#[cfg(unix)]
#[test]
fn a_signal_saves_the_search_and_prints_its_answer() {
    for signal in ["-INT", "-TERM"] {
        let [model, file] = files("signalled", HARD);
        let flags = ["solve", &model, "--json", "--threads=1", "--checkpoint", &file];
        let mut child = command(&flags).arg("--checkpoint-every=0.1").spawn().unwrap();
        await_checkpoint(&mut child, &file, &None);
        thread::sleep(Duration::from_millis(30));
        let kill = format!("kill {signal} {}", child.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let answer: Value =
            serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
        let stored = infima(&[&flags[..], &["--box-limit=0"]].concat()).json();
        assert_eq!(answer["limit"], "cancelled");
        assert_eq!((boxes(&stored), &stored["minimum"]), (boxes(&answer), &answer["minimum"]));
    }
}

/// A limit on the size of files stands for a disk that fills up.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_last_file_and_the_answer() {
    let [model, file] = files("full", HARD);
    let flags = ["solve", &model, "--json", "--box-limit=300", "--checkpoint", &file];
    infima(&flags);
    let before = fs::read(&file).unwrap();
    let script =
        ["-c", "trap '' XFSZ; ulimit -f 8; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_infima")];
    let output = std::process::Command::new("sh").args(script).args(flags).output().unwrap();
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.code() == Some(2) && boxes(&answer) >= 600);
    assert!(String::from_utf8(output.stderr).unwrap().contains("full.ckpt cannot be written"));
    assert!(fs::read(&file).unwrap() == before && !Path::new(&format!("{file}.partial")).exists());
}

#[test]
fn roots_resume_and_other_files_are_refused() {
    let [model, file] = files("sines", "variables x in [-100, 100]; constraints sin(x) = 0; end");
    let flags = ["roots", &model, "--json", "--checkpoint", &file];
    let first = infima(&[&flags[..], &["--box-limit=20"]].concat()).json();
    let stored = infima(&[&flags[..], &["--box-limit=0"]].concat()).json();
    assert!(first["status"] == "limit" && boxes(&stored) == boxes(&first));
    assert_eq!(infima(&flags).json()["proven"], 63);

    let refusal = |file: &str| infima(&["solve", CAMEL, "--checkpoint", file]).stderr;
    assert_eq!(refusal(&file), format!("error: {file} holds another kind of search\n"));
    assert_eq!(refusal(&model), format!("error: {model} is no checkpoint of infima's\n"));
    assert_eq!(infima(&["solve", CAMEL, "--checkpoint-every=1"]).code, Some(2));
}

#[cfg(unix)]
#[test]
fn a_link_in_the_place_of_the_draft_is_not_followed() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("linked-draft");
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("precious"), "data").unwrap();
    std::os::unix::fs::symlink("precious", folder.join("search.partial")).unwrap();
    let file = folder.join("search");
    let outcome =
        infima(&["solve", "-f", "x", "-v", "x in [0, 1]", "--checkpoint", file.to_str().unwrap()]);
    assert!(outcome.code == Some(2) && outcome.stderr.contains("in the way"), "{}", outcome.stderr);
    assert_eq!(fs::read_to_string(folder.join("precious")).unwrap(), "data");
}
