//! What the fuzz targets do with an input that was accepted. Any panic is a finding, also one that `toy` would catch.

use std::time::Duration;

use toy::{Options, Program};
use toy_bytecode::Module;

/// Verifies the module, as every load does.
pub fn load(module: &Module) -> toy::Result<Program> {
    Program::from_bytecode(&toy_bytecode::encode(module))
}

/// Runs the program's own goal for a moment, and shows its first answers. The input's length picks the options.
pub fn run(program: &Program, input: &[u8]) {
    let Some(query) = program.own_goal() else { return };
    let options = Options::new()
        .max_steps(1000)
        .max_memory(1 << 23)
        .timeout(Duration::from_secs(1))
        .stress_collector(input.len().is_multiple_of(4));
    for answer in query.answers_with(&options).take(3) {
        std::hint::black_box(match answer {
            Ok(answer) => answer.to_string() + &answer.to_json(),
            Err(error) => error.to_string(),
        });
    }
}

/// A module that verifies must come back from assembly as the same bytes.
pub fn check_round_trip(program: &Program) {
    let assembled = toy_assembler::assemble(&program.to_assembly()).expect("the disassembly assembles");
    assert!(toy_bytecode::encode(&assembled) == program.to_bytecode(), "assembly changed the module");
}
