//! Writes terms as source text, with only the parentheses that are needed.

use std::fmt::Write;

use toy_bytecode::text::quoted;
use toy_bytecode::{Associativity, Fixity, Module, Piece, SymbolId};

use super::term::{Node, Term};
use crate::number::Number;

#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// Round reals to this many places.
    pub decimals: Option<usize>,
}

impl Style {
    pub fn number(self, number: &Number) -> String {
        match self.decimals {
            Some(places) => number.clone().into_exact().round_to_places(places).to_string(),
            None => number.to_string(),
        }
    }
}

const UNDECLARED: Fixity = Fixity { level: 11, associativity: Associativity::None };

/// Where a term stands.
#[derive(Clone, Copy)]
pub(crate) enum Context<'a> {
    Alone,
    Argument,
    /// Beside an operator, on the given side.
    Operand(&'a str, Fixity, Associativity),
}

impl Context<'_> {
    pub const EQUATION: Self =
        Self::Operand("==", Fixity { level: 10, associativity: Associativity::None }, Associativity::Right);

    /// Associativity counts only between two occurrences of one operator.
    fn encloses(self, name: &str, fixity: Fixity) -> bool {
        match self {
            Self::Alone => false,
            Self::Argument => true,
            Self::Operand(outer, around, side) if outer == name => around.associativity != side,
            Self::Operand(_, around, _) => fixity.level <= around.level,
        }
    }
}

fn library_fixity(operator: &str) -> Fixity {
    let (level, associativity) = match operator.trim_start_matches('#') {
        "/" => (90, Associativity::Left),
        "*" => (90, Associativity::Right),
        "+" | "-" => (50, Associativity::Left),
        "=" | "\\=" => (20, Associativity::None),
        "==" | "/=" => (10, Associativity::None),
        _ => (30, Associativity::None),
    };
    Fixity { level, associativity }
}

enum Job<'a> {
    Text(&'a str),
    Term(usize, Context<'a>),
    /// What follows an item of a list.
    Tail(usize),
}

struct Printer<'a> {
    whole: &'a Term,
    nodes: &'a [Node],
    ends: Vec<usize>,
    module: &'a Module,
    variables: &'a [String],
    style: Style,
    text: String,
    /// The next is last.
    jobs: Vec<Job<'a>>,
}

impl Term {
    pub fn show(&self, module: &Module, variables: &[String], style: Style) -> String {
        self.show_in(Context::Alone, module, variables, style)
    }

    pub(crate) fn show_in(&self, context: Context, module: &Module, variables: &[String], style: Style) -> String {
        let (ends, jobs) = (self.ends(), vec![Job::Term(0, context)]);
        let mut printer =
            Printer { whole: self, nodes: &self.0, ends, module, variables, style, text: String::new(), jobs };
        while let Some(job) = printer.jobs.pop() {
            let first_new = printer.jobs.len();
            match job {
                Job::Text(text) => printer.text.push_str(text),
                Job::Term(index, context) => printer.term(index, context),
                Job::Tail(index) => printer.tail(index),
            }
            printer.jobs[first_new..].reverse();
        }
        printer.text
    }
}

/// Each method writes what it can at once, and then adds jobs in reading order.
impl<'a> Printer<'a> {
    fn children(&self, index: usize) -> Vec<usize> {
        std::iter::successors(Some(index + 1), |&child| self.ends.get(child).copied())
            .take(self.nodes[index].children())
            .collect()
    }

    fn parenthesised(&mut self, needed: bool, inside: impl FnOnce(&mut Self)) {
        self.jobs.extend(needed.then_some(Job::Text("(")));
        inside(self);
        self.jobs.extend(needed.then_some(Job::Text(")")));
    }

