//! Works out the events of one turn of the machine.

use toy_bytecode::{Instruction, Primitive, Scope, Value};
use toy_solvers::{Residual, Rule, Unknown};

use super::EventKind::{self, *};
use super::instrument::{Moment, Stop, members};
use super::observer::{Report, Sight};
use super::run::{Choice, Run, Subject};
use super::snapshot::{Hole, Snapshot, is_free};
use super::stack::slot_of;
use crate::Node;
use crate::interpreter::Exit;
use crate::memory::{FrameKind, Word};
use crate::native::{Native, Pending, Sort};

/// How many frames are searched for the place of an event, and for a name to give to a variable.
pub(super) const NEARBY_FRAMES: usize = 64;
/// How many of the newest solver variables are checked for having become known.
const WATCHED_UNKNOWNS: usize = 512;

/// The four cases of the rule Submit Constraints.
pub(super) const TO_M: &str = "SC(i)";
const TO_H: &str = "SC(ii)";
const TO_FD: &str = "SC(iii)";
pub(super) const TO_R: &str = "SC(iv)";

/// What the interpreter will have done if it reaches the next stop.
pub(super) enum Expected {
    Narrowing(Word),
    Binding(Snapshot),
    Alternative,
}

/// The state of things before a native operation.
pub(super) struct NativeTurn {
    pub native: Option<Native>,
    is_retry: bool,
    choices_made: u64,
    effects: u64,
}

impl Run {
    /// Takes back what the machine is about to. False if there is nothing to go back to.
    pub(super) fn prepare_to_backtrack(&mut self) -> bool {
        let Some(&choice) = self.machine.heap.choices.last() else { return false };
        let (height, top) = (self.machine.heap.choices.len() - 1, choice.heap as usize);
        self.branch = self.choices.get(height).map_or(0, |choice| choice.parent);
        self.choices.truncate(height);
        self.history.backtrack(height);
        self.names.forget_from(top);
        self.depths.forget_from(top);
        if self.goal.address() >= top {
            self.goal = Word::NIL;
        }
        self.expected = match choice.alternative.frame_kind() {
            FrameKind::Narrow => Some(Expected::Narrowing(self.machine.heap[choice.alternative.address() + 1])),
            FrameKind::Try => Some(Expected::Alternative),
            _ => None,
        };
        true
    }

    pub(super) fn finish(&mut self) {
        // Nothing is left of the heap that the machine vouches for.
        (self.machine.continuation, self.machine.pending, self.goal) = (Word::ZERO, Word::NIL, Word::NIL);
        (self.slot, self.depth) = (0, 0);
        let text = if self.answers == 0 { "no answer" } else { "no more answers" };
        self.happen(End, "", Subject::Text(text.into()));
    }

    pub(super) fn arrive(&mut self, stop: Stop, expected: Option<Expected>, is_retry: bool, choices_made: u64) {
        self.stop = Some(stop);
        self.height = self.machine.heap.choices.len();
        match stop.moment {
            Moment::Before => {}
            Moment::Evaluated => return self.expected = self.expect_of_test(stop),
            Moment::Returned => return,
        }
        self.depth = self.depths.measure(&self.machine, &self.program) + 1;
        self.name_new_variables(stop);
        if let Some(expected) = expected {
            self.confirm(expected, stop, is_retry, self.machine.choices_made != choices_made);
        }
        if stop.instruction == 0 {
            self.slot = self.blame(NEARBY_FRAMES);
            let rule = if stop.function == self.machine.task.function && self.number == 0 { "" } else { "DF" };
            self.queue_up(Call, rule, Subject::Here(stop), self.is_worth_showing(stop));
        }
        self.slot = stop.slot;
        self.happen(EventKind::Instruction, "", Subject::Here(stop));
        if let Some(Instruction::Try { .. }) = self.program.instruction(stop.function, stop.instruction) {
            self.expected = Some(Expected::Alternative);
        }
    }

    /// Of the library's functions, those that the program itself calls by name.
    fn is_worth_showing(&self, stop: Stop) -> bool {
        let symbol = self.program.module().symbol(stop.function);
        let is_offered = symbol.scope == Scope::Library
            && symbol.name.starts_with(char::is_alphabetic)
            && !symbol.name.starts_with("aux");
        let is_called_by_program = || slot_of(self.machine.continuation).is_some_and(|slot| self.program.is_own(slot));
        !self.program.layout(stop.function).is_library || is_offered && is_called_by_program()
    }

