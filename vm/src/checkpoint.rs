//! Everything that happens only now and then: limits and collections.

use toy_solvers::{Limit, Stop};

use crate::fault::Outcome;
use crate::machine::{Machine, Next};
use crate::memory::{MAX_HEAP_WORDS, Word};
use crate::native::{Bag, decode_unknown};

const STEPS_BETWEEN_CHECKPOINTS: std::ops::RangeInclusive<u64> = 1 << 5..=1 << 14;
/// A return is not a step, yet after each failure the run may return through its whole continuation again.
const RETURNS_BETWEEN_CHECKPOINTS: u64 = 1 << 28;
/// The nursery fits the second-level cache while little survives, and grows with what does.
const NURSERY_WORDS: std::ops::RangeInclusive<usize> = 1 << 16..=1 << 19;
const NURSERY_WORDS_PER_SURVIVOR: usize = 64;
const SOLVER_BYTES_WORTH_COLLECTING: usize = 1 << 20;
/// A loop may always be collected within its `once`, whose choice point protects all the garbage of the solvers. So
/// they are collected again when there are fewer choice points, but only so many times.
const SOLVER_RETRIES: u8 = 4;
/// A labeling comes to a checkpoint after this many steps of the solvers, however few decisions that is.
const SOLVER_STEPS_BETWEEN_CHECKPOINTS: u64 = 1 << 16;

/// When the solvers are collected next.
#[derive(Debug, Default)]
pub(crate) struct SolverSchedule {
    /// What they held after the last time.
    pub bytes: usize,
    /// As soon as there are fewer choice points than this.
    pub below: usize,
    retries: u8,
}
impl Machine {
    pub(crate) fn checkpoint(&mut self, last_step: u64) -> Outcome {
        if self.fuel < 0 {
            self.follow_depth();
        }
        self.refuel(last_step);
        self.store.watchdog.look()?;
        let (used, limit) = (self.bytes(), self.options.max_memory);
        self.peak_memory = self.peak_memory.max(used);
        let nearly_spent = used > limit - limit / 16;
        let failing = matches!(self.next, Next::Fail);
        if self.is_collection_due() || nearly_spent || self.options.stress && !failing {
            self.collect_garbage(nearly_spent)?;
        }
        // The margin is for garbage on the heap, which no solver can have collected.
        let elsewhere = (self.bytes() - self.store.bytes()).saturating_sub(limit / 8);
        self.store.watchdog.max_memory = limit.saturating_sub(elsewhere);
        Ok(())
    }

    #[inline]
    pub(crate) fn is_collection_due(&self) -> bool {
        self.heap.top() > self.heap_limit || self.heap.choices.len() < self.solver_schedule.below
    }

    #[inline]
    pub(crate) fn is_checkpoint_due(&self) -> bool {
        self.fuel < 0 || self.store.watchdog.steps > self.refueled_at + SOLVER_STEPS_BETWEEN_CHECKPOINTS
    }

    pub(crate) fn refuel(&mut self, last_step: u64) {
        let every_step = self.options.stress || self.deepening.is_some();
        let steps = self.steps();
        let slice = (RETURNS_BETWEEN_CHECKPOINTS / (self.collector.most_frames(&self.heap) as u64 + 1))
            .clamp(*STEPS_BETWEEN_CHECKPOINTS.start(), *STEPS_BETWEEN_CHECKPOINTS.end());
        let room = last_step.min(self.options.max_steps).saturating_sub(steps).min(slice);
        (self.store.watchdog.steps, self.refueled_at) = (steps, steps);
        self.granted = if every_step { 0 } else { room as i64 };
        self.fuel = self.granted;
    }

    pub(crate) fn bytes(&self) -> usize {
        self.heap.bytes()
            + self.store.bytes()
            + self.search_bytes()
            + self.deepening.as_ref().map_or(0, |it| it.bytes())
            + self.bags.iter().map(Bag::bytes).sum::<usize>()
    }

