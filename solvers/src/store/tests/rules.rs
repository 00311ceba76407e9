//! What holds in every mode: M3 to M9, IE, ID, tolerance, stalls and optima.

use super::*;

fn recording(mode: Projections) -> Store {
    let mut store = store(mode);
    store.record_events(true);
    store
}

#[test]
fn m3_to_m5_pass_values_across() {
    for mode in MODES {
        let mut store = recording(mode);
        let (x, r) = store.pair();
        store.watch(Unknown::Int(x));
        store.watch(Unknown::Real(r));
        let start = store.mark();
        store.real_is(&[(2, r)], Equal, "6").unwrap();
        assert_eq!((store.int_value(x), store.applications()(Rule::M3).len()), (Some(3), 1));
        store.undo(start);
        assert_eq!(store.take_fixed(), None);
        assert_eq!(store.real_is(&[(2, r)], Equal, "7"), FAIL);
        assert_eq!(store.applications()(Rule::M4).len(), 1);
        assert_eq!(store.last_conflict().unwrap().constraint, Residual::Bridge(IntTerm::Var(x), r));
        store.undo(start);
        store.decide(Decision { var: x, test: Test::Equal, value: -4 }).unwrap();
        assert_eq!(store.applications()(Rule::M5), [real_fact(&[(1, r)], Equal, "-4")]);
        let fixed: Vec<_> = std::iter::from_fn(|| store.take_fixed()).collect();
        assert_eq!(fixed, [Unknown::Int(x), Unknown::Real(r)]);
    }
}

#[test]
fn m6_to_m9_compare_two_numbers() {
    let rows = [
        (true, "3", Rule::M6, Ok(())),
        (true, "3.5", Rule::M7, FAIL),
        (false, "4", Rule::M8, Ok(())),
        (false, "3", Rule::M9, FAIL),
    ];
    for (is_bridge, value, rule, outcome) in rows {
        let mut store = recording(Projections::Off);
        let (x, r) = (store.int_in(3, 3), store.new_real());
        store.real_is(&[(1, r)], Equal, value).unwrap();
        assert_eq!(if is_bridge { store.bridge(x, r) } else { store.antibridge(x, r) }, outcome);
        assert_eq!(store.applications()(rule).len(), 1, "{rule:?}");
    }
}

#[test]
fn ie_makes_one_side_equal_when_the_other_is() {
    for mode in MODES {
        let mut store = store(mode);
        let ((x, r), (y, s), z) = (store.pair(), store.pair(), store.new_int());
        let start = store.mark();
        store.bridge(z, r).unwrap();
        assert_eq!(store.int_is(&[(1, x), (-1, z)], NotEqual, 0), FAIL);
        store.undo(start);
        store.unify_ints(x, y).unwrap();
        assert_eq!(store.real_is(&[(1, r), (-1, s)], Less, "0"), FAIL);
        store.undo(start);
        store.unify_reals(r, s).unwrap();
        assert_eq!(store.fd.representative(x), store.fd.representative(y));
    }
}

#[test]
fn id_turns_an_antibridge_into_a_disequality() {
    for mode in MODES {
        let mut store = store(mode);
        let (x, r) = (store.int_in(1, 3), store.new_real());
        store.antibridge(x, r).unwrap();
        let start = store.mark();
        store.real_is(&[(1, r)], Equal, "2").unwrap();
        assert_eq!(store.fd.domain(x), IntSet::from_values([1, 3]));
        store.undo(start);
        store.within(x, 2, 2).unwrap();
        assert_eq!(store.real_is(&[(1, r)], Equal, "2"), FAIL);
        store.undo(start);
        assert_eq!(store.bridge(x, r), FAIL);
    }
}

#[test]
fn a_tolerance_accepts_near_reals() {
    for mode in MODES {
        let mut store = Store::new(mode, number("0.01"));
        let ((x, r), (y, s), z) = (store.pair(), store.pair(), store.int_in(1, 3));
        store.antibridge(z, r).unwrap();
        let start = store.mark();
        store.real_is(&[(1, r)], Greater, "1.5").unwrap();
        store.real_is(&[(1, r)], Less, "2.5").unwrap();
        store.real_is(&[(1, r)], Equal, "2.001").unwrap();
        assert_eq!((store.int_value(x), store.fd.contains(z, 2)), (Some(2), false));
        store.undo(start);
        assert_eq!(store.real_is(&[(1, r)], Equal, "2.02"), FAIL);
        store.undo(start);
        store.real_is(&[(1000, s), (-1004, r)], Equal, "0").unwrap();
        store.real_is(&[(1, r)], Greater, "0.995").unwrap();
        store.within(x, 1, 9).unwrap();
        store.within(y, 1, 9).unwrap();
        assert_eq!(store.label(&[x, y]).0, [[1, 1], [2, 2], [3, 3], [4, 4], [5, 5]], "{mode:?}");
    }
}

