//! Times a small prepared query, from binding its input to reading its last answer as data:
//! `cargo run --release -p toy --example prepared`.

use std::time::Instant;

use toy::{Program, Query, Result, Value};

const ROUNDS: usize = 9;
const QUERIES: u32 = 10_000;

fn main() -> Result<()> {
    let program = Program::compile(
        "between Lo Hi X :- domain [X] Lo Hi, indomain X\n\
         double :: int -> int\n\
         double N = 2 * N",
    )?;
    let (function, constraint) = (program.goal("X == double N")?, program.goal("between 1 Hi X")?);
    time("X == double N", 6, || function.bind("N", 3))?;
    time("between 1 Hi X (3 answers)", 6, || constraint.bind("Hi", 3))?;
    time("call of double", 6, || program.call("double", &[Value::from(3)]))
}

fn time(title: &str, expected_sum: i64, query: impl Fn() -> Result<Query>) -> Result<()> {
    let mut times = Vec::new();
    for _ in 0..ROUNDS {
        let started = Instant::now();
        for _ in 0..QUERIES {
            let mut sum = 0;
            for answer in query()?.answers() {
                let answer = answer?;
                sum += answer.value().or_else(|| answer.get("X")).and_then(|value| value.as_i64()).unwrap_or(0);
            }
            assert_eq!(sum, expected_sum);
        }
        times.push(started.elapsed() / QUERIES);
    }
    times.sort();
    println!("{title:<28} median {:>9.2?}   best {:>9.2?}", times[ROUNDS / 2], times[0]);
    Ok(())
}
