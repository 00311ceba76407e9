//! What a module must satisfy before the machine may trust it.

mod code;
mod names;

use std::collections::HashSet;
use std::fmt;

use crate::{
    Constant, Definition, Goal, Module, Primitive, Scope, Symbol, SymbolId, TypeDeclaration, TypeId, TypeNode, Value,
};

pub mod limits {
    pub const SYMBOLS: usize = 1 << 20;
    /// Of any term or call. A goal's function may take more.
    pub const ARGUMENTS: usize = 255;
    /// Over the whole module, with each case of a switch counted as one.
    pub const INSTRUCTIONS: usize = 1 << 23;
    /// The sum over all functions of instructions times registers, which bounds the work of loading.
    pub const INSTRUCTIONS_TIMES_REGISTERS: usize = 1 << 28;
}

/// A module that has passed `verify`.
#[derive(Clone, Debug)]
pub struct Verified(Module);

impl Verified {
    pub fn into_inner(self) -> Module {
        self.0
    }
}

impl std::ops::Deref for Verified {
    type Target = Module;

    fn deref(&self) -> &Module {
        &self.0
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VerifyError {
    /// The symbol at fault, with its name.
    pub symbol: Option<(SymbolId, String)>,
    pub instruction: Option<usize>,
    pub reason: String,
}

impl From<String> for VerifyError {
    fn from(reason: String) -> Self {
        Self { symbol: None, instruction: None, reason }
    }
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.symbol, self.instruction) {
            (Some((_, name)), Some(index)) => write!(f, "in `{}`, instruction {index}: ", name.escape_debug())?,
            (Some((_, name)), None) => write!(f, "in `{}`: ", name.escape_debug())?,
            (None, _) => {}
        }
        f.write_str(&self.reason)
    }
}

impl std::error::Error for VerifyError {}

type Check = Result<(), String>;

macro_rules! ensure {
    ($holds:expr, $($reason:tt)*) => {
        if !$holds {
            return Err(format!($($reason)*).into());
        }
    };
}
use ensure;

pub fn verify(module: Module) -> Result<Verified, VerifyError> {
    let predeclared = Module::default();
    ensure!(
        module.symbols.starts_with(&predeclared.symbols) && module.types.starts_with(&predeclared.types),
        "the predeclared types and symbols are missing"
    );
    ensure!(module.symbols.len() <= limits::SYMBOLS, "more than {} symbols", limits::SYMBOLS);
    let mut names = HashSet::new();
    for declaration in &module.types {
        let name = declaration.name.escape_debug();
        ensure!(names.insert((declaration.scope, &declaration.name)), "the type `{name}` is declared twice");
        check_type(&module, &declaration.alias).map_err(|reason| format!("in the type `{name}`: {reason}"))?;
    }
    for (index, constant) in module.constants.iter().enumerate() {
        check_constant(&module, constant, index).map_err(|reason| format!("in constant {index}: {reason}"))?;
    }
    names.clear();
    let mut budget = code::Budget::default();
    for (index, symbol) in module.symbols.iter().enumerate() {
        let unique = names.insert((symbol.scope, &symbol.name));
        let checked = if unique {
            check_symbol(&module, symbol, &mut budget)
        } else {
            Err(String::from("the name is declared twice").into())
        };
        checked
            .map_err(|error| VerifyError { symbol: Some((SymbolId(index as u32), symbol.name.clone())), ..error })?;
    }
    if let Some(goal) = &module.goal {
        check_goal(&module, goal).map_err(|reason| format!("in the goal: {reason}"))?;
    }
    names::check(&module)?;
    Ok(Verified(module))
}

fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}

fn symbol(module: &Module, id: SymbolId) -> Result<&Symbol, String> {
    module.symbols.get(id.0 as usize).ok_or_else(|| format!("there is no symbol {}", id.0))
}

fn data_type(module: &Module, id: TypeId) -> Result<&TypeDeclaration, String> {
    let declaration = module.types.get(id.0 as usize).filter(|declaration| declaration.alias.is_empty());
    declaration.ok_or_else(|| format!("there is no data type {}", id.0))
}

