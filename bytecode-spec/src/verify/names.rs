//! What a module says of its source: the names of fields, of imports and of calls.

use std::collections::HashSet;

use super::{Check, ensure, symbol};
use crate::{Imported, Module, Record, SymbolId};

pub fn check(module: &Module) -> Check {
    let mut previous = SymbolId::TUPLE;
    for record in &module.records {
        check_record(module, record, previous)?;
        previous = record.constructor;
    }
    let mut names = HashSet::new();
    for import in &module.imports {
        let name = import.name.escape_debug();
        ensure!(!import.name.is_empty(), "an import has no name");
        ensure!(names.insert((std::mem::discriminant(&import.target), &import.name)), "`{name}` is imported twice");
        match import.target {
            Imported::Symbol(id) => _ = symbol(module, id)?,
            Imported::Type(id) => ensure!((id.0 as usize) < module.types.len(), "there is no type {}", id.0),
            Imported::Library(_) => {}
        }
    }
    let is_in_a_file = |call: &crate::Call| call.place.line > 0 && (call.place.file as usize) < module.files.len();
    ensure!(module.calls.iter().all(is_in_a_file), "a call is in no file of the module");
    Ok(())
}

fn check_record(module: &Module, record: &Record, previous: SymbolId) -> Check {
    let constructor = symbol(module, record.constructor)?;
    let name = constructor.name.escape_debug();
    ensure!(constructor.is_constructor(), "`{name}` has names for fields, but is no constructor");
    ensure!(record.constructor > previous, "the record `{name}` is predeclared, repeated or out of order");
    ensure!(record.fields.len() == usize::from(constructor.arity), "the record `{name}` must name each field");
    let mut fields = HashSet::new();
    let are_distinct = record.fields.iter().all(|field| !field.is_empty() && fields.insert(field));
    ensure!(are_distinct, "the fields of `{name}` need names that differ");
    Ok(())
}
