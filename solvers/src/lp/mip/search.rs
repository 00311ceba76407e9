//! Branch and cut on one presolved program, a short step at a time.
//!
//! Every solution that is cheaper than the best lies in a node that waits, or in the one being explored. Before the
//! tree begins, that is the root.

use super::callback::Callback;
use super::cutting::Cutter;
use super::heuristics::{Heuristics, Proposal};
use super::node::{Explored, Explorer};
use super::root::Root;
use super::subproblem::Subproblem;
use super::tree::{Node, Tree};
use crate::lp::Program;
use crate::{Outcome, Stop};

/// What a node costs beyond what its parts count.
const NODE_WORK: u64 = 1500;

pub(super) enum Event {
    Continued,
    /// So much is fixed that presolve should have another go at this.
    Restart(Program),
    Neighbourhood(Proposal),
    Finished,
}

#[derive(Clone, Copy)]
enum Phase {
    Cuts,
    Heuristics,
    Tree,
}

pub(super) struct Search {
    sub: Subproblem,
    phase: Phase,
    restarts: usize,
    root: Root,
    /// From the end of probing on.
    cutter: Option<Cutter>,
    heuristics: Heuristics,
    explorer: Explorer,
    tree: Tree,
    /// Of the node in hand.
    bound: f64,
    nodes: u64,
    root_work: u64,
}

impl Search {
    pub fn new(sub: Subproblem, restarts: usize, bound: f64) -> Self {
        let (root, heuristics, explorer, tree) =
            (Root::new(bound), Heuristics::new(&sub), Explorer::default(), Tree::default());
        Self {
            sub,
            phase: Phase::Cuts,
            restarts,
            root,
            cutter: None,
            heuristics,
            explorer,
            tree,
            bound,
            nodes: 0,
            root_work: 0,
        }
    }

    pub fn subproblem(&self) -> &Subproblem {
        &self.sub
    }

    pub fn subproblem_mut(&mut self) -> &mut Subproblem {
        &mut self.sub
    }

    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// On the relaxation's scale.
    pub fn bound(&self) -> f64 {
        self.tree.bound().min(self.bound).max(self.root.bound())
    }

    pub fn note_neighbourhood(&mut self, work: u64, is_exhausted: bool, has_improved: bool) {
        self.sub.charge(work);
        self.heuristics.note(work, is_exhausted, has_improved);
    }

    pub fn step(&mut self, callback: &mut dyn Callback) -> Outcome<Event> {
        let event =
            if matches!(self.phase, Phase::Tree) { self.explore(callback) } else { self.work_on_root(callback) };
        if matches!(event, Err(Stop::Fail)) { Ok(Event::Finished) } else { event }
    }

    /// At the root.
    fn restart(&self, least_share: f64, callback: &dyn Callback) -> Option<Event> {
        let most = if self.sub.is_heuristic { 1 } else { self.sub.parameters.most_restarts };
        let may = self.restarts < most && !callback.has_lazy_constraints();
        (may && self.root.settled_share(&self.sub) >= least_share).then(|| Event::Restart(self.root.program(&self.sub)))
    }

    fn work_on_root(&mut self, callback: &mut dyn Callback) -> Outcome<Event> {
        let [after_probing, at_once, before_tree] = self.sub.parameters.restart_shares;
        let sub = &mut self.sub;
        self.root.enter(sub)?;
        let Some(cutter) = &mut self.cutter else {
            let implications = self.root.probe(sub, callback.watchdog())?;
            self.cutter = Some(Cutter::new(sub, implications));
            return Ok(self.restart(after_probing, callback).unwrap_or(Event::Continued));
        };
        let mut is_open = self.root.solve(sub, callback.watchdog())?;
        if is_open
            && matches!(self.phase, Phase::Cuts)
            && self.heuristics.between_rounds(sub, cutter.rounds(), callback)?
        {
            is_open = self.root.solve(sub, callback.watchdog())?;
        }
        if let Some(restart) = self.restart(at_once, callback).filter(|_| is_open) {
            return Ok(restart);
        }
        let (sub, cutter) = (&mut self.sub, self.cutter.as_mut().expect("probing is over"));
        if is_open && matches!(self.phase, Phase::Cuts) {
            let gap = self.heuristics.gap(sub, cutter.rounds());
            if !cutter.cut_root(sub, self.root.bounds(), gap, callback.watchdog())? {
                self.phase = Phase::Heuristics;
            }
            return Ok(Event::Continued);
        } else if is_open {
            if let Some(proposal) = self.heuristics.at_root(sub, self.restarts > 0, callback)? {
                return Ok(proposal.map_or(Event::Continued, Event::Neighbourhood));
            } else if let Some(restart) = self.restart(before_tree, callback) {
                return Ok(restart);
            }
            self.cutter.as_mut().expect("probing is over").review(&mut self.sub, callback.watchdog())?;
        }
        self.tree.shelve(Node { bound: self.root.bound(), ..Node::root() });
        self.heuristics.begin_tree();
        (self.phase, self.root_work) = (Phase::Tree, self.sub.work());
        Ok(Event::Continued)
    }

