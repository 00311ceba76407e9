//! Each limit, at it and past it, on a thread with little stack.

use toy_frontend::limits::{ARITY, EXPONENT, GOAL_VARIABLES, LITERAL_SIZE, NESTING, SOURCE_SIZE, TYPE_SIZE};
use toy_frontend::{Compiled, Query, type_of};

use crate::{attempt, module, refusal, verified};

fn on_small_stack(text: String) -> Compiled {
    let thread = std::thread::Builder::new().stack_size(64 << 10);
    thread.spawn(move || attempt(&text, Query::None)).unwrap().join().unwrap()
}

#[track_caller]
fn exceeds(text: String, words: &str) {
    let messages = refusal(on_small_stack(text));
    assert!(messages[0].contains(words) && messages[0].contains("limit"), "{messages:?}");
}

#[track_caller]
fn holds_up_to(limit: usize, words: &str, program: impl Fn(usize) -> String) {
    verified(on_small_stack(program(limit)));
    exceeds(program(limit + 1), words);
}

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn source_size() {
    holds_up_to(SOURCE_SIZE, "too long", |size| "%".repeat(size));
}

#[test]
fn nesting() {
    let around =
        |open: &str, close: &str, levels: usize| format!("{}z{}", open.repeat(levels - 1), close.repeat(levels - 1));
    holds_up_to(NESTING, "nested", |levels| format!("data n = z | s n\nf = {}", around("s (", ")", levels)));
    holds_up_to(NESTING, "nested", |levels| format!("data n = z\nf = {}", around("(", ")", levels)));
    holds_up_to(NESTING, "nested", |levels| format!("f = {}[]", "1 : ".repeat(levels - 1)));
    exceeds(format!("f = {}1", "1 + ".repeat(NESTING)), "nested");
    exceeds(format!("f :: {}", "[".repeat(NESTING + 1)), "nested");
    exceeds(format!("f \"{}\" = 1", "a".repeat(NESTING + 1)), "nested");
}

#[test]
fn arity() {
    holds_up_to(ARITY, "arguments", |count| format!("f{} = 'a'", " _".repeat(count)));
    holds_up_to(ARITY, "arguments", |count| format!("data t = c{}", " int".repeat(count)));
    holds_up_to(ARITY, "arguments", |count| format!("f G = G{}", " 'a'".repeat(count)));
    holds_up_to(ARITY, "components", |count| format!("f = ({})", joined(count, ",", |_| "'a'".into())));
    holds_up_to(ARITY, "parameters", |count| format!("data t {} = c", joined(count, " ", |at| format!("A{at}"))));
    holds_up_to(ARITY - 1, "arguments", |count| format!("f X{} = X + X", " _".repeat(count - 1)));
}

#[test]
fn literals() {
    holds_up_to(LITERAL_SIZE, "number", |size| format!("f = {}1.5", "0".repeat(size - 3)));
    holds_up_to(EXPONENT as usize, "exponent", |power| format!("f = 1e-{power}"));
    exceeds("f = 1e99999999999999999999".into(), "exponent");
}

#[test]
fn type_size() {
    holds_up_to(TYPE_SIZE, "type", |size| format!("type t = {}int{}", "[".repeat(size - 1), "]".repeat(size - 1)));
    // Each of these squares the size at every line.
    exceeds(format!("f0 X = (X, X)\n{}", joined(40, "\n", |at| format!("f{} X = f{at} (f{at} X)", at + 1))), "type");
    exceeds(
        format!("type t0 A = (A, A)\n{}", joined(40, "\n", |at| format!("type t{} A = t{at} (t{at} A)", at + 1))),
        "type",
    );
    exceeds(format!("f X0 = X60 where {}", joined(60, "; ", |at| format!("X{} = (X{at}, X{at})", at + 1))), "type");
}

#[test]
fn goal_variables() {
    let list = |count| format!("[{}]", joined(count, ",", |at| format!("X{at}")));
    assert_eq!(type_of(&module(""), &list(GOAL_VARIABLES)).unwrap(), "[_A]");
    assert!(type_of(&module(""), &list(GOAL_VARIABLES + 1)).unwrap_err()[0].message.contains("too many variables"));
}

#[test]
fn a_list_of_a_million_items() {
    let module = verified(on_small_stack(format!("f = [{}]", joined(1_000_000, ",", |at| at.to_string()))));
    assert!(matches!(&module.constants[..], [toy_bytecode::Constant::List(items)] if items.len() == 1_000_000));
}

#[test]
fn many_rules_and_a_long_chain_of_calls() {
    verified(on_small_stack(joined(20_000, "\n", |at| format!("f {at} = {}", at + 1))));
    let ring = verified(on_small_stack(joined(10_000, "\n", |at| format!("f{at} X = f{} (X + 1)", (at + 1) % 10_000))));
    assert_eq!(ring.symbol(ring.find("f9999").unwrap()).hidden, 1);
}
