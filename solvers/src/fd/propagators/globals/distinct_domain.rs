//! Domain-consistent `all_different` by matching (Régin, 1994), on bit sets.
//!
//! Only a Hall set, `k` variables that share `k` values, removes anything. So only variables with small domains enter
//! the graph, and a domain's width costs nothing. The Hall sets are the strongly connected components that cannot
//! reach an unmatched value.

use std::ops::Range;

use super::sparse_set::SparseSet;
use super::support::{as_terms, reset, spend, waking};
use crate::fd::domains::{Events, ones};
use crate::fd::model::{Consistency, Constraint, Global, IntVar};
use crate::fd::network::Network;
use crate::fd::propagator::{Context, Cost, Propagator, Status};
use crate::{Outcome, Stop};

/// A domain's members within one block of 64 values.
#[derive(Clone, Copy)]
struct Chunk {
    base: i64,
    block: usize,
    bits: u64,
}

/// Sets of the 64 values from `base` on.
#[derive(Clone, Copy, Default)]
struct Block {
    base: i64,
    matched: u64,
    /// By the present search for an augmenting path, or for components.
    seen: u64,
    /// Matched to a variable that cannot be shown, so far, to reach an unmatched value.
    tight: u64,
    /// In a finished Hall set.
    hall: u64,
}

/// A variable with a small domain. A value is named by its slot, `64 * block + bit`.
struct Node {
    position: usize,
    chunks: Range<usize>,
    slot: usize,
    /// Its predecessor on an augmenting path, and later its place on the stack.
    link: usize,
}

struct Frame {
    node: usize,
    next_chunk: usize,
    /// The lowest place on the stack that it reaches.
    low: usize,
}

const UNMATCHED: usize = usize::MAX;

#[derive(Default)]
struct Graph {
    nodes: Vec<Node>,
    chunks: Vec<Chunk>,
    blocks: Vec<Block>,
    /// The node that each matched slot belongs to.
    owners: Vec<u32>,
    stack: Vec<usize>,
    frames: Vec<Frame>,
}

struct DistinctDomain {
    vars: Vec<IntVar>,
    open: SparseSet<usize>,
    /// The value that each variable was last matched to.
    hints: Vec<i64>,
    sizes: Vec<usize>,
    /// How many open variables have each size.
    histogram: Vec<usize>,
    graph: Graph,
}

pub fn install(network: &mut Network, vars: Vec<IntVar>) {
    let (count, subscriptions) = (vars.len(), waking(&vars, Events::ANY));
    let open = SparseSet::new(&mut network.domains, 0..count);
    let (hints, sizes, graph) = (vec![0; count], vec![0; count], Graph::default());
    let propagator = DistinctDomain { vars, open, hints, sizes, histogram: Vec::new(), graph };
    network.add_propagator(propagator, Cost::High, &subscriptions);
}

fn bit(slot: usize) -> u64 {
    1 << (slot % 64)
}

impl Graph {
    fn add_node(&mut self, context: &Context, position: usize, var: IntVar) {
        let first = self.chunks.len();
        let mut next = Some(context.min(var));
        while let Some(value) = next {
            let base = value & !63;
            self.chunks.push(Chunk { base, block: 0, bits: context.window(var, base) });
            next = context.next_value(var, base + 64);
        }
        self.nodes.push(Node { position, chunks: first..self.chunks.len(), slot: UNMATCHED, link: 0 });
    }

    /// Numbers the blocks directly if they lie close together, else by rank.
    fn number_blocks(&mut self, context: &Context) -> Outcome {
        let widen = |(min, max): (i64, i64), chunk: &Chunk| (min.min(chunk.base >> 6), max.max(chunk.base >> 6));
        let (first, last) = self.chunks.iter().fold((i64::MAX, i64::MIN), widen);
        self.blocks.clear();
        if last - first < self.chunks.len() as i64 {
            self.blocks.extend((first..=last).map(|block| Block { base: block << 6, ..Block::default() }));
            self.chunks.iter_mut().for_each(|chunk| chunk.block = ((chunk.base >> 6) - first) as usize);
        } else {
            self.blocks.extend(self.chunks.iter().map(|chunk| Block { base: chunk.base, ..Block::default() }));
            self.blocks.sort_unstable_by_key(|block| block.base);
            self.blocks.dedup_by_key(|block| block.base);
            for chunk in &mut self.chunks {
                chunk.block = self.blocks.partition_point(|block| block.base < chunk.base);
            }
        }
        if self.owners.len() < 64 * self.blocks.len() {
            context.watchdog.allow_bytes(64 * self.blocks.len() * size_of::<u32>())?;
            self.owners.resize(64 * self.blocks.len(), 0);
        }
        Ok(())
    }

