//! The top level, driven through a pipe.

use std::io::{BufRead, BufReader, Write};

use crate::toy_command::{Run, command, toy_with_input};

const PROGRAM: &str = "data nat = z | s nat\nadd z Y = Y\nadd (s X) Y = s (add X Y)\ncoin = 0 // 1 // 2\nloop = loop\n";

/// Runs in a folder that holds `nat.toy`.
fn session(arguments: &[&str], input: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("nat.toy"), PROGRAM).unwrap();
    std::fs::write(folder.path().join("bad.toy"), "f = g").unwrap();
    let mut child = command(arguments).current_dir(&folder).spawn().unwrap();
    // A session may end before it has read everything.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

fn printed(input: &str) -> String {
    let run = session(&["repl", "nat.toy"], input);
    assert_eq!((run.status, run.err.as_str()), (0, ""), "{run:?}");
    run.out
}

#[test]
fn plain_toy_starts_it_with_the_library() {
    let run = toy_with_input([""; 0], "\u{feff}X + 1 == 3.\r\n\n% a comment\n> reverse \"ab\"\n1 + 2\n1 > 2\n1 < 2");
    assert_eq!(run, Run { status: 0, out: "X == 2\n\"ba\"\n3\nno\nyes\n".into(), err: String::new() });
}

#[test]
fn answers_come_on_demand() {
    assert_eq!(printed("coin == X\ny\nn\n"), "X == 0\nX == 1\n");
    assert_eq!(printed("coin == X\n\n;\n"), "X == 0\nX == 1\nX == 2\n");
    assert_eq!(printed("> coin\na\n"), "0\n1\n2\n");
    assert_eq!(printed("coin == X, X < 2\na\n"), "X == 0\nX == 1\nno\n");
    assert_eq!(printed("1 // loop == X\nn\n"), "X == 1\n");
}

#[test]
fn a_line_that_is_no_reply_is_the_next_input() {
    assert_eq!(printed("coin == X\n> 7\ncoin == Y\n/quit\n> 8\n"), "X == 0\n7\nY == 0\n");
}

#[test]
fn a_reply_to_no_question_is_ignored() {
    assert_eq!(printed("add z z == X\ny\nn\n> 7\n"), "X == z\n7\n");
}

#[test]
fn actions_share_the_input_and_the_output() {
    assert_eq!(printed("> getLine >>= putStr . reverse\nabc\nputStrLn \"d\"\n> 1\n"), "cba\nd\n1\n");
}

#[test]
fn the_session_survives_every_kind_of_error() {
    let input =
        "addd z z == X\nlabeling [] [X]\nloop\n/lod nat\n/load missing\n/load bad\n/type\nf X = X\nquit\n> s z\n";
    let run = session(&["repl", "nat.toy", "--max-steps", "10000"], input);
    assert_eq!((run.status, run.out.as_str()), (0, "s z\n"));
    let mut rest = run.err.as_str();
    for words in
        ["`add`", "domain", "step", "`/load`", "missing.toy", "bad.toy:1:5", "/type EXPR", "in a file", "`/quit`"]
    {
        rest = rest.split_once(words).unwrap_or_else(|| panic!("no {words} in {}", run.err)).1;
    }
}

#[test]
fn a_script_does_not_go_on_without_its_program() {
    let run = session(&["repl", "bad.toy"], "> 1\n");
    assert_eq!((run.status, run.out.as_str()), (2, ""));
}

#[test]
fn files_are_loaded_compiled_and_reloaded() {
    let rewrite = |text| format!("> writeFile \"nat.toy\" \"coin = {text}\"\n");
    let input = format!(
        "/run(nat).\n> coin\n/compile(nat)\n{}> coin\n/reload\n> coin\n/load nat.tbc\n> add z z\n/load \"nat.toy\"\n> coin\n/ls\n",
        rewrite(5)
    );
    let run = session(&["repl"], &input);
    assert_eq!((run.out.as_str(), run.err.as_str()), ("0\n0\n5\nz\n5\nbad.toy\nnat.tbc\nnat.toy\n", ""));
}

#[test]
fn reload_follows_a_repair() {
    let run = session(&["repl"], "/load bad\n> writeFile \"bad.toy\" \"f = 1\"\n/cd ..\n/reload\n> f\n");
    assert_eq!(run.out, "1\n");
}

#[test]
fn types_are_shown() {
    assert_eq!(
        printed("/type(add)\n/type (++) \"a\"\n:t fst\n/type(z, 'a')\n"),
        "add :: nat -> nat -> nat\n(++) \"a\" :: [char] -> [char]\nfst :: (_A, _B) -> _A\n(z, 'a') :: (nat, char)\n"
    );
}

#[test]
fn a_tree_is_shown_only_from_the_source_that_was_loaded() {
    let tree = printed("/tree add\n");
    assert_eq!(tree, "add X1 X2\n  X1 is z: rule 1, line 2\n  X1 is s X3: rule 2, line 3\n");
    assert_eq!(session(&["repl"], "/tree(nat,add)\n").out, tree);
    let changed = session(&["repl", "nat.toy"], "> writeFile \"nat.toy\" \"add = 1\"\n/tree add\n");
    assert!(changed.out.is_empty() && changed.err.contains("has changed"), "{changed:?}");
}

#[test]
fn projections_are_switched() {
    let goal = "X #== R, R >= 2.5, R <= 3.5, fd_size X == 1\n";
    assert_eq!(printed(&format!("/noproj\n{goal}/proj\n{goal}")), "no\nX == 3, R == 3\n");
}

#[test]
fn statistics_follow_their_level() {
    let counts = |input| {
        let err = session(&["repl"], input).err;
        (err.matches("steps").count(), err.matches("time").count())
    };
    assert_eq!(counts("> 1\n/statistics\n> 2\n/statistics(0)\n> 3\n"), (2, 2));
    assert_eq!(counts("/statistics(1)\n> 1\n"), (0, 1));
}

#[test]
fn the_commands_of_the_original_are_accepted() {
    assert_eq!(printed("/cflpr\n/cflpfd\n/io_file\n/nocflpr\n/prop\n/noprop\n/cut\n/notot\n> z\n/q\n> z\n"), "z\n");
    assert!(printed("/help\n").contains("/reload"));
}

#[test]
#[cfg(unix)]
fn ctrl_c_stops_the_goal_alone() {
    let mut child = command(["repl"]).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    writeln!(input, "not_undef (putStrLn \"started\"), last [1..] == X").unwrap();
    assert_eq!(output.next().unwrap().unwrap(), "started");
    let signal = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    writeln!(input, "> 1 + 1").unwrap();
    assert_eq!(output.next().unwrap().unwrap(), "2");
    drop(input);
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr.as_slice()), (Some(0), &b"interrupted\n"[..]));
}
