//! Constraints of R that are to be projected to FD once their variables have bridges.

use super::links::Links;
use super::slots::Slots;
use crate::real::Shape;
use crate::{Origin, Rational, RealVar, Relation};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct WaitingId(u32);

#[derive(Clone, Copy, Default, PartialEq)]
struct Progress {
    /// How many of its variables have neither a bridge nor a value.
    missing: u32,
    is_projected: bool,
}

/// An entry in a real's list of the constraints that wait for it.
#[derive(Clone, Copy)]
struct Waiter {
    id: WaitingId,
    next: Option<u32>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct WaitingMark {
    constraints: u32,
    progress: u32,
    waiters: u32,
    first_waiters: u32,
}

#[derive(Default)]
pub(crate) struct Waiting {
    constraints: Vec<(Shape, Origin)>,
    progress: Slots<Progress>,
    waiters: Vec<Waiter>,
    /// By real.
    first_waiters: Slots<Option<u32>>,
    heap_bytes: usize,
}

fn bytes_of(shape: &Shape) -> usize {
    let terms = shape.sums().flat_map(|sum| &sum.terms);
    terms.map(|term| size_of::<(Rational, RealVar)>() + term.0.heap_bytes()).sum()
}

impl Waiting {
    /// Makes a constraint wait for those of its reals that have no integer. Gives its id if it may be ready already.
    pub fn add(&mut self, shape: Shape, origin: Origin, links: &Links) -> Option<WaitingId> {
        let id = WaitingId(self.constraints.len() as u32);
        let mut missing: Vec<_> = shape.variables().filter(|&real| links.int_equal_to(real).is_none()).collect();
        missing.sort_unstable();
        missing.dedup();
        self.progress.set(id.0, Progress { missing: missing.len() as u32, is_projected: false });
        for real in missing {
            let next = self.first_waiters.change(real.0).replace(self.waiters.len() as u32);
            self.waiters.push(Waiter { id, next });
        }
        self.heap_bytes += bytes_of(&shape);
        self.constraints.push((shape, origin));
        self.may_be_ready(id).then_some(id)
    }

    /// `None` once it has been projected.
    pub fn get(&self, id: WaitingId) -> Option<&(Shape, Origin)> {
        (!self.progress.get(id.0).is_projected).then(|| &self.constraints[id.0 as usize])
    }

    pub fn set_projected(&mut self, id: WaitingId) {
        self.progress.change(id.0).is_projected = true;
    }

    #[inline]
    pub fn is_awaited(&self, real: RealVar) -> bool {
        self.first_waiters.get(real.0).is_some()
    }

    /// Notes that a real has a bridge or a value, and adds to `ready` the constraints that may have waited just for it.
    pub fn release(&mut self, real: RealVar, ready: &mut Vec<WaitingId>) {
        let mut next = self.first_waiters.get(real.0);
        self.first_waiters.set(real.0, None);
        while let Some(index) = next {
            let waiter = self.waiters[index as usize];
            next = waiter.next;
            self.progress.change(waiter.id.0).missing -= 1;
            ready.extend(self.may_be_ready(waiter.id).then_some(waiter.id));
        }
    }

    /// By SB, an equation may give its last variable a bridge.
    fn may_be_ready(&self, id: WaitingId) -> bool {
        self.get(id).is_some_and(|(shape, _)| match *shape {
            Shape::Linear(_, relation) => self.progress.get(id.0).missing <= u32::from(relation == Relation::Equal),
            Shape::Product { .. } => true,
        })
    }

    pub(super) fn mark(&self) -> WaitingMark {
        WaitingMark {
            constraints: self.constraints.len() as u32,
            progress: self.progress.mark(),
            waiters: self.waiters.len() as u32,
            first_waiters: self.first_waiters.mark(),
        }
    }

    #[inline]
    pub(super) fn undo(&mut self, mark: WaitingMark) {
        self.progress.undo(mark.progress);
        self.first_waiters.undo(mark.first_waiters);
        self.truncate(mark);
    }

    #[inline]
    fn truncate(&mut self, mark: WaitingMark) {
        self.waiters.truncate(mark.waiters as usize);
        while self.constraints.len() > mark.constraints as usize
            && let Some((shape, _)) = self.constraints.pop()
        {
            self.heap_bytes -= bytes_of(&shape);
        }
    }

    /// Removes the constraints that are newer than the mark, and gives those that are still to be projected.
    pub(super) fn take_since(&mut self, mark: WaitingMark) -> Vec<(Shape, Origin)> {
        let new = mark.constraints..self.constraints.len() as u32;
        let unprojected = new.filter_map(|id| self.get(WaitingId(id)).cloned()).collect();
        self.progress.retain_since(mark.progress, |id, _| id < mark.constraints);
        // A real that has been released stays so.
        self.first_waiters.retain_since(mark.first_waiters, |_, first| first.is_none());
        self.truncate(mark);
        unprojected
    }

    pub(super) fn bytes(&self) -> usize {
        let lists = size_of_val(&self.constraints[..]) + size_of_val(&self.waiters[..]);
        lists + self.heap_bytes + self.progress.bytes() + self.first_waiters.bytes()
    }
}
