//! Slow convergence: bounds that creep round a cycle of constraints, in every mode.
//!
//! The constraints that FD keeps running are relaxed to a store of their own, which may refute them or find where a
//! bound must end up. If it does neither, and the bounds have far to go, the constraints are deferred.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::bridges::saturate;
use super::conditionals::Comparison;
use super::divisibility::has_whole_solution;
use super::sums::{offset, round_inward, scaled};
use super::{Conflict, Projections, Residual, Store};
use crate::fd::{Constraint, INFINITY, Posted, Relaxation};
use crate::{IntLinear, IntSet, IntTerm, IntVar, Linear, Outcome, Rational, RealVar, Relation, Stop};

// Each stall in a row comes after four times as many runs as the one before.
/// Long but honest propagation often stalls once, so only then is it worth looking beyond the linear constraints.
const STALLS_BEFORE_CASES: u32 = 2;
/// Constraints that projection made are not worth more patience.
const STALLS_BEFORE_GIVING_UP_PROJECTIONS: u32 = 3;
/// A jump may prune more than propagation would, and so change the order of a labeling. It is a late resort.
const STALLS_BEFORE_JUMPING: u32 = 4;
const STALLS_BEFORE_DEFERRING: u32 = 6;
/// A bound has far to go if its domain is this many times wider than its last move.
const FAR: i64 = 256;
/// How many bounds jump at one stall. Propagation brings the rest of their cycles along.
const MOST_JUMPS: usize = 4;

/// A bound that moved between two stalls. For an upper one, `sign` is -1.
#[derive(Clone, Copy)]
struct Creep {
    var: IntVar,
    sign: i64,
    distance: i64,
}

/// A store for the relaxation, with a real for each integer.
struct Scratch {
    store: Store,
    reals: HashMap<IntVar, RealVar>,
}

impl Store {
    #[cold]
    pub(super) fn overcome_stall(&mut self) -> Outcome {
        let (mut stalls, mut bounds) = (0, BTreeMap::new());
        let is_old_trouble = self.fd.has_deferred();
        while self.fd.is_stalled() {
            stalls += 1;
            let mut suspects = self.fd.stalled_constraints();
            let creeps = self.creeps(&suspects, &mut bounds);
            if stalls < STALLS_BEFORE_CASES && !self.fd.is_overflowing() {
                suspects.retain(|posted| matches!(posted.constraint, Constraint::Linear { .. }));
            }
            let jumping = if stalls >= STALLS_BEFORE_JUMPING { &creeps[..creeps.len().min(MOST_JUMPS)] } else { &[] };
            let jumps = self.relax(&suspects, jumping, 1 << (2 * stalls.min(12)));
            if let (Err(Stop::Fail), true, [others @ .., last]) = (&jumps, self.journal.is_on, &suspects[..]) {
                let fact = |posted: &Posted| Residual::Int(posted.constraint.clone());
                let facts = others.iter().map(fact).collect();
                self.journal.accuse(Conflict { constraint: fact(last), origin: last.origin, facts });
            }
            let jumps = jumps?;
            if stalls == STALLS_BEFORE_GIVING_UP_PROJECTIONS && self.is_cooperating() {
                self.fd.retire_hidden();
            }
            if !jumps.is_empty() {
                (stalls, bounds) = (0, BTreeMap::new());
                jumps.iter().try_for_each(|(var, set)| self.fd.restrict(*var, set, &mut self.watchdog))?;
            } else if !creeps.is_empty() && (is_old_trouble || stalls >= STALLS_BEFORE_DEFERRING) {
                self.fd.defer(&mut self.watchdog)?;
            } else {
                self.fd.resume(&mut self.watchdog)?;
            }
        }
        Ok(())
    }

    /// The bounds that have moved since they were noted, if all of them have far to go. Notes them again.
    fn creeps(&self, suspects: &[Posted], bounds: &mut BTreeMap<IntVar, (i64, i64)>) -> Vec<Creep> {
        let (mut creeps, mut is_far) = (Vec::new(), true);
        for var in suspects.iter().flat_map(|posted| posted.constraint.variables()) {
            let (min, max) = self.fd.domains().bounds(self.fd.representative(var));
            let (old_min, old_max) = bounds.insert(var, (min, max)).unwrap_or((min, max));
            for (sign, distance) in [(1, min - old_min), (-1, old_max - max)] {
                if distance > 0 {
                    is_far &= (max - min) / FAR > distance;
                    creeps.push(Creep { var, sign, distance });
                }
            }
        }
        if is_far { creeps } else { Vec::new() }
    }

