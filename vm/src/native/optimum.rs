//! Optimisation over the reals.
//!
//! The solvers' optimum is only a bound while functions or goals wait that bear on it. Then the machine branches on the
//! whole numbers that those wait for, first on their values at that optimum, and keeps the best leaf.

use toy_solvers::search::Incumbent;
use toy_solvers::{Rational, Reach, RealLinear, RealVar, Relation, Stop, Unknown};

use super::bearing::Key;
use super::{Native, Pending, Sort, Step};
use crate::fault::{Halt, Outcome, fail_unless};
use crate::machine::{Machine, Next};
use crate::memory::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aim {
    Minimum,
    Maximum,
}

impl Aim {
    /// Turns a value into a cost, and back.
    fn signed(self, number: Rational) -> Rational {
        if self == Self::Maximum { -number } else { number }
    }
}

/// What a search for an optimum keeps across backtracking. Its terms are in a tuple on the heap, the `task`: the
/// objective, the list of whole numbers, and that of the entries which do not bear on them.
#[derive(Debug)]
pub(crate) struct Descent {
    aim: Aim,
    related: Vec<Unknown>,
    incumbent: Incumbent<Rational>,
}

impl Machine {
    /// `minimize`, `bb_minimize` and their twins.
    pub(super) fn optimise(&mut self, aim: Aim, objective: Word, wholes: Word) -> Step {
        if wholes != Word::NIL {
            // Which of several optima is found may depend on the basis that earlier branches left.
            self.forgo_replay()?;
        }
        let (cost, whole) = self.read_problem(aim, objective, wholes)?;
        if self.has_woken() {
            self.then(Native::OptimiseReals, &[Word::truth(aim == Aim::Maximum), objective, wholes]);
            return Ok(Next::SUCCEED);
        }
        if self.pending != Word::NIL {
            let seeds = cost.terms.iter().map(|term| term.1).chain(whole.iter().copied()).map(Unknown::Real).collect();
            let (related, unrelated) = self.bearing(seeds, Word::NIL)?;
            if !self.restricting_entries(unrelated, &[objective, wholes])?.is_empty() {
                return self.search_optimum(aim, objective, wholes, related, unrelated);
            }
        }
        let (least, values) = self.solvers().optimum(cost, &whole, &[])?;
        self.bind_wholes(wholes, &values)?;
        Ok(Next::Return(self.heap.rational(&aim.signed(least))))
    }

    fn read_problem(&mut self, aim: Aim, objective: Word, wholes: Word) -> Outcome<(RealLinear, Vec<RealVar>)> {
        let form = if aim == Aim::Maximum { self.difference(Word::ZERO, objective) } else { self.expand(objective) }?;
        Ok((self.real_linear(form)?, self.map_list(wholes, Self::real_unknown)?))
    }

    fn bind_wholes(&mut self, wholes: Word, values: &[Rational]) -> Outcome {
        let values: Vec<Word> = values.iter().map(|value| self.heap.rational(value)).collect();
        let values = self.heap.list(&values);
        self.equate(wholes, values)
    }

    /// Returns the optimum of a real, or of an integer variable, with the `wholes` bound to where it is reached.
    pub(super) fn search_optimum(
        &mut self,
        aim: Aim,
        objective: Word,
        wholes: Word,
        related: Vec<Unknown>,
        unrelated: Word,
    ) -> Step {
        self.forgo_replay()?;
        self.fence(Native::Descended, &[objective, wholes]);
        self.descents.push(Descent { aim, related, incumbent: Incumbent::default() });
        let objective = match objective.is_reference().then(|| self.solver_of(objective)).flatten() {
            Some(int @ Unknown::Int(_)) => self.real_for(int).map(|real| self.variable_for(Unknown::Real(real)))?,
            _ => objective,
        };
        let task = self.heap.tuple(&[objective, wholes, unrelated]);
        self.descend(task)
    }

    fn descent(&mut self) -> Outcome<&mut Descent> {
        self.descents.last_mut().ok_or_else(|| Halt::error("internal error: an optimisation has lost its state"))
    }

