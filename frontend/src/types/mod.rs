//! Types as inference sees them. An alias stays unexpanded until it is looked into, so messages can use its name.

mod encoding;
mod show;
mod unify;

use std::cell::Cell;

use bumpalo::Bump;
use toy_bytecode::TypeId;

pub use self::encoding::Numbering;
pub use self::show::Printer;
pub use self::unify::Clash;
use crate::limits;

pub type Ty<'a> = &'a Node<'a>;

#[derive(Debug)]
pub enum Node<'a> {
    Unknown(Unknown<'a>),
    /// A variable of the signature that rules are being checked against. It equals only itself.
    Rigid {
        name: &'a str,
        numeric: bool,
    },
    /// Bound by a scheme or an alias.
    Parameter(usize),
    Known(Head, &'a [Ty<'a>]),
    Alias(&'a Alias<'a>, &'a [Ty<'a>]),
    /// Fits everything, so that one mistake gives one message.
    Error,
}

#[derive(Debug)]
pub struct Unknown<'a> {
    pub id: u32,
    /// Stands for `int` or `real` only.
    pub numeric: bool,
    link: Cell<Option<Ty<'a>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    Int,
    Real,
    Char,
    Function,
    Tuple,
    Data(TypeId),
}

#[derive(Debug)]
pub struct Alias<'a> {
    pub name: &'a str,
    pub parameters: usize,
    pub body: Ty<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter<'a> {
    pub name: &'a str,
    pub numeric: bool,
}

/// A polymorphic type. The parameters that have hidden arguments come first.
#[derive(Clone, Copy, Debug)]
pub struct Scheme<'a> {
    pub parameters: &'a [Parameter<'a>],
    pub body: Ty<'a>,
}

/// Makes types, and unifies them.
pub struct Types<'a> {
    arena: &'a Bump,
    unknowns: u32,
    /// The links that the current unification has changed, and what they were.
    trail: Vec<(&'a Unknown<'a>, Option<Ty<'a>>)>,
    pub real: Ty<'a>,
    pub char: Ty<'a>,
    pub bool: Ty<'a>,
    pub error: Ty<'a>,
}

impl<'a> Types<'a> {
    pub fn new(arena: &'a Bump) -> Self {
        let simple = |head| &*arena.alloc(Node::Known(head, &[]));
        Self {
            arena,
            unknowns: 0,
            trail: Vec::new(),
            real: simple(Head::Real),
            char: simple(Head::Char),
            bool: simple(Head::Data(TypeId::BOOL)),
            error: arena.alloc(Node::Error),
        }
    }

