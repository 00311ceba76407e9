//! `toy fzn --install`: writes the solver library, and the configuration by which MiniZinc finds it.

use std::path::{Path, PathBuf};

use crate::report::{self, Failure, Status};
use crate::{Outcome, files};

/// The files of the library, each after a line `%% NAME`. MiniZinc wants one for each constraint that is replaced.
const LIBRARY: &str = include_str!("library.mzn");

pub fn install(folder: Option<PathBuf>) -> Outcome {
    let is_searched = folder.is_none();
    let folder = folder.or_else(default_folder);
    let folder = folder.ok_or_else(|| Failure::Usage("there is no home folder; name one after --install".into()))?;
    let cannot_write = |error| Failure::Usage(format!("cannot write to `{}`: {error}", folder.display()));
    let library = folder.join("toy");
    std::fs::create_dir_all(&library).map_err(cannot_write)?;
    for file in LIBRARY.replace('\r', "").split("\n%% ").skip(1) {
        let (name, contents) = file.split_once('\n').unwrap_or((file, ""));
        std::fs::write(library.join(name), contents).map_err(cannot_write)?;
    }
    let program =
        std::env::current_exe().map_err(|error| Failure::Usage(format!("cannot find toy itself: {error}")))?;
    let configuration = folder.join("toy.msc");
    files::replace(&configuration, describe_solver(&program).as_bytes())?;
    report::note(&format!("wrote {}", configuration.display()));
    if !is_searched {
        report::note(&format!("MiniZinc finds it with MZN_SOLVER_PATH={}", folder.display()));
    }
    Ok(Status::Done)
}

fn default_folder() -> Option<PathBuf> {
    let (variable, folder) = if cfg!(windows) { ("APPDATA", "MiniZinc") } else { ("HOME", ".minizinc") };
    let home = std::env::var_os(variable).filter(|home| !home.is_empty())?;
    Some(Path::new(&home).join(folder).join("solvers"))
}

fn describe_solver(program: &Path) -> String {
    let program = program.display().to_string().replace('\\', "\\\\").replace('"', "\\\"");
    let version = env!("CARGO_PKG_VERSION");
    format!(
        r#"{{
  "id": "org.toy.toy",
  "name": "toy",
  "description": "Cooperating finite-domain and exact linear solvers",
  "version": "{version}",
  "mznlib": "toy",
  "executable": ["{program}", "fzn"],
  "tags": ["cp", "int", "float"],
  "stdFlags": ["-a", "-f", "-i", "-n", "-p", "-r", "-s", "-t"],
  "extraFlags": [["--max-memory", "Give up rather than use more memory", "string", "8G"]],
  "supportsMzn": false,
  "supportsFzn": true,
  "needsSolns2Out": true
}}
"#
    )
}
