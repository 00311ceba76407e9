//! Branch and bound by several machines. The leader waits at the root of the search while jobs cover it, and then goes
//! on with the best that they found.

use toy_solvers::search::Incumbent;
use toy_solvers::{Decision, IntVar, Test};

use super::{Answers, Search};
use crate::fault::{Halt, Outcome};
use crate::machine::{Machine, Next};
use crate::memory::Word;
use crate::native::{Native, Step};
use crate::split::{Optimum, Path, Role, Solution, Taken, gone_astray};

const TESTS: [Test; 4] = [Test::Equal, Test::NotEqual, Test::AtMost, Test::AtLeast];

/// What an optimisation keeps so that it can be shared.
#[derive(Debug)]
pub(super) struct Shared {
    /// Of its own choice point.
    ordinal: u64,
    began: u64,
    /// The representative of each variable at the root.
    roots: Vec<IntVar>,
    /// False while the rest of the goal runs on an improvement.
    pub is_labeling: bool,
    at_root: Option<Turn>,
}

/// What to do on coming back to the root, instead of ending the search.
#[derive(Debug)]
enum Turn {
    Reopen,
    Offer(Vec<i64>),
}

/// An optimisation as the leader hands it out.
pub struct Optimisation {
    pub paths: Vec<Path>,
    pub best: Option<Solution>,
    /// Whether the leader wants each improvement through `Machine::offer`.
    pub every_improvement: bool,
}

impl Search {
    /// Starts afresh from a solution that was found elsewhere, or from its cost alone.
    fn adopt(&mut self, cost: Option<i64>, values: Option<Vec<i64>>) {
        let incumbent = self.labeling.incumbent();
        *incumbent = Incumbent::default();
        match (cost, values) {
            (Some(cost), Some(values)) => _ = incumbent.offer(cost, values),
            (Some(cost), None) => incumbent.cut_off(cost),
            (None, _) => {}
        }
    }
}

impl Path {
    /// Closes the oldest open decision, and gives the path to its negation.
    fn split_off_oldest(&mut self) -> Option<Self> {
        let decisions = self.decisions.as_mut()?;
        let oldest = decisions.iter().position(|taken| taken.is_open)?;
        decisions[oldest].is_open = false;
        let (mut other, taken) = (decisions[..=oldest].to_vec(), decisions[oldest]);
        let negation = Decision { var: IntVar(0), test: TESTS[usize::from(taken.test)], value: taken.value }.negated();
        other[oldest] = Taken { test: negation.test as u8, value: negation.value, ..taken };
        Some(Self { decisions: Some(other), ..self.clone() })
    }
}

impl Machine {
    /// Comes before the search makes its own choice point. Gives the decisions that a job begins with.
    pub(super) fn prepare_to_share(&mut self, index: usize) -> Outcome<Vec<Taken>> {
        if self.sharing.role == Role::Alone {
            return Ok(Vec::new());
        }
        let errand =
            self.sharing.errand.take_if(|(ordinal, _)| *ordinal == self.ordinal && self.sharing.replay.is_none());
        // Frozen goals could make choices of their own between the decisions.
        let can_share =
            self.fences.is_empty() && self.heap.items(self.pending).all(|it| self.still_pending(it).is_none());
        let (began, search) = (self.steps(), &mut self.searches[index]);
        let (labeling, each) = (&search.labeling, search.answers == Answers::Each);
        let is_plain = labeling.objective().is_some() && !labeling.restarts() && search.choice_count.is_none();
        if can_share && is_plain && (each || search.answers == Answers::Best) {
            let roots = search.variables().map(|variable| self.store.fd().representative(variable)).collect();
            search.shared =
                Some(Box::new(Shared { ordinal: self.ordinal, began, roots, is_labeling: true, at_root: None }));
        }
        let Some((_, decisions)) = errand else {
            if labeling.is_adaptive() || labeling.restarts() || each {
                self.forgo_replay()?;
            }
            return Ok(Vec::new());
        };
        if search.shared.is_none() {
            return Err(gone_astray());
        }
        search.answers = Answers::Best;
        search.adopt(self.sharing.cost_limit, None);
        (self.sharing.optimisation, self.floor) = (Some(index), search.height + 1);
        self.sharing.reported = self.statistics();
        Ok(decisions)
    }

    /// In a replay, ends a search whose outcome the path knows. Its own choice point has just been made.
    pub(super) fn recall_optimum(&mut self, index: usize) -> Outcome {
        let known = self.sharing.optima.iter().find(|optimum| optimum.ordinal + 1 == self.ordinal);
        let Some(optimum) = known.filter(|_| self.sharing.traps_choices) else { return Ok(()) };
        self.searches[index].adopt(Some(0), Some(optimum.values.clone()));
        Err(Halt::FAIL)
    }

    pub(super) fn retake(&mut self, index: usize, decisions: &[Taken]) -> Outcome {
        for (depth, &Taken { position, test, value, is_open }) in decisions.iter().enumerate() {
            let search = &mut self.searches[index];
            let var = search.shared.as_ref().and_then(|shared| shared.roots.get(position));
            let (&var, &test) = var.zip(TESTS.get(usize::from(test))).ok_or_else(gone_astray)?;
            let decision = Decision { var, test, value };
            search.labeling.follow(depth, decision, is_open);
            if is_open {
                self.or_else(Native::Relabel, &[Word::index(index), Word::index(depth)]);
            }
            self.take_decision(decision)?;
        }
        Ok(())
    }

