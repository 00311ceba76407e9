//! Attributed variables (Holzbaur 1992): what binding does to a variable that carries a solver's variable,
//! disequalities or frozen goals.
//!
//! Invariant: a variable is bound only to a normal form. One that its solver has fixed is bound when first looked at.

use toy_solvers::{IntSet, IntVar, Linear, MAX_VALUE, Rational, RealVar, Relation, Stop, Unknown};

use super::Terms;
use super::goals::Pending;
use super::observation::Observation;
use crate::fault::{Halt, Outcome};
use crate::memory::{Attributes, Cell, Content, Sort, Symbolic, Word};

/// What a word stands for at present.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Resolved {
    Value(Word),
    Free(Cell),
    Sum(Cell, Sort),
    /// A constraint whose truth value is open.
    Truth(Cell),
    Suspended(Cell),
}

impl Resolved {
    #[inline]
    pub fn word(self) -> Word {
        match self {
            Self::Value(word) => word,
            Self::Free(cell) | Self::Sum(cell, _) | Self::Truth(cell) | Self::Suspended(cell) => cell.word(),
        }
    }

    pub fn is_unevaluated(self) -> bool {
        matches!(self, Self::Suspended(_) | Self::Truth(_))
    }
}

/// Looking.
impl Terms {
    #[inline(always)]
    pub fn resolve(&mut self, word: Word) -> Resolved {
        if word.is_reference() { self.resolve_reference(word) } else { Resolved::Value(word) }
    }

    #[inline(always)]
    fn resolve_reference(&mut self, word: Word) -> Resolved {
        let word = self.heap.follow(word);
        let Some(cell) = word.as_cell() else { return Resolved::Value(word) };
        let content = self.heap.content(cell);
        if content == Content::UNBOUND {
            return Resolved::Free(cell);
        }
        if content.has_attributes() {
            return self.bind_if_fixed(cell).map_or(Resolved::Free(cell), Resolved::Value);
        }
        match content.as_symbolic() {
            Some((Symbolic::Compare(_) | Symbolic::Call | Symbolic::Decide, ..)) => Resolved::Truth(cell),
            Some((_, sort, _)) => Resolved::Sum(cell, sort),
            None => Resolved::Suspended(cell),
        }
    }

    #[inline(never)]
    fn bind_if_fixed(&mut self, variable: Cell) -> Option<Word> {
        let value = match self.heap.solver_of(variable)? {
            Unknown::Int(unknown) => self.heap.int(self.store.int_value(unknown)?),
            Unknown::Real(unknown) => self.heap.rational(&self.store.real_value(unknown)?),
        };
        self.release(variable, value);
        Some(value)
    }

    /// The solver that it belongs to, if any does.
    pub fn sort_of(&self, resolved: Resolved) -> Option<Sort> {
        match resolved {
            Resolved::Sum(_, sort) => Some(sort),
            Resolved::Free(variable) => self.heap.solver_of(variable).map(Sort::of),
            _ => None,
        }
    }

    /// A solver takes a double at its exact value.
    pub fn exact(&self, word: Word) -> Outcome<Rational> {
        Ok(self.heap.read_number(word).ok_or_else(|| Halt::ill_typed("a number"))?.into_exact())
    }

    pub fn domain_value(&self, word: Word) -> Outcome<i64> {
        match word.as_small() {
            Some(value) if value.abs() <= MAX_VALUE => Ok(value),
            _ if self.heap.read_integer(word).is_some() => Err(Stop::OutOfRange.into()),
            _ => Err(Halt::ill_typed("an integer")),
        }
    }
}

/// Binding.
impl Terms {
    /// H5: the value is a normal form without the variable in it.
    #[inline]
    pub fn bind(&mut self, variable: Cell, value: Word) -> Outcome {
        self.observe(|| Observation::Bind(variable.word(), value));
        self.release(variable, value).map_or(Ok(()), |unknown| self.tell_solver(unknown, value))
    }

    fn tell_solver(&mut self, unknown: Unknown, value: Word) -> Outcome {
        match unknown {
            Unknown::Int(unknown) => match (self.domain_value(value), self.heap.read_integer(value)) {
                (Ok(value), _) => self.fix(unknown, value),
                // Beyond the range of domains: false if the variable has a bound on that side, and else an error.
                (Err(error), Some(large)) => {
                    if self.store.can_leave_range(unknown, large > 0.into()) {
                        return Ok(());
                    }
                    let fd = self.store.fd();
                    let bound = if large < 0.into() { fd.min(unknown) } else { fd.max(unknown) };
                    Err(if bound.is_some() { Halt::FAIL } else { error })
                }
                (Err(error), None) => Err(error),
            },
            Unknown::Real(unknown) => self.fix_real(unknown, self.exact(value)?),
        }
    }

    /// Overwrites the variable and wakes its goals. Gives the solver's variable that it stood for.
    #[inline]
    fn release(&mut self, variable: Cell, value: Word) -> Option<Unknown> {
        let Attributes { solver, disequalities, goals } = self.heap.attributes(variable);
        self.heap.update(variable, value);
        self.goals.wake(&mut self.heap, disequalities);
        self.goals.wake(&mut self.heap, goals);
        solver
    }

