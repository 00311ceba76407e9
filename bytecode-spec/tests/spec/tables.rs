//! Makes the tables of SPEC.md from those of the crate. `TOY_UPDATE_SPEC=1` writes them into it.

use toy_bytecode::labeling::{Setting, ValueChoice, VariableChoice};
use toy_bytecode::{Argument, Computed, INSTRUCTIONS, Primitive, limits};

use crate::{SPEC, between};

fn table<const COLUMNS: usize>(heading: [&str; COLUMNS], rows: impl Iterator<Item = [String; COLUMNS]>) -> String {
    let rows: String = rows.map(|row| format!("| {} |\n", row.join(" | "))).collect();
    format!("| {} |\n{}|\n{rows}", heading.join(" | "), "|---".repeat(COLUMNS))
}

fn instructions() -> String {
    let rows = INSTRUCTIONS.iter().enumerate().map(|(opcode, info)| {
        let operands: Vec<_> = info.operands.iter().map(|(name, kind)| format!("{name}: {kind:?}")).collect();
        let goes_on = if info.continues { "yes" } else { "no" };
        [opcode.to_string(), format!("`{}`", info.name), operands.join(", "), goes_on.into(), info.meaning.into()]
    });
    table(["Opcode", "Name", "Operands", "Goes on", "Meaning"], rows)
}

fn primitives() -> String {
    let word = |argument: &Argument| format!("{argument:?}").to_lowercase();
    let rows = Primitive::ALL.iter().map(|it| {
        let arguments: Vec<_> = it.arguments().iter().map(word).collect();
        let cheap = if it.is_cheap() { "yes" } else { "" };
        [format!("`{}`", it.name()), it.arity().to_string(), arguments.join(" "), cheap.into(), it.meaning().into()]
    });
    table(["Name", "Arity", "Arguments", "Cheap", "Meaning"], rows)
}

macro_rules! codes {
    ($heading:literal, $codes:ty) => {
        table(["Code", $heading], <$codes>::ALL.iter().map(|it| [it.code().to_string(), it.meaning().into()]))
    };
}

fn limits() -> String {
    let rows = [
        ("L1", "Symbols", limits::SYMBOLS),
        ("L2", "Arguments of any data or call, and the arity of any symbol without code", limits::ARGUMENTS),
        ("L3", "Instructions in the module", limits::INSTRUCTIONS),
        ("L4", "Instructions times registers, summed over the functions", limits::INSTRUCTIONS_TIMES_REGISTERS),
    ];
    table(["Rule", "Of", "At most"], rows.iter().map(|&(rule, of, most)| [rule.into(), of.into(), most.to_string()]))
}

#[test]
fn the_tables_are_current() {
    let mut current = SPEC.to_owned();
    let tables = [
        ("instructions", instructions()),
        ("primitives", primitives()),
        ("variable choices", codes!("Variable choice", VariableChoice)),
        ("value choices", codes!("Value choice", ValueChoice)),
        ("settings", codes!("Setting `(Code, X)`", Setting)),
        ("limits", limits()),
    ];
    for (name, table) in tables {
        let (start, end) = (format!("<!-- begin {name} -->\n"), format!("<!-- end {name} -->"));
        current = current.replace(&format!("{start}{}{end}", between(&start, &end)), &format!("{start}{table}{end}"));
    }
    if std::env::var_os("TOY_UPDATE_SPEC").is_some() {
        std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/SPEC.md"), current).unwrap();
    } else {
        assert!(current == SPEC, "SPEC.md is stale: run `TOY_UPDATE_SPEC=1 cargo test -p toy-bytecode`");
    }
}

/// Files import primitives by name and arity, so those of a release can never change.
#[test]
fn no_released_primitive_is_lost() {
    let released: Vec<_> = include_str!("../golden/primitives.txt").lines().collect();
    assert!(!released.is_empty());
    for line in released {
        let (name, arity) = line.split_once(' ').unwrap();
        assert_eq!(Primitive::named(name).map(Primitive::arity), Some(arity.parse().unwrap()), "{name}");
    }
}

#[test]
fn exactly_the_cheap_primitives_have_values_on_integers() {
    for primitive in Primitive::ALL {
        assert_eq!(primitive.on_integers(7, 2).is_some(), primitive.is_cheap(), "{primitive:?}");
    }
}

#[test]
fn cheap_arithmetic_rounds_as_its_meanings_say() {
    use Primitive::*;
    let values = |left, right| {
        [Quotient, Remainder, FloorQuotient, FloorRemainder].map(|it| match it.on_integers(left, right)? {
            Computed::Integer(value) => Some(value),
            Computed::Truth(_) => panic!("{it:?} is no comparison"),
        })
    };
    assert_eq!(values(-7, 2), [-3, -1, -4, 1].map(Some));
    assert_eq!(values(7, -2), [-3, 1, -4, -1].map(Some));
    assert_eq!(values(-6, -2), [3, 0, 3, 0].map(Some));
    assert_eq!(values(7, 0), [None; 4]);
    assert_eq!(values(i64::MIN, -1), [None; 4]);
}
