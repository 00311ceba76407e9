//! Each kind of constraint against enumeration.

use dashu_int::IBig;
use fastrand::Rng;

use super::{as_variables, dog};
use crate::Relation::{self, *};
use crate::fd::tests::harness::{Check, SPREADS, Strength, global};
use crate::fd::{Constraint, Fd, Global, INFINITY, IntLinear, IntOp, IntSet, IntTerm};

const RELATIONS: [Relation; 6] = [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual];

fn value_of(coefficients: &[IBig], values: &[i64]) -> IBig {
    coefficients.iter().zip(values).map(|(coefficient, &value)| coefficient * value).sum()
}

/// `coefficients . arguments relation target`. If it is reified, the truth value is one more argument.
fn linear<'a>(
    mut sets: Vec<IntSet>,
    coefficients: &'a [IBig],
    relation: Relation,
    target: &'a IBig,
    reified: bool,
) -> Check<'a> {
    if reified {
        sets.push(IntSet::range(0, 1));
    }
    let post = move |fd: &mut Fd, terms: &[IntTerm]| {
        let mut vars = as_variables(fd, terms);
        let truth = if reified { vars.pop() } else { None };
        let sum = IntLinear { terms: coefficients.iter().cloned().zip(vars).collect(), constant: -target };
        Constraint::linear(sum, relation, truth)
    };
    Check::with_solver(sets, post, |values| {
        relation.holds(value_of(coefficients, values).cmp(target)) == (!reified || values[values.len() - 1] == 1)
    })
}

fn big(numbers: &[i64]) -> Vec<IBig> {
    numbers.iter().map(|&number| number.into()).collect()
}

#[test]
fn short_sums() {
    let mut rng = Rng::with_seed(1);
    let huge = IBig::from(10).pow(30);
    let mut shapes = Vec::from(
        [
            &[][..],
            &[1],
            &[-3],
            &[1, -1],
            &[1, 1],
            &[-2, 2],
            &[2, -3],
            &[0, 5],
            &[1, 1, -1],
            &[2, 4, -6],
            &[3, -1, 2, 1],
            &[1; 5],
        ]
        .map(big),
    );
    shapes.extend([big(&[1 << 58, -3]), big(&[i64::MAX, i64::MIN, 1]), vec![huge.clone(), -huge - 1]]);
    for coefficients in &shapes {
        for (spread, relation) in SPREADS.into_iter().flat_map(|spread| RELATIONS.map(|relation| (spread, relation))) {
            let last = if coefficients.len() > 3 { 2 } else { 3 };
            let point: Vec<i64> = coefficients.iter().map(|_| spread.at(rng.i64(0..=last))).collect();
            let target = value_of(coefficients, &point) + i64::from(rng.u8(..4) == 0);
            for reified in [false, true] {
                linear(vec![spread.range(0, last); coefficients.len()], coefficients, relation, &target, reified)
                    .trials(8)
                    .run();
            }
        }
    }
}

#[test]
fn long_sums() {
    let shapes = [big(&[1; 13]), big(&[1, 2, -3, 5, 1, 1, -1, 4, 2, 2, -7, 1, 3])];
    for (coefficients, target) in [(&shapes[0], 1), (&shapes[0], 11), (&shapes[1], -4)] {
        let mut sets = vec![IntSet::range(0, 1); 13];
        sets[3] = IntSet::from_values([-1, 0, 3]);
        for (relation, reified) in
            [(Equal, false), (LessOrEqual, false), (NotEqual, false), (Equal, true), (Greater, true)]
        {
            linear(sets.clone(), coefficients, relation, &target.into(), reified).trials(10).run();
        }
    }
}

#[test]
fn inequalities_and_unit_equations_are_bounds_consistent() {
    let sets = vec![IntSet::range(-2, 2); 3];
    linear(sets.clone(), &big(&[2, -3, 5]), LessOrEqual, &(-4).into(), false).strength(Strength::Domain).run();
    linear(sets.clone(), &big(&[2, -3, 5]), Greater, &3.into(), true).strength(Strength::Domain).run();
    linear(sets, &big(&[1, -1, 1]), Equal, &3.into(), false).strength(Strength::Bounds).run();
}

#[test]
fn pairs_and_literals_are_domain_consistent() {
    for spread in SPREADS {
        for relation in [Equal, NotEqual] {
            for coefficients in [[1, -1], [1, 1], [-1, 1]].map(|pair| big(&pair)) {
                let target = value_of(&coefficients, &[spread.at(3), spread.at(2)]);
                let strength = if target > INFINITY.into() { Strength::Checking } else { Strength::Domain };
                linear(vec![spread.range(0, 5); 2], &coefficients, relation, &target, false).strength(strength).run();
            }
            linear(vec![spread.range(0, 4)], &big(&[1]), relation, &spread.at(2).into(), true)
                .strength(Strength::Domain)
                .run();
        }
    }
}

/// Posts all but the last of some constraints, and gives that one.
fn conjunction(fd: &mut Fd, mut constraints: Vec<Constraint>) -> Constraint {
    let last = constraints.pop().unwrap();
    for constraint in constraints {
        if fd.post(constraint.clone(), &mut dog()).is_err() {
            return Constraint::Linear { sum: super::sum(&[], 1), relation: Equal };
        }
    }
    last
}

