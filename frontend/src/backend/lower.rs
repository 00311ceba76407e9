//! Turns rules into bodies, and lifts lambdas and lazy expressions out into functions of their own.

use std::collections::BTreeMap;

use bumpalo::Bump;
use hashbrown::{HashMap, HashSet};
use toy_bytecode::{Constant, Piece, Place, Primitive, Scope, SymbolId, limits};

use super::ir::{Arm, Atom, Block, Body, End, Op, Step, Test, Var};
use super::program::Program;
use super::template::Template;
use super::tree::{self, Grower};
use super::{TooLarge, deeper};
use crate::core::{self, Expr, ExprKind, Number, Pattern, Rule, Variable};

/// Gives a body to every function that the program or the goal reaches.
pub fn reachable<'a>(program: &mut Program<'a>, bodies: &[Option<core::Function<'a>>]) -> Result<(), TooLarge> {
    let mut waiting = program.roots();
    let mut seen: HashSet<Atom> = waiting.iter().copied().collect();
    let mut lowering = Lowering {
        program,
        origin: String::new(),
        names: &[],
        frame: Frame::default(),
        appliers: HashMap::new(),
        fault: None,
    };
    while let Some(atom) = waiting.pop() {
        let mut reach = |atom| {
            if matches!(atom, Atom::Symbol(_) | Atom::Constant(_)) && seen.insert(atom) {
                waiting.push(atom);
            }
        };
        match atom {
            Atom::Symbol(id) => {
                if let Some(Some(function)) = bodies.get(id.0 as usize) {
                    lowering.function(id, function.rules);
                }
                lowering.program.body(id).into_iter().for_each(|body| body.block.each_atom(&mut reach));
            }
            Atom::Constant(constant) => lowering.program.each_part(constant, &mut reach),
            _ => {}
        }
    }
    lowering.fault.map_or(Ok(()), Err)
}

struct Lowering<'p, 'a> {
    program: &'p mut Program<'a>,
    /// The name of the source function.
    origin: String,
    /// Of the variables of the rule.
    names: &'a [&'a str],
    frame: Frame<'a>,
    /// For each number of arguments, the function that applies a function to them.
    appliers: HashMap<usize, SymbolId>,
    fault: Option<TooLarge>,
}

/// The body that is being written.
#[derive(Default)]
struct Frame<'a> {
    variables: u32,
    bindings: HashMap<Variable, Atom>,
    /// The variables of enclosing bodies that this one mentions.
    captures: Vec<(Variable, Var)>,
    /// Free variables that are made at their first mention, so that a long rule needs few registers.
    unborn: BTreeMap<Variable, Place>,
    steps: Vec<Step<'a>>,
}

impl<'a> Grower<'a> for Lowering<'_, 'a> {
    fn arena(&self) -> &'a Bump {
        self.program.arena
    }

    fn variable(&mut self) -> Var {
        self.frame.variables += 1;
        Var(self.frame.variables - 1)
    }

    fn number(&mut self, number: Number<'a>) -> Atom {
        self.program.number(number)
    }

    fn choice(&mut self, alternatives: &[Block<'a>]) -> End<'a> {
        super::exclusion::choice(self.program, alternatives)
    }

    fn leaf(&mut self, _: usize, rule: &Rule<'a>, bindings: &[(Variable, Var)], steps: Vec<Step<'a>>) -> Block<'a> {
        self.names = rule.names;
        self.frame.steps = steps;
        bindings.iter().for_each(|&(variable, var)| self.bind(variable, Atom::Var(var), rule.place));
        self.finish(rule.body)
    }
}

