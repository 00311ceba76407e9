//! The events of a run, from first to last.

use toy_vm::Style;
use toy_vm::debug::Run;

use super::Event;
use crate::{Answer, Error, Options, Query, Result, Statistics};

/// Every event but the instructions. The last item is an event of the kind `End`, or an error.
pub struct Events {
    query: Query,
    style: Style,
    run: Box<Run>,
}

impl Events {
    pub fn new(query: &Query, options: &Options) -> Result<Self> {
        let (_, run) = super::start(query, query.machine_options(options), options)?;
        Ok(Self { query: query.clone(), style: options.style, run: Box::new(run) })
    }

    /// The answer, if that is what the latest event was.
    pub fn answer(&self) -> Option<Answer> {
        self.run.answer().map(|answer| self.query.answer(answer.clone(), self.style))
    }

    pub fn statistics(&self) -> Statistics {
        Statistics::of(self.run.statistics())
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
            Some(fault) => Err(Error::from_fault(fault, &self.query.program)),
            None => Ok(self.run.event()),
        })
    }
}

impl std::iter::FusedIterator for Events {}
