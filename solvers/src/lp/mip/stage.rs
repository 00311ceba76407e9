//! A search from one start or restart, with the way back from its presolved program to the caller's.

use super::callback::Callback;
use super::incumbent::{Incumbent, Solution};
use super::model::Model;
use super::search::{Event, Search};
use super::subproblem::Subproblem;
use crate::lp::presolve::{Fate, Keep, Postsolve, Reduced, presolve};
use crate::lp::program::Kind;
use crate::lp::safe::{Combination, Inequality};
use crate::lp::{Parameters, Program, Range};
use crate::{Outcome, Rational, Stop, Watchdog};

pub(super) struct Stage {
    search: Search,
    /// The first presolve's is first.
    postsolves: Vec<Postsolve>,
    /// The caller's costs less the search's.
    offset: Rational,
    /// With lazy constraints, by the caller's integer: its place among the search's, or its value.
    integers: Vec<Result<usize, Rational>>,
}

/// The caller's callback, in the terms of the presolved program.
struct Translated<'a> {
    callback: &'a mut dyn Callback,
    integers: &'a [Result<usize, Rational>],
    offset: &'a Rational,
}

impl Callback for Translated<'_> {
    fn watchdog(&mut self) -> &mut Watchdog {
        self.callback.watchdog()
    }

    fn has_lazy_constraints(&self) -> bool {
        self.callback.has_lazy_constraints()
    }

    fn narrow(&mut self, ranges: &mut [Range]) -> Outcome {
        let own = |it: &Result<usize, Rational>| it.clone().map_or_else(Range::point, |place| ranges[place].clone());
        let mut all: Vec<Range> = self.integers.iter().map(own).collect();
        self.callback.narrow(&mut all)?;
        for (integer, range) in self.integers.iter().zip(all) {
            match integer {
                Ok(place) => ranges[*place] = range.whole(),
                Err(value) if range.contains(value) => {}
                Err(_) => return Err(Stop::Fail),
            }
        }
        Ok(())
    }

    fn cost(&mut self, values: &[Rational], linear: Option<&Rational>) -> Outcome<Rational> {
        let own = |it: &Result<usize, Rational>| it.clone().map_or_else(|value| value, |place| values[place].clone());
        let all: Vec<Rational> = self.integers.iter().map(own).collect();
        Ok(self.callback.cost(&all, linear.map(|cost| cost + self.offset).as_ref())? - self.offset)
    }
}

fn unless_failed<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    if matches!(outcome, Err(Stop::Fail)) { Ok(None) } else { outcome.map(Some) }
}

impl Stage {
    /// `None` if presolve finds that there is no solution.
    pub fn first(
        program: &Program,
        kinds: &[Kind],
        parameters: &Parameters,
        is_heuristic: bool,
        callback: &mut dyn Callback,
    ) -> Outcome<Option<Self>> {
        let keep = if callback.has_lazy_constraints() { Keep::Integers } else { Keep::Optimum };
        let reduced = unless_failed(presolve(program, kinds, keep, callback.watchdog()))?;
        Ok(reduced.map(|Reduced { program, kinds: left, offset, postsolve }| {
            let model = Model::new(program, left);
            let place = |(fate, _): (Fate, _)| match fate {
                Fate::Kept(column) => Ok(model.integers().partition_point(|&other| other < column)),
                Fate::Fixed(value) => Err(value),
                Fate::Substituted => unreachable!("presolve keeps the integers"),
            };
            let fates = postsolve.fates().into_iter().zip(kinds);
            let integers = fates.filter(|it| keep == Keep::Integers && *it.1 == Kind::Integer).map(place).collect();
            let search = Search::new(Subproblem::new(model, parameters, is_heuristic), 0, f64::NEG_INFINITY);
            Self { search, postsolves: vec![postsolve], offset, integers }
        }))
    }

