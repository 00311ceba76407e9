//! Types as text.

use toy_bytecode::{Module, TypeId};

use super::{Head, Node, Numbering, Ty};
use crate::limits;

/// Gives an unknown the same name in every type that it prints.
pub struct Printer<'m> {
    module: &'m Module,
    unknowns: Numbering,
    numeric: &'static str,
    longest: usize,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Position {
    Whole,
    LeftOfArrow,
    Argument,
}

impl<'m> Printer<'m> {
    /// Calls a type that may yet be `int` or `real` a `number`, and cuts long types short.
    pub fn for_messages(module: &'m Module) -> Self {
        Self { module, unknowns: Numbering::default(), numeric: "number", longest: 300 }
    }

    /// Writes what a signature could say.
    pub fn for_source(module: &'m Module) -> Self {
        Self { module, unknowns: Numbering::default(), numeric: "real", longest: usize::MAX }
    }

    pub fn show(&mut self, ty: Ty) -> String {
        let mut text = String::new();
        self.write(&mut text, ty, Position::Whole);
        text
    }

    fn write(&mut self, text: &mut String, ty: Ty, position: Position) {
        if text.len() > self.longest {
            return text.push_str("...");
        }
        let module = self.module;
        limits::deeper(|| match ty.resolved() {
            Node::Unknown(unknown) if unknown.numeric => text.push_str(self.numeric),
            Node::Unknown(unknown) => {
                let number = self.unknowns.of(unknown.id);
                text.extend(['_', char::from(b'A' + (number % 26) as u8)]);
                text.extend((number >= 26).then(|| (number / 26).to_string()));
            }
            Node::Rigid { name, .. } => text.push_str(name),
            Node::Parameter(_) | Node::Error => text.push('_'),
            Node::Known(Head::Int, _) => text.push_str("int"),
            Node::Known(Head::Real, _) => text.push_str("real"),
            Node::Known(Head::Char, _) => text.push_str("char"),
            Node::Known(Head::Function, parts) => {
                let enclosed = position > Position::Whole;
                text.extend(enclosed.then_some('('));
                self.write(text, parts[0], Position::LeftOfArrow);
                text.push_str(" -> ");
                self.write(text, parts[1], Position::Whole);
                text.extend(enclosed.then_some(')'));
            }
            Node::Known(Head::Tuple, components) => self.bracketed(text, ['(', ')'], components),
            Node::Known(Head::Data(TypeId::LIST), item) => self.bracketed(text, ['[', ']'], item),
            Node::Known(Head::Data(id), parts) => {
                self.applied(text, &module.types[id.0 as usize].name, parts, position)
            }
            Node::Alias(alias, parts) => self.applied(text, alias.name, parts, position),
        });
    }

    fn bracketed(&mut self, text: &mut String, [open, close]: [char; 2], parts: &[Ty]) {
        text.push(open);
        for (index, part) in parts.iter().enumerate() {
            text.extend((index > 0).then_some(", "));
            self.write(text, part, Position::Whole);
            if text.ends_with("...") {
                break;
            }
        }
        text.push(close);
    }

    fn applied(&mut self, text: &mut String, name: &str, parts: &[Ty], position: Position) {
        let enclosed = position == Position::Argument && !parts.is_empty();
        text.extend(enclosed.then_some('('));
        text.push_str(name);
        for part in parts {
            text.push(' ');
            self.write(text, part, Position::Argument);
        }
        text.extend(enclosed.then_some(')'));
    }
}
