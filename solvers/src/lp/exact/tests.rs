//! Each verdict on a random program is checked against its certificate, in plain rational arithmetic.

use dashu_int::IBig;
use fastrand::Rng;

use super::modular::Prime;
use super::*;
use crate::lp::testing::{Numbers, check_verdict, random_program};
use crate::lp::{Range, solve};

fn check_many(seeds: std::ops::Range<u64>, size: usize, numbers: Numbers, parameters: &Parameters) {
    let mut verdicts = [0; 3];
    for seed in seeds {
        let program = random_program(&mut Rng::with_seed(seed), size, numbers);
        let verdict = solve(&program, parameters, &mut Watchdog::default()).unwrap();
        verdicts[check_verdict(&program, &verdict)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 0), "{verdicts:?}");
}

#[test]
fn ordinary_programs() {
    check_many(0..400, 30, Numbers::Small, &Parameters::default());
    check_many(0..200, 40, Numbers::Fractions, &Parameters::default());
}

#[test]
fn differences_that_doubles_cannot_see() {
    check_many(0..300, 14, Numbers::NearTies, &Parameters::default());
}

#[test]
fn numbers_beyond_the_range_of_doubles() {
    check_many(0..100, 7, Numbers::Extreme, &Parameters::default());
}

#[test]
fn exact_pivots_alone_from_any_basis() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let program = random_program(rng, 10, Numbers::Small);
        let count = program.bounds().len() + program.rows().len();
        let basis = (0..count).map(|_| [Position::Basic, Position::AtLower, Position::AtUpper][rng.usize(..3)]);
        let mut costs = program.costs().to_vec();
        costs.resize(count, Rational::ZERO);
        let finding = pivoting::finish(&mut Vertex::new(&program, basis.collect()), &costs, &mut Watchdog::default());
        let verdict = match finding.unwrap() {
            Finding::Optimal(point, duals) => {
                let cost = program.cost_of(&(0..program.bounds().len()).map(|it| point.get(it)).collect::<Vec<_>>());
                Verdict::Optimal(Optimum { cost, point: Values(point), duals: Values(duals), basis: Vec::new() })
            }
            Finding::Infeasible(multipliers) => Verdict::Infeasible(Values(multipliers)),
            Finding::Unbounded(point) => Verdict::Unbounded(Values(point)),
        };
        check_verdict(&program, &verdict);
    }
}

#[test]
fn a_determinant_that_the_first_primes_divide() {
    let primes = std::iter::successors(Some(Prime::FIRST), |prime| Some(prime.next()));
    let determinant = Rational::from(primes.take(5).map(|prime| IBig::from(prime.get())).product::<IBig>());
    let mut program = Program::default();
    (0..2).for_each(|_| _ = program.add_column(Range::default(), Rational::ONE));
    program.add_row([(0, Rational::ONE), (1, Rational::ONE)], Range::point(Rational::ONE));
    program.add_row([(0, Rational::ONE), (1, &determinant + Rational::ONE)], Range::point(2.into()));
    let verdict = solve_from(&program, None, &Parameters::default(), &mut Watchdog::default()).unwrap();
    assert!(matches!(verdict, Verdict::Optimal(optimum) if optimum.point.get(1) == determinant.recip()));
}
