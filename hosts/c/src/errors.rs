//! Status codes and `toy_error`.

use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null;

use toy::ErrorKind;

use crate::boundary::{Out, c_string, required};

pub type Status = c_int;

pub const OK: Status = 0;
pub const DONE: Status = 1;
pub const MISUSE: Status = -1;
const VALUE_ERROR: Status = -5;
const INTERNAL_ERROR: Status = -13;

pub struct Failure {
    status: Status,
    text: CString,
    place: Option<(CString, u32, u32)>,
}

pub type Outcome<T = ()> = Result<T, Failure>;

/// The `toy_error **` that a function takes last.
pub type Report<'a> = Out<'a, Option<Box<Failure>>>;

impl Failure {
    fn new(status: Status, message: &str) -> Self {
        Self { status, text: c_string(&format!("error: {message}")), place: None }
    }
}

pub fn misuse(message: impl AsRef<str>) -> Failure {
    Failure::new(MISUSE, message.as_ref())
}

pub fn wrong_kind() -> Failure {
    Failure::new(VALUE_ERROR, "the value is of another kind")
}

impl From<toy::Error> for Failure {
    fn from(error: toy::Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Usage => MISUSE,
            ErrorKind::File => -2,
            ErrorKind::Compile => -3,
            ErrorKind::Bytecode => -4,
            ErrorKind::Value => VALUE_ERROR,
            ErrorKind::Runtime => -6,
            ErrorKind::Host => -7,
            ErrorKind::TimeLimit => -8,
            ErrorKind::StepLimit => -9,
            ErrorKind::MemoryLimit => -10,
            ErrorKind::SizeLimit => -11,
            ErrorKind::Cancelled => -12,
            _ => INTERNAL_ERROR,
        };
        let place = error.diagnostics().first().and_then(toy::Diagnostic::place);
        let place = place.map(|(file, line, column)| (c_string(file), line, column));
        Self { status, text: c_string(&error.to_string()), place }
    }
}

/// Runs the body of a function that gives a status.
pub fn reporting(error: Report, work: impl FnOnce() -> Outcome<Status>) -> Status {
    let outcome = catch_unwind(AssertUnwindSafe(work));
    let (status, failure) = match outcome.unwrap_or_else(|_| Err(Failure::new(INTERNAL_ERROR, "internal error"))) {
        Ok(status) => (status, None),
        Err(failure) => (failure.status, Some(Box::new(failure))),
    };
    if let Some(error) = error {
        error.write(failure);
    }
    status
}

pub fn status_of(work: impl FnOnce() -> Outcome) -> Status {
    reporting(None, || work().map(|()| OK))
}

/// Runs the body of a function that makes a handle.
pub fn making<T>(handle: Out<Option<Box<T>>>, error: Report, make: impl FnOnce() -> Outcome<T>) -> Status {
    let handle = handle.map(|handle| handle.write(None));
    reporting(error, || {
        // It runs in any case, since it may have values to take over.
        let made = make()?;
        *required(handle, "the place for the result")? = Some(Box::new(made));
        Ok(OK)
    })
}

#[unsafe(no_mangle)]
extern "C" fn toy_error_text(error: Option<&Failure>) -> *const c_char {
    error.map_or(null(), |error| error.text.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn toy_error_place(error: Option<&Failure>, line: Out<u32>, column: Out<u32>) -> *const c_char {
    let place = error.and_then(|error| error.place.as_ref());
    let numbers = place.map_or([0, 0], |&(_, line, column)| [line, column]);
    for (out, number) in [line, column].into_iter().zip(numbers) {
        if let Some(out) = out {
            out.write(number);
        }
    }
    place.map_or(null(), |(file, ..)| file.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn toy_error_free(_: Option<Box<Failure>>) {}
