//! The interpreter's hot state, and its unchecked access to code, registers and heap.
//!
//! Every `unsafe` here rests on three facts.
//! - *Code.* The loader resolves each target, operand and span of verified code to something within its table, and no
//!   function runs off its end.
//! - *Words.* Each word in a live register or on the heap is well formed: if it has an address, its whole object lies
//!   below the heap's top. The verifier lets no code read a register before writing it, a frame restores every live
//!   register, and fields are read only through a word that says how many there are.
//! - *Room.* Heap, trail and choice points each have `Program::slack` of capacity beyond a limit that is looked at on
//!   every call and return; code has no loops, so it cannot add more in between. Whatever else allocates asks
//!   `has_room` first.
//!
//! The methods trust their caller to pass only such targets, operands and words, so they stay inside this module's parent.
#![allow(unsafe_code)]

use super::{Exit, Flow};
use crate::machine::Machine;
use crate::memory::{Choice, Undo, Word};
use crate::program::op::{In, Out, SLOT_BYTES, Slot, Span, Target};

/// Runs one operation, and goes on to the next. It takes a `Cpu` apart so that all of it travels in the processor's
/// registers. The first argument is the address of the slot, or a value on its way to the continuation.
pub(crate) type Handler = fn(u64, *mut Word, *mut Word, usize, Word, &mut Machine) -> Passed;

/// Shows that control has gone to another handler or left. It is empty because a call with a result may not become a jump.
pub(crate) struct Passed(());

/// What the interpreter needs often, but has no register for.
#[derive(Debug)]
pub(crate) struct Scratch {
    /// The address of the first slot.
    code: usize,
    /// The heap limit, or 0 once the trail or the choice points are nearly full.
    trap: usize,
    trail_limit: usize,
    choice_limit: usize,
    /// The register that `DEMAND` is to evaluate.
    pub(super) demanded: Out,
    exit: Exit,
    /// Where there are no tail calls, a handler leaves the next one here.
    next: Option<(Handler, u64)>,
}

impl Default for Scratch {
    fn default() -> Self {
        Self { code: 0, trap: 0, trail_limit: 0, choice_limit: 0, demanded: 0, exit: Exit::Exhausted, next: None }
    }
}

pub(super) struct Cpu<'m> {
    pub machine: &'m mut Machine,
    slot: *const Slot,
    registers: *mut Word,
    heap: *mut Word,
    pub top: usize,
    pub continuation: Word,
}

/// Makes a `Handler` of a function of the `Cpu` and the handler's first argument.
macro_rules! handler {
    (|$cpu:ident, $first:pat_param| $body:expr) => {
        (|first, registers, heap, top, continuation, machine| {
            #[allow(unused_mut)]
            let (mut $cpu, $first) = (Cpu::assemble(first, registers, heap, top, continuation, machine), Word(first));
            $body
        }) as $crate::interpreter::Handler
    };
}
pub(super) use handler;

/// Makes the handler for one form of operation. It must be put only in slots whose operation has that form.
macro_rules! on {
    ($cpu:ident, $pattern:pat => $flow:expr) => {
        handler!(|$cpu, _| {
            let $pattern = $cpu.slot().op else { $crate::interpreter::cpu::wrong_handler() };
            let flow = $flow;
            $cpu.proceed(flow)
        })
    };
}
pub(super) use on;

#[inline(always)]
pub(super) fn wrong_handler() -> ! {
    // SAFETY: `Op::handler` picks each handler by the very pattern that it then matches. Debug builds check this.
    unsafe { std::hint::unreachable_unchecked() }
}

impl Machine {
    /// Runs handlers from `first` on until one leaves. The caller has reserved the room described above.
    #[inline(always)]
    pub(super) fn run_handlers(&mut self, first: impl FnOnce(&mut Cpu) -> Flow) -> Exit {
        let (heap, slack) = (&self.heap, self.program.slack);
        assert!(heap.words.capacity() >= heap.top().max(self.heap_limit) + slack);
        assert!(
            heap.trail.capacity() >= heap.trail.len() + slack && heap.choices.capacity() >= heap.choices.len() + slack
        );
        self.scratch.code = self.program.slots.as_ptr().expose_provenance();
        self.scratch.trap = self.heap_limit;
        self.scratch.trail_limit = heap.trail.capacity() - slack;
        self.scratch.choice_limit = if self.sharing.traps_choices { 0 } else { heap.choices.capacity() - slack };

        let (registers, heap) = (self.registers.as_mut_ptr(), self.heap.words.as_mut_ptr());
        let mut cpu =
            Cpu::assemble(self.scratch.code as u64, registers, heap, self.heap.top(), self.continuation, self);
        let flow = first(&mut cpu);
        cpu.proceed(flow);
        while let Some((handler, first)) = self.scratch.next.take() {
            handler(first, registers, heap, self.heap.top(), self.continuation, self);
        }
        self.scratch.exit
    }
}

impl<'m> Cpu<'m> {
    #[inline(always)]
    pub fn assemble(
        first: u64,
        registers: *mut Word,
        heap: *mut Word,
        top: usize,
        continuation: Word,
        machine: &'m mut Machine,
    ) -> Self {
        Self { machine, slot: std::ptr::with_exposed_provenance(first as usize), registers, heap, top, continuation }
    }

    #[inline(always)]
    fn put_away(self) -> Passed {
        // SAFETY: by Room the top is within the capacity, and every word below it has been written.
        unsafe { self.machine.heap.words.set_len(self.top) };
        self.machine.continuation = self.continuation;
        Passed(())
    }

