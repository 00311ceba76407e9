//! What floating point leads to, against the exact simplex.

use super::*;
use crate::real::guide::Guide;
use crate::real::row::Row;

#[test]
fn certified_optima_are_the_exact_ones() {
    let (mut bounded, mut certified) = (0, 0);
    for seed in 0..seeds(150) {
        let (mut random, mut reals, watchdog) = (Rng::with_seed(seed), Reals::new(), &mut Watchdog::default());
        let all = variables(&mut reals, random.usize(3..25));
        let point: Vec<i64> = all.iter().map(|_| random.i64(0..4)).collect();
        for &variable in &all {
            match random.u32(..8) {
                0 => {}
                1..4 => post(&mut reals, sum(&[(1, variable)], 0), GreaterOrEqual).unwrap(),
                _ => drop(confine(&mut reals, variable, 0, 5)),
            }
        }
        let size = [1, 9, 1_000_000][seed as usize % 3];
        let row = |random: &mut Rng| {
            let terms: Vec<_> = all.iter().map(|&variable| (random.i64(-size..=size), variable)).collect();
            sum(&terms, -terms.iter().zip(&point).map(|((coefficient, _), value)| coefficient * value).sum::<i64>())
        };
        for _ in 0..random.usize(all.len() / 2..2 * all.len()) {
            let (relation, slack) = if random.u32(..10) == 0 { (Equal, 0) } else { (GreaterOrEqual, random.i64(0..3)) };
            post(&mut reals, plus(&row(&mut random), &[], &slack.into()), relation).unwrap();
        }
        let objective = Row::from(&row(&mut random));
        let program = if seed % 2 == 0 {
            reals.program(&objective, &[], watchdog)
        } else {
            reals.posted_program(&objective, &[], watchdog)
        };
        let mut guide = Guide::new(program.unwrap().0, watchdog).unwrap().unwrap();
        let claimed = guide.infimum(watchdog).unwrap();
        let exact = reals.descend(&objective, u64::MAX, watchdog).unwrap().value();
        assert!(claimed.is_none() || claimed == exact, "seed {seed}");
        guide.set_cutoff(f64::INFINITY);
        assert!(
            guide.safe_bound() <= exact.as_ref().map_or(f64::NEG_INFINITY, |exact| guide.at_least(exact)),
            "seed {seed}"
        );
        bounded += usize::from(exact.is_some());
        certified += usize::from(claimed.is_some());
    }
    assert!(bounded > 100 && 100 * certified >= 95 * bounded, "{certified} of {bounded}");
}

/// Dense enough that a point is sought in floating point, which must neither invent room nor hide an equality.
#[test]
fn dense_inequalities_close_in_on_their_one_solution() {
    let (mut random, mut reals) = (Rng::with_seed(2), Reals::new());
    let all = variables(&mut reals, 36);
    let mut total = vec![0; all.len()];
    for _ in 0..50 {
        let terms: Vec<_> = all.iter().map(|&variable| (random.i64(-9..10), variable)).collect();
        total.iter_mut().zip(&terms).for_each(|(total, (coefficient, _))| *total += coefficient);
        let at_sevens: i64 = terms.iter().map(|(coefficient, _)| 7 * coefficient).sum();
        post(&mut reals, sum(&terms, -at_sevens), LessOrEqual).unwrap();
    }
    assert_eq!(reals.take_fixed(), None);
    let terms: Vec<_> = total.iter().copied().zip(all.iter().copied()).collect();
    let (total, mark) = (sum(&terms, -7 * total.iter().sum::<i64>()), reals.mark());
    assert_eq!(post(&mut reals, total.clone(), Greater), Err(crate::Stop::Fail));
    reals.undo(mark);
    post(&mut reals, total, GreaterOrEqual).unwrap();
    assert!(all.iter().all(|&variable| reals.value(variable) == Some(&7.into())));
}
