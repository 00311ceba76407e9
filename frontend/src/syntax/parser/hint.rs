//! Syntax errors: what was expected, and a guess at what the writer meant.

use super::Parser;
use crate::problem::{Problem, abridged};
use crate::syntax::habits;
use crate::syntax::layout::Unit;
use crate::syntax::token::{Kind, Token};

impl Parser<'_, '_> {
    pub(super) fn ending(&self) -> &'static str {
        if self.unit == Unit::Goal { "the end of the goal" } else { "the end of the declaration" }
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Problem {
        let found = match self.peek() {
            Kind::End => self.ending().into(),
            Kind::CloseBlock | Kind::Semicolon if self.spelling().is_empty() => "the end of the line".into(),
            _ => format!("`{}`", abridged(self.spelling())),
        };
        Problem::error(self.span(), format!("expected {wanted}, found {found}")).maybe_help(self.hint(wanted))
    }

    fn read_so_far(&self) -> &[Token] {
        &self.tokens[self.first..self.at]
    }

    fn hint(&self, wanted: &str) -> Option<&'static str> {
        let has = |kind| self.read_so_far().iter().any(|token| token.kind == kind);
        let previous = self.read_so_far().last().map(|token| token.kind);
        let wants_name = wanted.contains("name") || wanted.contains("expression") || wanted.contains("a declaration");
        let spans_lines = self.read_so_far().iter().skip(1).any(|token| token.begins_line);
        let rest = self.tokens[self.at..].iter().take_while(|token| token.kind != Kind::End);
        Some(match self.peek() {
            _ if previous == Some(Kind::CloseBlock) && self.tokens[self.at].begins_line => {
                "the bindings of a block all begin in one column (a tab counts as 8)"
            }
            _ if has(Kind::HasType) && rest.take(20).any(|token| self.text.slice(token.span) == "=>") => {
                "there are no type classes"
            }
            Kind::Equals if wanted == "an expression" => return None,
            Kind::Equals if self.unit == Unit::Goal || has(Kind::Neck) || has(Kind::Provided) || wanted == "`then`" => {
                "equality is written `==`"
            }
            Kind::Equals | Kind::Neck | Kind::HasType if spans_lines => {
                "a line that is indented further continues the one above; begin this one in the same column"
            }
            Kind::Equals => "equality is written `==`",
            Kind::Neck if has(Kind::Equals) => "the conditions of a rule with `=` follow `<==`",
            Kind::Neck if previous.is_none() => "there are no directives; the whole library is always in scope",
            Kind::Provided if has(Kind::Where) => "`where` comes last, after the conditions",
            Kind::Provided if has(Kind::Neck) || has(Kind::Provided) => "put a comma between conditions",
            Kind::From if has(Kind::Bar) => "a comprehension has a double bar: `[X * X || X <- Xs]`",
            Kind::From => "symbols that touch form one token; for a comparison write `< -`",
            Kind::DoubleBar => "\"or\" is written `\\/`",
            Kind::Dots if wanted == "`]`" => "a range has no step; write `[2 * X || X <- [1..5]]`",
            Kind::Dots | Kind::In if wanted != "an expression" => "a domain is given by `domain [X] Low High`",
            Kind::Semicolon if !self.spelling().is_empty() => "for alternatives write several rules, or use `//`",
            Kind::Comma if wanted == self.ending() && has(Kind::Equals) => "conditions follow `<==`",
            Kind::Variable if wanted.contains("name") => "the names of types and functions begin with a small letter",

            Kind::Operator if self.spelling() == "!" => return habits::foreign_name("!"),
            Kind::Operator if wanted == "an expression" => return habits::foreign_name(self.spelling()),
            Kind::Operator if has(Kind::Data) => "a constructor that is an operator begins with `:`",
            Kind::OpenBrace if has(Kind::Data) => "there are no records; list the types of the fields",
            Kind::OpenBrace if wanted == "an expression" => "constraints on reals need no braces",
            Kind::If | Kind::Let | Kind::Do => "as an argument this needs parentheses",
            Kind::Data | Kind::Type | Kind::Include | Kind::Primitive | Kind::Infix | Kind::Subtypes => {
                "this word is reserved"
            }
            Kind::In | Kind::Then | Kind::Else if wants_name && previous.is_none() => "this word is reserved",
            _ => return None,
        })
    }

    /// For a left side that nothing of a rule follows.
    pub(super) fn missing_arrow(&self) -> Problem {
        let problem = self.unexpected("`=` or `:-`");
        let spellings = || self.read_so_far().iter().map(|token| self.text.slice(token.span));
        if let Some(joined) = spellings().find(|spelling| matches!(*spelling, "=-" | "=\\" | ":--" | "->-")) {
            return problem.maybe_help(habits::run_together(joined));
        }
        problem.maybe_help(match (spellings().next().unwrap_or_default(), self.peek()) {
            ("import" | "module", _) => {
                Some("the library is always in scope; other files are read by `include \"f.toy\"`")
            }
            ("class" | "instance", _) => Some("there are no type classes"),
            (_, Kind::Bar) => Some(habits::GUARDS),
            (_, Kind::End) if self.tokens[..self.first].last().is_some_and(|end| self.text.slice(end.span) == ";") => {
                Some("`;` ends a declaration; for alternatives write several rules, or use `//`")
            }
            (_, Kind::End) => Some("a fact is written with `:- true`; a continued line must be indented"),
            (_, Kind::Provided) => Some("write `f X :- conditions`, or `f X = value <== conditions`"),
            (_, Kind::HasType) => Some("a signature has only names before `::`, and they begin with a small letter"),
            _ => None,
        })
    }

    /// Some habits derail the parser only later: this points at the cause.
    pub(super) fn blame_habit(&self, problem: Problem) -> Problem {
        let through = &self.tokens[self.first..=self.at];
        let spelling = |token: &Token| self.text.slice(token.span);
        let is_comment = |token: &&Token| token.kind == Kind::Operator && habits::is_haskell_comment(spelling(token));
        let last_line = through.iter().rposition(|token| token.begins_line).unwrap_or(0);
        if let Some(dashes) = through[last_line..].iter().find(is_comment) {
            return Problem::error(dashes.span, "`--` does not begin a comment").help(habits::COMMENTS);
        }
        let word = |word: &str| through.iter().find(|token| token.kind == Kind::Word && spelling(token) == word);
        if let (Some(case), Some(_)) = (word("case"), word("of")) {
            return Problem::error(case.span, "`case` is not part of the language").help(habits::CASE);
        }
        let ends = |at: usize| self.tokens[at..].iter().find(|token| token.kind != Kind::CloseBlock);
        let is_full_stop =
            |&at: &usize| spelling(&self.tokens[at]) == "." && ends(at + 1).is_some_and(|next| next.kind == Kind::End);
        if let Some(at) = (self.at.saturating_sub(1).max(self.first)..=self.at).find(is_full_stop) {
            let is_fact = self.unit == Unit::Declarations
                && through[0].kind == Kind::Word
                && !through
                    .iter()
                    .any(|token| matches!(token.kind, Kind::Equals | Kind::Neck | Kind::Arrow | Kind::HasType));
            let help = if is_fact { "delete it; a fact is written with `:- true`" } else { "delete it" };
            return Problem::error(self.tokens[at].span, "nothing ends with a full stop").help(help);
        }
        problem
    }
}
