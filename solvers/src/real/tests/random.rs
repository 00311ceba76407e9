//! Random histories of posting, asking, marking, undoing and collecting.

use super::*;
use crate::Stop;

/// What the solver should know.
#[derive(Clone, Default)]
struct Model {
    variables: Vec<RealVar>,
    system: Vec<Comparison>,
    products: Vec<[RealLinear; 3]>,
    reported: Vec<RealVar>,
}

impl Model {
    fn value(&self, sum: &RealLinear) -> Option<Rational> {
        let range = oracle::range(&self.system, sum);
        range.lower.filter(|lower| Some(lower) == range.upper.as_ref()).map(|end| end.value)
    }

    /// Wakes products for as long as there are solutions, and says whether there still are.
    fn settle(&mut self) -> bool {
        while oracle::is_satisfiable(&self.system) {
            let mut factors = (0..self.products.len()).flat_map(|product| [(product, 0), (product, 1)]);
            let constant = |(product, factor): (usize, usize)| {
                Some((product, factor, self.value(&self.products[product][factor])?))
            };
            let Some((product, factor, value)) = factors.find_map(constant) else { return true };
            let parts = self.products.remove(product);
            let other = &parts[1 - factor];
            let terms: Vec<_> =
                other.terms.iter().map(|(coefficient, variable)| (-coefficient * &value, *variable)).collect();
            self.system.push((plus(&parts[2], &terms, &(-&other.constant * value)), Equal));
        }
        false
    }

    fn check_values(&mut self, reals: &mut Reals) {
        self.reported.extend(std::iter::from_fn(|| reals.take_fixed()));
        for &variable in &self.variables {
            let value = self.value(&sum(&[(1, variable)], 0));
            assert_eq!(reals.value(variable), value.as_ref());
            assert_eq!(self.reported.iter().filter(|&&other| other == variable).count(), usize::from(value.is_some()));
        }
    }
}

fn post_something(random: &mut Rng, reals: &mut Reals, model: &mut Model) -> Outcome {
    let watchdog = &mut Watchdog::default();
    let (mut sum, relation) = random_comparison(random, &model.variables, &model.system);
    match random.u32(..12) {
        0 => {
            let [a, b] = [(); 2].map(|()| random_comparison(random, &model.variables, &[]).0);
            model.products.push([a.clone(), b.clone(), sum.clone()]);
            reals.post_product(a, b, sum, Source::default(), watchdog)
        }
        1..4 => {
            let variable = random.choice(&model.variables).copied().unwrap();
            sum.terms = vec![(Rational::ONE, variable)];
            model.system.push((sum.clone(), relation));
            reals.tighten(variable, relation, &-sum.constant, Origin::default(), watchdog)
        }
        _ => {
            model.system.push((sum.clone(), relation));
            post(reals, sum, relation)
        }
    }
}

#[test]
fn histories_agree_with_elimination() {
    for seed in 0..seeds(400) {
        println!("seed {seed}");
        let (mut random, mut reals, watchdog) = (Rng::with_seed(seed), Reals::new(), &mut Watchdog::default());
        let empty = reals.mark();
        let mut model = Model { variables: variables(&mut reals, random.usize(2..=4)), ..Model::default() };
        let mut marks = vec![(reals.mark(), model.clone())];
        for _ in 0..40 {
            let mut undo = model.system.len() > 8;
            match random.u32(..16) {
                0..3 => marks.push((reals.mark(), model.clone())),
                3 => undo = true,
                4 if model.variables.len() < 5 => model.variables.push(reals.new_variable()),
                5 => assert_eq!(reals.collect(marks[marks.len() - 1].0, &model.variables), []),
                6 | 7 => {
                    let sum = random_sum(&mut random, &model.variables);
                    assert_eq!(reals.range(&sum, watchdog), Ok(oracle::range(&model.system, &sum)));
                }
                _ => {
                    let outcome = post_something(&mut random, &mut reals, &mut model);
                    assert_eq!(outcome, if model.settle() { Ok(()) } else { Err(Stop::Fail) });
                    undo |= outcome.is_err();
                }
            }
            if undo {
                marks.truncate(marks.len().saturating_sub(random.usize(..3)).max(1));
                let (mark, earlier) = marks[marks.len() - 1].clone();
                reals.undo(mark);
                model = earlier;
            }
            model.check_values(&mut reals);
        }
        reals.undo(empty);
        assert_eq!(reals.bytes(), 0);
    }
}

/// Long equations are kept unexpanded, so here the modular test decides what is fixed.
#[test]
fn long_equations_fix_what_their_ranges_say() {
    for seed in 0..seeds(60) {
        let (mut random, mut reals, watchdog) = (Rng::with_seed(seed), Reals::new(), &mut Watchdog::default());
        let all = variables(&mut reals, 40);
        let point: Vec<i64> = all.iter().map(|_| random.i64(-3..=3)).collect();
        let mut earlier = Vec::<Vec<usize>>::new();
        for step in 0..60 {
            let reach = all.len().min(12 + step);
            let mut chosen: Vec<usize> = (0..random.usize(1..12)).map(|_| random.usize(..reach)).collect();
            if let Some(old) = random.choice(&earlier).filter(|_| step % 2 == 0) {
                chosen = [&old[..], &[reach - 1]].concat();
            }
            let terms: Vec<_> = chosen.iter().map(|&index| (1, all[index])).collect();
            let relation = [Equal, Equal, Equal, LessOrEqual, GreaterOrEqual][random.usize(..5)];
            post(&mut reals, sum(&terms, -chosen.iter().map(|&index| point[index]).sum::<i64>()), relation).unwrap();
            earlier.push(chosen);
            for (&variable, &value) in all.iter().zip(&point).filter(|_| step % 5 == 4) {
                let range = reals.range_of(variable, watchdog).unwrap();
                let single = range.lower.is_some() && range.lower == range.upper;
                assert_eq!(reals.value(variable), single.then_some(&value.into()), "seed {seed}");
            }
        }
    }
}

#[test]
fn undoing_after_a_collection_leaves_nothing_behind() {
    let mut freed = 0;
    for seed in 0..seeds(2000) {
        let (random, mut reals) = (&mut Rng::with_seed(seed), Reals::new());
        let mut all = variables(&mut reals, 2);
        let mark = reals.mark();
        all.extend(variables(&mut reals, 4));
        for _ in 0..6 {
            let variable = all[random.usize(..all.len())];
            let (sum, relation) = match random.u8(..3) {
                0 => equals(variable, &random_number(random)),
                1 => (random_sum(random, &all), Equal),
                _ => random_comparison(random, &all, &[]),
            };
            let attempt = reals.mark();
            if post(&mut reals, sum, relation).is_err() || random.u8(..3) == 0 {
                reals.undo(attempt);
            }
        }
        while reals.take_fixed().is_some() {}
        let reachable: Vec<_> = all.iter().copied().filter(|_| random.bool()).collect();
        freed += reals.collect(mark, &reachable).len();
        reals.undo(mark);
        all.truncate(2);
        all.extend(variables(&mut reals, 12));
        // Free variables take any values.
        for (value, &variable) in (1_i64..).zip(&all) {
            let (sum, relation) = equals(variable, &(value * value).into());
            assert_eq!(post(&mut reals, sum, relation), Ok(()), "seed {seed}");
        }
    }
    assert!(freed > 1000, "only {freed} variables were freed");
}
