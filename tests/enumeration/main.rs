//! Seeded random goals over every kind of constraint, held against enumeration: their solutions, and each optimiser.
//!
//! `TOY_SEEDS=0..5000` chooses the seeds.

mod formulas;
mod globals;
mod goals;

use goals::{Goal, Kind};
use toy::{Compiler, Options, Projections};

fn seeds(default: u64) -> std::ops::Range<u64> {
    let Ok(text) = std::env::var("TOY_SEEDS") else { return 0..default };
    let (first, end) = text.split_once("..").expect("TOY_SEEDS is a range");
    first.parse().unwrap()..end.parse().unwrap()
}

/// The goal's values as a list, or its error.
fn run(goal: &Goal, seed: u64) -> Result<String, String> {
    let program = format!("result = {}\n", goal.text);
    let compiled = Compiler::new().goal("collect result == Values").text("random.toy", &program);
    let query = compiled.unwrap_or_else(|error| panic!("{error}\n{program}")).own_goal().unwrap();
    let mode = [Projections::Live, Projections::Live, Projections::Posted, Projections::Off][seed as usize % 4];
    let answers: Result<Vec<_>, _> =
        query.answers_with(&Options::new().projections(mode).max_steps(20_000_000)).collect();
    let lines: Vec<String> = answers.map_err(|error| error.to_string())?.iter().map(ToString::to_string).collect();
    Ok(lines.join("\n"))
}

/// Gives how many goals had a solution, and how many ended in the error that they are allowed.
fn check(kind: Kind, count: u64) -> (u64, u64) {
    let (mut solved, mut refused, mut faults) = (0, 0, Vec::new());
    for seed in seeds(count) {
        let goal = Goal::random(kind, seed);
        match run(&goal, seed) {
            Ok(values) if values == format!("Values == [{}]", goal.values.join(", ")) => {
                solved += u64::from(!goal.values.is_empty());
            }
            Err(error) if goal.may_overflow && error.contains("out of the range") => refused += 1,
            got => {
                faults.push(format!("seed {seed}: result = {}\n  wanted {:?}\n  got {got:?}", goal.text, goal.values))
            }
        }
    }
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults[..faults.len().min(5)].join("\n"));
    (solved, refused)
}

#[test]
fn solutions() {
    assert!(check(Kind::Solutions, 300).0 > seeds(300).count() as u64 / 3);
}

#[test]
fn optima() {
    assert!(check(Kind::Optimum, 500).0 > seeds(500).count() as u64 / 3);
}

#[test]
fn cycles_before_their_domains() {
    assert!(check(Kind::Cycle, 100).0 > 0);
}

#[test]
fn holes_near_the_end_of_the_range() {
    let (solved, refused) = check(Kind::Huge, 300);
    assert!(solved > 0 && refused > 0, "{solved} solved, {refused} refused");
}
