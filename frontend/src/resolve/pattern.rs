//! Resolves patterns. Repeated variables and n+k patterns become tests.

use super::Resolver;
use super::term::{Role, Term, TermKind};
use crate::core::{Number, Variable};
use crate::problem::{Problem, abridged, counted};
use crate::source::Span;
use crate::syntax::literal;
use crate::syntax::tree::{Expr, ExprKind, Name};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binds {
    /// Of a rule or a lambda.
    Arguments,
    /// The left side in a `where` or `let`.
    Definition,
}

/// Gathers what a row of patterns demands beyond their shape.
pub struct Binder<'a> {
    pub binds: Binds,
    /// A name is repeated, not hidden, if it belongs to a variable with this number or a higher one.
    pub from: usize,
    pub definitions: Vec<(Term<'a>, Term<'a>)>,
    pub tests: Vec<Term<'a>>,
}

impl<'a> Resolver<'a, '_> {
    pub(super) fn binder(&self, binds: Binds) -> Binder<'a> {
        Binder { binds, from: self.locals.len(), definitions: Vec::new(), tests: Vec::new() }
    }

    pub(super) fn patterns(&mut self, exprs: &[Expr<'a>], binder: &mut Binder<'a>) -> &'a [Term<'a>] {
        self.program.arena.alloc_slice_fill_iter(exprs.iter().map(|expr| self.pattern(expr, binder)))
    }

    pub(super) fn pattern(&mut self, expr: &Expr<'a>, binder: &mut Binder<'a>) -> Term<'a> {
        let expr = expr.unparenthesised();
        // Matching goes down a list cell by cell.
        let cells = match expr.kind {
            ExprKind::List(items, _) => items.len(),
            ExprKind::Text(text) => text.chars().count(),
            _ => 1,
        };
        self.nested(cells.max(1), expr.span, |resolver| resolver.pattern_here(expr, binder))
    }

    fn pattern_here(&mut self, expr: &Expr<'a>, binder: &mut Binder<'a>) -> Term<'a> {
        let span = expr.span;
        if let Some(term) = self.literal(expr) {
            return term;
        }
        let kind = match expr.kind {
            ExprKind::Variable(name) if self.is_anonymous(name) => TermKind::Wildcard,
            ExprKind::Variable(text) => TermKind::Variable(self.bind(Name { text, span }, binder)),
            ExprKind::As(name, inner) if self.is_anonymous(name.text) => return self.pattern(inner, binder),
            ExprKind::As(name, inner) => {
                let (variable, inner) = (self.bind(*name, binder), self.pattern(inner, binder));
                TermKind::As(variable, self.one(inner))
            }
            ExprKind::List(items, tail) => {
                let (items, tail) = (self.patterns(items, binder), tail.map(|tail| self.pattern(tail, binder)));
                TermKind::List(items, tail.map(|tail| self.one(tail)))
            }
            ExprKind::Tuple(components) => TermKind::Tuple(self.patterns(components, binder)),
            ExprKind::Chain(operands, operators) => match self.group(operands, operators) {
                Some(tree) => return self.pattern_here(&tree, binder),
                None => TermKind::Error,
            },
            ExprKind::Binary(Name { text: "+", .. }, [variable @ Expr { kind: ExprKind::Variable(_), .. }, offset])
                if binder.binds == Binds::Arguments
                    && matches!(offset.kind, ExprKind::Number(digits) if !literal::is_decimal(digits)) =>
            {
                self.offset_pattern(variable, offset, span, binder)
            }
            _ => return self.application_pattern(expr, binder),
        };
        Term { kind, span }
    }

    fn bind(&mut self, name: Name<'a>, binder: &mut Binder<'a>) -> Variable {
        let earlier = self.scope.get(name.text).copied();
        match earlier.filter(|earlier| earlier.0 as usize >= binder.from) {
            Some(first) if binder.binds == Binds::Arguments => {
                let again = self.new_variable("", name.span);
                self.use_variable(name.text, name.span);
                let sides = [first, again].map(|side| Term { kind: TermKind::Variable(side), span: name.span });
                binder.tests.push(self.implied("==", Role::Implied, &sides, name.span));
                return again;
            }
            Some(first) => {
                let (message, label, help) = if self.free.binary_search(&first).is_ok() {
                    ("is used before it is defined", "used here", "bindings go in order and are not recursive")
                } else {
                    (
                        "is bound already",
                        "bound here",
                        "choose another name; to compare the two, use `==` in a condition",
                    )
                };
                let problem = Problem::error(name.span, format!("`{}` {message}", abridged(name.text)));
                self.fail(problem.related(self.locals[first.0 as usize].span, label).help(help));
            }
            None => {}
        }
        let variable = self.new_variable(name.text, name.span);
        self.scope.insert(name.text, variable);
        self.shadowed.push((name.text, earlier));
        variable
    }

    /// `N+K` matches any `A`, with `N = A - K` and the test `N >= 0`.
    fn offset_pattern(
        &mut self,
        variable: &Expr<'a>,
        offset: &Expr<'a>,
        span: Span,
        binder: &mut Binder<'a>,
    ) -> TermKind<'a> {
        let term = |kind| Term { kind, span };
        let whole = TermKind::Variable(self.new_variable("", span));
        let (part, offset) = (self.pattern(variable, binder), self.pattern(offset, binder));
        let part = match part.kind {
            TermKind::Wildcard => term(TermKind::Variable(self.new_variable("", span))),
            _ => part,
        };
        binder.definitions.push((part, self.implied("-", Role::Implied, &[term(whole), offset], span)));
        binder.tests.push(self.implied(">=", Role::Implied, &[part, term(TermKind::Whole(Number::Integer(0)))], span));
        whole
    }

    /// A constructor with arguments, or a function with fewer than it takes.
    fn application_pattern(&mut self, expr: &Expr<'a>, binder: &mut Binder<'a>) -> Term<'a> {
        let span = expr.span;
        let Some((name, arguments, flipped)) = spine(expr) else {
            let help = match expr.kind {
                ExprKind::Apply(Expr { kind: ExprKind::Variable(_), .. }, _) => {
                    "a variable cannot be applied here; a constructor begins with a small letter"
                }
                _ => "a pattern is made of variables, literals, constructors and partial applications",
            };
            return self.fail(Problem::error(span, "this is not a pattern").help(help));
        };
        let arguments = self.patterns(&arguments, binder);
        if flipped {
            let operator = self.matched(name, &[], name.span);
            let arguments = [&[operator], arguments].concat();
            return match arguments.len() {
                count @ ..3 => self.implied("flip", Role::Matched(count as u8), &arguments, span),
                _ => self.fail(Problem::error(span, "a pattern cannot call a function")),
            };
        }
        self.matched(name, arguments, span)
    }

    fn matched(&mut self, name: Name<'a>, arguments: &'a [Term<'a>], span: Span) -> Term<'a> {
        let could_be_variable = arguments.is_empty() && name.text.starts_with(char::is_alphabetic);
        let capitalise = || format!("a variable begins with a capital: `{}`", abridged(&capitalised(name.text)));
        let Some(symbol) = self.find(name.text) else {
            let mut problem = self.unknown_name(name);
            if could_be_variable {
                problem =
                    if problem.help.is_some() && name.text.len() > 3 { problem } else { problem.help(capitalise()) };
                let variable = self.new_variable(name.text, span);
                self.shadowed.push((name.text, self.scope.insert(name.text, variable)));
            }
            return self.fail(problem);
        };
        let (arity, is_constructor) = (self.program.arity(symbol), self.program.module.symbol(symbol).is_constructor());
        if arguments.len() < arity + usize::from(is_constructor) {
            return self.symbol(symbol, name.span, Role::Matched(arguments.len() as u8), arguments, span);
        }
        let problem = if is_constructor {
            Problem::error(span, format!("`{}` takes {}", name.text, counted(arity, "argument")))
                .label(format!("here it has {}", counted(arguments.len(), "argument")))
        } else {
            let help =
                if could_be_variable { capitalise() } else { "match a variable, and compare it in a condition".into() };
            Problem::error(span, format!("a pattern cannot call the function `{}`", name.text)).help(help)
        };
        self.fail(problem.related(self.program.details(symbol).span, "defined here"))
    }

    /// The error for a binding that tries to define a function.
    pub(super) fn local_function(&mut self, left: &Expr<'a>) -> Option<Problem> {
        let (name, arguments, _) = spine(left).filter(|(name, ..)| name.text.starts_with(char::is_alphabetic))?;
        if arguments.is_empty() || self.find(name.text).is_some() {
            return None;
        }
        let variable = self.new_variable(name.text, name.span);
        self.shadowed.push((name.text, self.scope.insert(name.text, variable)));
        let help = format!("define it at the top level, or bind a lambda: `{} = \\X -> ...`", capitalised(name.text));
        Some(Problem::error(left.span, "there are no local functions").help(help))
    }
}

/// The name that is applied, its arguments, and whether it is a right section, which stands for `flip`.
fn spine<'a>(expr: &Expr<'a>) -> Option<(Name<'a>, Vec<Expr<'a>>, bool)> {
    let mut head = expr.unparenthesised();
    let mut reversed = Vec::new();
    while let ExprKind::Apply(function, arguments) = head.kind {
        reversed.extend(arguments.iter().rev());
        head = function.unparenthesised();
    }
    let (name, first): (_, &[Expr]) = match head.kind {
        ExprKind::Name(text) => (Name { text, span: head.span }, &[]),
        ExprKind::Binary(name, operands) => (*name, operands),
        ExprKind::Chain(operands, [name]) => (*name, operands),
        ExprKind::LeftSection(operand, name) | ExprKind::RightSection(name, operand) => {
            (*name, std::slice::from_ref(operand))
        }
        _ => return None,
    };
    let arguments = first.iter().copied().chain(reversed.into_iter().rev()).collect();
    Some((name, arguments, matches!(head.kind, ExprKind::RightSection(..))))
}

fn capitalised(word: &str) -> String {
    word[..1].to_uppercase() + &word[1..]
}
