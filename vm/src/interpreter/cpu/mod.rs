//! The interpreter's hot state, and its unchecked access to code, registers and heap.
//!
//! Addresses never leave this module: handlers see only typed words and operands. Every `unsafe` rests on three facts.
//! - *Code.* Only the loader makes operands, spans and targets, and each lies within its table. `handlers` passes on the
//!   parts of an `Op` as the loader put them together.
//! - *Words.* A word with an address points to a whole object (see `memory`). The verifier lets no code read a register
//!   before writing it, and a frame restores every live register.
//! - *Room.* Heap, trail and choice points each have `Layout::slack` of capacity beyond a limit that is looked at on
//!   every call and return. Code has no loops, so it cannot add more in between.
#![allow(unsafe_code)]

mod frames;
mod objects;

use std::sync::Arc;

use crate::memory::{Bits, Cell, Frame, FrameKind, Head, Limits, Word};
use crate::program::op::{In, Op, Out, SLOT_BYTES, Saved, Span, Switch, Target};
use crate::program::{Code, Note};
use crate::state::{Next, State};
pub(super) use frames::{ANY, Returned, SMALL};
pub(super) use objects::FEW;

/// Runs one operation, and goes on to the next. It takes a `Cpu` apart so that all of it travels in the processor's
/// registers. The first argument is the slot, or else a value on its way to the continuation.
pub(super) type Handler<First = Position> = fn(First, Pointers, Top, Frame, &mut Core) -> Passed;

/// The address of a slot.
#[derive(Clone, Copy)]
pub(super) struct Position(usize);

pub(super) struct Pointers {
    registers: *mut Word,
    heap: *mut Word,
}

pub(super) struct Top(usize);

/// Shows that control has gone to another handler or left. It is empty because a call with a result may not become a jump.
pub(super) struct Passed(());

/// One operation with its handler and what it needs to build a frame.
#[derive(Debug)]
#[repr(C, align(64))]
pub(super) struct Slot {
    handler: Handler,
    op: Op,
    saved: Saved,
    /// The low half of its `FrameKind::Call` frames.
    link: Head,
}

const _: () = assert!(size_of::<Slot>() == SLOT_BYTES as usize);

/// A loaded module: immutable, and shared by every machine that runs it.
#[derive(Debug)]
pub struct Executable {
    code: Arc<Code>,
    slots: Vec<Slot>,
}

/// Why the interpreter stopped.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Exit {
    /// The fuel or the heap ran out, which is also how every rare event is noticed.
    Pause(Next),
    /// This slot needs its slow path.
    Slow(u32),
    /// The value is for the operation whose frame is on top.
    Resume(Word),
    /// A suspension was demanded by its own evaluation.
    Reentered(Cell),
    Exhausted,
}

/// The state, and beside it what the interpreter needs often but has no register for.
pub(crate) struct Core {
    state: State,
    executable: Arc<Executable>,
    first_slot: Position,
    /// The limit of the top is set to 0 once the trail or the choice points pass theirs, so one test sees all three.
    limits: Limits,
    demanded: Option<In>,
    exit: Exit,
    /// Where there are no tail calls, a handler leaves the next one here.
    next: Option<Trampoline>,
}

enum Trampoline {
    Slot(Handler, Position),
    Value(Handler<Word>, Word),
}

pub(super) struct Cpu<'c> {
    core: &'c mut Core,
    slot: *const Slot,
    registers: *mut Word,
    heap: *mut Word,
    top: usize,
    continuation: Frame,
}

/// Makes a `Handler` of a function of the `Cpu`, and of a value if it names one.
macro_rules! handler {
    (|$cpu:ident $(, $value:ident)?| $body:expr) => {
        |first, pointers, top, continuation, core| {
            #[allow(unused_mut)]
            let mut $cpu = handler!(@cpu first, pointers, top, continuation, core $(, $value)?);
            $(let $value = first;)?
            $body
        }
    };
    (@cpu $first:ident, $pointers:ident, $top:ident, $continuation:ident, $core:ident) => {
        Cpu::assemble(Some($first), $pointers, $top, $continuation, $core)
    };
    (@cpu $first:ident, $pointers:ident, $top:ident, $continuation:ident, $core:ident, $value:ident) => {
        Cpu::assemble(None, $pointers, $top, $continuation, $core)
    };
}
pub(super) use handler;

/// Matches the slot's operation against the very pattern that its handler was chosen by.
macro_rules! operation {
    ($cpu:ident, $pattern:pat) => {
        #[allow(unsafe_code)]
        let $pattern = *$cpu.op() else {
            // SAFETY: Code. Debug builds check it.
            unsafe { std::hint::unreachable_unchecked() }
        };
    };
}
pub(super) use operation;

