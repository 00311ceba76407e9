//! Unification, stalls, reports, listing, tracing, collection and scale.

use super::{dog, sum, variable, variables};
use crate::Relation::*;
use crate::fd::tests::harness::{search, settle};
use crate::fd::{Constraint, Decision, Fd, Global, INFINITY, IntOp, IntSet, IntTerm, IntVar, Test};
use crate::search::Strategy;
use crate::{Limit, Origin, Outcome, Stop};

fn assign(fd: &mut Fd, var: IntVar, value: i64) -> Outcome {
    fd.decide(Decision { var, test: Test::Equal, value }, &mut dog())
}

#[test]
fn unifying_simplifies_constraints_on_unbounded_variables() {
    for (coefficient, constant, relation) in [(-1, 0, NotEqual), (1, -7, Equal), (-1, 0, Less), (-1, 2, Equal)] {
        let mut fd = Fd::default();
        let (x, y) = (fd.new_int(), fd.new_int());
        fd.post_int(sum(&[(1, x), (coefficient, y)], constant), relation, &mut dog()).unwrap();
        assert_eq!(fd.unify_ints(x, y, &mut dog()), Err(Stop::Fail));
    }
    let mut fd = Fd::default();
    let [x, y, z] = variables(&mut fd, 0, 9);
    fd.post_global(Global::all_different([x, y, z].map(IntTerm::Var).into()), &mut dog()).unwrap();
    assert_eq!(fd.unify_ints(x, z, &mut dog()), Err(Stop::Fail));
}

#[test]
fn creeping_bounds_stall_with_the_culprits() {
    // The last doubles on each round, and would leave the range.
    for (max, factor) in [(1 << 50, 1), (INFINITY, 1), (INFINITY, 2)] {
        let mut fd = Fd::default();
        let [x, y, a, b] = variables(&mut fd, 0, max);
        fd.post_int(sum(&[(1, a), (-1, b)], 0), Less, &mut dog()).unwrap();
        fd.post_int(sum(&[(factor, x), (-1, y)], 0), Less, &mut dog()).unwrap();
        let mark = fd.mark();
        assert_eq!(fd.post_int(sum(&[(factor, y), (-1, x)], 0), Less, &mut dog()), Ok(()));
        assert!(fd.is_paused());
        let culprits: Vec<_> = fd.creeping_constraints().iter().map(|posted| posted.constraint.variables()).collect();
        assert_eq!(culprits, [[x, y], [x, y]]);
        fd.undo(mark);
        assert_eq!((fd.is_paused(), fd.min(x)), (false, Some(0)));
    }
}

#[test]
fn resuming_reaches_the_end_or_a_limit() {
    for (max, end) in [(100_000, Stop::Fail), (1 << 50, Stop::Limit(Limit::Steps))] {
        let (mut fd, mut watchdog) = (Fd::default(), dog());
        watchdog.max_steps = 200_000;
        let [x, y] = variables(&mut fd, 0, max);
        fd.post_int(sum(&[(1, x), (-1, y)], 0), Less, &mut watchdog).unwrap();
        fd.post_int(sum(&[(1, x), (-1, y)], 0), Greater, &mut watchdog).unwrap();
        assert_eq!(std::iter::repeat_with(|| fd.resume(&mut watchdog)).take(20).find_map(Result::err), Some(end));
    }
}

#[test]
fn a_common_divisor_that_appears_later_ends_the_creeping() {
    let mut fd = Fd::default();
    let ([x, y], z) = (variables(&mut fd, 0, 1 << 50), variable(&mut fd, 0, 1));
    fd.post_int(sum(&[(2, x), (-2, y), (1, z)], 0), Equal, &mut dog()).unwrap();
    let outcome = assign(&mut fd, z, 1);
    assert_eq!(settle(&mut fd, outcome), Err(Stop::Fail));
}