    /// The search is back at its root. Gives what follows, unless it is over.
    pub(super) fn turn_at_root(&mut self, index: usize) -> Option<Step> {
        let search = &mut self.searches[index];
        let turn = search.shared.as_mut()?.at_root.take()?;
        // Its choice point is made again under the same number.
        self.ordinal -= 1;
        let Turn::Offer(values) = turn else {
            search.shared = None;
            search.labeling.restart();
            return Some(self.reopen_search(index, Word::NIL, Word::NIL));
        };
        self.or_else(Native::Optimised, &[Word::index(index), Word::NIL, Word::NIL]);
        self.floor = self.heap.choices.len();
        Some(self.fix_variables(index, values).map(|()| Next::SUCCEED))
    }

    /// The optimisation that is running and could be shared.
    fn running_optimisation(&self) -> Option<(usize, &Shared)> {
        self.searches.iter().enumerate().find_map(|(index, search)| {
            let (shared, root) = search.shared.as_deref().zip(self.heap.choices.get(search.height))?;
            let is_running = root.ordinal == shared.ordinal && Native::of(root.alternative) == Some(Native::Optimised);
            let is_free = || (0..search.height).all(|height| !self.may_be_cut(height));
            (is_running && shared.is_labeling && !self.is_replaying() && is_free()).then_some((index, shared))
        })
    }

    /// How many steps have gone into an optimisation that could be shared and is not.
    pub fn steps_in_optimisation(&self) -> u64 {
        let running = self.running_optimisation().filter(|_| self.sharing.optimisation.is_none());
        running.map_or(0, |(_, shared)| self.steps() - shared.began)
    }

    /// Hands out all that is left of the running optimisation. The leader then counts as exhausted until `conclude`.
    pub fn share_optimisation(&mut self) -> Option<Optimisation> {
        let (index, _) = self.running_optimisation()?;
        let mut rest = self.remaining_decisions(index)?;
        let later = rest.split_off_oldest();
        let paths = [rest].into_iter().chain(later).collect();
        self.sharing.optimisation = Some(index);
        self.back_to_root(index, None);
        self.floor += 1;
        let search = &mut self.searches[index];
        let best = search.labeling.incumbent().clone().take().map(|(cost, values)| Solution { cost, values });
        Some(Optimisation { paths, best, every_improvement: search.answers == Answers::Each })
    }

    fn back_to_root(&mut self, index: usize, turn: Option<Turn>) {
        let search = &mut self.searches[index];
        if let Some(shared) = &mut search.shared {
            shared.at_root = turn;
        }
        (self.floor, self.next) = (search.height, Next::Fail);
        self.cut(self.floor + 1);
    }

    /// Has the leader run the rest of the goal on an improvement, and be exhausted again.
    pub fn offer(&mut self, solution: Solution) {
        let Some(index) = self.sharing.optimisation else { return };
        self.searches[index].adopt(Some(solution.cost), None);
        self.back_to_root(index, Some(Turn::Offer(solution.values)));
    }

    /// Has the leader go on, now that every job has reported.
    pub fn conclude(&mut self, best: Option<Solution>) {
        let Some(index) = self.sharing.optimisation.take() else { return };
        self.back_to_root(index, None);
        let live = self.ordinals(self.floor);
        self.floor = 0;
        let search = &mut self.searches[index];
        let shared = search.shared.take().filter(|_| search.is_fenced());
        if let Some((shared, Solution { cost, values })) = shared.zip(best) {
            search.adopt(Some(cost), Some(values.clone()));
            self.sharing.optima.retain(|optimum| live.starts_with(&optimum.live));
            self.sharing.optima.push(Optimum { live, ordinal: shared.ordinal, values });
        }
    }

    /// Has the leader search the optimisation by itself after all.
    pub fn reclaim_optimisation(&mut self) {
        let Some(index) = self.sharing.optimisation.take() else { return };
        self.back_to_root(index, Some(Turn::Reopen));
        // It starts with a bound that a replay would not have.
        (self.floor, self.sharing.role) = (0, Role::Alone);
    }

    pub(crate) fn move_within_optimisation(&mut self, path: &Path) -> bool {
        let Some(index) = self.sharing.optimisation else { return false };
        self.sharing.errand = path.decisions.clone().map(|decisions| (path.end, decisions));
        self.sharing.cost_limit = None;
        self.back_to_root(index, Some(Turn::Reopen));
        true
    }

    /// The best solution that a job has found since the last call.
    pub fn take_solution(&mut self) -> Option<Solution> {
        let (cost, values) = self.searches[self.sharing.optimisation?].labeling.incumbent().take()?;
        Some(Solution { cost, values })
    }

    /// Has a job look only for solutions that cost less. Its own must have been taken.
    pub fn limit_cost(&mut self, limit: i64) {
        self.sharing.cost_limit = Some(limit);
        if let Some(search) = self.sharing.optimisation.map(|index| &mut self.searches[index]) {
            search.labeling.incumbent().cut_off(limit);
        }
    }

    pub(crate) fn lend_decision(&mut self, index: usize) -> Option<Path> {
        let mut path = self.remaining_decisions(index)?;
        self.searches[index].labeling.close_oldest()?;
        path.split_off_oldest()
    }

    pub(crate) fn remaining_decisions(&self, index: usize) -> Option<Path> {
        let search = &self.searches[index];
        let shared = search.shared.as_ref()?;
        // The count is off between backtracking to a decision and taking its negation.
        let open = search.labeling.path().filter(|(_, is_open)| *is_open).count();
        if self.floor.max(search.height + 1) + open != self.heap.choices.len() {
            return None;
        }
        let spell = |(Decision { var, test, value }, is_open): (Decision, bool)| {
            Some(Taken {
                position: shared.roots.iter().position(|&root| root == var)?,
                test: test as u8,
                value,
                is_open,
            })
        };
        let decisions = Some(search.labeling.path().map(spell).collect::<Option<_>>()?);
        Some(Path { decisions, lent: search.height, ..self.path_to(search.height, shared.ordinal) })
    }
}