    fn term(&mut self, index: usize, context: Context) {
        match self.nodes[index] {
            Node::Number(ref number) => {
                let digits = self.style.number(number);
                let enclosed = digits.contains('/') && context.encloses("/", library_fixity("/"))
                    || digits.starts_with('-') && matches!(context, Context::Argument);
                let _ = if enclosed { write!(self.text, "({digits})") } else { self.text.write_str(&digits) };
            }
            Node::Char(character) => self.text.push_str(&quoted([character], '\'')),
            Node::Variable(number) => {
                self.text.push_str(self.variables.get(number as usize).map_or("_", String::as_str))
            }
            Node::Operator(name) => self.infix(name, library_fixity(name), &self.children(index), context),
            Node::Apply(SymbolId::CONS, 2) => self.list(index),
            Node::Apply(SymbolId::TUPLE, 1..) => self.parenthesised(true, |printer| {
                for (position, child) in printer.children(index).into_iter().enumerate() {
                    printer
                        .jobs
                        .extend([Job::Text(if position == 0 { "" } else { ", " }), Job::Term(child, Context::Alone)]);
                }
            }),
            Node::Apply(symbol, _) => self.application(symbol, &self.children(index), context),
        }
    }

    fn infix(&mut self, name: &'a str, fixity: Fixity, operands: &[usize], context: Context) {
        let operand = |index: usize, side| Job::Term(operands[index], Context::Operand(name, fixity, side));
        self.parenthesised(context.encloses(name, fixity), |printer| {
            printer.jobs.push(operand(0, Associativity::Left));
            printer.jobs.extend([" ", name, " "].map(Job::Text));
            printer.jobs.push(operand(1, Associativity::Right));
        });
    }

    fn application(&mut self, symbol: SymbolId, arguments: &[usize], context: Context) {
        let symbol = self.module.symbol(symbol);
        let template = symbol.function().map_or(&[][..], |function| &function.template);
        let last_hole = |piece: &Piece| if let Piece::Argument(index) = piece { usize::from(*index) + 1 } else { 0 };
        let taken = template.iter().map(last_hole).fold(usize::from(symbol.hidden), usize::max);
        let shown = arguments.get(taken..).unwrap_or_default();
        let name = symbol.name.as_str();
        let is_operator =
            template.is_empty() && !name.starts_with(|first: char| first.is_alphanumeric() || "[(".contains(first));
        match *shown {
            [_, _] if is_operator => self.infix(name, symbol.fixity.unwrap_or(UNDECLARED), shown, context),
            [left] if is_operator => self.parenthesised(true, |printer| {
                printer.jobs.extend([Job::Term(left, Context::Argument), Job::Text(" "), Job::Text(name)]);
            }),
            _ => self.parenthesised(!shown.is_empty() && matches!(context, Context::Argument), |printer| {
                printer.parenthesised(is_operator || !template.is_empty(), |printer| {
                    printer.jobs.extend(template.is_empty().then_some(Job::Text(name)));
                    printer.jobs.extend(template.iter().map(|piece| {
                        match piece {
                            Piece::Text(text) => Job::Text(text),
                            Piece::Argument(index) => arguments
                                .get(usize::from(*index))
                                .map_or(Job::Text("_"), |&it| Job::Term(it, Context::Argument)),
                        }
                    }));
                });
                printer.jobs.extend(shown.iter().flat_map(|&it| [Job::Text(" "), Job::Term(it, Context::Argument)]));
            }),
        }
    }

    fn list(&mut self, index: usize) {
        if let Some(text) = self.whole.text_at(index) {
            return self.text.push_str(&quoted(text.chars(), '"'));
        }
        self.jobs.extend([Job::Text("["), Job::Term(index + 1, Context::Alone), Job::Tail(self.ends[index + 1])]);
    }

    fn tail(&mut self, index: usize) {
        match self.nodes[index] {
            Node::Apply(SymbolId::NIL, _) => self.text.push(']'),
            Node::Apply(SymbolId::CONS, 2) => {
                self.jobs.extend([
                    Job::Text(", "),
                    Job::Term(index + 1, Context::Alone),
                    Job::Tail(self.ends[index + 1]),
                ]);
            }
            _ => self.jobs.extend([Job::Text(" | "), Job::Term(index, Context::Alone), Job::Text("]")]),
        }
    }
}
