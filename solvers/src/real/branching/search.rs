//! The tree: it dives from the most promising open node, and keeps the best candidate that the referee accepts.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use hashbrown::HashSet;

use super::choice::{Branch, PseudoCosts};
use super::setup::{Relaxation, is_never_whole, spacing, twins};
use super::{Referee, WholeRange};
use crate::real::guide::Guide;
use crate::real::optimum::unless_failed;
use crate::real::row::{Id, Row};
use crate::real::tableau::Side;
use crate::real::{Extreme, RealLinear, RealRange, RealVar};
use crate::{Outcome, Rational, Stop};

/// How a node divides in two.
pub(super) struct Split {
    pub index: usize,
    /// The greatest value of the lower half.
    pub last: Rational,
    pub first: Side,
    /// On the guide's scale, a proved lower bound on the node, and a guess for each half.
    pub bound: f64,
    pub guesses: [f64; 2],
    /// What the pseudo-costs learn from, for each half.
    pub branches: Option<[Branch; 2]>,
}

struct Node {
    /// The ranges that are not the root's.
    changes: Vec<(usize, WholeRange)>,
    /// The parent's, from which the guide has the least way to go.
    basis: Vec<u32>,
    bound: f64,
    guess: f64,
    branch: Option<Branch>,
    /// Among equals the oldest goes first, so an endless range cannot starve the others.
    serial: u64,
}

impl Node {
    fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.changes[..]) + size_of_val(&self.basis[..])
    }
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.guess.total_cmp(&self.guess).then(other.serial.cmp(&self.serial))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl Eq for Node {}

pub(super) struct Search<'a> {
    pub referee: &'a mut dyn Referee,
    objective: &'a RealLinear,
    whole: &'a [RealVar],
    /// Pairs of places in `whole` that hold the same variable.
    twins: Vec<(usize, usize)>,
    root: Vec<WholeRange>,
    /// Of the node being explored.
    pub ranges: Vec<WholeRange>,
    pub guide: Option<Guide>,
    /// The guide's variable for each whole one.
    pub places: Vec<usize>,
    pub pseudo_costs: PseudoCosts,
    /// If known, a step by which any better cost is better.
    pub spacing: Option<Rational>,
    best: Option<(Rational, Vec<Rational>)>,
    /// On the guide's scale: no solution above this is wanted.
    pub cutoff: f64,
    /// Why an objective with no lower bound is an error.
    endless: Stop,
    judged: HashSet<Vec<Rational>>,
    open: BinaryHeap<Node>,
    nodes: u64,
    bytes: usize,
}

impl<'a> Search<'a> {
    pub fn new(referee: &'a mut dyn Referee, objective: &'a RealLinear, whole: &'a [RealVar]) -> Outcome<Self> {
        let (reals, watchdog) = referee.solver();
        let goal = reals.expander.expand(objective.into(), &reals.tableau, watchdog)?;
        let non_linear = reals.products_bear_on(&goal, watchdog)?;
        // Products wake only once their factors are fixed, so it matters which ranges are finite.
        let mut range = |&variable| {
            Ok(if non_linear { reals.range_of(variable, watchdog)? } else { reals.bounds(variable) }.into())
        };
        let mut root = whole.iter().map(&mut range).collect::<Outcome<Vec<WholeRange>>>()?;
        let expand = |variable: &RealVar| reals.expander.expand(Row::variable(variable.0), &reals.tableau, watchdog);
        let rows = whole.iter().map(expand).collect::<Outcome<Vec<_>>>()?;
        let ids: HashSet<Id> = whole.iter().map(|variable| variable.0).collect();
        if root.iter().any(WholeRange::is_empty) || rows.iter().any(|row| is_never_whole(row, &ids)) {
            return Err(Stop::Fail);
        }
        let spacing = spacing(&Row::from(&reals.simplified(objective)), &ids).or_else(|| spacing(&goal, &ids));
        let wanted: Vec<Id> = whole.iter().map(|variable| variable.0).collect();
        let (mut program, places) = reals.program(&objective.into(), &wanted, watchdog)?;
        for (&place, range) in places.iter().zip(&mut root) {
            let [lower, upper] =
                program.limits[place].clone().map(|limit| Some(Extreme { value: limit?, strict: false }));
            *range = range.intersection(&RealRange { lower, upper }.into());
        }
        referee.narrow(&mut root)?;
        for (&place, range) in places.iter().zip(&root) {
            program.limits[place] = [range.min.clone(), range.max.clone()];
        }
        let mut guide = Guide::new(program, referee.solver().1)?;
        guide.iter_mut().for_each(|guide| guide.set_cutoff(f64::INFINITY));
        Ok(Self {
            referee,
            objective,
            whole,
            twins: twins(whole),
            ranges: root.clone(),
            root,
            guide,
            places,
            pseudo_costs: PseudoCosts::new(whole.len()),
            spacing,
            best: None,
            cutoff: f64::INFINITY,
            endless: if non_linear { Stop::NonLinearObjective } else { Stop::UnboundedObjective },
            judged: HashSet::new(),
            open: BinaryHeap::new(),
            nodes: 0,
            bytes: 0,
        })
    }

