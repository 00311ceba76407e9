//! Laziness, limits, cancelling and threads.

use std::sync::mpsc;
use std::time::Duration;

use toy::{Cancel, ErrorKind, Options, Program, Progress, Value};

use crate::{failure, first, goal, texts};

const SOURCE: &str =
    "nat = 0 // 1 + nat\nspin 0 = true\nspin 1 = spin 1\nspin 2 = hoard []\nhoard Xs = hoard [Xs == [] | Xs]";

#[test]
fn answers_come_one_at_a_time() {
    let mut answers = goal(SOURCE, "X == nat").answers();
    assert_eq!(answers.statistics().steps, 0);
    assert_eq!(answers.nth(2).unwrap().unwrap().get("X"), Some(2.into()));
    assert_eq!(answers.statistics().answers, 3);
    assert!(matches!(goal(SOURCE, "spin 1").answers().advance(100), Ok(Progress::Searching)));
}

#[test]
fn a_limit_is_the_last_item_and_spoils_nothing() {
    let query = goal(SOURCE, "spin N");
    let limits = [
        (1, Options::new().max_steps(1000), ErrorKind::StepLimit),
        (1, Options::new().timeout(Duration::from_millis(1)), ErrorKind::TimeLimit),
        (2, Options::new().max_memory(1 << 20), ErrorKind::MemoryLimit),
    ];
    for (input, options, kind) in limits {
        let mut answers = query.bind("N", input).unwrap().answers_with(&options);
        assert_eq!(answers.next().unwrap().unwrap_err().kind(), kind);
        assert!(answers.next().is_none());
        assert_eq!(texts(&query.bind("N", 0).unwrap()), ["yes"]);
    }
}

#[test]
fn another_thread_cancels_a_running_query() {
    let (cancel, (started, has_started)) = (Cancel::new(), mpsc::channel());
    let mut program = Program::compile(&format!("primitive start :: bool\n{SOURCE}")).unwrap();
    program.define("start", move |_| Ok(started.send(()).map(|()| Some(true.into()))?)).unwrap();
    let options = Options::new().cancel(&cancel);
    let mut answers = program.goal("start, spin 1").unwrap().answers_with(&options);
    let search = std::thread::spawn(move || answers.next());
    has_started.recv().unwrap();
    cancel.cancel();
    assert_eq!(search.join().unwrap().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    cancel.reset();
    assert!(program.goal("spin 0").unwrap().answers_with(&options).next().unwrap().is_ok());
}

#[test]
fn one_query_serves_many_threads() {
    let query = &goal("", "domain [X] 0 1000, 2 #* X #= N");
    std::thread::scope(|scope| {
        for thread in 0..8 {
            scope.spawn(move || {
                for half in 50 * thread..50 * (thread + 1) {
                    assert_eq!(first(&query.bind("N", 2 * half).unwrap()).get("X"), Some(Value::from(half)));
                }
            });
        }
    });
}

#[test]
fn files_and_the_console_are_closed_unless_granted() {
    let program =
        Program::compile("size Path = readFile Path >>= \\Text -> return (length Text)\nsay = putStr \"x\"").unwrap();
    let read = program.call("size", &[concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml").into()]).unwrap();
    assert_eq!(failure(&read).kind(), ErrorKind::Runtime);
    assert!(read.answers_with(&Options::new().allow_files(true)).next().unwrap().is_ok());
    assert_eq!(failure(&program.call("say", &[]).unwrap()).kind(), ErrorKind::Runtime);
}

#[test]
fn a_search_under_a_deep_recursion_heeds_a_cancel_within_a_few_failures() {
    let source = "primitive stop :: int\nfrom N = N // from (N + 1)\n\
                  under :: int -> int\nunder N = if N == 0 then from stop else 1 + under (N - 1)";
    let (cancel, mut program) = (Cancel::new(), Program::compile(source).unwrap());
    let options = Options::new().cancel(&cancel);
    program
        .define("stop", move |_| {
            cancel.cancel();
            Ok(Some(0.into()))
        })
        .unwrap();
    let mut answers = program.goal("under 1000000 < 0").unwrap().answers_with(&options);
    assert_eq!(answers.next().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(answers.statistics().failures < 300, "each of {:?} returned a million times", answers.statistics());
}
