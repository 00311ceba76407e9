//! The calls in progress, read off the machine's frames.

use super::instrument::{Stop, members};
use super::run::Run;
use crate::memory::{Frame, Word};

/// A call in progress: its slot, and its variables by name.
pub(super) struct Activation<'a> {
    pub slot: u32,
    pub variables: Vec<(&'a str, Word)>,
}

impl Run {
    /// The innermost first.
    pub(super) fn activations(&self) -> impl Iterator<Item = Activation<'_>> {
        let waiting = self.heap().frames(self.control().continuation()).filter_map(|frame| self.waiting(frame));
        self.stop.map(|stop| self.stopped(stop)).into_iter().chain(waiting)
    }

    fn stopped(&self, stop: Stop) -> Activation<'_> {
        let layout = self.program.layout(stop.function);
        let variable =
            |name: usize| (&*layout.names[name], self.control().registers()[usize::from(layout.first_kept) + name]);
        Activation { slot: stop.slot, variables: members(stop.kept.all).map(variable).collect() }
    }

    fn waiting(&self, frame: Frame) -> Option<Activation<'_>> {
        let slot = frame.waiting_slot()?;
        let layout = self.program.layout(self.program.origin(slot)?.0);
        let (registers, words) = (self.terms().code().registers_in(frame), self.heap().frame_words(frame));
        let variables =
            registers.iter().zip(&words[words.len() - registers.len()..]).filter_map(|(register, &word)| {
                Some((layout.names.get(register.index().checked_sub(layout.first_kept.into())?)?.as_str(), word))
            });
        Some(Activation { slot, variables: variables.collect() })
    }

    pub(super) fn goal_variables(&self) -> impl Iterator<Item = (&str, Word)> {
        let names = self.task.arguments.iter().map(|(name, _)| name.as_str());
        names.zip(self.heap().items(self.goal)).filter(|(name, _)| !name.is_empty() && *name != "_")
    }
}