    fn explore(&mut self, callback: &mut dyn Callback) -> Outcome<Event> {
        let parameters = &self.sub.parameters;
        let longest = 2 * self.sub.model.integers().len().min(parameters.longest_dive) + 8;
        let resumed = self.tree.resume_dive(self.sub.incumbent.cutoff(), longest, parameters.leaves_per_dive);
        let starts_dive = resumed.is_none() && self.nodes > 0;
        let (mut node, made) = if let Some((node, mark, made)) = resumed {
            self.sub.domain.undo(mark);
            (node, made)
        } else {
            let (is_early, share) = (self.nodes < parameters.last_restart_node, parameters.restart_shares[2]);
            self.root.enter(&mut self.sub)?;
            if is_early
                && starts_dive
                && self.tree.has_untied_nodes()
                && let Some(restart) = self.restart(share, callback)
            {
                return Ok(restart);
            }
            let node = self.tree.start_dive(self.sub.incumbent.cutoff()).ok_or(Stop::Fail)?;
            if self.sub.relaxation.condemn_harmful_cuts(self.root.bounds()) {
                self.sub.relaxation.retire_cuts(u32::MAX - 1);
            }
            node.basis.iter().for_each(|basis| self.sub.relaxation.start_from(basis));
            (node, 0)
        };
        let sub = &mut self.sub;
        (self.bound, self.nodes) = (node.bound, self.nodes + 1);
        sub.charge(NODE_WORK);
        callback.watchdog().spend(NODE_WORK / 64)?;
        callback.watchdog().allow_bytes(self.tree.bytes() + sub.incumbent.bytes())?;
        let (branch, mark, tree_work) = (node.branch, sub.domain.mark(), sub.work() - self.root_work);
        let mut explored = Explored::Closed;
        if sub.decide_all(node.decisions[made..].iter().copied()) {
            if let Some(branch) = branch.filter(|_| made > 0) {
                sub.pseudo_costs.record_inferences(branch.column, branch.up, sub.domain.mark() - mark);
            }
            if let Some(cutter) = self.cutter.as_mut().filter(|cutter| cutter.is_used_in_tree())
                && starts_dive
                && !node.is_tied
                && sub.solve_roughly(u64::MAX, callback.watchdog())?
            {
                let objective = sub.objective();
                node.branch.take().into_iter().for_each(|branch| sub.pseudo_costs.record_objective(branch, objective));
                cutter.cut_node(sub, self.root.bounds(), tree_work, callback.watchdog())?;
            }
            let own_work = tree_work.saturating_sub(self.heuristics.work() + self.explorer.trial_work());
            let trial_work = self.root_work + sub.parameters.trial_work.of(own_work);
            explored = self.explorer.explore(sub, node, trial_work, callback)?;
        }
        branch
            .into_iter()
            .for_each(|branch| sub.pseudo_costs.record_closure(branch, matches!(explored, Explored::Closed)));
        let has_point = matches!(&explored, Explored::Split([first, _]) if first.branch.is_some());
        match explored {
            Explored::Closed => self.tree.close_leaf(),
            Explored::Tied(node) => self.tree.shelve(node),
            Explored::Split(children) => self.tree.descend(children, sub.domain.mark()),
        }
        self.bound = f64::INFINITY;
        let proposal = if has_point && starts_dive { self.heuristics.in_tree(sub, tree_work, callback)? } else { None };
        Ok(proposal.map_or(Event::Continued, Event::Neighbourhood))
    }
}
