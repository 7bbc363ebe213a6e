//! `infima STUB -AMPL`: the protocol by which AMPL, Pyomo and JuMP call a solver.

mod keywords;
mod words;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use infima::{Candidate, Limit, Status};
use infima_formats::{Purpose, Sol};

use self::keywords::Keywords;
use crate::answer::{Answer, Optimum};
use crate::error::Error;
use crate::exit::Exit;
use crate::input::Document;
use crate::job::Job;
use crate::options::Tolerances;
use crate::report::text;
use crate::{VERSION, files, output};

/// Who gets the answer.
#[derive(Clone, Copy, PartialEq)]
pub enum Caller {
    /// A modelling system, which says `-AMPL`. It gets `STUB.sol` and the message, whatever `wantsol` is.
    System,
    /// Someone who says with `wantsol` what to write and print.
    Person,
}

/// The bits of `wantsol`. The bit 4 asks for dual values, of which there are none.
const WRITE_FILE: u8 = 1;
const PRINT_POINT: u8 = 2;
const HIDE_MESSAGE: u8 = 8;

/// Whether these arguments after a stub hold the option `wantsol`.
pub fn asks_for_solution(arguments: &[OsString]) -> bool {
    arguments
        .iter()
        .any(|argument| argument.to_string_lossy().to_lowercase().starts_with("wantsol"))
}

/// Solves `STUB.nl` and writes `STUB.sol`. That file tells how the search ended, so the command is
/// done whenever it is written.
pub fn run(stub: &Path, arguments: &[OsString], caller: Caller) -> Result<Exit, Error> {
    let Keywords { settings, objno, outlev, wantsol } =
        keywords::read(std::env::var_os("infima_options"), arguments)?;
    let wants = |bit: u8| bit & if caller == Caller::System { WRITE_FILE } else { wantsol } != 0;
    let job = Job::new(Purpose::Optimize, &settings.limits).saving(&settings.saving);
    let path = model_path(stub);
    let sol_path = path.with_extension("sol");
    let outputs = [("the solution", Some(&*sol_path)), settings.saving.output()];
    files::check_apart(files::of_model(&path), &outputs)?;
    let document = objno.into_iter().fold(Document::open(&path)?, Document::with_objective);
    let blank = document.sol()?;
    job.run(
        || Ok(document),
        |solver, model| Optimum::search(&settings.apply(solver), model),
        |found, context| {
            let answer = Answer::new(found, settings.approach.goal, context);
            let summary = text::summary(&answer, &settings.tolerances, context);
            let message = format!("{VERSION}: {summary}");
            let sol = filled(blank.clone(), &answer, &settings.tolerances, message);
            if wants(WRITE_FILE) {
                output::file(&sol_path, &sol.to_string())?;
            }
            let printed = [
                (outlev > 0).then(|| text::optimum(&answer, &settings, context)),
                (!wants(HIDE_MESSAGE)).then(|| sol.message.clone()),
                listing(&sol, context.names()).filter(|_| wants(PRINT_POINT)),
            ];
            let printed = printed.iter().flatten().try_for_each(|text| output::answer(text));
            // Where there is a file, a closed or full output does not undo the answer.
            if !wants(WRITE_FILE) {
                printed?;
            }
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

/// Each variable's name and value, on a line.
fn listing(sol: &Sol, names: Option<&[String]>) -> Option<String> {
    let lines = names?.iter().zip(sol.point.as_ref()?).map(|(name, x)| format!("{name} {x:?}"));
    Some(lines.collect::<Vec<_>>().join("\n"))
}

fn filled(mut sol: Sol, answer: &Answer, tolerances: &Tolerances, message: String) -> Sol {
    let [_, bound] = answer.attained_and_bound();
    sol.message = message;
    sol.point = answer.candidate.map(Candidate::point).or(answer.best_point).map(<[f64]>::to_vec);
    let is_near =
        answer.candidate.is_some_and(|candidate| is_near(candidate.value(), bound, tolerances));
    sol.code = result_code(answer, sol.point.is_some(), is_near);
    // JuMP hands over the point of an unfinished search only on these words.
    if answer.status == Status::Limit && answer.limit == Some(Limit::Time) && sol.point.is_some() {
        sol.message += " (time limit, feasible solution)";
    }
    sol.best_bound = Some(bound);
    sol
}

/// Whether a candidate's value is within the tolerance of the proven bound. One that is far better than
/// the bound owes that to the constraints that it breaks.
fn is_near(value: f64, bound: f64, tolerances: &Tolerances) -> bool {
    let gap = (value - bound).abs();
    let allowed = tolerances.abs_tol.max(tolerances.rel_tol * value.abs().min(bound.abs()));
    gap.is_finite() && gap <= allowed
}

/// Modelling systems take the code 100 for an optimum, so it needs a candidate that is near the bound.
/// The code 300 would claim that the objective is unbounded, which no status proves.
fn result_code(answer: &Answer, has_point: bool, is_near: bool) -> u16 {
    let stopped = if has_point { 400 } else { 470 };
    match (answer.status, answer.limit) {
        (Status::Optimal, _) => 0,
        (Status::Precision, _) if is_near => 100,
        (Status::Infeasible, _) => 200,
        (Status::Limit, Some(Limit::Cancelled)) => stopped + 1,
        (Status::Limit, Some(Limit::Time)) => stopped + 2,
        (Status::Limit, Some(Limit::Boxes)) => stopped + 4,
        _ => stopped,
    }
}