    pub fn run(mut self) -> Outcome<(Rational, Vec<Rational>)> {
        self.dive(None)?;
        while let Some(node) = self.open.pop() {
            self.bytes -= node.bytes();
            if node.bound > self.cutoff {
                continue;
            }
            self.ranges.clone_from(&self.root);
            for (index, range) in node.changes {
                self.ranges[index] = range;
            }
            if let Some(guide) = &mut self.guide {
                guide.restore(&node.basis, self.referee.solver().1)?;
            }
            self.dive(node.branch)?;
        }
        self.referee.solver().0.pivots += self.guide.map_or(0, |guide| guide.pivots());
        self.best.ok_or(Stop::Fail)
    }

    /// Follows one half of each split and shelves the other.
    fn dive(&mut self, mut branch: Option<Branch>) -> Outcome {
        let mut depth_left = 2 * self.whole.len() + 8;
        while let Some(split) = self.explore(branch)? {
            let range = &self.ranges[split.index];
            let halves = [
                WholeRange { min: range.min.clone(), max: Some(split.last.clone()) },
                WholeRange { min: Some(&split.last + Rational::ONE), max: range.max.clone() },
            ];
            let first = split.first as usize;
            for half in [1 - first, first] {
                self.ranges[split.index] = halves[half].clone();
                branch = split.branches.map(|branches| branches[half]);
                if half != first || depth_left == 0 {
                    self.shelve(split.bound, split.guesses[half], branch)?;
                }
            }
            let Some(left) = depth_left.checked_sub(1) else { break };
            depth_left = left;
        }
        Ok(())
    }

    fn shelve(&mut self, bound: f64, guess: f64, branch: Option<Branch>) -> Outcome {
        let changed = self.ranges.iter().enumerate().filter(|&(index, range)| *range != self.root[index]);
        let changes = changed.map(|(index, range)| (index, range.clone())).collect();
        self.nodes += 1;
        let basis = self.guide.as_ref().map(Guide::basis).unwrap_or_default();
        let node = Node { changes, basis, bound, guess, branch, serial: self.nodes };
        self.bytes += node.bytes();
        self.open.push(node);
        let (reals, watchdog) = self.referee.solver();
        watchdog.allow_bytes(reals.bytes() + self.bytes)
    }

