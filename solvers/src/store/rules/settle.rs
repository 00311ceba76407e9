//! Running both solvers and the bridges between them to a common fixpoint.

use crate::convergence::converge;
use crate::fd::Constraint;
use crate::fd::Posted;
use crate::real::{Shape, Source};
use crate::store::tables::{Link, LinkKind, WaitingId};
use crate::store::{Conflict, Event, Projections, Residual, Rule, Store};
use crate::{Outcome, Rational, RealVar, Relation, Stop};

/// What kind of call set the solvers going.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trigger {
    Search,
    Domain,
    Integers,
    Reals,
}

#[derive(Default)]
pub(in crate::store) struct Pending {
    /// Waiting constraints that may be ready for projection.
    pub(super) ready: Vec<WaitingId>,
    /// Reals whose components have new constraints or bridges.
    pub(super) grown: Vec<RealVar>,
    /// Reals that were given bounds or values.
    pub(super) narrowed: Vec<RealVar>,
    /// Links under a tolerance whose integers have become fixed in this call.
    pub(super) loose: Vec<Link>,
    /// Set while a call is tried again without projections to FD.
    pub(super) skips_projection: bool,
}

impl Store {
    /// Does `action` and all that follows from it.
    #[inline]
    pub(super) fn perform<A: Clone>(
        &mut self,
        trigger: Trigger,
        argument: A,
        action: impl Fn(&mut Self, A) -> Outcome,
    ) -> Outcome {
        if self.tables.is_cooperating() {
            return self.perform_guarded(trigger, argument, action);
        }
        let outcome = action(self, argument);
        let is_quiet = trigger != Trigger::Reals && !self.fd.is_paused() && !self.tables.is_cooperating();
        if is_quiet && !self.journal.is_on() {
            return outcome;
        }
        self.conclude(trigger, outcome)
    }

    /// An integer that only projection made may not fit in a domain, and that must not become an error of the
    /// program's. So when one overflows, FD does without what was projected to it.
    pub(super) fn perform_guarded<A: Clone>(
        &mut self,
        trigger: Trigger,
        argument: A,
        action: impl Fn(&mut Self, A) -> Outcome,
    ) -> Outcome {
        let before = self.mark();
        let outcome = action(self, argument.clone());
        match self.conclude(trigger, outcome) {
            Err(Stop::OutOfRange) if self.projections != Projections::Off => {
                self.undo(before);
                self.fd.drop_hidden();
                self.pending.skips_projection = true;
                let outcome = action(self, argument);
                self.conclude(trigger, outcome)
            }
            outcome => outcome,
        }
    }

    fn conclude(&mut self, trigger: Trigger, outcome: Outcome) -> Outcome {
        let outcome = outcome.and_then(|()| self.settle(trigger));
        // Reports that a failure left would make later work depend on the past.
        while self.fd.take_changed().is_some() {}
        self.pending.ready.clear();
        self.pending.grown.clear();
        self.pending.narrowed.clear();
        self.pending.loose.clear();
        self.pending.skips_projection = false;
        if self.journal.is_on() {
            self.journal.close_entry(outcome, &self.fd);
        }
        outcome
    }

    fn settle(&mut self, trigger: Trigger) -> Outcome {
        let mut tightenings_left = self.parameters.most_tightenings;
        loop {
            if self.fd.is_paused() {
                self.converge()?;
            } else if let Some(int) = self.fd.take_changed() {
                self.follow_int(int)?;
            } else if let Some(real) = self.tables.take_fixed_real() {
                self.follow_real(real)?;
            } else if let Some(waiting) = self.pending.ready.pop() {
                self.project_waiting(waiting)?;
            } else if let Some(link) = self.pending.loose.pop() {
                self.choose_real(link, trigger)?;
            } else if tightenings_left > 0 && !(self.pending.grown.is_empty() && self.pending.narrowed.is_empty()) {
                tightenings_left -= 1;
                self.tighten_components(trigger)?;
            } else {
                return if trigger == Trigger::Search { Ok(()) } else { self.watchdog.allow_bytes(self.bytes()) };
            }
        }
    }

    #[cold]
    pub(super) fn converge(&mut self) -> Outcome {
        let (drops_hidden, mut refuted) = (self.tables.is_cooperating(), Vec::new());
        let outcome = converge(&mut self.fd, drops_hidden, &mut refuted, &mut self.watchdog);
        if let (true, [others @ .., last]) = (self.journal.is_on(), &refuted[..]) {
            let fact = |posted: &Posted| Residual::Int(posted.constraint.clone());
            let facts = others.iter().map(fact).collect();
            self.journal.blame(Some(Conflict { constraint: fact(last), origin: last.origin, facts }));
        }
        outcome
    }

    fn follow_int(&mut self, int: crate::IntVar) -> Outcome {
        let mut links = self.tables.links.of_int(int);
        self.follow_truth(int)?;
        while let Some(link) = self.tables.links.next_of_int(&mut links) {
            match (self.fd.value(int), link.kind) {
                (Some(_), LinkKind::Near) if self.tables.reals.value(link.real).is_none() => {
                    self.pending.loose.push(link)
                }
                (Some(value), _) => self.int_is_fixed(link, value)?,
                (None, kind) if kind.is_exact() && self.is_live() => self.send_bounds(int, link.real)?,
                (None, _) => {}
            }
        }
        Ok(())
    }

    fn follow_real(&mut self, real: RealVar) -> Outcome {
        let mut links = self.tables.links.of_real(real);
        if self.tables.is_watched(real) {
            self.fixed_reals.push_back(real);
        }
        self.follow_sum(real)?;
        if self.tables.waiting.is_awaited(real) {
            self.release_waiting(real);
        }
        while let Some(link) = self.tables.links.next_of_real(&mut links) {
            let known = self.fd.value(link.int);
            let agrees = known.is_some() && known == self.tables.reals.value(real).and_then(Rational::to_i64);
            if !agrees || link.kind == LinkKind::Apart {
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
        let copy = self.journal.is_on().then(|| shape.clone());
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

    #[inline]
    pub(super) fn record(&mut self, rule: Rule, fact: impl FnOnce() -> Residual) {
        if self.journal.is_on() {
            self.journal.push(Event::Applied { rule, fact: fact(), origin: self.origin }, &mut self.fd);
        }
    }

    fn blame_reals(&mut self, constraint: Residual) {
        let bounds = self.tables.reals.last_conflict().iter().filter_map(|clash| clash.bound.clone());
        let facts = bounds.map(|(real, relation, limit)| Residual::real_bound(real, relation, limit)).collect();
        self.journal.blame(Some(Conflict { constraint, origin: self.origin, facts }));
    }

    /// Compares a real with a number, and keeps no constraint.
    pub(super) fn tighten(&mut self, real: RealVar, relation: Relation, limit: &Rational) -> Outcome {
        let origin = self.origin;
        let (reals, watchdog) = self.reals_mut();
        let outcome = reals.tighten(real, relation, limit, origin, watchdog);
        if outcome == Err(Stop::Fail) && self.journal.is_on() {
            self.blame_reals(Residual::real_bound(real, relation, limit.clone()));
        }
        outcome
    }
}
