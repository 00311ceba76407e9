//! Terms off the heap: in answers, as arguments from the host, and inside `collect`.

use hashbrown::{HashMap, HashSet};
use toy_bytecode::{SymbolId, limits};
use toy_solvers::{Relation, Unknown};

use crate::Number;
use crate::fault::{Halt, Outcome};
use crate::machine::Machine;
use crate::memory::{Heap, Symbolic, Word};
use crate::native::{Shape, Sort};
use crate::program::Program;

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

    fn bytes(&self) -> usize {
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

    /// The term may come from the host, so nothing about it is taken on trust.
    pub(crate) fn build(
        &self,
        program: &Program,
        heap: &mut Heap,
        variables: &mut HashMap<u32, Word>,
    ) -> Outcome<Word> {
        let malformed = || Halt::ill_typed("a term without calls");
        let mut built: Vec<Word> = Vec::new();
        for node in self.0.iter().rev() {
            let word = match *node {
                Node::Number(Number::Double(value)) if !value.is_finite() => {
                    return Err(Halt::ill_typed("a finite number"));
                }
                Node::Number(ref number) => heap.store_number(number),
                Node::Char(character) => Word::character(character),
                Node::Variable(index) => *variables.entry(index).or_insert_with(|| heap.variable()),
                Node::Apply(symbol, count) => {
                    let (callee, count) =
                        (program.callees.get(symbol.0 as usize).ok_or_else(malformed)?, usize::from(count));
                    let most = if symbol == SymbolId::TUPLE { limits::ARGUMENTS } else { callee.arity as usize };
                    let first =
                        built.len().checked_sub(count).filter(|_| count + usize::from(callee.entry != 0) <= most);
                    let first = first.ok_or_else(malformed)?;
                    built[first..].reverse();
                    let term = heap.term(symbol, &built[first..]);
                    built.truncate(first);
                    term
                }
                Node::Operator(_) => return Err(malformed()),
            };
            built.push(word);
        }
        if let [word] = built[..] { Ok(word) } else { Err(malformed()) }
    }
}

/// Two heap variables are one if they stand for the same variable of a solver.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Identity {
    Cell(Word),
    Solver(Unknown),
}

/// Copies terms off the heap, numbering their variables as it meets them.
#[derive(Default)]
pub(crate) struct Exporter {
    pub variables: Vec<Word>,
    /// Suspensions that are copied as variables.
    pub named: HashSet<Word>,
    numbers: HashMap<Identity, u32>,
    bytes: usize,
}

impl Exporter {
    pub fn export(&mut self, machine: &mut Machine, word: Word) -> Outcome<Term> {
        let (mut nodes, mut unseen) = (Vec::new(), vec![word]);
        while let Some(word) = unseen.pop() {
            let (node, first_child) = match machine.known_if_possible(word)? {
                Shape::Value(term) if term.is_term() => {
                    (Node::Apply(term.symbol(), term.count() as u8), term.address())
                }
                Shape::Value(value) => {
                    let node = value
                        .as_character()
                        .map(Node::Char)
                        .or_else(|| machine.heap.read_number(value).map(Node::Number));
                    (node.ok_or_else(|| Halt::ill_typed("a value"))?, 0)
                }
                Shape::Free(variable) => (Node::Variable(self.number(machine, variable)), 0),
                Shape::Suspended(call) if self.named.contains(&call) => (Node::Variable(self.number(machine, call)), 0),
                open => (unevaluated(machine.heap.content(open.word()))?, open.word().address() + 1),
            };
            machine.spend()?;
            self.bytes += node.bytes();
            machine.allow_bytes(self.bytes)?;
            unseen.extend(machine.heap.words[first_child..][..node.children()].iter().rev());
            nodes.push(node);
        }
        Ok(Term(nodes))
    }

    pub fn number(&mut self, machine: &Machine, variable: Word) -> u32 {
        let identity = machine.representative(variable).map_or(Identity::Cell(variable), Identity::Solver);
        *self.numbers.entry(identity).or_insert_with(|| {
            self.variables.push(variable);
            self.variables.len() as u32 - 1
        })
    }
}

pub(crate) fn unevaluated(content: Word) -> Outcome<Node> {
    let Some((operation, sort)) = content.as_symbolic() else {
        let call = content.is_suspension().then(|| Node::Apply(content.symbol(), content.count() as u8));
        return call.ok_or_else(|| Halt::error("cannot show a value while it is being computed"));
    };
    Ok(operator(operation, sort))
}

pub(crate) fn operator(operation: Symbolic, sort: Sort) -> Node {
    let [on_integers, on_reals] = match operation {
        Symbolic::Add => ["#+", "+"],
        Symbolic::Subtract => ["#-", "-"],
        Symbolic::Scale => ["#*", "*"],
        Symbolic::Call => ["==", "=="],
        Symbolic::Decide => ["`primDecide`"; 2],
        Symbolic::Compare(Relation::Equal) => ["#=", "=="],
        Symbolic::Compare(Relation::NotEqual) => ["#\\=", "/="],
        Symbolic::Compare(Relation::Less) => ["#<", "<"],
        Symbolic::Compare(Relation::LessOrEqual) => ["#<=", "<="],
        Symbolic::Compare(Relation::Greater) => ["#>", ">"],
        Symbolic::Compare(Relation::GreaterOrEqual) => ["#>=", ">="],
    };
    Node::Operator(if sort == Sort::Int { on_integers } else { on_reals })
}