    fn row(&self, node: usize) -> &[Chunk] {
        &self.chunks[self.nodes[node].chunks.clone()]
    }

    /// Gives the slot that the node had.
    fn pair(&mut self, node: usize, slot: usize) -> usize {
        self.blocks[slot / 64].matched |= bit(slot);
        self.owners[slot] = node as u32;
        std::mem::replace(&mut self.nodes[node].slot, slot)
    }

    fn match_all(&mut self, context: &mut Context, hints: &mut [i64]) -> Outcome {
        for node in 0..self.nodes.len() {
            let hint = hints[self.nodes[node].position];
            let offset = (hint & 63) as usize;
            if let Some(chunk) = self.row(node).iter().find(|chunk| chunk.base == hint & !63)
                && chunk.bits & !self.blocks[chunk.block].matched & bit(offset) != 0
            {
                self.pair(node, 64 * chunk.block + offset);
            }
        }
        for node in 0..self.nodes.len() {
            if self.nodes[node].slot == UNMATCHED {
                self.augment(node)?;
                spend(context, self.stack.len() + self.blocks.len())?;
            }
        }
        for node in &self.nodes {
            hints[node.position] = self.blocks[node.slot / 64].base + (node.slot % 64) as i64;
        }
        Ok(())
    }

    /// Searches breadth first for an unmatched value, and shifts the matching along the path.
    fn augment(&mut self, root: usize) -> Outcome {
        self.blocks.iter_mut().for_each(|block| block.seen = 0);
        self.stack.clear();
        self.stack.push(root);
        let mut head = 0;
        while let Some(&node) = self.stack.get(head) {
            head += 1;
            let unmatched =
                |chunk: &Chunk| ones(chunk.bits & !self.blocks[chunk.block].matched).next().zip(Some(chunk.block));
            if let Some((offset, block)) = self.row(node).iter().find_map(unmatched) {
                let (mut node, mut slot) = (node, 64 * block + offset as usize);
                while slot != UNMATCHED {
                    (slot, node) = (self.pair(node, slot), self.nodes[node].link);
                }
                return Ok(());
            }
            for chunk in &self.chunks[self.nodes[node].chunks.clone()] {
                let seen = &mut self.blocks[chunk.block].seen;
                for offset in ones(chunk.bits & !*seen) {
                    let owner = self.owners[64 * chunk.block + offset as usize] as usize;
                    self.nodes[owner].link = node;
                    self.stack.push(owner);
                }
                *seen |= chunk.bits;
            }
        }
        Err(Stop::Fail)
    }

    /// Puts a node on the stack. Tells whether it leads straight to a value that is not tight.
    fn enter(&mut self, node: usize) -> bool {
        let (place, entered) = (self.stack.len(), &mut self.nodes[node]);
        entered.link = place;
        self.blocks[entered.slot / 64].seen |= bit(entered.slot);
        self.frames.push(Frame { node, next_chunk: entered.chunks.start, low: place });
        self.stack.push(node);
        self.row(node).iter().any(|chunk| chunk.bits & !self.blocks[chunk.block].tight != 0)
    }

    /// The lowest place on the stack that the node has an edge to. Its other values are all in Hall sets.
    fn lowest_neighbour(&self, node: usize) -> usize {
        let (row, bottom) = (self.row(node), self.nodes[self.stack[0]].slot);
        if row.iter().any(|chunk| chunk.block == bottom / 64 && chunk.bits & bit(bottom) != 0) {
            return 0;
        }
        let mut lowest = usize::MAX;
        for chunk in row {
            for offset in ones(chunk.bits & !self.blocks[chunk.block].hall) {
                lowest = lowest.min(self.nodes[self.owners[64 * chunk.block + offset as usize] as usize].link);
            }
        }
        lowest
    }

