//! Gives functions without effects a strict worker.
//!
//! A function is total if it makes no choice and no free variable, cannot fail, and calls only total functions. A value
//! is pure if total functions make it from constants and known integers. All that evaluating a pure value can do is to
//! end or not, so the order does not matter, and whatever is surely demanded can be computed without a suspension.
//! A worker takes only pure arguments.

use hashbrown::HashMap;
use toy_bytecode::{ConstantId, Definition, Primitive, SymbolId};

use super::{arithmetic, specialise};
use crate::backend::deeper;
use crate::backend::ir::{Arm, Atom, Block, Body, End, Op, Step, Test, Var};
use crate::backend::program::Program;
use crate::backend::truth::refute;

/// Of variables, or of parameters. Those past its width are never members.
type Set = u128;

fn member(index: usize) -> Set {
    1u128.checked_shl(index as u32).unwrap_or(0)
}

fn only(atom: Atom) -> Set {
    atom.var().map_or(0, |var| member(var.index()))
}

/// The variables among the chosen arguments.
fn select(arguments: &[Atom], chosen: Set) -> Set {
    let chosen = arguments.iter().enumerate().filter(|&(index, _)| chosen & member(index) != 0);
    chosen.fold(0, |set, (_, &argument)| set | only(argument))
}

/// Which of the parameters are among the variables.
fn parameters(body: &Body, variables: Set) -> Set {
    let chosen = body.parameters.iter().enumerate().filter(|&(_, &var)| variables & only(Atom::Var(var)) != 0);
    chosen.fold(0, |set, (index, _)| set | member(index))
}

/// Each table is by `SymbolId`.
struct Analysis<'p, 'a> {
    program: &'p mut Program<'a>,
    constructors: Vec<usize>,
    total: Vec<bool>,
    /// The arguments that are surely demanded.
    strict: Vec<Set>,
    /// The arguments that are numbers.
    numeric: Vec<Set>,
    workers: HashMap<SymbolId, SymbolId>,
    /// By `ConstantId`: whether it mentions no function.
    plain: Vec<bool>,
}

