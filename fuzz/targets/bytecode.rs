//! A `.tbc`. Its header is mended, or hardly any mutation would get past the checksum.

#![no_main]

use toy::Program;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut file = input.to_vec();
    if let Some((header, body)) = file.split_at_mut_checked(24) {
        header[12..20].copy_from_slice(&(body.len() as u64).to_le_bytes());
        header[20..].copy_from_slice(&toy_bytecode::checksum(body).to_le_bytes());
    }
    if let Ok(program) = Program::from_bytecode(&file) {
        toy_fuzz::check_round_trip(&program);
        toy_fuzz::run(&program, input);
        // A new goal is compiled against the module's own account of its types.
        if let Ok(query) = program.goal("main == X") {
            query.answers_with(&toy::Options::new().max_steps(100).max_memory(1 << 23)).next();
        }
    }
});
