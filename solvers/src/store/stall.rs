//! Bounds that creep: the linear constraints that FD keeps running go to a simplex of their own, in every mode.

use hashbrown::HashMap;

use super::divisibility::has_whole_solution;
use super::sums::round_inward;
use super::{Conflict, Residual, Store};
use crate::fd::{Constraint, Posted};
use crate::real::Source;
use crate::{IntVar, Linear, Outcome, Rational, RealVar, Reals, Relation, Stop};

/// After this many stalls in a row, constraints that projection made are not worth more patience.
const STALLS_BEFORE_GIVING_UP_PROJECTIONS: u32 = 3;

impl Store {
    #[cold]
    pub(super) fn overcome_stall(&mut self) -> Outcome {
        let mut stalls = 0;
        while self.fd.is_stalled() {
            let suspects = self.fd.stalled_constraints();
            let outcome = self.relax(&suspects).and_then(|()| self.check_divisibility(&suspects));
            if let (Err(Stop::Fail), true, [others @ .., last]) = (outcome, self.journal.is_on, &suspects[..]) {
                let fact = |posted: &Posted| Residual::Int(posted.constraint.clone());
                let facts = others.iter().map(fact).collect();
                self.journal.accuse(Conflict { constraint: fact(last), origin: last.origin, facts });
            }
            outcome?;
            stalls += 1;
            if stalls == STALLS_BEFORE_GIVING_UP_PROJECTIONS && self.is_cooperating() {
                self.fd.retire_hidden();
            }
            self.fd.resume(&mut self.watchdog)?;
        }
        Ok(())
    }

    /// Fails if the constraints have no real solution within the domains.
    fn relax(&mut self, suspects: &[Posted]) -> Outcome {
        let mut scratch = Reals::new();
        let mut mirrors: HashMap<IntVar, RealVar> = HashMap::new();
        for posted in suspects {
            let Constraint::Linear { sum, relation } = &posted.constraint else { continue };
            if *relation == Relation::NotEqual {
                continue;
            }
            let mut image = Linear { terms: Vec::new(), constant: Rational::from(&sum.constant) };
            for (coefficient, int) in &sum.terms {
                if !mirrors.contains_key(int) {
                    mirrors.insert(*int, self.bounded_copy(*int, &mut scratch)?);
                }
                image.terms.push((coefficient.into(), mirrors[int]));
            }
            let rounded = round_inward(&image, *relation, &mut self.watchdog)?;
            scratch.post(rounded.sum, rounded.relation, Source::default(), &mut self.watchdog)?;
        }
        Ok(())
    }

    fn check_divisibility(&mut self, suspects: &[Posted]) -> Outcome {
        let equations = suspects.iter().filter_map(|posted| match &posted.constraint {
            Constraint::Linear { sum, relation: Relation::Equal } => Some(sum),
            _ => None,
        });
        if has_whole_solution(equations, &mut self.watchdog)? { Ok(()) } else { Err(Stop::Fail) }
    }

    fn bounded_copy(&mut self, int: IntVar, scratch: &mut Reals) -> Outcome<RealVar> {
        let real = scratch.new_variable();
        for (relation, limit) in
            [(Relation::GreaterOrEqual, self.fd.min(int)), (Relation::LessOrEqual, self.fd.max(int))]
        {
            if let Some(limit) = limit {
                scratch.tighten(real, relation, &limit.into(), self.origin, &mut self.watchdog)?;
            }
        }
        Ok(real)
    }
}
