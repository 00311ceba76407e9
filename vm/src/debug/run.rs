//! Drives an instrumented machine from one event to the next.

use std::collections::VecDeque;
use std::sync::Arc;

use toy_bytecode::{Primitive, SymbolId};
use toy_solvers::fd::Pruning;
use toy_solvers::{Decision, Residual, Stop as Reason};

use super::history::History;
use super::instrument::{Instrumented, Stop};
use super::names::Names;
use super::replay::Recorded;
use super::snapshot::Snapshot;
use super::stack::Depths;
use super::turn::Expected;
use super::{EventKind, Fact, Tick};
use crate::fault::{Halt, Outcome};
use crate::interpreter::Exit;
use crate::machine::{Machine, Next};
use crate::memory::Word;
use crate::{Answer, Fault, Options, Statistics, Style, Task};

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
    functions: Option<Arc<Recorded>>,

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
    pub fn new(program: Arc<Instrumented>, task: Task, mut options: Options, style: Style) -> Result<Self, Fault> {
        let functions = options.host.functions.take().map(Recorded::new);
        options.host.functions = functions.clone().map(|functions| functions as _);
        options.count_only = false;
        Self::start(program, task, options, style, functions)
    }

    fn start(
        program: Arc<Instrumented>,
        task: Task,
        options: Options,
        style: Style,
        functions: Option<Arc<Recorded>>,
    ) -> Result<Self, Fault> {
        let mut machine = Machine::new(program.program.clone(), task, options)?;
        machine.observer = Some(Box::default());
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
            functions,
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
        let (task, options) = (self.machine.task.clone(), self.machine.options.clone());
        let mut run = Self::start(self.program.clone(), task, options, self.style, self.functions.clone())?;
        self.functions.iter().for_each(|functions| functions.rewind());
        run.machine.files = std::mem::take(&mut self.machine.files);
        if let Some((new, old)) = run.machine.observer.as_mut().zip(self.machine.observer.take()) {
            new.results = old.results;
        }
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
                let fault = halt.into_fault(self.machine.program.place(self.slot));
                self.happen(EventKind::Error, "", Subject::Text(fault.message.clone()));
                self.fault = Some(fault);
            }
        }
        self.tick()
    }

    /// Runs the interpreter until it stops, and then the native operation that it stopped for. With no fuel to spare,
    /// it also stops at each call and before each backtrack.
    fn turn(&mut self) -> Outcome {
        self.machine.answer = None;
        // At a stop the collector would not know which registers are alive.
        if self.stop.is_none() || matches!(self.machine.next, Next::Fail) {
            self.stop = None;
            self.checkpoint()?;
            if !self.queue.is_empty() {
                return Ok(());
            }
        }
        self.machine.reserve_heap()?;
        let is_retry = matches!(self.machine.next, Next::Fail) && self.prepare_to_backtrack();
        let (before, choices_made) = (self.stop.take(), self.machine.choices_made);
        let exit = self.machine.interpret(self.machine.next);
        let expected = self.expected.take();
        if let Exit::Slow(slot) = exit
            && let Some(stop) = self.program.stop(slot)
        {
            self.machine.next = Next::call(crate::program::target_of(slot as usize + 1), 0);
            self.arrive(stop, expected, is_retry, choices_made);
            return Ok(());
        }
        match exit {
            Exit::Exhausted => {
                self.finish();
                self.machine.files.close_all()
            }
            Exit::Pause(next) => {
                self.machine.next = next;
                if matches!(next, Next::Fail) {
                    self.stop = before;
                    self.instruction_failed();
                }
                Ok(())
            }
            _ => self.native_turn(exit, is_retry),
        }
    }

    fn native_turn(&mut self, exit: Exit, is_retry: bool) -> Outcome {
        let turn = self.before_native(exit, is_retry);
        let machine = &mut self.machine;
        // This also forgets the last conflict, so that it is not taken for the reason of another failure.
        machine.store.record_events(true);
        let outcome = match exit {
            Exit::Slow(slot) => machine.slow_path(slot),
            Exit::Native(value) => machine.resume_native(value),
            Exit::Reentered(cell) => machine.postpone_woken_goal(cell),
            Exit::Pause(_) | Exit::Exhausted => unreachable!("these need no native operation"),
        };
        let result = if let Ok(Next::Return(word)) = outcome { Some(word) } else { None };
        let outcome = outcome.map(|next| machine.run_woken_before(next));
        let has_failed = matches!(outcome, Err(Halt::Stop(Reason::Fail)));
        self.after_native(&turn, result, has_failed);
        let machine = &mut self.machine;
        machine.next = if has_failed {
            machine.woken.clear();
            machine.fuel -= 1;
            Next::Fail
        } else {
            outcome?
        };
        if machine.answer.is_some() {
            machine.follow_depth();
            machine.refuel(0);
            self.answer = Some(machine.answer(self.style).map_err(|fault| Halt::Fault(Box::new(fault)))?);
            self.happen(EventKind::Answer, "", Subject::Answer);
        }
        Ok(())
    }

    fn checkpoint(&mut self) -> Outcome {
        let machine = &mut self.machine;
        if !machine.is_checkpoint_due() && !machine.is_collection_due() {
            return Ok(());
        }
        let (collections, was_failing) = (machine.collections, matches!(machine.next, Next::Fail));
        // Collecting the solvers would give their variables' ids, and so their names, to others. It waits until it must.
        machine.solver_schedule.bytes = usize::MAX / 2;
        let outcome = machine.checkpoint(0);
        if machine.collections != collections {
            let moved = |address| machine.collector.relocated(address);
            self.names.relocate(moved);
            self.goal = moved(self.goal.address()).map_or(Word::NIL, |address| self.goal.at(address));
            self.depths.forget_from(0);
        }
        if !was_failing && matches!(machine.next, Next::Fail) {
            self.cut_off();
        }
        outcome
    }

    /// The innermost slot outside the library, looking through at most `depth` frames.
    pub(super) fn blame(&mut self, depth: usize) -> u32 {
        if let Some(stop) = self.stop {
            self.machine.site = stop.slot;
        }
        self.machine.blame(depth)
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
