//! Optimisation-based bound tightening (Quesada and Grossmann, 1993), as the live projection from the store R: an integer
//! is narrowed to the range that the simplex finds for its real.
//!
//! A range costs two linear programs, so how many are taken depends on the size of the component. It never depends on
//! anything that undoing keeps: the same decisions must always lead to the same domains.

use super::settle::Trigger;
use crate::fd::{Constraint, INFINITY};
use crate::real::Extreme;
use crate::real::Shape;
use crate::store::parameters::Parameters;
use crate::store::tables::{Component, Tables};
use crate::store::{Residual, Rule, Store};
use crate::sums::offset;
use crate::sums::saturate;
use crate::{IntVar, Outcome, RealVar, Relation, Test};

fn is_worth_tightening(component: Component, trigger: Trigger, has_grown: bool, parameters: &Parameters) -> bool {
    let may_have_news = component.unprojected > 0 || has_grown || trigger == Trigger::Domain;
    let limit = match trigger {
        Trigger::Search => parameters.tightening_in_search,
        _ if component.weight / 2 >= component.tightened_weight => parameters.tightening_on_doubling,
        _ => parameters.tightening_on_posting,
    };
    may_have_news && (1..=limit).contains(&(u64::from(component.bridges) * u64::from(component.weight)))
}

impl Store {
    /// Notes a new constraint of R. It `is_projected` if FD has one that says as much.
    pub(super) fn connect(&mut self, shape: &Shape, is_projected: bool) {
        if !self.is_live() {
            return;
        }
        let Tables { reals, components, .. } = self.tables.change();
        let mut open = shape.variables().filter(|&real| reals.value(real).is_none());
        let Some(first) = open.next() else { return };
        let mut terms = 1;
        for real in open {
            components.unite(first, real);
            terms += 1;
        }
        if terms > 1 || !is_projected {
            let component = components.change(first);
            component.weight = component.weight.saturating_add(if terms > 1 { terms } else { 0 });
            component.unprojected += u32::from(!is_projected);
        }
        self.pending.grown.push(first);
    }

    pub(super) fn count_bridge(&mut self, real: RealVar) {
        self.tables.change().components.change(real).bridges += 1;
        self.pending.grown.push(real);
    }

    #[inline]
    pub(super) fn note_narrowed(&mut self, real: RealVar) {
        if self.is_live() {
            self.pending.narrowed.push(real);
        }
    }

    /// Takes the ranges in the components that have changed.
    pub(super) fn tighten_components(&mut self, trigger: Trigger) -> Outcome {
        let components = &self.tables.components;
        let grown = self.pending.grown.drain(..).map(|real| (real, true));
        let changed = grown.chain(self.pending.narrowed.drain(..).map(|real| (real, false)));
        let mut roots: Vec<RealVar> = changed
            .filter(|&(real, has_grown)| is_worth_tightening(components.of(real), trigger, has_grown, &self.parameters))
            .map(|(real, _)| components.root(real))
            .collect();
        roots.sort_unstable();
        roots.dedup();
        for root in roots {
            if trigger != Trigger::Search {
                let component = self.tables.change().components.change(root);
                component.tightened_weight = component.weight;
            }
            let bridged: Vec<RealVar> =
                self.tables.components.members(root).filter(|&real| self.int_of(real).is_some()).collect();
            bridged.into_iter().try_for_each(|real| self.take_range(real))?;
        }
        Ok(())
    }

    fn take_range(&mut self, real: RealVar) -> Outcome {
        let Some(int) = self.int_of(real) else { return Ok(()) };
        for test in [Test::AtLeast, Test::AtMost] {
            if self.fd.value(int).is_some() || self.pending.skips_projection {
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
    pub(in crate::store) fn bound_integers(&mut self, ints: &[IntVar]) -> Outcome<bool> {
        let linked = self.tables.links.all().iter().map(|link| link.int).filter(|_| ints.is_empty());
        let unbounded: Vec<IntVar> =
            ints.iter().copied().chain(linked).filter(|&int| self.fd.size(int).is_none()).collect();
        self.perform(Trigger::Search, &unbounded[..], |store, ints| {
            ints.iter().try_for_each(|&int| match store.real_of(int) {
                Some(real) if store.fd.size(int).is_none() => store.take_range(real),
                _ => Ok(()),
            })
        })?;
        Ok(unbounded.iter().any(|&int| self.fd.size(int).is_some()))
    }

    /// A variable gets its range when labeling comes to it. R is convex, so it then admits every value in between.
    /// Tells whether the domain shrank.
    pub(in crate::store) fn narrow_to_range(&mut self, int: IntVar) -> Outcome<bool> {
        let Some(real) = self.real_of(int).filter(|_| self.tables.focus != Some(int)) else { return Ok(false) };
        let (component, size) = (self.tables.components.of(real), self.fd.size(int));
        let few = if component.unprojected > 0 { 2 } else { self.parameters.few_values };
        if component.weight == 0 || size.is_some_and(|size| size <= few) {
            return Ok(false);
        }
        self.tables.change().focus = Some(int);
        self.perform(Trigger::Search, real, Self::take_range)?;
        Ok(self.fd.size(int) != size)
    }
}
