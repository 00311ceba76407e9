//! Bridges between an integer and a real. Rules M3 to M9 are the store's; here both ends are given to it.

use toy_bytecode::Primitive;
use toy_solvers::{Linear, Rational, RealVar, Relation, Unknown};

use super::{Shape, Sort};
use crate::fault::Outcome;
use crate::machine::Machine;
use crate::memory::Word;

impl Machine {
    /// `#==` or `#/==`. Where its truth value is demanded, the search splits: M1, then M2.
    pub(super) fn bridge_relation(&mut self, primitive: Primitive, integer: Word, real: Word) -> Outcome<Word> {
        let Some(truth) = self.wanted() else { return self.open_call(primitive, &[integer, real]) };
        self.post_bridge(integer, real, truth == (primitive == Primitive::Bridge)).map(|()| Word::truth(truth))
    }

    /// The ends of a suspended call of `#==` or `#/==`, and whether it is the first.
    pub(super) fn suspended_bridge(&self, call: Word) -> Option<(Word, Word, bool)> {
        match (self.suspended_primitive_call(call)?, self.heap.operands(call)) {
            (which @ (Primitive::Bridge | Primitive::Antibridge), &[integer, real]) => {
                Some((integer, real, which == Primitive::Bridge))
            }
            _ => None,
        }
    }

    pub(super) fn post_bridge(&mut self, integer: Word, real: Word, is_bridge: bool) -> Outcome {
        if let Shape::Value(known) = self.known_if_possible(integer)?
            && self.options.tolerance.is_zero()
        {
            // M5 to M9 and ID, for an integer of any size.
            return if is_bridge {
                self.equate(known, real)
            } else {
                self.post(known, Relation::NotEqual, real, Sort::Real)
            };
        }
        let (integer, real) = (self.int_unknown(integer)?, self.real_unknown(real)?);
        Ok(if is_bridge { self.solvers().bridge(integer, real) } else { self.solvers().antibridge(integer, real) }?)
    }

    /// A solver variable, also for a known number.
    pub(super) fn real_unknown(&mut self, word: Word) -> Outcome<RealVar> {
        match self.variable_or_value(word)? {
            Shape::Free(variable) => self.real_variable(variable),
            known => {
                let (value, unknown) = (self.exact(known.word())?, self.store.new_real());
                self.solvers()
                    .post_real(Linear { terms: vec![(Rational::ONE, unknown)], constant: -value }, Relation::Equal)?;
                Ok(unknown)
            }
        }
    }

    /// The same number at type `real`.
    pub(super) fn as_real(&mut self, word: Word, sort: Sort) -> Outcome<Word> {
        if sort == Sort::Real {
            return Ok(word);
        }
        let Shape::Free(variable) = self.variable_or_value(word)? else { return Ok(self.heap.follow(word)) };
        let (integer, real) = (self.int_variable(variable)?, self.store.new_real());
        self.solvers().bridge(integer, real)?;
        Ok(self.variable_for(Unknown::Real(real)))
    }
}
