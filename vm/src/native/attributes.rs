//! Variables that carry a solver variable, disequalities or frozen goals, and what binding them does.

use toy_solvers::{IntSet, IntVar, Linear, Rational, RealVar, Relation, Unknown};

use super::waking::Pending;
use super::{Shape, Sort};
use crate::debug::Sight;
use crate::fault::{Halt, Outcome};
use crate::machine::Machine;
use crate::memory::Word;

/// Never changed in place: a variable is given a new record, and the trail keeps the old.
#[derive(Clone, Copy)]
pub(super) struct Attributes {
    pub solver: Option<Unknown>,
    /// Lists of entries of `Machine::pending`, the newest first.
    pub disequalities: Word,
    pub goals: Word,
}

fn encode_unknown(unknown: Option<Unknown>) -> Word {
    match unknown {
        None => Word::NIL,
        Some(Unknown::Int(IntVar(id))) => Word::index(2 * id as usize),
        Some(Unknown::Real(RealVar(id))) => Word::index(2 * id as usize + 1),
    }
}

pub(crate) fn decode_unknown(word: Word) -> Option<Unknown> {
    let (id, is_real) = ((word.as_index() / 2) as u32, word.as_index() % 2 == 1);
    word.is_small().then_some(if is_real { Unknown::Real(RealVar(id)) } else { Unknown::Int(IntVar(id)) })
}

impl Machine {
    pub(super) fn attributes(&self, variable: Word) -> Attributes {
        let content = self.heap.content(variable);
        let [solver, disequalities, goals] =
            if content.is_attributes() { self.heap.record(content) } else { [Word::NIL; 3] };
        Attributes { solver: decode_unknown(solver), disequalities, goals }
    }

    pub(super) fn set_attributes(&mut self, variable: Word, Attributes { solver, disequalities, goals }: Attributes) {
        let record = self.heap.allocate(&[encode_unknown(solver), disequalities, goals]);
        self.heap.overwrite(variable, Word::attributes(record));
        if let Some(unknown) = solver.filter(|_| goals != Word::NIL) {
            self.store.watch(unknown);
            self.watched.insert(unknown, variable);
        }
    }

    #[inline]
    pub(crate) fn solver_of(&self, variable: Word) -> Option<Unknown> {
        let content = self.heap.content(variable);
        content.is_attributes().then(|| decode_unknown(self.heap[content.address()]))?
    }

    pub(super) fn sort_of(&self, shape: Shape) -> Option<Sort> {
        match shape {
            Shape::Sum(_, sort) => Some(sort),
            Shape::Free(variable) => {
                self.solver_of(variable).map(|it| if matches!(it, Unknown::Int(_)) { Sort::Int } else { Sort::Real })
            }
            _ => None,
        }
    }

    /// A new variable that stands for one of a solver's.
    pub(super) fn variable_for(&mut self, unknown: Unknown) -> Word {
        let record = self.heap.allocate(&[encode_unknown(Some(unknown)), Word::NIL, Word::NIL]);
        let variable = self.heap.cell(Word::attributes(record));
        self.observe(|| Sight::Enter(variable, unknown));
        variable
    }

    /// The variable's disequalities are woken, and so move to the solver.
    fn enter_solver(&mut self, variable: Word, unknown: Unknown) {
        self.observe(|| Sight::Enter(variable, unknown));
        let attributes = self.attributes(variable);
        self.set_attributes(variable, Attributes { solver: Some(unknown), disequalities: Word::NIL, ..attributes });
        self.wake(attributes.disequalities);
    }

    pub(super) fn int_variable(&mut self, variable: Word) -> Outcome<IntVar> {
        match self.solver_of(variable) {
            Some(Unknown::Int(known)) => Ok(known),
            Some(Unknown::Real(_)) => Err(Halt::ill_typed("an integer")),
            None => {
                let new = self.store.new_int();
                self.enter_solver(variable, Unknown::Int(new));
                Ok(new)
            }
        }
    }

    pub(super) fn real_variable(&mut self, variable: Word) -> Outcome<RealVar> {
        match self.solver_of(variable) {
            Some(Unknown::Real(known)) => Ok(known),
            Some(Unknown::Int(_)) => Err(Halt::ill_typed("a real")),
            None => {
                let new = self.store.new_real();
                self.enter_solver(variable, Unknown::Real(new));
                Ok(new)
            }
        }
    }

    #[inline(never)]
    pub(super) fn bind_if_fixed(&mut self, variable: Word) -> Option<Word> {
        let value = match self.solver_of(variable)? {
            Unknown::Int(unknown) => self.heap.int(self.store.int_value(unknown)?),
            Unknown::Real(unknown) => self.heap.rational(&self.store.real_value(unknown)?),
        };
        self.release(variable, value);
        Some(value)
    }

    fn release(&mut self, variable: Word, value: Word) {
        let attributes = self.attributes(variable);
        self.heap.overwrite(variable, value);
        self.wake(attributes.disequalities);
        self.wake(attributes.goals);
    }

    /// H5: the value is a normal form without the variable in it.
    pub(super) fn bind(&mut self, variable: Word, value: Word) -> Outcome {
        self.observe(|| Sight::Bind(variable, value));
        let solver = self.solver_of(variable);
        self.release(variable, value);
        match solver {
            None => Ok(()),
            Some(Unknown::Int(unknown)) => match (self.domain_value(value), self.heap.read_integer(value)) {
                (Ok(value), _) => Ok(self.solvers().restrict(unknown, &IntSet::range(value, value))?),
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
            Some(Unknown::Real(unknown)) => {
                let sum = Linear { terms: vec![(Rational::ONE, unknown)], constant: -self.exact(value)? };
                Ok(self.solvers().post_real(sum, Relation::Equal)?)
            }
        }
    }

    /// Makes two variables one, with all that either carries.
    pub(super) fn merge(&mut self, left: Word, right: Word) -> Outcome {
        if left == right {
            return Ok(());
        }
        let weight = |it: Word| (self.solver_of(it).is_some(), self.heap.content(it).is_attributes(), !it.0);
        let (kept, lost) = if weight(left) > weight(right) { (left, right) } else { (right, left) };
        self.observe(|| Sight::Bind(lost, kept));
        let (mut merged, given) = (self.attributes(kept), self.attributes(lost));
        self.heap.overwrite(lost, kept);
        self.wake(given.disequalities);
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

    /// What the variable's stored disequalities say it is not.
    pub(super) fn excluded_values(&self, variable: Word) -> impl Iterator<Item = Word> {
        self.heap.items(self.attributes(variable).disequalities).filter_map(|entry| {
            match self.still_pending(entry)? {
                Pending::Differ(_, other) => Some(other),
                _ => None,
            }
        })
    }
}
