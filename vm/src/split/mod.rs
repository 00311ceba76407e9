//! Splits a search into jobs that other machines reach by replay (Régin, Rezgui and Malapert 2013, "Embarrassingly
//! Parallel Search"). The host decides when, and merges what they find.
//!
//! Invariant: up to a path's end, every machine makes the same choice points in the same order.

mod optimisation;
mod path;
mod sharing;

use crate::data::{Answer, Style};
use crate::fault::Fault;
use crate::machine::{Machine, Status};
use crate::operations::Supervisor;
use crate::parameters::Parameters;
use crate::state::{Next, Replay, Statistics};
pub use optimisation::Optimisation;
pub use path::{Path, Solution};
use sharing::{Sharing, fingerprint, gone_astray, may_be_cut, ordinals};

/// A machine that can give away parts of its search, and take on parts of another's.
pub struct SplitMachine {
    machine: Machine,
    sharing: Sharing,
    /// The oldest choice points that could be lent at the last look.
    seen: Vec<u64>,
}

impl SplitMachine {
    /// It searches alone until `lead_from` or `take_on`.
    pub fn new(machine: Machine) -> Self {
        Self { machine, sharing: Sharing::default(), seen: Vec::new() }
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// As `Machine::run`.
    pub fn run(&mut self, budget: u64) -> Result<Status, Fault> {
        let outcome = match self.machine.run_under(Some(&mut self.sharing), budget) {
            Ok(Status::Exhausted) if self.is_replaying() => Err(self.machine.abandon(gone_astray())),
            outcome => outcome,
        };
        outcome.inspect_err(|_| self.sharing.replay = None)
    }

    pub fn answer(&mut self, style: Style) -> Result<Answer, Fault> {
        self.machine.answer(style)
    }

    /// Has a new machine do all the search from `path` on, whoever it was lent to.
    pub fn lead_from(&mut self, path: &Path) {
        self.machine.state_mut().control.set_replay(Replay::Possible);
        self.begin_replay(Path { lent: 0, ..path.clone() });
    }

    /// Has a new machine do one job. It faults at anything that only the leader may do.
    pub fn take_on(&mut self, path: &Path) {
        self.machine.state_mut().control.set_replay(Replay::Required);
        self.begin_replay(path.clone());
    }

    /// Has a machine that has finished a job do another of the same search, if backtracking leads there.
    pub fn move_on(&mut self, path: &Path) -> bool {
        self.seen.clear();
        if path.decisions.is_some() {
            return self.move_within_optimisation(path);
        }
        let theirs = path.live.iter().chain([&path.end]).copied();
        let fork = ordinals(self.machine.state()).zip(theirs).enumerate().find(|(_, (ours, theirs))| ours != theirs);
        let Some((height, _)) = fork.filter(|(_, (ours, theirs))| ours < theirs) else { return false };
        self.machine.state_mut().control.set_floor(height);
        self.begin_replay(path.clone());
        true
    }

    pub fn is_replaying(&self) -> bool {
        self.sharing.replay.is_some()
    }

    fn begin_replay(&mut self, mut path: Path) {
        self.sharing.optima = std::mem::take(&mut path.optima);
        self.sharing.assignment = path.decisions.take().map(|decisions| (path.end, decisions));
        self.sharing.replay = Some(path);
        let (state, labelings) = self.machine.state_and_labelings();
        // An error comes up again at the next step.
        if let Ok(true) = self.sharing.steer(state, labelings) {
            state.control.set_next(Next::Fail);
        }
    }

    fn is_on_its_way(&self) -> bool {
        self.is_replaying() || self.sharing.assignment.is_some()
    }

    /// How many choice points could be lent, and could at the last look too. Having lasted, they promise some work.
    pub fn look_for_branches(&mut self) -> usize {
        let state = self.machine.state();
        if self.is_on_its_way() || state.control.replay() == Replay::Never {
            return 0;
        }
        let oldest = ordinals(state).enumerate().skip(state.control.floor()).take(Parameters::LENDABLE_CHOICES);
        let open: Vec<u64> = oldest.take_while(|&(height, _)| !may_be_cut(state, height)).map(|it| it.1).collect();
        let lasting = open.iter().zip(&self.seen).take_while(|(now, before)| now == before).count();
        self.seen = open;
        lasting
    }

    /// Whether the last look found any choice point that could be lent.
    pub fn saw_branches(&self) -> bool {
        !self.seen.is_empty()
    }

    /// Gives up the alternative of the oldest choice point, which comes after all that the machine still has to do.
    /// The machine must not have run since `look_for_branches` counted it.
    pub fn lend(&mut self) -> Option<Path> {
        let floor = self.machine.state().control.floor();
        let path = match self.sharing.shared {
            Some(index) => self.lend_decision(index)?,
            None => self.path_to(floor, self.seen.first()? + 1),
        };
        self.seen.drain(..self.seen.len().min(1));
        self.machine.state_mut().control.set_floor(floor + 1);
        Some(path)
    }

    /// All that the machine still has to do, as one job or none. `None` if that cannot be told at this step.
    pub fn remainder(&self) -> Option<Option<Path>> {
        if self.is_on_its_way() {
            return None;
        }
        if let Some(index) = self.sharing.shared {
            return self.remaining_decisions(index).map(Some);
        }
        let state = self.machine.state();
        let own = || ordinals(state).enumerate().skip(state.control.floor());
        Some(match own().find(|&(height, _)| may_be_cut(state, height)) {
            Some((height, ordinal)) => Some(self.path_to(height, ordinal)),
            None if !state.control.is_failing() => Some(self.path_to(ordinals(state).count(), state.control.ordinal())),
            None => own().last().map(|(height, ordinal)| self.path_to(height, ordinal + 1)),
        })
    }

    /// What was done since the last call, apart from replaying.
    pub fn take_work(&mut self) -> Statistics {
        if self.is_replaying() {
            return Statistics::default();
        }
        let now = self.machine.statistics();
        let before = std::mem::replace(&mut self.sharing.reported, now.clone());
        now.combined(&before, |now, before| now - before)
    }

    fn path_to(&self, height: usize, end: u64) -> Path {
        let state = self.machine.state();
        let live: Vec<u64> = ordinals(state).take(height).collect();
        let optima = self.sharing.optima.iter().filter(|it| it.ordinal < end && live.starts_with(&it.live));
        let (optima, fingerprint) = (optima.cloned().collect(), fingerprint(state, self.machine.labelings(), height));
        Path { live, end, lent: state.control.floor().min(height), fingerprint, optima, decisions: None }
    }
}
