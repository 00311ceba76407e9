//! Host functions.

use std::error::Error;
use std::sync::{Arc, Mutex};

use toy::{ErrorKind, HostResult, Program, Query, Value};

use crate::{failure, message, refusal, texts};

fn using(signature: &str, goal: &str, function: impl Fn(&[Value]) -> HostResult + Send + Sync + 'static) -> Query {
    let mut program = Program::compile(&format!("primitive f :: {signature}\ng X = f X")).unwrap();
    program.define("f", function).unwrap();
    program.goal(goal).unwrap()
}

#[test]
fn arguments_are_evaluated_and_no_value_is_failure() {
    let half = |arguments: &[Value]| Ok(arguments[0].as_i64().filter(|n| n % 2 == 0).map(|n| (n / 2).into()));
    assert_eq!(texts(&using("int -> int", "X == g ((1 // 2 // 4) + 2)", half)), ["X == 2", "X == 3"]);
    assert_eq!(texts(&using("int -> int", "X == map f [2, 4]", half)), ["X == [1, 2]"]);
    assert_eq!(failure(&using("int -> int", "X == f Y", half)).kind(), ErrorKind::Runtime);
    let is_text = |arguments: &[Value]| Ok(Some((arguments == ["".into()]).into()));
    assert_eq!(texts(&using("string -> bool", "f []", is_text)), ["yes"]);
}

#[test]
fn an_error_reaches_the_caller_with_its_place() {
    let error = failure(&using("int -> int", "X == f 1", |_| Err(std::fmt::Error.into())));
    assert_eq!(error.kind(), ErrorKind::Host);
    assert!(error.source().unwrap().is::<std::fmt::Error>());
    assert_eq!(error.diagnostics()[0].place(), Some(("<goal>", 1, 6)));
}

#[test]
fn a_panic_is_an_error() {
    let query = using("int -> int", "X == f N", |arguments| match arguments[0].as_i64() {
        Some(0) => panic!("zero"),
        _ => Ok(Some(1.into())),
    });
    assert_eq!(message(&failure(&query.bind("N", 0).unwrap())), "`f`: panicked: zero");
    assert_eq!(texts(&query.bind("N", 1).unwrap()), ["X == 1"]);
}

#[test]
fn results_are_checked() {
    let refused = |signature, goal, result: Value| {
        message(&failure(&using(signature, goal, move |_| Ok(Some(result.clone()))))).to_owned()
    };
    assert_eq!(refused("int -> [int]", "X == f 1", [0.5].into()), "`f`: in its result[0]: expected `int`, found `0.5`");
    assert_eq!(refused("[A] -> A", "X == f [true]", 1.into()), "`f`: in its result: expected `bool`, found `1`");
    assert!(refused("[A] -> A", "not (f [])", 1.into()).contains("the arguments do not decide"));
    assert!(refused("[A] -> A", "X #= f [1]", 0.5.into()).contains("expected a whole number"));
    let last = |arguments: &[Value]| Ok(arguments[0].parts().last().cloned());
    assert_eq!(texts(&using("[A] -> A", "X == f [(1, \"a\"), (2, \"\")]", last)), ["X == (2, [])"]);
}

#[test]
fn an_action_runs_in_its_turn() {
    let log = Arc::new(Mutex::new(Vec::new()));
    let mut program = Program::compile("primitive note :: int -> io unit\nboth = note 1 >> note 2").unwrap();
    let notes = log.clone();
    let note = move |arguments: &[Value]| {
        notes.lock().unwrap().push(arguments[0].clone());
        Ok(Some(().into()))
    };
    program.define("note", note).unwrap();
    assert_eq!(texts(&program.call("both", &[]).unwrap()), ["yes"]);
    assert_eq!(*log.lock().unwrap(), [1.into(), 2.into()]);
}

#[test]
fn only_what_is_declared_can_be_defined() {
    let mut program = Program::compile("primitive f, h :: int\ng = 1").unwrap();
    assert_eq!(refusal(program.define("g", |_| Ok(None))), "the program declares no primitive `g`");
    program.define("f", |_| Ok(None)).unwrap();
    assert_eq!(message(&failure(&program.call("h", &[]).unwrap())), "`h`: the host does not supply this function");
}

#[test]
fn iterative_deepening_calls_a_function_once_on_each_branch() {
    let calls = Arc::new(Mutex::new(Vec::new()));
    let record = Arc::clone(&calls);
    let query = using("int -> int", "X == f (1 // 2), length [1..300] == N, Y == f (X + N)", move |arguments| {
        record.lock().unwrap().push(arguments[0].as_i64().unwrap());
        Ok(Some(arguments[0].clone()))
    });
    let options = toy::Options::new().search(toy::Search::IterativeDeepening);
    assert_eq!(query.answers_with(&options).map(Result::unwrap).count(), 2);
    calls.lock().unwrap().sort_unstable();
    assert_eq!(*calls.lock().unwrap(), [1, 2, 301, 302]);
}
