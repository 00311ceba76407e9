//! Hindley-Milner inference with numeric type variables, by strongly connected components.

mod check;
mod components;
mod explain;
mod warnings;

use hashbrown::{HashMap, HashSet};
use toy_bytecode::SymbolId;

use self::check::Checker;
use self::components::components;
use crate::names::Program;
use crate::problem::Problem;
use crate::resolve::term::{Function, Role};
use crate::types::{Node, Parameter, Scheme, Ty};

/// The types of the functions that are being inferred together; within the group they are not polymorphic.
type Group<'a> = HashMap<SymbolId, Ty<'a>>;

/// Gives each function its type and its hidden arguments. A signature is trusted wherever its function is used.
pub fn functions<'a>(program: &mut Program<'a>, functions: &mut [Function<'a>]) {
    let is_signed = |function: &Function| program.details(function.symbol).scheme.is_some();
    let (signed, unsigned): (Vec<usize>, Vec<usize>) = (0..functions.len()).partition(|&at| is_signed(&functions[at]));
    let nodes: HashMap<SymbolId, usize> =
        unsigned.iter().enumerate().map(|(node, &at)| (functions[at].symbol, node)).collect();
    let needs =
        |&at: &usize| functions[at].mentions.iter().filter_map(|mention| nodes.get(&mention.symbol).copied()).collect();
    for component in components(&unsigned.iter().map(needs).collect::<Vec<_>>()) {
        let members: Vec<usize> = component.into_iter().map(|node| unsigned[node]).collect();
        infer_group(program, functions, &members);
    }
    for at in signed {
        check_signed(program, &mut functions[at]);
    }
    for function in functions {
        warnings::opaque_patterns(program, function);
    }
}

/// The types of the goal's variables, and of its value.
pub fn goal<'a>(program: &mut Program<'a>, goal: &Function<'a>) -> (Vec<Ty<'a>>, Ty<'a>) {
    let (variables, value) = unknown_signature(program, goal);
    Checker::new(program, &Group::new()).rules(goal, &variables, value, None);
    (variables, value)
}

fn unknown_signature<'a>(program: &mut Program<'a>, function: &Function) -> (Vec<Ty<'a>>, Ty<'a>) {
    (function.rules[0].patterns.iter().map(|_| program.types.fresh(false)).collect(), program.types.fresh(false))
}

fn check_signed<'a>(program: &mut Program<'a>, function: &mut Function<'a>) {
    let details = program.details(function.symbol);
    let Some(scheme) = details.scheme else { return };
    let rigid = |&Parameter { name, numeric }| &*program.arena.alloc(Node::Rigid { name, numeric });
    let mut variables: Vec<Ty> = scheme.parameters.iter().map(rigid).collect();
    let whole = program.types.substitute(scheme.body, &variables);
    let arity = program.arity(function.symbol);
    let (arguments, result) = check::peel(&mut program.types, whole, arity);
    if arguments.len() < arity {
        let problem = explain::too_many_patterns(program, function, arguments.len());
        return program.problems.push(problem);
    }
    warnings::narrow_signature(program, function, whole);
    Checker::new(program, &Group::new()).rules(function, &arguments, result, details.signature);
    variables.truncate(program.module.symbol(function.symbol).hidden.into());
    function.hidden = variables;
}

fn infer_group<'a>(program: &mut Program<'a>, functions: &mut [Function<'a>], members: &[usize]) {
    let errors = program.problems.errors();
    let signatures: Vec<_> = members.iter().map(|&at| unknown_signature(program, &functions[at])).collect();
    let whole = |(&at, (arguments, result)): (&usize, &(Vec<Ty<'a>>, Ty<'a>))| {
        (functions[at].symbol, program.types.function(arguments, result))
    };
    let group: Group = members.iter().zip(&signatures).map(whole).collect();
    for (&at, (arguments, result)) in members.iter().zip(&signatures) {
        Checker::new(program, &group).rules(&functions[at], arguments, result, None);
    }
    let is_sound = program.problems.errors() == errors;

    // A numeric variable needs a hidden argument only if some call has to be told what it is.
    let mentions = || members.iter().flat_map(|&at| &functions[at].mentions);
    let told = mentions()
        .filter(|mention| !matches!(mention.role, Role::Matched(_)))
        .flat_map(|mention| mention.instance.get().iter().take(program.module.symbol(mention.symbol).hidden.into()));
    let needed: HashSet<u32> = told.filter_map(|ty| Some(program.types.expose(ty).unknown()?.id)).collect();
    let mut instances = HashMap::new();
    for &at in members {
        let symbol = functions[at].symbol;
        let generalised = if is_sound { generalise(program, group[&symbol], &needed) } else { None };
        if is_sound && generalised.is_none() {
            program.problems.push(Problem::type_too_large(program.details(symbol).span));
        }
        let (scheme, hidden) = generalised.unwrap_or((program.types.unchecked(), Vec::new()));
        program.set_scheme(symbol, scheme, hidden.len());
        instances.insert(symbol, &*program.arena.alloc_slice_copy(&hidden));
        functions[at].hidden = hidden;
    }
    for mention in members.iter().flat_map(|&at| &functions[at].mentions) {
        if let Some(instance) = instances.get(&mention.symbol) {
            mention.instance.set(instance);
        }
    }
}

/// The scheme, and the unknowns of its hidden arguments. `None` if the type is too large.
fn generalise<'a>(program: &Program<'a>, ty: Ty<'a>, needed: &HashSet<u32>) -> Option<(Scheme<'a>, Vec<Ty<'a>>)> {
    let mut seen = HashSet::new();
    let (mut hidden, mut others) = (Vec::new(), Vec::new());
    let fits = ty.each_variable(|variable| match variable.unknown() {
        Some(unknown) if seen.insert(unknown.id) => {
            if unknown.numeric && needed.contains(&unknown.id) { &mut hidden } else { &mut others }.push(variable);
        }
        _ => {}
    });
    if !fits {
        return None;
    }
    let unknowns: Vec<_> = hidden.iter().chain(&others).filter_map(|variable| variable.unknown()).collect();
    let indices: HashMap<u32, usize> =
        unknowns.iter().enumerate().map(|(index, unknown)| (unknown.id, index)).collect();
    let body = program.types.replace(ty, &mut |leaf| match leaf.unknown() {
        Some(unknown) => program.arena.alloc(Node::Parameter(indices[&unknown.id])),
        None => leaf,
    });
    let parameters = unknowns.iter().map(|unknown| Parameter { name: "", numeric: unknown.numeric });
    Some((Scheme { parameters: program.arena.alloc_slice_fill_iter(parameters), body }, hidden))
}
