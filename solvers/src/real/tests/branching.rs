//! Branch and bound against enumeration.

use super::*;
use crate::Stop;

/// Rejects one vector in three, and charges extra for another.
struct Picky<'a> {
    reals: &'a mut Reals,
    watchdog: Watchdog,
    cost: &'a dyn Fn(&[Rational]) -> Option<Rational>,
}

impl Referee for Picky<'_> {
    fn solver(&mut self) -> (&mut Reals, &mut Watchdog) {
        (self.reals, &mut self.watchdog)
    }

    fn cost(&mut self, values: &[Rational]) -> Outcome<Rational> {
        (self.cost)(values).ok_or(Stop::Fail)
    }
}

fn vectors(length: usize, least: i64, greatest: i64) -> Vec<Vec<Rational>> {
    let longer = |vector: Vec<Rational>| (least..=greatest).map(move |value| [&vector[..], &[value.into()]].concat());
    (0..length).fold(vec![vec![]], |vectors, _| vectors.into_iter().flat_map(longer).collect())
}

fn check(
    found: Outcome<(Rational, Vec<Rational>)>,
    all: &[Vec<Rational>],
    cost: &dyn Fn(&[Rational]) -> Option<Rational>,
) {
    let least = all.iter().filter_map(|values| cost(values)).min().ok_or(Stop::Fail);
    assert_eq!(found.clone().map(|(cost, _)| cost), least);
    assert_eq!(found.map(|(_, values)| cost(&values).unwrap()), least);
}

#[test]
fn mixed_problems_agree_with_enumeration() {
    let all_vectors = vectors(2, -2, 2);
    for seed in 0..seeds(200) {
        println!("seed {seed}");
        let (mut random, mut reals) = (Rng::with_seed(seed), Reals::new());
        let all = variables(&mut reals, 4);
        let mut system: Vec<_> = all.iter().flat_map(|&variable| confine(&mut reals, variable, -2, 2)).collect();
        for _ in 0..random.usize(1..6) {
            let ((sum, relation), mark) = (random_comparison(&mut random, &all, &[]), reals.mark());
            match post(&mut reals, sum.clone(), relation) {
                Ok(()) => system.push((sum, relation)),
                Err(_) => reals.undo(mark),
            }
        }
        let (objective, whole) = (random_sum(&mut random, &all), &all[..2]);
        let costs = all_vectors.iter().filter_map(|values| {
            let fixed = whole.iter().zip(values).map(|(variable, value)| equals(*variable, value));
            let system: Vec<_> = system.iter().cloned().chain(fixed).collect();
            oracle::is_satisfiable(&system)
                .then(|| (&values[..], oracle::range(&system, &objective).lower.unwrap().value))
        });
        let costs: std::collections::BTreeMap<_, _> = costs.collect();
        let cost = |values: &[Rational]| costs.get(values).cloned();
        let before = reals.mark();
        check(reals.bb_minimize(&objective, whole, &mut Watchdog::default()), &all_vectors, &cost);
        assert_eq!(reals.mark(), before);

        let is_mixed = reals.simplified(&objective).terms.iter().any(|(_, variable)| !whole.contains(variable));
        let picky = |values: &[Rational]| match (&values[0] - &values[1]).to_i64()?.rem_euclid(3) {
            0 => None,
            1 if is_mixed && reals_are_independent(&system) => Some(cost(values)? + number("0.3")),
            _ => cost(values),
        };
        let referee = &mut Picky { reals: &mut reals, watchdog: Watchdog::default(), cost: &picky };
        check(branch_and_bound(referee, &objective, whole), &all_vectors, &picky);
    }
}

/// Otherwise the whole variables might decide the objective, and no honest referee could charge more.
fn reals_are_independent(system: &[Comparison]) -> bool {
    let strictly = |(sum, relation): &Comparison| match relation {
        Equal | LessOrEqual => (sum.clone(), Less),
        GreaterOrEqual => (sum.clone(), Greater),
        _ => (sum.clone(), *relation),
    };
    system.iter().all(|(_, relation)| *relation != Equal)
        && oracle::is_satisfiable(&system.iter().map(strictly).collect::<Vec<_>>())
}

