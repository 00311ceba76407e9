//! Programs, their host functions and their goals.

use std::sync::{PoisonError, RwLock};

use toy::{HostResult, Query, Value};

use crate::boundary::{Array, Data, Out, Text, required};
use crate::errors::{DONE, OK, Outcome, Report, Status, making, misuse, reporting};

/// Locked, since `toy_define` changes it.
pub struct Program(RwLock<toy::Program>);

impl Program {
    fn new(program: toy::Program) -> Self {
        Self(RwLock::new(program))
    }

    pub fn get(&self) -> toy::Program {
        self.0.read().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

#[cfg(feature = "compiler")]
mod compiler {
    use super::{Outcome, Query};

    pub fn program(source: &str) -> Outcome<toy::Program> {
        Ok(toy::Program::compile(source)?)
    }

    pub fn goal(program: &toy::Program, goal: &str) -> Outcome<Query> {
        Ok(program.goal(goal)?)
    }
}

#[cfg(not(feature = "compiler"))]
mod compiler {
    use super::{Outcome, Query, misuse};

    const ABSENT: &str = "this library was built without the compiler";

    pub fn program(_: &str) -> Outcome<toy::Program> {
        Err(misuse(ABSENT))
    }

    pub fn goal(_: &toy::Program, _: &str) -> Outcome<Query> {
        Err(misuse(ABSENT))
    }
}

#[unsafe(no_mangle)]
extern "C" fn toy_compile(source: Text, program: Out<Option<Box<Program>>>, error: Report) -> Status {
    making(program, error, || compiler::program(source.get("source")?).map(Program::new))
}

#[unsafe(no_mangle)]
extern "C" fn toy_load(path: Text, program: Out<Option<Box<Program>>>, error: Report) -> Status {
    making(program, error, || Ok(Program::new(toy::Program::load(path.get("path")?)?)))
}

#[unsafe(no_mangle)]
extern "C" fn toy_load_bytecode(
    bytes: Array<u8>,
    size: usize,
    program: Out<Option<Box<Program>>>,
    error: Report,
) -> Status {
    making(program, error, || Ok(Program::new(toy::Program::from_bytecode(bytes.get(size)?)?)))
}

#[unsafe(no_mangle)]
extern "C" fn toy_program_free(_: Option<Box<Program>>) {}

type Function = extern "C" fn(Data, *const &Value, usize, &mut Option<Box<Value>>) -> Status;

#[unsafe(no_mangle)]
extern "C" fn toy_define(
    program: Option<&Program>,
    name: Text,
    function: Option<Function>,
    data: Data,
    error: Report,
) -> Status {
    reporting(error, || {
        let function = required(function, "function")?;
        let mut program = required(program, "program")?.0.write().unwrap_or_else(PoisonError::into_inner);
        program.define(name.get("name")?, move |arguments| call_back(function, data, arguments))?;
        Ok(OK)
    })
}

fn call_back(function: Function, data: Data, arguments: &[Value]) -> HostResult {
    let (arguments, mut result) = (Vec::from_iter(arguments), None);
    match (function(data, arguments.as_ptr(), arguments.len(), &mut result), result.map(|result| *result)) {
        (OK, None) => Err("it returned TOY_OK with no result".into()),
        (OK, result) => Ok(result),
        (DONE, _) => Ok(None),
        (_, Some(Value::Text(message))) => Err(message.into()),
        (status, _) => Err(format!("it returned {status}").into()),
    }
}

#[unsafe(no_mangle)]
extern "C" fn toy_goal(program: Option<&Program>, goal: Text, query: Out<Option<Box<Query>>>, error: Report) -> Status {
    making(query, error, || {
        let program = required(program, "program")?.get();
        match goal.bytes() {
            Some(_) => compiler::goal(&program, goal.get("goal")?),
            None => program.own_goal().ok_or_else(|| misuse("no goal was compiled into the program")),
        }
    })
}

#[unsafe(no_mangle)]
extern "C" fn toy_query_free(_: Option<Box<Query>>) {}
