//! The constraints that wait to run: cheap ones first, and within a cost in the order they were woken.

use super::propagator::Cost;
use super::watches::Watch;

/// The states of a constraint. They are numbers so that scheduling is a matter of setting a bit.
const IDLE: u8 = 0;
/// Waiting, or running.
const SCHEDULED: u8 = 1;
const RETIRED: u8 = 2;

/// A queue that always has room, because a constraint is in it at most once.
struct Ring {
    slots: Vec<u32>,
    head: usize,
    tail: usize,
}

impl Default for Ring {
    fn default() -> Self {
        Self { slots: vec![0; 4], head: 0, tail: 0 }
    }
}

impl Ring {
    /// Takes no branch: whether a woken constraint is already waiting is hard to predict.
    #[inline(always)]
    fn push_if(&mut self, id: u32, wanted: bool) {
        let mask = self.slots.len() - 1;
        self.slots[self.tail & mask] = id;
        self.tail += usize::from(wanted);
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<u32> {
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
pub(super) struct Agenda {
    states: Vec<u8>,
    rings: [Ring; 3],
}

impl Agenda {
    pub fn add(&mut self, cost: Cost) {
        self.states.push(IDLE);
        let ring = &mut self.rings[cost as usize];
        while ring.slots.len() <= self.states.len() {
            ring.grow();
        }
    }

    pub fn truncate(&mut self, length: usize) {
        self.states.truncate(length);
    }

    #[inline(always)]
    pub fn schedule_if(&mut self, id: u32, cost: usize, wanted: bool) {
        let state = &mut self.states[id as usize];
        let wanted = wanted & (*state == IDLE);
        *state |= u8::from(wanted);
        self.rings[cost].push_if(id, wanted);
    }

    /// Schedules those in a wake list that wait for one of `events`.
    #[inline(always)]
    pub fn wake(&mut self, watches: &[Watch], events: u8) {
        let [cheap, dearer @ ..] = &mut self.rings;
        let (states, slots, mut tail) = (&mut self.states[..], &mut cheap.slots[..], cheap.tail);
        let Some(mask) = slots.len().checked_sub(1) else { return };
        for watch in watches {
            let state = &mut states[watch.target as usize];
            let wanted = (watch.detail as u8 & events != 0) & (*state == IDLE);
            *state |= u8::from(wanted);
            if watch.data == Cost::Low as i64 {
                slots[tail & mask] = watch.target;
                tail += usize::from(wanted);
            } else if wanted {
                dearer[usize::from(watch.data == Cost::High as i64)].push_if(watch.target, true);
            }
        }
        cheap.tail = tail;
    }

    pub fn schedule(&mut self, id: u32, cost: Cost) {
        self.schedule_if(id, cost as usize, true);
    }

    /// Takes constraints off the queues, and keeps them off until they are revived. The ids ascend.
    pub fn hold(&mut self, ids: &[u32]) {
        for ring in &mut self.rings {
            let waiting: Vec<u32> = std::iter::from_fn(|| ring.pop()).collect();
            waiting.into_iter().for_each(|id| ring.push_if(id, ids.binary_search(&id).is_err()));
        }
        ids.iter().for_each(|&id| self.states[id as usize] = SCHEDULED);
    }

    /// The constraint stays deaf to events until it is revived.
    #[inline(always)]
    pub fn next(&mut self) -> Option<u32> {
        for ring in &mut self.rings {
            while let Some(id) = ring.pop() {
                if self.states[id as usize] == SCHEDULED {
                    return Some(id);
                }
            }
        }
        None
    }

    #[inline(always)]
    pub fn revive(&mut self, id: u32) {
        self.states[id as usize] = IDLE;
    }

    #[inline(always)]
    pub fn retire(&mut self, id: u32) {
        self.states[id as usize] = RETIRED;
    }

    #[inline(always)]
    pub fn is_retired(&self, id: u32) -> bool {
        self.states[id as usize] == RETIRED
    }

    pub fn is_idle(&self, id: u32) -> bool {
        self.states[id as usize] == IDLE
    }

    #[inline]
    pub fn clear(&mut self) {
        while let Some(id) = self.next() {
            self.revive(id);
        }
    }

    pub fn bytes(&self) -> usize {
        self.states.len() * (1 + 2 * size_of::<u32>())
    }
}
