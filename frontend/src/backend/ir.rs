//! The form between the checked program and bytecode: first order, with every allocation and evaluation a step of its
//! own, and every variable bound once.

use toy_bytecode::{ConstantId, Place, SymbolId, Value};

use super::deeper;

/// Numbered from 0 within a body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Var(Var),
    Integer(i64),
    Char(char),
    Symbol(SymbolId),
    Constant(ConstantId),
}

#[derive(Clone, Copy, Debug)]
pub struct Body<'a> {
    pub parameters: &'a [Var],
    pub variables: u32,
    pub block: Block<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    pub steps: &'a [Step<'a>],
    pub end: End<'a>,
    /// Of the end.
    pub place: Place,
}

#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    pub op: Op<'a>,
    pub place: Place,
}

#[derive(Clone, Copy, Debug)]
pub enum Op<'a> {
    /// What the source calls the variable, in the rest of the block.
    Name(Var, &'a str),
    Fresh(Var),
    Build(Var, SymbolId, &'a [Atom]),
    Suspend(Var, SymbolId, &'a [Atom]),
    Evaluate(Atom),
    /// A switch with one arm, so that long patterns do not nest.
    Match(Atom, Test<'a>),
    /// Computes a head normal form now.
    Bind(Var, End<'a>),
    Require(Atom),
    Unify(Atom, Atom),
    Differ(Atom, Atom),
}

/// How a block comes by its head normal form.
#[derive(Clone, Copy, Debug)]
pub enum End<'a> {
    Return(Atom),
    Call(SymbolId, &'a [Atom]),
    Apply(Atom, &'a [Atom]),
    Switch(Atom, &'a [Arm<'a>]),
    /// Each in turn.
    Choice(&'a [Block<'a>], Alternatives),
    /// The first block if the variables already hold small integers, else the second.
    IfKnown(&'a [Var], &'a [Block<'a>; 2]),
    Fail,
}

/// Settled before the optimiser runs, because the answers of a disequality depend on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alternatives {
    Overlapping,
    /// They begin with tests of which a value passes only one.
    Exclusive,
}

#[derive(Clone, Copy, Debug)]
pub struct Arm<'a> {
    pub test: Test<'a>,
    pub block: Block<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum Test<'a> {
    Term(SymbolId, &'a [Var]),
    /// A number or a character.
    Literal(Atom),
}

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Atom {
    pub const TRUE: Self = Self::Symbol(SymbolId::TRUE);

    pub fn var(self) -> Option<Var> {
        if let Self::Var(var) = self { Some(var) } else { None }
    }

    /// As an operand, unless it needs a register.
    pub fn ground(self) -> Option<Value> {
        match self {
            Self::Var(_) => None,
            Self::Integer(number) => Some(Value::Integer(number)),
            Self::Char(character) => Some(Value::Char(character)),
            Self::Symbol(symbol) => Some(Value::Atom(symbol)),
            Self::Constant(constant) => Some(Value::Constant(constant)),
        }
    }
}

impl<'a> Test<'a> {
    pub fn fields(&self) -> &'a [Var] {
        if let Self::Term(_, fields) = *self { fields } else { &[] }
    }
}

impl Op<'_> {
    /// The variables that the step gives a value.
    pub fn defined(&self) -> &[Var] {
        match self {
            Self::Fresh(var) | Self::Build(var, ..) | Self::Suspend(var, ..) | Self::Bind(var, _) => {
                std::slice::from_ref(var)
            }
            Self::Match(_, test) => test.fields(),
            Self::Name(..) | Self::Evaluate(_) | Self::Require(_) | Self::Unify(..) | Self::Differ(..) => &[],
        }
    }

    /// Visits the operands, but not those of nested blocks. A symbol that is built or called counts as one.
    pub fn each_atom(&self, visit: &mut impl FnMut(Atom)) {
        match *self {
            Self::Name(..) | Self::Fresh(_) => {}
            Self::Build(_, symbol, arguments) | Self::Suspend(_, symbol, arguments) => {
                visit(Atom::Symbol(symbol));
                arguments.iter().copied().for_each(visit);
            }
            Self::Evaluate(atom) | Self::Require(atom) => visit(atom),
            Self::Match(atom, test) => {
                visit(atom);
                if let Test::Term(symbol, _) = test {
                    visit(Atom::Symbol(symbol));
                }
            }
            Self::Bind(_, end) => end.each_atom(visit),
            Self::Unify(left, right) | Self::Differ(left, right) => [left, right].into_iter().for_each(visit),
        }
    }
}

impl<'a> End<'a> {
    /// As `Op::each_atom`.
    pub fn each_atom(&self, visit: &mut impl FnMut(Atom)) {
        match *self {
            Self::Return(atom) => visit(atom),
            Self::Call(symbol, arguments) => Self::Apply(Atom::Symbol(symbol), arguments).each_atom(visit),
            Self::Apply(function, arguments) => {
                visit(function);
                arguments.iter().copied().for_each(visit);
            }
            Self::Switch(atom, arms) => {
                visit(atom);
                for arm in arms {
                    if let Test::Term(symbol, _) = arm.test {
                        visit(Atom::Symbol(symbol));
                    }
                }
            }
            Self::IfKnown(vars, _) => vars.iter().for_each(|&var| visit(Atom::Var(var))),
            Self::Choice(..) | Self::Fail => {}
        }
    }

    pub fn branches(&self) -> impl Iterator<Item = &'a Block<'a>> + use<'a> {
        let (arms, blocks): (&[Arm], &[Block]) = match *self {
            Self::Switch(_, arms) => (arms, &[]),
            Self::Choice(blocks, _) => (&[], blocks),
            Self::IfKnown(_, blocks) => (&[], blocks),
            _ => (&[], &[]),
        };
        arms.iter().map(|arm| &arm.block).chain(blocks)
    }
}

impl<'a> Block<'a> {
    /// Visits this block and all within it.
    pub fn each_block(&self, visit: &mut impl FnMut(&Block<'a>)) {
        visit(self);
        let bound = self.steps.iter().filter_map(|step| if let Op::Bind(_, end) = step.op { Some(end) } else { None });
        for end in bound.chain([self.end]) {
            end.branches().for_each(|block| deeper(|| block.each_block(visit)));
        }
    }

    /// Visits the calls at any depth, suspended ones too, each with the variable for its result.
    pub fn each_call(&self, visit: &mut impl FnMut(Option<Var>, SymbolId, &'a [Atom])) {
        self.each_block(&mut |block| {
            for step in block.steps {
                if let Op::Suspend(to, callee, arguments) | Op::Bind(to, End::Call(callee, arguments)) = step.op {
                    visit(Some(to), callee, arguments);
                }
            }
            if let End::Call(callee, arguments) = block.end {
                visit(None, callee, arguments);
            }
        });
    }

    /// As `Op::each_atom`, at any depth.
    pub fn each_atom(&self, visit: &mut impl FnMut(Atom)) {
        self.each_block(&mut |block| {
            block.steps.iter().for_each(|step| step.op.each_atom(visit));
            block.end.each_atom(visit);
        });
    }
}

impl Body<'_> {
    /// How often each variable is mentioned.
    pub fn mentions(&self) -> Vec<u32> {
        let mut counts = vec![0; self.variables as usize];
        self.block.each_atom(&mut |atom| atom.var().into_iter().for_each(|var| counts[var.index()] += 1));
        counts
    }
}
