//! The calls in progress, read off the machine's frames.

use super::Run;
use super::instrument::{Instrumented, Stop, members};
use crate::machine::Machine;
use crate::memory::{FrameKind, Word};
use crate::program::op::{Out, Span};

/// The depth of each frame of the continuation, the outermost first, so that only new frames are ever counted.
#[derive(Default)]
pub(super) struct Depths(Vec<(usize, u32)>);

impl Depths {
    /// How many of the frames belong to functions outside the library.
    pub fn measure(&mut self, machine: &Machine, program: &Instrumented) -> u32 {
        let mut new = Vec::new();
        let mut known = 0;
        // A frame is younger than the one below it, and so has a higher address.
        for frame in machine.frames() {
            if let Ok(index) = self.0.binary_search_by_key(&frame.address(), |entry| entry.0) {
                known = index + 1;
                break;
            }
            new.push(frame);
        }
        self.0.truncate(known);
        let mut depth = self.0.last().map_or(0, |entry| entry.1);
        for frame in new.into_iter().rev() {
            depth += u32::from(slot_of(frame).is_some_and(|slot| program.is_own(slot)));
            self.0.push((frame.address(), depth));
        }
        depth
    }

    pub fn forget_from(&mut self, address: usize) {
        self.0.truncate(self.0.partition_point(|entry| entry.0 < address));
    }
}

/// The slot at which a function waits, if the frame is a function's.
pub(super) fn slot_of(frame: Word) -> Option<u32> {
    matches!(frame.frame_kind(), FrameKind::Call | FrameKind::Demand | FrameKind::Slow)
        .then(|| frame.frame_detail() as u32)
}

/// A call in progress: its slot, and its variables by name.
pub(super) struct Activation<'a> {
    pub slot: u32,
    pub variables: Vec<(&'a str, Word)>,
}

impl Run {
    /// The innermost first.
    pub(super) fn activations(&self) -> impl Iterator<Item = Activation<'_>> {
        let waiting = self.machine.frames().filter_map(|frame| self.waiting(frame));
        self.stop.map(|stop| self.stopped(stop)).into_iter().chain(waiting)
    }

    fn stopped(&self, stop: Stop) -> Activation<'_> {
        let layout = self.program.layout(stop.function);
        let variable =
            |name: usize| (&*layout.names[name], self.machine.registers[usize::from(layout.first_kept) + name]);
        Activation { slot: stop.slot, variables: members(stop.kept.all).map(variable).collect() }
    }

    fn waiting(&self, frame: Word) -> Option<Activation<'_>> {
        let slot = slot_of(frame)?;
        let (program, layout) = (&self.machine.program, self.program.layout(self.program.origin(slot)?.0));
        let registers: &[Out] = match frame.frame_kind() {
            FrameKind::Slow => program.notes[slot as usize].kept.unwrap_or_default(),
            _ => {
                let saved = &program.slots[slot as usize].saved;
                Span { start: saved.start, length: saved.count.into() }
            }
        }
        .of(&program.registers);
        // The saved registers end the frame.
        let first = frame.address() + program.frame_size(frame) - registers.len();
        let variables = registers.iter().enumerate().filter_map(|(offset, register)| {
            let name = layout.names.get(usize::from(register.checked_sub(layout.first_kept)?))?;
            Some((name.as_str(), self.machine.heap[first + offset]))
        });
        Some(Activation { slot, variables: variables.collect() })
    }

    pub(super) fn goal_variables(&self) -> impl Iterator<Item = (&str, Word)> {
        let names = self.machine.task.arguments.iter().map(|(name, _)| name.as_str());
        names.zip(self.machine.heap.items(self.goal)).filter(|(name, _)| !name.is_empty() && *name != "_")
    }
}