impl Slot {
    pub fn new(number: u32, op: Op, saved: Saved, handler: Handler) -> Self {
        Self { handler, op, saved, link: Head::frame(FrameKind::Call, number) }
    }
}

impl Executable {
    pub(super) fn new(code: Code, slots: Vec<Slot>) -> Self {
        Self { code: Arc::new(code), slots }
    }

    pub(crate) fn code(&self) -> &Arc<Code> {
        &self.code
    }

    pub fn module(&self) -> &toy_bytecode::Module {
        self.code.module()
    }
}

impl Core {
    pub fn new(executable: Arc<Executable>, state: State) -> Self {
        assert!(std::ptr::eq(&*executable.code, state.terms.code()));
        assert!(state.control.registers().len() == executable.code.register_file().len());
        let first_slot = Position(executable.slots.as_ptr().expose_provenance());
        Self {
            state,
            executable,
            first_slot,
            limits: Limits::default(),
            demanded: None,
            exit: Exit::Exhausted,
            next: None,
        }
    }

    #[inline(always)]
    pub fn state(&self) -> &State {
        &self.state
    }

    #[inline(always)]
    pub fn state_mut(&mut self) -> &mut State {
        &mut self.state
    }

    /// Runs handlers from `first` on until one leaves. `None` if the system refuses the room.
    #[inline(always)]
    pub(super) fn run(&mut self, first: impl FnOnce(Cpu) -> Passed) -> Option<Exit> {
        let (heap, top, limits) = self.state.terms.heap_mut().reserve()?;
        self.limits = if self.state.control.traps_choices() { Limits { choices: 0, ..limits } } else { limits };
        let registers = self.state.control.registers_mut().as_mut_ptr();
        first(Cpu::assemble(None, Pointers { registers, heap }, Top(top), self.state.control.continuation(), self));
        while let Some(next) = self.next.take() {
            let (pointers, top) = (Pointers { registers, heap }, Top(self.state.terms.heap().top()));
            match next {
                Trampoline::Slot(handler, slot) => {
                    handler(slot, pointers, top, self.state.control.continuation(), self)
                }
                Trampoline::Value(handler, value) => {
                    handler(value, pointers, top, self.state.control.continuation(), self)
                }
            };
        }
        Some(self.exit)
    }
}

/// Passing control.
impl<'c> Cpu<'c> {
    #[inline(always)]
    pub fn assemble(
        slot: Option<Position>,
        pointers: Pointers,
        top: Top,
        continuation: Frame,
        core: &'c mut Core,
    ) -> Self {
        let slot = std::ptr::with_exposed_provenance(slot.unwrap_or(core.first_slot).0);
        Self { core, slot, registers: pointers.registers, heap: pointers.heap, top: top.0, continuation }
    }

    #[inline(always)]
    fn put_away(self) -> Passed {
        // SAFETY: by Room the top is within the capacity, and whatever allocates writes all its words.
        unsafe { self.core.state.terms.heap_mut().set_top(self.top) };
        self.core.state.control.set_continuation(self.continuation);
        Passed(())
    }

    #[inline(always)]
    fn call<First>(
        self,
        handler: Handler<First>,
        first: First,
        later: fn(Handler<First>, First) -> Trampoline,
    ) -> Passed {
        if cfg!(tail_calls) {
            let pointers = Pointers { registers: self.registers, heap: self.heap };
            return handler(first, pointers, Top(self.top), self.continuation, self.core);
        }
        self.core.next = Some(later(handler, first));
        self.put_away()
    }

    /// Goes on at the same slot.
    #[inline(always)]
    pub fn pass(self, handler: Handler) -> Passed {
        let slot = Position(self.slot.expose_provenance());
        self.call(handler, slot, Trampoline::Slot)
    }

    #[inline(always)]
    pub fn pass_value(self, handler: Handler<Word>, value: Word) -> Passed {
        self.call(handler, value, Trampoline::Value)
    }

    /// Runs the slot's operation.
    #[inline(always)]
    pub fn dispatch(self) -> Passed {
        let handler = self.slot().handler;
        self.pass(handler)
    }

    #[inline(always)]
    pub fn leave(self, exit: Exit) -> Passed {
        self.core.exit = exit;
        self.put_away()
    }

    /// Whether it must leave at the next call or return.
    #[inline(always)]
    pub fn is_trapped(&self) -> bool {
        self.top > self.core.limits.top
    }

