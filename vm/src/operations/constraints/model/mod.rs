//! Models that are kept as data: constraints over the positions of variables in a table.

mod posting;
mod witness;

use toy_bytecode::Primitive;
use toy_solvers::fd::Constraint;
use toy_solvers::{IntSet, IntTerm, Unknown};

use super::reading::{int_set, list, map_list};
use super::table::Table;
use crate::fault::{Halt, Outcome};
use crate::memory::Word;
use crate::state::Terms;

/// Carries out a primitive of `Kind::Model`.
pub(crate) fn call(terms: &mut Terms, primitive: Primitive, first: Word, second: Word) -> Outcome<Word> {
    match primitive {
        Primitive::Variables => declare_variables(terms, first),
        Primitive::Lookup => {
            let table = Table::read(terms, first)?;
            let items = map_list(terms, second, |terms, item| table.look_up(terms.heap(), item))?;
            Ok(terms.heap_mut().list(&items))
        }
        Primitive::Unfixed => unfixed(terms, first, second),
        Primitive::Post => posting::post_model(terms, first, second).map(|()| Word::TRUE),
        _ if terms.store().has_waiting_products() => {
            Err(Halt::error("cannot solve a product of two reals that the integers leave unknown"))
        }
        _ => map_list(terms, first, witness::choose_value).map(|_| Word::TRUE),
    }
}

fn declare_variables(terms: &mut Terms, domains: Word) -> Outcome<Word> {
    let mut variables = Vec::new();
    let mut latest = (Word::NIL, IntSet::empty());
    for domain in list(terms.heap(), domains)? {
        terms.spend(1)?;
        if terms.heap().follow(domain) == Word::ZERO {
            let real = terms.solvers().new_real();
            variables.push(terms.variable_for(Unknown::Real(real)));
            continue;
        }
        if domain != latest.0 {
            latest = (domain, int_set(terms, domain)?);
        }
        let var = terms.store_mut().new_int();
        terms.solvers().post_lazily(Constraint::Member { var, set: latest.1.clone(), truth: IntTerm::Value(1) })?;
        variables.push(terms.variable_for(Unknown::Int(var)));
    }
    posting::finish_posting(terms)?;
    Ok(Table::build(terms.heap_mut(), variables))
}

/// It runs for each solution and mostly finds nothing, so it binds no variable that its solver has fixed.
fn unfixed(terms: &mut Terms, table: Word, items: Word) -> Outcome<Word> {
    let (table, mut open, heap) = (Table::read(terms, table)?, Vec::new(), terms.heap());
    let is_fixed = |unknown| match unknown {
        Unknown::Int(int) => terms.store().int_value(int).is_some(),
        Unknown::Real(real) => terms.store().real_value(real).is_some(),
    };
    for item in heap.items(items) {
        let item = heap.follow(table.look_up(heap, item)?);
        if item.as_cell().is_some_and(|cell| !heap.solver_of(cell).is_some_and(is_fixed)) {
            open.push(item);
        }
    }
    Ok(terms.heap_mut().list(&open))
}
