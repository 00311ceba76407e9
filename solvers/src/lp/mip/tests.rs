//! Random programs against enumeration: the optimum, and on the way each bound, cut and tightening.

use dashu_int::IBig;
use fastrand::Rng;

use super::domain::{Bound, Domain};
use super::model::Model;
use super::relaxation::Relaxation;
use super::*;
use crate::lp::cuts::{Implications, Point, Separator};
use crate::lp::testing::{Numbers, number};
use crate::lp::{Budget, Inequality, Range, Status, Verdict, solve_from};
use crate::{Stop, Watchdog};

const ALL_NUMBERS: [Numbers; 6] =
    [Numbers::Small, Numbers::Small, Numbers::Fractions, Numbers::Fractions, Numbers::NearTies, Numbers::Extreme];

fn between(lower: i64, upper: i64) -> Range {
    Range::new(Some(lower.into()), Some(upper.into()))
}

/// The integers come first. It has rows of the kinds that presolve and the separators look for.
fn random_program(seed: u64) -> (Program, Vec<bool>) {
    let (rng, mut program) = (&mut Rng::with_seed(seed), Program::default());
    let numbers = ALL_NUMBERS[rng.usize(..ALL_NUMBERS.len())];
    let continuous = if rng.bool() { 0 } else { rng.usize(1..7) };
    let (mut choices, mut centre) = (1, Vec::new());
    while choices < if continuous == 0 { 600 } else { 40 } {
        let (lower, width) = if rng.u8(..4) == 0 { (rng.i64(-3..3), rng.i64(1..5)) } else { (0, 1) };
        program.add_column(between(lower, lower + width), number(rng, numbers, 20));
        centre.push(Rational::from(lower) + Rational::from(rng.i64(0..=width)));
        choices *= width + 1;
    }
    let integers = centre.len();
    for _ in 0..continuous {
        let upper = (rng.u8(..3) > 0).then(|| number(rng, numbers, 20).abs() + Rational::ONE);
        let cost = if rng.u8(..4) == 0 { Rational::ZERO } else { number(rng, numbers, 5) };
        program.add_column(Range::new((rng.u8(..8) > 0).then_some(Rational::ZERO), upper), cost);
        centre.push(rng.i64(0..2).into());
    }
    for _ in 0..rng.usize(1..10) {
        let mut columns: Vec<u32> = (0..centre.len() as u32).collect();
        rng.shuffle(&mut columns);
        let row: Vec<(u32, Rational)> = match rng.u8(..6) {
            0 if continuous > 0 => vec![
                (rng.u32(..integers as u32), -number(rng, numbers, 20).abs()),
                (rng.usize(integers..centre.len()) as u32, Rational::ONE),
            ],
            0 | 1 => columns
                .iter()
                .take(rng.usize(2..5))
                .map(|&it| (it, if rng.u8(..4) == 0 { -1 } else { 1 }.into()))
                .collect(),
            _ => columns.iter().take(rng.usize(2..12)).map(|&it| (it, number(rng, numbers, 12))).collect(),
        };
        let middle: Rational = row.iter().map(|(column, entry)| entry * &centre[*column as usize]).sum();
        let (lower, upper) = (&middle - number(rng, numbers, 4).abs(), &middle + number(rng, numbers, 4).abs());
        let sides = match rng.u8(..16) {
            0 => Range::point(upper),
            1 | 2 => Range::point(middle),
            3 | 4 => Range::new(Some(lower), Some(upper)),
            5..10 => Range::new(Some(lower), None),
            _ => Range::new(None, Some(upper)),
        };
        program.add_row(row, sides);
    }
    (program, (0..centre.len()).map(|column| column < integers).collect())
}

