//! The solver for equality and disequality: table 1 of the paper. Its critical variables are the produced ones.

use crate::goal::{Constraint, Goal, Goals, Task};
use crate::syntax::Expr::{self, Term, Variable};

impl Task {
    /// `left == right`, or `left /= right`.
    pub fn equal(left: &Expr, right: &Expr, holds: bool) -> Self {
        let arguments = vec![left.clone(), right.clone()];
        Self::Pooled(Constraint { primitive: "==".into(), arguments, result: Expr::truth(holds) })
    }
}

/// The pairs of arguments, if the roots agree.
fn decompose<'a>(left: &'a Expr, right: &'a Expr) -> Option<Vec<(&'a Expr, &'a Expr)>> {
    match (left, right) {
        (Term(a, these), Term(b, those)) => {
            (a == b && these.len() == those.len()).then(|| these.iter().zip(&**those).collect())
        }
        _ => (left == right).then(Vec::new),
    }
}

impl<'a> Goal<'a> {
    pub fn herbrand(self, constraint: Constraint) -> Goals<'a> {
        let (left, right) = (constraint.arguments[0].clone(), constraint.arguments[1].clone());
        let holds = constraint.result == Expr::truth(true);
        match (&constraint.result, &left, &right) {
            (&Variable(result), ..) => self.guess_result(result, constraint),
            // H4, H10
            (_, left, Variable(_)) if !matches!(left, Variable(_)) => vec![self.with(Task::equal(&right, left, holds))],
            _ if holds => self.equal(left, right),
            _ => self.different(left, right, constraint),
        }
    }

    fn equal(mut self, left: Expr, right: Expr) -> Goals<'a> {
        let Variable(variable) = left else {
            // H3
            let Some(pairs) = decompose(&left, &right) else { return Vec::new() };
            self.add(pairs.into_iter().map(|(left, right)| Task::equal(left, right, true)));
            return vec![self];
        };
        // The totality constraints of H5 demand every variable of the right side. They are solved first.
        match self.produced_within(&right) {
            Some(produced) => self.demand(produced, Task::equal(&left, &right, true)),
            None if left == right => vec![self],
            // H6
            None if self.resolve(&right).variables().contains(&variable) => Vec::new(),
            // H5
            None => vec![self.bind(variable, right)],
        }
    }

    fn different(mut self, left: Expr, right: Expr, constraint: Constraint) -> Goals<'a> {
        match (&left, &right) {
            // H9
            (Variable(a), Variable(b)) if a == b => Vec::new(),
            (&Variable(variable), Term(symbol, _)) if self.produced_within(&right).is_some() => {
                let mut families = self.program.families.iter();
                // H13
                let Some(family) = families.find(|it| it.iter().any(|(name, _)| name == symbol)) else { return vec![] };
                let alternative = |(name, arity): &(_, usize)| {
                    let mut goal = self.clone();
                    let skeleton = Term(Clone::clone(name), (0..*arity).map(|_| goal.fresh()).collect());
                    // H11 for the same constructor, where H7 chooses the argument; H12 for another.
                    goal.add((name == symbol).then(|| Task::equal(&skeleton, &right, false)));
                    goal.bind(variable, skeleton)
                };
                family.iter().map(alternative).collect()
            }
            (Variable(_), _) => {
                self.store.push(constraint);
                vec![self]
            }
            _ => match decompose(&left, &right) {
                // H7, which is H9 where there are no arguments
                Some(pairs) => pairs.into_iter().map(|(a, b)| self.clone().with(Task::equal(a, b, false))).collect(),
                // H8
                None => vec![self],
            },
        }
    }
}