    fn name_new_variables(&mut self, stop: Stop) {
        let layout = self.program.layout(stop.function);
        for name in members(stop.kept.new).filter(|_| !layout.is_library) {
            let word = self.machine.heap.follow(self.machine.registers[usize::from(layout.first_kept) + name]);
            if is_free(&self.machine, word) && self.names.of(word).is_none() {
                self.names.give(word, &layout.names[name]);
            }
        }
    }

    /// The word of an operand, unless it is a constant that lies on the heap.
    pub(super) fn operand(&self, value: Value) -> Option<Word> {
        match value {
            Value::Register(register) => {
                Some(self.machine.heap.follow(self.machine.registers[usize::from(register.0)]))
            }
            Value::Integer(integer) => Word::small(integer),
            Value::Char(character) => Some(Word::character(character)),
            Value::Atom(symbol) => Some(Word::head(symbol, 0)),
            Value::Constant(_) => None,
        }
    }

    /// The two sides of the `unify` or `differ` that follows the stop.
    pub(super) fn sides(&self, stop: Stop) -> Option<[Word; 2]> {
        let program = &self.machine.program;
        let &[left, right] = program.notes[stop.slot as usize + 1].operands.of(&program.operands) else { return None };
        Some([left, right].map(|operand| self.machine.heap.follow(self.machine.registers[operand as usize])))
    }

    fn expect_of_test(&self, stop: Stop) -> Option<Expected> {
        match self.program.instruction(stop.function, stop.instruction)? {
            Instruction::Switch { register, .. } => self
                .operand(Value::Register(*register))
                .filter(|&it| is_free(&self.machine, it))
                .map(Expected::Narrowing),
            Instruction::Unify { .. } => {
                let [left, right] = self.sides(stop).filter(|[left, right]| left != right)?;
                let sides = if is_free(&self.machine, left) { [left, right] } else { [right, left] };
                let equation = || Snapshot::of(&self.machine, Some(Node::Operator("==")), &sides);
                is_free(&self.machine, sides[0]).then(|| Expected::Binding(equation()))
            }
            _ => None,
        }
    }

    fn confirm(&mut self, expected: Expected, stop: Stop, is_retry: bool, has_chosen: bool) {
        self.slot = self.blame(NEARBY_FRAMES);
        let parent = self.branch;
        match expected {
            Expected::Binding(equation) => {
                // The machine has moved on to the next instruction.
                let previous = Some(stop.slot.saturating_sub(1)).filter(|_| self.slot == stop.slot);
                self.slot = previous.map_or(self.slot, |slot| self.slot_of_instruction(slot, stop.instruction - 1));
                self.term_event(Bind, "HS", equation);
            }
            Expected::Narrowing(variable) => {
                let mut equation = Snapshot::of(&self.machine, None, &[variable]);
                equation.term.0.splice(0..0, [Node::Operator("=="), Node::Variable(equation.holes.len() as u32)]);
                equation.holes.push(Hole::Variable(variable));
                self.names.ensure(variable);
                self.term_event(Narrow, "SP", equation);
            }
            Expected::Alternative => {
                let name = &self.program.module().symbol(stop.function).name;
                let place = self.program.place(stop.function, stop.instruction);
                let text = match place.filter(|_| !self.program.layout(stop.function).is_library) {
                    Some(place) => format!("{name}, line {}", place.line),
                    None => format!("{name}, {}", if is_retry { "next way" } else { "first way" }),
                };
                self.happen(Choose, "DF", Subject::Text(text));
            }
        }
        if is_retry || has_chosen {
            self.open_branch();
        }
        if has_chosen {
            self.note_choice(parent);
        }
    }

    /// The nearest slot from this one backwards that serves the instruction.
    fn slot_of_instruction(&self, slot: u32, instruction: u32) -> u32 {
        (0..=slot).rev().find(|&slot| self.program.origin(slot).is_none_or(|it| it.1 == instruction)).unwrap_or(slot)
    }

