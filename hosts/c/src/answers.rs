//! Running a query, and reading its answers.

use std::ffi::{CString, c_char};
use std::ptr::null;
use std::sync::{Mutex, MutexGuard};

use toy::{Query, Value};

use crate::boundary::{Array, Buffer, Given, Out, Text, c_string, required, store, take_all};
use crate::errors::{DONE, OK, Outcome, Report, Status, making, misuse, reporting, status_of};
use crate::options::Options;
use crate::programs::Program;
use crate::values::take_parts;

/// Locked, so that use from a host function or a second thread is an error and does no harm.
struct Answers(Mutex<Search>);

struct Search {
    answers: toy::Answers,
    /// The one that is lent out.
    last: Option<Box<Answer>>,
}

struct Answer {
    whole: toy::Answer,
    bindings: Vec<(CString, Value)>,
    value: Option<Value>,
    pending: Vec<CString>,
}

#[repr(C)]
struct Input {
    name: Text,
    value: Given,
}

impl Answers {
    fn new(query: &Query, options: Option<&Options>) -> Self {
        let answers = query.answers_with(&options.map(Options::get).unwrap_or_default());
        Self(Mutex::new(Search { answers, last: None }))
    }

    fn search(&self) -> Outcome<MutexGuard<'_, Search>> {
        self.0.try_lock().map_err(|_| misuse("these answers are already being searched for"))
    }
}

impl Answer {
    fn new(whole: toy::Answer) -> Self {
        let bindings = whole.bindings().map(|(name, value)| (c_string(name), value)).collect();
        let pending = whole.pending().iter().map(|text| c_string(text)).collect();
        Self { bindings, value: whole.value(), pending, whole }
    }
}

#[unsafe(no_mangle)]
extern "C" fn toy_solve(
    query: Option<&Query>,
    inputs: Array<Input>,
    count: usize,
    options: Option<&Options>,
    answers: Out<Option<Box<Answers>>>,
    error: Report,
) -> Status {
    making(answers, error, || {
        let inputs = inputs.get(count)?;
        let values = take_all(inputs.iter().map(|input| &input.value))?;
        let names = inputs.iter().map(|input| input.name.get("name")).collect::<Outcome<Vec<_>>>()?;
        Ok(Answers::new(&required(query, "query")?.bind_all(names.into_iter().zip(&values))?, options))
    })
}

#[unsafe(no_mangle)]
extern "C" fn toy_call(
    program: Option<&Program>,
    function: Text,
    arguments: Array<Given>,
    count: usize,
    options: Option<&Options>,
    answers: Out<Option<Box<Answers>>>,
    error: Report,
) -> Status {
    making(answers, error, || {
        let arguments = take_parts(arguments, count)?;
        Ok(Answers::new(&required(program, "program")?.get().call(function.get("function")?, &arguments)?, options))
    })
}

#[unsafe(no_mangle)]
extern "C" fn toy_next(answers: Option<&Answers>, answer: Out<*const Answer>, error: Report) -> Status {
    reporting(error, || {
        let answer = required(answer, "answer")?.write(null());
        let mut search = required(answers, "answers")?.search()?;
        search.last = None;
        let Some(next) = search.answers.next() else { return Ok(DONE) };
        *answer = &raw const **search.last.insert(Box::new(Answer::new(next?)));
        Ok(OK)
    })
}

#[unsafe(no_mangle)]
extern "C" fn toy_answers_free(_: Option<Box<Answers>>) {}

#[unsafe(no_mangle)]
extern "C" fn toy_statistic(answers: Option<&Answers>, name: Text, count: Out<u64>) -> Status {
    status_of(|| {
        let statistics = required(answers, "answers")?.search()?.answers.statistics();
        let found = match name.get("name")? {
            "answers" => statistics.answers,
            "steps" => statistics.steps,
            "choices" => statistics.choices,
            "failures" => statistics.failures,
            "propagations" => statistics.propagations,
            "pivots" => statistics.pivots,
            "bridges" => statistics.bridges,
            "projections" => statistics.projections,
            "collections" => statistics.collections,
            "peak_memory" => statistics.peak_memory as u64,
            _ => return Err(misuse("unknown statistic")),
        };
        store(count, found)
    })
}

#[unsafe(no_mangle)]
extern "C" fn toy_answer_get(answer: Option<&Answer>, name: Text) -> Option<&Value> {
    let name = name.bytes()?;
    answer?.bindings.iter().find(|(known, _)| known.as_bytes() == name).map(|(_, value)| value)
}

#[unsafe(no_mangle)]
extern "C" fn toy_answer_name(answer: Option<&Answer>, index: usize) -> *const c_char {
    answer.and_then(|answer| answer.bindings.get(index)).map_or(null(), |(name, _)| name.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn toy_answer_value(answer: Option<&Answer>) -> Option<&Value> {
    answer?.value.as_ref()
}

#[unsafe(no_mangle)]
extern "C" fn toy_answer_pending(answer: Option<&Answer>, index: usize) -> *const c_char {
    answer.and_then(|answer| answer.pending.get(index)).map_or(null(), |text| text.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn toy_answer_show(answer: Option<&Answer>, buffer: Buffer, size: usize) -> usize {
    buffer.fill(size, &answer.map_or_else(String::new, |answer| answer.whole.to_string()))
}