#[test]
fn many_differences_on_one_pair() {
    for spread in SPREADS {
        let offsets = [0, 1, -1, 3, -4].map(|n| n * spread.stride);
        let post = |fd: &mut Fd, terms: &[IntTerm]| {
            let vars = as_variables(fd, terms);
            let differs = |offset| Constraint::Linear {
                sum: super::sum(&[(1, vars[0]), (-1, vars[1])], offset),
                relation: NotEqual,
            };
            conjunction(fd, offsets.map(differs).into())
        };
        Check::with_solver(vec![spread.range(0, 6); 2], post, |v| !offsets.contains(&(v[1] - v[0]))).run();
    }
}

#[test]
fn many_literals_on_one_variable() {
    let points = [0, 1, 2, 3, 4, 5, 6, 7, 6];
    for spread in SPREADS {
        let relation = |index: usize| if index.is_multiple_of(3) { NotEqual } else { Equal };
        let post = |fd: &mut Fd, terms: &[IntTerm]| {
            let vars = as_variables(fd, terms);
            let literal = |index: usize| Constraint::Reified {
                sum: super::sum(&[(1, vars[0])], -spread.at(points[index])),
                relation: relation(index),
                truth: vars[index + 1],
            };
            conjunction(fd, (0..points.len()).map(literal).collect())
        };
        let sets = [vec![spread.range(0, 8)], vec![IntSet::range(0, 1); points.len()]].concat();
        let holds = |v: &[i64]| {
            (0..points.len()).all(|i| relation(i).holds(v[0].cmp(&spread.at(points[i]))) == (v[i + 1] == 1))
        };
        Check::with_solver(sets, post, holds).strength(Strength::Domain).run();
    }
}

#[test]
fn membership() {
    for spread in SPREADS {
        let holed = IntSet::from_ranges([(-INFINITY, spread.at(0)), (spread.at(2), spread.at(3))]);
        for set in [IntSet::empty(), IntSet::all(), spread.range(1, 3), holed] {
            let post = |fd: &mut Fd, terms: &[IntTerm]| Constraint::Member {
                var: as_variables(fd, &terms[..1])[0],
                set: set.clone(),
                truth: terms[1],
            };
            Check::with_solver(vec![spread.range(0, 5), IntSet::range(0, 1)], post, |v| {
                set.contains(v[0]) == (v[1] == 1)
            })
            .strength(Strength::Domain)
            .trials(20)
            .run();
        }
    }
}

fn apply(op: IntOp, a: i64, b: i64) -> Option<i64> {
    match op {
        IntOp::Times => a.checked_mul(b),
        IntOp::Quotient => a.checked_div(b),
        IntOp::Remainder => a.checked_rem(b),
        IntOp::Min => Some(a.min(b)),
        IntOp::Max => Some(a.max(b)),
        IntOp::Abs => Some(a.abs()),
    }
}

#[test]
fn arithmetic_with_mixed_signs() {
    let small = IntSet::range(-6, 6);
    let large = IntSet::from_values([-(1 << 61), -(1 << 31), -77, -1, 0, 2, 64, 1 << 30, (1 << 61) + 5]);
    for op in [IntOp::Times, IntOp::Quotient, IntOp::Remainder, IntOp::Min, IntOp::Max, IntOp::Abs] {
        for (a, b) in
            [(&small, &small), (&large, &small), (&large, &large), (&IntSet::range(-30, 30), &IntSet::range(6, 7))]
        {
            let results = a.values().flat_map(|a| b.values().filter_map(move |b| apply(op, a, b)));
            let results =
                IntSet::from_values(results.filter(|value| value.unsigned_abs() < INFINITY as u64).chain(-3..3));
            let post = |terms: &[IntTerm]| Constraint::Arithmetic { op, a: terms[0], b: terms[1], result: terms[2] };
            Check::new(vec![a.clone(), b.clone(), results], post, |v| apply(op, v[0], v[1]) == Some(v[2]))
                .trials(100)
                .run();
        }
    }
}

#[test]
fn squares_and_absolute_values() {
    let unary = |op| move |terms: &[IntTerm]| Constraint::Arithmetic { op, a: terms[0], b: terms[0], result: terms[1] };
    let sets = vec![IntSet::range(-7, 5), IntSet::range(-2, 40)];
    Check::new(sets.clone(), unary(IntOp::Times), |v| v[0] * v[0] == v[1]).strength(Strength::Bounds).run();
    Check::new(sets, unary(IntOp::Abs), |v| v[0].abs() == v[1]).strength(Strength::Domain).run();
}

#[test]
fn distinct_values() {
    for spread in SPREADS {
        for length in [0, 1, 2, 4] {
            let holds = |v: &[i64]| (0..v.len()).all(|index| !v[..index].contains(&v[index]));
            Check::new(vec![spread.range(0, 4); length], |terms| global(Global::all_different(terms.to_vec())), holds)
                .run();
        }
    }
}
