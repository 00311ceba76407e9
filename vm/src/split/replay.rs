//! Takes a machine along a path.
//!
//! The interpreter leaves after each new choice point, and those that the path does not keep alive are made to take
//! their alternative. Whatever may be cut is run in full, as it was the first time.

use super::{Path, Role};
use crate::fault::{Halt, Outcome};
use crate::machine::{Machine, Next};

impl Machine {
    /// Has a new machine do all the search from `path` on, whoever it was lent to.
    pub fn lead_from(&mut self, path: &Path) {
        self.sharing.role = Role::Leader;
        self.begin_replay(Path { lent: 0, ..path.clone() });
    }

    /// Has a new machine do one job. It faults at anything that only the leader may do.
    pub fn take_on(&mut self, path: &Path) {
        self.sharing.role = Role::Job;
        self.begin_replay(path.clone());
    }

    /// Has a machine that has finished a job do another of the same search, if backtracking leads there.
    pub fn move_on(&mut self, path: &Path) -> bool {
        self.sharing.seen.clear();
        if path.decisions.is_some() {
            return self.move_within_optimisation(path);
        }
        let theirs = path.live.iter().chain([&path.end]);
        let mut pairs = self.heap.choices.iter().map(|choice| choice.ordinal).zip(theirs.copied()).enumerate();
        let Some((height, _)) = pairs.find(|(_, (ours, theirs))| ours != theirs).filter(|(_, (a, b))| a < b) else {
            return false;
        };
        self.floor = height;
        self.begin_replay(path.clone());
        true
    }

    pub fn is_replaying(&self) -> bool {
        self.sharing.replay.is_some()
    }

    fn begin_replay(&mut self, mut path: Path) {
        self.sharing.optima = std::mem::take(&mut path.optima);
        self.sharing.errand = path.decisions.take().map(|decisions| (path.end, decisions));
        self.sharing.replay = Some(path);
        // An error comes up again at the next step.
        if let Ok(true) = self.steer() {
            self.next = Next::Fail;
        }
    }

    /// Deals with the choice points that are new. Tells whether the machine must now fail.
    ///
    /// `floor` covers those that were found in the path, so failing back to one of them ends the run.
    #[cold]
    pub(crate) fn steer(&mut self) -> Outcome<bool> {
        let Some(path) = &self.sharing.replay else { return Ok(false) };
        let (end, mut must_fail) = (path.end, false);
        self.sharing.traps_choices = true;
        while let Some(choice) = self.heap.choices.get(self.floor).filter(|choice| choice.ordinal < end) {
            if path.live.get(self.floor) == Some(&choice.ordinal) {
                self.floor += 1;
            } else if self.may_be_cut(self.floor) {
                // Any new choice point may settle a trial; a fence ends only in a native operation.
                self.sharing.traps_choices = self.is_pure_trial(self.floor);
                return Ok(false);
            } else {
                (self.ordinal, must_fail) = (choice.ordinal + 1, true);
                self.cut(self.floor + 1);
                break;
            }
        }
        if self.ordinal >= end {
            self.end_replay()?;
        }
        Ok(must_fail)
    }

    fn end_replay(&mut self) -> Outcome {
        let Some(path) = &self.sharing.replay else { return Ok(()) };
        if self.floor != path.live.len() || self.fingerprint(self.floor) != path.fingerprint {
            return Err(gone_astray());
        }
        self.floor = self.floor.min(path.lent);
        (self.sharing.replay, self.sharing.traps_choices) = (None, false);
        self.sharing.reported = self.statistics();
        Ok(())
    }
}

pub(crate) fn gone_astray() -> Halt {
    Halt::error("internal error: a shared search did not repeat itself; run it on one thread")
}
