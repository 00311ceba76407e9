//! The interface of the finite-domain solver.

use super::collect::{Schedule, collect};
use super::domains::{Domains, Events, FdMark};
use super::engine::{Engine, FdConflict, FdCounters, Pruning, Tracer};
use super::listing::{is_plainly_settled, pending};
use super::model::{Constraint, ConstraintId, Decision, INFINITY, IntLinear, IntSet, IntTerm, IntVar, Posted, Test};
use super::network::{Network, Report};
use super::parameters::Parameters;
use super::propagators::Strengthening;
use super::unify::unify;
use crate::{Origin, Outcome, Relation, Watchdog};

/// Every call that takes a `Watchdog` propagates to a fixpoint, unless it leaves the solver paused: see `is_paused`.
pub struct Fd {
    network: Network,
    engine: Engine,
    strengthening: Strengthening,
    collections: Schedule,
}

impl Default for Fd {
    fn default() -> Self {
        Self::new(Parameters::default())
    }
}

/// Posting and undoing.
impl Fd {
    pub(super) fn new(parameters: Parameters) -> Self {
        let mut network = Network::new(parameters);
        let (engine, strengthening) = (Engine::new(&mut network), Strengthening::new(&mut network.domains));
        Self { network, engine, strengthening, collections: Schedule::default() }
    }

    /// An unbounded variable.
    pub fn new_int(&mut self) -> IntVar {
        self.network.new_int()
    }

    /// The origin of the constraints posted from now on.
    #[inline]
    pub fn set_origin(&mut self, origin: Origin) {
        self.network.source.origin = origin;
    }

    /// Whether the constraints posted from now on are listed as `hidden`.
    #[inline]
    pub fn set_hidden(&mut self, hidden: bool) {
        self.network.source.hidden = hidden;
    }

    pub fn post(&mut self, constraint: Constraint, watchdog: &mut Watchdog) -> Outcome {
        self.engine.post(&mut self.network, constraint, watchdog)?;
        self.engine.propagate(&mut self.network, watchdog)
    }

    /// Leaves propagation to `catch_up`. Until then only more constraints may be posted.
    pub(crate) fn post_lazily(&mut self, constraint: Constraint, watchdog: &mut Watchdog) -> Outcome {
        self.network.pass_on_events();
        self.engine.post(&mut self.network, constraint, watchdog)
    }

    pub(crate) fn catch_up(&mut self, watchdog: &mut Watchdog) -> Outcome {
        self.engine.catch_up(&mut self.network, watchdog)
    }

    pub fn restrict(&mut self, var: IntVar, set: &IntSet, watchdog: &mut Watchdog) -> Outcome {
        self.post(Constraint::Member { var, set: set.clone(), truth: IntTerm::Value(1) }, watchdog)
    }

    /// `sum relation 0`.
    pub fn post_int(&mut self, sum: IntLinear, relation: Relation, watchdog: &mut Watchdog) -> Outcome {
        self.post(Constraint::Linear { sum, relation }, watchdog)
    }

    pub fn unify_ints(&mut self, a: IntVar, b: IntVar, watchdog: &mut Watchdog) -> Outcome {
        unify(&mut self.engine, &mut self.network, [a, b], watchdog)
    }

    pub fn decide(&mut self, decision: Decision, watchdog: &mut Watchdog) -> Outcome {
        if self.engine.tracer.is_on() {
            return self.post(decision.constraint(), watchdog);
        }
        watchdog.spend(1)?;
        let (var, domains) = (self.network.representative(decision.var), &mut self.network.domains);
        match decision.test {
            Test::Equal => domains.assign(var, decision.value),
            Test::NotEqual => domains.remove(var, decision.value),
            Test::AtMost => domains.set_max(var, decision.value),
            Test::AtLeast => domains.set_min(var, decision.value),
        }?;
        self.engine.propagate(&mut self.network, watchdog)
    }

    /// Stops running the hidden constraints, until this is undone. They follow from others, so no solution is gained.
    pub fn drop_hidden(&mut self) {
        for id in self.network.constraints.ids() {
            if self.network.constraints.record(id).source().hidden && !self.network.queue.is_subsumed(id) {
                self.network.subsume(id);
            }
        }
    }

    /// Not to be called while paused, since undoing forgets the work that is left.
    #[inline]
    pub fn mark(&mut self) -> FdMark {
        self.network.domains.mark()
    }

    #[inline]
    pub fn has_changed_since(&self, mark: FdMark) -> bool {
        self.network.domains.has_changed_since(mark)
    }

