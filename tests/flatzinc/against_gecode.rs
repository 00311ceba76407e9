//! Whole models through `minizinc`. Gecode gets MiniZinc's own decompositions, so it checks our library too.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use crate::{Run, TOY};

#[derive(Debug, PartialEq)]
enum Finding {
    Optimum(f64),
    /// In order of their text.
    Solutions(Vec<String>),
}

fn solve(solvers: &Path, solver: &str, model: &Path) -> Finding {
    let text = std::fs::read_to_string(model).unwrap();
    let size = text.split_once("% test: ").and_then(|(_, rest)| rest.split([';', '\n']).next()).unwrap();
    let mut command = Command::new("minizinc");
    command.env("MZN_SOLVER_PATH", solvers).arg("--solver").args(solver.split(' '));
    let run = Run::from(command.args(["-a", "--non-unique", "-D", size.trim()]).arg(model).output().unwrap());
    let mut solutions: Vec<String> = run.out.split("----------").map(|part| part.trim().to_owned()).collect();
    let ending = solutions.pop().unwrap();
    let complete = if solutions.is_empty() { "=====UNSATISFIABLE=====" } else { "==========" };
    assert_eq!(ending, complete, "{solver} on {}: {}", model.display(), run.err);
    if let Some((_, rest)) = solutions.last().and_then(|best| best.split_once("objective = ")) {
        return Finding::Optimum(rest.split(';').next().unwrap().parse().unwrap());
    }
    solutions.sort();
    Finding::Solutions(solutions)
}

#[test]
fn every_model_has_the_solutions_or_the_optimum_that_gecode_finds() {
    if ["minizinc", "fzn-gecode"].iter().any(|program| Command::new(program).arg("--help").output().is_err()) {
        assert!(std::env::var_os("CI").is_none(), "minizinc and fzn-gecode must be installed");
        // The harness hides what a passing test prints with `eprintln!`, but not what it writes to the stream itself.
        let notice = "SKIPPED: the models were not held against Gecode, since minizinc or fzn-gecode is not installed";
        return writeln!(std::io::stderr(), "\n{notice}").unwrap();
    }
    let solvers = tempfile::tempdir().unwrap();
    assert!(Command::new(TOY).args(["fzn", "--install"]).arg(solvers.path()).output().unwrap().status.success());
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/flatzinc/models");
    let mut models: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    models.retain(|path| path.is_file());
    assert!(models.len() >= 25);
    for model in models {
        let expected = solve(solvers.path(), "gecode -G std", &model);
        for solver in ["toy", "toy -f -p 2"] {
            match (solve(solvers.path(), solver, &model), &expected) {
                (Finding::Optimum(found), Finding::Optimum(best)) if (found - best).abs() < 1e-6 => {}
                (found, expected) => assert_eq!(&found, expected, "{solver} on {}", model.display()),
            }
        }
    }
}
