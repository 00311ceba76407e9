//! The truth value of a global constraint, in simpler constraints.
//!
//! Every new variable is a function of the constraint's arguments, and no constraint restricts those. So a
//! decomposition neither loses a solution nor gives one twice.

use super::constraint::{Constraint, IntOp};
use super::global::Global;
use super::terms::{IntLinear, IntTerm, IntVar};
use crate::Relation::{self, Equal, GreaterOrEqual, Less, LessOrEqual, NotEqual};

const FALSE: IntTerm = IntTerm::Value(0);
const ZERO: IntTerm = IntTerm::Value(0);
const ONE: IntTerm = IntTerm::Value(1);

struct Builder<F> {
    new_variable: F,
    constraints: Vec<Constraint>,
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|second| (0..second).map(move |first| (first, second)))
}

/// Nodes and positions count from 1.
fn number(position: usize) -> IntTerm {
    IntTerm::Value(position as i64 + 1)
}

impl Global {
    /// About how many constraints `decompose` gives.
    pub(crate) fn decomposition_size(&self) -> usize {
        match self {
            Self::AllDifferent { items, .. } => items.len().pow(2) / 2,
            Self::Circuit { successors: items } | Self::Inverse { forward: items, .. } => 3 * items.len().pow(2),
            Self::Serialized { starts, .. } | Self::Cumulative { starts, .. } => 4 * starts.len().pow(2),
            Self::Table { items, rows } => (items.len() + 1) * rows.len(),
            Self::Cardinality { items, values, .. } => (items.len() + 1) * values.len(),
            _ => 3 * self.terms().len(),
        }
    }

    /// Constraints that make `truth` 1 if this one holds and else 0. `new_variable` gives an unbounded variable.
    pub(crate) fn decompose(&self, truth: IntTerm, new_variable: impl FnMut() -> IntVar) -> Vec<Constraint> {
        let mut builder = Builder { new_variable, constraints: Vec::new() };
        let conditions = builder.conditions(self);
        let holds = builder.all(&conditions);
        builder
            .constraints
            .push(Constraint::Linear { sum: IntLinear::of(&[(1, holds), (-1, truth)]), relation: Equal });
        builder.constraints
    }
}

impl<F: FnMut() -> IntVar> Builder<F> {
    /// Whether the sum stands in the relation to zero.
    fn test(&mut self, terms: &[(i64, IntTerm)], relation: Relation) -> IntTerm {
        let truth = (self.new_variable)();
        self.constraints.push(Constraint::Reified { sum: IntLinear::of(terms), relation, truth });
        IntTerm::Var(truth)
    }

    fn compare(&mut self, left: IntTerm, relation: Relation, right: IntTerm) -> IntTerm {
        self.test(&[(1, left), (-1, right)], relation)
    }

    fn compare_sum(&mut self, items: &[IntTerm], relation: Relation, right: IntTerm) -> IntTerm {
        let terms: Vec<_> = items.iter().map(|&item| (1, item)).chain([(-1, right)]).collect();
        self.test(&terms, relation)
    }

    fn compare_each(&mut self, items: &[IntTerm], relation: Relation, right: IntTerm) -> Vec<IntTerm> {
        items.iter().map(|&item| self.compare(item, relation, right)).collect()
    }

    fn all(&mut self, truths: &[IntTerm]) -> IntTerm {
        self.compare_sum(truths, GreaterOrEqual, IntTerm::Value(truths.len() as i64))
    }

    fn any(&mut self, truths: &[IntTerm]) -> IntTerm {
        self.compare_sum(truths, GreaterOrEqual, ONE)
    }

    fn compute(&mut self, op: IntOp, a: IntTerm, b: IntTerm) -> IntTerm {
        let result = IntTerm::Var((self.new_variable)());
        self.constraints.push(Constraint::Arithmetic { op, a, b, result });
        result
    }

    fn occurs(&mut self, value: IntTerm, items: &[IntTerm], times: IntTerm) -> IntTerm {
        let matches = self.compare_each(items, Equal, value);
        self.compare_sum(&matches, Equal, times)
    }

