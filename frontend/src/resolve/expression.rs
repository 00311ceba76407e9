//! Resolves expressions.

use super::Resolver;
use super::term::{Role, Term, TermKind};
use crate::limits;
use crate::problem::Problem;
use crate::source::Span;
use crate::syntax::literal;
use crate::syntax::tree::{Expr, ExprKind, Name};

impl<'a> Resolver<'a, '_> {
    pub(super) fn expression(&mut self, expr: &Expr<'a>) -> Term<'a> {
        self.nested(1, expr.span, |resolver| resolver.expression_here(expr.unparenthesised()))
    }

    fn boxed(&mut self, expr: &Expr<'a>) -> &'a Term<'a> {
        let term = self.expression(expr);
        self.one(term)
    }

    fn expressions(&mut self, exprs: &[Expr<'a>]) -> &'a [Term<'a>] {
        self.program.arena.alloc_slice_fill_iter(exprs.iter().map(|expr| self.expression(expr)))
    }

    fn expression_here(&mut self, expr: &Expr<'a>) -> Term<'a> {
        let span = expr.span;
        if let Some(term) = self.literal(expr) {
            return term;
        }
        let kind = match expr.kind {
            ExprKind::Variable(name) => TermKind::Variable(self.use_variable(name, span)),
            ExprKind::Name(text) => return self.call(Name { text, span }, &[], span),
            ExprKind::List(items, tail) => TermKind::List(self.expressions(items), tail.map(|tail| self.boxed(tail))),
            ExprKind::Tuple(components) => TermKind::Tuple(self.expressions(components)),
            ExprKind::Apply(function, arguments) => return self.apply(function, arguments, span),
            ExprKind::Chain(operands, operators) => {
                return self
                    .group(operands, operators)
                    .map_or(Term { kind: TermKind::Error, span }, |tree| self.expression_here(&tree));
            }
            ExprKind::Binary(operator, operands) => {
                self.warn_of_precedence(operator, operands);
                let operands = self.expressions(operands);
                return self.call(*operator, operands, span);
            }
            ExprKind::Negate(operand) => {
                let operand = self.expression(operand);
                return self.implied("uminus", Role::Implied, &[operand], span);
            }
            ExprKind::LeftSection(operand, operator) => {
                let operands = self.expressions(std::slice::from_ref(operand));
                return self.call(*operator, operands, span);
            }
            ExprKind::RightSection(operator, operand) => {
                let arguments = [self.call(*operator, &[], operator.span), self.expression(operand)];
                return self.implied("flip", Role::Implied, &arguments, span);
            }
            ExprKind::If(condition, yes, no) => {
                TermKind::If(self.boxed(condition), self.boxed(yes), no.map(|no| self.boxed(no)))
            }
            ExprKind::Lambda(patterns, body) => {
                return self.lambda(patterns, span, |resolver| resolver.expression(body));
            }
            ExprKind::Let(bindings, body) => self.scoped(|resolver| {
                let bindings = resolver.bindings(bindings, resolver.locals.len());
                TermKind::Let(resolver.all(&bindings), resolver.boxed(body))
            }),
            ExprKind::Do(steps, last) => return self.actions(steps, last),
            ExprKind::Comprehension(item, steps) => return self.comprehension(item, steps, span),
            ExprKind::Range(low, high) => return self.range(low, high, span),
            ExprKind::Annotated(inner, written) => {
                let scheme = self.program.scheme(written, self.name_scope());
                TermKind::Annotated(self.boxed(inner), self.one((scheme, written.span)))
            }
            _ => return self.fail(Problem::error(span, "`@` may stand only in a pattern")),
        };
        Term { kind, span }
    }

    /// What expressions and patterns share: numbers with their sign, characters, strings, and the limit on arity.
    pub(super) fn literal(&mut self, expr: &Expr<'a>) -> Option<Term<'a>> {
        let span = expr.span;
        let kind = match expr.kind {
            ExprKind::Number(digits) => return Some(self.number(digits, false, span)),
            ExprKind::Negate(&Expr { kind: ExprKind::Number(digits), .. }) => {
                return Some(self.number(digits, true, span));
            }
            ExprKind::Char(character) => TermKind::Char(character),
            ExprKind::Text(text) => TermKind::Text(text),
            ExprKind::Tuple(parts) if parts.len() > limits::ARITY => {
                self.fail(Problem::too_many(span, "components")).kind
            }
            ExprKind::Apply(_, parts) | ExprKind::Lambda(parts, _) if parts.len() > limits::ARITY => {
                self.fail(Problem::too_many(span, "arguments")).kind
            }
            _ => return None,
        };
        Some(Term { kind, span })
    }

    fn number(&mut self, digits: &str, negative: bool, span: Span) -> Term<'a> {
        match literal::number(self.program.arena, digits, negative, span) {
            Ok(value) if literal::is_decimal(digits) => Term { kind: TermKind::Decimal(value), span },
            Ok(value) => Term { kind: TermKind::Whole(value), span },
            Err(problem) => self.fail(*problem),
        }
    }

    fn call(&mut self, name: Name<'a>, arguments: &'a [Term<'a>], span: Span) -> Term<'a> {
        if let Some(symbol) = self.find(name.text) {
            return self.symbol(symbol, name.span, Role::Written, arguments, span);
        }
        // A pattern has taken this name for a variable, and has said so.
        let is_reported = self.scope.contains_key(name.text);
        if !is_reported {
            let problem = self.unknown_name(name);
            self.fail(problem);
        }
        Term { kind: TermKind::Apply(self.one(Term { kind: TermKind::Error, span: name.span }), arguments), span }
    }

    fn apply(&mut self, function: &Expr<'a>, arguments: &[Expr<'a>], span: Span) -> Term<'a> {
        let (function, arguments) = (self.expression(function), self.expressions(arguments));
        if let Some(term) = self.older_call(function, arguments, span) {
            return term;
        }
        let kind = match function.kind {
            TermKind::Symbol(mention, []) => TermKind::Symbol(mention, arguments),
            TermKind::Symbol(mention, given) if given.len() + arguments.len() <= self.program.arity(mention.symbol) => {
                TermKind::Symbol(mention, self.all(&[given, arguments].concat()))
            }
            _ => TermKind::Apply(self.one(function), arguments),
        };
        Term { kind, span }
    }
}