    fn term_event(&mut self, kind: EventKind, rule: &'static str, term: Snapshot) {
        term.variables().for_each(|variable| self.names.ensure(variable));
        self.happen(kind, rule, Subject::Term(term));
    }

    /// The newest event opens a branch of the search tree.
    fn open_branch(&mut self) {
        if let Some(event) = self.queue.back_mut() {
            event.is_branch = true;
            self.branch = event.number;
        }
    }

    /// The newest event left a choice point.
    fn note_choice(&mut self, parent: u64) {
        let taken = self.queue.back().map(|event| self.words(&event.subject, event.kind)).unwrap_or_default();
        self.choices.push(Choice { parent, taken, slot: self.slot });
    }

    pub(super) fn before_native(&mut self, exit: Exit, is_retry: bool) -> NativeTurn {
        let frame = self.machine.continuation;
        let native = Native::of(frame).filter(|_| matches!(exit, Exit::Native(_)));
        // The frame of the function that a native operation serves is counted already, unless it is the library's.
        let is_counted =
            native.is_some() && self.program.is_own(self.machine.heap[frame.address() + 1].as_index() as u32);
        self.depth = self.depths.measure(&self.machine, &self.program) + u32::from(!is_counted);
        NativeTurn { native, is_retry, choices_made: self.machine.choices_made, effects: self.machine.effects }
    }

    pub(super) fn after_native(&mut self, turn: &NativeTurn, has_failed: bool) {
        self.machine.report_solvers();
        let reports = self.machine.observer.as_mut().map(|it| std::mem::take(&mut it.reports)).unwrap_or_default();
        let height = self.machine.heap.choices.len();
        let old = height.saturating_sub((self.machine.choices_made - turn.choices_made) as usize);
        if old < self.choices.len() {
            self.choices.truncate(old);
            self.history.cut(old);
        }
        self.slot = self.blame(NEARBY_FRAMES);

        // Each decision but one that is retried leaves a choice point, after any others of the turn.
        let mut is_retried = turn.is_retry && turn.native == Some(Native::Relabel);
        let decisions = reports.iter().filter(|it| matches!(it, Report::Machine(Sight::Decide(_), ..))).count();
        self.height = height.saturating_sub(decisions.saturating_sub(usize::from(is_retried))).max(self.choices.len());
        self.name_solver_variables(&reports);
        let mut choice = self.begin_native_choice(turn, &reports);

        let (mut is_narrowing, mut last) = (false, None);
        let mut reports = reports.into_iter();
        while let Some(report) = reports.next() {
            let (sight, term, constraints) = match report {
                Report::Solvers(event) => {
                    self.solver_event(event);
                    continue;
                }
                Report::Machine(sight, term, constraints) => (sight, term, constraints),
            };
            let (parent, queued) = (self.branch, self.queue.len());
            match (sight, term.clone()) {
                (Sight::Narrowing, _) => is_narrowing = true,
                (Sight::Decide(decision), _) => {
                    self.height += usize::from(!is_retried);
                    self.happen(Choose, "FS", Subject::Decision(decision));
                    self.open_branch();
                    if !std::mem::take(&mut is_retried) {
                        self.note_choice(parent);
                    }
                }
                (Sight::Improve(bound), _) => drop(self.happen(Post, TO_FD, Subject::Decision(bound))),
                (Sight::Bind(..), Some(term)) if std::mem::take(&mut is_narrowing) => {
                    self.term_event(Narrow, "SP", term)
                }
                (Sight::Bind(..), Some(term)) => self.term_event(Bind, "HS", term),
                // A comparison of numbers is only a test.
                (Sight::Post(..), Some(term)) if term.holes.is_empty() => {}
                (Sight::Post(.., Sort::Int), Some(term)) => self.term_event(Post, TO_FD, term),
                (Sight::Post(.., Sort::Real), Some(term)) => self.term_event(Post, TO_R, term),
                (Sight::Suspend(Pending::Differ(..)), Some(term)) => self.term_event(Suspend, TO_H, term),
                (Sight::Suspend(_), Some(term)) => self.term_event(Suspend, "", term),
                (Sight::Wake(Pending::Differ(..)), Some(term)) => self.term_event(Wake, "HS", term),
                (Sight::Wake(_), Some(term)) => self.term_event(Wake, "", term),
                (Sight::Primitive(primitive, _), Some(arguments)) => {
                    // It has posted if the solvers count more constraints, and nothing else claims the last of them.
                    let claimed = reports.as_slice().iter().rev().find_map(|report| match report {
                        Report::Machine(Sight::Post(..) | Sight::Bind(..), _, count) => Some(count + 1),
                        _ => None,
                    });
                    if self.machine.store.statistics().constraints > claimed.unwrap_or(constraints) {
                        self.primitive_event(primitive, arguments);
                    }
                }
                _ => {}
            }
            if self.queue.len() > queued
                && let Some(rule) = choice.take()
            {
                self.end_native_choice(rule, parent);
            }
            if !matches!(sight, Sight::Enter(..) | Sight::Start(_)) {
                last = Some((sight, term));
            }
        }
        if let Some(rule) = choice {
            self.happen(
                Choose,
                rule,
                Subject::Text(if turn.is_retry { "the next case" } else { "the first case" }.into()),
            );
            self.end_native_choice(rule, self.branch);
        }
        self.fill_choices(height);
        if has_failed {
            self.native_failed(turn, last);
        } else if self.machine.effects != turn.effects || decisions > 0 {
            self.report_known_reals();
        }
    }

