//! Terms off the heap: in answers, as arguments from the host, and inside `collect`.

use toy_bytecode::SymbolId;

use crate::number::Number;

/// In prefix order, so that nothing recurses however deep the term is.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Term(pub Vec<Node>);

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Number(Number),
    Char(char),
    Variable(u32),
    /// Followed by that many arguments. Only within a pending goal is it ever a call.
    Apply(SymbolId, u8),
    /// The library's operator of that name, followed by its two operands: arithmetic on unknowns.
    Operator(&'static str),
}

impl Node {
    pub fn children(&self) -> usize {
        match self {
            Self::Apply(_, count) => usize::from(*count),
            Self::Operator(_) => 2,
            _ => 0,
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + if let Self::Number(Number::Exact(value)) = self { value.heap_bytes() } else { 0 }
    }
}

impl Term {
    /// Where each node's subterm ends.
    pub fn ends(&self) -> Vec<usize> {
        let mut ends = vec![0; self.0.len()];
        for (index, node) in self.0.iter().enumerate().rev() {
            ends[index] = (0..node.children()).fold(index + 1, |child, _| ends[child]);
        }
        ends
    }

    /// The subterm at `index`, if it is a closed list of characters.
    pub fn text_at(&self, index: usize) -> Option<String> {
        let mut text = String::new();
        let mut rest = &self.0[index..];
        while let [Node::Apply(SymbolId::CONS, 2), Node::Char(character), tail @ ..] = rest {
            text.push(*character);
            rest = tail;
        }
        matches!(rest, [Node::Apply(SymbolId::NIL, 0), ..]).then_some(text)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + self.0.iter().map(Node::bytes).sum::<usize>()
    }
}