#[test]
fn bounds_do_not_creep() {
    for mode in MODES {
        let mut store = store(mode);
        let [x, y, z] = [(); 3].map(|()| store.int_in(0, 1 << 50));
        let start = store.mark();
        store.int_is(&[(1, x), (-1, y)], Greater, 0).unwrap();
        assert_eq!(store.int_is(&[(1, y), (-1, x)], Greater, 0), FAIL);
        store.undo(start);
        // Real solutions abound, and only divisibility tells that no whole one does.
        store.int_is(&[(1, x), (-2, y)], Equal, 0).unwrap();
        assert_eq!(store.int_is(&[(1, x), (-2, z)], Equal, 1), FAIL);
    }
}

#[test]
fn what_projection_adds_never_overflows() {
    for mode in MODES {
        let mut store = store(mode);
        let ((x, r), square) = (store.pair(), store.new_real());
        store.post_real_product(real(r), real(r), real(square)).unwrap();
        store.within(x, 10_000_000_000, 10_000_000_001).unwrap();
        assert_eq!(store.label(&[x]).0.len(), 2);
        store.within(x, 0, 10_000_000_000).unwrap();
        assert_eq!(store.real_value(square), Some(number("100000000000000000000")));
        let (_, s) = store.pair();
        assert_eq!(store.unify_reals(s, square), Err(Stop::OutOfRange));
    }
}

#[test]
fn an_optimum_heeds_all_different() {
    for mode in MODES {
        let mut store = store(mode);
        let [(a, r), (b, s), (c, t)] = [(); 3].map(|()| store.pair());
        [a, b, c].into_iter().try_for_each(|int| store.within(int, 0, 5)).unwrap();
        store.post_global(Global::all_different([a, b, c].map(IntTerm::Var).into())).unwrap();
        store.real_is(&[(1, r), (1, s), (1, t)], GreaterOrEqual, "6.5").unwrap();
        let cost = reals(&[(6, r), (5, s), (2, t)], "0");
        let best = vec![number("0"), number("2"), number("5")];
        assert_eq!(store.optimum(cost.clone(), &[r, s, t], &[]), Ok((number("20"), best)));
        assert_eq!(store.optimum(cost, &[], &[]), Ok((number("20"), vec![])));
        assert_eq!(store.int_value(a), None);
    }
}

#[test]
fn an_optimum_needs_a_solution_for_integers_without_bridges() {
    for mode in MODES {
        let mut store = store(mode);
        let (x, r) = store.pair();
        store.within(x, 1, 9).unwrap();
        let others = [(); 4].map(|()| store.int_in(1, 9));
        others.iter().try_for_each(|&other| store.int_is(&[(1, other), (-1, x)], LessOrEqual, 0)).unwrap();
        store.post_global(Global::all_different(others.map(IntTerm::Var).into())).unwrap();
        assert_eq!(store.optimum(real(r), &[r], &[]).unwrap().0, number("4"));
    }
}

#[test]
fn a_mirrored_product_does_not_make_an_objective_non_linear() {
    for mode in MODES {
        let mut store = store(mode);
        let ((x, r), y, z) = (store.pair(), store.int_in(1, 5), store.new_int());
        store.post_arithmetic(IntOp::Times, IntTerm::Var(x), IntTerm::Var(y), IntTerm::Var(z)).unwrap();
        store.real_is(&[(1, r)], GreaterOrEqual, "2").unwrap();
        assert_eq!(store.minimize(real(r)), Ok(number("2")));
        assert_eq!(store.optimum(real(r), &[r], &[]).unwrap().0, number("2"));
    }
}

#[test]
fn a_conflict_names_the_constraint_and_what_it_met() {
    let mut store = recording(Projections::Off);
    let (x, r) = (store.int_in(1, 3), store.new_real());
    store.real_is(&[(1, r)], Less, "1").unwrap();
    let start = store.mark();
    store.set_origin(Origin(7));
    assert_eq!(store.int_is(&[(1, x)], Greater, 3), FAIL);
    let facts = vec![Residual::Domain(vec![x], IntSet::range(1, 3))];
    let constraint = int_fact(&[(1, x)], Greater, 3);
    assert_eq!(store.last_conflict(), Some(Conflict { constraint, origin: Origin(7), facts }));
    store.undo(start);
    assert_eq!(store.real_is(&[(1, r)], Greater, "2"), FAIL);
    assert_eq!(store.last_conflict().unwrap().facts, [real_fact(&[(1, r)], Less, "1")]);
}
