//! Models that are kept as data: constraints over the positions of variables in a table.

mod posting;
mod witness;

use toy_bytecode::Primitive;
use toy_solvers::fd::Constraint;
use toy_solvers::{IntSet, IntTerm, Unknown};

use crate::fault::{Halt, Outcome};
use crate::machine::Machine;
use crate::memory::Word;

/// A table is a tree of tuples, each level of which uses up this many bits of a position.
const BITS_PER_LEVEL: usize = 7;
const WIDTH: usize = 1 << BITS_PER_LEVEL;

#[derive(Clone, Copy)]
struct Table {
    levels: usize,
    root: Word,
}

impl Machine {
    pub(super) fn model_primitive(&mut self, primitive: Primitive, first: Word, second: Word) -> Outcome<Word> {
        match primitive {
            Primitive::Variables => self.declare_variables(first),
            Primitive::Lookup => {
                let table = self.table(first)?;
                let items = self.map_list(second, |machine, item| machine.look_up(table, item))?;
                Ok(self.heap.list(&items))
            }
            Primitive::Unfixed => self.unfixed(first, second),
            Primitive::Post => self.post_model(first, second).map(|()| Word::TRUE),
            _ if self.store.has_waiting_products() => {
                Err(Halt::error("cannot solve a product of two reals that the integers leave unknown"))
            }
            _ => self.list(first)?.into_iter().try_for_each(|real| self.fix_real(real)).map(|()| Word::TRUE),
        }
    }

    fn declare_variables(&mut self, domains: Word) -> Outcome<Word> {
        let mut level = Vec::new();
        let mut latest = (Word::NIL, IntSet::empty());
        for domain in self.list(domains)? {
            self.spend()?;
            if self.heap.follow(domain) == Word::ZERO {
                let real = self.solvers().new_real();
                level.push(self.variable_for(Unknown::Real(real)));
                continue;
            }
            if domain != latest.0 {
                latest = (domain, Self::int_set(&self.bounds(domain)?));
            }
            let var = self.store.new_int();
            self.solvers().post_lazily(Constraint::Member { var, set: latest.1.clone(), truth: IntTerm::Value(1) })?;
            level.push(self.variable_for(Unknown::Int(var)));
        }
        self.finish_posting()?;
        let mut levels = 0;
        while levels == 0 || level.len() > 1 {
            // No tuple has one component.
            level.resize(level.len().max(2).next_multiple_of(2), Word::ZERO);
            level = level.chunks(WIDTH).map(|chunk| self.heap.tuple(chunk)).collect();
            levels += 1;
        }
        Ok(self.heap.tuple(&[Word::index(levels), level[0]]))
    }

    /// It runs for each solution and mostly finds nothing, so it binds no variable that its solver has fixed.
    fn unfixed(&mut self, table: Word, items: Word) -> Outcome<Word> {
        let (table, mut open) = (self.table(table)?, Vec::new());
        for item in self.heap.items(items) {
            let item = self.heap.follow(self.look_up(table, item)?);
            let is_fixed = |unknown| match unknown {
                Unknown::Int(int) => self.store.int_value(int).is_some(),
                Unknown::Real(real) => self.store.real_value(real).is_some(),
            };
            if item.is_reference() && !self.solver_of(item).is_some_and(is_fixed) {
                open.push(item);
            }
        }
        Ok(self.heap.list(&open))
    }

    fn finish_posting(&mut self) -> Outcome {
        self.store.catch_up()?;
        // All of a model is in use, so collecting the solvers now would only post it a second time.
        self.solver_schedule.bytes = self.store.bytes();
        Ok(())
    }

    fn table(&mut self, word: Word) -> Outcome<Table> {
        let [levels, root] = self.components(word)?;
        match self.known_int(levels)? {
            levels @ 1..=5 => Ok(Table { levels: levels as usize, root }),
            _ => Err(Halt::ill_typed("a table of variables")),
        }
    }

    /// The variable that a term with one field stands for. Anything else stands for itself.
    #[inline]
    fn look_up(&self, table: Table, item: Word) -> Outcome<Word> {
        let item = self.heap.follow(item);
        if !(item.is_term() && item.count() == 1) {
            return Ok(item);
        }
        let position = self.heap.follow(self.heap.fields(item)[0]);
        let is_position = position.is_small() && position.as_index() >> (BITS_PER_LEVEL * table.levels) == 0;
        let descend = |node: Word, level: usize| {
            let (node, digit) = (self.heap.follow(node), (position.as_index() >> (BITS_PER_LEVEL * level)) % WIDTH);
            (is_position && node.is_term() && digit < node.count()).then(|| self.heap.fields(node)[digit])
        };
        (0..table.levels).rev().try_fold(table.root, descend).ok_or_else(|| Halt::ill_typed("a variable of the table"))
    }
}