    /// Its heap and its continuation are out of date until the interpreter leaves.
    #[inline(always)]
    pub fn state(&mut self) -> &mut State {
        &mut self.core.state
    }

    /// Keeps an operand for the handler that is to evaluate it.
    #[inline(always)]
    pub fn demanded(&mut self) -> &mut Option<In> {
        &mut self.core.demanded
    }
}

/// Code and registers.
impl<'c> Cpu<'c> {
    #[inline(always)]
    fn slot(&self) -> &'c Slot {
        // SAFETY: Code. The core, and so its executable, outlives `'c`.
        unsafe { &*self.slot }
    }

    #[inline(always)]
    pub fn op(&self) -> &'c Op {
        &self.slot().op
    }

    /// The register that takes what comes back to this slot.
    #[inline(always)]
    pub fn result(&self) -> Out {
        self.slot().saved.result
    }

    #[inline(always)]
    pub fn slot_number(&self) -> u32 {
        self.slot().link.bits() >> 8
    }

    #[inline(always)]
    pub fn code(&self) -> &'c Code {
        // SAFETY: the core holds the executable, and so the code, for all of `'c`.
        unsafe { &*std::ptr::from_ref(self.core.state.terms.code()) }
    }

    #[inline(always)]
    pub fn note(&self) -> &'c Note {
        // SAFETY: Code; each slot has a note.
        unsafe { self.code().notes().get_unchecked(self.slot_number() as usize) }
    }

    #[inline(always)]
    pub fn operands(&self, span: Span<In>) -> &'c [In] {
        // SAFETY: Code.
        unsafe { self.code().operands().get_unchecked(span.range()) }
    }

    #[inline(always)]
    fn register_list(&self, span: Span<Out>) -> &'c [Out] {
        // SAFETY: Code.
        unsafe { self.code().registers().get_unchecked(span.range()) }
    }

    /// The table of this slot, which is a switch.
    #[inline(always)]
    pub fn switch(&self, index: u32) -> &'c Switch {
        &self.code().switches()[index as usize]
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        self.slot = self.slot.wrapping_add(1);
    }

    #[inline(always)]
    pub fn jump(&mut self, target: Target) {
        self.jump_by(target.offset());
    }

    #[inline(always)]
    fn jump_by(&mut self, offset: usize) {
        self.slot = std::ptr::with_exposed_provenance(self.core.first_slot.0 + offset);
    }

    #[inline(always)]
    pub fn get(&self, operand: impl Into<In>) -> Word {
        let index = operand.into().index();
        debug_assert!(index < self.core.executable.code.register_file().len());
        // SAFETY: Code.
        unsafe { *self.registers.add(index) }
    }

    #[inline(always)]
    pub fn set(&mut self, register: impl Into<In>, word: Word) {
        self.set_at(register.into().index(), word);
    }

    #[inline(always)]
    fn set_at(&mut self, index: usize, word: Word) {
        debug_assert!(index < self.core.executable.code.register_file().len());
        // SAFETY: Code; and the file has a register for each argument that a term can hold.
        unsafe { *self.registers.add(index) = word }
    }
}

/// The heap, word by word.
impl Cpu<'_> {
    #[inline(always)]
    fn read<T: Bits>(&self, address: usize) -> T {
        debug_assert!(address < self.top);
        // SAFETY: Words. The callers know from the object's kind what lies where in it.
        unsafe { T::from_bits((*self.heap.add(address)).bits()) }
    }

    /// For a word below the top.
    #[inline(always)]
    fn write(&mut self, address: usize, word: impl Bits) {
        debug_assert!(address < self.top);
        // SAFETY: Words for an old object, and Room for a new one.
        unsafe { *self.heap.add(address) = Word::from_bits(word.bits()) }
    }

    /// The caller writes all the words before anything else happens.
    #[inline(always)]
    fn allocate(&mut self, words: usize) -> usize {
        self.top += words;
        self.top - words
    }
}

#[inline(always)]
fn address_of(pointer: impl Bits) -> usize {
    (pointer.bits() >> 32) as usize
}

/// For an object that has just been allocated.
#[inline(always)]
fn pointer<T: Bits>(low: u32, address: usize) -> T {
    // SAFETY: the callers write at the address the object that `low` describes.
    unsafe { T::from_bits(u64::from(low) | (address as u64) << 32) }
}

/// Keeps a short loop from being vectorised or made a call, either of which costs its handler registers.
#[inline(always)]
fn keep_scalar() {
    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
}
