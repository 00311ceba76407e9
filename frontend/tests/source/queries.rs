//! Goals, with the source and without it.

use toy_bytecode::{Goal, GoalKind, Module, TypeNode};
use toy_frontend::{Options, Query, Source, compile, compile_query, definitional_tree, library_names, type_of};

use crate::{PLAIN, attempt, module, refusal, verified};

fn goal(program: &str, query: Query) -> Goal {
    verified(attempt(program, query)).goal.unwrap()
}

#[test]
fn variables_come_in_the_order_of_the_text() {
    let goal = goal("", Query::Goal("B == A #+ W, _H == [_, \\L -> L], R > 0 where W = Z"));
    let names: Vec<&str> = goal.variables.iter().map(|variable| variable.name.as_str()).collect();
    assert_eq!(names, ["B", "A", "_H", "R", "Z"]);
    assert_eq!(goal.variables[0].signature, [TypeNode::Int]);
    assert_eq!(goal.variables[3].signature, [TypeNode::Real]);
}

#[test]
fn kinds() {
    assert_eq!(goal("", Query::Goal("true")).kind, GoalKind::Solve);
    assert_eq!(goal("", Query::Eval("1 + 1")).kind, GoalKind::Evaluate);
    assert_eq!(goal("main = putStr \"a\"", Query::Main).kind, GoalKind::Perform);
    assert_eq!(verified(attempt("f = 1", Query::Main)).goal, None);
    assert_eq!(refusal(attempt("", Query::Eval("1, 2"))), ["only one expression can be evaluated"]);
    assert_eq!(refusal(attempt("", Query::Goal(""))), ["expected an expression, found the end of the goal"]);
}

#[test]
fn an_answer_is_a_goal() {
    let answer =
        "X == 2/3, Y == -3, Z == 1e-3, F == (\\_A -> _A + 1), G == (1 +), L == [1, _B | _C], domain [D] (-2) 9";
    assert_eq!(goal("", Query::Goal(answer)).variables.len(), 9);
    let long: Vec<String> = (0..3000).map(|number| format!("_A{number} /= {number}")).collect();
    assert_eq!(goal("", Query::Goal(&long.join(",\n"))).variables.len(), 3000);
}

#[test]
fn a_module_takes_goal_after_goal_and_keeps_only_what_the_last_needs() {
    let original = module("data t = a | b\ntype ts = [t]\nsq X = X * X");
    let ask = |module: &Module, text| verified(compile_query(module, Query::Goal(text), &PLAIN));
    let first = ask(&original, "map (\\X -> sq X) [1..3] == L, labeling [ff] L");
    let second = ask(&first, "reverse ([a] :: ts) == L, labeling [down] [], map (\\X -> X) L == M");
    assert!(first.find("reverse").is_none() && second.find("reverse").is_some());
    let third = ask(&second, "sq 2 == X");
    assert_eq!(third.find("reverse"), None);
    assert_eq!(third.files.len(), first.files.len());
    assert_eq!(refusal(compile_query(&third, Query::Goal("sq a == X"), &PLAIN)), ["expected `number`, found `t`"]);
}

#[test]
fn a_module_keeps_the_programs_fixities_for_library_functions_too() {
    let mut module = module("infixl 90 `floorDiv`, `zip`\ninfixr 5 ?\nX ? _ = X");
    for _ in 0..2 {
        assert_eq!(type_of(&module, "\"a\" `zip` [true] `zip` \"b\"").unwrap(), "[((char, bool), char)]");
        assert_eq!(type_of(&module, "8 `floorDiv` 2 < 1 ? 'a' ? 2").unwrap(), "bool");
        module = verified(compile_query(&module, Query::Eval("1"), &PLAIN));
    }
}

#[test]
fn compiling_twice_gives_the_same_module() {
    let names = library_names();
    assert!(names.iter().any(|name| name == "foldr") && !names.iter().any(|name| name == "primSeq"));
    let text: String = names
        .iter()
        .enumerate()
        .map(|(number, name)| match name.starts_with(char::is_alphabetic) {
            true => format!("f{number} = {name}\n"),
            false => format!("f{number} = ({name})\n"),
        })
        .collect();
    let once = || verified(compile(Source::Text { name: "all.toy", text: &text }, Query::None, &Options::default()));
    assert_eq!(once(), once());
}

#[test]
fn trees_are_shown_for_functions_with_rules() {
    let tree = |name| definitional_tree(Source::Text { name: "t.toy", text: "data t = leaf\nsize leaf = 0" }, name);
    assert!(tree("size").unwrap().contains("leaf"));
    assert!(tree("(++)").unwrap().contains("[]"));
    assert_eq!(tree("leaf").unwrap_err()[0].message, "`leaf` is not defined by rules");
    assert!(tree("sise").unwrap_err()[0].to_string().contains("did you mean `size`?"));
}
