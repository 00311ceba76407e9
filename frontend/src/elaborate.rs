//! From checked terms to core: types give way to the hidden arguments that say `int` or `real`.

use toy_bytecode::SymbolId;

use crate::core::{self, Expr, ExprKind, Number, Pattern, Variable};
use crate::limits;
use crate::names::Program;
use crate::resolve::term::{Function, Mention, Rule, Term, TermKind};
use crate::types::{Head, Node, Ty};

const INT: ExprKind = ExprKind::Number(Number::Integer(0));
const REAL: ExprKind = ExprKind::Number(Number::Integer(1));

pub fn function<'a>(program: &Program<'a>, function: &Function<'a>) -> core::Function<'a> {
    let rule =
        |rule: &Rule<'a>| Elaborator { program, hidden: &function.hidden, first_hidden: rule.names.len() }.rule(rule);
    core::Function { rules: program.arena.alloc_slice_fill_iter(function.rules.iter().map(rule)) }
}

struct Elaborator<'a, 'p> {
    program: &'p Program<'a>,
    hidden: &'p [Ty<'a>],
    /// The hidden arguments are numbered after the rule's own variables.
    first_hidden: usize,
}

impl<'a> Elaborator<'a, '_> {
    fn rule(&self, rule: &Rule<'a>) -> core::Rule<'a> {
        let hidden = |index| Pattern::Variable(self.hidden_variable(index));
        core::Rule {
            patterns: self.after(self.hidden.len(), hidden, rule.patterns, Self::pattern),
            body: self.boxed(&rule.body),
            names: self
                .slice(rule.names.len() + self.hidden.len(), |index| rule.names.get(index).copied().unwrap_or("")),
            place: self.program.sources.place(rule.span),
        }
    }

    fn slice<T>(&self, length: usize, item: impl FnMut(usize) -> T) -> &'a [T] {
        self.program.arena.alloc_slice_fill_with(length, item)
    }

    fn each<T>(&self, terms: &[Term<'a>], convert: impl Fn(&Self, &Term<'a>) -> T) -> &'a [T] {
        self.slice(terms.len(), |index| convert(self, &terms[index]))
    }

    /// `count` hidden items, and then the terms.
    fn after<T>(
        &self,
        count: usize,
        hidden: impl Fn(usize) -> T,
        terms: &[Term<'a>],
        convert: impl Fn(&Self, &Term<'a>) -> T,
    ) -> &'a [T] {
        self.slice(count + terms.len(), |index| {
            if index < count { hidden(index) } else { convert(self, &terms[index - count]) }
        })
    }

    fn hidden_variable(&self, index: usize) -> Variable {
        Variable((self.first_hidden + index) as u32)
    }

    fn hidden_count(&self, mention: &Mention) -> usize {
        self.program.module.symbol(mention.symbol).hidden.into()
    }

    /// What nothing decides is `real`.
    fn hidden_argument(&self, ty: Ty<'a>) -> ExprKind<'a> {
        match self.program.types.expose(ty) {
            Node::Known(Head::Int, _) => INT,
            other => match self.hidden.iter().position(|&own| std::ptr::eq(own, other)) {
                Some(index) => ExprKind::Variable(self.hidden_variable(index)),
                None => REAL,
            },
        }
    }

    fn boxed(&self, term: &Term<'a>) -> &'a Expr<'a> {
        self.program.arena.alloc(self.expression(term))
    }

    fn expression(&self, term: &Term<'a>) -> Expr<'a> {
        let place = self.program.sources.place(term.span);
        let all = |terms| self.each(terms, Self::expression);
        let kind = limits::deeper(|| match term.kind {
            TermKind::Variable(variable) => ExprKind::Variable(variable),
            TermKind::Whole(number) | TermKind::Decimal(number) => ExprKind::Number(number),
            TermKind::Char(character) => ExprKind::Char(character),
            TermKind::Text(text) => ExprKind::Text(text),
            TermKind::List([], None) => ExprKind::Symbol(SymbolId::NIL, &[]),
            TermKind::List(items, tail) => ExprKind::List(all(items), tail.map(|tail| self.boxed(tail))),
            TermKind::Tuple(components) => ExprKind::Symbol(SymbolId::TUPLE, all(components)),
            TermKind::Symbol(mention, arguments) => {
                let hidden = |index: usize| Expr { kind: self.hidden_argument(mention.instance.get()[index]), place };
                ExprKind::Symbol(
                    mention.symbol,
                    self.after(self.hidden_count(mention), hidden, arguments, Self::expression),
                )
            }
            TermKind::Apply(function, arguments) => ExprKind::Apply(self.boxed(function), all(arguments)),
            TermKind::Lambda(patterns, body) => ExprKind::Lambda(self.each(patterns, Self::pattern), self.boxed(body)),
            TermKind::If(condition, yes, no) => {
                ExprKind::If(self.boxed(condition), self.boxed(yes), no.map(|no| self.boxed(no)))
            }
            TermKind::Let(bindings, body) => {
                let binding = |index: usize| (self.pattern(&bindings[index].0), self.expression(&bindings[index].1));
                ExprKind::Let(self.slice(bindings.len(), binding), self.boxed(body))
            }
            TermKind::Exists(variables, body) => ExprKind::Exists(variables, self.boxed(body)),
            TermKind::Guard(conditions, body) => ExprKind::Guard(all(conditions), self.boxed(body)),
            TermKind::Annotated(inner, _) => self.expression(inner).kind,
            TermKind::Wildcard | TermKind::As(..) | TermKind::Error => unreachable!("not in a checked expression"),
        });
        Expr { kind, place }
    }

    fn pattern(&self, term: &Term<'a>) -> Pattern<'a> {
        let arena = self.program.arena;
        let nil = Pattern::Term(SymbolId::NIL, &[]);
        let cons = |rest, first| Pattern::Term(SymbolId::CONS, arena.alloc([first, rest]));
        limits::deeper(|| match term.kind {
            TermKind::Wildcard => Pattern::Wildcard,
            TermKind::Variable(variable) => Pattern::Variable(variable),
            TermKind::As(variable, inner) => Pattern::As(variable, arena.alloc(self.pattern(inner))),
            TermKind::Whole(number) | TermKind::Decimal(number) => Pattern::Number(number),
            TermKind::Char(character) => Pattern::Char(character),
            TermKind::Text(text) => text.chars().map(Pattern::Char).rfold(nil, cons),
            TermKind::List(items, tail) => {
                items.iter().map(|item| self.pattern(item)).rfold(tail.map_or(nil, |tail| self.pattern(tail)), cons)
            }
            TermKind::Tuple(components) => Pattern::Term(SymbolId::TUPLE, self.each(components, Self::pattern)),
            TermKind::Symbol(mention, arguments) => {
                let arguments = self.after(self.hidden_count(mention), |_| Pattern::Wildcard, arguments, Self::pattern);
                Pattern::Term(mention.symbol, arguments)
            }
            _ => unreachable!("not in a checked pattern"),
        })
    }
}