    /// Tarjan's search. It gives up on reaching a value that is not tight, since the whole stack then reaches it.
    fn explore(&mut self, context: &mut Context, vars: &[IntVar], root: usize) -> Outcome {
        self.stack.clear();
        self.frames.clear();
        let mut escapes = self.enter(root);
        while !escapes && let Some(frame) = self.frames.last_mut() {
            if frame.next_chunk < self.nodes[frame.node].chunks.end {
                let chunk = self.chunks[frame.next_chunk];
                match ones(chunk.bits & !self.blocks[chunk.block].seen).next() {
                    Some(offset) => escapes = self.enter(self.owners[64 * chunk.block + offset as usize] as usize),
                    None => frame.next_chunk += 1,
                }
                continue;
            }
            let (node, low) = (frame.node, frame.low);
            self.frames.pop();
            let low = if low == 0 { 0 } else { low.min(self.lowest_neighbour(node)) };
            if low == self.nodes[node].link {
                self.close_hall_set(context, vars, low)?;
            } else if let Some(parent) = self.frames.last_mut() {
                parent.low = parent.low.min(low);
            }
        }
        for &node in &self.stack {
            let slot = self.nodes[node].slot;
            self.blocks[slot / 64].tight &= !bit(slot);
        }
        Ok(())
    }

    /// The stack from `place` up is a Hall set, whose variables lose the values of the earlier ones.
    fn close_hall_set(&mut self, context: &mut Context, vars: &[IntVar], place: usize) -> Outcome {
        for &node in &self.stack[place..] {
            self.remove_hall_values(context, vars, node)?;
        }
        for node in self.stack.drain(place..) {
            let slot = self.nodes[node].slot;
            self.blocks[slot / 64].hall |= bit(slot);
        }
        Ok(())
    }

    fn remove_hall_values(&self, context: &mut Context, vars: &[IntVar], node: usize) -> Outcome {
        for chunk in self.row(node) {
            let doomed = chunk.bits & self.blocks[chunk.block].hall;
            if doomed != 0 {
                context.remove_window(vars[self.nodes[node].position], chunk.base, doomed)?;
            }
        }
        Ok(())
    }

    /// Prunes the nodes, and leaves only the blocks that hold values of Hall sets.
    fn prune(&mut self, context: &mut Context, vars: &[IntVar]) -> Outcome {
        self.blocks.iter_mut().for_each(|block| (block.seen, block.tight) = (0, block.matched));
        for node in 0..self.nodes.len() {
            let slot = self.nodes[node].slot;
            if self.blocks[slot / 64].seen & bit(slot) == 0 {
                self.explore(context, vars, node)?;
            }
        }
        for node in 0..self.nodes.len() {
            let slot = self.nodes[node].slot;
            if self.blocks[slot / 64].hall & bit(slot) == 0 {
                self.remove_hall_values(context, vars, node)?;
            }
        }
        self.blocks.retain(|block| block.hall != 0);
        Ok(())
    }
}

impl Propagator for DistinctDomain {
    fn propagate(&mut self, context: &mut Context) -> Outcome<Status> {
        let Self { vars, sizes, histogram, graph, .. } = self;
        // Values of fixed variables have left the other domains already.
        let (open, _) = self.open.retain(context, |domains, &position| !domains.is_fixed(vars[position]));
        if open.len() < 2 {
            return Ok(Status::Subsumed);
        }
        spend(context, open.len())?;
        reset(histogram, open.len() + 1, 0);
        for &position in open {
            sizes[position] = context.size(vars[position]).min(open.len() as u64) as usize;
            histogram[sizes[position]] += 1;
        }
        // A Hall set of `k` needs `k` variables with at most `k` values, and one of all the variables prunes nothing.
        let (mut small, mut largest_set) = (0, 0);
        for (size, count) in histogram[..open.len()].iter().enumerate() {
            small += count;
            largest_set = if small >= size { size } else { largest_set };
        }
        if largest_set == 0 {
            return Ok(Status::Fixpoint);
        }
        graph.nodes.clear();
        graph.chunks.clear();
        for &position in open.iter().filter(|&&position| sizes[position] <= largest_set) {
            graph.add_node(context, position, vars[position]);
        }
        spend(context, 4 * graph.chunks.len())?;
        graph.number_blocks(context)?;
        graph.match_all(context, &mut self.hints)?;
        graph.prune(context, vars)?;
        for block in &graph.blocks {
            spend(context, open.len())?;
            for &position in open.iter().filter(|&&position| sizes[position] > largest_set) {
                let doomed = context.window(vars[position], block.base) & block.hall;
                context.remove_window(vars[position], block.base, doomed)?;
            }
        }
        Ok(Status::Fixpoint)
    }

    fn constraint(&self) -> Option<Constraint> {
        Some(Constraint::Global(Global::AllDifferent { items: as_terms(&self.vars), consistency: Consistency::Domain }))
    }

    fn heap_bytes(&self) -> usize {
        self.vars.len() * (48 + size_of::<Node>() + size_of::<Chunk>() + size_of::<Frame>())
    }
}
