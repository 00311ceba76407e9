//! From the checked program to bytecode: definitional trees, lifting, optimisation and emission.

mod comparison;
mod emit;
mod exclusion;
mod guard;
mod ir;
mod lower;
mod optimise;
mod program;
mod prune;
mod registers;
mod spill;
mod template;
mod tree;
mod truth;

use bumpalo::Bump;
use toy_bytecode::{Definition, Module, Place, SymbolId};

use crate::core;
use crate::limits::deeper;
use program::Program;

pub struct Unit<'a> {
    /// A function that is still to be compiled has an empty `code`.
    pub module: Module,
    /// By `SymbolId`: every reachable function without code. Others that have a body may be inlined.
    pub bodies: Vec<Option<core::Function<'a>>>,
}

/// The program is past a limit of the module format.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TooLarge {
    pub place: Place,
    pub message: String,
}

/// Gives every function its code, and drops what neither the program nor the goal reaches.
pub fn generate(unit: Unit, optimise: bool) -> Result<Module, TooLarge> {
    let arena = Bump::new();
    let mut program = Program::new(unit.module, &arena);
    lower::reachable(&mut program, &unit.bodies)?;
    spill::wide_bodies(&mut program, optimise);
    let functions =
        if optimise { optimise::program(&mut program) } else { program.needed(|program, it| program.body(it)) };
    let always_true = truth::always_true(&functions, program.module.symbols.len());
    let mut budget = emit::Budget::default();
    for (id, body) in &functions {
        let code = emit::function(&mut program, body, &always_true, optimise);
        let mut code = budget.charge(code, body)?;
        if let Definition::Function(function) = &mut program.module.symbols[id.0 as usize].definition {
            code.template = std::mem::take(&mut function.template);
            *function = code;
        }
    }
    Ok(prune::unreached(program.module))
}

/// The function's definitional tree, one test a line.
pub fn show_tree(unit: &Unit, function: SymbolId) -> String {
    let rules = unit.bodies.get(function.0 as usize).copied().flatten().map_or(&[][..], |body| body.rules);
    tree::show(&unit.module, function, rules)
}
