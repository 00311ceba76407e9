//! `primPost`: hands each constraint of a model to its solver.

use dashu_int::IBig;
use toy_bytecode::{Form, Primitive};
use toy_solvers::fd::Constraint;
use toy_solvers::{IntOp, IntSet, IntTerm, Linear, Rational, Relation};

use crate::fault::{Halt, Outcome, fail_unless};
use crate::memory::{Cell, Word};
use crate::operations::constraints::arithmetic::post_product;
use crate::operations::constraints::bridges::post_bridge;
use crate::operations::constraints::globals;
use crate::operations::constraints::reading::{int_set, list};
use crate::operations::constraints::sums::{int_term, int_unknown};
use crate::operations::constraints::table::Table;
use crate::state::{Pending, Resolved, Terms};

/// What came of a constraint.
enum Progress {
    Posted,
    /// It can be posted only once this variable is fixed.
    WaitsFor(Cell),
}

pub(super) fn finish_posting(terms: &mut Terms) -> Outcome {
    terms.store_mut().catch_up()?;
    // All of a model is in use, so collecting the solvers now would only post it a second time.
    terms.note_solvers_are_live();
    Ok(())
}

pub(super) fn post_model(terms: &mut Terms, variables: Word, constraints: Word) -> Outcome {
    let table = Table::read(terms, variables)?;
    // This sets one origin for all the constraints.
    terms.solvers();
    for constraint in list(terms.heap(), constraints)? {
        terms.spend(1)?;
        let constraint = terms.heap().follow(constraint);
        if let Progress::WaitsFor(variable) = post_item(terms, table, constraint)? {
            let alone = terms.heap_mut().list(&[constraint]);
            let goal = terms.suspend_primitive(Primitive::Post, &[variables, alone])?;
            terms.store_mut().catch_up()?;
            terms.suspend_on(&[variable], Pending::Freeze { variable: variable.word(), goal });
        }
    }
    finish_posting(terms)
}

fn post_item(terms: &mut Terms, table: Table, constraint: Word) -> Outcome<Progress> {
    let form = constraint.is_term().then(|| Form::named(&terms.code().module().symbol(constraint.symbol()).name));
    let form = form.flatten().filter(|form| form.arity() == constraint.count());
    let form = form.ok_or_else(|| Halt::ill_typed("a constraint of a model"))?;
    let mut fields = [Word::ZERO; 4];
    for (field, &word) in fields.iter_mut().zip(terms.heap().fields(constraint)) {
        *field = table.look_up(terms.heap(), word)?;
    }
    let [a, b, c, _] = fields;
    match form {
        Form::RealEqual => return post_real_sum(terms, table, Relation::Equal, fields),
        Form::RealNotEqual => return post_real_sum(terms, table, Relation::NotEqual, fields),
        Form::RealAtMost => return post_real_sum(terms, table, Relation::LessOrEqual, fields),
        Form::RealLess => return post_real_sum(terms, table, Relation::Less, fields),
        Form::RealTimes => {
            terms.store_mut().catch_up().map_err(Halt::from).and_then(|()| post_product(terms, [a, b, c]))
        }
        Form::Power => return post_power(terms, a, b, c),
        Form::IntEqual => post_int_sum(terms, table, Relation::Equal, fields),
        Form::IntNotEqual => post_int_sum(terms, table, Relation::NotEqual, fields),
        Form::IntAtMost => post_int_sum(terms, table, Relation::LessOrEqual, fields),
        Form::IntLess => post_int_sum(terms, table, Relation::Less, fields),
        Form::Same => {
            terms.store_mut().catch_up()?;
            let (left, right) = (int_unknown(terms, a)?, int_unknown(terms, b)?);
            Ok(terms.store_mut().unify_ints(left, right)?)
        }
        Form::Bridge => {
            terms.store_mut().catch_up()?;
            post_bridge(terms, a, b, true)
        }
        Form::Member => {
            let (set, truth) = (int_set(terms, b)?, int_term(terms, c)?);
            match int_term(terms, a)? {
                IntTerm::Var(var) => Ok(terms.store_mut().post_lazily(Constraint::Member { var, set, truth })?),
                IntTerm::Value(value) => assign(terms, truth, set.contains(value).into()),
            }
        }
        Form::Times => post_operation(terms, IntOp::Times, [a, b, c]),
        Form::Quotient => post_operation(terms, IntOp::Quotient, [a, b, c]),
        Form::Remainder => post_operation(terms, IntOp::Remainder, [a, b, c]),
        Form::Min => post_operation(terms, IntOp::Min, [a, b, c]),
        Form::Max => post_operation(terms, IntOp::Max, [a, b, c]),
        Form::Abs => post_operation(terms, IntOp::Abs, [a, a, b]),
        _ => {
            let global = globals::decode(terms, form, fields, Some(table))?;
            Ok(terms.store_mut().post_lazily(Constraint::Global(global))?)
        }
    }?;
    Ok(Progress::Posted)
}

