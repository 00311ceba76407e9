//! Being watched, looked at or taken back changes nothing about a run.

use std::path::Path;
use std::sync::Arc;

use toy::stepper::{Arrival, EventKind, Events, Motion, Stepper, View};
use toy::{Compiler, Options, Program, Search};

use crate::{MODEL, ROOT};

const GOALS: &[&str] = &[
    "queens 4 Qs",
    "append Xs Ys == [coin, 2]",
    "triangle X Y",
    "X /= [1], freeze Y (Y > 2), X == [Y], Y == 1 // 3",
    "(X == [coin]) == B",
    "(X, Y) /= (coin, [fac 2])",
    "domain [X, Y] 0 3, (X #< Y) == B, all_different [X, Y], labeling [toMaximize (X #+ Y)] [X, Y]",
    "collect (coin + coin) == Xs, once coin == Y, fails (first 0 0)",
    "domain [X] 0 2, (X #== R) == B, R >= 1, R <= 1",
    "Z == (if X > 1.5 then 1 else 2), Y == X * X, X == 1 // 2",
    "2 * X + Y <= 7, X >= 0, Y >= 0, bb_maximize X [X] == M",
];

fn model(optimise: bool) -> Program {
    Compiler::new().optimise(optimise).file(Path::new(ROOT).join(MODEL)).unwrap()
}

#[test]
fn a_watched_run_has_the_answers_of_an_ordinary_one() {
    for program in [model(false), model(true)] {
        for goal in GOALS {
            let query = program.goal(goal).unwrap();
            for search in [Search::DepthFirst, Search::IterativeDeepening] {
                let options = Options::new().search(search);
                let mut plain: Vec<String> = query.answers_with(&options).map(|it| it.unwrap().to_string()).collect();
                let events = Events::new(&query, &options).unwrap().map(Result::unwrap);
                let mut watched: Vec<String> =
                    events.filter(|it| it.kind == EventKind::Answer).map(|it| it.text).collect();
                if search == Search::IterativeDeepening {
                    // A call that keeps its frame is a little deeper.
                    [&mut plain, &mut watched].into_iter().for_each(|answers| answers.sort());
                }
                assert!(!plain.is_empty(), "{goal}");
                assert_eq!(watched, plain, "{goal}");
            }
        }
    }
}

fn every_view(stepper: &mut Stepper, motion: Motion) -> Vec<Arc<View>> {
    let mut views = vec![stepper.view().clone()];
    while stepper.view().event.kind != EventKind::End {
        stepper.go(motion).unwrap();
        views.push(stepper.view().clone());
    }
    views
}

#[test]
fn the_collector_changes_no_event_and_no_variable() {
    let program = model(false);
    for goal in GOALS {
        let query = program.goal(goal).unwrap();
        let [calm, stressed] = [false, true].map(|stress| {
            every_view(&mut Stepper::new(&query, &Options::new().stress_collector(stress)).unwrap(), Motion::Step)
        });
        assert_eq!(calm.len(), stressed.len(), "{goal}");
        for (calm, stressed) in calm.iter().zip(&stressed) {
            assert_eq!((&calm.event, &calm.calls, &calm.goal), (&stressed.event, &stressed.calls, &stressed.goal));
        }
    }
}

#[test]
fn each_step_back_shows_what_the_step_forward_showed() {
    let query = model(false).goal("queens 4 Qs").unwrap();
    let views = every_view(&mut Stepper::new(&query, &Options::new()).unwrap(), Motion::Step);
    assert!(views.len() > 100);
    // This one has looked at nothing on its way.
    let mut stepper = Stepper::new(&query, &Options::new()).unwrap();
    while stepper.view().event.kind != EventKind::End {
        stepper.go(Motion::Continue).unwrap();
    }
    for view in views.iter().rev() {
        assert_eq!(stepper.view(), view);
        stepper.go(Motion::Back).unwrap();
    }
    assert_eq!(every_view(&mut stepper, Motion::Step), views);
}

#[test]
fn steps_back_after_the_first_need_no_replay() {
    let mut stepper = Stepper::new(&model(false).expression("loop 0").unwrap(), &Options::new()).unwrap();
    stepper.begin(Motion::Continue);
    assert!(matches!(stepper.advance(5000).unwrap(), Arrival::Passing(_)));
    stepper.halt();
    stepper.go(Motion::Back).unwrap();
    let number = stepper.view().event.number;
    assert!(number > 1000);
    for back in 1..=20 {
        stepper.begin(Motion::Back);
        assert_eq!(stepper.advance(1).unwrap(), Arrival::Arrived);
        assert_eq!(stepper.view().event.number, number - back);
    }
}

#[test]
fn a_cancelled_move_leaves_the_stepper_where_it_set_out() {
    let cancel = toy::Cancel::new();
    let mut stepper = Stepper::new(&model(false).goal("fac 3 == X").unwrap(), &Options::new().cancel(&cancel)).unwrap();
    stepper.go(Motion::Step).unwrap();
    cancel.cancel();
    assert_eq!(stepper.go(Motion::Continue).unwrap_err().kind(), toy::ErrorKind::Cancelled);
    assert_eq!(stepper.view().event.text, "fac 3");
    cancel.reset();
    stepper.go(Motion::Continue).unwrap();
    assert_eq!(stepper.view().event.text, "X == 6");
}
