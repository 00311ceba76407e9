//! Goals, and the search for their solved forms.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::syntax::{Expr, Program, Rule};

/// The substitution and the suspensions, by variable.
#[derive(Clone)]
enum Cell {
    Free,
    Bound(Expr),
    /// The suspension `e -> X`. EL: one that nothing demands is never looked at again.
    Produced(Expr),
}

/// `p t1 ... tn ->! t`
#[derive(Clone)]
pub struct Constraint {
    pub primitive: Rc<str>,
    pub arguments: Vec<Expr>,
    pub result: Expr,
}

#[derive(Clone)]
pub enum Task {
    /// `e -> t`
    Production(Expr, Expr),
    /// `e -> X`, where `X` is obviously demanded.
    Demanded(Expr, usize),
    Pooled(Constraint),
}

#[derive(Clone)]
pub struct Goal<'a> {
    pub program: &'a Program,
    cells: Vec<Cell>,
    /// P and C. The last is selected.
    tasks: Vec<Task>,
    /// M, H, F and R: constraints without produced variables that no rule applies to yet.
    pub store: Vec<Constraint>,
    /// Conditions, each with the pattern that must not be a variable.
    pub frozen: Vec<(Expr, Expr)>,
}

/// The goals that one step leads to. None is failure.
pub type Goals<'a> = Vec<Goal<'a>>;

/// The values of a goal's variables, as text.
pub type Valuation = String;

/// A solution is only possible if it rests on constraints that are left undecided.
#[derive(Debug, Default)]
pub struct Solutions {
    pub certain: BTreeSet<Valuation>,
    pub possible: BTreeSet<Valuation>,
}

impl Solutions {
    pub fn add<'a>(&mut self, values: impl Iterator<Item = (&'a str, Expr)>, is_certain: bool) {
        let values: BTreeSet<_> = values.map(|(name, value)| format!("{name} == {value}")).collect();
        let valuation = Vec::from_iter(values).join(", ");
        self.certain.extend(is_certain.then(|| valuation.clone()));
        self.possible.insert(valuation);
    }
}

/// `None` if it takes more steps than that.
pub fn solve(program: &Program, rule: &Rule, mut steps: usize) -> Option<Solutions> {
    let mut first = Goal { program, cells: Vec::new(), tasks: Vec::new(), store: Vec::new(), frozen: Vec::new() };
    first.apply_rule(rule, &[], Expr::truth(true));
    let (mut open, mut solutions) = (vec![first], Solutions::default());
    while let Some(mut goal) = open.pop() {
        steps = steps.checked_sub(1)?;
        match goal.tasks.pop() {
            Some(Task::Production(expr, pattern)) => open.extend(goal.produce(expr, pattern)),
            Some(Task::Demanded(expr, variable)) => open.extend(goal.evaluate(expr, Expr::Variable(variable))),
            Some(Task::Pooled(constraint)) => open.extend(goal.constrain(constraint)),
            None => match goal.thaw().or_else(|| goal.enumerate()) {
                Some(goals) => open.extend(goals),
                None => {
                    let shown = rule.variables.iter().enumerate().filter(|(_, name)| name.starts_with('X'));
                    let values = shown.map(|(index, name)| (name.as_str(), goal.resolve(&Expr::Variable(index))));
                    solutions.add(values, goal.store.is_empty() && goal.frozen.is_empty());
                }
            },
        }
    }
    Some(solutions)
}

impl<'a> Goal<'a> {
    pub fn fresh(&mut self) -> Expr {
        self.cells.push(Cell::Free);
        Expr::Variable(self.cells.len() - 1)
    }

    /// A pattern that stands for the expression.
    pub fn name(&mut self, expr: &Expr) -> Expr {
        if matches!(expr, Expr::Variable(_) | Expr::Number(_)) {
            return expr.clone();
        }
        self.cells.push(Cell::Produced(expr.clone()));
        Expr::Variable(self.cells.len() - 1)
    }

    pub fn suspend(&mut self, expr: Expr, variable: usize) {
        self.cells[variable] = Cell::Produced(expr);
    }

    /// Substitutes for a variable that no store has.
    pub fn define(&mut self, variable: usize, pattern: Expr) {
        self.cells[variable] = Cell::Bound(pattern);
    }

    /// Substitutes for any free variable. The stores are solved again.
    pub fn bind(mut self, variable: usize, pattern: Expr) -> Self {
        self.define(variable, pattern);
        self.tasks.extend(self.store.drain(..).rev().map(Task::Pooled));
        self
    }

    /// Applies the substitution at the root.
    pub fn root(&self, expr: &Expr) -> Expr {
        match expr {
            Expr::Variable(variable) => match &self.cells[*variable] {
                Cell::Bound(pattern) => self.root(pattern),
                _ => expr.clone(),
            },
            _ => expr.clone(),
        }
    }

    /// Applies the substitution everywhere.
    pub fn resolve(&self, expr: &Expr) -> Expr {
        expr.substitute(&|variable| match &self.cells[variable] {
            Cell::Bound(pattern) => self.resolve(pattern),
            _ => Expr::Variable(variable),
        })
    }

    /// The variable, if the expression is a produced one.
    pub fn produced(&self, expr: &Expr) -> Option<usize> {
        let Expr::Variable(variable) = self.root(expr) else { return None };
        matches!(self.cells[variable], Cell::Produced(_)).then_some(variable)
    }

    pub fn produced_within(&self, pattern: &Expr) -> Option<usize> {
        self.resolve(pattern).variables().into_iter().find_map(|variable| self.produced(&Expr::Variable(variable)))
    }

    /// Selects the suspension of a produced variable, and after it the task that demands it.
    pub fn demand(mut self, variable: usize, task: Task) -> Goals<'a> {
        let Cell::Produced(expr) = std::mem::replace(&mut self.cells[variable], Cell::Free) else { unreachable!() };
        self.tasks.extend([task, Task::Demanded(expr, variable)]);
        vec![self]
    }

    /// They are selected in the order given.
    pub fn add(&mut self, tasks: impl IntoIterator<Item = Task, IntoIter: DoubleEndedIterator>) {
        self.tasks.extend(tasks.into_iter().rev());
    }

    pub fn with(mut self, task: Task) -> Self {
        self.tasks.push(task);
        self
    }

    /// DF, with a fresh variant of the rule.
    pub fn apply_rule(&mut self, rule: &Rule, arguments: &[Expr], result: Expr) {
        let first = self.cells.len();
        self.cells.resize(first + rule.variables.len(), Cell::Free);
        let variant = |expr: &Expr| expr.substitute(&|variable| Expr::Variable(first + variable));
        let parameters = arguments.iter().zip(&rule.patterns).map(|(expr, pattern)| (expr.clone(), variant(pattern)));
        let bindings = rule.bindings.iter().map(|(expr, variable)| (variant(expr), variant(variable)));
        let conditions = rule.conditions.iter().map(|condition| (variant(condition), Expr::truth(true)));
        let productions = parameters.chain(bindings).chain(conditions).chain([(variant(&rule.body), result)]);
        self.add(productions.map(|(expr, pattern)| Task::Production(expr, pattern)));
    }

    /// The order of conditions does not matter, so a frozen one may as well wait until nothing else is left.
    fn thaw(&mut self) -> Option<Goals<'a>> {
        let index = self.frozen.iter().position(|(pattern, _)| !matches!(self.root(pattern), Expr::Variable(_)))?;
        let (_, condition) = self.frozen.remove(index);
        Some(vec![self.clone().with(Task::Production(condition, Expr::truth(true)))])
    }
}
