//! What patterns and conditions tell of a rule's variables.

use toy_bytecode::SymbolId;

use super::effects::{Effects, Frame, Outcome, pure};
use super::values::{Scalar, Shape, Value, Values};
use crate::core::Number;
use crate::names::Program;
use crate::resolve::term::{Term, TermKind};

const UNKNOWN: Scalar = Scalar { is_unknown: true, is_not_zero: false, is_not_negative: false, division: None };
/// How many equations a fact is passed through, against their order.
const ROUNDS: usize = 2;

/// What is asked of the interpreter here.
pub trait Evaluator<'a: 'p, 'p> {
    fn program(&self) -> &'p Program<'a>;

    fn values(&mut self) -> &mut Values;

    fn evaluate(&mut self, term: &Term<'a>, frame: &mut Frame) -> Outcome;
}

fn library_call<'a, 'p>(program: &'p Program, term: &Term<'a>) -> Option<(&'p str, &'a [Term<'a>])> {
    let TermKind::Symbol(mention, arguments) = term.kind else { return None };
    Some((program.library_name(mention.symbol)?, arguments))
}

fn is_zero(term: &Term) -> bool {
    matches!(term.kind, TermKind::Whole(Number::Integer(0)) | TermKind::Decimal(Number::Integer(0)))
}

/// `D + reify (D #= 0)`, which the warning recommends.
pub fn is_never_zero(program: &Program, term: &Term) -> bool {
    let is_one_at_zero = |term| {
        let Some(("reify", [test])) = library_call(program, term) else { return false };
        matches!(library_call(program, test), Some(("#=" | "==", sides)) if sides.iter().any(is_zero))
    };
    matches!(library_call(program, term), Some(("+" | "#+", terms @ [_, _])) if terms.iter().any(is_one_at_zero))
}

/// Gives the variables of a pattern their parts of the value.
pub fn bind(values: &mut Values, pattern: &Term, (value, effects): Outcome, frame: &mut Frame) {
    spread(values, None, pattern, value, &mut |values, variable, part| {
        frame[variable] = (values.meet(part, frame[variable].0), effects);
    });
}

/// The term is known to have this value too.
fn learn<'a: 'p, 'p>(interpreter: &mut impl Evaluator<'a, 'p>, term: &Term, value: Value, frame: &mut Frame) {
    let program = interpreter.program();
    spread(interpreter.values(), Some(program), term, value, &mut |values, variable, part| {
        frame[variable].0 = values.meet(frame[variable].0, part);
    });
}

/// Visits the variables of a term that is built like a pattern. With the program, `++` and `concat` count as building.
fn spread(
    values: &mut Values,
    program: Option<&Program>,
    term: &Term,
    value: Value,
    visit: &mut impl FnMut(&mut Values, usize, Value),
) {
    let mut waiting = vec![(term, value)];
    while let Some((term, value)) = waiting.pop() {
        let member = values.member(value);
        match (term.kind, program.and_then(|program| library_call(program, term))) {
            (TermKind::Variable(variable), _) => visit(values, variable.0 as usize, value),
            (TermKind::As(variable, inner), _) => {
                visit(values, variable.0 as usize, value);
                waiting.push((inner, value));
            }
            (TermKind::Annotated(inner, _), _) => waiting.push((inner, value)),
            (TermKind::List(items, tail), _) => {
                waiting.extend(items.iter().map(|item| (item, member)).chain(tail.map(|tail| (tail, value))));
            }
            (TermKind::Symbol(mention, [item, tail]), _) if mention.symbol == SymbolId::CONS => {
                waiting.extend([(item, member), (tail, value)]);
            }
            (_, Some(("++", lists @ [_, _]))) => waiting.extend(lists.iter().map(|list| (list, value))),
            (_, Some(("concat", [lists]))) => waiting.push((lists, values.list(value))),
            (TermKind::Tuple(parts), _) => {
                waiting.extend(parts.iter().enumerate().map(|(at, it)| (it, values.field(value, SymbolId::TUPLE, at))));
            }
            (TermKind::Symbol(mention, parts), _) => {
                waiting.extend(parts.iter().enumerate().map(|(at, it)| (it, values.field(value, mention.symbol, at))));
            }
            _ => {}
        }
    }
}

fn equation<'a>(program: &Program, condition: &Term<'a>) -> Option<&'a [Term<'a>]> {
    let (name, sides) = library_call(program, condition)?;
    (matches!(name, "==" | "#=" | "#==") && sides.len() == 2).then_some(sides)
}

