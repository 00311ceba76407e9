//! The heap together with what constrains its variables: the solvers, and the goals that wait.
//!
//! Whatever takes only `Terms` is deterministic. It can bind, post and fail, but not evaluate or make a choice.

mod goals;
mod observation;
mod variables;

use std::sync::Arc;

use toy_bytecode::Primitive;
use toy_solvers::{Event, Limit, Mark, Origin, Store, Unknown};

use crate::fault::{Halt, Outcome};
use crate::memory::{Frame, Heap, Sort, Symbolic, Word};
use crate::parameters::Parameters;
use crate::program::Code;
use goals::Goals;
pub(crate) use goals::Pending;
pub(crate) use observation::Observation;
pub(crate) use variables::Resolved;

/// Watches a run, and cannot change it. Without one, each observation costs a single test.
pub(crate) trait Observer: Send + Sync {
    /// `earlier` is what the solvers have done since the last observation, if they record it.
    fn see(&self, observation: Observation, earlier: Vec<Event>, terms: &Terms);
}

pub(crate) struct Terms {
    code: Arc<Code>,
    heap: Heap,
    store: Store,
    goals: Goals,
    /// The slot that the running operation serves, and the continuation that it began with.
    site: u32,
    caller: Frame,
    /// Counts what was done to the solvers and the outside world, and choices that left no choice point.
    effects: u64,
    observer: Option<Arc<dyn Observer>>,
    max_memory: usize,
    has_tolerance: bool,
    first_mark: Mark,
    /// What the solvers held when they were last known to hold no garbage.
    live_solver_bytes: usize,
}

impl Terms {
    pub fn new(code: Arc<Code>, mut store: Store, has_tolerance: bool) -> Self {
        Self {
            heap: Heap::new(code.image()),
            code,
            first_mark: store.mark(),
            max_memory: store.watchdog.max_memory,
            store,
            goals: Goals::new(),
            site: 0,
            caller: Frame::BOTTOM,
            effects: 0,
            observer: None,
            has_tolerance,
            live_solver_bytes: 0,
        }
    }

    #[inline(always)]
    pub fn code(&self) -> &Code {
        &self.code
    }

    #[inline(always)]
    pub fn heap(&self) -> &Heap {
        &self.heap
    }

    #[inline(always)]
    pub fn heap_mut(&mut self) -> &mut Heap {
        &mut self.heap
    }

    #[inline(always)]
    pub fn code_and_heap(&mut self) -> (&Code, &mut Heap) {
        (&self.code, &mut self.heap)
    }

    #[inline(always)]
    pub fn store(&self) -> &Store {
        &self.store
    }

    /// For all but new constraints, which go through `solvers`.
    #[inline(always)]
    pub fn store_mut(&mut self) -> &mut Store {
        &mut self.store
    }

    /// The store, ready for a constraint of the running operation.
    pub fn solvers(&mut self) -> &mut Store {
        self.note_effect();
        self.store.set_origin(Origin(self.blame(self.caller, Parameters::ORIGIN_FRAMES)));
        &mut self.store
    }

    /// Whether bridges are only approximate.
    pub fn has_tolerance(&self) -> bool {
        self.has_tolerance
    }

    #[inline(always)]
    pub fn note_effect(&mut self) {
        self.effects += 1;
    }

    pub fn effects(&self) -> u64 {
        self.effects
    }

    /// An operation that no solver is told of yet.
    pub fn symbolic(&mut self, operation: Symbolic, sort: Sort, left: Word, right: Word) -> Word {
        self.heap.symbolic(operation, sort, self.site, [left, right]).word()
    }

    pub fn suspend_primitive(&mut self, primitive: Primitive, arguments: &[Word]) -> Outcome<Word> {
        let symbol = self.code.import(primitive).ok_or_else(|| Halt::ill_typed("an imported primitive"))?;
        Ok(self.heap.suspend(symbol, arguments).word())
    }

