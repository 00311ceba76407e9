//! An equality whose sides are evaluated as it descends, while it meets only plain variables.
//!
//! It takes the same turns as `Machine::unify` and keeps its agenda in the same frame, so it can hand over at any pair.

use toy_bytecode::SymbolId;

use super::control::EVALUATE;
use super::cpu::{Cpu, Passed, handler, keep_scalar};
use super::equality::Unified;
use super::{Exit, FAIL, Flow, Handler, SLOW};
use crate::memory::{FrameKind, Word};
use crate::native::Native;
use crate::program::op::Op;

pub(super) const AGENDA_FRAME: Word = Native::Unify.frame(1);

pub(super) const BEGIN_EQUATING: Handler = handler!(|cpu, _| cpu.begin_equating());
/// For a value that is returned to an `AGENDA_FRAME`.
pub(super) const GO_ON_EQUATING: Handler = handler!(|cpu, value| cpu.go_on_equating(value));

/// An entry of the agenda: two terms and the rest.
const PAIR_WORDS: usize = 3;

impl Cpu<'_> {
    #[inline(always)]
    fn pair(&mut self, left: Word, right: Word, rest: Word) -> Word {
        Word::head(SymbolId::TUPLE, PAIR_WORDS).at(self.store([left, right, rest]))
    }

    #[inline(always)]
    fn keep_agenda(&mut self, site: Word, agenda: Word) {
        self.continuation = AGENDA_FRAME.at(self.store([self.continuation, site, agenda]));
    }

    #[inline(always)]
    fn begin_equating(mut self) -> Passed {
        let slot = self.slot_number() as usize;
        let (Op::Unify(operands), Some(kept)) = (self.slot().op, self.machine.program.notes[slot].kept) else {
            return self.pass_slot(SLOW);
        };
        let kept = self.register_list(kept);
        if self.machine.is_followed_closely() || !self.has_room(1 + kept.len() + 2 * PAIR_WORDS) {
            return self.pass_slot(SLOW);
        }
        let address = self.allocate(1 + kept.len());
        self.write(address, self.continuation);
        for (offset, &register) in kept.iter().enumerate() {
            self.write(address + 1 + offset, self.get(register.into()));
            keep_scalar();
        }
        self.continuation = Word::frame(FrameKind::Slow, slot).at(address);
        let agenda = self.pair(self.get(operands.left), self.get(operands.right), Word::NIL);
        self.keep_agenda(Word::index(slot), agenda);
        self.pass(GO_ON_EQUATING, Word::TRUE)
    }

    #[inline(always)]
    fn go_on_equating(mut self, value: Word) -> Passed {
        if self.machine.is_followed_closely() {
            return self.leave(Exit::Native(value));
        }
        let frame = self.continuation.address();
        let (site, mut agenda) = (self.read(frame + 1), self.read(frame + 2));
        self.continuation = self.read(frame);
        while agenda != Word::NIL {
            let pair = agenda.address();
            let (left, right) = (self.follow(self.read(pair)), self.follow(self.read(pair + 1)));
            if left.1.is_suspension() || right.1.is_suspension() && left.1 != Word::RUNNING {
                self.keep_agenda(site, agenda);
                return self.pass(EVALUATE, if left.1.is_suspension() { left.0 } else { right.0 });
            }
            let rest = self.read(pair + 2);
            // Each binding may take room on the trail.
            let unified = if self.is_trapped() { Unified::Not(Flow::Slow) } else { self.unify_outermost(left, right) };
            let next = match unified {
                Unified::Wholly => Some(rest),
                Unified::ButForFields => self.pair_fields(left.0, right.0, rest),
                Unified::Unfinished { variable, term } => self.bind_to_shell(variable, term, rest),
                Unified::Not(Flow::Fail) => return self.pass_slot(FAIL),
                Unified::Not(_) => None,
            };
            let Some(next) = next else {
                self.keep_agenda(site, agenda);
                return self.leave(Exit::Native(value));
            };
            agenda = next;
        }
        self.resume(Word::TRUE)
    }

    /// H3. Returns the longer agenda, unless fuel or room is lacking.
    #[inline(always)]
    fn pair_fields(&mut self, left: Word, right: Word, mut agenda: Word) -> Option<Word> {
        if !(self.has_room(PAIR_WORDS * left.count()) && self.spend()) {
            return None;
        }
        for offset in (0..left.count()).rev() {
            let (left, right) = (self.read(left.address() + offset), self.read(right.address() + offset));
            if left != right || !left.is_atomic() {
                agenda = self.pair(left, right, agenda);
            }
        }
        Some(agenda)
    }

    /// H5, where each field is either a suspension or finished. Returns the longer agenda, or changes nothing.
    #[inline(always)]
    fn bind_to_shell(&mut self, variable: Word, term: Word, mut agenda: Word) -> Option<Word> {
        if !(self.has_room((2 + PAIR_WORDS) * term.count()) && self.spend()) {
            return None;
        }
        let shell = self.allocate(term.count());
        for offset in (0..term.count()).rev() {
            let (mut field, content) = self.follow(self.read(term.address() + offset));
            if content.is_suspension() {
                let stand_in = Word::reference(self.store([Word::UNBOUND]));
                agenda = self.pair(stand_in, field, agenda);
                field = stand_in;
            } else if !field.is_atomic() && !self.is_finished_without(field, variable) {
                self.top = shell;
                return None;
            }
            self.write(shell + offset, field);
        }
        self.overwrite(variable.address(), term.at(shell));
        Some(agenda)
    }
}
