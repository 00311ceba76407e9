//! Rules with their names resolved and their sugar gone: what inference checks.

use std::cell::Cell;

use toy_bytecode::SymbolId;

use crate::core::{Number, Variable};
use crate::source::Span;
use crate::types::{Scheme, Ty};

pub struct Function<'a> {
    pub symbol: SymbolId,
    pub rules: Vec<Rule<'a>>,
    /// Of the functions that the rules mention.
    pub mentions: Vec<&'a Mention<'a>>,
    /// The type variables that its hidden arguments speak of. Inference fills this in.
    pub hidden: Vec<Ty<'a>>,
    /// Of its deepest term.
    pub depth: usize,
}

pub struct Rule<'a> {
    pub patterns: &'a [Term<'a>],
    pub body: Term<'a>,
    pub names: &'a [&'a str],
    pub span: Span,
}

/// One occurrence of a symbol.
pub struct Mention<'a> {
    pub symbol: SymbolId,
    pub span: Span,
    pub role: Role,
    /// What the parameters of the symbol's type are here. Inference fills this in.
    pub instance: Cell<&'a [Ty<'a>]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Written,
    /// Put in by desugaring, so messages do not name it.
    Implied,
    /// In a pattern, with so many arguments.
    Matched(u8),
}

/// An expression or a pattern.
#[derive(Clone, Copy)]
pub struct Term<'a> {
    pub kind: TermKind<'a>,
    pub span: Span,
}

/// As in `core::ExprKind`, but without hidden arguments.
#[derive(Clone, Copy)]
pub enum TermKind<'a> {
    Variable(Variable),
    /// Fits `int` and `real`.
    Whole(Number<'a>),
    Decimal(Number<'a>),
    Char(char),
    Text(&'a str),
    List(&'a [Term<'a>], Option<&'a Term<'a>>),
    Tuple(&'a [Term<'a>]),
    Symbol(&'a Mention<'a>, &'a [Term<'a>]),

    Wildcard,
    As(Variable, &'a Term<'a>),

    Apply(&'a Term<'a>, &'a [Term<'a>]),
    Lambda(&'a [Term<'a>], &'a Term<'a>),
    If(&'a Term<'a>, &'a Term<'a>, Option<&'a Term<'a>>),
    Let(&'a [(Term<'a>, Term<'a>)], &'a Term<'a>),
    Exists(&'a [Variable], &'a Term<'a>),
    Guard(&'a [Term<'a>], &'a Term<'a>),
    Annotated(&'a Term<'a>, &'a (Scheme<'a>, Span)),
    /// Already reported.
    Error,
}
