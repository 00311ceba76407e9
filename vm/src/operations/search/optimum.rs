//! Optimisation over the reals: branch and bound (Land and Doig 1960) above the solvers' own.
//!
//! The solvers' optimum is only a bound while functions or goals wait that bear on it. Then the machine branches on the
//! whole numbers that those wait for, first on their values at that optimum, and keeps the best leaf.

use toy_solvers::search::Incumbent;
use toy_solvers::{Rational, Reach, RealLinear, RealVar, Relation, Stop, Unknown};

use super::encapsulation::commit_to_first;
use super::relevance::{Key, component, keys, restricting_entries};
use crate::fault::{Halt, Outcome, fail_unless};
use crate::memory::{Sort, Word};
use crate::operations::constraints::reading::map_list;
use crate::operations::constraints::sums::{post, real_sum, real_unknown};
use crate::operations::constraints::unification::equate;
use crate::state::{Control, Next, Pending, Resume, Step, Terms};

/// What is to be optimised, and where.
#[derive(Clone, Copy)]
pub(crate) struct Problem {
    pub maximise: bool,
    pub objective: Word,
    /// The list of the reals that must be whole.
    pub wholes: Word,
}

/// The running searches for an optimum, the innermost last.
#[derive(Default)]
pub(crate) struct Optimisers(Vec<Optimiser>);

/// What one keeps across backtracking. Its frames hold the rest as a tuple: the objective, the wholes, and the list of
/// the pending goals that do not bear on them.
struct Optimiser {
    maximise: bool,
    related: Vec<Unknown>,
    incumbent: Incumbent<Rational>,
}

impl Problem {
    /// The cost to minimise, and the variables that must be whole.
    fn read(self, terms: &mut Terms) -> Outcome<(RealLinear, Vec<RealVar>)> {
        Ok((real_sum(terms, self.objective, self.maximise)?, map_list(terms, self.wholes, real_unknown)?))
    }

    fn value_at(self, terms: &mut Terms, cost: Rational) -> Word {
        terms.heap_mut().rational(&if self.maximise { -cost } else { cost })
    }

    fn bind_wholes(self, terms: &mut Terms, values: &[Rational]) -> Outcome {
        let values: Vec<Word> = values.iter().map(|value| terms.heap_mut().rational(value)).collect();
        let values = terms.heap_mut().list(&values);
        equate(terms, self.wholes, values)
    }
}

impl Optimisers {
    /// `minimize`, `bb_minimize` and their twins.
    pub fn optimise(&mut self, terms: &mut Terms, control: &mut Control, problem: Problem) -> Step {
        let Problem { maximise, objective, wholes } = problem;
        if wholes != Word::NIL {
            // Which of several optima is found may depend on the basis that earlier branches left.
            control.forgo_replay()?;
        }
        let (cost, whole) = problem.read(terms)?;
        if terms.has_woken() {
            control.then(terms, Resume::Optimise { maximise, objective, wholes });
            return Ok(Next::SUCCEED);
        }
        if terms.pending_list() != Word::NIL {
            let seeds = cost.terms.iter().map(|term| term.1).chain(whole.iter().copied()).map(Unknown::Real).collect();
            let (related, unrelated) = component(terms, seeds, Word::NIL)?;
            if !restricting_entries(terms, unrelated, &[objective, wholes])?.is_empty() {
                return self.search(terms, control, problem, related, unrelated);
            }
        }
        let (least, values) = terms.solvers().optimum(cost, &whole, &[])?;
        problem.bind_wholes(terms, &values)?;
        Ok(Next::Return(problem.value_at(terms, least)))
    }

