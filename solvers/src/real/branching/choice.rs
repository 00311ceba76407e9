//! Chooses the variable to branch on by pseudo-costs, which trial pivots set until they are reliable.

use super::search::{Search, Split};
use crate::Outcome;
use crate::real::guide::Guide;
use crate::real::tableau::Side;

/// A pseudo-cost is trusted after this many observations.
const RELIABLE: f64 = 2.0;
/// Trials stop when this many in a row have found nothing better.
const LOOKAHEAD: usize = 4;

/// One half of a split, as it looked from the parent.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    index: usize,
    half: usize,
    distance: f64,
    parent: f64,
}

#[derive(Clone, Copy, Default)]
struct Average {
    sum: f64,
    count: f64,
}

/// How much the objective has risen per unit that each variable was pushed down, and up.
pub(super) struct PseudoCosts {
    each: Vec<[Average; 2]>,
    all: Average,
}

impl PseudoCosts {
    pub fn new(count: usize) -> Self {
        Self { each: vec![Default::default(); count], all: Average::default() }
    }

    pub fn learn(&mut self, branch: Branch, estimate: f64) {
        let rate = (estimate - branch.parent).max(0.0) / branch.distance;
        for average in [&mut self.each[branch.index][branch.half], &mut self.all] {
            if rate.is_finite() {
                *average = Average { sum: average.sum + rate, count: average.count + 1.0 };
            }
        }
    }

    fn gain(&self, branch: Branch) -> f64 {
        let known = [self.each[branch.index][branch.half], self.all].into_iter().find(|average| average.count > 0.0);
        branch.distance * known.map_or(1.0, |average| average.sum / average.count)
    }

    fn is_reliable(&self, index: usize) -> bool {
        self.each[index].iter().all(|average| average.count >= RELIABLE)
    }
}

fn score([down, up]: [f64; 2]) -> f64 {
    down.clamp(1e-6, 1e12) * up.clamp(1e-6, 1e12)
}

impl Search<'_> {
    /// `fractional` lists the candidates with their values, and is not empty.
    pub fn choose_split(&mut self, guide: &mut Guide, fractional: &[(usize, f64)], bound: f64) -> Outcome<Split> {
        let parent = guide.estimate();
        let describe = |&(index, value): &(usize, f64)| {
            let distances = [value - value.floor(), value.ceil() - value];
            let branches = [0, 1].map(|half| Branch { index, half, distance: distances[half], parent });
            (value, branches, branches.map(|branch| self.pseudo_costs.gain(branch)))
        };
        let mut candidates: Vec<_> = fractional.iter().map(describe).collect();
        candidates.sort_by(|a, b| score(b.2).total_cmp(&score(a.2)));
        let (mut best, mut best_score, mut misses) = (candidates[0], 0.0, 0);
        for (value, branches, mut gains) in candidates {
            let index = branches[0].index;
            if !self.pseudo_costs.is_reliable(index) && fractional.len() > 1 {
                for (half, side, limit) in [(0, Side::Upper, value.floor()), (1, Side::Lower, value.ceil())] {
                    let watchdog = self.referee.solver().1;
                    let estimate = guide.try_bound(self.places[index], side, limit, self.cutoff, watchdog)?;
                    self.pseudo_costs.learn(branches[half], estimate.min(self.cutoff));
                    gains[half] = estimate - parent;
                }
            }
            misses += 1;
            if score(gains) > best_score {
                (best, best_score, misses) = ((value, branches, gains), score(gains), 0);
            }
            if misses >= LOOKAHEAD || gains.contains(&f64::INFINITY) {
                break;
            }
        }
        let (value, branches, gains) = best;
        Ok(Split {
            index: branches[0].index,
            last: (value.floor() as i64).into(),
            first: Side::Lower.flipped_if(gains[1] <= gains[0]),
            bound,
            guesses: gains.map(|gain| parent + if gain.is_finite() { gain.max(0.0) } else { 0.0 }),
            branches: Some(branches),
        })
    }
}
