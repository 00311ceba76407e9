//! Hands the global constraints to the FD solver.

use toy_bytecode::Primitive;
use toy_solvers::Global;

use super::primitives::Arguments;
use crate::fault::{Halt, Outcome};
use crate::machine::Machine;
use crate::memory::Word;

impl Machine {
    pub(super) fn global(&mut self, primitive: Primitive, [_, b, _, _]: Arguments) -> Outcome<Word> {
        let global = match primitive {
            Primitive::AllDifferent => Global::all_different(self.map_list(b, Self::int_term)?),
            _ => return Err(Halt::error(format!("`{}` has no propagator", primitive.name()))),
        };
        self.solvers().post_global(global)?;
        Ok(Word::TRUE)
    }
}
