//! The constraint network: variables, constraints, and the watches between them.
//!
//! Domains have their own trail. All other parts change far more seldom, and are saved together in one `Checkpoint`
//! before their first change after a mark.

mod constraints;
mod lists;
mod queue;
mod reports;
mod variables;
mod watches;

pub(super) use constraints::{Constraints, Kind, Record, Source, Term};
pub(super) use queue::Queue;
pub(super) use reports::Reports;
pub(super) use variables::Variables;
pub(super) use watches::{Advice, Block, Difference, Immediate, Mention, Report, Summand, Wake, Watch, Watches};

use super::domains::{Cell, Change, Domains, Events, FdMark};
use super::model::{ConstraintId, IntTerm, IntVar};
use super::parameters::Parameters;
use super::propagator::{Cost, Propagator};
use crate::Outcome;

#[derive(Clone, Copy, Default)]
struct Checkpoint {
    /// Undoing to an earlier mark than this restores it.
    made: FdMark,
    variables: variables::VariablesMark,
    constraints: constraints::ConstraintsMark,
    watches: watches::WatchesMark,
}

/// What has been added to a network since a mark.
pub(super) struct Growth {
    pub old_variables: usize,
    pub old_constraints: usize,
    pub reused: Vec<IntVar>,
    /// The old variables that have new reports.
    pub reported: Vec<IntVar>,
}

/// Whatever adds to a part, or needs undoing, is a method here.
pub(super) struct Network {
    pub domains: Domains,
    pub variables: Variables,
    pub constraints: Constraints,
    pub watches: Watches,
    pub queue: Queue,
    pub reports: Reports,
    /// Of the constraints added from now on.
    pub source: Source,
    pub parameters: Parameters,
    checkpoints: Vec<Checkpoint>,
}

impl Network {
    pub fn new(parameters: Parameters) -> Self {
        let (variables, constraints, watches, queue, reports, source, checkpoints) = Default::default();
        let domains = Domains::new(parameters.widest_bit_set);
        Self { domains, variables, constraints, watches, queue, reports, source, parameters, checkpoints }
    }

    /// The id that stands for `var` and for all that were unified with it while unfixed.
    #[inline]
    pub fn representative(&self, mut var: IntVar) -> IntVar {
        while self.domains.is_aliased(var) {
            var = self.variables.parent(var);
        }
        var
    }

    #[inline]
    pub fn value(&self, var: IntVar) -> Option<i64> {
        self.domains.value(self.representative(var))
    }

    /// A value where it is known, else a representative.
    pub fn resolve(&self, term: IntTerm) -> IntTerm {
        let IntTerm::Var(var) = term else { return term };
        self.value(var).map_or(IntTerm::Var(self.representative(var)), IntTerm::Value)
    }

    /// An unbounded variable.
    pub fn new_int(&mut self) -> IntVar {
        let made = self.save().made;
        self.variables.reuse().unwrap_or_else(|| {
            self.domains.add_variable(made);
            self.variables.add()
        })
    }

    /// The representative of a variable, or a new variable fixed to a value.
    pub fn variable_for(&mut self, term: IntTerm) -> Outcome<IntVar> {
        match term {
            IntTerm::Var(var) => Ok(self.representative(var)),
            IntTerm::Value(value) => {
                let var = self.new_int();
                self.domains.assign(var, value).map(|()| var)
            }
        }
    }

    pub fn variables_for(&mut self, terms: &[IntTerm]) -> Outcome<Vec<IntVar>> {
        terms.iter().map(|&term| self.variable_for(term)).collect()
    }

    pub fn free(&mut self, var: IntVar) {
        self.save();
        self.variables.free(var);
    }

    /// The two have the same domain. The loser's constraints are the caller's concern.
    pub fn alias(&mut self, loser: IntVar, winner: IntVar) {
        self.save();
        self.domains.set_aliased(loser);
        self.variables.alias(loser, winner);
    }

    /// Gives a term of a long sum another variable.
    pub fn move_summand(&mut self, summand: Summand, var: IntVar) {
        self.watch(var, summand);
        self.constraints.rename(summand.id, summand.position, var);
    }

    pub fn add_sum(&mut self, record: Record, terms: impl IntoIterator<Item = Term>) -> ConstraintId {
        self.save();
        self.queue.add(record.cost);
        self.constraints.add_sum(record, terms.into_iter(), self.source)
    }

    pub fn add_over(&mut self, record: Record, vars: impl IntoIterator<Item = IntVar>) -> ConstraintId {
        self.save();
        self.queue.add(record.cost);
        self.constraints.add_over(record, vars.into_iter(), self.source)
    }

    /// The subscriptions must name every variable that the propagator uses.
    pub fn add_propagator(
        &mut self,
        propagator: impl Propagator + 'static,
        cost: Cost,
        subscriptions: &[(IntVar, Events)],
    ) {
        self.save();
        let has_advisor = propagator.has_advisor();
        let record = Record::new(self.constraints.add_propagator(propagator), cost);
        let id = self.add_over(record, subscriptions.iter().map(|subscription| subscription.0));
        for (&(var, events), position) in subscriptions.iter().zip(0..) {
            if !self.domains.is_fixed(var) {
                self.watch(var, Wake { id, events, cost });
                if has_advisor {
                    self.watch(var, Advice { id, position, events });
                }
            }
        }
        self.queue.schedule(id, cost);
    }

    pub fn watch<W: Watch>(&mut self, var: IntVar, watch: W) {
        let young = self.save().variables.count as usize;
        W::lists_mut(&mut self.watches).push(var, watch, young);
        self.domains.add_interest(var, watch.interest());
    }

    pub fn replace_last_watch<W: Watch>(&mut self, var: IntVar, watch: W) {
        self.save();
        W::lists_mut(&mut self.watches).replace_last(var, watch);
    }

