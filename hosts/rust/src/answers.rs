//! A running query.

use toy_vm::{Status, Style, Task};

use crate::error::guarded;
use crate::parallel::Engine;
use crate::{Answer, Error, Options, Query, Result};

/// The answers of a query, found as they are asked for. An error is the last item.
pub struct Answers {
    /// With its arguments only if answers have to be matched against them.
    query: Query,
    style: Style,
    /// An error if it could not start, until that has been reported.
    machine: Result<Engine, Option<Error>>,
    has_ended: bool,
    gave_last_answer: bool,
}

/// What came of `Answers::advance`.
#[derive(Debug)]
#[non_exhaustive]
pub enum Progress {
    Answer(Answer),
    /// The steps are spent.
    Searching,
    Done,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    pub answers: u64,
    pub steps: u64,
    /// Choice points, of narrowing and labeling alike.
    pub choices: u64,
    pub failures: u64,
    pub propagations: u64,
    pub pivots: u64,
    pub bridges: u64,
    pub projections: u64,
    pub collections: u64,
    /// In bytes.
    pub peak_memory: usize,
}

impl Answers {
    pub(crate) fn new(query: &Query, options: &Options) -> Self {
        Self::on(Engine::new(query, options), query, options)
    }

    pub(crate) fn on(engine: Result<Engine, toy_vm::Fault>, query: &Query, options: &Options) -> Self {
        let Query { program, task, interface } = query;
        let machine = engine.map_err(|fault| Some(Error::from_fault(fault, program)));
        let arguments = if interface.has_inner_variables { task.arguments.clone() } else { Vec::new() };
        let query = Query { program: program.clone(), task: Task { arguments, ..*task }, interface: interface.clone() };
        Self { query, style: options.style, machine, has_ended: false, gave_last_answer: false }
    }

    /// Looks for the next answer for about this many steps, so that the caller can do other things in between.
    pub fn advance(&mut self, steps: u64) -> Result<Progress> {
        let machine = match &mut self.machine {
            Ok(_) if self.has_ended => return Ok(Progress::Done),
            Ok(machine) => machine,
            Err(error) => return error.take().map_or(Ok(Progress::Done), Err),
        };
        let progress = guarded(|| {
            let progress = machine.run(steps).and_then(|status| match status {
                Status::Answer => Ok(Progress::Answer(self.query.answer(machine.answer(self.style)?, self.style))),
                Status::Paused => Ok(Progress::Searching),
                Status::Exhausted => Ok(Progress::Done),
            });
            progress.map_err(|fault| Error::from_fault(fault, &self.query.program))
        });
        self.gave_last_answer = matches!(progress, Ok(Progress::Answer(_))) && !machine.has_choices();
        self.has_ended = matches!(progress, Ok(Progress::Done) | Err(_));
        progress
    }

    /// Of the search so far.
    pub fn statistics(&self) -> Statistics {
        self.machine.as_ref().map_or_else(|_| Statistics::default(), |machine| Statistics::of(machine.statistics()))
    }
}

impl Statistics {
    pub(crate) fn of(work: toy_vm::Statistics) -> Self {
        let toy_vm::Statistics { answers, steps, choices, failures, collections, peak_memory, solvers } = work;
        let toy_solvers::Statistics { propagations, pivots, bridges, projections, .. } = solvers;
        Self { answers, steps, choices, failures, propagations, pivots, bridges, projections, collections, peak_memory }
    }
}

impl Iterator for Answers {
    type Item = Result<Answer>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.advance(u64::MAX) {
                Ok(Progress::Answer(answer)) => return Some(Ok(answer)),
                Ok(Progress::Searching) => {}
                Ok(Progress::Done) => return None,
                Err(error) => return Some(Err(error)),
            }
        }
    }

    /// The upper bound is 0 once it is known, without more search, that no answer follows.
    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, (self.has_ended || self.gave_last_answer).then_some(0))
    }
}

impl std::iter::FusedIterator for Answers {}
