//! Clique cuts: of literals that exclude each other in pairs, at most one is true (Padberg 1973).

use super::implications::Literal;
use crate::lp::safe::Inequality;
use crate::lp::sparse::{Interval, Lines, NONE};

/// The graph among the heaviest literals is held as a matrix of bits.
const MOST_NODES: usize = 2000;
const LEAST_VIOLATION: f64 = 0.02;

#[derive(Clone, Debug, Default)]
pub(super) struct CliqueSeparator {
    /// By literal: the cliques that it is in.
    memberships: Lines<()>,
    /// By literal: the last search for neighbours that met it.
    stamps: Vec<u32>,
    stamp: u32,
}

fn members(set: &[u64]) -> impl Iterator<Item = usize> {
    set.iter().enumerate().flat_map(|(index, &word)| {
        let rest = std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
        rest.take_while(|&rest| rest != 0).map(move |rest| 64 * index + rest.trailing_zeros() as usize)
    })
}

impl CliqueSeparator {
    pub fn new(cliques: &Lines<()>, columns: usize) -> Self {
        Self { memberships: cliques.transposed(2 * columns), stamps: vec![0; 2 * columns], stamp: 0 }
    }

    /// Grows a clique greedily from each fractional literal. Returns a measure of the work.
    pub fn separate(
        &mut self,
        cliques: &Lines<()>,
        point: &[f64],
        bounds: &[Interval],
        cuts: &mut Vec<Inequality>,
    ) -> usize {
        let literals = (0..self.stamps.len() as u32).map(Literal::from_index);
        let is_fractional = |literal: &Literal| (1e-4..1.0 - 1e-4).contains(&literal.weight(point));
        let mut nodes: Vec<_> =
            literals.filter(|it| !self.memberships[it.index()].is_empty()).filter(is_fractional).collect();
        nodes.sort_by(|a, b| b.weight(point).total_cmp(&a.weight(point)));
        nodes.truncate(MOST_NODES);
        let (words, mut work) = (nodes.len().div_ceil(64), self.stamps.len());
        let mut places = vec![NONE; self.stamps.len()];
        nodes.iter().enumerate().for_each(|(place, literal)| places[literal.index()] = place as u32);
        let (mut adjacent, mut set) = (vec![0u64; words * nodes.len()], vec![0u64; words]);
        let mut touched: Vec<u32> = nodes.iter().flat_map(|it| &self.memberships[it.index()]).map(|it| it.0).collect();
        touched.sort_unstable();
        touched.dedup();
        for clique in touched.into_iter().map(|clique| &cliques[clique as usize]) {
            let present = || clique.iter().map(|it| places[it.0 as usize] as usize).filter(|&it| it < nodes.len());
            work += 3 * clique.len();
            for a in present() {
                present().for_each(|b| adjacent[a * words + b / 64] |= u64::from(a != b) << (b % 64));
                work += clique.len();
            }
        }
        let mut is_covered = vec![false; nodes.len()];
        for start in 0..nodes.len() {
            if is_covered[start] {
                continue;
            }
            let mut clique = vec![start];
            set.copy_from_slice(&adjacent[start * words..][..words]);
            while let Some(next) = { members(&set).next() } {
                clique.push(next);
                set.iter_mut().zip(&adjacent[next * words..]).for_each(|(mine, theirs)| *mine &= theirs);
            }
            work += words * clique.len();
            if clique.iter().map(|&node| nodes[node].weight(point)).sum::<f64>() > 1.0 + LEAST_VIOLATION {
                clique.iter().for_each(|&node| is_covered[node] = true);
                let mut clique: Vec<_> = clique.into_iter().map(|node| nodes[node]).collect();
                self.extend(cliques, bounds, &mut clique, &mut work);
                cuts.push(inequality(clique));
            }
        }
        work
    }

    /// Adds literals that are false at the point, which costs nothing there and cuts deeper elsewhere.
    fn extend(&mut self, cliques: &Lines<()>, bounds: &[Interval], clique: &mut Vec<Literal>, work: &mut usize) {
        let (mut common, last_work) = (Vec::new(), *work + 100_000);
        let mut next = 0;
        while let Some(&literal) = clique.get(next).filter(|_| *work < last_work) {
            self.stamp += 1;
            self.stamps[literal.index()] = self.stamp;
            for &(other, ()) in self.memberships[literal.index()].iter().flat_map(|it| &cliques[it.0 as usize]) {
                let is_new = std::mem::replace(&mut self.stamps[other as usize], self.stamp) != self.stamp;
                common.extend((is_new && next == 0).then_some(Literal::from_index(other)));
                *work += 1;
            }
            let is_open = |other: &Literal| other.column() != literal.column() && !bounds[other.column()].is_point();
            common.retain(|other| self.stamps[other.index()] == self.stamp && is_open(other));
            next += 1;
            if common.is_empty() {
                break;
            } else if next == clique.len() {
                clique.extend(common.pop());
            }
        }
    }
}

fn inequality(mut clique: Vec<Literal>) -> Inequality {
    clique.sort_unstable();
    let sign = |literal: &Literal| if literal.value() { 1.0 } else { -1.0 };
    let columns = clique.chunk_by(|a, b| a.column() == b.column());
    let terms = columns.filter(|same| same.len() == 1).map(|same| (same[0].column() as u32, sign(&same[0]))).collect();
    Inequality { terms, bound: 1.0 - clique.iter().filter(|literal| !literal.value()).count() as f64 }
}
