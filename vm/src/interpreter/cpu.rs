//! The interpreter's hot state, and its unchecked access to code, registers and heap.
//!
//! Every `unsafe` here rests on three facts.
//! - *Code.* The loader resolves each target, operand and span of verified code to something within its table, and no
//!   function runs off its end.
//! - *Words.* Each word in a live register or on the heap is well formed: if it has an address, its whole object lies
//!   below the heap's top. The verifier lets no code read a register before writing it, a frame restores every live
//!   register, and fields are read only through a word that says how many there are.
//! - *Room.* The heap has `Program::slack` words of capacity beyond its limit, which is looked at on every call and
//!   return; code has no loops, so it cannot allocate more in between.
//!
//! The methods trust their caller to pass only such targets, operands and words, so they stay inside this module's parent.
#![allow(unsafe_code)]

use crate::machine::Machine;
use crate::memory::{Undo, Word};
use crate::program::op::{In, Out, SLOT_BYTES, Slot, Span, Target};

pub(super) struct Cpu<'m> {
    pub machine: &'m mut Machine,
    code: *const Slot,
    slot: *const Slot,
    registers: *mut Word,
    heap: *mut Word,
    pub top: usize,
    pub continuation: Word,
    pub fuel: i64,
}

impl<'m> Cpu<'m> {
    /// The caller has reserved the room described above.
    #[inline(always)]
    pub fn new(machine: &'m mut Machine) -> Self {
        let top = machine.heap.top();
        assert!(machine.heap.words.capacity() >= top.max(machine.heap_limit) + machine.program.slack);
        let code = machine.program.slots.as_ptr();
        let (registers, heap) = (machine.registers.as_mut_ptr(), machine.heap.words.as_mut_ptr());
        Self { code, slot: code, registers, heap, top, continuation: machine.continuation, fuel: machine.fuel, machine }
    }

    #[inline(always)]
    pub fn finish(self) {
        // SAFETY: by Room the top is within the capacity, and every word below it has been written.
        unsafe { self.machine.heap.words.set_len(self.top) };
        self.machine.continuation = self.continuation;
        self.machine.fuel = self.fuel;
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
        self.slot = self.code.wrapping_byte_add(target as usize);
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
            let old = self.read(address);
            self.machine.heap.trail.push(Undo { address, old });
        }
        self.write(address, content);
    }

    #[inline(always)]
    pub fn undo_trail(&mut self, length: usize) {
        let trail = &mut self.machine.heap.trail;
        for undo in trail[length..].iter().rev() {
            // SAFETY: only cells are trailed, and the collector moves or drops their entries with them.
            unsafe { *self.heap.add(undo.address) = undo.old };
        }
        trail.truncate(length);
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
