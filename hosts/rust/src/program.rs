//! A loaded program.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use toy_bytecode::{FileRole, Module};

use crate::call::Saturated;
use crate::data::Catalogue;
use crate::error::guarded;
use crate::functions::Functions;
use crate::{Diagnostic, Error, ErrorKind, Query, Result};

/// Cheap to clone, and shared by any number of threads.
#[derive(Clone)]
pub struct Program {
    pub(crate) loaded: Arc<toy_vm::Executable>,
    pub(crate) warnings: Arc<[Diagnostic]>,
    pub(crate) functions: Functions,
    pub(crate) derived: Arc<Derived>,
    /// Source that is in no file.
    #[cfg(feature = "compiler")]
    pub(crate) text: Option<Arc<str>>,
    /// How further goals are compiled.
    #[cfg(feature = "compiler")]
    pub(crate) compiler: crate::Compiler,
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files: Vec<_> = self.module().files.iter().map(|file| &file.name).collect();
        f.debug_struct("Program").field("files", &files).field("functions", &self.functions).finish_non_exhaustive()
    }
}

/// What is worked out from the module when it is first needed.
#[derive(Debug, Default)]
pub(crate) struct Derived {
    catalogue: OnceLock<Catalogue>,
    pub saturated: OnceLock<Option<Saturated>>,
}

impl Program {
    /// Loads a `.tbc`. With the `compiler` feature it also assembles a `.tasm`, and compiles any other file as source.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        #[cfg(feature = "compiler")]
        return crate::Compiler::new().file(path);
        #[cfg(not(feature = "compiler"))]
        return Self::read_bytecode(path.as_ref());
    }

    pub(crate) fn read_bytecode(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|error| Error::unreadable(path, error))?;
        let refused = |reason| Error::new(ErrorKind::Bytecode, format!("cannot load `{}`: {reason}", path.display()));
        guarded(|| Self::decode(&bytes).map_err(refused))
    }

    /// Verifies and loads the contents of a `.tbc`.
    pub fn from_bytecode(bytes: &[u8]) -> Result<Self> {
        guarded(|| Self::decode(bytes).map_err(|reason| Error::new(ErrorKind::Bytecode, reason)))
    }

    fn decode(bytes: &[u8]) -> Result<Self, String> {
        Self::from_module(toy_bytecode::decode(bytes).map_err(|error| error.to_string())?)
    }

    pub(crate) fn from_module(module: Module) -> Result<Self, String> {
        let verified = toy_bytecode::verify(module).map_err(|error| format!("the module does not verify: {error}"))?;
        let loaded = Arc::new(toy_vm::Executable::load(verified));
        Ok(Self {
            loaded,
            warnings: Arc::default(),
            functions: Functions::default(),
            derived: Arc::default(),
            #[cfg(feature = "compiler")]
            text: None,
            #[cfg(feature = "compiler")]
            compiler: crate::Compiler::new(),
        })
    }

    /// The contents of a `.tbc`.
    pub fn to_bytecode(&self) -> Vec<u8> {
        toy_bytecode::encode(self.module())
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The goal that was compiled into the program, if there is one.
    pub fn own_goal(&self) -> Option<Query> {
        self.module().goal.as_ref().map(|goal| Query::new(self.clone(), toy_vm::Task::of_goal(goal)))
    }

    /// The files that it was compiled from, as they were named then. For the command.
    #[doc(hidden)]
    pub fn source_files(&self) -> impl Iterator<Item = &Path> {
        self.module().files.iter().filter(|file| file.role == FileRole::Program).map(|file| Path::new(&file.name))
    }

    pub(crate) fn catalogue(&self) -> &Catalogue {
        self.derived.catalogue.get_or_init(|| Catalogue::new(self.module()))
    }

    pub(crate) fn module(&self) -> &Module {
        self.loaded.module()
    }
}
