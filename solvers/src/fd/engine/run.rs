//! Running one constraint.

use crate::fd::model::{ConstraintId, IntVar};
use crate::fd::network::{Difference, Immediate, Kind, Network};
use crate::fd::propagator::{Context, Status};
use crate::fd::propagators::{distinct, literals, long, pairs, short};
use crate::{Outcome, Watchdog};

#[inline(always)]
pub(super) fn run(network: &mut Network, id: ConstraintId, watchdog: &mut Watchdog) -> Outcome<Status> {
    let Network { domains, constraints, .. } = network;
    let record = constraints.record(id);
    let terms = || constraints.terms(record);
    match record.kind {
        Kind::Addition => short::addition(domains, terms(), record.constant),
        Kind::Equation2 => short::equation(domains, &terms()[..2], record.constant),
        Kind::Equation3 => short::equation(domains, &terms()[..3], record.constant),
        Kind::Equation4 => short::equation(domains, &terms()[..4], record.constant),
        Kind::Equation => short::equation(domains, terms(), record.constant),
        Kind::Inequality2 => short::inequality(domains, &terms()[..2], record.constant),
        Kind::Inequality => short::inequality(domains, terms(), record.constant),
        Kind::Linear => short::propagate(domains, terms(), record),
        Kind::LongSum(cells) => long::propagate(domains, terms(), record, cells, watchdog),
        Kind::Offset => pairs::offset(domains, terms(), record.constant),
        Kind::Difference => pairs::difference(domains, terms(), record.constant),
        Kind::Literal => literals::propagate(domains, terms()[0].var, record),
        Kind::LiteralBlock(cells) => literals::propagate_block(domains, terms()[0].var, record.constant, cells),
        Kind::Distinct { open, .. } => distinct::propagate(domains, constraints.distinct_variables(id), open, watchdog),
        Kind::Propagator(index) => constraints.propagator(index).propagate(&mut Context { domains, watchdog }),
    }
}

/// Runs what needs no place in the queue, now that `var` is fixed. Adds the runs to `count`.
#[inline(never)]
pub(super) fn run_immediate(network: &mut Network, var: IntVar, count: &mut u64, watchdog: &mut Watchdog) -> Outcome {
    let Network { domains, variables, constraints, watches, queue, .. } = network;
    let value = domains.min(var);
    let (differences, immediates) = (watches.of::<Difference>(var), watches.of::<Immediate>(var));
    let runs = (differences.len() + immediates.len()) as u64;
    *count += runs;
    watchdog.spend(runs)?;
    for &Difference { other, offset, bits } in differences {
        if let Err(stop) = domains.remove_window(other, value + i64::from(offset), bits) {
            variables.count_failure(|| [var, other]);
            return Err(stop);
        }
    }
    for &Immediate(id) in immediates {
        if queue.is_subsumed(id) {
            continue;
        }
        let record = constraints.record(id);
        let outcome = match record.kind {
            Kind::Distinct { open, .. } => {
                distinct::exclude(domains, constraints.distinct_variables(id), open, var, watchdog)
            }
            _ => literals::enforce(domains, constraints.terms(record)[0].var, record, value),
        };
        if let Err(stop) = outcome {
            variables.count_failure(|| constraints.scope(id));
            return Err(stop);
        }
    }
    Ok(())
}
