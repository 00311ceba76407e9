//! Checks terms against the types that their places call for, so that a clash is found at the innermost term.

use toy_bytecode::TypeId;

use super::Group;
use super::explain::Why;
use crate::core::Variable;
use crate::limits;
use crate::names::Program;
use crate::resolve::term::{Function, Mention, Role, Term, TermKind};
use crate::source::Span;
use crate::types::{Head, Node, Ty, Types};

pub struct Checker<'a, 'p> {
    pub(super) program: &'p mut Program<'a>,
    group: &'p Group<'a>,
    /// By `Variable`: its type, and the occurrence that last told more about that.
    pub(super) variables: Vec<Option<(Ty<'a>, Span)>>,
}

/// The first `count` argument types, and what is left. There are fewer if the type cannot have so many.
pub fn peel<'a>(types: &mut Types<'a>, mut ty: Ty<'a>, count: usize) -> (Vec<Ty<'a>>, Ty<'a>) {
    let mut arguments = Vec::with_capacity(count);
    while arguments.len() < count {
        let (from, to) = match types.expose(ty) {
            Node::Known(Head::Function, [from, to]) => (*from, *to),
            Node::Error => (types.error, types.error),
            _ => {
                let (from, to) = (types.fresh(false), types.fresh(false));
                if types.unify(ty, types.function(&[from], to)).is_err() {
                    break;
                }
                (from, to)
            }
        };
        arguments.push(from);
        ty = to;
    }
    (arguments, ty)
}

impl<'a, 'p> Checker<'a, 'p> {
    pub fn new(program: &'p mut Program<'a>, group: &'p Group<'a>) -> Self {
        Self { program, group, variables: Vec::new() }
    }

