//! The search tree of a run, gathered in bounded memory.

mod svg;

use std::ops::AddAssign;

use toy::stepper::{Event, EventKind};

use crate::text;

/// When more nodes than this are kept, the deepest level is folded away.
const MOST_NODES: usize = 20_000;
/// A node's further children are folded into one.
const MOST_CHILDREN: u32 = 40;
const DEEPEST: usize = 400;
const LONGEST_LABEL: usize = 300;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Counts {
    branches: u64,
    answers: u64,
    failures: u64,
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.branches += other.branches;
        self.answers += other.answers;
        self.failures += other.failures;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    Branch,
    Answer,
    Failure,
    /// Stands for the children of its parent beyond `MOST_CHILDREN`.
    Rest,
}

struct Node {
    shape: Shape,
    label: String,
    /// The number of its event, and its place.
    note: String,
    depth: usize,
    /// Of all that is below it.
    counts: Counts,
}

/// A branch that the search has not yet left.
#[derive(Default)]
struct Open {
    event: u64,
    /// Where it is in `Tree::nodes`, if it is kept.
    node: Option<usize>,
    children: u32,
    counts: Counts,
    rest: Counts,
}

pub struct Tree {
    /// Each is followed by those below it.
    nodes: Vec<Node>,
    /// From the root down.
    path: Vec<Open>,
    deepest: usize,
    is_complete: bool,
}

impl Default for Tree {
    fn default() -> Self {
        let root = Node {
            shape: Shape::Branch,
            label: "goal".into(),
            note: String::new(),
            depth: 0,
            counts: Counts::default(),
        };
        let path = vec![Open { node: Some(0), ..Open::default() }];
        Self { nodes: vec![root], path, deepest: DEEPEST, is_complete: false }
    }
}

impl Tree {
    pub fn add(&mut self, event: &Event) {
        let label = || text::harmless(&text::clipped(&event.text, LONGEST_LABEL));
        let shape = match event.kind {
            _ if event.is_branch => Shape::Branch,
            EventKind::Answer => Shape::Answer,
            EventKind::Fail => Shape::Failure,
            EventKind::Call if event.number == 1 => return self.nodes[0].label = label(),
            EventKind::End => return self.is_complete = true,
            _ => return,
        };
        while self.path.len() > 1 && self.path.last().is_some_and(|open| open.event != event.parent) {
            self.close();
        }
        let depth = self.path.len();
        let parent = &mut self.path[depth - 1];
        parent.children = parent.children.saturating_add(1);
        let is_kept = parent.node.is_some() && parent.children <= MOST_CHILDREN && depth <= self.deepest;
        if is_kept {
            let place = event.location.as_ref().map(|location| format!(", {location}")).unwrap_or_default();
            let note = text::harmless(&format!("event {}{place}", event.number));
            self.nodes.push(Node { shape, label: label(), note, depth, counts: Counts::default() });
        }
        match shape {
            Shape::Branch => {
                self.path.push(Open {
                    event: event.number,
                    node: is_kept.then(|| self.nodes.len() - 1),
                    ..Open::default()
                });
            }
            Shape::Answer => self.count(Counts { answers: 1, ..Counts::default() }),
            _ => self.count(Counts { failures: 1, ..Counts::default() }),
        }
        while self.nodes.len() > MOST_NODES {
            self.fold_deepest_level();
        }
    }

    /// Adds what the newest child of the innermost open branch came to.
    fn count(&mut self, counts: Counts) {
        if let Some(parent) = self.path.last_mut() {
            parent.counts += counts;
            if parent.children > MOST_CHILDREN {
                parent.rest += counts;
            }
        }
    }

    fn close(&mut self) {
        let Some(Open { node, children, mut counts, rest, .. }) = self.path.pop() else { return };
        if let Some(node) = node {
            self.nodes[node].counts = counts;
            let depth = self.path.len() + 1;
            if children > MOST_CHILDREN && depth <= self.deepest {
                self.nodes.push(Node {
                    shape: Shape::Rest,
                    label: "more".into(),
                    note: String::new(),
                    depth,
                    counts: rest,
                });
            }
        }
        counts.branches += 1;
        self.count(counts);
    }

    fn fold_deepest_level(&mut self) {
        self.deepest = self.nodes.iter().map(|node| node.depth).max().unwrap_or(1) - 1;
        self.nodes.retain(|node| node.depth <= self.deepest);
        // An open branch is the last node of its depth.
        let mut last = vec![None; self.deepest + 1];
        self.nodes.iter().enumerate().for_each(|(index, node)| last[node.depth] = Some(index));
        for (depth, open) in self.path.iter_mut().enumerate().take(DEEPEST + 1) {
            open.node = open.node.and(last.get(depth).copied().flatten());
        }
    }

    pub fn into_svg(mut self) -> String {
        while !self.path.is_empty() {
            self.close();
        }
        svg::draw(&self.nodes, self.is_complete)
    }
}