fn assign(terms: &mut Terms, term: IntTerm, value: i64) -> Outcome {
    let IntTerm::Var(var) = term else { return fail_unless(term == IntTerm::Value(value)) };
    let set = IntSet::range(value, value);
    Ok(terms.store_mut().post_lazily(Constraint::Member { var, set, truth: IntTerm::Value(1) })?)
}

/// The terms of `factors · items - bound`.
fn terms_of_sum(terms: &mut Terms, table: Table, [factors, items, bound, _]: [Word; 4]) -> Outcome<Vec<(Word, Word)>> {
    let (mut factors, mut sum) = (terms.heap().items(factors), Vec::with_capacity(4));
    for item in terms.heap().items(items) {
        let factor = factors.next().ok_or_else(|| Halt::ill_typed("a factor for each term"))?;
        sum.push((terms.heap().follow(factor), table.look_up(terms.heap(), item)?));
    }
    drop(factors);
    sum.push((terms.heap_mut().int(-1), bound));
    Ok(sum)
}

fn post_int_sum(terms: &mut Terms, table: Table, relation: Relation, fields: [Word; 4]) -> Outcome {
    let products = terms_of_sum(terms, table, fields)?;
    let mut sum = Linear { terms: Vec::with_capacity(products.len() - 1), constant: IBig::ZERO };
    for (factor, item) in products {
        let whole = |terms: &Terms, word| terms.heap().read_integer(word).ok_or_else(|| Halt::ill_typed("an integer"));
        let factor = whole(terms, factor)?;
        match terms.resolve(item) {
            Resolved::Free(variable) => sum.terms.push((factor, terms.int_variable(variable)?)),
            known => sum.constant += factor * whole(terms, known.word())?,
        }
    }
    let constraint = match int_term(terms, fields[3])? {
        IntTerm::Var(truth) => Constraint::Reified { sum, relation, truth },
        IntTerm::Value(0) => Constraint::Linear { sum, relation: relation.negated() },
        IntTerm::Value(1) => Constraint::Linear { sum, relation },
        IntTerm::Value(_) => return Err(Halt::FAIL),
    };
    Ok(terms.store_mut().post_lazily(constraint)?)
}