#[test]
fn a_product_out_of_range_is_an_error() {
    let mut fd = Fd::default();
    let (x, y) = (IntTerm::Var(variable(&mut fd, 2_999_999_999, 3_000_000_000)), IntTerm::Var(fd.new_int()));
    let outcome = fd.post_arithmetic(IntOp::Times, x, x, y, &mut dog());
    assert_eq!(settle(&mut fd, outcome), Err(Stop::OutOfRange));
}

#[test]
fn a_bound_beyond_the_range_stays_pending() {
    let mut fd = Fd::default();
    let x = fd.new_int();
    fd.post_int(sum(&[(1, x)], i64::MIN), LessOrEqual, &mut dog()).unwrap();
    assert_eq!((fd.max(x), fd.degree(x)), (None, 1));
    assign(&mut fd, x, 5).unwrap();
    assert_eq!(fd.constraints().count(), 0);
}

#[test]
fn reports_follow_unification_and_undoing() {
    let mut fd = Fd::default();
    let [x, y, z] = variables(&mut fd, 0, 9);
    fd.post_int(sum(&[(1, x), (-1, z)], 0), NotEqual, &mut dog()).unwrap();
    fd.watch(y);
    fd.track(y);
    fd.unify_ints(x, y, &mut dog()).unwrap();
    assert_eq!((fd.representative(y), fd.take_changed(), fd.take_changed(), fd.take_fixed()), (x, Some(y), None, None));
    assign(&mut fd, z, 4).unwrap();
    assert_eq!(fd.take_changed(), None);
    let mark = fd.mark();
    assign(&mut fd, x, 3).unwrap();
    fd.undo(mark);
    assert_eq!(fd.take_fixed(), None);
    assign(&mut fd, x, 2).unwrap();
    assert_eq!(
        (fd.take_fixed(), fd.take_fixed(), fd.take_changed(), fd.take_changed()),
        (Some(y), None, Some(y), None)
    );
}

#[test]
fn listing_gives_what_is_pending_with_its_source() {
    let mut fd = Fd::default();
    let [x, y, z, w] = variables(&mut fd, 0, 9);
    fd.post_int(sum(&[(1, x), (1, w)], -18), LessOrEqual, &mut dog()).unwrap();
    fd.set_origin(Origin(7));
    fd.set_hidden(true);
    fd.post_int(sum(&[(2, x), (4, y), (1, z)], -20), Equal, &mut dog()).unwrap();
    assign(&mut fd, z, 2).unwrap();
    let listed: Vec<_> = fd.constraints().map(|posted| (posted.constraint, posted.origin, posted.hidden)).collect();
    assert_eq!(listed, [(Constraint::Linear { sum: sum(&[(1, x), (2, y)], -9), relation: Equal }, Origin(7), true)]);
    assert_eq!((fd.neighbours(x), fd.degree(x), fd.degree(w)), (vec![y], 1, 0));
}

#[test]
fn tracing_names_the_constraint_behind_each_step() {
    let mut fd = Fd::default();
    let [x, y, z] = variables(&mut fd, 1, 2);
    for (origin, (a, b)) in [(x, y), (x, z), (y, z)].into_iter().enumerate() {
        fd.set_origin(Origin(origin as u32));
        fd.post_int(sum(&[(1, a), (-1, b)], 0), NotEqual, &mut dog()).unwrap();
    }
    fd.record_events(true);
    fd.set_origin(Origin(9));
    assert_eq!(assign(&mut fd, x, 1), Err(Stop::Fail));
    let steps: Vec<_> =
        fd.take_prunings().into_iter().map(|step| (step.var, step.after.min(), step.origin.0)).collect();
    assert_eq!(steps, [(x, Some(1), 9), (y, Some(2), 0), (z, Some(2), 1)]);
    let conflict = fd.last_conflict().unwrap();
    assert_eq!(
        (conflict.origin, &conflict.domains[..]),
        (Origin(2), &[y, z].map(|var| (var, IntSet::range(2, 2)))[..])
    );
}

