//! Lambdas, and what is made of them or of library calls: `do`, comprehensions and ranges.

use super::Resolver;
use super::pattern::Binds;
use super::term::{Role, Term, TermKind};
use crate::problem::Problem;
use crate::source::Span;
use crate::syntax::tree::{Expr, ExprKind, Step};

impl<'a> Resolver<'a, '_> {
    pub(super) fn lambda(
        &mut self,
        patterns: &[Expr<'a>],
        span: Span,
        body: impl FnOnce(&mut Self) -> Term<'a>,
    ) -> Term<'a> {
        self.scoped(|resolver| {
            let outer = std::mem::take(&mut resolver.anonymous);
            let mut binder = resolver.binder(Binds::Arguments);
            let patterns = resolver.patterns(patterns, &mut binder);
            let body = body(resolver);
            let anonymous = std::mem::replace(&mut resolver.anonymous, outer);
            let body = resolver.exists(&anonymous, resolver.under(binder, body));
            Term { kind: TermKind::Lambda(patterns, resolver.one(body)), span }
        })
    }

    /// `do { X <- A; Rest }` is `A >>= \X -> do { Rest }`, and `do { A; Rest }` is `A >> do { Rest }`.
    pub(super) fn actions(&mut self, steps: &[Step<'a>], last: &Expr<'a>) -> Term<'a> {
        let Some((step, steps)) = steps.split_first() else { return self.expression(last) };
        let span = step.value.span.to(last.span);
        let first = self.expression(&step.value);
        let rest = |resolver: &mut Self| resolver.nested(1, span, |resolver| resolver.actions(steps, last));
        let (operator, rest) = match step.pattern {
            Some(pattern) => (">>=", self.lambda(&[pattern], span, rest)),
            None => (">>", rest(self)),
        };
        self.implied(operator, Role::Implied, &[first, rest], span)
    }

    /// A test is an `if`; the last generator is a `map`, and any other an `auxConcatMap`.
    pub(super) fn comprehension(&mut self, item: &Expr<'a>, steps: &[Step<'a>], span: Span) -> Term<'a> {
        let list = |items| Term { kind: TermKind::List(items, None), span };
        let Some((step, steps)) = steps.split_first() else {
            let item = self.expression(item);
            return list(self.all(&[item]));
        };
        let value = self.expression(&step.value);
        let rest = |resolver: &mut Self| resolver.nested(1, span, |resolver| resolver.comprehension(item, steps, span));
        let Some(pattern) = step.pattern else {
            let rest = rest(self);
            return Term { kind: TermKind::If(self.one(value), self.one(rest), Some(self.one(list(&[])))), span };
        };
        if !always_matches(&pattern) {
            let problem = Problem::error(pattern.span, "a generator binds a variable, or a tuple of variables");
            self.fail(problem.help("bind a variable, and test it after the generator"));
        }
        let (function, body) = match steps {
            [] => ("map", self.lambda(&[pattern], span, |resolver| resolver.expression(item))),
            _ => ("auxConcatMap", self.lambda(&[pattern], span, rest)),
        };
        self.implied(function, Role::Implied, &[body, value], span)
    }

    pub(super) fn range(&mut self, low: &Expr<'a>, high: Option<&Expr<'a>>, span: Span) -> Term<'a> {
        let low = self.expression(low);
        match high.map(|high| self.expression(high)) {
            Some(high) => self.implied("auxRange", Role::Implied, &[low, high], span),
            None => self.implied("auxFrom", Role::Implied, &[low], span),
        }
    }
}

/// An item that did not match would fail the whole list, where people expect it to be skipped.
fn always_matches(pattern: &Expr) -> bool {
    let mut waiting = vec![pattern];
    while let Some(pattern) = waiting.pop() {
        match pattern.kind {
            ExprKind::Variable(_) => {}
            ExprKind::Parenthesised(inner) | ExprKind::As(_, inner) => waiting.push(inner),
            ExprKind::Tuple(components) => waiting.extend(components),
            _ => return false,
        }
    }
    true
}
