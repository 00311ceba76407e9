//! `primWitness`: gives each real one of the values that it may take.

use toy_solvers::{Linear, Rational, RealVar, Stop};

use crate::fault::Outcome;
use crate::memory::Word;
use crate::parameters::Parameters;
use crate::state::{Resolved, Terms};

pub(super) fn choose_value(terms: &mut Terms, word: Word) -> Outcome {
    let Resolved::Free(variable) = terms.resolve(word) else { return Ok(()) };
    let real = terms.real_variable(variable)?;
    let low = least_multiple(terms, real, Rational::ONE)?;
    if try_value(terms, real, low.as_ref().unwrap_or(&Rational::ZERO))? {
        return Ok(());
    }
    let high = least_multiple(terms, real, -Rational::ONE)?.map(|least| -least);
    let near = |bound: &Rational| &bound.abs().max(Rational::ONE) / &Rational::from(Parameters::WITNESS_CLOSENESS);
    let (bound, step) = match (low, high) {
        (Some(low), Some(high)) => (low.clone(), near(&low).min(&high - &low)),
        (Some(low), None) => (low.clone(), near(&low)),
        (None, Some(high)) if try_value(terms, real, &high)? => return Ok(()),
        (None, Some(high)) => (high.clone(), -near(&high)),
        (None, None) => (Rational::ZERO, Rational::ONE),
    };
    if step.is_zero() {
        return Err(Stop::Fail.into());
    }
    // R is convex but for its disequalities, and each of those rules out one of these at most.
    let mut part = 1;
    while !try_value(terms, real, &(&bound + &(&step / &Rational::from(part))))? {
        terms.spend(1)?;
        part += 1_i64;
    }
    Ok(())
}

fn least_multiple(terms: &mut Terms, real: RealVar, factor: Rational) -> Outcome<Option<Rational>> {
    let before = terms.store_mut().mark();
    let least = terms.solvers().minimize(Linear { terms: vec![(factor, real)], constant: Rational::ZERO });
    terms.store_mut().undo(before);
    if matches!(least, Err(Stop::UnboundedObjective)) { Ok(None) } else { Ok(Some(least?)) }
}

fn try_value(terms: &mut Terms, real: RealVar, value: &Rational) -> Outcome<bool> {
    let before = terms.store_mut().mark();
    match terms.fix_real(real, value.clone()) {
        Err(halt) if halt.is_failure() => terms.store_mut().undo(before),
        outcome => return outcome.map(|()| true),
    }
    Ok(false)
}
