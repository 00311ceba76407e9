//! `toy run`.

use std::time::Instant;

use toy::{Answers, Cancel};

use crate::Outcome;
use crate::arguments::Run;
use crate::output::Output;
use crate::report::{self, Status};

pub fn run(arguments: &Run) -> Outcome {
    let options = arguments.solving.options()?;
    let query = arguments.source.query()?;
    let (output, cancel) = (Output::new(), Cancel::new());
    cancel_on_signal(&cancel);
    let stop = cancel.clone();
    output.flush_in_background(move || stop.cancel());

    let started = Instant::now();
    let options =
        options.console(output.clone()).cancel(&cancel).count_only(arguments.count && arguments.limit.is_none());
    let mut answers = query.answers_with(&options);
    let outcome = print_answers(&mut answers, arguments, query.is_action(), &output);
    output.flush()?;
    if arguments.stats {
        report::statistics(&answers.statistics(), started.elapsed());
    }
    outcome
}

/// A run that does not heed the signal at once, as when it waits for input, is ended without more ado.
fn cancel_on_signal(cancel: &Cancel) {
    let cancel = cancel.clone();
    // Without a handler the signal still ends the process.
    let _ = ctrlc::set_handler(move || {
        cancel.cancel();
        std::thread::sleep(std::time::Duration::from_millis(500));
        std::process::exit(Status::Interrupted as i32);
    });
}

fn print_answers(answers: &mut Answers, arguments: &Run, is_action: bool, output: &Output) -> Outcome {
    let limit = arguments.limit.map_or(usize::MAX, |limit| limit as usize);
    for answer in answers.by_ref().take(limit) {
        match answer? {
            _ if arguments.count || is_action => {}
            answer if arguments.json => output.line(answer.to_json())?,
            answer => output.line(answer)?,
        }
    }
    let count = answers.statistics().answers;
    if arguments.count {
        output.line(count)?;
    } else if count == 0 && !arguments.json {
        output.line("no")?;
    }
    Ok(if count == 0 { Status::NoAnswer } else { Status::Done })
}
