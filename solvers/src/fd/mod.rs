//! The finite-domain solver.
//!
//! `domains` holds the values and `trail` restores them. A narrowing wakes the constraints in the variable's
//! `watches`, the `agenda` orders them, and `engine` runs them to a fixpoint. `propagator` tells how to add a kind.

mod agenda;
mod arithmetic;
mod collect;
mod constraint;
mod decision;
mod distinct;
mod domains;
mod engine;
mod globals;
#[cfg(test)]
pub(crate) mod harness;
mod hidden;
mod linear;
mod literals;
mod member;
mod propagator;
mod record;
mod reports;
mod set;
mod stack;
mod stall;
mod strengthen;
#[cfg(test)]
pub(crate) mod tests;
mod trace;
mod trail;
mod unify;
mod watches;
mod wide;

use dashu_int::IBig;

pub use arithmetic::IntOp;
pub use constraint::{Constraint, Posted};
pub use decision::{Decision, Test};
pub use domains::Domains;
pub use globals::*;
pub use propagator::{Context, Cost, Propagator, Status, Wake};
pub use set::{INFINITY, IntSet, MAX_VALUE};
pub use trace::{FdConflict, Pruning};
pub use trail::{Cell, FdMark};

use crate::{Linear, Origin, Outcome, Relation, Stop, Watchdog};
use domains::Domain;
use trail::Undo;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IntVar(pub u32);

impl IntVar {
    #[inline(always)]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// An argument of a non-linear or global constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntTerm {
    Value(i64),
    Var(IntVar),
}

impl IntTerm {
    pub fn var(self) -> Option<IntVar> {
        match self {
            Self::Value(_) => None,
            Self::Var(var) => Some(var),
        }
    }
}

pub type IntLinear = Linear<IBig, IntVar>;

impl IntLinear {
    pub fn of(terms: &[(i64, IntTerm)]) -> Self {
        let mut sum = Self { terms: Vec::with_capacity(terms.len()), constant: IBig::ZERO };
        for &(coefficient, term) in terms {
            match term {
                IntTerm::Var(var) => sum.terms.push((coefficient.into(), var)),
                IntTerm::Value(value) => sum.constant += i128::from(coefficient) * i128::from(value),
            }
        }
        sum
    }
}

/// Work done so far. Undoing does not lower it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FdCounters {
    pub propagations: u64,
    pub prunings: u64,
    pub entailments: u64,
    pub constraints: u64,
}

/// What propagation seldom needs to know of a variable.
struct Variable {
    parent: IntVar,
    /// How many variables it represents, itself included.
    members: u32,
    /// How often its constraints have failed.
    failures: u64,
    /// Whether it waits to be given by `take_changed`.
    reported: bool,
}

/// Every call that takes a `Watchdog` propagates to a fixpoint, unless it leaves the solver stalled: see `is_stalled`.
#[derive(Default)]
pub struct Fd {
    domains: Domains,
    variables: Vec<Variable>,
    /// Ids that `collect` has freed.
    free: Vec<IntVar>,
    watches: watches::Watches,
    records: Vec<record::Record>,
    terms: Vec<record::Term>,
    /// Each with the bytes that it holds.
    propagators: Vec<(Box<dyn Propagator>, usize)>,
    propagator_bytes: usize,
    agenda: agenda::Agenda,
    /// The ids of the plain `all_different` constraints, and how many of them a search has considered strengthening.
    distincts: Vec<u32>,
    strengthened: u32,
    /// The sizes of the tables at the newest mark, and the length of the trail once they were saved.
    old: trail::Sizes,
    grown_at: u32,
    origin: Origin,
    hidden: bool,
    counts_failures: bool,
    size_after_collecting: usize,
    collected_from: FdMark,
    stall: stall::Stall,
    reports: reports::Reports,
    tracer: trace::Tracer,
    counters: FdCounters,
}

impl Fd {
    pub fn new() -> Self {
        Self::default()
    }

    /// An unbounded variable.
    pub fn new_int(&mut self) -> IntVar {
        self.prepare_to_grow();
        if let Some(var) = self.free.pop() {
            self.domains.trail.push(Undo::Reused(var));
            return var;
        }
        let var = IntVar(self.variables.len() as u32);
        self.variables.push(Variable { parent: var, members: 1, failures: 0, reported: false });
        self.domains.table.push(Domain::unbounded(self.grown_at));
        self.watches.add_variable();
        var
    }

    /// One more than the highest id in use.
    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    /// The origin of the constraints posted from now on.
    #[inline]
    pub fn set_origin(&mut self, origin: Origin) {
        self.origin = origin;
    }

    /// Whether the constraints posted from now on are listed as `hidden`.
    #[inline]
    pub fn set_hidden(&mut self, hidden: bool) {
        self.hidden = hidden;
    }

