//! The propagation queue (Schulte and Stuckey, 2008): cheap constraints first, and within a cost in the order they were
//! woken.

use super::watches::Wake;
use crate::fd::domains::Events;
use crate::fd::model::ConstraintId;
use crate::fd::propagator::Cost;

/// The states of a constraint. They are numbers so that scheduling is a matter of setting a bit.
const IDLE: u8 = 0;
/// Waiting, or running.
const SCHEDULED: u8 = 1;
const SUBSUMED: u8 = 2;

/// A queue that always has room, because a constraint is in it at most once.
struct Ring {
    slots: Vec<ConstraintId>,
    head: usize,
    tail: usize,
}

impl Default for Ring {
    fn default() -> Self {
        Self { slots: vec![ConstraintId(0); 4], head: 0, tail: 0 }
    }
}

impl Ring {
    /// Takes no branch: whether a woken constraint is already waiting is hard to predict.
    #[inline(always)]
    fn push_if(&mut self, id: ConstraintId, wanted: bool) {
        let mask = self.slots.len() - 1;
        self.slots[self.tail & mask] = id;
        self.tail += usize::from(wanted);
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<ConstraintId> {
        (self.head != self.tail).then(|| {
            self.head += 1;
            self.slots[(self.head - 1) & (self.slots.len() - 1)]
        })
    }

    fn grow(&mut self) {
        // With every slot repeated, positions mean the same under the wider mask.
        self.slots.extend_from_within(..);
    }
}

#[derive(Default)]
pub(in crate::fd) struct Queue {
    states: Vec<u8>,
    rings: [Ring; 3],
}

impl Queue {
    pub(super) fn add(&mut self, cost: Cost) {
        self.states.push(IDLE);
        let ring = &mut self.rings[cost as usize];
        while ring.slots.len() <= self.states.len() {
            ring.grow();
        }
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.states.truncate(length);
    }

    #[inline(always)]
    pub fn schedule(&mut self, id: ConstraintId, cost: Cost) {
        let state = &mut self.states[id.0 as usize];
        let wanted = *state == IDLE;
        *state |= u8::from(wanted);
        self.rings[cost as usize].push_if(id, wanted);
    }

    /// Schedules those in a wake list that wait for one of `events`.
    #[inline(always)]
    pub(super) fn wake(&mut self, watches: &[Wake], events: Events) {
        let [cheap, dearer @ ..] = &mut self.rings;
        let (states, slots, mut tail) = (&mut self.states[..], &mut cheap.slots[..], cheap.tail);
        let Some(mask) = slots.len().checked_sub(1) else { return };
        for watch in watches {
            let state = &mut states[watch.id.0 as usize];
            let wanted = watch.events.meets(events) & (*state == IDLE);
            *state |= u8::from(wanted);
            if watch.cost == Cost::Low {
                slots[tail & mask] = watch.id;
                tail += usize::from(wanted);
            } else if wanted {
                dearer[usize::from(watch.cost == Cost::High)].push_if(watch.id, true);
            }
        }
        cheap.tail = tail;
    }

    /// Takes constraints off the queues, and keeps them off until they are revived. The ids ascend.
    pub fn hold(&mut self, ids: &[ConstraintId]) {
        for ring in &mut self.rings {
            let waiting: Vec<ConstraintId> = std::iter::from_fn(|| ring.pop()).collect();
            waiting.into_iter().for_each(|id| ring.push_if(id, ids.binary_search(&id).is_err()));
        }
        ids.iter().for_each(|&id| self.states[id.0 as usize] = SCHEDULED);
    }

    /// The constraint stays deaf to events until it is revived.
    #[inline(always)]
    pub fn next(&mut self) -> Option<ConstraintId> {
        for ring in &mut self.rings {
            while let Some(id) = ring.pop() {
                if self.states[id.0 as usize] == SCHEDULED {
                    return Some(id);
                }
            }
        }
        None
    }

    #[inline(always)]
    pub fn revive(&mut self, id: ConstraintId) {
        self.states[id.0 as usize] = IDLE;
    }

    #[inline(always)]
    pub(super) fn subsume(&mut self, id: ConstraintId) {
        self.states[id.0 as usize] = SUBSUMED;
    }

    #[inline(always)]
    pub fn is_subsumed(&self, id: ConstraintId) -> bool {
        self.states[id.0 as usize] == SUBSUMED
    }

    pub fn is_idle(&self, id: ConstraintId) -> bool {
        self.states[id.0 as usize] == IDLE
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        while let Some(id) = self.next() {
            self.revive(id);
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.states.len() * (1 + 2 * size_of::<u32>())
    }
}
