//! Warnings of what is legal, and seldom does what its author meant.
//!
//! Two of them need to know how values flow. They come from an abstract interpretation (Cousot and Cousot) that makes
//! one pass and has a budget. It is neither sound nor complete: where it cannot tell, it says nothing.

mod builtins;
mod effects;
mod facts;
mod interpreter;
mod overlap;
mod rules;
mod values;

use hashbrown::HashSet;
use toy_bytecode::Scope;

use self::effects::Trap;
use self::interpreter::Interpreter;
use crate::names::Program;
use crate::problem::Problem;
use crate::resolve::term::Function;

/// The functions are all that the program and its goal reach, and have no errors.
pub fn check<'a>(program: &mut Program<'a>, functions: &[Function<'a>]) {
    let own: Vec<_> = functions.iter().filter(|it| program.module.symbol(it.symbol).scope != Scope::Library).collect();
    let mut warnings: Vec<_> = own.iter().flat_map(|function| rules::warnings(program, function)).collect();
    warnings.extend(follow_values(program, functions, &own).into_iter().map(warning));
    warnings.into_iter().for_each(|warning| program.problems.push(warning));
}

fn follow_values<'a>(program: &Program<'a>, functions: &[Function<'a>], own: &[&Function<'a>]) -> Vec<Trap> {
    let mentioned = || own.iter().flat_map(|function| &function.mentions).map(|mention| mention.symbol);
    if !builtins::may_hold_a_trap(mentioned().filter_map(|symbol| program.library_name(symbol))) {
        return Vec::new();
    }
    // What a function's callers pass to it says more than its own text, so it is a start only if they do not reach it.
    let mut called = HashSet::new();
    for function in own.iter().filter(|it| program.module.symbol(it.symbol).scope == Scope::Program) {
        called.extend(function.mentions.iter().map(|it| it.symbol).filter(|&symbol| symbol != function.symbol));
    }
    let (inner, outer): (Vec<_>, Vec<_>) = own.iter().map(|it| it.symbol).partition(|it| called.contains(it));
    let mut interpreter = Interpreter::new(program, functions);
    outer.into_iter().rev().for_each(|symbol| interpreter.start_from(symbol));
    for symbol in inner.into_iter().rev() {
        if !interpreter.has_reached(symbol) {
            interpreter.start_from(symbol);
        }
    }
    interpreter.into_traps()
}

fn warning(trap: Trap) -> Problem {
    match trap {
        Trap::Divisor { division, connective } => {
            Problem::warning(division, "this divisor must be non-zero in all branches of the connective")
                .related(connective, "even where this does not need the division")
                .note("so every solution in which the divisor is zero is lost")
                .help("divide by `D + reify (D #= 0)`, which is never zero; or state `D #\\= 0` as a condition")
        }
        Trap::SplitOptimum { split, labeling } => {
            Problem::warning(split, "this splits the search on unknowns before an optimising `labeling`")
                .related(labeling, "this optimises each branch apart")
                .note("each branch gives its own optimum, so the first answer need not be the best")
                .help("state the cases with `#\\/` or `#=>`; or search within `fdminimize` or `fdmaximize`")
        }
    }
}
