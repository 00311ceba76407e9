//! `toy run --threads` and `toy fzn -p`.

use std::fmt::Write;
use std::process::Command;

use crate::SEARCHES;

fn toy(arguments: &[&str]) -> (Option<i32>, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_toy")).args(arguments).output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn output_keeps_its_place_among_the_answers() {
    let action = "if idle 30 == (digit * 6 + digit > 30) then putStrLn [pick \"ab\"] else done";
    let alone = toy(&["run", SEARCHES, "-e", action, "--count"]);
    assert_eq!(alone, (Some(0), "a\nb\n".repeat(5) + "41\n"));
    assert_eq!(toy(&["run", SEARCHES, "-e", action, "--count", "--threads", "3", "--stress-splitting"]), alone);
}

#[test]
fn a_limit_on_answers_counts_those_that_were_printed() {
    let arguments =
        ["run", SEARCHES, "-g", "queens [] 7 _", "-n", "9", "--count", "--threads", "2", "--stress-splitting"];
    assert_eq!(toy(&arguments), (Some(0), "9\n".into()));
}

#[test]
fn flatzinc_prints_improvements_up_to_the_optimum() {
    const MARKS: usize = 8;
    let pairs = || (0..MARKS).flat_map(|high| (0..high).map(move |low| (low, high)));
    let mut model = String::from("var 0..0: m0;\n");
    (1..MARKS - 1).for_each(|mark| writeln!(model, "var 0..64: m{mark};").unwrap());
    writeln!(model, "var 0..64: m{} :: output_var;", MARKS - 1).unwrap();
    pairs().for_each(|(low, high)| writeln!(model, "var 1..64: d{low}{high};").unwrap());
    pairs().for_each(|(low, high)| writeln!(model, "constraint int_plus(m{low}, d{low}{high}, m{high});").unwrap());
    let distances = pairs().map(|(low, high)| format!("d{low}{high}")).collect::<Vec<_>>().join(",");
    writeln!(model, "constraint fzn_all_different_int([{distances}]);").unwrap();
    model += "solve :: int_search([m1,m2,m3,m4,m5,m6,m7], input_order, indomain_min, complete) minimize m7;\n";
    let file = tempfile::Builder::new().suffix(".fzn").tempfile().unwrap();
    std::fs::write(&file, model).unwrap();

    let (status, out) = toy(&["fzn", file.path().to_str().unwrap(), "-a", "-p", "3"]);
    let lengths = out.lines().filter_map(|line| line.strip_prefix("m7 = ")?.strip_suffix(';')?.parse().ok());
    let lengths: Vec<i32> = lengths.collect();
    assert!(lengths.is_sorted_by(|earlier, later| earlier > later), "{out}");
    assert_eq!((status, lengths.last(), out.lines().last()), (Some(0), Some(&34), Some("==========")));
}
