//! Options, output and exit statuses.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;

use serde_json::json;
use tempfile::TempDir;

use crate::toy_command::{Run, command, toy, toy_with_input};

struct Folder(TempDir);

impl Folder {
    fn with(name: &str, contents: impl AsRef<[u8]>) -> (Self, String) {
        let folder = Self(tempfile::Builder::new().prefix("with spaces ").tempdir().unwrap());
        std::fs::write(folder.path(name), contents).unwrap();
        let path = folder.path(name);
        (folder, path)
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }
}

fn run(source: &str, arguments: &[&str]) -> Run {
    let (_folder, file) = Folder::with("program.toy", source);
    toy([&["run", &file], arguments].concat())
}

fn printed(run: Run) -> String {
    assert_eq!((run.status, run.err.as_str()), (0, ""), "{run:?}");
    run.out
}

fn statistic(run: &Run, name: &str) -> u64 {
    run.err.lines().find_map(|line| line.strip_prefix(name)?.trim().parse().ok()).unwrap()
}

#[test]
fn main_is_evaluated_when_there_is_no_goal() {
    assert_eq!(printed(run("main = [1, 2] ++ [3]", &[])), "[1, 2, 3]\n");
    assert_eq!(printed(run("main = putStrLn \"hi\"", &[])), "hi\n");
    let missing = run("other = 1", &[]);
    assert!(missing.status == 2 && missing.err.contains("no `main`"), "{missing:?}");
}

#[test]
fn an_expression_shows_each_value_with_its_conditions() {
    assert_eq!(printed(run("f 0 = 'a'\nf 1 = 'b'", &["-e", "f X"])), "'a' <== X == 0\n'b' <== X == 1\n");
    assert_eq!(printed(run("", &["-e", "-2 / 3", "--decimals", "3"])), "-0.667\n");
}

#[test]
fn a_limit_on_answers_looks_for_no_more() {
    let source = "f = 1\nf = 2\nf = loop\nloop = loop";
    assert_eq!(printed(run(source, &["-e", "f", "-n", "2"])), "1\n2\n");
    assert_eq!(printed(run(source, &["-e", "f", "-n", "2", "--count"])), "2\n");
}

#[test]
fn json_keeps_numbers_exact_and_text_as_text() {
    let goal =
        r#"A == 2 ^ 70, B == (1 / 3, sqrt 2, 'x'), C == ["a\"\n", []], D == [leaf, node [1|T]], T /= [], E == (1 +)"#;
    let out = printed(run("data tree = leaf | node [int]", &["-g", goal, "--json"]));
    assert!(out.contains("\"A\":1180591620717411303424,"), "{out}");
    let answer: serde_json::Value = serde_json::from_str(&out).unwrap();
    let bindings = &answer["bindings"];
    assert_eq!(bindings["B"], json!({"tuple": [{"numerator": 1, "denominator": 3}, 2f64.sqrt(), {"char": "x"}]}));
    assert_eq!(bindings["C"], json!(["a\"\n", []]));
    let node = json!({"constructor": "node", "arguments": [{"items": [1], "tail": {"variable": "T"}}]});
    assert_eq!(bindings["D"], json!([{"constructor": "leaf", "arguments": []}, node]));
    assert_eq!(bindings["E"], json!({"expression": "(1 +)"}));
    assert_eq!(answer["pending"], json!(["T /= []"]));
}

#[test]
fn goal_2_on_a_huge_grid_makes_no_choice() {
    let goal = "bothIn (triangle (500000000, 500000000.5) 2 1) (square 1000000000) P";
    for mode in ["posted", "live"] {
        let run = toy(["run", "examples/regions.toy", "-g", goal, "--projections", mode, "--stats"]);
        assert_eq!(run.out, "P == (500000000, 500000000)\n");
        assert_eq!(statistic(&run, "choices"), 0);
    }
}

#[test]
fn a_run_time_error_points_into_the_source() {
    let run = run("pick X :- true,\n    labeling [] [X]", &["-g", "pick Y"]);
    assert!(run.status == 3 && run.err.contains("program.toy:2:5") && run.err.contains("^^^"), "{run:?}");
}

#[test]
fn programs_read_the_console_and_use_files() {
    let (folder, file) =
        Folder::with("copy.toy", "copy Path = do { L <- getLine; writeFile Path L; T <- readFile Path; putStr T }");
    let action = format!("copy {:?}", folder.path("out.txt"));
    assert_eq!(printed(toy_with_input(["run", &file, "-e", &action], "año €\nrest")), "año €");
    assert_eq!(std::fs::read_to_string(folder.path("out.txt")).unwrap(), "año €");
}

