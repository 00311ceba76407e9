//! How many calls are in progress.

use super::instrument::Instrumented;
use crate::memory::{Address, Frame};

/// The depth of each frame of the continuation, the outermost first, so that only new frames are ever counted.
#[derive(Default)]
pub(super) struct Depths(Vec<(Address, u32)>);

impl Depths {
    /// How many of the frames belong to functions outside the library.
    pub fn measure(&mut self, frames: impl Iterator<Item = Frame>, program: &Instrumented) -> u32 {
        let mut new = Vec::new();
        let mut known = 0;
        // A frame is younger than the one below it, and so has a higher address.
        for frame in frames {
            if let Ok(index) = self.0.binary_search_by_key(&frame.address(), |entry| entry.0) {
                known = index + 1;
                break;
            }
            new.push(frame);
        }
        self.0.truncate(known);
        let mut depth = self.0.last().map_or(0, |entry| entry.1);
        for frame in new.into_iter().rev() {
            depth += u32::from(frame.waiting_slot().is_some_and(|slot| program.is_own(slot)));
            self.0.push((frame.address(), depth));
        }
        depth
    }

    pub fn forget_from(&mut self, address: Address) {
        self.0.truncate(self.0.partition_point(|entry| entry.0 < address));
    }
}
