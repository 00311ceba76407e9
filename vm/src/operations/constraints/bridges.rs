//! Bridges between an integer and a real. Rules M3 to M9 are the store's; here both ends are given to it.

use toy_solvers::{Relation, Unknown};

use super::sums::{int_unknown, known_if_possible, post, real_unknown, variable_or_value};
use super::unification::equate;
use crate::fault::Outcome;
use crate::memory::{Sort, Word};
use crate::state::{Resolved, Terms};

/// `#==`, or else `#/==`.
pub(crate) fn post_bridge(terms: &mut Terms, integer: Word, real: Word, is_bridge: bool) -> Outcome {
    if let Resolved::Value(known) = known_if_possible(terms, integer)?
        && !terms.has_tolerance()
    {
        // M5 to M9 and ID, for an integer of any size.
        return if is_bridge {
            equate(terms, known, real)
        } else {
            post(terms, known, Relation::NotEqual, real, Sort::Real)
        };
    }
    let (integer, real) = (int_unknown(terms, integer)?, real_unknown(terms, real)?);
    Ok(if is_bridge { terms.solvers().bridge(integer, real) } else { terms.solvers().antibridge(integer, real) }?)
}

/// The same number at type `real`.
pub(crate) fn as_real(terms: &mut Terms, word: Word, sort: Sort) -> Outcome<Word> {
    if sort == Sort::Real {
        return Ok(word);
    }
    let Resolved::Free(variable) = variable_or_value(terms, word)? else { return Ok(terms.heap().follow(word)) };
    let (integer, real) = (terms.int_variable(variable)?, terms.store_mut().new_real());
    terms.solvers().bridge(integer, real)?;
    Ok(terms.variable_for(Unknown::Real(real)))
}
