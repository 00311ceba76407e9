//! The module under construction, with the bodies of its functions.

use bumpalo::Bump;
use hashbrown::{HashMap, HashSet};
use toy_bytecode::{
    Constant, ConstantId, Definition, Function, Module, Piece, Primitive, Scope, Symbol, SymbolId, Value,
};

use super::ir::{Atom, Body};
use crate::core::Number;

pub struct Program<'a> {
    pub module: Module,
    pub arena: &'a Bump,
    bodies: Vec<Option<Body<'a>>>,
    constants: HashMap<Constant, ConstantId>,
    imports: HashMap<Primitive, SymbolId>,
    internal_names: HashSet<String>,
    /// For each name, the last number that a function derived from it was given.
    derived: HashMap<String, u32>,
}

impl<'a> Program<'a> {
    pub fn new(module: Module, arena: &'a Bump) -> Self {
        let internal = module.symbols.iter().filter(|symbol| symbol.scope == Scope::Internal);
        Self {
            arena,
            bodies: vec![None; module.symbols.len()],
            constants: HashMap::new(),
            internal_names: internal.map(|symbol| symbol.name.clone()).collect(),
            derived: HashMap::new(),
            imports: HashMap::new(),
            module,
        }
    }

    pub fn slice<T: Copy>(&self, items: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(items)
    }

    pub fn body(&self, function: SymbolId) -> Option<Body<'a>> {
        self.bodies[function.0 as usize]
    }

    pub fn define(&mut self, function: SymbolId, body: Body<'a>) {
        self.bodies[function.0 as usize] = Some(body);
    }

    pub fn primitive(&self, id: SymbolId) -> Option<Primitive> {
        let symbol = self.module.symbol(id);
        matches!(symbol.definition, Definition::Primitive).then(|| Primitive::named(&symbol.name)).flatten()
    }

    /// Whether the symbol with so many arguments is a constructor term or a partial application.
    pub fn is_data(&self, id: SymbolId, arguments: usize) -> bool {
        let symbol = self.module.symbol(id);
        symbol.is_constructor() || arguments < usize::from(symbol.arity)
    }

    fn lacks_code(&self, id: SymbolId) -> bool {
        self.module.symbol(id).function().is_some_and(|function| function.code.is_empty())
    }

    /// Adds an internal function, named after the one that it comes from.
    pub fn derive(&mut self, origin: &str, body: Body<'a>, hidden: u8, template: Vec<Piece>) -> SymbolId {
        let number = self.derived.entry_ref(origin).or_default();
        let name = loop {
            *number += 1;
            let name = format!("{origin}.{number}");
            if self.internal_names.insert(name.clone()) {
                break name;
            }
        };
        let definition = Definition::Function(Function { template, ..Function::default() });
        let id = self.add(name, body.parameters.len() as u16, hidden, definition);
        self.define(id, body);
        id
    }

    /// The primitive's symbol, which is added if the program does not mention it. It must have no hidden arguments.
    pub fn import(&mut self, primitive: Primitive) -> SymbolId {
        if let Some(&id) = self.imports.get(&primitive) {
            return id;
        }
        let existing = (0..self.bodies.len() as u32).map(SymbolId).find(|&id| self.primitive(id) == Some(primitive));
        let id = existing
            .unwrap_or_else(|| self.add(primitive.name().into(), primitive.arity() as u16, 0, Definition::Primitive));
        self.imports.insert(primitive, id);
        id
    }

    fn add(&mut self, name: String, arity: u16, hidden: u8, definition: Definition) -> SymbolId {
        let (scope, signature) = (Scope::Internal, Vec::new());
        self.module.symbols.push(Symbol { name, scope, arity, hidden, fixity: None, signature, definition });
        self.bodies.push(None);
        SymbolId(self.bodies.len() as u32 - 1)
    }

    pub fn constant(&mut self, constant: Constant) -> Atom {
        let pool = &mut self.module.constants;
        Atom::Constant(*self.constants.entry(constant).or_insert_with_key(|constant| {
            pool.push(constant.clone());
            ConstantId(pool.len() as u32 - 1)
        }))
    }

    pub fn number(&mut self, number: Number) -> Atom {
        match number {
            Number::Integer(number) => Atom::Integer(number),
            Number::Ratio { negative, numerator, denominator } => self.constant(Constant::Number {
                negative,
                numerator: numerator.to_vec(),
                denominator: denominator.to_vec(),
            }),
        }
    }

    /// The term as an operand, if it has no variables.
    pub fn ground_term(&mut self, head: SymbolId, arguments: &[Atom]) -> Option<Atom> {
        let values: Vec<Value> = arguments.iter().map(|argument| argument.ground()).collect::<Option<_>>()?;
        Some(if values.is_empty() { Atom::Symbol(head) } else { self.constant(Constant::Term(head, values)) })
    }

    /// The functions without code that the program and the goal reach through the bodies that `body_of` gives, in the
    /// order of their symbols.
    pub fn needed(
        &mut self,
        mut body_of: impl FnMut(&mut Self, SymbolId) -> Option<Body<'a>>,
    ) -> Vec<(SymbolId, Body<'a>)> {
        let mut waiting = self.roots();
        let mut seen: HashSet<Atom> = waiting.iter().copied().collect();
        let mut functions = Vec::new();
        while let Some(atom) = waiting.pop() {
            let mut reach = |atom| {
                if matches!(atom, Atom::Symbol(_) | Atom::Constant(_)) && seen.insert(atom) {
                    waiting.push(atom);
                }
            };
            match atom {
                Atom::Symbol(function) if self.lacks_code(function) => {
                    if let Some(body) = body_of(self, function) {
                        body.block.each_atom(&mut reach);
                        functions.push((function, body));
                    }
                }
                Atom::Constant(constant) => self.each_part(constant, &mut reach),
                _ => {}
            }
        }
        functions.sort_by_key(|&(function, _)| function);
        functions
    }

    /// The program's own symbols and the goal, last first.
    pub fn roots(&self) -> Vec<Atom> {
        let own = (0..self.module.symbols.len() as u32).rev().map(SymbolId);
        let own = own.filter(|&id| self.module.symbol(id).scope == Scope::Program);
        let goal = self.module.goal.iter().map(|goal| goal.function);
        goal.filter(|&id| self.module.symbol(id).scope != Scope::Program).chain(own).map(Atom::Symbol).collect()
    }

    /// Visits the symbols and the other constants that a constant mentions.
    pub fn each_part(&self, constant: ConstantId, visit: &mut impl FnMut(Atom)) {
        let parts = match &self.module.constants[constant.0 as usize] {
            Constant::Number { .. } | Constant::Text(_) => return,
            Constant::List(items) => items,
            Constant::Term(head, arguments) => {
                visit(Atom::Symbol(*head));
                arguments
            }
        };
        for part in parts {
            match *part {
                Value::Atom(symbol) => visit(Atom::Symbol(symbol)),
                Value::Constant(constant) => visit(Atom::Constant(constant)),
                _ => {}
            }
        }
    }
}
