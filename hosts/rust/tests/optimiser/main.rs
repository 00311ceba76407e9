//! Holds the optimiser to the answers of the plain code, in the same order.
//!
//! `TOY_PROGRAMS` says how many random programs to try.

mod programs;
mod wide;

use toy::{Compiler, ErrorKind, Options};

/// The goal is compiled with the program, so that the optimiser sees both.
fn answers(program: &str, goal: &str, optimise: bool) -> Vec<Result<String, ErrorKind>> {
    let compiled = Compiler::new().optimise(optimise).goal(goal).text("test.toy", program);
    let query = compiled.unwrap_or_else(|error| panic!("{error}\n{program}")).own_goal().unwrap();
    let answers = query.answers_with(&Options::new().max_steps(100_000));
    answers.take(40).map(|answer| answer.map(|it| it.to_string()).map_err(|error| error.kind())).collect()
}

#[track_caller]
fn both_give(program: &str, goal: &str, expected: &[Result<&str, ErrorKind>]) {
    let expected: Vec<_> = expected.iter().map(|answer| answer.map(String::from)).collect();
    assert_eq!(answers(program, goal, false), expected, "without the optimiser");
    assert_eq!(answers(program, goal, true), expected, "with the optimiser");
}

#[test]
fn random_programs_have_the_same_answers() {
    let count = std::env::var("TOY_PROGRAMS").map_or(25, |count| count.parse().unwrap());
    let mut compared = 0;
    for seed in 0..count {
        let (program, goals) = programs::generate(seed);
        for goal in goals {
            let (mut plain, mut optimised) = (answers(&program, &goal, false), answers(&program, &goal, true));
            // The optimised code gets further in as many steps.
            if plain.pop_if(|last| *last == Err(ErrorKind::StepLimit)).is_some() {
                optimised.truncate(plain.len());
            }
            assert_eq!(plain, optimised, "seed {seed}\n{program}\n{goal}");
            compared += plain.len() as u64;
        }
    }
    assert!(compared > 4 * count, "only {compared} answers were compared");
}

#[test]
fn a_failure_does_not_overtake_a_loop() {
    let program = "spin :: int -> int -> int\nspin N A = if N == 0 then A else spin (N + 1) (A + div 1 (N - N))";
    both_give(program, "spin 1 0 == X", &[Err(ErrorKind::StepLimit)]);
}

#[test]
fn a_worker_takes_no_choices() {
    let program = "coin = 0\ncoin = 1\nf :: int -> int -> int\nf N A = if N == 0 then A else f (N - 1) (abs A + 10)";
    both_give(program, "f coin coin == X", &[Ok("X == 0"), Ok("X == 1"), Ok("X == 10"), Ok("X == 11")]);
}

#[test]
fn rules_are_tried_in_order_whether_or_not_their_numbers_are_known() {
    let program = "f :: int -> int -> char\nf 0 _ = 'a'\nf M 0 = 'b' <== M > 0\nf _ N = 'c' <== N >= 0";
    both_give(program, "f 0 0 == C", &[Ok("C == 'a'"), Ok("C == 'c'")]);
    both_give(program, "f 1 0 == C", &[Ok("C == 'b'"), Ok("C == 'c'")]);
    both_give(program, "f (1 // 0) 0 == C", &[Ok("C == 'a'"), Ok("C == 'b'"), Ok("C == 'c'")]);
}

#[test]
fn a_lambda_is_shown_as_source() {
    both_give("adder N = \\X -> (X + N) * 2", "adder 3 == F", &[Ok("F == (\\X -> (X + 3) * 2)")]);
}