fn post_real_sum(terms: &mut Terms, table: Table, relation: Relation, fields: [Word; 4]) -> Outcome<Progress> {
    terms.store_mut().catch_up()?;
    let mut sum = Linear { terms: Vec::new(), constant: Rational::ZERO };
    for (factor, item) in terms_of_sum(terms, table, fields)? {
        let factor = terms.exact(factor)?;
        match terms.resolve(item) {
            Resolved::Free(variable) => sum.terms.push((factor, terms.real_variable(variable)?)),
            known => sum.constant = &sum.constant + &(&factor * &terms.exact(known.word())?),
        }
    }
    match int_term(terms, fields[3])? {
        truth if sum.terms.is_empty() => assign(terms, truth, relation.holds(sum.constant.sign()).into())?,
        IntTerm::Var(truth) => match terms.store_mut().reify_real(sum, relation)? {
            IntTerm::Var(other) => terms.store_mut().unify_ints(truth, other)?,
            IntTerm::Value(value) => assign(terms, IntTerm::Var(truth), value)?,
        },
        IntTerm::Value(0) => terms.store_mut().post_real(sum, relation.negated())?,
        IntTerm::Value(1) => terms.store_mut().post_real(sum, relation)?,
        IntTerm::Value(_) => return Err(Halt::FAIL),
    }
    Ok(Progress::Posted)
}

fn post_operation(terms: &mut Terms, op: IntOp, [a, b, result]: [Word; 3]) -> Outcome {
    let (a, b, result) = (int_term(terms, a)?, int_term(terms, b)?, int_term(terms, result)?);
    Ok(terms.store_mut().post_lazily(Constraint::Arithmetic { op, a, b, result })?)
}

/// A new variable for the result.
fn operation(terms: &mut Terms, op: IntOp, a: IntTerm, b: IntTerm) -> Outcome<IntTerm> {
    let result = IntTerm::Var(terms.store_mut().new_int());
    terms.store_mut().post_lazily(Constraint::Arithmetic { op, a, b, result })?;
    Ok(result)
}

/// With a negative exponent the result is `1 div base ^ -exponent`.
fn post_power(terms: &mut Terms, base: Word, exponent: Word, result: Word) -> Outcome<Progress> {
    terms.store_mut().catch_up()?;
    let IntTerm::Value(exponent) = int_term(terms, exponent)? else {
        return terms
            .heap()
            .free_variable(exponent)
            .map(Progress::WaitsFor)
            .ok_or_else(|| Halt::ill_typed("an integer"));
    };
    let (base, result) = (int_term(terms, base)?, int_term(terms, result)?);
    let (op, a, b) = match exponent {
        0 => return assign(terms, result, 1).map(|()| Progress::Posted),
        1 => (IntOp::Times, base, IntTerm::Value(1)),
        ..0 if exponent % 2 == 0 => (IntOp::Quotient, IntTerm::Value(1), operation(terms, IntOp::Abs, base, base)?),
        ..0 => (IntOp::Quotient, IntTerm::Value(1), base),
        _ => return post_products(terms, base, exponent, result).map(|()| Progress::Posted),
    };
    terms.store_mut().post_lazily(Constraint::Arithmetic { op, a, b, result })?;
    Ok(Progress::Posted)
}

/// By squaring, from the result down, so that its bounds reach each factor before that can overflow.
fn post_products(terms: &mut Terms, base: IntTerm, mut exponent: i64, mut result: IntTerm) -> Outcome {
    let ends = |term: IntTerm| match term {
        IntTerm::Var(var) => Some(terms.store().fd().min(var)?.abs().max(terms.store().fd().max(var)?.abs())),
        IntTerm::Value(value) => Some(value.abs()),
    };
    let limit = ends(result).map(|most| IntSet::range(-most.max(1), most.max(1)));
    while exponent > 1 {
        let is_even = exponent % 2 == 0;
        exponent = if is_even { exponent / 2 } else { exponent - 1 };
        let a = if exponent == 1 { base } else { IntTerm::Var(terms.store_mut().new_int()) };
        if let (IntTerm::Var(var), Some(set)) = (a, limit.clone()) {
            terms.store_mut().post_lazily(Constraint::Member { var, set, truth: IntTerm::Value(1) })?;
        }
        let b = if is_even { a } else { base };
        terms.store_mut().post_lazily(Constraint::Arithmetic { op: IntOp::Times, a, b, result })?;
        result = a;
    }
    Ok(())
}
