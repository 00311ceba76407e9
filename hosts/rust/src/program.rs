//! A loaded program.

use std::path::Path;
use std::sync::Arc;

use toy_bytecode::{FileRole, Module};

use crate::{Compiler, Diagnostic, Error, ErrorKind, Query, Result};

/// Cheap to clone, and shared by any number of threads.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) loaded: Arc<toy_vm::Program>,
    pub(crate) warnings: Arc<[Diagnostic]>,
    /// Source that is in no file.
    pub(crate) text: Option<Arc<str>>,
    /// How further goals are compiled.
    pub(crate) compiler: Compiler,
}

impl Program {
    /// Compiles TOY source.
    pub fn compile(source: &str) -> Result<Self> {
        Compiler::new().text("program", source)
    }

    /// Loads a `.tbc`, assembles a `.tasm`, or compiles any other file as TOY source.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Compiler::new().file(path)
    }

    /// Verifies and loads the contents of a `.tbc`.
    pub fn from_bytecode(bytes: &[u8]) -> Result<Self> {
        Self::decode(bytes).map_err(|reason| Error::new(ErrorKind::Bytecode, reason))
    }

    pub(crate) fn decode(bytes: &[u8]) -> Result<Self, String> {
        Self::from_module(toy_bytecode::decode(bytes).map_err(|error| error.to_string())?)
    }

    pub(crate) fn from_module(module: Module) -> Result<Self, String> {
        let verified = toy_bytecode::verify(module).map_err(|error| format!("the module does not verify: {error}"))?;
        let loaded = Arc::new(toy_vm::Program::load(verified));
        Ok(Self { loaded, warnings: Arc::default(), text: None, compiler: Compiler::new() })
    }

    /// The contents of a `.tbc`.
    pub fn to_bytecode(&self) -> Vec<u8> {
        toy_bytecode::encode(self.module())
    }

    /// The contents of a `.tasm`.
    pub fn to_assembly(&self) -> String {
        toy_assembler::disassemble(self.module())
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The goal that was compiled into the program, if there is one.
    pub fn own_goal(&self) -> Option<Query> {
        self.module().goal.as_ref().map(|goal| Query::new(self.clone(), toy_vm::Task::of_goal(goal)))
    }

    pub(crate) fn module(&self) -> &Module {
        self.loaded.module()
    }

    /// The text that was compiled, if it can still be had.
    pub(crate) fn source_text(&self, file: u32) -> Option<String> {
        let file = self.module().files.get(file as usize)?;
        let is_it = |text: &String| toy_bytecode::checksum(text.as_bytes()) == file.checksum;
        let on_disk = || {
            let is_plain_file = std::fs::metadata(&file.name).is_ok_and(|it| it.is_file() && it.len() < 1 << 28);
            Some(toy_frontend::decode_source(&std::fs::read(is_plain_file.then_some(&file.name)?).ok()?))
        };
        match file.role {
            FileRole::Goal => self.module().goal.as_ref().map(|goal| goal.text.clone()),
            FileRole::Library => toy_frontend::library_source(&file.name).map(str::to_owned).filter(is_it),
            FileRole::Program => {
                self.text.as_deref().map(str::to_owned).filter(is_it).or_else(|| on_disk().filter(is_it))
            }
        }
    }
}
