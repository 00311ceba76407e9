//! The machine's state, and the loop that passes control between the interpreter and the native operations.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use hashbrown::HashMap;
use toy_bytecode::{GoalKind, SymbolId};
use toy_solvers::{Gauge, Mark, Projections, Rational, Stop, Store, Unknown};

use crate::checkpoint::SolverSchedule;
use crate::debug::{Observer, Sight};
use crate::deepening::Deepening;
use crate::fault::{Fault, Halt, Outcome};
use crate::interpreter::{Exit, Scratch};
use crate::memory::{Choice, Collector, FrameKind, Heap, Word};
use crate::native::{Bag, Descent, Files, Native, Search};
use crate::program::op::Target;
use crate::program::{Program, target_of};
use crate::split::{Sharing, gone_astray};
use crate::{Host, Node, Term};

#[derive(Clone)]
pub struct Options {
    pub projections: Projections,
    pub tolerance: Rational,
    pub iterative_deepening: bool,
    pub deadline: Option<Instant>,
    pub max_steps: u64,
    pub max_memory: usize,
    pub cancelled: Arc<AtomicBool>,
    pub poll: Option<fn() -> bool>,
    pub gauge: Option<Gauge>,
    /// Stop for no answer, and only count them.
    pub count_only: bool,
    /// Collect garbage at every chance.
    pub stress: bool,
    pub host: Host,
}

impl Options {
    pub const DEFAULT_MAX_MEMORY: usize = 2 << 30;
}

impl Default for Options {
    fn default() -> Self {
        Self {
            projections: Projections::Live,
            tolerance: Rational::ZERO,
            iterative_deepening: false,
            deadline: None,
            max_steps: u64::MAX,
            max_memory: Self::DEFAULT_MAX_MEMORY,
            cancelled: Arc::default(),
            poll: None,
            gauge: None,
            count_only: false,
            stress: false,
            host: Host::default(),
        }
    }
}

/// A call to solve.
#[derive(Clone, Debug)]
pub struct Task {
    pub function: SymbolId,
    /// Each with its name in answers, where one that is empty or begins with `_` is left out. They share their variables.
    pub arguments: Vec<(String, Term)>,
    pub kind: GoalKind,
}

impl Task {
    /// The module's own goal, with all its variables free.
    pub fn of_goal(goal: &toy_bytecode::Goal) -> Self {
        let free = (0..).map(|index| Term(vec![Node::Variable(index)]));
        let arguments = goal.variables.iter().map(|variable| variable.name.clone()).zip(free).collect();
        Self { function: goal.function, arguments, kind: goal.kind }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// `Machine::answer` reads it; running again looks for the next.
    Answer,
    Exhausted,
    /// The budget is spent; running again goes on.
    Paused,
}

#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub answers: u64,
    pub steps: u64,
    pub choices: u64,
    pub failures: u64,
    pub collections: u64,
    pub peak_memory: usize,
    pub solvers: toy_solvers::Statistics,
}

/// What the machine does next, under `Machine::continuation`. With the arguments of a call, it is all that is alive.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Next {
    Call(Call),
    Evaluate(Word),
    Return(Word),
    Fail,
}

impl Next {
    pub const SUCCEED: Self = Self::Return(Word::TRUE);

    pub fn call(entry: Target, arguments: usize) -> Self {
        Self::Call(Call((arguments as u64) << 32 | u64::from(entry)))
    }
}

/// A function's entry and how many arguments are in place. In one word, it lets a `Next` travel in two registers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Call(u64);

impl Call {
    pub fn entry(self) -> Target {
        self.0 as Target
    }

    pub fn arguments(self) -> usize {
        (self.0 >> 32) as usize
    }
}

pub struct Machine {
    pub(crate) program: Arc<Program>,
    pub(crate) options: Options,
    pub(crate) task: Task,
    pub(crate) registers: Vec<Word>,
    pub(crate) heap: Heap,
    pub(crate) store: Store,
    pub(crate) first_mark: Mark,
    pub(crate) scratch: Scratch,
    pub(crate) continuation: Word,
    pub(crate) next: Next,
    /// A list of every disequality and frozen goal, the settled ones among them, for answers.
    pub(crate) pending: Word,
    /// The slot whose slow path is running.
    pub(crate) site: u32,

    /// Steps left before the next checkpoint, out of `granted`.
    pub(crate) fuel: i64,
    pub(crate) granted: i64,
    pub(crate) refueled_at: u64,
    pub(crate) heap_limit: usize,
    pub(crate) collector: Collector,
    pub(crate) solver_schedule: SolverSchedule,
    pub(crate) deepening: Option<Deepening>,

