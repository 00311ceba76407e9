//! The checked program: what inference hands to code generation.
//!
//! Names are resolved and types are gone, except that a function which serves `int` and `real` alike takes one hidden
//! leading argument for each numeric type variable that matters to it: 0 for `int`, 1 for `real`. Here those are ordinary
//! variables and integers. Sections, comprehensions, `do`, n+k patterns and repeated variables are desugared.

use toy_bytecode::{Place, SymbolId};

/// Numbered from 0 within a rule, lambdas included; each is bound in one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub u32);

/// A function's rules, in the order of the text. All have as many patterns as the symbol has arguments.
#[derive(Clone, Copy, Debug)]
pub struct Function<'a> {
    pub rules: &'a [Rule<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Rule<'a> {
    pub patterns: &'a [Pattern<'a>],
    /// Holds the rule's free variables, `where` bindings and conditions too.
    pub body: &'a Expr<'a>,
    /// Indexed by `Variable`; empty for those that the source does not name.
    pub names: &'a [&'a str],
    pub place: Place,
}

#[derive(Clone, Copy, Debug)]
pub enum Pattern<'a> {
    Wildcard,
    Variable(Variable),
    As(Variable, &'a Pattern<'a>),
    Number(Number<'a>),
    Char(char),
    /// A constructor, or a function with too few arguments, its hidden ones among them as wildcards.
    Term(SymbolId, &'a [Pattern<'a>]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Number<'a> {
    Integer(i64),
    /// Any other, in lowest terms, with magnitudes as in `Constant::Number`.
    Ratio {
        negative: bool,
        numerator: &'a [u8],
        denominator: &'a [u8],
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub place: Place,
}

#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    Variable(Variable),
    Number(Number<'a>),
    Char(char),
    Text(&'a str),
    /// Items and an optional tail: flat, so that a long literal does not nest.
    List(&'a [Expr<'a>], Option<&'a Expr<'a>>),
    /// Any symbol with any number of arguments, the hidden ones first: too few, just enough or too many.
    Symbol(SymbolId, &'a [Expr<'a>]),
    /// Something other than a symbol, applied to at least one argument.
    Apply(&'a Expr<'a>, &'a [Expr<'a>]),
    /// The body is entered once there is an argument for every pattern.
    Lambda(&'a [Pattern<'a>], &'a Expr<'a>),
    /// Without the last part it fails when the condition is false.
    If(&'a Expr<'a>, &'a Expr<'a>, Option<&'a Expr<'a>>),
    /// Lazy, shared, in order and not recursive. A pattern is matched when one of its variables is first demanded.
    Let(&'a [(Pattern<'a>, Expr<'a>)], &'a Expr<'a>),
    /// The variables are new and free.
    Exists(&'a [Variable], &'a Expr<'a>),
    /// Each condition must be `true`, from left to right; then the value.
    Guard(&'a [Expr<'a>], &'a Expr<'a>),
}