    /// Fails if the relaxation has no solution. Gives new domains for those of the `creeps` that it moves well ahead.
    fn relax(&mut self, suspects: &[Posted], creeps: &[Creep], budget: usize) -> Outcome<Vec<(IntVar, IntSet)>> {
        let mut relaxation = Relaxation::new(&self.fd);
        suspects.iter().for_each(|posted| relaxation.add(posted.constraint.clone()));
        let (certain, open): (Vec<_>, Vec<_>) = relaxation.disjunctions.into_iter().partition(|cases| cases.len() == 1);
        let certain: Vec<_> = certain.into_iter().flatten().flatten().collect();

        let mut scratch = Scratch { store: Store::new(Projections::Off, Rational::ZERO), reals: HashMap::new() };
        scratch.store.watchdog = self.watchdog.clone();
        let outcome = scratch.require(self, &certain).and_then(|()| {
            open.iter().try_for_each(|cases| scratch.require_one_of(self, cases))?;
            let mut jumps = Vec::new();
            if scratch.store.within_budget(Some(budget), Store::check_conditionals)?.is_some() {
                for &creep in creeps {
                    jumps.extend(scratch.jump(self, creep, budget)?);
                }
            }
            Ok(jumps)
        });
        self.watchdog.steps = scratch.store.watchdog.steps;
        outcome
    }
}

impl Scratch {
    fn require(&mut self, of: &Store, comparisons: &[(IntLinear, Relation)]) -> Outcome {
        for comparison in comparisons {
            let Comparison { sum, relation } = self.over_reals(of, comparison)?;
            self.store.post_real(sum, relation)?;
        }
        let equations = comparisons.iter().filter(|comparison| comparison.1 == Relation::Equal);
        let has_solution = has_whole_solution(equations.map(|equation| &equation.0), &mut self.store.watchdog)?;
        if has_solution { Ok(()) } else { Err(Stop::Fail) }
    }

    fn require_one_of(&mut self, of: &Store, cases: &[Vec<(IntLinear, Relation)>]) -> Outcome {
        let mut chosen = vec![(-1, IntTerm::Value(1))];
        for case in cases {
            let case = case.iter().map(|comparison| self.over_reals(of, comparison)).collect::<Outcome<_>>()?;
            chosen.push((1, IntTerm::Var(self.store.add_hidden_conditional([Vec::new(), case])?)));
        }
        self.store.post_int(IntLinear::of(&chosen), Relation::GreaterOrEqual)
    }

    fn over_reals(&mut self, of: &Store, (sum, relation): &(IntLinear, Relation)) -> Outcome<Comparison> {
        let mut image = Linear { terms: Vec::new(), constant: Rational::from(&sum.constant) };
        for (coefficient, int) in &sum.terms {
            image.terms.push((coefficient.into(), self.real_for(of, *int)?));
        }
        let image = self.store.reals.simplified(&image);
        if image.terms.is_empty() {
            return Ok(Comparison { sum: image, relation: *relation });
        }
        let rounded = round_inward(&image, *relation, &mut self.store.watchdog)?;
        Ok(Comparison { sum: rounded.sum, relation: rounded.relation })
    }

    /// With the integer's bounds.
    fn real_for(&mut self, of: &Store, int: IntVar) -> Outcome<RealVar> {
        if let Some(&real) = self.reals.get(&int) {
            return Ok(real);
        }
        let real = self.store.new_real();
        self.reals.insert(int, real);
        if (int.0 as usize) < of.fd.variable_count() {
            for (relation, limit) in
                [(Relation::GreaterOrEqual, of.fd.min(int)), (Relation::LessOrEqual, of.fd.max(int))]
            {
                limit.map_or(Ok(()), |limit| self.store.tighten(real, relation, &limit.into()))?;
            }
        }
        Ok(real)
    }

    fn jump(
        &mut self,
        of: &Store,
        Creep { var, sign, distance }: Creep,
        budget: usize,
    ) -> Outcome<Option<(IntVar, IntSet)>> {
        let Some(&real) = self.reals.get(&var) else { return Ok(None) };
        let objective = scaled(&offset(real, Rational::ZERO), &sign.into());
        let least = match self.store.within_budget(Some(budget), |store| store.least_over_cases(objective)) {
            Ok(Some(least)) => saturate(&least.ceil()),
            Ok(None) | Err(Stop::UnboundedObjective) => return Ok(None),
            Err(stop) => return Err(stop),
        };
        let (min, max) = of.fd.domains().bounds(of.fd.representative(var));
        let (gain, set) = match sign {
            1 => (least - min, IntSet::range(least, INFINITY)),
            _ => (least + max, IntSet::range(-INFINITY, -least)),
        };
        Ok((gain / 4 > distance).then_some((var, set)))
    }
}