/// Some have costs that differ by less than floating point can see, or coefficients beyond its range.
#[test]
fn knapsacks_agree_with_enumeration() {
    let all_vectors = vectors(6, 0, 2);
    for seed in 0..seeds(150) {
        println!("seed {seed}");
        let (mut random, mut reals) = (Rng::with_seed(seed), Reals::new());
        let whole = variables(&mut reals, 6);
        whole.iter().for_each(|&variable| drop(confine(&mut reals, variable, 0, 2)));
        let dust = number(["0", "0", "1e-9", "1e-20", "1e400"][seed as usize % 5]);
        let mut row = |constant: i64| {
            let term =
                |&variable| (Rational::from(random.i64(-3..6)) + &dust * Rational::from(random.i64(-1..2)), variable);
            Linear { terms: whole.iter().map(term).collect(), constant: constant.into() }
        };
        let (objective, system) = (row(7), [(row(-9), LessOrEqual), (row(-5), Greater), (row(-6), GreaterOrEqual)]);
        let at = |sum: &RealLinear, values: &[Rational]| {
            sum.terms.iter().zip(values).map(|((coefficient, _), value)| coefficient * value).sum::<Rational>()
                + &sum.constant
        };
        let cost = |values: &[Rational]| {
            system.iter().all(|(sum, relation)| relation.holds(at(sum, values).sign())).then(|| at(&objective, values))
        };
        let posted = system.iter().try_for_each(|(sum, relation)| post(&mut reals, sum.clone(), *relation));
        check(
            posted.and_then(|()| reals.bb_minimize(&objective, &whole, &mut Watchdog::default())),
            &all_vectors,
            &cost,
        );
    }
}

/// Larger than elimination can check, with free and one-sided reals, so that every kind of proof is needed.
#[test]
fn larger_problems_agree_with_the_exact_simplex_on_every_vector() {
    let all_vectors = vectors(4, 0, 2);
    for seed in 0..seeds(40) {
        println!("seed {seed}");
        let (mut random, mut reals, watchdog) = (Rng::with_seed(seed), Reals::new(), &mut Watchdog::default());
        let all = variables(&mut reals, 10);
        let (whole, size) = (&all[..4], [2, 9, 100_000][seed as usize % 3]);
        whole.iter().for_each(|&variable| drop(confine(&mut reals, variable, 0, 2)));
        all[4..8].iter().for_each(|&variable| post(&mut reals, sum(&[(1, variable)], 0), GreaterOrEqual).unwrap());
        // A sum of what must not be negative has a lower bound.
        let mut objective = sum(&[(-size, whole[0]), (size, whole[1])], 0);
        for _ in 0..14 {
            let terms: Vec<_> =
                all.iter().map(|&variable| (random.i64(-size..=size) * random.i64(0..2), variable)).collect();
            let (relation, slack) =
                if random.u32(..8) == 0 { (Equal, 0) } else { (GreaterOrEqual, random.i64(0..size)) };
            let at_halves = Rational::from(terms.iter().map(|term| term.0).sum::<i64>()) * number("-0.5");
            let row = plus(&sum(&terms, slack), &[], &at_halves);
            if random.bool() {
                objective = plus(&objective, &row.terms, &row.constant);
            }
            post(&mut reals, row, relation).unwrap();
        }
        let cost = |values: &[Rational]| {
            let mut reals = reals.clone();
            let fixed = whole.iter().zip(values).map(|(variable, value)| equals(*variable, value));
            fixed.into_iter().try_for_each(|(sum, relation)| post(&mut reals, sum, relation)).ok()?;
            reals.descend(&(&objective).into(), u64::MAX, &mut Watchdog::default()).unwrap().value()
        };
        check(reals.clone().bb_minimize(&objective, whole, watchdog), &all_vectors, &cost);
    }
}

#[test]
fn endless_ranges() {
    let (mut reals, watchdog) = (Reals::new(), &mut Watchdog::default());
    let [x, y] = [(); 2].map(|()| reals.new_variable());
    post(&mut reals, sum(&[(2, x)], -3), Greater).unwrap();
    assert_eq!(reals.bb_minimize(&sum(&[(1, x)], 0), &[x, x], watchdog), Ok((2.into(), vec![2.into(); 2])));
    assert_eq!(reals.bb_minimize(&sum(&[(-1, x)], 0), &[x], watchdog), Err(Stop::UnboundedObjective));
    assert_eq!(reals.bb_minimize(&sum(&[(1, x)], 0), &[], watchdog), Ok((number("1.5"), vec![])));
    post(&mut reals, sum(&[(2, x), (-2, y)], -1), Equal).unwrap();
    assert_eq!(reals.bb_minimize(&sum(&[(1, x)], 0), &[x, y], watchdog), Err(Stop::Fail));
}

#[test]
fn whole_factors_wake_their_products() {
    let (mut reals, watchdog) = (Reals::new(), &mut Watchdog::default());
    let [x, y, area] = [(); 3].map(|()| reals.new_variable());
    confine(&mut reals, x, 0, 7);
    post(&mut reals, sum(&[(2, x), (2, y)], -15), Equal).unwrap();
    reals
        .post_product(sum(&[(1, x)], 0), sum(&[(1, y)], 0), sum(&[(1, area)], 0), Source::default(), watchdog)
        .unwrap();
    assert_eq!(reals.bb_minimize(&sum(&[(-1, area)], 0), &[x], watchdog), Ok(((-14).into(), vec![4.into()])));
    assert_eq!(reals.bb_minimize(&sum(&[(-1, area)], 0), &[], watchdog), Err(Stop::NonLinearObjective));
}
