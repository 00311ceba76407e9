//! Watches a query run: every [`Event`] in order, or a [`Stepper`] that moves both ways and shows the whole state.
//!
//! Calls are as written only in a program that was compiled without the optimiser.
//!
//! ```
//! # #[cfg(feature = "compiler")] {
//! use toy::stepper::{Motion, Stepper};
//!
//! let program = toy::Compiler::new().optimise(false).text("model", "small X :- domain [X] 1 3, X #> 5")?;
//! let mut stepper = Stepper::new(&program.goal("small X")?, &toy::Options::new())?;
//! stepper.go(Motion::Failure)?;
//! let why: Vec<&str> = stepper.view().why.iter().map(|fact| fact.text.as_str()).collect();
//! assert_eq!(why, ["X #> 5 cannot hold", "X in 1..3"]);
//! # }
//! # Ok::<(), toy::Error>(())
//! ```

mod events;
mod motion;
mod traps;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use events::Events;
use motion::Journey;
pub use motion::{Arrival, Motion};
pub use toy_vm::debug::{Call, Event, EventKind, Fact, Location, Variable, View};
use toy_vm::debug::{Instrumented, Run, Tick};
use traps::Traps;

use crate::{Error, ErrorKind, Options, Program, Query, Result};

/// A run that can be stopped, looked at and taken back.
///
/// Going back replays the run from its start, without repeating its input, output or host functions.
pub struct Stepper {
    program: Program,
    instrumented: Arc<Instrumented>,
    run: Run,
    /// Where the user stands, which need not be where `run` does.
    here: Seen,
    /// Recent places by their time, so that short moves need no replay.
    seen: BTreeMap<u64, Seen>,
    journey: Option<Journey>,
    traps: Traps,
    error: Option<Error>,
}

#[derive(Clone)]
struct Seen {
    tick: Tick,
    view: Arc<View>,
}

impl Stepper {
    /// It stands at the first event. A timeout among the options is ignored.
    pub fn new(query: &Query, options: &Options) -> Result<Self> {
        let machine = toy_vm::Options { deadline: None, ..query.machine_options(options) };
        let (instrumented, mut run) = start(query, machine, options)?;
        let here = Seen { tick: run.advance(), view: Arc::new(run.view()) };
        let (program, traps) = (query.program.clone(), Traps::default());
        Ok(Self { program, instrumented, run, here, seen: BTreeMap::new(), journey: None, traps, error: None })
    }

    /// The state at the event where it stands. Looking evaluates nothing.
    pub fn view(&self) -> &Arc<View> {
        &self.here.view
    }

    /// What went wrong, while it stands at an event of the kind `Error`.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref().filter(|_| self.here.tick.kind == EventKind::Error)
    }

    /// The lines of a [`Location`]'s file, unless it is gone or has changed since it was compiled.
    pub fn source(&self, file: &str) -> Option<&[String]> {
        self.instrumented.source(file)
    }
}

fn start(query: &Query, machine: toy_vm::Options, options: &Options) -> Result<(Arc<Instrumented>, Run)> {
    let program = &query.program;
    let instrumented = Arc::new(instrument(program).map_err(|reason| Error::new(ErrorKind::Usage, reason))?);
    let run = Run::new(instrumented.clone(), query.task.clone(), machine, options.style);
    Ok((instrumented, run.map_err(|fault| Error::from_fault(fault, program))?))
}

#[cfg(feature = "compiler")]
fn instrument(program: &Program) -> Result<Instrumented, String> {
    let listing = toy_assembler::Listing::new(program.module());
    let list = |code: &[_]| code.iter().map(|instruction| listing.instruction(instruction)).collect();
    Instrumented::new(program.loaded.clone(), |file| program.source_text(file), list)
}

/// Without the compiler there is no source, and an instruction is shown by its name alone.
#[cfg(not(feature = "compiler"))]
fn instrument(program: &Program) -> Result<Instrumented, String> {
    let list = |code: &[toy_bytecode::Instruction]| code.iter().map(|it| it.info().name.to_owned()).collect();
    Instrumented::new(program.loaded.clone(), |_| None, list)
}
