//! The commands that check files and turn one kind into another.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use toy::Program;

use crate::Outcome;
use crate::arguments::Source;
use crate::report::{self, Failure, Status};

pub fn check(file: &Path) -> Outcome {
    report::warnings(Program::load(file)?.warnings());
    Ok(Status::Done)
}

pub fn compile(source: &Source, output: Option<PathBuf>) -> Outcome {
    write_bytecode(&source.load()?, &source.file, output)
}

pub fn assemble(file: &Path, output: Option<PathBuf>) -> Outcome {
    write_bytecode(&Program::load(file)?, file, output)
}

pub fn disassemble(file: &Path, output: Option<PathBuf>) -> Outcome {
    let text = Program::load(file)?.to_assembly();
    match output {
        Some(output) => write_result(file, &output, text.as_bytes())?,
        None => io::stdout().write_all(text.as_bytes())?,
    }
    Ok(Status::Done)
}

fn write_bytecode(program: &Program, input: &Path, output: Option<PathBuf>) -> Outcome {
    write_result(input, &output.unwrap_or_else(|| input.with_extension("tbc")), &program.to_bytecode())?;
    Ok(Status::Done)
}

fn write_result(input: &Path, output: &Path, contents: &[u8]) -> Outcome<()> {
    if output.canonicalize().is_ok_and(|output| input.canonicalize().is_ok_and(|input| input == output)) {
        return Err(Failure::Usage(format!("the output would replace `{}`; name another with -o", input.display())));
    }
    replace(output, contents)
}

/// Readers see the old file or the new one, never a part of either.
pub fn replace(path: &Path, contents: &[u8]) -> Outcome<()> {
    let write = || {
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let existing = path.metadata().ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            // A device or a pipe is written to, not replaced.
            return std::fs::write(&path, contents);
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        file.write_all(contents)?;
        if let Some(existing) = existing {
            file.as_file().set_permissions(existing.permissions())?;
        }
        file.as_file().sync_all()?;
        file.persist(&path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| Failure::Usage(format!("cannot write `{}`: {error}", path.display())))
}
