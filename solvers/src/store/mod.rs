//! The solvers FD and R with the mediatorial store M between them: all that the machine calls.
//!
//! `bridges` holds the rules that every mode has, and `settle` runs them and both solvers to a common fixpoint.
//! `to_reals` and `to_integers` are the paper's two tables of projections; `ranges` brings what the simplex knows to
//! the integers. Whatever projection adds is `hidden`: it follows from the rest, so it can never change a solution.

mod bridges;
mod cases;
mod collect;
mod components;
mod conditionals;
mod creep;
mod divisibility;
mod events;
mod optimum;
mod ranges;
mod reach;
mod residue;
mod settle;
mod sums;
mod tables;
#[cfg(test)]
mod tests;
mod to_integers;
mod to_reals;
mod tolerance;

use std::collections::VecDeque;

pub use conditionals::Rounding;
pub use events::{Conflict, Event, Rule};
pub use reach::Reach;
pub use residue::Residual;

use crate::fd::{Constraint, FdMark};
use crate::real::Shape;
use crate::search::Space;
use crate::{
    Decision, Fd, Global, IntLinear, IntOp, IntSet, IntTerm, IntVar, Origin, Outcome, Rational, RealLinear, RealVar,
    Reals, Relation, Watchdog,
};
use settle::Occasion;
use tables::{Kind, Tables};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unknown {
    Int(IntVar),
    Real(RealVar),
}

impl Unknown {
    pub fn int(self) -> Option<IntVar> {
        if let Self::Int(int) = self { Some(int) } else { None }
    }

    pub fn real(self) -> Option<RealVar> {
        if let Self::Real(real) = self { Some(real) } else { None }
    }
}

/// A reified global constraint whose decomposition is larger than this is only checked, until it is known to hold.
const LARGEST_DECOMPOSITION: usize = 1 << 14;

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
    /// The marks of `Reals` are on this trail, so a program without reals never takes one.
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
    reals: Reals,
    tables: Tables,
    projections: Projections,
    tolerance: Rational,
    origin: Origin,
    /// Work that `settle` has yet to do. Empty between calls.
    pending: settle::Pending,
    /// Watched reals that have become fixed.
    fixed_reals: VecDeque<RealVar>,
    journal: events::Journal,
    counted: Statistics,
}

impl Store {
    pub fn new(projections: Projections, tolerance: Rational) -> Self {
        // No constraint can be projected as it stands across a bridge that is not exact, but bounds can cross it.
        let needs_bounds = projections == Projections::Posted && !tolerance.is_zero();
        Self {
            watchdog: Watchdog::default(),
            fd: Fd::new(),
            reals: Reals::new(),
            tables: Tables::default(),
            projections: if needs_bounds { Projections::Live } else { projections },
            tolerance,
            origin: Origin::default(),
            pending: settle::Pending::default(),
            fixed_reals: VecDeque::new(),
            journal: events::Journal::default(),
            counted: Statistics::default(),
        }
    }

    #[inline]
    pub fn mark(&mut self) -> Mark {
        self.tables.reals_are_saved = false;
        Mark { fd: self.fd.mark(), tables: self.tables.trail.len() as u32 }
    }