    /// Returns the optimum of a real, or of an integer variable, with the wholes bound to where it is reached.
    pub(super) fn search(
        &mut self,
        terms: &mut Terms,
        control: &mut Control,
        problem: Problem,
        related: Vec<Unknown>,
        unrelated: Word,
    ) -> Step {
        let Problem { maximise, mut objective, wholes } = problem;
        control.forgo_replay()?;
        control.barrier(terms, Resume::Optimised { objective, wholes });
        self.0.push(Optimiser { maximise, related, incumbent: Incumbent::default() });
        if let Some(int @ Unknown::Int(_)) = objective.as_cell().and_then(|cell| terms.heap().solver_of(cell)) {
            objective = real_for(terms, int).map(|real| terms.variable_for(Unknown::Real(real)))?;
        }
        let stored = terms.heap_mut().tuple(&[objective, wholes, unrelated]);
        self.descend(terms, control, stored)
    }

    fn innermost(&mut self) -> Outcome<&mut Optimiser> {
        self.0.last_mut().ok_or_else(|| Halt::error("internal error: an optimisation has lost its state"))
    }

    /// Visits a node.
    pub fn descend(&mut self, terms: &mut Terms, control: &mut Control, problem: Word) -> Step {
        let [objective, wholes, unrelated] = terms.heap().record(problem);
        let Optimiser { maximise, related, incumbent } = self.innermost()?;
        let (cost, mut whole) = Problem { maximise: *maximise, objective, wholes }.read(terms)?;
        let mut waiting = restricting_entries(terms, unrelated, &[objective, wholes])?;
        let needed = needed_wholes(terms, &waiting, &whole)?;
        if needed.is_empty() && !waiting.is_empty() && terms.store().has_near_bridges() {
            terms.solvers().choose_reals()?;
            waiting = restricting_entries(terms, unrelated, &[objective, wholes])?;
        }
        let asked = whole.len();
        let needed = needed.into_iter().map(|unknown| real_for(terms, unknown)).collect::<Outcome<Vec<_>>>()?;
        if terms.has_woken() {
            control.then(terms, Resume::Descend { problem });
            return Ok(Next::SUCCEED);
        }
        whole.extend(&needed);
        let (bound, values) = match relaxed_optimum(terms, cost, &whole, related, &waiting) {
            Ok((least, values)) if waiting.is_empty() => {
                incumbent.offer(least, values);
                return Err(Halt::FAIL);
            }
            Ok((least, values)) => {
                fail_unless(incumbent.is_improved_by(&least))?;
                (terms.heap_mut().rational(&least), values[asked..].to_vec())
            }
            Err(stop) if stop.is_lack_of_bound() && !waiting.is_empty() => {
                let range = needed.first().map(|&real| terms.store_mut().range(Unknown::Real(real))).transpose()?;
                let least = range.and_then(|range| range.upper.and(range.lower)).map(|end| end.value.ceil().into());
                (Word::NIL, Vec::from_iter(least))
            }
            Err(stop) => return Err(stop.into()),
        };
        if values.is_empty() {
            return Err(Halt::error(
                "cannot optimise while a function or a frozen goal that bears on the objective is waiting",
            ));
        }
        let mut path = Word::NIL;
        for (&real, value) in needed.iter().zip(&values).rev() {
            let step = [terms.variable_for(Unknown::Real(real)), terms.heap_mut().rational(value), path];
            path = terms.heap_mut().tuple(&step);
        }
        self.dive(terms, control, problem, bound, path)
    }

    /// Gives each variable on the path its value there, and leaves the other values for later. `bound` is nil, or what
    /// those cost at least.
    pub fn dive(&mut self, terms: &mut Terms, control: &mut Control, problem: Word, bound: Word, path: Word) -> Step {
        if path == Word::NIL {
            return self.descend(terms, control, problem);
        }
        let [variable, value, path] = terms.heap().record(path);
        for is_above in [true, false] {
            control.or_else(terms, Resume::StepAside { problem, bound, variable, value, is_above });
        }
        control.then(terms, Resume::Dive { problem, bound, path });
        post(terms, variable, Relation::Equal, value, Sort::Real).map(|()| Next::SUCCEED)
    }

