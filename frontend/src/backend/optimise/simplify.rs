//! Rewrites a body by running it as far as its values are known.
//!
//! Methods that return an `Option` give `None` when the code is sure to fail after the steps written so far.

use toy_bytecode::{Place, SymbolId};

use super::Context;
use super::summary::Summary;
use super::values::{Fact, Values};
use crate::backend::deeper;
use crate::backend::ir::{Alternatives, Arm, Atom, Block, Body, End, Op, Step, Test, Var};
use crate::backend::program::Program;

pub struct Simplifier<'s, 'a> {
    pub program: &'s mut Program<'a>,
    pub context: &'s mut Context<'a>,
    pub values: Values<'a>,
    /// Of the block that is being written.
    pub steps: Vec<Step<'a>>,
    /// The function itself, and those that are being inlined.
    pub active: Vec<SymbolId>,
    /// How much more code may be inlined.
    pub room: usize,
}

/// One reading of a body.
pub struct Frame<'a> {
    /// What its variables stand for.
    atoms: Vec<Atom>,
    shared: &'a [bool],
    /// The place to report in place of the body's own.
    site: Option<Place>,
}

/// Whether more of the same block comes after a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    Last,
    Inner,
}

/// An end for the new body. One that returns may return a term or a variable that is still held back.
pub type Outcome<'a> = Option<(End<'a>, Place)>;

impl<'a> Frame<'a> {
    pub fn atom(&self, atom: Atom) -> Atom {
        atom.var().map_or(atom, |var| self.atoms[var.index()])
    }

    pub fn atoms(&self, atoms: &[Atom]) -> Vec<Atom> {
        atoms.iter().map(|&atom| self.atom(atom)).collect()
    }

    pub fn place(&self, place: Place) -> Place {
        self.site.unwrap_or(place)
    }
}

