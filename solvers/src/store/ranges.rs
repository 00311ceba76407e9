//! Live projection from the store R: an integer is narrowed to the range that the simplex finds for its real.
//!
//! A range costs two linear programs, so how many are taken depends on the size of the component. It never depends on
//! anything that undoing keeps: the same decisions must always lead to the same domains.

use super::bridges::saturate;
use super::settle::Occasion;
use super::sums::offset;
use super::tables::Component;
use super::{Residual, Rule, Store};
use crate::fd::{Constraint, INFINITY};
use crate::real::Extreme;
use crate::{IntVar, Outcome, RealVar, Relation, Test};

/// The most bridges times terms for which all ranges are taken after each decision,
const SURVEYED_IN_SEARCH: u64 = 128;
/// after each constraint,
const SURVEYED_ON_POSTING: u64 = 2048;
/// and each time that the component has doubled.
const SURVEYED_ON_DOUBLING: u64 = 1 << 16;
/// Where FD has every constraint, trying this many values is no dearer than taking a range.
const FEW_VALUES: u64 = 16;

impl Component {
    fn survey_cost(self) -> u64 {
        u64::from(self.bridges) * u64::from(self.weight)
    }

    fn is_worth_surveying(self, occasion: Occasion, has_grown: bool) -> bool {
        let is_news = self.unprojected > 0 || has_grown || occasion == Occasion::Domain;
        let limit = match occasion {
            Occasion::Search => SURVEYED_IN_SEARCH,
            _ if self.weight / 2 >= self.surveyed_weight => SURVEYED_ON_DOUBLING,
            _ => SURVEYED_ON_POSTING,
        };
        is_news && (1..=limit).contains(&self.survey_cost())
    }
}

impl Store {
    /// Takes the ranges in the components that have changed.
    pub(super) fn survey(&mut self, occasion: Occasion) -> Outcome {
        let grown = self.pending.grown.drain(..).map(|real| (real, true));
        let changed = grown.chain(self.pending.narrowed.drain(..).map(|real| (real, false)));
        let mut roots: Vec<RealVar> = changed
            .map(|(real, has_grown)| (self.tables.root(real), has_grown))
            .filter(|&(root, has_grown)| self.tables.real(root).component.is_worth_surveying(occasion, has_grown))
            .map(|(root, _)| root)
            .collect();
        roots.sort_unstable();
        roots.dedup();
        for root in roots {
            if occasion != Occasion::Search {
                let component = self.tables.component_mut(root);
                component.surveyed_weight = component.weight;
            }
            let bridged: Vec<RealVar> = self.tables.members(root).filter(|&real| self.int_of(real).is_some()).collect();
            bridged.into_iter().try_for_each(|real| self.take_range(real))?;
        }
        Ok(())
    }

    fn take_range(&mut self, real: RealVar) -> Outcome {
        let Some(int) = self.int_of(real) else { return Ok(()) };
        for test in [Test::AtLeast, Test::AtMost] {
            if self.fd.value(int).is_some() || self.pending.is_cautious {
                break;
            }
            let is_lower = test == Test::AtLeast;
            let old = if is_lower { self.fd.min(int) } else { self.fd.max(int) };
            let (reals, watchdog) = self.reals_mut();
            let sum = offset(real, 0.into());
            let extreme = if is_lower { reals.lowest(&sum, watchdog)? } else { reals.highest(&sum, watchdog)? };
            let Some(Extreme { value, strict }) = extreme else { continue };
            let value = saturate(&match (is_lower, strict) {
                (true, false) => value.ceil(),
                (true, true) => value.floor() + 1,
                (false, false) => value.floor(),
                (false, true) => value.ceil() - 1,
            });
            if value.abs() < INFINITY && old.is_none_or(|old| if is_lower { value > old } else { value < old }) {
                self.counted.projections += 1;
                let relation = if is_lower { Relation::GreaterOrEqual } else { Relation::LessOrEqual };
                let bound = || Constraint::Linear { sum: offset(int, value.into()), relation };
                self.record(Rule::PP, || Residual::Int(bound()));
                self.post_hidden_int(bound())?;
            }
        }
        Ok(())
    }

    /// Labeling needs bounds, so those of unbounded variables are taken whatever they cost. Tells whether any came.
    pub(super) fn bound_integers(&mut self, ints: &[IntVar]) -> Outcome<bool> {
        let linked = self.tables.links.iter().map(|link| link.int).filter(|_| ints.is_empty());
        let unbounded: Vec<IntVar> =
            ints.iter().copied().chain(linked).filter(|&int| self.fd.size(int).is_none()).collect();
        self.perform(Occasion::Search, &unbounded[..], |store, ints| {
            ints.iter().try_for_each(|&int| match store.real_of(int) {
                Some(real) if store.fd.size(int).is_none() => store.take_range(real),
                _ => Ok(()),
            })
        })?;
        Ok(unbounded.iter().any(|&int| self.fd.size(int).is_some()))
    }

    /// A variable gets its range when labeling comes to it. R is convex, so it then admits every value in between.
    /// Tells whether the domain shrank.
    pub(super) fn narrow_to_range(&mut self, int: IntVar) -> Outcome<bool> {
        let Some(real) = self.real_of(int).filter(|_| self.tables.focus != Some(int)) else { return Ok(false) };
        let (component, size) = (self.tables.component(real), self.fd.size(int));
        let few = if component.unprojected > 0 { 2 } else { FEW_VALUES };
        if component.weight == 0 || size.is_some_and(|size| size <= few) {
            return Ok(false);
        }
        self.tables.set_focus(int);
        self.perform(Occasion::Search, real, Self::take_range)?;
        Ok(self.fd.size(int) != size)
    }
}
