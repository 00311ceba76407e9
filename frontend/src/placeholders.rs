//! Sets aside what a copy of one of the original's solver libraries declares.
//!
//! The original's solvers are written in Prolog. Its `cflpfd.toy` and the like give their types, and rules that only
//! hold their places. Such a file lies beside many old programs, and would hide our library.

use std::path::Path;

use hashbrown::{HashMap, HashSet};

use crate::names::Program;
use crate::source::{File, Span};
use crate::syntax::tree::{Declaration, Expr, ExprKind, Name, Rule};

/// `misc.toy` is not among them, since its rules are real.
const FILES: [&str; 4] = ["basic.toy", "cflpfd.toy", "cflpr.toy", "miscfd.toy"];
/// What the original's files declare, and our library leaves out.
const LEFT_OUT: [&str; 5] = ["isin", "minimum", "fd_global", "init_fd", "end_fd"];
/// A file with so many of the solvers' functions is a copy, whatever its rules look like.
const NAMES_OF_A_COPY: usize = 10;

/// What else a copy declares stays, since its owner may have added to it.
pub fn set_aside<'a>(program: &Program<'a>, mut declarations: Vec<Declaration<'a>>) -> Vec<Declaration<'a>> {
    let copies = copies(program, &declarations);
    if copies.is_empty() {
        return declarations;
    }
    let is_in_copy = |name: &Name| suspect(program, name.span).is_some_and(|file| copies.contains(&file));
    let stays = |name: &Name| !is_in_copy(name) || !program.library_offers(name.text) && !LEFT_OUT.contains(&name.text);
    declarations.retain_mut(|declaration| match declaration {
        Declaration::Fixity(_, names) | Declaration::Signature { names, .. } => {
            *names = program.arena.alloc_slice_copy(&names.iter().copied().filter(stays).collect::<Vec<_>>());
            !names.is_empty()
        }
        Declaration::Rule(rule) => stays(&rule.name),
        Declaration::Type(declared) => !is_in_copy(&declared.name) || !program.library_offers_type(declared.name.text),
        Declaration::Include { .. } | Declaration::Damaged(_) => true,
    });
    declarations
}

/// The start of the file that holds the span, if it is included and is named like one of the original's.
fn suspect(program: &Program, span: Span) -> Option<u32> {
    let is_named_so =
        |file: &&File| Path::new(&file.name).file_name().is_some_and(|it| FILES.iter().any(|&name| it == name));
    program.sources.file(span).filter(|file| !file.is_first()).filter(is_named_so).map(|file| file.text.base)
}

/// The suspects that only hold the place of some function of the solvers, or that declare many. Other functions are no
/// sign of a copy unless they are `primitive`, since anyone may write `id X = X`.
fn copies(program: &Program, declarations: &[Declaration]) -> HashSet<u32> {
    let is_solvers = |name: &Name| matches!(program.library_file(name.text), Some("fd.toy" | "real.toy"));
    // For each suspect, whether each function has a real rule.
    let mut files: HashMap<u32, HashMap<&str, bool>> = HashMap::new();
    for declaration in declarations {
        let (names, is_real) = match declaration {
            Declaration::Signature { names, .. } => (*names, false),
            Declaration::Rule(rule) => (std::slice::from_ref(&rule.name), !is_placeholder(rule)),
            _ => continue,
        };
        let is_primitive = matches!(declaration, Declaration::Signature { primitive: true, .. });
        for name in names {
            if let Some(file) = suspect(program, name.span)
                && (is_solvers(name) || is_primitive && program.library_offers(name.text))
            {
                *files.entry(file).or_default().entry(name.text).or_default() |= is_real;
            }
        }
    }
    files.retain(|_, functions| functions.len() >= NAMES_OF_A_COPY || functions.values().any(|is_real| !is_real));
    files.into_keys().collect()
}

/// It looks at no argument, and gives a constant, a variable, or a call of itself.
fn is_placeholder(rule: &Rule) -> bool {
    let is_trivial = |expr: &Expr| match expr.unparenthesised().kind {
        ExprKind::Variable(_) | ExprKind::Name(_) | ExprKind::Number(_) | ExprKind::List([], None) => true,
        ExprKind::Apply(&Expr { kind: ExprKind::Name(name), .. }, _)
        | ExprKind::Chain(_, &[Name { text: name, .. }]) => name == rule.name.text,
        _ => false,
    };
    rule.patterns.iter().all(|pattern| matches!(pattern.unparenthesised().kind, ExprKind::Variable(_)))
        && rule.bindings.is_empty()
        && rule.conditions.iter().chain(rule.body).all(is_trivial)
}
