//! Types to and from the flat form that a module keeps.

use hashbrown::HashMap;
use toy_bytecode::{Module, Type, TypeNode};

use super::{Head, Node, Parameter, Scheme, Ty, Types};
use crate::limits;

/// Numbers unknowns in the order in which they are met.
#[derive(Default)]
pub struct Numbering(HashMap<u32, usize>);

impl Numbering {
    pub fn of(&mut self, id: u32) -> usize {
        let next = self.0.len();
        *self.0.entry(id).or_insert(next)
    }
}

impl<'a> Types<'a> {
    /// `None` if the type is too large. A numeric unknown is undecided, and so `real`.
    pub fn encode(&self, scheme: Scheme<'a>, unknowns: &mut Numbering) -> Option<Type> {
        let mut counts = [0, 0];
        let parameters = scheme.parameters.iter().map(|parameter| {
            let count = &mut counts[usize::from(parameter.numeric)];
            *count += 1;
            if parameter.numeric { TypeNode::Number(*count - 1) } else { TypeNode::Variable(*count - 1) }
        });
        let parameters: Vec<TypeNode> = parameters.collect();
        let mut nodes = Type::new();
        let fits = self.walk_expanded(scheme.body, &mut { limits::TYPE_SIZE }, &mut |ty| {
            nodes.push(match ty {
                Node::Known(Head::Int, _) => TypeNode::Int,
                Node::Known(Head::Real, _) => TypeNode::Real,
                Node::Known(Head::Char, _) => TypeNode::Char,
                Node::Known(Head::Function, _) => TypeNode::Function,
                Node::Known(Head::Tuple, components) => TypeNode::Tuple(components.len() as u8),
                Node::Known(Head::Data(id), _) => TypeNode::Data(*id),
                Node::Parameter(index) => parameters[*index],
                Node::Unknown(unknown) if unknown.numeric => TypeNode::Real,
                Node::Unknown(unknown) => TypeNode::Variable(unknowns.of(unknown.id) as u32),
                Node::Rigid { .. } | Node::Alias(..) | Node::Error => TypeNode::Variable(0),
            });
        });
        fits.then_some(nodes)
    }

    /// The parameters begin with `leading`. An empty type fits everything.
    pub fn decode(&self, nodes: &[TypeNode], leading: impl Iterator<Item = TypeNode>, module: &Module) -> Scheme<'a> {
        let mut parameters = Vec::new();
        let mut indices = HashMap::new();
        let mut parameter = |node: TypeNode| {
            *indices.entry(node).or_insert_with(|| {
                parameters.push(Parameter { name: "", numeric: matches!(node, TypeNode::Number(_)) });
                parameters.len() - 1
            })
        };
        leading.for_each(|node| _ = parameter(node));
        // Read backwards, the parts of a type are made before it is.
        let mut made: Vec<Ty<'a>> = Vec::new();
        for &node in nodes.iter().rev() {
            let (head, count) = match node {
                TypeNode::Int => (Head::Int, 0),
                TypeNode::Real => (Head::Real, 0),
                TypeNode::Char => (Head::Char, 0),
                TypeNode::Function => (Head::Function, 2),
                TypeNode::Tuple(components) => (Head::Tuple, components),
                TypeNode::Data(id) => (Head::Data(id), module.types[id.0 as usize].parameters),
                TypeNode::Variable(_) | TypeNode::Number(_) => {
                    made.push(self.arena.alloc(Node::Parameter(parameter(node))));
                    continue;
                }
            };
            let parts: Vec<_> = made.drain(made.len() - usize::from(count)..).rev().collect();
            made.push(self.known(head, &parts));
        }
        Scheme { parameters: self.arena.alloc_slice_copy(&parameters), body: made.pop().unwrap_or(self.error) }
    }
}