    /// Whether `undo` would have anything to do.
    #[inline]
    pub fn has_changed_since(&self, mark: Mark) -> bool {
        self.fd.has_changed_since(mark.fd) || self.tables.trail.len() > mark.tables as usize
    }

    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        self.fd.undo(mark.fd);
        if self.tables.trail.len() > mark.tables as usize {
            self.unwind(mark);
        }
    }

    #[inline(never)]
    fn unwind(&mut self, mark: Mark) {
        if let Some(saved) = self.tables.unwind(mark.tables as usize) {
            self.reals.undo(saved);
        }
        self.fixed_reals.retain(|&real| self.tables.real(real).watched && self.reals.value(real).is_some());
    }

    /// R, ready to be changed.
    #[inline]
    fn reals_mut(&mut self) -> (&mut Reals, &mut Watchdog) {
        if !self.tables.reals_are_saved {
            self.tables.save_reals(self.reals.mark());
        }
        (&mut self.reals, &mut self.watchdog)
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
        self.reals.value(var).cloned()
    }

    /// Has `take_fixed` give this very id once the variable is fixed, which it may be already.
    pub fn watch(&mut self, unknown: Unknown) {
        match unknown {
            Unknown::Int(int) => self.fd.watch(int),
            Unknown::Real(real) => {
                self.tables.real_mut(real).watched = true;
                self.fixed_reals.extend(self.reals.value(real).map(|_| real));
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

    pub fn restrict(&mut self, var: IntVar, set: &IntSet) -> Outcome {
        let member = Constraint::Member { var, set: set.clone(), truth: IntTerm::Value(1) };
        self.post(Occasion::Domain, member, Self::add_int_constraint)
    }

    /// `sum relation 0`.
    pub fn post_int(&mut self, sum: IntLinear, relation: Relation) -> Outcome {
        match sums::as_identity(&sum, relation) {
            Some((a, b)) => self.unify_ints(a, b),
            None => self.post(Occasion::Integers, Constraint::Linear { sum, relation }, Self::add_int_constraint),
        }
    }

    /// 1 if `sum relation 0`, else 0.
    pub fn reify_int(&mut self, sum: IntLinear, relation: Relation) -> Outcome<IntTerm> {
        let truth = self.fd.new_int();
        self.post(Occasion::Integers, Constraint::Reified { sum, relation, truth }, Self::add_int_constraint)?;
        Ok(self.fd.term(truth))
    }

    pub fn reify_member(&mut self, var: IntVar, set: &IntSet) -> Outcome<IntTerm> {
        let truth = self.fd.new_int();
        let member = Constraint::Member { var, set: set.clone(), truth: IntTerm::Var(truth) };
        self.post(Occasion::Integers, member, Self::add_int_constraint)?;
        Ok(self.fd.term(truth))
    }

    /// Afterwards either id names the one variable.
    pub fn unify_ints(&mut self, a: IntVar, b: IntVar) -> Outcome {
        self.post(Occasion::Integers, (a, b), |store, (a, b)| store.merge_ints(a, b))
    }

    pub fn post_arithmetic(&mut self, op: IntOp, a: IntTerm, b: IntTerm, result: IntTerm) -> Outcome {
        self.post(Occasion::Integers, Constraint::Arithmetic { op, a, b, result }, Self::add_int_constraint)
    }

    pub fn post_global(&mut self, global: Global) -> Outcome {
        self.post(Occasion::Integers, Constraint::Global(global), Self::add_int_constraint)
    }

    /// 1 if the constraint holds, else 0.
    pub fn reify_global(&mut self, global: Global) -> Outcome<IntTerm> {
        let truth = self.fd.new_int();
        self.post(Occasion::Integers, &global, |store, global| {
            let reified = Constraint::ReifiedGlobal { global: global.clone(), truth: IntTerm::Var(truth) };
            store.fd.post(reified, &mut store.watchdog)?;
            if store.fd.value(truth).is_some() || global.decomposition_size() > LARGEST_DECOMPOSITION {
                return Ok(());
            }
            let parts = global.decompose(IntTerm::Var(truth), || store.fd.new_int());
            parts.into_iter().try_for_each(|part| store.post_hidden_int(part))
        })?;
        Ok(self.fd.term(truth))
    }

    /// For many constraints in a row: propagation may be left to `catch_up`, which must come before any other call.
    pub fn post_lazily(&mut self, constraint: Constraint) -> Outcome {
        if self.is_cooperating() || self.journal.is_on || self.projections == Projections::Posted {
            return self.post(Occasion::Integers, constraint, Self::add_int_constraint);
        }
        self.counted.constraints += 1;
        self.fd.post_lazily(constraint, &mut self.watchdog)
    }

    pub fn catch_up(&mut self) -> Outcome {
        if self.is_cooperating() || self.journal.is_on {
            return Ok(());
        }
        self.perform(Occasion::Integers, (), |store, ()| store.fd.catch_up(&mut store.watchdog))
    }

    #[inline]
    pub fn decide(&mut self, decision: Decision) -> Outcome {
        self.perform(Occasion::Search, decision, |store, decision| store.fd.decide(decision, &mut store.watchdog))
    }

    /// `sum relation 0`.
    pub fn post_real(&mut self, sum: RealLinear, relation: Relation) -> Outcome {
        self.post(Occasion::Reals, Shape::Linear(sum, relation), Self::add_real_constraint)
    }

    pub fn unify_reals(&mut self, a: RealVar, b: RealVar) -> Outcome {
        self.post(Occasion::Reals, (a, b), |store, (a, b)| store.merge_reals(a, b))
    }

    /// `a * b = result`, which waits until it is linear.
    pub fn post_real_product(&mut self, a: RealLinear, b: RealLinear, result: RealLinear) -> Outcome {
        self.post(Occasion::Reals, Shape::Product { factors: [a, b], result }, Self::add_real_constraint)
    }

    /// The infimum in R alone. It binds nothing.
    pub fn minimize(&mut self, objective: RealLinear) -> Outcome<Rational> {
        let (reals, watchdog) = self.reals_mut();
        reals.minimize(&objective, watchdog)
    }

    /// `int #== real`.
    pub fn bridge(&mut self, int: IntVar, real: RealVar) -> Outcome {
        self.counted.constraints += 1;
        self.counted.bridges += 1;
        self.perform_guarded(Occasion::Integers, (int, real), |store, (int, real)| store.add_bridge(int, real))
    }

    /// A new real that equals the integer, whatever the tolerance. Answers leave the bridge out.
    pub fn exact_real(&mut self, int: IntVar) -> Outcome<RealVar> {
        let real = self.new_real();
        self.perform_guarded(Occasion::Integers, (), |store, ()| {
            if store.apply_if_known(Kind::Integral, int, real)? {
                return Ok(());
            }
            store.join(Kind::Integral, int, real)?;
            store.send_bounds(int, real)
        })?;
        Ok(real)
    }

    /// `int #/== real`.
    pub fn antibridge(&mut self, int: IntVar, real: RealVar) -> Outcome {
        self.post(Occasion::Integers, (int, real), |store, (int, real)| store.add_antibridge(int, real))
    }

    /// The memory in use, in constant time.
    pub fn bytes(&self) -> usize {
        self.fd.bytes() + self.reals.bytes() + self.tables.bytes() + self.journal.bytes()
    }

    pub fn statistics(&self) -> Statistics {
        let fd = self.fd.counters();
        Statistics {
            propagations: fd.propagations,
            prunings: fd.prunings,
            entailments: fd.entailments,
            pivots: self.reals.pivots(),
            ..self.counted
        }
    }

    /// Whether `choose_reals` or `check_conditionals` may have anything to do.
    #[inline]
    pub fn needs_confirming(&self) -> bool {
        self.tables.conditionals.len() + self.tables.integral_links > 0 || self.has_near_bridges()
    }

    /// Whether anything joins an integer to a real.
    #[inline]
    fn is_cooperating(&self) -> bool {
        !(self.tables.links.is_empty() && self.tables.conditionals.is_empty())
    }

    fn is_live(&self) -> bool {
        self.projections == Projections::Live
    }

    #[inline]
    fn post<A: Clone>(&mut self, occasion: Occasion, argument: A, add: impl Fn(&mut Self, A) -> Outcome) -> Outcome {
        self.counted.constraints += 1;
        self.perform(occasion, argument, add)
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
