//! Labeling and branch and bound. The solver's `Labeling` picks each decision; its negation is an ordinary choice point.

mod shared;

use toy_solvers::search::{Labeling, Objective, Phase, Strategy, ValueChoice, VariableChoice};
use toy_solvers::{Decision, IntSet, IntTerm, IntVar, Unknown};

use super::optimum::Aim;
use super::{Native, Step};
use crate::debug::Sight;
use crate::fault::{Halt, Outcome, fail_unless};
use crate::machine::{Machine, Next};
use crate::memory::Word;
pub use shared::Optimisation;
use shared::Shared;

/// What one labeling keeps across backtracking.
#[derive(Debug)]
pub(crate) struct Search {
    labeling: Labeling,
    /// How many choice points are older than it. If it optimises or restarts, the next is its root.
    height: usize,
    /// Whether a frame that is no choice point's may come back to it.
    is_suspended: bool,
    /// Of it and all older searches.
    bytes: usize,
    answers: Answers,
    choice_count: Option<IntTerm>,
    /// What bore on the objective at the root.
    related: Vec<Unknown>,
    /// Under iterative deepening, the depth of its next solution, if its own steps add none.
    depth: Option<u64>,
    shared: Option<Box<Shared>>,
}

/// Which solutions are answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Answers {
    /// With an objective, each that improves on the last.
    Each,
    Best,
    /// The best of a goal that is run afresh after each solution; with whether the last run found one.
    BestOfGoal(bool),
    /// The goal is run once more, at its best value.
    FirstOfGoal,
}

#[derive(Default)]
struct Settings {
    objective: Option<Objective>,
    seed: u64,
    restarts: bool,
    choice_count: Option<IntTerm>,
    every_improvement: bool,
}

impl Search {
    fn new(labeling: Labeling, answers: Answers) -> Self {
        Self {
            labeling,
            height: 0,
            is_suspended: false,
            bytes: 0,
            answers,
            choice_count: None,
            related: Vec::new(),
            depth: None,
            shared: None,
        }
    }

    /// Those that a solution gives values to.
    fn variables(&self) -> impl Iterator<Item = IntVar> {
        self.labeling.variables().chain(self.choice_count.and_then(IntTerm::var))
    }

    fn is_fenced(&self) -> bool {
        self.answers != Answers::Each
    }
}

fn strategy(variable: i64, value: i64, seed: u64) -> Outcome<Strategy> {
    use {ValueChoice as V, VariableChoice::*};
    let variables = [
        Leftmost,
        FirstFail,
        MostConstrained,
        SmallestMin,
        LargestMax,
        DomWdeg,
        MaxRegret,
        Random,
        AntiFirstFail,
        Occurrence,
    ];
    let values = [V::Up, V::Down, V::BisectUp, V::BisectDown, V::Median, V::Random, V::Middle, V::Interval];
    // 16 added to a value choice stays with a variable until it is fixed, and 32 splits unbounded domains.
    let (enumerate, splits_unbounded) = (value & 16 != 0, value & 32 != 0);
    match (variables.get(variable as usize), values.get(value as usize & !48)) {
        (Some(&variable), Some(&choice)) => Ok(Strategy { variable, value: choice, enumerate, splits_unbounded, seed }),
        _ => Err(Halt::ill_typed("a labeling strategy")),
    }
}

impl Machine {
    pub(super) fn start_labeling(&mut self, phases: Word, settings: Word) -> Step {
        let settings = self.read_settings(settings)?;
        let phases = self.map_list(phases, |machine, phase| {
            let [variable, value, items] = machine.components(phase)?;
            let strategy = strategy(machine.known_int(variable)?, machine.known_int(value)?, settings.seed)?;
            let vars = machine.map_list(items, Self::int_term)?.into_iter().filter_map(IntTerm::var).collect();
            Ok(Phase { vars, strategy })
        })?;
        let labeling =
            Labeling::new(self.solvers(), phases)?.optimising(settings.objective).restarting(settings.restarts);
        // An optimisation may still be shared, since its paths spell out their decisions.
        if labeling.is_adaptive() && (settings.objective.is_none() || self.has_woken()) {
            self.forgo_replay()?;
        }
        let answers =
            if settings.objective.is_some() && !settings.every_improvement { Answers::Best } else { Answers::Each };
        let mut search = Search { choice_count: settings.choice_count, ..Search::new(labeling, answers) };
        if !search.is_fenced() && search.labeling.is_finite() && self.deepening.is_some() && !self.has_frozen_goals() {
            search.depth = self.deepening.as_ref().map(|deepening| deepening.depth());
        }
        let index = self.push_search(search);
        if settings.objective.is_some() || settings.restarts {
            self.open_search(index, Word::NIL)
        } else {
            self.label(index, 0)
        }
    }

