//! Mixed-integer programming by branch and cut, exactly (Cook, Koch, Steffy and Wolter 2013; Eifler and Gleixner 2023).
//!
//! Presolve and solutions are exact. Propagation, cuts and bounds are in doubles with their errors on the safe side, and
//! a node that those cannot decide is solved exactly.

mod branching;
mod callback;
mod cutting;
mod diving;
mod domain;
mod exact_node;
mod heuristics;
mod incumbent;
mod model;
mod neighbourhood;
mod node;
mod probing;
mod pseudo_costs;
mod relaxation;
mod repair;
mod root;
mod search;
mod stage;
mod subproblem;
#[cfg(test)]
mod tests;
mod tree;

pub use callback::Callback;
pub use incumbent::Solution;

use super::program::Kind;
use super::{Parameters, Program};
use crate::{Outcome, Rational, Stop};
use search::Event;
use stage::Stage;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// [`BranchAndCut::best`] is better than before.
    Improved,
    /// The budget is spent.
    Paused,
    /// Nothing is cheaper than the best solution, or than the cutoff.
    Finished,
}

enum State {
    New(Program, Vec<Kind>),
    Searching(Box<Stage>),
    Finished,
}

/// A search of a part of the program, for its solutions alone.
struct Neighbourhood {
    search: BranchAndCut,
    most_work: u64,
    has_improved: bool,
}

/// A search that can be paused and taken up again. After an error it can still be asked for its best solution and bound.
pub struct BranchAndCut {
    state: State,
    parameters: Parameters,
    is_heuristic: bool,
    best: Option<Solution>,
    /// Only what is cheaper is wanted.
    cutoff: Option<Rational>,
    neighbourhood: Option<Box<Neighbourhood>>,
    /// Of the stages that have ended.
    work: u64,
    nodes: u64,
}

impl BranchAndCut {
    /// The callback's slices have the integer columns in their order in the program.
    pub fn new(program: Program, is_integer: &[bool], parameters: &Parameters) -> Self {
        let kinds = is_integer.iter().map(|&it| if it { Kind::Integer } else { Kind::Continuous }).collect();
        Self::of(program, kinds, parameters, false)
    }

    fn of(program: Program, kinds: Vec<Kind>, parameters: &Parameters, is_heuristic: bool) -> Self {
        let (state, parameters) = (State::New(program, kinds), parameters.clone());
        Self { state, parameters, is_heuristic, best: None, cutoff: None, neighbourhood: None, work: 0, nodes: 0 }
    }

    /// From now on only solutions that cost less are wanted.
    pub fn demand_below(&mut self, cost: Rational) {
        if self.cutoff.as_ref().is_none_or(|cutoff| cost < *cutoff) {
            if let State::Searching(stage) = &mut self.state {
                stage.demand_below(&cost);
            }
            self.cutoff = Some(cost);
        }
    }

    pub fn best(&self) -> Option<&Solution> {
        self.best.as_ref()
    }

    /// No solution costs less. `None` if nothing is known yet, or there is neither a solution nor a cutoff at the end.
    pub fn bound(&self) -> Option<Rational> {
        match &self.state {
            State::New(..) => None,
            State::Searching(stage) => stage.bound(self.cutoff.as_ref()),
            State::Finished => self.cutoff.clone(),
        }
    }

    pub fn nodes(&self) -> u64 {
        self.nodes + if let State::Searching(stage) = &self.state { stage.search().nodes() } else { 0 }
    }

    /// Roughly the arithmetic operations so far.
    pub fn work(&self) -> u64 {
        self.work + if let State::Searching(stage) = &self.state { stage.search().subproblem().work() } else { 0 }
    }

    /// Goes on for about `budget` steps of the watchdog. An unbounded program is `Stop::UnboundedObjective`.
    pub fn next(&mut self, budget: u64, callback: &mut dyn Callback) -> Outcome<Progress> {
        let last_step = callback.watchdog().steps.saturating_add(budget);
        while !matches!(self.state, State::Finished) {
            let before = self.cutoff.clone();
            self.step(callback)?;
            if self.cutoff != before {
                return Ok(Progress::Improved);
            } else if callback.watchdog().steps > last_step {
                return Ok(Progress::Paused);
            }
        }
        Ok(Progress::Finished)
    }

    fn step(&mut self, callback: &mut dyn Callback) -> Outcome {
        let stage = match &mut self.state {
            State::New(program, kinds) => {
                self.work += 200 * (program.rows().entries().len() + kinds.len()) as u64;
                let stage = Stage::first(program, kinds, &self.parameters, self.is_heuristic, callback)?;
                self.enter(stage);
                return Ok(());
            }
            State::Searching(stage) => stage,
            State::Finished => return Ok(()),
        };
        let event = match &mut self.neighbourhood {
            Some(neighbourhood) => {
                let outcome = neighbourhood.step(stage, callback);
                self.neighbourhood.take_if(|_| outcome != Ok(true));
                outcome.map(|_| Event::Continued)
            }
            None => stage.step(callback),
        };
        // A solution is kept even if the step then met a limit.
        if let Some(solution) = stage.take_solution() {
            (self.cutoff, self.best) = (Some(solution.cost.clone()), Some(solution));
        }
        match event? {
            Event::Continued => {}
            Event::Restart(program) => {
                let next = stage.restart(&program, callback)?;
                self.enter(next);
            }
            Event::Neighbourhood((program, most_work)) => {
                let sub = stage.search().subproblem();
                let mut search = Self::of(program, sub.model.kinds().to_vec(), &self.parameters, true);
                search.parameters.seed = self.parameters.seed.wrapping_add(sub.work());
                search.cutoff = sub.incumbent.cost().cloned();
                self.neighbourhood = Some(Box::new(Neighbourhood { search, most_work, has_improved: false }));
            }
            Event::Finished => self.enter(None),
        }
        Ok(())
    }

    fn enter(&mut self, stage: Option<Stage>) {
        (self.work, self.nodes) = (self.work(), self.nodes());
        self.state = stage.map_or(State::Finished, |mut stage| {
            self.cutoff.iter().for_each(|cutoff| stage.demand_below(cutoff));
            State::Searching(Box::new(stage))
        });
    }
}

impl Neighbourhood {
    /// Says whether it goes on.
    fn step(&mut self, stage: &mut Stage, callback: &mut dyn Callback) -> Outcome<bool> {
        match self.search.step(callback.watchdog()) {
            Err(Stop::UnboundedObjective) => self.most_work = 0,
            outcome => outcome?,
        }
        if let Some(solution) = self.search.best.take() {
            self.has_improved |= stage.offer(&solution.point, callback)?;
        }
        let is_exhausted = matches!(self.search.state, State::Finished);
        let is_over = is_exhausted
            || self.search.work() > self.most_work
            || self.search.nodes() > self.search.parameters.neighbourhood_nodes;
        if is_over {
            stage.search_mut().note_neighbourhood(self.search.work(), is_exhausted, self.has_improved);
        }
        Ok(!is_over)
    }
}
