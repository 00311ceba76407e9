//! Bridges that accept a real near their integer.
//!
//! M5 then has a choice, and choosing loses the other values. So it is put off until an answer is due, and what a
//! tolerance accepts does not depend on the order of the conditions.

use super::settle::Trigger;
use crate::real::Shape;
use crate::store::Store;
use crate::store::tables::{Link, LinkKind};
use crate::sums::{difference, offset};
use crate::{IntVar, Outcome, RealLinear, RealVar, Relation, Stop};

impl Store {
    /// The real is tied to an exact mirror of the integer, so that all that holds of exact bridges still does.
    pub(super) fn add_near_bridge(&mut self, int: IntVar, real: RealVar) -> Outcome {
        if self.tables.reals.value(real).is_some() {
            return self.apply_if_known(LinkKind::Near, int, real).map(drop);
        }
        self.link(LinkKind::Near, int, real);
        let mut distance: RealLinear = match self.fd.value(int) {
            Some(value) => offset(real, value.into()),
            None => {
                let mirror = self.real_of(int).unwrap_or_else(|| self.new_real());
                self.join(LinkKind::Mirror, int, mirror)?;
                difference(real, mirror)
            }
        };
        let exact = distance.constant.clone();
        self.connect(&Shape::Linear(distance.clone(), Relation::Equal), false);
        distance.constant = &exact - &self.tolerance;
        self.post_shape(Shape::Linear(distance.clone(), Relation::LessOrEqual), true)?;
        distance.constant = &exact + &self.tolerance;
        self.post_shape(Shape::Linear(distance, Relation::GreaterOrEqual), true)
    }

    /// M5, for a link whose integer has just become fixed. Labeling cannot put it off where something waits for the real,
    /// or it would prune nothing.
    pub(super) fn choose_real(&mut self, link: Link, trigger: Trigger) -> Outcome {
        if trigger == Trigger::Search && self.is_awaited(link.real) { self.make_exact(link) } else { Ok(()) }
    }

    /// Whether `choose_reals` may have anything to do.
    #[inline]
    pub fn has_near_bridges(&self) -> bool {
        self.tables.is_cooperating() && !self.tolerance.is_zero()
    }

    /// M5, for all that were put off.
    pub fn choose_reals(&mut self) -> Outcome {
        self.perform(Trigger::Search, (), |store, ()| {
            (0..store.tables.links.all().len()).try_for_each(|index| match store.tables.links.all()[index] {
                link if link.kind == LinkKind::Near => store.make_exact(link),
                _ => Ok(()),
            })
        })
    }

    pub fn has_waiting_products(&self) -> bool {
        self.tables.reals.constraints().any(|it| !it.source.hidden && matches!(it.shape, Shape::Product { .. }))
    }

    /// Whether something may be unable to run until the real has a value.
    fn is_awaited(&self, real: RealVar) -> bool {
        self.tables.is_watched(real) || self.has_waiting_products()
    }

    /// If the real cannot be its integer exactly, it stays near it, unless that would leave something undecided.
    fn make_exact(&mut self, link: Link) -> Outcome {
        let (Some(value), None) = (self.fd.value(link.int), self.tables.reals.value(link.real)) else { return Ok(()) };
        let (before, must_be_exact) = (self.mark(), self.is_awaited(link.real));
        match self.int_is_fixed(Link { kind: LinkKind::Bridge, ..link }, value) {
            Err(Stop::Fail) if !must_be_exact => {
                self.undo(before);
                self.journal.blame(None);
                Ok(())
            }
            outcome => outcome,
        }
    }
}
