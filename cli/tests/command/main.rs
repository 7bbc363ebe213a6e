//! Runs the `infima` program as its users do.

mod ampl;
mod certificate;
mod checkpoint;
mod devices;
mod feedback;
mod files;
mod input;
mod limits;
mod manual;
mod open;
mod roots;
mod solve;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

const CAMEL: &str = "models/camel.bch";
const CAMEL_MINIMUM: f64 = -1.031_628_453_489_877_4;

/// No search ends on this soon: 12 coupled variables, and minima everywhere.
const HARD: &str = "variables x[12] in [-50, 50];
    minimize sum(i=1:12, sin(i*x(i) + sum(j=1:12, cos(i*j)*x(j)))*cos(x(i)*x(13-i)) + cos(x(i)^2));";

struct Outcome {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Outcome {
    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no JSON: {}", self.stderr))
    }
}

fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_infima"));
    command.args(arguments).current_dir(checkout());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn infima(arguments: &[&str]) -> Outcome {
    piped(arguments, "")
}

fn piped(arguments: &[&str], input: impl AsRef<[u8]>) -> Outcome {
    let mut child = command(arguments).spawn().unwrap();
    // The program may refuse its input before it has read all of it.
    _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

fn solved(model: impl AsRef<[u8]>) -> Value {
    piped(&["solve", "-", "--json", "--threads", "1"], model).json()
}

fn ends(interval: &Value) -> [f64; 2] {
    let end = |end: &Value| end.as_f64().or_else(|| end.as_str()?.parse().ok()).unwrap();
    [end(&interval[0]), end(&interval[1])]
}

/// The interval holds `value`, but for the rounding of that double, and is tight around it.
#[track_caller]
fn assert_pins(interval: &Value, value: f64) {
    let ([lower, upper], scale) = (ends(interval), value.abs().max(1.0));
    assert!(
        lower <= value + 1e-15 * scale && value - 1e-15 * scale <= upper,
        "{interval} misses {value}"
    );
    assert!(upper - lower <= 1e-4 * scale, "{interval} is wide");
}
