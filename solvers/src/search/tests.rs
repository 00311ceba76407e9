//! The order and the completeness of each strategy.

use super::{Labeling, Phase, Strategy, ValueChoice, VariableChoice};
use crate::Relation::*;
use crate::Stop;
use crate::fd::tests::harness::search;
use crate::fd::tests::{dog, sum, variable, variables};
use crate::fd::{Decision, Fd, Global, IntSet, IntTerm, IntVar, Test};

fn queens(fd: &mut Fd) -> [IntVar; 6] {
    let rows = variables(fd, 1, 6);
    for (i, j) in (0..6).flat_map(|i| (0..i).map(move |j| (i, j))) {
        for offset in [0, (i - j) as i64, j as i64 - i as i64] {
            fd.post_int(sum(&[(1, rows[i]), (-1, rows[j])], offset), NotEqual, &mut dog()).unwrap();
        }
    }
    rows
}

fn first_decision(fd: &mut Fd, vars: &[IntVar], strategy: Strategy) -> Decision {
    labeling(fd, vars, strategy).branch(fd, 0).unwrap().unwrap()
}

fn labeling(fd: &mut Fd, vars: &[IntVar], strategy: Strategy) -> Labeling {
    Labeling::new(fd, vec![Phase { vars: vars.to_vec(), strategy }]).unwrap()
}

#[test]
fn every_strategy_finds_every_solution_once() {
    use {ValueChoice as Value, VariableChoice::*};
    let mut fd = Fd::default();
    let rows = queens(&mut fd);
    for variable in [
        Leftmost,
        FirstFail,
        MostConstrained,
        AntiFirstFail,
        SmallestMin,
        LargestMax,
        Occurrence,
        DomWdeg,
        MaxRegret,
        Random,
    ] {
        for value in
            [Value::Up, Value::Down, Value::BisectUp, Value::BisectDown, Value::Median, Value::Middle, Value::Random]
        {
            for enumerate in [false, true] {
                let mut found =
                    search(&mut fd, &rows, Strategy { variable, value, enumerate, seed: 5, ..Strategy::default() });
                found.sort();
                assert_eq!(found, [[2, 4, 6, 1, 3, 5], [3, 6, 2, 5, 1, 4], [4, 1, 5, 2, 6, 3], [5, 3, 1, 6, 4, 2]]);
            }
        }
    }
}

#[test]
fn each_variable_choice_takes_its_variable() {
    use VariableChoice::*;
    let mut fd = Fd::default();
    let vars = [(3, 3), (2, 6), (4, 6), (4, 6), (1, 9), (0, 5), (7, 11), (2, 8), (2, 8)]
        .map(|(min, max)| variable(&mut fd, min, max));
    fd.restrict(vars[7], &IntSet::from_values([2, 6, 7, 8]), &mut dog()).unwrap();
    for (a, b) in [(8, 3), (8, 4)] {
        fd.post_int(sum(&[(1, vars[a]), (-1, vars[b])], 0), NotEqual, &mut dog()).unwrap();
    }
    let choices = [Leftmost, FirstFail, MostConstrained, AntiFirstFail, SmallestMin, LargestMax, MaxRegret, Occurrence];
    for (variable, &expected) in choices.into_iter().zip(&vars[1..]) {
        assert_eq!(
            first_decision(&mut fd, &vars, Strategy { variable, ..Strategy::default() }).var,
            expected,
            "{variable:?}"
        );
    }
}

#[test]
fn each_value_choice_has_its_order() {
    use ValueChoice::*;
    let mut fd = Fd::default();
    let var = fd.new_int();
    fd.restrict(var, &IntSet::from_values([-9, -8, -7, -1, 9]), &mut dog()).unwrap();
    let mut order = |value, seed| search(&mut fd, &[var], Strategy { value, seed, ..Strategy::default() }).concat();
    assert_eq!([order(Up, 0), order(BisectUp, 0)], [[-9, -8, -7, -1, 9]; 2]);
    assert_eq!([order(Down, 0), order(BisectDown, 0)], [[9, -1, -7, -8, -9]; 2]);
    assert_eq!(order(Median, 0), [-7, -8, -1, -9, 9]);
    assert_eq!(order(Middle, 0), [-1, -7, -8, -9, 9]);
    assert_eq!(order(Random, 1), order(Random, 1));
    assert_ne!(order(Random, 1), order(Random, 2));
}

#[test]
fn weights_survive_undoing() {
    let mut fd = Fd::default();
    let vars: [_; 6] = variables(&mut fd, 0, 1);
    for (a, b) in [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)] {
        fd.post_int(sum(&[(1, vars[a]), (-1, vars[b])], 0), NotEqual, &mut dog()).unwrap();
    }
    let strategy = Strategy { variable: VariableChoice::DomWdeg, ..Strategy::default() };
    assert_eq!(first_decision(&mut fd, &vars, strategy).var, vars[0]);
    let mark = fd.mark();
    assert_eq!(fd.decide(Decision { var: vars[3], test: Test::Equal, value: 0 }, &mut dog()), Err(Stop::Fail));
    fd.undo(mark);
    assert_eq!(first_decision(&mut fd, &vars, strategy).var, vars[4]);
}

#[test]
fn an_unbounded_variable_cannot_be_labeled() {
    let mut fd = Fd::default();
    let var = variable(&mut fd, 0, i64::MAX);
    assert_eq!(labeling(&mut fd, &[var], Strategy::default()).branch(&mut fd, 0), Err(Stop::UnboundedDomain));
}

#[test]
fn strengthening_all_different_keeps_the_answers_and_their_order() {
    // A permutation in one word and in several, one value too few, and values to spare.
    for (stride, last) in [(1, 5), (40, 5), (1, 4), (1, 6)] {
        let mut fd = Fd::default();
        let values = IntSet::from_values((0..=last).map(|n| n * stride));
        let vars: [_; 6] = variables(&mut fd, 0, 1000);
        vars.iter().for_each(|&var| fd.restrict(var, &values, &mut dog()).unwrap());
        fd.post_global(Global::all_different(vars.map(IntTerm::Var).into()), &mut dog()).unwrap();
        let terms = [(1, vars[0]), (1, vars[2]), (-1, vars[4]), (-1, vars[5])];
        fd.post_int(sum(&terms, stride), Equal, &mut dog()).unwrap();
        let mut plain = search(&mut fd, &vars, Strategy { variable: VariableChoice::FirstFail, ..Strategy::default() });
        plain.sort();
        assert_eq!(plain.is_empty(), last == 4);
        assert_eq!(search(&mut fd, &vars, Strategy::default()), plain);
        let mark = fd.mark();
        labeling(&mut fd, &vars, Strategy::default());
        assert_eq!((fd.constraint_ids_on(vars[1]).len(), fd.constraints().count()), (2, 2));
        fd.undo(mark);
    }
}
