//! A flow with lower bounds (Régin, 1996): placing items in bins whose loads have bounds.
//!
//! The residual graph has a node for each bin and one for the sink. A bin has an edge to each bin that it can take an
//! item from. An item can move to a bin exactly if that and its own are strongly connected.

use super::support::{require, reset, spend};
use crate::Outcome;
use crate::fd::propagator::Context;

const NOWHERE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Bin {
    /// The items that may go here.
    pub takers: Vec<u32>,
    pub least: i64,
    pub most: i64,
    load: i64,
}

struct Frame {
    node: usize,
    next_edge: usize,
    low: u32,
}

#[derive(Default)]
pub struct Flow {
    pub bins: Vec<Bin>,
    /// The bin of each item, kept from run to run as a hint.
    homes: Vec<u32>,
    is_placed: Vec<bool>,
    /// For each bin on a path, the item that it passes on and the bin that takes it.
    moves: Vec<Option<(u32, u32)>>,
    queue: Vec<u32>,
    /// For each node its place on the stack, and later its component, numbered past all places.
    labels: Vec<u32>,
    frames: Vec<Frame>,
}

impl Flow {
    pub fn new(items: usize, bins: usize) -> Self {
        let (homes, is_placed) = (vec![NOWHERE; items], vec![false; items]);
        Self { bins: vec![Bin::default(); bins], homes, is_placed, ..Self::default() }
    }

    /// Places all the items within the bounds of the bins, or fails.
    pub fn place(&mut self, context: &mut Context, items: &[u32]) -> Outcome {
        items.iter().for_each(|&item| self.is_placed[item as usize] = false);
        self.bins.iter_mut().for_each(|bin| bin.load = 0);
        let mut left = items.len();
        left -= self.fill(|bin| bin.most, true);
        if left > 0 {
            left -= self.fill(|bin| bin.least, false);
            left -= self.fill(|bin| bin.most, false);
        }
        for _ in 0..left {
            self.queue.clear();
            self.queue.extend((0..).zip(&self.bins).filter(|(_, bin)| bin.load < bin.most).map(|(index, _)| index));
            self.pull(context, false)?;
        }
        for index in 0..self.bins.len() {
            while self.bins[index].load < self.bins[index].least {
                self.queue.clear();
                self.queue.push(index as u32);
                self.pull(context, true)?;
            }
        }
        Ok(())
    }

    /// Greedily fills each bin to its `level`, perhaps only with items that it had before. Gives how many it placed.
    #[inline]
    fn fill(&mut self, level: impl Fn(&Bin) -> i64, only_own: bool) -> usize {
        let mut placed = 0;
        for (index, bin) in (0..).zip(&mut self.bins) {
            let level = level(bin);
            for &item in &bin.takers {
                let item = item as usize;
                if bin.load >= level {
                    break;
                }
                if !self.is_placed[item] && (!only_own || self.homes[item] == index) {
                    (self.is_placed[item], self.homes[item]) = (true, index);
                    (bin.load, placed) = (bin.load + 1, placed + 1);
                }
            }
        }
        placed
    }

    /// Adds one to the load of a bin in the queue, by a chain of moves that starts with an unplaced item, or if
    /// `from_surplus` in a bin that can spare one.
    fn pull(&mut self, context: &mut Context, from_surplus: bool) -> Outcome {
        reset(&mut self.moves, self.bins.len(), None);
        self.queue.iter().for_each(|&bin| self.moves[bin as usize] = Some((NOWHERE, NOWHERE)));
        spend(context, self.bins.len())?;
        let mut head = 0;
        while let Some(&bin) = self.queue.get(head) {
            head += 1;
            spend(context, self.bins[bin as usize].takers.len())?;
            for &item in &self.bins[bin as usize].takers {
                let home = self.homes[item as usize] as usize;
                if !self.is_placed[item as usize] {
                    self.is_placed[item as usize] = true;
                    self.shift(item, bin);
                    return Ok(());
                }
                if self.moves[home].is_none() {
                    if from_surplus && self.bins[home].load > self.bins[home].least {
                        self.bins[home].load -= 1;
                        self.shift(item, bin);
                        return Ok(());
                    }
                    self.moves[home] = Some((item, bin));
                    self.queue.push(home as u32);
                }
            }
        }
        require(false)
    }

    fn shift(&mut self, mut item: u32, mut bin: u32) {
        loop {
            self.homes[item as usize] = bin;
            match self.moves[bin as usize] {
                Some(next) if next.0 != NOWHERE => (item, bin) = next,
                _ => break self.bins[bin as usize].load += 1,
            }
        }
    }

    /// The first edge from `edge` on to a node that has no label yet. Lowers `low` by the labels of those before it.
    #[inline]
    fn next_unlabeled(&self, node: usize, edge: &mut usize, low: &mut u32) -> Option<usize> {
        let sink = self.bins.len();
        loop {
            let target = match self.bins.get(node) {
                Some(bin) => match bin.takers.get(*edge) {
                    Some(&item) => self.homes[item as usize] as usize,
                    None if *edge == bin.takers.len() && bin.load > bin.least => sink,
                    None => return None,
                },
                None if self.bins.get(*edge)?.load < self.bins[*edge].most => *edge,
                None => sink,
            };
            *edge += 1;
            match self.labels[target] {
                NOWHERE => return Some(target),
                label => *low = label.min(*low),
            }
        }
    }

    /// Tarjan's search, after `place`. Tells whether there are several components.
    pub fn find_components(&mut self) -> bool {
        let nodes = self.bins.len() + 1;
        reset(&mut self.labels, nodes, NOWHERE);
        self.queue.clear();
        let mut component = nodes as u32;
        for root in 0..nodes {
            let mut entering = (self.labels[root] == NOWHERE).then_some(root);
            loop {
                if let Some(node) = entering {
                    self.labels[node] = self.queue.len() as u32;
                    self.frames.push(Frame { node, next_edge: 0, low: self.labels[node] });
                    self.queue.push(node as u32);
                }
                let Some(mut frame) = self.frames.pop() else { break };
                entering = self.next_unlabeled(frame.node, &mut frame.next_edge, &mut frame.low);
                if entering.is_some() {
                    self.frames.push(frame);
                } else if frame.low == self.labels[frame.node] {
                    self.queue.drain(frame.low as usize..).for_each(|node| self.labels[node as usize] = component);
                    component += 1;
                } else if let Some(parent) = self.frames.last_mut() {
                    parent.low = parent.low.min(frame.low);
                }
            }
        }
        component > nodes as u32 + 1
    }

    /// Whether some placement has the item in the bin, after `find_components`.
    #[inline]
    pub fn allows(&self, item: u32, bin: usize) -> bool {
        self.labels[self.homes[item as usize] as usize] == self.labels[bin]
    }
}
