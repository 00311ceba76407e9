//! When to collect the heap and the solvers, and how large a nursery to leave.

use toy_solvers::Limit;

use crate::fault::Outcome;
use crate::memory::{Collector, Heap, Word};
use crate::operations::Operations;
use crate::parameters::Parameters;
use crate::state::{Control, Next, Replay, State, Terms};

#[derive(Default)]
pub(super) struct Collection {
    collector: Collector,
    /// Whether to collect at every chance.
    stress: bool,
    /// The solvers are collected again as soon as there are fewer choice points than this, `retries` more times.
    retry_below: usize,
    retries: u8,
}

impl Collection {
    pub fn new(stress: bool) -> Self {
        Self { stress, ..Self::default() }
    }

    pub fn collector(&self) -> &Collector {
        &self.collector
    }

    #[inline]
    pub fn is_due(&self, heap: &Heap) -> bool {
        heap.is_full() || heap.choices().len() < self.retry_below
    }

    /// Collects if that is due, and holds the machine to its limit of memory.
    pub fn look(&mut self, state: &mut State, operations: &mut Operations) -> Outcome {
        let State { terms, control, budget } = state;
        let (used, limit) = (operations.bytes(terms), terms.max_memory());
        budget.note_memory(used);
        let is_urgent = used > limit - limit / 16;
        if self.is_due(terms.heap()) || is_urgent || self.stress && !control.is_failing() {
            self.collect(terms, control, operations, is_urgent)?;
        }
        // The solvers may have all that the rest leaves. An eighth of the limit is taken to be garbage on the heap.
        let elsewhere = (operations.bytes(terms) - terms.store().bytes()).saturating_sub(limit / 8);
        terms.store_mut().watchdog.max_memory = limit.saturating_sub(elsewhere);
        Ok(())
    }

    fn collect(
        &mut self,
        terms: &mut Terms,
        control: &mut Control,
        operations: &mut Operations,
        is_urgent: bool,
    ) -> Outcome {
        let with_solvers = self.solvers_are_due(terms, control, is_urgent);
        if with_solvers {
            // They may prune differently afterwards.
            control.forgo_replay()?;
        }
        let major = with_solvers || !self.stress && self.collector.major_is_due(terms.heap());
        let survivors = control.collect(terms, &mut self.collector, major);
        if with_solvers {
            self.collect_solvers(terms, control, operations)?;
        }
        let (used, limit) = (operations.bytes(terms), terms.max_memory());
        // Any closer to the limit, and the run would do little but collect.
        if major && used > limit - limit / 8 || !terms.heap().can_address(0) {
            return Err(Limit::Memory.into());
        }
        let (nursery, range) =
            (survivors.saturating_mul(Parameters::NURSERY_WORDS_PER_SURVIVOR), Parameters::NURSERY_WORDS);
        let room = limit.saturating_sub(used) / size_of::<Word>();
        terms.heap_mut().set_nursery(nursery.clamp(*range.start(), *range.end()).min(room));
        Ok(())
    }

    fn solvers_are_due(&mut self, terms: &Terms, control: &Control, is_urgent: bool) -> bool {
        let bytes = terms.store().bytes();
        // An observer knows the solvers' variables by their ids, which a collection would give to others.
        let have_grown = !terms.is_observed()
            && bytes > Parameters::SOLVER_BYTES_WORTH_COLLECTING.max(terms.live_solver_bytes().saturating_mul(2));
        if have_grown {
            self.retries = Parameters::SOLVER_RETRIES;
        }
        let is_retry = terms.heap().choices().len() < std::mem::take(&mut self.retry_below);
        let is_stressed = self.stress && terms.heap().collections() % 4 == 3;
        let may_collect =
            control.replay() == Replay::Never || bytes > terms.max_memory() / Parameters::SOLVER_SHARE_WHILE_SPLIT;
        is_urgent || may_collect && (have_grown || is_retry || is_stressed)
    }

    fn collect_solvers(&mut self, terms: &mut Terms, control: &mut Control, operations: &mut Operations) -> Outcome {
        let mut reachable = self.collector.solver_variables().to_vec();
        reachable.extend(operations.labelings_mut().roots(terms.heap(), control.continuation()));
        match terms.collect_solvers(&reachable) {
            Err(halt) if halt.is_failure() => control.set_next(Next::Fail),
            outcome => outcome?,
        }
        if self.retries > 0 && terms.live_solver_bytes() > Parameters::SOLVER_BYTES_WORTH_COLLECTING {
            (self.retry_below, self.retries) = (terms.heap().choices().len(), self.retries - 1);
        }
        Ok(())
    }
}
