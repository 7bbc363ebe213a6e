//! The program `infima-check`.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufReader, Write};
use std::process::ExitCode;

const USAGE: &str = "Checks a certificate from `infima solve MODEL --certificate FILE`.

Usage: infima-check FILE [--digest DIGEST] [--json]

It prints the theorem and exits with 0, or prints the step that fails and exits with 1.
A FILE of `-` is the standard input. With --digest, it also refuses a certificate of
any other problem. `infima digest MODEL` prints the digest of yours.";

/// The line that fails, or 0 for the whole file, and the reason.
type Failure = (u64, String);

fn check(path: &OsString, digest: Option<OsString>) -> Result<infima_check::Theorem, Failure> {
    let input: Box<dyn io::Read> = if path == "-" {
        Box::new(io::stdin())
    } else {
        let name = path.to_string_lossy().replace(char::is_control, "\u{fffd}");
        Box::new(File::open(path).map_err(|cause| (0, format!("cannot read {name}: {cause}")))?)
    };
    let theorem = infima_check::check(BufReader::new(input))
        .map_err(|refusal| (refusal.line, refusal.to_string()))?;
    if digest.is_some_and(|digest| !digest.eq_ignore_ascii_case(theorem.digest())) {
        return Err((
            0,
            format!("it is about another problem, with the digest {}", theorem.digest()),
        ));
    }
    Ok(theorem)
}

fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' | '\0'..' ' => format!("\\u{:04x}", u32::from(c)),
        _ => c.into(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

fn main() -> ExitCode {
    let (json, mut words): (Vec<_>, Vec<_>) =
        std::env::args_os().skip(1).partition(|x| x == "--json");
    let flag = words.windows(2).position(|pair| pair[0] == "--digest");
    let digest = flag.and_then(|place| words.drain(place..place + 2).next_back());
    let (text, code) = match &words[..] {
        [word] if word == "--help" || word == "-h" => (USAGE.to_owned(), 0),
        [word] if word == "--version" => (format!("infima-check {}", env!("CARGO_PKG_VERSION")), 0),
        [path] => match (check(path, digest), json.is_empty()) {
            (Ok(theorem), true) => (theorem.to_string(), 0),
            (Ok(theorem), false) => (theorem.json(), 0),
            (Err((_, reason)), true) => (format!("not verified: {reason}"), 1),
            (Err((line, reason)), false) => {
                (format!("{{\"error\": {}, \"line\": {line}}}", quoted(&reason)), 1)
            }
        },
        _ => (USAGE.to_owned(), 2),
    };
    let is_answer = code == 0 || (code == 1 && !json.is_empty());
    let written =
        if is_answer { writeln!(io::stdout(), "{text}") } else { writeln!(io::stderr(), "{text}") };
    ExitCode::from(if written.is_ok() { code } else { 2 })
}
