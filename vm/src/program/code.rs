//! The tables of a loaded module: immutable, and shared by every machine that runs it.

use toy_bytecode::{Definition, Module, Place, Primitive, SymbolId, Verified};

use super::note::{Note, Slow, Wants};
use super::op::{In, Out, Span, Switch, Target};
use crate::memory::{Frame, FrameKind, Head, Image, Word};

/// What a call needs to know of a symbol.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Callee {
    pub arity: u16,
    /// A constructor has none.
    pub entry: Option<Target>,
    pub primitive: Option<Primitive>,
}

/// What an `Op` has no room for.
#[derive(Debug, Default)]
pub(super) struct Tables {
    /// By slot.
    pub notes: Vec<Note>,
    pub operands: Vec<In>,
    pub registers: Vec<Out>,
    pub switches: Vec<Switch>,
    /// By symbol.
    pub callees: Vec<Callee>,
}

#[derive(Debug)]
pub(crate) struct Code {
    module: Verified,
    tables: Tables,
    register_file: Vec<Word>,
    image: Image,
    /// The constructors of each data type.
    families: Vec<Vec<Head>>,
    /// By primitive.
    imports: Vec<Option<SymbolId>>,
}

impl Code {
    pub(super) fn new(module: Verified, tables: Tables, register_file: Vec<Word>, image: Image) -> Self {
        let mut families = vec![Vec::new(); module.types.len()];
        let mut imports = vec![None; Primitive::ALL.len()];
        for ((id, symbol), callee) in (0..).map(SymbolId).zip(&module.symbols).zip(&tables.callees) {
            if let Definition::Constructor(of) = symbol.definition {
                families[of.0 as usize].push(Head::of(id, symbol.arity.into()));
            } else if let Some(primitive) = callee.primitive {
                imports[primitive as usize] = Some(id);
            }
        }
        Self { module, tables, register_file, image, families, imports }
    }

    pub fn module(&self) -> &Module {
        &self.module
    }

    pub fn image(&self) -> &Image {
        &self.image
    }

    /// As a machine starts with it: the registers, and then the constants that are operands.
    pub fn register_file(&self) -> &[Word] {
        &self.register_file
    }

    /// By slot.
    #[inline]
    pub fn notes(&self) -> &[Note] {
        &self.tables.notes
    }

    #[inline]
    pub fn note(&self, slot: u32) -> &Note {
        &self.tables.notes[slot as usize]
    }

    /// Lets the stepper correct what the loader could not see in code that it has rewritten.
    pub fn revise_wants(&mut self, mut revise: impl FnMut(SymbolId, u32, &mut Wants)) {
        self.tables.notes.iter_mut().for_each(|note| revise(note.function, note.instruction, &mut note.wants));
    }

    #[inline]
    pub fn operands(&self) -> &[In] {
        &self.tables.operands
    }

    #[inline]
    pub fn registers(&self) -> &[Out] {
        &self.tables.registers
    }

    #[inline]
    pub fn switches(&self) -> &[Switch] {
        &self.tables.switches
    }

    #[inline]
    pub fn callee(&self, symbol: SymbolId) -> Option<Callee> {
        self.tables.callees.get(symbol.0 as usize).copied()
    }

    /// All constructors of a constructor term's type; none for a partial application.
    pub fn family(&self, term: Head) -> &[Head] {
        let symbol = self.module.symbol(term.symbol());
        match symbol.definition {
            Definition::Constructor(of) if usize::from(symbol.arity) == term.count() => &self.families[of.0 as usize],
            _ => &[],
        }
    }

    pub fn import(&self, primitive: Primitive) -> Option<SymbolId> {
        self.imports[primitive as usize]
    }

    pub fn place(&self, slot: u32) -> Option<Place> {
        let note = self.notes().get(slot as usize)?;
        let function = self.module.symbol(note.function).function()?;
        function.places.get(note.instruction as usize).copied().filter(|place| place.line != 0)
    }

    /// The registers whose values end a frame in which a function waits.
    pub fn registers_in(&self, frame: Frame) -> &[Out] {
        let note = self.note(frame.detail());
        let span: Span<Out> = if frame.is(FrameKind::Slow) { note.kept.unwrap_or_default() } else { note.saved };
        span.of(self.registers())
    }

    /// Where a function goes on if the slot's call of a host function is left out. Nothing may read its result.
    pub fn after_host_call(&self, slot: u32) -> Option<Target> {
        let note = self.note(slot);
        (matches!(note.slow, Slow::Host(_)) && note.kept.is_some()).then(|| Target::of(slot as usize + 1))
    }
}
