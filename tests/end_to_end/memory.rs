//! `--max-memory` against what the operating system counts.

use std::io::{BufRead, BufReader, Write};

use crate::toy_command::command;

const PROGRAM: &str = "
digit = X <== domain [X] 0 100000000, indomain X
starts N = Xs <== hasLength Xs N, domain Xs 0 (10 * N)
each V Xs = map (\\_ -> V) Xs
apart Xs :- serialized Xs (each 3 Xs), apart Xs
within Xs :- cumulative Xs (each 3 Xs) (each 2 Xs) 3, within Xs
";

const LIMIT_KB: u64 = 32 * 1024;

/// Asks the top level, because it outlives the goal and so can be asked for its peak.
fn peak_kb(goal: &str, complaint: &str) -> u64 {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("program.toy");
    std::fs::write(&file, PROGRAM).unwrap();
    let limit = format!("{LIMIT_KB}K");
    let mut child = command(["repl", file.to_str().unwrap(), "--max-memory", &limit]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    writeln!(input, "{goal}").unwrap();
    let error = BufReader::new(child.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
    assert!(error.contains(complaint), "{goal}: {error}");
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    drop(input);
    child.wait().unwrap();
    status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn the_real_peak_is_at_most_a_quarter_above_the_limit() {
    let idle = peak_kb("labeling [] [digit, X]", "bound");
    for goal in ["length (collect digit) > 0", "apart (starts 1000)", "within (starts 1000)"] {
        let peak = peak_kb(goal, "memory");
        assert!(peak <= idle + LIMIT_KB + LIMIT_KB / 4, "{goal}: {peak} kB, and {idle} kB when idle");
    }
}
