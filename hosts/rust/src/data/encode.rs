//! Checks values against types, and makes the machine's terms of them.

use hashbrown::HashMap;
use toy_bytecode::{SymbolId, TypeId, TypeNode, limits};
use toy_vm::{Node, Term};

use super::types::{Ty, Types};
use super::{Catalogue, Number, Value};
use crate::Program;

const LIST: TypeNode = TypeNode::Data(TypeId::LIST);

/// The terms of one encoder share their variables, and the unknowns of their types.
pub struct Encoder<'a> {
    pub types: Types<'a>,
    program: &'a Program,
    /// The name and type of each `Node::Variable`.
    pub variables: Vec<(&'a str, Ty)>,
    /// Of the first `numbered` variables. It is filled only when a value names one.
    numbers: HashMap<&'a str, u32>,
    numbered: usize,
}

/// A value whose parts are being encoded.
struct Open<'a> {
    parts: &'a [Value],
    done: usize,
    is_list: bool,
    /// The type of every item of a list, or else the first of consecutive types.
    first: Ty,
}

impl<'a> Encoder<'a> {
    pub fn new(program: &'a Program) -> Self {
        let types = Types::new(program.module());
        Self { types, program, variables: Vec::new(), numbers: HashMap::new(), numbered: 0 }
    }

    pub fn find_variable(&mut self, name: &str) -> Option<u32> {
        const FEW: usize = 16;
        if self.variables.len() <= FEW {
            return self.variables.iter().position(|(known, _)| *known == name).map(|index| index as u32);
        }
        for (index, (name, _)) in self.variables.iter().enumerate().skip(self.numbered) {
            self.numbers.insert(name, index as u32);
        }
        self.numbered = self.variables.len();
        self.numbers.get(name).copied()
    }

    /// An error is to follow the name of the whole value: `[2][0]: expected ...`.
    pub fn encode(&mut self, value: &'a Value, ty: Ty) -> Result<Term, String> {
        let (mut nodes, mut open) = (Vec::new(), Vec::<Open>::new());
        let mut next = Some((value, ty));
        loop {
            if let Some((value, ty)) = next.take() {
                let first = self.head(value, ty, &mut nodes).map_err(|reason| format!("{}: {reason}", path(&open)))?;
                let is_list = self.types.head(ty) == Some(LIST) && !matches!(value, Value::Constructor(..));
                open.extend(first.map(|first| Open { parts: value.parts(), done: 0, is_list, first }));
            }
            let Some(&mut Open { parts, ref mut done, is_list, first }) = open.last_mut() else {
                return Ok(Term(nodes));
            };
            next = parts.get(*done).map(|part| (part, if is_list { first } else { first + *done }));
            *done += 1;
            if is_list {
                nodes.push(if next.is_some() { Node::Apply(SymbolId::CONS, 2) } else { Node::Apply(SymbolId::NIL, 0) });
            }
            if next.is_none() {
                open.pop();
            }
        }
    }

