//! What runs next, and what runs on failure: the registers, the continuation and the order of the choice points.
//!
//! An operation is called like a function: its continuation is in place, and it says what happens `Next`. When it needs
//! something evaluated it pushes a frame for the rest of its work (`then`), and when it has a choice it pushes one for
//! the alternative (`or_else`). So none of them recurses, and the machine can stop between any two.

mod deepening;
mod resume;

use super::terms::Terms;
use crate::fault::{Halt, Outcome};
use crate::memory::{Collector, Frame, FrameKind, Heap, Restored, Word};
use crate::parameters::Parameters;
use crate::program::op::{Call, In, Out, Target};
use crate::program::{Code, Wanted};
pub(crate) use deepening::Deepening;
pub(crate) use resume::Resume;

/// With the continuation and the arguments of a call, it is all that is alive.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Next {
    Call(Call),
    Evaluate(Word),
    Return(Word),
    Fail,
}

impl Next {
    pub const SUCCEED: Self = Self::Return(Word::TRUE);
}

pub(crate) type Step = Outcome<Next>;

/// Whether another machine may have to repeat this one's search, step for step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Replay {
    Never,
    /// As long as this one does nothing that cannot be repeated.
    Possible,
    /// This one is a job, and must not do such a thing.
    Required,
}

/// The choice point of a search that runs to its end inside one step of the outer search, such as that of `once`.
#[derive(Clone, Copy, Debug)]
struct Barrier {
    height: usize,
    has_succeeded: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub answers: u64,
    pub choices: u64,
    /// The choices that add no result: exclusive ones, and those of trials.
    excused: u64,
    pub failures: u64,
}

pub(crate) struct Control {
    /// Followed by the constants that are operands.
    registers: Vec<Word>,
    continuation: Frame,
    next: Next,
    /// Of the next choice point.
    ordinal: u64,
    /// The oldest choice points, up to this height, are for other machines to retry.
    floor: usize,
    barriers: Vec<Barrier>,
    /// Whether the interpreter is to leave after each new choice point.
    traps_choices: bool,
    replay: Replay,
    deepening: Option<Deepening>,
    counts: Counts,
}

/// Going forward.
impl Control {
    pub fn new(code: &Code, deepening: Option<Deepening>) -> Self {
        Self {
            registers: code.register_file().to_vec(),
            continuation: Frame::BOTTOM,
            next: Next::SUCCEED,
            ordinal: 0,
            floor: 0,
            barriers: Vec::new(),
            traps_choices: false,
            replay: Replay::Never,
            deepening,
            counts: Counts::default(),
        }
    }

    #[inline(always)]
    pub fn next(&self) -> Next {
        self.next
    }

    #[inline(always)]
    pub fn set_next(&mut self, next: Next) {
        self.next = next;
    }

    pub fn is_failing(&self) -> bool {
        matches!(self.next, Next::Fail)
    }

    #[inline(always)]
    pub fn continuation(&self) -> Frame {
        self.continuation
    }

    #[inline(always)]
    pub fn set_continuation(&mut self, continuation: Frame) {
        self.continuation = continuation;
    }

    /// Only those that are live at the slot where the interpreter stopped hold good words.
    #[inline(always)]
    pub fn registers(&self) -> &[Word] {
        &self.registers
    }

    #[inline(always)]
    pub fn registers_mut(&mut self) -> &mut [Word] {
        &mut self.registers
    }

    #[inline(always)]
    pub fn operand(&self, operand: In) -> Word {
        self.registers[operand.index()]
    }

    pub fn call(&mut self, entry: Target, arguments: &[Word]) -> Next {
        self.registers[..arguments.len()].copy_from_slice(arguments);
        Next::Call(Call::new(entry, arguments.len()))
    }

    /// Has the next value returned go to `resume`.
    #[inline(always)]
    pub fn then(&mut self, terms: &mut Terms, resume: Resume) {
        let site = terms.site();
        self.continuation = resume.frame(terms.heap_mut(), self.continuation, site);
    }

    /// Has the next value returned go back to the slot, with these registers as they are.
    #[inline]
    pub fn then_return_to(&mut self, heap: &mut Heap, slot: u32, kept: &[Out]) {
        let kept = kept.iter().map(|register| self.registers[register.index()]);
        self.continuation = heap.slow_frame(self.continuation, slot, kept);
    }

    /// The only truth value that the continuation does not reject at once.
    pub fn wanted(&self, terms: &Terms) -> Option<bool> {
        let mut conjunctions = 0;
        for frame in terms.heap().frames(self.continuation) {
            let wants = || terms.code().note(frame.detail()).wants;
            let wanted = match frame.kind() {
                FrameKind::Update => continue,
                FrameKind::Call | FrameKind::Slow if wants().passes_on => continue,
                FrameKind::Call | FrameKind::Slow => wants().result,
                FrameKind::Demand => wants().operand,
                _ if matches!(Resume::of(terms.heap(), frame), Some(Resume::Require)) => Wanted::Only(true),
                _ => Wanted::Either,
            };
            match wanted {
                Wanted::AsCaller if conjunctions < Parameters::CONJUNCTIONS => conjunctions += 1,
                Wanted::Only(truth) if truth || conjunctions == 0 => return Some(truth),
                _ => return None,
            }
        }
        None
    }

