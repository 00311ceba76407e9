//! toy as a MiniZinc solver.

mod against_gecode;
mod builtins;
mod floats;
mod mistakes;
mod protocol;

use std::process::{Command, Output};

const TOY: &str = env!("CARGO_BIN_EXE_toy");

struct Run {
    status: i32,
    out: String,
    err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code().unwrap_or(-1), out: text(output.stdout), err: text(output.stderr) }
    }
}

/// A folder that holds `model.fzn`.
fn folder_with(model: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("model.fzn"), model).unwrap();
    folder
}

fn toy_in(folder: &tempfile::TempDir, arguments: &str) -> Run {
    Command::new(TOY).args(arguments.split_whitespace()).current_dir(folder).output().unwrap().into()
}

fn fzn(flags: &str, model: &str) -> Run {
    toy_in(&folder_with(model), &format!("fzn {flags} model.fzn"))
}

/// On one line, with `|` for the line that ends a solution.
fn printed(flags: &str, model: &str) -> String {
    let run = fzn(flags, model);
    assert_eq!((run.status, run.err.as_str()), (0, ""));
    run.out.replace("----------", "|").trim_end().replace('\n', " ")
}