    /// A call of a constraint, as a truth value that is still open.
    pub fn open_call(&mut self, primitive: Primitive, arguments: &[Word]) -> Outcome<Word> {
        let call = self.suspend_primitive(primitive, arguments)?;
        Ok(self.symbolic(Symbolic::Call, Sort::Int, call, Word::TRUE))
    }

    /// The primitive and the arguments, if the word is a suspended call of one.
    pub fn suspended_primitive(&self, call: Word) -> Option<(Primitive, &[Word])> {
        let header = self.heap.content(call.as_cell()?).header()?;
        Some((self.code.callee(header.symbol())?.primitive?, self.heap.parts(call)))
    }
}

/// Places, for errors and explanations.
impl Terms {
    #[inline]
    pub fn begin_operation(&mut self, site: u32, caller: Frame) {
        (self.site, self.caller) = (site, caller);
    }

    #[inline]
    pub fn site(&self) -> u32 {
        self.site
    }

    #[inline]
    pub fn set_site(&mut self, site: u32) {
        self.site = site;
    }

    /// The innermost slot with a place in the program, looking through at most `depth` frames.
    pub fn blame(&self, continuation: Frame, depth: usize) -> u32 {
        let callers = self.heap.frames(continuation).take(depth).map(|frame| self.heap.slot_of(frame));
        std::iter::once(self.site).chain(callers).find(|&slot| self.code.note(slot).in_program).unwrap_or(0)
    }

    pub fn set_observer(&mut self, observer: Arc<dyn Observer>) {
        self.observer = Some(observer);
    }

    pub fn is_observed(&self) -> bool {
        self.observer.is_some()
    }

    #[inline(always)]
    pub fn observe(&mut self, observation: impl FnOnce() -> Observation) {
        if self.is_observed() {
            self.tell_observer(observation());
        }
    }

    #[inline(always)]
    pub fn fail_on(&mut self, observation: Observation) -> Halt {
        self.observe(|| observation);
        Halt::FAIL
    }

    #[cold]
    #[inline(never)]
    fn tell_observer(&mut self, observation: Observation) {
        let earlier = self.store.take_events();
        if let Some(observer) = &self.observer {
            observer.see(observation, earlier, self);
        }
    }
}

/// Time and memory.
impl Terms {
    /// Counts steps of a long operation.
    #[inline]
    pub fn spend(&mut self, steps: u64) -> Outcome {
        Ok(self.store.watchdog.spend(steps)?)
    }

    pub fn bytes(&self) -> usize {
        self.heap.bytes() + self.store.bytes()
    }

    /// The limit for the whole machine.
    pub fn max_memory(&self) -> usize {
        self.max_memory
    }

    /// For operations that may allocate a great deal before the next checkpoint.
    pub fn allow_bytes(&self, bytes: usize) -> Outcome {
        if bytes <= self.max_memory && self.heap.can_address(bytes) { Ok(()) } else { Err(Limit::Memory.into()) }
    }

    pub fn live_solver_bytes(&self) -> usize {
        self.live_solver_bytes
    }

    pub fn note_solvers_are_live(&mut self) {
        self.live_solver_bytes = self.store.bytes();
    }

    /// Drops what the solvers have made since the newest choice point and `reachable` does not need.
    pub fn collect_solvers(&mut self, reachable: &[Unknown]) -> Outcome {
        let newest = self.heap.choices().last().map_or(self.first_mark, |choice| choice.restored.solvers);
        let outcome = self.store.collect(newest, reachable);
        self.note_solvers_are_live();
        Ok(outcome?)
    }

    /// The list of entries, as a root for the collector and for a choice point.
    #[inline(always)]
    pub fn pending_list(&self) -> Word {
        self.goals.pending()
    }

    #[inline(always)]
    pub fn restore_pending_list(&mut self, pending: Word) {
        self.goals.restore(pending);
    }

    /// After a collection.
    pub fn move_pending_list(&mut self, pending: Word) {
        self.goals.restore(pending);
        self.goals.forget_watchers();
    }
}
