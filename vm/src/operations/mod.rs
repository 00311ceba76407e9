//! All that has no fast path in the interpreter: the slow paths of instructions, and the primitives.
//!
//! The operations are safe code, and none recurses over data. This module and `primitives` hand each the parts that it
//! may touch.

mod answer;
mod constraints;
mod evaluation;
mod primitives;
mod search;
mod task;
mod world;

use smallvec::SmallVec;

use crate::data::{Answer, Style};
use crate::fault::{Halt, Outcome, fail_unless};
use crate::memory::{Frame, Word};
use crate::program::{Code, Slow};
use crate::state::{Next, Pending, Resume, State, Step, Terms};
use constraints::arithmetic;
pub(crate) use constraints::copying::{node_of_cell, node_of_value, operator};
use constraints::unification::{Worklist, same_head};
pub(crate) use evaluation::waking::{postpone_woken_goal, run_woken_before};
use evaluation::{apply, disequality, equality, truth, waking};
use search::encapsulation::{self, Bags};
use search::labeling::Labeler;
pub(crate) use search::labeling::{ActiveLabeling, Answers, Labelings, Opening, Supervision, Supervisor, Turn};
use search::optimum::{Optimisers, Problem};
use task::Solving;
pub use task::Task;
pub(crate) use world::World;

/// What the operations keep off the heap.
pub(crate) struct Operations {
    task: Solving,
    bags: Bags,
    labelings: Labelings,
    optimisers: Optimisers,
    world: World,
}

impl Operations {
    pub fn new(code: &Code, task: Task, count_only: bool, world: World) -> Outcome<Self> {
        let (bags, labelings, optimisers) = Default::default();
        Ok(Self { task: Solving::new(code, task, count_only)?, bags, labelings, optimisers, world })
    }

    pub fn labelings(&self) -> &Labelings {
        &self.labelings
    }

    pub fn labelings_mut(&mut self) -> &mut Labelings {
        &mut self.labelings
    }

    pub fn world(&mut self) -> &mut World {
        &mut self.world
    }

    #[inline]
    pub fn has_answer(&self) -> bool {
        self.task.has_answer()
    }

    pub fn drop_answer(&mut self) {
        self.task.drop_answer();
    }

    pub fn read_answer(&self, terms: &mut Terms, style: Style) -> Outcome<Answer> {
        self.task.read_answer(terms, style)
    }

    /// All that the machine holds. The stepper's record is left out, so that a replay meets the same limits.
    pub fn bytes(&self, terms: &Terms) -> usize {
        let record = if terms.is_observed() { 0 } else { self.world.record_bytes() };
        terms.bytes() + self.labelings.bytes() + self.bags.bytes() + record
    }

