//! Copies terms off the heap and onto it.

use hashbrown::{HashMap, HashSet};
use toy_bytecode::{SymbolId, limits};
use toy_solvers::{Relation, Unknown};

use super::sums::known_if_possible;
use crate::data::{Node, Term};
use crate::fault::{Halt, Outcome};
use crate::memory::{Cell, Content, Sort, Symbolic, Word};
use crate::number::Number;
use crate::state::{Resolved, Terms};

/// Builds terms that share their variables.
#[derive(Default)]
pub(crate) struct Importer(HashMap<u32, Word>);

impl Importer {
    /// The term may come from the host, so nothing about it is taken on trust.
    pub fn import(&mut self, terms: &mut Terms, term: &[Node]) -> Outcome<Word> {
        let (code, heap) = terms.code_and_heap();
        let malformed = || Halt::ill_typed("a term without calls");
        let mut built: Vec<Word> = Vec::new();
        for node in term.iter().rev() {
            let word = match *node {
                Node::Number(Number::Double(value)) if !value.is_finite() => {
                    return Err(Halt::ill_typed("a finite number"));
                }
                Node::Number(ref number) => heap.store_number(number),
                Node::Char(character) => Word::character(character),
                Node::Variable(index) => *self.0.entry(index).or_insert_with(|| heap.variable().word()),
                Node::Apply(symbol, count) => {
                    let (callee, count) = (code.callee(symbol).ok_or_else(malformed)?, usize::from(count));
                    let most = if symbol == SymbolId::TUPLE { limits::ARGUMENTS } else { callee.arity.into() };
                    let is_data = count + usize::from(callee.entry.is_some()) <= most;
                    let first = built.len().checked_sub(count).filter(|_| is_data).ok_or_else(malformed)?;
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
    Cell(Cell),
    Solver(Unknown),
}

/// Copies terms off the heap, numbering their variables as it meets them.
#[derive(Default)]
pub(crate) struct Exporter {
    variables: Vec<Cell>,
    /// Suspensions that are copied as variables.
    named: HashSet<Cell>,
    numbers: HashMap<Identity, u32>,
    bytes: usize,
}

impl Exporter {
    pub fn export(&mut self, terms: &mut Terms, word: Word) -> Outcome<Term> {
        let (mut nodes, mut unseen) = (Vec::new(), vec![word]);
        while let Some(word) = unseen.pop() {
            let resolved = known_if_possible(terms, word)?;
            let node = match resolved {
                Resolved::Value(value) => node_of_value(terms, value).ok_or_else(|| Halt::ill_typed("a value"))?,
                Resolved::Free(variable) => Node::Variable(self.number(terms, variable)),
                Resolved::Suspended(call) if self.named.contains(&call) => Node::Variable(self.number(terms, call)),
                Resolved::Suspended(cell) | Resolved::Sum(cell, _) | Resolved::Truth(cell) => {
                    let node = node_of_cell(terms.heap().content(cell));
                    node.ok_or_else(|| Halt::error("cannot show a value while it is being computed"))?
                }
            };
            terms.spend(1)?;
            self.bytes += node.bytes();
            terms.allow_bytes(self.bytes)?;
            unseen.extend(terms.heap().parts(resolved.word())[..node.children()].iter().rev());
            nodes.push(node);
        }
        Ok(Term(nodes))
    }

    pub fn number(&mut self, terms: &Terms, variable: Cell) -> u32 {
        let unknown = terms.heap().solver_of(variable).map(|unknown| representative(terms, unknown));
        *self.numbers.entry(unknown.map_or(Identity::Cell(variable), Identity::Solver)).or_insert_with(|| {
            self.variables.push(variable);
            self.variables.len() as u32 - 1
        })
    }

    /// Has a suspension copied as a variable from now on, and gives that variable's number.
    pub fn name(&mut self, terms: &Terms, call: Cell) -> u32 {
        self.named.insert(call);
        self.number(terms, call)
    }

    /// By number.
    pub fn variables(&self) -> &[Cell] {
        &self.variables
    }
}

/// The same for all that the solvers have unified.
pub(crate) fn representative(terms: &Terms, unknown: Unknown) -> Unknown {
    unknown.int().map_or(unknown, |int| Unknown::Int(terms.store().fd().representative(int)))
}

pub(crate) fn node_of_value(terms: &Terms, value: Word) -> Option<Node> {
    if value.is_term() {
        return Some(Node::Apply(value.symbol(), value.count() as u8));
    }
    value.as_character().map(Node::Char).or_else(|| terms.heap().read_number(value).map(Node::Number))
}

/// Of a suspension that has not begun, or of a symbolic value.
pub(crate) fn node_of_cell(content: Content) -> Option<Node> {
    let call = content.header().map(|header| Node::Apply(header.symbol(), header.count() as u8));
    call.or_else(|| content.as_symbolic().map(|(operation, sort, _)| operator(operation, sort)))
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
