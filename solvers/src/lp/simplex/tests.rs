//! Random programs are changed at random, and each verdict must come with its certificate.

use fastrand::Rng;

use super::*;

const SLACK: f64 = 1e-6;

#[derive(Clone)]
struct Program {
    bounds: Vec<Interval>,
    rows: Vec<Vec<(u32, f64)>>,
    sides: Vec<Interval>,
    costs: Vec<f64>,
}

fn interval(rng: &mut Rng, around: f64) -> Interval {
    let (lower, upper) = (around - f64::from(rng.u8(..4)), around + f64::from(rng.u8(..4)));
    match rng.u8(..12) {
        0 => Interval::ALL,
        1..4 => Interval::at_least(lower),
        4..6 => Interval::at_most(upper),
        _ => Interval::new(lower, upper),
    }
}

impl Program {
    fn random(rng: &mut Rng) -> Self {
        let columns = rng.usize(1..40);
        let bounds = (0..columns).map(|_| interval(rng, 0.0)).collect();
        let mut program = Self { bounds, rows: Vec::new(), sides: Vec::new(), costs: Vec::new() };
        (0..rng.usize(..40)).for_each(|_| program.add_row(rng));
        program.choose_costs(rng);
        program
    }

    fn add_row(&mut self, rng: &mut Rng) {
        let (columns, scale) = (self.bounds.len(), [1.0, 1.0, 0.1, 300.0][rng.usize(..4)]);
        let entry = |column| (rng.usize(..columns) < 4).then(|| (column, scale * f64::from(rng.i8(-3..4))));
        self.rows.push((0..columns as u32).filter_map(entry).collect());
        let around = if rng.u8(..12) == 0 { 4.0 } else { 0.0 };
        self.sides.push(interval(rng, around).times(scale));
    }

    fn choose_costs(&mut self, rng: &mut Rng) {
        self.costs = self.bounds.iter().map(|_| f64::from(rng.i8(-3..4))).collect();
    }

    fn simplex(&self) -> Simplex {
        let mut simplex =
            Simplex::new(&self.bounds, &self.rows.iter().cloned().collect(), &self.sides, &Parameters::default());
        simplex.set_objective(&self.costs);
        simplex
    }

    fn combination(&self, multipliers: &[(u32, f64)]) -> Vec<f64> {
        let mut sums = vec![0.0; self.bounds.len()];
        for &(row, multiplier) in multipliers {
            self.rows[row as usize].iter().for_each(|&(column, value)| sums[column as usize] += value * multiplier);
        }
        sums
    }

    /// The bound that weak duality gives, with the costs times `weight`.
    fn dual_bound(&self, multipliers: &[(u32, f64)], weight: f64) -> f64 {
        let least = |factor: f64, range: Interval| if factor.abs() < 1e-8 { 0.0 } else { range.times(factor).lower };
        let columns = self.combination(multipliers).into_iter().zip(&self.costs).zip(&self.bounds);
        columns.map(|((sum, cost), &bounds)| least(weight * cost - sum, bounds)).sum::<f64>()
            + multipliers.iter().map(|&(row, multiplier)| least(multiplier, self.sides[row as usize])).sum::<f64>()
    }

    fn check(&self, simplex: &mut Simplex, cutoff: f64) -> Status {
        let status = simplex.solve(Budget { cutoff, ..Budget::UNLIMITED }, &mut Watchdog::default()).unwrap();
        let point: Vec<f64> = (0..self.bounds.len()).map(|column| simplex.value(column)).collect();
        if matches!(status, Status::Optimal | Status::Unbounded) {
            assert!(self.bounds.iter().zip(&point).all(|(bounds, &value)| bounds.violation(value) < SLACK));
            for (index, row) in self.rows.iter().enumerate() {
                let activity = crate::lp::sparse::dot(row, &point);
                assert!(self.sides[index].violation(activity) < 1e3 * SLACK);
                assert!((simplex.activity(index) - activity).abs() < 1e3 * SLACK);
            }
        }
        match status {
            Status::Optimal => {
                let cost: f64 = point.iter().zip(&self.costs).map(|(value, cost)| value * cost).sum();
                assert!((cost - simplex.objective()).abs() < SLACK * (1.0 + cost.abs()));
                assert!((cost - self.dual_bound(&simplex.duals(), 1.0)).abs() < SLACK * (1.0 + cost.abs()));
            }
            Status::Cutoff => assert!(self.dual_bound(&simplex.duals(), 1.0) > cutoff - SLACK),
            Status::Infeasible => assert!(self.dual_bound(&simplex.farkas(), 0.0) > 0.0),
            Status::Unbounded => {
                let clip = |it: &Interval| Interval::new(it.lower.max(-1e7), it.upper.min(1e7));
                let boxed = Self { bounds: self.bounds.iter().map(clip).collect(), ..self.clone() };
                let mut boxed = boxed.simplex();
                assert_eq!(boxed.solve(Budget::UNLIMITED, &mut Watchdog::default()), Ok(Status::Optimal));
                assert!(boxed.objective() < -1e3);
            }
            Status::Unfinished => panic!("no verdict"),
        }
        status
    }
}

