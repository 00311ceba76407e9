//! Labeling, with branch and bound and restarts, for a caller that keeps the choice points.
//!
//! A node is named by its depth. The caller comes back to a node only after all deeper ones are done with, so the path
//! to the present node is a stack, and a choice point need remember nothing but its depth.

use super::branching::{Cursor, Phase, VariableChoice};
use super::incumbent::Incumbent;
use super::objective::Objective;
use super::restarts::Geometric;
use super::space::Space;
use crate::fd::{Decision, Fd, IntVar};
use crate::{Outcome, Stop};

/// A decision on the path, with where branching goes on below it.
#[derive(Clone, Copy, Debug)]
struct Node {
    decision: Decision,
    /// Whether its negation is still to be tried here.
    is_open: bool,
    phase: u32,
    cursor: Option<Cursor>,
}

#[derive(Debug)]
pub struct Labeling {
    phases: Vec<Phase>,
    path: Vec<Node>,
    objective: Option<Objective>,
    incumbent: Incumbent<i64>,
    restarts: Option<Geometric>,
}

impl Labeling {
    pub fn new(space: &mut impl Space, phases: Vec<Phase>) -> Outcome<Self> {
        for Phase { vars, strategy } in &phases {
            if !vars.is_empty() {
                space.find_bounds(vars)?;
            }
            if vars.len() > 1 {
                space.fd_mut().strengthen_for_search(strategy.is_ordered());
            }
            if strategy.variable == VariableChoice::DomWdeg {
                space.fd_mut().count_failures();
            }
        }
        Ok(Self { phases, path: Vec::new(), objective: None, incumbent: Incumbent::default(), restarts: None })
    }

    pub fn optimising(self, objective: Option<Objective>) -> Self {
        Self { objective, ..self }
    }

    pub fn restarting(self, restarts: bool) -> Self {
        Self { restarts: restarts.then(Geometric::new), ..self }
    }

    pub fn objective(&self) -> Option<Objective> {
        self.objective
    }

    pub fn incumbent(&mut self) -> &mut Incumbent<i64> {
        &mut self.incumbent
    }

    pub fn restarts(&self) -> bool {
        self.restarts.is_some()
    }

    /// Whether its decisions depend on failures in other branches.
    pub fn is_adaptive(&self) -> bool {
        self.phases.iter().any(|phase| phase.strategy.variable == VariableChoice::DomWdeg)
    }

    pub fn is_finite(&self) -> bool {
        self.phases.iter().all(|phase| !phase.strategy.splits_unbounded)
    }

    /// Those that a solution gives values to, the objective last.
    pub fn variables(&self) -> impl Iterator<Item = IntVar> + '_ {
        let labeled = self.phases.iter().flat_map(|phase| phase.vars.iter().copied());
        labeled.chain(self.objective.map(|objective| objective.var))
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.phases.iter().map(|phase| size_of_val(&phase.vars[..])).sum::<usize>()
    }

    /// The decision to take at the node at `depth`; `None` once the variables of all phases are fixed.
    #[inline]
    pub fn branch(&mut self, space: &mut impl Space, depth: usize) -> Outcome<Option<Decision>> {
        self.path.truncate(depth);
        let (mut phase, mut cursor) = self.path.last().map_or((0, None), |node| (node.phase, node.cursor));
        while let Some(present) = self.phases.get(phase as usize) {
            match present.next_decision(space.fd(), cursor.get_or_insert_with(|| present.start())) {
                Ok(Some(decision)) if space.narrow_before_branching(decision.var)? => {}
                Ok(Some(decision)) => {
                    self.path.push(Node { decision, is_open: true, phase, cursor });
                    return Ok(Some(decision));
                }
                Ok(None) => (phase, cursor) = (phase + 1, None),
                Err(Stop::UnboundedDomain) if space.find_bounds(&[])? => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(None)
    }

    /// For an objective that the phases leave open: the decision that gives it its best value.
    pub fn branch_on_objective(&mut self, fd: &Fd, depth: usize) -> Outcome<Option<Decision>> {
        let Some(objective) = self.objective.filter(|objective| fd.value(objective.var).is_none()) else {
            return Ok(None);
        };
        let decision = Decision::equal(objective.var, objective.best_value(fd)?);
        self.follow(depth, decision, true);
        Ok(Some(decision))
    }

    /// Notes a decision that the caller has chosen for the node at `depth`.
    pub fn follow(&mut self, depth: usize, decision: Decision, is_open: bool) {
        self.path.truncate(depth);
        let (phase, cursor) = self.path.last().map_or((0, None), |node| (node.phase, node.cursor));
        self.path.push(Node { decision, is_open, phase, cursor });
    }

    /// The other decision at the node at `depth`, or `None` if it is time to go back to the root and `restart`.
    #[inline]
    pub fn backtrack(&mut self, depth: usize) -> Option<Decision> {
        self.path.truncate(depth + 1);
        let node = &mut self.path[depth];
        (node.decision, node.is_open) = (node.decision.negated(), false);
        if let Some(restarts) = &mut self.restarts {
            restarts.count_failure();
            if restarts.is_due() {
                return None;
            }
        }
        Some(node.decision)
    }

    /// Back at the root: whether to search again.
    pub fn restart(&mut self) -> bool {
        self.path.clear();
        self.restarts.as_mut().filter(|restarts| restarts.is_due()).map(Geometric::restart).is_some()
    }

    /// The decision that leaves only solutions better than the incumbent. It is to be taken again after backtracking.
    #[inline]
    pub fn bound(&self) -> Outcome<Option<Decision>> {
        self.objective.zip(self.incumbent.cost()).map(|(objective, &cost)| objective.better_than(cost)).transpose()
    }

    /// Takes the present values of its variables, and of `others`, as a solution. Tells whether that is news: with an
    /// objective, only a better one is.
    pub fn accept(&mut self, fd: &Fd, others: &[IntVar]) -> bool {
        let Some(objective) = self.objective else {
            // A restart would find this solution again.
            self.restarts = None;
            return true;
        };
        let values = self.variables().chain(others.iter().copied()).filter_map(|var| fd.value(var)).collect();
        fd.value(objective.var).is_some_and(|value| self.incumbent.offer(objective.signed(value), values))
    }

    /// The decisions that lead to the present node, each with whether its negation is still to be tried.
    pub fn path(&self) -> impl Iterator<Item = (Decision, bool)> + '_ {
        self.path.iter().map(|node| (node.decision, node.is_open))
    }

    pub fn decision_at(&self, depth: usize) -> Decision {
        self.path[depth].decision
    }

    /// Leaves the negation of the oldest open decision to someone else.
    pub fn close_oldest(&mut self) -> Option<()> {
        self.path.iter_mut().find(|node| node.is_open).map(|node| node.is_open = false)
    }
}
