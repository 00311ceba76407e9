//! Each global constraint in the harness.

use std::sync::Arc;

use fastrand::Rng;

use super::*;
use crate::fd::tests::harness::{Check, SPREADS, Spread, Strength, global};
use crate::fd::{Consistency, Global};

fn check(
    candidates: Vec<IntSet>,
    strength: Strength,
    post: impl Fn(&[IntTerm]) -> Global,
    holds: impl Fn(&[i64]) -> bool,
) {
    Check::new(candidates, |terms| global(post(terms)), holds).strength(strength).trials(30).run();
}

/// Random runs of values from 0 to `top`.
fn intervals(rng: &mut Rng, spread: Spread, count: usize, top: i64, widest: i64) -> Vec<IntSet> {
    let interval = |_| {
        let width = rng.i64(1..=widest);
        let first = rng.i64(0..=top - width);
        spread.range(first, first + width)
    };
    (0..count).map(interval).collect()
}

#[test]
fn all_different() {
    let rng = &mut Rng::with_seed(1);
    for (consistency, strength) in [(Consistency::Bounds, Strength::Bounds), (Consistency::Domain, Strength::Domain)] {
        for spread in SPREADS {
            for count in [0, 1, 2, 3, 4, 5, 6, 6] {
                let post = |items: &[IntTerm]| Global::AllDifferent { items: items.to_vec(), consistency };
                check(intervals(rng, spread, count, count.max(3) as i64, 3), strength, post, are_distinct);
            }
        }
    }
}

#[test]
fn element_of_constants() {
    for spread in SPREADS {
        for items in [&[][..], &[2], &[3, 0, 3, 5, 1, 0], &[0, 2, 1, 4, 5]] {
            let items: Vec<i64> = items.iter().map(|&n| spread.at(n)).collect();
            check(
                vec![IntSet::range(-1, 7), spread.range(0, 5)],
                Strength::Domain,
                |t| Global::Element { index: t[0], items: constants(&items), value: t[1] },
                |v| item_at(&items, v[0]) == Some(v[1]),
            );
        }
    }
    let items: Vec<i64> = (0..150).map(|n| n * n % 131).collect();
    check(
        vec![IntSet::range(0, 151), IntSet::range(0, 131)],
        Strength::Domain,
        |t| Global::Element { index: t[0], items: constants(&items), value: t[1] },
        |v| item_at(&items, v[0]) == Some(v[1]),
    );
}

#[test]
fn element_of_variables() {
    let rng = &mut Rng::with_seed(2);
    for spread in SPREADS {
        for count in [1, 2, 3, 4] {
            check(
                [vec![IntSet::range(0, 4), spread.range(0, 5)], intervals(rng, spread, count, 5, 2)].concat(),
                Strength::Domain,
                |t| Global::Element { index: t[0], items: t[2..].to_vec(), value: t[1] },
                |v| item_at(&v[2..], v[0]) == Some(v[1]),
            );
        }
    }
}

#[test]
fn count() {
    let rng = &mut Rng::with_seed(3);
    for spread in SPREADS {
        for count in [0, 1, 3, 4] {
            for (values, strength) in [(spread.range(1, 1), Strength::Domain), (spread.range(0, 3), Strength::Checking)]
            {
                check(
                    [vec![values, IntSet::range(-1, 4)], intervals(rng, spread, count, 3, 2)].concat(),
                    strength,
                    |t| Global::Count { value: t[0], items: t[2..].to_vec(), times: t[1] },
                    |v| occurrences(v[0], &v[2..]) == v[1],
                );
            }
        }
    }
}

#[test]
fn table() {
    let rng = &mut Rng::with_seed(4);
    for spread in SPREADS {
        for (width, height, top) in [(0, 0, 1), (0, 1, 1), (1, 3, 4), (2, 0, 2), (2, 7, 3), (3, 15, 3), (4, 150, 4)] {
            let row = |_| (0..width).map(|_| spread.at(rng.i64(-1..=top))).collect();
            let rows: Arc<[Vec<i64>]> = (0..height).map(row).collect();
            check(
                vec![spread.range(0, top); width],
                Strength::Domain,
                |items| Global::Table { items: items.to_vec(), rows: rows.clone() },
                |values| rows.iter().any(|row| row == values),
            );
        }
    }
}

