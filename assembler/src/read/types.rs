//! Types in TOY's syntax, read into prefix order without recursion.

use toy_bytecode::{Type, TypeId, TypeNode};

use super::Reader;
use super::cursor::{Cursor, Name, shown};
use crate::error::{Fault, Parsed};
use crate::lex::Kind;
use crate::spelling;

/// An arrow or a tuple comes before its parts but is only seen after the first, so each gets a slot in case.
type Slots = Vec<Option<TypeNode>>;

fn reserve(slots: &mut Slots) -> usize {
    slots.push(None);
    slots.len() - 1
}

/// What is between one pair of brackets, or the whole type.
struct Group {
    closer: &'static str,
    tuple_slot: usize,
    components: u8,
    arrow_slot: usize,
    /// How many parameters the data type being read still needs.
    missing: u8,
}

impl Group {
    fn open(closer: &'static str, slots: &mut Slots) -> Self {
        Self { closer, tuple_slot: reserve(slots), components: 1, arrow_slot: reserve(slots), missing: 0 }
    }

    /// Reads what follows a finished part, and says whether another part must come.
    fn goes_on<'a>(&mut self, line: &mut Cursor<'a>, slots: &mut Slots) -> Parsed<'a, bool> {
        self.missing = self.missing.saturating_sub(1);
        let at = line.here();
        if self.missing > 0 {
            return Ok(true);
        } else if line.eat("->") {
            slots[self.arrow_slot] = Some(TypeNode::Function);
        } else if self.closer == ")" && line.eat(",") {
            let too_wide = || Fault::new(at, "a tuple has at most 255 components");
            self.components = self.components.checked_add(1).ok_or_else(too_wide)?;
            slots[self.tuple_slot] = Some(TypeNode::Tuple(self.components));
        } else {
            return Ok(false);
        }
        self.arrow_slot = reserve(slots);
        Ok(true)
    }
}

impl<'a> Reader<'a> {
    pub(super) fn read_type(&self, line: &mut Cursor<'a>) -> Parsed<'a, Type> {
        let (mut slots, mut enclosing) = (Slots::new(), Vec::new());
        let mut group = Group::open("", &mut slots);
        loop {
            let at = line.here();
            if line.eat("(") || line.eat("[") {
                slots.push((at == "[").then_some(TypeNode::Data(TypeId::LIST)));
                let inner = Group::open(if at == "[" { "]" } else { ")" }, &mut slots);
                enclosing.push(std::mem::replace(&mut group, inner));
                continue;
            }
            let node = self.type_node(line, if group.missing > 0 { "a parameter of the type" } else { "a type" })?;
            slots.push(Some(node));
            let parameters =
                if let TypeNode::Data(id) = node { self.module.types[id.0 as usize].parameters } else { 0 };
            if parameters > 0 && group.missing > 0 {
                return Err(Fault::new(at, "a type with parameters needs parentheses here"));
            } else if parameters > 0 {
                group.missing = parameters;
                continue;
            }
            while !group.goes_on(line, &mut slots)? {
                let Some(outer) = enclosing.pop() else { return Ok(slots.into_iter().flatten().collect()) };
                line.expect(group.closer)?;
                group = outer;
            }
        }
    }

    fn type_node(&self, line: &mut Cursor<'a>, what: &str) -> Parsed<'a, TypeNode> {
        if let Some(token) = line.take(&[Kind::Variable]) {
            let message = "type variables are A to M, then T13, T14, ...; numeric ones are N, N1, N2, ...";
            return spelling::read_type_variable(token.text).ok_or_else(|| Fault::new(token.text, message));
        }
        if line.eat("()") {
            return Ok(TypeNode::Data(TypeId::UNIT));
        }
        match spelling::BUILT_IN_TYPES.iter().find(|(name, _)| line.eat(name)) {
            Some(&(_, node)) => Ok(node),
            None => self.data_type(&line.name(what)?).map(TypeNode::Data),
        }
    }

    pub(super) fn data_type(&self, name: &Name<'a>) -> Parsed<'a, TypeId> {
        let message = match self.types.find(name) {
            Some(index) if self.module.types[index as usize].alias.is_empty() => return Ok(TypeId(index)),
            Some(_) => format!("{} is an alias: write out what it stands for", shown(&name.text)),
            None => format!("the type {} is not declared", shown(&name.text)),
        };
        Err(Fault::new(name.at, message))
    }
}
