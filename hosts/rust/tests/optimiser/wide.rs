//! Rules with more variables than registers should hold, as generators write them.

use crate::{answers, both_give};

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn variables(count: usize) -> String {
    joined(count, ", ", |at| format!("X{at}"))
}

#[test]
fn a_rule_has_more_free_variables_than_there_are_registers() {
    const COUNT: usize = 66_000;
    let all = variables(COUNT);
    let program = format!("ends (X0, X40000) :- [{all}] == [1 .. {COUNT}], last [{all}] == {COUNT}");
    assert_eq!(answers_of(&program, "ends P"), ["P == (1, 40001)"]);
}

fn answers_of(program: &str, goal: &str) -> Vec<String> {
    let query = toy::Compiler::new().goal(goal).text("test.toy", program).unwrap().own_goal().unwrap();
    query.answers().map(|answer| answer.unwrap().to_string()).collect()
}

#[test]
fn definitions_stay_lazy_and_shared() {
    let definitions = joined(900, "; ", |at| format!("X{at} = {}", ["0 // 1", "head []", "7"][at % 3]));
    let program = format!("f = (length [{}], X0 + X0 + X2, X897) where {definitions}", variables(900));
    let expected = ["P == (900, 7, 0)", "P == (900, 7, 1)", "P == (900, 9, 0)", "P == (900, 9, 1)"];
    both_give(&program, "f == P", &expected.map(Ok));
}

#[test]
fn each_branch_finds_the_variables() {
    let all = variables(700);
    let others = joined(700, ", ", |at| format!("Y{at}"));
    let program = format!(
        "f B [{all}] = (if B then X3 else X600) + X5 <== if B then [{others}] == [{all}] else [{others}] /= []\n\
         f _ [{all}] = X699 - head [{all}] <== true"
    );
    let expected = ["B == true, N == 10", "B == false, N == 607", "N == 699"];
    let found = answers(&program, "f B [1 .. 700] == N", true);
    assert_eq!(found, answers(&program, "f B [1 .. 700] == N", false));
    assert!(expected.iter().all(|answer| found.contains(&Ok(answer.to_string()))), "{found:?}");
}

#[test]
fn a_goal_has_thousands_of_variables() {
    let goal = format!("_X0 == 0, {}, N == _X9000", joined(9000, ", ", |at| format!("_X{} == _X{at} + 2", at + 1)));
    assert_eq!(answers_of("", &goal), ["N == 18000"]);
}
