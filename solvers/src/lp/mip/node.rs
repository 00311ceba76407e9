//! Explores one node: propagates, solves the relaxation, and closes the node or splits it.

use super::branching::{Brancher, Choice};
use super::callback::Callback;
use super::domain::Bound;
use super::exact_node::{ExactExplorer, Split};
use super::subproblem::Subproblem;
use super::tree::{Branch, Node};
use crate::lp::safe::{LARGEST_WHOLE, floor};
use crate::lp::{Budget, Range, Status};
use crate::{Outcome, Rational, Stop};

pub(super) enum Explored {
    Closed,
    /// The more promising child is first.
    Split([Node; 2]),
    /// It is to wait again.
    Tied(Node),
}

#[derive(Default)]
pub(super) struct Explorer {
    brancher: Brancher,
    exact: ExactExplorer,
}

impl Explorer {
    pub fn trial_work(&self) -> u64 {
        self.brancher.trial_work()
    }

    /// The domain has the node's decisions.
    pub fn explore(
        &mut self,
        sub: &mut Subproblem,
        mut node: Node,
        trial_work: u64,
        callback: &mut dyn Callback,
    ) -> Outcome<Explored> {
        let mut is_pinned = false;
        loop {
            if !narrow(sub, &node, callback)? {
                return Ok(Explored::Closed);
            }
            if !node.exact_ranges.is_empty() {
                return self.explore_exactly(sub, node, callback);
            }
            let mut status = sub.solve(u64::MAX, callback.watchdog())?;
            if let Some(branch) = node.branch.take().filter(|_| status != Status::Infeasible) {
                sub.pseudo_costs.record_objective(branch, sub.objective());
            }
            if status != Status::Optimal {
                if sub.is_refuted(status, callback.watchdog())? {
                    return Ok(Explored::Closed);
                } else if status == Status::Cutoff {
                    status =
                        sub.relaxation.solve(&sub.model, &mut sub.domain, Budget::UNLIMITED, callback.watchdog())?;
                }
            }
            if status != Status::Optimal {
                let is_closed = sub.is_refuted(status, callback.watchdog())?;
                return if is_closed { Ok(Explored::Closed) } else { self.explore_exactly(sub, node, callback) };
            }
            sub.relaxation.read_point();
            if sub.model.integers().iter().any(|&column| sub.relaxation.point()[column].abs() > LARGEST_WHOLE / 1e3) {
                return self.explore_exactly(sub, node, callback);
            }
            let fractional = sub.fractional();
            if fractional.is_empty() && sub.is_promising() {
                sub.offer_point(callback)?;
            }
            let bound = sub.relaxation.safe_bound(&sub.model, sub.domain.bounds());
            let cutoff = sub.incumbent.cutoff();
            (node.bound, node.objective) = (node.bound.max(bound), sub.objective());
            if node.bound > cutoff
                || sub.is_heuristic && (fractional.is_empty() || !sub.is_promising())
                || bound == f64::NEG_INFINITY && sub.is_refuted(status, callback.watchdog())?
            {
                return Ok(Explored::Closed);
            }
            if !sub.is_promising() && !node.is_tied {
                node.basis = Some(sub.relaxation.warm_start());
                return Ok(Explored::Tied(Node { is_tied: true, ..node }));
            }
            if cutoff - bound < f64::INFINITY {
                let costs = sub.relaxation.reduced_costs(&sub.model, sub.domain.bounds(), bound, cutoff - bound);
                let mark = sub.domain.mark();
                if !sub.decide_all(costs.consequences(cutoff)) {
                    return Ok(Explored::Closed);
                }
                if sub.has_left_the_point(mark) {
                    continue;
                }
            }
            sub.relaxation.follow(&sub.model, &mut sub.domain);
            let tightened = if !sub.is_promising() && !std::mem::replace(&mut is_pinned, true) {
                self.brancher.pin(sub, callback.watchdog())?
            } else if fractional.is_empty() || !sub.is_promising() {
                return self.explore_exactly(sub, node, callback);
            } else {
                match self.brancher.choose(sub, &fractional, trial_work, callback.watchdog())? {
                    Choice::Tighten(bounds) => bounds,
                    Choice::Split { column, objectives } => {
                        return Ok(Explored::Split(children(sub, node, &fractional, column, objectives)));
                    }
                }
            };
            node.decisions.extend(&tightened);
            if !sub.decide_all(tightened) {
                return Ok(Explored::Closed);
            }
        }
    }

