//! Runs a labeling from one of its frames to the next.

use std::ops::ControlFlow;

use toy_solvers::search::{Labeling, Objective};
use toy_solvers::{Decision, IntTerm, Unknown};

use super::active::{Answers, Labelings};
use super::request::Request;
use super::supervisor::{Opening, Supervision, Turn};
use crate::fault::{Halt, Outcome, fail_unless};
use crate::memory::Word;
use crate::operations::constraints::sums::int_unknown;
use crate::operations::evaluation::truth::require_and_return;
use crate::operations::search::optimum::{Optimisers, Problem};
use crate::operations::search::relevance::{component, restricting_entries};
use crate::state::{Next, Observation, Pending, Resume, State, Step};

/// All that a labeling may touch. The methods name it by its index.
pub(crate) struct Labeler<'a> {
    state: &'a mut State,
    labelings: &'a mut Labelings,
    optimisers: &'a mut Optimisers,
    supervisor: Supervision<'a>,
}

impl<'a> Labeler<'a> {
    pub fn new(
        state: &'a mut State,
        labelings: &'a mut Labelings,
        optimisers: &'a mut Optimisers,
        supervisor: Supervision<'a>,
    ) -> Self {
        Self { state, labelings, optimisers, supervisor }
    }

    /// `primLabel`.
    pub fn start(&mut self, phases: Word, settings: Word) -> Step {
        let State { terms, control, .. } = self.state;
        let Request { phases, objective, restarts, choice_count, every_improvement } =
            Request::read(terms, phases, settings)?;
        let labeling = Labeling::new(terms.solvers(), phases)?.optimising(objective).restarting(restarts);
        // An optimisation may still be shared, since its paths spell out their decisions.
        if labeling.is_adaptive() && (objective.is_none() || terms.has_woken()) {
            control.forgo_replay()?;
        }
        let answers = if objective.is_some() && !every_improvement { Answers::Best } else { Answers::Each };
        let has_frozen_goals = || terms.pending().any(|(_, pending)| matches!(pending, Pending::Freeze { .. }));
        let is_level = || answers == Answers::Each && labeling.is_finite() && !has_frozen_goals();
        let depth = control.deepening().filter(|_| is_level()).map(|deepening| deepening.depth());
        let index = self.labelings.push(terms.heap(), control.continuation(), labeling, answers);
        let active = self.labelings.at(index);
        (active.choice_count, active.depth) = (choice_count, depth);
        if objective.is_some() || restarts { self.open(index, Word::NIL) } else { self.label(index, 0) }
    }

    /// `fdminimize`.
    pub fn start_improving(&mut self, goal: Word, cost: Word) -> Step {
        let State { terms, control, .. } = self.state;
        let objective = Objective { var: int_unknown(terms, cost)?, maximise: false };
        let labeling = Labeling::new(terms.solvers(), Vec::new())?.optimising(Some(objective));
        let index = self.labelings.push(terms.heap(), control.continuation(), labeling, Answers::BestOfGoal(false));
        self.open(index, goal)
    }

    /// Has the next value returned go to the labeling.
    fn suspend(&mut self, index: usize, resume: Resume) {
        self.labelings.at(index).is_suspended = true;
        self.state.control.then(&mut self.state.terms, resume);
    }

    /// Makes the root's choice point. `goal` is nil unless it is `fdminimize`'s.
    pub fn open(&mut self, index: usize, goal: Word) -> Step {
        // What is woken here must not run again at each restart.
        if self.state.terms.has_woken() {
            self.suspend(index, Resume::Open { labeling: index, goal });
            return Ok(Next::SUCCEED);
        }
        let (active, mut unrelated) = (self.labelings.at(index), Word::NIL);
        if active.labeling.objective().is_some() {
            let seeds = active.labeling.variables().map(Unknown::Int).collect();
            (active.related, unrelated) = component(&mut self.state.terms, seeds, goal)?;
        }
        self.reopen(index, unrelated, goal)
    }

