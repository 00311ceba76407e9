//! `toy debug` off a terminal.

use crate::{DEADLINE, MODEL, assert_in_order, squeezed, toy};

fn debug(file: &str, goal: &str, commands: &str) -> String {
    let run = toy(&["debug", file, "-g", goal], &commands.replace("; ", "\n"));
    assert_eq!((run.status, run.err.as_str()), (0, ""));
    run.out
}

#[test]
fn why_names_the_constraint_its_line_and_the_domains() {
    let out = debug(DEADLINE, "plan 9 Starts", "why; continue; why; lastfail; print Start; up; print Cut; calls");
    assert_in_order(
        &out,
        &[
            "nothing has failed yet",
            "end no answer",
            "Paint #< 5 cannot hold [deadline.toy:12]",
            "12 | Start #+ Length #< Next",
            "Paint in 7..9, last narrowed at deadline.toy:12",
            "SF fail",
            "Start = Paint in 7..9",
            "plan [deadline.toy:7]",
            "Cut in 0..2",
            "Length = 4",
            "> plan",
            "Deadline = 9",
        ],
    );
}

#[test]
fn why_explains_failures_that_no_solver_caused() {
    for (goal, reason) in [
        ("first 0 1 == Z", &["X > 0 is false [model.toy:20]", "X = 0"][..]),
        ("head [] == 1", &["no rule of head matches []"]),
        ("append [1] [] == [2]", &["1 == 2 is false"]),
        ("X == [1 | X]", &["X == [1 | X] needs an infinite term"]),
        ("distinct 3 3", &["3 /= 3 is false [model.toy:26]"]),
        ("X > 2.5, X < 1", &["X < 1 cannot hold", "X > 2.5"]),
    ] {
        assert_in_order(&debug(MODEL, goal, "fail; why"), &[&["fail"], reason].concat());
    }
}

#[test]
fn next_steps_over_calls_and_finish_out_of_one() {
    let out = debug(DEADLINE, "plan 12 Starts", "break before; continue; delete all; next; step; finish");
    assert_in_order(&out, &["call before Cut 3 Drill", "stopped at the breakpoint before", "deleted before"]);
    let lines = squeezed(&out);
    let wanted = ["call before Drill 2 Paint", "post Drill #+ 2 #< Paint", "call before Paint 4 12"];
    assert!(lines[lines.len() - 3..].iter().zip(wanted).all(|(line, wanted)| line.contains(wanted)), "{out}");
}

#[test]
fn breakpoints_on_lines_hold_in_both_directions() {
    let out = debug(MODEL, "fac 2 == X, append [1, 2] [3] == Ys", "break 2; c; p X; c; p X; c; reverse; p X; list");
    let stop = "stopped at the breakpoint 2";
    assert_in_order(
        &out,
        &[stop, "X = 1", stop, "X = 2", "answer X == 2, Ys == [1, 2, 3]", stop, "X = 2", "> 2 append"],
    );
}

#[test]
fn a_watch_stops_at_each_change_of_a_domain() {
    let out = debug(DEADLINE, "plan 12 Starts", "break before; c; delete before; watch Next; c; c; c");
    assert_in_order(&out, &["prune Drill in 4..12", "watch on Next", "prune Drill in 4..9", "prune Drill == 4"]);
}

#[test]
fn looking_evaluates_nothing() {
    let out = debug(MODEL, "append [1] [loop 0] == [2 | _]", "break 2; c; print Ys; calls; stores; c");
    assert_in_order(&out, &["Ys = [loop 0]", "end no answer"]);
}

#[test]
fn print_gives_the_constraints_on_a_free_variable() {
    let out = debug(MODEL, "triangle X Y", "break 29; c; step; print RY");
    assert!(out.ends_with("RY is free\n  Y #== RY  [model.toy:28]\n  RY >= 1.5  [model.toy:29]\n"), "{out}");
}

#[test]
fn the_stores_mark_what_the_last_step_changed() {
    let out = debug(MODEL, "Z /= [], triangle X Y", "break 29; c; step 2; step; stores");
    assert_in_order(
        &out,
        &[
            "prune Y in 2..sup",
            "M:",
            "X #== RX [model.toy:28]",
            "H:",
            "Z /= []",
            "FD:",
            "* Y in 2..sup",
            "R:",
            "RY >= 1.5",
        ],
    );
    assert_eq!(out.lines().filter(|line| line.starts_with('*')).count(), 1, "{out}");
}

#[test]
fn choices_and_the_trail_show_what_backtracking_would_do() {
    let out = debug(MODEL, "append Xs _ == [1], domain [X, Y] 1 3, indomain X", "answer; choices; trail");
    assert_in_order(&out, &["answer", "X #= 1", "Xs == []", "X was 1..3", "-- choice 2", "Xs := []", "-- choice 1"]);
}

#[test]
fn going_back_repeats_no_input_or_output() {
    let run = toy(&["debug", MODEL, "-e", "echo"], "continue\nAda\nrestart\ncontinue\n");
    assert_eq!((run.out.matches("name? ").count(), run.out.matches("hello Ada\n").count()), (1, 1), "{}", run.out);
    assert_eq!(squeezed(&run.out).iter().filter(|line| line.contains(" answer ")).count(), 2, "{}", run.out);

    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join("log");
    let action = format!("do {{ H <- openFile {file:?} appendMode; putStrFile H \"once\"; closeFile H }}");
    assert_eq!(toy(&["debug", MODEL, "-e", &action], "c\nrestart\nc\nc\nrestart\nc\nc\n").status, 0);
    assert_eq!(std::fs::read_to_string(file).unwrap(), "once");
}

#[test]
fn an_error_can_be_looked_at_and_left_backwards() {
    let run = toy(&["debug", MODEL, "-e", "loop 7", "--max-steps", "500"], "c\nprint N\nback\nstep\nstep\n");
    let limit = "error the step limit was reached";
    assert_in_order(&run.out, &[limit, "call loop 7", limit, limit]);
}

#[test]
fn bytecode_is_stepped_without_its_source() {
    let scratch = tempfile::tempdir().unwrap();
    let [source, module] = ["gone.toy", "gone.tbc"].map(|name| scratch.path().join(name).display().to_string());
    std::fs::write(&source, "swap (X, Y) = (Y, X)").unwrap();
    assert_eq!(toy(&["compile", &source, "--no-optimise"], "").status, 0);
    std::fs::remove_file(source).unwrap();
    let out = debug(&module, "swap (1, 2) == P", "break swap; c; stepi; stepi; list; code; print Y; backi; c");
    assert_in_order(
        &out,
        &["at switch r0", "no source", "> 1 r0 = build", "Y = 2", "at switch r0", "answer P == (2, 1)"],
    );
}

#[test]
fn bad_commands_are_reported_and_the_session_goes_on() {
    let commands =
        "frob\nbreak\nbreak nowhere\nbreak 3\nprint Nobody\nwatch x\ngoto x\ndelete y\ndown\nstep\nquit\nstep\n";
    let run = toy(&["debug", MODEL, "-g", "coin == X"], commands);
    assert_eq!((run.status, run.out.lines().count(), run.err.lines().count()), (2, 2, 9), "{}", run.err);
    assert_in_order(
        &run.err,
        &["unknown command `frob`", "usage: break PLACE", "no function `nowhere`", "no code at line 3"],
    );
}
