//! The stepper, the trace, the search tree and the progress line.

mod lines;
mod replay;
#[cfg(unix)]
mod terminal;
mod trace;

use std::io::Write;
use std::process::{Command, Stdio};

const TOY: &str = env!("CARGO_BIN_EXE_toy");
const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const MODEL: &str = "tests/stepper/model.toy";
const DEADLINE: &str = "examples/deadline.toy";

struct Run {
    status: i32,
    out: String,
    err: String,
}

fn toy(arguments: &[&str], input: &str) -> Run {
    let mut command = Command::new(TOY);
    command.args(arguments).current_dir(ROOT).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

/// Each line with single blanks between its words.
fn squeezed(text: &str) -> Vec<String> {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

/// Each of the wanted texts is within a line, and a later one than the text before it.
#[track_caller]
fn assert_in_order(text: &str, wanted: &[&str]) {
    let lines = squeezed(text);
    let mut rest = lines.iter();
    for wanted in wanted {
        assert!(rest.any(|line| line.contains(wanted)), "`{wanted}` is missing or out of order in:\n{text}");
    }
}