    fn labeler<'a>(&'a mut self, state: &'a mut State, supervisor: Supervision<'a>) -> Labeler<'a> {
        Labeler::new(state, &mut self.labelings, &mut self.optimisers, supervisor)
    }

    /// Does what the slot's fast path could not.
    pub fn slow_path(&mut self, state: &mut State, supervisor: Supervision, slot: u32) -> Step {
        let State { terms, control, budget } = state;
        budget.spend();
        let (code, heap) = terms.code_and_heap();
        let note = code.note(slot);
        if let Some(kept) = note.kept {
            control.then_return_to(heap, slot, kept.of(code.registers()));
        }
        let (slow, operands) = (note.slow, note.operands.of(code.operands()));
        let first @ [a, b, ..]: [Word; 4] =
            std::array::from_fn(|at| operands.get(at).map_or(Word::ZERO, |&it| control.operand(it)));
        let all = |terms: &Terms| -> SmallVec<[Word; 8]> {
            terms.code().note(slot).operands.of(terms.code().operands()).iter().map(|&it| control.operand(it)).collect()
        };
        terms.begin_operation(slot, control.continuation());
        match slow {
            Slow::Primitive(primitive) => self.call_primitive(state, supervisor, primitive, first, 0),
            Slow::Unify => equality::unify(terms, control, Worklist::of(a, b)),
            Slow::Differ => disequality::differ_pair(terms, control, a, b),
            Slow::Narrow(switch) => equality::narrow(terms, control, a, switch as usize, 0),
            Slow::Apply => {
                let all = all(terms);
                apply::apply(terms, control, a, &all[1..])
            }
            Slow::Host(function) => {
                let all = all(terms);
                control.then(terms, Resume::Host { function });
                let arguments = terms.heap_mut().list(&all);
                equality::normal_form(terms, control, arguments)
            }
            Slow::Never => Err(Halt::error("internal error: an instruction lacks its slow path")),
        }
    }

    /// Hands a value to the operation whose frame is on top.
    pub fn resume(&mut self, state: &mut State, supervisor: Supervision, value: Word) -> Step {
        use Resume::*;
        let State { terms, control, budget } = state;
        let (heap, frame) = (terms.heap(), control.continuation());
        let (resume, slot, below) = (Resume::of(heap, frame), heap.slot_of(frame), heap.below(frame));
        control.set_continuation(below);
        terms.begin_operation(slot, below);
        let stored = Worklist::stored;
        // The bottom frame takes an answer that the interpreter could not count by itself.
        let resume = if frame == Frame::BOTTOM { Some(Answer { arguments: Word::NIL }) } else { resume };
        match resume.ok_or_else(|| Halt::error("internal error: a frame has lost its operation"))? {
            Start => self.task.start(terms, control),
            Deepen => {
                let steps = budget.steps(&terms.store().watchdog);
                fail_unless(control.deepening().is_some_and(|deepening| deepening.begin_next_round(steps)))?;
                self.task.start(terms, control)
            }
            Answer { arguments } => self.task.take_answer(state, arguments, value),

            Evaluate { word } => Ok(Next::Evaluate(word)),
            NormalForm => equality::normal_form(terms, control, value),
            Normalise { pairs } => equality::normalise(terms, control, stored(pairs)),
            Primitive { primitive, ready, a, b, c, d } => {
                self.call_primitive(state, supervisor, primitive, [a, b, c, d], ready)
            }
            Apply { arguments } => {
                let arguments: SmallVec<[Word; 8]> = terms.heap().items(arguments).collect();
                apply::apply(terms, control, value, &arguments)
            }
            Host { function } => self.world.call_host(terms, control, function, value).map(Next::Return),

            Unify { pairs } => equality::unify(terms, control, stored(pairs)),
            Require => equality::unify(terms, control, Worklist::of(value, Word::TRUE)),
            Narrow { word, switch, case } => equality::narrow(terms, control, word, switch, case),
            Deny { constraint, .. } => truth::assume_and_return(terms, control, constraint, false),
            Complement => arithmetic::complement(terms, value).map(Next::Return),

            CompareEvaluated { pairs, if_equal, height, impurities } => {
                disequality::compare_evaluated(terms, control, pairs, if_equal, height, impurities)
            }
            CompareOpenly { pairs, if_equal } => disequality::compare_openly(terms, control, pairs, if_equal),
            CompareFalse { pairs, if_equal } => disequality::settle(terms, control, stored(pairs), if_equal, false),
            Differ { pairs } | DifferLater { pairs, .. } => disequality::differ(terms, control, stored(pairs)),
            DifferEvaluated { pairs, height, impurities } => {
                disequality::differ_evaluated(terms, control, pairs, height, impurities)
            }
            OtherConstructor { variable, term, index } => {
                disequality::try_constructors(terms, control, variable, term, index)
            }

            Wake { tag, a, b, c } => {
                budget.spend();
                waking::run_woken(terms, control, Pending::from_words([tag, a, b, c]))
            }
            Woken => Ok(Next::SUCCEED),

            Commit { height } => encapsulation::commit(terms, control, height, value),
            OnceFailed => {
                control.lift_barrier();
                Err(Halt::FAIL)
            }
            Succeeded { height } => encapsulation::succeeded(terms, control, height),
            Failed => Ok(Next::Return(Word::truth(!control.lift_barrier()))),
            Gather => self.bags.gather(terms, control, value),
            Gathered => {
                budget.note_memory(self.bytes(terms));
                self.bags.gathered(terms, control)
            }

            Open { labeling, goal } => self.labeler(state, supervisor).open(labeling, goal),
            Label { labeling, depth } => self.labeler(state, supervisor).label(labeling, depth),
            Relabel { labeling, depth } => self.labeler(state, supervisor).relabel(labeling, depth),
            Attain { labeling, depth } => self.labeler(state, supervisor).attain(labeling, depth, value),
            Accept { labeling, depth } => self.labeler(state, supervisor).accept(labeling, depth),
            Root { labeling, unrelated, goal } => {
                self.labeler(state, supervisor).back_at_root(labeling, unrelated, goal)
            }

            Optimise { maximise, objective, wholes } => {
                self.optimisers.optimise(terms, control, Problem { maximise, objective, wholes })
            }
            Descend { problem } => self.optimisers.descend(terms, control, problem),
            Dive { problem, bound, path } => self.optimisers.dive(terms, control, problem, bound, path),
            StepAside { problem, bound, variable, value, is_above } => {
                self.optimisers.step_aside(terms, bound, variable, value, is_above)?;
                self.optimisers.descend(terms, control, problem)
            }
            Optimised { objective, wholes } => self.optimisers.finish(terms, control, objective, wholes),
            Reached { optimum } => fail_unless(same_head(terms.heap(), optimum, value)).map(|()| Next::Return(optimum)),
        }
    }
}
