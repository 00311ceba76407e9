//! `Options::threads`.

use toy::{Cancel, ErrorKind, Options, Progress};

use crate::{GOALS, eager, noting, program, texts};

#[test]
fn answers_come_as_on_one_thread() {
    let program = program();
    for &(goal, count) in GOALS {
        let query = program.goal(goal).unwrap();
        let alone = texts(query.answers());
        assert_eq!(alone.len(), count, "{goal}: {alone:?}");
        for options in [eager().threads(2), eager().threads(5), eager().threads(3).stress_collector(true)] {
            assert_eq!(texts(query.answers_with(&options)), alone, "{goal}");
        }
        let mut counted = query.answers_with(&eager().threads(3).count_only(true));
        let errors = counted.by_ref().count();
        assert_eq!(counted.statistics().answers as usize + errors, count, "{goal}");
    }
}

#[test]
fn a_dynamic_order_gives_the_same_optimal_value() {
    for options in ["ff", "dom_wdeg", "dom_wdeg, restarts", "random 3"] {
        let query = program().goal(&format!("golomb [{options}] 6 _Ms, last _Ms == L")).unwrap();
        assert_eq!(texts(query.answers_with(&eager().threads(3))), ["L == 17"], "{options}");
    }
}

#[test]
fn host_functions_are_called_once_and_in_order() {
    let (query, notes) = noting("digit == X, digit == Y, idle 20, X > 2, note (X * 6 + Y)");
    assert_eq!(query.answers_with(&eager().threads(3)).count(), 18);
    assert_eq!(*notes.lock().unwrap(), Vec::from_iter(18..36));
}

#[test]
fn an_endless_branch_holds_up_no_answer_before_it() {
    let query = program().goal("digit == X, idle 200, (if X < 3 then true else spin)").unwrap();
    assert_eq!(texts(query.answers_with(&eager().threads(2)).take(3)), ["X == 0", "X == 1", "X == 2"]);
}

#[test]
fn endless_answers_to_the_right_wait_for_those_to_the_left() {
    let query = program().goal("digit == X, idle 200, from 0 == Y").unwrap();
    let options = eager().threads(4).max_memory(8 << 20);
    let expected: Vec<_> = (0..3000).map(|y| format!("X == 0, Y == {y}")).collect();
    assert_eq!(texts(query.answers_with(&options).take(3000)), expected);
}

#[test]
fn limits_stop_every_thread() {
    let query = program().goal("digit == X, spin").unwrap();
    let kind = |options: Options| query.answers_with(&options.threads(3)).next().unwrap().unwrap_err().kind();
    assert_eq!(kind(eager().max_steps(5000)), ErrorKind::StepLimit);
    assert_eq!(kind(eager().timeout(std::time::Duration::from_millis(20))), ErrorKind::TimeLimit);

    let cancel = Cancel::new();
    let mut answers = query.answers_with(&eager().threads(3).cancel(&cancel));
    while answers.statistics().steps < 1000 {
        assert!(matches!(answers.advance(100), Ok(Progress::Searching)));
    }
    cancel.cancel();
    assert_eq!(answers.next().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(answers.next().is_none());
}

#[test]
fn the_step_limit_covers_all_jobs_together() {
    let query = program().goal("digit == X, digit == Y, idle 300").unwrap();
    let mut alone = query.answers();
    assert_eq!(alone.by_ref().count(), 36);
    let steps = alone.statistics().steps;
    let last = |limit| query.answers_with(&eager().threads(4).max_steps(limit)).last().unwrap();
    assert_eq!(last(steps / 2).unwrap_err().kind(), ErrorKind::StepLimit);
    assert!(last(steps + steps / 10).is_ok());
}

#[test]
fn a_branch_may_use_all_the_memory() {
    let query =
        program().goal("pick [1, 2, 40000] == N, idle 200, _L == vars N, length _L == M, last _L == 0").unwrap();
    let options = eager().threads(16).max_memory(8 << 20);
    assert_eq!(texts(query.answers_with(&options)), ["N == 1, M == 1", "N == 2, M == 2", "N == 40000, M == 40000"]);
}
