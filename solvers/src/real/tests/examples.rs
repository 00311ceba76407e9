//! Cases with known answers, and the limits.

use super::*;
use crate::{Limit, Stop};

/// Heat on a square plate with one hot edge; returns the middle.
fn plate(reals: &mut Reals, side: usize, watchdog: &mut Watchdog) -> Outcome<RealVar> {
    let cells = variables(reals, side * side);
    for (row, column) in (0..side).flat_map(|row| (0..side).map(move |column| (row, column))) {
        let around =
            [(row.wrapping_sub(1), column), (row + 1, column), (row, column.wrapping_sub(1)), (row, column + 1)];
        let inside = around.into_iter().filter(|&(row, column)| row < side && column < side);
        let mut terms: Vec<_> = inside.map(|(row, column)| (1, cells[row * side + column])).collect();
        terms.push((-4, cells[row * side + column]));
        reals.post(sum(&terms, if row == 0 { 100 } else { 0 }), Equal, Source::default(), watchdog)?;
    }
    Ok(cells[side * side / 2])
}

#[test]
fn the_middle_of_a_plate_is_exact() {
    let mut reals = Reals::new();
    let middle = plate(&mut reals, 21, &mut Watchdog::default()).unwrap();
    assert_eq!(reals.value(middle), Some(&25.into()));
    assert_eq!(std::iter::from_fn(|| reals.take_fixed()).count(), 441);
}

#[test]
fn a_carried_stock_takes_linear_room_wherever_its_bounds_are_posted() {
    for bounds_come in ["before", "after", "last"] {
        let plan = |periods: usize| {
            let mut reals = Reals::new();
            let (made, stock) = (variables(&mut reals, periods), variables(&mut reals, periods + 1));
            confine(&mut reals, stock[0], 0, 0);
            for (period, &made) in made.iter().enumerate() {
                let (old, new) = (stock[period], stock[period + 1]);
                confine(&mut reals, made, 0, 6);
                (bounds_come == "before").then(|| confine(&mut reals, new, 0, 20));
                post(&mut reals, sum(&[(1, old), (1, made), (-1, new)], -3), Equal).unwrap();
                (bounds_come == "after").then(|| confine(&mut reals, new, 0, 20));
            }
            stock[1..].iter().filter(|_| bounds_come == "last").for_each(|&it| drop(confine(&mut reals, it, 0, 20)));
            let bytes = reals.bytes();
            let total = sum(&made.iter().map(|&it| (1, it)).collect::<Vec<_>>(), 0);
            assert_eq!(reals.minimize(&total, &mut Watchdog::default()), Ok((3 * periods as i64).into()));
            bytes
        };
        assert!(plan(400) < 6 * plan(100), "bounds {bounds_come}");
    }
}

#[test]
fn a_spent_limit_is_an_error_and_can_be_undone() {
    let mut reals = Reals::new();
    let mark = reals.mark();
    for steps in (0..1500).step_by(97) {
        let mut watchdog = Watchdog::default();
        watchdog.max_steps = steps;
        assert_eq!(plate(&mut reals, 15, &mut watchdog), Err(Stop::Limit(Limit::Steps)));
        reals.undo(mark);
    }
    let mut watchdog = Watchdog::default();
    watchdog.max_memory = 100_000;
    assert_eq!(plate(&mut reals, 15, &mut watchdog), Err(Stop::Limit(Limit::Memory)));
    reals.undo(mark);
    let middle = plate(&mut reals, 15, &mut Watchdog::default()).unwrap();
    assert_eq!(reals.value(middle), Some(&25.into()));
}

#[test]
fn repeated_squaring_meets_the_limit_on_size() {
    let (mut reals, watchdog) = (Reals::new(), &mut Watchdog::default());
    let powers = variables(&mut reals, 40);
    for pair in powers.windows(2) {
        let [base, square] = [0, 1].map(|index| sum(&[(1, pair[index])], 0));
        reals.post_product(base.clone(), base, square, Source::default(), watchdog).unwrap();
    }
    assert_eq!(post(&mut reals, sum(&[(1, powers[0])], -2), Equal), Err(Stop::Limit(Limit::Size)));
}

