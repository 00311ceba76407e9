//! Constrained lazy narrowing: table 3 of the paper.

use crate::goal::{Constraint, Goal, Goals, Task};
use crate::numbers::primitive_arity;
use crate::syntax::Expr::{self, Apply, Number, Term, Variable};

impl<'a> Goal<'a> {
    /// `expr -> pattern`
    pub fn produce(mut self, expr: Expr, pattern: Expr) -> Goals<'a> {
        if let Variable(variable) = pattern {
            match expr {
                // SP
                Variable(_) | Number(_) => self.define(variable, expr),
                _ => self.suspend(expr, variable),
            }
            return vec![self];
        }
        match self.produced(&expr) {
            Some(variable) => self.demand(variable, Task::Production(expr, pattern)),
            None => {
                let expr = self.root(&expr);
                self.evaluate(expr, pattern)
            }
        }
    }

    /// `expr -> target`, where the target is not a variable, or is obviously demanded.
    pub fn evaluate(mut self, expr: Expr, target: Expr) -> Goals<'a> {
        let again = |expr, target| match target {
            Variable(variable) => Task::Demanded(expr, variable),
            pattern => Task::Production(expr, pattern),
        };
        match &expr {
            Apply(function, arguments) => match (self.produced(function), self.root(function)) {
                (Some(variable), _) => self.demand(variable, again(expr, target)),
                (None, Variable(_)) => panic!("no test applies a free variable"),
                (None, known) => vec![self.with(again(known.applied_to(arguments), target))],
            },
            Term(symbol, arguments) => {
                let rules = self.program.functions.get(symbol);
                let arity = rules.map(|rules| rules[0].patterns.len()).or_else(|| primitive_arity(symbol));
                match (arity.filter(|&arity| arity <= arguments.len()), rules) {
                    (None, _) => self.passive(expr, target),
                    // DF with k > 0
                    (Some(arity), _) if arity < arguments.len() => {
                        let function = self.name(&Term(symbol.clone(), arguments[..arity].into()));
                        vec![self.with(again(function.applied_to(&arguments[arity..]), target))]
                    }
                    // DF
                    (_, Some(rules)) => {
                        let mut goals = vec![self; rules.len()];
                        for (goal, rule) in goals.iter_mut().zip(rules) {
                            goal.apply_rule(rule, arguments, target.clone());
                        }
                        goals
                    }
                    // PC, then FC
                    (_, None) => {
                        let arguments = arguments.iter().map(|argument| self.name(argument)).collect();
                        vec![self.with(Task::Pooled(Constraint {
                            primitive: symbol.clone(),
                            arguments,
                            result: target,
                        }))]
                    }
                }
            }
            Variable(_) | Number(_) => self.passive(expr, target),
        }
    }

    fn passive(mut self, expr: Expr, target: Expr) -> Goals<'a> {
        match (expr, target) {
            // IM
            (Term(symbol, arguments), Variable(variable)) => {
                let imitation = Term(symbol, arguments.iter().map(|argument| self.name(argument)).collect());
                self.define(variable, imitation);
            }
            // SP, both ways
            (pattern, Variable(variable)) => self.define(variable, pattern),
            (Variable(variable), pattern) => return vec![self.bind(variable, pattern)],
            // DC
            (Term(symbol, arguments), Term(wanted, patterns))
                if symbol == wanted && arguments.len() == patterns.len() =>
            {
                self.add(
                    arguments.iter().zip(&*patterns).map(|(it, pattern)| Task::Production(it.clone(), pattern.clone())),
                );
            }
            (Number(number), Number(wanted)) if number == wanted => {}
            // CF
            _ => return Vec::new(),
        }
        vec![self]
    }

    /// Submits a constraint of the pool to its solver, once its obviously demanded variables are not produced.
    pub fn constrain(mut self, constraint: Constraint) -> Goals<'a> {
        let demanded = if &*constraint.primitive == "freeze" { 1 } else { constraint.arguments.len() };
        if let Some(variable) = constraint.arguments[..demanded].iter().find_map(|argument| self.produced(argument)) {
            return self.demand(variable, Task::Pooled(constraint));
        }
        let arguments: Vec<_> = constraint.arguments.iter().map(|argument| self.root(argument)).collect();
        let constraint = Constraint { arguments, result: self.root(&constraint.result), ..constraint };
        match (&*constraint.primitive, &constraint.arguments[..]) {
            ("==", _) => self.herbrand(constraint),
            ("#==", _) => self.mediate(constraint),
            ("freeze", [pattern, condition]) => {
                self.frozen.push((pattern.clone(), condition.clone()));
                vec![self.with(Task::equal(&constraint.result, &Expr::truth(true), true))]
            }
            _ => self.compute(constraint),
        }
    }

    /// H1 and H2, or M1 and M2: the result is a variable.
    pub fn guess_result(self, variable: usize, constraint: Constraint) -> Goals<'a> {
        let guess = |holds| self.clone().with(Task::Pooled(constraint.clone())).bind(variable, Expr::truth(holds));
        vec![guess(true), guess(false)]
    }
}
