//! Works out what the interpreter did between two stops.

use toy_bytecode::{Instruction, Scope, Value};

use super::EventKind::{self, Bind, Call, Choose, End, Narrow};
use super::instrument::{Moment, Stop, members};
use super::run::{Choice, Expected, Run, Subject};
use super::snapshot::{Hole, Snapshot};
use crate::data::Node;
use crate::memory::{Frame, FrameKind, Word};
use crate::parameters::Parameters;
use crate::state::State;

impl Run {
    /// Goes back to the choice point that the machine is about to retry. False if there is nothing to go back to.
    pub(super) fn prepare_to_backtrack(&mut self) -> bool {
        let Some(&choice) = self.heap().choices().last() else { return false };
        let (height, top) = (self.heap().choices().len() - 1, choice.top());
        self.branch = self.choices.get(height).map_or(0, |choice| choice.parent);
        self.choices.truncate(height);
        self.history.backtrack(height);
        self.names.backtrack(height, top);
        self.depths.forget_from(top);
        if self.goal.is_younger_than(top) {
            self.goal = Word::NIL;
        }
        self.expected = match choice.alternative.kind() {
            FrameKind::Narrow => self.heap().frame_words(choice.alternative)[0].as_cell().map(Expected::Narrowing),
            FrameKind::Try => Some(Expected::Alternative),
            _ => None,
        };
        true
    }

    pub(super) fn finish(&mut self) {
        // The last branch has failed, so the views must show nothing of it.
        let State { terms, control, .. } = self.machine.state_mut();
        control.set_continuation(Frame::BOTTOM);
        terms.restore_pending_list(Word::NIL);
        (self.goal, self.slot, self.depth) = (Word::NIL, 0, 0);
        let text = if self.answers == 0 { "no answer" } else { "no more answers" };
        self.happen(End, "", Subject::Text(text.into()));
    }

    pub(super) fn arrive(&mut self, stop: Stop, expected: Option<Expected>, is_retry: bool, choices_made: u64) {
        self.stop = Some(stop);
        self.height = self.heap().choices().len();
        self.names.height = self.height;
        match stop.moment {
            Moment::Before => {}
            Moment::Evaluated => return self.expected = self.expect_of_test(stop),
            Moment::Returned => return,
        }
        self.depth = self.measure_depth() + 1;
        self.name_new_variables(stop);
        if let Some(expected) = expected {
            self.confirm(expected, stop, is_retry, self.control().counts().choices != choices_made);
        }
        if stop.instruction == 0 {
            self.slot = self.blame(Parameters::NEARBY_FRAMES);
            let rule = if stop.function == self.task.function && self.number == 0 { "" } else { "DF" };
            self.queue_up(Call, rule, Subject::Here(stop), self.is_worth_showing(stop));
        }
        self.slot = stop.slot;
        self.happen(EventKind::Instruction, "", Subject::Here(stop));
        if let Some(Instruction::Try { .. } | Instruction::TryExclusive { .. }) =
            self.program.instruction(stop.function, stop.instruction)
        {
            self.expected = Some(Expected::Alternative);
        }
    }

    /// Of the library's functions, those that the program itself calls by name.
    fn is_worth_showing(&self, stop: Stop) -> bool {
        let symbol = self.program.module().symbol(stop.function);
        let is_offered = symbol.scope == Scope::Library
            && symbol.name.starts_with(char::is_alphabetic)
            && !symbol.name.starts_with("aux");
        let is_called_by_program =
            || self.control().continuation().waiting_slot().is_some_and(|slot| self.program.is_own(slot));
        !self.program.layout(stop.function).is_library || is_offered && is_called_by_program()
    }

    fn name_new_variables(&mut self, stop: Stop) {
        let layout = self.program.layout(stop.function);
        for name in members(stop.kept.new).filter(|_| !layout.is_library) {
            let word = self.control().registers()[usize::from(layout.first_kept) + name];
            if let Some(variable) = self.heap().free_variable(word)
                && self.names.is_anonymous(variable)
                && self.heap().solver_of(variable).is_none()
            {
                self.names.give(variable, &layout.names[name]);
            }
        }
    }

    /// The word of an operand, unless it is a constant that lies on the heap.
    pub(super) fn operand(&self, value: Value) -> Option<Word> {
        match value {
            Value::Register(register) => Some(self.heap().follow(self.control().registers()[usize::from(register.0)])),
            Value::Integer(integer) => Word::small(integer),
            Value::Char(character) => Some(Word::character(character)),
            Value::Atom(symbol) => Some(Word::atom(symbol)),
            Value::Constant(_) => None,
        }
    }

    /// The two sides of the `unify` or `differ` that follows the stop.
    pub(super) fn sides(&self, stop: Stop) -> Option<[Word; 2]> {
        let code = self.terms().code();
        let &[left, right] = code.note(stop.slot + 1).operands.of(code.operands()) else { return None };
        Some([left, right].map(|operand| self.heap().follow(self.control().operand(operand))))
    }

    fn expect_of_test(&self, stop: Stop) -> Option<Expected> {
        match self.program.instruction(stop.function, stop.instruction)? {
            Instruction::Switch { register, .. } => self
                .operand(Value::Register(*register))
                .and_then(|it| self.heap().free_variable(it))
                .map(Expected::Narrowing),
            Instruction::Unify { .. } => {
                let [left, right] = self.sides(stop).filter(|[left, right]| left != right)?;
                let sides = if self.heap().free_variable(left).is_some() { [left, right] } else { [right, left] };
                let equation = || Snapshot::of(self.terms(), Some(Node::Operator("==")), &sides);
                self.heap().free_variable(sides[0]).map(|_| Expected::Binding(equation()))
            }
            _ => None,
        }
    }

    fn confirm(&mut self, expected: Expected, stop: Stop, is_retry: bool, has_chosen: bool) {
        self.slot = self.blame(Parameters::NEARBY_FRAMES);
        let parent = self.branch;
        match expected {
            Expected::Binding(equation) => {
                // The machine has moved on to the next instruction.
                let previous = Some(stop.slot.saturating_sub(1)).filter(|_| self.slot == stop.slot);
                self.slot = previous.map_or(self.slot, |slot| self.slot_of_instruction(slot, stop.instruction - 1));
                self.term_event(Bind, "HS", equation);
            }
            Expected::Narrowing(variable) => {
                let mut equation = Snapshot::of(self.terms(), None, &[variable.word()]);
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

    pub(super) fn term_event(&mut self, kind: EventKind, rule: &'static str, term: Snapshot) {
        term.variables().for_each(|variable| self.names.ensure(variable));
        self.happen(kind, rule, Subject::Term(term));
    }

    /// The newest event opens a branch of the search tree.
    pub(super) fn open_branch(&mut self) {
        if let Some(event) = self.queue.back_mut() {
            event.is_branch = true;
            self.branch = event.number;
        }
    }

    /// The newest event left a choice point.
    pub(super) fn note_choice(&mut self, parent: u64) {
        let taken = self.queue.back().map(|event| self.words(&event.subject, event.kind)).unwrap_or_default();
        self.choices.push(Choice { parent, taken, slot: self.slot });
    }
}
