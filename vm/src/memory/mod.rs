//! Words, the heap with its trail and choice points, and the collector.
//!
//! Invariant: a word with an address points to a whole object of its kind. The interpreter reads through such words
//! unchecked, so their bits are private, and only the `Heap` makes one, when it has written the object. `raw` is the
//! one way round that, and it is `unsafe`.
//!
//! A word stays good until the next collection or backtrack. Both happen only between operations, so an operation must
//! leave every word that it needs again in a frame.

mod cell;
mod collector;
mod frame;
mod heap;
mod layout;
mod numbers;
mod raw;
mod small;
mod word;

pub(crate) use cell::{Attributes, Cell, Content, Header, Sort, Symbolic};
pub(crate) use collector::Collector;
pub(crate) use frame::{Frame, FrameKind};
pub(crate) use heap::{Choice, Heap, Image, Restored};
pub(crate) use layout::{FrameSizes, Layout};
pub(crate) use raw::{Bits, Limits};
pub(crate) use small::Small;
pub(crate) use word::{Address, Head, Pattern, Word};

const _: () = {
    assert!(size_of::<Word>() == 8 && size_of::<Cell>() == 8 && size_of::<Content>() == 8 && size_of::<Frame>() == 8);
    assert!(size_of::<Address>() == 4 && size_of::<Head>() == 4 && size_of::<heap::Undo>() <= 16);
};
