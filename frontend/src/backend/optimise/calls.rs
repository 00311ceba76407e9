//! Simplifies calls, applications and suspensions: inlining, and evaluating first what the callee would.

use toy_bytecode::{FileRole, Place, Primitive, Scope, SymbolId};

use super::arithmetic;
use super::simplify::{Frame, Outcome, Position, Simplifier};
use super::summary::Summary;
use super::values::Fact;
use crate::backend::ir::{Atom, End, Op};

/// The largest function of the source that is inlined.
const SMALL: usize = 12;
/// The same for a lifted expression, which the source mentions once.
const SMALL_LIFTED: usize = 60;
/// How deep inlining goes, and how deep for a function that calls others and does more than pass its arguments on.
const DEEPEST: usize = 32;
const DEEPEST_CALLER: usize = 5;
/// The most allocations that replace one suspension.
const MOST_ALLOCATIONS: usize = 3;

impl<'a> Simplifier<'_, 'a> {
    pub fn call(&mut self, callee: SymbolId, arguments: &[Atom], place: Place, position: Position) -> Outcome<'a> {
        if self.program.primitive(callee) == Some(Primitive::Sequence) {
            self.evaluate(arguments[0], place)?;
            return self.give(arguments[1], place, position);
        }
        if let Some(summary) = self.inlinable(callee) {
            let mut frame = self.open(callee, summary, arguments, place);
            let outcome = self.block(&summary.body.block, &mut frame, position);
            self.active.pop();
            return outcome;
        }
        let demanded = self.demanded(callee, arguments);
        self.demand_all(&demanded, place)?;
        if let Some(value) = self.fold(callee, arguments) {
            return Some((End::Return(value), place));
        }
        let (callee, arguments) = self.specialise_call(callee, arguments, place);
        let demanded = self.demanded(callee, &arguments);
        self.demand_all(&demanded, place)?;
        let arguments = self.release_all(&arguments);
        let demanded = self.demanded(callee, arguments);
        self.leave_to_next(&demanded);
        Some((End::Call(callee, arguments), place))
    }

    fn demanded(&mut self, callee: SymbolId, arguments: &[Atom]) -> Vec<Atom> {
        self.context.summaries.demands(self.program, callee).iter().map(|&index| arguments[index]).collect()
    }

    fn fold(&self, callee: SymbolId, arguments: &[Atom]) -> Option<Atom> {
        let primitive = self.program.primitive(callee)?;
        arithmetic::fold(primitive, &arguments.iter().map(|&atom| self.values.resolve(atom)).collect::<Vec<_>>())
    }

    fn inlinable(&mut self, callee: SymbolId) -> Option<Summary<'a>> {
        let summary = self.context.summaries.of(self.program, callee)?;
        if self.active.len() == 1 && self.context.clones.is_copy(self.active[0], callee) {
            return Some(summary);
        }
        let is_lifted =
            self.program.module.symbol(callee).scope == Scope::Internal && !self.context.clones.contains(callee);
        let fits = summary.size <= self.room.min(if is_lifted { SMALL_LIFTED } else { SMALL });
        let is_simple = summary.is_leaf || summary.size <= 2;
        let deepest = if is_simple || is_lifted { DEEPEST } else { DEEPEST_CALLER };
        let repeats = summary.is_recursive
            || self.context.clones.copies_recursion(callee)
            || !is_simple && self.active.contains(&callee);
        (fits && !repeats && self.active.len() < deepest).then_some(summary)
    }

    /// Starts to inline a function. What goes wrong in the library's code is then reported at the call.
    fn open(&mut self, callee: SymbolId, summary: Summary<'a>, arguments: &[Atom], site: Place) -> Frame<'a> {
        self.room = self.room.saturating_sub(summary.size);
        self.active.push(callee);
        let file = self.program.module.files.get(summary.body.block.place.file as usize);
        let is_library = file.is_some_and(|file| file.role == FileRole::Library);
        let is_copy = self.context.clones.is_copy(self.active[0], callee);
        let is_applier = matches!(summary.body.block.end, End::Apply(..)) && summary.body.block.steps.is_empty();
        self.enter(summary, arguments, (!is_copy && (is_library || is_applier)).then_some(site))
    }

    pub fn apply(&mut self, function: Atom, arguments: &[Atom], place: Place, position: Position) -> Outcome<'a> {
        let function = self.demand(function)?;
        let known = self.term(function).filter(|&(head, held)| held.len() < self.arity(head));
        let Some((head, held)) = known else {
            let arguments = self.release_all(arguments);
            return Some((End::Apply(self.inspect(function), arguments), place));
        };
        let all = [held, arguments].concat();
        if self.program.is_data(head, all.len()) {
            return (all.len() <= self.arity(head)).then(|| (End::Return(self.build(head, &all, place)), place));
        }
        let (taken, extra) = all.split_at(self.arity(head));
        if extra.is_empty() {
            return self.call(head, taken, place, position);
        }
        let outcome = self.call(head, taken, place, Position::Inner);
        let function = self.settle(outcome)?;
        self.apply(function, extra, place, position)
    }

    pub fn arity(&self, symbol: SymbolId) -> usize {
        self.program.module.symbol(symbol).arity.into()
    }

    /// A call that runs when it is demanded. That of a function which only allocates is replaced by its result.
    pub fn suspend(&mut self, callee: SymbolId, arguments: &[Atom], place: Place) -> Atom {
        let known = self
            .may_replace(callee)
            .then(|| self.fold(callee, arguments).or_else(|| self.unfold(callee, arguments, place)));
        known
            .flatten()
            .unwrap_or_else(|| Atom::Var(self.values.add(Fact::HeldCall(callee, self.program.slice(arguments), place))))
    }

    fn unfold(&mut self, callee: SymbolId, arguments: &[Atom], site: Place) -> Option<Atom> {
        let summary = self.inlinable(callee).filter(|summary| summary.size <= MOST_ALLOCATIONS + 1)?;
        let (block, parameters) = (summary.body.block, summary.body.parameters);
        if !block.steps.iter().all(|step| matches!(step.op, Op::Name(..) | Op::Build(..) | Op::Suspend(..))) {
            return None;
        }
        let (head, held, rest): (_, &[Atom], _) = match block.end {
            End::Return(_) if self.context.may_hasten => (None, &[], &[][..]),
            // Fusing would only put the suspensions of any other call together again.
            End::Call(head, rest) if summary.size == 1 || self.is_cheap(head) => (Some(head), &[], rest),
            End::Apply(function, rest) => {
                let index = parameters.iter().position(|&parameter| Atom::Var(parameter) == function)?;
                let (head, held) = self.term(arguments[index])?;
                let is_finished = self.program.is_data(head, held.len() + rest.len());
                if held.len() + rest.len() > self.arity(head) || is_finished && !self.context.may_hasten {
                    return None;
                }
                (Some(head), held, rest)
            }
            _ => return None,
        };
        if head.is_some_and(|head| !self.may_replace(head)) {
            return None;
        }
        let mut frame = self.open(callee, summary, arguments, site);
        for step in block.steps {
            self.step(step, &mut frame);
        }
        let (all, place) = ([held, &frame.atoms(rest)].concat(), frame.place(block.place));
        let value = match (head, block.end) {
            (Some(head), _) if self.program.is_data(head, all.len()) => Some(self.build(head, &all, place)),
            (Some(head), _) => Some(self.suspend(head, &all, place)),
            (None, End::Return(value)) => Some(frame.atom(value)),
            _ => None,
        };
        self.active.pop();
        value
    }

    /// Whether a suspension of the callee may be exchanged for another with its value. A disequality takes suspended
    /// arithmetic for finished, and any other call for unevaluated, so there one must not turn into the other.
    pub fn may_replace(&self, callee: SymbolId) -> bool {
        let is_arithmetic = self.program.primitive(callee).is_some_and(arithmetic::may_run_early);
        if is_arithmetic { self.context.may_hasten } else { self.context.may_rewrite }
    }

    pub fn is_cheap(&self, callee: SymbolId) -> bool {
        self.program.primitive(callee).is_some_and(Primitive::is_cheap)
    }
}
