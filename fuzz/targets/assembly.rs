//! The text of a `.tasm`.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Ok(module) = toy_assembler::assemble(&toy_frontend::decode_source(input)) {
        let program = toy_fuzz::load(&module).expect("what assembles verifies");
        toy_fuzz::check_round_trip(&program);
        toy_fuzz::run(&program, input);
    }
});
