//! Everything that happens only now and then: limits, collections, and the cut-off of iterative deepening.

use toy_solvers::{Limit, Stop};

use crate::fault::{Halt, Outcome};
use crate::machine::{Machine, Next};
use crate::memory::{MAX_HEAP_WORDS, Word};
use crate::native::decode_unknown;

const STEPS_BETWEEN_CHECKPOINTS: std::ops::RangeInclusive<u64> = 1 << 5..=1 << 14;
/// A return is not a step, yet after each failure the run may return through its whole continuation again.
const RETURNS_BETWEEN_CHECKPOINTS: u64 = 1 << 28;
/// The nursery fits the second-level cache while little survives, and grows with what does.
const NURSERY_WORDS: std::ops::RangeInclusive<usize> = 1 << 16..=1 << 19;
const NURSERY_WORDS_PER_SURVIVOR: usize = 64;
const SOLVER_BYTES_WORTH_COLLECTING: usize = 1 << 20;
/// While rounds are this cheap they deepen by one step, so that the first answers come shallowest first.
const STEPS_OF_A_CHEAP_ROUND: u64 = 256;

/// The state of `--search iterative`. The depth of a branch is the number of steps along it.
#[derive(Debug, Default)]
pub(crate) struct Deepening {
    depth: u64,
    /// The depth at which each choice point was made.
    choice_depths: Vec<u64>,
    /// Answers of less than this depth were given in earlier rounds.
    covered: u64,
    /// This round goes that much deeper, as a power of two.
    stride: u32,
    was_cut_off: bool,
    round_began: u64,
    last_round_took: u64,
}

impl Deepening {
    fn bound(&self) -> u64 {
        self.covered + (1 << self.stride)
    }

    pub fn forget_choices(&mut self, height: usize) {
        self.choice_depths.truncate(height);
    }
}

impl Machine {
    pub(crate) fn checkpoint(&mut self, last_step: u64) -> Outcome {
        if self.fuel < 0 {
            self.follow_depth();
        }
        self.refuel(last_step);
        self.store.watchdog.look()?;
        let nearly_spent = self.bytes() > self.options.max_memory - self.options.max_memory / 16;
        let failing = matches!(self.next, Next::Fail);
        if self.heap.top() > self.heap_limit || nearly_spent || self.options.stress && !failing {
            self.collect_garbage(nearly_spent)?;
        }
        Ok(())
    }

    pub(crate) fn refuel(&mut self, last_step: u64) {
        let every_step = self.options.stress || self.deepening.is_some();
        let steps = self.steps();
        let slice = (RETURNS_BETWEEN_CHECKPOINTS / (self.collector.most_frames(&self.heap) as u64 + 1))
            .clamp(*STEPS_BETWEEN_CHECKPOINTS.start(), *STEPS_BETWEEN_CHECKPOINTS.end());
        let room = last_step.min(self.options.max_steps).saturating_sub(steps).min(slice);
        self.store.watchdog.steps = steps;
        self.granted = if every_step { 0 } else { room as i64 };
        self.fuel = self.granted;
    }

    pub(crate) fn bytes(&self) -> usize {
        self.heap.bytes() + self.store.bytes() + self.bags.iter().map(|bag| bag.bytes).sum::<usize>()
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
        self.peak_memory = self.peak_memory.max(self.bytes());
        self.collections += 1;
        let solvers_have_grown =
            self.store.bytes() > SOLVER_BYTES_WORTH_COLLECTING.max(2 * self.solver_bytes_after_collection);
        let with_solvers = urgent || solvers_have_grown || self.options.stress && self.collections.is_multiple_of(4);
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
        reachable.extend(self.searches.iter().flat_map(|search| search.variables()));
        let newest = self.heap.choices.last().map_or(self.first_mark, |choice| choice.solvers);
        match self.store.collect(newest, &reachable) {
            Err(Stop::Fail) => self.next = Next::Fail,
            outcome => outcome?,
        }
        self.solver_bytes_after_collection = self.store.bytes();
        Ok(())
    }

    /// Under iterative deepening every step reaches a checkpoint, and so does every failure before it is acted on.
    pub(crate) fn follow_depth(&mut self) {
        let Some(deepening) = &mut self.deepening else { return };
        deepening.choice_depths.resize(self.heap.choices.len(), deepening.depth);
        deepening.depth += 1;
        if deepening.depth >= deepening.bound() && self.fences.is_empty() && !matches!(self.next, Next::Fail) {
            deepening.was_cut_off = true;
            self.next = Next::Fail;
        }
        if matches!(self.next, Next::Fail) {
            deepening.depth = deepening.choice_depths.pop().map_or(0, |depth| depth + 1);
        }
    }

    /// Whether the answer in hand belongs to this round.
    pub(crate) fn answer_is_due(&mut self) -> bool {
        let Some(deepening) = &mut self.deepening else { return true };
        deepening.was_cut_off |= deepening.depth >= deepening.bound();
        (deepening.covered..deepening.bound()).contains(&deepening.depth)
    }

    /// Begins the next round, going as much deeper as will about double the work.
    pub(crate) fn deepen(&mut self) -> Outcome<Next> {
        let steps = self.steps();
        let Some(deepening) = self.deepening.as_mut().filter(|it| it.was_cut_off) else { return Err(Halt::FAIL) };
        let took = steps - deepening.round_began;
        let stride = match took / deepening.last_round_took.max(1) {
            _ if took < STEPS_OF_A_CHEAP_ROUND => 0,
            0..2 => (deepening.stride + 1).min(48),
            2..4 => deepening.stride,
            _ => deepening.stride.saturating_sub(1),
        };
        let covered = deepening.bound();
        *deepening = Deepening { covered, stride, round_began: steps, last_round_took: took, ..Deepening::default() };
        self.start_task()
    }
}
