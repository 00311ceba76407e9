//! The stepper off a terminal: a command a line on standard input, and plain text on standard output.

use std::io::{self, IsTerminal};

use toy::stepper::{Arrival, EventKind, Stepper};
use toy::{Cancel, Options, Query};

use super::command::{self, Pane};
use super::session::{Reply, Row, STORES, Session, located};
use crate::output::Output;
use crate::report::{self, Status};
use crate::{Outcome, input, stopping, text, trace};

/// How many lines of source or bytecode are listed on each side of the current one.
const CONTEXT: usize = 5;

pub fn run(query: &Query, options: Options) -> Outcome {
    let (output, cancel) = (Output::new(), Cancel::new());
    stopping::cancel_on_signal(&cancel);
    let mut session = Session::new(Stepper::new(query, &options.console(output.clone()).cancel(&cancel))?);
    output.line(trace::line(&session.view().event))?;
    let outcome = converse(&mut session, &output);
    output.flush()?;
    outcome
}

fn converse(session: &mut Session, output: &Output) -> Outcome {
    let mut status = Status::Done;
    loop {
        output.flush()?;
        if io::stdin().is_terminal() {
            eprint!("(toy) ");
        }
        let line = input::command()?;
        if line.is_empty() {
            return Ok(status);
        }
        if line.trim().is_empty() || line.trim_start().starts_with('%') {
            continue;
        }
        let lines = match command::parse(&line).and_then(|(command, argument)| session.obey(command, argument)) {
            Ok(Reply::Move(motion, times)) => {
                for _ in 0..times {
                    let before = session.stepper.view().clone();
                    session.set_out(motion);
                    let arrival = session.stepper.advance(u64::MAX)?;
                    output.line(trace::line(&session.view().event))?;
                    session.remark(&arrival).iter().try_for_each(|line| output.line(text::harmless(line)))?;
                    let is_stuck = std::sync::Arc::ptr_eq(&before, session.stepper.view());
                    if is_stuck || arrival != Arrival::Arrived || session.view().event.kind == EventKind::End {
                        break;
                    }
                }
                continue;
            }
            Ok(Reply::Say(lines)) => lines,
            Ok(Reply::Show(panes)) => panes.into_iter().flat_map(|pane| listing(session, pane)).collect(),
            Ok(Reply::Help) => command::help(false),
            Ok(Reply::Quit) => return Ok(status),
            Err(message) => {
                output.flush()?;
                report::note(&text::harmless(&format!("error: {message}")));
                status = Status::BadInput;
                continue;
            }
        };
        lines.iter().try_for_each(|line| output.line(text::harmless(line)))?;
    }
}

fn listing(session: &Session, pane: Pane) -> Vec<String> {
    let rows = session.rows(pane);
    let around = rows.iter().position(|row| row.is_current && row.number.is_some());
    let (skipped, taken) =
        around.map_or((0, usize::MAX), |at| (at.saturating_sub(CONTEXT), at.min(CONTEXT) + 1 + CONTEXT));
    let lines = rows.iter().skip(skipped).take(taken).map(line);
    match STORES.iter().find(|store| store.1 == pane) {
        Some((name, _)) if rows.is_empty() => vec![format!("{name}: empty")],
        Some((name, _)) => [format!("{name}:")].into_iter().chain(lines).collect(),
        None if rows.is_empty() && pane == Pane::Source => vec!["no source".into()],
        None if rows.is_empty() => vec!["none".into()],
        None => lines.collect(),
    }
}

fn line(row: &Row) -> String {
    let mark = match row {
        Row { is_current: true, .. } => '>',
        Row { is_changed: true, .. } => '*',
        _ => ' ',
    };
    let number = row.number.map(|number| format!("{number:>3}  ")).unwrap_or_default();
    format!("{mark} {number}{}", located(&row.text, row.location.as_ref())).trim_end().into()
}
