//! Freeing the variables and constraints that are settled and out of reach.
//!
//! What must be kept is written down as plain data, everything since the newest mark is undone, and the kept part is
//! posted again. So no propagator has to know how to move.

use super::domains::Domain;
use super::trail::{FdMark, Sizes, Undo};
use super::watches::{List, Lists, Watch};
use super::{Fd, IntSet, IntVar, Outcome, Posted, Variable, Watchdog};

/// Collecting is not worth its while below this many bytes.
const SMALLEST_COLLECTED: usize = 1 << 20;

struct KeptVariable {
    var: IntVar,
    representative: IntVar,
    domain: IntSet,
    failures: u64,
    reports: Vec<Watch>,
}

struct Kept {
    /// Whether each variable that was made or reused since the mark is to be freed, by id.
    garbage: Vec<bool>,
    variables: Vec<KeptVariable>,
    constraints: Vec<Posted>,
}

impl Fd {
    /// Frees what is newer than `newest`, settled, and not in `reachable`; later variables reuse the ids. Marks newer
    /// than `newest` become invalid. Does nothing until the solver has doubled in size since it last did something.
    /// After an error it is good only for `undo`.
    pub fn collect(&mut self, newest: FdMark, reachable: &[IntVar]) -> Outcome {
        // An older mark protects less.
        let known = if newest < self.collected_from { 0 } else { self.size_after_collecting };
        self.size_after_collecting = known.min(self.occupied_bytes());
        if self.occupied_bytes() >= SMALLEST_COLLECTED.max(2 * self.size_after_collecting)
            && !self.is_stalled()
            && !self.has_deferred()
        {
            self.collect_now(newest, reachable)?;
            (self.size_after_collecting, self.collected_from) = (self.occupied_bytes(), newest);
        }
        Ok(())
    }

    /// Leaves out the free ids, or each collection would put off the next for longer.
    fn occupied_bytes(&self) -> usize {
        let per_id = size_of::<Domain>() + size_of::<Variable>() + size_of::<Lists>() + 2 * size_of::<Undo>();
        self.bytes().saturating_sub(self.free.len() * per_id)
    }

    pub(super) fn collect_now(&mut self, newest: FdMark, reachable: &[IntVar]) -> Outcome {
        let recent = &self.domains.trail[newest.0 as usize..];
        let Some(old) =
            recent.iter().find_map(|entry| if let Undo::Grown(sizes) = entry { Some(*sizes) } else { None })
        else {
            return Ok(());
        };
        let Some(kept) = self.write_down(newest, old, reachable) else { return Ok(()) };
        let (counters, prunings) = (self.counters, self.domains.prunings);
        let (tracer, reports) = (std::mem::take(&mut self.tracer), std::mem::take(&mut self.reports));
        let mut outcome = Ok(());
        if self.is_unchanged_by_posting_again(&kept.constraints) {
            self.undo(newest);
            outcome = self.rebuild(kept);
        }
        (self.counters, self.domains.prunings, self.tracer) = (counters, prunings, tracer);
        self.restore_reports(reports);
        outcome
    }

    /// A constraint can be stronger when it is posted on narrower domains, and collecting must change nothing: nobody
    /// would hear of a variable that it fixed. So the constraints are first tried in the very form that `rebuild` posts.
    fn is_unchanged_by_posting_again(&mut self, constraints: &[Posted]) -> bool {
        let (mark, watchdog) = (self.mark(), &mut Watchdog::default());
        let vars: Vec<IntVar> = constraints.iter().flat_map(|posted| self.scope(posted.id)).collect();
        let before: Vec<IntSet> = vars.iter().map(|&var| self.domain(var)).collect();
        let outcome = constraints.iter().try_for_each(|posted| {
            self.retire(posted.id);
            self.install_from(posted.constraint.clone(), (posted.origin, posted.hidden), watchdog)
        });
        let is_unchanged = outcome.and_then(|()| self.propagate(watchdog)).is_ok()
            && !self.is_stalled()
            && vars.into_iter().map(|var| self.domain(var)).eq(before);
        self.undo(mark);
        is_unchanged
    }

