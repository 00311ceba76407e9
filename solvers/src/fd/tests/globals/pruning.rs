//! What single rules deduce without any search, also on unbounded domains.

use super::*;
use crate::fd::tests::harness::settle;
use crate::fd::{Consistency, Global, INFINITY, MAX_VALUE};
use crate::{Outcome, Stop};

type Bounds = Vec<(i64, i64)>;

const ANY: (i64, i64) = (-INFINITY, INFINITY);

fn narrowed(domains: Vec<IntSet>, post: impl FnOnce(Vec<IntTerm>) -> Global) -> Outcome<Vec<IntSet>> {
    let fd = &mut Fd::default();
    let vars = variables(fd, domains);
    let outcome = fd.post_global(post(as_terms(&vars)), &mut Watchdog::default());
    settle(fd, outcome)?;
    Ok(vars.iter().map(|&var| fd.domain(var)).collect())
}

fn bounds(before: &[(i64, i64)], post: impl FnOnce(Vec<IntTerm>) -> Global) -> Outcome<Bounds> {
    let after = narrowed(before.iter().map(|&(min, max)| IntSet::range(min, max)).collect(), post)?;
    Ok(after.iter().map(|set| (set.min().unwrap_or(-INFINITY), set.max().unwrap_or(INFINITY))).collect())
}

fn serialized(starts: &[(i64, i64)], durations: &[i64]) -> Outcome<Bounds> {
    bounds(starts, |starts| Global::Serialized { starts, durations: constants(durations) })
}

fn cumulative(starts: &[(i64, i64)], durations: &[i64], uses: &[i64], limit: i64) -> Outcome<Bounds> {
    let (durations, uses, limit) = (constants(durations), constants(uses), IntTerm::Value(limit));
    bounds(starts, |starts| Global::Cumulative { starts, durations, uses, limit })
}

#[test]
fn serialized_tasks_overload() {
    assert_eq!(serialized(&[(0, 6); 3], &[3, 3, 4]).map(|after| after.len()), Ok(3));
    assert_eq!(serialized(&[(0, 7); 4], &[3; 4]), Err(Stop::Fail));
}

#[test]
fn edge_finding_works_both_ways() {
    assert_eq!(serialized(&[(0, 7), (0, 7), (0, 7), (0, 50)], &[3; 4]).unwrap()[3], (9, 50));
    assert_eq!(serialized(&[(0, 7), (0, 7), (0, 7), (-50, 7)], &[3; 4]).unwrap()[3], (-50, -2));
}

#[test]
fn detectable_precedences_add_up() {
    assert_eq!(serialized(&[(0, 14), (1, 17), (14, 30)], &[11, 10, 5]).unwrap()[2], (21, 30));
}

#[test]
fn a_task_that_cannot_be_last_ends_sooner() {
    assert_eq!(serialized(&[(0, 14), (1, 17), (4, 18)], &[11, 10, 2]).unwrap()[2], (4, 15));
}

#[test]
fn a_duration_stops_short_of_the_next_task() {
    let post = |t: Vec<IntTerm>| Global::Serialized { starts: t[..2].to_vec(), durations: t[2..].to_vec() };
    assert_eq!(bounds(&[(1, 2), (5, 7), ANY, (3, 3)], post).unwrap()[2], (0, 6));
}

#[test]
fn unbounded_starts_stay_unbounded() {
    let (starts, after) = ([(0, 0), (0, INFINITY), (-INFINITY, 3), ANY], [(0, 0), (5, INFINITY), (-INFINITY, -2), ANY]);
    assert_eq!(serialized(&starts, &[5, 2, 2, 2]).unwrap(), after);
    assert_eq!(cumulative(&starts, &[5, 2, 2, 2], &[3, 2, 2, 2], 4).unwrap(), after);
    assert_eq!(serialized(&[ANY; 9], &[1 << 61; 9]).unwrap(), [ANY; 9]);
}

#[test]
fn values_beyond_the_range_are_errors() {
    assert_eq!(serialized(&[(5, 5), (5, INFINITY)], &[MAX_VALUE, 1]), Err(Stop::OutOfRange));
    let (starts, durations, uses) = (constants(&[0; 5]), constants(&[1; 5]), constants(&[1 << 61; 5]));
    assert_eq!(bounds(&[ANY], |t| Global::Cumulative { starts, durations, uses, limit: t[0] }), Err(Stop::OutOfRange));
    let items = constants(&[1, i64::MAX]);
    assert_eq!(bounds(&[ANY; 2], |t| Global::Element { index: t[0], items, value: t[1] }), Err(Stop::OutOfRange));
}

#[test]
fn cumulative_tasks_overload() {
    assert_eq!(cumulative(&[(0, 4); 7], &[2; 7], &[1; 7], 2), Err(Stop::Fail));
    assert_eq!(cumulative(&[(0, 7); 4], &[3; 4], &[3; 4], 5), Err(Stop::Fail));
}