#[test]
fn an_answer_is_flushed_while_the_search_goes_on() {
    let (_folder, file) = Folder::with("slow.toy", "main = 1 // loop\nloop = loop");
    let mut child = command(["run", &file, "--timeout", "60"]).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert_eq!((line.as_str(), child.try_wait().unwrap()), ("1\n", None));
    if cfg!(unix) {
        std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(130));
    } else {
        child.kill().and_then(|()| child.wait()).unwrap();
    }
}

#[test]
fn a_time_limit_holds_while_printing_and_while_waiting_for_input() {
    let (_folder, file) = Folder::with("empty.toy", "");
    for expression in ["[] // take 200 (repeat (3 ^ 1000000))", "putStrLn \"[]\" >> getLine"] {
        let mut child = command(["run", &file, "-e", expression, "--timeout", "1"]).spawn().unwrap();
        let _still_open = child.stdin.take();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(4), "[]\n".len()), "{expression}");
        assert!(String::from_utf8(output.stderr).unwrap().contains("time limit"));
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let (_folder, file) = Folder::with("many.toy", "from N = N // from (N + 1)");
    let mut child = command(["run", &file, "-e", "from 0", "--timeout", "60"]).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn compiling_twice_gives_the_same_bytes_and_a_failure_spares_the_old_file() {
    let (folder, bad) = Folder::with("bad.toy", "f = g");
    let compile = |source: &str| {
        (toy(["compile", source, "-o", &folder.path("a.tbc")]).status, std::fs::read(folder.path("a.tbc")).unwrap())
    };
    let first = compile("examples/regions.toy");
    assert_eq!(first.0, 0);
    assert_eq!(compile("examples/regions.toy"), first);
    assert_eq!(compile(&bad), (2, first.1));
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 2);
    assert_eq!(toy(["compile", &bad, "-o", &bad]).status, 2);
}

#[test]
fn damaged_bytecode_is_refused_with_the_reason() {
    let good = toy::Program::compile("main = 1").unwrap().to_bytecode();
    let changed = |index: usize| [&good[..index], &[good[index] + 1], &good[index + 1..]].concat();
    let damaged = [
        (good[..good.len() - 1].to_vec(), "truncated"),
        (changed(9), "newer"),
        (changed(30), "checksum"),
        (b"main = 1".to_vec(), "not a toy"),
    ];
    for (bytes, reason) in damaged {
        let (_folder, file) = Folder::with("a.tbc", bytes);
        for verb in ["run", "check", "disasm"] {
            let run = toy([verb, &file]);
            assert!(run.status == 2 && run.err.contains(reason), "{run:?}");
        }
    }
}

#[test]
fn wrong_usage_is_status_2() {
    for arguments in [
        &["-n", "0"][..],
        &["--max-memory", "lots"],
        &["--timeout", "-1"],
        &["--tolerance", "x"],
        &["-g", "true", "-e", "1"],
    ] {
        assert_eq!(run("main = 1", arguments).status, 2, "{arguments:?}");
    }
    assert_eq!(toy(["run", "missing.toy"]).status, 2);
}

#[test]
fn no_example_gets_a_warning() {
    for file in crate::toy_command::files_under(&crate::toy_command::root().join("examples"), "toy") {
        printed(toy(["check".as_ref(), file.as_os_str()]));
    }
}

#[test]
fn the_assembly_example_runs() {
    assert_eq!(printed(toy(["run", "examples/queens.tasm", "--count"])), "4\n");
}

/// These files are never regenerated: every later release must run them as they are.
#[test]
fn golden_files_of_format_1_run() {
    let golden = |name: &str| PathBuf::from("tests/golden/format1").join(name).display().to_string();
    let expected = |name: &str| std::fs::read_to_string(crate::toy_command::root().join(golden(name))).unwrap();
    for file in ["tour.tbc", "tour.tasm"] {
        assert_eq!(printed(toy(["run", &golden(file)])), expected("tour.out"));
        assert_eq!(
            printed(toy(["run", &golden(file), "-g", "add X (s z) == s (s z), length \"ab\" == N", "-n", "1"])),
            "X == s z, N == 2\n"
        );
    }
}
