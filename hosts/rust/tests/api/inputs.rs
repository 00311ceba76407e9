//! Inputs and their types.

use toy::{Number, Query, Value};

use crate::{first, goal, refusal, texts};

const TYPES: &str = "data colour = red | green\ndata box A = box A [A]\nsame :: A -> A -> bool\nsame X Y :- X == Y";

fn typed(signature: &str) -> Query {
    goal(TYPES, &format!("Y == (X :: {signature})"))
}

#[test]
fn a_query_is_bound_afresh_each_time() {
    let query = goal("", "domain [X] Lo Hi, indomain X").bind("Lo", 2).unwrap();
    assert_eq!(texts(&query.bind("Hi", 3).unwrap()), ["X == 2", "X == 3"]);
    assert_eq!(texts(&query.bind("Hi", 1).unwrap()), [""; 0]);
    assert_eq!(refusal(query.bind("Lo", 1)), "`Lo` is already bound");
    assert_eq!(refusal(query.bind("Z", 1)), "the goal has no variable `Z`");
}

#[test]
fn text_is_never_read_as_source() {
    let hostile = "\", fail, X == \"";
    assert_eq!(first(&typed("string").bind("X", hostile).unwrap()).get("Y"), Some(hostile.into()));
}

#[test]
fn what_fits_beyond_the_obvious() {
    let cases: [(&str, Value, &str); 6] = [
        ("real", 3.into(), "3"),
        ("char", "é".into(), "'é'"),
        ("string", ["a", "b"].into(), "\"ab\""),
        ("[int]", (1, 2).into(), "[1, 2]"),
        ("box int", (1, [2]).into(), "box 1 [2]"),
        ("[int]", Value::constructor(":", [1.into(), [2].into()]), "[1, 2]"),
    ];
    for (signature, value, shown) in cases {
        assert_eq!(texts(&typed(signature).bind("X", value).unwrap()), [format!("Y == {shown}")]);
    }
}

#[test]
fn a_mismatch_is_named_with_its_place() {
    let constructor = |name: &str, arguments: Vec<Value>| Value::constructor(name, arguments);
    let cases: [(&str, Value, &str); 11] = [
        ("int", Value::Tuple(vec![1.into(); 256].into()), ": a tuple has at most 255 components"),
        ("int", 2.0.into(), ": expected `int`, found `2.0`"),
        ("real", f64::NAN.into(), ": `NaN` is not a finite number"),
        ("char", "ab".into(), ": expected `char`, found `\"ab\"`"),
        ("[(int, bool)]", [(1, 2)].into(), "[0][1]: expected `bool`, found `2`"),
        ("(int, box (box int))", (1, 2, 3).into(), ": expected `(int, box (box int))`, found `(1, 2, 3)`"),
        ("colour", constructor("blue", vec![]), ": unknown constructor `blue`"),
        ("colour", constructor("red", vec![1.into()]), ": `red` takes 0 arguments, not 1"),
        ("box int", constructor("red", vec![]), ": expected `box int`, found `red`"),
        ("box int", constructor("box", vec![1.into(), "a".into()]), "[1]: expected `[int]`, found `\"a\"`"),
        ("int -> int", Value::Expression("abs".into()), ": an expression cannot be passed in"),
    ];
    for (signature, value, reason) in cases {
        assert_eq!(refusal(typed(signature).bind("X", value)), format!("in the input X{reason}"));
    }
}

#[test]
fn type_variables_are_shared_by_the_inputs() {
    let query = goal(TYPES, "same X Y");
    let one = query.bind("X", [1]).unwrap();
    assert_eq!(texts(&one.bind("Y", [1]).unwrap()), ["yes"]);
    assert_eq!(texts(&one.bind("Y", [Number::fraction(1, 2).unwrap()]).unwrap()), [""; 0]);
    assert_eq!(refusal(one.bind("Y", [true])), "in the input Y[0]: expected a number, found `true`");
    let mixed = Value::from([Value::from('a'), 1.into()]);
    assert_eq!(refusal(query.bind("X", mixed)), "in the input X[1]: expected `char`, found `1`");
}

#[test]
fn an_undecided_number_takes_any_number() {
    let query = goal("", "Y == X + 1");
    assert_eq!(texts(&query.bind("X", 2).unwrap()), ["Y == 3"]);
    assert_eq!(texts(&query.bind("X", "0.1".parse::<Number>().unwrap()).unwrap()), ["Y == 1.1"]);
    assert_eq!(first(&query.bind("X", 0.5).unwrap()).get("Y"), Some(1.5.into()));
}

#[test]
fn variables_within_inputs() {
    let variables = |names: &[&str]| names.iter().copied().map(Value::variable).collect::<Value>();
    let query = goal("", "Xs == [1, 2, N]");
    assert_eq!(texts(&query.bind("Xs", variables(&["A", "N", "_"])).unwrap()), ["Xs == [1, 2, 2], N == 2, A == 1"]);
    assert_eq!(texts(&query.bind("Xs", variables(&["_A", "_A", "_"])).unwrap()), [""; 0]);
    let bound = query.bind("N", 1).unwrap();
    assert_eq!(
        refusal(bound.bind("Xs", variables(&["N"]))),
        "`N` is bound, so it cannot be a variable within an input"
    );
    assert!(refusal(query.bind("Xs", variables(&["x"]))).contains("`x` cannot name a variable"));
    assert_eq!(
        refusal(query.bind("Xs", variables(&["Xs"]))),
        "in the input Xs[0]: expected `real`, but `Xs` is `[real]`"
    );
    assert!(goal("", "Y == X").bind("X", variables(&["Y"])).is_err(), "no type contains itself");
}

#[test]
fn many_variables() {
    let names: Vec<String> = (0..40).map(|index| format!("V{index}")).collect();
    let query = goal("", &format!("Sum == foldl (+) 0 [{}]", names.join(", ")));
    let values: Vec<Value> = (0..40).map(Value::from).collect();
    assert_eq!(texts(&query.bind_all(names.iter().map(String::as_str).zip(&values)).unwrap()), ["Sum == 780"]);
}