    /// Entries of `pending` that the running native operation has woken.
    pub(crate) woken: Vec<Word>,
    /// How many more entries `pending` takes before its settled ones are dropped.
    pub(crate) pending_allowance: usize,
    /// Where solver variables with frozen goals were last seen. Checked before use.
    pub(crate) watched: HashMap<Unknown, Word>,
    /// The heights of the choice points under `once`, `fails`, `collect` and optimisations that are still running.
    pub(crate) fences: Vec<usize>,
    pub(crate) bags: Vec<Bag>,
    pub(crate) searches: Vec<Search>,
    pub(crate) descents: Vec<Descent>,
    pub(crate) files: Files,
    /// The task's arguments and result, while an answer stands.
    pub(crate) answer: Option<[Word; 2]>,
    /// Present only under the stepper.
    pub(crate) observer: Option<Box<Observer>>,

    /// The ordinal of the next choice point.
    pub(crate) ordinal: u64,
    /// The oldest choice points, up to this height, are for other machines to retry.
    pub(crate) floor: usize,
    pub(crate) sharing: Sharing,

    /// Counts what was done to the solvers and the outside world, and choices that left no choice point.
    pub(crate) effects: u64,
    pub(crate) answers: u64,
    pub(crate) choices_made: u64,
    /// Those among them that add no result: exclusive ones, and those of trials.
    pub(crate) choices_excused: u64,
    pub(crate) failures: u64,
    pub(crate) collections: u64,
    pub(crate) peak_memory: usize,
}

/// Small, so that a short run touches little memory. It grows at the first collection.
const FIRST_NURSERY_WORDS: usize = 1 << 12;

impl Machine {
    pub fn new(program: Arc<Program>, task: Task, options: Options) -> Result<Self, Fault> {
        let mut store = Store::new(options.projections, options.tolerance.clone());
        store.watchdog.deadline = options.deadline;
        store.watchdog.max_steps = options.max_steps;
        store.watchdog.max_memory = options.max_memory;
        store.watchdog.cancelled = options.cancelled.clone();
        store.watchdog.poll = options.poll;
        store.watchdog.gauge = options.gauge.map(Gauge::started);
        let mut machine = Self {
            registers: program.register_file.clone(),
            heap: Heap::with_constants(&program.constants),
            heap_limit: program.constants.len() + FIRST_NURSERY_WORDS,
            deepening: options.iterative_deepening.then(Deepening::default),
            program,
            options,
            task,
            first_mark: store.mark(),
            store,
            scratch: Scratch::default(),
            continuation: Word::ZERO,
            next: Next::SUCCEED,
            pending: Word::NIL,
            site: 0,
            fuel: 0,
            granted: 0,
            refueled_at: 0,
            collector: Collector::default(),
            solver_schedule: SolverSchedule::default(),
            woken: Vec::new(),
            pending_allowance: 0,
            watched: HashMap::new(),
            fences: Vec::new(),
            bags: Vec::new(),
            searches: Vec::new(),
            descents: Vec::new(),
            files: Files::default(),
            answer: None,
            observer: None,
            ordinal: 0,
            floor: 0,
            sharing: Sharing::default(),
            effects: 0,
            answers: 0,
            choices_made: 0,
            choices_excused: 0,
            failures: 0,
            collections: 0,
            peak_memory: 0,
        };
        machine.then(Native::Start, &[]);
        machine.check_task().map_err(|halt| halt.into_fault(None))?;
        Ok(machine)
    }

