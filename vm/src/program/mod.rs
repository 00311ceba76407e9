//! A loaded module: immutable, and shared by every machine that runs it.

mod constants;
mod liveness;
mod lower;
pub(crate) mod op;

pub(crate) use lower::{comparison_mask, inlined};

use toy_bytecode::{Definition, Module, Place, Primitive, SymbolId, Verified};

use crate::memory::{FrameKind, Word};
use op::{In, Note, Out, SLOT_BYTES, Slot, Switch, Target};

/// What a call needs to know of a symbol.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Callee {
    pub arity: u32,
    /// 0 for a constructor.
    pub entry: Target,
}

#[derive(Debug)]
pub struct Program {
    module: Verified,
    pub(crate) slots: Vec<Slot>,
    pub(crate) notes: Vec<Note>,
    pub(crate) operands: Vec<In>,
    pub(crate) registers: Vec<Out>,
    pub(crate) switches: Vec<Switch>,
    pub(crate) callees: Vec<Callee>,
    /// The register file as a machine starts with it.
    pub(crate) register_file: Vec<Word>,
    /// The bottom of every machine's heap.
    pub(crate) constants: Vec<Word>,
    /// The most words, trail entries or choice points that code can add between two looks at the heap limit.
    pub(crate) slack: usize,
    /// The constructors of each data type, without their addresses.
    families: Vec<Vec<Word>>,
    imports: Vec<Option<SymbolId>>,
}

impl Program {
    pub fn load(module: Verified) -> Self {
        let mut families = vec![Vec::new(); module.types.len()];
        let mut imports = vec![None; Primitive::ALL.len()];
        for (id, symbol) in (0..).map(SymbolId).zip(&module.symbols) {
            match symbol.definition {
                Definition::Constructor(of) => families[of.0 as usize].push(Word::head(id, symbol.arity.into())),
                Definition::Primitive => imports[primitive_of(&module, id) as usize] = Some(id),
                Definition::Function(_) | Definition::Host => {}
            }
        }
        let lower::Code { slots, notes, operands, registers, switches, callees, pool, slack } = lower::lower(&module);
        let (register_file, constants) = pool.finish();
        Self {
            module,
            slots,
            notes,
            operands,
            registers,
            switches,
            callees,
            register_file,
            constants,
            slack,
            families,
            imports,
        }
    }

    pub fn module(&self) -> &Module {
        &self.module
    }

    pub(crate) fn frame_size(&self, frame: Word) -> usize {
        let saved = || usize::from(self.slots[frame.frame_detail()].saved.count);
        match frame.frame_kind() {
            FrameKind::Call | FrameKind::Try => 1 + saved(),
            FrameKind::Demand => 2 + saved(),
            FrameKind::Narrow => 3 + saved(),
            FrameKind::Slow => 1 + self.notes[frame.frame_detail()].kept.map_or(0, |kept| kept.length as usize),
            FrameKind::Native => 2 + frame.frame_detail() % 256,
            FrameKind::Update => 2,
            FrameKind::Count => 1,
        }
    }

    /// All constructors of a constructor term's type; none for a partial application.
    pub(crate) fn family(&self, term: Word) -> &[Word] {
        let symbol = self.module.symbol(term.symbol());
        match symbol.definition {
            Definition::Constructor(of) if usize::from(symbol.arity) == term.count() => &self.families[of.0 as usize],
            _ => &[],
        }
    }

    /// The first word of a suspended call.
    pub(crate) fn suspension(&self, symbol: SymbolId) -> Word {
        let callee = self.callees[symbol.0 as usize];
        Word::suspension(symbol, callee.arity as usize, callee.entry)
    }

    pub(crate) fn import(&self, primitive: Primitive) -> Option<SymbolId> {
        self.imports[primitive as usize]
    }

    pub(crate) fn place(&self, slot: u32) -> Option<Place> {
        let note = self.notes.get(slot as usize)?;
        let function = self.module.symbol(note.function).function()?;
        function.places.get(note.instruction as usize).copied().filter(|place| place.line != 0)
    }
}

fn primitive_of(module: &Module, symbol: SymbolId) -> Primitive {
    Primitive::named(&module.symbol(symbol).name).expect("the verifier knows every primitive")
}

pub(crate) fn target_of(slot: usize) -> Target {
    slot as u32 * SLOT_BYTES
}
