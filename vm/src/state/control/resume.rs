//! The continuations of the operations, defunctionalised (Reynolds 1972): each is a frame that says what is left to do.

use toy_bytecode::{Primitive, SymbolId};

use crate::memory::{Cell, Frame, Heap, Word};

/// What a frame can hold in one word.
trait Field: Sized {
    fn word(self) -> Word;
    fn read(word: Word) -> Option<Self>;
}

macro_rules! fields {
    ($($type:ty: |$it:ident| $word:expr, $read:expr;)*) => {$(
        impl Field for $type {
            #[inline(always)]
            fn word(self) -> Word {
                let $it = self;
                $word
            }

            #[inline(always)]
            fn read($it: Word) -> Option<Self> {
                $read
            }
        }
    )*};
}

fields! {
    Word: |it| it, Some(it);
    // Only for a choice point's frame: elsewhere the collector may put a cell's value in its place.
    Cell: |it| it.word(), it.as_cell();
    bool: |it| Word::truth(it), Some(it == Word::TRUE);
    u64: |it| Word::natural(it), Some(it.as_natural());
    usize: |it| Word::natural(it as u64), Some(it.as_natural() as usize);
    SymbolId: |it| Word::natural(it.0.into()), Some(SymbolId(it.as_natural() as u32));
    Primitive: |it| Word::natural(it as u64), Primitive::ALL.get(it.as_natural() as usize).copied();
}

macro_rules! resumptions {
    ($($(#[$doc:meta])* $name:ident $({ $($field:ident: $type:ty),* })?)*) => {
        /// "The value" is the one that is returned to the frame. `pairs` is a stored worklist.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Resume { $($(#[$doc])* $name $({ $($field: $type),* })?,)* }

        #[derive(Clone, Copy)]
        enum Tag { $($name,)* }

        impl Resume {
            #[inline(always)]
            pub(super) fn frame(self, heap: &mut Heap, below: Frame, slot: u32) -> Frame {
                match self {
                    $(Self::$name $({ $($field),* })? => {
                        heap.operation_frame(below, slot, Tag::$name as u8, &[$($(Field::word($field)),*)?])
                    })*
                }
            }

            /// `None` unless it is an operation's frame.
            #[inline(always)]
            pub fn of(heap: &Heap, frame: Frame) -> Option<Self> {
                let tag = *[$(Tag::$name),*].get(usize::from(frame.operation()?))?;
                let mut words = heap.frame_words(frame).iter().skip(1);
                Some(match tag { $(Tag::$name => Self::$name $({ $($field: Field::read(*words.next()?)?),* })?,)* })
            }
        }
    };
}

resumptions! {
    /// Call the task's function.
    Start
    /// Begin the next round of iterative deepening.
    Deepen
    /// The value, with this list of the task's arguments, is an answer.
    Answer { arguments: Word }

    /// Drop the value, and evaluate this instead.
    Evaluate { word: Word }
    /// Bring the value to normal form.
    NormalForm
    /// Go on bringing the left of each pair to normal form.
    Normalise { pairs: Word }
    /// Go on with a primitive whose first `ready` arguments are evaluated.
    Primitive { primitive: Primitive, ready: usize, a: Word, b: Word, c: Word, d: Word }
    /// Apply the value to a list of arguments.
    Apply { arguments: Word }
    /// Call a host function on the value, a list.
    Host { function: SymbolId }

    /// Go on unifying.
    Unify { pairs: Word }
    /// Unify the value with `true`.
    Require
    /// Narrow to the cases of a switch from `case` on.
    Narrow { word: Word, switch: usize, case: usize }
    /// Let an open constraint be false. For a bridge that is the rule M2.
    Deny { constraint: Cell, is_bridge: bool }
    /// Return 1 minus the value.
    Complement

    /// `==` has evaluated a side on trial, under the choice point at `height`.
    CompareEvaluated { pairs: Word, if_equal: bool, height: usize, impurities: u64 }
    /// That trial was not pure: try `true` and then `false`.
    CompareOpenly { pairs: Word, if_equal: bool }
    /// The second of those two.
    CompareFalse { pairs: Word, if_equal: bool }
    /// Go on with a disequality.
    Differ { pairs: Word }
    /// H7: let a later pair differ. The count is as it was when the choice was made.
    DifferLater { pairs: Word, impurities: u64 }
    /// A disequality has evaluated its first pair on trial, under the choice point at `height`.
    DifferEvaluated { pairs: Word, height: usize, impurities: u64 }
    /// H12: give the variable a constructor from `index` on.
    OtherConstructor { variable: Cell, term: Word, index: usize }

    /// Run a goal that has woken, given as `Pending::words`.
    Wake { tag: Word, a: Word, b: Word, c: Word }
    /// Marks where a frozen goal ends.
    Woken

    /// `once` has its value: cut back to `height`.
    Commit { height: usize }
    /// The argument of `once` has no value.
    OnceFailed
    /// The argument of `fails` has a value.
    Succeeded { height: usize }
    /// The argument of `fails` is undone: return whether it had none.
    Failed
    /// The value is a result of `collect`.
    Gather
    /// `collect` has all its results.
    Gathered

    /// Make the choice point at a labeling's root. `goal` is nil unless it is `fdminimize`'s.
    Open { labeling: usize, goal: Word }
    /// Go on deciding from the node at `depth`.
    Label { labeling: usize, depth: usize }
    /// Negate the decision at `depth`.
    Relabel { labeling: usize, depth: usize }
    /// The value is the best that the objective can take at this leaf.
    Attain { labeling: usize, depth: usize }
    /// This leaf is a solution.
    Accept { labeling: usize, depth: usize }
    /// Back at the root: restart, or end. `unrelated` lists the pending goals that do not bear on the objective.
    Root { labeling: usize, unrelated: Word, goal: Word }

    /// Begin to optimise over the reals.
    Optimise { maximise: bool, objective: Word, wholes: Word }
    /// Visit a node of that optimisation.
    Descend { problem: Word }
    /// Give the next variable of the path its value.
    Dive { problem: Word, bound: Word, path: Word }
    /// Try the values above or below that one.
    StepAside { problem: Word, bound: Word, variable: Word, value: Word, is_above: bool }
    /// The optimisation has visited all its nodes.
    Optimised { objective: Word, wholes: Word }
    /// Go on only if the value is this optimum.
    Reached { optimum: Word }
}

impl Resume {
    /// The index of the labeling that it belongs to.
    pub fn labeling(self) -> Option<usize> {
        match self {
            Self::Open { labeling, .. }
            | Self::Label { labeling, .. }
            | Self::Relabel { labeling, .. }
            | Self::Attain { labeling, .. }
            | Self::Accept { labeling, .. }
            | Self::Root { labeling, .. } => Some(labeling),
            _ => None,
        }
    }

    /// Whether it takes all choice points above its own to be of its making, so that its frame must not be moved.
    pub fn owns_choices(self) -> bool {
        use Resume::*;
        matches!(self, Commit { .. } | Succeeded { .. } | Gather | CompareEvaluated { .. } | DifferEvaluated { .. })
            || matches!(self, Descend { .. } | Dive { .. })
            || self.labeling().is_some()
    }
}