fn check_type(module: &Module, nodes: &[TypeNode]) -> Check {
    let mut missing = usize::from(!nodes.is_empty());
    for node in nodes {
        ensure!(missing > 0, "a type goes on after its end");
        missing -= 1;
        missing += match *node {
            TypeNode::Function => 2,
            TypeNode::Tuple(components) => {
                ensure!(components >= 2, "a tuple type has fewer than two components");
                usize::from(components)
            }
            TypeNode::Data(id) => usize::from(data_type(module, id)?.parameters),
            TypeNode::Int | TypeNode::Real | TypeNode::Char | TypeNode::Variable(_) | TypeNode::Number(_) => 0,
        };
    }
    ensure!(missing == 0, "a type is incomplete");
    Ok(())
}

fn check_symbol(module: &Module, symbol: &Symbol, budget: &mut code::Budget) -> Result<(), VerifyError> {
    ensure!(!symbol.name.is_empty(), "the name is empty");
    ensure!(u16::from(symbol.hidden) <= symbol.arity, "more arguments are hidden than it takes");
    check_type(module, &symbol.signature)?;
    if let Definition::Function(function) = &symbol.definition {
        return code::check(module, function, symbol.arity, budget);
    }
    ensure!(usize::from(symbol.arity) <= limits::ARGUMENTS, "more than {} arguments", limits::ARGUMENTS);
    match symbol.definition {
        Definition::Constructor(of) => {
            data_type(module, of)?;
            ensure!(symbol.hidden == 0, "a constructor has no hidden arguments");
            let predeclared = symbol.scope == Scope::Library && module.symbols[..5].contains(symbol);
            ensure!(of > TypeId::UNIT || predeclared, "a predeclared type takes no more constructors");
        }
        Definition::Primitive => {
            let Some(primitive) = Primitive::named(&symbol.name) else {
                return Err(String::from("this toy has no such primitive; a newer one may").into());
            };
            let arity = primitive.arity();
            ensure!(usize::from(symbol.arity) == arity, "the primitive takes {}", arguments(arity));
        }
        Definition::Function(_) | Definition::Host => {}
    }
    Ok(())
}

/// The symbol with `count` arguments must be data: a constructor term or a partial application.
fn check_head(module: &Module, id: SymbolId, count: usize) -> Check {
    ensure!(count <= limits::ARGUMENTS, "more than {} arguments", limits::ARGUMENTS);
    if id == SymbolId::TUPLE {
        ensure!(count != 1, "a tuple cannot have one component");
        return Ok(());
    }
    let head = symbol(module, id)?;
    let (name, arity) = (head.name.escape_debug(), usize::from(head.arity));
    ensure!(count <= arity, "`{name}` takes {}, not {count}", arguments(arity));
    ensure!(count < arity || head.is_constructor(), "`{name}` with {} is a call, not data", arguments(count));
    Ok(())
}

fn check_value(module: &Module, value: Value, constants: usize) -> Check {
    match value {
        Value::Atom(id) => check_head(module, id, 0)?,
        Value::Constant(id) => ensure!((id.0 as usize) < constants, "constant {} is not yet defined", id.0),
        Value::Register(_) | Value::Integer(_) | Value::Char(_) => {}
    }
    Ok(())
}

fn check_constant(module: &Module, constant: &Constant, index: usize) -> Check {
    let parts = match constant {
        Constant::Number { negative, numerator, denominator } => {
            ensure!(!denominator.is_empty(), "the denominator is zero");
            ensure!(numerator.last() != Some(&0) && denominator.last() != Some(&0), "a magnitude ends in a zero byte");
            ensure!(!(*negative && numerator.is_empty()), "zero has no sign");
            return Ok(());
        }
        Constant::Text(_) => return Ok(()),
        Constant::List(items) => items,
        Constant::Term(head, arguments) => {
            check_head(module, *head, arguments.len())?;
            arguments
        }
    };
    for &part in parts {
        ensure!(!matches!(part, Value::Register(_)), "a constant cannot mention a register");
        check_value(module, part, index)?;
    }
    Ok(())
}

fn check_goal(module: &Module, goal: &Goal) -> Check {
    let function = symbol(module, goal.function)?;
    ensure!(function.function().is_some(), "`{}` has no code", function.name.escape_debug());
    ensure!(usize::from(function.arity) == goal.variables.len(), "its function must take one argument per variable");
    let mut names = HashSet::new();
    for variable in &goal.variables {
        ensure!(names.insert(&variable.name), "two variables are named `{}`", variable.name.escape_debug());
        check_type(module, &variable.signature)?;
    }
    Ok(())
}