    pub fn rules(&mut self, function: &Function<'a>, arguments: &[Ty<'a>], result: Ty<'a>, signature: Option<Span>) {
        for (index, rule) in function.rules.iter().enumerate() {
            let why = match signature {
                Some(signature) => Why::Signature(signature),
                None if index > 0 => Why::FirstRule(function.rules[0].span),
                None => Why::Nothing,
            };
            self.variables.clear();
            self.variables.resize(rule.names.len(), None);
            rule.patterns.iter().zip(arguments).for_each(|(pattern, ty)| self.check(pattern, ty, why));
            self.check(&rule.body, result, why);
        }
    }

    fn check(&mut self, term: &Term<'a>, expected: Ty<'a>, why: Why<'a>) {
        limits::deeper(|| self.check_here(term, expected, why));
    }

    fn infer(&mut self, term: &Term<'a>) -> Ty<'a> {
        let ty = self.program.types.fresh(false);
        self.check(term, ty, Why::Nothing);
        ty
    }

    fn check_here(&mut self, term: &Term<'a>, expected: Ty<'a>, why: Why<'a>) {
        let types = &mut self.program.types;
        let found = match term.kind {
            TermKind::Variable(variable) => return self.variable(variable, term, expected, why),
            TermKind::As(variable, inner) => {
                self.variable(variable, term, expected, why);
                return self.check(inner, expected, why);
            }
            TermKind::Wildcard => return,
            TermKind::Error => types.error,
            TermKind::Whole(_) => match types.expose(expected) {
                Node::Known(Head::Int | Head::Real, _) => return,
                Node::Unknown(unknown) if unknown.numeric => return,
                _ => types.fresh(true),
            },
            TermKind::Decimal(_) => types.real,
            TermKind::Char(_) => types.char,
            TermKind::Text(_) => types.list(types.char),
            TermKind::List(items, tail) => return self.list(term, items, tail, expected, why),
            TermKind::Tuple(components) => {
                let head = if components.is_empty() { Head::Data(TypeId::UNIT) } else { Head::Tuple };
                let (parts, clash) = self.shape(expected, head, components.len());
                let inner = if clash.is_some() { Why::Nothing } else { why };
                components.iter().zip(parts).for_each(|(component, ty)| self.check(component, ty, inner));
                let Some(found) = clash else { return };
                found
            }
            TermKind::Symbol(mention, arguments) => {
                let function = self.mention(mention);
                return self.call(term, (function, mention.span), Some(mention), arguments, expected, why);
            }
            TermKind::Apply(function, arguments) => {
                let ty = self.infer(function);
                return self.call(term, (ty, function.span), None, arguments, expected, why);
            }
            TermKind::Lambda(patterns, body) => match peel(types, expected, patterns.len()) {
                (arguments, result) if arguments.len() == patterns.len() => {
                    patterns.iter().zip(arguments).for_each(|(pattern, ty)| self.check(pattern, ty, why));
                    return self.check(body, result, why);
                }
                _ => {
                    let arguments: Vec<Ty> = patterns.iter().map(|pattern| self.infer(pattern)).collect();
                    let result = self.infer(body);
                    self.program.types.function(&arguments, result)
                }
            },
            TermKind::If(condition, yes, no) => {
                let other = if is_open(types, expected) { Why::FirstBranch(yes.span) } else { why };
                self.check(condition, self.program.types.bool, Why::Condition);
                self.check(yes, expected, why);
                return no.into_iter().for_each(|no| self.check(no, expected, other));
            }
            TermKind::Let(bindings, body) => {
                for (pattern, value) in bindings {
                    let ty = self.infer(pattern);
                    self.check(value, ty, Why::Pattern(pattern.span));
                }
                return self.check(body, expected, why);
            }
            TermKind::Exists(_, body) => return self.check(body, expected, why),
            TermKind::Guard(conditions, body) => {
                conditions.iter().for_each(|condition| self.check(condition, self.program.types.bool, Why::Condition));
                return self.check(body, expected, why);
            }
            TermKind::Annotated(inner, &(scheme, span)) => {
                let (_, ty) = types.instantiate(scheme);
                self.check(inner, ty, Why::Annotation(span));
                ty
            }
        };
        self.require(term, expected, found, why);
    }

    fn require(&mut self, term: &Term<'a>, expected: Ty<'a>, found: Ty<'a>, why: Why<'a>) {
        if let Err(clash) = self.program.types.unify(expected, found) {
            let problem = self.mismatch(term, expected, found, clash, why);
            self.program.problems.push(problem);
        }
    }

    fn variable(&mut self, variable: Variable, term: &Term<'a>, expected: Ty<'a>, why: Why<'a>) {
        let Some((ty, _)) = self.variables[variable.0 as usize] else {
            return self.variables[variable.0 as usize] = Some((expected, term.span));
        };
        let before = ty.resolved();
        self.require(term, expected, ty, why);
        let after = ty.resolved();
        let has_learnt = before.unknown().is_some_and(|was| after.unknown().is_none_or(|is| is.numeric != was.numeric));
        if has_learnt {
            self.variables[variable.0 as usize] = Some((after, term.span));
        }
    }

    /// The parts of `expected` as a type with this head. If it is no such type: new unknowns, and the type of those.
    fn shape(&mut self, expected: Ty<'a>, head: Head, count: usize) -> (&'a [Ty<'a>], Option<Ty<'a>>) {
        let types = &mut self.program.types;
        match types.expose(expected) {
            Node::Known(other, parts) if *other == head && parts.len() == count => (parts, None),
            _ => {
                let parts: Vec<Ty> = (0..count).map(|_| types.fresh(false)).collect();
                let made = types.known(head, &parts);
                (made.parts(), types.unify(expected, made).is_err().then_some(made))
            }
        }
    }

    fn list(&mut self, term: &Term<'a>, items: &[Term<'a>], tail: Option<&Term<'a>>, expected: Ty<'a>, why: Why<'a>) {
        let (parts, clash) = self.shape(expected, Head::Data(TypeId::LIST), 1);
        let mut item_why = why;
        for item in items {
            let was_open = is_open(&self.program.types, parts[0]);
            self.check(item, parts[0], item_why);
            if was_open {
                item_why = Why::EarlierItem(item.span);
            }
        }
        if let Some(tail) = tail {
            self.check(tail, clash.unwrap_or(expected), Why::Tail);
        }
        if let Some(found) = clash {
            self.require(term, expected, found, why);
        }
    }

    fn mention(&mut self, mention: &Mention<'a>) -> Ty<'a> {
        if let Some(ty) = self.group.get(&mention.symbol) {
            return ty;
        }
        let scheme = self.program.details(mention.symbol).scheme.unwrap_or_else(|| self.program.types.unchecked());
        let (instance, ty) = self.program.types.instantiate(scheme);
        mention.instance.set(instance);
        ty
    }

    fn call(
        &mut self,
        term: &Term<'a>,
        (function, head): (Ty<'a>, Span),
        mention: Option<&'a Mention<'a>>,
        arguments: &[Term<'a>],
        expected: Ty<'a>,
        why: Why<'a>,
    ) {
        let errors = self.program.problems.errors();
        let (parameters, result) = peel(&mut self.program.types, function, arguments.len());
        let misuse = match arguments.get(parameters.len()) {
            Some(extra) => Some(self.too_many_arguments(term, function, head, parameters.len(), extra)),
            None => mention.and_then(|mention| self.arguments_in_a_tuple(mention, arguments, &parameters)),
        };
        if let Some(problem) = misuse {
            self.program.problems.push(problem);
            return arguments.iter().for_each(|argument| _ = self.infer(argument));
        }
        // The result goes first, to tell what the arguments should be. If it cannot fit, they make the message exact.
        let fits = self.program.types.unify(expected, result).is_ok();
        // Lambdas go last, when the most is known of their variables.
        for lambdas in [false, true] {
            for (index, (argument, parameter)) in arguments.iter().zip(&parameters).enumerate() {
                if matches!(argument.kind, TermKind::Lambda(..)) == lambdas {
                    let is_implied = mention.is_some_and(|mention| mention.role == Role::Implied);
                    let why = if is_implied { Why::Nothing } else { Why::Argument { head, index, mention } };
                    self.check(argument, parameter, why);
                }
            }
        }
        if !fits && self.program.problems.errors() == errors {
            self.require(term, expected, result, why);
        }
    }
}

fn is_open<'a>(types: &Types<'a>, ty: Ty<'a>) -> bool {
    types.expose(ty).unknown().is_some_and(|unknown| !unknown.numeric)
}
