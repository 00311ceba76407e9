//! Instances beyond the harness: tight schedules, lists longer than a word, and limits.

use fastrand::Rng;

use super::*;
use crate::fd::tests::harness::search;
use crate::fd::{Consistency, Global};
use crate::search::Strategy;
use crate::{Limit, Stop};

/// Extends each prefix that `holds`, so it suits constraints that no further value can repair.
fn extensions(domains: &[IntSet], holds: impl Fn(&[i64]) -> bool) -> Vec<Vec<i64>> {
    domains.iter().fold(vec![Vec::new()], |prefixes, domain| {
        let longer =
            prefixes.iter().flat_map(|prefix| domain.values().map(move |value| [prefix, &[value][..]].concat()));
        longer.filter(|values| holds(values)).collect()
    })
}

fn solutions(domains: &[IntSet], post: impl Fn(Vec<IntTerm>) -> Global) -> Vec<Vec<i64>> {
    let fd = &mut Fd::default();
    let vars = variables(fd, domains.to_vec());
    match fd.post_global(post(as_terms(&vars)), &mut Watchdog::default()) {
        Err(Stop::Fail) => Vec::new(),
        outcome => outcome.map(|()| search(fd, &vars, Strategy::default())).expect("nothing is out of range"),
    }
}

/// Windows within a horizon that leaves little slack.
fn windows(rng: &mut Rng, durations: &[i64], horizon: i64) -> Vec<IntSet> {
    let window = |&duration: &i64| {
        let last = (horizon - duration).max(0);
        let first = rng.i64(-last..=last).max(0);
        IntSet::range(first, rng.i64(first..=2 * last).min(last))
    };
    durations.iter().map(window).collect()
}

#[test]
fn tight_serialized_tasks_lose_no_schedule() {
    let (rng, mut feasible) = (&mut Rng::with_seed(1), 0);
    for _ in 0..300 {
        let durations: Vec<i64> = (0..rng.usize(4..=6)).map(|_| rng.i64(1..=4)).collect();
        let horizon = durations.iter().sum::<i64>() + rng.i64(0..=1);
        let domains = windows(rng, &durations, horizon);
        let expected = extensions(&domains, |starts| are_serialized(starts, &durations[..starts.len()]));
        feasible += usize::from(!expected.is_empty());
        let found = solutions(&domains, |starts| Global::Serialized { starts, durations: constants(&durations) });
        assert_eq!(found, expected, "{domains:?} {durations:?}");
    }
    assert!(feasible > 100);
}

#[test]
fn tight_cumulative_tasks_lose_no_schedule() {
    let (rng, mut feasible) = (&mut Rng::with_seed(2), 0);
    for _ in 0..400 {
        let (count, limit) = (rng.usize(4..=7), rng.i64(2..=5));
        let durations: Vec<i64> = (0..count).map(|_| rng.i64(1..=4)).collect();
        let uses: Vec<i64> = (0..count).map(|_| rng.i64(1..=limit.min(3))).collect();
        let energy: i64 = durations.iter().zip(&uses).map(|(duration, usage)| duration * usage).sum();
        let domains = windows(rng, &durations, energy / limit + 1);
        let expected = extensions(&domains, |starts| fit_limit(starts, &durations, &uses, limit));
        feasible += usize::from(!expected.is_empty());
        let found = solutions(&domains, |starts| Global::Cumulative {
            starts,
            durations: constants(&durations),
            uses: constants(&uses),
            limit: IntTerm::Value(limit),
        });
        assert_eq!(found, expected, "{domains:?} {durations:?} {uses:?} {limit}");
    }
    assert!(feasible > 100);
}

/// A hidden permutation of 1 to `count` in one cycle, with a few more edges.
fn sparse_graph(rng: &mut Rng, count: i64) -> Vec<IntSet> {
    let edges = |node: i64| IntSet::from_values([(node + 36) % count + 1].into_iter().chain([rng.i64(1..=count)]));
    (1..=count).map(edges).collect()
}

#[test]
fn long_permutations_agree_with_value_consistency() {
    let rng = &mut Rng::with_seed(3);
    for count in [65, 70, 80, 90] {
        let domains = sparse_graph(rng, count);
        let expected = solutions(&domains, Global::all_different);
        for consistency in [Consistency::Bounds, Consistency::Domain] {
            assert_eq!(solutions(&domains, |items| Global::AllDifferent { items, consistency }), expected);
        }
        let (values, counts) = (constants(&Vec::from_iter(1..=count)), constants(&vec![1; count as usize]));
        let cardinality = |items| Global::Cardinality { items, values: values.clone(), counts: counts.clone() };
        assert_eq!(solutions(&domains, cardinality), expected);

        let both_ways = [domains.clone(), vec![IntSet::all(); count as usize]].concat();
        let inverse =
            |mut forward: Vec<IntTerm>| Global::Inverse { backward: forward.split_off(count as usize), forward };
        let found = solutions(&both_ways, inverse);
        assert_eq!(found.iter().map(|values| &values[..count as usize]).collect::<Vec<_>>(), expected);

        let tours: Vec<_> = expected.into_iter().filter(|values| is_circuit(values)).collect();
        assert!(!tours.is_empty());
        assert_eq!(solutions(&domains, |successors| Global::Circuit { successors }), tours);
    }
}

#[test]
fn long_chains_do_not_use_the_native_stack() {
    const COUNT: i64 = 20_000;
    let ring = || (1..=COUNT).map(|node| IntSet::from_values([node % COUNT + 1, (node + 1) % COUNT + 1]));
    let (values, counts) = (constants(&Vec::from_iter(1..=COUNT)), constants(&[1; COUNT as usize]));
    let fd = &mut Fd::default();
    let items = as_terms(&variables(fd, ring()));
    for global in [
        Global::AllDifferent { items: items.clone(), consistency: Consistency::Domain },
        Global::Cardinality { items: items.clone(), values, counts },
        Global::Circuit { successors: items.clone() },
    ] {
        assert_eq!(fd.post_global(global, &mut Watchdog::default()), Ok(()));
    }
}

#[test]
fn limits_stop_a_large_constraint() {
    let fd = &mut Fd::default();
    let items = as_terms(&variables(fd, vec![IntSet::range(1, 3000); 3000]));
    let (start, mut watchdog) = (fd.mark(), Watchdog::default());
    watchdog.max_memory = fd.bytes() + 1_000_000;
    let inverse = Global::Inverse { forward: items.clone(), backward: items.clone() };
    assert_eq!(fd.post_global(inverse, &mut watchdog), Err(Stop::Limit(Limit::Memory)));
    fd.undo(start);
    watchdog = Watchdog::default();
    watchdog.max_steps = 20_000;
    assert_eq!(fd.post_global(Global::Circuit { successors: items }, &mut watchdog), Err(Stop::Limit(Limit::Steps)));
}
