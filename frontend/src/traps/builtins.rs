//! The library's functions whose rules are not followed: the primitives, and those that the traps are about.

use toy_bytecode::SymbolId;

use super::effects::{Effects, Outcome, Trap, pure};
use super::values::{Scalar, Shape, Value, Values};
use crate::source::Span;

/// `#/\` is not among them: where it must hold, so must both its sides.
fn is_connective(name: &str) -> bool {
    matches!(name, "#\\/" | "#=>" | "#<=>" | "fd_not" | "reify")
}

fn is_division(name: &str) -> bool {
    matches!(name, "#/" | "#&" | "/" | "div" | "mod" | "floorDiv" | "floorMod")
}

/// Given the names of the library's functions that a program mentions.
pub fn may_hold_a_trap<'n>(names: impl Iterator<Item = &'n str>) -> bool {
    let (mut connects, mut divides) = (false, false);
    for name in names {
        (connects, divides) = (connects || is_connective(name), divides || is_division(name));
        if name == "labeling" || connects && divides {
            return true;
        }
    }
    false
}

pub fn divisor_trap(values: &Values, name: &str, arguments: &[Value], connective: Span) -> Option<Trap> {
    let division = together(values, arguments).division.filter(|_| is_connective(name))?;
    Some(Trap::Divisor { division, connective })
}

/// Some functions run their arguments apart from the search around them, or later.
pub fn effects_of_arguments(name: &str, effects: Effects) -> Effects {
    match name {
        "fdminimize" | "fdmaximize" | "freeze" => Effects { split: None, optimum: None, ..effects },
        "once" => Effects { split: None, ..effects },
        "fails" | "collect" | "collectN" => Effects { split: None, labels: false, ..effects },
        _ => effects,
    }
}

fn together(values: &Values, arguments: &[Value]) -> Scalar {
    arguments.iter().fold(Scalar::default(), |all, &argument| all.with(values.whole(argument)))
}

fn giving(values: &mut Values, result: Scalar) -> Outcome {
    (values.scalar(result), Effects { touches_unknown: result.is_unknown, ..Effects::default() })
}

/// The result of any primitive that `call` does not know.
pub fn computed(values: &mut Values, arguments: &[Value]) -> Outcome {
    giving(values, together(values, arguments))
}

pub fn construct(values: &mut Values, constructor: SymbolId, fields: Vec<Value>) -> Value {
    match (constructor, &fields[..]) {
        (SymbolId::NIL, _) => values.list(Value::NONE),
        (SymbolId::CONS, &[item, rest]) => {
            let member = values.join(item, values.member(rest));
            values.list(member)
        }
        (_, []) => Value::PLAIN,
        _ => values.of(Shape::Data(constructor, fields)),
    }
}

/// `place` is where the program names the function, unless the library does.
pub fn call(values: &mut Values, name: &str, arguments: &[Value], place: Option<Span>) -> Option<Outcome> {
    let all = together(values, arguments);
    let [first, second] = [0, 1].map(|at| arguments.get(at).map_or(Scalar::default(), |&it| values.whole(it)));
    let both_not_negative = first.is_not_negative && second.is_not_negative;
    let signed = |is_not_zero, is_not_negative| Scalar { is_not_zero, is_not_negative, ..all };
    let labeling = Effects { labels: true, touches_unknown: true, ..Effects::default() };
    let result = match (name, arguments) {
        ("toMinimize" | "toMaximize", _) => return Some(pure(values.of(Shape::Objective))),
        ("labeling", &[options, _]) => {
            let optimum = place.filter(|_| *values.shape(values.member(options)) == Shape::Objective);
            return Some((Value::PLAIN, Effects { optimum, ..labeling }));
        }
        ("indomain" | "fdminimize" | "fdmaximize" | "bb_minimize" | "bb_maximize", _) => {
            return Some((Value::PLAIN, labeling));
        }
        ("nf" | "once", &[value]) | ("primSeq", &[_, value]) => return Some(pure(value)),
        ("primError" | "undefined", _) => return Some(pure(Value::NONE)),
        ("fails" | "collect" | "collectN" | "minimize" | "maximize", _) => Scalar::default(),
        ("fd_var" | "fd_degree" | "fd_neighbors" | "primRanges", _) => Scalar::default(),
        // An empty list is no branch of a connective.
        ("length", _) => Scalar { is_not_zero: true, is_not_negative: true, ..Scalar::default() },
        // A list of unknowns is known to differ from `[]`.
        ("==" | "/=", sides) if sides.iter().any(|&side| *values.shape(side) == Shape::List(Value::NONE)) => {
            Scalar::default()
        }
        _ if is_connective(name) => Scalar { is_not_negative: true, division: None, ..all },
        ("#/\\", _) => all,
        _ if is_division(name) => Scalar { division: all.division.or(place.filter(|_| !second.is_not_zero)), ..all },
        ("+", _) => signed(both_not_negative && (first.is_not_zero || second.is_not_zero), both_not_negative),
        ("*", _) => signed(first.is_not_zero && second.is_not_zero, both_not_negative),
        ("min", _) => signed(first.is_not_zero && second.is_not_zero, both_not_negative),
        ("max", _) => {
            signed(first.is_positive() || second.is_positive(), first.is_not_negative || second.is_not_negative)
        }
        ("^" | "toReal", _) => signed(first.is_not_zero, first.is_not_negative),
        ("abs", _) => signed(first.is_not_zero, true),
        ("uminus", _) => signed(first.is_not_zero, false),
        _ => return None,
    };
    Some(giving(values, result))
}