    /// Leaves only the values above or below the one that was tried.
    pub fn step_aside(
        &mut self,
        terms: &mut Terms,
        bound: Word,
        variable: Word,
        value: Word,
        is_above: bool,
    ) -> Outcome {
        fail_unless(bound == Word::NIL || self.innermost()?.incumbent.is_improved_by(&terms.exact(bound)?))?;
        let (relation, step) = if is_above { (Relation::GreaterOrEqual, 1) } else { (Relation::LessOrEqual, -1) };
        let next = terms.exact(value)? + Rational::from(step);
        let next = terms.heap_mut().rational(&next);
        post(terms, variable, relation, next, Sort::Real)
    }

    /// The search is over. Goals that wake as the wholes are bound must take a branch on which the optimum is reached.
    pub fn finish(&mut self, terms: &mut Terms, control: &mut Control, objective: Word, wholes: Word) -> Step {
        control.lift_barrier();
        let Optimiser { maximise, mut incumbent, .. } = self.0.pop().ok_or(Halt::FAIL)?;
        let (problem, (least, values)) = (Problem { maximise, objective, wholes }, incumbent.take().ok_or(Halt::FAIL)?);
        let optimum = problem.value_at(terms, least);
        if wholes == Word::NIL {
            return Ok(Next::Return(optimum));
        }
        commit_to_first(terms, control);
        control.then(terms, Resume::Reached { optimum });
        control.then(terms, Resume::Optimise { maximise, objective, wholes: Word::NIL });
        problem.bind_wholes(terms, &values).map(|()| Next::SUCCEED)
    }
}

/// To the solvers the result of a waiting function is any integer, so their search may have no end. Then it is given up.
fn relaxed_optimum(
    terms: &mut Terms,
    cost: RealLinear,
    whole: &[RealVar],
    related: &[Unknown],
    waiting: &[Pending],
) -> Result<(Rational, Vec<Rational>), Stop> {
    let heap = terms.heap();
    let mut results = waiting.iter().filter_map(|it| heap.solver_of(heap.free_variable(it.parts()[2])?)?.int());
    let size = results.any(|int| terms.store().fd().size(int).is_none()).then_some(related.len());
    terms.solvers().within_budget(size, |store| store.optimum(cost, whole, related))?.ok_or(Stop::UnboundedRelaxation)
}

/// The whole numbers that the entries wait for; if there are none, the nearest one that may help to fix the rest.
fn needed_wholes(terms: &mut Terms, waiting: &[Pending], whole: &[RealVar]) -> Outcome<Vec<Unknown>> {
    let awaited: Vec<Word> = waiting.iter().map(|pending| pending.parts()[0]).collect();
    let awaited: Vec<Unknown> = keys(terms, &awaited)?.into_iter().filter_map(Key::unknown).collect();
    let mut needed = Vec::new();
    for &unknown in &awaited {
        needed.extend(can_branch_on(terms, unknown, whole)?.then_some(unknown));
    }
    if needed.is_empty() {
        let mut reach = Reach::default();
        let parts: Vec<Word> = waiting.iter().flat_map(|pending| pending.parts()).collect();
        terms.store_mut().spread(&mut reach, awaited)?;
        let others = keys(terms, &parts)?;
        terms.store_mut().spread(&mut reach, others.into_iter().filter_map(Key::unknown))?;
        for &unknown in reach.unknowns() {
            if can_branch_on(terms, unknown, whole)? {
                return Ok(vec![unknown]);
            }
        }
    }
    Ok(needed)
}

fn can_branch_on(terms: &mut Terms, unknown: Unknown, whole: &[RealVar]) -> Outcome<bool> {
    Ok(match unknown {
        Unknown::Real(real) => whole.contains(&real),
        Unknown::Int(_) => terms.store_mut().range(unknown).map(|range| range.lower.and(range.upper).is_some())?,
    })
}

fn real_for(terms: &mut Terms, unknown: Unknown) -> Outcome<RealVar> {
    match unknown {
        Unknown::Real(real) => Ok(real),
        Unknown::Int(int) => Ok(terms.solvers().exact_real(int)?),
    }
}
