//! Reliability branching (Achterberg, Koch and Martin 2005): pseudo-costs, begun by trying both branches for a few
//! iterations.

use super::domain::Bound;
use super::subproblem::Subproblem;
use super::tree::Branch;
use crate::lp::program::Kind;
use crate::lp::safe::floor;
use crate::lp::{Checkpoint, Status};
use crate::{Outcome, Watchdog};

pub(super) enum Choice {
    /// With the objective expected of the lower and the upper branch.
    Split { column: usize, objectives: [f64; 2] },
    /// Trials have refuted the other side of each of these.
    Tighten(Vec<Bound>),
}

#[derive(Default)]
pub(super) struct Brancher {
    checkpoint: Checkpoint,
    trial_work: u64,
}

impl Brancher {
    pub fn trial_work(&self) -> u64 {
        self.trial_work
    }

    /// For an optimal relaxation. Trials stop when all of them together have taken `most_work`.
    pub fn choose(
        &mut self,
        sub: &mut Subproblem,
        fractional: &[usize],
        most_work: u64,
        watchdog: &mut Watchdog,
    ) -> Outcome<Choice> {
        let objective = sub.objective();
        let is_own = |column: &usize| sub.model.kinds()[*column] == Kind::Integer;
        let has_own = fractional.iter().any(is_own);
        let rank = |&column: &usize| {
            let value = sub.relaxation.point()[column];
            let gains = sub.pseudo_costs.gains(column, value - floor(value));
            (sub.pseudo_costs.score(column, gains), column, gains)
        };
        let mut ranked: Vec<_> = fractional.iter().filter(|&it| !has_own || is_own(it)).map(rank).collect();
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let (mut best, mut idle, mut is_saved, mut tightened) = (None::<(f64, usize, [f64; 2])>, 0, false, Vec::new());
        let reliability = if sub.is_heuristic { 1.0 } else { f64::from(sub.parameters.reliability) };
        for (mut score, column, mut gains) in ranked {
            let is_reliable = sub.pseudo_costs.trials(column) >= reliability;
            if !is_reliable && self.trial_work <= most_work && fractional.len() > 1 {
                if !std::mem::replace(&mut is_saved, true) {
                    sub.relaxation.simplex_mut().save(&mut self.checkpoint);
                }
                let value = sub.relaxation.point()[column];
                for up in [false, true] {
                    let bound = Bound::new(column, !up, floor(value) + f64::from(up));
                    let branch =
                        Branch { column, up, distance: (bound.value - value).abs(), objective_before: objective };
                    let reached = self.trial(sub, bound, Some(branch), watchdog)?;
                    sub.pseudo_costs.record_closure(branch, reached.is_none());
                    let Some(reached) = reached else {
                        tightened.push(bound.negated());
                        break;
                    };
                    gains[usize::from(up)] = (reached - objective).max(0.0);
                }
                score = sub.pseudo_costs.score(column, gains);
            }
            idle += 1;
            if best.is_none_or(|best| score > best.0) {
                (best, idle) = (Some((score, column, gains)), 0);
            }
            if self.trial_work > most_work || idle >= sub.parameters.lookahead || !tightened.is_empty() {
                break;
            }
        }
        Ok(match best {
            Some((_, column, gains)) if tightened.is_empty() => {
                Choice::Split { column, objectives: gains.map(|it| objective + it) }
            }
            _ => Choice::Tighten(tightened),
        })
    }

    /// For each open integer column, tries leaving its whole value in the relaxation, and gives the bounds that this
    /// proves. It is for a node whose relaxation ties with the best solution.
    pub fn pin(&mut self, sub: &mut Subproblem, watchdog: &mut Watchdog) -> Outcome<Vec<Bound>> {
        sub.relaxation.simplex_mut().save(&mut self.checkpoint);
        let mut tightened = Vec::new();
        for place in 0..sub.model.integers().len() {
            let column = sub.model.integers()[place];
            let (value, bounds) = (sub.relaxation.point()[column], sub.domain.bounds()[column]);
            let tolerance = sub.parameters.integrality_tolerance;
            for bound in [
                Bound::new(column, true, -floor(tolerance - value) - 1.0),
                Bound::new(column, false, floor(value + tolerance) + 1.0),
            ] {
                if bounds.violation(bound.value) <= 0.0 && self.trial(sub, bound, None, watchdog)?.is_none() {
                    tightened.push(bound.negated());
                }
            }
        }
        Ok(tightened)
    }

    /// The objective that a few iterations reach under one more bound; `None` if that is refuted.
    fn trial(
        &mut self,
        sub: &mut Subproblem,
        bound: Bound,
        branch: Option<Branch>,
        watchdog: &mut Watchdog,
    ) -> Outcome<Option<f64>> {
        let (mark, work) = (sub.domain.mark(), sub.work());
        let mut reached = None;
        if sub.domain.decide(bound) {
            sub.pseudo_costs.record_inferences(bound.column as usize, !bound.high, sub.domain.mark() - mark);
            let status = sub.solve(sub.parameters.trial_iterations, watchdog)?;
            let objective = sub.objective();
            if let Some(branch) = branch.filter(|_| status != Status::Infeasible) {
                sub.pseudo_costs.record_objective(branch, objective);
            }
            reached = (!sub.is_refuted(status, watchdog)?).then_some(objective);
            sub.relaxation.simplex_mut().restore(&mut self.checkpoint);
        }
        sub.domain.undo(mark);
        self.trial_work += sub.work() - work;
        Ok(reached)
    }
}
