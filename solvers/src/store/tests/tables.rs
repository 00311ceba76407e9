//! Each row of the paper's two tables: the bridges that SB sets and the constraints that PP adds.

use super::*;

/// Posts one constraint, and gives the number of new bridges and the projections.
fn posting(store: &mut Store, post: impl FnOnce(&mut Store) -> Outcome) -> (usize, Vec<Residual>) {
    store.record_events(true);
    post(store).unwrap();
    let applied = store.applications();
    (applied(Rule::SB).len(), applied(Rule::PP))
}

fn with_pairs<const N: usize>() -> (Store, [(IntVar, RealVar); N]) {
    let mut store = store(Projections::Posted);
    let pairs = [(); N].map(|()| store.pair());
    (store, pairs)
}

#[test]
fn domain_and_belongs_bound_a_new_real() {
    for set in [IntSet::range(2, 9), IntSet::from_values([9, 2, 4])] {
        let (mut store, []) = with_pairs();
        let x = store.new_int();
        let made = posting(&mut store, |store| store.restrict(x, &set));
        let r = store.real_of(x).unwrap();
        assert_eq!(made, (1, vec![real_fact(&[(1, r)], GreaterOrEqual, "2"), real_fact(&[(1, r)], LessOrEqual, "9")]));
    }
}

#[test]
fn integer_comparisons_bridge_both_sides() {
    let rows = [
        (Less, LessOrEqual, "-1"),
        (LessOrEqual, LessOrEqual, "0"),
        (Greater, GreaterOrEqual, "1"),
        (GreaterOrEqual, GreaterOrEqual, "0"),
    ];
    for (relation, projected, right) in rows {
        let (mut store, [(x, r)]) = with_pairs();
        let y = store.new_int();
        let made = posting(&mut store, |store| store.int_is(&[(1, x), (-1, y)], relation, 0));
        assert_eq!(made, (1, vec![real_fact(&[(1, r), (-1, store.real_of(y).unwrap())], projected, right)]));
    }
}

#[test]
fn integer_equality_and_disequality_bridge_only_against_a_constant() {
    for relation in [Equal, NotEqual] {
        let (mut store, [(a, r), (b, s)]) = with_pairs();
        let [x, y, z] = [(); 3].map(|()| store.new_int());
        assert_eq!(posting(&mut store, |store| store.int_is(&[(1, x), (-1, y)], relation, 0)), (0, vec![]));
        let made = posting(&mut store, |store| store.int_is(&[(1, z)], relation, 3));
        assert_eq!(made, (1, vec![real_fact(&[(1, store.real_of(z).unwrap())], relation, "3")]));
        store.int_is(&[(1, a), (-1, b)], relation, 0).unwrap();
        assert_eq!(
            store.assume_real(&sums::Comparison::new(&reals(&[(1, r), (-1, s)], "0"), relation.negated())),
            FAIL
        );
    }
}

#[test]
fn integer_sums_and_differences_bridge_all_three() {
    for sign in [1, -1] {
        let (mut store, []) = with_pairs();
        let [x, y, z] = [(); 3].map(|()| store.new_int());
        let made = posting(&mut store, |store| store.int_is(&[(1, x), (sign, y), (-1, z)], Equal, 0));
        let [r, s, t] = [x, y, z].map(|int| store.real_of(int).unwrap());
        assert_eq!(made, (3, vec![real_fact(&[(1, r), (sign, s), (-1, t)], Equal, "0")]));
    }
}

#[test]
fn an_integer_product_is_projected_and_a_quotient_is_not() {
    let (mut store, []) = with_pairs();
    let vars = [(); 3].map(|()| store.new_int());
    let [x, y, z] = vars.map(IntTerm::Var);
    assert_eq!(posting(&mut store, |store| store.post_arithmetic(IntOp::Quotient, x, y, z)), (0, vec![]));
    let made = posting(&mut store, |store| store.post_arithmetic(IntOp::Times, x, y, z));
    let [r, s, t] = vars.map(|int| real(store.real_of(int).unwrap()));
    assert_eq!(made, (3, vec![Residual::Real(Shape::Product { factors: [r, s], result: t })]));
}

#[test]
fn real_comparisons_of_two_variables_need_both_bridges() {
    for (relation, right) in [(Less, -1), (LessOrEqual, 0)] {
        let (mut store, [(x, r), (y, s)]) = with_pairs();
        let free = store.new_real();
        assert_eq!(posting(&mut store, |store| store.real_is(&[(1, r), (-1, free)], relation, "0")), (0, vec![]));
        let made = posting(&mut store, |store| store.real_is(&[(1, r), (-1, s)], relation, "0"));
        assert_eq!(made, (0, vec![int_fact(&[(1, x), (-1, y)], LessOrEqual, right)]));
    }
}

