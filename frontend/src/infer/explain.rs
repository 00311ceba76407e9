//! Type errors: both sides of the clash in the user's own names, where each came from, and a hint.

use toy_bytecode::{SymbolId, TypeId};

use super::check::Checker;
use crate::names::Program;
use crate::problem::{Problem, abridged, counted};
use crate::resolve::term::{Function, Mention, Role, Term, TermKind};
use crate::source::Span;
use crate::syntax::habits;
use crate::types::{Clash, Head, Node, Printer, Ty};

/// Why a term is expected to have some type.
#[derive(Clone, Copy)]
pub enum Why<'a> {
    Nothing,
    Condition,
    Tail,
    Signature(Span),
    Annotation(Span),
    Pattern(Span),
    FirstRule(Span),
    FirstBranch(Span),
    EarlierItem(Span),
    Argument { head: Span, index: usize, mention: Option<&'a Mention<'a>> },
}

pub fn too_many_patterns(program: &Program, function: &Function, allowed: usize) -> Problem {
    let (name, rule) = (&program.module.symbol(function.symbol).name, &function.rules[0]);
    Problem::error(rule.span, format!("the rules of `{name}` have more arguments than its signature"))
        .label(format!("this has {}", counted(rule.patterns.len(), "argument")))
        .related(
            program.details(function.symbol).signature.unwrap_or_default(),
            format!("this allows {}", counted(allowed, "argument")),
        )
}