/// For each choice of the integers that has a solution, the cheapest one. `None` if one of them is unbounded.
fn enumerate(program: &Program, is_integer: &[bool]) -> Option<Vec<Vec<Rational>>> {
    let mut choices = vec![Vec::new()];
    for (column, bounds) in program.bounds().iter().enumerate().filter(|it| is_integer[it.0]) {
        let [lower, upper] = [false, true].map(|high| bounds.end(high).unwrap().to_i64().unwrap());
        let longer = |choice: Vec<_>| {
            (lower..=upper).map(move |value| [&choice[..], &[(column, Rational::from(value))]].concat())
        };
        choices = choices.into_iter().flat_map(longer).collect();
    }
    let (mut solutions, mut fixed) = (Vec::new(), program.clone());
    for choice in choices {
        if choice.len() == is_integer.len() {
            solutions.extend(
                Some(choice.into_iter().map(|it| it.1).collect::<Vec<_>>()).filter(|it| program.is_satisfied_by(it)),
            );
            continue;
        }
        choice.into_iter().for_each(|(column, value)| fixed.set_bounds(column, Range::point(value)));
        match solve_from(&fixed, None, &Parameters::default(), &mut Watchdog::default()).unwrap() {
            Verdict::Optimal(optimum) => {
                solutions.push((0..is_integer.len()).map(|it| optimum.point.get(it)).collect())
            }
            Verdict::Infeasible(_) => {}
            Verdict::Unbounded(_) => return None,
        }
    }
    Some(solutions)
}

/// Runs the search in short steps, none of which may claim a bound above `least`.
fn search(
    program: &Program,
    is_integer: &[bool],
    least: Option<&Rational>,
    callback: &mut dyn Callback,
) -> Outcome<Option<Rational>> {
    let mut search = BranchAndCut::new(program.clone(), is_integer, &Parameters::default());
    let mut latest = None::<Rational>;
    loop {
        let progress = search.next(0, callback)?;
        assert!(least.is_none_or(|least| search.bound().is_none_or(|bound| bound <= *least)));
        if progress == Progress::Finished {
            assert_eq!(search.bound(), latest);
            return Ok(latest);
        } else if progress == Progress::Improved {
            let Solution { cost, point } = search.best().unwrap();
            assert!(
                program.is_satisfied_by(point)
                    && point.iter().zip(is_integer).all(|(it, &whole)| !whole || it.is_integer())
            );
            assert!(callback.has_lazy_constraints() || program.cost_of(point) == *cost);
            assert!(latest.replace(cost.clone()).is_none_or(|before| before > *cost));
        }
    }
}

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..std::env::var("TOY_PROGRAMS").map_or(count, |count| count.parse().unwrap())
}

#[test]
fn optima_agree_with_enumeration() {
    let mut verdicts = [0; 3];
    for seed in seeds(400) {
        let (program, is_integer) = random_program(seed);
        let expected = enumerate(&program, &is_integer).map(|all| all.iter().map(|it| program.cost_of(it)).min());
        let found = search(&program, &is_integer, expected.clone().flatten().as_ref(), &mut Watchdog::default());
        verdicts[expected.as_ref().map_or(2, |least| usize::from(least.is_none()))] += 1;
        assert_eq!(found, expected.ok_or(Stop::UnboundedObjective), "seed {seed}");
    }
    assert!(verdicts.iter().all(|&count| count > 0), "{verdicts:?}");
}

/// Keeps the first integer off its upper bound, rejects a third of the rest, and charges extra for another third.
struct Picky(Watchdog, Rational);

impl Picky {
    fn surcharge(&self, values: &[Rational]) -> Option<Rational> {
        let digest: i64 = values.iter().zip(1..).map(|(value, weight)| value.to_i64().unwrap() * weight).sum();
        (values[0] < self.1 && digest.rem_euclid(3) > 0)
            .then(|| Rational::from(digest.rem_euclid(3) - 1) / Rational::from(7))
    }
}

impl Callback for Picky {
    fn watchdog(&mut self) -> &mut Watchdog {
        &mut self.0
    }

    fn narrow(&mut self, ranges: &mut [Range]) -> Outcome {
        ranges[0] = ranges[0].intersection(&Range::new(None, Some(&self.1 - Rational::ONE)));
        Ok(())
    }

