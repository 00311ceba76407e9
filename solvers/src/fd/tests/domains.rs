//! Each way of holding a domain, against plain sets.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{dog, variable};
use crate::Stop;
use crate::fd::{Decision, Domains, Fd, FdMark, INFINITY, IntSet, IntVar, MAX_VALUE, Test};

#[test]
fn sets_agree_with_their_members() {
    let mut rng = Rng::with_seed(2);
    let mut random = || (0..rng.usize(..12)).map(|_| rng.i64(-9..9)).collect::<BTreeSet<_>>();
    for _ in 0..300 {
        let (a, b) = (random(), random());
        let (left, right) = (IntSet::from_values(a.clone()), IntSet::from_values(b.clone()));
        assert!(left.union(&right).values().eq(&a | &b));
        assert!(left.intersection(&right).values().eq(&a & &b));
        assert!(left.intersection(&right.complement()).values().eq(&a - &b));
        assert_eq!(
            (left.size(), left.min(), left.max()),
            (Some(a.len() as u64), a.first().copied(), a.last().copied())
        );
        assert!((-10..10).all(|value| left.contains(value) == a.contains(&value)));
    }
    assert_eq!((IntSet::all().size(), IntSet::all().complement()), (None, IntSet::empty()));
}

#[test]
fn narrowing_and_undoing_agree_with_sets() {
    let mut rng = Rng::with_seed(3);
    for trial in 0..1200 {
        let width = [5, 63, 64, 65, 200, 4000, 5000, 1 << 50][trial % 8];
        let start = [0, -37, -MAX_VALUE, MAX_VALUE - width][trial / 8 % 4];
        let mut model =
            if trial % 5 == 0 { IntSet::range(start, INFINITY) } else { IntSet::range(start, start + width) };
        let (mut domains, var) = (Domains::new([4096, 100][trial / 32 % 2]), IntVar(0));
        domains.add_variable(FdMark::default());
        domains.restrict(var, &model).unwrap();
        let mut marks = Vec::new();
        for _ in 0..40 {
            marks.push((domains.mark(), model.clone()));
            let edge = model.ranges()[rng.usize(..model.ranges().len())];
            let near = [edge.0, edge.1, start + rng.i64(0..=width)][rng.usize(..3)];
            let value = (near + rng.i64(-3..=3)).clamp(-MAX_VALUE, MAX_VALUE - 70);
            let (last, bits) = (value + rng.i64(0..70), rng.u64(..) & rng.u64(..));
            let (outcome, removed) = match rng.u8(..8) {
                0 => (domains.set_min(var, value), IntSet::range(-INFINITY, value - 1)),
                1 => (domains.set_max(var, value), IntSet::range(value + 1, INFINITY)),
                2 => (domains.remove_range(var, value, last), IntSet::range(value, last)),
                3 => (
                    domains.remove_window(var, value, bits),
                    IntSet::from_values((0..64).filter(|bit| bits >> bit & 1 == 1).map(|bit| value + bit)),
                ),
                _ => (domains.remove(var, value), IntSet::range(value, value)),
            };
            model = model.intersection(&removed.complement());
            let expected = match model.ranges().first() {
                None => Err(Stop::Fail),
                Some((INFINITY, _)) => Err(Stop::OutOfRange),
                _ => Ok(()),
            };
            assert_eq!(outcome, expected);
            if outcome.is_err() || rng.u8(..10) == 0 {
                marks.truncate(1 + rng.usize(..marks.len()));
                let (mark, old) = marks.pop().unwrap();
                domains.undo(mark, |_| {});
                model = old;
            }
            assert_eq!((domains.domain(var), domains.size(var)), (model.clone(), model.size().unwrap_or(u64::MAX)));
            assert_eq!(domains.contains(var, value), model.contains(value));
            let window = (0..64).map(|bit| u64::from(model.contains(value + bit)) << bit).sum();
            assert_eq!(domains.window(var, value), window);
            assert_eq!(domains.previous_value(var, value), model.intersection(&IntSet::range(start, value)).max());
        }
    }
}

#[test]
fn leaving_the_range_is_an_error_only_without_a_bound() {
    let beyond = IntSet::range(MAX_VALUE + 1, i64::MAX);
    let mut fd = Fd::default();
    let (open, bounded) = (fd.new_int(), variable(&mut fd, 0, MAX_VALUE));
    let mut decide = |var, test, value| fd.decide(Decision { var, test, value }, &mut dog());
    assert_eq!(decide(open, Test::AtLeast, i64::MAX), Err(Stop::OutOfRange));
    assert_eq!(decide(open, Test::AtMost, i64::MIN), Err(Stop::OutOfRange));
    assert_eq!(decide(bounded, Test::AtLeast, i64::MAX), Err(Stop::Fail));
    assert_eq!(fd.restrict(open, &beyond, &mut dog()), Err(Stop::OutOfRange));
    assert_eq!(fd.restrict(bounded, &beyond, &mut dog()), Err(Stop::Fail));
}
