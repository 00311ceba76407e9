//! Which heuristic runs when, and with how much work. Each is called at a solved relaxation whose point has been read.

use super::callback::Callback;
use super::diving::{self, Rule};
use super::neighbourhood::Neighbourhoods;
use super::subproblem::Subproblem;
use crate::Outcome;
use crate::lp::Program;

/// A part of the program that is worth a search of its own, with so much work.
pub(super) type Proposal = (Program, u64);

/// What the least run may take: about a millisecond.
const LEAST_WORK: u64 = 1_000_000;

pub(super) struct Heuristics {
    neighbourhoods: Neighbourhoods,
    /// Whether the best solution is near enough to the optimum to judge the gap by.
    has_dived: bool,
    root_runs: usize,
    root_allowance: u64,
    /// Since the last change of phase.
    work: u64,
    tree_runs: usize,
    successes: usize,
}

impl Heuristics {
    pub fn new(sub: &Subproblem) -> Self {
        let (neighbourhoods, has_dived) = (Neighbourhoods::new(sub), sub.incumbent.point().is_some());
        Self { neighbourhoods, has_dived, root_runs: 0, root_allowance: 0, work: 0, tree_runs: 0, successes: 0 }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn begin_tree(&mut self) {
        (self.work, self.successes) = (0, 0);
    }

    fn run(&mut self, sub: &mut Subproblem, heuristic: impl FnOnce(&mut Subproblem) -> Outcome) -> Outcome {
        let (work, cutoff) = (sub.work(), sub.incumbent.cutoff());
        heuristic(sub)?;
        self.work += sub.work() - work;
        self.successes += usize::from(sub.incumbent.cutoff() < cutoff);
        Ok(())
    }

    fn propose(&mut self, sub: &mut Subproblem, uses_best: bool, most_work: u64) -> Option<Proposal> {
        let work = sub.work();
        let program = self.neighbourhoods.around_point(sub, uses_best);
        self.work += sub.work() - work;
        program.map(|program| (program, most_work))
    }

    /// How the search of a proposal went.
    pub fn note(&mut self, work: u64, is_exhausted: bool, has_improved: bool) {
        (self.work, self.successes) = (self.work + work, self.successes + usize::from(has_improved));
        self.neighbourhoods.adapt(is_exhausted, has_improved);
    }

    /// A guess at the distance from the root's objective to the optimum; zero while it is too early to guess.
    pub fn gap(&self, sub: &Subproblem, round: usize) -> f64 {
        let size = sub.objective().abs();
        let guess = if round > 3 { sub.parameters.guessed_gap * size } else { 0.0 };
        if self.has_dived { (sub.incumbent.cutoff() - sub.objective()).min(size) } else { guess }
    }

    /// An early solution lets reduced costs fix columns, and shows whether more cuts are worth their time. Says whether
    /// it did anything.
    pub fn between_rounds(&mut self, sub: &mut Subproblem, round: usize, callback: &mut dyn Callback) -> Outcome<bool> {
        let rounds = round == 0 && sub.incumbent.point().is_none();
        if rounds {
            self.run(sub, |sub| diving::round_by_locks(sub, callback))?;
        }
        // With very many columns to a row, a round costs much more than a dive.
        let is_wide = sub.model.integers().len() > 20 * sub.model.rows().sides().len();
        let dives =
            round == if is_wide { 0 } else { sub.parameters.diving_round } && !self.has_dived && !sub.is_heuristic;
        if dives {
            let most_work = sub.work() + LEAST_WORK;
            self.run(sub, |sub| diving::dive(sub, Rule::Upward, most_work, callback))?;
            self.has_dived = sub.incumbent.point().is_some();
        }
        Ok(rounds || dives)
    }

    /// Runs the next of those for the root. `None` when they are done.
    pub fn at_root(
        &mut self,
        sub: &mut Subproblem,
        is_restart: bool,
        callback: &mut dyn Callback,
    ) -> Outcome<Option<Option<Proposal>>> {
        let (run, has_none) = (self.root_runs, sub.incumbent.point().is_none());
        if run == 0 {
            self.root_allowance = (sub.work() as f64 * sub.parameters.root_heuristic_share) as u64 + LEAST_WORK;
        }
        // Without any solution the tree would be blind, so more is spent.
        let (plain, most_work) = (self.root_allowance, self.root_allowance * if has_none { 4 } else { 1 });
        self.root_runs += 1;
        match run {
            0 => self.run(sub, |sub| diving::round_by_locks(sub, callback))?,
            1 if has_none || !is_restart => {
                self.run(sub, |sub| diving::dive(sub, Rule::Upward, most_work, callback))?
            }
            _ if sub.is_heuristic => return Ok(None),
            2 if has_none => self.run(sub, |sub| diving::dive(sub, Rule::Locks, plain, callback))?,
            3 if has_none => self.run(sub, |sub| diving::dive(sub, Rule::VectorLength, plain, callback))?,
            4 if has_none => diving::pump(sub, plain, callback)?,
            _ if run < 5 => {}
            _ if run >= 5 + if has_none { 4 } else { 2 } || self.work > 2 * most_work => return Ok(None),
            _ => return Ok(Some(self.propose(sub, run % 2 == 0, 2 * most_work))),
        }
        self.work = 0;
        Ok(Some(None))
    }

    /// Heuristics get a share of the tree's other work that grows with their success.
    pub fn in_tree(
        &mut self,
        sub: &mut Subproblem,
        tree_work: u64,
        callback: &mut dyn Callback,
    ) -> Outcome<Option<Proposal>> {
        let success = (1 + 3 * self.successes) as f64 / (1 + self.tree_runs / 4) as f64;
        let success = if sub.incumbent.point().is_none() { 3.0 } else { success.clamp(0.3, 3.0) };
        if self.work as f64 > sub.parameters.tree_heuristic_share * success * tree_work.saturating_sub(self.work) as f64
        {
            return Ok(None);
        }
        self.tree_runs += 1;
        let most_work = sub.work() / 10 + LEAST_WORK;
        if self.tree_runs.is_multiple_of(2) && !sub.is_heuristic {
            return Ok(self.propose(sub, !self.tree_runs.is_multiple_of(8), most_work));
        }
        let rule = Rule::ALL[self.tree_runs / 2 % Rule::ALL.len()];
        self.run(sub, |sub| diving::dive(sub, rule, most_work, callback)).map(|()| None)
    }
}
