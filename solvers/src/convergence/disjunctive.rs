//! Disjunctive programming (Balas, 1979) over the reals: the least value of a sum where one case of each disjunction holds.
//!
//! A node's linear program leaves out the disjunctions that have not been branched on, so it bounds all below it.

use hashbrown::HashMap;

use super::relaxation::Case;
use crate::real::Source;
use crate::search::Incumbent;
use crate::sums::{Comparison, offset, round_inward, scaled};
use crate::{
    Fd, IntLinear, IntVar, Linear, Origin, Outcome, Rational, RealLinear, RealVar, Reals, Relation, Stop, Watchdog,
};

/// Has a real for each integer, with the integer's bounds.
#[derive(Default)]
pub(super) struct DisjunctiveProgram {
    reals: Reals,
    real_of: HashMap<IntVar, RealVar>,
    disjunctions: Vec<Vec<Vec<Comparison>>>,
}

impl DisjunctiveProgram {
    pub fn require(&mut self, fd: &Fd, cases: &[Case], watchdog: &mut Watchdog) -> Outcome {
        let mut images = Vec::new();
        for case in cases {
            images.push(case.iter().map(|it| self.over_reals(fd, it, watchdog)).collect::<Outcome<Vec<_>>>()?);
        }
        if let [certain] = &images[..] {
            return post_all(&mut self.reals, certain, watchdog);
        }
        self.disjunctions.push(images);
        Ok(())
    }

    /// The infimum of `sign` times an integer, or `None` if it has none.
    pub fn least_of(&mut self, int: IntVar, sign: i64, watchdog: &mut Watchdog) -> Outcome<Option<Rational>> {
        let Some(&real) = self.real_of.get(&int) else { return Ok(None) };
        self.least(&scaled(&offset(real, Rational::ZERO), &sign.into()), watchdog)
    }

    /// Fails if there is no solution.
    pub fn least(&mut self, objective: &RealLinear, watchdog: &mut Watchdog) -> Outcome<Option<Rational>> {
        let root = self.reals.mark();
        let outcome = self.search(objective, watchdog);
        self.reals.undo(root);
        outcome
    }

    fn search(&mut self, objective: &RealLinear, watchdog: &mut Watchdog) -> Outcome<Option<Rational>> {
        // Each branching with its node's state and bound, its disjunction, and the cases that are left.
        let (mut incumbent, mut path) = (Incumbent::default(), Vec::new());
        loop {
            let bound = self.reals.lowest(objective, watchdog)?.map(|extreme| extreme.value);
            if bound.as_ref().is_none_or(|bound| incumbent.is_improved_by(bound)) {
                let is_open = |index| path.iter().all(|&(_, _, branched, _)| branched != index);
                match (self.violated(objective, bound.as_ref(), is_open, watchdog)?, bound) {
                    (Some(index), bound) => {
                        path.push((self.reals.mark(), bound, index, 0..self.disjunctions[index].len()))
                    }
                    (None, Some(bound)) => _ = incumbent.offer(bound, Vec::new()),
                    (None, None) => return Ok(None),
                }
            }
            loop {
                let Some((mark, bound, index, cases)) = path.last_mut() else {
                    return incumbent.take().map(|(least, _)| Some(least)).ok_or(Stop::Fail);
                };
                self.reals.undo(*mark);
                match cases.next().filter(|_| bound.as_ref().is_none_or(|bound| incumbent.is_improved_by(bound))) {
                    None => drop(path.pop()),
                    Some(case) => match post_all(&mut self.reals, &self.disjunctions[*index][case], watchdog) {
                        Err(Stop::Fail) => {}
                        outcome => break outcome?,
                    },
                }
            }
        }
    }

    /// An open disjunction of which no case holds at an optimum of the node. If there is no optimum, any open one.
    fn violated(
        &mut self,
        objective: &RealLinear,
        bound: Option<&Rational>,
        is_open: impl Fn(usize) -> bool,
        watchdog: &mut Watchdog,
    ) -> Outcome<Option<usize>> {
        let mut open = (0..self.disjunctions.len()).filter(|&index| is_open(index));
        let Some(bound) = bound else { return Ok(open.next()) };
        let (node, excess) = (self.reals.mark(), Linear { terms: objective.terms.clone(), constant: -bound });
        let mut violated = None;
        match self.reals.post(excess, Relation::LessOrEqual, Source::default(), watchdog) {
            Err(Stop::Fail) => violated = open.next(),
            outcome => outcome?,
        }
        'disjunctions: while violated.is_none()
            && let Some(index) = open.next()
        {
            for case in &self.disjunctions[index] {
                watchdog.spend(1)?;
                if Comparison::all_hold_at_sample(case, &mut self.reals, watchdog)? {
                    continue 'disjunctions;
                }
            }
            violated = Some(index);
        }
        self.reals.undo(node);
        Ok(violated)
    }

    fn over_reals(&mut self, fd: &Fd, it: &(IntLinear, Relation), watchdog: &mut Watchdog) -> Outcome<Comparison> {
        let (sum, relation) = (&it.0, it.1);
        let mut image = Linear { terms: Vec::new(), constant: Rational::from(&sum.constant) };
        for (coefficient, int) in &sum.terms {
            image.terms.push((coefficient.into(), self.real_for(fd, *int, watchdog)?));
        }
        let image = self.reals.simplified(&image);
        if image.terms.is_empty() {
            return Ok(Comparison { sum: image, relation });
        }
        let rounded = round_inward(&image, relation, watchdog)?;
        Ok(Comparison { sum: rounded.sum, relation: rounded.relation })
    }

    fn real_for(&mut self, fd: &Fd, int: IntVar, watchdog: &mut Watchdog) -> Outcome<RealVar> {
        if let Some(&real) = self.real_of.get(&int) {
            return Ok(real);
        }
        let real = self.reals.new_variable();
        self.real_of.insert(int, real);
        if (int.0 as usize) < fd.variable_count() {
            for (relation, limit) in [(Relation::GreaterOrEqual, fd.min(int)), (Relation::LessOrEqual, fd.max(int))] {
                let tighten =
                    |limit: i64| self.reals.tighten(real, relation, &limit.into(), Origin::default(), watchdog);
                limit.map_or(Ok(()), tighten)?;
            }
        }
        Ok(real)
    }
}

fn post_all(reals: &mut Reals, comparisons: &[Comparison], watchdog: &mut Watchdog) -> Outcome {
    comparisons.iter().try_for_each(|it| reals.post(it.sum.clone(), it.relation, Source::default(), watchdog))
}