#[test]
fn every_verdict_has_its_certificate_through_any_changes() {
    let mut verdicts = [0; 4];
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let mut program = Program::random(rng);
        let mut simplex = program.simplex();
        let mut basis = simplex.basis();
        for _ in 0..25 {
            let cutoff = if rng.u8(..4) == 0 { f64::from(rng.i8(-60..0)) } else { f64::INFINITY };
            verdicts[program.check(&mut simplex, cutoff) as usize] += 1;
            let column = rng.usize(..program.bounds.len());
            match rng.u8(..9) {
                0 => {
                    program.add_row(rng);
                    simplex.add_row(program.rows.last().unwrap(), *program.sides.last().unwrap());
                }
                1 => {
                    let keep: Vec<bool> = program.rows.iter().map(|_| rng.u8(..8) > 0).collect();
                    simplex.retain_rows(|row| keep[row]);
                    retain_marked(&mut program.rows, &keep);
                    retain_marked(&mut program.sides, &keep);
                }
                2 => {
                    program.choose_costs(rng);
                    simplex.set_objective(&program.costs);
                }
                3 => {
                    let older = std::mem::replace(&mut basis, simplex.basis());
                    simplex.set_basis(&older);
                }
                4 => {
                    let mut checkpoint = Checkpoint::default();
                    simplex.save(&mut checkpoint);
                    for iterations in [2, 1000, 3] {
                        simplex.set_bounds(column, interval(rng, 3.0));
                        simplex.solve(Budget { iterations, ..Budget::UNLIMITED }, &mut Watchdog::default()).unwrap();
                        simplex.restore(&mut checkpoint);
                    }
                }
                _ => {
                    program.bounds[column] = interval(rng, 0.0);
                    simplex.set_bounds(column, program.bounds[column]);
                }
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

#[test]
fn a_row_of_the_inverse_singles_out_its_variable() {
    for seed in 0..50 {
        let program = Program::random(&mut Rng::with_seed(seed));
        let mut simplex = program.simplex();
        program.check(&mut simplex, f64::INFINITY);
        let basis = simplex.basis();
        let basic = || (0..basis.len()).filter(|&variable| basis[variable] == Position::Basic);
        for variable in basic() {
            let multipliers = simplex.inverse_row(variable);
            let mut row = program.combination(&multipliers);
            row.resize(basis.len(), 0.0);
            multipliers.iter().for_each(|&(index, value)| row[program.bounds.len() + index as usize] = -value);
            assert!(basic().all(|other| (row[other] - f64::from(other == variable)).abs() < SLACK));
        }
    }
}

#[test]
fn a_long_chain_takes_work_in_proportion() {
    let operations = |size: u32| {
        let rows = (0..size).map(|at| [(at, 1.0), (at + 1, 1.0 + f64::from(at % 3))]).collect();
        let (bounds, sides) = (Interval::at_least(0.0), Interval::at_least(1.0));
        let mut simplex =
            Simplex::new(&vec![bounds; size as usize + 1], &rows, &vec![sides; size as usize], &Parameters::default());
        simplex.set_objective(&vec![1.0; size as usize + 1]);
        assert_eq!(simplex.solve(Budget::UNLIMITED, &mut Watchdog::default()), Ok(Status::Optimal));
        simplex.operations()
    };
    assert!(operations(20_000) < 50 * operations(2000));
}