#[test]
fn table_with_rare_values() {
    let rows: Arc<[Vec<i64>]> = (0..700).map(|n| vec![n / 4, n * n % 5, n % 7]).collect();
    check(
        vec![IntSet::range(0, 175), IntSet::range(0, 4), IntSet::range(0, 6)],
        Strength::Domain,
        |items| Global::Table { items: items.to_vec(), rows: rows.clone() },
        |values| rows.iter().any(|row| row == values),
    );
}

#[test]
fn circuit() {
    let rng = &mut Rng::with_seed(5);
    let post = |successors: &[IntTerm]| Global::Circuit { successors: successors.to_vec() };
    for count in 0..=4 {
        check(vec![IntSet::range(0, count + 1); count as usize], Strength::Checking, post, is_circuit);
    }
    for count in [5, 6, 7, 8].repeat(6) {
        let mut tour: Vec<i64> = (1..=count).collect();
        rng.shuffle(&mut tour);
        let mut edges = vec![IntSet::empty(); tour.len()];
        for (place, &node) in tour.iter().enumerate() {
            let next = tour[(place + 1) % tour.len()];
            edges[node as usize - 1] = IntSet::from_values([next, rng.i64(1..=count), rng.i64(1..=count)]);
        }
        check(edges, Strength::Checking, post, is_circuit);
    }
}

#[test]
fn inverse() {
    let undoes = |first: &[i64], second: &[i64]| (1..).zip(first).all(|(i, &j)| item_at(second, j) == Some(i));
    for (left, right, low) in [(0, 0, 0), (1, 1, 0), (1, 2, 0), (2, 2, 0), (3, 3, 0), (4, 4, 1)] {
        check(
            vec![IntSet::range(low, right as i64); left + right],
            Strength::Checking,
            |t| Global::Inverse { forward: t[..left].to_vec(), backward: t[left..].to_vec() },
            |v| undoes(&v[..left], &v[left..]) && undoes(&v[left..], &v[..left]),
        );
    }
    let post = |t: &[IntTerm]| Global::Inverse { forward: t.to_vec(), backward: t.to_vec() };
    check(vec![IntSet::range(1, 5); 5], Strength::Checking, post, |v| undoes(v, v));
}

#[test]
fn cardinality_with_known_counts() {
    let rng = &mut Rng::with_seed(6);
    for spread in SPREADS {
        for count in [0, 1, 4, 5, 6, 6] {
            let values = [spread.at(3), spread.at(0), spread.at(1)];
            let counts = values.map(|_| rng.i64(0..=(count as i64 + 1) / 3));
            check(
                intervals(rng, spread, count, 4, 3),
                Strength::Domain,
                |t| Global::Cardinality { items: t.to_vec(), values: constants(&values), counts: constants(&counts) },
                |v| values.map(|value| occurrences(value, v)) == counts,
            );
        }
    }
}

#[test]
fn cardinality_with_unknown_counts_and_values() {
    for spread in SPREADS {
        let values = [spread.at(0), spread.at(1), spread.at(2)];
        for top in [2, 3] {
            check(
                [vec![IntSet::range(0, 3); 3], vec![spread.range(0, top); 4]].concat(),
                Strength::Checking,
                |t| Global::Cardinality { items: t[3..].to_vec(), values: constants(&values), counts: t[..3].to_vec() },
                |v| values.map(|value| occurrences(value, &v[3..])) == v[..3],
            );
        }
        check(
            [vec![IntSet::range(-1, 2); 2], vec![spread.range(0, 2); 5]].concat(),
            Strength::Checking,
            |t| Global::Cardinality { items: t[4..].to_vec(), values: t[2..4].to_vec(), counts: t[..2].to_vec() },
            |v| [v[2], v[3]].map(|value| occurrences(value, &v[4..])) == v[..2],
        );
    }
}

