//! `toy run`.

use std::time::Instant;

use toy::{Answer, Answers, Cancel, Progress, Statistics};

use crate::Outcome;
use crate::arguments::Run;
use crate::output::Output;
use crate::progress::ProgressLine;
use crate::report::{self, Status};
use crate::stopping::{self, Deadline};
use crate::trace::{self, Tracer};

/// How many steps are taken between two looks at the clock.
const STEPS_OF_A_SLICE: u64 = 1 << 18;

/// Where answers come from.
pub trait Search {
    fn next_answer(&mut self, progress: &ProgressLine) -> Outcome<Option<Answer>>;

    fn statistics(&self) -> Statistics;

    /// Called once, however the search ended.
    fn finish(&mut self) -> Outcome<()> {
        Ok(())
    }
}

impl Search for Answers {
    fn next_answer(&mut self, progress: &ProgressLine) -> Outcome<Option<Answer>> {
        loop {
            match self.advance(STEPS_OF_A_SLICE)? {
                Progress::Answer(answer) => return Ok(Some(answer)),
                Progress::Searching => progress.update(|| Answers::statistics(self)),
                _ => return Ok(None),
            }
        }
    }

    fn statistics(&self) -> Statistics {
        Answers::statistics(self)
    }
}

pub fn run(arguments: &Run) -> Outcome {
    let options = arguments.solving.options()?;
    let is_watched = arguments.trace || arguments.tree.is_some();
    let query = if is_watched { trace::as_written(&arguments.source) } else { arguments.source.query() }?;
    let (output, cancel) = (Output::new(), Cancel::new());
    stopping::cancel_on_signal(&cancel);
    let stop = cancel.clone();
    output.flush_in_background(move || stop.cancel());

    let started = Instant::now();
    let progress = ProgressLine::new(output.clone(), !arguments.trace);
    let options =
        options.console(progress.clone()).cancel(&cancel).count_only(arguments.count && arguments.limit.is_none());
    let mut search: Box<dyn Search> = match is_watched {
        true => Box::new(Tracer::new(&query, &options, arguments, output.clone())?),
        false => Box::new(query.answers_with(&options)),
    };
    let deadline = arguments.solving.timeout.map(|timeout| Deadline::after(timeout, output.clone()));
    let outcome = print_answers(&mut *search, arguments, query.is_action(), &progress);
    drop(deadline);
    progress.clear();
    let finished = search.finish();
    output.flush()?;
    if arguments.stats {
        report::statistics(&search.statistics(), started.elapsed());
    }
    outcome.and_then(|status| finished.map(|()| status))
}

fn print_answers(search: &mut dyn Search, arguments: &Run, is_action: bool, progress: &ProgressLine) -> Outcome {
    for _ in 0..arguments.limit.unwrap_or(u64::MAX) {
        match search.next_answer(progress)? {
            None => break,
            Some(_) if arguments.count || is_action => {}
            Some(answer) if arguments.json => progress.line(answer.to_json())?,
            Some(answer) => progress.line(answer.to_string())?,
        }
        progress.update(|| search.statistics());
    }
    let count = search.statistics().answers;
    if arguments.count {
        progress.line(count)?;
    } else if count == 0 && !arguments.json {
        progress.line("no")?;
    }
    Ok(if count == 0 { Status::NoAnswer } else { Status::Done })
}
