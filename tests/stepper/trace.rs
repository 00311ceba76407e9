//! `toy run --trace` and `--tree`.

use crate::{MODEL, Run, assert_in_order, toy};

#[test]
fn goal_2_takes_the_steps_of_the_paper() {
    let goal = "bothIn (triangle (2, 2.5) 2 1) (square 4) (X,Y)";
    let run = toy(&["run", "tests/cases/first/regions.toy", "-g", goal, "--trace", "--projections", "posted"], "");
    assert_eq!((run.status, run.out.as_str()), (0, "X == 2, Y == 2\n"));
    assert_in_order(
        &run.err,
        &[
            "DF call bothIn",
            "SC(i) bridge X #== RX",
            "SC(i) bridge Y #== RY",
            "DF call triangle",
            "SC(iv) post RY >= 1.5",
            "PP project Y #>= 2",
            "FS prune X == 2",
            "RX == 2",
            "DF call labeling [] [2, 2]",
            "answer X == 2, Y == 2",
        ],
    );
    assert!(!run.err.contains("choose"), "no labeling is needed:\n{}", run.err);
}

#[test]
fn narrowing_suspension_and_waking_are_traced() {
    let run = toy(&["run", MODEL, "-g", "Xs /= [], append Xs [] == [coin]", "--trace", "-n", "1"], "");
    assert_in_order(
        &run.err,
        &[
            "SC(ii) suspend Xs /= []",
            "SP narrow Xs == []",
            "HS wake [] /= []",
            "SF fail",
            "SP narrow Xs == [",
            "DF choose coin, line 4",
            "answer Xs == [0]",
        ],
    );
}

#[test]
fn a_constraint_names_the_variable_that_it_defines() {
    let run = toy(&["run", MODEL, "-g", "domain [X, Y] 2 5, X #* Y #= 25", "--trace"], "");
    assert_in_order(&run.err, &["post [X, Y] in 2..5", "post _1 == X * Y", "prune _1 in 4..25", "X == 5, Y == 5"]);
}

fn tree(arguments: &[&str]) -> (Run, String) {
    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join("tree.svg");
    let run = toy(&[&["run", MODEL, "--tree", file.to_str().unwrap()], arguments].concat(), "");
    (run, std::fs::read_to_string(file).unwrap())
}

fn count(svg: &str, class: &str) -> usize {
    svg.matches(&format!("<g class=\"{class}")).count()
}

#[test]
fn the_tree_has_a_leaf_for_each_answer_and_failure() {
    let (run, svg) = tree(&["-g", "coin + coin == 1"]);
    assert_eq!(run.out, "yes\nyes\n");
    assert_eq!(["branch", "answer", "failure", "folded"].map(|class| count(&svg, class)), [7, 2, 2, 0]);
    assert!(svg.contains(">6 branches, 2 answers, 2 failures<"), "{svg}");
}

#[test]
fn a_large_tree_is_folded_and_still_counts_everything() {
    let (run, svg) = tree(&["-g", "Xs == fresh 13, domain Xs 0 1, labeling [] Xs", "--count"]);
    assert_eq!(run.out, "8192\n");
    assert!(svg.contains(">16382 branches, 8192 answers, 0 failures<"));
    let folded = svg.split("\">(").skip(1).map(|rest| rest.split(' ').nth(2).unwrap());
    assert_eq!(folded.map(|answers| answers.parse::<u64>().unwrap()).sum::<u64>(), 8192);
    assert!((50..=100).contains(&count(&svg, "folded")));
}

#[test]
fn a_search_that_is_cut_short_is_drawn_as_far_as_it_got() {
    let (run, svg) = tree(&["-g", "append Xs _ == Ys", "--max-steps", "200", "--count"]);
    assert_eq!(run.status, 4);
    assert!(svg.contains("the search was stopped before its end") && count(&svg, "answer") > 3, "{svg}");
}

#[test]
fn strings_stay_text() {
    let (run, svg) = tree(&["-g", "X == \"</text><script>&\u{1}\u{9b}2J\"", "--trace"]);
    assert!(svg.contains("&lt;/text&gt;&lt;script&gt;&amp;\\u{1}\\u{9b}2J") && !svg.contains("<script"), "{svg}");
    assert!(!(svg + &run.err).contains(['\u{1}', '\u{9b}']));
}

#[test]
fn a_tree_that_cannot_be_written_is_refused_before_the_search() {
    for (path, reason) in [(MODEL, "it is the program"), ("tests", "it is a folder"), ("no/tree.svg", "no such folder")]
    {
        let run = toy(&["run", MODEL, "-g", "true", "--tree", path], "");
        assert!(run.status == 2 && run.out.is_empty() && run.err.contains(reason), "{}", run.err);
    }
}