#[test]
fn energy_pushes_a_task_out_of_a_full_window() {
    let starts = |last| [vec![(0, 4); 6], vec![last]].concat();
    assert_eq!(cumulative(&starts((0, 20)), &[2; 7], &[1; 7], 2).unwrap()[6], (6, 20));
    assert_eq!(cumulative(&starts((-20, 4)), &[2; 7], &[1; 7], 2).unwrap()[6], (-20, -2));
}

#[test]
fn the_time_table_bounds_durations_uses_and_the_limit() {
    let post = |t: Vec<IntTerm>| Global::Cumulative {
        starts: constants(&[4, 0, 5]),
        durations: vec![IntTerm::Value(3), t[0], IntTerm::Value(1)],
        uses: vec![IntTerm::Value(3), IntTerm::Value(3), t[1]],
        limit: t[2],
    };
    assert_eq!(bounds(&[ANY, ANY, (0, 5)], post).unwrap(), [(0, 4), (0, 2), (3, 5)]);
}

#[test]
fn hall_sets_prune_unbounded_domains() {
    for consistency in [Consistency::Bounds, Consistency::Domain] {
        let after = bounds(&[(1, 2), (1, 2), (1, INFINITY), ANY], |items| Global::AllDifferent { items, consistency });
        assert_eq!(after.unwrap()[2..], [(3, INFINITY), ANY]);
        let top = [(MAX_VALUE, INFINITY); 3];
        assert_eq!(bounds(&top, |items| Global::AllDifferent { items, consistency }).unwrap(), top);
    }
}

#[test]
fn order_keeps_unbounded_ends() {
    let lex = |t: Vec<IntTerm>| Global::Lex { left: vec![t[0]], right: vec![t[1]], strict: true };
    assert_eq!(bounds(&[(0, INFINITY), ANY], lex).unwrap(), [(0, INFINITY), (1, INFINITY)]);
    let maximum = |t: Vec<IntTerm>| Global::Maximum { items: t[1..].to_vec(), result: t[0] };
    assert_eq!(bounds(&[ANY, ANY, (2, 3)], maximum).unwrap(), [(2, INFINITY), ANY, (2, 3)]);
}

#[test]
fn a_circuit_needs_a_strongly_connected_graph() {
    let circuit = |successors| Global::Circuit { successors };
    assert_eq!(bounds(&[(1, 6), (1, 6), (1, 6), (4, 6), (4, 6), (4, 6)], circuit), Err(Stop::Fail));
    let one_way_back = narrowed(
        [&[2, 3][..], &[3, 4], &[2, 4], &[1, 2, 3]].map(|to| IntSet::from_values(to.to_vec())).into(),
        circuit,
    );
    assert_eq!(one_way_back.unwrap()[3], IntSet::range(1, 1));
}

#[test]
fn counts_add_up() {
    let post = |t: Vec<IntTerm>| Global::Cardinality {
        items: t[2..].to_vec(),
        values: constants(&[1, 2]),
        counts: t[..2].to_vec(),
    };
    assert_eq!(bounds(&[(0, 1), ANY, (1, 2), (1, 2), (1, 2)], post).unwrap()[..2], [(0, 1), (2, 3)]);
}

/// Posts, narrows one variable, and gives the domains, which posting the pending constraints again must not change.
fn settled(before: &[(i64, i64)], post: impl FnOnce(Vec<IntTerm>) -> Global, late: usize, value: i64) -> Vec<IntSet> {
    let (fd, watchdog) = (&mut Fd::default(), &mut Watchdog::default());
    let vars = variables(fd, before.iter().map(|&(min, max)| IntSet::range(min, max)));
    fd.post_global(post(as_terms(&vars)), watchdog).unwrap();
    fd.restrict(vars[late], &IntSet::range(value, value), watchdog).unwrap();
    let domains = |fd: &Fd| vars.iter().map(|&var| fd.domain(var)).collect::<Vec<_>>();
    let first = domains(fd);
    for posted in fd.constraints().collect::<Vec<_>>() {
        fd.post(posted.constraint, watchdog).unwrap();
    }
    assert_eq!(domains(fd), first);
    first
}

#[test]
fn posting_again_finds_nothing_new() {
    let one_start = |t: Vec<IntTerm>| Global::Serialized { starts: vec![t[0], t[0]], durations: t[1..].to_vec() };
    assert_eq!(settled(&[(0, 9), (0, 2), (0, 2)], one_start, 1, 1)[2], IntSet::range(0, 0));
    let own_index = |t: Vec<IntTerm>| Global::Element {
        index: t[0],
        items: [constants(&[2, 1, 3]), vec![t[1]]].concat(),
        value: t[0],
    };
    assert_eq!(settled(&[ANY, (1, 4)], own_index, 1, 4)[0], IntSet::range(3, 4));
}
