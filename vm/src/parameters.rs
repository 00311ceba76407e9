//! The machine's thresholds, each with its reason.

use std::ops::RangeInclusive;

pub(crate) struct Parameters;

/// Checkpoints.
impl Parameters {
    /// Limits and cancelling are noticed within this many steps: the fewer, the deeper the continuation.
    pub const STEPS_BETWEEN_CHECKPOINTS: RangeInclusive<u64> = 1 << 5..=1 << 14;
    /// A return is not a step, yet after each failure the run may return through its whole continuation again.
    pub const RETURNS_BETWEEN_CHECKPOINTS: u64 = 1 << 28;
    /// A labeling comes to a checkpoint after this many steps of the solvers, however few decisions that is.
    pub const SOLVER_STEPS_BETWEEN_CHECKPOINTS: u64 = 1 << 16;
}

/// Garbage collection.
impl Parameters {
    /// Small, so that a short run touches little memory.
    pub const FIRST_NURSERY_WORDS: usize = 1 << 12;
    /// The nursery fits the second-level cache while little survives, and grows with what does.
    pub const NURSERY_WORDS: RangeInclusive<usize> = 1 << 16..=1 << 19;
    pub const NURSERY_WORDS_PER_SURVIVOR: usize = 64;
    /// Up to this size the old generation is cheap enough to collect every time.
    pub const SMALL_OLD_WORDS: usize = 1 << 15;
    /// Smaller solvers are not collected.
    pub const SOLVER_BYTES_WORTH_COLLECTING: usize = 1 << 20;
    /// A choice point protects the solvers' garbage, and a loop may have one at every collection. So the solvers are
    /// collected again once there are fewer choice points, up to this many times.
    pub const SOLVER_RETRIES: u8 = 4;
    /// Collecting the solvers ends the splitting of a search, so there it waits until they hold 1/n of the memory.
    pub const SOLVER_SHARE_WHILE_SPLIT: usize = 8;
    /// The list of suspended goals is cleared of woken ones when it has doubled, and grown by this much.
    pub const PENDING_SLACK: usize = 64;
    /// While the results of `collect` move to the heap, their buffer shrinks by this many nodes at a time.
    pub const NODES_FREED_AT_ONCE: usize = 1 << 16;
}

/// How far an operation looks, so that it takes constant time.
impl Parameters {
    /// The terms, and the depth of them, that the interpreter's own occurs check goes through.
    pub const FAST_TERMS: u32 = 256;
    pub const FAST_DEPTH: usize = 8;
    /// A switch with more cases is searched by halving.
    pub const CASES_SEARCHED_IN_TURN: usize = 8;
    /// The pairs beyond an undecided one in which a disequality looks for a clash.
    pub const LOOKAHEAD_PAIRS: usize = 64;
    /// The frames that are searched for the place of a constraint.
    pub const ORIGIN_FRAMES: usize = 32;
    /// The nested conjunctions through which a constraint sees that only `true` is wanted.
    pub const CONJUNCTIONS: usize = 32;
    /// The oldest choice points that are candidates for lending to another machine.
    pub const LENDABLE_CHOICES: usize = 32;
}

/// Numbers.
impl Parameters {
    /// One operation cannot be interrupted, so these keep it to a moment. Reducing a fraction takes quadratic time.
    pub const MAX_INTEGER_BITS: usize = 1 << 24;
    pub const MAX_FRACTION_BITS: usize = 1 << 21;
    /// Arithmetic counts one step for this many bits of its operands and result.
    pub const BITS_PER_STEP: u64 = 256;
    /// The largest denominator with which a logarithm is tried as a rational.
    pub const LOGARITHM_DENOMINATORS: usize = 256;
    /// A witness misses a bound that cannot be reached by at most one part in this many.
    pub const WITNESS_CLOSENESS: i64 = 1_000_000_000;
}

/// Iterative deepening.
impl Parameters {
    /// While rounds are this cheap they deepen by one step, so that the first answers come shallowest first.
    pub const STEPS_OF_A_CHEAP_ROUND: u64 = 256;
    /// After it writes a character a branch may take this many steps at no depth, so that lines come out whole.
    pub const STEPS_TO_NEXT_CHARACTER: u32 = 256;
    /// A longer line is not kept whole, since it may never end.
    pub const LONGEST_LINE: u32 = 4096;
}

/// The stepper: how much it remembers and shows, so that each event takes bounded time.
impl Parameters {
    /// The frames that are searched for the place of an event, and for a name to give to a variable.
    pub const NEARBY_FRAMES: usize = 64;
    /// The terms that one search for unnamed variables looks through, and how deep in lists of lists it names them.
    pub const TERMS_SEARCHED_FOR_NAMES: usize = 1 << 14;
    pub const INDICES_IN_A_NAME: usize = 3;
    /// The newest solver variables that are checked for having become known.
    pub const WATCHED_UNKNOWNS: usize = 512;
    /// Beyond this many entries of a kind, the history forgets the oldest.
    pub const HISTORY_ENTRIES: usize = 1 << 16;
    /// The nodes of a term that are shown in an event, in a variable's value, and on the trail.
    pub const EVENT_NODES: usize = 80;
    pub const VALUE_NODES: usize = 400;
    pub const TRAIL_NODES: usize = 16;
    /// Beyond these, a number, a domain, the reasons of a failure and the panes are cut short.
    pub const SHOWN_NUMBER_WORDS: usize = 64;
    pub const SHOWN_RANGES: usize = 12;
    pub const SHOWN_FACTS: usize = 24;
    pub const SHOWN_LINES: usize = 200;
    pub const SHOWN_CALLS: usize = 64;
    pub const SHOWN_LIBRARY_CALLS: usize = 16;
}
