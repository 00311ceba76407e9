//! Calls, returns, suspensions and backtracking.

use toy_bytecode::limits;

use super::cpu::Cpu;
use super::{Exit, Flow};
use crate::machine::Next;
use crate::memory::{FrameKind, Word};
use crate::program::op::{In, Op, Out, Saved, Slow, Span, Target};

impl Cpu<'_> {
    /// Counts a step, and says whether there is fuel to go on.
    #[inline(always)]
    pub(super) fn spend(&mut self) -> bool {
        self.fuel -= 1;
        self.fuel >= 0
    }

    #[inline(always)]
    pub(super) fn heap_is_full(&self) -> bool {
        self.top > self.machine.heap_limit
    }

    /// Visits the registers that this slot saves. Unrolled, each test is predicted on its own.
    #[inline(always)]
    fn each_saved(&mut self, mut visit: impl FnMut(&mut Self, usize, Out)) {
        let saved = &self.slot().saved;
        let count = usize::from(saved.count);
        for index in 0..Saved::INLINE {
            if index == count {
                return;
            }
            visit(self, index, saved.first[index]);
        }
        let all = self.register_list(Span { start: saved.start, length: count as u32 });
        for (index, &register) in all.iter().enumerate().skip(Saved::INLINE) {
            visit(self, index, register);
        }
    }

    /// A frame that holds the continuation, the extra words, and this slot's saved registers.
    #[inline(always)]
    pub(super) fn frame<const EXTRA: usize>(&mut self, kind: FrameKind, extra: [Word; EXTRA]) -> Word {
        let saved = &self.slot().saved;
        let address = self.allocate(1 + EXTRA + usize::from(saved.count));
        self.write(address, self.continuation);
        for (offset, word) in extra.into_iter().enumerate() {
            self.write(address + 1 + offset, word);
        }
        self.each_saved(|cpu, index, register| cpu.write(address + 1 + EXTRA + index, cpu.get(register.into())));
        Word((saved.link | (kind as u32) << 4).into()).at(address)
    }

    #[inline(always)]
    fn restore(&mut self, frame: Word, extra: usize) {
        self.revisit(frame);
        let start = frame.address() + 1 + extra;
        self.each_saved(|cpu, index, register| cpu.set(register, cpu.read(start + index)));
    }

    #[inline(always)]
    pub(super) fn push_call(&mut self) -> &mut Self {
        self.continuation = self.frame(FrameKind::Call, []);
        self
    }

    /// DF: the arguments are in their registers.
    #[inline(always)]
    fn enter(&mut self, entry: Target, arguments: usize) -> Flow {
        self.jump(entry);
        if self.spend() && !self.heap_is_full() { Flow::Dispatch } else { Flow::Pause(arguments) }
    }

    #[inline(always)]
    pub(super) fn tail_call<const N: usize>(&mut self, entry: Target, arguments: &[In; N]) -> Flow {
        let words: [Word; N] = std::array::from_fn(|index| self.get(arguments[index]));
        for (register, word) in (0..).zip(words) {
            self.set(register, word);
        }
        self.enter(entry, N)
    }

    /// Moves the operands to the registers from `first` on. They pass through the free heap, as they may overlap.
    #[inline(always)]
    fn gather(&mut self, first: usize, operands: &[In]) {
        if let [only] = *operands {
            return self.set(first as Out, self.get(only));
        }
        let scratch = self.allocate(operands.len());
        self.store_operands(scratch, operands);
        self.load_registers(first, scratch, operands.len());
        self.top = scratch;
    }

    /// Unrolled for the usual counts, which keeps the compiler from calling `memcpy`.
    #[inline(always)]
    fn load_registers(&mut self, first: usize, address: usize, count: usize) {
        for index in 0..4 {
            if index == count {
                return;
            }
            self.set((first + index) as Out, self.read(address + index));
        }
        for index in 4..count {
            self.set((first + index) as Out, self.read(address + index));
        }
    }

    #[inline(always)]
    pub(super) fn tail_call_many(&mut self, entry: Target, arguments: Span) -> Flow {
        self.gather(0, self.operands(arguments));
        self.enter(entry, arguments.length as usize)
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
            self.push_call();
        }
        self.gather(function.count(), self.operands(arguments));
        self.load_registers(0, function.address(), function.count());
        self.enter(callee.entry, count)
    }

    #[inline(always)]
    fn run_suspension(&mut self, cell: Word, header: Word, leaving: Word) -> Flow {
        self.load_registers(0, cell.address() + 1, header.count());
        self.overwrite(cell.address(), leaving);
        self.enter(header.address() as Target, header.count())
    }

    #[inline(always)]
    pub(super) fn demand(&mut self, register: Out) -> Result<Flow, Exit> {
        let cell = self.get(register.into());
        let header = self.read(cell.address());
        self.continuation = self.frame(FrameKind::Demand, [cell.bound_for(register)]);
        if !header.is_suspension() {
            return Err(Exit::Reentered(cell));
        }
        Ok(self.run_suspension(cell, header, Word::RUNNING))
    }

    /// Evaluates as the last act of a function.
    #[inline(always)]
    pub(super) fn evaluate(&mut self, word: Word) -> Result<Flow, Exit> {
        let (cell, header) = self.follow(word);
        if !header.is_suspension() {
            return if header == Word::RUNNING { Err(Exit::Reentered(cell)) } else { Ok(Flow::Return(cell)) };
        }
        let below = self.continuation;
        let leaving = if below.is_frame_of(FrameKind::Demand) || below.is_frame_of(FrameKind::Update) {
            // Its value will be that of the suspension already running, so it shares that one's frame.
            Word::reference(self.read(below.address() + 1).address())
        } else {
            let address = self.allocate(2);
            self.write(address, below);
            self.write(address + 1, cell);
            self.continuation = Word::frame(FrameKind::Update, 0).at(address);
            Word::RUNNING
        };
        Ok(self.run_suspension(cell, header, leaving))
    }

    /// Hands a value to the frame on top.
    #[inline(always)]
    pub(super) fn resume(&mut self, value: Word) -> Result<Flow, Exit> {
        let frame = self.continuation;
        if self.heap_is_full() {
            return Err(Exit::Pause(Next::Return(value)));
        }
        let address = frame.address();
        self.continuation = self.read(address);
        if frame.is_frame_of(FrameKind::Demand) {
            let cell = self.read(address + 1);
            self.overwrite(cell.address(), value);
            self.restore(frame, 1);
            self.set(cell.register(), value);
            return Ok(Flow::Dispatch);
        }
        if frame.is_frame_of(FrameKind::Call) {
            self.restore(frame, 0);
            return Ok(self.assign(self.slot().saved.result, value));
        }
        match frame.frame_kind() {
            FrameKind::Update => {
                self.overwrite(self.read(address + 1).address(), value);
                Ok(Flow::Return(value))
            }
            FrameKind::Try => {
                self.restore(frame, 0);
                let Op::Try(alternative) = self.slot().op else { unreachable!("only `try` makes this frame") };
                Ok(self.go(alternative))
            }
            FrameKind::Narrow => {
                self.restore(frame, 2);
                let (Op::Switch(register, table) | Op::Switch2(register, table, _)) = self.slot().op else {
                    unreachable!("only a switch makes this frame")
                };
                Ok(self.narrow(register, table, self.read(address + 1), self.read(address + 2).as_index()))
            }
            FrameKind::Slow => Ok(self.resume_slow(frame, value)),
            FrameKind::Count => {
                self.machine.answers += 1;
                Ok(Flow::Fail)
            }
            _ => {
                self.continuation = frame;
                Err(Exit::Native(value))
            }
        }
    }

    #[inline(always)]
    fn resume_slow(&mut self, frame: Word, value: Word) -> Flow {
        self.revisit(frame);
        let note = &self.machine.program.notes[frame.frame_detail()];
        let (slow, result, kept) = (note.slow, note.result, note.kept.unwrap_or_default());
        for (offset, &register) in self.register_list(kept).iter().enumerate() {
            self.set(register, self.read(frame.address() + 1 + offset));
        }
        if !matches!(slow, Slow::Unify | Slow::Differ) {
            self.set(result, value);
        }
        if matches!(slow, Slow::Narrow(_)) { Flow::Dispatch } else { self.next() }
    }

    #[inline(always)]
    pub(super) fn leave_alternative(&mut self) -> Flow {
        let alternative = self.frame(FrameKind::Try, []);
        self.machine.push_choice(alternative, self.top);
        self.next()
    }

    /// Restores the newest choice point, and makes its alternative the continuation.
    #[inline(always)]
    pub(super) fn backtrack(&mut self) -> Option<()> {
        self.machine.failures += 1;
        let choice = self.machine.heap.pop_choice()?;
        self.undo_trail(choice.trail as usize);
        self.machine.store.undo(choice.solvers);
        self.machine.pending = choice.pending;
        self.top = choice.heap as usize;
        self.continuation = choice.alternative;
        Some(())
    }
}
