//! Counts the instructions that the release build takes for one job of each kind. `check` runs this.

use std::fmt::Write;

use iai_callgrind::{Command, Stdio, binary_benchmark, binary_benchmark_group, main};

fn toy(arguments: &[&str]) -> Command {
    let program = std::env::var("TOY").expect("TOY names the command to measure");
    Command::new(program).args(arguments).stdout(Stdio::Null).build()
}

#[binary_benchmark]
#[bench::calls("machine/tak.toy", "tak 22 14 7 == R")]
#[bench::suspensions("machine/nrev.toy", "rounds 4 0 == R")]
#[bench::backtracking("machine/place.toy", "place (range 1 8) [] == R")]
#[bench::collection("machine/tree.toy", "nodes (fill 20000 1 leaf) == R")]
#[bench::propagation("fd/golomb.toy", "golomb 8 Len")]
#[bench::pivoting("real/transport.toy", "cheapest 20 == R")]
#[bench::cooperation("mixed/strip.toy", "strip 10000 P")]
fn solve(file: &str, goal: &str) -> Command {
    toy(&["run", &format!("{}/../{file}", env!("CARGO_MANIFEST_DIR")), "--goal", goal, "--count"])
}

const LARGE_SOURCE: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/large.toy");
const LARGE_MODULE: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/large.tbc");

/// A program of a thousand lines, as source and as bytecode.
fn write_large_program() {
    let mut source = String::from("step0 Xs = Xs\n");
    for index in 1..=500 {
        let previous = index - 1;
        writeln!(source, "step{index} [] = [{index}]").unwrap();
        writeln!(source, "step{index} [X|Xs] = if X > {index} then [X + 1 | step{previous} Xs] else step{index} Xs")
            .unwrap();
    }
    std::fs::write(LARGE_SOURCE, source).unwrap();
    let status = std::process::Command::new(std::env::var("TOY").unwrap()).args(["compile", LARGE_SOURCE]).status();
    assert!(status.unwrap().success());
}

#[binary_benchmark(setup = write_large_program())]
#[bench::compiling(LARGE_SOURCE)]
#[bench::loading(LARGE_MODULE)]
fn prepare(file: &str) -> Command {
    toy(&["check", file])
}

binary_benchmark_group!(name = counts; benchmarks = solve, prepare);
main!(binary_benchmark_groups = counts);
