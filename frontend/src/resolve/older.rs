//! Calls of the FD library as they were written before TOY 2.3. Each would be a type error if taken as it stands.

use toy_bytecode::Scope;

use super::Resolver;
use super::term::{Role, Term, TermKind};
use crate::source::Span;

impl<'a> Resolver<'a, '_> {
    /// The call as it is written today, if it is one of those.
    pub(super) fn older_call(&mut self, function: Term<'a>, arguments: &[Term<'a>], span: Span) -> Option<Term<'a>> {
        let is = |name, term: &Term<'a>| self.is_library_name(name, term);
        let mut arguments_now = match arguments {
            // `all` became `each`, which is the default.
            [Term { kind: TermKind::List(options, tail), span }, ..]
                if is("labeling", &function) && options.iter().any(|option| is("all", option)) =>
            {
                let others: Vec<_> = options.iter().copied().filter(|option| !is("all", option)).collect();
                vec![Term { kind: TermKind::List(self.all(&others), *tail), span: *span }]
            }
            // A distance was a plain number, or `sup`.
            [Term { kind: TermKind::Tuple([first, second, distance]), span }] if is("d", &function) => {
                let distance = match distance.kind {
                    TermKind::Whole(_) => self.implied("lift", Role::Implied, &[*distance], distance.span),
                    _ if is("sup", distance) => self.implied("superior", Role::Implied, &[], distance.span),
                    _ => return None,
                };
                vec![Term { kind: TermKind::Tuple(self.all(&[*first, *second, distance])), span: *span }]
            }
            [counter, value] if is("fd_statistics", &function) => {
                let count = self.implied("fd_statistics'", Role::Implied, &[*counter], span);
                return Some(self.implied("==", Role::Implied, &[count, *value], span));
            }
            _ => return None,
        };
        arguments_now.extend(&arguments[1..]);
        let TermKind::Symbol(mention, _) = function.kind else { return None };
        Some(Term { kind: TermKind::Symbol(mention, self.all(&arguments_now)), span })
    }

    fn is_library_name(&self, name: &str, term: &Term<'a>) -> bool {
        let TermKind::Symbol(mention, []) = term.kind else { return false };
        let symbol = self.program.module.symbol(mention.symbol);
        symbol.scope == Scope::Library && symbol.name == name
    }
}