    /// Visits a node.
    pub(super) fn descend(&mut self, task: Word) -> Step {
        let [objective, wholes, unrelated] = self.heap.record(task);
        let Descent { aim, related, .. } = self.descent()?;
        let (aim, related) = (*aim, related.clone());
        let (cost, mut whole) = self.read_problem(aim, objective, wholes)?;
        let mut waiting = self.restricting_entries(unrelated, &[objective, wholes])?;
        let needed = self.needed_wholes(&waiting, &whole)?;
        if needed.is_empty() && !waiting.is_empty() && self.store.has_near_bridges() {
            self.solvers().choose_reals()?;
            waiting = self.restricting_entries(unrelated, &[objective, wholes])?;
        }
        let asked = whole.len();
        let needed = needed.into_iter().map(|unknown| self.real_for(unknown)).collect::<Outcome<Vec<_>>>()?;
        if self.has_woken() {
            self.then(Native::Descend, &[task]);
            return Ok(Next::SUCCEED);
        }
        whole.extend(&needed);
        let (bound, values) = match self.relaxed_optimum(cost, &whole, &related, &waiting) {
            Ok((least, values)) if waiting.is_empty() => {
                self.descent()?.incumbent.offer(least, values);
                return Err(Halt::FAIL);
            }
            Ok((least, values)) => {
                fail_unless(self.descent()?.incumbent.is_improved_by(&least))?;
                (self.heap.rational(&least), values[asked..].to_vec())
            }
            Err(stop) if stop.is_lack_of_bound() && !waiting.is_empty() => {
                let range = needed.first().map(|&real| self.store.range(Unknown::Real(real))).transpose()?;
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
            let step = [self.variable_for(Unknown::Real(real)), self.heap.rational(value), path];
            path = self.heap.tuple(&step);
        }
        self.dive(task, bound, path)
    }

    /// To the solvers the result of a waiting function is any integer, so their search may have no end. Then it is given up.
    fn relaxed_optimum(
        &mut self,
        cost: RealLinear,
        whole: &[RealVar],
        related: &[Unknown],
        waiting: &[Pending],
    ) -> Result<(Rational, Vec<Rational>), Stop> {
        let result = |pending: &Pending| Some(self.heap.follow(pending.parts()[2])).filter(|it| it.is_reference());
        let mut results = waiting.iter().filter_map(|pending| self.solver_of(result(pending)?)?.int());
        let is_endless = results.any(|int| self.store.fd().size(int).is_none());
        let size = is_endless.then_some(related.len());
        self.solvers()
            .within_budget(size, |store| store.optimum(cost, whole, related))?
            .ok_or(Stop::UnboundedRelaxation)
    }

    /// The whole numbers that the entries wait for; if there are none, the nearest one that may help to fix the rest.
    fn needed_wholes(&mut self, waiting: &[Pending], whole: &[RealVar]) -> Outcome<Vec<Unknown>> {
        let awaited: Vec<Word> = waiting.iter().map(|pending| pending.parts()[0]).collect();
        let awaited: Vec<Unknown> = self.keys(&awaited)?.into_iter().filter_map(Key::unknown).collect();
        let mut needed = Vec::new();
        for &unknown in &awaited {
            needed.extend(self.can_branch_on(unknown, whole)?.then_some(unknown));
        }
        if needed.is_empty() {
            let mut reach = Reach::default();
            let parts: Vec<Word> = waiting.iter().flat_map(|pending| pending.parts()).collect();
            self.store.spread(&mut reach, awaited)?;
            let others = self.keys(&parts)?;
            self.store.spread(&mut reach, others.into_iter().filter_map(Key::unknown))?;
            for &unknown in reach.unknowns() {
                if self.can_branch_on(unknown, whole)? {
                    return Ok(vec![unknown]);
                }
            }
        }
        Ok(needed)
    }

    fn can_branch_on(&mut self, unknown: Unknown, whole: &[RealVar]) -> Outcome<bool> {
        Ok(match unknown {
            Unknown::Real(real) => whole.contains(&real),
            Unknown::Int(_) => self.store.range(unknown).map(|range| range.lower.and(range.upper).is_some())?,
        })
    }

    fn real_for(&mut self, unknown: Unknown) -> Outcome<RealVar> {
        match unknown {
            Unknown::Real(real) => Ok(real),
            Unknown::Int(int) => Ok(self.solvers().exact_real(int)?),
        }
    }

    /// Gives each variable on the path its value there, and leaves the other values for later. `bound` is nil, or what
    /// those cost at least.
    pub(super) fn dive(&mut self, task: Word, bound: Word, path: Word) -> Step {
        if path == Word::NIL {
            return self.descend(task);
        }
        let [variable, value, rest] = self.heap.record(path);
        for is_above in [true, false] {
            self.or_else(Native::StepAside, &[task, bound, variable, value, Word::truth(is_above)]);
        }
        self.then(Native::Dive, &[task, bound, rest]);
        self.post(variable, Relation::Equal, value, Sort::Real).map(|()| Next::SUCCEED)
    }

    pub(super) fn step_aside(&mut self, task: Word, bound: Word, [variable, value]: [Word; 2], is_above: bool) -> Step {
        if bound != Word::NIL {
            let bound = self.exact(bound)?;
            fail_unless(self.descent()?.incumbent.is_improved_by(&bound))?;
        }
        let (relation, step) = if is_above { (Relation::GreaterOrEqual, 1) } else { (Relation::LessOrEqual, -1) };
        let next = self.heap.rational(&(self.exact(value)? + Rational::from(step)));
        self.post(variable, relation, next, Sort::Real)?;
        self.descend(task)
    }

    /// The search is over. Goals that wake as the wholes are bound must take a branch on which the optimum is reached.
    pub(super) fn descended(&mut self, objective: Word, wholes: Word) -> Step {
        self.fences.pop();
        let Descent { aim, mut incumbent, .. } = self.descents.pop().ok_or(Stop::Fail)?;
        let (least, values) = incumbent.take().ok_or(Halt::FAIL)?;
        let optimum = self.heap.rational(&aim.signed(least));
        if wholes == Word::NIL {
            return Ok(Next::Return(optimum));
        }
        let height = self.fence(Native::Unfence, &[Word::NIL]);
        self.then(Native::Commit, &[Word::index(height)]);
        self.then(Native::Reached, &[optimum]);
        self.then(Native::OptimiseReals, &[Word::truth(aim == Aim::Maximum), objective, Word::NIL]);
        self.bind_wholes(wholes, &values).map(|()| Next::SUCCEED)
    }
}
