//! Answers have the solutions of the store, and say nothing twice.

use super::*;

fn comparisons(reals: &Reals, shown: &[RealVar]) -> Vec<Comparison> {
    let comparison = |shape| match shape {
        Shape::Linear(sum, relation) => (sum, relation),
        Shape::Product { .. } => panic!("no product was posted"),
    };
    reals.project(shown, &mut Watchdog::default()).unwrap().into_iter().map(comparison).collect()
}

#[test]
fn random_projections_are_exact_and_irredundant() {
    for seed in 0..seeds(500) {
        println!("seed {seed}");
        let (mut random, mut reals) = (Rng::with_seed(seed), Reals::new());
        let all = variables(&mut reals, 5);
        let mut system = Vec::new();
        for _ in 0..random.usize(2..11) {
            let ((sum, relation), mark) = (random_comparison(&mut random, &all, &system), reals.mark());
            match post(&mut reals, sum.clone(), relation) {
                Ok(()) => system.push((sum, relation)),
                Err(_) => reals.undo(mark),
            }
        }
        let shown = &all[..random.usize(1..4)];
        let mut answer = comparisons(&reals, shown);
        let names_hidden = answer.iter().flat_map(|(sum, _)| &sum.terms).any(|(_, variable)| !shown.contains(variable));
        assert!(!names_hidden || system.iter().any(|(_, relation)| *relation == NotEqual));
        for (index, (sum, relation)) in answer.iter().enumerate() {
            let mut rest = answer.clone();
            rest[index] = (sum.clone(), relation.negated());
            assert!(oracle::is_satisfiable(&rest), "redundant");
            assert!(names_hidden || !oracle::allows(&system, &rest[index..=index]), "not implied");
        }
        answer.extend(shown.iter().filter_map(|&variable| Some(equals(variable, reals.value(variable)?))));
        // Each coordinate in turn is drawn from the edges and the inside of what the earlier ones leave it.
        for _ in 0..4 {
            let mut point = Vec::new();
            for &variable in shown {
                let [ours, theirs] = [&answer, &system]
                    .map(|known| oracle::range(&[&known[..], &point].concat(), &sum(&[(1, variable)], 0)));
                assert_eq!(ours, theirs);
                let ends = [ours.lower, ours.upper].into_iter().flatten().map(|end| end.value);
                let choices: Vec<Rational> = ends.chain([random_number(&mut random)]).collect();
                let mut pick = || random.choice(&choices).unwrap();
                point.push(equals(variable, &((pick() + pick()) / Rational::from(2))));
                let allowed = oracle::allows(&system, &point);
                assert_eq!(oracle::allows(&answer, &point), allowed);
                if !allowed {
                    break;
                }
            }
        }
    }
}

#[test]
fn a_bound_has_its_variable_on_the_left() {
    let mut reals = Reals::new();
    let [x, a, b] = [(); 3].map(|()| reals.new_variable());
    for terms in [sum(&[(2, x), (-2, a)], 0), sum(&[(3, a), (-3, b)], 3), sum(&[(1, b)], -4), sum(&[(1, x)], -9)] {
        post(&mut reals, terms, LessOrEqual).unwrap();
    }
    post(&mut reals, sum(&[(-2, x)], 6), NotEqual).unwrap();
    assert_eq!(comparisons(&reals, &[x]), [(sum(&[(1, x)], -3), Less)]);
}

#[test]
fn hidden_constraints_are_left_out() {
    let mut reals = Reals::new();
    let x = reals.new_variable();
    post(&mut reals, sum(&[(1, x)], 0), Greater).unwrap();
    let source = Source { origin: Origin(1), hidden: true };
    reals.post(sum(&[(1, x)], -1), GreaterOrEqual, source, &mut Watchdog::default()).unwrap();
    assert_eq!(comparisons(&reals, &[x]), [(sum(&[(1, x)], 0), Greater)]);
    assert_eq!(
        reals.constraints().map(|constraint| constraint.source).collect::<Vec<_>>(),
        [Source::default(), source]
    );
}

#[test]
fn a_product_is_shown_unless_it_only_names_its_value() {
    let (mut reals, watchdog) = (Reals::new(), &mut Watchdog::default());
    let [x, y, square] = [(); 3].map(|()| reals.new_variable());
    let just = |variable| sum(&[(1, variable)], 0);
    reals.post_product(just(x), just(x), just(square), Source::default(), watchdog).unwrap();
    assert_eq!(reals.project(&[x, y], watchdog), Ok(vec![]));
    post(&mut reals, sum(&[(1, square), (-1, y)], -1), Equal).unwrap();
    let product = Shape::Product { factors: [just(x), just(x)], result: sum(&[(1, y)], 1) };
    assert_eq!(reals.project(&[x, y], watchdog), Ok(vec![product]));
}

#[test]
fn an_elimination_that_would_explode_keeps_its_variables() {
    let (mut random, mut reals) = (Rng::with_seed(1), Reals::new());
    let all = variables(&mut reals, 12);
    for _ in 0..70 {
        let terms: Vec<_> =
            all.iter().map(|&variable| (random.i64(1..10) * [1, -1][random.usize(..2)], variable)).collect();
        post(&mut reals, sum(&terms, -10), LessOrEqual).unwrap();
    }
    let answer = comparisons(&reals, &all[..6]);
    assert!(answer.len() <= 70 && answer.iter().all(|(sum, _)| sum.terms.len() == 12));
}
