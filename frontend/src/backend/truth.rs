//! Finds the functions that can return nothing but `true`. A condition that calls one needs no test, and may be a last
//! call.

use toy_bytecode::SymbolId;

use super::ir::{Atom, Body, End};

/// By `SymbolId`.
pub fn always_true(functions: &[(SymbolId, Body)], symbols: usize) -> Vec<bool> {
    let mut holds = vec![false; symbols];
    let mut callers = vec![Vec::new(); symbols];
    for &(function, body) in functions {
        let index = function.0 as usize;
        holds[index] = true;
        let mut ends = vec![body.block.end];
        while let Some(end) = ends.pop() {
            match end {
                End::Return(Atom::TRUE) => {}
                End::Call(callee, _) => callers[callee.0 as usize].push(index),
                End::Return(_) | End::Apply(..) => holds[index] = false,
                _ => ends.extend(end.branches().map(|block| block.end)),
            }
        }
    }
    refute(&mut holds, &callers);
    holds
}

/// Takes a property away from all that depend on one without it, at any remove.
pub fn refute(holds: &mut [bool], dependants: &[Vec<usize>]) {
    let mut waiting: Vec<_> = (0..holds.len()).filter(|&index| !holds[index]).collect();
    while let Some(index) = waiting.pop() {
        waiting.extend(dependants[index].iter().filter(|&&dependant| std::mem::take(&mut holds[dependant])));
    }
}