    pub fn wake_on(&mut self, var: IntVar, id: ConstraintId, events: Events) {
        self.watch(var, Wake { id, events, cost: self.constraints.record(id).cost });
    }

    pub fn report_on(&mut self, report: Report) {
        let var = self.representative(report.name);
        if !self.watches.of(var).contains(&report) {
            self.watch(var, report);
        }
    }

    pub fn schedule(&mut self, id: ConstraintId) {
        self.queue.schedule(id, self.constraints.record(id).cost);
    }

    /// The constraint no longer runs, until this is undone.
    #[inline]
    pub fn subsume(&mut self, id: ConstraintId) {
        self.queue.subsume(id);
        self.domains.note_subsumed(id);
    }

    /// Schedules the constraints that wait for the events that have happened. Narrows nothing.
    #[inline(always)]
    pub fn pass_on_events(&mut self) {
        if self.domains.has_changes() {
            self.pass_on_some_events();
        }
    }

    fn pass_on_some_events(&mut self) {
        if self.domains.pass_on_changes(|var, events| self.queue.wake(self.watches.of(var), events)) {
            self.advise();
        }
    }

    #[inline(never)]
    fn advise(&mut self) {
        let Self { domains, constraints, watches, queue, reports, .. } = self;
        domains.pass_on_advised_changes(|domains, change, events| {
            if events.meets(Events::BOUNDS) {
                for summand in watches.of::<Summand>(change.var) {
                    if !queue.is_subsumed(summand.id) {
                        shift_span(domains, summand.span, summand.coefficient, change);
                        queue.schedule(summand.id, Cost::Medium);
                    }
                }
            }
            for advice in watches.of::<Advice>(change.var) {
                if advice.events.meets(events)
                    && !queue.is_subsumed(advice.id)
                    && let Kind::Propagator(index) = constraints.record(advice.id).kind
                {
                    constraints.propagator(index).advise(advice.position as usize);
                }
            }
            watches
                .of::<Report>(change.var)
                .iter()
                .filter(|it| it.events.meets(events))
                .for_each(|&it| reports.add(it));
        });
    }

    #[inline]
    fn save(&mut self) -> &Checkpoint {
        if self.checkpoints.last().is_none_or(|last| last.made <= self.domains.newest_mark()) {
            self.add_checkpoint();
        }
        &self.checkpoints[self.checkpoints.len() - 1]
    }

    #[inline(never)]
    fn add_checkpoint(&mut self) {
        let (variables, constraints, watches) = (self.variables.mark(), self.constraints.mark(), self.watches.mark());
        self.checkpoints.push(Checkpoint { made: self.domains.stamp(), variables, constraints, watches });
    }

    #[inline(always)]
    pub fn undo(&mut self, mark: FdMark) {
        self.queue.clear();
        self.domains.undo(mark, |id| self.queue.revive(id));
        if self.checkpoints.last().is_some_and(|last| last.made > mark) {
            self.restore(mark);
        }
        if self.reports.is_pending() {
            self.drop_undone_reports();
        }
    }

    fn first_checkpoint_after(&self, mark: FdMark) -> usize {
        self.checkpoints.iter().rposition(|checkpoint| checkpoint.made <= mark).map_or(0, |index| index + 1)
    }

    #[inline(never)]
    fn restore(&mut self, mark: FdMark) {
        let index = self.first_checkpoint_after(mark);
        let Checkpoint { variables, constraints, watches, .. } = &self.checkpoints[index];
        self.domains.truncate(variables.count as usize);
        self.variables.undo(*variables);
        self.watches.undo(watches, variables.count as usize);
        self.constraints.undo(*constraints);
        self.queue.truncate(constraints.records as usize);
        self.checkpoints.truncate(index);
    }

    #[cold]
    fn drop_undone_reports(&mut self) {
        let mut reports = std::mem::take(&mut self.reports);
        reports.retain(|report| match report.events {
            _ if report.name.index() >= self.variables.count() => false,
            Events::FIXED => self.value(report.name).is_some(),
            _ => self.watches.of(self.representative(report.name)).contains(&report),
        });
        self.reports = reports;
    }

    /// `None` if only domains have changed.
    pub fn growth_since(&self, mark: FdMark) -> Option<Growth> {
        let saved = self.checkpoints.get(self.first_checkpoint_after(mark))?;
        Some(Growth {
            old_variables: saved.variables.count as usize,
            old_constraints: saved.constraints.records as usize,
            reused: self.variables.reused_since(saved.variables).collect(),
            reported: self.watches.reported_since(&saved.watches).collect(),
        })
    }

    /// The memory in use, in constant time.
    pub fn bytes(&self) -> usize {
        let parts = self.domains.bytes() + self.variables.bytes() + self.constraints.bytes() + self.watches.bytes();
        parts + self.queue.bytes() + size_of_val(&self.checkpoints[..])
    }

    /// As `bytes`, but for those of the free ids.
    pub fn occupied_bytes(&self) -> usize {
        let per_id = Domains::BYTES_PER_VARIABLE + Variables::BYTES_PER_VARIABLE + Watches::BYTES_PER_VARIABLE;
        self.bytes().saturating_sub(self.variables.free_count() * per_id)
    }
}

/// Brings the least and the greatest value of a sum up to date with a change to one term.
#[inline(always)]
fn shift_span(domains: &mut Domains, span: Cell, coefficient: i64, before: Change) {
    let (min, max) = domains.bounds(before.var);
    let (first, second) = (coefficient * (min - before.min), coefficient * (max - before.max));
    for (cell, shift) in [(span, first.max(second)), (span.at(1), first.min(second))] {
        if shift != 0 {
            domains.set(cell, domains.get(cell) + shift);
        }
    }
}
