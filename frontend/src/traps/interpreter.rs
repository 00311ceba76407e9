//! Evaluates terms to abstract values. A call is followed once for each row of abstract arguments, and one that recurs
//! has no value and no effects.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use toy_bytecode::SymbolId;

use super::effects::{Effects, Frame, Outcome, Trap, pure};
use super::facts::Evaluator;
use super::values::{Scalar, Shape, Value, Values};
use super::{builtins, facts, overlap};
use crate::core::Number;
use crate::limits;
use crate::names::Program;
use crate::resolve::term::{Function, Rule, Term, TermKind};
use crate::source::Span;

/// Terms and variables visited in all: a few hundredths of a second.
const BUDGET: usize = 1 << 20;
/// Calls within calls.
const DEEPEST: usize = 200;

pub struct Interpreter<'a, 'p> {
    program: &'p Program<'a>,
    functions: HashMap<SymbolId, &'p [Rule<'a>]>,
    values: Values,
    calls: HashMap<(SymbolId, Vec<Value>), Outcome>,
    reached: HashSet<SymbolId>,
    lambdas: HashMap<usize, (&'a [Term<'a>], &'a Term<'a>)>,
    traps: BTreeMap<Span, Trap>,
    spent: usize,
    depth: usize,
}

impl<'a: 'p, 'p> Evaluator<'a, 'p> for Interpreter<'a, 'p> {
    fn program(&self) -> &'p Program<'a> {
        self.program
    }

    fn values(&mut self) -> &mut Values {
        &mut self.values
    }

    fn evaluate(&mut self, term: &Term<'a>, frame: &mut Frame) -> Outcome {
        if self.afford(1) { limits::deeper(|| self.evaluate_here(term, frame)) } else { pure(Value::PLAIN) }
    }
}

