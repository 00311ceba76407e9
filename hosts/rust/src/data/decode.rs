//! Makes values of the machine's terms. Only a type can tell the empty string from the empty list.

use toy_bytecode::{SymbolId, TypeId, TypeNode};
use toy_vm::{Node, Style, Term};

use super::types::{Ty, Types};
use super::{Number, Value};

/// A value whose parts are being read.
struct Open {
    head: SymbolId,
    /// Where its parts begin among the finished values.
    start: usize,
    /// Of a list: whether the variable at its end is being read.
    is_at_tail: bool,
    count: usize,
    /// The type of every item of a list, or else the first of consecutive types.
    first: Ty,
}

/// The term decides what it can of the type's unknowns. Where it does not fit the type, it is read without one.
pub fn decode(term: &Term, variables: &[String], types: &mut Types, ty: Ty) -> Value {
    let mut decoder = Decoder { rest: &term.0, variables, types, open: Vec::new(), finished: Vec::new() };
    let mut next = decoder.begin(ty);
    loop {
        match next {
            Some(value) if decoder.open.is_empty() => return value,
            Some(value) => decoder.finished.push(value),
            None => {}
        }
        next = decoder.go_on();
    }
}

struct Decoder<'a, 'm> {
    rest: &'a [Node],
    variables: &'a [String],
    types: &'a mut Types<'m>,
    open: Vec<Open>,
    finished: Vec<Value>,
}

impl Decoder<'_, '_> {
    /// Gives a value that has no parts, or else opens one.
    fn begin(&mut self, ty: Ty) -> Option<Value> {
        let (whole, module) = (self.rest, self.types.module);
        self.rest = &whole[1..];
        let (head, count, first) = match whole[0] {
            Node::Number(ref number) => {
                let number = Number(number.clone());
                self.types.expect_number(ty, number.is_integer());
                return Some(Value::Number(number));
            }
            Node::Char(character) => {
                self.types.expect(ty, TypeNode::Char);
                return Some(Value::Char(character));
            }
            Node::Variable(index) => return Some(Value::Variable(self.variables[index as usize].clone())),
            Node::Apply(truth @ (SymbolId::TRUE | SymbolId::FALSE), _) => {
                self.types.expect_constructor(ty, truth);
                return Some(Value::Bool(truth == SymbolId::TRUE));
            }
            Node::Apply(SymbolId::NIL, _) | Node::Apply(SymbolId::CONS, 2) => {
                self.rest = whole;
                (SymbolId::CONS, 0, self.types.expect(ty, TypeNode::Data(TypeId::LIST)))
            }
            Node::Apply(SymbolId::TUPLE, count) => (SymbolId::TUPLE, count, self.types.expect_tuple(ty, count)),
            Node::Apply(id, count)
                if module.symbol(id).is_constructor() && module.symbol(id).arity == u16::from(count) =>
            {
                (id, count, self.types.expect_constructor(ty, id))
            }
            Node::Apply(..) | Node::Operator(_) => {
                let part;
                (part, self.rest) = whole.split_at(length(whole));
                return Some(Value::Expression(Term(part.to_vec()).show(module, self.variables, Style::default())));
            }
        };
        let first = first.unwrap_or_else(|| self.types.unknowns(usize::from(count).max(1)));
        self.open.push(Open { head, start: self.finished.len(), is_at_tail: false, count: count.into(), first });
        None
    }

    /// Begins the next part of the innermost open value, or closes it.
    fn go_on(&mut self) -> Option<Value> {
        let open = self.open.last_mut()?;
        let Open { head, start, is_at_tail, count, first } = *open;
        let done = self.finished.len() - start;
        if head != SymbolId::CONS {
            if done < count {
                return self.begin(first + done);
            }
        } else if !is_at_tail {
            match self.rest[0] {
                Node::Apply(SymbolId::NIL, _) => self.rest = &self.rest[1..],
                Node::Apply(SymbolId::CONS, 2) => {
                    self.rest = &self.rest[1..];
                    return self.begin(first);
                }
                _ => {
                    open.is_at_tail = true;
                    let unknown = self.types.unknowns(1);
                    return self.begin(unknown);
                }
            }
        }
        self.open.pop();
        let parts = self.finished.drain(start..);
        let character = |part: &Value| if let Value::Char(character) = part { Some(*character) } else { None };
        match head {
            SymbolId::CONS if is_at_tail => parts.rev().reduce(|tail, item| Value::constructor(":", [item, tail])),
            SymbolId::CONS => {
                let may_be_text = done > 0 || self.types.head(first) == Some(TypeNode::Char);
                let text: Option<String> = parts.as_slice().iter().map(character).collect();
                Some(text.filter(|_| may_be_text).map_or_else(|| Value::List(parts.collect()), Value::Text))
            }
            SymbolId::TUPLE => Some(Value::Tuple(parts.collect())),
            _ => Some(Value::constructor(&self.types.module.symbol(head).name, parts)),
        }
    }
}

/// Of the term that the nodes begin with.
pub fn length(nodes: &[Node]) -> usize {
    let mut missing = 1;
    let is_last = |node: &Node| {
        missing = missing + node.children() - 1;
        missing == 0
    };
    nodes.iter().position(is_last).map_or(nodes.len(), |last| last + 1)
}