    /// Writes what comes before the value's parts, and gives the type of the first if it can have any.
    fn head(&mut self, value: &'a Value, ty: Ty, nodes: &mut Vec<Node>) -> Result<Option<Ty>, String> {
        let types = &mut self.types;
        let mut leaf = |fits: bool, node| fits.then(|| nodes.push(node)).map(|()| None);
        let fitting = match value {
            Value::Number(Number(toy_vm::Number::Double(double))) if !double.is_finite() => {
                return Err(format!("`{double}` is not a finite number"));
            }
            Value::Number(number) => leaf(types.expect_number(ty, number.is_integer()), Node::Number(number.0.clone())),
            Value::Bool(truth) => {
                let node = Node::Apply(if *truth { SymbolId::TRUE } else { SymbolId::FALSE }, 0);
                leaf(types.expect(ty, TypeNode::Data(TypeId::BOOL)).is_some(), node)
            }
            Value::Char(character) => leaf(types.expect(ty, TypeNode::Char).is_some(), Node::Char(*character)),
            Value::Text(text) if types.head(ty) == Some(TypeNode::Char) => {
                text.parse().ok().and_then(|character| leaf(true, Node::Char(character)))
            }
            Value::Text(text) => types.expect(ty, LIST).and_then(|item| types.expect(item, TypeNode::Char)).map(|_| {
                nodes.extend(text.chars().flat_map(|next| [Node::Apply(SymbolId::CONS, 2), Node::Char(next)]));
                nodes.push(Node::Apply(SymbolId::NIL, 0));
                None
            }),
            Value::List(_) => types.expect(ty, LIST).map(Some),
            Value::Tuple(components) if components.len() > limits::ARGUMENTS && types.head(ty) != Some(LIST) => {
                return Err(format!("a tuple has at most {} components", limits::ARGUMENTS));
            }
            Value::Tuple(components) => self.tuple(components.len(), ty, nodes).map(Some),
            Value::Constructor(name, arguments) => self.constructor(name, arguments.len(), ty, nodes)?.map(Some),
            Value::Variable(name) => leaf(true, Node::Variable(self.variable(name, ty)?)),
            Value::Expression(_) => return Err("an expression cannot be passed in".into()),
        };
        fitting.ok_or_else(|| format!("expected {}, found `{}`", self.types.describe(ty), value.abridged()))
    }

    fn catalogue(&self) -> &'a Catalogue {
        self.program.catalogue()
    }

    fn tuple(&mut self, count: usize, ty: Ty, nodes: &mut Vec<Node>) -> Option<Ty> {
        if self.types.head(ty) == Some(LIST) {
            return self.types.expect(ty, LIST);
        }
        let count = u8::try_from(count).ok()?;
        if let Some(TypeNode::Data(of)) = self.types.head(ty)
            && let [only] = *self.catalogue().constructors(of)
            && self.types.module.symbol(only).arity == u16::from(count)
        {
            nodes.push(Node::Apply(only, count));
            return self.types.expect_constructor(ty, only);
        }
        if count == 1 {
            // As in source, it is only its component.
            return Some(ty);
        }
        nodes.push(Node::Apply(SymbolId::TUPLE, count));
        self.types.expect_tuple(ty, count)
    }

    fn constructor(&mut self, name: &str, count: usize, ty: Ty, nodes: &mut Vec<Node>) -> Result<Option<Ty>, String> {
        let (module, catalogue) = (self.types.module, self.catalogue());
        let of_this_type = match self.types.head(ty) {
            Some(TypeNode::Data(of)) => catalogue.constructor(module, of, name),
            _ => None,
        };
        let id = of_this_type.or_else(|| catalogue.find(name)).filter(|&id| module.symbol(id).is_constructor());
        let id = id.ok_or_else(|| format!("unknown constructor `{name}`"))?;
        let arity = module.symbol(id).arity;
        if usize::from(arity) != count {
            return Err(format!("`{name}` takes {arity} argument{}, not {count}", if arity == 1 { "" } else { "s" }));
        }
        nodes.push(Node::Apply(id, count as u8));
        Ok(self.types.expect_constructor(ty, id))
    }

    fn variable(&mut self, name: &'a str, ty: Ty) -> Result<u32, String> {
        let is_name = name.starts_with(|first: char| first.is_uppercase() || first == '_')
            && name.chars().all(|next| next.is_alphanumeric() || "_'".contains(next));
        if !is_name {
            return Err(format!(
                "`{name}` cannot name a variable: it must be a word that begins with a capital or `_`"
            ));
        }
        let Some(index) = (name != "_").then(|| self.find_variable(name)).flatten() else {
            self.variables.push((name, ty));
            return Ok(self.variables.len() as u32 - 1);
        };
        let known = self.variables[index as usize].1;
        if self.types.unify(known, ty) {
            return Ok(index);
        }
        Err(format!("expected {}, but `{name}` is {}", self.types.describe(ty), self.types.describe(known)))
    }
}

/// The way down to the part that is being encoded, counted from 0.
fn path(open: &[Open]) -> String {
    const MOST: usize = 12;
    let steps = open.iter().take(MOST).map(|open| format!("[{}]", open.done - 1));
    steps.chain((open.len() > MOST).then(|| "...".into())).collect()
}