    #[inline]
    pub fn undo(&mut self, mark: FdMark) {
        if self.has_changed_since(mark) {
            self.unwind(mark);
        }
    }

    fn unwind(&mut self, mark: FdMark) {
        self.engine.undo(&mut self.network, mark);
    }

    /// Frees what is newer than `newest`, settled, and not in `reachable`; later variables reuse the ids. Marks newer
    /// than `newest` become invalid. Does nothing until the solver has doubled in size since it last did something.
    /// After an error it is good only for `undo`.
    pub fn collect(&mut self, newest: FdMark, reachable: &[IntVar]) -> Outcome {
        if self.collections.is_due(&self.network, newest) && !self.is_paused() && !self.has_deferred() {
            self.collect_now(newest, reachable)?;
        }
        Ok(())
    }

    pub(super) fn collect_now(&mut self, newest: FdMark, reachable: &[IntVar]) -> Outcome {
        collect(&mut self.engine, &mut self.network, newest, reachable)?;
        self.collections = Schedule::after_collecting(&self.network, newest);
        Ok(())
    }
}

/// Variables.
impl Fd {
    /// One more than the highest id in use.
    pub fn variable_count(&self) -> usize {
        self.network.variables.count()
    }

    /// The id that stands for `var` and for all that were unified with it while unfixed.
    #[inline]
    pub fn representative(&self, var: IntVar) -> IntVar {
        self.network.representative(var)
    }

    /// To be read through representatives.
    #[inline(always)]
    pub fn domains(&self) -> &Domains {
        &self.network.domains
    }

    #[inline]
    pub fn value(&self, var: IntVar) -> Option<i64> {
        self.network.value(var)
    }

    /// The value if it is fixed, else the representative.
    pub fn term(&self, var: IntVar) -> IntTerm {
        self.network.resolve(IntTerm::Var(var))
    }

    /// `None` if it is unbounded below.
    #[inline]
    pub fn min(&self, var: IntVar) -> Option<i64> {
        Some(self.domains().min(self.representative(var))).filter(|&min| min != -INFINITY)
    }

    /// `None` if it is unbounded above.
    #[inline]
    pub fn max(&self, var: IntVar) -> Option<i64> {
        Some(self.domains().max(self.representative(var))).filter(|&max| max != INFINITY)
    }

    /// `None` if it is unbounded.
    pub fn size(&self, var: IntVar) -> Option<u64> {
        Some(self.domains().size(self.representative(var))).filter(|&size| size != u64::MAX)
    }

    pub fn contains(&self, var: IntVar, value: i64) -> bool {
        self.domains().contains(self.representative(var), value)
    }

    pub fn domain(&self, var: IntVar) -> IntSet {
        self.domains().domain(self.representative(var))
    }

    /// Has `take_fixed` give this very id once the variable is fixed, which it may be already.
    pub fn watch(&mut self, var: IntVar) {
        let report = Report { name: var, events: Events::FIXED };
        if self.value(var).is_some() { self.network.reports.add(report) } else { self.network.report_on(report) }
    }

    #[inline]
    pub fn take_fixed(&mut self) -> Option<IntVar> {
        self.network.reports.take_fixed()
    }

    /// Has `take_changed` give this very id whenever a bound of the variable moves, or it is unified with another.
    pub fn track(&mut self, var: IntVar) {
        self.network.report_on(Report { name: var, events: Events::BOUNDS });
    }

    /// A tracked variable that has changed since it was last given. After an undo the change may be gone.
    #[inline]
    pub fn take_changed(&mut self) -> Option<IntVar> {
        self.network.reports.take_changed()
    }
}

