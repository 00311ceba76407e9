//! Gives variables their registers. Labels point forward, so a variable is live only between its first write and its
//! last read in the order of the code.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use toy_bytecode::Register;

use super::ir::Var;

/// Time advances twice an instruction: it reads at `2 * index`, and writes just after.
#[derive(Clone, Copy)]
struct Life {
    start: u32,
    end: u32,
    register: Register,
}

#[derive(Default)]
pub struct Registers {
    lives: Vec<Option<Life>>,
    /// In order of first write.
    written: Vec<Var>,
}

impl Registers {
    /// Notes a write or a read; once registers are allocated, says which one is meant.
    pub fn touch(&mut self, var: Var, time: u32) -> Register {
        if self.lives.len() <= var.index() {
            self.lives.resize(var.index() + 1, None);
        }
        let life = self.lives[var.index()].get_or_insert_with(|| {
            self.written.push(var);
            Life { start: time, end: time, register: Register(0) }
        });
        life.end = life.end.max(time);
        life.register
    }

    /// The register, and the index of the first instruction that no longer needs it.
    pub fn extent(&self, var: Var) -> Option<(Register, u32)> {
        self.lives.get(var.index())?.map(|life| (life.register, life.end / 2 + 1))
    }

    /// `None` if there are too few registers. The first variables written get the first registers.
    pub fn allocate(&mut self) -> Option<()> {
        let mut free = BTreeSet::new();
        let mut busy = BinaryHeap::new();
        for var in &self.written {
            let life = self.lives[var.index()].as_mut()?;
            while let Some(&Reverse((end, register))) = busy.peek()
                && end < life.start
            {
                busy.pop();
                free.insert(register);
            }
            life.register = free.pop_first().or_else(|| u16::try_from(busy.len()).ok().map(Register))?;
            busy.push(Reverse((life.end, life.register)));
        }
        Some(())
    }
}