impl<'a> Lowering<'_, 'a> {
    fn function(&mut self, id: SymbolId, rules: &[Rule<'a>]) {
        let symbol = self.program.module.symbol(id);
        self.origin.clone_from(&symbol.name);
        self.frame = Frame::default();
        let parameters: Vec<_> = (0..symbol.arity).map(|_| self.variable()).collect();
        let block = tree::grow(self, &parameters, rules);
        let body = Body { parameters: self.program.slice(&parameters), variables: self.frame.variables, block };
        self.program.define(id, body);
    }

    fn push(&mut self, op: Op<'a>, place: Place) {
        self.frame.steps.push(Step { op, place });
    }

    fn define(&mut self, op: impl FnOnce(Var) -> Op<'a>, place: Place) -> Atom {
        let var = self.variable();
        self.push(op(var), place);
        Atom::Var(var)
    }

    fn bind(&mut self, variable: Variable, atom: Atom, place: Place) {
        self.frame.bindings.insert(variable, atom);
        if let (Some(var), Some(name)) = (atom.var(), self.name(variable)) {
            self.push(Op::Name(var, name), place);
        }
    }

    fn name(&self, variable: Variable) -> Option<&'a str> {
        self.names.get(variable.0 as usize).copied().filter(|name| !name.is_empty())
    }

    fn lookup(&mut self, variable: Variable) -> Atom {
        if let Some(place) = self.frame.unborn.remove(&variable) {
            let fresh = self.define(Op::Fresh, place);
            self.bind(variable, fresh, place);
        }
        if let Some(&atom) = self.frame.bindings.get(&variable) {
            return atom;
        }
        let var = self.variable();
        self.frame.captures.push((variable, var));
        self.frame.bindings.insert(variable, Atom::Var(var));
        Atom::Var(var)
    }

    /// Ends the steps so far with the expression's value.
    fn finish(&mut self, expr: &Expr<'a>) -> Block<'a> {
        let (end, place) = self.end(expr);
        self.frame.unborn.clear();
        let steps = std::mem::take(&mut self.frame.steps);
        Block { steps: self.program.slice(&steps), end, place }
    }

    fn arm(&mut self, truth: SymbolId, expr: &Expr<'a>) -> Arm<'a> {
        let outer = std::mem::take(&mut self.frame.steps);
        let block = self.finish(expr);
        self.frame.steps = outer;
        Arm { test: Test::Term(truth, &[]), block }
    }

    /// How to compute the head normal form now.
    fn end(&mut self, expr: &Expr<'a>) -> (End<'a>, Place) {
        let place = expr.place;
        deeper(|| match expr.kind {
            ExprKind::Symbol(symbol, arguments) if self.is_call(symbol, arguments) => {
                let arguments = self.arguments(arguments, place);
                let (taken, extra) = arguments.split_at(self.program.module.symbol(symbol).arity.into());
                if extra.is_empty() {
                    return (End::Call(symbol, taken), place);
                }
                (End::Apply(self.define(|to| Op::Bind(to, End::Call(symbol, taken)), place), extra), place)
            }
            ExprKind::Apply(function, arguments) => {
                let function = self.strict(function);
                (End::Apply(function, self.arguments(arguments, place)), place)
            }
            ExprKind::If(condition, yes, Some(no)) => {
                // What one arm makes, the code after the other could not see.
                while let Some(&variable) = self.frame.unborn.keys().next() {
                    self.lookup(variable);
                }
                let truth = self.strict(condition);
                let arms = [self.arm(SymbolId::TRUE, yes), self.arm(SymbolId::FALSE, no)];
                (End::Switch(truth, self.program.slice(&arms)), condition.place)
            }
            ExprKind::If(condition, value, None) => {
                self.condition(condition);
                self.end(value)
            }
            ExprKind::Guard(conditions, value) => {
                conditions.iter().for_each(|condition| self.condition(condition));
                self.end(value)
            }
            ExprKind::Let(bindings, value) => {
                bindings.iter().for_each(|(pattern, value)| self.binding(pattern, value));
                self.end(value)
            }
            ExprKind::Exists(variables, value) => {
                self.frame.unborn.extend(variables.iter().map(|&variable| (variable, place)));
                self.end(value)
            }
            _ => (End::Return(self.lazy(expr)), place),
        })
    }

    fn is_call(&self, symbol: SymbolId, arguments: &[Expr<'a>]) -> bool {
        !self.program.is_data(symbol, arguments.len()) && self.negated_literal(symbol, arguments).is_none()
    }

    fn negated_literal(&self, symbol: SymbolId, arguments: &[Expr<'a>]) -> Option<Number<'a>> {
        let symbol = self.program.module.symbol(symbol);
        let negates = symbol.scope == Scope::Library && symbol.name == "uminus";
        match arguments.get(usize::from(symbol.hidden)).filter(|_| negates)?.kind {
            ExprKind::Number(Number::Integer(number)) => number.checked_neg().map(Number::Integer),
            ExprKind::Number(Number::Ratio { negative, numerator, denominator }) if denominator != [1] => {
                Some(Number::Ratio { negative: !negative, numerator, denominator })
            }
            _ => None,
        }
    }

    /// The value, for a step that evaluates it next.
    fn strict(&mut self, expr: &Expr<'a>) -> Atom {
        match self.end(expr) {
            (End::Return(atom), _) => atom,
            (end, place) => self.define(|to| Op::Bind(to, end), place),
        }
    }

    fn condition(&mut self, expr: &Expr<'a>) {
        if let ExprKind::Symbol(symbol, [left, right]) = expr.kind
            && let Some(relation @ (Primitive::Equal | Primitive::NotEqual)) = self.program.primitive(symbol)
        {
            let first = self.strict(left);
            let computed =
                |step: &Step| matches!(step.op, Op::Bind(var, _) | Op::Build(var, ..) if Atom::Var(var) == first);
            if first.var().is_some() && !self.frame.steps.last().is_some_and(computed) && !self.is_inert(right) {
                self.push(Op::Evaluate(first), left.place);
            }
            let second = self.strict(right);
            let solve = if relation == Primitive::Equal { Op::Unify } else { Op::Differ };
            return self.push(solve(first, second), expr.place);
        }
        match self.strict(expr) {
            Atom::TRUE => {}
            truth => self.push(Op::Require(truth), expr.place),
        }
    }

    /// Whether `strict` runs nothing for the expression.
    fn is_inert(&self, expr: &Expr<'a>) -> bool {
        match expr.kind {
            ExprKind::Symbol(symbol, arguments) => !self.is_call(symbol, arguments),
            ExprKind::Apply(..) | ExprKind::If(..) | ExprKind::Let(..) | ExprKind::Exists(..) | ExprKind::Guard(..) => {
                false
            }
            _ => true,
        }
    }

    fn check_count(&mut self, count: usize, what: &str, place: Place) {
        if count > limits::ARGUMENTS {
            let message = format!("this expression has {count} {what}, and the limit is {}", limits::ARGUMENTS);
            self.fault.get_or_insert(TooLarge { place, message });
        }
    }

    fn arguments(&mut self, arguments: &[Expr<'a>], place: Place) -> &'a [Atom] {
        self.check_count(arguments.len(), "arguments", place);
        self.program.arena.alloc_slice_fill_iter(arguments.iter().map(|argument| self.lazy(argument)))
    }

    /// The value, with nothing evaluated.
    fn lazy(&mut self, expr: &Expr<'a>) -> Atom {
        let place = expr.place;
        deeper(|| match expr.kind {
            ExprKind::Variable(variable) => self.lookup(variable),
            ExprKind::Number(number) => self.program.number(number),
            ExprKind::Char(character) => Atom::Char(character),
            ExprKind::Text("") => Atom::Symbol(SymbolId::NIL),
            ExprKind::Text(text) => self.program.constant(Constant::Text(text.into())),
            ExprKind::List(items, tail) => self.list(items, tail, place),
            ExprKind::Symbol(symbol, arguments) => {
                if let Some(number) = self.negated_literal(symbol, arguments) {
                    return self.program.number(number);
                }
                let arguments = self.arguments(arguments, place);
                if self.program.is_data(symbol, arguments.len()) {
                    return self.build(symbol, arguments, place);
                }
                let (taken, extra) = arguments.split_at(self.program.module.symbol(symbol).arity.into());
                let call = self.define(|to| Op::Suspend(to, symbol, taken), place);
                if extra.is_empty() { call } else { self.suspend_application(call, extra, place) }
            }
            ExprKind::Apply(function, arguments) => {
                let (function, arguments) = (self.lazy(function), self.arguments(arguments, place));
                self.suspend_application(function, arguments, place)
            }
            ExprKind::Lambda(patterns, body) => {
                let (function, captures) = self.lift(patterns, body, expr);
                self.build(function, self.program.slice(&captures), place)
            }
            ExprKind::If(..) | ExprKind::Let(..) | ExprKind::Exists(..) | ExprKind::Guard(..) => {
                let (function, captures) = self.lift(&[], expr, expr);
                let captures = self.program.slice(&captures);
                self.define(|to| Op::Suspend(to, function, captures), place)
            }
        })
    }

    fn build(&mut self, head: SymbolId, arguments: &'a [Atom], place: Place) -> Atom {
        let ground = self.program.ground_term(head, arguments);
        ground.unwrap_or_else(|| self.define(|to| Op::Build(to, head, arguments), place))
    }

    /// Builds from the end, so that a list of any length needs few registers.
    fn list(&mut self, items: &[Expr<'a>], tail: Option<&Expr<'a>>, place: Place) -> Atom {
        let mut items = items.iter().rev();
        let mut list = tail.map_or(Atom::Symbol(SymbolId::NIL), |tail| self.lazy(tail));
        if tail.is_none() {
            let mut ground = Vec::new();
            let open = items.by_ref().map(|item| self.lazy(item)).find(|atom| {
                ground.extend(atom.ground());
                atom.var().is_some()
            });
            if !ground.is_empty() {
                ground.reverse();
                list = self.program.constant(Constant::List(ground));
            }
            if let Some(item) = open {
                list = self.build(SymbolId::CONS, self.program.slice(&[item, list]), place);
            }
        }
        for item in items {
            let item = self.lazy(item);
            list = self.build(SymbolId::CONS, self.program.slice(&[item, list]), place);
        }
        list
    }

    fn suspend_application(&mut self, function: Atom, arguments: &[Atom], place: Place) -> Atom {
        self.check_count(arguments.len() + 1, "parts", place);
        let program = &mut *self.program;
        let applier = *self.appliers.entry(arguments.len()).or_insert_with(|| {
            let parameters = &*program.arena.alloc_slice_fill_with(arguments.len() + 1, |index| Var(index as u32));
            let operands = program.arena.alloc_slice_fill_iter(parameters[1..].iter().map(|&var| Atom::Var(var)));
            let block = Block { steps: &[], end: End::Apply(Atom::Var(Var(0)), operands), place };
            let body = Body { parameters, variables: parameters.len() as u32, block };
            program.derive("apply", body, 0, vec![Piece::Argument(0)])
        });
        let operands = self.program.slice(&[&[function], arguments].concat());
        self.define(|to| Op::Suspend(to, applier, operands), place)
    }

    /// Each variable of a pattern is a suspension that matches the shared value and selects its part.
    fn binding(&mut self, pattern: &'a Pattern<'a>, value: &Expr<'a>) {
        let (whole, place) = (self.lazy(value), value.place);
        if let Pattern::Variable(variable) = *pattern {
            return self.bind(variable, whole, place);
        }
        let (mut waiting, arena) = (vec![pattern], self.program.arena);
        while let Some(part) = waiting.pop() {
            match *part {
                Pattern::Term(_, fields) => waiting.extend(fields.iter().rev()),
                Pattern::Variable(variable) | Pattern::As(variable, _) => {
                    let patterns = std::slice::from_ref(pattern);
                    let body = &*arena.alloc(Expr { kind: ExprKind::Variable(variable), place });
                    let lambda = Expr { kind: ExprKind::Lambda(patterns, body), place };
                    let (selector, _) = self.lift(patterns, body, &lambda);
                    let selected = self.define(|to| Op::Suspend(to, selector, arena.alloc_slice_copy(&[whole])), place);
                    self.bind(variable, selected, place);
                    if let Pattern::As(_, inner) = *part {
                        waiting.push(inner);
                    }
                }
                _ => {}
            }
        }
    }

    /// Makes a function of the variables that `body` shares with its surroundings, and then of `patterns`; returns it
    /// with the values of those variables. Answers show it as `shown`.
    fn lift(&mut self, patterns: &'a [Pattern<'a>], body: &Expr<'a>, shown: &Expr<'a>) -> (SymbolId, Vec<Atom>) {
        let (arena, place) = (self.program.arena, shown.place);
        let outer = std::mem::take(&mut self.frame);
        let own: Vec<_> = patterns.iter().map(|_| self.variable()).collect();
        let mut block =
            tree::grow(self, &own, &[Rule { patterns, body: arena.alloc(*body), names: self.names, place }]);
        let Frame { variables, mut captures, .. } = std::mem::replace(&mut self.frame, outer);
        self.check_count(captures.len() + own.len(), "variables from outside it", place);

        let template = Template::of(&self.program.module, self.names, &captures, shown);
        captures.sort_by_key(|&(variable, _)| template.mentions(variable));
        let hidden = captures.iter().filter(|&&(variable, _)| !template.mentions(variable)).count();
        let named = |&(variable, var)| Some(Step { op: Op::Name(var, self.name(variable)?), place });
        let steps: Vec<_> = captures.iter().filter_map(named).chain(block.steps.iter().copied()).collect();
        block.steps = self.program.slice(&steps);
        let parameters: Vec<_> = captures.iter().map(|&(_, var)| var).chain(own).collect();
        let body = Body { parameters: self.program.slice(&parameters), variables, block };
        let function = self.program.derive(&self.origin, body, hidden as u8, template.pieces(&captures));
        (function, captures.iter().map(|&(variable, _)| self.lookup(variable)).collect())
    }
}
