//! When to look for cuts: in rounds at the root while the bound moves, and in the tree while that pays.

use super::subproblem::Subproblem;
use crate::lp::cuts::{Implications, Point, Separator};
use crate::lp::{Budget, Interval, Rows, Status};
use crate::{Outcome, Watchdog};

pub(super) struct Cutter {
    separator: Separator,
    rounds: usize,
    /// Rounds in a row that have gained little.
    stalls: usize,
    /// The objective before the first round, and after the last that gained.
    objectives: [f64; 2],
    round_start: u64,
    is_used_in_tree: bool,
    tree_work: u64,
    /// A running mean of the share of a node's gap that a round has closed.
    tree_gain: f64,
}

impl Cutter {
    pub fn new(sub: &mut Subproblem, implications: Implications) -> Self {
        let (rows, seed) = (sub.model.rows().sides().len(), sub.rng.u64(..));
        Self {
            separator: Separator::knowing(implications, rows, sub.model.columns(), seed),
            rounds: 0,
            stalls: 0,
            objectives: [f64::NEG_INFINITY; 2],
            round_start: 0,
            is_used_in_tree: false,
            tree_work: 0,
            tree_gain: 0.1,
        }
    }

    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// Adds a round of cuts to the solved root, unless the rounds are over. `gap` is a guess at what is left to gain.
    pub fn cut_root(
        &mut self,
        sub: &mut Subproblem,
        bounds: &[Interval],
        gap: f64,
        watchdog: &mut Watchdog,
    ) -> Outcome<bool> {
        let (objective, parameters) = (sub.objective(), &sub.parameters);
        let dearness = ((sub.work() - self.round_start) as f64 / parameters.cheap_round_work as f64).max(1.0);
        let least_gain = parameters.least_round_gain * (objective - self.objectives[0]).max(gap * dearness);
        if self.rounds == 0 {
            self.objectives = [objective; 2];
        } else if objective - self.objectives[1] > least_gain + 1e-7 * objective.abs() {
            (self.objectives[1], self.stalls) = (objective, 0);
        } else {
            self.stalls += 1;
        }
        let most_rounds = if sub.is_heuristic { parameters.neighbourhood_rounds } else { parameters.most_rounds };
        let goes_on = self.rounds < most_rounds && self.stalls < parameters.most_stalled_rounds;
        (self.rounds, self.round_start) = (self.rounds + 1, sub.work());
        let goes_on = goes_on && self.separate(sub, bounds, 100 + sub.model.rows().sides().len() / 2, watchdog)?;
        sub.relaxation.age_cuts();
        sub.relaxation.condemn_harmful_cuts(bounds);
        sub.relaxation.retire_cuts(if goes_on { sub.parameters.root_cut_age } else { 0 });
        Ok(goes_on)
    }

    /// Says whether it added any. Cuts rest on the root's bounds alone, so they hold everywhere.
    fn separate(
        &mut self,
        sub: &mut Subproblem,
        bounds: &[Interval],
        most: usize,
        watchdog: &mut Watchdog,
    ) -> Outcome<bool> {
        let (entries, before) = (sub.model.rows().lines().entries().len() as u64, self.separator.work());
        let (most_work, mut cuts) = (sub.parameters.separation_work.of(entries) as usize, Vec::new());
        let (rows, values, simplex) = sub.relaxation.parts();
        let point = Point::new(rows, bounds, sub.model.is_integer(), values);
        self.separator.cliques(&point, &mut cuts);
        self.separator.roundings(&point, sub.parameters.longest_path, most_work, &mut cuts);
        self.separator.zero_half(&point, &mut cuts);
        self.separator.gomory(&point, simplex, most_work, &mut cuts);
        cuts.retain(|cut| cut.terms.len() as u64 <= sub.parameters.longest_cut.of(bounds.len() as u64));
        sub.charge(self.separator.work() - before);
        watchdog.spend((self.separator.work() - before) / 64)?;
        Ok(sub.relaxation.add_best_cuts(&sub.model, cuts, bounds, most))
    }

    /// Before the tree. Cuts that close little of the gap for what they add to each solve are dropped.
    pub fn review(&mut self, sub: &mut Subproblem, watchdog: &mut Watchdog) -> Outcome {
        let size = |rows: &Rows| (rows.lines().entries().len() + 5 * rows.sides().len()) as f64;
        let growth = size(sub.relaxation.rows()) / size(sub.model.rows());
        if growth > 1.0 && sub.incumbent.cutoff().is_finite() {
            let mut plain = sub.model.simplex(&sub.parameters);
            sub.model.integers().iter().for_each(|&column| plain.set_bounds(column, sub.domain.bounds()[column]));
            plain.set_basis(&sub.relaxation.simplex().basis());
            if plain.solve(Budget::UNLIMITED, watchdog)? == Status::Optimal {
                let closed = (sub.objective() - plain.objective()) / (sub.incumbent.cutoff() - plain.objective());
                if closed < sub.parameters.least_closed_for_growth * growth.ln() {
                    sub.relaxation.drop_cuts();
                }
                self.is_used_in_tree = closed > sub.parameters.least_closed_for_tree && !sub.is_heuristic;
            }
        }
        sub.domain.add_all(&sub.relaxation.cuts());
        Ok(())
    }

    pub fn is_used_in_tree(&self) -> bool {
        self.is_used_in_tree
    }

    /// For a solved node at which a dive starts. `tree_work` is all that the tree has taken.
    pub fn cut_node(
        &mut self,
        sub: &mut Subproblem,
        bounds: &[Interval],
        tree_work: u64,
        watchdog: &mut Watchdog,
    ) -> Outcome {
        sub.relaxation.age_cuts();
        if self.tree_work as f64 > (2.0 * self.tree_gain).clamp(0.002, sub.parameters.tree_cut_share) * tree_work as f64
        {
            return Ok(());
        }
        let (objective, work) = (sub.objective(), sub.work());
        let has_added = self.separate(sub, bounds, sub.parameters.cuts_per_node, watchdog)?;
        sub.relaxation.retire_cuts(sub.parameters.tree_cut_age);
        let gap = sub.incumbent.cutoff() - objective;
        let is_open = !has_added || sub.solve_roughly(u64::MAX, watchdog)?;
        let gain = if is_open { ((sub.objective() - objective) / gap).max(0.0) } else { 1.0 };
        self.tree_gain += 0.1 * (gain - self.tree_gain);
        self.tree_work += sub.work() - work;
        Ok(())
    }
}