/// Beale's example, on which the textbook rule goes round for ever.
#[test]
fn a_degenerate_program_does_not_cycle() {
    let mut reals = Reals::new();
    let [a, b, c, d] = [(); 4].map(|()| reals.new_variable());
    for variable in [a, b, c, d] {
        post(&mut reals, sum(&[(1, variable)], 0), GreaterOrEqual).unwrap();
    }
    post(&mut reals, sum(&[(1, a), (-32, b), (-4, c), (36, d)], 0), LessOrEqual).unwrap();
    post(&mut reals, sum(&[(1, a), (-24, b), (-1, c), (6, d)], 0), LessOrEqual).unwrap();
    post(&mut reals, sum(&[(1, c)], -1), LessOrEqual).unwrap();
    let objective = sum(&[(-3, a), (80, b), (-2, c), (24, d)], 0);
    assert_eq!(reals.minimize(&objective, &mut Watchdog::default()), Ok((-5).into()));
}

#[test]
fn only_products_that_bear_on_an_objective_stop_it() {
    let (mut reals, watchdog) = (Reals::new(), &mut Watchdog::default());
    let [x, y, apart] = [(); 3].map(|()| reals.new_variable());
    let just = |variable| sum(&[(1, variable)], 0);
    post(&mut reals, sum(&[(1, apart)], -7), Greater).unwrap();
    post(&mut reals, sum(&[(1, y), (-1, x)], 0), Greater).unwrap();
    reals.post_product(just(x), just(x), sum(&[], 4), Source::default(), watchdog).unwrap();
    assert_eq!(reals.minimize(&just(apart), watchdog), Ok(7.into()));
    assert_eq!(reals.minimize(&sum(&[(-1, apart)], 0), watchdog), Err(Stop::UnboundedObjective));
    assert_eq!(reals.minimize(&just(y), watchdog), Err(Stop::NonLinearObjective));
}

#[test]
fn a_conflict_names_the_bounds_that_clash() {
    let (mut reals, watchdog) = (Reals::new(), &mut Watchdog::default());
    let [x, y] = [(); 2].map(|()| reals.new_variable());
    reals.tighten(x, Greater, &1.into(), Origin(1), watchdog).unwrap();
    reals.tighten(y, GreaterOrEqual, &2.into(), Origin(2), watchdog).unwrap();
    let source = Source { origin: Origin(3), hidden: false };
    assert_eq!(reals.post(sum(&[(1, x), (1, y)], -3), LessOrEqual, source, watchdog), Err(Stop::Fail));
    let expected = [(1, Some((x, Greater, 1.into()))), (2, Some((y, GreaterOrEqual, 2.into()))), (3, None)];
    assert_eq!(reals.last_conflict(), expected.map(|(origin, bound)| Clash { origin: Some(Origin(origin)), bound }));
}

#[test]
fn a_running_sum_takes_linear_room() {
    let mut reals = Reals::new();
    let (parts, totals) = (variables(&mut reals, 5000), variables(&mut reals, 5001));
    for (part, pair) in parts.iter().zip(totals.windows(2)) {
        post(&mut reals, sum(&[(1, *part), (1, pair[0]), (-1, pair[1])], 0), Equal).unwrap();
    }
    assert!(reals.bytes() < 2000 * parts.len());
}

#[test]
fn collecting_keeps_a_long_run_small() {
    let mut reals = Reals::new();
    let (limit, mut latest) = (reals.new_variable(), reals.new_variable());
    let mark = reals.mark();
    post(&mut reals, sum(&[(1, latest)], 0), Equal).unwrap();
    for _ in 0..1000 {
        let next = reals.new_variable();
        reals.mark();
        post(&mut reals, sum(&[(1, next), (-1, latest)], 0), NotEqual).unwrap();
        post(&mut reals, sum(&[(1, next), (-1, latest)], -1), Equal).unwrap();
        assert!(std::iter::from_fn(|| reals.take_fixed()).any(|fixed| fixed == next));
        reals
            .tighten(limit, Greater, &reals.value(next).unwrap().clone(), Origin(0), &mut Watchdog::default())
            .unwrap();
        latest = next;
        reals.collect(mark, &[latest]);
        assert!(reals.bytes() < 3000);
    }
    assert_eq!(reals.value(latest), Some(&1000.into()));
    reals.undo(mark);
    assert_eq!(reals.bounds(limit), RealRange::default());
}
