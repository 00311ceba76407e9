//! Tells when several rules of a function all go on, because nothing but unknowns could tell them apart.

use hashbrown::HashSet;
use toy_bytecode::SymbolId;

use super::values::{Value, Values};
use crate::core::Number;
use crate::names::Program;
use crate::resolve::term::{Rule, Term, TermKind};
use crate::source::Span;

/// What a pattern asks of the known parts of an argument, in prefix order.
#[derive(PartialEq, Eq, Hash)]
enum Demand<'a> {
    Nothing,
    Number(Number<'a>),
    Char(char),
    Text(&'a str),
    /// So many items, and whether a tail follows.
    List(usize, bool),
    Data(SymbolId, usize),
}

/// The rules of one call whose conditions are all about unknowns.
#[derive(Default)]
pub struct Rivals<'a> {
    seen: HashSet<Vec<Demand<'a>>>,
    split: Option<Span>,
}

impl<'a> Rivals<'a> {
    pub fn enter(&mut self, program: &Program, values: &Values, rule: &Rule<'a>, arguments: &[Value]) {
        let has_unknown = arguments.iter().any(|&argument| values.whole(argument).is_unknown);
        if has_unknown && !is_dead_end(program, parts(rule).2) && !self.seen.insert(demands(values, rule, arguments)) {
            self.split.get_or_insert(rule.span);
        }
    }

    /// The first rule that applies wherever an earlier one does.
    pub fn split(&self) -> Option<Span> {
        self.split
    }
}

fn demands<'a>(values: &Values, rule: &Rule<'a>, arguments: &[Value]) -> Vec<Demand<'a>> {
    let mut waiting: Vec<_> = rule.patterns.iter().zip(arguments.iter().copied()).collect();
    let mut demands = Vec::new();
    while let Some((pattern, value)) = waiting.pop() {
        let mut data = |symbol, fields: &'a [Term<'a>]| {
            waiting.extend(fields.iter().enumerate().map(|(at, field)| (field, values.field(value, symbol, at))));
            Demand::Data(symbol, fields.len())
        };
        demands.push(match pattern.kind {
            // An unknown is narrowed to each pattern in turn.
            _ if values.is_unknown_scalar(value) => Demand::Nothing,
            TermKind::Whole(number) | TermKind::Decimal(number) => Demand::Number(number),
            TermKind::Char(character) => Demand::Char(character),
            TermKind::Text(text) => Demand::Text(text),
            TermKind::Tuple(components) => data(SymbolId::TUPLE, components),
            TermKind::Symbol(mention, [item, tail]) if mention.symbol == SymbolId::CONS => {
                waiting.extend([(item, values.member(value)), (tail, value)]);
                Demand::List(1, true)
            }
            TermKind::Symbol(mention, fields) => data(mention.symbol, fields),
            TermKind::List(items, tail) => {
                waiting.extend(items.iter().map(|item| (item, values.member(value))));
                waiting.extend(tail.map(|tail| (tail, value)));
                Demand::List(items.len(), tail.is_some())
            }
            TermKind::As(_, inner) => {
                waiting.push((inner, value));
                continue;
            }
            _ => Demand::Nothing,
        });
    }
    demands
}

/// Its bindings, its conditions and its value.
pub fn parts<'a, 'r>(rule: &'r Rule<'a>) -> (&'a [(Term<'a>, Term<'a>)], &'a [Term<'a>], &'r Term<'a>) {
    let body = if let TermKind::Exists(_, inner) = rule.body.kind { inner } else { &rule.body };
    let (bindings, body) =
        if let TermKind::Let(bindings, inner) = body.kind { (bindings, inner) } else { (&[][..], body) };
    if let TermKind::Guard(conditions, inner) = body.kind {
        (bindings, conditions, inner)
    } else {
        (bindings, &[], body)
    }
}

pub fn is_constant(term: &Term, symbol: SymbolId) -> bool {
    matches!(term.kind, TermKind::Symbol(mention, []) if mention.symbol == symbol)
}

/// `false` ends its branch wherever the result is a condition, which is most places.
pub fn is_dead_end(program: &Program, term: &Term) -> bool {
    is_constant(term, SymbolId::FALSE)
        || matches!(term.kind, TermKind::Symbol(it, []) if program.library_name(it.symbol) == Some("undefined"))
}
