//! The solvers FD and R with the mediatorial store M between them: all that the machine calls.
//!
//! `tables` holds M, and `rules` act on it and on both solvers. Whatever projection adds is `hidden`: it follows from the
//! rest, so it can never change a solution.

mod facts;
mod journal;
mod parameters;
mod rules;
mod tables;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

pub use facts::{Residual, Unknown};
pub use journal::{Conflict, Event, Rule};
pub use rules::Rounding;
pub(crate) use tables::{Conditional, Link, LinkKind, Links};

use crate::fd::FdMark;
use crate::search::Space;
use crate::{Decision, Fd, IntVar, Origin, Outcome, Rational, RealVar, Reals, Watchdog};
use journal::Journal;
use parameters::Parameters;

/// How much the solvers tell each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Projections {
    /// Values only.
    Off,
    /// Each constraint as it is posted: the paper's SB and PP.
    Posted,
    /// Stored constraints and bounds too, wherever a bridge leads.
    #[default]
    Live,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    fd: FdMark,
    tables: u32,
}

/// Work done so far. Undoing does not lower it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    pub propagations: u64,
    pub prunings: u64,
    pub entailments: u64,
    /// As the program posted them, in any store.
    pub constraints: u64,
    pub pivots: u64,
    /// The program's and those of SB.
    pub bridges: u64,
    /// Constraints made by PP, and bounds that the simplex gave to the integers.
    pub projections: u64,
}

/// Every call that can fail leaves all solvers at their common fixpoint, or else good only for `undo`.
pub struct Store {
    pub watchdog: Watchdog,
    fd: Fd,
    tables: tables::Trailed,
    parameters: Parameters,
    projections: Projections,
    tolerance: Rational,
    origin: Origin,
    /// Work that `settle` has yet to do. Empty between calls.
    pending: rules::Pending,
    /// Watched reals that have become fixed.
    fixed_reals: VecDeque<RealVar>,
    journal: Journal,
    counted: Statistics,
}

impl Store {
    pub fn new(projections: Projections, tolerance: Rational) -> Self {
        // No constraint can be projected as it stands across a bridge that is not exact, but bounds can cross it.
        let needs_bounds = projections == Projections::Posted && !tolerance.is_zero();
        Self {
            watchdog: Watchdog::default(),
            fd: Fd::default(),
            tables: tables::Trailed::default(),
            parameters: Parameters::default(),
            projections: if needs_bounds { Projections::Live } else { projections },
            tolerance,
            origin: Origin::default(),
            pending: rules::Pending::default(),
            fixed_reals: VecDeque::new(),
            journal: Journal::default(),
            counted: Statistics::default(),
        }
    }

    #[inline]
    pub fn mark(&mut self) -> Mark {
        Mark { fd: self.fd.mark(), tables: self.tables.mark() }
    }

    /// Whether `undo` would have anything to do.
    #[inline]
    pub fn has_changed_since(&self, mark: Mark) -> bool {
        self.fd.has_changed_since(mark.fd) || self.tables.has_changed_since(mark.tables)
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        self.fd.undo(mark.fd);
        if self.tables.has_changed_since(mark.tables) {
            self.unwind(mark);
        }
    }

    #[inline(never)]
    fn unwind(&mut self, mark: Mark) {
        self.tables.undo(mark.tables);
        self.fixed_reals.retain(|&real| self.tables.is_watched(real) && self.tables.reals.value(real).is_some());
    }