impl<'a> Checker<'a, '_> {
    fn text(&self, span: Span) -> String {
        abridged(self.program.sources.slice(span).trim_matches('`'))
    }

    pub(super) fn mismatch(
        &mut self,
        term: &Term<'a>,
        expected: Ty<'a>,
        found: Ty<'a>,
        clash: Clash<'a>,
        why: Why<'a>,
    ) -> Problem {
        if self.program.problems.is_full() {
            return Problem::error(term.span, "");
        }
        let signature =
            if let Why::Argument { mention: Some(mention), .. } = why { self.signature(mention.symbol) } else { None };
        let types = &self.program.types;
        let mut printer = Printer::for_messages(&self.program.module);
        let (wanted, got) = (printer.show(expected), printer.show(found));
        let mut problem = match clash {
            Clash::TooLarge => return Problem::type_too_large(term.span),
            Clash::Infinite => Problem::error(term.span, "this would need a type that contains itself")
                .label(format!("expected `{wanted}`, found `{got}`")),
            Clash::Different(one, other) => {
                let label =
                    if is_clause(term) { "a clause gives `bool`".into() } else { format!("this has type `{got}`") };
                let mut problem = Problem::error(term.span, format!("expected `{wanted}`, found `{got}`")).label(label);
                for (side, shown) in [(expected, &wanted), (found, &got)] {
                    if matches!(side.resolved(), Node::Alias(..)) {
                        problem = problem.note(format!("`{shown}` is `{}`", printer.show(types.expose(side))));
                    }
                }
                let (this, that) = (printer.show(one), printer.show(other));
                if this == that {
                    problem =
                        problem.note(format!("there are two types named `{this}`: the program's and the library's"));
                } else if printer.show(types.expose(expected)) != this {
                    problem = problem.note(format!("they differ in `{this}` against `{that}`"));
                }
                problem.maybe_help(self.hint(term, [expected, found], [one, other], why))
            }
        };
        if let TermKind::Variable(variable) = term.kind
            && let Some((_, decided)) = self.variables[variable.0 as usize].filter(|&(_, decided)| {
                decided != term.span && !matches!(why, Why::Argument { head, .. } if head == decided)
            })
        {
            problem = problem.related(decided, format!("`{}` gets its type here", self.text(term.span)));
        }
        match why {
            Why::Nothing => problem,
            Why::Condition => problem.note("a condition has type `bool`"),
            Why::Tail => problem.note("after `|` comes the rest of the list"),
            Why::Signature(span) => problem.related(span, "expected because of this signature"),
            Why::Annotation(span) => problem.related(span, "expected because of this annotation"),
            Why::Pattern(span) => problem.related(span, "expected because of this pattern"),
            Why::FirstRule(span) => problem.related(span, "all rules have one type, and they begin here"),
            Why::FirstBranch(span) => problem.related(span, "expected because of this branch"),
            Why::EarlierItem(span) => problem.related(span, "expected because of this item"),
            Why::Argument { head, index, .. } => {
                let problem = problem.related(head, format!("in argument {} of `{}`", index + 1, self.text(head)));
                signature.into_iter().fold(problem, Problem::note)
            }
        }
    }

    fn signature(&mut self, symbol: SymbolId) -> Option<String> {
        let scheme = self.program.details(symbol).scheme?;
        let (_, ty) = self.program.types.instantiate(scheme);
        let name = &self.program.module.symbol(symbol).name;
        Some(format!("`{name}` has type `{}`", Printer::for_messages(&self.program.module).show(ty)))
    }

    fn hint(
        &self,
        term: &Term<'a>,
        [expected, found]: [Ty<'a>; 2],
        parts: [Ty<'a>; 2],
        why: Why<'a>,
    ) -> Option<String> {
        let types = &self.program.types;
        let missing = types.arrows(found).saturating_sub(types.arrows(expected));
        let is_string = |ty: Ty<'a>| matches!(ty, Node::Known(Head::Data(TypeId::LIST), [item]) if matches!(types.expose(item), Node::Known(Head::Char, _)));
        let hint = match parts {
            [Node::Rigid { name, .. }, _] | [_, Node::Rigid { name, .. }] => match habits::capitalised(name) {
                Some(meant) => {
                    return Some(format!("did you mean `{meant}`? With a capital, `{name}` is a type variable"));
                }
                None => return Some(format!("the signature promises that `{name}` can be any type")),
            },
            _ if missing > 0 => match why {
                Why::Argument { head, index: 0, .. } if self.text(head) == "-" => {
                    "a negative argument needs parentheses: `f (-1)`"
                }
                _ => return Some(format!("`{}` still needs {}", self.text(term.span), counted(missing, "argument"))),
            },
            _ if types.arrows(expected) > 0 => return None,
            [Node::Known(Head::Real, _), Node::Known(Head::Int, _)] => {
                "`toReal` makes a `real` of an `int`; `#==` links two unknowns"
            }
            [Node::Known(Head::Int, _), Node::Known(Head::Real, _)] => match term.kind {
                TermKind::Symbol(mention, _) if self.text(mention.span) == "/" => {
                    "`/` gives a `real`; `div` divides integers"
                }
                _ => "`int` and `real` do not mix: convert with `toReal`, or with `round`, `floor` or `trunc`",
            },
            [Node::Known(Head::Char, _), other] | [other, Node::Known(Head::Char, _)] if is_string(other) => {
                "'a' is a character, and \"a\" a list of them"
            }
            _ if matches!(why, Why::Condition) => "to get at its value, compare it with a variable: `... == X`",
            _ => return None,
        };
        Some(hint.into())
    }

    pub(super) fn too_many_arguments(
        &self,
        call: &Term,
        function: Ty<'a>,
        head: Span,
        allowed: usize,
        extra: &Term,
    ) -> Problem {
        let name = self.text(head);
        let message = match allowed {
            0 => format!("`{name}` is not a function, but it is given an argument"),
            _ => format!("`{name}` takes {}, but it is given more", counted(allowed, "argument")),
        };
        let sources = &self.program.sources;
        let help = if sources.place(extra.span).line > sources.place(head).line {
            "an indented line continues the one above; is a comma missing?"
        } else {
            "is a comma, an operator or a pair of parentheses missing?"
        };
        Problem::error(Span { start: extra.span.start, end: call.span.end.max(extra.span.end) }, message)
            .related(head, format!("this has type `{}`", Printer::for_messages(&self.program.module).show(function)))
            .help(help)
    }

    /// `f(X, Y)` for `f X Y`, where a tuple cannot be what `f` takes first.
    pub(super) fn arguments_in_a_tuple(
        &self,
        mention: &Mention,
        arguments: &[Term],
        parameters: &[Ty<'a>],
    ) -> Option<Problem> {
        let ([Term { kind: TermKind::Tuple(components @ [_, _, ..]), span }], [parameter]) = (arguments, parameters)
        else {
            return None;
        };
        let is_other = matches!(self.program.types.expose(parameter), Node::Known(head, _) if *head != Head::Tuple);
        (is_other && self.program.arity(mention.symbol) == components.len()).then(|| {
            let name = self.text(mention.span);
            let apart: Vec<String> = (components.iter().map(|component| self.text(component.span)))
                .map(
                    |text| if text.contains(' ') && !text.starts_with(['[', '(']) { format!("({text})") } else { text },
                )
                .collect();
            Problem::error(*span, format!("`{name}` takes {}, not one tuple", counted(components.len(), "argument")))
                .help(format!(
                    "arguments follow without commas: `{}`",
                    abridged(&format!("{name} {}", apart.join(" ")))
                ))
        })
    }
}

fn is_clause(term: &Term) -> bool {
    matches!(term.kind, TermKind::Symbol(Mention { symbol: SymbolId::TRUE, role: Role::Implied, .. }, _))
}