    /// `fdminimize`.
    pub(super) fn start_improving(&mut self, goal: Word, cost: Word) -> Step {
        let objective = Objective { var: self.int_unknown(cost)?, maximise: false };
        let labeling = Labeling::new(self.solvers(), Vec::new())?.optimising(Some(objective));
        let index = self.push_search(Search::new(labeling, Answers::BestOfGoal(false)));
        self.open_search(index, goal)
    }

    fn read_settings(&mut self, list: Word) -> Outcome<Settings> {
        let mut settings = Settings::default();
        for setting in self.list(list)? {
            let [key, value] = self.components(setting)?;
            match self.known_int(key)? {
                key @ (0 | 1) => {
                    settings.objective = Some(Objective { var: self.int_unknown(value)?, maximise: key == 1 })
                }
                2 => settings.seed = self.known_int(value)? as u64,
                3 => settings.restarts = true,
                4 => settings.choice_count = Some(self.int_term(value)?),
                5 => settings.every_improvement = true,
                _ => return Err(Halt::ill_typed("a labeling setting")),
            }
        }
        Ok(settings)
    }

    fn push_search(&mut self, search: Search) -> usize {
        self.drop_finished_searches();
        let bytes = self.search_bytes() + search.labeling.bytes();
        self.searches.push(Search { height: self.heap.choices.len(), bytes, ..search });
        self.searches.len() - 1
    }

    pub(crate) fn search_bytes(&self) -> usize {
        self.searches.last().map_or(0, |search| search.bytes)
    }

    /// A cut or a failure ends a search without its knowing.
    fn drop_finished_searches(&mut self) {
        while let Some(search) = self.searches.last().filter(|search| search.height >= self.heap.choices.len()) {
            let index = Word::index(self.searches.len() - 1);
            let resumes = |frame| {
                Native::of(frame).is_some_and(Native::is_of_labeling) && self.heap[frame.address() + 2] == index
            };
            if self.frames().take(if search.is_suspended { usize::MAX } else { 1 }).any(resumes) {
                break;
            }
            self.searches.pop();
        }
    }

    /// Those of the searches that are newer than every choice point.
    pub(crate) fn searched_variables(&mut self) -> impl Iterator<Item = Unknown> {
        self.drop_finished_searches();
        let young = self.searches.iter().rev().take_while(|search| search.height >= self.heap.choices.len());
        young.flat_map(|search| search.variables().map(Unknown::Int).chain(search.related.iter().copied()))
    }

    /// The value in the decision that a choice point of labeling would negate.
    pub(crate) fn decided_value(&self, alternative: Word) -> Option<i64> {
        let [_, _, index, depth] =
            (Native::of(alternative)? == Native::Relabel).then(|| self.heap.record(alternative))?;
        Some(self.searches[index.as_index()].labeling.decision_at(depth.as_index()).value)
    }

    /// A solver variable, also for a known number.
    pub(super) fn int_unknown(&mut self, word: Word) -> Outcome<IntVar> {
        match self.int_term(word)? {
            IntTerm::Var(variable) => Ok(variable),
            IntTerm::Value(value) => {
                let variable = self.store.new_int();
                self.fix(variable, value).map(|()| variable)
            }
        }
    }

    fn fix(&mut self, variable: IntVar, value: i64) -> Outcome {
        Ok(self.solvers().restrict(variable, &IntSet::range(value, value))?)
    }

    /// Has the next value returned go to the search.
    fn suspend_search(&mut self, native: Native, index: usize, argument: Word) {
        self.searches[index].is_suspended = true;
        self.then(native, &[Word::index(index), argument]);
    }

