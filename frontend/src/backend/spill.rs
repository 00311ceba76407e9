//! Spilling: keeps the variables of a generated rule on the heap. A call saves every live register, so a long rule with
//! many variables would otherwise cost the product of the two to verify, to load and to run.
//!
//! A variable that is used far from its definition goes into a tuple, full tuples into further tuples, and so on, as
//! digits carry in a counter. Only what no tuple holds yet stays in a register. Nothing is evaluated on the way.

use toy_bytecode::{Place, Primitive, SymbolId};

use super::deeper;
use super::ir::{Arm, Atom, Block, Body, End, Op, Step, Test, Var};
use super::program::Program;

/// The fields of a tuple. A path has one digit for each level, from 1; the digit 0 ends it.
const WIDTH: usize = 7;
const BASE: i64 = WIDTH as i64 + 1;
/// For this many steps after its definition a variable is read from its register.
const NEAR: u32 = 8;
/// Spilling itself needs about this many registers.
const FEW_REGISTERS: usize = 64;
/// Steps times live variables from which a body is spilled. The stepper shows only variables in registers, so code
/// that is not optimised is left alone for longer.
const COSTLY: usize = 1 << 17;
const COSTLY_UNOPTIMISED: usize = 1 << 26;
/// More parameters than this, as a goal may have, are handed on in a list of tuples of this size.
const BUNDLE: usize = 32;

/// Rewrites the bodies that are both long and wide.
pub fn wide_bodies(program: &mut Program, optimise: bool) {
    let costly = if optimise { COSTLY } else { COSTLY_UNOPTIMISED };
    let mut selector = None;
    for mut id in (0..program.module.symbols.len() as u32).map(SymbolId) {
        let Some(mut body) = program.body(id).filter(|body| body.variables as usize > FEW_REGISTERS) else { continue };
        let mut lives = Lives::of(&body);
        let width = lives.most_at_once();
        if width <= FEW_REGISTERS || width.saturating_mul(lives.now as usize) < costly {
            continue;
        }
        if body.parameters.len() > BUNDLE {
            (id, body) = bundle_parameters(program, id, body);
            lives = Lives::of(&body);
        }
        let selector = *selector.get_or_insert_with(|| define_selector(program));
        let (homes, levels, steps) = (vec![None; body.variables as usize], Vec::new(), Vec::new());
        let mut spiller = Spiller { program, selector, lives: lives.lives, homes, levels, steps, now: 0 };
        let block = spiller.block(&body.block, body.parameters);
        let variables = spiller.homes.len() as u32;
        program.define(id, Body { block, variables, ..body });
    }
}

/// Times count the steps and the ends of blocks, in the order of the code.
#[derive(Clone, Copy, Default)]
struct Life {
    defined: u32,
    last_used: u32,
    /// Evaluating it does nothing.
    is_inert: bool,
}

struct Lives {
    /// By `Var`.
    lives: Vec<Life>,
    now: u32,
}

impl Lives {
    fn of(body: &Body) -> Self {
        let mut lives = Self { lives: vec![Life::default(); body.variables as usize], now: 0 };
        lives.block(&body.block, body.parameters);
        lives
    }

    fn block(&mut self, block: &Block, given: &[Var]) {
        self.define(given, false);
        for step in block.steps.iter().filter(|step| !matches!(step.op, Op::Name(..))) {
            self.now += 1;
            match step.op {
                Op::Bind(_, end) => self.end(end),
                op => op.each_atom(&mut |atom| self.mention(atom)),
            }
            self.define(step.op.defined(), matches!(step.op, Op::Fresh(_) | Op::Build(..)));
        }
        self.now += 1;
        self.end(block.end);
    }

    fn end(&mut self, end: End) {
        end.each_atom(&mut |atom| self.mention(atom));
        match end {
            End::Switch(_, arms) => arms.iter().for_each(|arm| deeper(|| self.block(&arm.block, arm.test.fields()))),
            _ => end.branches().for_each(|block| deeper(|| self.block(block, &[]))),
        }
    }

    fn define(&mut self, vars: &[Var], is_inert: bool) {
        vars.iter().for_each(|var| self.lives[var.index()] = Life { defined: self.now, last_used: self.now, is_inert });
    }

    fn mention(&mut self, atom: Atom) {
        atom.var().into_iter().for_each(|var| self.lives[var.index()].last_used = self.now);
    }

    fn most_at_once(&self) -> usize {
        let mut changes = vec![0i32; self.now as usize + 1];
        for life in &self.lives {
            changes[life.defined as usize] += 1;
            changes[life.last_used as usize] -= 1;
        }
        changes.iter().fold((0, 0), |(live, most), change| (live + change, most.max(live + change))).1 as usize
    }
}

