//! Sets of registers, for following what is written and what is still needed along the code.

use crate::Register;

/// The first 64 registers, which are nearly always all of them, need no allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RegisterSet {
    low: u64,
    high: Vec<u64>,
}

impl RegisterSet {
    fn word_mut(&mut self, register: Register) -> &mut u64 {
        let Some(index) = usize::from(register.0 / 64).checked_sub(1) else { return &mut self.low };
        if self.high.len() <= index {
            self.high.resize(index + 1, 0);
        }
        &mut self.high[index]
    }

    pub fn insert(&mut self, register: Register) {
        *self.word_mut(register) |= 1 << (register.0 % 64);
    }

    pub fn remove(&mut self, register: Register) {
        *self.word_mut(register) &= !(1 << (register.0 % 64));
    }

    pub fn contains(&self, register: Register) -> bool {
        let word = match usize::from(register.0 / 64) {
            0 => self.low,
            index => self.high.get(index - 1).copied().unwrap_or(0),
        };
        word >> (register.0 % 64) & 1 == 1
    }

    pub fn unite(&mut self, other: &Self) {
        self.low |= other.low;
        self.high.resize(self.high.len().max(other.high.len()), 0);
        self.high.iter_mut().zip(&other.high).for_each(|(mine, theirs)| *mine |= theirs);
    }

    pub fn intersect(&mut self, other: &Self) {
        self.low &= other.low;
        self.high.truncate(other.high.len());
        self.high.iter_mut().zip(&other.high).for_each(|(mine, theirs)| *mine &= theirs);
    }

    /// In ascending order.
    pub fn iter(&self) -> impl Iterator<Item = Register> {
        std::iter::once(&self.low).chain(&self.high).enumerate().flat_map(|(index, &word)| {
            let lowest_cleared = |&rest: &u64| Some(rest & (rest - 1)).filter(|&rest| rest != 0);
            std::iter::successors(Some(word).filter(|&word| word != 0), lowest_cleared)
                .map(move |rest| Register(index as u16 * 64 + rest.trailing_zeros() as u16))
        })
    }
}
