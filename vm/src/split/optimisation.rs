//! Branch and bound by several machines. The leader waits at the root of the search while jobs cover it, and then goes
//! on with the best that they found.

use super::SplitMachine;
use super::path::{Optimum, Path, Solution, Taken};
use super::sharing::{Shareable, alternative, may_be_cut, ordinals};
use crate::operations::{ActiveLabeling, Answers, Turn};
use crate::state::{Next, Replay, Resume, State};

/// An optimisation as the leader hands it out.
pub struct Optimisation {
    pub paths: Vec<Path>,
    pub best: Option<Solution>,
    /// Whether the leader wants each improvement through `SplitMachine::offer`.
    pub every_improvement: bool,
}

impl SplitMachine {
    fn labeling(&mut self, index: usize) -> &mut ActiveLabeling {
        self.machine.state_and_labelings().1.at(index)
    }

    /// The optimisation that is running and could be shared.
    fn running_optimisation(&self) -> Option<(usize, &Shareable)> {
        let state = self.machine.state();
        self.sharing.shareable.iter().filter(|_| !self.is_replaying()).find_map(|(&index, shareable)| {
            let height = self.machine.labelings().get(index).filter(|active| !active.has_yielded())?.height();
            let is_running = state.terms.heap().choices().get(height)?.restored.ordinal == shareable.ordinal
                && matches!(alternative(state, height), Some(Resume::Root { labeling, .. }) if labeling == index);
            (is_running && (0..height).all(|height| !may_be_cut(state, height))).then_some((index, shareable))
        })
    }

    /// How many steps have gone into an optimisation that could be shared and is not.
    pub fn steps_in_optimisation(&self) -> u64 {
        let running = self.running_optimisation().filter(|_| self.sharing.shared.is_none());
        running.map_or(0, |(_, shareable)| self.machine.state().steps() - shareable.began)
    }

    /// Hands out all that is left of the running optimisation. The leader then counts as exhausted until `conclude`.
    pub fn share_optimisation(&mut self) -> Option<Optimisation> {
        let (index, _) = self.running_optimisation()?;
        let mut rest = self.remaining_decisions(index)?;
        let later = rest.split_off_oldest();
        let paths = [rest].into_iter().chain(later).collect();
        self.sharing.shared = Some(index);
        let root = self.back_to_root(index, None);
        self.machine.state_mut().control.set_floor(root + 1);
        let active = self.labeling(index);
        let best = active.labeling_mut().incumbent().clone().take().map(|(cost, values)| Solution { cost, values });
        Some(Optimisation { paths, best, every_improvement: active.answers() == Answers::Each })
    }

    /// Has the machine fail to the root, and gives the root's height.
    fn back_to_root(&mut self, index: usize, turn: Option<Turn>) -> usize {
        if let Some(shareable) = self.sharing.shareable.get_mut(&index) {
            shareable.turn = turn;
        }
        let root = self.labeling(index).height();
        let State { terms, control, .. } = self.machine.state_mut();
        control.cut(terms, root + 1);
        control.set_floor(root);
        control.set_next(Next::Fail);
        root
    }

    /// Has the leader run the rest of the goal on an improvement, and be exhausted again.
    pub fn offer(&mut self, solution: Solution) {
        let Some(index) = self.sharing.shared else { return };
        self.labeling(index).adopt(Some(solution.cost), None);
        self.back_to_root(index, Some(Turn::Offer(solution.values)));
    }

    /// Has the leader go on, now that every job has reported.
    pub fn conclude(&mut self, best: Option<Solution>) {
        let Some(index) = self.sharing.shared.take() else { return };
        let root = self.back_to_root(index, None);
        let live: Vec<u64> = ordinals(self.machine.state()).take(root).collect();
        self.machine.state_mut().control.set_floor(0);
        let shareable = self.sharing.shareable.remove(&index).filter(|_| self.labeling(index).has_barrier());
        if let Some((Shareable { ordinal, .. }, Solution { cost, values })) = shareable.zip(best) {
            self.labeling(index).adopt(Some(cost), Some(values.clone()));
            self.sharing.optima.retain(|optimum| live.starts_with(&optimum.live));
            self.sharing.optima.push(Optimum { live, ordinal, values });
        }
    }

    /// Has the leader search the optimisation by itself after all.
    pub fn reclaim_optimisation(&mut self) {
        let Some(index) = self.sharing.shared.take() else { return };
        self.back_to_root(index, Some(Turn::Reopen));
        let control = &mut self.machine.state_mut().control;
        control.set_floor(0);
        // It starts with a bound that a replay would not have.
        control.set_replay(Replay::Never);
    }

    pub(super) fn move_within_optimisation(&mut self, path: &Path) -> bool {
        let Some(index) = self.sharing.shared else { return false };
        self.sharing.assignment = path.decisions.clone().map(|decisions| (path.end, decisions));
        self.sharing.cost_limit = None;
        self.back_to_root(index, Some(Turn::Reopen));
        true
    }

    /// The best solution that a job has found since the last call.
    pub fn take_solution(&mut self) -> Option<Solution> {
        let (cost, values) = self.labeling(self.sharing.shared?).labeling_mut().incumbent().take()?;
        Some(Solution { cost, values })
    }

    /// Has a job look only for solutions that cost less. Its own must have been taken.
    pub fn limit_cost(&mut self, limit: i64) {
        self.sharing.cost_limit = Some(limit);
        if let Some(index) = self.sharing.shared {
            self.labeling(index).labeling_mut().incumbent().cut_off(limit);
        }
    }

    pub(super) fn lend_decision(&mut self, index: usize) -> Option<Path> {
        let mut path = self.remaining_decisions(index)?;
        self.labeling(index).labeling_mut().close_oldest()?;
        path.split_off_oldest()
    }

    pub(super) fn remaining_decisions(&self, index: usize) -> Option<Path> {
        let (active, shareable) = self.machine.labelings().get(index).zip(self.sharing.shareable.get(&index))?;
        let (state, root) = (self.machine.state(), active.height());
        // The count is off between backtracking to a decision and taking its negation.
        let open = active.labeling().path().filter(|(_, is_open)| *is_open).count();
        if state.control.floor().max(root + 1) + open != state.terms.heap().choices().len() {
            return None;
        }
        let decisions =
            active.labeling().path().map(|(decision, is_open)| Taken::new(decision, is_open, &shareable.variables));
        Some(Path {
            decisions: Some(decisions.collect::<Option<_>>()?),
            lent: root,
            ..self.path_to(root, shareable.ordinal)
        })
    }
}