    /// `None` when nothing better is left in the node.
    fn explore(&mut self, branch: Option<Branch>) -> Outcome<Option<Split>> {
        self.referee.solver().1.spend(1 + self.whole.len() as u64 / 8)?;
        let narrowed = unless_failed(self.referee.narrow(&mut self.ranges))?;
        let forward = self.twins.iter().copied();
        for (from, to) in forward.clone().chain(forward.rev().map(|(earlier, later)| (later, earlier))) {
            self.ranges[to] = self.ranges[to].intersection(&self.ranges[from]);
        }
        if narrowed.is_none() || self.ranges.iter().any(WholeRange::is_empty) {
            return Ok(None);
        }
        if let Some(mut guide) = self.guide.take() {
            let finding = self.explore_guided(&mut guide, branch)?;
            self.guide = Some(guide);
            if let Some(finding) = finding {
                return Ok(finding);
            }
        }
        self.explore_exactly()
    }

    fn explore_exactly(&mut self) -> Outcome<Option<Split>> {
        let (reals, watchdog) = self.referee.solver();
        let relaxation = unless_failed(reals.relax(self.objective, self.whole, &self.ranges, watchdog))?;
        let Some(Relaxation { infimum, point }) = relaxation else { return Ok(None) };
        let is_hopeless = |search: &Self| infimum.as_ref().is_some_and(|infimum| search.is_hopeless(infimum));
        if is_hopeless(self) {
            return Ok(None);
        }
        let guess = match (&infimum, &self.guide) {
            (None, _) => f64::NEG_INFINITY,
            (Some(infimum), Some(guide)) => guide.at_least(infimum),
            (Some(infimum), None) => infimum.to_f64(),
        };
        let fraction = |index: usize| (&point[index] - Rational::from(point[index].round())).abs();
        if let Some(index) = (0..point.len()).filter(|&index| !point[index].is_integer()).max_by_key(|&i| fraction(i)) {
            let last = Rational::from(point[index].floor());
            let first = Side::Lower.flipped_if(Rational::from(point[index].round()) != last);
            return Ok(Some(Split {
                index,
                last,
                first,
                bound: f64::NEG_INFINITY,
                guesses: [guess; 2],
                branches: None,
            }));
        }
        let mut guide = self.guide.take();
        self.offer(&point, guide.as_mut())?;
        self.guide = guide;
        // With rational data, one whole solution and an unbounded relaxation make an unbounded problem.
        if infimum.is_none() && self.best.is_some() && !self.ranges.iter().all(WholeRange::is_finite) {
            return Err(self.endless);
        }
        Ok(if is_hopeless(self) { None } else { self.split_around(&point, f64::NEG_INFINITY, guess) })
    }

    /// Whether costs from `bound` upward are no better than the best.
    pub fn is_hopeless(&self, bound: &Rational) -> bool {
        self.best.as_ref().is_some_and(|(best, _)| match &self.spacing {
            Some(spacing) => bound + spacing > *best,
            None => bound >= best,
        })
    }

    /// Has the referee judge a candidate.
    pub fn offer(&mut self, values: &[Rational], guide: Option<&mut Guide>) -> Outcome {
        if !self.judged.insert(values.to_vec()) {
            return Ok(());
        }
        self.bytes += size_of_val(values) + size_of::<Vec<Rational>>();
        if let Some(cost) = unless_failed(self.referee.cost(values))?
            && self.best.as_ref().is_none_or(|(best, _)| cost < *best)
        {
            if let Some(guide) = guide {
                self.cutoff = guide.at_least(&(&cost - self.spacing.clone().unwrap_or_default()));
                guide.set_cutoff(self.cutoff);
            }
            self.best = Some((cost, values.to_vec()));
        }
        Ok(())
    }

    /// Divides the node next to a candidate that has been judged, unless that is all there is in it.
    pub fn split_around(&self, point: &[Rational], bound: f64, guess: f64) -> Option<Split> {
        let index = self.ranges.iter().position(|range| !range.is_single())?;
        let at_top = self.ranges[index].max.as_ref() == Some(&point[index]);
        let last = &point[index] - Rational::from(i64::from(at_top));
        Some(Split { index, last, first: Side::Lower.flipped_if(at_top), bound, guesses: [guess; 2], branches: None })
    }
}
