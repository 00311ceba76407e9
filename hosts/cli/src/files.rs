//! The commands that check files and turn one kind into another.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use toy::Program;
use toy::internal::{is_same_file, replace_file};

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
    let program = Program::load(file)?;
    let text = program.to_assembly();
    match output {
        Some(output) => write_result(&program, file, &output, text.as_bytes())?,
        None => io::stdout().write_all(text.as_bytes())?,
    }
    Ok(Status::Done)
}

fn write_bytecode(program: &Program, input: &Path, output: Option<PathBuf>) -> Outcome {
    write_result(program, input, &output.unwrap_or_else(|| input.with_extension("tbc")), &program.to_bytecode())?;
    Ok(Status::Done)
}

fn write_result(program: &Program, input: &Path, output: &Path, contents: &[u8]) -> Outcome<()> {
    spare_sources(program.source_files().chain([input]), output)?;
    replace(output, contents)
}

/// Refuses an output that is one of the sources, under whatever name.
pub fn spare_sources<'a>(mut sources: impl Iterator<Item = &'a Path>, output: &Path) -> Outcome<()> {
    let Some(source) = sources.find(|source| is_same_file(source, output)) else { return Ok(()) };
    let (output, source) = (output.display(), source.display());
    Err(Failure::Usage(format!("`{output}` would replace `{source}`: it is the program's source; name another file")))
}

pub fn replace(path: &Path, contents: &[u8]) -> Outcome<()> {
    replace_file(path, contents).map_err(|error| Failure::Usage(format!("cannot write `{}`: {error}", path.display())))
}