    #[inline(always)]
    pub fn pass(self, handler: Handler, first: Word) -> Passed {
        if cfg!(tail_calls) {
            return handler(first.0, self.registers, self.heap, self.top, self.continuation, self.machine);
        }
        self.machine.scratch.next = Some((handler, first.0));
        self.put_away()
    }

    /// Goes on at the same slot.
    #[inline(always)]
    pub fn pass_slot(self, handler: Handler) -> Passed {
        let address = Word(self.slot.expose_provenance() as u64);
        self.pass(handler, address)
    }

    #[inline(always)]
    pub fn leave(self, exit: Exit) -> Passed {
        self.machine.scratch.exit = exit;
        self.put_away()
    }

    #[inline(always)]
    pub fn is_trapped(&self) -> bool {
        self.top > self.machine.scratch.trap
    }

    /// For allocations that `Program::slack` does not count.
    #[inline(always)]
    pub fn has_room(&self, words: usize) -> bool {
        self.top + words <= self.machine.scratch.trap
    }

    #[inline(always)]
    pub fn slot(&self) -> &'m Slot {
        // SAFETY: Code. The machine, and so its program, outlives `'m`.
        unsafe { &*self.slot }
    }

    #[inline(always)]
    pub fn slot_number(&self) -> u32 {
        self.slot().saved.link >> 8
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        self.slot = self.slot.wrapping_add(1);
    }

    #[inline(always)]
    pub fn jump(&mut self, target: Target) {
        self.slot = std::ptr::with_exposed_provenance(self.machine.scratch.code + target as usize);
    }

    /// Goes to the slot that made the frame.
    #[inline(always)]
    pub fn revisit(&mut self, frame: Word) {
        self.jump(frame.frame_detail() as Target * SLOT_BYTES);
    }

    #[inline(always)]
    pub fn get(&self, operand: In) -> Word {
        debug_assert!((operand as usize) < self.machine.program.register_file.len());
        // SAFETY: Code.
        unsafe { *self.registers.add(operand as usize) }
    }

    #[inline(always)]
    pub fn set(&mut self, register: Out, word: Word) {
        debug_assert!(usize::from(register) < self.machine.program.register_file.len());
        // SAFETY: Code; and the file has a register for each argument that a term can hold.
        unsafe { *self.registers.add(register.into()) = word }
    }

    #[inline(always)]
    pub fn operands(&self, span: Span) -> &'m [In] {
        // SAFETY: Code.
        unsafe { span_of(&self.machine.program.operands, span) }
    }

    #[inline(always)]
    pub fn register_list(&self, span: Span) -> &'m [Out] {
        // SAFETY: Code.
        unsafe { span_of(&self.machine.program.registers, span) }
    }

    #[inline(always)]
    pub fn switch_table(&self, index: u32) -> &'m crate::program::op::Switch {
        // SAFETY: Code.
        unsafe { &*self.machine.program.switches.as_ptr().add(index as usize) }
    }

    #[inline(always)]
    pub fn read(&self, address: usize) -> Word {
        debug_assert!(address < self.top);
        // SAFETY: Words.
        unsafe { *self.heap.add(address) }
    }

    /// For a word below the top, or one that the next `allocate` covers.
    #[inline(always)]
    pub fn write(&mut self, address: usize, word: Word) {
        debug_assert!(address < self.machine.heap.words.capacity());
        // SAFETY: Words below the top, Room above it.
        unsafe { *self.heap.add(address) = word }
    }

    /// The caller writes all the words before anything else happens.
    #[inline(always)]
    pub fn allocate(&mut self, words: usize) -> usize {
        self.top += words;
        self.top - words
    }

    #[inline(always)]
    pub fn overwrite(&mut self, address: usize, content: Word) {
        if address < self.machine.heap.guard {
            let undo = Undo { address, old: self.read(address) };
            // SAFETY: Room.
            if unsafe { push_within(&mut self.machine.heap.trail, undo) } > self.machine.scratch.trail_limit {
                self.machine.scratch.trap = 0;
            }
        }
        self.write(address, content);
    }

    #[inline(always)]
    pub fn push_choice(&mut self, alternative: Word) {
        let choice: Choice = self.machine.new_choice(alternative, self.top);
        // SAFETY: Room.
        if unsafe { push_within(&mut self.machine.heap.choices, choice) } > self.machine.scratch.choice_limit {
            self.machine.scratch.trap = 0;
        }
    }

    #[inline(always)]
    pub fn undo_trail(&mut self, length: usize) {
        while self.machine.heap.trail.len() > length
            && let Some(undo) = self.machine.heap.trail.pop()
        {
            self.write(undo.address, undo.old);
        }
    }
}

/// # Safety
/// The span lies within the table, and the table outlives `'m`.
#[inline(always)]
unsafe fn span_of<'m, T>(table: &[T], span: Span) -> &'m [T] {
    debug_assert!((span.start + span.length) as usize <= table.len());
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts(table.as_ptr().add(span.start as usize), span.length as usize) }
}

/// Returns the new length. Unlike `push` it has no call to grow, which would make every handler save registers.
///
/// # Safety
/// The vector has room.
#[inline(always)]
unsafe fn push_within<T>(vector: &mut Vec<T>, item: T) -> usize {
    debug_assert!(vector.len() < vector.capacity());
    let length = vector.len();
    // SAFETY: the caller's promise.
    unsafe {
        vector.as_mut_ptr().add(length).write(item);
        vector.set_len(length + 1);
    }
    length + 1
}

/// Keeps a short loop from being vectorised or made a call, either of which costs its handler registers.
#[inline(always)]
pub(super) fn keep_scalar() {
    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
}
