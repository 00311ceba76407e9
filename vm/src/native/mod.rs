//! The slow paths and the primitives.
//!
//! A native operation is called like a function: its continuation is in place, and it says what happens `Next`. When it
//! needs something evaluated it pushes a frame for the rest of its work (`then`), and when it has a choice it pushes one
//! for the alternative (`or_else`). So none of them recurses, and the machine can stop between any two.

mod agenda;
mod apply;
mod arithmetic;
mod attributes;
mod bearing;
mod bridge;
mod disequality;
mod encapsulation;
mod equality;
mod finite_domains;
mod globals;
mod hastening;
mod io;
mod labeling;
mod model;
mod optimum;
mod primitives;
mod sums;
mod truth;
mod waking;

use toy_solvers::{Origin, Store};

use crate::fault::{Halt, Outcome};
use crate::machine::{Machine, Next};
use crate::memory::{FrameKind, Symbolic, Word};
use crate::program::op::Slow;
use agenda::Agenda;
pub(crate) use attributes::decode_unknown;
pub(crate) use encapsulation::Bag;
pub(crate) use io::Files;
pub use labeling::Optimisation;
pub(crate) use labeling::Search;
use optimum::Aim;
pub(crate) use optimum::Descent;
pub(crate) use waking::Pending;

pub(crate) type Step = Outcome<Next>;

/// The most arguments that a native frame holds.
const FRAME_ARGUMENTS: usize = 6;
/// How many frames are searched for the place of a constraint.
const ORIGIN_DEPTH: usize = 32;

macro_rules! natives {
    ($($native:ident)*) => {
        /// The rest of a native operation. `resume_native` shows what each takes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Native { $($native,)* }

        impl Native {
            const ALL: &[Self] = &[$(Self::$native),*];
        }
    };
}

natives! {
    Start Deepen Answer NormaliseResult Evaluate Primitive Apply Host Normalise
    Unify Require Narrow Assume Complement
    CompareEvaluated CompareOpenly Settle Differ DifferEvaluated OtherConstructor
    Wake Woken
    Commit Succeeded Unfence Gather Gathered
    Label Relabel Optimise Optimised Attain Accept
    OptimiseReals Descend Dive StepAside Descended Reached Unbridge
}

/// Which solver a number belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Int,
    Real,
}

/// What a word stands for at present.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Value(Word),
    Free(Word),
    Sum(Word, Sort),
    /// A constraint whose truth value is open.
    Truth(Word),
    Suspended(Word),
}

impl Shape {
    pub fn word(self) -> Word {
        let (Self::Value(word) | Self::Free(word) | Self::Sum(word, _) | Self::Truth(word) | Self::Suspended(word)) =
            self;
        word
    }
}

impl Native {
    /// Without its address.
    pub(crate) const fn frame(self, arguments: usize) -> Word {
        Word::frame(FrameKind::Native, self as usize * 256 + arguments)
    }

    /// Whether its first argument is the index of a search.
    fn is_of_labeling(self) -> bool {
        matches!(self, Self::Label | Self::Relabel | Self::Optimise | Self::Optimised | Self::Attain | Self::Accept)
    }

    pub(crate) fn of(frame: Word) -> Option<Self> {
        frame.is_frame_of(FrameKind::Native).then(|| Self::ALL[frame.frame_detail() / 256])
    }
}

impl Machine {
    #[inline]
    fn native_frame(&mut self, native: Native, arguments: &[Word]) -> Word {
        let address = self.heap.allocate(&[self.continuation, Word::index(self.site as usize)]);
        self.heap.allocate(arguments);
        native.frame(arguments.len()).at(address)
    }

    /// Has the next value returned go to `native`.
    #[inline]
    pub(crate) fn then(&mut self, native: Native, arguments: &[Word]) {
        self.continuation = self.native_frame(native, arguments);
    }

    /// Has the next failure go to `native`, under the present continuation.
    #[inline]
    pub(crate) fn or_else(&mut self, native: Native, arguments: &[Word]) {
        let alternative = self.native_frame(native, arguments);
        let choice = self.new_choice(alternative, self.heap.top());
        self.heap.choices.push(choice);
    }

    /// Forgets all choice points but the oldest `height`.
    pub(crate) fn cut(&mut self, height: usize) {
        self.heap.cut(height);
        self.fences.truncate(self.fences.partition_point(|&fence| fence < height));
        if let Some(deepening) = &mut self.deepening {
            deepening.forget_choices(height);
        }
    }

    /// The store, ready for a constraint of the running operation.
    fn solvers(&mut self) -> &mut Store {
        self.effects += 1;
        self.store.set_origin(Origin(self.blame(ORIGIN_DEPTH)));
        &mut self.store
    }

    /// Counts one step of a long native operation.
    #[inline]
    pub(crate) fn spend(&mut self) -> Outcome {
        Ok(self.store.watchdog.spend(1)?)
    }

    /// A variable that its solver has fixed is bound here, when first looked at.
    #[inline(always)]
    pub(crate) fn shape(&mut self, word: Word) -> Shape {
        if word.is_reference() { self.shape_of_cell(word) } else { Shape::Value(word) }
    }

    fn shape_of_cell(&mut self, word: Word) -> Shape {
        let word = self.heap.follow(word);
        if !word.is_reference() {
            return Shape::Value(word);
        }
        let content = self.heap.content(word);
        if content == Word::UNBOUND {
            return Shape::Free(word);
        }
        if content.is_attributes() {
            return self.bind_if_fixed(word).map_or(Shape::Free(word), Shape::Value);
        }
        match content.as_symbolic() {
            Some((Symbolic::Compare(_) | Symbolic::Call | Symbolic::Decide, _)) => Shape::Truth(word),
            Some((_, sort)) => Shape::Sum(word, sort),
            None => Shape::Suspended(word),
        }
    }