    fn cost(&mut self, values: &[Rational], linear: Option<&Rational>) -> Outcome<Rational> {
        Ok(self.surcharge(values).ok_or(Stop::Fail)? + linear.unwrap())
    }
}

#[test]
fn lazy_constraints_reject_narrow_and_raise_costs() {
    for seed in seeds(200) {
        let (program, is_integer) = random_program(seed);
        let Some(solutions) = enumerate(&program, &is_integer) else { continue };
        let mut picky = Picky(Watchdog::default(), program.bounds()[0].upper.clone().unwrap());
        let count = is_integer.iter().filter(|&&it| it).count();
        let least = solutions.iter().filter_map(|it| Some(picky.surcharge(&it[..count])? + program.cost_of(it))).min();
        assert_eq!(search(&program, &is_integer, least.as_ref(), &mut picky), Ok(least), "seed {seed}");
    }
}

fn holds(cut: &Inequality, point: &[Rational]) -> bool {
    let exact = |value: f64| Rational::from_f64(value).unwrap();
    cut.terms.iter().map(|&(column, entry)| exact(entry) * &point[column as usize]).sum::<Rational>()
        <= exact(cut.bound)
}

fn is_within(domain: &Domain, point: &[Rational]) -> bool {
    let range =
        |bounds: &crate::lp::Interval| Range::new(Rational::from_f64(bounds.lower), Rational::from_f64(bounds.upper));
    domain.bounds().iter().zip(point).all(|(bounds, value)| range(bounds).contains(value))
}

