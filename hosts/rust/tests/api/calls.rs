//! Calls by name, on a program that came as bytecode.

use toy::{Compiler, Program, Value};

use crate::{first, refusal, texts};

const SOURCE: &str = r#"
app [] Ys = Ys
app [X | Xs] Ys = [X | app Xs Ys]
inside Lo Hi X :- Lo < X, X < Hi
whole :: int
whole = 7
doubles = map (\N -> 2 * N)
name :: string
name = ""
greet Who = putStr Who
"#;

fn program() -> Program {
    Program::from_bytecode(&Program::compile(SOURCE).unwrap().to_bytecode()).unwrap()
}

#[test]
fn forwards_and_backwards() {
    let program = program();
    assert_eq!(first(&program.call("app", &["ab".into(), "c".into()]).unwrap()).value(), Some("abc".into()));
    assert_eq!(first(&program.call("name", &[]).unwrap()).value(), Some("".into()));
    assert_eq!(texts(&program.call("whole", &[]).unwrap()), ["7"]);
    let open = program.call("app", &[Value::variable("Xs"), [1].into()]).unwrap();
    let shown: Vec<_> = open.answers().take(2).map(|answer| answer.unwrap().to_string()).collect();
    assert_eq!(shown, ["[1] <== Xs == []", "[_A, 1] <== Xs == [_A]"]);
    assert!(program.call("greet", &["you".into()]).unwrap().is_action());
}

#[test]
fn hidden_arguments_follow_the_types() {
    let program = program();
    let x = || Value::variable("X");
    let reals = first(&program.call("inside", &[0.into(), 2.into(), x()]).unwrap());
    assert_eq!(reals.pending(), ["X > 0", "X < 2"]);
    let program = Program::compile("data n = n int\npick _ Lo Hi X :- Lo < X, X < Hi").unwrap();
    let integer = Value::constructor("n", [x()]);
    assert_eq!(texts(&program.call("pick", &[integer, 0.into(), 2.into(), x()]).unwrap()), ["true <== X == 1"]);
}

#[test]
fn a_function_whose_rules_take_fewer_arguments_than_its_type() {
    assert_eq!(texts(&program().call("doubles", &[[1, 2].into()]).unwrap()), ["[2, 4]"]);
}

#[test]
fn variables_within_arguments_are_bound_by_name() {
    let unbound = || Value::from([Value::variable("K")]);
    assert_eq!(texts(&program().call("app", &[unbound(), unbound()]).unwrap()), ["[K, K]"]);
    let answer = first(&program().call("doubles", &[unbound()]).unwrap());
    assert_eq!(answer.value(), Some([Value::Expression("2 * K".into())].into()));
}

#[test]
fn refusals() {
    let program = program();
    assert_eq!(refusal(program.call("nope", &[])), "the program defines no function `nope`");
    assert_eq!(refusal(program.call("inside", &[1.into()])), "`inside` takes 3 arguments, not 1");
    assert_eq!(
        refusal(program.call("app", &["a".into(), [true].into()])),
        "in the call of `app`, at arguments[1][0]: expected `char`, found `true`"
    );
}

#[test]
fn a_goal_that_was_compiled_in_takes_inputs() {
    let bytecode = Compiler::new().goal("app Xs _ == Zs").text("app", SOURCE).unwrap().to_bytecode();
    let query = Program::from_bytecode(&bytecode).unwrap().own_goal().unwrap();
    assert_eq!(texts(&query.bind("Zs", [1]).unwrap()), ["Xs == []", "Xs == [1]"]);
}
