//! The text of a `.fzn`.

#![no_main]

use toy_frontend::flatzinc::{Settings, translate};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let settings = Settings { free_search: input.len().is_multiple_of(3), seed: 0 };
    match translate("input.fzn", &toy_frontend::decode_source(input), settings) {
        Ok(translation) => toy_fuzz::run(&toy_fuzz::load(&translation.module).expect("a model verifies"), input),
        Err(diagnostic) => drop(diagnostic.render(false)),
    }
});