impl<'s, 'a> Simplifier<'s, 'a> {
    pub fn run(
        program: &'s mut Program<'a>,
        context: &'s mut Context<'a>,
        id: SymbolId,
        summary: Summary<'a>,
    ) -> Body<'a> {
        let room = 80 + 3 * summary.size;
        let mut this = Self { program, context, values: Values::default(), steps: Vec::new(), active: vec![id], room };
        let parameters: Vec<_> = summary.body.parameters.iter().map(|_| this.values.add(Fact::Unknown)).collect();
        let arguments: Vec<_> = parameters.iter().map(|&var| Atom::Var(var)).collect();
        let mut frame = this.enter(summary, &arguments, None);
        let block = this.branch(&summary.body.block, &mut frame, |_, _| {});
        Body { parameters: this.program.slice(&parameters), variables: this.values.count(), block }
    }

    pub fn enter(&mut self, summary: Summary<'a>, arguments: &[Atom], site: Option<Place>) -> Frame<'a> {
        let mut frame = Frame { atoms: vec![Atom::TRUE; summary.shared.len()], shared: summary.shared, site };
        self.bind_all(&mut frame, summary.body.parameters, arguments);
        frame
    }

    fn bind(&mut self, frame: &mut Frame, var: Var, atom: Atom) {
        frame.atoms[var.index()] = atom;
        if frame.shared[var.index()] {
            self.values.share(atom);
        }
    }

    fn bind_all(&mut self, frame: &mut Frame, vars: &[Var], atoms: &[Atom]) {
        vars.iter().zip(atoms).for_each(|(&var, &atom)| self.bind(frame, var, atom));
    }

    /// Writes a block of its own, and then forgets what was learnt in it.
    fn branch(
        &mut self,
        block: &Block<'a>,
        frame: &mut Frame<'a>,
        start: impl FnOnce(&mut Self, &mut Frame<'a>),
    ) -> Block<'a> {
        let (outer, moment) = (std::mem::take(&mut self.steps), self.values.moment());
        start(self, frame);
        let (end, place) = match self.block(block, frame, Position::Last) {
            Some((End::Return(value), place)) => {
                let value = self.release(value);
                self.leave_to_next(&[value]);
                (End::Return(value), place)
            }
            Some(outcome) => outcome,
            None => (End::Fail, frame.place(block.place)),
        };
        self.values.go_back(moment);
        let steps = std::mem::replace(&mut self.steps, outer);
        Block { steps: self.program.slice(&steps), end, place }
    }

    pub fn block(&mut self, block: &Block<'a>, frame: &mut Frame<'a>, position: Position) -> Outcome<'a> {
        deeper(|| {
            block.steps.iter().try_for_each(|step| self.step(step, frame))?;
            self.end(block.end, frame.place(block.place), frame, position)
        })
    }

    pub fn step(&mut self, step: &Step<'a>, frame: &mut Frame<'a>) -> Option<()> {
        let place = frame.place(step.place);
        let (var, value) = match step.op {
            Op::Fresh(var) => (var, Atom::Var(self.values.add(Fact::HeldFresh(place)))),
            Op::Build(var, head, parts) => (var, self.build(head, &frame.atoms(parts), place)),
            Op::Suspend(var, callee, arguments) => (var, self.suspend(callee, &frame.atoms(arguments), place)),
            Op::Bind(var, end) => {
                let outcome = self.end(end, place, frame, Position::Inner);
                let value = self.settle(outcome)?;
                (var, self.evaluate(value, place)?)
            }
            Op::Name(var, name) => {
                let named = self.values.resolve(frame.atom(Atom::Var(var))).var().filter(|_| self.active.len() == 1);
                self.steps.extend(named.map(|var| Step { op: Op::Name(var, name), place }));
                return Some(());
            }
            Op::Evaluate(atom) => return self.evaluate(frame.atom(atom), place).map(drop),
            Op::Match(subject, test) => return self.take_apart(frame.atom(subject), test, frame, place),
            Op::Require(truth) => return self.require(frame.atom(truth), place),
            Op::Unify(left, right) => return self.solve(Op::Unify, frame.atom(left), frame.atom(right), place),
            Op::Differ(left, right) => return self.solve(Op::Differ, frame.atom(left), frame.atom(right), place),
        };
        self.bind(frame, var, value);
        Some(())
    }

    fn end(&mut self, end: End<'a>, place: Place, frame: &mut Frame<'a>, position: Position) -> Outcome<'a> {
        match end {
            End::Return(value) => self.give(frame.atom(value), place, position),
            End::Call(callee, arguments) => self.call(callee, &frame.atoms(arguments), place, position),
            End::Apply(function, arguments) => {
                self.apply(frame.atom(function), &frame.atoms(arguments), place, position)
            }
            End::Switch(subject, arms) => {
                let subject = self.demand(frame.atom(subject))?;
                if self.is_decided(subject, arms.iter().map(|arm| arm.test)) {
                    let arm = arms.iter().find(|arm| self.passes(subject, arm.test, frame))?;
                    return self.block(&arm.block, frame, position);
                }
                self.prepare_branches(end, frame, position);
                let subject = self.inspect(subject);
                let arms = self.program.arena.alloc_slice_fill_iter(arms.iter().map(|arm| {
                    let test = self.renew(arm.test);
                    let assume = |this: &mut Self, frame: &mut _| this.assume(subject, test, arm.test.fields(), frame);
                    Arm { test, block: self.branch(&arm.block, frame, assume) }
                }));
                Some((End::Switch(subject, arms), place))
            }
            End::Choice(alternatives, kind) => {
                self.prepare_branches(end, frame, position);
                let fails = |block: &Block| {
                    matches!(block.end, End::Fail) && block.steps.iter().all(|step| matches!(step.op, Op::Name(..)))
                };
                let mut blocks: Vec<_> =
                    alternatives.iter().map(|block| self.branch(block, frame, |_, _| {})).collect();
                blocks.retain(|block| !fails(block));
                let may_go = blocks.is_empty() && kind == Alternatives::Exclusive;
                (!may_go).then(|| (End::Choice(self.program.slice(&blocks), kind), place))
            }
            End::IfKnown(_, [_, general]) => self.block(general, frame, position),
            End::Fail => None,
        }
    }

    /// What a branch allocates is lost where the branches meet, so whatever may be needed again is allocated before.
    fn prepare_branches(&mut self, end: End<'a>, frame: &Frame, position: Position) {
        if position == Position::Inner {
            end.branches().for_each(|block| block.each_atom(&mut |atom| self.release_shared(frame.atom(atom))));
        }
    }

    /// Lets the value's head normal form be the result.
    pub fn give(&mut self, value: Atom, place: Place, position: Position) -> Outcome<'a> {
        match self.values.fact(value) {
            Fact::HeldCall(callee, arguments, place) if position == Position::Last || !self.values.is_shared(value) => {
                self.call(callee, arguments, place, position)
            }
            _ => Some((End::Return(self.demand(value)?), place)),
        }
    }

    /// The outcome as a value, for a step that evaluates it next.
    pub fn settle(&mut self, outcome: Outcome<'a>) -> Option<Atom> {
        let (end, place) = outcome?;
        if let End::Return(value) = end {
            return Some(value);
        }
        let var = self.values.add(Fact::Evaluated);
        self.push(Op::Bind(var, end), place);
        Some(Atom::Var(var))
    }

    /// The value, for a step that evaluates it next: a suspension that was held back is called instead.
    pub fn demand(&mut self, atom: Atom) -> Option<Atom> {
        if let Fact::HeldCall(callee, arguments, place) = self.values.fact(atom) {
            let outcome = deeper(|| self.call(callee, arguments, place, Position::Inner));
            let value = self.settle(outcome)?;
            self.values.learn(atom, Fact::Same(value));
        }
        Some(self.values.resolve(atom))
    }

    pub fn evaluate(&mut self, atom: Atom, place: Place) -> Option<Atom> {
        let atom = self.demand(atom)?;
        if !self.values.is_evaluated(atom) {
            self.push(Op::Evaluate(atom), place);
            self.values.learn_evaluated(atom);
        }
        Some(atom)
    }

    /// Prepares for a step that evaluates the atoms in order: no suspension among them is built.
    pub fn demand_all(&mut self, atoms: &[Atom], place: Place) -> Option<()> {
        let is_held = |&atom: &Atom| matches!(self.values.fact(atom), Fact::HeldCall(..));
        if let Some(last) = atoms.iter().rposition(is_held) {
            atoms[..last].iter().try_for_each(|&atom| self.evaluate(atom, place).map(drop))?;
            self.demand(atoms[last])?;
        }
        Some(())
    }

    /// The next step evaluates the atoms in order, so steps just before it that do the same can go.
    pub fn leave_to_next(&mut self, atoms: &[Atom]) {
        let mut open = &atoms[..atoms.iter().take_while(|&&atom| self.values.is_evaluated(atom)).count()];
        while let Some(&Step { op: Op::Evaluate(atom), .. }) = self.steps.last()
            && let Some(index) = open.iter().position(|&other| other == atom)
        {
            self.steps.pop();
            open = &open[..index];
        }
        atoms.iter().for_each(|&atom| self.values.learn_evaluated(atom));
    }

    /// The operand of a step that evaluates it.
    pub fn inspect(&mut self, atom: Atom) -> Atom {
        let atom = self.release(atom);
        self.leave_to_next(&[atom]);
        atom
    }

    fn is_decided(&self, subject: Atom, mut tests: impl Iterator<Item = Test<'a>>) -> bool {
        match subject {
            Atom::Integer(_) | Atom::Char(_) => tests.all(|test| !matches!(test, Test::Literal(Atom::Constant(_)))),
            _ => self.term(subject).is_some(),
        }
    }

    /// For a subject that decides the test; binds the fields of a match.
    fn passes(&mut self, subject: Atom, test: Test<'a>, frame: &mut Frame) -> bool {
        match (test, self.term(subject)) {
            (Test::Term(wanted, fields), Some((head, parts))) if wanted == head && fields.len() == parts.len() => {
                self.bind_all(frame, fields, parts);
                true
            }
            (Test::Literal(literal), _) => literal == subject,
            _ => false,
        }
    }

    /// The test, with new variables for its fields.
    fn renew(&mut self, test: Test<'a>) -> Test<'a> {
        let Test::Term(head, fields) = test else { return test };
        Test::Term(head, self.program.arena.alloc_slice_fill_with(fields.len(), |_| self.values.add(Fact::Unknown)))
    }

    /// Notes that the subject has passed a renewed test, whose fields the old body calls `fields`.
    fn assume(&mut self, subject: Atom, test: Test<'a>, fields: &[Var], frame: &mut Frame) {
        if let Test::Term(head, new) = test {
            let parts = self.program.arena.alloc_slice_fill_iter(new.iter().map(|&field| Atom::Var(field)));
            self.bind_all(frame, fields, parts);
            let fact = if parts.is_empty() { Fact::Same(Atom::Symbol(head)) } else { Fact::Term(head, parts) };
            self.values.learn(subject, fact);
        }
    }

    fn take_apart(&mut self, subject: Atom, test: Test<'a>, frame: &mut Frame, place: Place) -> Option<()> {
        let subject = self.demand(subject)?;
        if self.is_decided(subject, [test].into_iter()) {
            return self.passes(subject, test, frame).then_some(());
        }
        let (subject, renewed) = (self.inspect(subject), self.renew(test));
        self.push(Op::Match(subject, renewed), place);
        self.assume(subject, renewed, test.fields(), frame);
        Some(())
    }

    fn require(&mut self, truth: Atom, place: Place) -> Option<()> {
        let truth = self.demand(truth)?;
        if let Atom::Symbol(known) = truth {
            return (known == SymbolId::TRUE).then_some(());
        }
        let truth = self.inspect(truth);
        self.push(Op::Require(truth), place);
        self.values.learn(truth, Fact::Same(Atom::TRUE));
        Some(())
    }

    fn solve(&mut self, relation: fn(Atom, Atom) -> Op<'a>, left: Atom, right: Atom, place: Place) -> Option<()> {
        self.demand_all(&[left, right], place)?;
        let (left, right) = (self.values.resolve(left), self.values.resolve(right));
        let unifies = matches!(relation(left, right), Op::Unify(..));
        if let (Atom::Integer(_), Atom::Integer(_)) | (Atom::Char(_), Atom::Char(_)) = (left, right) {
            return ((left == right) == unifies).then_some(());
        }
        for (variable, value) in [(left, right), (right, left)] {
            if unifies
                && matches!(self.values.fact(variable), Fact::HeldFresh(_))
                && self.is_finished(value, variable, 3)
            {
                self.values.learn(variable, Fact::Same(value));
                self.values.share(value);
                return Some(());
            }
        }
        let operands = self.release_all(&[left, right]);
        self.leave_to_next(operands);
        self.push(relation(operands[0], operands[1]), place);
        Some(())
    }

    /// Whether the value is made of constants and of new variables other than `except`.
    fn is_finished(&self, value: Atom, except: Atom, depth: u32) -> bool {
        match (self.values.resolve(value), self.values.fact(value)) {
            (value, Fact::HeldFresh(_)) => value != except,
            (_, Fact::HeldBuild(_, parts, _)) => {
                depth > 0 && parts.iter().all(|&part| self.is_finished(part, except, depth - 1))
            }
            (value, _) => value.var().is_none(),
        }
    }
}
