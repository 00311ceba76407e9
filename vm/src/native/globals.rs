//! Hands the global constraints to the FD solver.

use toy_bytecode::Primitive;
use toy_solvers::fd::Consistency;
use toy_solvers::{Global, IntTerm};

use super::primitives::Arguments;
use crate::fault::{Halt, Outcome};
use crate::machine::Machine;
use crate::memory::Word;

impl Machine {
    /// Its truth value, which stays open unless the arguments are known or only one value is wanted.
    pub(super) fn global(&mut self, primitive: Primitive, arguments: Arguments) -> Outcome<Word> {
        if primitive == Primitive::Count {
            return self.occurrences(arguments[0], arguments[1]);
        }
        let global = self.read_call(primitive, arguments)?;
        if let Some(holds) = global.verdict() {
            return Ok(Word::truth(holds));
        }
        match self.wanted() {
            Some(truth) => self.impose_global(global, truth).map(|()| Word::truth(truth)),
            None => self.open_call(primitive, &arguments[..primitive.arity()]),
        }
    }

    pub(super) fn impose_global(&mut self, global: Global, truth: bool) -> Outcome {
        if truth {
            return Ok(self.solvers().post_global(global)?);
        }
        let holds = self.solvers().reify_global(global)?;
        let holds = self.word_of(holds);
        self.equate(holds, Word::ZERO)
    }

    pub(super) fn suspended_global(&mut self, call: Word) -> Outcome<Global> {
        let primitive = self.suspended_primitive_call(call).ok_or_else(|| Halt::ill_typed("a global constraint"))?;
        let operands = self.heap.operands(call);
        self.read_call(primitive, std::array::from_fn(|index| operands.get(index).copied().unwrap_or_default()))
    }

    fn read_call(&mut self, primitive: Primitive, [a, b, c, d]: Arguments) -> Outcome<Global> {
        Ok(match primitive {
            Primitive::AllDifferent => {
                let consistency = match self.known_int(a)? {
                    0 => Consistency::Value,
                    1 => Consistency::Bounds,
                    _ => Consistency::Domain,
                };
                Global::AllDifferent { items: self.int_terms(b)?, consistency }
            }
            Primitive::Element => {
                Global::Element { index: self.int_term(a)?, items: self.int_terms(b)?, value: self.int_term(c)? }
            }
            Primitive::Circuit => Global::Circuit { successors: self.int_terms(a)? },
            Primitive::Inverse => Global::Inverse { forward: self.int_terms(a)?, backward: self.int_terms(b)? },
            Primitive::Serialized => {
                let starts = self.int_terms(a)?;
                Global::Serialized { durations: self.one_for_each(&starts, b, "serialized", "durations")?, starts }
            }
            Primitive::Cumulative => {
                let starts = self.int_terms(a)?;
                let durations = self.one_for_each(&starts, b, "cumulative", "durations")?;
                let uses = self.one_for_each(&starts, c, "cumulative", "uses")?;
                Global::Cumulative { starts, durations, uses, limit: self.int_term(d)? }
            }
            Primitive::Table => {
                let items = self.int_terms(a)?;
                let rows = self.map_list(b, |machine, row| machine.table_row(row, items.len()))?;
                Global::Table { items, rows: rows.into() }
            }
            Primitive::Cardinality => Global::Cardinality {
                items: self.int_terms(a)?,
                values: self.int_terms(b)?,
                counts: self.int_terms(c)?,
            },
            Primitive::Lex => {
                Global::Lex { strict: self.known_int(a)? != 0, left: self.int_terms(b)?, right: self.int_terms(c)? }
            }
            Primitive::Maximum => Global::Maximum { items: self.int_terms(a)?, result: self.int_term(b)? },
            Primitive::Minimum => Global::Minimum { items: self.int_terms(a)?, result: self.int_term(b)? },
            _ => return Err(Halt::error(format!("`{}` is not a global constraint", primitive.name()))),
        })
    }

    fn int_terms(&mut self, list: Word) -> Outcome<Vec<IntTerm>> {
        self.map_list(list, Self::int_term)
    }

    fn occurrences(&mut self, value: Word, items: Word) -> Outcome<Word> {
        let (value, items) = (self.int_term(value)?, self.int_terms(items)?);
        if items.iter().chain([&value]).all(|term| term.var().is_none()) {
            return Ok(self.heap.int(items.iter().filter(|&&item| item == value).count() as i64));
        }
        let times = IntTerm::Var(self.solvers().new_int());
        self.solvers().post_global(Global::Count { value, items, times })?;
        Ok(self.word_of(times))
    }

    fn one_for_each(&mut self, starts: &[IntTerm], list: Word, function: &str, what: &str) -> Outcome<Vec<IntTerm>> {
        let terms = self.int_terms(list)?;
        let (wanted, given) = (starts.len(), terms.len());
        if given != wanted {
            return Err(Halt::error(format!("`{function}` needs as many {what} as starts: {wanted}, not {given}")));
        }
        Ok(terms)
    }

    fn table_row(&mut self, row: Word, width: usize) -> Outcome<Vec<i64>> {
        let row = self.int_terms(row)?;
        if row.len() != width {
            return Err(Halt::error(format!("each row of `tuples_in` must have length {width}, not {}", row.len())));
        }
        let known = |term| match term {
            IntTerm::Value(value) => Ok(value),
            IntTerm::Var(_) => Err(Halt::error("the rows of `tuples_in` must be known, but one has a variable")),
        };
        row.into_iter().map(known).collect()
    }
}