impl<'a, 'p> Interpreter<'a, 'p> {
    pub fn new(program: &'p Program<'a>, functions: &'p [Function<'a>]) -> Self {
        Self {
            program,
            functions: functions.iter().map(|function| (function.symbol, &function.rules[..])).collect(),
            values: Values::new(),
            calls: HashMap::new(),
            reached: HashSet::new(),
            lambdas: HashMap::new(),
            traps: BTreeMap::new(),
            spent: 0,
            depth: 0,
        }
    }

    pub fn start_from(&mut self, function: SymbolId) {
        self.call(function, vec![Value::PLAIN; self.program.arity(function)]);
    }

    pub fn has_reached(&self, function: SymbolId) -> bool {
        self.reached.contains(&function)
    }

    pub fn into_traps(self) -> Vec<Trap> {
        self.traps.into_values().collect()
    }

    /// Whether the budget allows this much more work.
    fn afford(&mut self, work: usize) -> bool {
        self.spent = self.spent.saturating_add(work);
        self.spent <= BUDGET
    }

    fn report(&mut self, trap: Option<Trap>) {
        // Beyond the budget, what would have ruled a trap out may have been missed.
        if let Some(trap) = trap.filter(|trap| self.spent <= BUDGET && self.program.sources.is_users(trap.place())) {
            self.traps.entry(trap.place()).or_insert(trap);
        }
    }

    fn then(&mut self, first: Effects, later: Effects) -> Effects {
        self.report(first.trap_before(later));
        first.then(later)
    }

    fn evaluate_here(&mut self, term: &Term<'a>, frame: &mut Frame) -> Outcome {
        match term.kind {
            TermKind::Variable(variable) => frame[variable.0 as usize],
            TermKind::Whole(number) | TermKind::Decimal(number) => {
                let is_negative = matches!(number, Number::Integer(..0) | Number::Ratio { negative: true, .. });
                let (is_not_zero, is_not_negative) = (number != Number::Integer(0), !is_negative);
                pure(self.values.scalar(Scalar { is_not_zero, is_not_negative, ..Scalar::default() }))
            }
            TermKind::List(items, tail) => {
                let (mut members, effects) = self.evaluate_all(items.iter().chain(tail), frame);
                let rest = tail.and_then(|_| members.pop()).map_or(Value::NONE, |tail| self.values.member(tail));
                let member = members.into_iter().fold(rest, |all, member| self.values.join(member, all));
                (self.values.list(member), effects)
            }
            TermKind::Tuple(components) => {
                let (components, effects) = self.evaluate_all(components, frame);
                (self.values.of(Shape::Data(SymbolId::TUPLE, components)), effects)
            }
            TermKind::Symbol(mention, terms) => {
                let (arguments, before) = self.evaluate_all(terms, frame);
                let name = self.program.library_name(mention.symbol).unwrap_or_default();
                let (mut value, effects) = self.apply_symbol(mention.symbol, mention.span, arguments);
                if facts::is_never_zero(self.program, term) {
                    let not_zero = self.values.scalar(Scalar { is_not_zero: true, ..Scalar::default() });
                    value = self.values.meet(value, not_zero);
                }
                (value, self.then(builtins::effects_of_arguments(name, before), effects))
            }
            TermKind::Apply(function, arguments) => {
                let (function, first) = self.evaluate(function, frame);
                let (arguments, second) = self.evaluate_all(arguments, frame);
                let (before, (value, effects)) = (self.then(first, second), self.apply(function, arguments));
                (value, self.then(before, effects))
            }
            TermKind::Lambda(patterns, body) if self.afford(frame.len()) => {
                let number = std::ptr::from_ref(body).addr();
                self.lambdas.insert(number, (patterns, body));
                pure(self.values.of(Shape::Closure(number, frame.iter().map(|&(value, _)| value).collect())))
            }
            TermKind::If(condition, yes, no) => self.branch(term.span, condition, yes, no, frame),
            TermKind::Let(bindings, body) => {
                for (pattern, value) in bindings {
                    let outcome = self.evaluate(value, frame);
                    facts::bind(&mut self.values, pattern, outcome, frame);
                }
                self.evaluate(body, frame)
            }
            TermKind::Guard(conditions, body) => self.guarded(conditions, body, frame).0,
            TermKind::Exists(_, inner) | TermKind::Annotated(inner, _) => self.evaluate(inner, frame),
            _ => pure(Value::PLAIN),
        }
    }

    fn evaluate_all(
        &mut self,
        terms: impl IntoIterator<Item = &'a Term<'a>>,
        frame: &mut Frame,
    ) -> (Vec<Value>, Effects) {
        let mut all = Effects::default();
        let evaluate = |term| {
            let (value, effects) = self.evaluate(term, frame);
            all = self.then(all, effects);
            value
        };
        (terms.into_iter().map(evaluate).collect(), all)
    }

    fn branch(
        &mut self,
        span: Span,
        condition: &Term<'a>,
        yes: &Term<'a>,
        no: Option<&Term<'a>>,
        frame: &mut Frame,
    ) -> Outcome {
        let (truth, mut before) = self.evaluate(condition, frame);
        let goes_on = |branch: &Term| !overlap::is_dead_end(self.program, branch);
        if self.values.is_unknown_scalar(truth) && goes_on(yes) && no.is_some_and(goes_on) {
            before = before.then(Effects::splitting(Span { end: condition.span.end, ..span }));
        }
        let (one, other) = (self.evaluate(yes, frame), no.map_or(pure(Value::NONE), |no| self.evaluate(no, frame)));
        let mut value = self.values.join(one.0, other.0);
        // The condition may be what keeps the divisor from zero.
        if let Shape::Scalar(scalar) = *self.values.shape(value)
            && scalar.division.is_some()
        {
            value = self.values.scalar(Scalar { division: None, ..scalar });
        }
        (value, self.then(before, one.1.or(other.1)))
    }

    /// Also tells whether some condition may be decided by known values alone.
    fn guarded(&mut self, conditions: &[Term<'a>], body: &Term<'a>, frame: &mut Frame) -> (Outcome, bool) {
        let (mut before, mut tests_known) = (Effects::default(), false);
        for condition in conditions {
            let effects = facts::solve(self, condition, frame);
            tests_known |= !effects.touches_unknown && !overlap::is_constant(condition, SymbolId::TRUE);
            before = self.then(before, effects);
        }
        let (value, effects) = self.evaluate(body, frame);
        ((value, self.then(before, effects)), tests_known)
    }

    fn apply(&mut self, function: Value, mut arguments: Vec<Value>) -> Outcome {
        match self.values.shape(function).clone() {
            Shape::Partial(symbol, span, given) => self.apply_symbol(symbol, span, [given, arguments].concat()),
            Shape::Closure(number, captured) if self.depth < DEEPEST && self.afford(captured.len()) => {
                let (patterns, body) = self.lambdas[&number];
                let mut frame: Frame = captured.into_iter().map(pure).collect();
                let rest = arguments.split_off(patterns.len().min(arguments.len()));
                for (pattern, &argument) in patterns.iter().zip(&arguments) {
                    facts::bind(&mut self.values, pattern, pure(argument), &mut frame);
                }
                if arguments.len() < patterns.len() {
                    return pure(Value::PLAIN);
                }
                self.depth += 1;
                let outcome = self.evaluate(body, &mut frame);
                let outcome = self.apply_further(outcome, rest);
                self.depth -= 1;
                outcome
            }
            _ => pure(Value::PLAIN),
        }
    }

    fn apply_further(&mut self, (function, before): Outcome, arguments: Vec<Value>) -> Outcome {
        if arguments.is_empty() {
            return (function, before);
        }
        let (value, effects) = self.apply(function, arguments);
        (value, self.then(before, effects))
    }

    fn apply_symbol(&mut self, symbol: SymbolId, span: Span, mut arguments: Vec<Value>) -> Outcome {
        let arity = self.program.arity(symbol);
        if arguments.len() < arity {
            return pure(self.values.of(Shape::Partial(symbol, span, arguments)));
        }
        let rest = arguments.split_off(arity);
        let name = self.program.library_name(symbol);
        let place = self.program.sources.is_users(span).then_some(span);
        self.report(name.and_then(|name| builtins::divisor_trap(&self.values, name, &arguments, place?)));
        let (value, mut effects) = match name.and_then(|name| builtins::call(&mut self.values, name, &arguments, place))
        {
            Some(outcome) => outcome,
            None if self.program.module.symbol(symbol).is_constructor() => {
                pure(builtins::construct(&mut self.values, symbol, arguments))
            }
            None if self.functions.contains_key(&symbol) => self.call(symbol, arguments),
            None if name.is_some() => builtins::computed(&mut self.values, &arguments),
            None => pure(Value::PLAIN),
        };
        // What happens within the library is laid at the door of its caller.
        for place in [&mut effects.split, &mut effects.optimum].into_iter().flatten() {
            *place = if self.program.sources.is_users(*place) { *place } else { span };
        }
        self.apply_further((value, effects), rest)
    }

    fn call(&mut self, function: SymbolId, arguments: Vec<Value>) -> Outcome {
        let key = (function, arguments);
        if let Some(&outcome) = self.calls.get(&key) {
            return outcome;
        }
        if self.depth >= DEEPEST {
            return pure(Value::NONE);
        }
        self.reached.insert(function);
        self.calls.insert(key.clone(), pure(Value::NONE));
        self.depth += 1;
        let (mut value, mut effects, mut rivals) = (Value::NONE, Effects::default(), overlap::Rivals::default());
        for rule in self.functions[&function] {
            if !self.afford(rule.names.len() + 1) {
                break;
            }
            let (outcome, tests_known) = self.rule(rule, &key.1);
            (value, effects) = (self.values.join(value, outcome.0), effects.or(outcome.1));
            if !tests_known {
                rivals.enter(self.program, &self.values, rule, &key.1);
            }
        }
        self.depth -= 1;
        let effects = self.then(rivals.split().map(Effects::splitting).unwrap_or_default(), effects);
        self.calls.insert(key, (value, effects));
        (value, effects)
    }

    /// Gives what `guarded` does.
    fn rule(&mut self, rule: &Rule<'a>, arguments: &[Value]) -> (Outcome, bool) {
        let mut frame = vec![pure(Value::PLAIN); rule.names.len()];
        for (pattern, &argument) in rule.patterns.iter().zip(arguments) {
            facts::bind(&mut self.values, pattern, pure(argument), &mut frame);
        }
        let (bindings, conditions, body) = overlap::parts(rule);
        facts::foresee(self, bindings, conditions, body, &mut frame);
        for (pattern, value) in bindings {
            let outcome = self.evaluate(value, &mut frame);
            facts::bind(&mut self.values, pattern, outcome, &mut frame);
        }
        self.guarded(conditions, body, &mut frame)
    }
}
