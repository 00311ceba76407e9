//! The propagators of global constraints.
//!
//! Collection posts pending constraints afresh, so at a fixpoint that must neither prune nor fail: whatever `install`
//! deduces from the domains, the propagator has to deduce too.

mod cardinality;
mod circuit;
mod count;
mod cumulative;
mod distinct_bounds;
mod distinct_domain;
mod element;
mod energy;
mod extremum;
mod flow;
mod inverse;
mod lex;
mod reified;
mod serialized;
mod sparse_set;
mod support;
mod table;
mod tasks;
mod unary;

pub(super) use distinct_bounds::add_redundant_distinct_bounds;

use super::distinct;
use crate::fd::model::{Consistency, Global, IntTerm, MAX_VALUE};
use crate::fd::network::Network;
use crate::{Outcome, Stop, Watchdog};

/// A start, duration or use gets a variable even if it is a number, and its share of the propagator's working space.
const BYTES_PER_TASK_TERM: usize = 256;

pub(super) fn install_reified(
    network: &mut Network,
    global: Global,
    truth: IntTerm,
    watchdog: &mut Watchdog,
) -> Outcome {
    let truth = network.variable_for(truth)?;
    network.domains.set_bounds(truth, 0, 1)?;
    if network.domains.min(truth) == 1 {
        return install(network, global, watchdog);
    }
    reified::add(network, global, truth);
    Ok(())
}

pub(super) fn install(network: &mut Network, global: Global, watchdog: &mut Watchdog) -> Outcome {
    let terms = global.terms();
    watchdog.spend(terms.len() as u64)?;
    if terms.iter().any(|term| matches!(term, IntTerm::Value(value) if !(-MAX_VALUE..=MAX_VALUE).contains(value))) {
        return Err(Stop::OutOfRange);
    }
    if matches!(global, Global::Serialized { .. } | Global::Cumulative { .. }) {
        watchdog.allow_bytes(network.bytes() + terms.len() * BYTES_PER_TASK_TERM)?;
    }
    match global {
        Global::AllDifferent { items, consistency } => {
            let vars = network.variables_for(&items)?;
            distinct::install(network, &vars, consistency != Consistency::Value)?;
            match consistency {
                Consistency::Value => {}
                Consistency::Bounds => distinct_bounds::install(network, vars),
                Consistency::Domain => distinct_domain::install(network, vars),
            }
            Ok(())
        }
        Global::Element { index, items, value } => element::install(network, index, &items, value),
        Global::Count { value, items, times } => count::install(network, value, &items, times),
        Global::Table { items, rows } => table::install(network, &items, rows, watchdog),
        Global::Circuit { successors } => circuit::install(network, &successors),
        Global::Inverse { forward, backward } => inverse::install(network, &forward, &backward, watchdog),
        Global::Serialized { starts, durations } => serialized::install(network, &starts, &durations),
        Global::Cumulative { starts, durations, uses, limit } => {
            cumulative::install(network, &starts, &durations, &uses, limit)
        }
        Global::Cardinality { items, values, counts } => {
            cardinality::install(network, &items, &values, &counts, watchdog)
        }
        Global::Lex { left, right, strict } => lex::install(network, &left, &right, strict),
        Global::Maximum { items, result } => extremum::install::<true>(network, &items, result),
        Global::Minimum { items, result } => extremum::install::<false>(network, &items, result),
    }
}