/// Constraints.
impl Fd {
    /// Every constraint that the domains do not yet imply, oldest first.
    ///
    /// A linear one comes without its fixed variables, as `Equal`, `NotEqual` or `LessOrEqual`, and unreified once its
    /// truth is known. The others may name fixed variables.
    pub fn constraints(&self) -> impl Iterator<Item = Posted> + '_ {
        self.network.constraints.ids().filter_map(|id| self.live(id))
    }

    /// Those of `constraints` that name `var`.
    pub fn constraints_on(&self, var: IntVar) -> impl Iterator<Item = Posted> + '_ {
        self.constraint_ids_on(var).into_iter().filter_map(|id| self.live(id))
    }

    /// For a walk that lists each constraint once, with `live`. Some of these may be settled.
    pub fn constraint_ids_on(&self, var: IntVar) -> Vec<ConstraintId> {
        self.term(var).var().map_or(Vec::new(), |var| self.network.watches.constraints_on(var))
    }

    /// The constraint with this id, unless it is settled.
    pub fn live(&self, id: ConstraintId) -> Option<Posted> {
        pending(&self.network, id)
    }

    /// How many pending constraints name `var`.
    pub fn degree(&self, var: IntVar) -> usize {
        self.constraints_on(var).count()
    }

    /// The other unfixed variables that share a pending constraint with `var`, in ascending order.
    pub fn neighbours(&self, var: IntVar) -> Vec<IntVar> {
        let var = self.representative(var);
        let mut others: Vec<_> = self.constraints_on(var).flat_map(|posted| posted.constraint.variables()).collect();
        others.retain(|&other| other != var && self.value(other).is_none());
        others.sort_unstable();
        others.dedup();
        others
    }

    /// Calls `visit` with each open variable of the program's constraints on `var`, but for those constraints that
    /// `is_new` rejects.
    pub(crate) fn visit_neighbours(
        &self,
        var: IntVar,
        mut is_new: impl FnMut(ConstraintId) -> bool,
        mut visit: impl FnMut(IntVar),
    ) {
        let Network { domains, constraints, watches, queue, .. } = &self.network;
        for id in watches.naming(self.representative(var)) {
            if !queue.is_subsumed(id) && !constraints.record(id).source().hidden && is_new(id) {
                constraints.scope(id).filter(|&other| !domains.is_fixed(other)).for_each(&mut visit);
            }
        }
    }
}

/// What a search needs.
impl Fd {
    /// How many constraints tie a representative to another open variable.
    pub(crate) fn dynamic_degree(&self, var: IntVar) -> usize {
        let Network { domains, constraints, watches, queue, .. } = &self.network;
        let ties = |id| constraints.scope(id).any(|other| other != var && !domains.is_fixed(other));
        watches.naming(var).filter(|&id| !queue.is_subsumed(id) && ties(id)).count()
    }

    /// The number of a representative's constraints and of their failures.
    #[inline]
    pub(crate) fn weighted_degree(&self, var: IntVar) -> u64 {
        self.network.variables.failures(var) + self.network.watches.occurrences(var) as u64
    }

    /// Starts counting failures for `weighted_degree`. The counts survive undoing.
    pub(crate) fn count_failures(&mut self) {
        self.network.variables.start_counting_failures();
    }

    /// A search `is_ordered` if it takes its variables from left to right, and their values from one end.
    pub(crate) fn strengthen_for_search(&mut self, is_ordered: bool) {
        self.strengthening.apply(&mut self.network, is_ordered);
    }
}

/// Slow convergence.
impl Fd {
    /// Whether propagation has stopped short of its fixpoint because bounds creep. The caller then either fails, or
    /// calls `resume` or `defer` until this is false.
    #[inline]
    pub fn is_paused(&self) -> bool {
        self.engine.pause.is_paused()
    }

    /// Whether it paused on a bound that is about to leave the range.
    pub fn is_overflowing(&self) -> bool {
        self.engine.pause.is_overflowing()
    }

    /// The pending constraints among those that kept running, oldest first.
    pub fn creeping_constraints(&self) -> Vec<Posted> {
        self.engine.pause.suspects(&self.network).into_iter().filter_map(|id| self.live(id)).collect()
    }

    /// Goes on for four times as long.
    pub fn resume(&mut self, watchdog: &mut Watchdog) -> Outcome {
        self.engine.resume(&mut self.network, watchdog)
    }

    /// Goes on without the constraints that kept running. They stay pending, and run again with each later call.
    pub fn defer(&mut self, watchdog: &mut Watchdog) -> Outcome {
        self.engine.defer(&mut self.network, watchdog)
    }

    pub(crate) fn has_deferred(&self) -> bool {
        self.engine.pause.deferred(self.domains()).iter().any(|&id| !is_plainly_settled(&self.network, id))
    }
}

/// Observing.
impl Fd {
    pub fn record_events(&mut self, on: bool) {
        self.engine.tracer = Tracer::new(on);
    }

    pub fn take_prunings(&mut self) -> Vec<Pruning> {
        self.engine.tracer.take_prunings()
    }

    /// Why the latest `Stop::Fail` came, if it came while recording.
    pub fn last_conflict(&self) -> Option<&FdConflict> {
        self.engine.tracer.last_conflict()
    }

    pub fn counters(&self) -> FdCounters {
        self.engine.counters(&self.network)
    }

    /// The memory in use, in constant time.
    pub fn bytes(&self) -> usize {
        self.network.bytes() + self.engine.tracer.bytes()
    }
}
