//! Chains of operators: grouping them by the fixities in scope, and warning where the result may surprise.

use super::{Author, Resolver};
use crate::problem::{Problem, abridged};
use crate::syntax::habits;
use crate::syntax::precedence::{self, DEFAULT_FIXITY};
use crate::syntax::tree::{Expr, ExprKind, Name};

const ARITHMETIC: [&str; 11] = ["+", "-", "*", "/", "^", "**", "#+", "#-", "#*", "#/", "#&"];
/// These are meant to bind loosely.
const BRIDGES: [&str; 2] = ["#==", "#/=="];

impl<'a> Resolver<'a, '_> {
    /// `None` after an error.
    pub(super) fn group(&mut self, operands: &[Expr<'a>], operators: &'a [Name<'a>]) -> Option<Expr<'a>> {
        let (program, scope) = (&*self.program, self.name_scope());
        let is_comment =
            |name: &&Name| habits::is_haskell_comment(name.text) && program.own_symbol(name.text).is_none();
        if let Some(dashes) = operators.iter().find(is_comment) {
            self.fail(Problem::error(dashes.span, "`--` does not begin a comment").help(habits::COMMENTS));
            return None;
        }
        let [first, second] =
            match precedence::group(program.arena, operands, operators, |name| program.fixity(name, scope)) {
                Ok(tree) => return Some(tree),
                Err(repeated) => repeated,
            };
        let written = self.program.sources.slice(second.span);
        let problem = if self.find(second.text).is_none() {
            self.unknown_name(first)
        } else {
            let help = match self.program.declared_fixity(second.text, scope) {
                Some(_) => "add parentheses, or write two conditions".into(),
                None => format!("add parentheses, or declare how it groups, as in: infixl 40 {written}"),
            };
            let message = format!("`{}` does not associate, so it cannot be repeated", second.text);
            Problem::error(second.span, message).related(first.span, "first used here").help(help)
        };
        self.fail(problem);
        None
    }

    /// An operator without a fixity binds more loosely than arithmetic, and than the library's operator of its name.
    pub(super) fn warn_of_precedence(&mut self, operator: &Name<'a>, operands: &[Expr<'a>; 2]) {
        let (program, scope) = (&*self.program, self.name_scope());
        let inner =
            |operand: &Expr<'a>| if let ExprKind::Binary(inner, _) = operand.kind { Some(inner.text) } else { None };
        if self.author == Author::Library
            || operands.iter().all(|operand| inner(operand).is_none())
            || program.declared_fixity(operator.text, scope).is_some()
            || BRIDGES.contains(&operator.text)
        {
            return;
        }
        let hidden = program.library_fixity(operator.text);
        let surprises = |inner: &str| match hidden {
            Some(hidden) => (DEFAULT_FIXITY.level + 1..hidden.level).contains(&program.fixity(inner, scope).level),
            None => ARITHMETIC.contains(&inner),
        };
        if !operands.iter().filter_map(inner).any(surprises) {
            return;
        }
        let [left, right] = operands.map(|operand| {
            let text = abridged(program.sources.slice(operand.span));
            if inner(&operand).is_some() { format!("({text})") } else { text }
        });
        let written = program.sources.slice(operator.span);
        let message = format!("`{}` has no declared fixity, so it binds loosely", operator.text);
        let warning = Problem::warning(operator.span, message)
            .label(format!("this is read as {left} {written} {right}"))
            .help("add parentheses to say what you mean, or declare a fixity with `infixl` or `infixr`");
        self.program.problems.push(warning);
    }
}
