//! Makes frames and choice points, and returns to them.

use super::{Cpu, address_of, keep_scalar, pointer};
use crate::memory::{Bits, Cell, Content, Frame, FrameKind, Head, Header, Word};
use crate::program::Slow;
use crate::program::op::{In, Out, SLOT_BYTES, Saved};
use crate::state::State;

/// `SAVED` is what a handler knows of how many registers its slot saves: the very number, that it is `SMALL` (at most
/// `Saved::INLINE`), or nothing. With no loop, a handler has so few variables that it need not spill any.
pub(in crate::interpreter) const SMALL: usize = usize::MAX - 1;
pub(in crate::interpreter) const ANY: usize = usize::MAX;

/// What is left to do when a value has been returned to a frame.
pub(in crate::interpreter) enum Returned {
    /// Run the present slot.
    Dispatch,
    /// Return the value to the next frame too.
    Onward,
    /// The present slot is a `try`, whose alternative is due.
    Alternative,
    /// The present slot is a switch, which is to narrow the variable to this case.
    Narrow(Word, usize),
    /// The frame is an operation's, and is still on top.
    Operation,
    Bottom,
}

/// Making frames.
impl Cpu<'_> {
    #[inline(always)]
    fn saved_count<const SAVED: usize>(&self) -> usize {
        let count = self.slot().saved.all().len();
        debug_assert!(count == SAVED || SAVED == ANY || SAVED == SMALL && count <= Saved::INLINE);
        if SAVED < SMALL { SAVED } else { count }
    }

    /// Visits the registers that this slot saves. Unrolled, each test is predicted on its own.
    #[inline(always)]
    fn each_saved<const SAVED: usize>(&mut self, mut visit: impl FnMut(&mut Self, usize, Out)) {
        let (saved, count) = (&self.slot().saved, self.saved_count::<SAVED>());
        for index in 0..Saved::INLINE {
            if index == count {
                return;
            }
            visit(self, index, saved.first[index]);
        }
        if SAVED == ANY {
            for (index, &register) in self.register_list(saved.all()).iter().enumerate().skip(Saved::INLINE) {
                visit(self, index, register);
                keep_scalar();
            }
        }
    }

    /// A frame that holds the continuation, the extra words, and this slot's saved registers.
    #[inline(always)]
    fn frame<const SAVED: usize, const EXTRA: usize>(&mut self, kind: FrameKind, extra: [Word; EXTRA]) -> Frame {
        let address = self.allocate(1 + EXTRA + self.saved_count::<SAVED>());
        self.write(address, self.continuation);
        for (offset, word) in extra.into_iter().enumerate() {
            self.write(address + 1 + offset, word);
        }
        self.each_saved::<SAVED>(|cpu, index, register| cpu.write(address + 1 + EXTRA + index, cpu.get(register)));
        pointer(self.slot().link.bits() | (kind as u32) << 4, address)
    }

    #[inline(always)]
    pub fn push_call<const SAVED: usize>(&mut self) -> &mut Self {
        self.continuation = self.frame::<SAVED, 0>(FrameKind::Call, []);
        self
    }

    /// Has the slot run again once the register that holds the cell has its value.
    #[inline(always)]
    pub fn push_demand<const SAVED: usize>(&mut self, cell: Cell, register: In) {
        // The register travels in the unused bits of the reference.
        // SAFETY: it still points to the cell.
        let tagged = unsafe { Word::from_bits(cell.bits() | u64::from(register.index() as u16) << 16) };
        self.continuation = self.frame::<SAVED, 1>(FrameKind::Demand, [tagged]);
    }

    /// Marks a suspension as running, and passes its arguments. The top frame is the one that will update it.
    #[inline(always)]
    pub fn begin_demanded(&mut self, cell: Cell, header: Header, may_be_many: bool) {
        self.begin(cell, header, Content::RUNNING, may_be_many);
    }

    /// As `begin_demanded`, for a suspension that is evaluated as a function's last act.
    #[inline(always)]
    pub fn begin_last(&mut self, cell: Cell, header: Header) {
        let below = self.continuation;
        let leaving = if below.is(FrameKind::Demand) || below.is(FrameKind::Update) {
            // Its value will be that of the suspension already running, so it points there and shares that one's frame.
            pointer(Head::REFERENCE.bits(), address_of(self.read::<Cell>(address_of(below) + 1)))
        } else {
            let address = self.allocate(2);
            self.write(address, below);
            self.write(address + 1, cell);
            self.continuation = pointer(Head::frame(FrameKind::Update, 0).bits(), address);
            Content::RUNNING
        };
        self.begin(cell, header, leaving, true);
    }

    #[inline(always)]
    fn begin(&mut self, cell: Cell, header: Header, leaving: Content, may_be_many: bool) {
        debug_assert!(self.content(cell).header() == Some(header));
        self.overwrite(address_of(cell), leaving);
        self.load_registers(0, address_of(cell) + 1, header.count(), may_be_many);
    }

    /// Leaves a choice point for the alternative of this slot's `try`.
    #[inline(always)]
    pub fn push_alternative(&mut self) {
        let alternative = self.frame::<ANY, 0>(FrameKind::Try, []);
        self.push_choice(alternative);
    }

    /// Leaves a choice point for narrowing the variable to a later case of this slot's switch.
    #[inline(always)]
    pub fn push_later_case(&mut self, variable: Cell, case: usize) {
        let alternative = self.frame::<ANY, 2>(FrameKind::Narrow, [variable.word(), Word::natural(case as u64)]);
        self.push_choice(alternative);
    }

    #[inline(always)]
    fn push_choice(&mut self, alternative: Frame) {
        let State { terms, control, .. } = &mut self.core.state;
        let restored = control.begin_choice(terms);
        // SAFETY: Room.
        if unsafe { terms.heap_mut().push_choice_unchecked(alternative, restored, self.top) } > self.core.limits.choices
        {
            self.core.limits.top = 0;
        }
    }
}