    /// Makes two variables one, with all that either carries.
    pub fn merge(&mut self, left: Cell, right: Cell) -> Outcome {
        if left == right {
            return Ok(());
        }
        let weight = |it| (self.heap.solver_of(it).is_some(), self.heap.content(it).has_attributes());
        let (kept, lost) = if (weight(left), right) > (weight(right), left) { (left, right) } else { (right, left) };
        self.observe(|| Observation::Bind(lost.word(), kept.word()));
        let (mut merged, given) = (self.heap.attributes(kept), self.heap.attributes(lost));
        self.heap.update(lost, kept.word());
        self.goals.wake(&mut self.heap, given.disequalities);
        if given.goals != Word::NIL {
            let goals: Vec<Word> = self.heap.items(given.goals).collect();
            merged.goals = goals.into_iter().rev().fold(merged.goals, |rest, goal| self.heap.cons(goal, rest));
            self.set_attributes(kept, merged);
        }
        match (merged.solver, given.solver) {
            (Some(Unknown::Int(kept)), Some(Unknown::Int(lost))) => Ok(self.solvers().unify_ints(kept, lost)?),
            (Some(Unknown::Real(kept)), Some(Unknown::Real(lost))) => Ok(self.solvers().unify_reals(kept, lost)?),
            (_, None) => Ok(()),
            _ => Err(Halt::ill_typed("numbers of one type")),
        }
    }

    fn set_attributes(&mut self, variable: Cell, attributes: Attributes) {
        self.heap.set_attributes(variable, attributes);
        if let Some(unknown) = attributes.solver.filter(|_| attributes.goals != Word::NIL) {
            self.store.watch(unknown);
            self.goals.watch(unknown, variable);
        }
    }
}

/// The solvers' variables.
impl Terms {
    /// A new variable that stands for one of a solver's.
    pub fn variable_for(&mut self, unknown: Unknown) -> Word {
        let variable = self.heap.variable_with(Attributes { solver: Some(unknown), ..Attributes::NONE });
        self.observe(|| Observation::Enter(variable, unknown));
        variable.word()
    }

    pub fn int_variable(&mut self, variable: Cell) -> Outcome<IntVar> {
        let unknown = self.solver_variable(variable, |store| Unknown::Int(store.new_int()));
        unknown.int().ok_or_else(|| Halt::ill_typed("an integer"))
    }

    pub fn real_variable(&mut self, variable: Cell) -> Outcome<RealVar> {
        let unknown = self.solver_variable(variable, |store| Unknown::Real(store.new_real()));
        unknown.real().ok_or_else(|| Halt::ill_typed("a real"))
    }

    /// If the variable is new to the solvers its disequalities are woken, and so move to them.
    #[inline]
    fn solver_variable(&mut self, variable: Cell, new: impl FnOnce(&mut toy_solvers::Store) -> Unknown) -> Unknown {
        let attributes = self.heap.attributes(variable);
        attributes.solver.unwrap_or_else(|| {
            let unknown = new(&mut self.store);
            self.observe(|| Observation::Enter(variable, unknown));
            self.set_attributes(variable, Attributes { solver: Some(unknown), disequalities: Word::NIL, ..attributes });
            self.goals.wake(&mut self.heap, attributes.disequalities);
            unknown
        })
    }

    pub fn fix(&mut self, variable: IntVar, value: i64) -> Outcome {
        Ok(self.solvers().restrict(variable, &IntSet::range(value, value))?)
    }

    pub fn fix_real(&mut self, variable: RealVar, value: Rational) -> Outcome {
        let sum = Linear { terms: vec![(Rational::ONE, variable)], constant: -value };
        Ok(self.solvers().post_real(sum, Relation::Equal)?)
    }

    /// Before anything relies on the solvers having a solution: what they put off must be decided.
    #[inline]
    pub fn confirm(&mut self) -> Outcome {
        if !self.store.needs_confirming() {
            return Ok(());
        }
        if self.store.has_near_bridges() {
            self.solvers().choose_reals()?;
        }
        if self.has_woken() { Ok(()) } else { Ok(self.store.check_conditionals()?) }
    }
}

/// Goals that wait.
impl Terms {
    pub fn suspend_on(&mut self, variables: &[Cell], pending: Pending) {
        self.observe(|| Observation::Suspend(pending));
        let entry = self.goals.add(&mut self.heap, pending);
        for &variable in variables {
            let mut attributes = self.heap.attributes(variable);
            let list =
                if let Pending::Differ(..) = pending { &mut attributes.disequalities } else { &mut attributes.goals };
            *list = self.heap.cons(entry, *list);
            self.set_attributes(variable, attributes);
        }
        self.note_effect();
    }

    /// The newest first, each with its entry.
    pub fn pending(&self) -> impl Iterator<Item = (Word, Pending)> {
        Pending::in_list(&self.heap, self.goals.pending())
    }

    /// Whether anything must run before the operation goes on.
    #[inline]
    pub fn has_woken(&mut self) -> bool {
        while let Some(unknown) = self.store.take_fixed() {
            self.wake_watcher(unknown);
        }
        self.goals.has_woken()
    }

    #[inline(never)]
    fn wake_watcher(&mut self, unknown: Unknown) {
        if let Some(variable) = self.goals.watcher(&self.heap, unknown) {
            self.resolve(variable.word());
            return;
        }
        // Resolving them all wakes this one's goals too.
        self.goals.forget_watchers();
        for (_, pending) in self.pending().collect::<Vec<_>>() {
            if let Pending::Freeze { variable, .. } | Pending::Wait { variable, .. } = pending
                && let Resolved::Free(variable) = self.resolve(variable)
                && let Some(unknown) = self.heap.solver_of(variable)
            {
                self.goals.watch(unknown, variable);
            }
        }
    }

    /// The one that woke last comes first.
    pub fn pop_woken(&mut self) -> Option<Pending> {
        self.goals.pop_woken()
    }

    pub fn forget_woken(&mut self) {
        self.goals.forget_woken();
    }
}
