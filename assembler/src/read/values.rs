//! Symbols, literals and constants: every value but a register.

use toy_bytecode::{Constant, ConstantId, Primitive, SymbolId, Value};

use super::Reader;
use super::cursor::{Cursor, shown};
use crate::error::{Fault, Parsed};
use crate::lex::Kind;
use crate::spelling;

/// A value, or data that is not yet in the table of constants.
enum Literal {
    Value(Value),
    Data(Constant),
}

/// A list, or the term with this head, whose closing bracket is still to come.
struct Open<'a> {
    at: &'a str,
    head: Option<SymbolId>,
    parts: Vec<Value>,
}

impl<'a> Reader<'a> {
    pub(super) fn symbol(&self, line: &mut Cursor<'a>, what: &str) -> Parsed<'a, SymbolId> {
        let name = line.name(what)?;
        self.symbols.find(&name).map(SymbolId).ok_or_else(|| {
            let mut message = format!("{} is not declared", shown(&name.text));
            if Primitive::named(&name.text).is_some() {
                message += &format!("; import it with `primitive {}`", name.at);
            }
            Fault::new(name.at, message)
        })
    }

    pub(super) fn define_constant(&mut self, mut line: Cursor<'a>) -> Parsed<'a, ()> {
        let name = line.require(&[Kind::Constant], "a name that begins with `$`")?.text;
        let outcome = self.constant(&mut line);
        // A faulty constant keeps its name, so that its uses are not faults too.
        let constant = self.note(outcome).unwrap_or(Constant::List(Vec::new()));
        let id = self.add_constant(constant, name);
        match self.constant_names.insert(name, id) {
            Some(_) => Err(Fault::new(name, format!("{} is already declared", shown(name)))),
            None => Ok(()),
        }
    }

    fn constant(&mut self, line: &mut Cursor<'a>) -> Parsed<'a, Constant> {
        line.expect("=")?;
        let start = *line;
        let constant = match line.eat("[]").then_some(Literal::Data(Constant::List(Vec::new()))) {
            Some(empty) => empty,
            None => self.literal(line)?,
        };
        match constant {
            Literal::Data(constant) => line.finish().map(|()| constant),
            Literal::Value(Value::Integer(_)) => line.finish().and_then(|()| spelling::read_number(start.here())),
            Literal::Value(_) => Err(start.expected("a number, a text, a list, or a term in parentheses")),
        }
    }

    fn add_constant(&mut self, constant: Constant, at: &'a str) -> ConstantId {
        let id = ConstantId(self.module.constants.len() as u32);
        self.literals.entry(constant.clone()).or_insert(id);
        self.module.constants.push(constant);
        self.origins.constants.push(at);
        id
    }

    fn intern(&mut self, literal: Literal, at: &'a str) -> Value {
        match literal {
            Literal::Value(value) => value,
            Literal::Data(constant) => Value::Constant(match self.literals.get(&constant) {
                Some(&id) => id,
                None => self.add_constant(constant, at),
            }),
        }
    }

    pub(super) fn fixed_value(&mut self, line: &mut Cursor<'a>) -> Parsed<'a, Value> {
        let at = line.here();
        self.literal(line).map(|literal| self.intern(literal, at))
    }

    /// Lists and terms nest to any depth, so the open ones are kept on a stack.
    fn literal(&mut self, line: &mut Cursor<'a>) -> Parsed<'a, Literal> {
        let mut open: Vec<Open> = Vec::new();
        loop {
            let mut at = line.here();
            let closed = open.pop_if(|inner| line.eat(if inner.head.is_some() { ")" } else { "]" }));
            let literal = if let Some(Open { at: opened, head, parts }) = closed {
                at = opened;
                Literal::Data(match head {
                    Some(head) => Constant::Term(head, parts),
                    None => Constant::List(parts),
                })
            } else if line.eat("[") || line.eat("(") {
                let head = if at == "(" { Some(self.symbol(line, "a constructor or a function")?) } else { None };
                open.push(Open { at, head, parts: Vec::new() });
                continue;
            } else {
                self.leaf(
                    line,
                    if open.last().is_some_and(|it| it.head.is_some()) { "a value or `)`" } else { "a value" },
                )?
            };
            let Some(inner) = open.last_mut() else { return Ok(literal) };
            inner.parts.push(self.intern(literal, at));
            if inner.head.is_none() && line.here() != "]" && !line.eat(",") {
                return Err(line.expected("`,` or `]`"));
            }
        }
    }

    fn leaf(&mut self, line: &mut Cursor<'a>, what: &str) -> Parsed<'a, Literal> {
        let kinds = [Kind::Number, Kind::Text, Kind::Char, Kind::Constant, Kind::Register, Kind::Variable];
        let Some(token) = line.take(&kinds) else { return Ok(Literal::Value(Value::Atom(self.symbol(line, what)?))) };
        let at = token.text;
        Ok(match token.kind {
            Kind::Number => match spelling::read_integer(at) {
                Some(integer) => Literal::Value(Value::Integer(integer)),
                None => Literal::Data(spelling::read_number(at)?),
            },
            Kind::Text => Literal::Data(Constant::Text(spelling::unquote(at)?.into_owned())),
            Kind::Char => {
                let not_one = |_| Fault::new(at, "single quotes hold exactly one character");
                Literal::Value(Value::Char(spelling::unquote(at)?.parse().map_err(not_one)?))
            }
            Kind::Constant => {
                let unknown = || Fault::new(at, format!("{} is not declared before it is needed", shown(at)));
                Literal::Value(Value::Constant(*self.constant_names.get(at).ok_or_else(unknown)?))
            }
            _ => return Err(Fault::new(at, "a constant cannot mention a register; make such a term with `build`")),
        })
    }
}
