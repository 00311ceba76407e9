//! The code that functions get, with and without the optimiser.

mod samples;
mod sizes;

use toy_bytecode::{Module, verify};
use toy_frontend::{Compiled, Options, Query, Source, compile};

fn attempt(text: &str, optimise: bool) -> Compiled {
    compile(Source::Text { name: "test.toy", text }, Query::None, &Options { optimise })
}

#[track_caller]
fn module(text: &str, optimise: bool) -> Module {
    let compiled = attempt(text, optimise);
    let Some(module) = compiled.module else { panic!("{}", compiled.diagnostics[0]) };
    verify(module).unwrap().into_inner()
}