    /// Begins at the root, at first and after each restart.
    fn reopen(&mut self, index: usize, unrelated: Word, goal: Word) -> Step {
        let active = self.labelings.at(index);
        (active.height, active.has_yielded) = (self.state.terms.heap().choices().len(), false);
        let opening =
            self.supervisor.as_mut().map_or(Ok(Opening::Whole), |it| it.open(self.state, self.labelings, index))?;
        let (State { terms, control, .. }, active) = (&mut *self.state, self.labelings.at(index));
        if let Opening::Part(_) = opening {
            active.answers = Answers::Best;
        }
        let root = Resume::Root { labeling: index, unrelated, goal };
        _ = if active.has_barrier() { control.barrier(terms, root) } else { control.or_else(terms, root) };
        let decisions = match opening {
            Opening::Whole => Vec::new(),
            Opening::Part(decisions) => decisions,
            Opening::Solved => return Err(Halt::FAIL),
        };
        self.demand_improvement(index)?;
        if goal != Word::NIL {
            self.suspend(index, Resume::Label { labeling: index, depth: 0 });
            return Ok(require_and_return(&mut self.state.terms, &mut self.state.control, goal, true));
        }
        for (depth, &(decision, is_open)) in decisions.iter().enumerate() {
            self.labelings.at(index).labeling.follow(depth, decision, is_open);
            if is_open {
                self.state.control.or_else(&mut self.state.terms, Resume::Relabel { labeling: index, depth });
            }
            self.take(decision)?;
        }
        self.label(index, decisions.len())
    }

    /// Goes on from the node at `depth`.
    pub fn label(&mut self, index: usize, mut depth: usize) -> Step {
        if let Some((deepening, depth)) = self.state.control.deepening().zip(self.labelings.at(index).depth) {
            deepening.stay_at(depth);
        }
        loop {
            if self.state.terms.has_woken() || self.state.is_checkpoint_due() {
                self.suspend(index, Resume::Label { labeling: index, depth });
                return Ok(Next::SUCCEED);
            }
            let labeling = &mut self.labelings.at(index).labeling;
            let decision = match labeling.branch(self.state.terms.store_mut(), depth)? {
                Some(decision) => decision,
                None if labeling.objective().is_none() => return self.accept(index, depth),
                None => match self.complete(index, depth)? {
                    ControlFlow::Continue(decision) => decision,
                    ControlFlow::Break(next) => return Ok(next),
                },
            };
            self.state.budget.spend();
            self.state.control.or_else(&mut self.state.terms, Resume::Relabel { labeling: index, depth });
            depth += 1;
            if let Some(supervisor) = &mut self.supervisor {
                fail_unless(!supervisor.steer(self.state, self.labelings)?)?;
            }
            self.take(decision)?;
        }
    }

    /// The labeled variables are fixed, but the solution counts only if all else that bears on the objective can hold.
    /// Gives a decision on the objective, or else what follows.
    fn complete(&mut self, index: usize, depth: usize) -> Outcome<ControlFlow<Next, Decision>> {
        let (terms, active) = (&mut self.state.terms, self.labelings.at(index));
        let Some(Resume::Root { unrelated, .. }) =
            Resume::of(terms.heap(), terms.heap().choices()[active.height].alternative)
        else {
            return Err(Halt::error("internal error: an optimisation has lost its root"));
        };
        let objective = active.labeling.objective().map(|it| (terms.store().fd().term(it.var), it.maximise));
        let is_waiting = !restricting_entries(terms, unrelated, &[])?.is_empty();
        let (resume, maximise, objective) = match objective {
            Some((IntTerm::Var(var), maximise)) if is_waiting || terms.store().has_open_conditionals() => {
                (Resume::Attain { labeling: index, depth }, maximise, terms.variable_for(Unknown::Int(var)))
            }
            _ => {
                if let Some(decision) = active.labeling.branch_on_objective(terms.store().fd(), depth)? {
                    return Ok(ControlFlow::Continue(decision));
                }
                if !is_waiting {
                    terms.store_mut().check_solvable(&active.related)?;
                    return self.accept(index, depth).map(ControlFlow::Break);
                }
                // With a constant objective the search below only asks whether the waiting goals can hold.
                (Resume::Accept { labeling: index, depth }, false, Word::ZERO)
            }
        };
        let (related, problem) = (active.related.clone(), Problem { maximise, objective, wholes: Word::NIL });
        self.suspend(index, resume);
        let State { terms, control, .. } = self.state;
        self.optimisers.search(terms, control, problem, related, unrelated).map(ControlFlow::Break)
    }

    /// Gives the objective the best value that the labeled variables allow.
    pub fn attain(&mut self, index: usize, depth: usize, best: Word) -> Step {
        if let Some(objective) = self.labelings.at(index).labeling.objective() {
            self.state.terms.fix(objective.var, self.state.terms.domain_value(best)?)?;
        }
        self.label(index, depth)
    }

    #[inline]
    fn take(&mut self, decision: Decision) -> Outcome {
        self.state.terms.observe(|| Observation::Decide(decision));
        Ok(self.state.terms.store_mut().decide(decision)?)
    }

