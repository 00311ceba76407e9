//! Calls a function by name, with no compiler.

use std::sync::Arc;

use hashbrown::HashMap;
use toy_bytecode::{
    Definition, Function, GoalKind, Instruction, Module, Register, Scope, Symbol, SymbolId, TypeNode, limits,
};
use toy_vm::{Node, Task, Term};

use crate::data::{Encoder, Instance, split_function};
use crate::inputs::{CARRIER, Interface, is_shown, typed_variables, variables_of};
use crate::{Error, ErrorKind, Number, Program, Query, Result, Value};

/// A copy of a program with a caller for each function whose rules take fewer arguments than its type.
#[derive(Debug)]
pub(crate) struct Saturated {
    loaded: Arc<toy_vm::Executable>,
    callers: HashMap<SymbolId, SymbolId>,
}

impl Program {
    /// A query that evaluates one of the program's own functions on all the arguments of its type.
    ///
    /// Each answer has a [`value`](crate::Answer::value), and binds the variables that the arguments name. As in a goal,
    /// a numeric type that nothing decides is `real`. An `io` action is performed.
    ///
    /// ```
    /// use toy::Value;
    ///
    /// # let bytecode = toy::Program::compile("area W H = W * H")?.to_bytecode();
    /// let program = toy::Program::from_bytecode(&bytecode)?; // area W H = W * H
    /// let answer = program.call("area", &[6.into(), 7.into()])?.answers().next().unwrap()?;
    /// assert_eq!(answer.value(), Some(Value::from(42)));
    /// # Ok::<(), toy::Error>(())
    /// ```
    pub fn call(&self, name: &str, arguments: &[Value]) -> Result<Query> {
        let usage = |message: String| Error::new(ErrorKind::Usage, message);
        let module = self.module();
        let id = self.catalogue().find(name).filter(|&id| is_callable(module.symbol(id)));
        let id = id.ok_or_else(|| usage(format!("the program defines no function `{name}`")))?;
        let (symbol, count) = (module.symbol(id), arguments.len());
        let wanted = argument_count(module, symbol);
        if count != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            return Err(usage(format!("`{name}` takes {wanted} argument{plural}, not {count}")));
        }

        let (mut encoder, mut instance) = (Encoder::new(self), Instance::new());
        let (first, result) = encoder.types.function(&symbol.signature, count, &mut instance);
        let (mut named, mut has_inner_variables) = (Vec::new(), false);
        for (index, argument) in arguments.iter().enumerate() {
            let refused = |reason| {
                Error::new(ErrorKind::Value, format!("in the call of `{name}`, at arguments[{index}]{reason}"))
            };
            let known = encoder.variables.len();
            let term = encoder.encode(argument, first + index).map_err(refused)?;
            let is_new = |index: usize| index >= known && is_shown(encoder.variables[index].0);
            let shown_name = match term.0[..] {
                [Node::Variable(index)] if is_new(index as usize) => encoder.variables[index as usize].0,
                _ if variables_of(&term).any(is_new) => CARRIER,
                _ => "",
            };
            has_inner_variables |= shown_name == CARRIER;
            named.push((shown_name.to_owned(), term));
        }
        let hidden = (0..symbol.hidden.into()).map(|index| {
            let head = instance.get(&TypeNode::Number(index)).and_then(|&ty| encoder.types.head(ty));
            (String::new(), Term(vec![Node::Number(Number::from(u8::from(head != Some(TypeNode::Int))).0)]))
        });
        let arguments: Vec<_> = hidden.chain(named).collect();

        let kind = if is_action(module, encoder.types.head(result)) { GoalKind::Perform } else { GoalKind::Evaluate };
        let (variables, value) = (typed_variables(&encoder)?, encoder.types.signature(result).unwrap_or_default());
        let interface = Arc::new(Interface { variables, is_goal: false, value, has_inner_variables });
        let (program, function) =
            if arguments.len() == usize::from(symbol.arity) { (self.clone(), id) } else { self.caller_of(id)? };
        Ok(Query { program, task: Task { function, arguments, kind }, interface })
    }

    fn caller_of(&self, id: SymbolId) -> Result<(Self, SymbolId)> {
        let saturated = self.derived.saturated.get_or_init(|| saturate(self.module())).as_ref();
        let found = saturated.and_then(|it| Some((it.loaded.clone(), *it.callers.get(&id)?)));
        let too_large = || Error::new(ErrorKind::SizeLimit, "the function takes too many arguments to be called");
        // The copy keeps every symbol's number, so what was derived from the original holds for it too.
        found.map(|(loaded, caller)| (Self { loaded, ..self.clone() }, caller)).ok_or_else(too_large)
    }
}

fn is_callable(symbol: &Symbol) -> bool {
    symbol.scope == Scope::Program && !symbol.is_constructor()
}

pub(crate) fn is_action(module: &Module, head: Option<TypeNode>) -> bool {
    let Some(TypeNode::Data(id)) = head else { return false };
    let declared = &module.types[id.0 as usize];
    declared.scope == Scope::Library && declared.name == "io"
}

/// Without the hidden ones.
fn argument_count(module: &Module, symbol: &Symbol) -> usize {
    let results = std::iter::successors(Some(&symbol.signature[..]), |rest| Some(split_function(module, rest)?.1));
    (results.count() - 1).max(usize::from(symbol.arity) - usize::from(symbol.hidden))
}

fn saturate(original: &Module) -> Option<Saturated> {
    let (mut module, mut callers) = (original.clone(), HashMap::new());
    for (id, symbol) in (0..).map(SymbolId).zip(&original.symbols).filter(|(_, symbol)| is_callable(symbol)) {
        let count = usize::from(symbol.hidden) + argument_count(original, symbol);
        if count == usize::from(symbol.arity) || count > limits::ARGUMENTS {
            continue;
        }
        let (arity, register) = (count as u16, |index| toy_bytecode::Value::Register(Register(index)));
        let code = vec![
            Instruction::Call { to: Register(arity), callee: id, arguments: (0..symbol.arity).map(register).collect() },
            Instruction::TailApply {
                function: register(arity),
                arguments: (symbol.arity..arity).map(register).collect(),
            },
        ];
        callers.insert(id, SymbolId(module.symbols.len() as u32));
        module.symbols.push(Symbol {
            name: format!("{} with all its arguments", symbol.name),
            scope: Scope::Internal,
            arity,
            definition: Definition::Function(Function { code, ..Function::default() }),
            ..symbol.clone()
        });
    }
    Some(Saturated { loaded: Program::from_module(module).ok()?.loaded, callers })
}
