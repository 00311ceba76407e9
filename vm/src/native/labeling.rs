//! Labeling and branch and bound. The solver picks each decision; its negation is an ordinary choice point.

mod shared;

use std::ops::Range;

use toy_solvers::{
    Decision, IntSet, IntTerm, IntVar, Labeling, MAX_VALUE, Stop, Strategy, Test, Unknown, ValueChoice, VariableChoice,
};

use super::{Native, Step};
use crate::debug::Sight;
use crate::fault::{Halt, Outcome};
use crate::machine::{Machine, Next};
use crate::memory::Word;
pub use shared::Optimisation;
use shared::Shared;

const FAILURES_BEFORE_FIRST_RESTART: u64 = 128;
const TESTS: [Test; 4] = [Test::Equal, Test::NotEqual, Test::AtMost, Test::AtLeast];

/// What one labeling keeps across backtracking, if it optimises, restarts or counts its choices.
#[derive(Debug, Default)]
pub(crate) struct Search {
    /// Of its own choice point, which is below all its decisions.
    height: usize,
    phases: Range<u32>,
    variables: Vec<IntVar>,
    objective: Option<Objective>,
    /// Whether each improving solution is an answer, and not just the last.
    every_improvement: bool,
    /// The values of `variables` in the best solution so far.
    best: Option<Vec<i64>>,
    restarts: Option<Restarts>,
    choice_count: Option<IntTerm>,
    /// Whether its decisions depend on failures in other branches.
    learns: bool,
    shared: Option<Box<Shared>>,
}

#[derive(Clone, Copy, Debug)]
struct Objective {
    variable: IntVar,
    maximise: bool,
    best: Option<i64>,
}

#[derive(Clone, Copy, Debug)]
struct Restarts {
    failures: u64,
    cutoff: u64,
}

impl Search {
    pub fn variables(&self) -> impl Iterator<Item = Unknown> {
        self.variables.iter().copied().chain(self.choice_count.and_then(IntTerm::var)).map(Unknown::Int)
    }

    fn gives_best_only(&self) -> bool {
        self.objective.is_some() && !self.every_improvement
    }
}

/// What a frame keeps of a labeling.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    /// The solver numbers its labelings in order, so the phases that are left are a range.
    phase: u32,
    end: u32,
    choices: usize,
    search: Option<usize>,
}

impl Progress {
    fn encode(self) -> [Word; 3] {
        let phases = Word::index((self.end as usize) << 31 | self.phase as usize);
        [phases, Word::index(self.choices), self.search.map_or(Word::NIL, Word::index)]
    }

    pub fn decode([phases, choices, search]: [Word; 3]) -> Self {
        let (phase, end) = ((phases.as_index() & 0x7fff_ffff) as u32, (phases.as_index() >> 31) as u32);
        Self { phase, end, choices: choices.as_index(), search: search.is_small().then(|| search.as_index()) }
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
        let (mut search, seed) = self.read_settings(settings)?;
        let mut prepared = Vec::new();
        for phase in self.list(phases)? {
            let [variable, value, items] = self.components(phase)?;
            let strategy = strategy(self.known_int(variable)?, self.known_int(value)?, seed)?;
            let terms = self.map_list(items, Self::int_term)?;
            prepared.push((terms.into_iter().filter_map(IntTerm::var).collect::<Vec<_>>(), strategy));
        }
        search.learns = prepared.iter().any(|(_, strategy)| strategy.variable == VariableChoice::DomWdeg);
        // An optimisation may still be shared, since its paths spell out their decisions.
        if search.learns && (search.objective.is_none() || self.has_woken()) {
            self.forgo_replay()?;
        }
        for (variables, strategy) in prepared {
            let Labeling(id) = self.solvers().start_labeling(&variables, strategy)?;
            search.phases = if search.phases.is_empty() { id } else { search.phases.start }..id + 1;
            search.variables.extend(variables);
        }
        let mut progress = Progress { phase: search.phases.start, end: search.phases.end, choices: 0, search: None };
        if search.objective.is_some() || search.restarts.is_some() || search.choice_count.is_some() {
            search.variables.extend(search.objective.map(|objective| objective.variable));
            // A cut may have ended earlier searches without their knowing.
            self.searches.retain(|earlier| earlier.height < self.heap.choices.len());
            progress.search = Some(self.searches.len());
            self.searches.push(search);
            if self.has_woken() {
                // What was woken while reading the variables must not run again at each restart.
                self.then(Native::Optimise, &progress.encode());
                return Ok(Next::SUCCEED);
            }
            return self.open_search(progress);
        }
        self.label(progress)
    }