    /// The next stage, which inherits the cuts, the pseudo-costs and the bound.
    pub fn restart(&mut self, program: &Program, callback: &mut dyn Callback) -> Outcome<Option<Self>> {
        let old = self.search.subproblem();
        let reduced = unless_failed(presolve(program, old.model.kinds(), Keep::Optimum, callback.watchdog()))?;
        Ok(reduced.map(|Reduced { program, kinds, offset, postsolve }| {
            let mut sub = Subproblem::new(Model::new(program, kinds), &old.parameters, old.is_heuristic);
            let fates = postsolve.fates();
            let origins = || (0..fates.len()).filter(|&column| matches!(fates[column], Fate::Kept(_)));
            sub.incumbent = Incumbent::new(old.incumbent.point().map(|point| origins().map(|it| point[it]).collect()));
            let scale = (old.model.cost_unit() / sub.model.cost_unit()).to_f64();
            sub.pseudo_costs = old.pseudo_costs.inherited(origins(), scale);
            let mut combination = Combination::default();
            let carried = |cut: Inequality| carry(&cut, &fates, &sub.model, &mut combination);
            let cuts = old.relaxation.cuts().into_iter().filter_map(carried).collect();
            sub.relaxation.add_cuts(&sub.model, cuts);
            let least = old.model.least_cost(self.search.bound());
            let bound = least.map_or(f64::NEG_INFINITY, |least| sub.model.bound_for(&(least - &offset)));
            let search = Search::new(sub, self.postsolves.len(), bound);
            let mut postsolves = std::mem::take(&mut self.postsolves);
            postsolves.push(postsolve);
            Self { search, postsolves, offset: &self.offset + offset, integers: Vec::new() }
        }))
    }

    pub fn search(&self) -> &Search {
        &self.search
    }

    pub fn search_mut(&mut self) -> &mut Search {
        &mut self.search
    }

    pub fn step(&mut self, callback: &mut dyn Callback) -> Outcome<Event> {
        self.search.step(&mut Translated { callback, integers: &self.integers, offset: &self.offset })
    }

    /// Offers a point of the presolved program, and says whether it is now the best.
    pub fn offer(&mut self, point: &[Rational], callback: &mut dyn Callback) -> Outcome<bool> {
        let sub = self.search.subproblem_mut();
        let (before, values) =
            (sub.incumbent.cost().cloned(), sub.model.integers().iter().map(|&it| point[it].clone()));
        sub.offer_exactly(
            values.collect(),
            &mut Translated { callback, integers: &self.integers, offset: &self.offset },
        )?;
        Ok(sub.incumbent.cost() != before.as_ref())
    }

    pub fn demand_below(&mut self, cost: &Rational) {
        let sub = self.search.subproblem_mut();
        sub.incumbent.demand_below(&sub.model, cost - &self.offset);
    }

    pub fn take_solution(&mut self) -> Option<Solution> {
        let Solution { cost, point } = self.search.subproblem_mut().incumbent.take_unreported()?;
        let point = self.postsolves.iter().rev().fold(point, |point, postsolve| postsolve.point(&point));
        Some(Solution { cost: cost + &self.offset, point })
    }

    pub fn bound(&self, cutoff: Option<&Rational>) -> Option<Rational> {
        let bound = self.search.bound();
        let least = self.search.subproblem().model.least_cost(bound).map(|least| least + &self.offset);
        if bound == f64::INFINITY {
            cutoff.cloned()
        } else {
            least.map(|it| cutoff.into_iter().cloned().fold(it, Ord::min))
        }
    }
}

/// The cut over the columns that presolve has left, unless it names one that was substituted.
fn carry(cut: &Inequality, fates: &[Fate], model: &Model, combination: &mut Combination) -> Option<Inequality> {
    combination.reset(model.columns());
    combination.bound_mut().add(cut.bound);
    for &(column, entry) in &cut.terms {
        match &fates[column as usize] {
            Fate::Kept(place) => combination.entry_mut(*place as u32).add(entry),
            Fate::Fixed(value) => combination.bound_mut().add(-entry * value.to_f64()),
            Fate::Substituted => return None,
        }
    }
    let cut = combination.inequality(model.bounds(), 0.0).filter(|cut| cut.terms.len() > 1)?;
    let is_whole = cut.terms.iter().all(|&(column, entry)| model.is_integer()[column as usize] && entry.fract() == 0.0);
    is_whole.then(|| cut.rounded(1.0, model.bounds())).flatten().or(Some(cut))
}
