//! The embedding API, used as a host uses it.

#![cfg(feature = "compiler")]

mod calls;
mod conversion;
mod functions;
mod inputs;
mod leaks;
mod running;
mod values;

use toy::{Answer, Error, Program, Query, Result};

fn goal(source: &str, goal: &str) -> Query {
    Program::compile(source).unwrap().goal(goal).unwrap()
}

fn first(query: &Query) -> Answer {
    query.answers().next().expect("an answer").unwrap()
}

fn texts(query: &Query) -> Vec<String> {
    query.answers().map(|answer| answer.unwrap().to_string()).collect()
}

fn failure(query: &Query) -> Error {
    query.answers().find_map(Result::err).expect("an error")
}

fn message(error: &Error) -> &str {
    error.diagnostics()[0].message()
}

fn refusal<T: std::fmt::Debug>(result: Result<T>) -> String {
    message(&result.unwrap_err()).into()
}
