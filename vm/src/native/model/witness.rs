//! `primWitness`: gives each real one of the values that it may take.

use toy_solvers::{Linear, Rational, RealVar, Relation, Stop};

use crate::fault::Outcome;
use crate::machine::Machine;
use crate::memory::Word;
use crate::native::Shape;

/// A bound that cannot be reached is missed by at most one part in this many.
const CLOSENESS: i64 = 1_000_000_000;

impl Machine {
    pub(super) fn fix_real(&mut self, word: Word) -> Outcome {
        let Shape::Free(variable) = self.shape(word) else { return Ok(()) };
        let real = self.real_variable(variable)?;
        let low = self.least_multiple(real, Rational::ONE)?;
        if self.try_value(real, low.as_ref().unwrap_or(&Rational::ZERO))? {
            return Ok(());
        }
        let high = self.least_multiple(real, -Rational::ONE)?.map(|least| -least);
        let near = |bound: &Rational| &bound.abs().max(Rational::ONE) / &Rational::from(CLOSENESS);
        let (bound, step) = match (low, high) {
            (Some(low), Some(high)) => (low.clone(), near(&low).min(&high - &low)),
            (Some(low), None) => (low.clone(), near(&low)),
            (None, Some(high)) if self.try_value(real, &high)? => return Ok(()),
            (None, Some(high)) => (high.clone(), -near(&high)),
            (None, None) => (Rational::ZERO, Rational::ONE),
        };
        if step.is_zero() {
            return Err(Stop::Fail.into());
        }
        // R is convex but for its disequalities, and each of those rules out one of these at most.
        let mut part = 1;
        while !self.try_value(real, &(&bound + &(&step / &Rational::from(part))))? {
            self.spend()?;
            part += 1_i64;
        }
        Ok(())
    }

    fn least_multiple(&mut self, real: RealVar, factor: Rational) -> Outcome<Option<Rational>> {
        let before = self.store.mark();
        let least = self.solvers().minimize(Linear { terms: vec![(factor, real)], constant: Rational::ZERO });
        self.store.undo(before);
        if matches!(least, Err(Stop::UnboundedObjective)) { Ok(None) } else { Ok(Some(least?)) }
    }

    fn try_value(&mut self, real: RealVar, value: &Rational) -> Outcome<bool> {
        let before = self.store.mark();
        let sum = Linear { terms: vec![(Rational::ONE, real)], constant: -value.clone() };
        match self.solvers().post_real(sum, Relation::Equal) {
            Err(Stop::Fail) => self.store.undo(before),
            outcome => return Ok(outcome.map(|()| true)?),
        }
        Ok(false)
    }
}
