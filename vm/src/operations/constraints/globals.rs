//! Decodes the global constraints, from a call of a primitive or from a model, and hands them to the FD solver.

use toy_bytecode::{Form, Kind, Primitive};
use toy_solvers::fd::Consistency;
use toy_solvers::{Global, IntTerm};

use super::reading::{known_int, map_list};
use super::sums::{int_term, word_of};
use super::table::Table;
use super::unification::equate;
use crate::fault::{Halt, Outcome};
use crate::memory::Word;
use crate::state::Terms;

/// Reads a global constraint. In a model, the members of its lists are looked up in the `table`.
pub(super) fn decode(terms: &mut Terms, form: Form, [a, b, c, d]: [Word; 4], table: Option<Table>) -> Outcome<Global> {
    let list = |terms: &mut Terms, list| int_terms(terms, list, table);
    Ok(match form {
        Form::AllDifferent => {
            let consistency = match known_int(terms, a)? {
                0 => Consistency::Value,
                1 => Consistency::Bounds,
                _ => Consistency::Domain,
            };
            Global::AllDifferent { items: list(terms, b)?, consistency }
        }
        Form::Element => {
            Global::Element { index: int_term(terms, a)?, items: list(terms, b)?, value: int_term(terms, c)? }
        }
        Form::Count => Global::Count { value: int_term(terms, a)?, items: list(terms, b)?, times: int_term(terms, c)? },
        Form::Circuit => Global::Circuit { successors: list(terms, a)? },
        Form::Inverse => Global::Inverse { forward: list(terms, a)?, backward: list(terms, b)? },
        Form::Serialized => {
            let starts = list(terms, a)?;
            Global::Serialized { durations: one_for_each(&starts, list(terms, b)?, "serialized", "durations")?, starts }
        }
        Form::Cumulative => {
            let starts = list(terms, a)?;
            let durations = one_for_each(&starts, list(terms, b)?, "cumulative", "durations")?;
            let uses = one_for_each(&starts, list(terms, c)?, "cumulative", "uses")?;
            Global::Cumulative { starts, durations, uses, limit: int_term(terms, d)? }
        }
        Form::Table => {
            let items = list(terms, a)?;
            let rows = match table {
                Some(_) => joined_rows(terms, b, items.len())?,
                None => map_list(terms, b, |terms, row| table_row(terms, row, items.len()))?,
            };
            Global::Table { items, rows: rows.into() }
        }
        Form::Cardinality => {
            Global::Cardinality { items: list(terms, a)?, values: list(terms, b)?, counts: list(terms, c)? }
        }
        Form::Lex => Global::Lex { strict: known_int(terms, a)? != 0, left: list(terms, b)?, right: list(terms, c)? },
        Form::Maximum => Global::Maximum { items: list(terms, a)?, result: int_term(terms, b)? },
        Form::Minimum => Global::Minimum { items: list(terms, a)?, result: int_term(terms, b)? },
        _ => return Err(Halt::ill_typed("a global constraint")),
    })
}

pub(crate) fn decode_call(terms: &mut Terms, primitive: Primitive, arguments: [Word; 4]) -> Outcome<Global> {
    let Kind::Global(form) = primitive.kind() else { return Err(Halt::ill_typed("a global constraint")) };
    decode(terms, form, arguments, None)
}

/// Its truth value, which stays open unless the arguments are known or only one value is wanted.
pub(crate) fn call(
    terms: &mut Terms,
    primitive: Primitive,
    arguments: [Word; 4],
    wanted: Option<bool>,
) -> Outcome<Word> {
    let global = decode_call(terms, primitive, arguments)?;
    match (global.verdict(), wanted) {
        (Some(holds), _) => Ok(Word::truth(holds)),
        (None, Some(truth)) => impose(terms, global, truth).map(|()| Word::truth(truth)),
        (None, None) => terms.open_call(primitive, &arguments[..primitive.arity()]),
    }
}

pub(crate) fn impose(terms: &mut Terms, global: Global, truth: bool) -> Outcome {
    if truth {
        return Ok(terms.solvers().post_global(global)?);
    }
    let holds = terms.solvers().reify_global(global)?;
    let holds = word_of(terms, holds);
    equate(terms, holds, Word::ZERO)
}

/// `primCount`, which is a function: it gives the number that the constraint would take.
pub(crate) fn occurrences(terms: &mut Terms, value: Word, items: Word) -> Outcome<Word> {
    let (value, items) = (int_term(terms, value)?, int_terms(terms, items, None)?);
    if items.iter().chain([&value]).all(|term| term.var().is_none()) {
        return Ok(Word::natural(items.iter().filter(|&&item| item == value).count() as u64));
    }
    let times = IntTerm::Var(terms.solvers().new_int());
    terms.solvers().post_global(Global::Count { value, items, times })?;
    Ok(word_of(terms, times))
}

fn int_terms(terms: &mut Terms, list: Word, table: Option<Table>) -> Outcome<Vec<IntTerm>> {
    map_list(terms, list, |terms, item| int_term(terms, table.map_or(Ok(item), |it| it.look_up(terms.heap(), item))?))
}

fn one_for_each(starts: &[IntTerm], items: Vec<IntTerm>, function: &str, what: &str) -> Outcome<Vec<IntTerm>> {
    let (wanted, given) = (starts.len(), items.len());
    if given != wanted {
        return Err(Halt::error(format!("`{function}` needs as many {what} as starts: {wanted}, not {given}")));
    }
    Ok(items)
}

fn table_row(terms: &mut Terms, row: Word, width: usize) -> Outcome<Vec<i64>> {
    let row = int_terms(terms, row, None)?;
    if row.len() != width {
        return Err(Halt::error(format!("each row of `tuples_in` must have length {width}, not {}", row.len())));
    }
    let known = |term| match term {
        IntTerm::Value(value) => Ok(value),
        IntTerm::Var(_) => Err(Halt::error("the rows of `tuples_in` must be known, but one has a variable")),
    };
    row.into_iter().map(known).collect()
}

/// A model has all the rows in one list.
fn joined_rows(terms: &mut Terms, cells: Word, width: usize) -> Outcome<Vec<Vec<i64>>> {
    let cells = map_list(terms, cells, |terms, cell| terms.domain_value(terms.heap().follow(cell)))?;
    if width == 0 || cells.len() % width != 0 {
        return Err(Halt::ill_typed("whole rows"));
    }
    Ok(cells.chunks(width).map(<[i64]>::to_vec).collect())
}
