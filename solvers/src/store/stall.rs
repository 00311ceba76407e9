//! Bounds that creep: the linear constraints that FD keeps running go to a simplex of their own, in every mode.

use hashbrown::HashMap;

use super::sums::round_inward;
use super::{Conflict, Residual, Store};
use crate::fd::{Constraint, Posted};
use crate::real::Source;
use crate::{IntVar, Linear, Outcome, Rational, RealVar, Reals, Relation, Stop};

/// After this many stalls in a row, constraints that projection made are not worth more patience.
const STALLS_BEFORE_GIVING_UP_PROJECTIONS: u32 = 2;

impl Store {
    #[cold]
    pub(super) fn overcome_stall(&mut self) -> Outcome {
        let mut stalls = 0;
        while self.fd.is_stalled() {
            let suspects = self.fd.stalled_constraints();
            self.relax(&suspects)?;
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
            let outcome = scratch.post(rounded.sum, rounded.relation, Source::default(), &mut self.watchdog);
            if outcome == Err(Stop::Fail) && self.journal.is_on {
                let others = suspects.iter().take_while(|other| other.id != posted.id);
                let facts = others.map(|other| Residual::Int(other.constraint.clone())).collect();
                let constraint = Residual::Int(posted.constraint.clone());
                self.journal.accuse(Conflict { constraint, origin: posted.origin, facts });
            }
            outcome?;
        }
        Ok(())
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
