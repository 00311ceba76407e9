//! The constraints that are still pending, as plain data.

use super::model::{Constraint, ConstraintId, IntLinear, Posted};
use super::network::{Kind, Network, Source};
use super::propagators::Normal;
use crate::Relation;

/// The constraint with this id, unless it is settled.
pub(super) fn pending(network: &Network, id: ConstraintId) -> Option<Posted> {
    if is_plainly_settled(network, id) {
        return None;
    }
    let constraint = match describe(network, id)? {
        Constraint::Linear { sum, relation } => pending_linear(network, sum, relation)?,
        Constraint::Reified { sum, relation, truth } => match network.value(truth) {
            Some(0) => pending_linear(network, sum, relation.negated())?,
            Some(_) => pending_linear(network, sum, relation)?,
            None => Normal::new(network, sum, relation).into_constraint(Some(truth)),
        },
        other => other,
    };
    let Source { origin, hidden } = network.constraints.record(id).source();
    Some(Posted { id, constraint, origin, hidden })
}

/// A constraint as it was posted, or `None` for one that only aids others.
pub(super) fn describe(network: &Network, id: ConstraintId) -> Option<Constraint> {
    let mut constraint = network.constraints.describe(id)?;
    if let (Kind::Distinct { .. }, Constraint::Global(global)) = (network.constraints.record(id).kind, &mut constraint)
    {
        global.map_terms(|term| network.resolve(term));
    }
    Some(constraint)
}

/// A quick test that misses some settled constraints.
pub(super) fn is_plainly_settled(network: &Network, id: ConstraintId) -> bool {
    let needed = match network.constraints.record(id).kind {
        Kind::Distinct { is_redundant: false, .. } | Kind::Difference | Kind::Literal => 2,
        _ => 1,
    };
    let open = network.constraints.scope(id).filter(|&var| !network.domains.is_fixed(var)).take(needed).count();
    network.queue.is_subsumed(id) || (open < needed && network.queue.is_idle(id))
}

fn pending_linear(network: &Network, sum: IntLinear, relation: Relation) -> Option<Constraint> {
    let normal = Normal::new(network, sum, relation);
    (!normal.is_implied(&network.domains)).then(|| normal.into_constraint(None))
}
