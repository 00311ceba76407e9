//! Liveness analysis, so that frames hold only registers that are read again. Labels point forward, so one backward
//! pass reaches the fixpoint.

use toy_bytecode::{Instruction, RegisterSet};

/// The registers live before each instruction, and then an empty set for the end of the code.
pub(super) fn live_before(code: &[Instruction]) -> Vec<RegisterSet> {
    let mut before = vec![RegisterSet::default(); code.len() + 1];
    for (index, instruction) in code.iter().enumerate().rev() {
        let mut live = if instruction.info().continues { before[index + 1].clone() } else { RegisterSet::default() };
        if let Some(written) = instruction.destination() {
            live.remove(written);
        }
        instruction.each_branch(|label, fields| {
            let mut there = before[label.0 as usize].clone();
            fields.iter().for_each(|&field| there.remove(field));
            live.unite(&there);
        });
        instruction.each_read(|register| live.insert(register));
        before[index] = live;
    }
    before
}