/// Returning.
impl Cpu<'_> {
    /// Goes to the slot that made the frame.
    #[inline(always)]
    fn revisit(&mut self, frame: Frame) {
        self.jump_by(frame.detail() as usize * SLOT_BYTES as usize);
    }

    /// The slot is the one that made the frame.
    #[inline(always)]
    fn restore<const SAVED: usize>(&mut self, frame: Frame, extra: usize) {
        self.continuation = self.read(address_of(frame));
        let start = address_of(frame) + 1 + extra;
        self.each_saved::<SAVED>(|cpu, index, register| cpu.set(register, cpu.read(start + index)));
    }

    #[inline(always)]
    fn return_to_demand<const SAVED: usize>(&mut self, frame: Frame, value: Word) {
        let tagged = |cpu: &Self| cpu.read::<Word>(address_of(frame) + 1);
        self.overwrite(address_of(tagged(self)), value);
        self.restore::<SAVED>(frame, 1);
        self.set_at(usize::from((tagged(self).bits() >> 16) as u16), value);
    }

    #[inline(always)]
    fn return_to_call<const SAVED: usize>(&mut self, frame: Frame, value: Word) {
        self.set(self.result(), value);
        self.restore::<SAVED>(frame, 0);
        self.advance();
    }

    /// Returns the value, and then does `then`, if the top frame is of the common sort. Else does `otherwise`.
    #[inline(always)]
    pub fn return_quickly<T>(mut self, value: Word, then: impl Fn(Self) -> T, otherwise: impl FnOnce(Self) -> T) -> T {
        let frame = self.continuation;
        let saves_few = |cpu: &Self| cpu.slot().saved.all().len() <= Saved::INLINE;
        if frame.is(FrameKind::Demand) {
            self.revisit(frame);
            if saves_few(&self) {
                self.return_to_demand::<SMALL>(frame, value);
                return then(self);
            }
        } else if frame.is(FrameKind::Call) {
            self.revisit(frame);
            if saves_few(&self) {
                self.return_to_call::<SMALL>(frame, value);
                return then(self);
            }
        }
        otherwise(self)
    }

    /// Returns the value to a frame of any kind.
    #[inline(always)]
    pub fn return_value(&mut self, value: Word) -> Returned {
        let (frame, address) = (self.continuation, address_of(self.continuation));
        match frame.kind() {
            FrameKind::Operation => return Returned::Operation,
            FrameKind::Bottom => return Returned::Bottom,
            FrameKind::Update => {
                self.continuation = self.read(address);
                self.update(self.read(address + 1), value);
                return Returned::Onward;
            }
            FrameKind::Try => {
                self.return_to_try();
                return Returned::Alternative;
            }
            FrameKind::Narrow => {
                self.revisit(frame);
                self.restore::<ANY>(frame, 2);
                return Returned::Narrow(self.read(address + 1), self.read::<Word>(address + 2).as_natural() as usize);
            }
            FrameKind::Call => {
                self.revisit(frame);
                self.return_to_call::<ANY>(frame, value);
            }
            FrameKind::Demand => {
                self.revisit(frame);
                self.return_to_demand::<ANY>(frame, value);
            }
            FrameKind::Slow => self.return_from_slow_path(frame, value),
        }
        Returned::Dispatch
    }

    /// False, with nothing done, unless the top frame is a `try`'s.
    #[inline(always)]
    pub fn return_to_try(&mut self) -> bool {
        let frame = self.continuation;
        if frame.is(FrameKind::Try) {
            self.revisit(frame);
            self.restore::<ANY>(frame, 0);
        }
        frame.is(FrameKind::Try)
    }

    #[inline(always)]
    fn return_from_slow_path(&mut self, frame: Frame, value: Word) {
        self.revisit(frame);
        self.continuation = self.read(address_of(frame));
        let note = self.note();
        for (offset, &register) in self.register_list(note.kept.unwrap_or_default()).iter().enumerate() {
            self.set(register, self.read(address_of(frame) + 1 + offset));
        }
        if !matches!(note.slow, Slow::Unify | Slow::Differ) {
            self.set(note.result, value);
        }
        if !matches!(note.slow, Slow::Narrow(_)) {
            self.advance();
        }
    }

    /// Restores the newest choice point but for the solvers, and makes its alternative the continuation.
    #[inline(always)]
    pub fn pop_choice(&mut self) {
        let State { terms, control, .. } = &mut self.core.state;
        // SAFETY: the pointer is from `reserve`, and the alternative's frame restores every live register.
        if let Some((choice, top)) = unsafe { terms.heap_mut().backtrack(self.heap) } {
            control.restore(terms, choice.restored);
            (self.top, self.continuation) = (top, choice.alternative);
        }
    }
}
