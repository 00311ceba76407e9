//! What the simplifier knows about the variables of the body it writes.
//!
//! An allocation is held back until something needs it in a register. So it sinks into the branches that use it, and a
//! suspension that is demanded first is never built.

use toy_bytecode::{Constant, Place, SymbolId, Value};

use super::simplify::Simplifier;
use crate::backend::deeper;
use crate::backend::ir::{Atom, End, Op, Step, Test, Var};

#[derive(Clone, Copy)]
pub enum Fact<'a> {
    Unknown,
    /// In head normal form, or a free variable.
    Evaluated,
    Term(SymbolId, &'a [Atom]),
    Same(Atom),
    HeldFresh(Place),
    HeldBuild(SymbolId, &'a [Atom], Place),
    HeldCall(SymbolId, &'a [Atom], Place),
}

#[derive(Clone, Copy)]
struct Slot<'a> {
    fact: Fact<'a>,
    /// It may be used more than once.
    shared: bool,
}

#[derive(Default)]
pub struct Values<'a> {
    slots: Vec<Slot<'a>>,
    /// Earlier states, to go back to when a branch ends.
    trail: Vec<(Var, Slot<'a>)>,
}

impl<'a> Values<'a> {
    pub fn count(&self) -> u32 {
        self.slots.len() as u32
    }

    pub fn add(&mut self, fact: Fact<'a>) -> Var {
        self.slots.push(Slot { fact, shared: false });
        Var(self.count() - 1)
    }

    pub fn resolve(&self, mut atom: Atom) -> Atom {
        while let Some(Fact::Same(other)) = atom.var().map(|var| self.slots[var.index()].fact) {
            atom = other;
        }
        atom
    }

    pub fn fact(&self, atom: Atom) -> Fact<'a> {
        self.resolve(atom).var().map_or(Fact::Evaluated, |var| self.slots[var.index()].fact)
    }

    pub fn is_evaluated(&self, atom: Atom) -> bool {
        !matches!(self.fact(atom), Fact::Unknown | Fact::HeldCall(..))
    }

    pub fn is_shared(&self, atom: Atom) -> bool {
        self.resolve(atom).var().is_some_and(|var| self.slots[var.index()].shared)
    }

    pub fn learn(&mut self, atom: Atom, fact: Fact<'a>) {
        let Some(var) = self.resolve(atom).var() else { return };
        let old = self.slots[var.index()];
        self.trail.push((var, old));
        self.slots[var.index()].fact = fact;
        if let (Fact::Same(other), true) = (fact, old.shared) {
            self.share(other);
        }
    }

    pub fn learn_evaluated(&mut self, atom: Atom) {
        if matches!(self.fact(atom), Fact::Unknown) {
            self.learn(atom, Fact::Evaluated);
        }
    }

    /// The parts of a shared term are shared too; the arguments of a call are not, because it runs once.
    pub fn share(&mut self, atom: Atom) {
        let Some(var) = self.resolve(atom).var().filter(|_| !self.is_shared(atom)) else { return };
        self.trail.push((var, self.slots[var.index()]));
        self.slots[var.index()].shared = true;
        if let Fact::HeldBuild(_, parts, _) = self.fact(atom) {
            parts.iter().for_each(|&part| deeper(|| self.share(part)));
        }
    }

    pub fn moment(&self) -> usize {
        self.trail.len()
    }

    pub fn go_back(&mut self, moment: usize) {
        self.trail.drain(moment..).rev().for_each(|(var, slot)| self.slots[var.index()] = slot);
    }

    /// A recently matched variable that holds this very term.
    fn matched(&self, head: SymbolId, parts: &[Atom]) -> Option<Var> {
        let holds = |var: &Var| match self.slots[var.index()].fact {
            Fact::Term(other, fields) => other == head && fields == parts,
            _ => false,
        };
        self.trail.iter().rev().take(32).map(|&(var, _)| var).find(holds)
    }
}

