//! The ways in: each kind of constraint, and a decision.

use super::settle::Trigger;
use crate::fd::Constraint;
use crate::real::Shape;
use crate::store::tables::LinkKind;
use crate::store::{Projections, Store};
use crate::sums::as_identity;
use crate::{
    Decision, Global, IntLinear, IntOp, IntSet, IntTerm, IntVar, Outcome, Rational, RealLinear, RealVar, Relation,
};

impl Store {
    pub fn restrict(&mut self, var: IntVar, set: &IntSet) -> Outcome {
        let member = Constraint::Member { var, set: set.clone(), truth: IntTerm::Value(1) };
        self.post(Trigger::Domain, member, Self::add_int_constraint)
    }

    /// `sum relation 0`.
    pub fn post_int(&mut self, sum: IntLinear, relation: Relation) -> Outcome {
        match as_identity(&sum, relation) {
            Some((a, b)) => self.unify_ints(a, b),
            None => self.post(Trigger::Integers, Constraint::Linear { sum, relation }, Self::add_int_constraint),
        }
    }

    /// 1 if `sum relation 0`, else 0.
    pub fn reify_int(&mut self, sum: IntLinear, relation: Relation) -> Outcome<IntTerm> {
        let truth = self.fd.new_int();
        self.post(Trigger::Integers, Constraint::Reified { sum, relation, truth }, Self::add_int_constraint)?;
        Ok(self.fd.term(truth))
    }

    pub fn reify_member(&mut self, var: IntVar, set: &IntSet) -> Outcome<IntTerm> {
        let truth = self.fd.new_int();
        let member = Constraint::Member { var, set: set.clone(), truth: IntTerm::Var(truth) };
        self.post(Trigger::Integers, member, Self::add_int_constraint)?;
        Ok(self.fd.term(truth))
    }

    /// Afterwards either id names the one variable.
    pub fn unify_ints(&mut self, a: IntVar, b: IntVar) -> Outcome {
        self.post(Trigger::Integers, (a, b), |store, (a, b)| store.merge_ints(a, b))
    }

    pub fn post_arithmetic(&mut self, op: IntOp, a: IntTerm, b: IntTerm, result: IntTerm) -> Outcome {
        self.post(Trigger::Integers, Constraint::Arithmetic { op, a, b, result }, Self::add_int_constraint)
    }

    pub fn post_global(&mut self, global: Global) -> Outcome {
        self.post(Trigger::Integers, Constraint::Global(global), Self::add_int_constraint)
    }

    /// 1 if the constraint holds, else 0.
    pub fn reify_global(&mut self, global: Global) -> Outcome<IntTerm> {
        let truth = self.fd.new_int();
        self.post(Trigger::Integers, &global, |store, global| {
            let reified = Constraint::ReifiedGlobal { global: global.clone(), truth: IntTerm::Var(truth) };
            store.fd.post(reified, &mut store.watchdog)?;
            if store.fd.value(truth).is_some() || global.decomposition_size() > store.parameters.largest_decomposition {
                return Ok(());
            }
            let parts = global.decompose(IntTerm::Var(truth), || store.fd.new_int());
            parts.into_iter().try_for_each(|part| store.post_hidden_int(part))
        })?;
        Ok(self.fd.term(truth))
    }

    /// For many constraints in a row: propagation may be left to `catch_up`, which must come before any other call.
    pub fn post_lazily(&mut self, constraint: Constraint) -> Outcome {
        if self.tables.is_cooperating() || self.journal.is_on() || self.projections == Projections::Posted {
            return self.post(Trigger::Integers, constraint, Self::add_int_constraint);
        }
        self.counted.constraints += 1;
        self.fd.post_lazily(constraint, &mut self.watchdog)
    }

    pub fn catch_up(&mut self) -> Outcome {
        if self.tables.is_cooperating() || self.journal.is_on() {
            return Ok(());
        }
        self.perform(Trigger::Integers, (), |store, ()| store.fd.catch_up(&mut store.watchdog))
    }

    #[inline]
    pub fn decide(&mut self, decision: Decision) -> Outcome {
        self.perform(Trigger::Search, decision, |store, decision| store.fd.decide(decision, &mut store.watchdog))
    }

    /// `sum relation 0`.
    pub fn post_real(&mut self, sum: RealLinear, relation: Relation) -> Outcome {
        self.post(Trigger::Reals, Shape::Linear(sum, relation), Self::add_real_constraint)
    }

    pub fn unify_reals(&mut self, a: RealVar, b: RealVar) -> Outcome {
        self.post(Trigger::Reals, (a, b), |store, (a, b)| store.merge_reals(a, b))
    }

    /// `a * b = result`, which waits until it is linear.
    pub fn post_real_product(&mut self, a: RealLinear, b: RealLinear, result: RealLinear) -> Outcome {
        self.post(Trigger::Reals, Shape::Product { factors: [a, b], result }, Self::add_real_constraint)
    }

    /// For a search, which undoes it.
    pub(crate) fn assign_reals(&mut self, reals: &[RealVar], values: &[Rational]) -> Outcome {
        let values: Vec<_> = reals.iter().copied().zip(values.iter().cloned()).collect();
        self.perform_guarded(Trigger::Search, &values[..], |store, values| {
            let origin = store.origin;
            let (reals, watchdog) = store.reals_mut();
            reals.assign_all(values, origin, watchdog)
        })
    }

    /// Asks FD alone, which is quick, what follows from the domains. Then it takes them back.
    pub(crate) fn probe_fd<T>(&mut self, domains: &[(IntVar, IntSet)], read: impl FnOnce(&Self) -> T) -> Outcome<T> {
        let before = self.mark();
        let outcome = domains.iter().try_for_each(|(int, set)| {
            self.fd.restrict(*int, set, &mut self.watchdog)?;
            self.converge()
        });
        let outcome = outcome.map(|()| read(self));
        while self.fd.take_changed().is_some() {}
        self.undo(before);
        outcome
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
        self.perform_guarded(Trigger::Integers, (int, real), |store, (int, real)| store.add_bridge(int, real))
    }

    /// A new real that equals the integer, whatever the tolerance. Answers leave the bridge out.
    pub fn exact_real(&mut self, int: IntVar) -> Outcome<RealVar> {
        let real = self.new_real();
        self.perform_guarded(Trigger::Integers, (), |store, ()| {
            if store.apply_if_known(LinkKind::Integral, int, real)? {
                return Ok(());
            }
            store.join(LinkKind::Integral, int, real)?;
            store.send_bounds(int, real)
        })?;
        Ok(real)
    }

    /// `int #/== real`.
    pub fn antibridge(&mut self, int: IntVar, real: RealVar) -> Outcome {
        self.post(Trigger::Integers, (int, real), |store, (int, real)| store.add_antibridge(int, real))
    }

    #[inline]
    pub(super) fn post<A: Clone>(
        &mut self,
        trigger: Trigger,
        argument: A,
        add: impl Fn(&mut Self, A) -> Outcome,
    ) -> Outcome {
        self.counted.constraints += 1;
        self.perform(trigger, argument, add)
    }
}
