//! The solver against plain Fourier-Motzkin elimination and enumeration, and on cases with known answers.

mod branching;
mod examples;
mod guide;
mod oracle;
mod projection;
mod random;

use fastrand::Rng;

use super::*;
use crate::Relation::*;

type Comparison = (RealLinear, Relation);

fn sum(terms: &[(i64, RealVar)], constant: i64) -> RealLinear {
    let terms = terms.iter().map(|&(coefficient, variable)| (coefficient.into(), variable)).collect();
    Linear { terms, constant: constant.into() }
}

fn number(text: &str) -> Rational {
    text.parse().unwrap()
}

fn variables(reals: &mut Reals, count: usize) -> Vec<RealVar> {
    (0..count).map(|_| reals.new_variable()).collect()
}

fn post(reals: &mut Reals, sum: RealLinear, relation: Relation) -> Outcome {
    reals.post(sum, relation, Source::default(), &mut Watchdog::default())
}

fn confine(reals: &mut Reals, variable: RealVar, least: i64, greatest: i64) -> [Comparison; 2] {
    let bounds = [(sum(&[(1, variable)], -least), GreaterOrEqual), (sum(&[(1, variable)], -greatest), LessOrEqual)];
    bounds.clone().into_iter().for_each(|(sum, relation)| post(reals, sum, relation).unwrap());
    bounds
}

/// Mostly so small that ties and coincidences are common; now and then beyond a machine word.
fn random_number(random: &mut Rng) -> Rational {
    let whole = Rational::from(random.i64(-2..=2));
    match random.u32(..40) {
        0 => whole + number("1e-25"),
        1..4 => whole / Rational::from(random.i64(2..5)),
        _ => whole,
    }
}

fn random_sum(random: &mut Rng, variables: &[RealVar]) -> RealLinear {
    let term = |_| (random_number(random), variables[random.usize(..variables.len())]);
    Linear { terms: (0..3).map(term).collect(), constant: random_number(random) }
}

/// Often an earlier sum again, or the total of two, which makes for implied equalities.
fn random_comparison(random: &mut Rng, variables: &[RealVar], earlier: &[Comparison]) -> Comparison {
    let relations = [Equal, NotEqual, Less, Greater, LessOrEqual, LessOrEqual, GreaterOrEqual, GreaterOrEqual];
    let mut sum = random_sum(random, variables);
    sum.terms.truncate(random.usize(1..=3));
    if !earlier.is_empty() && random.u32(..4) == 0 {
        sum = earlier[random.usize(..earlier.len())].0.clone();
        if random.bool() {
            let other = &earlier[random.usize(..earlier.len())].0;
            sum.terms.extend(other.terms.iter().cloned());
            sum.constant += &other.constant;
        }
    }
    (sum, relations[random.usize(..relations.len())])
}

/// The sum with one more term, or another constant.
fn plus(sum: &RealLinear, terms: &[(Rational, RealVar)], constant: &Rational) -> RealLinear {
    Linear { terms: [&sum.terms[..], terms].concat(), constant: &sum.constant + constant }
}

fn equals(variable: RealVar, value: &Rational) -> Comparison {
    (Linear { terms: vec![(Rational::ONE, variable)], constant: -value }, Equal)
}

/// Setting `TOY_TEST_EFFORT=100` tries a hundred times as many.
fn seeds(usual: u64) -> u64 {
    usual * std::env::var("TOY_TEST_EFFORT").map_or(1, |effort| effort.parse().unwrap())
}
