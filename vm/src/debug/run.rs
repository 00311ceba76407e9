//! Drives an instrumented machine from one event to the next.

use std::collections::VecDeque;
use std::sync::Arc;

use toy_bytecode::{Primitive, SymbolId};
use toy_solvers::fd::Pruning;
use toy_solvers::{Decision, Residual};

use super::depths::Depths;
use super::history::History;
use super::instrument::{Instrumented, Stop};
use super::names::Names;
use super::observer::Reports;
use super::snapshot::Snapshot;
use super::{EventKind, Fact, Tick};
use crate::data::{Answer, Style};
use crate::fault::{Fault, Halt, Outcome};
use crate::interpreter::Exit;
use crate::machine::{Machine, Options};
use crate::memory::{Cell, Heap, Word};
use crate::operations::Task;
use crate::program::op::Call;
use crate::state::{Control, Next, State, Statistics, Terms};

/// What the interpreter will have done if it reaches the next stop.
pub(super) enum Expected {
    Narrowing(Cell),
    Binding(Snapshot),
    Alternative,
}

/// What an event is about, in a form that is cheap to make. It is put into words only if someone asks.
#[derive(Clone)]
pub(super) enum Subject {
    /// The machine is at the stop.
    Here(Stop),
    Term(Snapshot),
    /// With its arguments as a tuple.
    Primitive(Primitive, Snapshot),
    Decision(Decision),
    Fact(Residual),
    Pruning(Pruning),
    Answer,
    Text(String),
}

#[derive(Clone)]
pub(super) struct Happening {
    pub kind: EventKind,
    pub rule: &'static str,
    pub subject: Subject,
    pub slot: u32,
    pub depth: u32,
    pub is_shown: bool,
    pub number: u64,
    pub is_branch: bool,
    pub parent: u64,
    /// How many choice points lie below it.
    pub height: usize,
}

/// What is known of one of the machine's choice points.
#[derive(Clone)]
pub(super) struct Choice {
    /// The branch on which it was made.
    pub parent: u64,
    pub taken: String,
    pub slot: u32,
}

/// A run that can be watched. The same program, task and options give the same events.
pub struct Run {
    pub(super) program: Arc<Instrumented>,
    pub(super) machine: Machine,
    pub(super) style: Style,
    pub(super) task: Task,
    options: Options,
    pub(super) reports: Arc<Reports>,

    /// Where the machine stands, while its registers are those of that stop.
    pub(super) stop: Option<Stop>,
    pub(super) expected: Option<Expected>,
    /// The list of the goal's variables.
    pub(super) goal: Word,
    pub(super) names: Names,
    pub(super) history: History,
    pub(super) choices: Vec<Choice>,
    pub(super) depths: Depths,
    /// The depth, the place and the height of what the present turn does.
    pub(super) depth: u32,
    pub(super) slot: u32,
    pub(super) height: usize,

    pub(super) current: Happening,
    /// The rest of what the last turn did.
    pub(super) queue: VecDeque<Happening>,
    time: u64,
    /// The number of the last shown event that was queued, and of the one that opened the present branch.
    pub(super) number: u64,
    pub(super) branch: u64,
    pub(super) answers: u64,
    pub(super) answer: Option<Answer>,
    /// Of the latest failure that was reached, and of one that is still queued.
    pub(super) why: Vec<Fact>,
    pub(super) next_why: Vec<Fact>,
    fault: Option<Fault>,
}

impl Run {
    /// It stands before its first event.
    pub fn new(program: Arc<Instrumented>, task: Task, options: Options, style: Style) -> Result<Self, Fault> {
        let (options, reports) = (Options { count_only: false, ..options }, Arc::<Reports>::default());
        let mut machine = Machine::new(program.program.clone(), task.clone(), options.clone())?;
        machine.state_mut().terms.set_observer(reports.clone());
        machine.world().record_from_start();
        machine.refuel(0);
        let current = Happening {
            kind: EventKind::Instruction,
            rule: "",
            subject: Subject::Text(String::new()),
            slot: 0,
            depth: 0,
            is_shown: false,
            number: 0,
            is_branch: false,
            parent: 0,
            height: 0,
        };
        Ok(Self {
            program,
            machine,
            style,
            task,
            options,
            reports,
            stop: None,
            expected: None,
            goal: Word::NIL,
            names: Names::default(),
            history: History::default(),
            choices: Vec::new(),
            depths: Depths::default(),
            depth: 0,
            slot: 0,
            height: 0,
            current,
            queue: VecDeque::new(),
            time: 0,
            number: 0,
            branch: 0,
            answers: 0,
            answer: None,
            why: Vec::new(),
            next_why: Vec::new(),
            fault: None,
        })
    }

    /// Goes back to before the first event. Input, output and host functions are not repeated on the way forward.
    pub fn restart(&mut self) -> Result<(), Fault> {
        let mut run = Self::new(self.program.clone(), self.task.clone(), self.options.clone(), self.style)?;
        std::mem::swap(run.machine.world(), self.machine.world());
        run.machine.world().record_from_start();
        *self = run;
        Ok(())
    }

