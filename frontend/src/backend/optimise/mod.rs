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

use super::ir::{Atom, Body, End, Op, Var};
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
    let (mut comparisons, mut harmless) = (0, 0);
    body.block.each_atom(&mut |atom| comparisons += usize::from(matches!(atom, Atom::Symbol(it) if is_equality(it))));
    body.block.each_block(&mut |block| {
        let mut note = |to: Option<Var>, callee: Option<SymbolId>, operands: &[Atom]| {
            let is_flat = |atom: &Atom| match *atom {
                Atom::Var(var) => is_number[var.index()],
                Atom::Constant(_) => false,
                Atom::Symbol(symbol) => program.module.symbol(symbol).arity == 0 && symbol != SymbolId::NIL,
                Atom::Integer(_) | Atom::Char(_) => true,
            };
            comparisons += usize::from(callee.is_none());
            if callee.is_none_or(is_equality) {
                harmless += usize::from(operands.iter().any(is_flat));
            } else if let (Some(to), Some(callee)) = (to, callee) {
                is_number[to.index()] = program.primitive(callee).is_some_and(arithmetic::is_cheap);
            }
        };
        for step in block.steps {
            match step.op {
                Op::Suspend(to, callee, operands) | Op::Bind(to, End::Call(callee, operands)) => {
                    note(Some(to), Some(callee), operands);
                }
                Op::Differ(left, right) => note(None, None, &[left, right]),
                _ => {}
            }
        }
        if let End::Call(callee, operands) = block.end {
            note(None, Some(callee), operands);
        }
    });
    harmless < comparisons
}
