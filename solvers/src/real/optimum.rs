//! Infima, suprema and ranges.

use super::guide::Guide;
use super::log::Shape;
use super::row::{Id, Row};
use super::simplex::Optimum;
use super::tableau::{Side, State};
use super::{RealLinear, RealVar, Reals};
use crate::{Outcome, Rational, Relation, Stop, Watchdog};

/// The steps that the exact simplex gets before floating point is tried.
const SHORT_DESCENT: u64 = 500;

/// One end of the values that an expression can take.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extreme {
    pub value: Rational,
    /// The value is approached and never taken.
    pub strict: bool,
}

/// An end is `None` where there is no limit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RealRange {
    pub lower: Option<Extreme>,
    pub upper: Option<Extreme>,
}

impl Reals {
    /// The infimum. It binds nothing, and the solver stays usable when the objective is unbounded or non-linear.
    pub fn minimize(&mut self, objective: &RealLinear, watchdog: &mut Watchdog) -> Outcome<Rational> {
        let row = Row::from(objective);
        if self.products_bear_on(&row, watchdog)? {
            return Err(Stop::NonLinearObjective);
        }
        self.infimum(&row, watchdog)?.ok_or(Stop::UnboundedObjective)
    }

    /// The exact range of a sum under the linear constraints; waiting products are left out of account.
    pub fn range(&mut self, sum: &RealLinear, watchdog: &mut Watchdog) -> Outcome<RealRange> {
        Ok(RealRange { lower: self.lowest(sum, watchdog)?, upper: self.highest(sum, watchdog)? })
    }

    pub fn range_of(&mut self, variable: RealVar, watchdog: &mut Watchdog) -> Outcome<RealRange> {
        let row = Row::variable(variable.0);
        let lower = self.extreme(row.clone(), Side::Lower, watchdog)?;
        Ok(RealRange { lower, upper: self.extreme(row, Side::Upper, watchdog)? })
    }

    /// The lower end of [`Reals::range`], for half the work.
    pub fn lowest(&mut self, sum: &RealLinear, watchdog: &mut Watchdog) -> Outcome<Option<Extreme>> {
        self.extreme(sum.into(), Side::Lower, watchdog)
    }

    pub fn highest(&mut self, sum: &RealLinear, watchdog: &mut Watchdog) -> Outcome<Option<Extreme>> {
        self.extreme(sum.into(), Side::Upper, watchdog)
    }

    /// The bounds put on the variable itself: no work, and perhaps wider than its range.
    pub fn bounds(&self, variable: RealVar) -> RealRange {
        let end = |side| match self.value(variable) {
            Some(value) => Some(Extreme { value: value.clone(), strict: false }),
            None => {
                let bound = self.tableau[variable.0].bound(side)?;
                Some(Extreme { value: bound.at.real.clone(), strict: bound.strict })
            }
        };
        RealRange { lower: end(Side::Lower), upper: end(Side::Upper) }
    }

    /// The variable's value at the current point, which is a solution or a limit of solutions.
    pub fn sample(&mut self, variable: RealVar, watchdog: &mut Watchdog) -> Outcome<Rational> {
        Ok(match &self.tableau[variable.0].state {
            State::Fixed(value) => value.clone(),
            State::Parameter | State::Basic(_) => self.tableau[variable.0].value.real.clone(),
            State::Defined(row, _) => {
                self.tableau.evaluate(&self.expander.expand(row.clone(), &self.tableau, watchdog)?).real
            }
        })
    }

    pub(super) fn extreme(&mut self, row: Row, side: Side, watchdog: &mut Watchdog) -> Outcome<Option<Extreme>> {
        let row = if side == Side::Upper { row.negated() } else { row };
        let Some(value) = self.infimum(&row, watchdog)? else { return Ok(None) };
        let is_closed = self.tableau.strict_bounds + self.log.non_convex == 0;
        let strict = !is_closed && !self.admits(row.minus(&value), Relation::Equal, watchdog)?;
        Ok(Some(Extreme { value: if side == Side::Upper { -value } else { value }, strict }))
    }

    /// The pivots are taken back, so the rows stay as sparse as they were.
    fn infimum(&mut self, objective: &Row, watchdog: &mut Watchdog) -> Outcome<Option<Rational>> {
        let mut optimum = self.probe(|reals| reals.descend(objective, SHORT_DESCENT, watchdog))?;
        if optimum == Optimum::Unfinished {
            if let Some(mut guide) = Guide::new(self.program(objective, &[], watchdog)?.0, watchdog)? {
                let infimum = guide.infimum(watchdog)?;
                self.pivots += guide.pivots();
                if infimum.is_some() {
                    return Ok(infimum);
                }
            }
            optimum = self.probe(|reals| reals.descend(objective, u64::MAX, watchdog))?;
        }
        Ok(optimum.value())
    }

    /// Whether an equation or an inequality agrees with the linear constraints.
    pub(super) fn admits(&mut self, row: Row, relation: Relation, watchdog: &mut Watchdog) -> Outcome<bool> {
        let outcome = self
            .probe(|reals| reals.settle_after(watchdog, |reals, watchdog| reals.impose(row, relation, None, watchdog)));
        Ok(unless_failed(outcome)?.is_some())
    }

    /// Does `work` without waking products, and takes it back.
    pub(super) fn probe<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (mark, was_probing) = (self.mark(), std::mem::replace(&mut self.probing, true));
        let result = work(self);
        self.undo(mark);
        self.probing = was_probing;
        result
    }

    /// The given parameters and all that inequalities link to them, then the basic variables over those; both sorted.
    pub(super) fn component(&mut self, seeds: impl Iterator<Item = Id>) -> (Vec<Id>, Vec<Id>) {
        let mut seen = hashbrown::HashSet::new();
        let mut parameters: Vec<Id> = seeds.filter(|&id| seen.insert(id)).collect();
        let mut basics = Vec::new();
        let mut next = 0;
        while let Some(&parameter) = parameters.get(next) {
            next += 1;
            let (users, variables) = self.tableau.users(parameter);
            for &user in users {
                if let State::Basic(row) = &variables[user as usize].state
                    && seen.insert(user)
                {
                    basics.push(user);
                    parameters.extend(row.variables().filter(|&id| seen.insert(id)));
                }
            }
        }
        parameters.sort_unstable();
        basics.sort_unstable();
        (parameters, basics)
    }

    /// Whether a waiting product names anything that is linked to the row.
    pub(super) fn products_bear_on(&mut self, row: &Row, watchdog: &mut Watchdog) -> Outcome<bool> {
        if self.log.non_convex == 0 {
            return Ok(false);
        }
        let row = self.expander.expand(row.clone(), &self.tableau, watchdog)?;
        let (linked, _) = self.component(row.variables());
        let is_product = |shape: &Shape| matches!(shape, Shape::Product { .. });
        let entries = self.log.entries().iter().filter(|entry| !entry.constraint.source.hidden);
        for entry in entries.filter(|entry| is_product(&entry.constraint.shape) && entry.is_live(&self.tableau)) {
            for sum in entry.constraint.shape.sums() {
                let expanded = self.expander.expand(sum.into(), &self.tableau, watchdog)?;
                if expanded.variables().any(|id| linked.binary_search(&id).is_ok()) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// Turns failure into `None`, and lets errors through.
pub(super) fn unless_failed<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(Stop::Fail) => Ok(None),
        other => other.map(Some),
    }
}