    pub fn fresh(&mut self, numeric: bool) -> Ty<'a> {
        self.unknowns += 1;
        self.arena.alloc(Node::Unknown(Unknown { id: self.unknowns, numeric, link: Cell::new(None) }))
    }

    pub fn known(&self, head: Head, parts: &[Ty<'a>]) -> Ty<'a> {
        self.arena.alloc(Node::Known(head, self.arena.alloc_slice_copy(parts)))
    }

    pub fn list(&self, item: Ty<'a>) -> Ty<'a> {
        self.known(Head::Data(TypeId::LIST), &[item])
    }

    pub fn tuple(&self, components: &[Ty<'a>]) -> Ty<'a> {
        self.known(if components.is_empty() { Head::Data(TypeId::UNIT) } else { Head::Tuple }, components)
    }

    pub fn function(&self, arguments: &[Ty<'a>], result: Ty<'a>) -> Ty<'a> {
        arguments.iter().rfold(result, |result, &argument| self.known(Head::Function, &[argument, result]))
    }

    pub fn unchecked(&self) -> Scheme<'a> {
        Scheme { parameters: &[], body: self.error }
    }

    /// What the type is at its top, past links and aliases.
    pub fn expose(&self, ty: Ty<'a>) -> Ty<'a> {
        let mut ty = ty.resolved();
        while let Node::Alias(alias, arguments) = ty {
            ty = self.substitute(alias.body, arguments).resolved();
        }
        ty
    }

    /// The argument and the result, if it is a function type.
    pub fn arrow(&self, ty: Ty<'a>) -> Option<(Ty<'a>, Ty<'a>)> {
        if let Node::Known(Head::Function, [from, to]) = self.expose(ty) { Some((from, to)) } else { None }
    }

    pub fn arrows(&self, ty: Ty<'a>) -> usize {
        std::iter::successors(self.arrow(ty), |&(_, result)| self.arrow(result)).count()
    }

    pub fn substitute(&self, body: Ty<'a>, arguments: &[Ty<'a>]) -> Ty<'a> {
        if arguments.is_empty() {
            return body;
        }
        self.replace(body, &mut |leaf| if let Node::Parameter(index) = leaf { arguments[*index] } else { leaf })
    }

    /// A copy in which each variable is what `leaf` makes of it.
    pub fn replace(&self, ty: Ty<'a>, leaf: &mut impl FnMut(Ty<'a>) -> Ty<'a>) -> Ty<'a> {
        let ty = ty.resolved();
        let mut all = |parts: &[Ty<'a>]| {
            limits::deeper(|| &*self.arena.alloc_slice_fill_iter(parts.iter().map(|part| self.replace(part, leaf))))
        };
        match ty {
            Node::Known(_, []) | Node::Alias(_, []) => ty,
            Node::Known(head, parts) => self.arena.alloc(Node::Known(*head, all(parts))),
            Node::Alias(alias, parts) => self.arena.alloc(Node::Alias(alias, all(parts))),
            _ => leaf(ty),
        }
    }

    /// The types of new unknowns for the parameters, and the type that results.
    pub fn instantiate(&mut self, scheme: Scheme<'a>) -> (&'a [Ty<'a>], Ty<'a>) {
        let arena = self.arena;
        let fresh =
            arena.alloc_slice_fill_iter(scheme.parameters.iter().map(|parameter| self.fresh(parameter.numeric)));
        (fresh, self.substitute(scheme.body, fresh))
    }

    /// Whether the type is within `limits::TYPE_SIZE`, both as it is written and with its aliases expanded.
    pub fn fits(&self, ty: Ty<'a>) -> bool {
        ty.each_variable(|_| {}) && self.walk_expanded(ty, &mut { limits::TYPE_SIZE }, &mut |_| {})
    }

    /// In prefix order; false once the budget is spent.
    fn walk_expanded(&self, ty: Ty<'a>, budget: &mut usize, visit: &mut impl FnMut(Ty<'a>)) -> bool {
        let ty = ty.resolved();
        spend(budget)
            && limits::deeper(|| match ty {
                Node::Alias(alias, arguments) => {
                    self.walk_expanded(self.substitute(alias.body, arguments), budget, visit)
                }
                _ => {
                    visit(ty);
                    ty.parts().iter().all(|part| self.walk_expanded(part, budget, visit))
                }
            })
    }
}

fn spend(budget: &mut usize) -> bool {
    budget.checked_sub(1).map(|left| *budget = left).is_some()
}

impl<'a> Node<'a> {
    /// Past any links.
    pub fn resolved(&'a self) -> Ty<'a> {
        let mut ty = self;
        while let Some(next) = ty.unknown().and_then(|unknown| unknown.link.get()) {
            ty = next;
        }
        ty
    }

    pub fn unknown(&'a self) -> Option<&'a Unknown<'a>> {
        if let Node::Unknown(unknown) = self { Some(unknown) } else { None }
    }

    pub fn parts(&self) -> &'a [Ty<'a>] {
        if let Node::Known(_, parts) | Node::Alias(_, parts) = self { parts } else { &[] }
    }

    /// Visits each occurrence of a variable of any kind; false if the type is too large to finish.
    pub fn each_variable(&'a self, mut visit: impl FnMut(Ty<'a>)) -> bool {
        fn walk<'a>(ty: Ty<'a>, budget: &mut usize, visit: &mut impl FnMut(Ty<'a>)) -> bool {
            let ty = ty.resolved();
            if matches!(ty, Node::Unknown(_) | Node::Rigid { .. } | Node::Parameter(_)) {
                visit(ty);
            }
            spend(budget)
                && (ty.parts().is_empty() || limits::deeper(|| ty.parts().iter().all(|part| walk(part, budget, visit))))
        }
        walk(self, &mut { limits::TYPE_SIZE }, &mut visit)
    }
}
