//! Keeps what the operations report during a turn, with their terms as they were at the time.

use std::sync::{Mutex, MutexGuard, PoisonError};

use toy_bytecode::SymbolId;
use toy_solvers::Event;

use super::snapshot::Snapshot;
use crate::data::Node;
use crate::memory::Symbolic;
use crate::operations::operator;
use crate::state::{Observation, Observer, Pending, Terms};

pub(super) enum Report {
    /// With its terms, and how many constraints the solvers had been given.
    Machine(Observation, Option<Snapshot>, u64),
    Solvers(Event),
}

#[derive(Default)]
pub(super) struct Reports(Mutex<Vec<Report>>);

impl Reports {
    fn lock(&self) -> MutexGuard<'_, Vec<Report>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// All since the last call, and then the solvers' latest.
    pub fn take(&self, latest: Vec<Event>) -> Vec<Report> {
        self.lock().drain(..).chain(latest.into_iter().map(Report::Solvers)).collect()
    }
}

impl Observer for Reports {
    fn see(&self, observation: Observation, earlier: Vec<Event>, terms: &Terms) {
        let report =
            Report::Machine(observation, snapshot_of(observation, terms), terms.store().statistics().constraints);
        self.lock().extend(earlier.into_iter().map(Report::Solvers).chain([report]));
    }
}

pub(super) fn snapshot_of(observation: Observation, terms: &Terms) -> Option<Snapshot> {
    use Observation::*;
    let pair = |head, left, right| Snapshot::of(terms, Some(head), &[left, right]);
    Some(match observation {
        Primitive(primitive, arguments) => {
            let arguments = &arguments[..primitive.arity()];
            Snapshot::of(terms, Some(Node::Apply(SymbolId::TUPLE, arguments.len() as u8)), arguments)
        }
        Bind(left, right)
        | Clash(left, right)
        | Occurs(left, right)
        | Suspend(Pending::Wait { result: left, call: right, .. })
        | Wake(Pending::Wait { result: left, call: right, .. }) => pair(Node::Operator("=="), left, right),
        Suspend(Pending::Differ(left, right)) | Wake(Pending::Differ(left, right)) => {
            pair(Node::Operator("/="), left, right)
        }
        Suspend(Pending::Freeze { variable, goal }) | Wake(Pending::Freeze { variable, goal }) => {
            let freeze = terms.code().import(toy_bytecode::Primitive::Freeze)?;
            pair(Node::Apply(freeze, 2), variable, goal)
        }
        Post(left, relation, right, sort) => pair(operator(Symbolic::Compare(relation), sort), left, right),
        _ => return None,
    })
}
