//! What an answer shows, and what collecting frees.

use super::*;

#[test]
fn projection_leaves_no_trace_but_domains() {
    for mode in [Projections::Posted, Projections::Live] {
        let mut store = store(mode);
        let ((x, r), y) = (store.pair(), store.int_in(0, 20));
        store.real_is(&[(1, r)], Greater, "4.3").unwrap();
        store.real_is(&[(1, r)], Less, "9.5").unwrap();
        store.int_is(&[(1, x), (-2, y)], LessOrEqual, -1).unwrap();
        let expected = [
            Residual::Domain(vec![x], IntSet::range(5, 9)),
            Residual::Domain(vec![y], IntSet::range(3, 20)),
            int_fact(&[(1, x), (-2, y)], LessOrEqual, -1),
            Residual::Bridge(IntTerm::Var(x), r),
        ];
        assert_eq!(store.residue(&[Unknown::Int(x), Unknown::Int(y), Unknown::Real(r)]).unwrap(), expected);
        assert_eq!(store.residue(&[Unknown::Int(x), Unknown::Int(y)]).unwrap(), expected[..3]);
    }
}

#[test]
fn unified_variables_show_as_an_equation() {
    let mut store = store(Projections::Off);
    let ((x, r), y, s) = (store.pair(), store.new_int(), store.new_real());
    store.bridge(y, r).unwrap();
    store.bridge(y, s).unwrap();
    let residue = store.residue(&[Unknown::Int(x), Unknown::Int(y), Unknown::Real(r), Unknown::Real(s)]).unwrap();
    let expected =
        [Residual::SameInts(x, y), Residual::Bridge(IntTerm::Var(x), r), real_fact(&[(1, r), (-1, s)], Equal, "0")];
    assert_eq!(residue, expected);
}

#[test]
fn a_long_run_of_settled_bridges_keeps_little() {
    for mode in MODES {
        let mut store = Store::new(mode, Rational::ZERO);
        let (start, mut peaks) = (store.mark(), [0; 2]);
        let (kept, kept_real) = store.pair();
        store.watch(Unknown::Real(kept_real));
        for round in 0..8000 {
            let ((x, r), s) = (store.pair(), store.new_real());
            store.real_is(&[(1, r), (-2, s)], Less, "0").unwrap();
            store.within(x, round, round).unwrap();
            store.real_is(&[(1, s), (-1, r)], Equal, "1").unwrap();
            if round % 500 == 0 {
                let half = usize::from(round >= 4000);
                peaks[half] = store.bytes().max(peaks[half]);
                store.collect(start, &[Unknown::Int(kept), Unknown::Real(kept_real)]).unwrap();
            }
        }
        assert!(peaks[1] < peaks[0] + peaks[0] / 4, "{mode:?} grew: {peaks:?}");
        store.within(kept, 5, 5).unwrap();
        assert_eq!(
            (store.take_fixed(), store.real_value(kept_real)),
            (Some(Unknown::Real(kept_real)), Some(number("5")))
        );
    }
}
