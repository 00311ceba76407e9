//! The optimiser. It keeps every effect (an evaluation, a test, a choice, a constraint) in its order, and moves only
//! allocations, which nothing can observe. The one exception is `strict`, for code that has no effects.

mod arithmetic;
mod calls;
mod simplify;
mod specialise;
mod strict;
mod summary;
mod values;

use hashbrown::HashMap;
use toy_bytecode::{Primitive, SymbolId};

use super::ir::{Atom, Body, Op, Step};
use super::program::Program;
use simplify::Simplifier;
use specialise::Clones;
use summary::Summaries;

/// Larger bodies are tables or generated code, and stay as they are.
const LARGEST: usize = 4000;

/// What is known about the whole program.
struct Context<'a> {
    summaries: Summaries<'a>,
    clones: Clones,
    /// No answer can show a suspension, so one may be replaced by another with the same value.
    may_rewrite: bool,
    /// Nothing can tell a suspension from its value either. A disequality can: it stores a finished term (H11, H12).
    may_hasten: bool,
    optimised: HashMap<SymbolId, Body<'a>>,
}

/// The bodies of the functions that need code.
pub fn program<'a>(program: &mut Program<'a>) -> Vec<(SymbolId, Body<'a>)> {
    let plain = program.needed(|program, function| program.body(function));
    let mut may_rewrite = true;
    for (_, body) in &plain {
        body.block.each_atom(&mut |atom| {
            may_rewrite &= !matches!(atom, Atom::Symbol(it) if program.primitive(it) == Some(Primitive::Freeze));
        });
    }
    let mut context = Context {
        summaries: Summaries::default(),
        clones: Clones::new(plain.iter().map(|(_, body)| summary::size(body)).sum()),
        may_rewrite,
        may_hasten: may_rewrite && !plain.iter().any(|(_, body)| may_differ_terms(program, body)),
        optimised: HashMap::new(),
    };
    let functions = program.needed(|program, function| context.optimise(program, function));
    if !may_rewrite {
        return functions;
    }
    context.optimised.extend(strict::add_workers(program, &functions));
    program.needed(|program, function| context.optimise(program, function))
}

impl<'a> Context<'a> {
    fn optimise(&mut self, program: &mut Program<'a>, function: SymbolId) -> Option<Body<'a>> {
        if let Some(&body) = self.optimised.get(&function) {
            return Some(body);
        }
        let summary = self.summaries.of(program, function)?;
        let body =
            if summary.size > LARGEST { summary.body } else { Simplifier::run(program, self, function, summary) };
        self.optimised.insert(function, body);
        Some(body)
    }
}

/// Whether the body may solve a disequality between anything but numbers, characters and constructors without arguments.
fn may_differ_terms(program: &Program, body: &Body) -> bool {
    let is_equality = |symbol| matches!(program.primitive(symbol), Some(Primitive::Equal | Primitive::NotEqual));
    let mut is_number = vec![false; body.variables as usize];
    let mut compared = Vec::new();
    let mut mentions = 0;
    body.block.each_atom(&mut |atom| mentions += usize::from(matches!(atom, Atom::Symbol(it) if is_equality(it))));
    body.block.each_call(&mut |result, callee, operands| {
        if let (true, &[left, right]) = (is_equality(callee), operands) {
            compared.push([left, right]);
        } else if program.primitive(callee).is_some_and(arithmetic::is_numeric) {
            operands.iter().filter_map(|atom| atom.var()).chain(result).for_each(|var| is_number[var.index()] = true);
        }
    });
    let is_passed_on = compared.len() < mentions;
    body.block.each_block(&mut |block| {
        let sides = |step: &Step| if let Op::Differ(left, right) = step.op { Some([left, right]) } else { None };
        compared.extend(block.steps.iter().filter_map(sides));
    });
    let is_flat = |atom: &Atom| atom.var().map_or(!matches!(atom, Atom::Constant(_)), |var| is_number[var.index()]);
    is_passed_on || compared.iter().any(|sides| !sides.iter().any(is_flat))
}
