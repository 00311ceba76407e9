//! Running both solvers and the bridges between them to a common fixpoint.

use super::tables::Kind;
use super::{Projections, Residual, Store};
use crate::fd::Constraint;
use crate::real::{Shape, Source};
use crate::{Outcome, Rational, RealVar, Relation, Stop};

/// Bounds that FD and R improve for each other may creep for ever, so the ranges are taken only so often in one call.
const MOST_SURVEYS: usize = 4;

/// What kind of call set the solvers going.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occasion {
    Search,
    Domain,
    Integers,
    Reals,
}

#[derive(Default)]
pub(super) struct Pending {
    /// Waiting constraints that may be ready for projection.
    pub ready: Vec<u32>,
    /// Reals whose components have new constraints or bridges.
    pub grown: Vec<RealVar>,
    /// Reals that were given bounds or values.
    pub narrowed: Vec<RealVar>,
    /// Links under a tolerance whose integers have become fixed in this call.
    pub loose: Vec<u32>,
    /// Set while a call is tried again without projections to FD.
    pub is_cautious: bool,
}

impl Store {
    /// Does `action` and all that follows from it.
    #[inline]
    pub(super) fn perform<A: Clone>(
        &mut self,
        occasion: Occasion,
        argument: A,
        action: impl Fn(&mut Self, A) -> Outcome,
    ) -> Outcome {
        if self.is_cooperating() {
            return self.perform_guarded(occasion, argument, action);
        }
        let outcome = action(self, argument);
        let is_quiet = occasion != Occasion::Reals && !self.fd.is_stalled() && !self.is_cooperating();
        if is_quiet && !self.journal.is_on {
            return outcome;
        }
        self.conclude(occasion, outcome)
    }

    /// An integer that only projection made may not fit in a domain, and that must not become an error of the
    /// program's. So when one overflows, FD does without what was projected to it.
    pub(super) fn perform_guarded<A: Clone>(
        &mut self,
        occasion: Occasion,
        argument: A,
        action: impl Fn(&mut Self, A) -> Outcome,
    ) -> Outcome {
        let before = self.mark();
        let outcome = action(self, argument.clone());
        match self.conclude(occasion, outcome) {
            Err(Stop::OutOfRange) if self.projections != Projections::Off => {
                self.undo(before);
                self.fd.retire_hidden();
                self.pending.is_cautious = true;
                let outcome = action(self, argument);
                self.conclude(occasion, outcome)
            }
            outcome => outcome,
        }
    }

    fn conclude(&mut self, occasion: Occasion, outcome: Outcome) -> Outcome {
        let outcome = outcome.and_then(|()| self.settle(occasion));
        // Reports that a failure left would make later work depend on the past.
        while self.fd.take_changed().is_some() {}
        self.pending.ready.clear();
        self.pending.grown.clear();
        self.pending.narrowed.clear();
        self.pending.loose.clear();
        self.pending.is_cautious = false;
        if self.journal.is_on {
            self.close_entry(outcome);
        }
        outcome
    }

    fn settle(&mut self, occasion: Occasion) -> Outcome {
        let mut surveys = 0;
        loop {
            if self.fd.is_stalled() {
                self.overcome_stall()?;
            } else if let Some(int) = self.fd.take_changed() {
                self.follow_int(int)?;
            } else if let Some(real) = self.reals.take_fixed() {
                self.follow_real(real)?;
            } else if let Some(waiting) = self.pending.ready.pop() {
                self.project_waiting(waiting)?;
            } else if let Some(link) = self.pending.loose.pop() {
                self.choose_real(link, occasion)?;
            } else if surveys < MOST_SURVEYS && !(self.pending.grown.is_empty() && self.pending.narrowed.is_empty()) {
                surveys += 1;
                self.survey(occasion)?;
            } else {
                return if occasion == Occasion::Search { Ok(()) } else { self.watchdog.allow_bytes(self.bytes()) };
            }
        }
    }

    fn follow_int(&mut self, int: crate::IntVar) -> Outcome {
        let slot = self.tables.int(int);
        if let Some((index, truth)) = slot.conditional.zip(self.fd.value(int)) {
            self.truth_is_fixed(index, truth)?;
        }
        let mut next = slot.links;
        while let Some(index) = next {
            let link = self.tables.links[index as usize];
            next = link.next_of_int;
            match (self.fd.value(int), link.kind) {
                (Some(_), Kind::Near) if self.reals.value(link.real).is_none() => self.pending.loose.push(index),
                (Some(value), _) => self.int_is_fixed(link, value)?,
                (None, kind) if kind.is_exact() && self.is_live() => self.send_bounds(int, link.real)?,
                (None, _) => {}
            }
        }
        Ok(())
    }

    fn follow_real(&mut self, real: RealVar) -> Outcome {
        let slot = self.tables.real(real);
        if slot.watched {
            self.fixed_reals.push_back(real);
        }
        if let Some(index) = slot.conditional {
            self.sum_is_fixed(index, real)?;
        }
        if slot.notes.is_some() {
            self.release_waiting(real);
        }
        let mut next = slot.links;
        while let Some(index) = next {
            let link = self.tables.links[index as usize];
            next = link.next_of_real;
            let known = self.fd.value(link.int);
            let agrees = known.is_some() && known == self.reals.value(real).and_then(Rational::to_i64);
            if !agrees || link.kind == Kind::Apart {
                self.real_is_fixed(link)?;
            }
        }
        Ok(())
    }

    /// Gives FD a constraint that follows from the others.
    pub(super) fn post_hidden_int(&mut self, constraint: Constraint) -> Outcome {
        self.fd.set_hidden(true);
        let outcome = self.fd.post(constraint, &mut self.watchdog);
        self.fd.set_hidden(false);
        outcome
    }

    /// Gives R a constraint, and does not project it.
    pub(super) fn post_shape(&mut self, shape: Shape, hidden: bool) -> Outcome {
        let source = Source { origin: self.origin, hidden };
        let copy = self.journal.is_on.then(|| shape.clone());
        let (reals, watchdog) = self.reals_mut();
        let outcome = match shape {
            Shape::Linear(sum, relation) => reals.post(sum, relation, source, watchdog),
            Shape::Product { factors: [a, b], result } => reals.post_product(a, b, result, source, watchdog),
        };
        if let (Err(Stop::Fail), Some(shape)) = (outcome, copy) {
            self.blame_reals(Residual::Real(shape));
        }
        outcome
    }

    /// Compares a real with a number, and keeps no constraint.
    pub(super) fn tighten(&mut self, real: RealVar, relation: Relation, limit: &Rational) -> Outcome {
        let origin = self.origin;
        let (reals, watchdog) = self.reals_mut();
        let outcome = reals.tighten(real, relation, limit, origin, watchdog);
        if outcome == Err(Stop::Fail) && self.journal.is_on {
            self.blame_reals(Residual::real_bound(real, relation, limit.clone()));
        }
        outcome
    }
}
