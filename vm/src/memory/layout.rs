//! What the heap must know of a program to make and to collect its objects.

use toy_bytecode::SymbolId;

use super::cell::Header;
use super::frame::{Frame, FrameKind};

/// How many registers the frames of one slot hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FrameSizes {
    pub saved: u16,
    /// In a `FrameKind::Slow` frame, if the slot makes any.
    pub kept: Option<u16>,
}

#[derive(Debug, Default)]
pub(crate) struct Layout {
    /// By symbol.
    headers: Vec<Option<Header>>,
    /// By slot.
    frames: Vec<FrameSizes>,
    slack: usize,
}

impl Layout {
    /// Takes the arity of each symbol in turn, and its entry if it has code.
    pub fn new(symbols: impl Iterator<Item = (usize, Option<u32>)>) -> Self {
        let header = |(id, (arity, entry)): (u32, (usize, Option<u32>))| {
            Some(Header::new(SymbolId(id), usize::from(u8::try_from(arity).ok()?), entry?))
        };
        Self { headers: (0..).zip(symbols).map(header).collect(), ..Self::default() }
    }

    pub fn add_slot(&mut self, sizes: FrameSizes) {
        self.frames.push(sizes);
    }

    /// Notes that code may add this many words, trail entries or choice points between two looks at the heap's limit.
    pub fn need_slack(&mut self, slack: usize) {
        self.slack = self.slack.max(slack);
    }

    pub fn slack(&self) -> usize {
        self.slack
    }

    /// Panics unless a call of the symbol can be suspended, which the verifier checks for the calls in code.
    pub fn header(&self, symbol: SymbolId) -> Header {
        self.headers[symbol.0 as usize].expect("a suspended symbol has code")
    }

    pub(super) fn kept(&self, slot: u32) -> Option<usize> {
        self.frames[slot as usize].kept.map(usize::from)
    }

    /// In words.
    #[inline]
    pub(super) fn frame_size(&self, frame: Frame) -> usize {
        let saved = || usize::from(self.frames[frame.detail() as usize].saved);
        match frame.kind() {
            FrameKind::Call | FrameKind::Try => 1 + saved(),
            FrameKind::Demand => 2 + saved(),
            FrameKind::Narrow => 3 + saved(),
            FrameKind::Slow => 1 + self.kept(frame.detail()).unwrap_or(0),
            FrameKind::Operation => 2 + usize::from(frame.detail() as u8),
            FrameKind::Update => 2,
            FrameKind::Bottom => 1,
        }
    }
}
