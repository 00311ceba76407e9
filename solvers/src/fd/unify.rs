//! Making two variables one.
//!
//! The one with fewer constraints gives way, and those are posted again on the other. So propagators only ever hold
//! representatives, and never pay for looking one up.

use super::domains::Events;
use super::engine::Engine;
use super::model::{Constraint, ConstraintId, IntLinear, IntVar};
use super::network::{Network, Report, Summand};
use crate::{Outcome, Relation, Watchdog};

pub(super) fn unify(engine: &mut Engine, network: &mut Network, pair: [IntVar; 2], watchdog: &mut Watchdog) -> Outcome {
    let [a, b] = pair.map(|var| network.representative(var));
    if a == b {
        return Ok(());
    }
    if engine.tracer.is_on() {
        let sum = IntLinear { terms: vec![(1.into(), a), ((-1).into(), b)], constant: 0.into() };
        let equation = Constraint::Linear { sum, relation: Relation::Equal };
        engine.tracer.trace(network, equation, network.source, |network| network.domains.share(a, b))?;
    } else {
        network.domains.share(a, b)?;
    }
    if !network.domains.is_fixed(a) {
        let burden = |var: IntVar| network.watches.occurrences(var) + network.variables.members(var);
        let (winner, loser) = if (burden(a), b) > (burden(b), a) { (a, b) } else { (b, a) };
        replace(network, loser, winner).into_iter().try_for_each(|id| engine.install_again(network, id, watchdog))?;
    }
    engine.propagate(network, watchdog)
}

/// The two have the same domain. Gives the constraints that still name the loser.
pub(super) fn replace(network: &mut Network, loser: IntVar, winner: IntVar) -> Vec<ConstraintId> {
    network.pass_on_events();
    network.alias(loser, winner);
    for index in 0..network.watches.of::<Report>(loser).len() {
        network.watch(winner, network.watches.of::<Report>(loser)[index]);
    }
    let tracked = network.watches.of::<Report>(winner).iter().filter(|report| report.events == Events::BOUNDS);
    tracked.for_each(|&report| network.reports.add(report));
    let renamed = rename_in_long_sums(network, loser, winner);
    let mut ids = network.watches.constraints_on(loser);
    ids.retain(|id| !network.queue.is_subsumed(*id) && renamed.binary_search(id).is_err());
    ids
}

/// A long sum that does not name the winner yet need not be built again. Gives the ids of those, in order.
fn rename_in_long_sums(network: &mut Network, loser: IntVar, winner: IntVar) -> Vec<ConstraintId> {
    let mut renamed = Vec::new();
    for index in 0..network.watches.of::<Summand>(loser).len() {
        let summand = network.watches.of::<Summand>(loser)[index];
        if !network.queue.is_subsumed(summand.id)
            && network.constraints.record(summand.id).truth.is_none_or(|truth| truth != loser && truth != winner)
            && network.watches.of::<Summand>(winner).iter().all(|other| other.id != summand.id)
        {
            network.move_summand(summand, winner);
            renamed.push(summand.id);
        }
    }
    renamed.sort_unstable();
    renamed
}
