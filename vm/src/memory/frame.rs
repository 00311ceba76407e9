//! Continuations. A frame is an immutable object on the heap that begins with the frame below it.

use super::word::{Address, FRAME};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Frame(pub(super) u64);

/// What a frame holds, and what is done with the value that is returned to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum FrameKind {
    /// Saved registers: store the value and go on after the call.
    Call,
    /// A suspension and saved registers: update it, and run again the instruction that demanded it.
    Demand,
    /// A suspension: update it and pass the value on.
    Update,
    /// Saved registers: go to the label of a `try`.
    Try,
    /// A variable, the number of a case and saved registers: narrow to that case.
    Narrow,
    /// As `Call`, for an instruction that left its fast path.
    Slow,
    /// A slot to blame and some words: hand them to the operation that the frame's code names.
    Operation,
    /// Nothing: count one answer, and fail.
    Bottom,
}

impl Frame {
    /// Ends every continuation. It lies at address 0, which no object has.
    pub const BOTTOM: Self = Self::at(FrameKind::Bottom, 0, 0);

    pub(super) const fn at(kind: FrameKind, detail: u32, index: usize) -> Self {
        Self((index as u64) << 32 | (detail << 8) as u64 | (kind as u64) << 4 | FRAME)
    }

    pub const fn kind(self) -> FrameKind {
        match self.0 >> 4 & 7 {
            0 => FrameKind::Call,
            1 => FrameKind::Demand,
            2 => FrameKind::Update,
            3 => FrameKind::Try,
            4 => FrameKind::Narrow,
            5 => FrameKind::Slow,
            6 => FrameKind::Operation,
            _ => FrameKind::Bottom,
        }
    }

    /// One comparison of a byte, where `kind` would shift and mask.
    pub const fn is(self, kind: FrameKind) -> bool {
        self.0 as u8 == Self::at(kind, 0, 0).0 as u8
    }

    /// The slot that made it, for the kinds that save registers. An operation's frame has its code and size here.
    pub const fn detail(self) -> u32 {
        self.0 as u32 >> 8
    }

    pub const fn operation(self) -> Option<u8> {
        if self.is(FrameKind::Operation) { Some((self.detail() >> 8) as u8) } else { None }
    }

    /// The slot at which a function waits for a value, if the frame is such a function's.
    pub fn waiting_slot(self) -> Option<u32> {
        matches!(self.kind(), FrameKind::Call | FrameKind::Demand | FrameKind::Slow).then(|| self.detail())
    }

    pub const fn address(self) -> Address {
        Address((self.0 >> 32) as u32)
    }

    pub(super) const fn index(self) -> usize {
        (self.0 >> 32) as usize
    }
}