    /// Makes the root's choice point. `goal` is nil unless it is `fdminimize`'s.
    pub(super) fn open_search(&mut self, index: usize, goal: Word) -> Step {
        // What is woken here must not run again at each restart.
        if self.has_woken() {
            self.suspend_search(Native::Optimise, index, goal);
            return Ok(Next::SUCCEED);
        }
        let search = &self.searches[index];
        let mut unrelated = Word::NIL;
        if search.labeling.objective().is_some() {
            let seeds = search.labeling.variables().map(Unknown::Int).collect();
            (self.searches[index].related, unrelated) = self.bearing(seeds, goal)?;
        }
        self.reopen_search(index, unrelated, goal)
    }

    /// Begins at the root, at first and after each restart.
    fn reopen_search(&mut self, index: usize, unrelated: Word, goal: Word) -> Step {
        let arguments = [Word::index(index), unrelated, goal];
        self.searches[index].height = self.heap.choices.len();
        let decisions = self.prepare_to_share(index)?;
        if self.searches[index].is_fenced() {
            self.fence(Native::Optimised, &arguments);
        } else {
            self.or_else(Native::Optimised, &arguments);
        }
        self.recall_optimum(index)?;
        if self.searches[index].answers != Answers::FirstOfGoal {
            self.demand_improvement(index)?;
        }
        if goal != Word::NIL {
            self.suspend_search(Native::Label, index, Word::ZERO);
            return self.require_and_return(goal, Word::TRUE);
        }
        self.retake(index, &decisions)?;
        self.label(index, decisions.len())
    }

    /// Goes on from the node at `depth`.
    pub(super) fn label(&mut self, index: usize, mut depth: usize) -> Step {
        if let Some((deepening, depth)) = self.deepening.as_mut().zip(self.searches[index].depth) {
            deepening.stay_at(depth);
        }
        loop {
            if self.has_woken() || self.is_checkpoint_due() {
                self.suspend_search(Native::Label, index, Word::index(depth));
                return Ok(Next::SUCCEED);
            }
            let labeling = &mut self.searches[index].labeling;
            let decision = match labeling.branch(&mut self.store, depth)? {
                Some(decision) => decision,
                None if labeling.objective().is_none() => return self.accept(index, depth),
                None => match self.complete(index, depth)? {
                    Ok(decision) => decision,
                    Err(next) => return Ok(next),
                },
            };
            self.fuel -= 1;
            self.or_else(Native::Relabel, &[Word::index(index), Word::index(depth)]);
            depth += 1;
            if self.is_replaying() && self.steer()? {
                return Err(Halt::FAIL);
            }
            self.take_decision(decision)?;
        }
    }

    /// The labeled variables are fixed, but the solution counts only if all else that bears on the objective can hold.
    /// Gives a decision on the objective, or else what follows.
    fn complete(&mut self, index: usize, depth: usize) -> Outcome<Result<Decision, Next>> {
        let [_, _, _, unrelated] = self.heap.record(self.heap.choices[self.searches[index].height].alternative);
        let objective = self.searches[index].labeling.objective().map(|it| (self.store.fd().term(it.var), it.maximise));
        let is_waiting = !self.restricting_entries(unrelated, &[])?.is_empty();
        let (native, aim, objective) = match objective {
            Some((IntTerm::Var(var), maximise)) if is_waiting || self.store.has_open_conditionals() => {
                let integer = self.variable_for(Unknown::Int(var));
                (Native::Attain, if maximise { Aim::Maximum } else { Aim::Minimum }, integer)
            }
            _ => {
                let search = &mut self.searches[index];
                if let Some(decision) = search.labeling.branch_on_objective(self.store.fd(), depth)? {
                    return Ok(Ok(decision));
                }
                if !is_waiting {
                    self.store.check_solvable(&search.related)?;
                    return self.accept(index, depth).map(Err);
                }
                (Native::Accept, Aim::Minimum, Word::ZERO)
            }
        };
        self.suspend_search(native, index, Word::index(depth));
        let related = self.searches[index].related.clone();
        self.search_optimum(aim, objective, Word::NIL, related, unrelated).map(Err)
    }