    fn read_settings(&mut self, settings: Word) -> Outcome<(Search, u64)> {
        let (mut search, mut seed) = (Search::default(), 0);
        for setting in self.list(settings)? {
            let [key, value] = self.components(setting)?;
            match self.known_int(key)? {
                key @ (0 | 1) => {
                    let variable = self.int_unknown(value)?;
                    search.objective = Some(Objective { variable, maximise: key == 1, best: None });
                }
                2 => seed = self.known_int(value)? as u64,
                3 => search.restarts = Some(Restarts { failures: 0, cutoff: FAILURES_BEFORE_FIRST_RESTART }),
                4 => search.choice_count = Some(self.int_term(value)?),
                5 => search.every_improvement = true,
                _ => return Err(Halt::ill_typed("a labeling setting")),
            }
        }
        Ok((search, seed))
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

    /// Begins at the root, at first and after each restart.
    pub(super) fn open_search(&mut self, mut progress: Progress) -> Step {
        let Some(index) = progress.search else { return self.label(progress) };
        let arguments = [Word::index(index)];
        self.searches[index].height = self.heap.choices.len();
        let decisions = self.prepare_to_share(index)?;
        if self.searches[index].gives_best_only() {
            self.fence(Native::Optimised, &arguments);
        } else {
            self.or_else(Native::Optimised, &arguments);
        }
        self.recall_optimum(index)?;
        self.demand_improvement(index)?;
        self.retake(index, &decisions, &mut progress)?;
        self.label(progress)
    }

    pub(super) fn label(&mut self, mut progress: Progress) -> Step {
        loop {
            if self.has_woken() || self.fuel < 0 {
                self.then(Native::Label, &progress.encode());
                return Ok(Next::SUCCEED);
            }
            let Some(decision) = self.next_decision(&mut progress)? else { return self.labeled(progress) };
            self.fuel -= 1;
            progress.choices += 1;
            self.leave_negation(progress, decision);
            if let Some(index) = progress.search {
                self.searches[index].note(progress.choices, decision, true);
            }
            if self.is_replaying() && self.steer()? {
                return Err(Halt::FAIL);
            }
            self.take_decision(decision)?;
        }
    }

    #[inline]
    fn leave_negation(&mut self, progress: Progress, decision: Decision) {
        let ([a, b, c], other) = (progress.encode(), decision.negated());
        let [variable, test] = [other.var.0 as usize, other.test as usize].map(Word::index);
        self.or_else(Native::Relabel, &[a, b, c, variable, test, Word((other.value << 1) as u64)]);
    }

    #[inline]
    fn take_decision(&mut self, decision: Decision) -> Outcome {
        self.observe(|| Sight::Decide(decision));
        Ok(self.store.decide(decision)?)
    }

    fn next_decision(&mut self, progress: &mut Progress) -> Outcome<Option<Decision>> {
        while progress.phase < progress.end {
            if let Some(decision) = self.store.next_decision(Labeling(progress.phase))? {
                return Ok(Some(decision));
            }
            progress.phase += 1;
        }
        // An objective that the labeled variables leave open takes its best value first.
        let objective = progress.search.and_then(|index| self.searches[index].objective);
        let Some(Objective { variable, maximise, .. }) = objective else { return Ok(None) };
        if self.store.int_value(variable).is_some() {
            return Ok(None);
        }
        let best = if maximise { self.store.fd().max(variable) } else { self.store.fd().min(variable) };
        Ok(Some(Decision { var: variable, test: Test::Equal, value: best.ok_or(Stop::UnboundedObjective)? }))
    }

    /// Takes the other branch of a decision.
    pub(super) fn relabel(&mut self, progress: Progress, [variable, test, value]: [Word; 3]) -> Step {
        let decision =
            Decision { var: IntVar(variable.as_index() as u32), test: TESTS[test.as_index()], value: value.as_small() };
        if let Some(index) = progress.search {
            let search = &mut self.searches[index];
            search.note(progress.choices, decision, false);
            if let Some(restarts) = &mut search.restarts {
                restarts.failures += 1;
                if restarts.failures > restarts.cutoff {
                    let height = search.height;
                    self.cut(height + 1);
                    return Err(Halt::FAIL);
                }
            }
            self.demand_improvement(index)?;
        }
        self.take_decision(decision)?;
        self.label(progress)
    }

    fn demand_improvement(&mut self, index: usize) -> Outcome {
        let Some(Objective { variable, maximise, best: Some(best) }) = self.searches[index].objective else {
            return Ok(());
        };
        let (test, value) = if maximise { (Test::AtLeast, best + 1) } else { (Test::AtMost, best - 1) };
        if value.abs() > MAX_VALUE {
            return Err(Stop::OutOfRange.into());
        }
        let bound = Decision { var: variable, test, value };
        self.observe(|| Sight::Improve(bound));
        Ok(self.store.decide(bound)?)
    }

    fn labeled(&mut self, progress: Progress) -> Step {
        let Some(index) = progress.search else { return Ok(Next::SUCCEED) };
        match self.searches[index].choice_count {
            Some(IntTerm::Var(variable)) => self.fix(variable, progress.choices as i64)?,
            Some(IntTerm::Value(count)) if count != progress.choices as i64 => return Err(Halt::FAIL),
            _ => {}
        }
        let (search, store) = (&mut self.searches[index], &self.store);
        let Some(objective) = &mut search.objective else {
            // A restart would give this answer again.
            search.restarts = None;
            return Ok(Next::SUCCEED);
        };
        let value = store.int_value(objective.variable);
        // A choice left by a frozen goal can lead here again without passing a decision.
        let is_better = objective.best.is_none()
            || if objective.maximise { value > objective.best } else { value < objective.best };
        if !is_better {
            return Err(Halt::FAIL);
        }
        objective.best = value;
        if search.every_improvement {
            search.shared.iter_mut().for_each(|shared| shared.is_labeling = false);
            return Ok(Next::SUCCEED);
        }
        search.variables.extend(search.choice_count.and_then(IntTerm::var).filter(|_| search.best.is_none()));
        search.best = search.variables.iter().map(|&variable| store.int_value(variable)).collect();
        Err(Halt::FAIL)
    }

    /// The search has come back to its root: it restarts, or is over.
    pub(super) fn optimised(&mut self, index: usize) -> Step {
        self.searches.truncate(index + 1);
        let search = &mut self.searches[index];
        if search.gives_best_only() {
            self.fences.pop();
        }
        if let Some(step) = self.turn_at_root(index) {
            return step;
        }
        let search = &mut self.searches[index];
        if let Some(restarts) = search.restarts.as_mut().filter(|restarts| restarts.failures > restarts.cutoff) {
            *restarts = Restarts { failures: 0, cutoff: restarts.cutoff + restarts.cutoff / 2 };
            let Range { start: phase, end } = search.phases;
            return self.open_search(Progress { phase, end, choices: 0, search: Some(index) });
        }
        let Some(Search { variables, best: Some(best), .. }) = self.searches.pop() else { return Err(Halt::FAIL) };
        for (variable, value) in variables.into_iter().zip(best) {
            self.fix(variable, value)?;
        }
        Ok(Next::SUCCEED)
    }
}