    /// Does `work` unrecorded, since its steps are not the program's, and takes it back.
    pub(crate) fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (before, journal) = (self.mark(), self.journal.suspend(&mut self.fd));
        let result = work(self);
        self.undo(before);
        self.journal.resume(journal, &mut self.fd);
        result
    }

    /// Frees what is settled, not `reachable`, and newer than `newest_choice`; later marks become invalid.
    pub fn collect(&mut self, newest_choice: Mark, reachable: &[Unknown]) -> Outcome {
        let reals = reachable.iter().filter_map(|it| it.real()).chain(self.fixed_reals.iter().copied()).collect();
        let mut ints = self.tables.collect(newest_choice.tables, &self.fd, reals, self.tolerance.is_zero());
        ints.extend(reachable.iter().filter_map(|unknown| unknown.int()));
        self.fd.collect(newest_choice.fd, &ints)
    }

    /// The origin of the constraints posted from now on.
    #[inline]
    pub fn set_origin(&mut self, origin: Origin) {
        self.origin = origin;
        self.fd.set_origin(origin);
    }

    pub fn new_int(&mut self) -> IntVar {
        self.fd.new_int()
    }

    pub fn new_real(&mut self) -> RealVar {
        self.reals_mut().0.new_variable()
    }

    #[inline]
    pub fn int_value(&self, var: IntVar) -> Option<i64> {
        self.fd.value(var)
    }

    #[inline]
    pub fn real_value(&self, var: RealVar) -> Option<Rational> {
        self.tables.reals.value(var).cloned()
    }

    /// Has `take_fixed` give this very id once the variable is fixed, which it may be already.
    pub fn watch(&mut self, unknown: Unknown) {
        match unknown {
            Unknown::Int(int) => self.fd.watch(int),
            Unknown::Real(real) => {
                self.tables.change().watch(real);
                self.fixed_reals.extend(self.tables.reals.value(real).map(|_| real));
            }
        }
    }

    #[inline]
    pub fn take_fixed(&mut self) -> Option<Unknown> {
        self.fd.take_fixed().map(Unknown::Int).or_else(|| self.fixed_reals.pop_front().map(Unknown::Real))
    }

    pub fn fd(&self) -> &Fd {
        &self.fd
    }

    pub(crate) fn reals(&self) -> &Reals {
        &self.tables.reals
    }

    /// R alone, for questions. A caller that changes it undoes that before any other call.
    #[inline]
    pub(crate) fn reals_mut(&mut self) -> (&mut Reals, &mut Watchdog) {
        (&mut self.tables.change().reals, &mut self.watchdog)
    }

    pub(crate) fn links(&self) -> &Links {
        &self.tables.links
    }

    pub(crate) fn real_of(&self, int: IntVar) -> Option<RealVar> {
        self.tables.links.real_equal_to(self.fd.representative(int))
    }

    pub(crate) fn int_of(&self, real: RealVar) -> Option<IntVar> {
        self.tables.links.int_equal_to(real)
    }

    pub(crate) fn is_watched(&self, real: RealVar) -> bool {
        self.tables.is_watched(real)
    }

    pub(crate) fn open_conditionals(&self) -> impl Iterator<Item = &Conditional> {
        self.tables.conditionals.all().iter().filter(|it| it.is_open(&self.fd, &self.tables.reals))
    }

    /// Whether `check_conditionals` has anything to do.
    #[inline]
    pub fn has_open_conditionals(&self) -> bool {
        !self.tables.conditionals.all().is_empty() && self.open_conditionals().next().is_some()
    }

    pub fn record_events(&mut self, on: bool) {
        self.journal = Journal::start(on, &mut self.fd);
    }

    /// Those since the last call, oldest first.
    pub fn take_events(&mut self) -> Vec<Event> {
        self.journal.take_events(&mut self.fd)
    }

    /// Why the latest `Stop::Fail` came, if it came while recording.
    pub fn last_conflict(&self) -> Option<Conflict> {
        self.journal.last_conflict().cloned()
    }

    /// The memory in use, in constant time.
    pub fn bytes(&self) -> usize {
        self.fd.bytes() + self.tables.bytes() + self.journal.bytes()
    }

    pub fn statistics(&self) -> Statistics {
        let fd = self.fd.counters();
        Statistics {
            propagations: fd.propagations,
            prunings: fd.prunings,
            entailments: fd.entailments,
            pivots: self.tables.reals.pivots(),
            ..self.counted
        }
    }

    /// Whether `choose_reals` or `check_conditionals` may have anything to do.
    #[inline]
    pub fn needs_confirming(&self) -> bool {
        !self.tables.conditionals.all().is_empty() || self.tables.links.has_integral() || self.has_near_bridges()
    }

    /// Whether anything joins an integer to a real.
    #[inline]
    pub(crate) fn is_cooperating(&self) -> bool {
        self.tables.is_cooperating()
    }

    pub(crate) fn has_tolerance(&self) -> bool {
        !self.tolerance.is_zero()
    }

    pub(crate) fn is_live(&self) -> bool {
        self.projections == Projections::Live
    }
}

impl Space for Store {
    type Mark = Mark;

    #[inline]
    fn fd(&self) -> &Fd {
        &self.fd
    }

    fn fd_mut(&mut self) -> &mut Fd {
        &mut self.fd
    }

    fn mark(&mut self) -> Mark {
        self.mark()
    }

    fn undo(&mut self, mark: Mark) {
        self.undo(mark);
    }

    fn decide(&mut self, decision: Decision) -> Outcome {
        self.decide(decision)
    }

    fn find_bounds(&mut self, vars: &[IntVar]) -> Outcome<bool> {
        Ok(self.is_cooperating() && self.is_live() && self.bound_integers(vars)?)
    }

    #[inline]
    fn narrow_before_branching(&mut self, var: IntVar) -> Outcome<bool> {
        Ok(self.is_cooperating() && self.is_live() && self.narrow_to_range(var)?)
    }
}
