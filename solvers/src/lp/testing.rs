//! Random programs, and checks that share no arithmetic with the solvers.

use dashu_int::IBig;
use fastrand::Rng;

use super::{Parameters, Program, Range, Values, Verdict, solve_from};
use crate::{Rational, Watchdog};

#[derive(Clone, Copy, PartialEq)]
pub enum Numbers {
    Small,
    Fractions,
    /// Small, give or take 10^-20 or less.
    NearTies,
    Extreme,
}

pub fn number(rng: &mut Rng, numbers: Numbers, most: i64) -> Rational {
    let small = Rational::from(rng.i64(-most..=most));
    let power = |rng: &mut Rng, exponents| Rational::from(IBig::from(10).pow(rng.usize(exponents)));
    match numbers {
        Numbers::Fractions => small + Rational::from(rng.i64(-99..99)) / Rational::from(rng.i64(100..200)),
        Numbers::NearTies if rng.u8(..3) == 0 => small + Rational::from(rng.i64(-2..3)) / power(rng, 8..40),
        Numbers::Extreme if rng.u8(..6) == 0 => small * power(rng, 10..400),
        Numbers::Extreme if rng.u8(..6) == 0 => small / power(rng, 10..400),
        _ => small,
    }
}

fn range_around(rng: &mut Rng, numbers: Numbers, middle: Rational) -> Range {
    let (lower, upper) = (&middle - number(rng, numbers, 2).abs(), middle + number(rng, numbers, 2).abs());
    match rng.u8(..12) {
        0 => Range::default(),
        1..5 => Range::new(Some(lower), None),
        5..7 => Range::new(None, Some(upper)),
        7 => Range::point(lower),
        _ => Range::new(Some(lower), Some(upper)),
    }
}

pub fn random_program(rng: &mut Rng, size: usize, numbers: Numbers) -> Program {
    let (mut program, columns) = (Program::default(), rng.usize(1..=size));
    let centre: Vec<Rational> = (0..columns).map(|_| rng.i64(-2..3).into()).collect();
    for middle in &centre {
        program.add_column(range_around(rng, numbers, middle.clone()), number(rng, numbers, 3));
    }
    for _ in 0..rng.usize(..=size) {
        let density = rng.usize(1..6);
        let entry = |column| (rng.usize(..columns) < density).then(|| (column, number(rng, numbers, 3)));
        let row: Vec<_> = (0..columns as u32).filter_map(entry).collect();
        let middle = row.iter().map(|(column, entry)| entry * &centre[*column as usize]).sum();
        program.add_row(row, range_around(rng, numbers, middle));
    }
    program
}

/// The bound that weak duality gives, with the costs times `weight`.
fn dual_bound(program: &Program, multipliers: &Values, weight: Rational) -> Rational {
    let least = |factor: Rational, range: &Range| {
        if factor.is_zero() { factor } else { range.times(&factor).lower.expect("a multiplier has the wrong sign") }
    };
    let mut reduced: Vec<Rational> = program.costs().iter().map(|cost| cost * &weight).collect();
    let mut bound = Rational::ZERO;
    for (index, (row, sides)) in program.rows().iter().zip(program.sides()).enumerate() {
        let multiplier = multipliers.get(index);
        row.iter().for_each(|(column, entry)| reduced[*column as usize] -= entry * &multiplier);
        bound += least(multiplier, sides);
    }
    bound + reduced.into_iter().zip(program.bounds()).map(|(cost, bounds)| least(cost, bounds)).sum::<Rational>()
}

/// Returns 0 for optimal, 1 for infeasible and 2 for unbounded.
pub fn check_verdict(program: &Program, verdict: &Verdict) -> usize {
    let all = |values: &Values| (0..program.bounds().len()).map(|column| values.get(column)).collect::<Vec<_>>();
    match verdict {
        Verdict::Optimal(optimum) => {
            assert!(program.is_satisfied_by(&all(&optimum.point)));
            assert_eq!(program.cost_of(&all(&optimum.point)), optimum.cost);
            assert_eq!(dual_bound(program, &optimum.duals, Rational::ONE), optimum.cost);
            0
        }
        Verdict::Infeasible(multipliers) => {
            assert!(dual_bound(program, multipliers, Rational::ZERO).is_positive());
            1
        }
        Verdict::Unbounded(point) => {
            assert!(program.is_satisfied_by(&all(point)));
            let cone = |range: &Range| {
                Range::new(range.lower.as_ref().map(|_| Rational::ZERO), range.upper.as_ref().map(|_| Rational::ZERO))
            };
            let (mut rays, unit) = (Program::default(), Range::new(Some((-1).into()), Some(Rational::ONE)));
            for (bounds, cost) in program.bounds().iter().zip(program.costs()) {
                rays.add_column(cone(bounds).intersection(&unit), cost.clone());
            }
            program
                .rows()
                .iter()
                .zip(program.sides())
                .for_each(|(row, sides)| _ = rays.add_row(row.to_vec(), cone(sides)));
            let ray = solve_from(&rays, None, &Parameters::default(), &mut Watchdog::default()).unwrap();
            check_verdict(&rays, &ray);
            assert!(matches!(ray, Verdict::Optimal(ray) if ray.cost.is_negative()));
            2
        }
    }
}
