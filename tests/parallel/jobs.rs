//! `Query::split`. Jobs run in an order that a seed decides.

use toy::{Answer, ErrorKind, Options, Progress, Query, Result, Worker};

use crate::{GOALS, eager, noting, program, texts};

/// Gives the items and the number of jobs. Some jobs are run twice.
fn solve(query: &Query, options: &Options, seed: u64) -> (Vec<Result<Answer>>, usize) {
    let (mut answers, jobs) = query.split(options, 8);
    let (worker, mut random) = (Worker::new(jobs.program()).unwrap(), fastrand::Rng::with_seed(seed));
    let (mut items, mut taken, mut count) = (Vec::new(), Vec::new(), 0);
    loop {
        match answers.advance(if taken.is_empty() { u64::MAX } else { 0 }) {
            Ok(Progress::Answer(answer)) => items.push(Ok(answer)),
            Ok(Progress::Done) => return (items, count),
            Ok(_) => {}
            Err(error) => items.push(Err(error)),
        }
        taken.extend(std::iter::from_fn(|| jobs.take()).inspect(|_| count += 1));
        if let Some(index) = random.choice(0..taken.len()) {
            jobs.merge(&worker.run(&taken[index]).unwrap()).unwrap();
            if random.u8(..8) > 0 {
                taken.swap_remove(index);
            }
        }
    }
}

#[test]
fn reports_may_come_in_any_order_and_twice() {
    let (program, mut were_split) = (program(), 0);
    for (seed, &(goal, _)) in (0..).zip(GOALS) {
        let query = program.goal(goal).unwrap();
        let (items, jobs) = solve(&query, &eager(), seed);
        assert_eq!(texts(items), texts(query.answers()), "{goal}");
        were_split += usize::from(jobs > 2);
    }
    assert!(were_split >= GOALS.len() - 3, "{were_split}");
}

#[test]
fn counts_add_up() {
    let program = program();
    for &(goal, count) in &GOALS[..8] {
        let (mut answers, jobs) = program.goal(goal).unwrap().split(&eager().count_only(true), 1000);
        let worker = Worker::new(jobs.program()).unwrap();
        while !matches!(answers.advance(1000).unwrap(), Progress::Done) {
            while let Some(job) = jobs.take() {
                jobs.merge(&worker.run(&job).unwrap()).unwrap();
            }
        }
        assert_eq!(answers.statistics().answers as usize, count, "{goal}");
    }
}

#[test]
fn an_optimisation_is_split_and_the_rest_of_the_goal_runs_once() {
    let (query, notes) = noting("golomb [ff] 6 _Ms, note (last _Ms)");
    let (items, jobs) = solve(&query, &eager(), 1);
    assert_eq!(texts(items), ["yes"]);
    assert_eq!(*notes.lock().unwrap(), [17]);
    assert!(jobs > 10, "{jobs}");
}

#[test]
fn short_branches_and_costly_decisions_are_split_in_good_time() {
    for goal in ["pick (take 40 (iterate (+ 1) 0)) == X, idle 12000", "golomb [] 8 Ms"] {
        let (items, jobs) = solve(&program().goal(goal).unwrap(), &Options::new(), 1);
        assert!(items.iter().all(Result::is_ok) && jobs >= 2, "{goal}");
    }
}

#[test]
fn nothing_is_split_within_a_fence_or_after_an_effect() {
    for goal in ["_L == collect (permutation [1, 2, 3, 4])", "fails (queens [] 3 _)", "note 1, queens [] 5 Qs"] {
        let (items, jobs) = solve(&noting(goal).0, &eager(), 1);
        assert!(!items.is_empty() && items.iter().all(Result::is_ok), "{goal}");
        assert_eq!(jobs, 0, "{goal}");
    }
}

#[test]
fn the_end_waits_for_every_report() {
    let (mut answers, jobs) = program().goal("queens [] 6 _Qs, false").unwrap().split(&eager(), 2);
    let worker = Worker::new(jobs.program()).unwrap();
    let late = std::iter::repeat_with(|| answers.advance(10).map(|_| jobs.take()).unwrap()).flatten().next().unwrap();
    let mut finish = || {
        while let Some(job) = jobs.take() {
            jobs.merge(&worker.run(&job).unwrap()).unwrap();
        }
        (0..3).map(|_| answers.advance(0).unwrap()).last().unwrap()
    };
    assert!(matches!(finish(), Progress::Searching));
    jobs.merge(&worker.run(&late).unwrap()).unwrap();
    assert!(matches!(finish(), Progress::Done));
}

#[test]
fn foreign_and_damaged_bytes_are_refused() {
    let first_job = |goal| {
        let (mut answers, jobs) = program().goal(goal).unwrap().split(&eager(), 2);
        let job = std::iter::repeat_with(|| answers.advance(10).map(|_| jobs.take()).unwrap()).flatten().next();
        (Worker::new(jobs.program()).unwrap(), jobs, job.unwrap())
    };
    let ((worker, jobs, job), (other_worker, other_jobs, _)) = (first_job("queens [] 6 Q"), first_job("queens [] 7 Q"));
    let report = worker.run(&job).unwrap();
    let mut flipped = job.clone();
    flipped[job.len() / 2] ^= 1;
    let refusals = [
        (other_worker.run(&job).unwrap_err(), "another program"),
        (other_jobs.merge(&report).unwrap_err(), "another search"),
        (worker.run(&flipped).unwrap_err(), "damaged"),
        (worker.run(&report).unwrap_err(), "damaged"),
        (jobs.merge(&report[1..]).unwrap_err(), "damaged"),
        (jobs.merge(&[]).unwrap_err(), "damaged"),
    ];
    for (error, reason) in refusals {
        assert!(error.kind() == ErrorKind::Usage && error.to_string().contains(reason), "{error:?}");
    }
}