    /// `None` if too little would be freed.
    fn write_down(&self, newest: FdMark, old: Sizes, reachable: &[IntVar]) -> Option<Kept> {
        let count = self.variables.len();
        let mut garbage: Vec<bool> = (0..count).map(|index| index >= old.variables as usize).collect();
        let mut touched = garbage.clone();
        for entry in &self.domains.trail[newest.0 as usize..] {
            match *entry {
                Undo::Reused(var) => (garbage[var.index()], touched[var.index()]) = (true, true),
                Undo::Domain(var, _) | Undo::List(var, ..) => touched[var.index()] = true,
                _ => {}
            }
        }
        let young_records = old.records..self.records.len() as u32;
        let open: Vec<u32> = young_records.clone().filter(|&id| !self.is_plainly_settled(id)).collect();
        let in_old_roles = (0..count as u32).map(IntVar).filter(|var| touched[var.index()] && !garbage[var.index()]);
        let mut roots: Vec<IntVar> = in_old_roles.chain(self.reports.variables()).collect();
        roots.extend(open.iter().flat_map(|&id| self.scope(id)).chain(reachable.iter().copied()));
        let candidates = garbage.iter().filter(|&&is_garbage| is_garbage).count();
        for var in roots {
            garbage[var.index()] = false;
            garbage[self.representative(var).index()] = false;
        }
        let freed = garbage.iter().filter(|&&is_garbage| is_garbage).count() + young_records.len() - open.len();
        if 2 * freed < candidates + young_records.len() {
            return None;
        }

        let constraints: Vec<Posted> = open.into_iter().filter_map(|id| self.live(id)).collect();
        for var in constraints.iter().flat_map(|posted| posted.constraint.variables()) {
            garbage[var.index()] = false;
        }
        let variables = (0..count as u32).map(IntVar).filter(|var| touched[var.index()] && !garbage[var.index()]);
        let variables = variables.map(|var| {
            let reports = self.watches.of(var, List::Reports).iter().filter(|watch| !garbage[watch.target as usize]);
            KeptVariable {
                var,
                representative: self.representative(var),
                domain: self.domain(var),
                failures: self.variables[var.index()].failures,
                reports: reports.copied().collect(),
            }
        });
        Some(Kept { variables: variables.collect(), garbage, constraints })
    }

    fn rebuild(&mut self, kept: Kept) -> Outcome {
        let watchdog = &mut Watchdog::default();
        self.prepare_to_grow();
        while let Some(var) = self.free.pop() {
            self.domains.trail.push(Undo::Reused(var));
        }
        let length = kept.garbage.iter().rposition(|&is_garbage| !is_garbage).map_or(0, |last| last + 1);
        while self.variables.len() < length {
            self.new_int();
        }
        let mut in_use = vec![false; self.variables.len()];
        for variable in &kept.variables {
            in_use[variable.var.index()] = true;
            let root = self.representative(variable.var);
            self.domains.restrict(root, &variable.domain)?;
            self.variables[variable.var.index()].failures = variable.failures;
        }
        for variable in &kept.variables {
            let (loser, winner) = (self.representative(variable.var), self.representative(variable.representative));
            if loser != winner {
                self.share_domain(loser, winner)?;
                // What became of these is among the kept constraints.
                self.replace(loser, winner).into_iter().for_each(|id| self.retire(id));
            }
        }
        for watch in kept.variables.iter().flat_map(|variable| &variable.reports) {
            self.report_on(IntVar(watch.target), watch.detail as u8);
        }
        for posted in kept.constraints {
            self.install_from(posted.constraint, (posted.origin, posted.hidden), watchdog)?;
        }
        self.propagate(watchdog)?;
        while self.is_stalled() {
            self.resume(watchdog)?;
        }
        // Lowest last, so that it is reused first and the tables can shrink next time.
        let reused = self.reused_since_floor();
        for index in (0..in_use.len()).rev().filter(|&index| !in_use[index]) {
            if index >= self.old.variables as usize || reused.binary_search(&IntVar(index as u32)).is_ok() {
                self.free.push(IntVar(index as u32));
                self.domains.trail.push(Undo::Freed);
            }
        }
        Ok(())
    }

    fn reused_since_floor(&self) -> Vec<IntVar> {
        let recent = self.domains.trail[self.domains.floor as usize..].iter();
        let mut vars: Vec<_> =
            recent.filter_map(|entry| if let Undo::Reused(var) = entry { Some(*var) } else { None }).collect();
        vars.sort_unstable();
        vars
    }
}
