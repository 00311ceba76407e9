//! Bridges that accept a real near their integer.
//!
//! M5 then has a choice, and choosing loses the other values. So it is put off while search could still need them.

use super::Store;
use super::settle::Occasion;
use super::sums::{difference, offset};
use super::tables::{Kind, Link};
use crate::real::Shape;
use crate::{IntVar, Outcome, RealLinear, RealVar, Relation, Stop};

impl Store {
    /// The real is tied to an exact mirror of the integer, so that all that holds of exact bridges still does.
    pub(super) fn add_near_bridge(&mut self, int: IntVar, real: RealVar) -> Outcome {
        if self.reals.value(real).is_some() {
            return self.apply_if_known(Kind::Near, int, real).map(drop);
        }
        self.link(Kind::Near, int, real);
        let mut distance: RealLinear = match self.fd.value(int) {
            Some(value) => {
                self.pending.loose.push(self.tables.links.len() as u32 - 1);
                offset(real, value.into())
            }
            None => {
                let mirror = self.real_of(int).unwrap_or_else(|| self.new_real());
                self.join(Kind::Mirror, int, mirror)?;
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

    /// M5, for a link whose integer has just become fixed.
    pub(super) fn choose_real(&mut self, index: u32, occasion: Occasion) -> Outcome {
        let link = self.tables.links[index as usize];
        match occasion {
            // A real that is still being described may yet turn out to be only near its integer.
            Occasion::Reals => Ok(()),
            Occasion::Search if !self.is_awaited(link.real) => Ok(()),
            _ => self.make_exact(link),
        }
    }

    /// M5, for all that were put off, once labeling is over.
    pub(super) fn choose_all_reals(&mut self) -> Outcome {
        self.perform(Occasion::Search, (), |store, ()| {
            (0..store.tables.links.len()).try_for_each(|index| match store.tables.links[index] {
                link if link.kind == Kind::Near => store.make_exact(link),
                _ => Ok(()),
            })
        })
    }

    /// Whether something may be unable to run until the real has a value.
    fn is_awaited(&self, real: RealVar) -> bool {
        let mut visible = self.reals.constraints().filter(|constraint| !constraint.source.hidden);
        self.tables.real(real).watched || visible.any(|constraint| matches!(constraint.shape, Shape::Product { .. }))
    }

    /// If the real cannot be its integer exactly, it stays near it, unless that would leave something undecided.
    fn make_exact(&mut self, link: Link) -> Outcome {
        let (Some(value), None) = (self.fd.value(link.int), self.reals.value(link.real)) else { return Ok(()) };
        let (before, must_be_exact) = (self.mark(), self.is_awaited(link.real));
        match self.int_is_fixed(Link { kind: Kind::Bridge, ..link }, value) {
            Err(Stop::Fail) if !must_be_exact => {
                self.undo(before);
                self.journal.acquit();
                Ok(())
            }
            outcome => outcome,
        }
    }
}