    /// Gives the objective the best value that the labeled variables allow.
    pub(super) fn attain(&mut self, index: usize, depth: usize, best: Word) -> Step {
        if let Some(objective) = self.searches[index].labeling.objective() {
            self.fix(objective.var, self.domain_value(best)?)?;
        }
        self.label(index, depth)
    }

    #[inline]
    fn take_decision(&mut self, decision: Decision) -> Outcome {
        self.observe(|| Sight::Decide(decision));
        Ok(self.store.decide(decision)?)
    }

    /// Takes the other branch of the decision at `depth`.
    pub(super) fn relabel(&mut self, index: usize, depth: usize) -> Step {
        let search = &mut self.searches[index];
        let height = search.height;
        if let Some((deepening, depth)) = self.deepening.as_mut().zip(search.depth)
            && deepening.cuts_off(depth)
        {
            self.cut(height);
            return Err(Halt::FAIL);
        }
        let Some(decision) = search.labeling.backtrack(depth) else {
            self.cut(height + 1);
            return Err(Halt::FAIL);
        };
        if let Some(shared) = &mut search.shared {
            shared.is_labeling = true;
        }
        if search.answers != Answers::FirstOfGoal {
            self.demand_improvement(index)?;
        }
        self.take_decision(decision)?;
        self.label(index, depth + 1)
    }

    #[inline]
    fn demand_improvement(&mut self, index: usize) -> Outcome {
        let Some(bound) = self.searches[index].labeling.bound()? else { return Ok(()) };
        self.observe(|| Sight::Improve(bound));
        Ok(self.store.decide(bound)?)
    }

    /// Takes a solution.
    pub(super) fn accept(&mut self, index: usize, depth: usize) -> Step {
        match self.searches[index].choice_count {
            Some(IntTerm::Var(variable)) => self.fix(variable, depth as i64)?,
            Some(IntTerm::Value(count)) => fail_unless(count == depth as i64)?,
            None => {}
        }
        let search = &mut self.searches[index];
        let (height, count) = (search.height, search.choice_count.and_then(IntTerm::var));
        search.is_suspended = false;
        if search.answers == Answers::FirstOfGoal {
            self.cut(height);
            return Ok(Next::SUCCEED);
        }
        // A choice left by a frozen goal can lead here again without passing a decision.
        fail_unless(search.labeling.accept(self.store.fd(), count.as_slice()))?;
        match search.answers {
            Answers::Each => {
                search.shared.iter_mut().for_each(|shared| shared.is_labeling = false);
                if let Some((deepening, depth)) = self.deepening.as_mut().zip(search.depth.as_mut()) {
                    *depth += 1;
                    deepening.go_on();
                }
                return Ok(Next::SUCCEED);
            }
            Answers::BestOfGoal(_) => {
                search.answers = Answers::BestOfGoal(true);
                self.cut(height + 1);
            }
            Answers::Best | Answers::FirstOfGoal => {}
        }
        Err(Halt::FAIL)
    }

    /// The search has come back to its root: it restarts, or is over.
    pub(super) fn optimised(&mut self, index: usize, unrelated: Word, goal: Word) -> Step {
        self.searches.truncate(index + 1);
        if self.searches[index].is_fenced() {
            self.fences.pop();
        }
        if let Some(step) = self.turn_at_root(index) {
            return step;
        }
        let search = &mut self.searches[index];
        if search.labeling.restart() || search.answers == Answers::BestOfGoal(true) {
            search.answers = if goal == Word::NIL { search.answers } else { Answers::BestOfGoal(false) };
            return self.reopen_search(index, unrelated, goal);
        }
        let best = search.labeling.incumbent().take().filter(|_| search.is_fenced());
        let (_, values) = best.ok_or(Halt::FAIL)?;
        self.fix_variables(index, values)?;
        if goal == Word::NIL {
            return Ok(Next::SUCCEED);
        }
        self.searches[index].answers = Answers::FirstOfGoal;
        self.open_search(index, goal)
    }

    fn fix_variables(&mut self, index: usize, values: Vec<i64>) -> Outcome {
        let variables: Vec<IntVar> = self.searches[index].variables().collect();
        variables.into_iter().zip(values).try_for_each(|(variable, value)| self.fix(variable, value))
    }
}