    /// For native operations that may allocate a great deal before the next checkpoint.
    pub(crate) fn allow_bytes(&self, bytes: usize) -> Outcome {
        let fits = bytes <= self.options.max_memory && bytes / size_of::<Word>() + self.heap.top() <= MAX_HEAP_WORDS;
        if fits { Ok(()) } else { Err(Limit::Memory.into()) }
    }

    #[inline(always)]
    pub(crate) fn reserve_heap(&mut self) -> Outcome {
        #[cold]
        fn grow<T>(vector: &mut Vec<T>, extra: usize) -> bool {
            vector.try_reserve(extra).is_ok() || vector.try_reserve_exact(extra).is_ok()
        }
        #[inline(always)]
        fn reserve<T>(vector: &mut Vec<T>, extra: usize) -> bool {
            vector.capacity() - vector.len() >= extra || grow(vector, extra)
        }
        let (heap, slack) = (&mut self.heap, self.program.slack);
        let nursery = self.heap_limit.saturating_sub(heap.top());
        let has_room = reserve(&mut heap.words, nursery + slack)
            && reserve(&mut heap.trail, slack + 1)
            && reserve(&mut heap.choices, slack + 1);
        if has_room { Ok(()) } else { Err(Limit::Memory.into()) }
    }

    fn collect_garbage(&mut self, urgent: bool) -> Outcome {
        self.collections += 1;
        let schedule = &mut self.solver_schedule;
        let solvers_have_grown = self.store.bytes() > SOLVER_BYTES_WORTH_COLLECTING.max(2 * schedule.bytes);
        let is_retry = self.heap.choices.len() < std::mem::take(&mut schedule.below);
        if solvers_have_grown {
            schedule.retries = SOLVER_RETRIES;
        }
        let with_solvers =
            urgent || is_retry || solvers_have_grown || self.options.stress && self.collections.is_multiple_of(4);
        let with_solvers = with_solvers && self.may_collect_solvers(urgent)?;
        let major = with_solvers || !self.options.stress && self.collector.major_is_due(&self.heap);

        let (value, arguments) = match self.next {
            Next::Call(call) => (Word::ZERO, call.arguments()),
            Next::Evaluate(word) | Next::Return(word) => (word, 0),
            Next::Fail => (Word::ZERO, 0),
        };
        let mut roots = vec![value, self.continuation, self.pending];
        roots.extend(&self.registers[..arguments]);
        let survivors = self.collector.collect(&mut self.heap, &self.program, &mut roots, major);
        if let Next::Evaluate(word) | Next::Return(word) = &mut self.next {
            *word = roots[0];
        }
        (self.continuation, self.pending) = (roots[1], roots[2]);
        self.registers[..arguments].copy_from_slice(&roots[3..]);
        self.watched.clear();
        if with_solvers {
            self.collect_solvers()?;
        }

        let (used, limit) = (self.bytes(), self.options.max_memory);
        // Any closer to the limit, and the run would do little but collect.
        if major && used > limit - limit / 8 || self.heap.top() > MAX_HEAP_WORDS {
            return Err(Limit::Memory.into());
        }
        let nursery = (survivors * NURSERY_WORDS_PER_SURVIVOR).clamp(*NURSERY_WORDS.start(), *NURSERY_WORDS.end());
        self.heap_limit = self.heap.top() + nursery.min(limit.saturating_sub(used) / size_of::<Word>());
        Ok(())
    }

    fn collect_solvers(&mut self) -> Outcome {
        let mut reachable: Vec<_> =
            self.collector.solver_variables.iter().filter_map(|&it| decode_unknown(it)).collect();
        reachable.extend(self.searched_variables());
        let newest = self.heap.choices.last().map_or(self.first_mark, |choice| choice.solvers);
        match self.store.collect(newest, &reachable) {
            Err(Stop::Fail) => self.next = Next::Fail,
            outcome => outcome?,
        }
        let schedule = &mut self.solver_schedule;
        schedule.bytes = self.store.bytes();
        if schedule.retries > 0 && schedule.bytes > SOLVER_BYTES_WORTH_COLLECTING {
            (schedule.below, schedule.retries) = (self.heap.choices.len(), schedule.retries - 1);
        }
        Ok(())
    }
}
