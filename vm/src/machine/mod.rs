//! The loop that passes control between the interpreter and the operations.
//!
//! A turn is `interpret`, `perform` and `proceed`, and now and then a `checkpoint`. The stepper takes the same turns, one
//! at a time.

mod collection;
mod options;

use std::sync::Arc;

use crate::data::{Answer, Style};
use crate::fault::{Fault, Halt, Outcome};
use crate::interpreter::{self, Core, Executable, Exit};
use crate::memory::Word;
use crate::operations::{self, Labelings, Operations, Supervision, Task, World};
use crate::state::{Budget, Control, Deepening, Next, Resume, State, Statistics, Step, Terms};
use collection::Collection;
pub use options::Options;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// `Machine::answer` reads it; running again looks for the next.
    Answer,
    Exhausted,
    /// The budget is spent; running again goes on.
    Paused,
}

pub struct Machine {
    core: Core,
    operations: Operations,
    collection: Collection,
}

impl Machine {
    pub fn new(executable: Arc<Executable>, task: Task, options: Options) -> Result<Self, Fault> {
        let code = executable.code();
        let mut terms = Terms::new(code.clone(), options.store(), !options.tolerance.is_zero());
        let mut control = Control::new(code, options.iterative_deepening.then(Deepening::default));
        control.then(&mut terms, Resume::Start);
        let mut world = World::new(options.host);
        if options.iterative_deepening {
            world.record_from_start();
        }
        let operations =
            Operations::new(code, task, options.count_only, world).map_err(|halt| halt.into_fault(None))?;
        let state = State { terms, control, budget: Budget::new(options.stress || options.iterative_deepening) };
        Ok(Self { core: Core::new(executable, state), operations, collection: Collection::new(options.stress) })
    }

    /// Runs for about `budget` steps at most. After a fault the machine is exhausted.
    pub fn run(&mut self, budget: u64) -> Result<Status, Fault> {
        self.run_under(None, budget)
    }

    /// The answer that `run` has just stopped at.
    pub fn answer(&mut self, style: Style) -> Result<Answer, Fault> {
        self.operations.read_answer(&mut self.core.state_mut().terms, style).map_err(|halt| halt.into_fault(None))
    }

    /// After an answer: whether anything is left to try.
    pub fn has_choices(&self) -> bool {
        !self.state().terms.heap().choices().is_empty()
    }

    pub fn statistics(&self) -> Statistics {
        let statistics = self.state().statistics();
        Statistics { peak_memory: statistics.peak_memory.max(self.operations.bytes(&self.state().terms)), ..statistics }
    }
}

/// For the stepper and for splitting.
impl Machine {
    pub(crate) fn state(&self) -> &State {
        self.core.state()
    }

    pub(crate) fn labelings(&self) -> &Labelings {
        self.operations.labelings()
    }

    pub(crate) fn state_mut(&mut self) -> &mut State {
        self.core.state_mut()
    }

    pub(crate) fn state_and_labelings(&mut self) -> (&mut State, &mut Labelings) {
        (self.core.state_mut(), self.operations.labelings_mut())
    }

    pub(crate) fn world(&mut self) -> &mut World {
        self.operations.world()
    }

    /// What the last collection made of a word from just before it, if it kept the object.
    pub(crate) fn relocated(&self, word: Word) -> Option<Word> {
        self.collection.collector().relocated(word)
    }

    pub(crate) fn run_under(&mut self, supervisor: Supervision, budget: u64) -> Result<Status, Fault> {
        let outcome = self.run_until(supervisor, self.state().steps().saturating_add(budget));
        // The host may never come back.
        let flushed = self.world().flush();
        outcome.and_then(|status| flushed.map(|()| status)).map_err(|halt| self.abandon(halt))
    }

    /// Ends the run.
    pub(crate) fn abandon(&mut self, halt: Halt) -> Fault {
        let State { terms, control, .. } = self.state_mut();
        let place = terms.code().place(terms.blame(control.continuation(), usize::MAX));
        control.abandon(terms);
        halt.into_fault(place)
    }

