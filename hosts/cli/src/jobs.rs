//! `toy jobs`, which is hidden: runs and times the jobs of a search one by one, for `benches/parallel`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::{Duration, Instant};

use toy::{Options, Progress, Worker};

use crate::Outcome;
use crate::arguments::Source;
use crate::output::Output;
use crate::report::Status;

/// Prints a line for each job: the line of the job that made it or 0, its seconds, and its bytes.
///
/// Reports are merged in the order in which they would come if every job began at once, so no job has a bound that it
/// could not have had on a cluster.
pub fn run(source: &Source, workers: usize) -> Outcome {
    let (mut answers, jobs) = source.query()?.split(&Options::new().count_only(true), workers);
    let (worker, output) = (Worker::new(jobs.program())?, Output::new());
    let (mut running, mut count, mut parent, mut now) = (BinaryHeap::new(), 0, 0, Duration::ZERO);
    while !matches!(answers.advance(if running.is_empty() { 1 << 16 } else { 0 })?, Progress::Done) {
        while let Some(job) = jobs.take() {
            let started = Instant::now();
            let report = worker.run(&job)?;
            let took = started.elapsed();
            count += 1;
            output.line(format_args!("{parent} {} {}", took.as_secs_f64(), job.len()))?;
            running.push(Reverse((now + took, count, report)));
        }
        if let Some(Reverse((end, number, report))) = running.pop() {
            (now, parent) = (end, number);
            jobs.merge(&report)?;
        }
    }
    output.flush()?;
    Ok(Status::Done)
}