/// Adds the workers, and returns the functions with new bodies that use them.
pub fn add_workers<'a>(program: &mut Program<'a>, functions: &[(SymbolId, Body<'a>)]) -> Vec<(SymbolId, Body<'a>)> {
    let mut analysis = Analysis::new(program);
    let callers = analysis.find_total(functions);
    let total: Vec<_> = functions.iter().copied().filter(|(id, _)| analysis.total[id.0 as usize]).collect();
    analysis.find_demands(&total, &callers);

    let mut gains_nothing = vec![true; callers.len()];
    for (id, body) in &total {
        analysis.demanded(&body.block, &mut |_| gains_nothing[id.0 as usize] = false);
    }
    refute(&mut gains_nothing, &callers);
    let gaining: Vec<_> = total.into_iter().filter(|(id, _)| !gains_nothing[id.0 as usize]).collect();
    if gaining.is_empty() {
        return Vec::new();
    }
    for &(id, body) in &gaining {
        analysis.workers.insert(id, specialise::alias(analysis.program, id, body));
    }
    for &(id, body) in &gaining {
        let mut rewriter = Rewriter { pure: vec![true; body.variables as usize], hastened: 0, analysis: &analysis };
        analysis.demanded(&body.block, &mut |var| rewriter.hastened |= member(var.index()));
        let block = rewriter.block(&body.block);
        analysis.program.define(analysis.workers[&id], Body { block, ..body });
    }
    functions.iter().map(|&(id, body)| (id, analysis.with_workers(id, body))).collect()
}

impl<'p, 'a> Analysis<'p, 'a> {
    fn new(program: &'p mut Program<'a>) -> Self {
        let symbols = &program.module.symbols;
        let mut constructors = vec![0; program.module.types.len()];
        let (mut strict, mut numeric) = (vec![0; symbols.len()], vec![0; symbols.len()]);
        for (index, symbol) in symbols.iter().enumerate() {
            if let Definition::Constructor(of) = symbol.definition {
                constructors[of.0 as usize] += 1;
            } else if let Some(primitive) = program.primitive(SymbolId(index as u32)) {
                strict[index] = Set::MAX << symbol.hidden;
                numeric[index] = if arithmetic::is_numeric(primitive) { Set::MAX } else { 0 };
            }
        }
        let mut plain: Vec<bool> = Vec::new();
        for index in 0..program.module.constants.len() {
            let mut is_plain = true;
            program.each_part(ConstantId(index as u32), &mut |part| match part {
                Atom::Symbol(symbol) => is_plain &= program.module.symbol(symbol).is_constructor(),
                Atom::Constant(constant) => is_plain &= plain[constant.0 as usize],
                _ => {}
            });
            plain.push(is_plain);
        }
        let total = symbols.iter().map(|symbol| symbol.is_constructor()).collect();
        Self { program, constructors, total, strict, numeric, workers: HashMap::new(), plain }
    }

    /// Returns, for each function, those that mention it.
    fn find_total(&mut self, functions: &[(SymbolId, Body<'a>)]) -> Vec<Vec<usize>> {
        let mut callers = vec![Vec::new(); self.total.len()];
        for (id, body) in functions {
            let mut is_total = true;
            body.block.each_block(&mut |block| {
                is_total &= block.steps.iter().all(|step| self.is_total_step(step.op)) && self.is_total_end(block.end);
            });
            body.block.each_atom(&mut |atom| match atom {
                Atom::Symbol(other) if self.program.primitive(other).is_none() => {
                    callers[other.0 as usize].push(id.0 as usize);
                }
                Atom::Constant(constant) => is_total &= self.plain[constant.0 as usize],
                _ => {}
            });
            self.total[id.0 as usize] = is_total;
        }
        refute(&mut self.total, &callers);
        callers
    }

    /// Leaves other functions aside.
    fn is_total_step(&self, op: Op) -> bool {
        match op {
            Op::Name(..) | Op::Evaluate(_) => true,
            Op::Build(_, head, parts) => self.is_total_use(head, None, parts),
            Op::Suspend(_, callee, arguments) => self.is_total_end(End::Call(callee, arguments)),
            Op::Match(_, test) => self.covers(test, 1),
            Op::Bind(_, end) => self.is_total_end(end),
            Op::Fresh(_) | Op::Require(_) | Op::Unify(..) | Op::Differ(..) => false,
        }
    }

    fn is_total_end(&self, end: End) -> bool {
        match end {
            End::Return(value) => self.is_total_use(SymbolId::TUPLE, None, &[value]),
            End::Call(callee, arguments) => self.is_total_use(callee, arguments.last().copied(), arguments),
            End::Apply(function, arguments) => {
                self.is_total_end(End::Return(function)) && self.is_total_use(SymbolId::TUPLE, None, arguments)
            }
            End::Switch(_, arms) => self.covers(arms[0].test, arms.len()),
            End::Choice(..) | End::IfKnown(..) | End::Fail => false,
        }
    }

    /// Whether any primitives among the head and the arguments are total. `last` is the last argument of a call.
    fn is_total_use(&self, head: SymbolId, last: Option<Atom>, arguments: &[Atom]) -> bool {
        let is_total = |symbol, last| self.program.primitive(symbol).is_none_or(|it| arithmetic::is_total(it, last));
        is_total(head, last) && arguments.iter().all(|&atom| !matches!(atom, Atom::Symbol(it) if !is_total(it, None)))
    }

    /// Whether so many different tests like this one leave no value out.
    fn covers(&self, test: Test, count: usize) -> bool {
        let Test::Term(head, fields) = test else { return false };
        let symbol = self.program.module.symbol(head);
        let is_whole = head == SymbolId::TUPLE || fields.len() == usize::from(symbol.arity);
        is_whole
            && matches!(symbol.definition, Definition::Constructor(of) if self.constructors[of.0 as usize] == count)
    }

    /// Strictness starts from everything, as for a function that never returns, and only falls; what is numeric only grows.
    fn find_demands(&mut self, functions: &[(SymbolId, Body<'a>)], callers: &[Vec<usize>]) {
        let bodies: HashMap<_, _> = functions.iter().map(|&(id, body)| (id.0 as usize, body)).collect();
        let mut waiting: Vec<_> = functions.iter().map(|(id, _)| id.0 as usize).collect();
        let mut is_waiting = self.total.clone();
        waiting.iter().for_each(|&index| self.strict[index] = Set::MAX);
        while let Some(index) = waiting.pop() {
            is_waiting[index] = false;
            let body = &bodies[&index];
            let strict = parameters(body, self.demanded(&body.block, &mut |_| {}));
            let numeric = parameters(body, self.numbers(body));
            if (strict, numeric) != (self.strict[index], self.numeric[index]) {
                (self.strict[index], self.numeric[index]) = (strict, numeric);
                let total = callers[index].iter().filter(|&&caller| self.total[caller]);
                waiting.extend(total.filter(|&&caller| !std::mem::replace(&mut is_waiting[caller], true)));
            }
        }
    }

    fn numbers(&self, body: &Body) -> Set {
        let mut numbers = 0;
        body.block.each_call(&mut |_, callee, arguments| {
            let is_equality = matches!(self.program.primitive(callee), Some(Primitive::Equal | Primitive::NotEqual));
            let with_number = is_equality && arguments.iter().any(|atom| matches!(atom, Atom::Integer(_)));
            numbers |= select(arguments, if with_number { Set::MAX } else { self.numeric[callee.0 as usize] });
        });
        numbers
    }

    /// The variables that the block surely evaluates. Reports the suspensions among them.
    fn demanded(&self, block: &Block, found: &mut impl FnMut(Var)) -> Set {
        let mut set = self.demanded_by(block.end, found);
        for step in block.steps.iter().rev() {
            set |= match step.op {
                Op::Evaluate(atom) | Op::Match(atom, _) => only(atom),
                Op::Bind(_, end) => self.demanded_by(end, found),
                Op::Suspend(var, callee, arguments) if set & member(var.index()) != 0 => {
                    found(var);
                    self.demanded_by(End::Call(callee, arguments), found)
                }
                _ => 0,
            };
        }
        set
    }

    fn demanded_by(&self, end: End, found: &mut impl FnMut(Var)) -> Set {
        match end {
            End::Return(atom) | End::Apply(atom, _) => only(atom),
            End::Call(callee, arguments) => select(arguments, self.strict[callee.0 as usize]),
            End::Switch(subject, arms) => {
                only(subject) | arms.iter().fold(Set::MAX, |set, arm| set & deeper(|| self.demanded(&arm.block, found)))
            }
            End::Choice(..) | End::IfKnown(..) | End::Fail => 0,
        }
    }

    /// Sends calls with pure arguments to workers, and a function of numbers to its own if they are known.
    fn with_workers(&self, id: SymbolId, body: Body<'a>) -> Body<'a> {
        let arena = self.program.arena;
        let mut rewriter = Rewriter { analysis: self, pure: vec![false; body.variables as usize], hastened: 0 };
        let general = rewriter.block(&body.block);
        let takes_numbers = (0..body.parameters.len()).all(|index| self.numeric[id.0 as usize] & member(index) != 0);
        let Some(&worker) = self.workers.get(&id).filter(|_| takes_numbers) else {
            return Body { block: general, ..body };
        };
        let arguments = arena.alloc_slice_fill_iter(body.parameters.iter().map(|&var| Atom::Var(var)));
        let known = Block { steps: &[], end: End::Call(worker, arguments), place: general.place };
        Body { block: Block { end: End::IfKnown(body.parameters, arena.alloc([known, general])), ..known }, ..body }
    }
}

struct Rewriter<'r, 'p, 'a> {
    analysis: &'r Analysis<'p, 'a>,
    /// By `Var`.
    pure: Vec<bool>,
    /// The suspensions that become calls.
    hastened: Set,
}

impl<'a> Rewriter<'_, '_, 'a> {
    fn is_pure(&self, atom: Atom) -> bool {
        match atom {
            Atom::Var(var) => self.pure[var.index()],
            Atom::Symbol(symbol) => self.is_pure_use(symbol, None, &[]),
            Atom::Constant(constant) => self.analysis.plain[constant.0 as usize],
            Atom::Integer(_) | Atom::Char(_) => true,
        }
    }

    fn is_pure_use(&self, head: SymbolId, last: Option<Atom>, arguments: &[Atom]) -> bool {
        let is_total = match self.analysis.program.primitive(head) {
            Some(primitive) => arithmetic::is_total(primitive, last),
            None => self.analysis.total[head.0 as usize],
        };
        is_total && arguments.iter().all(|&argument| self.is_pure(argument))
    }

    /// The function to call instead; notes whether the result is pure.
    fn callee(&mut self, to: Option<Var>, callee: SymbolId, arguments: &[Atom]) -> SymbolId {
        if !self.is_pure_use(callee, arguments.last().copied(), arguments) {
            return callee;
        }
        to.into_iter().for_each(|var| self.pure[var.index()] = true);
        self.analysis.workers.get(&callee).copied().unwrap_or(callee)
    }

    fn block(&mut self, block: &Block<'a>) -> Block<'a> {
        let steps = block.steps.iter().map(|step| Step { op: self.op(step.op), place: step.place }).collect::<Vec<_>>();
        Block { steps: self.analysis.program.slice(&steps), end: self.end(None, block.end), place: block.place }
    }

    fn op(&mut self, op: Op<'a>) -> Op<'a> {
        match op {
            Op::Build(var, head, parts) => {
                self.pure[var.index()] = self.is_pure_use(head, None, parts);
                op
            }
            Op::Suspend(var, callee, arguments) => match self.callee(Some(var), callee, arguments) {
                callee if self.hastened & member(var.index()) != 0 => Op::Bind(var, End::Call(callee, arguments)),
                callee => Op::Suspend(var, callee, arguments),
            },
            Op::Bind(var, end) => Op::Bind(var, self.end(Some(var), end)),
            _ => op,
        }
    }

    fn end(&mut self, to: Option<Var>, end: End<'a>) -> End<'a> {
        let arena = self.analysis.program.arena;
        deeper(|| match end {
            End::Call(callee, arguments) => End::Call(self.callee(to, callee, arguments), arguments),
            End::Switch(subject, arms) => {
                let arm = |arm: &Arm<'a>| Arm { test: arm.test, block: self.block(&arm.block) };
                End::Switch(subject, arena.alloc_slice_fill_iter(arms.iter().map(arm)))
            }
            End::Choice(blocks, kind) => {
                End::Choice(arena.alloc_slice_fill_iter(blocks.iter().map(|it| self.block(it))), kind)
            }
            _ => end,
        })
    }
}