    /// The rule by which the turn chooses, other than by labeling. Its first event will stand for that choice.
    fn begin_native_choice(&mut self, turn: &NativeTurn, reports: &[Report]) -> Option<&'static str> {
        let made = self.machine.heap.choices[self.choices.len()..self.height].last();
        let native = made.and_then(|choice| Native::of(choice.alternative));
        let rule = |native, is_retry| {
            Some(match (native, is_retry) {
                (Native::Narrow, _) => "SP",
                (Native::Differ, _) => "H7",
                (Native::OtherConstructor, _) => "H12",
                (Native::Settle, false) => "H1",
                (Native::Settle, true) => "H2",
                (Native::Unbridge, false) => "M1",
                (Native::Unbridge, true) => "M2",
                (Native::Assume | Native::Otherwise, _) => "PC",
                _ => return None,
            })
        };
        let retried = turn.native.filter(|_| turn.is_retry).and_then(|native| rule(native, true));
        // A disequality first evaluates a pair on trial, and most trials are cut at once.
        let is_trial = native == Some(Native::Differ)
            && reports.iter().all(|it| matches!(it, Report::Machine(Sight::Primitive(..), ..)));
        let chosen = retried.or_else(|| rule(native.filter(|_| !is_trial)?, false));
        self.fill_choices(self.height - usize::from(chosen.is_some() && made.is_some()));
        chosen
    }

    fn end_native_choice(&mut self, rule: &'static str, parent: u64) {
        if let Some(event) = self.queue.back_mut().filter(|event| event.kind == Bind) {
            (event.kind, event.rule) = (Choose, rule);
        }
        self.open_branch();
        if self.choices.len() < self.height {
            self.note_choice(parent);
        }
    }

    /// Accounts for choice points that open no branch.
    fn fill_choices(&mut self, height: usize) {
        for choice in self.machine.heap.choices.iter().take(height).skip(self.choices.len()) {
            let taken = match Native::of(choice.alternative) {
                Some(Native::Unfence) => "within `once` or `fails`",
                Some(Native::Gathered) => "within `collect`",
                Some(Native::Optimised | Native::OptimiseWhole) => "within an optimisation",
                Some(Native::Deepen) => "within a round of deepening",
                _ => "within a comparison of terms",
            };
            self.choices.push(Choice { parent: self.branch, taken: taken.into(), slot: self.slot });
        }
    }

    fn name_solver_variables(&mut self, reports: &[Report]) {
        let mut has_searched = false;
        for report in reports {
            match *report {
                Report::Machine(Sight::Start(goal), ..) => {
                    self.goal = goal;
                    self.name_by_position();
                }
                Report::Machine(Sight::Enter(variable, unknown), ..) => {
                    if self.names.is_anonymous(variable) && !std::mem::replace(&mut has_searched, true) {
                        self.name_by_position();
                    }
                    self.names.ensure(variable);
                    if let Some(name) = self.names.of(variable) {
                        self.history.name(self.height, unknown, name.clone());
                    }
                }
                _ => {}
            }
        }
    }

    fn name_by_position(&mut self) {
        let mut calls: Vec<_> =
            self.activations().take(NEARBY_FRAMES).filter(|it| self.program.is_own(it.slot)).collect();
        calls.reverse();
        let values = self.goal_variables().chain(calls.into_iter().flat_map(|call| call.variables));
        let values = values.map(|(name, word)| (name.to_owned(), word)).collect();
        self.names.give_by_position(&self.machine, values);
    }

    fn primitive_event(&mut self, primitive: Primitive, arguments: Snapshot) {
        arguments.variables().for_each(|variable| self.names.ensure(variable));
        let is_real = |variable| matches!(self.machine.solver_of(variable), Some(Unknown::Real(_)));
        let rule = match primitive {
            Primitive::Bridge | Primitive::Antibridge | Primitive::ToReal => TO_M,
            _ if arguments.variables().any(is_real) => TO_R,
            _ => TO_FD,
        };
        self.happen(if rule == TO_M { Bridge } else { Post }, rule, Subject::Primitive(primitive, arguments));
    }

    fn solver_event(&mut self, event: toy_solvers::Event) {
        let (happening, origin) = match event {
            toy_solvers::Event::Pruned(pruning) => {
                let origin = pruning.origin;
                // A decision has the origin of whatever was posted last.
                let is_decision = self.queue.back().is_some_and(
                    |event| matches!(event.subject, Subject::Decision(decision) if decision.var == pruning.var),
                );
                let origin = if is_decision { toy_solvers::Origin(self.slot) } else { origin };
                (self.happen(Prune, "FS", Subject::Pruning(toy_solvers::fd::Pruning { origin, ..pruning })), origin)
            }
            toy_solvers::Event::Applied { rule, fact, origin } => {
                if let (Rule::M5, Residual::Real(shape)) = (rule, &fact) {
                    shape.variables().into_iter().for_each(|real| _ = self.history.fix(self.height, real));
                }
                let kind = if rule == Rule::PP { Project } else { Bridge };
                (self.happen(kind, rule_name(rule), Subject::Fact(fact)), origin)
            }
        };
        if origin.0 != 0 {
            happening.slot = origin.0;
        }
    }

    fn report_known_reals(&mut self) {
        let newest = self.history.unknowns.items().rev().take(WATCHED_UNKNOWNS);
        let known = newest.filter_map(|&unknown| match unknown {
            Unknown::Real(real) => Some((real, self.machine.store.real_value(real)?)),
            Unknown::Int(_) => None,
        });
        for (real, value) in known.collect::<Vec<_>>().into_iter().rev() {
            if self.history.fix(self.height, real) {
                let text = format!("{} == {}", self.unknown(Unknown::Real(real)), self.number_text(&value));
                self.happen(Prune, "RS", Subject::Text(text));
            }
        }
    }

    /// Enters the event that has just been reached in the history.
    pub(super) fn remember(&mut self) {
        let event = &self.current;
        let log = match (&event.subject, event.rule) {
            (Subject::Pruning(pruning), _) => return drop(self.history.prunings.push(event.height, pruning.clone())),
            _ if event.kind == Answer => return self.answers += 1,
            _ if event.kind == Fail => return self.why = std::mem::take(&mut self.next_why),
            (_, TO_M | "SB") => |run: &mut Self, height, stated| run.history.bridges.push(height, stated),
            (_, TO_R) | (Subject::Fact(Residual::Real(_)), "PP" | "IE" | "ID") => {
                |run: &mut Self, height, stated| run.history.reals.push(height, stated)
            }
            _ => return,
        };
        let mut text = self.words(&event.subject, event.kind);
        if matches!(event.subject, Subject::Fact(_)) {
            text += &format!("  ({})", event.rule);
        }
        log(self, self.current.height, (text, self.current.slot));
    }
}

fn rule_name(rule: Rule) -> &'static str {
    match rule {
        Rule::M3 => "M3",
        Rule::M4 => "M4",
        Rule::M5 => "M5",
        Rule::M6 => "M6",
        Rule::M7 => "M7",
        Rule::M8 => "M8",
        Rule::M9 => "M9",
        Rule::IE => "IE",
        Rule::ID => "ID",
        Rule::SB => "SB",
        Rule::PP => "PP",
    }
}
