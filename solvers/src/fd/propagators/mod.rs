//! Each kind of constraint: how it is added to the network, and how it narrows domains.

mod arithmetic;
pub(super) mod distinct;
mod globals;
mod linear;
pub(super) mod literals;
mod member;
mod strengthen;

pub(super) use linear::{Normal, long, pairs, short};
pub(super) use strengthen::Strengthening;

use super::model::Constraint;
use super::network::Network;
use crate::{Outcome, Watchdog};

/// May narrow domains, but runs nothing. The variables need not be representatives.
pub(super) fn install(network: &mut Network, constraint: Constraint, watchdog: &mut Watchdog) -> Outcome {
    match constraint {
        Constraint::Linear { sum, relation } => linear::install(network, sum, relation, None),
        Constraint::Reified { sum, relation, truth } => linear::install(network, sum, relation, Some(truth)),
        Constraint::Member { var, set, truth } => member::install(network, var, set, truth),
        Constraint::Arithmetic { op, a, b, result } => arithmetic::install(network, op, [a, b, result]),
        Constraint::Global(global) => globals::install(network, global, watchdog),
        Constraint::ReifiedGlobal { global, truth } => globals::install_reified(network, global, truth, watchdog),
    }
}