    /// Takes the other branch of the decision at `depth`.
    pub fn relabel(&mut self, index: usize, depth: usize) -> Step {
        let (State { terms, control, .. }, active) = (&mut *self.state, self.labelings.at(index));
        if control.deepening().zip(active.depth).is_some_and(|(deepening, depth)| deepening.cuts_off(depth)) {
            control.cut(terms, active.height);
            return Err(Halt::FAIL);
        }
        let Some(decision) = active.labeling.backtrack(depth) else {
            control.cut(terms, active.height + 1);
            return Err(Halt::FAIL);
        };
        active.has_yielded = false;
        self.demand_improvement(index)?;
        self.take(decision)?;
        self.label(index, depth + 1)
    }

    #[inline]
    fn demand_improvement(&mut self, index: usize) -> Outcome {
        let active = self.labelings.at(index);
        if active.answers != Answers::FirstOfGoal
            && let Some(bound) = active.labeling.bound()?
        {
            self.state.terms.observe(|| Observation::Improve(bound));
            self.state.terms.store_mut().decide(bound)?;
        }
        Ok(())
    }

    /// Takes a solution.
    pub fn accept(&mut self, index: usize, depth: usize) -> Step {
        let (State { terms, control, .. }, active) = (&mut *self.state, self.labelings.at(index));
        match active.choice_count {
            Some(IntTerm::Var(variable)) => terms.fix(variable, depth as i64)?,
            Some(IntTerm::Value(count)) => fail_unless(count == depth as i64)?,
            None => {}
        }
        active.is_suspended = false;
        if active.answers == Answers::FirstOfGoal {
            control.cut(terms, active.height);
            return Ok(Next::SUCCEED);
        }
        // A choice left by a frozen goal can lead here again without passing a decision.
        fail_unless(active.labeling.accept(terms.store().fd(), active.choice_count.and_then(IntTerm::var).as_slice()))?;
        match active.answers {
            Answers::Each => {
                active.has_yielded = true;
                if let Some((deepening, depth)) = control.deepening().zip(active.depth.as_mut()) {
                    *depth += 1;
                    deepening.go_on();
                }
                return Ok(Next::SUCCEED);
            }
            Answers::BestOfGoal(_) => {
                active.answers = Answers::BestOfGoal(true);
                control.cut(terms, active.height + 1);
            }
            Answers::Best | Answers::FirstOfGoal => {}
        }
        Err(Halt::FAIL)
    }

    /// The labeling has come back to its root: it restarts, or is over.
    pub fn back_at_root(&mut self, index: usize, unrelated: Word, goal: Word) -> Step {
        self.labelings.0.truncate(index + 1);
        if self.labelings.at(index).has_barrier() {
            self.state.control.lift_barrier();
        }
        if let Some(turn) = self.supervisor.as_mut().and_then(|supervisor| supervisor.turn(index)) {
            return self.take_turn(index, turn);
        }
        let active = self.labelings.at(index);
        if active.labeling.restart() || active.answers == Answers::BestOfGoal(true) {
            active.answers = if goal == Word::NIL { active.answers } else { Answers::BestOfGoal(false) };
            return self.reopen(index, unrelated, goal);
        }
        let (_, values) = active.labeling.incumbent().take().filter(|_| active.has_barrier()).ok_or(Halt::FAIL)?;
        self.fix_variables(index, values)?;
        if goal == Word::NIL {
            return Ok(Next::SUCCEED);
        }
        self.labelings.at(index).answers = Answers::FirstOfGoal;
        self.open(index, goal)
    }

    fn take_turn(&mut self, index: usize, turn: Turn) -> Step {
        let State { terms, control, .. } = self.state;
        // The root's choice point is made again under the same number.
        control.set_ordinal(control.ordinal() - 1);
        let Turn::Offer(values) = turn else {
            self.labelings.at(index).labeling.restart();
            return self.reopen(index, Word::NIL, Word::NIL);
        };
        let root = control.or_else(terms, Resume::Root { labeling: index, unrelated: Word::NIL, goal: Word::NIL });
        control.set_floor(root + 1);
        self.fix_variables(index, values).map(|()| Next::SUCCEED)
    }

    fn fix_variables(&mut self, index: usize, values: Vec<i64>) -> Outcome {
        let mut pairs = self.labelings.at(index).variables().zip(values);
        pairs.try_for_each(|(variable, value)| self.state.terms.fix(variable, value))
    }
}
