//! Drops the symbols, types and constants that nothing reaches, and renumbers the rest.

use toy_bytecode::{
    Constant, Definition, Goal, Imported, Instruction, Module, Pattern, Scope, Symbol, SymbolId, Type, TypeId,
    TypeNode, Value,
};

#[derive(Clone, Copy)]
enum Table {
    Symbols,
    Types,
    Constants,
}

/// Called with each index into a table, which it may change.
type Visit<'v> = &'v mut dyn FnMut(Table, &mut u32);

pub fn unreached(mut module: Module) -> Module {
    let kept = reached(&mut module);
    retain(&mut module.symbols, &kept[Table::Symbols as usize]);
    retain(&mut module.types, &kept[Table::Types as usize]);
    retain(&mut module.constants, &kept[Table::Constants as usize]);
    module.records.retain(|record| kept[Table::Symbols as usize][record.constructor.0 as usize]);
    let numbers = kept.map(|kept| {
        let before = |count: &mut u32, &kept: &bool| Some(std::mem::replace(count, *count + u32::from(kept)));
        kept.iter().scan(0, before).collect::<Vec<_>>()
    });
    let renumber: Visit = &mut |table, index| *index = numbers[table as usize][*index as usize];
    module.symbols.iter_mut().for_each(|symbol| in_symbol(symbol, renumber));
    module.types.iter_mut().for_each(|declaration| in_type(&mut declaration.alias, renumber));
    module.constants.iter_mut().for_each(|constant| in_constant(constant, renumber));
    module.records.iter_mut().for_each(|record| renumber(Table::Symbols, &mut record.constructor.0));
    in_roots(&mut module, renumber);
    module
}

fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| kept.next() == Some(&true));
}

/// By `Table`, and then by index.
fn reached(module: &mut Module) -> [Vec<bool>; 3] {
    let mut waiting = Vec::new();
    let mut constructors = vec![Vec::new(); module.types.len()];
    for (index, symbol) in (0..).zip(&module.symbols) {
        if let Definition::Constructor(of) = symbol.definition {
            constructors[of.0 as usize].push((Table::Symbols, index));
        }
        if symbol.scope == Scope::Program || index <= SymbolId::TUPLE.0 {
            waiting.push((Table::Symbols, index));
        }
    }
    for (index, declaration) in (0..).zip(&module.types) {
        if declaration.scope == Scope::Program || index <= TypeId::UNIT.0 {
            waiting.push((Table::Types, index));
        }
    }
    in_roots(module, &mut |table, index| waiting.push((table, *index)));
    let mut kept = [module.symbols.len(), module.types.len(), module.constants.len()].map(|count| vec![false; count]);
    while let Some((table, index)) = waiting.pop() {
        let index = index as usize;
        if std::mem::replace(&mut kept[table as usize][index], true) {
            continue;
        }
        let reach: Visit = &mut |table, index| waiting.push((table, *index));
        match table {
            Table::Symbols => in_symbol(&mut module.symbols[index], reach),
            Table::Constants => in_constant(&mut module.constants[index], reach),
            Table::Types => {
                in_type(&mut module.types[index].alias, reach);
                waiting.append(&mut constructors[index]);
            }
        }
    }
    kept
}

/// What is named from outside the tables.
fn in_roots(module: &mut Module, visit: Visit) {
    module.goal.iter_mut().for_each(|goal| in_goal(goal, visit));
    for import in &mut module.imports {
        match &mut import.target {
            Imported::Symbol(id) => visit(Table::Symbols, &mut id.0),
            Imported::Type(id) => visit(Table::Types, &mut id.0),
            Imported::Library(_) => {}
        }
    }
}

fn in_goal(goal: &mut Goal, visit: Visit) {
    visit(Table::Symbols, &mut goal.function.0);
    goal.variables.iter_mut().for_each(|variable| in_type(&mut variable.signature, visit));
}

fn in_type(nodes: &mut Type, visit: Visit) {
    for node in nodes {
        if let TypeNode::Data(id) = node {
            visit(Table::Types, &mut id.0);
        }
    }
}

fn in_symbol(symbol: &mut Symbol, visit: Visit) {
    in_type(&mut symbol.signature, visit);
    match &mut symbol.definition {
        Definition::Constructor(of) => visit(Table::Types, &mut of.0),
        Definition::Function(function) => function.code.iter_mut().for_each(|it| in_instruction(it, visit)),
        Definition::Primitive | Definition::Host => {}
    }
}

fn in_constant(constant: &mut Constant, visit: Visit) {
    match constant {
        Constant::Number { .. } | Constant::Text(_) => {}
        Constant::List(items) => in_values(items, visit),
        Constant::Term(head, arguments) => {
            visit(Table::Symbols, &mut head.0);
            in_values(arguments, visit);
        }
    }
}

fn in_values<'v>(values: impl IntoIterator<Item = &'v mut Value>, visit: Visit) {
    for value in values {
        match value {
            Value::Atom(symbol) => visit(Table::Symbols, &mut symbol.0),
            Value::Constant(constant) => visit(Table::Constants, &mut constant.0),
            Value::Register(_) | Value::Integer(_) | Value::Char(_) => {}
        }
    }
}

fn in_instruction(instruction: &mut Instruction, visit: Visit) {
    use Instruction::*;
    match instruction {
        Move { value, .. } | Return { value } | Require { condition: value } => in_values([value], visit),
        Unify { left, right } | Differ { left, right } => in_values([left, right], visit),
        Build { head: symbol, arguments, .. }
        | Suspend { callee: symbol, arguments, .. }
        | Call { callee: symbol, arguments, .. }
        | TailCall { callee: symbol, arguments } => {
            visit(Table::Symbols, &mut symbol.0);
            in_values(arguments, visit);
        }
        Apply { function, arguments, .. } | TailApply { function, arguments } => {
            in_values(arguments.iter_mut().chain([function]), visit);
        }
        Switch { cases, .. } => {
            for case in cases {
                match &mut case.pattern {
                    Pattern::Term(head, _) => visit(Table::Symbols, &mut head.0),
                    Pattern::Number(constant) => visit(Table::Constants, &mut constant.0),
                    Pattern::Integer(_) | Pattern::Char(_) => {}
                }
            }
        }
        Fresh { .. } | Evaluate { .. } | Jump { .. } | UnlessKnown { .. } | Fail {} => {}
        Try { .. } | TryExclusive { .. } | Overlap {} => {}
    }
}
