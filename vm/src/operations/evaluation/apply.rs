//! Application of anything but a partial application that gets just the arguments it lacks.

use smallvec::SmallVec;
use toy_bytecode::limits;
use toy_solvers::Limit;

use crate::fault::Halt;
use crate::memory::Word;
use crate::state::{Control, Next, Resume, Step, Terms};

pub(crate) fn apply(terms: &mut Terms, control: &mut Control, function: Word, arguments: &[Word]) -> Step {
    let function = terms.heap().follow(function);
    if let Some(cell) = function.as_cell() {
        if !terms.heap().content(cell).is_call() {
            return Err(Halt::error("cannot apply a free variable: the function must be known before it is called"));
        }
        apply_result_to(terms, control, arguments);
        return Ok(Next::Evaluate(function));
    }
    let callee = function.is_term().then(|| terms.code().callee(function.symbol())).flatten();
    let callee = callee.filter(|it| function.count() < it.arity.into()).ok_or_else(|| Halt::ill_typed("a function"))?;
    let (taken, rest) = arguments.split_at(arguments.len().min(usize::from(callee.arity) - function.count()));
    let all: SmallVec<[Word; 8]> = terms.heap().fields(function).iter().chain(taken).copied().collect();
    if all.len() > limits::ARGUMENTS {
        return Err(Limit::Size.into());
    }
    if !rest.is_empty() {
        apply_result_to(terms, control, rest);
    }
    Ok(match callee.entry.filter(|_| all.len() == callee.arity.into()) {
        Some(entry) => control.call(entry, &all),
        None => Next::Return(terms.heap_mut().term(function.symbol(), &all)),
    })
}

fn apply_result_to(terms: &mut Terms, control: &mut Control, arguments: &[Word]) {
    let arguments = terms.heap_mut().list(arguments);
    control.then(terms, Resume::Apply { arguments });
}
