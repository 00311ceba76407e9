//! The events of a run, from first to last.

use toy_vm::Style;
use toy_vm::debug::Run;

use super::Event;
use crate::{Answer, Error, Options, Program, Query, Result, Statistics};

/// Every event but the instructions. The last item is an event of the kind `End`, or an error.
pub struct Events {
    program: Program,
    style: Style,
    run: Box<Run>,
}

impl Events {
    pub fn new(query: &Query, options: &Options) -> Result<Self> {
        let (_, run) = super::start(query, options.for_machine(), options)?;
        Ok(Self { program: query.program.clone(), style: options.style, run: Box::new(run) })
    }

    /// The answer, if that is what the latest event was.
    pub fn answer(&self) -> Option<Answer> {
        self.run.answer().map(|answer| Answer::new(answer.clone(), &self.program, self.style))
    }

    pub fn statistics(&self) -> Statistics {
        let toy_vm::Statistics { answers, steps, choices, failures, collections, peak_memory, solvers, .. } =
            self.run.statistics();
        let toy_solvers::Statistics { propagations, pivots, bridges, projections, .. } = solvers;
        Statistics {
            answers,
            steps,
            choices,
            failures,
            propagations,
            pivots,
            bridges,
            projections,
            collections,
            peak_memory,
        }
    }
}

impl Iterator for Events {
    type Item = Result<Event>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.run.has_ended() {
            return None;
        }
        while !self.run.advance().is_shown {}
        Some(match self.run.take_fault() {
            Some(fault) => Err(Error::from_fault(fault, &self.program)),
            None => Ok(self.run.event()),
        })
    }
}

impl std::iter::FusedIterator for Events {}
