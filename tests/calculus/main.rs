//! Holds the machine to the paper's calculus, which is carried out here rule by rule.
//!
//! `TOY_SEEDS=100..5000` says which random programs to try.

mod comparison;
#[rustfmt::skip]
mod forms;
mod goal;
mod herbrand;
mod narrowing;
mod numbers;
mod random;
mod syntax;

use std::ops::Range;

use comparison::Objection;
use goal::Solutions;
use random::{Generator, PRELUDE};
use syntax::Program;

const GOALS_PER_PROGRAM: usize = 18;
const MOST_STEPS: usize = 30_000;

fn solve(program: &mut Program, goal: &str) -> Option<Solutions> {
    let goal = program.goal(goal);
    goal::solve(program, &goal, MOST_STEPS)
}

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("TOY_SEEDS") else { return 0..200 };
    let range = text.split_once("..").and_then(|(from, to)| Some(from.parse().ok()?..to.parse().ok()?));
    range.expect("TOY_SEEDS is a range such as 100..5000")
}

#[test]
fn the_machine_has_the_solutions_of_the_calculus() {
    let prelude = Program::new().with(PRELUDE);
    let (mut agreed, mut solvable, mut solutions, mut undecided, mut too_long, mut faults) = (0, 0, 0, 0, 0, 0);
    for seed in seeds() {
        let mut generator = Generator::new(seed);
        let rules = generator.program();
        let (mut reference, source) = (prelude.clone().with(&rules), format!("{PRELUDE}{rules}"));
        let program = toy::Program::compile(&source).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        for index in 0..GOALS_PER_PROGRAM {
            let goal = generator.goal();
            let expected = solve(&mut reference, &goal.grounded_last()).ok_or(Objection::TooLong);
            // Most random goals have no solution, and those tell least.
            if index % 6 != 0 && expected.as_ref().is_ok_and(|it| it.certain.is_empty()) {
                continue;
            }
            match expected.and_then(|it| comparison::check(&source, &program, &goal, &it).map(|()| it)) {
                Ok(expected) => {
                    agreed += 1;
                    solvable += usize::from(!expected.certain.is_empty());
                    solutions += expected.certain.len();
                    undecided += expected.possible.len() - expected.certain.len();
                }
                Err(Objection::TooLong) => too_long += 1,
                Err(Objection::Fault(fault)) => {
                    faults += 1;
                    println!("seed {seed}: {fault}\n%? {}\n{rules}", goal.grounded_last());
                }
            }
        }
    }
    println!("{agreed} goals agree; {solvable} have solutions, {solutions} in all, and {undecided} more are undecided");
    println!("{too_long} goals reached a limit");
    assert_eq!(faults, 0, "the programs above begin with tests/calculus/prelude.toy");
    assert!(2 * solvable > agreed + too_long && undecided < solutions, "too little was compared");
}

#[test]
fn the_calculus_gives_the_known_answers() {
    let mut program = Program::new().with(PRELUDE);
    let cases: [(&str, &[&str]); 10] = [
        ("X == double coin", &["X == 0", "X == 2"]),
        ("X == (coin + coin)", &["X == 0", "X == 1", "X == 2"]),
        ("X == twice (add coin) 0", &["X == 0", "X == 2"]),
        ("X == fst (head (iterate s z), never)", &["X == z"]),
        ("X == (never == never)", &[]),
        ("X == s X", &[]),
        ("X /= s never, aNat X", &["X == z"]),
        ("X /= (1 : never), X == ([] // ([1] // [2]))", &["X == (2 : [])", "X == []"]),
        ("X #== _R, _R == (0.5 // 2.0)", &["X == 2"]),
        ("domain [X] 0 3, (X < 1) #\\/ (X > 2), X #/== 0.0", &["X == 3"]),
    ];
    for (goal, expected) in cases {
        let solutions = solve(&mut program, goal).expect("it ends");
        assert_eq!(solutions.certain, solutions.possible, "{goal}");
        assert_eq!(Vec::from_iter(solutions.certain), expected, "{goal}");
    }
}