    #[inline]
    pub fn value(&self, var: IntVar) -> Option<i64> {
        self.domains.value(self.representative(var))
    }

    /// The value if it is fixed, else the representative.
    pub fn term(&self, var: IntVar) -> IntTerm {
        self.value(var).map_or(IntTerm::Var(self.representative(var)), IntTerm::Value)
    }

    /// `None` if it is unbounded below.
    #[inline]
    pub fn min(&self, var: IntVar) -> Option<i64> {
        Some(self.domains.min(self.representative(var))).filter(|&min| min != -INFINITY)
    }

    /// `None` if it is unbounded above.
    #[inline]
    pub fn max(&self, var: IntVar) -> Option<i64> {
        Some(self.domains.max(self.representative(var))).filter(|&max| max != INFINITY)
    }

    /// `None` if it is unbounded.
    pub fn size(&self, var: IntVar) -> Option<u64> {
        Some(self.domains.size(self.representative(var))).filter(|&size| size != u64::MAX)
    }

    pub fn contains(&self, var: IntVar, value: i64) -> bool {
        self.domains.contains(self.representative(var), value)
    }

    pub fn domain(&self, var: IntVar) -> IntSet {
        self.domains.domain(self.representative(var))
    }

    pub fn post(&mut self, constraint: Constraint, watchdog: &mut Watchdog) -> Outcome {
        self.counters.constraints += 1;
        self.install_from(constraint, (self.origin, self.hidden), watchdog)?;
        self.propagate(watchdog)
    }

    /// Leaves propagation to a later call. Until then only more constraints may be posted.
    pub(crate) fn post_lazily(&mut self, constraint: Constraint, watchdog: &mut Watchdog) -> Outcome {
        self.counters.constraints += 1;
        self.pass_on_events();
        self.install_from(constraint, (self.origin, self.hidden), watchdog)
    }

    /// The agenda runs in the order of posting, so against that order a bound would move one link of a chain per round.
    /// One sweep in each direction takes it all the way.
    pub(crate) fn catch_up(&mut self, watchdog: &mut Watchdog) -> Outcome {
        use record::Kind::{Addition, Equation3, Inequality, Inequality2};
        let end = self.records.len() as u32;
        let waiting = (0..end).rev().take_while(|&id| !self.agenda.is_idle(id) && !self.agenda.is_retired(id)).count();
        let ids = end - waiting as u32..end;
        for id in ids.clone().chain(ids.rev()) {
            if matches!(self.records[id as usize].kind, Inequality2 | Inequality | Addition | Equation3) {
                self.run(id, watchdog)?;
            }
        }
        self.propagate(watchdog)
    }

    pub fn restrict(&mut self, var: IntVar, set: &IntSet, watchdog: &mut Watchdog) -> Outcome {
        self.post(Constraint::Member { var, set: set.clone(), truth: IntTerm::Value(1) }, watchdog)
    }

    /// `sum relation 0`.
    pub fn post_int(&mut self, sum: IntLinear, relation: Relation, watchdog: &mut Watchdog) -> Outcome {
        self.post(Constraint::Linear { sum, relation }, watchdog)
    }

    /// 1 if `sum relation 0`, else 0.
    pub fn reify_int(&mut self, sum: IntLinear, relation: Relation, watchdog: &mut Watchdog) -> Outcome<IntTerm> {
        let truth = self.new_int();
        self.post(Constraint::Reified { sum, relation, truth }, watchdog)?;
        Ok(self.term(truth))
    }

    pub fn reify_member(&mut self, var: IntVar, set: &IntSet, watchdog: &mut Watchdog) -> Outcome<IntTerm> {
        let truth = self.new_int();
        self.post(Constraint::Member { var, set: set.clone(), truth: IntTerm::Var(truth) }, watchdog)?;
        Ok(self.term(truth))
    }

    pub fn post_arithmetic(
        &mut self,
        op: IntOp,
        a: IntTerm,
        b: IntTerm,
        result: IntTerm,
        watchdog: &mut Watchdog,
    ) -> Outcome {
        self.post(Constraint::Arithmetic { op, a, b, result }, watchdog)
    }

    pub fn post_global(&mut self, global: Global, watchdog: &mut Watchdog) -> Outcome {
        self.post(Constraint::Global(global), watchdog)
    }

    pub fn counters(&self) -> FdCounters {
        FdCounters { prunings: self.domains.prunings, ..self.counters }
    }

    /// The memory in use, in constant time. A gap in a domain is counted by its entry on the trail.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.domains.table[..])
            + size_of_val(&self.domains.cells[..])
            + size_of_val(&self.domains.trail[..])
            + size_of_val(&self.variables[..])
            + size_of_val(&self.records[..])
            + size_of_val(&self.terms[..])
            + self.watches.bytes()
            + self.agenda.bytes()
            + self.tracer.bytes()
            + self.propagator_bytes
    }
}
