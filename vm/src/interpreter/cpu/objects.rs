//! Makes and reads terms and cells.

use super::{Cpu, address_of, keep_scalar, pointer};
use crate::memory::{Bits, Cell, Content, Head, Header, Pattern, Word};
use crate::program::op::{Arms, Case, In, Out};

/// Up to this many arguments are moved without a loop.
pub(in crate::interpreter) const FEW: usize = 4;

impl<'c> Cpu<'c> {
    #[inline(always)]
    fn store_operands(&mut self, address: usize, operands: &[In]) {
        for (offset, &operand) in operands.iter().enumerate() {
            self.write(address + offset, self.get(operand));
        }
    }

    #[inline(always)]
    pub fn build(&mut self, head: Head, fields: &[In]) -> Word {
        debug_assert!(head.count() == fields.len());
        let address = self.allocate(fields.len());
        self.store_operands(address, fields);
        pointer(head.bits(), address)
    }

    #[inline(always)]
    fn cell(&mut self, content: impl Bits, arguments: &[In]) -> Word {
        let address = self.allocate(1 + arguments.len());
        self.write(address, content);
        self.store_operands(address + 1, arguments);
        pointer(Head::REFERENCE.bits(), address)
    }

    #[inline(always)]
    pub fn variable(&mut self) -> Word {
        self.cell(Content::UNBOUND, &[])
    }

    #[inline(always)]
    pub fn suspension(&mut self, header: Header, arguments: &[In]) -> Word {
        debug_assert!(header.count() == arguments.len());
        self.cell(header, arguments)
    }

    #[inline(always)]
    pub fn store_double(&mut self, value: f64) -> Word {
        let ([high, low], address) = (Word::split_double(value), self.allocate(2));
        self.write(address, high);
        self.write(address + 1, low);
        pointer(Head::DOUBLE.bits(), address)
    }

    #[inline(always)]
    pub fn double(&self, word: Word) -> Option<f64> {
        let halves = || [self.read(address_of(word)), self.read(address_of(word) + 1)];
        (word.head() == Head::DOUBLE).then(|| Word::join_double(halves()))
    }

    /// None unless it is a term.
    #[inline(always)]
    pub fn fields(&self, term: Word) -> &[Word] {
        if !term.is_term() {
            return &[];
        }
        // SAFETY: Words.
        unsafe { std::slice::from_raw_parts(self.heap.add(address_of(term)), term.count()) }
    }

    #[inline(always)]
    pub fn content(&self, cell: Cell) -> Content {
        self.read(address_of(cell))
    }

    /// As `Heap::follow`, also giving the content of the cell where it ends.
    #[inline(always)]
    pub fn follow(&self, mut word: Word) -> (Word, Content) {
        while let Some(cell) = word.as_cell() {
            let content = self.content(cell);
            let Some(value) = content.value() else { return (word, content) };
            word = value;
        }
        (word, Content::NONE)
    }

    #[inline(always)]
    pub fn update(&mut self, cell: Cell, value: Word) {
        self.overwrite(address_of(cell), value);
    }

    #[inline(always)]
    pub(super) fn overwrite(&mut self, address: usize, content: impl Bits) {
        if self.core.state.terms.heap().is_guarded(address) {
            let old = self.read(address);
            // SAFETY: Room.
            if unsafe { self.core.state.terms.heap_mut().trail_unchecked(address, old) } > self.core.limits.trail {
                self.core.limits.top = 0;
            }
        }
        self.write(address, content);
    }

    #[inline(always)]
    fn unpack(&mut self, term: Word, registers: &[Out], case: crate::program::op::Target) {
        for (offset, &register) in registers.iter().enumerate() {
            self.set(register, self.read(address_of(term) + offset));
        }
        self.jump(case);
    }

    /// Goes to a case that has `FIELDS` fields, if the word matches it.
    #[inline(always)]
    pub fn take_arm<const FIELDS: usize>(&mut self, word: Word, arms: &Arms, index: usize) -> bool {
        debug_assert!(arms.counts()[index] == FIELDS);
        let (head, registers, target) = arms.arm(index);
        if word.head() == head {
            self.unpack(word, &registers[..FIELDS], target);
        }
        word.head() == head
    }

    /// The word has the case's key.
    #[inline(always)]
    pub fn take_case(&mut self, word: Word, case: &Case) {
        debug_assert!(word.key() == case.key);
        self.unpack(word, self.register_list(case.fields), case.target);
    }

    /// Binds a variable to the case's pattern, with a new variable for each field, and goes there.
    #[inline(always)]
    pub fn narrow_to(&mut self, variable: Cell, case: &Case) {
        let fields = self.register_list(case.fields);
        let cells = self.allocate(2 * fields.len());
        let term = match case.pattern {
            Pattern::Term(head) => pointer(head.bits(), if fields.is_empty() { 0 } else { cells + fields.len() }),
            Pattern::Literal(literal) => literal,
        };
        self.set(self.result(), term);
        for (offset, &field) in fields.iter().enumerate() {
            let fresh: Word = pointer(Head::REFERENCE.bits(), cells + offset);
            self.write(cells + offset, Content::UNBOUND);
            self.write(cells + fields.len() + offset, fresh);
            self.set(field, fresh);
            keep_scalar();
        }
        self.update(variable, term);
        self.jump(case.target);
    }

    #[inline(always)]
    pub fn pass_arguments<const N: usize>(&mut self, arguments: &[In; N]) {
        let words: [Word; N] = std::array::from_fn(|index| self.get(arguments[index]));
        for (index, word) in words.into_iter().enumerate() {
            self.set_at(index, word);
        }
    }

    /// Passes what a partial application holds, if one is given, and then the operands.
    #[inline(always)]
    pub fn pass_many(&mut self, partial: Option<Word>, operands: &[In]) {
        let held = partial.map_or(0, |partial| self.fields(partial).len());
        debug_assert!(held + operands.len() <= toy_bytecode::limits::ARGUMENTS);
        if let [only] = *operands {
            self.set_at(held, self.get(only));
        } else {
            // They go by way of the free heap, since they may overlap with their places.
            let scratch = self.allocate(operands.len());
            self.store_operands(scratch, operands);
            self.load_registers(held, scratch, operands.len(), true);
            self.top = scratch;
        }
        self.load_registers(0, partial.map_or(0, address_of), held, true);
    }

    /// Unrolled for the usual counts, which keeps the compiler from calling `memcpy`.
    #[inline(always)]
    pub(super) fn load_registers(&mut self, first: usize, address: usize, count: usize, may_be_many: bool) {
        debug_assert!(may_be_many || count <= FEW);
        for index in 0..FEW {
            if index == count {
                return;
            }
            self.set_at(first + index, self.read(address + index));
        }
        for index in FEW..if may_be_many { count } else { FEW } {
            self.set_at(first + index, self.read(address + index));
            keep_scalar();
        }
    }
}