    /// Collects the heap from these roots and those of `terms`. Returns how many of the collected words survive.
    pub fn collect(&mut self, terms: &mut Terms, collector: &mut Collector, major: bool) -> usize {
        let (value, arguments) = match self.next {
            Next::Call(call) => (Word::ZERO, call.arguments()),
            Next::Evaluate(word) | Next::Return(word) => (word, 0),
            Next::Fail => (Word::ZERO, 0),
        };
        let mut roots = [&[value, terms.pending_list()], &self.registers[..arguments]].concat();
        let survivors = collector.collect(terms.heap_mut(), &mut roots, &mut self.continuation, major);
        if let Next::Evaluate(word) | Next::Return(word) = &mut self.next {
            *word = roots[0];
        }
        terms.move_pending_list(roots[1]);
        self.registers[..arguments].copy_from_slice(&roots[2..]);
        survivors
    }
}

/// Choice points.
impl Control {
    /// Counts a choice point that is about to be made, and gives what it must restore.
    #[inline(always)]
    pub fn begin_choice(&mut self, terms: &mut Terms) -> Restored {
        self.counts.choices += 1;
        self.ordinal += 1;
        Restored { pending: terms.pending_list(), solvers: terms.store_mut().mark(), ordinal: self.ordinal - 1 }
    }

    /// The heap and the solvers have gone back to a choice point.
    #[inline(always)]
    pub fn restore(&mut self, terms: &mut Terms, restored: Restored) {
        self.counts.failures += 1;
        self.ordinal = restored.ordinal + 1;
        terms.restore_pending_list(restored.pending);
    }

    /// Has the next failure go to `resume`, under the present continuation. Gives the height of the choice point.
    #[inline(always)]
    pub fn or_else(&mut self, terms: &mut Terms, resume: Resume) -> usize {
        let (site, restored, heap) = (terms.site(), self.begin_choice(terms), terms.heap_mut());
        let alternative = resume.frame(heap, self.continuation, site);
        heap.push_choice(alternative, restored);
        heap.choices().len() - 1
    }

    /// Forgets all choice points but the oldest `height`.
    pub fn cut(&mut self, terms: &mut Terms, height: usize) {
        terms.heap_mut().cut(height);
        self.barriers.truncate(self.barriers.partition_point(|barrier| barrier.height < height));
        if let Some(deepening) = &mut self.deepening {
            deepening.forget_choices(height);
        }
    }

    /// As `or_else`, for an inner search. `exhausted` must begin with `lift_barrier`.
    #[inline(always)]
    pub fn barrier(&mut self, terms: &mut Terms, exhausted: Resume) -> usize {
        let height = self.or_else(terms, exhausted);
        self.barriers.push(Barrier { height, has_succeeded: false });
        height
    }

    /// Cuts back to the barrier at `height`, and notes there that its search has succeeded.
    pub fn cut_to_barrier(&mut self, terms: &mut Terms, height: usize) {
        self.cut(terms, height + 1);
        self.barriers.last_mut().into_iter().for_each(|barrier| barrier.has_succeeded = true);
    }

    /// Tells whether `cut_to_barrier` came to it.
    pub fn lift_barrier(&mut self) -> bool {
        self.barriers.pop().is_some_and(|barrier| barrier.has_succeeded)
    }

    pub fn has_barriers(&self) -> bool {
        !self.barriers.is_empty()
    }

    pub fn is_barrier(&self, height: usize) -> bool {
        self.barriers.binary_search_by_key(&height, |barrier| barrier.height).is_ok()
    }

    /// Leaves nothing to do.
    pub fn abandon(&mut self, terms: &mut Terms) {
        self.cut(terms, 0);
        (self.floor, self.deepening, self.next) = (0, None, Next::Fail);
    }

    pub fn counts(&self) -> Counts {
        self.counts
    }

    #[inline(always)]
    pub fn count_answer(&mut self) {
        self.counts.answers += 1;
    }

    /// Has `impurities` leave out one choice point, which adds no result.
    #[inline(always)]
    pub fn excuse_choice(&mut self) {
        self.counts.excused += 1;
    }

    /// Grows with every choice and every effect. An evaluation that leaves it as it was has exactly one outcome.
    pub fn impurities(&self, terms: &Terms) -> u64 {
        self.counts.choices - self.counts.excused + terms.effects()
    }

    pub fn deepening(&mut self) -> Option<&mut Deepening> {
        self.deepening.as_mut()
    }

    /// Under iterative deepening, counts a step and cuts off a branch that is too deep.
    pub fn follow_depth(&mut self, heap: &Heap) {
        let (is_failing, may_cut_off) = (self.is_failing(), !self.has_barriers());
        if self.deepening().is_some_and(|deepening| deepening.step(heap.choices(), is_failing, may_cut_off)) {
            self.next = Next::Fail;
        }
    }
}

/// For a search that is split among machines.
impl Control {
    pub fn ordinal(&self) -> u64 {
        self.ordinal
    }

    pub fn set_ordinal(&mut self, ordinal: u64) {
        self.ordinal = ordinal;
    }

    #[inline(always)]
    pub fn floor(&self) -> usize {
        self.floor
    }

    pub fn set_floor(&mut self, floor: usize) {
        self.floor = floor;
    }

    #[inline(always)]
    pub fn traps_choices(&self) -> bool {
        self.traps_choices
    }

    pub fn trap_choices(&mut self, traps_choices: bool) {
        self.traps_choices = traps_choices;
    }

    pub fn replay(&self) -> Replay {
        self.replay
    }

    pub fn set_replay(&mut self, replay: Replay) {
        self.replay = replay;
    }

    /// Comes before an effect, and before a search that learns from the branches to its left. The leader goes on alone;
    /// a job ends, and leaves the rest to the leader.
    pub fn forgo_replay(&mut self) -> Outcome {
        if self.replay == Replay::Required {
            return Err(Halt::error("this part of the search cannot be shared"));
        }
        self.replay = Replay::Never;
        Ok(())
    }
}