#[test]
fn lex() {
    for spread in SPREADS {
        for (left, right) in [(0, 0), (0, 1), (1, 0), (1, 1), (2, 3), (3, 2), (3, 3)] {
            for strict in [false, true] {
                check(
                    vec![spread.range(0, 2); left + right],
                    Strength::Domain,
                    |t| Global::Lex { left: t[..left].to_vec(), right: t[left..].to_vec(), strict },
                    |v| if strict { v[..left] < v[left..] } else { v[..left] <= v[left..] },
                );
            }
        }
    }
}

#[test]
fn maximum_and_minimum() {
    let rng = &mut Rng::with_seed(7);
    for spread in SPREADS {
        for count in [0, 1, 2, 3, 5] {
            let candidates = [vec![spread.range(0, 5)], intervals(rng, spread, count, 5, 3)].concat();
            let maximum = |t: &[IntTerm]| Global::Maximum { items: t[1..].to_vec(), result: t[0] };
            check(candidates.clone(), Strength::Bounds, maximum, |v| v[1..].iter().max() == Some(&v[0]));
            let minimum = |t: &[IntTerm]| Global::Minimum { items: t[1..].to_vec(), result: t[0] };
            check(candidates, Strength::Bounds, minimum, |v| v[1..].iter().min() == Some(&v[0]));
        }
    }
}

/// Times that span most of the range, so that sums of durations overflow.
const VAST: Spread = Spread { offset: -(1 << 61), stride: 1 << 59 };

fn time_scales() -> impl Iterator<Item = (Spread, Spread)> {
    SPREADS.into_iter().chain([VAST]).map(|times| (times, Spread { offset: 0, ..times }))
}

#[test]
fn serialized() {
    let rng = &mut Rng::with_seed(8);
    for (times, lengths) in time_scales() {
        for count in [0, 1, 3, 4, 5] {
            let durations: Vec<i64> = (0..count).map(|_| lengths.at(rng.i64(0..=3))).collect();
            check(
                intervals(rng, times, count, 8, 6),
                Strength::Checking,
                |starts| Global::Serialized { starts: starts.to_vec(), durations: constants(&durations) },
                |starts| are_serialized(starts, &durations),
            );
        }
        check(
            [vec![times.range(0, 3); 3], vec![lengths.range(-1, 2), lengths.range(0, 4), lengths.range(1, 2)]].concat(),
            Strength::Checking,
            |t| Global::Serialized { starts: t[..3].to_vec(), durations: t[3..].to_vec() },
            |v| are_serialized(&v[..3], &v[3..]),
        );
    }
}

#[test]
fn cumulative() {
    let rng = &mut Rng::with_seed(9);
    for (times, amounts) in time_scales() {
        for count in [0, 1, 4, 5, 5] {
            let mut draw = || (0..count).map(|_| amounts.at(rng.i64(0..=3))).collect::<Vec<_>>();
            let (durations, uses) = (draw(), draw());
            check(
                [vec![amounts.range(3, 4)], intervals(rng, times, count, 5, 4)].concat(),
                Strength::Checking,
                |t| Global::Cumulative {
                    starts: t[1..].to_vec(),
                    durations: constants(&durations),
                    uses: constants(&uses),
                    limit: t[0],
                },
                |v| fit_limit(&v[1..], &durations, &uses, v[0]),
            );
        }
        for (count, low, top) in [(1, -1, 2), (2, 0, 2), (3, 1, 2)] {
            check(
                [vec![times.range(0, 2); count], vec![amounts.range(low, top); 2 * count], vec![amounts.range(low, 3)]]
                    .concat(),
                Strength::Checking,
                |t| Global::Cumulative {
                    starts: t[..count].to_vec(),
                    durations: t[count..2 * count].to_vec(),
                    uses: t[2 * count..3 * count].to_vec(),
                    limit: t[3 * count],
                },
                |v| fit_limit(&v[..count], &v[count..2 * count], &v[2 * count..3 * count], v[3 * count]),
            );
        }
    }
}
