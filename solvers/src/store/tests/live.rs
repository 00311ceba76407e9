//! What only live projection does, and how much search the paper's goals need.

use super::*;

fn live() -> Store {
    store(Projections::Live)
}

#[test]
fn a_late_bridge_carries_earlier_real_constraints() {
    let mut store = live();
    let (x, y, r, s) = (store.int_in(0, 9), store.int_in(0, 9), store.new_real(), store.new_real());
    store.post_real_product(real(r), real(s), reals(&[], "-81")).unwrap();
    store.bridge(x, r).unwrap();
    assert_eq!(store.int_value(x), None);
    store.bridge(y, s).unwrap();
    assert_eq!((store.int_value(x), store.int_value(y)), (Some(9), Some(9)));
}

#[test]
fn a_late_bridge_carries_earlier_integer_constraints_along_a_chain() {
    let mut store = live();
    let [x, y, z] = [(); 3].map(|()| store.new_int());
    store.int_is(&[(1, x), (-1, y)], Less, 0).unwrap();
    store.int_is(&[(1, y), (-1, z)], Less, 0).unwrap();
    let (r, t) = (store.new_real(), store.new_real());
    store.bridge(x, r).unwrap();
    store.bridge(z, t).unwrap();
    assert_eq!(store.minimize(reals(&[(1, t), (-1, r)], "0")), Ok(number("2")));
}

#[test]
fn bounds_cross_through_reals_without_bridges() {
    let mut store = live();
    let ((x, r), (y, s), slack) = (store.pair(), store.pair(), store.new_real());
    store.real_is(&[(1, r), (1, s), (2, slack)], Equal, "100").unwrap();
    store.real_is(&[(1, slack)], Greater, "1").unwrap();
    store.real_is(&[(1, slack)], Less, "2.2").unwrap();
    store.within(x, 0, 50).unwrap();
    assert_eq!(store.bounds(y), (Some(46), Some(97)));
    store.decide(Decision { var: x, test: Test::AtLeast, value: 40 }).unwrap();
    assert_eq!(store.bounds(y), (Some(46), Some(57)));
    assert_eq!(store.minimize(real(r)), Ok(number("40")));
}

#[test]
fn labeling_gets_ranges_in_a_component_too_large_to_survey() {
    let mut store = live();
    let (pairs, shares) = ([(); 200].map(|()| store.pair()), [(); 200].map(|()| store.new_real()));
    store.real_is(&shares.map(|share| (1, share)), LessOrEqual, "1").unwrap();
    for ((_, r), share) in pairs.into_iter().zip(shares) {
        store.real_is(&[(1, share)], GreaterOrEqual, "0").unwrap();
        store.real_is(&[(1, r), (-3, share)], Equal, "0").unwrap();
    }
    assert_eq!(store.label(&[pairs[199].0]).0, [[0], [1], [2], [3]]);
}

#[test]
fn the_relaxation_bounds_an_objective() {
    let mut store = live();
    let ([(x, r), (y, s), (z, t)], cost) = ([(); 3].map(|()| store.pair()), store.new_int());
    [x, y, z].into_iter().try_for_each(|int| store.within(int, 0, 1000)).unwrap();
    [(r, s), (s, t), (t, r)]
        .into_iter()
        .try_for_each(|(a, b)| store.real_is(&[(1, a), (1, b)], Greater, "100.5"))
        .unwrap();
    store.int_is(&[(1, x), (1, y), (1, z), (-1, cost)], Equal, 0).unwrap();
    assert_eq!(store.fd.min(cost), Some(152));
}

#[test]
fn integers_with_no_path_to_a_bridge_are_not_mirrored() {
    let mut store = live();
    let ((x, _), near, [a, b]) = (store.pair(), store.int_in(0, 9), [(); 2].map(|()| store.int_in(0, 9)));
    store.int_is(&[(1, a), (2, b)], Equal, 9).unwrap();
    store.int_is(&[(1, near), (1, x)], Less, 9).unwrap();
    let before = store.statistics();
    assert_eq!(store.label(&[a, b]).0.len(), 5);
    assert_eq!([a, b, near].map(|int| store.real_of(int).is_some()), [false, false, true]);
    assert_eq!((before.bridges, store.statistics().projections), (2, before.projections));
}

#[test]
fn bounds_do_not_creep_between_the_solvers() {
    let mut store = live();
    let ((x, r), (y, s), gap) = (store.pair(), store.pair(), store.new_real());
    [x, y].into_iter().try_for_each(|int| store.within(int, 0, 1 << 50)).unwrap();
    store.real_is(&[(1, gap)], Greater, "0").unwrap();
    store.real_is(&[(1, gap)], Less, "0.5").unwrap();
    store.real_is(&[(2, r), (-2, s), (-3, gap)], Equal, "0").unwrap();
    assert_eq!(store.within(x, 7, 7), FAIL);
}

/// The paper's triangle with its apex at `(n / 2, n / 2 + 0.5)` and height 1, on a square grid of side `n`.
fn triangle(mode: Projections, n: i64, base: i64) -> (Vec<Vec<i64>>, usize) {
    let mut store = store(mode);
    let ((x, r), (y, s), d) = (store.pair(), store.pair(), n / 2);
    store.real_is(&[(2, s)], GreaterOrEqual, &(2 * d - 1).to_string()).unwrap();
    for sign in [-2, 2] {
        store.real_is(&[(base, s), (sign, r)], LessOrEqual, &(base * d + base / 2 + sign * d).to_string()).unwrap();
    }
    [x, y].into_iter().try_for_each(|int| store.within(int, 0, n)).unwrap();
    store.label(&[x, y])
}

#[test]
fn goal_2_needs_no_choice_and_goal_3_one_for_each_answer() {
    for mode in [Projections::Posted, Projections::Live] {
        assert_eq!(triangle(mode, 1_000_000_000, 2), (vec![vec![500_000_000; 2]], 0));
        let (solutions, choices) = triangle(mode, 2000, 4000);
        assert_eq!((solutions.len(), choices), (2001, 2000));
    }
    assert!(triangle(Projections::Off, 200, 2).1 > 200);
}
