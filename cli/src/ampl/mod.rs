//! `infima STUB -AMPL`: the protocol by which AMPL, Pyomo and JuMP call a solver.

mod keywords;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use infima::{Candidate, Limit, Status};
use infima_formats::{Purpose, Sol};

use crate::answer::{Answer, Optimum};
use crate::error::Error;
use crate::exit::Exit;
use crate::input::Document;
use crate::job::Job;
use crate::report::text;
use crate::{VERSION, files, output};

/// Solves `STUB.nl` and writes `STUB.sol`. That file tells how the search ended, so the command is
/// done whenever it is written.
pub fn run(stub: &Path, arguments: &[OsString]) -> Result<Exit, Error> {
    let settings = keywords::settings(std::env::var_os("infima_options"), arguments)?;
    let job = Job::new(Purpose::Optimize, &settings.limits).saving(&settings.saving);
    let path = model_path(stub);
    let sol_path = path.with_extension("sol");
    let outputs = [("the solution", Some(&*sol_path)), settings.saving.output()];
    files::check_apart(files::of_model(&path), &outputs)?;
    let document = Document::open(&path)?;
    let blank = document.sol()?;
    job.run(
        || Ok(document),
        |solver, model| Optimum::search(&settings.apply(solver), model),
        |found, context| {
            let answer = Answer::new(found, settings.approach.goal, context);
            let summary = text::summary(&answer, &settings.tolerances, context);
            let sol = filled(blank.clone(), &answer, format!("{VERSION}: {summary}"));
            output::file(&sol_path, &sol.to_string())?;
            // The caller reads the file, so a closed or full output does not undo the answer.
            _ = output::answer(&sol.message);
            Ok(Exit::Done)
        },
    )
}

/// AMPL leaves out the extension, and Pyomo and JuMP do not. A stub may have dots of its own.
fn model_path(stub: &Path) -> PathBuf {
    let mut extended = stub.as_os_str().to_owned();
    extended.push(".nl");
    let is_whole = stub.extension().is_some_and(|extension| extension == "nl");
    if is_whole && !Path::new(&extended).exists() { stub.into() } else { extended.into() }
}

fn filled(mut sol: Sol, answer: &Answer, message: String) -> Sol {
    let [_, bound] = answer.attained_and_bound();
    sol.message = message;
    sol.point = answer.candidate.map(Candidate::point).or(answer.best_point).map(<[f64]>::to_vec);
    sol.code = result_code(answer, sol.point.is_some());
    // JuMP hands over the point of an unfinished search only on these words.
    if answer.status == Status::Limit && answer.limit == Some(Limit::Time) && sol.point.is_some() {
        sol.message += " (time limit, feasible solution)";
    }
    sol.best_bound = Some(bound);
    sol
}

/// The code 300 would claim that the objective is unbounded, which no status proves.
fn result_code(answer: &Answer, has_point: bool) -> u16 {
    let stopped = if has_point { 400 } else { 470 };
    match (answer.status, answer.limit) {
        (Status::Optimal, _) => 0,
        (Status::Precision, _) if answer.candidate.is_some() => 100,
        (Status::Infeasible, _) => 200,
        (Status::Limit, Some(Limit::Cancelled)) => stopped + 1,
        (Status::Limit, Some(Limit::Time)) => stopped + 2,
        (Status::Limit, Some(Limit::Boxes)) => stopped + 4,
        _ => stopped,
    }
}
