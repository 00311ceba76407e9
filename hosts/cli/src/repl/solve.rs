//! Runs a goal, and gives its answers on demand.

use std::time::{Duration, Instant};

use toy::{Answers, Compiler, Query};

use super::Session;
use super::command::Command;
use super::input::Reply;
use crate::Outcome;
use crate::report::{self, Failure};

impl Session {
    /// What is no condition, such as `1 + 2`, is evaluated.
    pub(super) fn solve(&mut self, goal: &str) -> Outcome<()> {
        let query = self.program.goal(goal).or_else(|error| self.program.expression(goal).map_err(|_| error));
        match query {
            Ok(query) => self.answer(&query),
            Err(error) => Err(misplaced(goal).map_or(error.into(), Failure::Usage)),
        }
    }

    pub(super) fn evaluate(&mut self, expression: &str) -> Outcome<()> {
        self.answer(&self.program.expression(expression)?)
    }

    fn answer(&mut self, query: &Query) -> Outcome<()> {
        report::warnings(query.warnings());
        let (mut answers, mut time) = (query.answers_with(&self.options), Duration::ZERO);
        let outcome = self.give_answers(&mut answers, query.is_action(), &mut time);
        self.input.ignore_spare_replies();
        self.screen.end_line()?;
        let was_interrupted = matches!(outcome, Err(Failure::Toy(_))) && self.interrupt.token().is_cancelled();
        if was_interrupted {
            // On a terminal it takes the place of the echoed `^C`.
            report::note(if self.input.is_terminal() { "\rinterrupted" } else { "interrupted" });
        }
        self.last_work = Some((answers.statistics(), time));
        self.report_work();
        if was_interrupted { Ok(()) } else { outcome }
    }

    /// `time` leaves out the waits for a reply.
    fn give_answers(&mut self, answers: &mut Answers, is_action: bool, time: &mut Duration) -> Outcome<()> {
        let mut reply = Reply::Next;
        while reply != Reply::Stop {
            let started = Instant::now();
            let has_more = self.interrupt.during(|| self.search(answers, reply, is_action));
            *time += started.elapsed();
            if !has_more? {
                break;
            }
            self.screen.end_line()?;
            reply = self.input.ask_for_more()?;
        }
        Ok(())
    }

    /// Prints one answer or all of them, and tells whether more may follow.
    fn search(&self, answers: &mut Answers, reply: Reply, is_action: bool) -> Outcome<bool> {
        while let Some(answer) = answers.next().transpose()? {
            if !is_action {
                self.screen.line(answer)?;
            }
            // After the last answer the search still runs to its end, where it closes the program's files.
            if answers.size_hint().1 == Some(0) {
                return Ok(answers.next().transpose()?.is_some());
            }
            if reply == Reply::Next {
                return Ok(true);
            }
        }
        self.screen.line("no")?;
        Ok(false)
    }
}

/// Explains input that is right in some other place.
fn misplaced(text: &str) -> Option<String> {
    if text.len() > 2 && Command::named(text).is_some() {
        return Some(format!("commands begin with a slash: `/{text}`"));
    }
    let is_declaration = Compiler::new().optimise(false).text("input", text).is_ok();
    is_declaration.then(|| {
        "a declaration belongs in a file: write it there, then `/load FILE`; in a goal, equality is `==`".into()
    })
}
