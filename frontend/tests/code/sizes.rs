//! Large programs get code in proportion, and those past a limit get an error.

use super::{attempt, module};

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// The instructions of the whole program, and the most registers of one function.
fn size(text: &str) -> (usize, usize) {
    let module = module(text, true);
    let functions = || module.symbols.iter().filter_map(|symbol| symbol.function());
    (functions().map(|it| it.code.len()).sum(), functions().map(|it| it.registers()).max().unwrap())
}

#[test]
fn a_table_is_one_switch() {
    assert_eq!(size(&joined(20_000, "\n", |index| format!("f {index} = -{index}"))), (20_001, 1));
}

#[test]
fn ground_data_takes_no_code() {
    assert_eq!(size(&format!("f = [{}]", joined(20_000, ",", |index| format!("({index}, [-1], \"a\")")))), (1, 0));
}

#[test]
fn long_rules_need_few_registers() {
    assert_eq!(size(&format!("f \"{}\" = 1", "a".repeat(5000))), (10_002, 2));
    assert_eq!(size(&format!("f = [{}]", joined(20_000, ",", |_| "_".into()))), (40_001, 2));
    let conditions = joined(5000, ", ", |index| format!("X{} == [X{index} == []]", index + 1));
    assert_eq!(size(&format!("f X0 :- {conditions}")), (20_001, 2));
}

#[test]
fn inlining_and_specialising_are_bounded() {
    let doubling = joined(40, "\n", |index| format!("f{index} X = f{0} (f{0} X)", index + 1)) + "\nf40 X = not X";
    assert!(size(&doubling).0 < 4000);
    assert!(size("f G H X = if X then G X else f (G . H) (H . G) (H X) /\\ f (H . H) G X\ng = f not id").0 < 8000);
}

#[test]
fn a_lambda_may_share_only_so_many_variables() {
    let program = |count| format!("f = \\Y -> [Y, {0}] <== def [{0}]", joined(count, ",", |index| format!("X{index}")));
    module(&program(254), true);
    let refusal = attempt(&program(255), true);
    assert!(refusal.module.is_none());
    assert!(refusal.diagnostics[0].message.contains("the limit is 255"), "{}", refusal.diagnostics[0]);
}
