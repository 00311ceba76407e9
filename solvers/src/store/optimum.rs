//! Branch and bound in R, with FD and M as its referee.

use hashbrown::HashSet;

use super::Store;
use super::bridges::saturate;
use super::settle::Occasion;
use super::tables::Kind;
use crate::fd::{Constraint, INFINITY};
use crate::real::{Referee, WholeRange, branch_and_bound};
use crate::{
    Decision, IntSet, IntVar, Outcome, Rational, RealLinear, RealVar, Reals, Stop, Strategy, VariableChoice, Watchdog,
};

struct Judge<'a> {
    store: &'a mut Store,
    objective: &'a RealLinear,
    /// Those that were asked for, then the other bridged reals.
    whole: &'a [RealVar],
    excluded: &'a [Vec<Rational>],
    /// The integers that FD constrains together with the bridged ones.
    entangled: Vec<IntVar>,
}

impl Store {
    /// The infimum under all stores. That of R alone would depend on how much has been projected to it.
    pub fn infimum(&mut self, objective: RealLinear) -> Outcome<Rational> {
        if self.tables.links.is_empty() {
            return self.minimize(objective);
        }
        self.bb_minimize(objective, &[], &[]).map(|(least, _)| least)
    }

    /// The least value of the objective with `whole` at whole numbers and all stores satisfied, and those numbers.
    /// They are none of the `excluded`. It binds nothing.
    pub fn bb_minimize(
        &mut self,
        objective: RealLinear,
        whole: &[RealVar],
        excluded: &[Vec<Rational>],
    ) -> Outcome<(Rational, Vec<Rational>)> {
        let mut all = whole.to_vec();
        let mut seen: HashSet<RealVar> = whole.iter().copied().collect();
        let bridged = self.tables.links.iter().filter_map(|link| match link.kind {
            Kind::Bridge => Some(link.real),
            Kind::Near => self.real_of(link.int),
            Kind::Mirror | Kind::Apart => None,
        });
        all.extend(bridged.filter(|&real| self.reals.value(real).is_none() && seen.insert(real)));
        let entangled = self.entangled_integers()?;
        let (before, was_recording) = (self.mark(), self.suspend_recording());
        let mut judge = Judge { store: self, objective: &objective, whole: &all, excluded, entangled };
        let mut outcome = branch_and_bound(&mut judge, &objective, &all);
        if outcome == Err(Stop::UnboundedObjective) && !judge.store.is_live() {
            // What bounds the objective may be known to FD alone.
            judge.store.undo(before);
            let mirrored = judge.store.perform_guarded(Occasion::Search, &judge.entangled[..], Self::mirror_all);
            outcome = mirrored.and_then(|()| branch_and_bound(&mut judge, &objective, &all));
        }
        let entangled = judge.entangled;
        self.undo(before);
        self.resume_recording(was_recording);
        if outcome == Err(Stop::UnboundedObjective) && entangled.iter().any(|&int| self.is_limited_unseen(int)) {
            return Err(Stop::UnboundedRelaxation);
        }
        let (cost, mut values) = outcome?;
        values.truncate(whole.len());
        Ok((cost, values))
    }

    /// Whether the integer is unbounded, and in a constraint that R does not know.
    fn is_limited_unseen(&self, int: IntVar) -> bool {
        let mut posted = self.fd.constraint_ids_on(int).into_iter().filter_map(|id| self.fd.live(id));
        self.fd.size(int).is_none()
            && posted.any(|it| !it.hidden && !matches!(it.constraint, Constraint::Linear { .. }))
    }

    fn entangled_integers(&mut self) -> Outcome<Vec<IntVar>> {
        let (mut seen, mut constraints) = (HashSet::new(), HashSet::new());
        let linked = self.tables.links.iter().filter(|link| link.kind != Kind::Mirror);
        let mut ints: Vec<IntVar> =
            linked.map(|link| self.fd.representative(link.int)).filter(|&int| seen.insert(int)).collect();
        let mut next = 0;
        while let Some(&int) = ints.get(next) {
            next += 1;
            let ids = self.fd.constraint_ids_on(int).into_iter().filter(|&id| constraints.insert(id));
            for posted in ids.filter_map(|id| self.fd.live(id)).filter(|posted| !posted.hidden) {
                self.watchdog.spend(1)?;
                ints.extend(posted.constraint.variables().into_iter().filter(|&other| seen.insert(other)));
            }
        }
        Ok(ints)
    }

