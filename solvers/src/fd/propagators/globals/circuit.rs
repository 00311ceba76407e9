//! `circuit` (Caseau and Laburthe, 1997): no cycle may close early, and the graph must stay strongly connected.
//!
//! Each path of fixed successors counts as one node, named by its first. A depth-first search then prunes as Schulte
//! and Tack do: a tour leaves the root for its last subtree, and visits the subtrees from last to first.

use super::support::{as_terms, require, reset, spend, waking};
use crate::Outcome;
use crate::fd::domains::{Events, ones};
use crate::fd::model::{Constraint, Global, IntTerm, IntVar};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};
use crate::fd::propagators::distinct;

const UNVISITED: u32 = u32::MAX;

struct Frame {
    /// The path, by its first node.
    head: usize,
    /// The values from here on are still to be tried.
    next: i64,
    /// The earliest visit that its subtree has an edge to.
    low: u32,
}

struct Circuit {
    successors: Vec<IntVar>,
    has_predecessor: Vec<bool>,
    /// By the first node of each path: the successor of its last node, and when the search came to it.
    exits: Vec<IntVar>,
    visits: Vec<u32>,
    frames: Vec<Frame>,
}

pub fn install(network: &mut Network, successors: &[IntTerm]) -> Outcome {
    let successors = network.variables_for(successors)?;
    for &var in &successors {
        network.domains.set_bounds(var, 1, successors.len() as i64)?;
    }
    if successors.len() > 1 {
        distinct::install(network, &successors, true)?;
        let (subscriptions, exits) = (waking(&successors, Events::ANY), successors.clone());
        let propagator =
            Circuit { successors, has_predecessor: Vec::new(), exits, visits: Vec::new(), frames: Vec::new() };
        network.add_propagator(propagator, Cost::High, &subscriptions);
    }
    Ok(())
}

impl Circuit {
    /// Follows fixed successors, for one round at most. Gives the last node, and how many there are.
    fn walk(&self, context: &Context, head: usize) -> (usize, usize) {
        let (mut node, mut length) = (head, 1);
        while let Some(next) = context.value(self.successors[node]).filter(|&next| next != head as i64 + 1) {
            (node, length) = (next as usize - 1, length + 1);
        }
        (node, length)
    }

    /// Searches the subtree at `head`, whose visits start at `clock`; those of the subtree before it start at
    /// `previous`. Gives the clock afterwards.
    fn search_subtree(&mut self, context: &mut Context, head: usize, previous: u32, mut clock: u32) -> Outcome<u32> {
        let first = clock;
        let (mut ways_back, mut way_back) = (0, (self.exits[head], 0));
        self.visits[head] = clock;
        self.frames.clear();
        self.frames.push(Frame { head, next: 1, low: clock });
        clock += 1;
        'frames: while let Some(frame) = self.frames.last_mut() {
            let var = self.exits[frame.head];
            while let Some(base) = context.next_value(var, frame.next) {
                spend(context, 16)?;
                for offset in ones(context.window(var, base)) {
                    let value = base + offset;
                    let target = value as usize - 1;
                    let visit = self.visits[target];
                    if visit == UNVISITED {
                        (frame.next, self.visits[target]) = (value + 1, clock);
                        self.frames.push(Frame { head: target, next: 1, low: clock });
                        clock += 1;
                        continue 'frames;
                    } else if visit < previous {
                        context.remove(var, value)?;
                        continue;
                    } else if visit < first {
                        (ways_back, way_back) = (ways_back + 1, (var, value));
                    }
                    frame.low = frame.low.min(visit);
                }
                frame.next = base + 64;
            }
            let low = frame.low;
            require(low < self.visits[frame.head])?;
            self.frames.pop();
            if let Some(parent) = self.frames.last_mut() {
                parent.low = parent.low.min(low);
            }
        }
        if ways_back == 1 {
            context.assign(way_back.0, way_back.1)?;
        }
        Ok(clock)
    }

    fn check_connection(&mut self, context: &mut Context, root: usize, paths: usize) -> Outcome {
        reset(&mut self.visits, self.successors.len(), UNVISITED);
        self.visits[root] = 0;
        let var = self.exits[root];
        let (mut previous, mut clock, mut next) = (0, 1, Some(context.min(var)));
        while let Some(value) = next {
            if self.visits[value as usize - 1] == UNVISITED {
                (previous, clock) = (clock, self.search_subtree(context, value as usize - 1, previous, clock)?);
            }
            next = context.next_value(var, value + 1);
        }
        require(clock as usize == paths)?;
        next = (previous > 1).then(|| context.min(var));
        while let Some(value) = next {
            if self.visits[value as usize - 1] < previous {
                context.remove(var, value)?;
            }
            next = context.next_value(var, value + 1);
        }
        Ok(())
    }
}

impl Propagator for Circuit {
    /// Values of fixed variables have left the other domains already, so paths never merge, and every open edge leads
    /// to the first node of one.
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        let count = self.successors.len();
        spend(context, 2 * count)?;
        reset(&mut self.has_predecessor, count, false);
        let mut paths = count;
        for next in self.successors.iter().filter_map(|&var| context.value(var)) {
            self.has_predecessor[next as usize - 1] = true;
            paths -= 1;
        }
        if paths == 0 {
            return require(self.walk(context, 0).1 == count).map(|()| Status::Subsumed);
        }
        let (mut covered, mut root, mut fixed_one) = (0, 0, false);
        for head in (0..count).rev().filter(|&head| !self.has_predecessor[head]) {
            let (tail, length) = self.walk(context, head);
            (covered, root, self.exits[head]) = (covered + length, head, self.successors[tail]);
        }
        require(covered == count)?;
        for head in (0..count).filter(|&head| !self.has_predecessor[head]) {
            context.remove(self.exits[head], head as i64 + 1)?;
            fixed_one |= context.is_fixed(self.exits[head]);
        }
        if fixed_one {
            return Ok(Status::Unfinished);
        }
        let prunings = context.prunings();
        self.check_connection(context, root, paths)?;
        Ok(if context.prunings() == prunings { Status::Fixpoint } else { Status::Unfinished })
    }

    fn constraint(&self) -> Option<Constraint> {
        Some(Constraint::Global(Global::Circuit { successors: as_terms(&self.successors) }))
    }

    fn heap_bytes(&self) -> usize {
        self.successors.len() * (13 + size_of::<Frame>())
    }
}
