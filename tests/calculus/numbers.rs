//! The mediatorial solver (table 2 of the paper), and what stands in for FD and R: a constraint waits until its
//! arguments are known, and at the end each variable with a domain takes every value in it.

use crate::goal::{Constraint, Goal, Goals, Task};
use crate::syntax::Expr::{self, Number, Variable};

pub fn primitive_arity(symbol: &str) -> Option<usize> {
    match symbol {
        "abs" | "floor" | "round" | "toReal" => Some(1),
        "==" | "#==" | "freeze" | "+" | "-" | "*" | "/" | "div" | "mod" | "min" | "max" | "<" | "<=" => Some(2),
        "between" => Some(3),
        _ => None,
    }
}

/// `None` where it has no value.
fn interpret(primitive: &str, arguments: &[f64]) -> Option<Expr> {
    Some(match (primitive, arguments) {
        ("/" | "div" | "mod", &[_, 0.0]) => return None,
        ("abs", &[x]) => Number(x.abs()),
        ("floor", &[x]) => Number(x.floor()),
        ("round", &[x]) => Number(x.round()),
        ("toReal", &[x]) => Number(x),
        ("+", &[x, y]) => Number(x + y),
        ("-", &[x, y]) => Number(x - y),
        ("*", &[x, y]) => Number(x * y),
        ("/", &[x, y]) => Number(x / y),
        ("div", &[x, y]) => Number((x / y).trunc()),
        ("mod", &[x, y]) => Number(x % y),
        ("min", &[x, y]) => Number(x.min(y)),
        ("max", &[x, y]) => Number(x.max(y)),
        ("<", &[x, y]) => Expr::truth(x < y),
        ("<=", &[x, y]) => Expr::truth(x <= y),
        ("between", &[x, low, high]) => Expr::truth(low <= x && x <= high),
        _ => panic!("`{primitive}` is not a primitive"),
    })
}

impl<'a> Goal<'a> {
    /// `integer #== real ->! result`
    pub fn mediate(mut self, constraint: Constraint) -> Goals<'a> {
        let is_bridge = constraint.result == Expr::truth(true);
        match (&constraint.result, &constraint.arguments[..]) {
            (&Variable(result), _) => return self.guess_result(result, constraint),
            // M3
            (_, &[Variable(integer), Number(real)]) if is_bridge && real.fract() == 0.0 => {
                self = self.bind(integer, Number(real));
            }
            // M4
            (_, [Variable(_), Number(_)]) if is_bridge => return Vec::new(),
            // M5
            (_, &[Number(integer), Variable(real)]) if is_bridge => self = self.bind(real, Number(integer)),
            // M6, M8
            (_, [Number(integer), Number(real)]) if (integer == real) == is_bridge => {}
            // M7, M9
            (_, [Number(_), Number(_)]) => return Vec::new(),
            _ => self.store.push(constraint),
        }
        vec![self]
    }

    pub fn compute(mut self, constraint: Constraint) -> Goals<'a> {
        let known = |argument: &Expr| if let Number(number) = *argument { Some(number) } else { None };
        let Some(numbers) = constraint.arguments.iter().map(known).collect::<Option<Vec<_>>>() else {
            self.store.push(constraint);
            return vec![self];
        };
        let value = interpret(&constraint.primitive, &numbers);
        value.map(|value| self.with(Task::equal(&constraint.result, &value, true))).into_iter().collect()
    }

    /// `None` if no variable with a domain is left.
    pub fn enumerate(&self) -> Option<Goals<'a>> {
        let holds = |it: &&Constraint| &*it.primitive == "between" && it.result == Expr::truth(true);
        self.store.iter().filter(holds).find_map(|constraint| {
            let [Variable(variable), Number(low), Number(high)] = constraint.arguments[..] else { return None };
            Some((low as i32..=high as i32).map(|value| self.clone().bind(variable, Number(value.into()))).collect())
        })
    }
}
