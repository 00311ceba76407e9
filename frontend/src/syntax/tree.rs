//! Syntax trees. A pattern is parsed as an expression.

use toy_bytecode::Fixity;

use crate::source::Span;

/// Without the parentheses or backquotes that may stand around it.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Declaration<'a> {
    Include {
        path: &'a str,
        span: Span,
    },
    Type(&'a TypeDeclaration<'a>),
    Fixity(Fixity, &'a [Name<'a>]),
    Signature {
        names: &'a [Name<'a>],
        signature: &'a Type<'a>,
        primitive: bool,
    },
    Rule(&'a Rule<'a>),
    /// One with a syntax error: the names in it, any of which it may have been meant to define.
    Damaged(&'a [Name<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub struct TypeDeclaration<'a> {
    pub name: Name<'a>,
    pub parameters: &'a [Name<'a>],
    pub body: TypeBody<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum TypeBody<'a> {
    Data(&'a [Constructor<'a>]),
    Alias(Type<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct Constructor<'a> {
    pub name: Name<'a>,
    pub fields: &'a [Type<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Type<'a> {
    pub kind: TypeKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum TypeKind<'a> {
    Variable(&'a str),
    Named(Name<'a>, &'a [Type<'a>]),
    List(&'a Type<'a>),
    /// `()` has no components.
    Tuple(&'a [Type<'a>]),
    Function(&'a Type<'a>, &'a Type<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct Rule<'a> {
    pub name: Name<'a>,
    pub patterns: &'a [Expr<'a>],
    /// Of the left side.
    pub span: Span,
    /// A clause has none.
    pub body: Option<&'a Expr<'a>>,
    pub conditions: &'a [Expr<'a>],
    pub bindings: &'a [Binding<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Goal<'a> {
    pub expressions: &'a [Expr<'a>],
    pub bindings: &'a [Binding<'a>],
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Binding<'a> {
    pub pattern: Expr<'a>,
    pub value: Expr<'a>,
}

/// `Pattern <- Value` or a plain value, in a comprehension or a `do`.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    pub pattern: Option<Expr<'a>>,
    pub value: Expr<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    Variable(&'a str),
    Name(&'a str),
    /// As written.
    Number(&'a str),
    Char(char),
    Text(&'a str),
    List(&'a [Expr<'a>], Option<&'a Expr<'a>>),
    /// `()` has no components.
    Tuple(&'a [Expr<'a>]),
    Parenthesised(&'a Expr<'a>),
    Apply(&'a Expr<'a>, &'a [Expr<'a>]),
    Negate(&'a Expr<'a>),
    /// Operands with an operator between each two; the precedence pass makes it a tree of `Binary`.
    Chain(&'a [Expr<'a>], &'a [Name<'a>]),
    Binary(&'a Name<'a>, &'a [Expr<'a>; 2]),
    /// `(2 *)`.
    LeftSection(&'a Expr<'a>, &'a Name<'a>),
    /// `(* 2)`.
    RightSection(&'a Name<'a>, &'a Expr<'a>),
    As(&'a Name<'a>, &'a Expr<'a>),
    If(&'a Expr<'a>, &'a Expr<'a>, Option<&'a Expr<'a>>),
    Lambda(&'a [Expr<'a>], &'a Expr<'a>),
    Let(&'a [Binding<'a>], &'a Expr<'a>),
    /// The steps before the last, and the last.
    Do(&'a [Step<'a>], &'a Expr<'a>),
    Comprehension(&'a Expr<'a>, &'a [Step<'a>]),
    Range(&'a Expr<'a>, Option<&'a Expr<'a>>),
    Annotated(&'a Expr<'a>, &'a Type<'a>),
}

impl Expr<'_> {
    pub fn unparenthesised(&self) -> &Self {
        let mut expr = self;
        while let ExprKind::Parenthesised(inner) = expr.kind {
            expr = inner;
        }
        expr
    }
}
