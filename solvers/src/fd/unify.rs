//! Making two variables one.
//!
//! The one with fewer constraints gives way, and those are posted again on the other. So propagators only ever hold
//! representatives, and never pay for looking one up.

use super::domains::event;
use super::trail::Undo;
use super::watches::List;
use super::{Constraint, Fd, IntLinear, IntVar, Outcome, Relation, Watchdog};

impl Fd {
    /// The id that stands for `var` and for all that were unified with it while unfixed.
    #[inline]
    pub fn representative(&self, mut var: IntVar) -> IntVar {
        while self.domains.of(var).aliased {
            var = self.variables[var.index()].parent;
        }
        var
    }

    pub fn unify_ints(&mut self, a: IntVar, b: IntVar, watchdog: &mut Watchdog) -> Outcome {
        let (a, b) = (self.representative(a), self.representative(b));
        if a == b {
            return Ok(());
        }
        if self.tracer.is_on() {
            let sum = IntLinear { terms: vec![(1.into(), a), ((-1).into(), b)], constant: 0.into() };
            let equation = Constraint::Linear { sum, relation: Relation::Equal };
            self.traced(equation, (self.origin, self.hidden), |fd| fd.share_domain(a, b))?;
        } else {
            self.share_domain(a, b)?;
        }
        if !self.domains.is_fixed(a) {
            let burden = |var: IntVar| self.watches.occurrences(var) + self.variables[var.index()].members as usize;
            let (winner, loser) = if (burden(a), b) > (burden(b), a) { (a, b) } else { (b, a) };
            self.replace(loser, winner).into_iter().try_for_each(|id| self.post_again(id, watchdog))?;
        }
        self.propagate(watchdog)
    }

    pub(super) fn share_domain(&mut self, a: IntVar, b: IntVar) -> Outcome {
        self.domains.restrict(a, &self.domains.domain(b))?;
        self.domains.restrict(b, &self.domains.domain(a))
    }

    /// The two have the same domain. Gives the constraints that still name the loser.
    pub(super) fn replace(&mut self, loser: IntVar, winner: IntVar) -> Vec<u32> {
        self.pass_on_events();
        // Shortcuts on other variables may still narrow the loser. That is sound, and wakes nothing.
        let domain = self.domains.save(loser);
        (domain.aliased, domain.interest) = (true, 0);
        self.domains.trail.push(Undo::Aliased(loser));
        self.variables[loser.index()].parent = winner;
        self.variables[winner.index()].members += self.variables[loser.index()].members;
        self.merge_reports(loser, winner);
        let renamed = self.rename_in_long_sums(loser, winner);
        let mut ids = self.watches.mentions(loser);
        ids.retain(|id| !self.agenda.is_retired(*id) && renamed.binary_search(id).is_err());
        ids
    }

    /// A long sum that does not name the winner yet need not be built again. Gives the ids of those, in order.
    fn rename_in_long_sums(&mut self, loser: IntVar, winner: IntVar) -> Vec<u32> {
        let mut renamed = Vec::new();
        for index in self.watches.span(loser, List::Sums).range() {
            let watch = self.watches.pool[index];
            let record = self.records[watch.target as usize];
            if self.agenda.is_retired(watch.target)
                || record.truth.is_some_and(|truth| truth == loser || truth == winner)
                || self.watches.of(winner, List::Sums).iter().any(|other| other.target == watch.target)
            {
                continue;
            }
            let term = record.terms.start + watch.detail;
            self.domains.trail.push(Undo::Renamed { term, var: loser });
            self.terms[term as usize].var = winner;
            self.add_watch(winner, List::Sums, watch, event::BOUNDS | event::ADVISED);
            renamed.push(watch.target);
        }
        renamed.sort_unstable();
        renamed
    }
}
