//! Domains, and what a program may ask about them.

use toy_bytecode::Primitive;
use toy_solvers::{INFINITY, IntSet, IntTerm, MAX_VALUE, Unknown};

use super::Sort;
use crate::fault::{Halt, Outcome, fail_unless};
use crate::machine::Machine;
use crate::memory::Word;

impl Machine {
    pub(super) fn finite_domain_primitive(&mut self, primitive: Primitive, first: Word, second: Word) -> Outcome<Word> {
        let count = match primitive {
            Primitive::Within => return self.within(first, second),
            Primitive::Member => return self.member(first, second),
            Primitive::Ranges => return self.ranges(first),
            Primitive::Neighbours => return self.neighbours(first),
            Primitive::IsIntVariable => {
                let shape = self.known_if_possible(first)?;
                return Ok(Word::truth(self.sort_of(shape) == Some(Sort::Int)));
            }
            Primitive::Degree => {
                self.int_term(first)?.var().map_or(0, |unknown| self.store.fd().degree(unknown) as u64)
            }
            Primitive::Statistic => {
                let counters = self.store.fd().counters();
                let all = [
                    counters.propagations,
                    counters.entailments,
                    counters.prunings,
                    self.failures,
                    counters.constraints,
                ];
                let index = usize::try_from(self.known_int(first)?).ok();
                *index.and_then(|index| all.get(index)).ok_or_else(|| Halt::ill_typed("the number of a statistic"))?
            }
            _ => MAX_VALUE as u64,
        };
        Ok(self.heap.int(count as i64))
    }

    /// Pairs of low and high; an end at or beyond the limit is open.
    pub(super) fn bounds(&mut self, list: Word) -> Outcome<Vec<(i64, i64)>> {
        let ends = self.map_list(list, Self::known_int)?;
        Ok(ends.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect())
    }

    pub(super) fn int_set(bounds: &[(i64, i64)]) -> IntSet {
        IntSet::from_ranges(bounds.iter().filter(|(low, high)| low <= high).map(|&(low, high)| {
            let low = if low <= -MAX_VALUE { -INFINITY } else { low.min(INFINITY) };
            (low, if high >= MAX_VALUE { INFINITY } else { high.max(-INFINITY) })
        }))
    }

    fn within(&mut self, items: Word, bounds: Word) -> Outcome<Word> {
        let set = Self::int_set(&self.bounds(bounds)?);
        for item in self.list(items)? {
            match self.int_term(item)? {
                IntTerm::Var(unknown) => self.solvers().restrict(unknown, &set)?,
                IntTerm::Value(value) => fail_unless(set.contains(value))?,
            }
        }
        Ok(Word::TRUE)
    }

    fn member(&mut self, item: Word, bounds: Word) -> Outcome<Word> {
        let set = Self::int_set(&self.bounds(bounds)?);
        let truth = match self.int_term(item)? {
            IntTerm::Var(unknown) => self.solvers().reify_member(unknown, &set)?,
            IntTerm::Value(value) => IntTerm::Value(set.contains(value).into()),
        };
        Ok(self.word_of(truth))
    }

    fn ranges(&mut self, item: Word) -> Outcome<Word> {
        let set = match self.int_term(item)? {
            IntTerm::Var(unknown) => self.store.fd().domain(unknown),
            IntTerm::Value(value) => IntSet::range(value, value),
        };
        let ends = set.ranges().iter().flat_map(|&(low, high)| [low, high]);
        let ends: Vec<Word> = ends.map(|end| self.heap.int(end.clamp(-MAX_VALUE, MAX_VALUE))).collect();
        Ok(self.heap.list(&ends))
    }

    fn neighbours(&mut self, item: Word) -> Outcome<Word> {
        let neighbours =
            self.int_term(item)?.var().map(|unknown| self.store.fd().neighbours(unknown)).unwrap_or_default();
        let words: Vec<Word> = neighbours.into_iter().map(|unknown| self.variable_for(Unknown::Int(unknown))).collect();
        Ok(self.heap.list(&words))
    }
}