#[test]
fn no_cut_bound_or_tightening_loses_a_solution() {
    let mut counts = [0; 4];
    for seed in seeds(300) {
        let ((mut program, is_integer), watchdog) = (random_program(seed), &mut Watchdog::default());
        let Some(solutions) = enumerate(&program, &is_integer) else { continue };
        let kinds = is_integer.iter().map(|&it| if it { Kind::Integer } else { Kind::Continuous }).collect();
        let model = Model::new(program.clone(), kinds);
        // The dearest solutions lie on other faces.
        (0..is_integer.len()).for_each(|column| program.set_cost(column, -&program.costs()[column]));
        let solutions = [solutions, enumerate(&program, &is_integer).unwrap_or_default()].concat();
        let (mut domain, mut relaxation) = (Domain::new(&model), Relaxation::new(&model, &Parameters::default()));
        let mut implications = Implications::of(model.rows(), model.bounds(), &is_integer);
        if !domain.propagate() || probing::probe(&model, &mut domain, &mut implications, u64::MAX, watchdog).is_err() {
            assert!(solutions.is_empty(), "seed {seed}");
            continue;
        }
        let (mut separator, mut rows) =
            (Separator::knowing(implications, model.rows().sides().len(), model.columns(), seed), model.rows().clone());
        for _ in 0..4 {
            if relaxation.solve(&model, &mut domain, Budget::UNLIMITED, watchdog) != Ok(Status::Optimal) {
                break;
            }
            relaxation.read_point();
            let point = Point::new(&rows, domain.bounds(), &is_integer, relaxation.point());
            let mut cuts = [(); 4].map(|()| Vec::new());
            separator.cliques(&point, &mut cuts[0]);
            separator.roundings(&point, 4, usize::MAX / 2, &mut cuts[1]);
            separator.zero_half(&point, &mut cuts[2]);
            separator.gomory(&point, relaxation.simplex_mut(), usize::MAX, &mut cuts[3]);
            counts.iter_mut().zip(&cuts).for_each(|(count, cuts)| *count += cuts.len());
            let mut cuts = cuts.concat();
            assert!(cuts.iter().all(|cut| solutions.iter().all(|it| holds(cut, it))), "seed {seed}");
            cuts.truncate(8);
            relaxation.add_cuts(&model, cuts);
            rows = relaxation.rows().clone();
        }
        let (rng, mut left) = (&mut Rng::with_seed(seed), solutions);
        loop {
            assert!(left.iter().all(|it| is_within(&domain, it)), "seed {seed}");
            let status = relaxation.solve(
                &model,
                &mut domain,
                Budget { iterations: rng.u64(..9), ..Budget::UNLIMITED },
                watchdog,
            );
            assert!(
                left.is_empty()
                    || status != Ok(Status::Infeasible)
                    || relaxation.is_proved_infeasible(&model, domain.bounds(), watchdog) == Ok(false)
            );
            let least = model.least_cost(relaxation.sure_bound(&model, domain.bounds(), watchdog).unwrap());
            assert!(left.iter().all(|it| least <= Some(model.program().cost_of(it))), "seed {seed}");
            let Some(&column) = model.integers().iter().find(|&&it| !domain.bounds()[it].is_point()) else { break };
            let (bound, high) = (Bound::new(column, true, domain.bounds()[column].lower), rng.bool());
            left.retain(|it| (it[column].to_f64() <= bound.value) == high);
            if !domain.decide(if high { bound } else { bound.negated() }) {
                assert!(left.is_empty(), "seed {seed}");
                break;
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 0), "{counts:?}");
}

/// Too large to enumerate, but a dynamic program knows the optimum. It takes cuts, restarts and neighbourhoods.
#[test]
fn knapsacks_with_two_capacities() {
    for seed in seeds(12) {
        let (rng, mut program) = (&mut Rng::with_seed(seed), Program::default());
        let items: Vec<[usize; 2]> = (0..60).map(|_| [rng.usize(5..40), rng.usize(5..40)]).collect();
        let mut best = vec![[0; 151]; 151];
        for &[a, b] in &items {
            let gain = (10 * (a + b) + rng.usize(..30)) as i64;
            program.add_column(between(0, 1), (-gain).into());
            for i in (a..151).rev() {
                (b..151).for_each(|j| best[i][j] = best[i][j].max(best[i - a][j - b] + gain));
            }
        }
        for way in 0..2 {
            program.add_row((0..).zip(items.iter().map(|it| Rational::from(it[way] as i64))), between(0, 150));
        }
        let least = Rational::from(-best[150][150]);
        assert_eq!(search(&program, &[true; 60], Some(&least), &mut Watchdog::default()), Ok(Some(least)));
    }
}

#[test]
fn integers_may_be_huge_or_unbounded() {
    for digits in [0, 9, 15, 17, 40, 400] {
        let (start, mut program) = (Rational::from(IBig::from(10).pow(digits)), Program::default());
        program.add_column(Range::default(), 7.into());
        program.add_column(Range::new(Some(start.clone()), None), 3.into());
        program.add_column(between(0, 1), Rational::ZERO);
        program.add_row([(0, 7.into()), (1, (-5).into()), (2, (-1).into())], Range::point(2.into()));
        let fits = |step: i64| {
            let second = &start + Rational::from(step / 2);
            let first = (&second * Rational::from(5) + Rational::from(2 + step % 2)) / Rational::from(7);
            first.is_integer().then(|| first * Rational::from(7) + second * Rational::from(3))
        };
        let least = (0..14).find_map(fits);
        assert_eq!(search(&program, &[true; 3], least.as_ref(), &mut Watchdog::default()), Ok(least));
    }
}

#[test]
fn an_outside_cutoff_leaves_only_what_is_cheaper() {
    for seed in seeds(60) {
        let (program, is_integer) = random_program(seed);
        let Some(least) =
            enumerate(&program, &is_integer).and_then(|all| all.iter().map(|it| program.cost_of(it)).min())
        else {
            continue;
        };
        for (cutoff, expected) in
            [(least.clone(), None), (&least + Rational::from(IBig::from(10).pow(30)).recip(), Some(&least))]
        {
            let mut search = BranchAndCut::new(program.clone(), &is_integer, &Parameters::default());
            search.demand_below(cutoff);
            while search.next(u64::MAX, &mut Watchdog::default()) != Ok(Progress::Finished) {}
            assert_eq!(search.best().map(|best| &best.cost), expected, "seed {seed}");
        }
    }
}
