//! Bridges between an integer and a real. Rules M3 to M9 are the store's; here both ends are given to it.

use toy_solvers::{Linear, Rational, RealVar, Relation, Unknown};

use super::{Native, Shape, Sort, Step};
use crate::fault::Outcome;
use crate::machine::{Machine, Next};
use crate::memory::Word;

impl Machine {
    /// `#==`, or `#/==` when `if_bridged` is false. With an unknown result: M1, then M2.
    pub(super) fn bridge_relation(&mut self, integer: Word, real: Word, if_bridged: bool) -> Step {
        let wanted = self.wanted();
        if wanted.is_none() {
            self.or_else(Native::Unbridge, &[integer, real, Word::truth(!if_bridged)]);
        }
        let result = wanted.unwrap_or(true);
        self.post_bridge(integer, real, result == if_bridged).map(|()| Next::Return(Word::truth(result)))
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
