//! A shared search gives what one thread gives.

mod command;
mod jobs;
mod threads;

use std::sync::{Arc, Mutex};

use toy::{Answer, Options, Program, Query, Result};

const SEARCHES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/parallel/searches.toy");

/// Goals, each with how many items it gives. An error is an item.
const GOALS: &[(&str, usize)] = &[
    ("permutation [1, 2, 3, 4, 5] == P", 120),
    ("queens [ff] 7 Qs", 40),
    ("queens [bisect, down] 6 Qs, digit == D", 24),
    ("queens [random 7] 6 Qs", 4),
    ("queens [assumptions N] 6 Qs", 4),
    ("queens [] 3 Qs", 0),
    // Trials that are cut, and that are not.
    ("digit == X, digit == Y, [idle 9, X < 2, idle 9] /= [true, Y < 2, true]", 16),
    ("digit == X, idle 9, (digit, idle 9, digit) /= (X, true, X)", 60),
    ("digit == X, idle 9, B == ([idle 9, digit > 2] == [true, X > 2])", 36),
    ("digit == X, (countdown (idling 3) digit, countdown (idling 2) 0) /= (X, 1)", 36),
    ("digit == X, (late (idling X), countdown (idling 2) X) /= (1, 2)", 5),
    // Fences.
    ("digit == X, once (above X), digit == Y", 18),
    ("digit == X, fails (above X), idle 9, digit == Y", 18),
    ("digit == X, L == collect (permutation [1, 2, X]), pick L == P", 36),
    // What is pending in answers.
    ("digit == X, idle 20, digit == Y, Z /= [X, Y], domain [W] X 9, 3 * R <= 1, R >= -2.5", 36),
    ("domain [X, Y] 0 5, X #== RX, Y #== RY, RX + RY + R == 4.5, R >= 0, labeling [] [X, Y]", 15),
    ("domain [X, Y] 0 5, freeze X (digit > 3), labeling [] [X, Y]", 72),
    // Searches that learn, reached late.
    ("digit == X, idle 50, X > 2, queens [dom_wdeg] 6 Qs", 12),
    ("digit == X, idle 50, X > 3, queens [dom_wdeg, restarts] 6 Qs", 8),
    // Optimisations: alone, with ties, in a row, under choices and under a fence.
    ("golomb [] 6 Ms", 1),
    ("corner 7 Qs, digit == D, idle 30, digit == E", 36),
    ("golomb [] 5 Ms, corner 6 Qs, golomb [] 5 Ns, queens [] 5 Rs", 10),
    ("pick [3, 5, 6, 7] == N, corner N Qs", 3),
    ("L == collect (once (corner 6 _))", 1),
    // An error comes after the answers before it.
    ("digit == X, digit == Y, idle 20, (if X * 6 + Y == 20 then indomain _ else true)", 21),
];

fn program() -> Program {
    Program::load(SEARCHES).unwrap()
}

/// With the numbers that `note` has been called on.
fn noting(goal: &str) -> (Query, Arc<Mutex<Vec<i64>>>) {
    let (mut program, notes) = (program(), Arc::<Mutex<Vec<i64>>>::default());
    let kept = notes.clone();
    let note = move |arguments: &[toy::Value]| {
        kept.lock().unwrap().extend(arguments[0].as_i64());
        Ok(Some(true.into()))
    };
    program.define("note", note).unwrap();
    (program.goal(goal).unwrap(), notes)
}

fn eager() -> Options {
    Options::new().stress_splitting(true)
}

fn texts(items: impl IntoIterator<Item = Result<Answer>>) -> Vec<String> {
    items.into_iter().map(|item| item.map_or_else(|error| error.to_string(), |answer| answer.to_string())).collect()
}