    /// Finds the value of a suspension or an open comparison.
    fn force(&mut self, shape: Shape) -> Step {
        if let Shape::Truth(cell) = shape { self.split(cell) } else { Ok(Next::Evaluate(shape.word())) }
    }

    pub(crate) fn slow_path(&mut self, slot: u32) -> Step {
        self.site = slot;
        self.fuel -= 1;
        let (program, registers) = (&*self.program, &self.registers);
        let note = &program.notes[slot as usize];
        if let Some(kept) = note.kept {
            let address = self.heap.allocate(&[self.continuation]);
            self.heap.words.extend(kept.of(&program.registers).iter().map(|&kept| registers[usize::from(kept)]));
            self.continuation = Word::frame(FrameKind::Slow, slot as usize).at(address);
        }
        let operands = note.operands.of(&program.operands);
        let operand = |index: usize| operands.get(index).map_or(Word::ZERO, |&at| registers[at as usize]);
        let all = || (0..operands.len()).map(operand).collect::<smallvec::SmallVec<[Word; 8]>>();
        match note.slow {
            Slow::Primitive(primitive) => self.call_primitive(primitive, std::array::from_fn(operand), 0),
            Slow::Unify => self.unify(Agenda::of(operand(0), operand(1))),
            Slow::Differ => self.differ_pair(operand(0), operand(1)),
            Slow::Narrow(table) => self.narrow(operand(0), table as usize, 0),
            Slow::Apply => {
                let all = all();
                self.apply(all[0], &all[1..])
            }
            Slow::Host(function) => {
                let arguments = all();
                self.prepare_host_call(function, &arguments)
            }
            Slow::Never => Err(Halt::error("internal error: an instruction lacks its slow path")),
        }
    }

    pub(crate) fn resume_native(&mut self, value: Word) -> Step {
        let frame = self.continuation;
        if frame.is_frame_of(FrameKind::Count) {
            return self.take_answer(Word::NIL, value);
        }
        let (native, count) = (Native::ALL[frame.frame_detail() / 256], frame.frame_detail() % 256);
        let words = &self.heap.words[frame.address()..][..2 + count];
        (self.continuation, self.site) = (words[0], words[1].as_index() as u32);
        let arguments: [Word; FRAME_ARGUMENTS] =
            std::array::from_fn(|at| words.get(2 + at).copied().unwrap_or_default());
        let [a, b, c, d, e, f] = arguments;
        match native {
            Native::Start => self.start_task(),
            Native::Deepen => self.deepen(),
            Native::Answer => self.take_answer(a, value),
            Native::NormaliseResult => self.normal_form(value),
            Native::Evaluate => Ok(Next::Evaluate(a)),
            Native::Primitive => {
                self.call_primitive(toy_bytecode::Primitive::ALL[a.as_index()], [c, d, e, f], b.as_index())
            }
            Native::Apply => {
                let arguments = self.heap.items(a).collect::<smallvec::SmallVec<[Word; 8]>>();
                self.apply(value, &arguments)
            }
            Native::Host => self.call_host(a, value),
            Native::Normalise => self.normalise(Agenda::stored(a)),
            Native::Unify => self.unify(Agenda::stored(a)),
            Native::Require => self.unify(Agenda::of(value, Word::TRUE)),
            Native::Narrow => self.narrow(a, b.as_index(), c.as_index()),
            Native::Assume | Native::Unbridge => self.assume_and_return(a, false),
            Native::Complement => self
                .arithmetic(toy_bytecode::Primitive::Subtract, &[Word::ZERO, Word::index(1), value])
                .map(Next::Return),
            Native::CompareEvaluated => self.compare_evaluated(a, b, [c, d]),
            Native::CompareOpenly => self.compare_openly(a, b),
            Native::Settle => self.settle(Agenda::stored(a), b, c),
            Native::Differ => self.differ(Agenda::stored(a)),
            Native::DifferEvaluated => self.differ_evaluated(a, [b, c]),
            Native::OtherConstructor => self.try_constructors(a, b, c.as_index()),
            Native::Wake => self.run_woken(a),
            Native::Woken => Ok(Next::SUCCEED),
            Native::Commit => self.commit(a.as_index(), value),
            Native::Succeeded => self.succeeded(a.as_index()),
            Native::Unfence => self.unfence(a),
            Native::Gather => self.gather(value),
            Native::Gathered => self.gathered(),
            Native::Label => self.label(a.as_index(), b.as_index()),
            Native::Relabel => self.relabel(a.as_index(), b.as_index()),
            Native::Optimise => self.open_search(a.as_index(), b),
            Native::Optimised => self.optimised(a.as_index(), b, c),
            Native::Attain => self.attain(a.as_index(), b.as_index(), value),
            Native::Accept => self.accept(a.as_index(), b.as_index()),
            Native::OptimiseReals => self.optimise(if a == Word::TRUE { Aim::Maximum } else { Aim::Minimum }, b, c),
            Native::Descend => self.descend(a),
            Native::Dive => self.dive(a, b, c),
            Native::StepAside => self.step_aside(a, b, [c, d], e == Word::TRUE),
            Native::Descended => self.descended(a, b),
            Native::Reached => {
                if self.same_head(a, value) {
                    Ok(Next::Return(a))
                } else {
                    Err(Halt::FAIL)
                }
            }
        }
    }
}