#[test]
fn settled_constraints_out_of_reach_take_no_room() {
    let mut fd = Fd::default();
    let old = variable(&mut fd, 0, 9);
    let mark = fd.mark();
    let [kept, hidden] = variables(&mut fd, 0, 9);
    fd.post_int(sum(&[(1, old), (1, kept), (1, hidden)], -1), Equal, &mut dog()).unwrap();
    fd.watch(kept);
    for round in 0..50_000 {
        let [x, y] = variables(&mut fd, 0, 9);
        fd.post_int(sum(&[(1, x), (-1, y)], 0), Less, &mut dog()).unwrap();
        if round % 1000 == 0 {
            fd.collect(mark, &[kept, x, y]).unwrap();
        }
        assign(&mut fd, x, 8).unwrap();
        assert_eq!(fd.value(y), Some(9));
        assert!(fd.bytes() < 4 << 20);
    }
    assert_eq!(search(&mut fd, &[old, kept], Strategy::default()), [[0, 0], [0, 1], [1, 0]]);
    assign(&mut fd, old, 1).unwrap();
    assert_eq!(fd.take_fixed(), Some(kept));
    fd.undo(mark);
    assert_eq!((fd.variable_count(), fd.max(old), fd.new_int()), (1, Some(9), IntVar(1)));
}

#[test]
fn collecting_changes_nothing_even_where_posting_again_would() {
    let mut fd = Fd::default();
    let mark = fd.mark();
    let [x, y, z, w] = variables(&mut fd, 0, 9);
    fd.post_int(sum(&[(3, x), (3, y), (3, z), (1, w)], -40), Equal, &mut dog()).unwrap();
    assign(&mut fd, w, 0).unwrap();
    variables::<50>(&mut fd, 0, 9);
    fd.collect_now(mark, &[x]).unwrap();
    assert_eq!(fd.domain(x), IntSet::range(0, 9));
    assert!(search(&mut fd, &[x, y, z], Strategy::default()).is_empty());
}

#[test]
fn collecting_repeats_no_constraint() {
    let mut fd = Fd::default();
    let [x, y, z, w] = variables(&mut fd, 0, 9);
    for (a, b) in [(x, y), (z, w)] {
        fd.post_int(sum(&[(1, a), (-1, b)], 0), Less, &mut dog()).unwrap();
    }
    let mark = fd.mark();
    fd.unify_ints(y, z, &mut dog()).unwrap();
    variables::<50>(&mut fd, 0, 9);
    fd.collect_now(mark, &[]).unwrap();
    assert_eq!((fd.variable_count(), fd.constraints().count()), (4, 2));
}

#[test]
fn a_long_sum_takes_linear_work() {
    const LENGTH: usize = 20_000;
    for bounded_first in [true, false] {
        let (mut fd, mut watchdog) = (Fd::default(), dog());
        watchdog.max_steps = 20 * LENGTH as u64;
        let vars: Vec<_> =
            (0..LENGTH).map(|_| if bounded_first { variable(&mut fd, 0, 1) } else { fd.new_int() }).collect();
        let terms: Vec<_> = vars.iter().map(|&var| (1, var)).collect();
        fd.post_int(sum(&terms, -(LENGTH as i64) / 2), Equal, &mut watchdog).unwrap();
        for &var in &vars {
            fd.restrict(var, &IntSet::range(0, 1), &mut watchdog).unwrap();
        }
        for &var in &vars[..LENGTH / 2] {
            let [twin, other] = variables(&mut fd, 0, 5);
            for offset in [2, 3] {
                fd.post_int(sum(&[(1, twin), (-1, other)], offset), NotEqual, &mut watchdog).unwrap();
            }
            fd.unify_ints(var, twin, &mut watchdog).unwrap();
            fd.decide(Decision { var, test: Test::Equal, value: 0 }, &mut watchdog).unwrap();
        }
        assert_eq!(fd.value(vars[LENGTH - 1]), Some(1));
    }
}
