//! Types in prefix order, written in TOY's syntax without recursion.

use toy_bytecode::{Module, TypeId, TypeNode};

use super::listing::{Listing, MISSING};
use crate::spelling;

/// Where a type stands, from the place that needs the fewest parentheses to the one that needs the most.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Position {
    Free,
    BeforeArrow,
    Parameter,
}

#[derive(Clone, Copy)]
enum Step {
    Type(Position),
    Text(&'static str),
}

fn parts(module: &Module, node: TypeNode) -> usize {
    match node {
        TypeNode::Function => 2,
        TypeNode::Tuple(components) => components.into(),
        TypeNode::Data(id) => module.types.get(id.0 as usize).map_or(0, |declaration| declaration.parameters.into()),
        _ => 0,
    }
}

/// How many arguments a signature shows, and the data type of its result: what a constructor need not repeat.
pub(crate) fn arrows_and_result(module: &Module, signature: &[TypeNode]) -> (usize, Option<TypeId>) {
    let (mut arrows, mut to_skip) = (0, 0);
    for &node in signature {
        match node {
            _ if to_skip > 0 => to_skip = to_skip - 1 + parts(module, node),
            TypeNode::Function => (arrows, to_skip) = (arrows + 1, 1),
            TypeNode::Data(id) => return (arrows, Some(id)),
            _ => break,
        }
    }
    (arrows, None)
}

impl Listing<'_> {
    /// Writes nothing, not even what comes `before`, for the empty type.
    pub(super) fn write_type(&self, before: &'static str, nodes: &[TypeNode], out: &mut String) {
        if nodes.is_empty() {
            return;
        }
        let mut nodes = nodes.iter();
        let mut steps = vec![Step::Type(Position::Free), Step::Text(before)];
        while let Some(step) = steps.pop() {
            match step {
                Step::Text(text) => out.push_str(text),
                Step::Type(position) => match nodes.next() {
                    Some(&node) => self.write_node(node, position, &mut steps, out),
                    None => out.push_str(MISSING),
                },
            }
        }
    }

    /// Writes how the type begins, and leaves the rest on `steps`, last first.
    fn write_node(&self, node: TypeNode, position: Position, steps: &mut Vec<Step>, out: &mut String) {
        let parts = parts(self.module, node);
        let (open, close) = match node {
            TypeNode::Data(TypeId::LIST) => ("[", "]"),
            TypeNode::Data(_) if parts > 0 && position == Position::Parameter => ("(", ")"),
            TypeNode::Function if position > Position::Free => ("(", ")"),
            TypeNode::Tuple(_) => ("(", ")"),
            _ => ("", ""),
        };
        out.push_str(open);
        steps.push(Step::Text(close));
        let free = Step::Type(Position::Free);
        match node {
            TypeNode::Int => out.push_str("int"),
            TypeNode::Real => out.push_str("real"),
            TypeNode::Char => out.push_str("char"),
            TypeNode::Variable(index) => out.push_str(&spelling::type_variable(index)),
            TypeNode::Number(index) => out.push_str(&spelling::numeric_variable(index)),
            TypeNode::Function => steps.extend([free, Step::Text(" -> "), Step::Type(Position::BeforeArrow)]),
            TypeNode::Tuple(_) | TypeNode::Data(TypeId::LIST) => {
                (1..parts).for_each(|_| steps.extend([free, Step::Text(", ")]));
                steps.push(free);
            }
            TypeNode::Data(id) => {
                out.push_str(self.data_type(id));
                (0..parts).for_each(|_| steps.extend([Step::Type(Position::Parameter), Step::Text(" ")]));
            }
        }
    }
}