    fn explore_exactly(
        &mut self,
        sub: &mut Subproblem,
        mut node: Node,
        callback: &mut dyn Callback,
    ) -> Outcome<Explored> {
        let split = if sub.is_heuristic { None } else { self.exact.explore(sub, &mut node, callback)? };
        let Some(Split { column, last, is_up_first }) = split else { return Ok(Explored::Closed) };
        Ok(Explored::Split([is_up_first, !is_up_first].map(|up| {
            let (mut child, end) = (Node { branch: None, ..node.clone() }, &last + Rational::from(i64::from(up)));
            if end.to_f64().abs() < LARGEST_WHOLE {
                child.decisions.push(Bound::new(column, !up, end.to_f64()));
            } else {
                let mut range = Range::default();
                *range.end_mut(!up) = Some(end);
                match child.exact_ranges.iter_mut().find(|old| old.0 == column) {
                    Some(old) => old.1 = old.1.intersection(&range),
                    None => child.exact_ranges.push((column, range)),
                }
            }
            child
        })))
    }
}

/// Lets the lazy constraints narrow the node. `false` if nothing is left.
fn narrow(sub: &mut Subproblem, node: &Node, callback: &mut dyn Callback) -> Outcome<bool> {
    if !callback.has_lazy_constraints() {
        return Ok(true);
    }
    let range = |&column: &usize| {
        let finer = node.exact_ranges.iter().filter(|it| it.0 == column);
        finer.fold(sub.model.range_within(column, sub.domain.bounds()[column]), |range, it| range.intersection(&it.1))
    };
    let mut ranges: Vec<Range> = sub.model.integers().iter().map(range).collect();
    callback.watchdog().spend(1 + ranges.len() as u64 / 8)?;
    match if ranges.iter().any(Range::is_empty) { Err(Stop::Fail) } else { callback.narrow(&mut ranges) } {
        Err(Stop::Fail) => return Ok(false),
        outcome => outcome?,
    }
    let ends = sub.model.integers().iter().zip(&ranges).flat_map(|(&column, range)| {
        [false, true].into_iter().filter_map(move |high| Some(Bound::new(column, high, range.end(high)?.to_f64())))
    });
    let ends: Vec<_> = ends.filter(|end| end.value.abs() < LARGEST_WHOLE).collect();
    Ok(!ranges.iter().any(Range::is_empty) && sub.decide_all(ends))
}

fn children(sub: &Subproblem, node: Node, fractional: &[usize], column: usize, objectives: [f64; 2]) -> [Node; 2] {
    let point = sub.relaxation.point();
    let least_gain = |&other: &usize| {
        let [down, up] = sub.pseudo_costs.gains(other, point[other] - floor(point[other]));
        if other == column { 0.0 } else { down.min(up) }
    };
    let (value, rest) = (point[column], fractional.iter().map(least_gain).sum::<f64>());
    let basis = Some(sub.relaxation.warm_start());
    let is_up_first = objectives[1] <= objectives[0] + 1e-9 * node.objective.abs();
    [is_up_first, !is_up_first].map(|up| {
        let bound = Bound::new(column, !up, floor(value) + f64::from(up));
        let branch = Branch { column, up, distance: (bound.value - value).abs(), objective_before: node.objective };
        Node {
            decisions: [&node.decisions[..], &[bound]].concat(),
            exact_ranges: Vec::new(),
            estimate: objectives[usize::from(up)] + rest,
            branch: Some(branch),
            basis: basis.clone(),
            ..node
        }
    })
}