    fn run_until(&mut self, mut supervisor: Supervision, last_step: u64) -> Outcome<Status> {
        self.refuel(last_step);
        loop {
            let outcome = match self.interpret()? {
                Exit::Exhausted => return self.finish().map(|()| Status::Exhausted),
                _ if self.must_fail(&mut supervisor)? => Err(Halt::FAIL),
                exit => self.perform(supervisor.as_deref_mut(), exit),
            };
            self.proceed(outcome)?;
            if self.must_fail(&mut supervisor)? {
                self.state_mut().control.set_next(Next::Fail);
            }
            if self.stops_at_answer() {
                return Ok(Status::Answer);
            }
            if self.is_checkpoint_due() {
                self.checkpoint(last_step)?;
                if self.state().steps() >= last_step {
                    return Ok(Status::Paused);
                }
            }
        }
    }

    #[inline(always)]
    fn must_fail(&mut self, supervisor: &mut Supervision) -> Outcome<bool> {
        supervisor.as_mut().map_or(Ok(false), |it| it.steer(self.core.state_mut(), self.operations.labelings()))
    }

    #[inline(always)]
    pub(crate) fn interpret(&mut self) -> Outcome<Exit> {
        self.operations.drop_answer();
        interpreter::interpret(&mut self.core)
    }

    /// Does what the interpreter stopped for.
    #[inline(always)]
    pub(crate) fn perform(&mut self, supervisor: Supervision, exit: Exit) -> Step {
        let state = self.core.state_mut();
        match exit {
            Exit::Slow(slot) => self.operations.slow_path(state, supervisor, slot),
            Exit::Resume(value) => self.operations.resume(state, supervisor, value),
            Exit::Reentered(cell) => operations::postpone_woken_goal(&mut state.terms, &mut state.control, cell),
            Exit::Pause(next) => {
                state.terms.set_site(if let Next::Call(call) = next { call.entry().slot() } else { 0 });
                Ok(next)
            }
            Exit::Exhausted => Ok(Next::Fail),
        }
    }

    /// Makes the outcome of an operation, after the goals that it woke, the next thing to do.
    #[inline(always)]
    pub(crate) fn proceed(&mut self, outcome: Step) -> Outcome {
        let State { terms, control, budget } = self.state_mut();
        let next = match outcome {
            Ok(next) => operations::run_woken_before(terms, control, next),
            Err(halt) if halt.is_failure() => {
                terms.forget_woken();
                budget.spend();
                Next::Fail
            }
            Err(halt) => return Err(halt),
        };
        control.set_next(next);
        Ok(())
    }

    /// Whether the turn has found an answer. If so, the failure that follows it is counted.
    #[inline(always)]
    pub(crate) fn stops_at_answer(&mut self) -> bool {
        let has_answer = self.operations.has_answer();
        if has_answer {
            let State { terms, control, .. } = self.state_mut();
            control.follow_depth(terms.heap());
        }
        has_answer
    }

    /// The search is exhausted.
    pub(crate) fn finish(&mut self) -> Outcome {
        let control = &mut self.state_mut().control;
        control.set_next(Next::Fail);
        // Above a floor, it may be given more to do.
        if control.floor() == 0 { self.world().close_files() } else { Ok(()) }
    }

    #[inline(always)]
    pub(crate) fn is_checkpoint_due(&self) -> bool {
        self.state().is_checkpoint_due() || self.collection.is_due(self.state().terms.heap())
    }

    /// Does all that happens only now and then: limits, cancelling, collection and iterative deepening.
    pub(crate) fn checkpoint(&mut self, last_step: u64) -> Outcome {
        let State { terms, control, budget } = self.state_mut();
        if !budget.has_fuel() {
            control.follow_depth(terms.heap());
        }
        self.refuel(last_step);
        self.state_mut().terms.store_mut().watchdog.look()?;
        self.collection.look(self.core.state_mut(), &mut self.operations)
    }

    pub(crate) fn refuel(&mut self, last_step: u64) {
        let State { terms, budget, .. } = self.core.state_mut();
        let frames = self.collection.collector().most_frames(terms.heap());
        budget.refuel(&mut terms.store_mut().watchdog, last_step, frames);
    }
}