#[test]
fn real_bounds_are_rounded_inward() {
    let rows = [
        (Less, "4.3", (None, Some(4))),
        (Less, "4", (None, Some(3))),
        (Less, "-4.3", (None, Some(-5))),
        (Greater, "4.3", (Some(5), None)),
        (Greater, "4", (Some(5), None)),
        (Greater, "-4.3", (Some(-4), None)),
        (LessOrEqual, "4.3", (None, Some(4))),
        (LessOrEqual, "-4", (None, Some(-4))),
        (GreaterOrEqual, "4.3", (Some(5), None)),
        (GreaterOrEqual, "-4", (Some(-4), None)),
    ];
    for (relation, limit, bounds) in rows {
        let (mut store, [(x, r)]) = with_pairs();
        assert_eq!(posting(&mut store, |store| store.real_is(&[(1, r)], relation, limit)).0, 0);
        assert_eq!(store.bounds(x), bounds, "{relation:?} {limit}");
    }
}

/// The paper gives a new bridge to a real that equals a whole number. Here it is that number, wherever it occurs.
#[test]
fn real_equality_reaches_the_integers() {
    let (mut store, [(x, r), (y, s), (z, t)]) = with_pairs();
    assert_eq!(
        posting(&mut store, |store| store.real_is(&[(1, r), (-1, s)], Equal, "0")).1,
        [Residual::SameInts(x, y)]
    );
    let three = store.new_real();
    store.real_is(&[(1, three)], Equal, "3").unwrap();
    store.real_is(&[(1, t), (-1, three)], Less, "0").unwrap();
    assert_eq!(store.bounds(z), (None, Some(2)));
}

#[test]
fn real_disequality_is_projected_when_it_is_whole() {
    let (mut store, [(x, r), (y, s)]) = with_pairs();
    let made = posting(&mut store, |store| store.real_is(&[(1, r), (-1, s)], NotEqual, "0"));
    assert_eq!(made, (0, vec![int_fact(&[(1, x), (-1, y)], NotEqual, 0)]));
    store.within(x, 1, 4).unwrap();
    store.real_is(&[(1, r)], NotEqual, "2").unwrap();
    store.real_is(&[(1, r)], NotEqual, "3.5").unwrap();
    assert_eq!(store.fd.domain(x), IntSet::from_values([1, 3, 4]));
}

#[test]
fn a_real_sum_of_whole_operands_gets_a_bridge() {
    for sign in [1, -1] {
        let (mut store, [(x, r), (y, s)]) = with_pairs();
        let (t, half) = (store.new_real(), store.new_real());
        let made = posting(&mut store, |store| store.real_is(&[(1, r), (sign, s), (-1, t)], Equal, "0"));
        assert_eq!(made, (1, vec![int_fact(&[(1, x), (sign, y), (-1, store.int_of(t).unwrap())], Equal, 0)]));
        assert_eq!(posting(&mut store, |store| store.real_is(&[(1, r), (-2, half)], Equal, "0")), (0, vec![]));
    }
}

/// The paper's example: `(RX + 2*RY) * RZ <= 3.5`.
#[test]
fn a_real_product_of_whole_operands_gets_a_bridge() {
    let (mut store, [(x, r), (y, s), (z, t)]) = with_pairs();
    let product = store.new_real();
    store.post_real_product(reals(&[(1, r), (2, s)], "0"), real(t), real(product)).unwrap();
    store.real_is(&[(1, product)], LessOrEqual, "3.5").unwrap();
    assert_eq!(store.bounds(store.int_of(product).unwrap()), (None, Some(3)));
    [x, y, z].into_iter().try_for_each(|int| store.within(int, 1, 100)).unwrap();
    assert_eq!([x, y, z].map(|int| store.int_value(int)), [Some(1); 3]);
}

/// The machine posts `t1 / t2 = t3` as `t2 * t3 = t1`.
#[test]
fn a_real_quotient_is_projected_as_a_product_and_gets_no_bridge() {
    let (mut store, [(x, r), (y, s), (z, t)]) = with_pairs();
    let quotient = store.new_real();
    assert_eq!(posting(&mut store, |store| store.post_real_product(real(s), real(quotient), real(r))), (0, vec![]));
    store.post_real_product(real(s), real(t), real(r)).unwrap();
    store.within(y, 2, 3).unwrap();
    store.within(z, 5, 7).unwrap();
    assert_eq!(store.bounds(x), (Some(10), Some(21)));
}

#[test]
fn a_linear_constraint_is_projected_whole() {
    let (mut store, [(x, r), (y, s)]) = with_pairs();
    let sum = Linear { terms: vec![(number("1/2"), r), (number("1/3"), s)], constant: number("-2.55") };
    assert_eq!(
        posting(&mut store, |store| store.post_real(sum, Less)).1,
        [int_fact(&[(3, x), (2, y)], LessOrEqual, 15)]
    );
    assert_eq!(store.real_is(&[(2, r), (4, s)], Equal, "7"), FAIL);
}

#[test]
fn off_projects_nothing_and_posted_nothing_that_is_stored() {
    for (mode, early, late) in [(Projections::Off, None, None), (Projections::Posted, None, Some(5))] {
        let mut store = store(mode);
        let (x, r) = (store.new_int(), store.new_real());
        store.real_is(&[(1, r)], Greater, "4.3").unwrap();
        store.bridge(x, r).unwrap();
        store.real_is(&[(1, r)], Less, "5.9").unwrap();
        assert_eq!(store.bounds(x), (early, late));
    }
}
