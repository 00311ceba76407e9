//! What a caller needs to know about a function: its size, what it shares, and what it evaluates first.

use hashbrown::HashMap;
use toy_bytecode::{Argument, Primitive, SymbolId};

use crate::backend::deeper;
use crate::backend::ir::{Atom, Block, Body, End, Op, Var};
use crate::backend::program::Program;

#[derive(Clone, Copy)]
pub struct Summary<'a> {
    pub body: Body<'a>,
    pub size: usize,
    pub is_recursive: bool,
    /// It mentions no function but primitives.
    pub is_leaf: bool,
    /// By `Var`: whether one way through the body mentions it twice.
    pub shared: &'a [bool],
}

#[derive(Default)]
pub struct Summaries<'a> {
    summaries: HashMap<SymbolId, Summary<'a>>,
    demands: HashMap<SymbolId, &'a [usize]>,
}

/// About the number of instructions.
pub fn size(body: &Body) -> usize {
    let mut size = 0;
    body.block.each_block(&mut |block| {
        size += 1 + block.steps.iter().filter(|step| !matches!(step.op, Op::Name(..))).count();
    });
    size
}

impl<'a> Summaries<'a> {
    pub fn of(&mut self, program: &Program<'a>, function: SymbolId) -> Option<Summary<'a>> {
        let body = program.body(function)?;
        Some(*self.summaries.entry(function).or_insert_with(|| {
            let (mut is_recursive, mut is_leaf) = (false, true);
            body.block.each_atom(&mut |atom| {
                is_recursive |= atom == Atom::Symbol(function);
                is_leaf &= !matches!(atom, Atom::Symbol(it) if program.module.symbol(it).function().is_some());
            });
            let shared = program.arena.alloc_slice_fill_copy(body.variables as usize, false);
            let mut sharing = Sharing { seen: vec![false; shared.len()], trail: Vec::new(), shared };
            sharing.block(&body.block);
            Summary { body, size: size(&body), is_recursive, is_leaf, shared: sharing.shared }
        }))
    }

    /// The arguments that a call brings to head normal form before it does anything else, in that order.
    pub fn demands(&mut self, program: &Program<'a>, function: SymbolId) -> &'a [usize] {
        if let Some(demands) = self.demands.get(&function) {
            return demands;
        }
        // A function that calls itself first learns nothing from that call.
        self.demands.insert(function, &[]);
        let demands = match (program.primitive(function), program.body(function)) {
            (Some(primitive), _) => primitive_demands(primitive, program.module.symbol(function).hidden.into()),
            (_, Some(body)) => {
                let mut walk = Opening { summaries: self, program, body, made: HashMap::new(), found: Vec::new() };
                deeper(|| walk.block());
                walk.found
            }
            _ => Vec::new(),
        };
        self.demands.entry(function).insert(program.slice(&demands)).get()
    }
}

fn primitive_demands(primitive: Primitive, hidden: usize) -> Vec<usize> {
    let arguments = primitive.arguments();
    let heads = arguments.iter().take_while(|&&argument| argument == Argument::Head).count();
    let continues = primitive == Primitive::Sequence || arguments.get(heads) == Some(&Argument::Whole);
    (hidden..heads + usize::from(continues)).collect()
}

struct Sharing<'s> {
    /// On the way to the current block.
    seen: Vec<bool>,
    trail: Vec<Var>,
    shared: &'s mut [bool],
}

impl Sharing<'_> {
    fn mention(&mut self, atom: Atom) {
        match atom.var() {
            Some(var) if self.seen[var.index()] => self.shared[var.index()] = true,
            Some(var) => {
                self.seen[var.index()] = true;
                self.trail.push(var);
            }
            None => {}
        }
    }

    fn block(&mut self, block: &Block) {
        for step in block.steps {
            step.op.each_atom(&mut |atom| self.mention(atom));
            if let Op::Bind(_, end) = step.op {
                end.branches().for_each(|branch| branch.each_atom(&mut |atom| self.mention(atom)));
            }
        }
        block.end.each_atom(&mut |atom| self.mention(atom));
        let before = self.trail.len();
        for branch in block.end.branches() {
            deeper(|| self.block(branch));
            self.trail.drain(before..).for_each(|var| self.seen[var.index()] = false);
        }
    }
}

/// A walk from the start of a body to its first effect other than evaluating a parameter. `None` stops it.
struct Opening<'w, 'a> {
    summaries: &'w mut Summaries<'a>,
    program: &'w Program<'a>,
    body: Body<'a>,
    /// The suspensions so far.
    made: HashMap<Var, End<'a>>,
    found: Vec<usize>,
}

impl<'a> Opening<'_, 'a> {
    fn block(&mut self) -> Option<()> {
        for step in self.body.block.steps {
            match step.op {
                Op::Name(..) | Op::Fresh(_) | Op::Build(..) => {}
                Op::Suspend(var, callee, arguments) => drop(self.made.insert(var, End::Call(callee, arguments))),
                Op::Evaluate(atom) => self.evaluate(atom)?,
                Op::Match(atom, _) | Op::Require(atom) => return self.evaluate(atom),
                Op::Unify(left, right) | Op::Differ(left, right) => {
                    self.evaluate(left)?;
                    return self.evaluate(right);
                }
                Op::Bind(_, end) => return self.end(end),
            }
        }
        self.end(self.body.block.end)
    }

    fn end(&mut self, end: End<'a>) -> Option<()> {
        match end {
            End::Return(atom) | End::Apply(atom, _) | End::Switch(atom, _) => self.evaluate(atom)?,
            End::Call(callee, arguments) => {
                for &index in self.summaries.demands(self.program, callee) {
                    self.evaluate(arguments[index])?;
                }
            }
            End::Choice(..) | End::IfKnown(..) | End::Fail => {}
        }
        None
    }

    fn evaluate(&mut self, atom: Atom) -> Option<()> {
        let Some(var) = atom.var() else { return Some(()) };
        if let Some(&call) = self.made.get(&var) {
            return deeper(|| self.end(call));
        }
        let parameter = self.body.parameters.iter().position(|&parameter| parameter == var);
        self.found.extend(parameter.filter(|index| !self.found.contains(index)));
        Some(())
    }
}