    pub fn tick(&self) -> Tick {
        let Happening { kind, number, is_shown, depth, ref subject, .. } = self.current;
        let (function, instruction) = match subject {
            Subject::Here(stop) => (stop.function, stop.instruction),
            _ => (SymbolId::TRUE, 0),
        };
        Tick { time: self.time, number, kind, is_shown, depth, function, instruction }
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.current.kind, EventKind::End | EventKind::Error)
    }

    /// The answer, at an event of that kind.
    pub fn answer(&self) -> Option<&Answer> {
        self.answer.as_ref().filter(|_| self.current.kind == EventKind::Answer)
    }

    /// What ended the run, at an event of the kind `Error`.
    pub fn take_fault(&mut self) -> Option<Fault> {
        self.fault.take_if(|_| self.current.kind == EventKind::Error)
    }

    pub fn statistics(&self) -> Statistics {
        Statistics { answers: self.answers, ..self.machine.statistics() }
    }

    /// Goes on to the next event or instruction. At the end it stays.
    pub fn advance(&mut self) -> Tick {
        while !self.has_ended() {
            if let Some(next) = self.queue.pop_front() {
                self.current = next;
                self.time += 1;
                self.remember();
                break;
            }
            if let Err(halt) = self.turn() {
                self.slot = self.blame(usize::MAX);
                let fault = halt.into_fault(self.terms().code().place(self.slot));
                self.happen(EventKind::Error, "", Subject::Text(fault.message.clone()));
                self.fault = Some(fault);
            }
        }
        self.tick()
    }

    /// Runs the interpreter until it stops, and then the operation that it stopped for. With no fuel to spare,
    /// it also stops at each call and before each backtrack.
    fn turn(&mut self) -> Outcome {
        // At a stop the collector would not know which registers are alive.
        if self.stop.is_none() || self.control().is_failing() {
            self.stop = None;
            self.checkpoint()?;
            if !self.queue.is_empty() {
                return Ok(());
            }
        }
        let is_retry = self.control().is_failing() && self.prepare_to_backtrack();
        let (before, choices_made) = (self.stop.take(), self.control().counts().choices);
        let (exit, expected) = (self.machine.interpret()?, self.expected.take());
        if let Exit::Slow(slot) = exit
            && let Some((stop, after)) = self.program.stop(slot).zip(self.terms().code().after_host_call(slot))
        {
            self.machine.state_mut().control.set_next(Next::Call(Call::new(after, 0)));
            self.arrive(stop, expected, is_retry, choices_made);
            return Ok(());
        }
        match exit {
            Exit::Exhausted => {
                self.finish();
                self.machine.finish()
            }
            Exit::Pause(next) => {
                self.machine.state_mut().control.set_next(next);
                if self.control().is_failing() {
                    self.stop = before;
                    self.instruction_failed();
                }
                Ok(())
            }
            _ => self.operation_turn(exit, is_retry),
        }
    }

    fn operation_turn(&mut self, exit: Exit, is_retry: bool) -> Outcome {
        let turn = self.before_operation(exit, is_retry);
        // This also forgets the last conflict, so that it is not taken for the reason of another failure.
        self.machine.state_mut().terms.store_mut().record_events(true);
        let outcome = self.machine.perform(None, exit);
        let result = if let Ok(Next::Return(word)) = outcome { Some(word) } else { None };
        let has_failed = outcome.as_ref().is_err_and(Halt::is_failure);
        let outcome = self.machine.proceed(outcome);
        self.after_operation(&turn, result, has_failed);
        outcome?;
        if self.machine.stops_at_answer() {
            self.machine.refuel(0);
            self.answer = Some(self.machine.answer(self.style).map_err(|fault| Halt::Fault(Box::new(fault)))?);
            self.happen(EventKind::Answer, "", Subject::Answer);
        }
        Ok(())
    }

    fn checkpoint(&mut self) -> Outcome {
        if !self.machine.is_checkpoint_due() {
            return Ok(());
        }
        let (collections, was_failing) = (self.heap().collections(), self.control().is_failing());
        let outcome = self.machine.checkpoint(0);
        if self.heap().collections() != collections {
            self.names.relocate(|cell| self.machine.relocated(cell.word())?.as_cell());
            self.goal = self.machine.relocated(self.goal).unwrap_or(Word::NIL);
            self.depths = Depths::default();
        }
        if !was_failing && self.control().is_failing() {
            self.cut_off();
        }
        outcome
    }

    pub(super) fn terms(&self) -> &Terms {
        &self.machine.state().terms
    }

    pub(super) fn heap(&self) -> &Heap {
        self.terms().heap()
    }

    pub(super) fn control(&self) -> &Control {
        &self.machine.state().control
    }

    /// How many of the continuation's frames belong to functions outside the library.
    pub(super) fn measure_depth(&mut self) -> u32 {
        let State { terms, control, .. } = self.machine.state();
        self.depths.measure(terms.heap().frames(control.continuation()), &self.program)
    }

    /// The innermost slot outside the library, looking through at most `depth` frames.
    pub(super) fn blame(&mut self, depth: usize) -> u32 {
        if let Some(stop) = self.stop {
            self.machine.state_mut().terms.set_site(stop.slot);
        }
        self.terms().blame(self.control().continuation(), depth)
    }

    /// Queues an event of the present turn.
    pub(super) fn happen(&mut self, kind: EventKind, rule: &'static str, subject: Subject) -> &mut Happening {
        self.queue_up(kind, rule, subject, kind != EventKind::Instruction)
    }

    pub(super) fn queue_up(
        &mut self,
        kind: EventKind,
        rule: &'static str,
        subject: Subject,
        is_shown: bool,
    ) -> &mut Happening {
        self.number += u64::from(is_shown);
        let Self { slot, depth, number, height, branch: parent, .. } = *self;
        let index = self.queue.len();
        self.queue.push_back(Happening {
            kind,
            rule,
            subject,
            slot,
            depth,
            is_shown,
            number,
            is_branch: false,
            parent,
            height,
        });
        &mut self.queue[index]
    }
}