    fn check_task(&self) -> Outcome {
        let callee = self.program.callees.get(self.task.function.0 as usize);
        let fits = callee.is_some_and(|callee| callee.entry != 0 && callee.arity as usize == self.task.arguments.len());
        if fits { Ok(()) } else { Err(Halt::error("the task does not give a function exactly its arguments")) }
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// Runs for about `budget` steps at most. After a fault the machine is exhausted.
    pub fn run(&mut self, budget: u64) -> Result<Status, Fault> {
        self.answer = None;
        let outcome = self.run_until(self.steps().saturating_add(budget));
        // The host may never come back.
        let flushed = self.files.flush();
        outcome.and_then(|status| flushed.map(|()| status)).map_err(|halt| {
            let fault = halt.into_fault(self.program.place(self.blame(usize::MAX)));
            self.abandon();
            fault
        })
    }

    /// After an answer: whether anything is left to try.
    pub fn has_choices(&self) -> bool {
        !self.heap.choices.is_empty()
    }

    fn abandon(&mut self) {
        self.heap.cut(0);
        (self.floor, self.sharing.replay) = (0, None);
        self.deepening = None;
        self.next = Next::Fail;
    }

    fn run_until(&mut self, last_step: u64) -> Outcome<Status> {
        self.refuel(last_step);
        loop {
            self.reserve_heap()?;
            let outcome = match self.interpret(self.next) {
                Exit::Exhausted if self.is_replaying() => Err(gone_astray()),
                _ if self.is_replaying() && self.steer()? => Err(Halt::FAIL),
                Exit::Pause(next) => {
                    self.site = if let Next::Call(call) = next { call.entry() / target_of(1) } else { 0 };
                    Ok(next)
                }
                Exit::Slow(slot) => self.slow_path(slot),
                Exit::Native(value) => self.resume_native(value),
                Exit::Reentered(cell) => self.postpone_woken_goal(cell),
                Exit::Exhausted => {
                    self.next = Next::Fail;
                    if self.floor == 0 {
                        self.files.close_all()?;
                    }
                    return Ok(Status::Exhausted);
                }
            };
            self.next = match outcome {
                Ok(next) => self.run_woken_before(next),
                Err(Halt::Stop(Stop::Fail)) => {
                    self.woken.clear();
                    self.fuel -= 1;
                    Next::Fail
                }
                Err(halt) => return Err(halt),
            };
            if self.is_replaying() && self.steer()? {
                self.next = Next::Fail;
            }
            if self.answer.is_some() {
                self.follow_depth();
                return Ok(Status::Answer);
            }
            if self.is_checkpoint_due() || self.is_collection_due() {
                self.checkpoint(last_step)?;
                if self.steps() >= last_step {
                    return Ok(Status::Paused);
                }
            }
        }
    }

    /// Calls the task's function, under a frame that takes its answers.
    pub(crate) fn start_task(&mut self) -> Outcome<Next> {
        if self.deepening.is_some() {
            self.or_else(Native::Deepen, &[]);
        }
        let mut variables = HashMap::new();
        for (index, (_, term)) in self.task.arguments.iter().enumerate() {
            self.registers[index] = term.build(&self.program, &mut self.heap, &mut variables)?;
        }
        let count = self.task.arguments.len();
        if self.options.count_only && self.task.kind != GoalKind::Evaluate && self.deepening.is_none() {
            self.continuation = Word::frame(FrameKind::Count, 0).at(self.heap.allocate(&[Word::ZERO]));
        } else {
            let arguments = self.heap.list(&self.registers[..count]);
            self.observe(|| Sight::Start(arguments));
            self.then(Native::Answer, &[arguments]);
        }
        if self.task.kind == GoalKind::Evaluate {
            self.then(Native::NormaliseResult, &[]);
        }
        Ok(Next::call(self.program.callees[self.task.function.0 as usize].entry, count))
    }

    pub(crate) fn take_answer(&mut self, arguments: Word, result: Word) -> Outcome<Next> {
        self.confirm()?;
        if self.has_woken() {
            self.then(Native::Answer, &[arguments]);
            return Ok(Next::Return(result));
        }
        if !self.answer_is_due() {
            return Err(Halt::FAIL);
        }
        self.answers += 1;
        if !self.options.count_only {
            self.answer = Some([arguments, result]);
        }
        self.fuel -= 1;
        Ok(Next::Fail)
    }

    #[inline(always)]
    pub(crate) fn new_choice(&mut self, alternative: Word, top: usize) -> Choice {
        self.heap.guard = top;
        self.choices_made += 1;
        let (trail, solvers) = (self.heap.trail.len() as u32, self.store.mark());
        self.ordinal += 1;
        Choice { alternative, pending: self.pending, heap: top as u32, trail, solvers, ordinal: self.ordinal - 1 }
    }

    pub(crate) fn steps(&self) -> u64 {
        self.store.watchdog.steps + (self.granted - self.fuel) as u64
    }

    pub fn statistics(&self) -> Statistics {
        Statistics {
            answers: self.answers,
            steps: self.steps(),
            choices: self.choices_made,
            failures: self.failures,
            collections: self.collections,
            peak_memory: self
                .peak_memory
                .max(self.bytes())
                .max(self.store.watchdog.gauge.map_or(0, |gauge| gauge.peak())),
            solvers: self.store.statistics(),
        }
    }

    /// The innermost slot with a place in the program, looking through at most `depth` frames.
    pub(crate) fn blame(&self, depth: usize) -> u32 {
        let slot_of = |frame: Word| match frame.frame_kind() {
            FrameKind::Native => self.heap[frame.address() + 1].as_index() as u32,
            _ => frame.frame_detail() as u32,
        };
        let mut slots = std::iter::once(self.site).chain(self.frames().take(depth).map(slot_of));
        slots.find(|&slot| self.program.notes[slot as usize].in_program).unwrap_or(0)
    }

    /// From the innermost outwards.
    pub(crate) fn frames(&self) -> impl Iterator<Item = Word> {
        let below = |frame: &Word| frame.is_frame().then(|| self.heap[frame.address()]);
        std::iter::successors(Some(self.continuation), below).take_while(|frame| frame.is_frame())
    }
}