/// Evaluates a condition that must hold.
pub fn solve<'a: 'p, 'p>(interpreter: &mut impl Evaluator<'a, 'p>, condition: &Term<'a>, frame: &mut Frame) -> Effects {
    let (_, effects) = interpreter.evaluate(condition, frame);
    if let Some([left, right]) = equation(interpreter.program(), condition) {
        for (side, other) in [(left, right), (right, left)] {
            let (value, _) = interpreter.evaluate(other, frame);
            learn(interpreter, side, value, frame);
        }
    }
    effects
}

/// Notes what holds of the variables throughout a rule, wherever it is said: which are labeled or have a domain, and
/// which are kept from zero.
pub fn foresee<'a: 'p, 'p>(
    interpreter: &mut impl Evaluator<'a, 'p>,
    bindings: &[(Term<'a>, Term<'a>)],
    conditions: &[Term<'a>],
    body: &Term<'a>,
    frame: &mut Frame,
) {
    let program = interpreter.program();
    let mut waiting: Vec<&Term> = conditions.iter().collect();
    waiting.extend(library_call(program, body).filter(|call| matches!(call.0, "labeling" | "/\\")).map(|_| body));
    while let Some(condition) = waiting.pop() {
        let Some((name, arguments)) = library_call(program, condition) else { continue };
        let mut sign = |term| sign_of(interpreter, term, frame);
        let not_zero = |is_not_zero, is_not_negative| Scalar { is_not_zero, is_not_negative, ..Scalar::default() };
        let (term, is_list, fact) = match (name, arguments) {
            ("/\\" | "#/\\", _) => {
                waiting.extend(arguments);
                continue;
            }
            ("labeling", [_, list]) => (list, true, UNKNOWN),
            ("domain", [list, low, high]) => {
                let is_negative = matches!(high.kind, TermKind::Whole(Number::Integer(..0)));
                let low = sign(low);
                (
                    list,
                    true,
                    Scalar { is_unknown: true, ..not_zero(low.is_positive() || is_negative, low.is_not_negative) },
                )
            }
            ("belongs", [term, list]) => (term, false, Scalar { is_unknown: true, ..sign(list) }),
            ("/=" | "#\\=" | "<" | "#<", [term, zero]) | ("/=" | "#\\=" | ">" | "#>", [zero, term])
                if is_zero(zero) =>
            {
                (term, false, not_zero(true, false))
            }
            (">" | "#>", [term, bound]) | ("<" | "#<", [bound, term]) => {
                let holds = sign(bound).is_not_negative;
                (term, false, not_zero(holds, holds))
            }
            (">=" | "#>=", [term, bound]) | ("<=" | "#<=", [bound, term]) => {
                let bound = sign(bound);
                (term, false, not_zero(bound.is_positive(), bound.is_not_negative))
            }
            _ => continue,
        };
        let fact = interpreter.values().scalar(fact);
        let fact = if is_list { interpreter.values().list(fact) } else { fact };
        learn(interpreter, term, fact, frame);
    }
    let equations = conditions.iter().filter_map(|condition| equation(program, condition));
    let pairs: Vec<_> = equations.map(|it| (&it[0], &it[1])).chain(bindings.iter().map(|it| (&it.0, &it.1))).collect();
    for &(left, right) in pairs.iter().rev().cycle().take(ROUNDS * pairs.len()) {
        for (side, other) in [(left, right), (right, left)] {
            if let TermKind::Variable(variable) = other.kind {
                learn(interpreter, side, frame[variable.0 as usize].0, frame);
            }
        }
    }
}

/// Of a number, or of the members of a list.
fn sign_of<'a: 'p, 'p>(interpreter: &mut impl Evaluator<'a, 'p>, term: &Term<'a>, frame: &mut Frame) -> Scalar {
    let is_simple = match term.kind {
        TermKind::Whole(_) | TermKind::Decimal(_) | TermKind::Variable(_) | TermKind::Symbol(_, []) => true,
        TermKind::List(items, None) => items.iter().all(|item| matches!(item.kind, TermKind::Whole(_))),
        _ => false,
    };
    let (value, _) = if is_simple { interpreter.evaluate(term, frame) } else { pure(Value::PLAIN) };
    let values = interpreter.values();
    let value = if let Shape::List(member) = *values.shape(value) { member } else { value };
    Scalar { is_unknown: false, division: None, ..values.whole(value) }
}
