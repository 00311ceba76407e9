//! The best solution so far. A candidate becomes it only after an exact check.

use hashbrown::HashSet;

use super::callback::Callback;
use super::model::Model;
use crate::lp::{Parameters, Range, Verdict, solve};
use crate::{Outcome, Rational, Stop};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    pub cost: Rational,
    /// By column. The continuous ones are at an optimum for the rows alone.
    pub point: Vec<Rational>,
}

#[derive(Clone, Debug)]
pub(super) struct Incumbent {
    /// Only what is cheaper is wanted. It may have come from outside.
    cost: Option<Rational>,
    /// The same on the relaxation's scale: nothing above it is wanted.
    cutoff: f64,
    /// Roughly, for the heuristics.
    point: Option<Vec<f64>>,
    unreported: Option<Solution>,
    /// The values of the integers that have been judged.
    judged: HashSet<Vec<Rational>>,
    work: u64,
}

impl Incumbent {
    pub fn new(point: Option<Vec<f64>>) -> Self {
        Self { cost: None, cutoff: f64::INFINITY, point, unreported: None, judged: HashSet::new(), work: 0 }
    }

    pub fn cost(&self) -> Option<&Rational> {
        self.cost.as_ref()
    }

    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    pub fn point(&self) -> Option<&[f64]> {
        self.point.as_deref()
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn bytes(&self) -> usize {
        self.judged.len() * self.judged.iter().next().map_or(0, |values| 32 + size_of_val(&values[..]))
    }

    pub fn take_unreported(&mut self) -> Option<Solution> {
        self.unreported.take()
    }

    pub fn demand_below(&mut self, model: &Model, cost: Rational) {
        if self.is_better(&cost) {
            (self.cutoff, self.cost) = (model.cutoff_for(&cost), Some(cost));
        }
    }

    fn is_better(&self, cost: &Rational) -> bool {
        self.cost.as_ref().is_none_or(|best| cost < best)
    }

    /// Judges values for the integers, which are within their bounds. Afterwards nothing with them is wanted.
    pub fn offer(
        &mut self,
        model: &Model,
        values: Vec<Rational>,
        parameters: &Parameters,
        callback: &mut dyn Callback,
    ) -> Outcome {
        if self.judged.contains(&values) {
            return Ok(());
        }
        let program = model.program();
        self.work += 40 * program.rows().entries().len() as u64;
        if values.len() == model.columns() {
            callback.watchdog().spend(program.rows().entries().len() as u64 / 8)?;
            if program.is_satisfied_by(&values) {
                self.accept(model, Some(program.cost_of(&values)), values.clone(), callback)?;
            }
        } else {
            let mut fixed = program.clone();
            for (&column, value) in model.integers().iter().zip(&values) {
                fixed.set_bounds(column, program.bounds()[column].intersection(&Range::point(value.clone())));
            }
            self.work += 200 * program.rows().entries().len() as u64;
            let (cost, point) = match solve(&fixed, parameters, callback.watchdog())? {
                Verdict::Optimal(optimum) if self.is_better(&optimum.cost) => (Some(optimum.cost), Some(optimum.point)),
                Verdict::Unbounded(point) => (None, Some(point)),
                _ => (None, None),
            };
            if let Some(point) = point {
                self.accept(model, cost, (0..model.columns()).map(|column| point.get(column)).collect(), callback)?;
            }
        }
        self.judged.insert(values);
        Ok(())
    }

    /// For a point that satisfies the program exactly, and is best for its integers.
    fn accept(
        &mut self,
        model: &Model,
        linear: Option<Rational>,
        point: Vec<Rational>,
        callback: &mut dyn Callback,
    ) -> Outcome {
        if linear.as_ref().is_some_and(|cost| !self.is_better(cost)) {
            return Ok(());
        }
        let values: Vec<_> = model.integers().iter().map(|&column| point[column].clone()).collect();
        match callback.cost(&values, linear.as_ref()) {
            Ok(cost) if self.is_better(&cost) => {
                self.demand_below(model, cost.clone());
                self.point = Some(point.iter().map(Rational::to_f64).collect());
                self.unreported = Some(Solution { cost, point });
            }
            Ok(_) | Err(Stop::Fail) => {}
            Err(stop) => return Err(stop),
        }
        Ok(())
    }
}
