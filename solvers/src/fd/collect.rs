//! Freeing the variables and constraints that are settled and out of reach.
//!
//! What must be kept is written down as plain data, everything since the newest mark is undone, and the kept part is
//! posted again. So no propagator has to know how to move.

use super::domains::FdMark;
use super::engine::Engine;
use super::listing::{is_plainly_settled, pending};
use super::model::{IntSet, IntVar, Posted};
use super::network::{Growth, Network, Report, Source};
use super::unify::replace;
use crate::{Outcome, Watchdog};

/// Lets the solver double in size between collections.
#[derive(Default)]
pub(super) struct Schedule {
    size_after_collecting: usize,
    collected_from: FdMark,
}

impl Schedule {
    pub fn is_due(&mut self, network: &Network, newest: FdMark) -> bool {
        // An older mark protects less.
        let known = if newest < self.collected_from { 0 } else { self.size_after_collecting };
        self.size_after_collecting = known.min(network.occupied_bytes());
        network.occupied_bytes() >= network.parameters.smallest_collected.max(2 * self.size_after_collecting)
    }

    pub fn after_collecting(network: &Network, newest: FdMark) -> Self {
        Self { size_after_collecting: network.occupied_bytes(), collected_from: newest }
    }
}

struct KeptVariable {
    var: IntVar,
    representative: IntVar,
    domain: IntSet,
    failures: u64,
    reports: Vec<Report>,
}

struct Kept {
    /// Whether each variable that was made or reused since the mark is to be freed, by id.
    garbage: Vec<bool>,
    variables: Vec<KeptVariable>,
    constraints: Vec<Posted>,
}

pub(super) fn collect(engine: &mut Engine, network: &mut Network, newest: FdMark, reachable: &[IntVar]) -> Outcome {
    let Some(growth) = network.growth_since(newest) else { return Ok(()) };
    let Some(kept) = write_down(network, newest, &growth, reachable) else { return Ok(()) };
    let reports = std::mem::take(&mut network.reports);
    let outcome = engine.unobserved(network, |engine, network| {
        if !is_unchanged_by_posting_again(engine, network, &kept.constraints) {
            return Ok(());
        }
        engine.undo(network, newest);
        rebuild(engine, network, kept)
    });
    network.reports = reports;
    outcome
}

fn install(engine: &mut Engine, network: &mut Network, Posted { constraint, origin, hidden, .. }: Posted) -> Outcome {
    engine.install(network, constraint, Source { origin, hidden }, &mut Watchdog::default())
}

/// A constraint can be stronger when it is posted on narrower domains, and collecting must change nothing: nobody would
/// hear of a variable that it fixed. So the constraints are first tried in the very form that `rebuild` posts.
fn is_unchanged_by_posting_again(engine: &mut Engine, network: &mut Network, constraints: &[Posted]) -> bool {
    let mark = network.domains.mark();
    let vars: Vec<IntVar> = constraints.iter().flat_map(|posted| network.constraints.scope(posted.id)).collect();
    let domains = |network: &Network| -> Vec<IntSet> {
        vars.iter().map(|&var| network.domains.domain(network.representative(var))).collect()
    };
    let before = domains(network);
    let outcome = constraints.iter().try_for_each(|posted| {
        network.subsume(posted.id);
        install(engine, network, posted.clone())
    });
    let is_unchanged = outcome.and_then(|()| engine.propagate(network, &mut Watchdog::default())).is_ok()
        && !engine.pause.is_paused()
        && domains(network) == before;
    engine.undo(network, mark);
    is_unchanged
}

/// `None` if too little would be freed.
fn write_down(network: &Network, newest: FdMark, growth: &Growth, reachable: &[IntVar]) -> Option<Kept> {
    let all = || (0..network.variables.count() as u32).map(IntVar);
    let mut garbage: Vec<bool> = all().map(|var| var.index() >= growth.old_variables).collect();
    growth.reused.iter().for_each(|var| garbage[var.index()] = true);
    let mut touched = garbage.clone();
    let changed = network.domains.changed_since(newest).chain(growth.reported.iter().copied());
    changed.for_each(|var| touched[var.index()] = true);
    let young = network.constraints.count() - growth.old_constraints;
    let open = network.constraints.ids().skip(growth.old_constraints).filter(|&id| !is_plainly_settled(network, id));
    let open: Vec<_> = open.collect();
    let in_old_roles = all().filter(|var| touched[var.index()] && !garbage[var.index()]);
    let mut roots: Vec<IntVar> = in_old_roles.chain(network.reports.variables()).collect();
    roots.extend(open.iter().flat_map(|&id| network.constraints.scope(id)).chain(reachable.iter().copied()));
    let candidates = garbage.iter().filter(|&&is_garbage| is_garbage).count();
    for var in roots {
        garbage[var.index()] = false;
        garbage[network.representative(var).index()] = false;
    }
    let freed = garbage.iter().filter(|&&is_garbage| is_garbage).count() + young - open.len();
    if 2 * freed < candidates + young {
        return None;
    }
    let constraints: Vec<Posted> = open.into_iter().filter_map(|id| pending(network, id)).collect();
    for var in constraints.iter().flat_map(|posted| posted.constraint.variables()) {
        garbage[var.index()] = false;
    }
    let variables = all().filter(|var| touched[var.index()] && !garbage[var.index()]).map(|var| {
        let reports = network.watches.of::<Report>(var).iter().filter(|report| !garbage[report.name.index()]);
        let (representative, failures) = (network.representative(var), network.variables.failures(var));
        let domain = network.domains.domain(representative);
        KeptVariable { var, representative, domain, failures, reports: reports.copied().collect() }
    });
    Some(Kept { variables: variables.collect(), garbage, constraints })
}

fn rebuild(engine: &mut Engine, network: &mut Network, kept: Kept) -> Outcome {
    // All ids up to the last that is kept are taken, and those that stay unused are freed at the end.
    let length = kept.garbage.iter().rposition(|&is_garbage| !is_garbage).map_or(0, |last| last + 1);
    let mut unused = Vec::new();
    while network.variables.free_count() > 0 || network.variables.count() < length {
        unused.push(network.new_int());
    }
    unused.retain(|&var| kept.variables.binary_search_by_key(&var, |variable| variable.var).is_err());
    for variable in &kept.variables {
        network.domains.restrict(network.representative(variable.var), &variable.domain)?;
        network.variables.set_failures(variable.var, variable.failures);
    }
    for variable in &kept.variables {
        let [loser, winner] = [variable.var, variable.representative].map(|var| network.representative(var));
        if loser != winner {
            network.domains.share(loser, winner)?;
            // What became of these is among the kept constraints.
            replace(network, loser, winner).into_iter().for_each(|id| network.subsume(id));
        }
    }
    kept.variables.iter().flat_map(|variable| &variable.reports).for_each(|&report| network.report_on(report));
    kept.constraints.into_iter().try_for_each(|posted| install(engine, network, posted))?;
    engine.propagate(network, &mut Watchdog::default())?;
    while engine.pause.is_paused() {
        engine.resume(network, &mut Watchdog::default())?;
    }
    // Lowest last, so that it is reused first and the tables can shrink next time.
    unused.sort_unstable();
    unused.into_iter().rev().for_each(|var| network.free(var));
    Ok(())
}
