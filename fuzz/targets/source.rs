//! TOY source. Its last line that begins with `%?` is the goal.

#![no_main]

use toy::Compiler;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let text = toy_frontend::decode_source(input);
    let compiler = match text.lines().rev().find_map(|line| line.strip_prefix("%?")) {
        Some(goal) => Compiler::new().goal(goal),
        None => Compiler::new(),
    };
    match compiler.optimise(!input.len().is_multiple_of(3)).text("input.toy", &text) {
        Ok(program) => toy_fuzz::run(&program, input),
        Err(error) => assert!(!error.diagnostics()[0].message().starts_with("the module does not verify"), "{error}"),
    }
});