impl<'a> Simplifier<'_, 'a> {
    /// The head and arguments of a value that is known to be a constructor term or a partial application.
    pub fn term(&self, atom: Atom) -> Option<(SymbolId, &'a [Atom])> {
        match (self.values.resolve(atom), self.values.fact(atom)) {
            (Atom::Symbol(head), _) => Some((head, &[])),
            (Atom::Constant(id), _) => {
                let Constant::Term(head, parts) = &self.program.module.constants[id.0 as usize] else { return None };
                Some((*head, self.program.arena.alloc_slice_fill_iter(parts.iter().map(|&part| atom_of(part)))))
            }
            (_, Fact::Term(head, parts) | Fact::HeldBuild(head, parts, _)) => Some((head, parts)),
            _ => None,
        }
    }

    pub fn build(&mut self, head: SymbolId, parts: &[Atom], place: Place) -> Atom {
        let parts = self.program.arena.alloc_slice_fill_iter(parts.iter().map(|&part| self.values.resolve(part)));
        let ground = self.program.ground_term(head, parts);
        ground.unwrap_or_else(|| Atom::Var(self.values.add(Fact::HeldBuild(head, parts, place))))
    }

    pub fn push(&mut self, op: Op<'a>, place: Place) {
        self.steps.push(Step { op, place });
    }

    fn define(&mut self, fact: Fact<'a>, op: impl FnOnce(Var) -> Op<'a>, place: Place) -> Atom {
        let var = self.values.add(fact);
        self.push(op(var), place);
        Atom::Var(var)
    }

    /// The value as an operand, allocated now if it was held back.
    pub fn release(&mut self, atom: Atom) -> Atom {
        let atom = self.select(atom, false);
        let made = match self.values.fact(atom) {
            Fact::HeldFresh(place) => self.define(Fact::Evaluated, Op::Fresh, place),
            Fact::HeldBuild(head, parts, place) => {
                let parts = self.release_all(parts);
                let existing =
                    self.program.ground_term(head, parts).or(self.values.matched(head, parts).map(Atom::Var));
                existing.unwrap_or_else(|| self.define(Fact::Term(head, parts), |to| Op::Build(to, head, parts), place))
            }
            Fact::HeldCall(callee, arguments, place) => {
                let (callee, arguments) = self.specialise_suspension(callee, arguments, place);
                let arguments = self.release_all(&arguments);
                self.define(Fact::Unknown, |to| Op::Suspend(to, callee, arguments), place)
            }
            _ => return self.values.resolve(atom),
        };
        self.values.learn(atom, Fact::Same(made));
        made
    }

    pub fn release_all(&mut self, atoms: &[Atom]) -> &'a [Atom] {
        deeper(|| self.program.arena.alloc_slice_fill_iter(atoms.iter().map(|&atom| self.release(atom))))
    }

    /// Allocates what the value needs that others may need too.
    pub fn release_shared(&mut self, atom: Atom) {
        if self.values.is_shared(atom) {
            self.release(atom);
        } else if let Fact::HeldBuild(_, parts, _) | Fact::HeldCall(_, parts, _) = self.values.fact(atom) {
            parts.iter().for_each(|&part| deeper(|| self.release_shared(part)));
        }
    }

    /// The value, without any suspension around it that only selects from a term which is known by now.
    pub fn select(&mut self, atom: Atom, is_demanded: bool) -> Atom {
        while (is_demanded || self.context.may_hasten)
            && let Fact::HeldCall(callee, arguments, _) = self.values.fact(atom)
            && let Some(part) = self.selection(callee, arguments)
        {
            self.values.learn(atom, Fact::Same(part));
        }
        self.values.resolve(atom)
    }

    /// What a function that only takes a part of its argument gives for a known term.
    fn selection(&mut self, callee: SymbolId, arguments: &[Atom]) -> Option<Atom> {
        let &[whole] = arguments else { return None };
        let (head, parts) = self.term(whole)?;
        let body = self.program.body(callee)?;
        let (first, rest) = body.block.steps.split_first()?;
        let (Op::Match(subject, Test::Term(wanted, fields)), End::Return(result)) = (first.op, body.block.end) else {
            return None;
        };
        let selects =
            subject == Atom::Var(body.parameters[0]) && rest.iter().all(|step| matches!(step.op, Op::Name(..)));
        let index = fields.iter().position(|&field| Atom::Var(field) == result)?;
        (selects && wanted == head && fields.len() == parts.len()).then(|| parts[index])
    }
}

fn atom_of(value: Value) -> Atom {
    match value {
        Value::Integer(number) => Atom::Integer(number),
        Value::Char(character) => Atom::Char(character),
        Value::Atom(symbol) => Atom::Symbol(symbol),
        Value::Constant(constant) => Atom::Constant(constant),
        Value::Register(_) => unreachable!("a constant mentions no register"),
    }
}