struct Spiller<'p, 'a> {
    program: &'p mut Program<'a>,
    selector: SymbolId,
    lives: Vec<Life>,
    /// By `Var`, the new ones too: the tuple that holds it, and where.
    homes: Vec<Option<(Var, u8)>>,
    /// What no tuple holds yet: variables, tuples of those, and so on.
    levels: Vec<Vec<Var>>,
    steps: Vec<Step<'a>>,
    /// As in `Lives`.
    now: u32,
}

impl<'a> Spiller<'_, 'a> {
    fn variable(&mut self) -> Var {
        self.homes.push(None);
        Var(self.homes.len() as u32 - 1)
    }

    /// Tuples that the block builds are unknown outside it.
    fn block(&mut self, block: &Block<'a>, given: &[Var]) -> Block<'a> {
        let (outer, levels) = (std::mem::take(&mut self.steps), self.levels.clone());
        self.store(given, block.place);
        for &Step { op, place } in block.steps {
            self.now += u32::from(!matches!(op, Op::Name(..)));
            let op = self.op(op, place);
            self.steps.push(Step { op, place });
            self.store(op.defined(), place);
        }
        self.now += 1;
        let end = self.end(block.end, block.place);
        levels.iter().flatten().for_each(|var| self.homes[var.index()] = None);
        self.levels = levels;
        let steps = std::mem::replace(&mut self.steps, outer);
        Block { steps: self.program.slice(&steps), end, place: block.place }
    }

    fn op(&mut self, op: Op<'a>, place: Place) -> Op<'a> {
        match op {
            Op::Name(..) | Op::Fresh(_) => op,
            Op::Build(to, head, parts) => Op::Build(to, head, self.load_all(parts, place)),
            Op::Suspend(to, callee, arguments) => Op::Suspend(to, callee, self.load_all(arguments, place)),
            Op::Evaluate(atom) => Op::Evaluate(self.load(atom, place)),
            Op::Match(atom, test) => Op::Match(self.load(atom, place), test),
            Op::Bind(to, end) => Op::Bind(to, self.end(end, place)),
            Op::Require(atom) => Op::Require(self.load(atom, place)),
            Op::Unify(left, right) => Op::Unify(self.load(left, place), self.load(right, place)),
            Op::Differ(left, right) => Op::Differ(self.load(left, place), self.load(right, place)),
        }
    }

    fn end(&mut self, end: End<'a>, place: Place) -> End<'a> {
        let arena = self.program.arena;
        match end {
            End::Return(atom) => End::Return(self.load(atom, place)),
            End::Call(callee, arguments) => End::Call(callee, self.load_all(arguments, place)),
            End::Apply(function, arguments) => End::Apply(self.load(function, place), self.load_all(arguments, place)),
            End::Switch(subject, arms) => {
                let subject = self.load(subject, place);
                let arm = |arm: &Arm<'a>| Arm { block: deeper(|| self.block(&arm.block, arm.test.fields())), ..*arm };
                End::Switch(subject, arena.alloc_slice_fill_iter(arms.iter().map(arm)))
            }
            End::Choice(blocks, kind) => {
                let blocks = blocks.iter().map(|block| deeper(|| self.block(block, &[])));
                End::Choice(arena.alloc_slice_fill_iter(blocks), kind)
            }
            End::Fail => end,
            End::IfKnown(..) => unreachable!("only the optimiser, which runs later, tests what is known"),
        }
    }

    fn store(&mut self, vars: &[Var], place: Place) {
        for &(mut var) in vars {
            let life = self.lives[var.index()];
            if life.last_used - life.defined <= NEAR {
                continue;
            }
            for level in 0.. {
                if level == self.levels.len() {
                    self.levels.push(Vec::new());
                }
                self.levels[level].push(var);
                if self.levels[level].len() < WIDTH {
                    break;
                }
                var = self.variable();
                let parts = self.levels[level].drain(..).enumerate().map(|(index, part)| {
                    self.homes[part.index()] = Some((var, index as u8));
                    Atom::Var(part)
                });
                let parts = self.program.arena.alloc_slice_fill_iter(parts);
                self.steps.push(Step { op: Op::Build(var, SymbolId::TUPLE, parts), place });
            }
        }
    }

    fn load_all(&mut self, atoms: &'a [Atom], place: Place) -> &'a [Atom] {
        self.program.arena.alloc_slice_fill_iter(atoms.iter().map(|&atom| self.load(atom, place)))
    }

    fn load(&mut self, atom: Atom, place: Place) -> Atom {
        let Some(var) = atom.var().filter(|var| self.now - self.lives[var.index()].defined > NEAR) else { return atom };
        Atom::Var(match self.homes[var.index()] {
            // A call would evaluate what it returns.
            Some((tuple, index)) if !self.lives[var.index()].is_inert => {
                let tuple = Atom::Var(self.select(tuple, place));
                let fields = &*self.program.arena.alloc_slice_fill_with(WIDTH, |_| self.variable());
                self.steps.push(Step { op: Op::Match(tuple, Test::Term(SymbolId::TUPLE, fields)), place });
                fields[usize::from(index)]
            }
            _ => self.select(var, place),
        })
    }

    /// A variable with the value of one that evaluating cannot change.
    fn select(&mut self, mut var: Var, place: Place) -> Var {
        let mut path = 0;
        while let Some((tuple, index)) = self.homes[var.index()] {
            (var, path) = (tuple, path * BASE + i64::from(index) + 1);
        }
        if path == 0 {
            return var;
        }
        let call = End::Call(self.selector, self.program.slice(&[Atom::Var(var), Atom::Integer(path)]));
        let to = self.variable();
        self.steps.push(Step { op: Op::Bind(to, call), place });
        to
    }
}

/// Adds the function that follows a path down from a tuple, the lowest digit first.
fn define_selector(program: &mut Program) -> SymbolId {
    let (arena, place) = (program.arena, Place::default());
    let [tuple, path, digit, rest] = [0, 1, 2, 3].map(Var);
    let mut body = Body {
        parameters: program.slice(&[tuple, path]),
        variables: 4,
        block: Block { steps: &[], end: End::Fail, place },
    };
    let selector = program.derive("select", body, 0, Vec::new());
    let divide = [(digit, Primitive::Remainder), (rest, Primitive::Quotient)].map(|(to, primitive)| {
        let call = End::Call(program.import(primitive), program.slice(&[Atom::Var(path), Atom::Integer(BASE)]));
        Step { op: Op::Bind(to, call), place }
    });
    let arms = arena.alloc_slice_fill_with(WIDTH + 1, |digit| {
        let test = Test::Literal(Atom::Integer(digit as i64));
        let Some(index) = digit.checked_sub(1) else {
            return Arm { test, block: Block { steps: &[], end: End::Return(Atom::Var(tuple)), place } };
        };
        let fields = &*arena.alloc_slice_fill_with(WIDTH, |index| Var(body.variables + index as u32));
        body.variables += WIDTH as u32;
        let open = Step { op: Op::Match(Atom::Var(tuple), Test::Term(SymbolId::TUPLE, fields)), place };
        let end = End::Call(selector, program.slice(&[fields[index], rest].map(Atom::Var)));
        Arm { test, block: Block { steps: program.slice(&[open]), end, place } }
    });
    body.block = Block { steps: program.slice(&divide), end: End::Switch(Atom::Var(digit), arms), place };
    program.define(selector, body);
    selector
}

/// Has the function pass its arguments on to a new one as a list of tuples, and returns that one.
fn bundle_parameters<'a>(program: &mut Program<'a>, id: SymbolId, body: Body<'a>) -> (SymbolId, Body<'a>) {
    let place = body.block.place;
    let link = |index: usize| Var(body.variables + index as u32);
    let bundles = body.parameters.len().div_ceil(BUNDLE);
    let (mut packing, mut unpacking) = (Vec::new(), Vec::new());
    for (index, bundle) in body.parameters.chunks(BUNDLE).enumerate() {
        let mut parts: Vec<_> = bundle.iter().map(|&var| Atom::Var(var)).collect();
        parts.push(if index + 1 < bundles { Atom::Var(link(index + 1)) } else { Atom::TRUE });
        packing.push(Step { op: Op::Build(link(index), SymbolId::TUPLE, program.slice(&parts)), place });
        let test = Test::Term(SymbolId::TUPLE, program.slice(&[bundle, &[link(index + 1)]].concat()));
        unpacking.push(Step { op: Op::Match(Atom::Var(link(index)), test), place });
    }
    packing.reverse();
    unpacking.extend(body.block.steps);
    let variables = link(bundles + 1).0;
    let block = Block { steps: program.slice(&unpacking), ..body.block };
    let inner = Body { parameters: program.slice(&[link(0)]), variables, block };
    let name = program.module.symbol(id).name.clone();
    let inner_id = program.derive(&name, inner, 0, Vec::new());
    let end = End::Call(inner_id, program.slice(&[Atom::Var(link(0))]));
    program.define(id, Body { variables, block: Block { steps: program.slice(&packing), end, place }, ..body });
    (inner_id, inner)
}
