//! Warnings that need types.

use hashbrown::HashSet;
use toy_bytecode::Scope;

use super::check::{Checker, peel};
use super::{Group, unknown_signature};
use crate::names::Program;
use crate::problem::Problem;
use crate::resolve::term::{Function, Role};
use crate::types::{Node, Printer, Ty};

/// A pattern `f P1 .. Pn` is opaque if its type does not decide the types of its parts (the paper, section 2.2).
pub fn opaque_patterns<'a>(program: &mut Program<'a>, function: &Function<'a>) {
    for mention in &function.mentions {
        let (Role::Matched(count), Some(scheme)) = (mention.role, program.details(mention.symbol).scheme) else {
            continue;
        };
        let (_, ty) = program.types.instantiate(scheme);
        let (arguments, result) = peel(&mut program.types, ty, count.into());
        let mut decided = HashSet::new();
        result.each_variable(|variable| _ = decided.insert(std::ptr::from_ref(variable)));
        let is_opaque = |argument: &Ty<'a>| {
            let mut undecided = false;
            // Whether a number is an `int` or a `real` cannot mislead: both have the same values at run time.
            argument.each_variable(|variable| {
                let is_numeric = variable.unknown().is_some_and(|unknown| unknown.numeric);
                undecided |= !is_numeric && !decided.contains(&std::ptr::from_ref(variable));
            });
            undecided
        };
        if let Some(index) = arguments.iter().position(is_opaque) {
            let name = &program.module.symbol(mention.symbol).name;
            let warning = Problem::warning(mention.span, format!("this pattern of `{name}` is opaque"))
                .label(format!("the pattern's type does not tell the type of argument {}", index + 1))
                .note(format!("`{name}` has type `{}`", Printer::for_messages(&program.module).show(ty)))
                .note("what is matched there may have any type at run time, so the rule can give ill-typed values");
            program.problems.push(warning);
        }
    }
}

/// Warns where a signature uses one type variable for two that the rules keep apart. Putting a definite type for a
/// variable is less general too, but it is done on purpose, and so passes in silence.
pub fn narrow_signature<'a>(program: &mut Program<'a>, function: &Function<'a>, declared: Ty<'a>) {
    let mut occurrences = 0;
    declared.each_variable(|_| occurrences += 1);
    if occurrences < 2 || program.module.symbol(function.symbol).scope != Scope::Program {
        return;
    }
    let (arguments, result) = unknown_signature(program, function);
    let inferred = program.types.function(&arguments, result);
    let reported = std::mem::take(&mut program.problems);
    Checker::new(program, &Group::from([(function.symbol, inferred)])).rules(function, &arguments, result, None);
    if std::mem::replace(&mut program.problems, reported).errors() > 0 || !program.types.fits(inferred) {
        return;
    }
    let general = Printer::for_messages(&program.module).show(inferred);
    let (mut unknowns, mut seen) = (Vec::new(), HashSet::new());
    inferred.each_variable(|variable| unknowns.extend(seen.insert(std::ptr::from_ref(variable)).then_some(variable)));
    if program.types.unify(inferred, declared).is_err() {
        return;
    }
    seen.clear();
    let mut variables = unknowns.into_iter().map(Node::resolved).filter(|ty| matches!(ty, Node::Rigid { .. }));
    if variables.any(|variable| !seen.insert(std::ptr::from_ref(variable))) {
        let name = &program.module.symbol(function.symbol).name;
        let span = program.details(function.symbol).signature.unwrap_or_default();
        let warning = Problem::warning(span, format!("the signature of `{name}` is less general than its rules"));
        program.problems.push(warning.label(format!("the rules allow `{general}`")));
    }
}