    /// Fails unless those of the variables that are bounded have a solution. The caller undoes.
    fn find_solution(&mut self, ints: &[IntVar]) -> Outcome {
        let open: Vec<IntVar> = ints.iter().copied().filter(|&int| self.fd.size(int).is_some_and(|n| n > 1)).collect();
        let strategy = Strategy { variable: VariableChoice::FirstFail, ..Strategy::default() };
        let labeling = self.fd.start_labeling(&open, strategy);
        let mut alternatives: Vec<(super::Mark, Decision)> = Vec::new();
        while let Some(decision) = self.fd.next_decision(labeling)? {
            alternatives.push((self.mark(), decision.negated()));
            let mut outcome = self.decide(decision);
            while outcome == Err(Stop::Fail) {
                let (mark, alternative) = alternatives.pop().ok_or(Stop::Fail)?;
                self.undo(mark);
                outcome = self.decide(alternative);
            }
            outcome?;
        }
        Ok(())
    }
}

impl Judge<'_> {
    /// In FD alone, which is quick; the search is about to ask R anyway.
    fn propagate_ranges(&mut self, ranges: &mut [WholeRange]) -> Outcome {
        let store = &mut *self.store;
        for (&real, range) in self.whole.iter().zip(&*ranges) {
            let Some(int) = store.int_of(real) else { continue };
            let end = |end: &Option<Rational>| end.as_ref().map(|end| saturate(&end.floor()));
            let (min, max) = (end(&range.min).unwrap_or(-INFINITY), end(&range.max).unwrap_or(INFINITY));
            if store.fd.min(int).unwrap_or(-INFINITY) < min || store.fd.max(int).unwrap_or(INFINITY) > max {
                store.fd.restrict(int, &IntSet::range(min, max), &mut store.watchdog)?;
                store.overcome_stall()?;
            }
        }
        for (&real, range) in self.whole.iter().zip(ranges) {
            let Some(int) = store.int_of(real) else { continue };
            range.min = store.fd.min(int).map(Rational::from).or(range.min.take());
            range.max = store.fd.max(int).map(Rational::from).or(range.max.take());
        }
        Ok(())
    }

    fn is_excluded<'a>(&self, values: impl Iterator<Item = Option<&'a Rational>> + Clone) -> bool {
        self.excluded.iter().any(|vector| vector.iter().zip(values.clone()).all(|(a, b)| Some(a) == b))
    }

    fn try_candidate(&mut self, values: &[Rational]) -> Outcome<Rational> {
        let values: Vec<_> = self.whole.iter().copied().zip(values.iter().cloned()).collect();
        self.store.perform_guarded(Occasion::Search, &values[..], |store, values| {
            let origin = store.origin;
            let (reals, watchdog) = store.reals_mut();
            reals.assign_all(values, origin, watchdog)
        })?;
        let cost = self.store.minimize(self.objective.clone())?;
        self.store.find_solution(&self.entangled)?;
        Ok(cost)
    }
}

impl Referee for Judge<'_> {
    fn solver(&mut self) -> (&mut Reals, &mut Watchdog) {
        self.store.reals_mut()
    }

    fn narrow(&mut self, ranges: &mut [WholeRange]) -> Outcome {
        if self.store.is_cooperating() {
            let before = self.store.mark();
            let outcome = self.propagate_ranges(ranges);
            while self.store.fd.take_changed().is_some() {}
            self.store.undo(before);
            // What is too large for FD is still a question for R.
            if outcome != Err(Stop::OutOfRange) {
                outcome?;
            }
        }
        let fixed = ranges.iter().map(|range| range.min.as_ref().filter(|_| range.min == range.max));
        if self.is_excluded(fixed) { Err(Stop::Fail) } else { Ok(()) }
    }

    fn cost(&mut self, values: &[Rational]) -> Outcome<Rational> {
        if self.is_excluded(values.iter().map(Some)) {
            return Err(Stop::Fail);
        }
        let before = self.store.mark();
        let cost = self.try_candidate(values);
        self.store.undo(before);
        cost
    }
}