    /// Truth values that are all 1 exactly if the constraint holds.
    fn conditions(&mut self, global: &Global) -> Vec<IntTerm> {
        match global {
            Global::AllDifferent { items, .. } => {
                pairs(items.len()).map(|(a, b)| self.compare(items[a], NotEqual, items[b])).collect()
            }
            Global::Element { index, items, value } => {
                let cases = items.iter().enumerate().map(|(position, &item)| {
                    let parts = [self.compare(*index, Equal, number(position)), self.compare(item, Equal, *value)];
                    self.all(&parts)
                });
                let cases: Vec<_> = cases.collect();
                vec![self.any(&cases)]
            }
            Global::Count { value, items, times } => vec![self.occurs(*value, items, *times)],
            Global::Table { items, rows } => {
                let cases = rows.iter().filter(|row| row.len() == items.len()).map(|row| {
                    let cells = items.iter().zip(row);
                    let parts: Vec<_> =
                        cells.map(|(&item, &cell)| self.compare(item, Equal, IntTerm::Value(cell))).collect();
                    self.all(&parts)
                });
                let cases: Vec<_> = cases.collect();
                vec![self.any(&cases)]
            }
            Global::Circuit { successors } => self.circuit(successors),
            Global::Inverse { forward, backward } if forward.len() == backward.len() => {
                let images = forward.iter().enumerate().map(|(node, &image)| {
                    let inverse = Global::Element { index: image, items: backward.clone(), value: number(node) };
                    self.conditions(&inverse)
                });
                images.flatten().collect()
            }
            Global::Serialized { starts, durations } if starts.len() == durations.len() => {
                self.serialized(starts, durations)
            }
            Global::Cumulative { starts, durations, uses, limit }
                if starts.len() == durations.len() && starts.len() == uses.len() =>
            {
                self.cumulative(starts, durations, uses, *limit)
            }
            Global::Cardinality { items, values, counts } if values.len() == counts.len() => {
                values.iter().zip(counts).map(|(&value, &times)| self.occurs(value, items, times)).collect()
            }
            Global::Lex { left, right, strict } => {
                let last = if left.len() == right.len() { !strict } else { left.len() < right.len() };
                // Where the rest is in order, `a < b + 1` lets this pair be equal.
                let in_order = |rest, (&a, &b)| self.test(&[(1, a), (-1, b), (-1, rest)], Less);
                vec![left.iter().zip(right).rev().fold(IntTerm::Value(last.into()), in_order)]
            }
            Global::Maximum { items, result } => self.extremum(items, LessOrEqual, *result),
            Global::Minimum { items, result } => self.extremum(items, GreaterOrEqual, *result),
            _ => vec![FALSE],
        }
    }

    fn extremum(&mut self, items: &[IntTerm], relation: Relation, result: IntTerm) -> Vec<IntTerm> {
        let reached = self.compare_each(items, relation.mirrored(), result);
        [self.compare_each(items, relation, result), vec![self.any(&reached)]].concat()
    }

    /// The walk from node 1 comes back after exactly as many steps as there are nodes.
    fn circuit(&mut self, successors: &[IntTerm]) -> Vec<IntTerm> {
        let last = IntTerm::Value(successors.len() as i64);
        let (mut conditions, mut items) = (Vec::new(), Vec::new());
        for &successor in successors {
            // The walk must be defined also where a successor is no node.
            let raised = self.compute(IntOp::Max, successor, ONE);
            let node = self.compute(IntOp::Min, raised, last);
            conditions.push(self.compare(node, Equal, successor));
            items.push(node);
        }
        let mut index = ONE;
        for step in 1..=successors.len() {
            let value = IntTerm::Var((self.new_variable)());
            self.constraints.push(Constraint::Global(Global::Element { index, items: items.clone(), value }));
            conditions.push(self.compare(value, if step == successors.len() { Equal } else { NotEqual }, ONE));
            index = value;
        }
        conditions
    }

    fn serialized(&mut self, starts: &[IntTerm], durations: &[IntTerm]) -> Vec<IntTerm> {
        let mut conditions = self.compare_each(durations, GreaterOrEqual, ZERO);
        let is_empty = self.compare_each(durations, LessOrEqual, ZERO);
        for (a, b) in pairs(starts.len()) {
            let [first, second] = [(a, b), (b, a)].map(|(early, late)| {
                self.test(&[(1, starts[early]), (1, durations[early]), (-1, starts[late])], LessOrEqual)
            });
            conditions.push(self.any(&[first, second, is_empty[a], is_empty[b]]));
        }
        conditions
    }

    /// The use is highest at the start of some task.
    fn cumulative(
        &mut self,
        starts: &[IntTerm],
        durations: &[IntTerm],
        uses: &[IntTerm],
        limit: IntTerm,
    ) -> Vec<IntTerm> {
        let mut conditions = self.compare_each(&[durations, uses, &[limit]].concat(), GreaterOrEqual, ZERO);
        for &time in starts {
            let shares = (0..starts.len()).map(|task| {
                let has_begun = self.compare(starts[task], LessOrEqual, time);
                let goes_on = self.test(&[(1, time), (-1, starts[task]), (-1, durations[task])], Less);
                let runs = self.all(&[has_begun, goes_on]);
                self.compute(IntOp::Times, runs, uses[task])
            });
            let shares: Vec<_> = shares.collect();
            conditions.push(self.compare_sum(&shares, LessOrEqual, limit));
        }
        conditions
    }
}
