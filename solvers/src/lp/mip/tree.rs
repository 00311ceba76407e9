//! The nodes that wait, and their order: dives, each from the node with the best estimate.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::domain::Bound;
use super::relaxation::WarmStart;
use crate::lp::Range;

/// The step from a node's parent, which pseudo-costs learn from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Branch {
    pub column: usize,
    pub up: bool,
    pub distance: f64,
    pub objective_before: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    /// From the root down.
    pub decisions: Vec<Bound>,
    /// Further ranges that doubles cannot hold. A node that has any is solved exactly.
    pub exact_ranges: Vec<(usize, Range)>,
    /// Proved.
    pub bound: f64,
    /// A guess at its relaxation, and one at its best solution.
    pub objective: f64,
    pub estimate: f64,
    pub branch: Option<Branch>,
    pub basis: Option<Arc<WarmStart>>,
    /// Its relaxation is as good as the best solution, to within rounding, and it has already waited for that to improve.
    pub is_tied: bool,
}

impl Node {
    pub fn root() -> Self {
        Self {
            decisions: Vec::new(),
            exact_ranges: Vec::new(),
            bound: f64::NEG_INFINITY,
            objective: f64::NEG_INFINITY,
            estimate: f64::NEG_INFINITY,
            branch: None,
            basis: None,
            is_tied: false,
        }
    }

    fn bytes(&self) -> usize {
        let basis = self.basis.as_ref().map_or(0, |basis| basis.bytes());
        size_of::<Self>() + size_of_val(&self.decisions[..]) + size_of_val(&self.exact_ranges[..]) + basis
    }
}

#[derive(Debug)]
struct Waiting {
    key: f64,
    /// Among equals the oldest goes first, so an endless range cannot starve the others.
    serial: u64,
    node: Box<Node>,
}

impl Ord for Waiting {
    fn cmp(&self, other: &Self) -> Ordering {
        other.key.total_cmp(&self.key).then(other.serial.cmp(&self.serial))
    }
}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl Eq for Waiting {}

#[derive(Debug, Default)]
pub(super) struct Tree {
    heap: BinaryHeap<Waiting>,
    serial: u64,
    bytes: usize,
    /// The nodes beside the current dive, deepest last, each with the mark of its parent's bounds.
    dive: Vec<(Node, usize)>,
    dive_length: usize,
    leaves: usize,
}

impl Tree {
    /// A tied node goes last, since a better solution would close it for nothing.
    pub fn shelve(&mut self, node: Node) {
        let key = if node.is_tied { f64::INFINITY } else { node.objective + node.estimate };
        (self.serial, self.bytes) = (self.serial + 1, self.bytes + node.bytes());
        self.heap.push(Waiting { key, serial: self.serial, node: Box::new(node) });
    }

    pub fn descend(&mut self, [first, second]: [Node; 2], mark: usize) {
        self.dive.extend([(second, mark), (first, mark)]);
    }

    pub fn close_leaf(&mut self) {
        self.leaves += 1;
    }

    /// The dive's next node, with its parent's mark and how many of its decisions are made by then.
    pub fn resume_dive(&mut self, cutoff: f64, longest: usize, most_leaves: usize) -> Option<(Node, usize, usize)> {
        while let Some((node, mark)) = self.dive.pop() {
            if node.bound > cutoff {
            } else if self.dive_length < longest && self.leaves < most_leaves {
                self.dive_length += 1;
                let made = if node.branch.is_some() { node.decisions.len() - 1 } else { 0 };
                return Some((node, mark, made));
            } else {
                self.shelve(node);
            }
        }
        None
    }

    pub fn start_dive(&mut self, cutoff: f64) -> Option<Node> {
        (self.dive_length, self.leaves) = (0, 0);
        let nodes = std::iter::from_fn(|| self.heap.pop()).map(|waiting| *waiting.node);
        nodes.inspect(|node| self.bytes -= node.bytes()).find(|node| node.bound <= cutoff)
    }

    pub fn has_untied_nodes(&self) -> bool {
        self.heap.peek().is_some_and(|waiting| !waiting.node.is_tied)
    }

    pub fn bound(&self) -> f64 {
        let nodes = self.heap.iter().map(|waiting| &*waiting.node).chain(self.dive.iter().map(|beside| &beside.0));
        nodes.map(|node| node.bound).fold(f64::INFINITY, f64::min)
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
