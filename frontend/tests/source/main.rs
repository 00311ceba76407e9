//! From source to module: syntax, names, types, files, messages and limits.

mod diagnostics;
mod files;
mod limits;
mod queries;
mod syntax;
mod traps;
mod types;

use toy_bytecode::{Definition, Module};
use toy_frontend::{Compiled, Diagnostic, Options, Query, Source, compile};

const PLAIN: Options = Options { optimise: false };

fn attempt(text: &str, query: Query) -> Compiled {
    compile(Source::Text { name: "test.toy", text }, query, &PLAIN)
}

fn rendered(diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n\n")
}

#[track_caller]
fn verified(compiled: Compiled) -> Module {
    let Some(module) = compiled.module else { panic!("{}", rendered(&compiled.diagnostics)) };
    toy_bytecode::verify(module).unwrap().into_inner()
}

#[track_caller]
fn module(text: &str) -> Module {
    verified(attempt(text, Query::None))
}

/// The messages of a compilation that must fail.
#[track_caller]
fn refusal(compiled: Compiled) -> Vec<String> {
    assert!(compiled.module.is_none(), "it compiled");
    compiled.diagnostics.into_iter().map(|diagnostic| diagnostic.message).collect()
}

#[track_caller]
fn errors(text: &str) -> Vec<String> {
    refusal(attempt(text, Query::None))
}

/// The module without what tells how its source was written.
fn meaning(mut module: Module) -> Module {
    module.files.clear();
    for symbol in &mut module.symbols {
        if let Definition::Function(function) = &mut symbol.definition {
            function.places.clear();
            function.locals.clear();
        }
    }
    module
}
