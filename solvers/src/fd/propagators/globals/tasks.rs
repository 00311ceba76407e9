//! What the scheduling constraints share: tasks in time, and Vilím's Θ-tree.
//!
//! Rules are written to move tasks later. Run on the tasks mirrored in time, they move them earlier.

use super::support::reset;
use crate::Outcome;
use crate::fd::domains::Domains;
use crate::fd::model::{INFINITY, IntVar};

/// After all times. Its negation is before all times, and stays so whatever is added.
pub const NEVER: i64 = i64::MAX;

#[inline(always)]
pub fn later(time: i64, duration: i64) -> i64 {
    if time == -NEVER { time } else { time.saturating_add(duration) }
}

/// A task at its least duration.
#[derive(Clone, Copy)]
pub struct Task {
    pub earliest_start: i64,
    pub earliest_end: i64,
    pub latest_start: i64,
    pub latest_end: i64,
    pub duration: i64,
    pub start: IntVar,
    pub is_mirrored: bool,
}

impl Task {
    #[inline]
    pub fn new(domains: &Domains, start: IntVar, duration: i64) -> Self {
        let (min, max) = domains.bounds(start);
        let earliest_start = if min == -INFINITY { -NEVER } else { min };
        let latest_start = if max == INFINITY { NEVER } else { max };
        let (earliest_end, latest_end) = (later(earliest_start, duration), later(latest_start, duration));
        Self { earliest_start, earliest_end, latest_start, latest_end, duration, start, is_mirrored: false }
    }

    #[inline]
    pub fn mirror(&mut self) {
        (self.earliest_start, self.latest_end) = (-self.latest_end, -self.earliest_start);
        (self.earliest_end, self.latest_start) = (-self.latest_start, -self.earliest_end);
        self.is_mirrored = !self.is_mirrored;
    }

    #[inline]
    pub fn start_from(&self, domains: &mut Domains, time: i64) -> Outcome {
        match self.is_mirrored {
            _ if time <= self.earliest_start => Ok(()),
            false => domains.set_min(self.start, time),
            true => domains.set_max(self.start, (-time).saturating_sub(self.duration)),
        }
    }

    #[inline]
    pub fn end_by(&self, domains: &mut Domains, time: i64) -> Outcome {
        match self.is_mirrored {
            _ if time >= self.latest_end => Ok(()),
            false => domains.set_max(self.start, time.saturating_sub(self.duration)),
            true => domains.set_min(self.start, -time),
        }
    }
}

/// From the earliest start to the latest end at the greatest duration.
pub fn span(domains: &Domains, start: IntVar, duration: IntVar) -> (i64, i64) {
    let longest = domains.max(duration);
    let task = Task::new(domains, start, longest);
    (task.earliest_start, if longest == INFINITY { NEVER } else { task.latest_end })
}

/// A task at its least duration and use.
#[derive(Clone, Copy)]
pub struct Load {
    pub task: Task,
    pub usage: i64,
}

/// A stretch of time in which the same tasks surely run.
#[derive(Clone, Copy)]
pub struct Step {
    pub start: i64,
    pub end: i64,
    pub height: i64,
}

/// The total length of some tasks, and the earliest time by which all can be done.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Work {
    pub length: i64,
    pub end: i64,
}

/// What a tree holds for a run of tasks in the order of their earliest starts.
pub trait Summary: Copy {
    const NOTHING: Self;

    fn then(self, right: Self) -> Self;
}

impl Summary for Work {
    const NOTHING: Self = Self { length: 0, end: -NEVER };

    #[inline(always)]
    fn then(self, right: Self) -> Self {
        Self { length: self.length.saturating_add(right.length), end: later(self.end, right.length).max(right.end) }
    }
}

/// A complete binary tree, with its root at 1 and its leaves from `first_leaf` on.
pub struct Tree<S> {
    pub nodes: Vec<S>,
    pub first_leaf: usize,
}

impl<S> Default for Tree<S> {
    fn default() -> Self {
        Self { nodes: Vec::new(), first_leaf: 0 }
    }
}

impl<S: Summary> Tree<S> {
    pub fn clear(&mut self, leaves: usize) {
        self.first_leaf = leaves.next_power_of_two();
        reset(&mut self.nodes, 2 * self.first_leaf, S::NOTHING);
    }

    pub fn fill(&mut self, leaves: impl ExactSizeIterator<Item = S>) {
        self.clear(leaves.len());
        self.nodes[self.first_leaf..].iter_mut().zip(leaves).for_each(|(node, leaf)| *node = leaf);
        for node in (1..self.first_leaf).rev() {
            self.nodes[node] = self.nodes[2 * node].then(self.nodes[2 * node + 1]);
        }
    }

    #[inline(always)]
    pub fn root(&self) -> S {
        self.nodes[1]
    }

    #[inline]
    pub fn set(&mut self, leaf: usize, summary: S) {
        let mut node = self.first_leaf + leaf;
        self.nodes[node] = summary;
        while node > 1 {
            node /= 2;
            self.nodes[node] = self.nodes[2 * node].then(self.nodes[2 * node + 1]);
        }
    }

    /// What the root would be without this leaf.
    #[inline]
    pub fn root_without(&self, leaf: usize) -> S {
        let (mut node, mut summary) = (self.first_leaf + leaf, S::NOTHING);
        while node > 1 {
            let sibling = self.nodes[node ^ 1];
            let (left, right) = if node % 2 == 0 { (summary, sibling) } else { (sibling, summary) };
            (node, summary) = (node / 2, left.then(right));
        }
        summary
    }
}

/// Fills `order` with each task's time and position, by ascending time.
#[inline]
pub fn sort_by_time(order: &mut Vec<(i64, usize)>, times: impl Iterator<Item = i64>) {
    order.clear();
    order.extend(times.zip(0..));
    order.sort_unstable_by_key(|pair| pair.0);
}
