//! Calls, returns, suspensions and backtracking.

use toy_bytecode::limits;

use super::cpu::{Cpu, Passed, handler, keep_scalar};
use super::lazy_equality::{AGENDA_FRAME, GO_ON_EQUATING};
use super::{ANY, BACKTRACK, Exit, FAIL, FEW, Flow, Handler, SMALL};
use crate::machine::Next;
use crate::memory::{FrameKind, Word};
use crate::program::op::{In, Op, Out, Saved, Slow, Span, Target};

/// For the kinds of frame that are too rare to be inlined at each return.
const RESUME_RARELY: Handler = handler!(|cpu, value| cpu.resume_rarely(value));

pub(super) const EVALUATE: Handler = handler!(|cpu, word| cpu.evaluate(word));
pub(super) const DEMAND: Handler = handler!(|cpu, _| {
    let register = cpu.machine.scratch.demanded;
    let header = cpu.read(cpu.get(register.into()).address());
    cpu.demand::<ANY>(register, header)
});

impl Cpu<'_> {
    #[inline(always)]
    fn saved_count<const SAVED: usize>(&self) -> usize {
        if SAVED < SMALL { SAVED } else { self.slot().saved.count.into() }
    }

    #[inline(always)]
    fn saves_few(&self) -> bool {
        usize::from(self.slot().saved.count) <= Saved::INLINE
    }

    /// Counts a step, and says whether there is fuel to go on.
    #[inline(always)]
    pub(super) fn spend(&mut self) -> bool {
        self.machine.fuel -= 1;
        self.machine.fuel >= 0
    }

    /// Visits the registers that this slot saves. Unrolled, each test is predicted on its own.
    #[inline(always)]
    fn each_saved<const SAVED: usize>(&mut self, mut visit: impl FnMut(&mut Self, usize, Out)) {
        let saved = &self.slot().saved;
        let count = self.saved_count::<SAVED>();
        for index in 0..Saved::INLINE {
            if index == count {
                return;
            }
            visit(self, index, saved.first[index]);
        }
        if SAVED != ANY {
            return;
        }
        let all = self.register_list(Span { start: saved.start, length: count as u32 });
        for (index, &register) in all.iter().enumerate().skip(Saved::INLINE) {
            visit(self, index, register);
            keep_scalar();
        }
    }

    /// A frame that holds the continuation, the extra words, and this slot's saved registers.
    #[inline(always)]
    pub(super) fn frame<const SAVED: usize, const EXTRA: usize>(
        &mut self,
        kind: FrameKind,
        extra: [Word; EXTRA],
    ) -> Word {
        let saved = &self.slot().saved;
        let address = self.allocate(1 + EXTRA + self.saved_count::<SAVED>());
        self.write(address, self.continuation);
        for (offset, word) in extra.into_iter().enumerate() {
            self.write(address + 1 + offset, word);
        }
        self.each_saved::<SAVED>(|cpu, index, register| {
            cpu.write(address + 1 + EXTRA + index, cpu.get(register.into()))
        });
        Word((saved.link | (kind as u32) << 4).into()).at(address)
    }

    /// The slot is the one that made the frame.
    #[inline(always)]
    pub(super) fn restore<const SAVED: usize>(&mut self, frame: Word, extra: usize) {
        self.continuation = self.read(frame.address());
        let start = frame.address() + 1 + extra;
        self.each_saved::<SAVED>(|cpu, index, register| cpu.set(register, cpu.read(start + index)));
    }

    #[inline(always)]
    pub(super) fn push_call<const SAVED: usize>(&mut self) -> &mut Self {
        self.continuation = self.frame::<SAVED, 0>(FrameKind::Call, []);
        self
    }

    /// DF: the arguments are in their registers.
    #[inline(always)]
    pub(super) fn enter(mut self, entry: Target, arguments: usize) -> Passed {
        if !self.spend() || self.is_trapped() {
            return self.leave(Exit::Pause(Next::call(entry, arguments)));
        }
        self.jump(entry);
        self.dispatch()
    }

    #[inline(always)]
    pub(super) fn tail_call<const N: usize>(&mut self, entry: Target, arguments: &[In; N]) -> Flow {
        let words: [Word; N] = std::array::from_fn(|index| self.get(arguments[index]));
        for (register, word) in (0..).zip(words) {
            self.set(register, word);
        }
        Flow::Enter(entry, N)
    }

    /// Moves the operands to the registers from `first` on. They pass through the free heap, as they may overlap.
    #[inline(always)]
    fn gather(&mut self, first: usize, operands: &[In]) {
        if let [only] = *operands {
            return self.set(first as Out, self.get(only));
        }
        let scratch = self.allocate(operands.len());
        self.store_operands(scratch, operands);
        self.load_registers::<ANY>(first, scratch, operands.len());
        self.top = scratch;
    }

    /// Unrolled for the usual counts, which keeps the compiler from calling `memcpy`.
    #[inline(always)]
    fn load_registers<const SAVED: usize>(&mut self, first: usize, address: usize, count: usize) {
        for index in 0..FEW {
            if index == count {
                return;
            }
            self.set((first + index) as Out, self.read(address + index));
        }
        for index in FEW..if SAVED == ANY { count } else { FEW } {
            self.set((first + index) as Out, self.read(address + index));
            keep_scalar();
        }
    }

    #[inline(always)]
    pub(super) fn tail_call_many(&mut self, entry: Target, arguments: Span) -> Flow {
        self.gather(0, self.operands(arguments));
        Flow::Enter(entry, arguments.length as usize)
    }

    /// The fast path is a partial application that gets exactly the arguments that it lacks.
    #[inline(always)]
    pub(super) fn apply(&mut self, is_last: bool, function: In, arguments: Span) -> Flow {
        let (function, _) = self.follow(self.get(function));
        if !function.is_term() {
            return Flow::Slow;
        }
        let callee = self.machine.program.callees[function.symbol().0 as usize];
        let count = function.count() + arguments.length as usize;
        if callee.entry == 0 || callee.arity as usize != count || count > limits::ARGUMENTS {
            return Flow::Slow;
        }
        if !is_last {
            self.push_call::<ANY>();
        }
        self.gather(function.count(), self.operands(arguments));
        self.load_registers::<ANY>(0, function.address(), function.count());
        Flow::Enter(callee.entry, count)
    }

    #[inline(always)]
    fn run_suspension<const SAVED: usize>(mut self, cell: Word, header: Word, leaving: Word) -> Passed {
        self.overwrite(cell.address(), leaving);
        self.load_registers::<SAVED>(0, cell.address() + 1, header.count());
        self.enter(header.address() as Target, header.count())
    }

    #[inline(always)]
    pub(super) fn demand<const SAVED: usize>(mut self, register: Out, header: Word) -> Passed {
        let cell = self.get(register.into());
        self.continuation = self.frame::<SAVED, 1>(FrameKind::Demand, [cell.bound_for(register)]);
        if !header.is_suspension() {
            return self.leave(Exit::Reentered(cell));
        }
        self.run_suspension::<SAVED>(cell, header, Word::RUNNING)
    }

    /// Evaluates as the last act of a function.
    #[inline(always)]
    pub(super) fn evaluate(mut self, word: Word) -> Passed {
        let (cell, header) = self.follow(word);
        if !header.is_suspension() {
            return if header == Word::RUNNING { self.leave(Exit::Reentered(cell)) } else { self.resume(cell) };
        }
        let below = self.continuation;
        let leaving = if below.is_frame_of(FrameKind::Demand) || below.is_frame_of(FrameKind::Update) {
            // Its value will be that of the suspension already running, so it shares that one's frame.
            Word::reference(self.read(below.address() + 1).address())
        } else {
            self.continuation = Word::frame(FrameKind::Update, 0).at(self.store([below, cell]));
            Word::RUNNING
        };
        self.run_suspension::<ANY>(cell, header, leaving)
    }

    /// Hands a value to the frame on top.
    #[inline(always)]
    pub(super) fn resume(mut self, value: Word) -> Passed {
        let frame = self.continuation;
        if self.is_trapped() {
            return self.leave(Exit::Pause(Next::Return(value)));
        }
        if frame.is_frame_of(FrameKind::Demand) {
            self.revisit(frame);
            if self.saves_few() {
                return self.resume_demand::<SMALL>(frame, value);
            }
        } else if frame.is_frame_of(FrameKind::Call) {
            self.revisit(frame);
            if self.saves_few() {
                return self.resume_call::<SMALL>(frame, value);
            }
        }
        self.pass(RESUME_RARELY, value)
    }

    #[inline(always)]
    fn resume_demand<const SAVED: usize>(mut self, frame: Word, value: Word) -> Passed {
        self.overwrite(self.read(frame.address() + 1).address(), value);
        self.restore::<SAVED>(frame, 1);
        self.set(self.read(frame.address() + 1).register(), value);
        self.dispatch()
    }

    #[inline(always)]
    fn resume_call<const SAVED: usize>(mut self, frame: Word, value: Word) -> Passed {
        self.set(self.slot().saved.result, value);
        self.restore::<SAVED>(frame, 0);
        self.advance();
        self.dispatch()
    }

    #[inline(always)]
    fn resume_rarely(mut self, value: Word) -> Passed {
        let frame = self.continuation;
        // For the kinds that name no slot this leads nowhere, and is not followed.
        self.revisit(frame);
        match frame.frame_kind() {
            FrameKind::Update => {
                self.continuation = self.read(frame.address());
                self.overwrite(self.read(frame.address() + 1).address(), value);
                self.resume(value)
            }
            FrameKind::Call => self.resume_call::<ANY>(frame, value),
            FrameKind::Demand => self.resume_demand::<ANY>(frame, value),
            FrameKind::Try => self.take_alternative(frame),
            FrameKind::Narrow => self.narrow_further(frame),
            FrameKind::Slow => {
                self.resume_slow(frame, value);
                self.dispatch()
            }
            FrameKind::Count if self.machine.store.needs_confirming() => self.leave(Exit::Native(value)),
            FrameKind::Count => {
                self.machine.answers += 1;
                self.pass_slot(FAIL)
            }
            FrameKind::Native if frame.key() == AGENDA_FRAME.key() => self.pass(GO_ON_EQUATING, value),
            FrameKind::Native => self.leave(Exit::Native(value)),
        }
    }

    #[inline(always)]
    fn resume_slow(&mut self, frame: Word, value: Word) {
        self.continuation = self.read(frame.address());
        let note = &self.machine.program.notes[frame.frame_detail()];
        let (slow, result, kept) = (note.slow, note.result, note.kept.unwrap_or_default());
        for (offset, &register) in self.register_list(kept).iter().enumerate() {
            self.set(register, self.read(frame.address() + 1 + offset));
        }
        if !matches!(slow, Slow::Unify | Slow::Differ) {
            self.set(result, value);
        }
        if !matches!(slow, Slow::Narrow(_)) {
            self.advance();
        }
    }

    #[inline(always)]
    pub(super) fn leave_alternative(&mut self) -> Flow {
        let alternative = self.frame::<ANY, 0>(FrameKind::Try, []);
        self.push_choice(alternative);
        self.next()
    }

    #[inline(always)]
    pub(super) fn leave_exclusive_alternative(&mut self) -> Flow {
        self.machine.choices_excused += 1;
        self.leave_alternative()
    }

    #[inline(always)]
    pub(super) fn note_overlap(&mut self) -> Flow {
        self.machine.effects += 1;
        self.next()
    }

    #[inline(always)]
    fn take_alternative(mut self, frame: Word) -> Passed {
        self.restore::<ANY>(frame, 0);
        let (Op::Try(alternative) | Op::TryExclusive(alternative)) = self.slot().op else {
            return self.pass_slot(FAIL);
        };
        self.jump(alternative);
        self.dispatch()
    }

    /// Restores the newest choice point, and returns to its alternative.
    #[inline(always)]
    pub(super) fn backtrack(mut self) -> Passed {
        let choices = &self.machine.heap.choices;
        if choices.len() <= self.machine.floor {
            return self.leave(Exit::Exhausted);
        }
        let newest = choices[choices.len() - 1];
        if self.machine.store.has_changed_since(newest.solvers) {
            return self.pass_slot(UNDO_SOLVERS);
        }
        self.machine.failures += 1;
        self.machine.heap.pop_choice();
        self.undo_trail(newest.trail as usize);
        self.machine.pending = newest.pending;
        self.machine.ordinal = newest.ordinal + 1;
        self.top = newest.heap as usize;
        self.continuation = newest.alternative;
        if newest.alternative.is_frame_of(FrameKind::Try) && !self.is_trapped() {
            self.revisit(newest.alternative);
            return self.take_alternative(newest.alternative);
        }
        if self.is_trapped() { self.leave(Exit::Pause(Next::SUCCEED)) } else { self.pass(RESUME_RARELY, Word::TRUE) }
    }
}

/// Apart, so that backtracking without constraints calls nothing.
const UNDO_SOLVERS: Handler = handler!(|cpu, _| {
    if let Some(newest) = cpu.machine.heap.choices.last() {
        cpu.machine.store.undo(newest.solvers);
    }
    cpu.pass_slot(BACKTRACK)
});
